//! The work on a rank's own elements.
//!
//! An element's matrix is [[C, Bᵀ], [B, A]], where A acts on its private unknowns. MUMPS gets C − Bᵀ A⁻¹ B, and the
//! rank keeps −A⁻¹ [B, I]. Vectors hold `width` values in each of the rows of a [`Share`].

use super::share::{ElementRow, Share};
use crate::buffer::Buffer;
use crate::dense::{PivotRule, Trapezoid, eliminate, storage_len, subtract_product};
use crate::{Blocks, SolverError};
use faer::{MatMut, MatRef};
use num_complex::Complex64;
use rayon::prelude::*;

/// About how many entries of element matrices a thread works on in one batch.
const BATCH_ENTRIES: usize = 1 << 17;

/// −A⁻¹ [B, I] for each element, by columns.
#[derive(Default)]
pub(super) struct Condensed(Vec<Vec<Complex64>>);

impl Condensed {
    /// With the rank's entries for MUMPS.
    pub fn new(share: &Share, blocks: &dyn Blocks) -> Result<(Self, Buffer<Complex64>), SolverError> {
        let mut kept = Vec::with_capacity(share.elements.len());
        let mut entries = Buffer::zeroed(share.entry_count())?;
        let mut outcome = Ok(());
        for_each_element(
            share,
            |element| condense(share, element, &block_of(share, blocks, element)),
            |element, condensed| match condensed {
                Ok((inverse, complement)) => {
                    add_entries(share, element, &complement, &mut entries);
                    kept.push(inverse);
                }
                Err(error) => outcome = Err(error),
            },
        );
        outcome.map(|()| (Self(kept), entries))
    }

    /// Subtracts Bᵀ A⁻¹ `rhs` from the shared rows in `reduced`.
    pub fn reduce(&self, share: &Share, rhs: &[Complex64], width: usize, reduced: &mut [Complex64]) {
        let multiply = |element: usize| {
            let (shared, private) = share.rows[element].split_at(share.shared_rows(element));
            let inverse =
                MatRef::from_column_major_slice(&self.0[element], private.len(), shared.len() + private.len());
            negated_product(&gather(private, rhs, width), width, inverse.subcols(0, shared.len()))
        };
        for_each_element(share, multiply, |element, product| add(&share.rows[element], &product, -1.0, width, reduced));
    }

    /// Adds A⁻¹ (`rhs` − B `solved`) to the private rows of `x`, where `solved` has the shared rows.
    pub fn recover(&self, share: &Share, rhs: &[Complex64], solved: &[Complex64], width: usize, x: &mut [Complex64]) {
        let parts = |element: usize| share.rows[element].split_at(share.shared_rows(element));
        let multiply = |element: usize| {
            let (shared, private) = parts(element);
            let mut known: Vec<Complex64> = gather(shared, solved, width).into_iter().map(|value| -value).collect();
            known.extend(gather(private, rhs, width));
            let inverse = MatRef::from_row_major_slice(&self.0[element], shared.len() + private.len(), private.len());
            negated_product(&known, width, inverse)
        };
        for_each_element(share, multiply, |element, product| {
            let (_, private) = parts(element);
            add(private, &product, 1.0, width, x);
        });
    }
}

/// Subtracts the product of the rank's elements and `x` from `target`.
pub(super) fn subtract_matrix_times(
    share: &Share,
    blocks: &dyn Blocks,
    x: &[Complex64],
    width: usize,
    target: &mut [Complex64],
) {
    let in_block_order = |element: usize| {
        let mut rows = share.rows[element].to_vec();
        share.rows[element].iter().for_each(|&row| rows[row.in_matrix as usize] = row);
        rows
    };
    let multiply = |element: usize| {
        let rows = in_block_order(element);
        let block = block_of(share, blocks, element);
        let block = MatRef::from_row_major_slice(&block, rows.len(), rows.len());
        (negated_product(&gather(&rows, x, width), width, block), rows)
    };
    for_each_element(share, multiply, |_, (product, rows)| add(&rows, &product, 1.0, width, target));
}

/// Works on a batch of elements in parallel, and hands over their results in order.
fn for_each_element<T: Send>(share: &Share, work: impl Fn(usize) -> T + Sync, mut take: impl FnMut(usize, T)) {
    let count = share.elements.len();
    let typical = (share.rows.item_count() / count.max(1)).max(16);
    let batch = (BATCH_ENTRIES / typical.pow(2)).max(4) * rayon::current_num_threads();
    for start in (0..count).step_by(batch) {
        let results: Vec<T> = (start..count.min(start + batch)).into_par_iter().map(&work).collect();
        (start..).zip(results).for_each(|(element, result)| take(element, result));
    }
}

fn block_of(share: &Share, blocks: &dyn Blocks, element: usize) -> Vec<Complex64> {
    let mut block = vec![Complex64::ZERO; share.rows[element].len().pow(2)];
    blocks.fill(share.elements[element] as usize, &mut block);
    block
}

/// −A⁻¹ [B, I] and C − Bᵀ A⁻¹ B. Both are left over when A is eliminated from [[A, B, I], [Bᵀ, C, 0], [I, 0, 0]].
fn condense(
    share: &Share,
    element: usize,
    block: &[Complex64],
) -> Result<(Vec<Complex64>, Vec<Complex64>), SolverError> {
    if !block.iter().all(|value| value.is_finite()) {
        return Err(SolverError::NotFinite);
    }
    let rows = &share.rows[element];
    let shared = share.shared_rows(element);
    let size = rows.len();
    let private = rows.len() - shared;
    let places: Vec<usize> = rows[shared..].iter().chain(&rows[..shared]).map(|row| row.in_matrix as usize).collect();
    let (panel_shape, update_shape) = Trapezoid::split(private, size + private);
    let mut panel = vec![Complex64::ZERO; panel_shape.len()];
    let mut update = vec![Complex64::ZERO; update_shape.len()];
    for mut strip in panel_shape.strips_mut(&mut panel).chain(update_shape.strips_mut(&mut update)) {
        let first = strip.first;
        for column in first..size.min(first + strip.columns) {
            let source = &block[places[column] * size..][..size];
            let target = strip.column_mut(column);
            (column..size).for_each(|row| target[row - first] = source[places[row]]);
            if column < private {
                target[size + column - first] = Complex64::ONE;
            }
        }
    }
    // A singular A, as in a resonant cell, has a pivot replaced, and refinement makes up for that.
    let scale = block.iter().fold(0.0, |largest: f64, value| largest.max(value.l1_norm()));
    let mut rule = PivotRule { scale, replaced: 0 };
    let mut storage = vec![0.0; storage_len(panel_shape)];
    eliminate(panel_shape, &mut panel, update_shape, &mut update, &mut rule, &mut storage);
    let mut inverse = vec![Complex64::ZERO; private * size];
    let mut complement = vec![Complex64::ZERO; shared * shared];
    for column in 0..size {
        let values = update_shape.column(&update, column);
        if column < shared {
            complement[column * shared..][column..shared].copy_from_slice(&values[..shared - column]);
            inverse[column * private..][..private].copy_from_slice(&values[shared - column..]);
        } else {
            for (row, &value) in (column..).zip(values) {
                inverse[column * private + row - shared] = value;
                inverse[row * private + column - shared] = value;
            }
        }
    }
    let is_finite = inverse.iter().chain(&complement).all(|value| value.is_finite());
    if is_finite { Ok((inverse, complement)) } else { Err(SolverError::Singular) }
}

/// Adds the lower triangle of an element's Schur complement to the rank's entries.
fn add_entries(share: &Share, element: usize, complement: &[Complex64], entries: &mut [Complex64]) {
    let blocks = &share.blocks[element];
    let size = complement.len().isqrt();
    let mut first_column = 0;
    for (position, &column_block) in blocks.iter().enumerate() {
        let columns = first_column..first_column + share.block(column_block).len();
        let mut first_row = first_column;
        for &row_block in &blocks[position..] {
            let end_row = first_row + share.block(row_block).len();
            let lower = |column: usize| &complement[column * size..][first_row.max(column)..end_row];
            let sums = &mut entries[share.first_entry(column_block, row_block)..];
            columns.clone().flat_map(lower).zip(sums).for_each(|(value, sum)| *sum += value);
            first_row = end_row;
        }
        first_column = columns.end;
    }
}

fn gather(rows: &[ElementRow], vector: &[Complex64], width: usize) -> Vec<Complex64> {
    let mut values = Vec::with_capacity(rows.len() * width);
    rows.iter().for_each(|row| values.extend_from_slice(&vector[row.in_vectors as usize * width..][..width]));
    values
}

/// Adds `sign` times the `values` to as many of the `rows` as they fill.
fn add(rows: &[ElementRow], values: &[Complex64], sign: f64, width: usize, vector: &mut [Complex64]) {
    for (row, values) in rows.iter().zip(values.chunks_exact(width)) {
        vector[row.in_vectors as usize * width..].iter_mut().zip(values).for_each(|(sum, value)| *sum += value * sign);
    }
}

/// −`matrix`ᵀ `vector`.
fn negated_product(vector: &[Complex64], width: usize, matrix: MatRef<'_, Complex64>) -> Vec<Complex64> {
    let mut product = vec![Complex64::ZERO; width * matrix.ncols()];
    if !vector.is_empty() && !product.is_empty() {
        let target = MatMut::from_column_major_slice_mut(&mut product, width, matrix.ncols());
        subtract_product(target, MatRef::from_column_major_slice(vector, width, matrix.nrows()), matrix, false);
    }
    product
}
