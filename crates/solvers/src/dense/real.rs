//! Single and double precision.

use super::lanes::{Kernel, run_widest};
use num_complex::{Complex, Complex64};
use num_traits::{Float, NumAssign, Signed};

/// The precision of a factor.
pub(crate) trait Real: faer::traits::RealField + Float + NumAssign + Signed + bytemuck::Pod {
    /// Entries of L below this are dropped, as their products would be subnormal and slow.
    const NEGLIGIBLE_ENTRY: Self;

    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    /// Runs a kernel on the widest vectors that the processor has.
    fn run(kernel: impl Kernel<Self>);
}

impl Real for f64 {
    const NEGLIGIBLE_ENTRY: f64 = 1e-150;

    #[inline(always)]
    fn narrow(value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
    #[inline(always)]
    fn run(kernel: impl Kernel<Self>) {
        run_widest!(kernel)
    }
}

impl Real for f32 {
    const NEGLIGIBLE_ENTRY: f32 = 1e-16;

    #[inline(always)]
    fn narrow(value: f64) -> f32 {
        value as f32
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        f64::from(self)
    }
    #[inline(always)]
    fn run(kernel: impl Kernel<Self>) {
        run_widest!(kernel)
    }
}

#[inline(always)]
pub(crate) fn narrow<R: Real>(value: Complex64) -> Complex<R> {
    Complex::new(R::narrow(value.re), R::narrow(value.im))
}

#[inline(always)]
pub(crate) fn widen<R: Real>(value: Complex<R>) -> Complex64 {
    Complex::new(value.re.widen(), value.im.widen())
}
