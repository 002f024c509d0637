//! The largest eigenvalue of a Hermitian positive semidefinite operator.

use anyhow::{Result, bail, ensure};
use helmdg::Complex64;

/// The relative residual at which to stop. It is this small because at kh = 1000 the whole spectrum lies within 1e-4
/// of its top, so that every vector is nearly an eigenvector.
const TOLERANCE: f64 = 1e-9;
const MOST_STEPS: usize = 5000;

pub fn norm(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// Lanczos's iteration. Its vectors lose orthogonality only along eigenvectors that have converged, which does not
/// move the largest Ritz value, so none is kept.
pub fn largest_eigenvalue(size: usize, mut apply: impl FnMut(&[Complex64]) -> Result<Vec<Complex64>>) -> Result<f64> {
    // A chirp shares no symmetry with the mesh.
    let chirp = |i: usize| Complex64::cis(std::f64::consts::SQRT_2 * (i * i) as f64) / (size as f64).sqrt();
    let mut previous = vec![Complex64::ZERO; size];
    let mut current = Vec::from_iter((0..size).map(chirp));
    let mut matrix = Tridiagonal(Vec::new());
    let mut length = 0.0;
    for _ in 0..MOST_STEPS {
        let mut next = apply(&current)?;
        next.iter_mut().zip(&previous).for_each(|(next, previous)| *next -= previous * length);
        let diagonal: f64 = current.iter().zip(&next).map(|(current, next)| (current.conj() * next).re).sum();
        next.iter_mut().zip(&current).for_each(|(next, current)| *next -= current * diagonal);
        matrix.0.push([length, diagonal]);
        length = norm(&next);
        ensure!(length.is_finite(), "the operator gave a value that is not finite");

        let (value, last_component) = matrix.top_eigenpair();
        if length * last_component <= TOLERANCE * value {
            return Ok(value);
        }
        previous = std::mem::replace(&mut current, next.iter().map(|next| next / length).collect());
    }
    bail!("the largest singular value did not converge in {MOST_STEPS} steps")
}

/// A symmetric matrix T without negative entries. Each row has the entry left of the diagonal, and the diagonal.
struct Tridiagonal(Vec<[f64; 2]>);

impl Tridiagonal {
    /// The pivots of shift − T. All are positive if and only if the shift is above the spectrum.
    fn pivots(&self, shift: f64) -> impl Iterator<Item = f64> {
        self.0.iter().scan(1.0, move |pivot, [left, diagonal]| {
            *pivot = shift - diagonal - left * left / *pivot;
            Some(*pivot)
        })
    }

    /// The largest eigenvalue by bisection, and the last component of its unit eigenvector by inverse iteration.
    fn top_eigenpair(&self) -> (f64, f64) {
        let mut below = 0.0;
        let mut above = 4.0 * self.0.as_flattened().iter().copied().fold(0.0, f64::max);
        while above - below > 1e-14 * above {
            let middle = (below + above) / 2.0;
            *if self.pivots(middle).all(|pivot| pivot > 0.0) { &mut above } else { &mut below } = middle;
        }
        let pivots = Vec::from_iter(self.pivots(above));
        let size = self.0.len();
        let mut vector = vec![1.0; size];
        for _ in 0..3 {
            (1..size).for_each(|i| vector[i] += self.0[i][0] * vector[i - 1] / pivots[i - 1]);
            vector[size - 1] /= pivots[size - 1];
            (1..size).rev().for_each(|i| vector[i - 1] = (vector[i - 1] + self.0[i][0] * vector[i]) / pivots[i - 1]);
            let length = vector.iter().copied().fold(0.0, f64::hypot);
            vector.iter_mut().for_each(|component| *component /= length);
        }
        (above, vector[size - 1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_diagonal(entries: &[f64]) -> Result<f64> {
        largest_eigenvalue(entries.len(), |x| Ok(x.iter().zip(entries).map(|(x, entry)| x * entry).collect()))
    }

    #[test]
    fn the_top_of_a_cluster_is_found() {
        let band = |width: f64| (0..2000).map(|i| 1.0 - width * (f64::from(i) / 200.0).sin().powi(2)).collect();
        let outlier = (0..2000).map(|i| if i == 700 { 1.0 } else { 1.0 - 2e-7 }).collect();
        for entries in [vec![1.0], vec![1.0; 5], vec![0.0, 1.0], band(1.0), band(1e-5), outlier] {
            for scale in [1e-18, 1.0, 1e6] {
                let found = of_diagonal(&entries.iter().map(|entry| entry * scale).collect::<Vec<_>>()).unwrap();
                assert!((found / scale - 1.0).abs() < 1e-9, "{found} for {} entries", entries.len());
            }
        }
    }

    #[test]
    fn a_nan_is_an_error() {
        assert!(of_diagonal(&[1.0, f64::NAN]).is_err());
    }
}
