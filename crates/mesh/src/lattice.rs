//! Evenly spaced nodes on the reference simplex, and their Lagrange polynomials.

use std::array::from_fn;

/// The highest polynomial degree of a cell's map.
pub const MAX_GEOMETRY_ORDER: usize = 10;

/// A node's barycentric coordinates times the order. Entries past the last vertex are zero.
pub(crate) type Weights = [usize; 4];

/// The nodes of one order, with the first reference coordinate running fastest.
pub(crate) fn nodes(dimension: usize, order: usize) -> impl Iterator<Item = Weights> {
    let layers = if dimension == 3 { order } else { 0 };
    (0..=layers).flat_map(move |k| {
        (0..=order - k).flat_map(move |j| (0..=order - k - j).map(move |i| [order - i - j - k, i, j, k]))
    })
}

/// The number of nodes of a simplex of any dimension.
pub(crate) fn count(dimension: usize, order: usize) -> usize {
    (1..=dimension).fold(1, |count, d| count * (order + d) / d)
}

/// The position of a node in the order of [`nodes`].
pub(crate) fn index(dimension: usize, [rest, i, j, k]: Weights) -> usize {
    let below = if dimension == 3 { count(3, rest + i + j + k) - count(3, rest + i + j) } else { 0 };
    below + count(2, rest + i + j) - count(2, rest + i) + i
}

/// The reference coordinates of a node.
pub(crate) fn position<const D: usize>(weights: Weights) -> [f64; D] {
    let order = weights.iter().sum::<usize>() as f64;
    from_fn(|i| weights[i + 1] as f64 / order)
}

/// The reference coordinates of all nodes.
pub(crate) fn positions<const D: usize>(order: usize) -> Vec<[f64; D]> {
    nodes(D, order).map(position).collect()
}

/// The value and gradient of a Lagrange polynomial at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShapeFunction<const D: usize> {
    pub value: f64,
    pub gradient: [f64; D],
}

/// The Lagrange polynomials at a point: N = Π_v P_{w_v}(λ_v), with P_m(λ) = Π_{r<m} (order·λ − r)/(r + 1).
pub(crate) fn shapes<const D: usize>(order: usize, reference: [f64; D]) -> impl Iterator<Item = ShapeFunction<D>> {
    let mut values = [[1.0; MAX_GEOMETRY_ORDER + 1]; 4];
    let mut slopes = [[0.0; MAX_GEOMETRY_ORDER + 1]; 4];
    for v in 0..=D {
        let lambda = if v == 0 { 1.0 - reference.iter().sum::<f64>() } else { reference[v - 1] };
        for r in 0..order {
            let factor = order as f64 * lambda - r as f64;
            values[v][r + 1] = values[v][r] * factor / (r + 1) as f64;
            slopes[v][r + 1] = (slopes[v][r] * factor + values[v][r] * order as f64) / (r + 1) as f64;
        }
    }
    nodes(D, order).map(move |w| {
        let partial =
            |by: usize| -> f64 { (0..=D).map(|v| if v == by { slopes[v][w[v]] } else { values[v][w[v]] }).product() };
        ShapeFunction {
            value: (0..=D).map(|v| values[v][w[v]]).product(),
            gradient: from_fn(|i| partial(i + 1) - partial(0)),
        }
    })
}

/// Row n holds the Bernstein coefficients of node n's Lagrange polynomial.
///
/// That polynomial is a product of the homogeneous forms (order·λ_v − r·Σλ)/(r + 1), which are multiplied out.
pub(crate) fn bernstein_coefficients(dimension: usize, order: usize) -> Vec<Vec<f64>> {
    let strides = [0, 1, order + 1, (order + 1) * (order + 1)];
    let slot = |w: Weights| (0..4).map(|v| w[v] * strides[v]).sum::<usize>();
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    let row = |node: Weights| {
        let mut monomials = vec![0.0; strides[3] * (order + 1)];
        monomials[0] = 1.0;
        for (degree, (v, r)) in (0..4).flat_map(|v| (0..node[v]).map(move |r| (v, r))).enumerate() {
            let mut product = vec![0.0; monomials.len()];
            for term in nodes(dimension, degree).map(slot) {
                for by in 0..=dimension {
                    let coefficient = if by == v { order as f64 } else { 0.0 } - r as f64;
                    product[term + strides[by]] += monomials[term] * coefficient / (r + 1) as f64;
                }
            }
            monomials = product;
        }
        let coefficient = |w: Weights| monomials[slot(w)] * w.map(factorial).iter().product::<f64>() / factorial(order);
        nodes(dimension, order).map(coefficient).collect()
    };
    nodes(dimension, order).map(row).collect()
}
