//! Jacobi polynomials with weight (1 − x)^α, and their Gauss rules.

use std::f64::consts::PI;

/// A value, then its derivatives by three coordinates.
pub(crate) type Dual = [f64; 4];

pub(crate) fn multiply(a: Dual, b: Dual) -> Dual {
    [a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[0] * b[2] + a[2] * b[0], a[0] * b[3] + a[3] * b[0]]
}

/// tⁿ Pₙ^(α,0)(x/t) for n = 0, 1, …: a polynomial in x and t, so t = 0 needs no care.
pub(crate) fn scaled_jacobi(alpha: usize, x: Dual, t: Dual) -> impl Iterator<Item = Dual> {
    let (alpha, t_squared) = (alpha as f64, multiply(t, t));
    (0..).scan(([0.0; 4], [1.0, 0.0, 0.0, 0.0]), move |(previous, current), n| {
        let (n, sum) = (f64::from(n), 2.0 * f64::from(n) + alpha);
        let scale = 2.0 * (n + 1.0) * (n + alpha + 1.0) * sum;
        let (of_x, of_t, of_previous) = if n == 0.0 {
            (alpha / 2.0 + 1.0, alpha / 2.0, 0.0)
        } else {
            let of_previous = 2.0 * (n + alpha) * n * (sum + 2.0);
            ((sum + 1.0) * (sum + 2.0) * sum / scale, (sum + 1.0) * alpha * alpha / scale, of_previous / scale)
        };
        let first = multiply(std::array::from_fn(|i| of_x * x[i] + of_t * t[i]), *current);
        let second = multiply(t_squared, *previous);
        *previous = std::mem::replace(current, std::array::from_fn(|i| first[i] - of_previous * second[i]));
        Some(*previous)
    })
}

/// Pₙ^(α,0)(x) and its derivative.
fn jacobi(n: usize, alpha: usize, x: f64) -> (f64, f64) {
    let dual = scaled_jacobi(alpha, [x, 1.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]).nth(n).unwrap_or_default();
    (dual[0], dual[1])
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
            ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * jacobi(count, alpha, x).1.powi(2)))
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
