//! Vectors and matrices with two or three rows.

use std::array::from_fn;

/// The determinant of a 2 × 2 or 3 × 3 matrix.
#[inline]
pub fn determinant<const D: usize>(matrix: &[[f64; D]; D]) -> f64 {
    (0..D).map(|j| matrix[0][j] * cofactor(matrix, 0, j)).sum()
}

/// The inverse of a 2 × 2 or 3 × 3 matrix. That of a singular matrix is not finite.
#[inline]
pub fn inverse<const D: usize>(matrix: &[[f64; D]; D]) -> [[f64; D]; D] {
    let scale = 1.0 / determinant(matrix);
    from_fn(|i| from_fn(|j| scale * cofactor(matrix, j, i)))
}

/// The vector scaled to length 1; none if it is zero or not finite.
pub fn unit_vector<const D: usize>(vector: [f64; D]) -> Option<[f64; D]> {
    // Scaled to size 1 first, its squares stay in range.
    let scaled = vector.map(|x| x / magnitude(vector));
    scaled.iter().all(|x| x.is_finite()).then(|| scaled.map(|x| x / norm(scaled)))
}

#[inline]
fn cofactor<const D: usize>(matrix: &[[f64; D]; D], i: usize, j: usize) -> f64 {
    const { assert!(D == 2 || D == 3, "the dimension must be 2 or 3") };
    let entry = |down: usize, right: usize| matrix[(i + down) % D][(j + right) % D];
    match D {
        2 if i == j => entry(1, 1),
        2 => -entry(1, 1),
        _ => entry(1, 1) * entry(2, 2) - entry(1, 2) * entry(2, 1),
    }
}

#[inline]
pub(crate) fn apply<const D: usize>(matrix: &[[f64; D]; D], x: [f64; D]) -> [f64; D] {
    from_fn(|i| dot(matrix[i], x))
}

#[inline]
pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

#[inline]
pub(crate) fn norm<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

/// The largest absolute component.
#[inline]
pub(crate) fn magnitude<const D: usize>(a: [f64; D]) -> f64 {
    a.iter().fold(0.0, |most, x| x.abs().max(most))
}

#[inline]
pub(crate) fn difference<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] - b[i])
}

/// a + factor · b
#[inline]
pub(crate) fn add_scaled<const D: usize>(a: [f64; D], factor: f64, b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] + factor * b[i])
}
