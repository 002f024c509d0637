//! The notation that the methods are written in.

use crate::algebra::MatrixScalar;
use crate::physics::{Coefficients, Sampled};
use faer::Mat;
use helmdg_fem_core::Rule;
use num_complex::Complex64;

/// A scalar or a vector: for each component, a row for each quadrature point and a column for each unknown.
#[derive(Clone)]
pub(crate) struct Operand {
    pub components: Vec<Mat<Complex64>>,
}

/// A matrix at each quadrature point, row by row.
struct Tensors(Vec<Complex64>);

impl Tensors {
    fn new<const D: usize>(sampled: &Sampled<D>, tensor: fn(&Coefficients<D>) -> [[Complex64; D]; D]) -> Self {
        Self(sampled.coefficients.iter().flat_map(tensor).flatten().collect())
    }

    fn times(&self, vector: &Operand) -> Operand {
        let dimension = vector.components.len();
        vector.like(dimension, |c, q, unknown| {
            let row = &self.0[(q * dimension + c) * dimension..][..dimension];
            row.iter().zip(&vector.components).map(|(entry, component)| entry * component[(q, unknown)]).sum()
        })
    }
}

impl Operand {
    /// `entry` takes the component, the point and the unknown.
    fn from_fn(
        components: usize,
        points: usize,
        unknowns: usize,
        entry: impl Fn(usize, usize, usize) -> Complex64,
    ) -> Self {
        let component = |c| Mat::from_fn(points, unknowns, |q, unknown| entry(c, q, unknown));
        Self { components: (0..components).map(component).collect() }
    }

    /// Another operand on the same points and unknowns.
    fn like(&self, components: usize, entry: impl Fn(usize, usize, usize) -> Complex64) -> Self {
        Self::from_fn(components, self.points(), self.unknowns(), entry)
    }

    fn points(&self) -> usize {
        self.components[0].nrows()
    }

    pub fn unknowns(&self) -> usize {
        self.components[0].ncols()
    }

    /// With a factor for each point.
    pub fn times(&self, factors: &[Complex64]) -> Self {
        self.like(self.components.len(), |c, q, unknown| factors[q] * self.components[c][(q, unknown)])
    }

    /// The unknowns of this side of a face, then those of the other.
    fn beside(&self, other: &Self) -> Self {
        let own = self.unknowns();
        Self::from_fn(self.components.len(), self.points(), own + other.unknowns(), |c, q, at| {
            if at < own { self.components[c][(q, at)] } else { other.components[c][(q, at - own)] }
        })
    }
}

/// The trial functions, which are also the test functions.
pub(crate) struct Functions {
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
    /// A cell's unknowns are the coefficients of u and then, if it `has_sigma`, those of each component of σ.
    pub fn new<const D: usize>(rule: &Rule<D>, sampled: &Sampled<D>, has_sigma: bool) -> Self {
        let values = &rule.table.values;
        let gradients = rule.gradients(&sampled.mapped);
        let (points, count) = values.shape();
        let unknowns = if has_sigma { (D + 1) * count } else { count };
        let of_field = |field: usize, table: &Mat<f64>, q: usize, at: usize| {
            Complex64::from(if at / count == field { table[(q, at % count)] } else { 0.0 })
        };
        let value = Operand::from_fn(1, points, unknowns, |_, q, at| of_field(0, values, q, at));
        let gradient = value.like(D, |c, q, at| of_field(0, &gradients[c], q, at));
        let material_gradient = Tensors::new(sampled, Coefficients::tensor).times(&gradient);
        let flux = match has_sigma {
            true => value.like(D, |c, q, at| of_field(c + 1, values, q, at)),
            false => material_gradient.clone(),
        };
        Self { value, gradient, material_gradient, flux }
    }

    /// The functions of both sides of a face.
    pub fn beside(&self, other: &Self) -> Self {
        Self {
            value: self.value.beside(&other.value),
            gradient: self.gradient.beside(&other.gradient),
            material_gradient: self.material_gradient.beside(&other.material_gradient),
            flux: self.flux.beside(&other.flux),
        }
    }
}

/// The coefficients in a cell.
pub(crate) struct CellNotation {
    masses: Vec<Complex64>,
    densities: Tensors,
}

impl CellNotation {
    pub fn new<const D: usize>(sampled: &Sampled<D>) -> Self {
        Self {
            masses: sampled.coefficients.iter().map(Coefficients::mass).collect(),
            densities: Tensors::new(sampled, Coefficients::inverse_tensor),
        }
    }

    /// (κ²/ρ) u.
    pub fn k_squared_times(&self, scalar: &Operand) -> Operand {
        scalar.times(&self.masses)
    }

    /// ρσ, or in the layer A⁻¹σ.
    pub fn density_times(&self, vector: &Operand) -> Operand {
        self.densities.times(vector)
    }
}

/// The penalties, jumps and averages on a face.
pub(crate) struct FaceNotation<'a> {
    pub beta: f64,
    pub delta: f64,
    pub dimension: usize,
    /// Out of the first side, point by point.
    pub normals: &'a [f64],
    /// The number of unknowns of one side.
    pub side_size: usize,
}

impl FaceNotation<'_> {
    /// [[u]] = u₁n₁ + u₂n₂ is a vector, and [[σ]] = σ₁·n₁ + σ₂·n₂ a scalar.
    pub fn jump(&self, of: &Operand) -> Operand {
        let normal = |c: usize, q: usize, unknown: usize| {
            self.normals[q * self.dimension + c] * if unknown < self.side_size { 1.0 } else { -1.0 }
        };
        match &of.components[..] {
            [scalar] => of.like(self.dimension, |c, q, at| scalar[(q, at)] * normal(c, q, at)),
            vector => of.like(1, |_, q, at| (0..self.dimension).map(|c| vector[c][(q, at)] * normal(c, q, at)).sum()),
        }
    }

    /// {·}: the mean over the one or two sides.
    pub fn average(&self, of: &Operand) -> Operand {
        let share = if self.side_size == of.unknowns() { 1.0 } else { 0.5 };
        of.times(&vec![share.into(); of.points()])
    }
}

/// The sum of the integrals over one cell or face: a row for each test function.
pub(crate) struct TermSum {
    weights: Vec<Complex64>,
    pub matrix: Mat<Complex64>,
}

impl TermSum {
    pub fn new(weights: &[f64], functions: &Functions) -> Self {
        let size = functions.value.unknowns();
        Self { weights: weights.iter().map(Into::into).collect(), matrix: Mat::zeros(size, size) }
    }

    /// Adds factor · ∫ trial · test.
    pub fn add(&mut self, factor: impl Into<Complex64>, trial: &Operand, test: &Operand) {
        let factor = factor.into();
        let weights: Vec<Complex64> = self.weights.iter().map(|weight| weight * factor).collect();
        for (trial, test) in trial.times(&weights).components.iter().zip(&test.components) {
            Complex64::accumulate(self.matrix.as_mut(), test.transpose(), trial.as_ref(), false);
        }
    }
}
