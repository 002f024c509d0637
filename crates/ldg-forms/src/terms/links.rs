//! Walls that tie the field at one place to that at another: ports, and sheets between two cells.
//!
//! A link has functions f on its sides, and an unknown a for each: Σ⟨f, u⟩ − c·a = 0 over its sides. It adds a⟨f, v⟩ to
//! their equations, so the matrix stays symmetric, and cells still meet only through shared groups of unknowns.

use super::{Media, Wall};
use crate::algebra::{I, complex, product, scale_rows};
use crate::error::FormError;
use crate::physics::{Sampled, WallSide};
use crate::scheme::face_basis;
use faer::Mat;
use num_complex::Complex64;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The ports in their order, and then each face of a sheet.
#[derive(Default)]
pub(crate) struct Links {
    /// The number of unknowns of each.
    pub sizes: Vec<usize>,
    by_cell: BTreeMap<usize, Vec<LinkSide>>,
}

pub(crate) struct LinkSide {
    pub link: usize,
    pub side: WallSide,
    /// A row for each point of the matrix's rule, and a column for each f.
    pub functions: Mat<Complex64>,
    /// ⟨f, v⟩: a row for each f, and a column for each of the cell's basis functions.
    pub rows: Mat<Complex64>,
    /// This side's share of −c.
    pub diagonal: Complex64,
}

impl Links {
    pub fn new<const D: usize>(media: &Media<D>) -> Result<Self, FormError> {
        let domain = media.domain();
        let mut links = Self::default();
        for port in 0..media.ducts.len() {
            links.add_port(media, port)?;
        }
        if domain.problem.boundaries.iter().any(|placed| placed.condition.kind.is_sheet()) {
            let is_sheet = |&face: &usize| domain.wall_kind(face).is_some_and(|kind| kind.is_sheet());
            (0..media.mesh().face_count()).filter(is_sheet).try_for_each(|face| links.add_sheet(media, face))?;
        }
        Ok(links)
    }

    pub fn of_cell(&self, cell: usize) -> &[LinkSide] {
        self.by_cell.get(&cell).map_or(&[], Vec::as_slice)
    }

    pub fn of_side(&self, side: WallSide) -> Option<&LinkSide> {
        self.of_cell(side.cell).iter().find(|link| link.side.face == side.face)
    }

    pub fn sides(&self) -> impl Iterator<Item = &LinkSide> {
        self.by_cell.values().flatten()
    }

    pub fn memory(&self) -> usize {
        let entries = |link: &LinkSide| link.rows.nrows() * (link.rows.ncols() + link.functions.nrows());
        size_of::<Complex64>() * self.sides().map(entries).sum::<usize>()
    }

    /// f = √(z − z_last) φ and c = 1.
    fn add_port<const D: usize>(&mut self, media: &Media<D>, port: usize) -> Result<(), FormError> {
        let duct = &media.ducts[port];
        let roots: Vec<Complex64> =
            duct.coefficients.iter().map(|z| passive_root(z - duct.local_coefficient())).collect();
        for (index, (side, shape)) in media.domain().port_sides(port).zip(&duct.modes.shapes).enumerate() {
            let functions = Mat::from_fn(shape.nrows(), shape.ncols(), |q, mode| roots[mode] * shape[(q, mode)]);
            let diagonal = if index == 0 { -Complex64::ONE } else { Complex64::ZERO };
            self.add_side(media, side, &sample(media, side)?, functions, diagonal);
        }
        self.sizes.push(roots.len());
        Ok(())
    }

    /// f = ±√(cy) ψ, for the face's orthonormal polynomials ψ. The factor c keeps f bounded where y is large. With a
    /// tuning it undoes the change of y since then, which so has no square root in it.
    fn add_sheet<const D: usize>(&mut self, media: &Media<D>, face: usize) -> Result<(), FormError> {
        let mut sides: Vec<WallSide> = media.domain().wall_sides(face).collect();
        sides.sort_by_key(|side| Reverse(media.scheme.cell_degree(side.cell)));
        let first = sides[0];
        let sampled = sample(media, first)?;
        let admittances = Wall::new(media, first).sheet_admittances(&sampled)?;
        let reference = media.reference();
        let tuned = match &media.tuning {
            Some(tuning) => &Wall::new(tuning, first).sheet_admittances(&sample(tuning, first)?)?,
            None => &admittances,
        };
        let cell_admittance = |side: &WallSide| {
            let rate = reference.wavenumber(side.cell) + media.mesh().cell_diameter(side.cell).recip();
            rate * reference.cells[side.cell].medium.lightness_size()
        };
        let typical = sides.iter().map(cell_admittance).fold(f64::INFINITY, f64::min);
        let largest = tuned.iter().map(|y| y.norm()).fold(0.0, f64::max);
        let change = if media.tuning.is_some() { admittances[0] / tuned[0] } else { Complex64::ONE };
        let c = typical / (typical + largest) / change;
        let basis = face_basis(media.scheme.face_rule(first.cell, first.local_face), &sampled.mapped);
        for (side, sign) in sides.into_iter().zip([1.0, -1.0]) {
            let function = |q: usize, mode: usize| passive_root(c * admittances[q]) * (sign * basis[(q, mode)]);
            self.add_side(media, side, &sampled, Mat::from_fn(basis.nrows(), basis.ncols(), function), -c / 2.0);
        }
        self.sizes.push(basis.ncols());
        Ok(())
    }

    fn add_side<const D: usize>(
        &mut self,
        media: &Media<D>,
        side: WallSide,
        sampled: &Sampled<D>,
        functions: Mat<Complex64>,
        diagonal: Complex64,
    ) {
        let values = &media.scheme.face_rule(side.cell, side.local_face).table.values;
        let weighted = scale_rows(values, &sampled.mapped.weights);
        let rows = product(functions.transpose(), complex(weighted.as_ref()).as_ref());
        let link = LinkSide { link: self.sizes.len(), side, functions, rows, diagonal };
        self.by_cell.entry(side.cell).or_default().push(link);
    }
}

fn sample<const D: usize>(media: &Media<D>, side: WallSide) -> Result<Sampled<D>, FormError> {
    media.sample(side.cell, media.scheme.face_rule(side.cell, side.local_face))
}

/// A square root whose cut is where a wall would give off most energy, so that rounding never turns its sign.
fn passive_root(coefficient: Complex64) -> Complex64 {
    I.sqrt() * (-I * coefficient).sqrt()
}
