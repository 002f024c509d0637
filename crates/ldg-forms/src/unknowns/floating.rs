//! A closed part that is far smaller than the wavelength: its field is a large constant c, and a small rest w.
//!
//! The stiffness of a constant is zero only to rounding, which would swamp its mass. So c is an unknown of its own, whose
//! row −(m, v) + ⟨z, v⟩ has no stiffness in it. A penalty on one unknown of w then makes u = c + w unique, and leaves u as
//! it was.

use super::layout::{CellGroups, FixedValues, GroupRanges, SolutionColumn, Unknowns};
use super::ties::GroupTie;
use crate::algebra::distance;
use crate::error::FormError;
use crate::parallel::try_map;
use crate::physics::Incident;
use crate::terms::{CellLoad, Known, Terms, Wall, integrate};
use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;
use std::sync::Arc;

/// A part floats if a wave's phase changes by less than this across it.
const SMALL_PHASE: f64 = 0.3;

pub(super) struct Floating<const D: usize> {
    terms: Arc<Terms<D>>,
    rest: Box<dyn Unknowns<D>>,
    groups: GroupRanges,
    parts: Vec<FloatingPart>,
    /// For each cell of a floating part.
    borders: Vec<Option<Border>>,
}

struct FloatingPart {
    /// c is this times its unknown.
    scale: f64,
    /// Its first unknown has the penalty.
    pinned_cell: usize,
}

/// A cell's share of the row of c.
#[derive(Clone, Default)]
struct Border {
    part: usize,
    /// On the cell's unknowns; the rest of the row is zero.
    row: Vec<Complex64>,
    corner: Complex64,
}

impl<const D: usize> Floating<D> {
    /// Adds the unknowns of the floating parts, if there are any.
    pub fn around(terms: &Arc<Terms<D>>, rest: Box<dyn Unknowns<D>>) -> Result<Box<dyn Unknowns<D>>, FormError> {
        let floating: Vec<&Vec<usize>> = floating_parts(terms).collect();
        if floating.is_empty() {
            return Ok(rest);
        }
        let mut parts = Vec::new();
        let mut borders = vec![None; terms.media.cells.len()];
        for (part, cells) in floating.into_iter().enumerate() {
            let border = |index: usize| {
                let load = constant_row(terms, cells[index])?;
                Ok(Border {
                    part,
                    row: rest.block_load(cells[index], &load)?,
                    corner: terms.scheme().tested_by_one(&load.values),
                })
            };
            let made = try_map(cells.len(), border)?;
            let size: f64 = made.iter().map(|border| border.corner.norm()).sum();
            if !size.is_normal() {
                return Err(FormError::Range { omega: terms.media.omega });
            }
            parts.push(FloatingPart { scale: size.sqrt().recip(), pinned_cell: cells[0] });
            cells.iter().zip(made).for_each(|(&cell, border)| borders[cell] = Some(border));
        }
        let groups = GroupRanges::new(rest.groups().sizes().chain(parts.iter().map(|_| 1)));
        Ok(Box::new(Self { terms: terms.clone(), rest, groups, parts, borders }))
    }

    fn group_of(&self, border: &Border) -> usize {
        self.rest.groups().count() + border.part
    }

    fn write_bordered(
        &self,
        cell: usize,
        border: &Border,
        inner: MatRef<'_, Complex64>,
        mut block: MatMut<'_, Complex64>,
    ) {
        let FloatingPart { scale, pinned_cell } = self.parts[border.part];
        let last = inner.nrows();
        block.fill(Complex64::ZERO);
        block.as_mut().submatrix_mut(0, 0, last, last).copy_from(inner);
        for (index, entry) in border.row.iter().enumerate() {
            block[(last, index)] = entry * scale;
            block[(index, last)] = entry * scale;
        }
        block[(last, last)] = border.corner * scale * scale;
        if cell == pinned_cell {
            block[(0, 0)] += 1.0;
        }
    }
}

/// The cells of each.
pub(super) fn floating_parts<const D: usize>(terms: &Terms<D>) -> impl Iterator<Item = &Vec<usize>> {
    terms.media.domain().closed_parts().iter().filter(|cells| floats(terms, cells))
}

fn floats<const D: usize>(terms: &Terms<D>, cells: &[usize]) -> bool {
    let media = &terms.media;
    let start = media.mesh().cell_centre(cells[0]);
    let is_near = |cell: usize| {
        let reach = distance(start, media.mesh().cell_centre(cell)) + media.mesh().cell_diameter(cell);
        media.wavenumber(cell) * reach < SMALL_PHASE
    };
    let is_free = |cell: usize| !media.domain().walls(cell).any(|side| side.kind.is_fixed());
    // A constant does not repeat with a phase.
    let is_periodic = |cell: usize| media.domain().periods.bound(media.mesh(), cell);
    // The unknowns of a tuning serve all frequencies.
    media.tuning.is_none() && cells.iter().all(|&cell| is_near(cell) && is_free(cell) && !is_periodic(cell))
}

/// −(m, v) + ⟨z, v⟩.
fn constant_row<const D: usize>(terms: &Terms<D>, cell: usize) -> Result<CellLoad, FormError> {
    let media = &terms.media;
    let mut values = vec![Complex64::ZERO; media.scheme.cell_size(cell)];
    let rule = media.scheme.cell_rule(cell);
    integrate(&mut values, rule, &media.sample(cell, rule)?.weighted(|_, at| -at.mass()));
    for side in media.domain().walls(cell) {
        let rule = media.scheme.face_rule(side.cell, side.local_face);
        let sampled = media.sample(cell, rule)?;
        integrate(&mut values, rule, &sampled.weigh(&Wall::new(media, side).coefficients(&sampled)?));
    }
    Ok(CellLoad { values, ..CellLoad::default() })
}

impl<const D: usize> Unknowns<D> for Floating<D> {
    fn groups(&self) -> &GroupRanges {
        &self.groups
    }

    fn cell_groups(&self, cell: usize) -> CellGroups {
        let mut groups = self.rest.cell_groups(cell);
        groups.extend(self.borders[cell].iter().map(|border| self.group_of(border) as u32));
        groups
    }

    fn group_units(&self) -> Vec<Complex64> {
        self.rest.group_units().into_iter().chain(self.parts.iter().map(|part| part.scale.into())).collect()
    }

    fn ties(&self) -> &[GroupTie] {
        self.rest.ties()
    }

    fn memory(&self) -> usize {
        let rows: usize = self.borders.iter().flatten().map(|border| size_of_val(&border.row[..])).sum();
        self.rest.memory() + self.groups.memory() + size_of_val(&self.borders[..]) + rows
    }

    fn fill_tabulated(&self, cell: usize, block: &mut [Complex64]) {
        let Some(border) = &self.borders[cell] else { return self.rest.fill_tabulated(cell, block) };
        let size = self.rest.block_size(cell);
        let mut inner = vec![Complex64::ZERO; size * size];
        self.rest.fill_tabulated(cell, &mut inner);
        let block = MatMut::from_column_major_slice_mut(block, size + 1, size + 1);
        self.write_bordered(cell, border, MatRef::from_column_major_slice(&inner, size, size), block);
    }

    fn general_block(&self, cell: usize) -> Result<Mat<Complex64>, FormError> {
        let inner = self.rest.general_block(cell)?;
        let Some(border) = &self.borders[cell] else { return Ok(inner) };
        let mut block = Mat::zeros(inner.nrows() + 1, inner.nrows() + 1);
        self.write_bordered(cell, border, inner.as_ref(), block.as_mut());
        Ok(block)
    }

    fn inherits_known_part(&self, cell: usize) -> bool {
        self.rest.inherits_known_part(cell)
    }

    fn fixed_values(&self, incident: &Incident<D>) -> Result<FixedValues, FormError> {
        self.rest.fixed_values(incident)
    }

    fn add_known_part(
        &self,
        cell: usize,
        incident: &Incident<D>,
        fixed: &FixedValues,
        load: &mut CellLoad,
    ) -> Result<(), FormError> {
        self.rest.add_known_part(cell, incident, fixed, load)
    }

    fn block_load(&self, cell: usize, load: &CellLoad) -> Result<Vec<Complex64>, FormError> {
        let mut values = self.rest.block_load(cell, load)?;
        if let Some(border) = &self.borders[cell] {
            values.resize(self.rest.block_size(cell), Complex64::ZERO);
            values.push(self.terms.scheme().tested_by_one(&load.values) * self.parts[border.part].scale);
        }
        Ok(values)
    }

    fn coefficients(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Complex64> {
        self.rest.coefficients(cell, solution, known)
    }

    fn constant(&self, cell: usize, solution: SolutionColumn<'_>) -> Complex64 {
        let Some(border) = &self.borders[cell] else { return Complex64::ZERO };
        solution.at(self.groups.range(self.group_of(border)).start) * self.parts[border.part].scale
    }

    fn own_traces(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Vec<Complex64>> {
        self.rest.own_traces(cell, solution, known)
    }

    fn assembled_rows(&self, cell: usize) -> Vec<Option<usize>> {
        self.rest.assembled_rows(cell)
    }
}
