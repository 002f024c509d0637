//! Orthonormal vectors, to which blocks are added.

use super::products::{DenseView, add_combinations, combinations, inner_products, side_by_side};
use crate::residual::norms;
use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;

/// A Gram matrix cannot tell a smaller angle between a vector and the earlier ones of its block.
const LEAST_ANGLE: f64 = 1e-5;

#[derive(Default)]
pub(super) struct OrthonormalBasis {
    rows: usize,
    width: usize,
    /// Each row has room for this many vectors.
    stride: usize,
    values: Vec<Complex64>,
}

impl OrthonormalBasis {
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..])
    }

    pub fn vectors(&self) -> DenseView<'_> {
        MatRef::from_row_major_slice(&self.values, self.rows, self.stride).subcols(0, self.width)
    }

    /// Lengthens the vectors with zeros.
    pub fn set_rows(&mut self, rows: usize) {
        self.rows = rows;
        self.values.resize(rows * self.stride, Complex64::ZERO);
    }

    /// Adds what is new in the columns of a `block`, where that is more than the share `floor` of them. Returns the new
    /// vectors, of which there may be none.
    pub fn extend(&mut self, mut block: Vec<Complex64>, floor: f64) -> Vec<Complex64> {
        // The second round mends what cancellation did to the first.
        for floor in [floor, 0.1] {
            if block.is_empty() {
                return block;
            }
            block = self.new_directions(block, floor);
        }
        if !block.is_empty() {
            self.push(&block);
        }
        block
    }

    fn new_directions(&self, mut block: Vec<Complex64>, floor: f64) -> Vec<Complex64> {
        let width = block.len() / self.rows;
        let inverse = |size: f64| if size.is_normal() { size.recip() } else { 0.0 };
        let scales: Vec<f64> = norms(&block, width).into_iter().map(inverse).collect();
        for row in block.chunks_exact_mut(width) {
            row.iter_mut().zip(&scales).for_each(|(value, scale)| *value *= scale);
        }
        let known = inner_products(self.vectors(), side_by_side(&block, width));
        let rest = MatMut::from_row_major_slice_mut(&mut block, self.rows, width);
        add_combinations(rest, -1.0, self.vectors(), known.as_ref());
        let rest = side_by_side(&block, width);
        combinations(rest, orthonormalising(&inner_products(rest, rest), floor).as_ref())
    }

    fn push(&mut self, block: &[Complex64]) {
        let count = block.len() / self.rows;
        if self.width + count > self.stride {
            self.widen(self.width + count + self.width / 8);
        }
        for (row, new) in self.values.chunks_exact_mut(self.stride).zip(block.chunks_exact(count)) {
            row[self.width..][..count].copy_from_slice(new);
        }
        self.width += count;
    }

    /// In place, so that there is never a second copy.
    fn widen(&mut self, stride: usize) {
        self.values.reserve_exact(self.rows * (stride - self.stride));
        self.values.resize(self.rows * stride, Complex64::ZERO);
        for row in (1..self.rows).rev() {
            self.values.copy_within(row * self.stride..row * self.stride + self.width, row * stride);
        }
        self.stride = stride;
    }
}

/// Orthonormal combinations of vectors with this Gram matrix. One is left out if what it adds is shorter than `floor`.
fn orthonormalising(gram: &Mat<Complex64>, floor: f64) -> Mat<Complex64> {
    let count = gram.nrows();
    let inner = |left: &[Complex64], right: &[Complex64]| -> Complex64 {
        (0..count).map(|j| (0..count).map(|i| left[i].conj() * gram[(i, j)]).sum::<Complex64>() * right[j]).sum()
    };
    let mut kept: Vec<Vec<Complex64>> = Vec::new();
    for column in 0..count {
        let mut combination = vec![Complex64::ZERO; count];
        combination[column] = Complex64::ONE;
        for earlier in &kept {
            let overlap = inner(earlier, &combination);
            combination.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
        }
        let rest = inner(&combination, &combination).re.sqrt();
        let summed: f64 = (0..count).map(|i| combination[i].norm() * gram[(i, i)].re.sqrt()).sum();
        if rest > floor.max(LEAST_ANGLE * summed) {
            kept.push(combination.iter().map(|value| value / rest).collect());
        }
    }
    Mat::from_fn(count, kept.len(), |row, column| kept[column][row])
}
