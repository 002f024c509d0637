//! The unknowns of links: a group for each port and each face of a sheet, which borders the blocks of its cells.

use super::layout::{CellGroups, FixedValues, GroupRanges, SolutionColumn, Unknowns};
use super::ties::GroupTie;
use crate::error::FormError;
use crate::physics::Incident;
use crate::terms::{CellLoad, Known, Terms};
use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;
use std::collections::BTreeMap;

pub(super) struct Linked<const D: usize> {
    rest: Box<dyn Unknowns<D>>,
    groups: GroupRanges,
    /// For each cell that has a link.
    borders: BTreeMap<usize, LinkBorder>,
}

/// The rows that a cell's links add to its block.
struct LinkBorder {
    /// Each once, although a curved cell may have two faces in one port.
    links: Vec<usize>,
    /// The first row of each side's link.
    first_rows: Vec<usize>,
    /// On the cell's other unknowns.
    rows: Mat<Complex64>,
    diagonal: Vec<Complex64>,
}

impl<const D: usize> Linked<D> {
    /// Adds the unknowns of the links, if there are any.
    pub fn around(terms: &Terms<D>, rest: Box<dyn Unknowns<D>>) -> Result<Box<dyn Unknowns<D>>, FormError> {
        if terms.links.sizes.is_empty() {
            return Ok(rest);
        }
        let border = |cell: usize| Ok((cell, LinkBorder::new(terms, rest.as_ref(), cell)?));
        let borders = terms.links.sides().map(|link| border(link.side.cell)).collect::<Result<_, FormError>>()?;
        let groups = GroupRanges::new(rest.groups().sizes().chain(terms.links.sizes.iter().copied()));
        Ok(Box::new(Self { rest, groups, borders }))
    }
}

impl LinkBorder {
    fn new<const D: usize>(terms: &Terms<D>, rest: &dyn Unknowns<D>, cell: usize) -> Result<Self, FormError> {
        let sides = terms.links.of_cell(cell);
        let mut links: Vec<usize> = sides.iter().map(|side| side.link).collect();
        links.dedup();
        let rows_before =
            |link: usize| links.iter().filter(|&&other| other < link).map(|&it| terms.links.sizes[it]).sum();
        let first_rows: Vec<usize> = sides.iter().map(|side| rows_before(side.link)).collect();
        let mut diagonal = vec![Complex64::ZERO; rows_before(usize::MAX)];
        let mut rows = Mat::zeros(diagonal.len(), rest.block_size(cell));
        for (side, &first) in sides.iter().zip(&first_rows) {
            for (index, row) in side.rows.row_iter().enumerate() {
                let load = CellLoad { values: row.iter().copied().collect(), ..CellLoad::default() };
                for (column, entry) in rest.block_load(cell, &load)?.into_iter().enumerate() {
                    rows[(first + index, column)] += entry;
                }
                diagonal[first + index] += side.diagonal;
            }
        }
        Ok(Self { links, first_rows, rows, diagonal })
    }

    fn size(&self) -> usize {
        self.rows.nrows() + self.rows.ncols()
    }

    fn write(&self, inner: MatRef<'_, Complex64>, block: MatMut<'_, Complex64>) {
        let (mut own, mut right, mut below, mut corner) = block.split_at_mut(inner.nrows(), inner.nrows());
        own.copy_from(inner);
        below.copy_from(&self.rows);
        right.copy_from(self.rows.transpose());
        corner.fill(Complex64::ZERO);
        self.diagonal.iter().enumerate().for_each(|(row, entry)| corner[(row, row)] = *entry);
    }
}

impl<const D: usize> Unknowns<D> for Linked<D> {
    fn groups(&self) -> &GroupRanges {
        &self.groups
    }

    fn cell_groups(&self, cell: usize) -> CellGroups {
        let mut groups = self.rest.cell_groups(cell);
        let links = self.borders.get(&cell).into_iter().flat_map(|border| &border.links);
        groups.extend(links.map(|link| (self.rest.groups().count() + link) as u32));
        groups
    }

    fn group_units(&self) -> Vec<Complex64> {
        let mut units = self.rest.group_units();
        units.resize(self.groups.count(), Complex64::ONE);
        units
    }

    fn ties(&self) -> &[GroupTie] {
        self.rest.ties()
    }

    fn memory(&self) -> usize {
        let entries: usize = self.borders.values().map(|border| border.rows.nrows() * border.rows.ncols()).sum();
        self.rest.memory() + self.groups.memory() + size_of::<Complex64>() * entries
    }

    fn fill_tabulated(&self, cell: usize, block: &mut [Complex64]) {
        let Some(border) = self.borders.get(&cell) else { return self.rest.fill_tabulated(cell, block) };
        let size = border.rows.ncols();
        let mut inner = vec![Complex64::ZERO; size * size];
        self.rest.fill_tabulated(cell, &mut inner);
        let block = MatMut::from_column_major_slice_mut(block, border.size(), border.size());
        border.write(MatRef::from_column_major_slice(&inner, size, size), block);
    }

    fn general_block(&self, cell: usize) -> Result<Mat<Complex64>, FormError> {
        let inner = self.rest.general_block(cell)?;
        let Some(border) = self.borders.get(&cell) else { return Ok(inner) };
        let mut block = Mat::zeros(border.size(), border.size());
        border.write(inner.as_ref(), block.as_mut());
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
        let Some(border) = self.borders.get(&cell) else { return Ok(values) };
        values.resize(border.size(), Complex64::ZERO);
        for (link, first) in load.links.iter().zip(&border.first_rows) {
            values[border.rows.ncols() + first..].iter_mut().zip(link).for_each(|(sum, value)| *sum += value);
        }
        Ok(values)
    }

    fn coefficients(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Complex64> {
        self.rest.coefficients(cell, solution, known)
    }

    fn constant(&self, cell: usize, solution: SolutionColumn<'_>) -> Complex64 {
        self.rest.constant(cell, solution)
    }

    fn link_values(&self, link: usize, solution: SolutionColumn<'_>) -> Vec<Complex64> {
        self.groups.range(self.rest.groups().count() + link).map(|unknown| solution.at(unknown)).collect()
    }

    fn own_traces(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Vec<Complex64>> {
        self.rest.own_traces(cell, solution, known)
    }

    fn assembled_rows(&self, cell: usize) -> Vec<Option<usize>> {
        self.rest.assembled_rows(cell)
    }
}
