//! The choices of a solve, and the driver that they call for.

use crate::backends::Backend;
use crate::drivers::modes::{self, ModeSearch, Modes};
use crate::drivers::tolerance::{Controls, Ladder, Search};
use crate::error::Error;
use crate::plan::Plan;
use crate::prepared::Prepared;
use crate::single::{Planner, SourceSets, check_size};
use crate::solution::Solution;
use helmdg_ldg_forms::{Method, Problem};
use std::fmt;
use std::sync::Arc;

/// Solves a problem at the angular frequency `omega`, which is the wave number k where the speed is 1.
///
/// # Errors
/// Those of [`Solver::prepare`] and [`Prepared::solve`].
pub fn solve<const D: usize>(problem: &Problem<D>, omega: f64, method: &Method) -> Result<Solution<D>, Error> {
    Solver::new(problem, method).prepare(omega)?.solve()
}

/// Solves one problem with one method at any number of frequencies, which share an ordering of the unknowns.
///
/// ```
/// use helmdg_engine::Solver;
/// use helmdg_engine::forms::{Method, Problem, Source, mesh::Mesh};
///
/// let mesh = Mesh::cuboid([0.0; 2], [1.0; 2], [8, 8])?;
/// let problem = Problem::new(mesh).source(Source::point([0.2, 0.5], 1.0)).source(Source::point([0.7, 0.5], 1.0));
/// let mut solver = Solver::new(&problem, &Method::default()).separate_sources(true);
/// for k in [5.0, 10.0] {
///     for solution in solver.prepare(k)?.solutions()? {
///         assert!(solution?.residual() < 1e-10);
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Solver<const D: usize> {
    pub(crate) planner: Planner<D>,
    separate_sources: bool,
    pub(crate) tolerance: Option<f64>,
    controls: Controls,
    ladder: Option<Arc<Ladder<D>>>,
}

impl<const D: usize> Solver<D> {
    /// Nothing is checked or computed yet.
    pub fn new(problem: &Problem<D>, method: &Method) -> Self {
        let planner = Planner::new(problem, method, Backend::default());
        Self { planner, separate_sources: false, tolerance: None, controls: Controls::default(), ladder: None }
    }

    /// Chooses the back end.
    pub fn backend(self, backend: Backend) -> Self {
        Self { planner: self.planner.with_backend(backend), ladder: None, ..self }
    }

    /// Refuses a solve whose estimated peak is above this many bytes, before the memory is taken. By default there
    /// is no limit.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.planner.memory_limit = bytes;
        Self { ladder: None, ..self }
    }

    /// Gives one solution for each source, from one factorisation. Boundary values are in each of them.
    pub fn separate_sources(self, separate_sources: bool) -> Self {
        Self { separate_sources, ..self }
    }

    /// Chooses a degree for each cell at each frequency, and bisects cells where the field is singular, until the relative L2
    /// error is below `tolerance`. The method's own degree is ignored. Set a [`memory_limit`](Self::memory_limit) too.
    ///
    /// A tolerance that is out of reach is no error: the best solution is returned, with a [`Solution::shortfall`].
    ///
    /// ```
    /// use helmdg_analysis::PlaneWave;
    /// use helmdg_engine::Solver;
    /// use helmdg_engine::forms::{Method, Problem, mesh::Mesh};
    ///
    /// let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [8, 8])?).exact(PlaneWave::new(30.0, [3.0, 4.0])?);
    /// let solution = Solver::new(&problem, &Method::default()).tolerance(1e-6).prepare(30.0)?.solve()?;
    /// assert!(solution.shortfall().is_none() && solution.errors()?.relative().l2 < 1e-6);
    /// println!("degree {}, error {:?}", solution.method().degree(), solution.estimated_error());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ladder: None, ..self }
    }

    /// Makes a [`tolerance`](Self::tolerance) hold at these points too, relative to the largest value at any of them. Those in
    /// the layer or on a point source are left out. Points have z = 0 in a plane problem.
    pub fn control_probes(mut self, points: &[[f64; 3]]) -> Self {
        self.controls.probes = points.to_vec();
        Self { ladder: None, ..self }
    }

    /// The same for the values of [`Solution::exterior_probes`].
    pub fn control_exterior(mut self, points: &[[f64; 3]]) -> Self {
        self.controls.exterior_probes = points.to_vec();
        Self { ladder: None, ..self }
    }

    /// The same for the far field in these directions.
    pub fn control_far_field(mut self, directions: &[[f64; 3]]) -> Self {
        self.controls.directions = directions.to_vec();
        Self { ladder: None, ..self }
    }

    /// The same for the values of [`Solution::backscatter`].
    pub fn control_backscatter(mut self) -> Self {
        self.controls.has_backscatter = true;
        Self { ladder: None, ..self }
    }

    /// Refuses a mesh of this many cells if its solve is sure to need more than `limit` bytes. No mesh is needed.
    ///
    /// # Errors
    /// [`Error::TooLarge`].
    pub fn check_size(cells: usize, method: &Method, limit: usize) -> Result<(), Error> {
        check_size::<D>(cells, method, limit)
    }

    /// Checks the problem at one angular frequency, and plans its solve.
    ///
    /// # Errors
    /// If `omega`, the problem, the method or the tolerance is not valid, or the solve would not fit the memory limit.
    pub fn prepare(&mut self, omega: f64) -> Result<Prepared<D>, Error> {
        let source_sets = self.source_sets();
        let Some(tolerance) = self.tolerance else {
            return Ok(Prepared::new(self.planner.plan(omega, source_sets)?, None));
        };
        let ladder = match &self.ladder {
            Some(ladder) => ladder.clone(),
            None => self.ladder.insert(Arc::new(Ladder::new(&self.planner, tolerance, self.controls.clone())?)).clone(),
        };
        let (search, first) = Search::start(ladder, omega, source_sets)?;
        Ok(Prepared::new(first, Some(search)))
    }

    /// Finds the frequencies at which the problem has a field without a source. Its sources, the values that drive its
    /// walls, and its exact solution are ignored. A [`tolerance`](Self::tolerance) is that of the frequencies.
    ///
    /// ```
    /// use helmdg_engine::forms::{Boundary, Method, Problem, mesh::Mesh};
    /// use helmdg_engine::{ModeSearch, Solver};
    ///
    /// let square = Mesh::cuboid([0.0; 2], [1.0; 2], [3, 3])?;
    /// let drum = Problem::new(square).boundary(["xmin", "xmax", "ymin", "ymax"], Boundary::soft());
    /// let found = Solver::new(&drum, &Method::fem(6)).modes(&ModeSearch::between(1.0, 8.0))?;
    /// // π√2, and twice π√5.
    /// assert_eq!(found.modes.len(), 3);
    /// assert!((found.modes[2].omega() - 7.024815).norm() < 1e-5);
    /// # Ok::<(), helmdg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`prepare`](Self::prepare), and if the search is not valid, a periodic phase depends on the frequency, or a
    /// port carries more than its plane wave.
    pub fn modes(&self, search: &ModeSearch) -> Result<Modes<D>, Error> {
        modes::find(&self.planner, *search, self.tolerance)
    }

    /// Checks the problem for a search for [`modes`](Self::modes), and plans that.
    ///
    /// # Errors
    /// Those of [`modes`](Self::modes).
    pub fn plan_modes(&self, search: &ModeSearch) -> Result<Plan, Error> {
        modes::plan(&self.planner, *search, self.tolerance)
    }

    pub(crate) fn source_sets(&self) -> SourceSets {
        let sources = self.planner.problem.source_count();
        match self.separate_sources && sources > 0 {
            true => (0..sources).map(|source| source..source + 1).collect(),
            false => std::iter::once(0..sources).collect(),
        }
    }
}

impl<const D: usize> fmt::Debug for Solver<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Solver").field("problem", &self.planner.problem).field("method", &self.planner.method))
            .field("backend", &self.planner.backend())
            .field("memory_limit", &self.planner.memory_limit)
            .field("separate_sources", &self.separate_sources)
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}
