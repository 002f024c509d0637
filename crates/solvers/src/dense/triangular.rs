//! Substitution with the columns of one front. `values` has `width` right-hand sides, side by side, for each row.

use super::lanes::{Kernel, Lanes};
use super::pivot::BLOCK;
use super::product::multiply_in_place;
use super::{Real, Trapezoid, narrow, small, subtract_product};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use num_complex::{Complex, Complex64};

/// For each diagonal block in turn: its first row, its M, and the columns below it.
#[inline(always)]
fn blocks<T: Copy>(
    shape: Trapezoid,
    factor: &[T],
) -> impl DoubleEndedIterator<Item = (usize, MatRef<'_, T>, MatRef<'_, T>)> {
    (0..shape.column_count().div_ceil(BLOCK)).map(
        #[inline(always)]
        move |block| {
            let columns = shape.columns_from_diagonal(factor, block * BLOCK, BLOCK);
            let (inverse, below) = columns.split_at_row(columns.ncols());
            (block * BLOCK, inverse, below)
        },
    )
}

/// Solves for the pivot rows, and subtracts their share from the others.
pub(crate) fn forward<R: Real>(shape: Trapezoid, factor: &[Complex<R>], values: &mut [Complex<R>], width: usize) {
    if width == 1 {
        return R::run(Single::<R, true> { shape, factor, values });
    }
    let mut rows = MatMut::from_column_major_slice_mut(values, width, shape.row_count());
    for (first, inverse, below) in blocks(shape, factor) {
        let (mut solved, rest) = rows.rb_mut().get_mut(.., first..).split_at_col_mut(inverse.ncols());
        multiply_in_place(solved.rb_mut(), inverse, R::NEGLIGIBLE_ENTRY);
        subtract_product(rest, solved.rb(), below.transpose(), false);
    }
}

/// Solves for the pivot rows, given the others.
pub(crate) fn backward<R: Real>(shape: Trapezoid, factor: &[Complex<R>], values: &mut [Complex<R>], width: usize) {
    if width == 1 {
        return R::run(Single::<R, false> { shape, factor, values });
    }
    let mut rows = MatMut::from_column_major_slice_mut(values, width, shape.row_count());
    for (first, inverse, below) in blocks(shape, factor).rev() {
        let (mut unknown, known) = rows.rb_mut().get_mut(.., first..).split_at_col_mut(inverse.ncols());
        subtract_product(unknown.rb_mut(), known.rb(), below, false);
        multiply_in_place(unknown, inverse.transpose(), R::NEGLIGIBLE_ENTRY);
    }
}

/// With one right-hand side, vectors run along the columns of the factor.
struct Single<'a, R, const FORWARD: bool> {
    shape: Trapezoid,
    factor: &'a [Complex<R>],
    values: &'a mut [Complex<R>],
}

impl<R: Real, const FORWARD: bool> Kernel<R> for Single<'_, R, FORWARD> {
    #[inline(always)]
    fn run<L: Lanes<R>>(self, lanes: L) {
        let mut blocks = blocks(self.shape, self.factor);
        let zero = narrow(Complex64::ZERO);
        let mut negated = [zero; BLOCK];
        while let Some((first, inverse, below)) = if FORWARD { blocks.next() } else { blocks.next_back() } {
            let (own, rest) = self.values[first..].split_at_mut(inverse.ncols());
            let count = own.len();
            let rest_count = rest.len();
            if !FORWARD {
                small::subtract_dots(lanes, own, below, rest);
            }
            for (negated, value) in negated.iter_mut().zip(&mut *own) {
                *negated = -std::mem::replace(value, zero);
            }
            if FORWARD {
                small::subtract_dots(lanes, own, inverse, &negated[..count]);
                let solved = MatRef::from_column_major_slice(own, count, 1);
                small::subtract(lanes, MatMut::from_column_major_slice_mut(rest, rest_count, 1), below, solved, false);
            } else {
                let negated = MatRef::from_column_major_slice(&negated[..count], count, 1);
                small::subtract(lanes, MatMut::from_column_major_slice_mut(own, count, 1), inverse, negated, false);
            }
        }
    }
}
