//! Bᵀ M⁻¹ B for a complex symmetric M and a real B, with a third of the work of an LU.
//!
//! Complex numbers have square roots, so [M B] = Uᵀ [U Y] with a triangular U, and the result is Yᵀ Y. The rows of [U Y]
//! are made strip by strip of their columns. A row of a strip has its real parts, and then its imaginary parts.

use faer::Mat;
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

/// The vectors that the real parts of a row of a strip take.
const VECTORS: usize = 2;
/// No rows are exchanged, so the squares of a column of U may add up to more than their sum. This much is harmless.
const MOST_GROWTH: f64 = 100.0;

/// None if M, the `mass`, needs rows exchanged. It does not if its weights lie well within a half plane.
pub(super) fn eliminated(mass: &Mat<Complex64>, border: &Mat<f64>) -> Option<Mat<Complex64>> {
    pulp::Arch::new().dispatch(Elimination { mass, border })
}

struct Elimination<'a> {
    mass: &'a Mat<Complex64>,
    border: &'a Mat<f64>,
}

impl WithSimd for Elimination<'_> {
    type Output = Option<Mat<Complex64>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let width = VECTORS * S::F64_LANES;
        let (pivots, kept) = self.border.shape();
        let size = pivots + kept;
        let mut strips = vec![[simd.splat_f64s(0.0); 2 * VECTORS]; size.div_ceil(width) * pivots];
        let mut inverse_roots = vec![Complex64::ZERO; pivots];
        let mut result = Mat::zeros(kept, kept);
        for column in 0..size {
            let rows = strips[column / width * pivots..][..pivots].iter_mut();
            let (lane, rows) = (column % width, rows.map(|row| bytemuck::cast_slice_mut::<_, f64>(&mut row[..])));
            match column.checked_sub(pivots) {
                Some(own) => rows.zip(self.border.col_as_slice(own)).for_each(|(row, entry)| row[lane] = *entry),
                None => rows.zip(self.mass.col_as_slice(column)).for_each(|(row, entry)| {
                    (row[lane], row[width + lane]) = (entry.re, entry.im);
                }),
            }
        }
        for first in (0..size).step_by(width) {
            let end = size.min(first + width);
            let own = first / width * pivots;
            for row in 0..end {
                let above = row.min(pivots);
                let factors: &[f64] = bytemuck::cast_slice(strips[row / width * pivots..][..above].as_flattened());
                let factors = factors.chunks_exact(2 * width).map(|it| [it[row % width], it[width + row % width]]);
                let sums = products(simd, factors.clone(), &strips[own..own + above]);
                let (re, im) = bytemuck::cast_slice::<_, f64>(&sums[..]).split_at(width);
                if row >= pivots {
                    for column in row.max(first)..end {
                        let entry = Complex64::new(re[column - first], im[column - first]);
                        result.col_as_slice_mut(row - pivots)[column - pivots] = entry;
                        result.col_as_slice_mut(column - pivots)[row - pivots] = entry;
                    }
                    continue;
                }
                if row >= first {
                    let diagonal = self.mass[(row, row)];
                    let pivot = diagonal - Complex64::new(re[row - first], im[row - first]);
                    let squares: f64 = factors.map(|[re, im]| re * re + im * im).sum();
                    (squares < MOST_GROWTH * diagonal.l1_norm() && pivot.l1_norm().is_normal()).then_some(())?;
                    inverse_roots[row] = pivot.sqrt().finv();
                }
                let (own_re, own_im) =
                    bytemuck::cast_slice_mut::<_, f64>(&mut strips[own + row][..]).split_at_mut(width);
                for lane in 0..width {
                    let entry = Complex64::new(own_re[lane] - re[lane], own_im[lane] - im[lane]) * inverse_roots[row];
                    (own_re[lane], own_im[lane]) = (entry.re, entry.im);
                }
            }
        }
        Some(result)
    }
}

/// The sum of some `rows` of a strip, each times its factor.
#[inline(always)]
fn products<S: Simd>(
    simd: S,
    factors: impl Iterator<Item = [f64; 2]>,
    rows: &[[S::f64s; 2 * VECTORS]],
) -> [S::f64s; 2 * VECTORS] {
    let [mut by_re, mut by_im] = [[simd.splat_f64s(0.0); 2 * VECTORS]; 2];
    for ([re, im], row) in factors.zip(rows) {
        for part in 0..2 * VECTORS {
            by_re[part] = simd.mul_add_e_f64s(simd.splat_f64s(re), row[part], by_re[part]);
            by_im[part] = simd.mul_add_e_f64s(simd.splat_f64s(im), row[part], by_im[part]);
        }
    }
    for part in 0..VECTORS {
        by_re[part] = simd.sub_f64s(by_re[part], by_im[VECTORS + part]);
        by_re[VECTORS + part] = simd.add_f64s(by_re[VECTORS + part], by_im[part]);
    }
    by_re
}
