//! Vectors of interleaved complex numbers, chosen at run time, with loads and stores of any shorter length.
#![allow(unsafe_code)]

use num_complex::Complex;
use num_traits::Float;

/// A kind of vector. A value of the type proves that the processor has its instructions.
pub(crate) trait Lanes<R>: Copy {
    type Vector: bytemuck::Pod;
    /// The complex numbers in a vector.
    const LEN: usize = size_of::<Self::Vector>() / size_of::<Complex<R>>();

    fn splat(self, value: R) -> Self::Vector;
    /// a·b + c, real by real.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// a − i·b.
    fn sub_times_i(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each number's real part twice, and each one's imaginary part twice.
    fn parts(self, vector: Self::Vector) -> [Self::Vector; 2];
    /// Zeroes the reals that are smaller than `limit`.
    fn drop_below(self, vector: Self::Vector, limit: R) -> Self::Vector;

    /// `count` numbers, followed by zeros.
    ///
    /// # Safety
    /// `count` is at most `LEN`, and that many numbers may be read.
    unsafe fn load(self, from: *const Complex<R>, count: usize) -> Self::Vector;

    /// # Safety
    /// `count` is at most `LEN`, and that many numbers may be written.
    unsafe fn store(self, to: *mut Complex<R>, count: usize, vector: Self::Vector);
}

/// Work that is compiled once for each kind of vector. `run` must be `#[inline(always)]`.
pub(crate) trait Kernel<R> {
    fn run<L: Lanes<R>>(self, lanes: L);
}

/// Two numbers in plain arithmetic, for every processor.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl<R: Float + bytemuck::Pod> Lanes<R> for Portable {
    type Vector = [R; 4];

    #[inline(always)]
    fn splat(self, value: R) -> [R; 4] {
        [value; 4]
    }
    #[inline(always)]
    fn mul_add(self, a: [R; 4], b: [R; 4], c: [R; 4]) -> [R; 4] {
        [a[0] * b[0] + c[0], a[1] * b[1] + c[1], a[2] * b[2] + c[2], a[3] * b[3] + c[3]]
    }
    #[inline(always)]
    fn sub_times_i(self, a: [R; 4], b: [R; 4]) -> [R; 4] {
        [a[0] + b[1], a[1] - b[0], a[2] + b[3], a[3] - b[2]]
    }
    #[inline(always)]
    fn parts(self, v: [R; 4]) -> [[R; 4]; 2] {
        [[v[0], v[0], v[2], v[2]], [v[1], v[1], v[3], v[3]]]
    }
    #[inline(always)]
    fn drop_below(self, vector: [R; 4], limit: R) -> [R; 4] {
        vector.map(|value| if value.abs() < limit { R::zero() } else { value })
    }
    #[inline(always)]
    unsafe fn load(self, from: *const Complex<R>, count: usize) -> [R; 4] {
        let mut numbers = [Complex::new(R::zero(), R::zero()); 2];
        // SAFETY: the caller's promise.
        unsafe { from.copy_to_nonoverlapping(numbers.as_mut_ptr(), count) };
        bytemuck::cast(numbers)
    }
    #[inline(always)]
    unsafe fn store(self, to: *mut Complex<R>, count: usize, vector: [R; 4]) {
        // SAFETY: the caller's promise; `Complex<R>` has the layout of `[R; 2]`.
        unsafe { to.copy_from_nonoverlapping(vector.as_ptr().cast(), count) }
    }
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! run_widest {
    ($kernel:expr) => {
        $kernel.run($crate::dense::lanes::Portable)
    };
}

#[cfg(target_arch = "x86_64")]
macro_rules! run_widest {
    ($kernel:expr) => {
        match pulp::Arch::new() {
            pulp::Arch::V4(lanes) => $crate::dense::lanes::x86::run_with(lanes, $kernel),
            pulp::Arch::V3(lanes) => $crate::dense::lanes::x86::run_with(lanes, $kernel),
            _ => $kernel.run($crate::dense::lanes::Portable),
        }
    };
}
pub(super) use run_widest;

/// Runs a kernel in both precisions on each kind of vector that the processor has.
#[cfg(test)]
macro_rules! on_every_kind_of_vector {
    ($kernel:expr) => {
        Kernel::<f32>::run($kernel, $crate::dense::lanes::Portable);
        Kernel::<f64>::run($kernel, $crate::dense::lanes::Portable);
        #[cfg(target_arch = "x86_64")]
        if let Some(lanes) = pulp::x86::V3::try_new() {
            Kernel::<f32>::run($kernel, lanes);
            Kernel::<f64>::run($kernel, lanes);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(lanes) = pulp::x86::V4::try_new() {
            Kernel::<f32>::run($kernel, lanes);
            Kernel::<f64>::run($kernel, lanes);
        }
    };
}
#[cfg(test)]
pub(super) use on_every_kind_of_vector;

/// Runs `work` compiled for the processor's widest vectors. It must be an `#[inline(always)]` closure, and the
/// `FnOnce` bound is what lets it be inlined here.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Whether kernels get vector instructions, and not plain arithmetic.
pub(super) fn has_vectors() -> bool {
    cfg!(target_arch = "x86_64") && !matches!(pulp::Arch::new(), pulp::Arch::Scalar)
}

/// Starts to fetch what lies at an address.
#[inline(always)]
pub(crate) fn prefetch<T>(_at: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it accepts any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_at.cast())
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use super::{Complex, Kernel, Lanes};
    use pulp::x86::{V3, V4};
    use std::arch::x86_64::*;

    #[inline(always)]
    pub fn run_with<R, L: Lanes<R> + pulp::Simd>(lanes: L, kernel: impl Kernel<R>) {
        fn once<F: FnOnce()>(work: F) -> F {
            work
        }
        lanes.vectorize(once(
            #[inline(always)]
            || kernel.run(lanes),
        ))
    }

    /// A mask of the first 32-bit words of a vector.
    #[inline(always)]
    fn leading(lanes: V3, words: usize) -> __m256i {
        lanes
            .avx2
            ._mm256_cmpgt_epi32(lanes.avx._mm256_set1_epi32(words as i32), bytemuck::cast([0, 1, 2, 3, 4, 5, 6, 7]))
    }

    macro_rules! lanes {
        ($token:ty, $real:ty, $vector:ty, $splat:ident, $fmadd:ident, $fmsubadd:ident, $permute:ident, [$swap:literal, $re:literal, $im:literal],
         |$this:ident, $v:ident, $limit:ident| $drop:expr, |$at:ident, $n:ident| $load:expr, $store:expr) => {
            // SAFETY, for every block: the token proves the instructions, and a mask keeps to the caller's `count`.
            #[allow(clippy::undocumented_unsafe_blocks)]
            impl Lanes<$real> for $token {
                type Vector = $vector;

                #[inline(always)]
                fn splat(self, value: $real) -> $vector {
                    unsafe { $splat(value) }
                }
                #[inline(always)]
                fn mul_add(self, a: $vector, b: $vector, c: $vector) -> $vector {
                    unsafe { $fmadd(a, b, c) }
                }
                #[inline(always)]
                fn sub_times_i(self, a: $vector, b: $vector) -> $vector {
                    unsafe { $fmsubadd(a, $splat(1.0), $permute::<$swap>(b)) }
                }
                #[inline(always)]
                fn parts(self, vector: $vector) -> [$vector; 2] {
                    unsafe { [$permute::<$re>(vector), $permute::<$im>(vector)] }
                }
                #[inline(always)]
                fn drop_below(self, $v: $vector, $limit: $real) -> $vector {
                    unsafe { $drop }
                }
                #[inline(always)]
                unsafe fn load(self, from: *const Complex<$real>, $n: usize) -> $vector {
                    let $this = self;
                    let $at = from.cast::<$real>();
                    unsafe {
                        if $n == <Self as Lanes<$real>>::LEN { from.cast::<$vector>().read_unaligned() } else { $load }
                    }
                }
                #[inline(always)]
                unsafe fn store(self, to: *mut Complex<$real>, $n: usize, $v: $vector) {
                    let $this = self;
                    let $at = to.cast::<$real>();
                    unsafe {
                        if $n == <Self as Lanes<$real>>::LEN {
                            to.cast::<$vector>().write_unaligned($v)
                        } else {
                            $store
                        }
                    }
                }
            }
        };
    }

    lanes!(
        V4,
        f32,
        __m512,
        _mm512_set1_ps,
        _mm512_fmadd_ps,
        _mm512_fmsubadd_ps,
        _mm512_permute_ps,
        [0xb1, 0xa0, 0xf5],
        |_this, v, limit| _mm512_maskz_mov_ps(
            _mm512_cmp_ps_mask::<_CMP_NLT_UQ>(_mm512_abs_ps(v), _mm512_set1_ps(limit)),
            v
        ),
        |at, n| _mm512_maskz_loadu_ps(((1u32 << (2 * n)) - 1) as u16, at),
        _mm512_mask_storeu_ps(at, ((1u32 << (2 * n)) - 1) as u16, v)
    );
    lanes!(
        V4,
        f64,
        __m512d,
        _mm512_set1_pd,
        _mm512_fmadd_pd,
        _mm512_fmsubadd_pd,
        _mm512_permute_pd,
        [0x55, 0x00, 0xff],
        |_this, v, limit| _mm512_maskz_mov_pd(
            _mm512_cmp_pd_mask::<_CMP_NLT_UQ>(_mm512_abs_pd(v), _mm512_set1_pd(limit)),
            v
        ),
        |at, n| _mm512_maskz_loadu_pd(((1u32 << (2 * n)) - 1) as u8, at),
        _mm512_mask_storeu_pd(at, ((1u32 << (2 * n)) - 1) as u8, v)
    );
    lanes!(
        V3,
        f32,
        __m256,
        _mm256_set1_ps,
        _mm256_fmadd_ps,
        _mm256_fmsubadd_ps,
        _mm256_permute_ps,
        [0xb1, 0xa0, 0xf5],
        |this, v, limit| _mm256_and_ps(
            _mm256_cmp_ps::<_CMP_NLT_UQ>(_mm256_andnot_ps(_mm256_set1_ps(-0.0), v), _mm256_set1_ps(limit)),
            v
        ),
        |at, n| _mm256_maskload_ps(at, leading(this, 2 * n)),
        _mm256_maskstore_ps(at, leading(this, 2 * n), v)
    );
    lanes!(
        V3,
        f64,
        __m256d,
        _mm256_set1_pd,
        _mm256_fmadd_pd,
        _mm256_fmsubadd_pd,
        _mm256_permute_pd,
        [0x5, 0x0, 0xf],
        |this, v, limit| _mm256_and_pd(
            _mm256_cmp_pd::<_CMP_NLT_UQ>(_mm256_andnot_pd(_mm256_set1_pd(-0.0), v), _mm256_set1_pd(limit)),
            v
        ),
        |at, n| _mm256_maskload_pd(at, leading(this, 4 * n)),
        _mm256_maskstore_pd(at, leading(this, 4 * n), v)
    );
}
