//! What a space must say of its unknowns.

use super::ties::GroupTie;
use crate::error::FormError;
use crate::physics::Incident;
use crate::terms::{CellLoad, Known};
use arrayvec::ArrayVec;
use faer::Mat;
use num_complex::Complex64;
use std::collections::HashMap;
use std::ops::Range;

/// The groups of one cell. A tetrahedron has most: its vertices, edges, faces and inside, a constant, and a link
/// on each face.
pub(crate) type CellGroups = ArrayVec<u32, 20>;

/// The values that walls give to some unknowns.
pub(crate) type FixedValues = HashMap<usize, Complex64>;

/// Turns a cell's polynomials into unknowns of the face form, and back.
pub(crate) trait Unknowns<const D: usize>: Send + Sync {
    fn groups(&self) -> &GroupRanges;

    /// The groups that a cell's block couples, in the order of its rows.
    fn cell_groups(&self, cell: usize) -> CellGroups;

    /// The number of those rows.
    fn block_size(&self, cell: usize) -> usize {
        self.cell_groups(cell).iter().map(|&group| self.groups().range(group as usize).len()).sum()
    }

    /// For each group, the factor that takes out of its unknowns the scale which this frequency gave them.
    fn group_units(&self) -> Vec<Complex64>;

    /// The groups that follow others across a period.
    fn ties(&self) -> &[GroupTie];

    /// The bytes that this holds.
    fn memory(&self) -> usize;

    /// The block of a tabulated cell.
    fn fill_tabulated(&self, cell: usize, block: &mut [Complex64]);

    /// The block of any cell, by quadrature.
    fn general_block(&self, cell: usize) -> Result<Mat<Complex64>, FormError>;

    /// Whether a cell may have a [`Known`] part, though it has no wall and meets no total field across a face.
    fn inherits_known_part(&self, cell: usize) -> bool;

    fn fixed_values(&self, incident: &Incident<D>) -> Result<FixedValues, FormError>;

    /// Adds to a cell's load what fixed walls, and the incident wave at the edge of the scattered field, give it.
    fn add_known_part(
        &self,
        cell: usize,
        incident: &Incident<D>,
        fixed: &FixedValues,
        load: &mut CellLoad,
    ) -> Result<(), FormError>;

    /// A cell's load on the unknowns of its block. Zeros at the end may be left out.
    fn block_load(&self, cell: usize, load: &CellLoad) -> Result<Vec<Complex64>, FormError>;

    /// A cell's unknown field, total or scattered, in the scheme's basis.
    fn coefficients(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Complex64>;

    /// What is to be added to those all over the cell.
    fn constant(&self, _cell: usize, _solution: SolutionColumn<'_>) -> Complex64 {
        Complex64::ZERO
    }

    /// The unknowns of a link.
    fn link_values(&self, _link: usize, _solution: SolutionColumn<'_>) -> Vec<Complex64> {
        Vec::new()
    }

    /// The û of each of a cell's faces that has its own, in the face's orthonormal basis.
    fn own_traces(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Vec<Complex64>>;

    /// The rows of a cell's functions in the assembled matrix; none for one whose value is given.
    fn assembled_rows(&self, cell: usize) -> Vec<Option<usize>>;
}

/// Unknowns, numbered group by group.
pub(crate) struct GroupRanges {
    starts: Vec<usize>,
}

impl GroupRanges {
    pub fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let mut total = 0;
        let end = |size: usize| {
            total += size;
            total
        };
        Self { starts: std::iter::once(0).chain(sizes.map(end)).collect() }
    }

    #[inline]
    pub fn range(&self, group: usize) -> Range<usize> {
        self.starts[group]..self.starts[group + 1]
    }

    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.starts.windows(2).map(|pair| pair[1] - pair[0])
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn total(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.starts[..])
    }
}

/// One of several solutions that are stored side by side.
#[derive(Clone, Copy)]
pub(crate) struct SolutionColumn<'a> {
    pub values: &'a [Complex64],
    pub column: usize,
    pub width: usize,
}

impl SolutionColumn<'_> {
    pub fn at(self, unknown: usize) -> Complex64 {
        self.values[unknown * self.width + self.column]
    }
}
