//! The blocks of all cells, for a solver to ask for.

use super::CellSamples;
use crate::discretisation::try_map;
use crate::{Discretisation, FormError};
use faer::Mat;
use num_complex::Complex64;
use std::sync::Arc;

/// The dense symmetric block of each cell in the face form. Their sum is the matrix.
pub struct CellBlocks<const D: usize> {
    equations: Arc<Discretisation<D>>,
    /// The lower triangles of the blocks that take quadrature to make; empty if no cell has one.
    stored: Vec<Box<[Complex64]>>,
}

impl<const D: usize> CellBlocks<D> {
    /// Prepares the blocks of the cells that are `wanted`.
    pub fn new(equations: Arc<Discretisation<D>>, wanted: impl Fn(usize) -> bool + Sync) -> Result<Self, FormError> {
        let count = if equations.cells.iter().all(|cell| cell.tabulated) { 0 } else { equations.cells.len() };
        let stored = try_map(count, |cell| {
            if equations.cells[cell].tabulated || !wanted(cell) {
                return Ok(Box::default());
            }
            let block = equations.general_block(cell)?;
            Ok((0..block.ncols())
                .map(|column| &block.col_as_slice(column)[column..])
                .collect::<Vec<_>>()
                .concat()
                .into())
        })?;
        Ok(Self { equations, stored })
    }

    /// Overwrites `block` with both triangles of a cell's block. Rows follow [`Discretisation::cell_groups`].
    ///
    /// # Panics
    /// If the cell was not wanted, or `block` has another size.
    pub fn fill(&self, cell: usize, block: &mut [Complex64]) {
        if self.equations.cells[cell].tabulated {
            self.equations.fill_tabulated(cell, block);
        } else {
            let (size, mut rest) = (block.len().isqrt(), &self.stored[cell][..]);
            for column in 0..size {
                let lower;
                (lower, rest) = rest.split_at(size - column);
                block[column * size..][column..size].copy_from_slice(lower);
                block[column * size + column..]
                    .iter_mut()
                    .step_by(size)
                    .zip(lower)
                    .for_each(|(entry, value)| *entry = *value);
            }
        }
        self.equations.scale_nodes(cell, block);
    }
}

impl<const D: usize> Discretisation<D> {
    /// The block by quadrature, scaled as [`Self::fill_tabulated`] scales it.
    pub(crate) fn general_block(&self, cell: usize) -> Result<Mat<Complex64>, FormError> {
        let samples = CellSamples::new(self, cell)?;
        let matrix = samples.matrix()?;
        if self.scheme.numbering.is_some() {
            return Ok(matrix);
        }
        let (count, modes, scale) = (self.scheme.cell_size(), self.scheme.face_size(), self.cells[cell].scale);
        // Each λ, with its side's index and its row of `matrix`.
        let mut unknowns = Vec::new();
        for (index, side) in samples.sides.iter().enumerate() {
            let on_side = self.coupling(cell, side.local_face).into_iter().flat_map(|coupling| coupling.unknowns());
            unknowns.extend(on_side.map(|unknown| (side, count + index * modes + unknown.0, unknown)));
        }
        let size = count + unknowns.len();
        Ok(Mat::from_fn(size, size, |i, j| {
            let (row, column) = (i.max(j), i.min(j));
            let Some(&(side, hat, (mode, value, flux, sign))) = row.checked_sub(count).map(|row| &unknowns[row]) else {
                return matrix[(row, column)] * (scale * scale);
            };
            match column.checked_sub(count).map(|column| &unknowns[column]) {
                None => (value * side.trace[(mode, column)] + flux * matrix[(hat, column)]) * scale,
                Some(&(_, other, (_, _, other_flux, _))) => {
                    flux * other_flux * matrix[(hat, other)] - f64::from(i == j) * sign / 2.0
                }
            }
        }))
    }
}
