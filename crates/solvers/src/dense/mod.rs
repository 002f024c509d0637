//! Dense kernels on one front.
//!
//! Complex numbers have square roots, so D is folded into L and a front is factorised as L Lᵀ. In place of each
//! diagonal block L₁₁ the factor holds M = L₁₁⁻ᵀ, which absorbs the block's pivoting. Every later step is a product.

mod elimination;
mod lanes;
mod packed;
mod pivot;
mod product;
mod real;
mod small;
mod strips;
mod triangular;

pub(crate) use elimination::{eliminate, storage_len};
pub(crate) use lanes::{prefetch, vectorised};
pub(crate) use pivot::PivotRule;
pub(crate) use product::subtract_product;
pub(crate) use real::{Real, narrow, widen};
pub(crate) use strips::{Strip, Trapezoid};
pub(crate) use triangular::{backward, forward};
