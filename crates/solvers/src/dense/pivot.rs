//! The factorisation of one diagonal block, with pivoting.

use super::{Real, narrow, widen};
use faer::MatMut;
use num_complex::{Complex, Complex64};
use pulp::{Arch, Simd, WithSimd};

/// Pivots are chosen among this many rows at a time.
pub(crate) const BLOCK: usize = 16;

/// A pivot is at least this share of the largest entry of its column in the block.
const THRESHOLD: f64 = 0.3;

/// What to do with a pivot that is lost in rounding: it is replaced, and refinement makes up for the change.
pub(crate) struct PivotRule {
    /// The largest entry of the original matrix that has reached this front.
    pub scale: f64,
    pub replaced: usize,
}

/// Overwrites the symmetric block A, given by its lower triangle, with an M for which Mᵀ A M = I.
#[inline]
pub(super) fn invert_root<R: Real>(block: MatMut<'_, Complex<R>>, rule: &mut PivotRule) {
    match block.ncols() {
        0..=4 => Arch::new().dispatch(InvertRoot::<R, 4, 16> { block, rule }),
        5..=8 => Arch::new().dispatch(InvertRoot::<R, 8, 32> { block, rule }),
        _ => Arch::new().dispatch(InvertRoot::<R, BLOCK, { 4 * BLOCK }> { block, rule }),
    }
}

/// Column operations on A stacked over the identity, which becomes M. A column has `2 N` complex numbers, `H` reals.
struct InvertRoot<'a, 'b, R, const N: usize, const H: usize> {
    block: MatMut<'a, Complex<R>>,
    rule: &'b mut PivotRule,
}

#[inline(always)]
fn mul_add<S: Simd, R: Real>(a: R, b: R, c: R) -> R {
    // Without vector instructions there may be no fused one either, and its emulation is slow.
    if S::F32_LANES > 1 { a.mul_add(b, c) } else { a * b + c }
}

#[inline(always)]
fn entry<R: Real, const H: usize>(column: &[R; H], row: usize) -> Complex<R> {
    Complex::new(column[2 * row], column[2 * row + 1])
}

#[inline(always)]
fn set<R: Real, const H: usize>(column: &mut [R; H], row: usize, value: Complex<R>) {
    column[2 * row] = value.re;
    column[2 * row + 1] = value.im;
}

#[inline(always)]
fn times_i<R: Real, const H: usize>(column: &[R; H]) -> [R; H] {
    let mut turned = *column;
    for i in 0..H {
        // Each real part changes places with its imaginary part.
        turned[i] = column[i ^ 1] * R::narrow(if i % 2 == 0 { -1.0 } else { 1.0 });
    }
    turned
}

/// The largest value among some rows.
struct Largest<R> {
    /// In the list of rows.
    position: usize,
    size: R,
}

#[inline(always)]
fn largest<R: Real>(rows: &[usize], value: impl Fn(usize) -> Complex<R>) -> Largest<R> {
    let mut best = Largest { position: 0, size: R::narrow(0.0) };
    for (position, &row) in rows.iter().enumerate() {
        let size = value(row).re.abs() + value(row).im.abs();
        best = if size > best.size { Largest { position, size } } else { best };
    }
    best
}

/// 1/√z on either branch.
#[inline(always)]
fn inverse_root(z: Complex64) -> Complex64 {
    let modulus = z.norm_sqr().sqrt();
    let larger = modulus + z.re.abs();
    let scale = 1.0 / ((2.0 * larger).sqrt() * modulus);
    scale * if z.re >= 0.0 { Complex64::new(larger, -z.im) } else { Complex64::new(z.im, -larger) }
}

impl<R: Real, const N: usize, const H: usize> WithSimd for InvertRoot<'_, '_, R, N, H> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { mut block, rule } = self;
        let size = block.ncols();
        let mut work = [[R::narrow(0.0); H]; N];
        for column in 0..size {
            for row in column..size {
                set(&mut work[column], row, block[(row, column)]);
                set(&mut work[row], column, block[(row, column)]);
            }
            work[column][2 * (N + column)] = R::narrow(1.0);
        }
        let mut rows: [usize; N] = std::array::from_fn(|row| row);
        for left in (0..size).rev() {
            let position = largest(&rows[..=left], |row| entry(&work[row], row)).position;
            rows.swap(position, left);
            let pivot = rows[left];
            let others = &rows[..left];
            // Where a 2×2 pivot would be needed, adding the other row and column makes the diagonal entry large.
            for _ in 0..N {
                let off_diagonal = largest(others, |row| entry(&work[pivot], row));
                if entry(&work[pivot], pivot).l1_norm() >= R::narrow(THRESHOLD) * off_diagonal.size || left == 0 {
                    break;
                }
                let other = others[off_diagonal.position];
                let added = work[other];
                (0..H).for_each(|i| work[pivot][i] += added[i]);
                for &column in &rows[..=left] {
                    let sum = entry(&work[column], pivot) + entry(&work[column], other);
                    set(&mut work[column], pivot, sum);
                }
            }
            let mut diagonal = widen(entry(&work[pivot], pivot));
            if diagonal.l1_norm() <= 1e-12 * rule.scale {
                diagonal = Complex64::new(1e-8 * rule.scale, 0.0);
                rule.replaced += 1;
            }
            let factor = narrow::<R>(inverse_root(diagonal));
            let turned = times_i(&work[pivot]);
            let mut scaled = work[pivot];
            for i in 0..H {
                scaled[i] = mul_add::<S, R>(scaled[i], factor.re, turned[i] * factor.im);
            }
            work[pivot] = scaled;
            let turned = times_i(&scaled);
            for &other in others {
                let factor = -entry(&work[pivot], other);
                let column = &mut work[other];
                for i in 0..H {
                    column[i] = mul_add::<S, R>(scaled[i], factor.re, mul_add::<S, R>(turned[i], factor.im, column[i]));
                }
            }
        }
        for column in 0..size {
            for row in 0..size {
                block[(row, column)] = entry(&work[column], N + row);
            }
        }
    }
}
