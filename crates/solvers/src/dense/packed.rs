//! Large products with three real multiplications for each complex one:
//!
//! (a + ib)(c + id) = ac − bd + i((a + b)(c + d) − ac − bd).
//!
//! A strip of L is both factors of L Lᵀ, so it is packed once. Rows go in units of one vector of reals, with the first
//! half of the rows in the even places. A unit has a plane each of real parts, imaginary parts and their sums, and a
//! plane has a vector for each column.
#![allow(unsafe_code)]

use super::Real;
use super::lanes::{Kernel, Lanes, prefetch};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use num_complex::Complex;

/// Packed matrices start at multiples of this many rows, which every kind of vector divides.
pub(super) const ROW_STEP: usize = 16;

/// With this many columns at a time, the right factor stays in the second cache.
const CACHED_COLUMNS: usize = 128;

/// The reals that a matrix takes when it is packed.
pub(super) fn packed_len(rows: usize, columns: usize) -> usize {
    3 * rows.next_multiple_of(ROW_STEP) * columns
}

/// `len` reals of `storage` that are aligned for any vector. Fewer than [`ROW_STEP`] are skipped.
pub(super) fn aligned<R>(storage: &mut [R], len: usize) -> &mut [R] {
    let skipped = storage.as_ptr().addr().wrapping_neg() % 64 / size_of::<R>();
    &mut storage[skipped..][..len]
}

/// A packed matrix with room for `columns` columns.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a, R> {
    pub values: &'a [R],
    pub columns: usize,
}

impl<R> Packed<'_, R> {
    /// What follows the first rows, whose number is a multiple of [`ROW_STEP`].
    pub fn skip(self, rows: usize) -> Self {
        Self { values: &self.values[3 * rows * self.columns..], ..self }
    }
}

/// Writes `matrix`, which has contiguous columns, from column `first` on of a packed matrix of `columns` columns.
pub(super) fn pack<R: Real>(matrix: MatRef<'_, Complex<R>>, values: &mut [R], first: usize, columns: usize) {
    R::run(Pack { matrix, values, first, columns })
}

/// `target −= left · rightᵀ` over the first `depth` columns of both. `target` has contiguous columns. With `lower`,
/// entries above its diagonal may be left as they are.
pub(super) fn subtract<R: Real>(
    target: MatMut<'_, Complex<R>>,
    factors: [Packed<'_, R>; 2],
    depth: usize,
    lower: bool,
) {
    R::run(SubtractPacked { target, factors, depth, lower })
}

/// A vector with `even` and `odd` in turn.
#[inline(always)]
fn alternating<R: Real, L: Lanes<R>>(lanes: L, even: f64, odd: f64) -> L::Vector {
    let mut vector = [lanes.splat(R::narrow(even))];
    for place in 0..L::LEN {
        bytemuck::cast_slice_mut(&mut vector)[2 * place + 1] = R::narrow(odd);
    }
    vector[0]
}

struct Pack<'a, R> {
    matrix: MatRef<'a, Complex<R>>,
    values: &'a mut [R],
    first: usize,
    columns: usize,
}

impl<R: Real> Kernel<R> for Pack<'_, R> {
    #[inline(always)]
    fn run<L: Lanes<R>>(self, lanes: L) {
        let Self { matrix, values, first, columns } = self;
        assert!(matrix.nrows() <= 1 || matrix.row_stride() == 1);
        let vectors: &mut [L::Vector] = bytemuck::cast_slice_mut(values);
        let zero = lanes.splat(R::narrow(0.0));
        let one = lanes.splat(R::narrow(1.0));
        let places = [alternating(lanes, 1.0, 0.0), alternating(lanes, 0.0, 1.0)];
        for unit in 0..matrix.nrows().div_ceil(2 * L::LEN) {
            let planes = &mut vectors[3 * unit * columns..][..3 * columns];
            for column in 0..matrix.ncols() {
                let mut re = zero;
                let mut im = zero;
                for half in 0..2 {
                    let row = (2 * unit + half) * L::LEN;
                    if row < matrix.nrows() {
                        let count = (matrix.nrows() - row).min(L::LEN);
                        // SAFETY: the column is contiguous, and has `count` entries from this row on.
                        let entries = unsafe { lanes.load(matrix.ptr_inbounds_at(row, column), count) };
                        let [real_parts, imaginary_parts] = lanes.parts(entries);
                        re = lanes.mul_add(real_parts, places[half], re);
                        im = lanes.mul_add(imaginary_parts, places[half], im);
                    }
                }
                planes[first + column] = re;
                planes[columns + first + column] = im;
                planes[2 * columns + first + column] = lanes.mul_add(re, one, im);
            }
        }
    }
}

struct SubtractPacked<'a, R> {
    target: MatMut<'a, Complex<R>>,
    factors: [Packed<'a, R>; 2],
    depth: usize,
    lower: bool,
}

impl<R: Real> Kernel<R> for SubtractPacked<'_, R> {
    #[inline(always)]
    fn run<L: Lanes<R>>(self, lanes: L) {
        // A tile's sums stay in registers, of which the widest vectors have 32 and the others 16.
        if size_of::<L::Vector>() == 64 { self.by_tiles::<L, 3, 8>(lanes) } else { self.by_tiles::<L, 2, 4>(lanes) }
    }
}

impl<R: Real> SubtractPacked<'_, R> {
    #[inline(always)]
    fn by_tiles<L: Lanes<R>, const V: usize, const C: usize>(mut self, lanes: L) {
        assert!(self.target.nrows() <= 1 || self.target.row_stride() == 1);
        let height = 2 * L::LEN;
        let (rows, columns) = self.target.shape();
        for first in (0..columns).step_by(CACHED_COLUMNS) {
            for top in (if self.lower { first } else { 0 }..rows).step_by(V * height) {
                let bottom = (top + V * height).min(rows);
                for column in (first..(first + CACHED_COLUMNS).min(columns)).step_by(C) {
                    let row = if self.lower { top.max(column / height * height) } else { top };
                    match bottom.saturating_sub(row).div_ceil(height) {
                        0 => break,
                        1 => self.tile::<L, 1, C>(lanes, row, column),
                        2 => self.tile::<L, 2, C>(lanes, row, column),
                        _ => self.tile::<L, V, C>(lanes, row, column),
                    }
                }
            }
        }
    }

    /// Up to `V` units of rows and `C` columns.
    #[inline(always)]
    fn tile<L: Lanes<R>, const V: usize, const C: usize>(&mut self, lanes: L, row: usize, column: usize) {
        let [left, right] = self.factors;
        let depth = self.depth;
        let height = 2 * L::LEN;
        let rows = (self.target.nrows() - row).min(V * height);
        let columns = (self.target.ncols() - column).min(C);
        let mut target = self.target.rb_mut().submatrix_mut(row, column, rows, columns);
        for c in 0..columns {
            for part in 0..=2 * V {
                prefetch(target.rb().ptr_at(0, c).wrapping_add(part * L::LEN));
            }
        }
        let left_vectors: &[L::Vector] = bytemuck::cast_slice(left.values);
        let mut products = [[[lanes.splat(R::narrow(0.0)); V]; C]; 3];
        for (plane, product) in products.iter_mut().enumerate() {
            let mut units = [&left_vectors[..0]; V];
            for v in 0..V {
                units[v] = &left_vectors[(3 * (row / height + v) + plane) * left.columns..][..depth];
            }
            // Where a tile is half a unit wide, the second half of the columns is in the odd places.
            let reals = &right.values[(3 * (column / height) + plane) * right.columns * height..][..depth * height];
            let odd = if C == L::LEN { column / C % 2 } else { 0 };
            let mut sums = [[lanes.splat(R::narrow(0.0)); V]; C];
            for d in 0..depth {
                for c in 0..C {
                    // SAFETY: the place is below `height`, and `reals` has `depth` times that.
                    let factor = unsafe { *reals.get_unchecked(d * height + 2 * (c % L::LEN) + c / L::LEN + odd) };
                    for v in 0..V {
                        sums[c][v] = lanes.mul_add(units[v][d], lanes.splat(factor), sums[c][v]);
                    }
                }
            }
            *product = sums;
        }
        let [of_real_parts, of_imaginary_parts, of_sums] = &products;
        let minus_one = lanes.splat(R::narrow(-1.0));
        let from_re = alternating(lanes, -1.0, 0.0);
        let from_im = alternating(lanes, 0.0, -1.0);
        for c in 0..columns {
            for v in 0..V {
                let ac = of_real_parts[c][v];
                let bd = of_imaginary_parts[c][v];
                let both = of_sums[c][v];
                let re = lanes.parts(lanes.mul_add(bd, minus_one, ac));
                let im = lanes.parts(lanes.mul_add(bd, minus_one, lanes.mul_add(ac, minus_one, both)));
                for half in 0..2 {
                    let first = (2 * v + half) * L::LEN;
                    if first < rows {
                        let count = (rows - first).min(L::LEN);
                        // SAFETY: columns are contiguous, and this one has `count` entries from `first` on.
                        unsafe {
                            let at = target.rb_mut().ptr_inbounds_at_mut(first, c);
                            let sum = lanes.mul_add(re[half], from_re, lanes.load(at, count));
                            lanes.store(at, count, lanes.mul_add(im[half], from_im, sum));
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dense::lanes::on_every_kind_of_vector;
    use crate::dense::{narrow, widen};
    use faer::Mat;
    use num_complex::Complex64;

    /// Against faer's product, with partial tiles on both sides.
    struct CheckPacked;

    impl<R: Real> Kernel<R> for CheckPacked {
        #[inline(always)]
        fn run<L: Lanes<R>>(self, lanes: L) {
            let entry = |i: usize, j: usize| Complex64::cis((3 * i * i + 7 * j + i * j) as f64);
            for (rows, columns, lower) in (1..70).chain([150]).flat_map(|n| [(n, n.min(13), false), (n, n, true)]) {
                let left = Mat::from_fn(rows, 7, |i, j| narrow::<R>(entry(i, j)));
                let mut storage = vec![R::narrow(0.0); packed_len(rows, 9) + ROW_STEP];
                let values = aligned(&mut storage, packed_len(rows, 9));
                Pack { matrix: left.as_ref(), values, first: 0, columns: 9 }.run(lanes);
                let mut target = Mat::from_fn(rows, columns, |i, j| narrow::<R>(entry(j, i)));
                let factors = [Packed { values, columns: 9 }; 2];
                SubtractPacked { target: target.as_mut(), factors, depth: 5, lower }.run(lanes);
                let exact = Mat::from_fn(rows, 5, entry);
                let expected =
                    Mat::from_fn(rows, columns, |i, j| entry(j, i)) - &exact * exact.get(..columns, ..).transpose();
                for j in 0..columns {
                    for i in if lower { j } else { 0 }..rows {
                        assert!((widen(target[(i, j)]) - expected[(i, j)]).norm() < 200.0 * R::epsilon().widen());
                    }
                }
            }
        }
    }

    #[test]
    fn every_kind_of_vector_multiplies_correctly() {
        on_every_kind_of_vector!(CheckPacked);
    }
}
