//! The total field at the points of a rule, whichever field the cell solved for.

use crate::algebra::{add_product, along, apply};
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::{Sampled, WallSide};
use crate::terms::Wall;
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::array::from_fn;

/// u and σ·n on one side of a face.
pub(crate) struct FaceField<const D: usize> {
    pub sampled: Sampled<D>,
    pub values: Vec<Complex64>,
    pub normal_fluxes: Vec<Complex64>,
}

impl<const D: usize> FaceField<D> {
    /// With the cell's own σ.
    pub fn inside(own: OwnField<'_, D>, cell: usize, local_face: usize) -> Result<Self, FormError> {
        let rule = own.media().data_rule(cell, Some(local_face));
        let sampled = own.media().sample(cell, rule)?;
        let fluxes = total_fluxes(own, cell, rule, &sampled);
        let normal_fluxes = fluxes.into_iter().zip(&sampled.mapped.normals).map(|(flux, &n)| along(flux, n)).collect();
        Ok(Self { values: total_values(own, cell, rule, &sampled), normal_fluxes, sampled })
    }

    /// With the flux that the wall's law gives, which is as accurate as u. A link has the points of the matrix's rule.
    pub fn on_wall(own: OwnField<'_, D>, side: WallSide) -> Result<Self, FormError> {
        if side.kind.is_fixed() {
            return Self::on_fixed_wall(own, side);
        }
        let media = own.media();
        let link = own.form.terms.links.of_side(side);
        let rule = match link {
            Some(_) => media.scheme.face_rule(side.cell, side.local_face),
            None => media.data_rule(side.cell, Some(side.local_face)),
        };
        let sampled = media.sample(side.cell, rule)?;
        let wall = Wall::new(media, side);
        let z = wall.coefficients(&sampled)?;
        let h = wall.load(&sampled, &own.load.incident)?;
        let values = own_values(own, side.cell, rule);
        let mut normal_fluxes: Vec<Complex64> = (0..z.len()).map(|q| h[q] - z[q] * values[q]).collect();
        if let Some(link) = link {
            let negated: Vec<_> = own.form.unknowns.link_values(link.link, own.solution).iter().map(|a| -a).collect();
            add_product(&mut normal_fluxes, link.functions.as_ref(), &negated);
        }
        let mut field = Self { sampled, values, normal_fluxes };
        if media.cells[side.cell].is_scattered {
            for (q, &x) in field.sampled.mapped.points.iter().enumerate() {
                let wave = own.load.incident.at(x);
                field.values[q] += wave.value;
                field.normal_fluxes[q] += along(wave.flux, field.sampled.mapped.normals[q]);
            }
        }
        Ok(field)
    }

    /// The wall's own value, and the numerical flux σ·n − 2iβ(u − value).
    fn on_fixed_wall(own: OwnField<'_, D>, side: WallSide) -> Result<Self, FormError> {
        let media = own.media();
        let mut field = Self::inside(own, side.cell, side.local_face)?;
        let mapped = &field.sampled.mapped;
        let given = Wall::new(media, side).fixed_values(&mapped.points, &mapped.normals, &own.load.incident)?;
        let found = own_values(own, side.cell, media.data_rule(side.cell, Some(side.local_face)));
        let penalty = own.form.terms.own_term(side.cell, side.local_face).coefficient;
        for q in 0..given.len() {
            field.values[q] += given[q] - found[q];
            field.normal_fluxes[q] += penalty * (given[q] - found[q]);
        }
        Ok(field)
    }
}

/// u at the points of a `rule`, which were `sampled` on a cell.
pub(crate) fn total_values<const D: usize>(
    own: OwnField<'_, D>,
    cell: usize,
    rule: &Rule<D>,
    sampled: &Sampled<D>,
) -> Vec<Complex64> {
    let mut values = own_values(own, cell, rule);
    if own.media().cells[cell].is_scattered {
        values.iter_mut().zip(&sampled.mapped.points).for_each(|(value, &x)| *value += own.load.incident.at(x).value);
    }
    values
}

/// σ there.
pub(crate) fn total_fluxes<const D: usize>(
    own: OwnField<'_, D>,
    cell: usize,
    rule: &Rule<D>,
    sampled: &Sampled<D>,
) -> Vec<[Complex64; D]> {
    let coefficients = own.flux_coefficients(cell);
    let components = coefficients.chunks(rule.table.values.ncols());
    let components: Vec<Vec<Complex64>> = components.map(|part| apply(rule.table.values.as_ref(), part)).collect();
    let mut fluxes: Vec<[Complex64; D]> = (0..components[0].len()).map(|q| from_fn(|c| components[c][q])).collect();
    if own.media().cells[cell].is_scattered {
        for (flux, wave) in fluxes.iter_mut().zip(own.incident(cell, &sampled.mapped.points)) {
            (0..D).for_each(|c| flux[c] += wave.flux[c]);
        }
    }
    fluxes
}

fn own_values<const D: usize>(own: OwnField<'_, D>, cell: usize, rule: &Rule<D>) -> Vec<Complex64> {
    let mut values = vec![own.constant(cell); rule.table.values.nrows()];
    add_product(&mut values, rule.table.values.as_ref(), &own.coefficients(cell));
    values
}
