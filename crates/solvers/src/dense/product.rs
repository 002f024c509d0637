//! Matrix products, each sent to the kernel that suits its shape.

use super::lanes::{Kernel, Lanes};
use super::{Real, small};
use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex;

/// Products of fewer multiplications than this do not go to faer.
const SMALL: usize = 32 * 1024;

/// `target −= left · right`, where `target` and `left` have contiguous columns. With `lower`, entries above the
/// diagonal of `target` may be left as they are.
#[inline]
pub(crate) fn subtract_product<R: Real>(
    target: MatMut<'_, Complex<R>>,
    left: MatRef<'_, Complex<R>>,
    right: MatRef<'_, Complex<R>>,
    lower: bool,
) {
    use triangular::BlockStructure::{Rectangular, TriangularLower};
    let columns = target.ncols();
    let minus_one = Complex::new(R::narrow(-1.0), R::narrow(0.0));
    if columns == 1 || target.nrows() * columns * left.ncols() < SMALL {
        R::run(SubtractSmall { target, left, right, lower })
    } else if !lower || columns <= 32 {
        matmul(target, Accum::Add, left, right, minus_one, Par::Seq)
    } else {
        let (top, below) = target.split_at_row_mut(columns);
        let (left_top, left_below) = left.split_at_row(columns);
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
}

/// `target = target · right`, for at most [`BLOCK`](super::pivot::BLOCK) contiguous columns. Entries below `negligible`
/// become zero.
#[inline]
pub(super) fn multiply_in_place<R: Real>(target: MatMut<'_, Complex<R>>, right: MatRef<'_, Complex<R>>, negligible: R) {
    R::run(InPlace { target, right, negligible })
}

struct SubtractSmall<'a, R> {
    target: MatMut<'a, Complex<R>>,
    left: MatRef<'a, Complex<R>>,
    right: MatRef<'a, Complex<R>>,
    lower: bool,
}

impl<R: Real> Kernel<R> for SubtractSmall<'_, R> {
    #[inline(always)]
    fn run<L: Lanes<R>>(self, lanes: L) {
        small::subtract(lanes, self.target, self.left, self.right, self.lower)
    }
}

struct InPlace<'a, R> {
    target: MatMut<'a, Complex<R>>,
    right: MatRef<'a, Complex<R>>,
    negligible: R,
}

impl<R: Real> Kernel<R> for InPlace<'_, R> {
    #[inline(always)]
    fn run<L: Lanes<R>>(self, lanes: L) {
        small::multiply(lanes, self.target, self.right, self.negligible)
    }
}
