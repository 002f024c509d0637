use crate::jacobi::gauss_jacobi;
use quadraturerules::{Domain, QuadratureRule, single_integral_quadrature};

/// Points of the reference simplex, with positive weights that sum to 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quadrature<const D: usize> {
    /// Reference coordinates in the cell.
    pub points: Vec<[f64; D]>,
    /// The weights.
    pub weights: Vec<f64>,
}

impl<const D: usize> Quadrature<D> {
    /// A rule that gives the mean value over the cell of every polynomial of this degree.
    pub fn cell(degree: usize) -> Self {
        const { assert!(D == 2 || D == 3, "the dimension must be 2 or 3") };
        let (points, weights) =
            simplex_rule(D, degree).into_iter().map(|(x, w)| (std::array::from_fn(|i| x[i]), w)).unzip();
        Self { points, weights }
    }

    /// The same over a local face. The cells on both sides of a face see the same points in the same order.
    ///
    /// # Panics
    /// If `local_face` is above `D`.
    pub fn face(local_face: usize, degree: usize) -> Self {
        check_local_face::<D>(local_face);
        let lift = |x: [f64; 3]| {
            let on_face = [1.0 - x[0] - x[1], x[0], x[1]];
            // Coordinate i is the weight of local vertex i + 1.
            std::array::from_fn(
                |i| if i + 1 == local_face { 0.0 } else { on_face[i + usize::from(i + 1 < local_face)] },
            )
        };
        let (points, weights) = simplex_rule(D - 1, degree).into_iter().map(|(x, w)| (lift(x), w)).unzip();
        Self { points, weights }
    }
}

#[inline]
#[track_caller]
pub(crate) fn check_local_face<const D: usize>(local_face: usize) {
    const { assert!(D == 2 || D == 3, "the dimension must be 2 or 3") };
    assert!(local_face <= D, "a cell has the local faces 0 to {D}, and no face {local_face}");
}

/// The degree to add to a rule so that it also follows a wave whose phase changes by `phase` across the cell, to
/// about eight digits. It stops growing at about 80 radians, where no polynomial says anything about the wave.
pub fn oscillation_degree(phase: f64) -> usize {
    // The Chebyshev coefficients of the wave are below (phase/4)ⁿ/n!.
    let mut coefficient = 1.0;
    let small = |degree: &usize| {
        coefficient *= phase / 4.0 / (degree + 1) as f64;
        coefficient < 1e-8
    };
    (0..70).find(small).unwrap_or(70)
}

/// A rule on the simplex of this dimension; unused coordinates are 0.
pub(crate) fn simplex_rule(dimension: usize, degree: usize) -> Vec<([f64; 3], f64)> {
    let domain = [Domain::Interval, Domain::Triangle, Domain::Tetrahedron][dimension - 1];
    // Xiao and Gimbutas's rules, in barycentric coordinates, have the fewest points as far as they go.
    if let Ok((points, weights)) = single_integral_quadrature(QuadratureRule::XiaoGimbutas, domain, degree.max(1)) {
        let cartesian = |barycentric: &[f64]| std::array::from_fn(|i| barycentric.get(i + 1).copied().unwrap_or(0.0));
        return points.chunks(dimension + 1).map(cartesian).zip(weights).collect();
    }
    // Each new coordinate t shrinks the simplex so far by 1 − t.
    (0..dimension).fold(vec![([0.0; 3], 1.0)], |rule, axis| {
        let extend = |(t, weight): (f64, f64)| {
            rule.iter()
                .map(move |&(x, w)| (std::array::from_fn(|i| if i == axis { t } else { x[i] * (1.0 - t) }), w * weight))
        };
        gauss_jacobi(degree / 2 + 1, axis).into_iter().flat_map(extend).collect()
    })
}
