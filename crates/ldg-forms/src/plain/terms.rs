//! The notation that the forms are written in.

use crate::algebra::Scalar;
use crate::medium::{Coefficients, Sampled};
use faer::Mat;
use helmdg_fem_core::Rule;
use num_complex::Complex64;

/// A scalar or a vector: for each component, a row for each quadrature point and a column for each unknown.
pub(super) struct Operand(pub Vec<Mat<Complex64>>);

impl Operand {
    fn from_fn(components: usize, shape: (usize, usize), entry: impl Fn(usize, usize, usize) -> Complex64) -> Self {
        Self((0..components).map(|c| Mat::from_fn(shape.0, shape.1, |q, unknown| entry(c, q, unknown))).collect())
    }

    fn shape(&self) -> (usize, usize) {
        self.0[0].shape()
    }

    fn times_tensors<const D: usize>(&self, tensors: &[[[Complex64; D]; D]]) -> Self {
        Self::from_fn(D, self.shape(), |c, q, unknown| (0..D).map(|d| tensors[q][c][d] * self.0[d][(q, unknown)]).sum())
    }

    pub fn times(&self, factors: &[Complex64]) -> Self {
        Self::from_fn(self.0.len(), self.shape(), |c, q, unknown| factors[q] * self.0[c][(q, unknown)])
    }

    /// The unknowns of this side of a face, then those of the other.
    fn beside(&self, other: &Self) -> Self {
        let (points, count) = self.shape();
        Self::from_fn(self.0.len(), (points, 2 * count), |c, q, at| {
            if at < count { self.0[c][(q, at)] } else { other.0[c][(q, at - count)] }
        })
    }
}

/// The trial functions, which are also the test functions.
pub(super) struct Functions {
    /// u.
    pub value: Operand,
    /// ∇u.
    pub gradient: Operand,
    /// ∇u/ρ, or in the layer A∇u.
    pub material_gradient: Operand,
    /// σ as an unknown of its own; otherwise the same as `material_gradient`.
    pub flux: Operand,
}

impl Functions {
    /// A cell's unknowns are the coefficients of u and then, if `mixed`, those of each component of σ.
    pub fn new<const D: usize>(rule: &Rule<D>, sampled: &Sampled<D>, mixed: bool) -> Self {
        let (values, gradients) = (&rule.table.values, rule.gradients(&sampled.mapped));
        let count = values.ncols();
        let shape = (values.nrows(), if mixed { (D + 1) * count } else { count });
        let in_part = |part: usize, table: &Mat<f64>, q: usize, at: usize| {
            Complex64::from(if at / count == part { table[(q, at % count)] } else { 0.0 })
        };
        let gradient = Operand::from_fn(D, shape, |c, q, at| in_part(0, &gradients[c], q, at));
        let material_gradient =
            gradient.times_tensors(&sampled.coefficients.iter().map(|at| at.tensor(1)).collect::<Vec<_>>());
        let flux = match mixed {
            true => Operand::from_fn(D, shape, |c, q, at| in_part(c + 1, values, q, at)),
            false => Operand(material_gradient.0.clone()),
        };
        Self {
            value: Operand::from_fn(1, shape, |_, q, at| in_part(0, values, q, at)),
            gradient,
            material_gradient,
            flux,
        }
    }

    pub fn beside(&self, other: &Self) -> Self {
        Self {
            value: self.value.beside(&other.value),
            gradient: self.gradient.beside(&other.gradient),
            material_gradient: self.material_gradient.beside(&other.material_gradient),
            flux: self.flux.beside(&other.flux),
        }
    }
}

pub(super) struct CellCoefficients<'a, const D: usize>(pub &'a [Coefficients<D>]);

impl<const D: usize> CellCoefficients<'_, D> {
    /// (κ²/ρ) u.
    pub fn k_squared_times(&self, scalar: &Operand) -> Operand {
        scalar.times(&self.0.iter().map(Coefficients::mass).collect::<Vec<_>>())
    }

    /// ρσ, or in the layer A⁻¹σ.
    pub fn density_times(&self, vector: &Operand) -> Operand {
        vector.times_tensors(&self.0.iter().map(|at| at.tensor(-1)).collect::<Vec<_>>())
    }
}

pub(super) struct Face<'a, const D: usize> {
    pub beta: f64,
    pub delta: f64,
    /// Out of the first side.
    pub normals: &'a [[f64; D]],
    /// The number of unknowns of one side.
    pub side_size: usize,
}

impl<const D: usize> Face<'_, D> {
    /// β, δ, the jump [[·]] and the average {·}.
    pub fn notation(&self) -> (f64, f64, impl Fn(&Operand) -> Operand, impl Fn(&Operand) -> Operand) {
        let normal =
            |c: usize, q: usize, unknown: usize| self.normals[q][c] * if unknown < self.side_size { 1.0 } else { -1.0 };
        // [[u]] = u₁n₁ + u₂n₂ is a vector, and [[σ]] = σ₁·n₁ + σ₂·n₂ a scalar.
        let jump = move |of: &Operand| match &of.0[..] {
            [scalar] => Operand::from_fn(D, of.shape(), |c, q, at| scalar[(q, at)] * normal(c, q, at)),
            vector => {
                Operand::from_fn(1, of.shape(), |_, q, at| (0..D).map(|c| vector[c][(q, at)] * normal(c, q, at)).sum())
            }
        };
        let average =
            |of: &Operand| of.times(&vec![(self.side_size as f64 / of.shape().1 as f64).into(); of.shape().0]);
        (self.beta, self.delta, jump, average)
    }
}

/// The sum of the integrals over one cell or face: a row for each test function.
pub(super) struct Terms {
    weights: Vec<Complex64>,
    pub matrix: Mat<Complex64>,
}

impl Terms {
    pub fn new(weights: &[f64], functions: &Functions) -> Self {
        let size = functions.value.shape().1;
        Self { weights: weights.iter().map(Into::into).collect(), matrix: Mat::zeros(size, size) }
    }

    /// Adds factor · ∫ trial · test.
    pub fn add(&mut self, factor: impl Into<Complex64>, trial: &Operand, test: &Operand) {
        let factor = factor.into();
        let weights: Vec<Complex64> = self.weights.iter().map(|weight| weight * factor).collect();
        for (trial, test) in trial.times(&weights).0.iter().zip(&test.0) {
            Complex64::accumulate(self.matrix.as_mut(), test.transpose(), trial.as_ref(), false);
        }
    }
}
