//! The elimination of a front's pivots.

use super::pivot::invert_root;
use super::product::multiply_in_place;
use super::{BLOCK, PivotRule, Real, Trapezoid, subtract_product};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use num_complex::Complex;
use rayon::prelude::*;

/// A strip with more rows than this shares its work between threads.
const PARALLEL_ROWS: usize = 400;

/// Turns the assembled pivot columns into those of L, and subtracts L Lᵀ from the update.
pub(crate) fn eliminate<R: Real>(
    (mut panel_shape, mut panel): (Trapezoid, &mut [Complex<R>]),
    (update_shape, update): (Trapezoid, &mut [Complex<R>]),
    rule: &mut PivotRule,
) {
    while let Some(strip) = panel_shape.take_strip(&mut panel) {
        panel_shape = panel_shape.rest();
        let (first_below, columns, parallel) = (strip.first + strip.columns, strip.columns, strip.rows > PARALLEL_ROWS);
        let (mut diagonal, mut below) = strip.into_matrix().split_at_row_mut(columns);
        factor_square(diagonal.rb_mut(), rule);
        let (diagonal, scale) = (diagonal.rb(), rule.scale);
        if parallel {
            below.rb_mut().par_row_chunks_mut(192).for_each(|rows| divide(rows, diagonal, scale));
        } else {
            divide(below.rb_mut(), diagonal, scale);
        }
        let later = panel_shape.strips_mut(&mut *panel).chain(update_shape.strips_mut(&mut *update));
        let later = later.map(|strip| (strip.first - first_below, strip.into_matrix()));
        let below = below.rb();
        if parallel {
            later.collect::<Vec<_>>().into_par_iter().with_max_len(1).for_each(|(first, target)| {
                let left = below.subrows(first, target.nrows());
                update_in_parallel(target, left, left, true)
            });
        } else {
            later.for_each(|(first, target)| {
                let right = below.subrows(first, target.ncols()).transpose();
                let left = below.subrows(first, target.nrows());
                subtract_product(target, left, right, true)
            });
        }
    }
}

/// `target −= left · (the first rows of top)ᵀ`, in pieces that do not depend on the number of threads.
fn update_in_parallel<R: Real>(
    target: MatMut<'_, Complex<R>>,
    left: MatRef<'_, Complex<R>>,
    top: MatRef<'_, Complex<R>>,
    lower: bool,
) {
    if target.nrows() <= 2048 {
        let right = top.subrows(0, target.ncols()).transpose();
        return subtract_product(target, left, right, lower);
    }
    let half = (target.nrows() / 2).next_multiple_of(96);
    let ((upper, rest), (left_upper, left_rest)) = (target.split_at_row_mut(half), left.split_at_row(half));
    rayon::join(
        || update_in_parallel(upper, left_upper, top, lower),
        || update_in_parallel(rest, left_rest, top, false),
    );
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
