//! Matrix products. Large ones go to faer; most fronts are so small that its set-up would cost more than they do.
#![allow(unsafe_code)]

use super::{BLOCK, Real};
use faer::linalg::matmul::{matmul, triangular};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex;
use pulp::{Arch, Simd, WithSimd};

/// Products of fewer multiplications than this stay in this module.
const SMALL: usize = 16 * 1024;

/// `target −= left · right`. With `lower`, entries above the diagonal of `target` may be left as they are.
#[inline]
pub(crate) fn subtract_product<R: Real>(
    target: MatMut<'_, Complex<R>>,
    left: MatRef<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    lower: bool,
) {
    let (rows, columns, depth) = (target.nrows(), target.ncols(), left.ncols());
    assert!(left.nrows() == rows && right.shape() == (depth, columns));
    if rows == 1 && columns > 1 && right.col_stride() == 1 && target.col_stride() == 1 {
        return subtract_product(target.transpose_mut(), right.transpose(), left.transpose(), false);
    }
    if rows == 1 && right.row_stride() == 1 && left.col_stride() == 1 {
        return Arch::new().dispatch(Dots { target, left, right });
    }
    let contiguous = rows == 1 || (target.row_stride() == 1 && left.row_stride() == 1);
    if contiguous && (rows * columns * depth < SMALL || (columns == 1 && depth <= BLOCK)) {
        return Arch::new().dispatch(Subtract { target, left, right, lower });
    }
    subtract_with_faer(target, left, right, lower)
}

fn subtract_with_faer<R: Real>(
    target: MatMut<'_, Complex<R>>,
    left: MatRef<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    lower: bool,
) {
    use triangular::BlockStructure::{Rectangular, TriangularLower};
    let minus_one = Complex::new(R::narrow(-1.0), R::narrow(0.0));
    let columns = target.ncols();
    if !lower || columns <= 32 {
        return matmul(target, Accum::Add, left, right, minus_one, Par::Seq);
    }
    let ((top, below), (left_top, left_below)) = (target.split_at_row_mut(columns), left.split_at_row(columns));
    triangular::matmul(
        top,
        TriangularLower,
        Accum::Add,
        left_top,
        Rectangular,
        right,
        Rectangular,
        minus_one,
        Par::Seq,
    );
    matmul(below, Accum::Add, left_below, right, minus_one, Par::Seq);
}

/// `target = target · right`, for a square `right` of at most [`BLOCK`] rows. Entries below `negligible` become zero.
#[inline]
pub(crate) fn multiply_in_place<R: Real>(target: MatMut<'_, Complex<R>>, right: MatRef<'_, Complex<R>>, negligible: R) {
    assert!(right.shape() == (target.ncols(), target.ncols()) && target.ncols() <= BLOCK);
    assert!(target.nrows() <= 1 || target.row_stride() == 1);
    Arch::new().dispatch(InPlace { target, right, negligible })
}

#[inline(always)]
pub(super) fn mul_add<S: Simd, R: Real>(a: R, b: R, c: R) -> R {
    // Without vector instructions there may be no fused one either, and its emulation is slow.
    if S::F32_LANES > 1 { a.mul_add(b, c) } else { a * b + c }
}

/// `N / 2` complex numbers from `(row, column)` down, as reals.
///
/// # Safety
/// They lie inside `matrix`, and are contiguous.
#[inline(always)]
unsafe fn load<R: Real, const N: usize>(matrix: MatRef<'_, Complex<R>>, row: usize, column: usize) -> [R; N] {
    // SAFETY: the caller's promise; `Complex<R>` has the layout of `[R; 2]`.
    unsafe { matrix.ptr_inbounds_at(row, column).cast::<[R; N]>().read() }
}

/// # Safety
/// As for [`load`].
#[inline(always)]
unsafe fn store<R: Real, const N: usize>(matrix: MatMut<'_, Complex<R>>, row: usize, column: usize, values: [R; N]) {
    // SAFETY: the caller's promise; `Complex<R>` has the layout of `[R; 2]`.
    unsafe { matrix.ptr_inbounds_at_mut(row, column).cast::<[R; N]>().write(values) }
}

/// `N / 2` rows and `C` columns of `left · right`, from `(row, column)`.
///
/// # Safety
/// The tile lies inside the product, the factors' shapes agree, and the tile's rows are contiguous in `left`.
#[inline(always)]
unsafe fn tile<S: Simd, R: Real, const N: usize, const C: usize>(
    left: MatRef<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    row: usize,
    column: usize,
) -> [[R; N]; C] {
    let (mut by_re, mut by_im) = ([[R::narrow(0.0); N]; C], [[R::narrow(0.0); N]; C]);
    for k in 0..left.ncols() {
        // SAFETY: the caller's promise.
        let a = unsafe { load::<R, N>(left, row, k) };
        for c in 0..C {
            // SAFETY: the caller's promise.
            let [re, im] = unsafe { load::<R, 2>(right, k, column + c) };
            for i in 0..N {
                by_re[c][i] = mul_add::<S, R>(a[i], re, by_re[c][i]);
            }
            for i in 0..N {
                by_im[c][i] = mul_add::<S, R>(a[i], im, by_im[c][i]);
            }
        }
    }
    for c in 0..C {
        for i in 0..N {
            by_re[c][i] = mul_add::<S, R>(by_im[c][i ^ 1], R::narrow(if i % 2 == 0 { -1.0 } else { 1.0 }), by_re[c][i]);
        }
    }
    by_re
}

/// Covers `first..end` with pieces of the sizes listed, and calls `step` with each one's size as a constant.
macro_rules! in_pieces {
    ($at:ident in $first:expr, $end:expr; $size:ident = $($value:literal $(if $wanted:expr)?),+; $step:expr) => {{
        let mut $at = $first;
        $(while $($wanted &&)? $at + $value <= $end {
            const $size: usize = $value;
            $step;
            $at += $value;
        })+
    }};
}

/// Whether a tile of `rows` rows and four columns fits the vector registers.
const fn fits<S: Simd, R>(rows: usize) -> bool {
    2 * rows * size_of::<R>() <= size_of::<S::f32s>() * S::REGISTER_COUNT / 16
}

struct Subtract<'a, R> {
    target: MatMut<'a, Complex<R>>,
    left: MatRef<'a, Complex<R>>,
    right: MatRef<'a, Complex<R>>,
    lower: bool,
}

impl<R: Real> WithSimd for Subtract<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { mut target, left, right, lower } = self;
        in_pieces!(column in 0, target.ncols(); C = 4, 1; {
            let first = if lower { column } else { 0 };
            in_pieces!(row in first, target.nrows(); ROWS = 8 if const { fits::<S, R>(8) }, 4, 2, 1; {
                // SAFETY: `subtract_product` checked shapes and strides, and the pieces stay inside `target`.
                unsafe {
                    let product = tile::<S, R, { 2 * ROWS }, C>(left, right, row, column);
                    for c in 0..C {
                        let mut values = load::<R, { 2 * ROWS }>(target.rb(), row, column + c);
                        for i in 0..2 * ROWS {
                            values[i] -= product[c][i];
                        }
                        store(target.rb_mut(), row, column + c, values);
                    }
                }
            })
        })
    }
}

struct InPlace<'a, R> {
    target: MatMut<'a, Complex<R>>,
    right: MatRef<'a, Complex<R>>,
    negligible: R,
}

impl<R: Real> WithSimd for InPlace<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { mut target, right, negligible } = self;
        let columns = target.ncols();
        in_pieces!(row in 0, target.nrows(); ROWS = 8 if const { fits::<S, R>(8) }, 4, 2, 1; {
            let mut product = [std::mem::MaybeUninit::<[R; 2 * ROWS]>::uninit(); BLOCK];
            in_pieces!(column in 0, columns; C = 4, 1; {
                // SAFETY: `multiply_in_place` checked shapes and strides, and the pieces stay inside `target`.
                let part = unsafe { tile::<S, R, { 2 * ROWS }, C>(target.rb(), right, row, column) };
                for c in 0..C {
                    product[column + c].write(part[c]);
                }
            });
            for column in 0..columns {
                // SAFETY: the pieces above covered every column.
                let mut values = unsafe { product[column].assume_init() };
                for value in &mut values {
                    *value = if value.abs() < negligible { R::narrow(0.0) } else { *value };
                }
                // SAFETY: as for the tile.
                unsafe { store(target.rb_mut(), row, column, values) };
            }
        })
    }
}

/// One row times contiguous columns.
struct Dots<'a, R> {
    target: MatMut<'a, Complex<R>>,
    left: MatRef<'a, Complex<R>>,
    right: MatRef<'a, Complex<R>>,
}

impl<R: Real> WithSimd for Dots<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { mut target, left, right } = self;
        let (left, zero) = (left.transpose(), R::narrow(0.0));
        let whole = left.nrows() / 4 * 4;
        in_pieces!(column in 0, target.ncols(); C = 4, 1; {
            let (mut straight, mut crossed) = ([[zero; 8]; C], [[zero; 8]; C]);
            for row in (0..whole).step_by(4) {
                // SAFETY: `subtract_product` checked shapes and strides, and `row + 4 <= whole`.
                let x = unsafe { load::<R, 8>(left, row, 0) };
                for c in 0..C {
                    // SAFETY: likewise.
                    let a = unsafe { load::<R, 8>(right, row, column + c) };
                    for i in 0..8 {
                        straight[c][i] = mul_add::<S, R>(a[i], x[i], straight[c][i]);
                    }
                    for i in 0..8 {
                        crossed[c][i] = mul_add::<S, R>(a[i], x[i ^ 1], crossed[c][i]);
                    }
                }
            }
            for c in 0..C {
                let half = |v: [R; 8], i: usize| (v[i] + v[i + 4]) + (v[i + 2] + v[i + 6]);
                let (s, x) = (straight[c], crossed[c]);
                let mut sum = Complex::new(half(s, 0) - half(s, 1), half(x, 0) + half(x, 1));
                for row in whole..left.nrows() {
                    sum += left[(row, 0)] * right[(row, column + c)];
                }
                target[(0, column + c)] -= sum;
            }
        })
    }
}
