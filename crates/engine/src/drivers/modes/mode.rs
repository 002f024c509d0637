//! What a search for modes returns.

use crate::error::Error;
use crate::plan::Plan;
use crate::solution::Solution;
use crate::statistics::Statistics;
use crate::warning::Warning;
use helmdg_fem_core::{Basis, Field};
use helmdg_ldg_forms::Tuning;
use num_complex::Complex64;
use rayon::prelude::*;
use std::fmt;
use std::sync::Arc;

/// What rounding leaves of a frequency's relative error.
const LEAST_ERROR: f64 = 1e-12;

/// The modes that [`Solver::modes`](crate::Solver::modes) found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Modes<const D: usize> {
    /// In rising order of Re ω, and repeated by multiplicity.
    pub modes: Vec<Mode<D>>,
    /// Reasons to doubt them.
    pub warnings: Vec<Warning>,
    /// The size of the search; with a tolerance, that of its last setting.
    pub plan: Plan,
    /// How many systems were factorised.
    pub factorisations: usize,
    /// With a tolerance, the largest relative change of a frequency between the last two settings.
    pub estimated_error: Option<f64>,
}

/// A field that needs no source, and has the time factor exp(+iωt).
#[derive(Clone)]
pub struct Mode<const D: usize> {
    pub(super) omega: Complex64,
    pub(super) residual: f64,
    /// The relative error of ω from the cells and the layer, and that from kinks in the data.
    pub(super) from_cells: f64,
    pub(super) from_data: f64,
    /// If it may ring only because the cells reflect a little, how far it may move at another degree and still be true.
    pub(super) leeway: Option<f64>,
    pub(super) order: Option<usize>,
    pub(super) tuning: Tuning<D>,
    pub(super) vector: Arc<Vec<Complex64>>,
}

impl<const D: usize> Mode<D> {
    /// Its angular frequency. Im ω > 0 if it decays, and is exactly 0 if it loses no energy.
    pub fn omega(&self) -> Complex64 {
        self.omega
    }

    /// Re ω/(2 Im ω); none if it loses no energy, and negative if it grows.
    pub fn quality(&self) -> Option<f64> {
        (self.omega.im != 0.0).then(|| self.omega.re / (2.0 * self.omega.im))
    }

    /// ‖A(ω)x‖/‖x‖ of the cell and face equations, whose entries are about 1.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The relative error of ω, judged from this mode alone. It may be several times too high or too low.
    pub fn rough_error(&self) -> f64 {
        (self.from_cells + self.from_data).max(LEAST_ERROR)
    }

    /// In a revolved problem, its azimuthal order m. A mode with m > 0 is listed twice: as its [`field`](Self::field) times
    /// cos mθ, and times sin mθ.
    pub fn order(&self) -> Option<usize> {
        self.order
    }

    /// Its shape on the mesh, scaled to be 1 at about the place outside the layer where it is largest.
    ///
    /// # Errors
    /// If a material or a wall has a value at Re ω that it may not have.
    pub fn field(&self) -> Result<Field<D>, Error> {
        Ok(self.as_solution()?.field().clone())
    }

    /// That shape, for what draws a solution. Outside the stable API.
    #[doc(hidden)]
    pub fn as_solution(&self) -> Result<Solution<D>, Error> {
        let unscaled = self.tuning.field_of(self.omega.re, self.vector.clone())?;
        let scheme = unscaled.first().equations().scheme();
        let field = unscaled.field(0.0);
        let table = Basis::orthonormal(field.degree()).tabulate(Basis::<D>::nodal(field.degree()).nodes());
        let larger = |a: Complex64, b: Complex64| if b.norm_sqr() > a.norm_sqr() { b } else { a };
        let cells = (0..field.mesh().cell_count()).into_par_iter().filter(|&cell| !scheme.in_layer(cell));
        let peak = cells.flat_map_iter(|cell| field.values(cell, &table)).reduce(|| Complex64::ZERO, larger);
        let scaled = self.vector.iter().map(|value| value / peak).collect();
        let sum = self.tuning.field_of(self.omega.re, Arc::new(scaled))?;
        let assessment = sum.first().assess(0.0);
        Ok(Solution::new(sum, self.residual, assessment, Vec::new(), Statistics::default()))
    }
}

impl<const D: usize> fmt::Debug for Mode<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Mode").field("omega", &self.omega).field("order", &self.order))
            .field("residual", &self.residual)
            .finish_non_exhaustive()
    }
}
