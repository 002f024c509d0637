//! A solve that is planned, as the crate's users see it.

use crate::drivers::tolerance::Search;
use crate::error::Error;
use crate::plan::Plan;
use crate::single::{Solutions, System, assembled_memory};
use crate::solution::Solution;
use crate::statistics::Statistics;
use num_complex::Complex64;
use sprs::CsMat;
use std::fmt;

/// A problem at one frequency, checked and ordered but not yet factorised.
pub struct Prepared<const D: usize> {
    system: System<D>,
    /// With a tolerance, what goes on from that system.
    search: Option<Box<Search<D>>>,
    /// Its solutions, if a sweep has interpolated them.
    interpolated: Vec<Solution<D>>,
}

impl<const D: usize> Prepared<D> {
    pub(crate) fn new(system: System<D>, search: Option<Search<D>>) -> Self {
        Self { system, search: search.map(Box::new), interpolated: Vec::new() }
    }

    pub(crate) fn interpolated(system: System<D>, interpolated: Vec<Solution<D>>) -> Self {
        Self { system, search: None, interpolated }
    }

    /// The search for a tolerance, with its first system.
    pub(crate) fn into_search(self) -> Option<(Search<D>, System<D>)> {
        Some((*self.search?, self.system))
    }

    /// Has its solutions report this work too.
    pub(crate) fn after(mut self, earlier: Statistics) -> Self {
        self.interpolated.iter_mut().for_each(|solution| solution.statistics = solution.statistics.after(earlier));
        self.system.earlier = earlier;
        self
    }

    /// The size of the solve, and the warnings so far.
    pub fn plan(&self) -> &Plan {
        &self.system.plan
    }

    /// Whether a point lies in the perfectly matched layer, where the field is not physical.
    pub fn layer_contains(&self, point: [f64; D]) -> bool {
        self.system.discretisation.scheme().layer_contains(point)
    }

    /// Checks, before the solve, that there will be a [`Solution::far_field`].
    ///
    /// # Errors
    /// Unless everything that scatters has a uniform medium all round it, and at least one cell between it and the
    /// layer or the outer boundary.
    pub fn check_far_field(&self) -> Result<(), Error> {
        Ok(self.system.discretisation.check_far_field()?)
    }

    /// Checks, before the solve, that these points will have [`Solution::exterior_probes`].
    ///
    /// # Errors
    /// If a point is inside an obstacle. If one is in the layer or beyond the mesh, also where there is no far field.
    pub fn check_exterior(&self, points: &[[f64; 3]]) -> Result<(), Error> {
        Ok(self.system.discretisation.whereabouts(points).map(drop)?)
    }

    /// The paper's complex symmetric matrix, which the solve itself never forms. Its rows are those of
    /// [`Discretisation::assembled_matrix`](helmdg_ldg_forms::Discretisation::assembled_matrix).
    ///
    /// # Errors
    /// If a material or a wall has a value that it may not have, or a boundary is periodic.
    pub fn matrix(&self) -> Result<CsMat<Complex64>, Error> {
        Ok(self.system.discretisation.assembled_matrix()?)
    }

    /// About the bytes that the process holds while it makes the [`matrix`](Self::matrix) or its right-hand sides.
    pub fn matrix_memory(&self) -> usize {
        assembled_memory(&self.system.discretisation, self.system.source_sets.len())
    }

    /// The right-hand side of [`matrix`](Self::matrix) for each solution.
    pub fn right_hand_sides(&self) -> impl Iterator<Item = Result<Vec<Complex64>, Error>> {
        self.system.source_sets.iter().map(|sources| Ok(self.system.discretisation.assembled_load(sources.clone())?))
    }

    /// Solves for all sources together.
    ///
    /// # Errors
    /// If a source or boundary value is not finite, the system is singular, its residual stays above 1e-5, or memory
    /// runs out.
    pub fn solve(mut self) -> Result<Solution<D>, Error> {
        match self.search {
            None if self.interpolated.len() == 1 => Ok(self.interpolated.swap_remove(0)),
            Some(search) => search.run_together(self.system),
            None => Solutions::together(self.system),
        }
    }

    /// Factorises, and then solves as the iterator is advanced: once, or once for each separate source.
    /// With a tolerance, all sources are solved at once, at one setting.
    ///
    /// # Errors
    /// Those of [`solve`](Self::solve), which may also come from the iterator.
    pub fn solutions(self) -> Result<Solutions<D>, Error> {
        match self.search {
            Some(search) => Ok(Solutions::ready(search.run(self.system)?)),
            None if !self.interpolated.is_empty() => Ok(Solutions::ready(self.interpolated)),
            None => Solutions::of(self.system),
        }
    }
}

impl<const D: usize> fmt::Debug for Prepared<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter
            .debug_struct("Prepared")
            .field("omega", &self.system.discretisation.omega())
            .field("plan", &self.system.plan))
        .finish_non_exhaustive()
    }
}
