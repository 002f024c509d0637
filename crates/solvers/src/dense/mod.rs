//! Dense kernels on one front.
//!
//! Complex numbers have square roots, so D is folded into L and a front is factorised as L Lᵀ. In place of each
//! diagonal block L₁₁ the factor holds M = L₁₁⁻ᵀ, which absorbs the block's pivoting. Every later step is a product.

mod elimination;
mod lanes;
mod packed;
mod pivot;
mod product;
mod small;
mod strips;
mod triangular;

use num_complex::{Complex, Complex64};
use num_traits::{Float, NumAssign, Signed};

pub(crate) use elimination::{eliminate, storage_len};
pub(crate) use lanes::prefetch;
use lanes::{Kernel, run_widest};
use pivot::BLOCK;
pub(crate) use pivot::PivotRule;
pub(crate) use product::subtract_product;
pub(crate) use strips::{Strip, Trapezoid};
pub(crate) use triangular::{backward, forward};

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

/// Runs `work` compiled for the processor's widest vectors. It must be an `#[inline(always)]` closure, and the
/// `FnOnce` bound is what lets it be inlined here.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
