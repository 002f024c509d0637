//! The right-hand side of the assembled form.

use super::links::LinkRows;
use super::sampling::SampledFunctions;
use crate::algebra::{I, add_product, along, apply};
use crate::error::FormError;
use crate::load::Load;
use crate::scheme::face_basis;
use crate::terms::{CellLoad, Coupling, Media, Terms};
use crate::unknowns::FaceForm;
use faer::Mat;
use helmdg_mesh::Side;
use num_complex::Complex64;
use std::ops::Range;

/// A load on the functions of one cell.
struct LoadPart {
    cell: usize,
    values: Vec<Complex64>,
}

pub(crate) fn load<const D: usize>(form: &FaceForm<D>, sources: Range<usize>) -> Result<Vec<Complex64>, FormError> {
    let link_rows = LinkRows::new(form);
    let mut rhs = vec![Complex64::ZERO; link_rows.matrix_size()];
    let add = |cell, (parts, links): (Vec<LoadPart>, Vec<Vec<Complex64>>)| {
        for LoadPart { cell, values } in parts {
            for (row, value) in form.unknowns.assembled_rows(cell).into_iter().zip(values) {
                if let Some(row) = row {
                    rhs[row] += value;
                }
            }
        }
        for (link, values) in form.terms.links.of_cell(cell).iter().zip(links) {
            link_rows.of(link).zip(values).for_each(|(row, value)| rhs[row] += value);
        }
    };
    Load::by_cells(form, sources, 0.0, |cell, load| Ok((parts(&form.terms, cell, load)?, load.links.clone())), add)?;
    Ok(rhs)
}

/// A cell's load on its own functions, and on those of the neighbours that see its incident wave.
fn parts<const D: usize>(terms: &Terms<D>, cell: usize, load: &CellLoad) -> Result<Vec<LoadPart>, FormError> {
    let media = &terms.media;
    let values = media.scheme.embeddings.of(cell).map_or_else(|| load.values.clone(), |it| it.restrict(&load.values));
    let mut parts = vec![LoadPart { cell, values }];
    for known in &load.known.traces {
        let local_face = known.local_face;
        let rule = media.scheme.face_rule(cell, local_face);
        let basis = face_basis(rule, &media.domain().map(rule, cell));
        let g = apply(basis.as_ref(), &known.value);
        // 2iβ⟨g, v⟩ − ⟨g, r⟩
        let z = terms.own_term(cell, local_face).coefficient;
        parts.push(trace_load(media, Side { cell, local_face }, |at| z * g[at], |at| -g[at])?);

        let Some(&Coupling { beta, delta, .. }) = terms.coupling(cell, local_face) else { continue };
        // −⟨X T, T′⟩ on both sides, where T = (−g, q) are the incident wave's traces.
        let q = apply(basis.as_ref(), &known.incident_flux);
        let on_value = |at: usize| -I * beta * g[at] - q[at] / 2.0;
        let on_flux = |at: usize| g[at] / 2.0 - I * delta * q[at];
        let (first, second) = media.mesh().face_sides(media.mesh().cell_faces(cell)[local_face] as usize);
        for side in std::iter::once(first).chain(second) {
            parts.push(trace_load(media, side, on_value, on_flux)?);
        }
    }
    Ok(parts)
}

/// ⟨a, v⟩ + ⟨b, r⟩ on one side of a face, for a and b at each point.
fn trace_load<const D: usize>(
    media: &Media<D>,
    side: Side,
    a: impl Fn(usize) -> Complex64,
    b: impl Fn(usize) -> Complex64,
) -> Result<LoadPart, FormError> {
    let SampledFunctions { sampled, functions } = SampledFunctions::new(media, side.cell, Some(side.local_face))?;
    let v = &functions.value.components[0];
    let flux = |q: usize, at: usize| std::array::from_fn(|c| functions.flux.components[c][(q, at)]);
    let r = Mat::from_fn(v.nrows(), v.ncols(), |q, at| along(flux(q, at), sampled.mapped.normals[q]));
    let mut values = vec![Complex64::ZERO; v.ncols()];
    add_product(&mut values, v.transpose(), &sampled.weighted(|q, _| a(q)));
    add_product(&mut values, r.transpose(), &sampled.weighted(|q, _| b(q)));
    Ok(LoadPart { cell: side.cell, values })
}
