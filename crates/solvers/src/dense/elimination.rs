//! The elimination of a front's pivots.

use super::lanes::has_vectors;
use super::packed::{self, Packed, ROW_STEP, aligned, pack, packed_len};
use super::pivot::{BLOCK, invert_root};
use super::product::multiply_in_place;
use super::{PivotRule, Real, Strip, Trapezoid, subtract_product};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use num_complex::Complex;
use rayon::prelude::*;

/// A strip with more rows than this shares its work between threads.
const PARALLEL_ROWS: usize = 400;
/// Packing pays from this size of a strip on.
const PACKED_COLUMNS: usize = 8;
const PACKED_ROWS: usize = 24;
/// The rows of one task, in dividing and in updating. Both are whole numbers of tiles.
const DIVIDED_ROWS: usize = 96;
const UPDATED_ROWS: usize = 1536;

/// Turns the assembled pivot columns into those of L, and subtracts L Lᵀ from the update.
pub(crate) fn eliminate<R: Real>(
    mut panel_shape: Trapezoid,
    mut panel: &mut [Complex<R>],
    update_shape: Trapezoid,
    update: &mut [Complex<R>],
    rule: &mut PivotRule,
    storage: &mut [R],
) {
    while let Some(strip) = panel_shape.take_strip(&mut panel) {
        panel_shape = panel_shape.rest();
        let first_below = strip.first + strip.columns;
        let columns = strip.columns;
        let rows = strip.rows;
        let (mut diagonal, below) = strip.into_matrix().split_at_row_mut(columns);
        factor_square(diagonal.rb_mut(), rule);
        let later = panel_shape.strips_mut(&mut *panel).chain(update_shape.strips_mut(&mut *update));
        let step = StripUpdate {
            diagonal: diagonal.rb(),
            scale: rule.scale,
            first_below,
            pivots_below: panel_shape.column_count(),
            parallel: rows > PARALLEL_ROWS,
        };
        if columns >= PACKED_COLUMNS && rows - columns >= PACKED_ROWS && has_vectors() {
            step.packed(below, later, storage);
        } else {
            step.in_place(below, later);
        }
    }
}

/// The reals that [`eliminate`] needs for its `storage`.
#[inline]
pub(crate) fn storage_len(panel_shape: Trapezoid) -> usize {
    // Each of the three packed parts may be padded, and so may their start.
    packed_len(panel_shape.row_count() + 4 * ROW_STEP, panel_shape.first_width())
}

/// What follows the factorisation of a strip's diagonal block: the rows below it are divided by it, and their product
/// is subtracted from the later strips.
struct StripUpdate<'a, R> {
    diagonal: MatRef<'a, Complex<R>>,
    scale: f64,
    first_below: usize,
    /// How many of the rows below are pivots of the front.
    pivots_below: usize,
    parallel: bool,
}

impl<R: Real> StripUpdate<'_, R> {
    fn for_each<T: Send>(&self, tasks: impl Iterator<Item = T>, work: impl Fn(T) + Sync + Send) {
        if self.parallel {
            tasks.collect::<Vec<_>>().into_par_iter().with_max_len(1).for_each(work)
        } else {
            tasks.for_each(work)
        }
    }

    fn in_place<'a>(&self, mut below: MatMut<'_, Complex<R>>, later: impl Iterator<Item = Strip<'a, Complex<R>>>) {
        if !self.parallel {
            divide(below.rb_mut(), self.diagonal, self.scale);
            return later.for_each(|strip| {
                let left = below.rb().get(strip.first - self.first_below.., ..);
                let right = left.get(..strip.columns, ..).transpose();
                subtract_product(strip.into_matrix(), left, right, true)
            });
        }
        self.for_each(row_chunks(below.rb_mut(), 2 * DIVIDED_ROWS), |(_, rows)| {
            divide(rows, self.diagonal, self.scale)
        });
        let pieces = later.flat_map(|strip| {
            let first = strip.first - self.first_below;
            row_chunks(strip.into_matrix(), UPDATED_ROWS).map(move |(row, target)| (first, row, target))
        });
        let below = below.rb();
        self.for_each(pieces, |(first, row, target)| {
            let left = below.subrows(first + row, target.nrows());
            let right = below.subrows(first, target.ncols());
            subtract_product(target, left, right.transpose(), row == 0)
        });
    }

    /// The rows of pivots and those of the update are packed apart, so that every strip starts at a whole unit.
    fn packed<'a>(
        &self,
        below: MatMut<'_, Complex<R>>,
        later: impl Iterator<Item = Strip<'a, Complex<R>>>,
        storage: &mut [R],
    ) {
        let columns = below.ncols();
        let (pivot_rows, update_rows) = below.split_at_row_mut(self.pivots_below);
        let diagonal_len = packed_len(columns, columns);
        let pivots_len = packed_len(pivot_rows.nrows(), columns);
        let update_len = packed_len(update_rows.nrows(), columns);
        let (diagonal, rest) = aligned(storage, diagonal_len + pivots_len + update_len).split_at_mut(diagonal_len);
        let (pivots, update) = rest.split_at_mut(pivots_len);
        if columns > BLOCK {
            pack(self.diagonal, diagonal, 0, columns);
        }
        let chunk_len = packed_len(DIVIDED_ROWS, columns);
        let chunks = (row_chunks(pivot_rows, DIVIDED_ROWS).zip(pivots.chunks_mut(chunk_len)))
            .chain(row_chunks(update_rows, DIVIDED_ROWS).zip(update.chunks_mut(chunk_len)));
        let diagonal = Packed { values: diagonal, columns };
        self.for_each(chunks, |((_, rows), values)| self.divide_and_pack(rows, values, diagonal));

        let [pivots, update] = [&*pivots, &*update].map(|values| Packed { values, columns });
        let pieces = later.flat_map(|strip| {
            let first = strip.first - self.first_below;
            let (own, own_rows) = match first.checked_sub(self.pivots_below) {
                Some(first) => (update.skip(first), strip.rows),
                None => (pivots.skip(first), self.pivots_below - first),
            };
            let (top, bottom) = strip.into_matrix().split_at_row_mut(own_rows);
            let top = row_chunks(top, UPDATED_ROWS).map(move |(row, target)| (target, [own.skip(row), own], row == 0));
            top.chain(
                row_chunks(bottom, UPDATED_ROWS).map(move |(row, target)| (target, [update.skip(row), own], false)),
            )
        });
        self.for_each(pieces, |(target, factors, lower)| packed::subtract(target, factors, columns, lower));
    }

    /// As [`divide`], block by block from the columns that are already packed.
    fn divide_and_pack(&self, mut rows: MatMut<'_, Complex<R>>, values: &mut [R], diagonal: Packed<'_, R>) {
        let columns = rows.ncols();
        for first in (0..columns).step_by(BLOCK) {
            let count = BLOCK.min(columns - first);
            let mut block = rows.rb_mut().subcols_mut(first, count);
            if first > 0 {
                packed::subtract(block.rb_mut(), [Packed { values, columns }, diagonal.skip(first)], first, false);
            }
            divide(block.rb_mut(), self.diagonal.submatrix(first, first, count, count), self.scale);
            pack(block.rb(), values, first, columns);
        }
    }
}

/// Each `count` rows, with the number of the first.
fn row_chunks<T>(matrix: MatMut<'_, T>, count: usize) -> impl Iterator<Item = (usize, MatMut<'_, T>)> {
    let mut rest = Some(matrix);
    (0..).step_by(count).map_while(move |first| {
        let matrix = rest.take().filter(|matrix| matrix.nrows() > 0)?;
        let taken = count.min(matrix.nrows());
        let (chunk, others) = matrix.split_at_row_mut(taken);
        rest = Some(others);
        Some((first, chunk))
    })
}

fn split_point(columns: usize) -> usize {
    (columns / 2).next_multiple_of(BLOCK)
}

fn factor_square<R: Real>(square: MatMut<'_, Complex<R>>, rule: &mut PivotRule) {
    if square.ncols() <= BLOCK {
        return invert_root(square, rule);
    }
    let half = split_point(square.ncols());
    let (mut first, _, mut below, mut second) = square.split_at_mut(half, half);
    factor_square(first.rb_mut(), rule);
    divide(below.rb_mut(), first.rb(), rule.scale);
    subtract_product(second.rb_mut(), below.rb(), below.rb().transpose(), true);
    factor_square(second, rule);
}

/// `rows = rows · L⁻ᵀ`, for the L that [`factor_square`] left in `factor`.
fn divide<R: Real>(rows: MatMut<'_, Complex<R>>, factor: MatRef<'_, Complex<R>>, scale: f64) {
    if factor.ncols() <= BLOCK {
        return multiply_in_place(rows, factor, R::NEGLIGIBLE_ENTRY * R::narrow(scale.sqrt()));
    }
    let half = split_point(factor.ncols());
    let (first, _, below, second) = factor.split_at(half, half);
    let (mut left, mut right) = rows.split_at_col_mut(half);
    divide(left.rb_mut(), first, scale);
    subtract_product(right.rb_mut(), left.rb(), below.transpose(), false);
    divide(right, second, scale);
}
