//! Jacobi polynomials with weight (1 − x)^α, and their Gauss rules.

use crate::dual::Dual;
use std::f64::consts::PI;

/// The coefficients of Pₙ₊₁ = (of_x·x + of_t·t) Pₙ − of_previous·t² Pₙ₋₁.
struct Recurrence {
    of_x: f64,
    of_t: f64,
    of_previous: f64,
}

impl Recurrence {
    fn new(n: f64, alpha: f64) -> Self {
        if n == 0.0 {
            return Self { of_x: alpha / 2.0 + 1.0, of_t: alpha / 2.0, of_previous: 0.0 };
        }
        let sum = 2.0 * n + alpha;
        let scale = 2.0 * (n + 1.0) * (n + alpha + 1.0) * sum;
        Self {
            of_x: (sum + 1.0) * (sum + 2.0) * sum / scale,
            of_t: (sum + 1.0) * alpha * alpha / scale,
            of_previous: 2.0 * (n + alpha) * n * (sum + 2.0) / scale,
        }
    }
}

/// tⁿ Pₙ^(α,0)(x/t) for n = 0, 1, …: a polynomial in x and t, so t = 0 needs no care.
pub(crate) fn scaled_jacobi(alpha: usize, x: Dual, t: Dual) -> impl Iterator<Item = Dual> {
    let t_squared = t * t;
    let mut previous = Dual::default();
    let mut current = Dual::ONE;
    (0..).map(move |n| {
        let Recurrence { of_x, of_t, of_previous } = Recurrence::new(f64::from(n), alpha as f64);
        let next = (x * of_x + t * of_t) * current - t_squared * previous * of_previous;
        previous = std::mem::replace(&mut current, next);
        previous
    })
}

/// Pₙ^(α,0)(x) and its derivative.
fn jacobi(n: usize, alpha: usize, x: f64) -> (f64, f64) {
    let dual = scaled_jacobi(alpha, Dual::coordinate(0, x), Dual::ONE).nth(n).unwrap_or_default();
    (dual.value, dual.gradient[0])
}

/// The `count` points on [0, 1] and weights of the Gauss rule for the weight (1 − x)^α. The weights sum to 1.
pub(crate) fn gauss_jacobi(count: usize, alpha: usize) -> Vec<(f64, f64)> {
    let rule: Vec<(f64, f64)> = (0..count)
        .map(|i| {
            // Newton's method from the asymptotic position of the root.
            let half = alpha as f64 / 2.0;
            let mut x = (PI * (i as f64 + 0.75 + half) / (count as f64 + 0.5 + half)).cos();
            for _ in 0..8 {
                let (value, slope) = jacobi(count, alpha, x);
                x -= value / slope;
            }
            let (_, slope) = jacobi(count, alpha, x);
            ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope.powi(2)))
        })
        .collect();
    let total: f64 = rule.iter().map(|(_, weight)| weight).sum();
    rule.into_iter().map(|(x, weight)| (x, weight / total)).collect()
}

/// Point `index` of the `degree + 1` Gauss–Lobatto points on [0, 1].
pub(crate) fn lobatto(degree: usize, index: usize) -> f64 {
    if degree == 0 {
        return 0.5;
    }
    let mut x = -(PI * index as f64 / degree as f64).cos();
    for _ in 0..8 {
        // Newton's method on (1 − x²) Pₙ′, whose derivative is −n (n + 1) Pₙ.
        let (value, slope) = jacobi(degree, 0, x);
        x += (1.0 - x * x) * slope / ((degree * (degree + 1)) as f64 * value);
    }
    (1.0 + x) / 2.0
}
