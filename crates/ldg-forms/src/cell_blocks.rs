//! The blocks of all cells, for a solver to ask for.

use crate::discretisation::Discretisation;
use crate::error::FormError;
use crate::parallel::try_map;
use num_complex::Complex64;
use std::fmt;
use std::sync::Arc;

/// The dense symmetric block of each cell in the face form. Their sum is the matrix.
pub struct CellBlocks<const D: usize> {
    discretisation: Arc<Discretisation<D>>,
    /// The lower triangles of the blocks that take quadrature to make; empty if no cell has one.
    stored: Vec<Box<[Complex64]>>,
    /// If there are any, the blocks are the sum of these, each times its factor.
    terms: Vec<(Complex64, Arc<Self>)>,
}

impl<const D: usize> CellBlocks<D> {
    /// Prepares the blocks of the cells that are `wanted`.
    pub fn new(
        discretisation: Arc<Discretisation<D>>,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Result<Self, FormError> {
        Self::with_shortcut(discretisation, wanted, |_| None)
    }

    /// As [`new`](Self::new), for an azimuthal order up to that of the `highest` blocks. Away from links and small cavities
    /// a block is linear in the square of the order, so it takes no quadrature. Outside the stable API.
    #[doc(hidden)]
    pub fn between(
        discretisation: Arc<Discretisation<D>>,
        wanted: impl Fn(usize) -> bool + Sync,
        [symmetric, highest]: [&Self; 2],
    ) -> Result<Self, FormError> {
        let share = (discretisation.media().order as f64 / highest.discretisation.media().order as f64).powi(2);
        let interpolated = |cell: usize| {
            let form = &symmetric.discretisation.form;
            let is_linear = form.terms.links.of_cell(cell).is_empty() && !form.floating_cells.contains(&cell);
            let pairs = symmetric.stored[cell].iter().zip(&highest.stored[cell]);
            is_linear.then(|| pairs.map(|(low, high)| low + share * (high - low)).collect())
        };
        Self::with_shortcut(discretisation, wanted, interpolated)
    }

    /// A linear combination of one or more sets of blocks that have the same unknowns. Outside the stable API.
    #[doc(hidden)]
    pub fn combination(factors: &[Complex64], blocks: &[Arc<Self>]) -> Self {
        let terms = factors.iter().copied().zip(blocks.iter().cloned()).collect();
        Self { discretisation: blocks[0].discretisation.clone(), stored: Vec::new(), terms }
    }

    fn with_shortcut(
        discretisation: Arc<Discretisation<D>>,
        wanted: impl Fn(usize) -> bool + Sync,
        shortcut: impl Fn(usize) -> Option<Box<[Complex64]>> + Sync,
    ) -> Result<Self, FormError> {
        let form = &discretisation.form;
        let cell_count = form.terms.media.cells.len();
        let lower_triangle = |cell: usize| {
            if form.terms.is_tabulated(cell) || !wanted(cell) {
                return Ok(Box::default());
            }
            if let Some(lower) = shortcut(cell) {
                return Ok(lower);
            }
            let block = form.unknowns.general_block(cell)?;
            let columns: Vec<_> = (0..block.ncols()).map(|column| &block.col_as_slice(column)[column..]).collect();
            Ok(columns.concat().into())
        };
        let stored = match (0..cell_count).all(|cell| form.terms.is_tabulated(cell)) {
            true => Vec::new(),
            false => try_map(cell_count, lower_triangle)?,
        };
        Ok(Self { discretisation, stored, terms: Vec::new() })
    }

    /// Overwrites `block` with both triangles of a cell's block. Rows follow [`Discretisation::cell_groups`].
    ///
    /// # Panics
    /// If the cell was not wanted, or `block` has another size.
    pub fn fill(&self, cell: usize, block: &mut [Complex64]) {
        if !self.terms.is_empty() {
            block.fill(Complex64::ZERO);
            let mut term = block.to_vec();
            for (factor, blocks) in &self.terms {
                blocks.fill(cell, &mut term);
                block.iter_mut().zip(&term).for_each(|(sum, entry)| *sum += factor * entry);
            }
            return;
        }
        let form = &self.discretisation.form;
        if form.terms.is_tabulated(cell) {
            return form.unknowns.fill_tabulated(cell, block);
        }
        let size = block.len().isqrt();
        let mut rest = &self.stored[cell][..];
        for column in 0..size {
            let lower;
            (lower, rest) = rest.split_at(size - column);
            let from_diagonal = &mut block[column * size + column..];
            from_diagonal[..lower.len()].copy_from_slice(lower);
            from_diagonal.iter_mut().step_by(size).zip(lower).for_each(|(entry, value)| *entry = *value);
        }
    }
}

impl<const D: usize> fmt::Debug for CellBlocks<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("CellBlocks").finish_non_exhaustive()
    }
}
