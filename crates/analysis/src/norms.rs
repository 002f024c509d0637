use helmdg_fem_core::{Basis, Field, Rules, Smooth, oscillation_degree};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::Add;
use std::sync::Arc;

/// The three norms of a solution or an error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Norms {
    /// ‖u‖ in L².
    pub l2: f64,
    /// ‖∇u‖, cell by cell.
    pub h1: f64,
    /// ‖σ‖.
    pub flux: f64,
}

/// How far a discrete solution is from the exact one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// The norms of the complex error.
    pub absolute: Norms,
    /// The norms of its real part.
    pub real_part: Norms,
    /// The norms of the exact solution.
    pub exact: Norms,
}

impl Errors {
    /// Each error divided by that norm of the exact solution. Where that is 0, as the gradient of a constant is, the
    /// absolute error stands in.
    pub fn relative(&self) -> Norms {
        let ratio = |error: f64, exact: f64| if exact == 0.0 { error } else { error / exact };
        let error = self.absolute;
        let exact = self.exact;
        Norms { l2: ratio(error.l2, exact.l2), h1: ratio(error.h1, exact.h1), flux: ratio(error.flux, exact.flux) }
    }
}

/// The exact solution at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Expected<const D: usize> {
    /// u.
    pub value: Complex64,
    /// ∇u.
    pub gradient: [Complex64; D],
    /// The A of σ = A∇u; none for the identity.
    pub coefficient: Option<[[Complex64; D]; D]>,
}

/// The errors of `field`, and of its `flux` σ = ∇u. Without one, the field's own gradient is the flux. Quadrature
/// follows waves of the given `wavenumber`.
///
/// # Panics
/// If the flux is on a mesh with another number of cells.
pub fn errors<const D: usize>(
    field: &Field<D>,
    flux: Option<&[Field<D>; D]>,
    exact: &impl Smooth<D>,
    wavenumber: f64,
) -> Errors {
    let expect = |point: &[f64; D]| {
        let jet = exact.jet(*point);
        Expected { value: jet.value, gradient: jet.gradient, coefficient: None }
    };
    errors_against(field, flux, |_| wavenumber, |_, points| points.iter().map(expect).collect())
}

/// As [`errors`], with the wave number and the exact solution given cell by cell. `exact` returns one value for each
/// point, or none to leave the cell out.
///
/// # Panics
/// If it returns another number of values, or the flux is on a mesh with another number of cells.
pub fn errors_against<const D: usize>(
    field: &Field<D>,
    flux: Option<&[Field<D>; D]>,
    wavenumber: impl Fn(usize) -> f64 + Sync,
    exact: impl Fn(usize, &[[f64; D]]) -> Vec<Expected<D>> + Sync,
) -> Errors {
    weighted_errors(field, flux, wavenumber, exact, |_| 1.0)
}

/// As [`errors_against`], in norms with this `density` of the measure. Outside the stable API.
#[doc(hidden)]
pub fn weighted_errors<const D: usize>(
    field: &Field<D>,
    flux: Option<&[Field<D>; D]>,
    wavenumber: impl Fn(usize) -> f64 + Sync,
    exact: impl Fn(usize, &[[f64; D]]) -> Vec<Expected<D>> + Sync,
    density: impl Fn([f64; D]) -> f64 + Sync,
) -> Errors {
    let mesh = field.mesh();
    let of_degree = |degree| Rules::new(mesh.clone(), Basis::orthonormal(degree));
    let rules: Vec<Rules<D>> = (0..=common_degree(field, flux)).map(of_degree).collect();
    let sums = sum_over_cells(mesh.cell_count(), |cell, sums: &mut ErrorSquares| {
        let degree =
            flux.into_iter().flatten().map(|it| it.cell_degree(cell)).fold(field.cell_degree(cell), usize::max);
        let extra = oscillation_degree(2.0 * wavenumber(cell) * mesh.cell_diameter(cell)).max(5);
        let rule = rules[degree].cell(2 * degree + 1 + extra);
        let mapped = rule.on(cell);
        let values = field.values(cell, &rule.table);
        let gradients = field.gradients(cell, &rule.table, &mapped);
        let fluxes = flux.map(|flux| flux.each_ref().map(|component| component.values(cell, &rule.table)));
        let expected = exact(cell, &mapped.points);
        assert!(expected.is_empty() || expected.len() == values.len(), "`exact` must give a value for each point");
        for (point, expected) in expected.iter().enumerate() {
            let weight = mapped.weights[point] * density(mapped.points[point]);
            let flux_of = |gradient: &[Complex64; D], c: usize| match &expected.coefficient {
                Some(coefficient) => (0..D).map(|d| coefficient[c][d] * gradient[d]).sum(),
                None => gradient[c],
            };
            sums.l2.add_point(weight, expected.value, values[point]);
            for c in 0..D {
                sums.h1.add_point(weight, expected.gradient[c], gradients[point][c]);
                let discrete = fluxes.as_ref().map_or_else(|| flux_of(&gradients[point], c), |fluxes| fluxes[c][point]);
                sums.flux.add_point(weight, flux_of(&expected.gradient, c), discrete);
            }
        }
    });
    Errors {
        absolute: sums.norms(|squares| squares.error),
        real_part: sums.norms(|squares| squares.real_error),
        exact: sums.norms(|squares| squares.exact),
    }
}

/// The integrals of the squares that make one norm.
#[derive(Clone, Copy, Default)]
struct NormSquares {
    error: f64,
    real_error: f64,
    exact: f64,
}

impl NormSquares {
    #[inline]
    fn add_point(&mut self, weight: f64, exact: Complex64, discrete: Complex64) {
        let error = exact - discrete;
        self.error += weight * error.norm_sqr();
        self.real_error += weight * error.re * error.re;
        self.exact += weight * exact.norm_sqr();
    }
}

impl Add for NormSquares {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            error: self.error + other.error,
            real_error: self.real_error + other.real_error,
            exact: self.exact + other.exact,
        }
    }
}

/// Those of each of the [`Norms`].
#[derive(Clone, Copy, Default)]
struct ErrorSquares {
    l2: NormSquares,
    h1: NormSquares,
    flux: NormSquares,
}

impl ErrorSquares {
    fn norms(&self, square: impl Fn(NormSquares) -> f64) -> Norms {
        Norms { l2: square(self.l2).sqrt(), h1: square(self.h1).sqrt(), flux: square(self.flux).sqrt() }
    }
}

impl Add for ErrorSquares {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { l2: self.l2 + other.l2, h1: self.h1 + other.h1, flux: self.flux + other.flux }
    }
}

/// The distance of ∇u from its mean in each cell. No piecewise linear function has a smaller `h1` error.
pub fn best_possible_h1<const D: usize>(mesh: impl Into<Arc<Mesh<D>>>, exact: &impl Smooth<D>, wavenumber: f64) -> f64 {
    let mesh = mesh.into();
    let rules = Rules::new(mesh.clone(), Basis::orthonormal(0));
    let sum = sum_over_cells(mesh.cell_count(), |cell, sum: &mut f64| {
        let mapped = rules.cell(3 + oscillation_degree(2.0 * wavenumber * mesh.cell_diameter(cell))).on(cell);
        let gradients: Vec<_> = mapped.points.iter().map(|&point| exact.jet(point).gradient).collect();
        for c in 0..D {
            let weighted = || gradients.iter().map(|gradient| gradient[c]).zip(&mapped.weights);
            let mean = weighted().map(|(value, weight)| value * weight).sum::<Complex64>()
                / mapped.weights.iter().sum::<f64>();
            *sum += weighted().map(|(value, weight)| weight * (value - mean).norm_sqr()).sum::<f64>();
        }
    });
    sum.sqrt()
}

/// The order of convergence between two `(h, error)`.
pub fn observed_order(coarse: (f64, f64), fine: (f64, f64)) -> f64 {
    let (coarse_h, coarse_error) = coarse;
    let (fine_h, fine_error) = fine;
    (coarse_error / fine_error).ln() / (coarse_h / fine_h).ln()
}

/// The highest degree of a field and the components of a vector that goes with it.
pub(crate) fn common_degree<const D: usize>(field: &Field<D>, vector: Option<&[Field<D>; D]>) -> usize {
    vector.into_iter().flatten().fold(field.degree(), |degree, component| {
        assert_eq!(component.mesh().cell_count(), field.mesh().cell_count(), "the fields must be on the same mesh");
        degree.max(component.degree())
    })
}

/// Sums in an order that does not depend on the threads.
fn sum_over_cells<T: Add<Output = T> + Default + Send>(count: usize, add: impl Fn(usize, &mut T) + Sync) -> T {
    let add_cell = |mut sums, cell| {
        add(cell, &mut sums);
        sums
    };
    let parts: Vec<T> = (0..count).into_par_iter().fold_chunks(16, T::default, add_cell).collect();
    parts.into_iter().fold(T::default(), T::add)
}
