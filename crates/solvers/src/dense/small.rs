//! Products of small matrices. Most fronts are so small that setting up faer's kernels would cost more than they do.
#![allow(unsafe_code)]

use super::Real;
use super::lanes::Lanes;
use super::pivot::BLOCK;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use num_complex::Complex;

/// Calls `step` with each `at` in `0..end`, four at a time while that fits, and the number taken as a constant.
macro_rules! by_fours {
    ($at:ident in $end:expr, $count:ident => $step:expr) => {{
        let mut $at = 0;
        let end = $end;
        while $at + 4 <= end {
            const $count: usize = 4;
            $step;
            $at += 4;
        }
        while $at < end {
            const $count: usize = 1;
            $step;
            $at += 1;
        }
    }};
}

/// `start − left · right` on `count` rows and `C` columns from `(row, column)`.
///
/// # Safety
/// Those entries lie in the product, the factors' shapes agree, and `left` has contiguous columns.
#[inline(always)]
unsafe fn tile<R: Real, L: Lanes<R>, const C: usize>(
    lanes: L,
    start: [L::Vector; C],
    left: MatRef<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    row: usize,
    column: usize,
    count: usize,
) -> [L::Vector; C] {
    let zero = lanes.splat(R::narrow(0.0));
    let mut by_re = [zero; C];
    let mut by_im = [zero; C];
    for k in 0..left.ncols() {
        // SAFETY: the caller's promise.
        let a = unsafe { lanes.load(left.ptr_inbounds_at(row, k), count) };
        for c in 0..C {
            // SAFETY: the caller's promise.
            let b = unsafe { &*right.ptr_inbounds_at(k, column + c) };
            by_re[c] = lanes.mul_add(a, lanes.splat(b.re), by_re[c]);
            by_im[c] = lanes.mul_add(a, lanes.splat(b.im), by_im[c]);
        }
    }
    for c in 0..C {
        by_re[c] = lanes.sub_times_i(lanes.mul_add(by_re[c], lanes.splat(R::narrow(-1.0)), start[c]), by_im[c]);
    }
    by_re
}

/// Calls `step` with the first row and the number of rows of each vector, so that whole ones need no mask.
macro_rules! by_vectors {
    ($row:ident, $count:ident in $first:expr, $end:expr, $len:expr => $step:expr) => {{
        let mut $row = $first;
        let end = $end;
        while $row + $len <= end {
            let $count = $len;
            $step;
            $row += $len;
        }
        if $row < end {
            let $count = (end - $row).min($len - 1);
            $step;
        }
    }};
}

fn has_contiguous_columns<T>(matrix: MatRef<'_, T>) -> bool {
    matrix.nrows() <= 1 || matrix.row_stride() == 1
}

/// `target −= left · right`, where `target` and `left` have contiguous columns. With `lower`, entries above the
/// diagonal may be left out.
#[inline(always)]
pub(super) fn subtract<R: Real, L: Lanes<R>>(
    lanes: L,
    mut target: MatMut<'_, Complex<R>>,
    left: MatRef<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    lower: bool,
) {
    assert!(left.nrows() == target.nrows() && right.shape() == (left.ncols(), target.ncols()));
    assert!(has_contiguous_columns(left) && has_contiguous_columns(target.rb()));
    by_fours!(column in target.ncols(), C => by_vectors!(row, count in if lower { column } else { 0 }, target.nrows(), L::LEN => {
        // SAFETY: shapes and strides were checked, and the loops stay inside `target`.
        unsafe {
            let mut values = [lanes.splat(R::narrow(0.0)); C];
            for c in 0..C {
                values[c] = lanes.load(target.rb().ptr_inbounds_at(row, column + c), count);
            }
            let values = tile(lanes, values, left, right, row, column, count);
            for c in 0..C {
                lanes.store(target.rb_mut().ptr_inbounds_at_mut(row, column + c), count, values[c]);
            }
        }
    }))
}

/// `target = target · right`, for at most [`BLOCK`] contiguous columns. Entries below `negligible` become zero.
#[inline(always)]
pub(super) fn multiply<R: Real, L: Lanes<R>>(
    lanes: L,
    mut target: MatMut<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    negligible: R,
) {
    let columns = target.ncols();
    let zero = lanes.splat(R::narrow(0.0));
    assert!(right.shape() == (columns, columns) && columns <= BLOCK && has_contiguous_columns(target.rb()));
    let mut negated = [zero; BLOCK];
    by_vectors!(row, count in 0, target.nrows(), L::LEN => {
        by_fours!(column in columns, C => {
            // SAFETY: shapes and strides were checked, and the loops stay inside `target`.
            let part = unsafe { tile(lanes, [zero; C], target.rb(), right, row, column, count) };
            negated[column..column + C].copy_from_slice(&part);
        });
        for column in 0..columns {
            let values = lanes.drop_below(lanes.mul_add(negated[column], lanes.splat(R::narrow(-1.0)), zero), negligible);
            // SAFETY: likewise.
            unsafe { lanes.store(target.rb_mut().ptr_inbounds_at_mut(row, column), count, values) };
        }
    })
}

/// `target −= matrixᵀ · vector`, where `matrix` has contiguous columns.
#[inline(always)]
pub(super) fn subtract_dots<R: Real, L: Lanes<R>>(
    lanes: L,
    target: &mut [Complex<R>],
    matrix: MatRef<'_, Complex<R>>,
    vector: &[Complex<R>],
) {
    assert!(matrix.shape() == (vector.len(), target.len()) && has_contiguous_columns(matrix));
    let zero = lanes.splat(R::narrow(0.0));
    by_fours!(column in target.len(), C => {
        let mut by_re = [zero; C];
        let mut by_im = [zero; C];
        by_vectors!(row, count in 0, vector.len(), L::LEN => {
            // SAFETY: shapes and strides were checked, and the loops stay inside `matrix` and `vector`.
            unsafe {
                let [re, im] = lanes.parts(lanes.load(vector.as_ptr().add(row), count));
                for c in 0..C {
                    let a = lanes.load(matrix.ptr_inbounds_at(row, column + c), count);
                    by_re[c] = lanes.mul_add(a, re, by_re[c]);
                    by_im[c] = lanes.mul_add(a, im, by_im[c]);
                }
            }
        });
        for c in 0..C {
            let mut negated = [lanes.sub_times_i(lanes.mul_add(by_re[c], lanes.splat(R::narrow(-1.0)), zero), by_im[c])];
            let reals = bytemuck::cast_slice_mut::<_, R>(&mut negated);
            let mut half = L::LEN;
            while half >= 2 {
                (0..half).for_each(|i| reals[i] += reals[half + i]);
                half /= 2;
            }
            target[column + c] += Complex::new(reals[0], reals[1]);
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dense::lanes::{Kernel, on_every_kind_of_vector};
    use crate::dense::{narrow, widen};
    use faer::Mat;
    use num_complex::Complex64;

    /// Every kernel against faer, at every length of a vector's tail.
    struct CheckSmall;

    impl<R: Real> Kernel<R> for CheckSmall {
        #[inline(always)]
        fn run<L: Lanes<R>>(self, lanes: L) {
            let matrix =
                |rows, columns| Mat::from_fn(rows, columns, |i, j| Complex64::cis((3 * i * i + 7 * j + i * j) as f64));
            let narrowed = |matrix: &Mat<Complex64>| {
                Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| narrow::<R>(matrix[(i, j)]))
            };
            let assert_equal = |found: Mat<Complex<R>>, expected: Mat<Complex64>| {
                let found = Mat::from_fn(found.nrows(), found.ncols(), |i, j| widen(found[(i, j)]));
                assert!((found - expected).norm_max() < 200.0 * R::epsilon().widen());
            };
            for rows in 1..20 {
                let a = matrix(rows, 6);
                let b = matrix(rows, 6) * 2.0;
                let square = matrix(6, 6);
                let column = matrix(rows, 1);
                let mut difference = narrowed(&b);
                let mut product = narrowed(&a);
                let mut dots = narrowed(&matrix(6, 1));
                subtract(lanes, difference.as_mut(), narrowed(&a).as_ref(), narrowed(&square).transpose(), false);
                multiply(lanes, product.as_mut(), narrowed(&square).as_ref(), R::NEGLIGIBLE_ENTRY);
                subtract_dots(
                    lanes,
                    dots.col_as_slice_mut(0),
                    narrowed(&a).as_ref(),
                    narrowed(&column).col_as_slice(0),
                );
                assert_equal(difference, b - &a * square.transpose());
                assert_equal(product, &a * square);
                assert_equal(dots, matrix(6, 1) - a.transpose() * column);
            }
        }
    }

    #[test]
    fn every_kind_of_vector_multiplies_correctly() {
        on_every_kind_of_vector!(CheckSmall);
    }
}
