//! From a problem to the plan of its solve at each frequency.

use crate::accuracy::{Ladder, Search};
use crate::distributed::Division;
use crate::plan::{rough_memory, warnings};
use crate::prepared::BATCH;
use crate::{Error, Plan, Prepared, Solution, Statistics};
use helmdg_ldg_forms::{Discretisation, Method, Problem, Scheme};
use helmdg_solvers::distributed::{Distribution, MumpsOptions};
use helmdg_solvers::{Analysis, Options, Pattern, Strategy};
use std::fmt;
use std::sync::Arc;
use std::time::Instant;

/// What the program and its threads hold before any solve.
pub(crate) const BASE_MEMORY: usize = 12 << 20;

/// Solves a problem at the angular frequency `omega`, which is the wave number k where the speed is 1.
///
/// # Errors
/// Those of [`Solver::prepare`] and [`Prepared::solve`].
pub fn solve<const D: usize>(problem: &Problem<D>, omega: f64, method: &Method) -> Result<Solution<D>, Error> {
    Solver::new(problem, method).prepare(omega)?.solve()
}

/// What factorises the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Backend {
    /// The built-in multifrontal LDLᵀ. Where it saves time or memory, the factor is in single precision and is refined
    /// to double.
    #[default]
    Ldlt,
    /// faer's general sparse LU: a cross-check, which is far slower and larger.
    Lu,
    /// MUMPS over MPI, in a build with the feature `mumps` and inside [`Ranks::run`](crate::Ranks::run). All ranks must
    /// make the same calls, and all get the same solutions. The memory limit is then that of one rank.
    Mumps(MumpsOptions),
}

/// Solves one problem with one method at any number of frequencies, which share an ordering of the unknowns.
///
/// ```
/// use helmdg::{Mesh, Method, Problem, Solver, Source};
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
    pub(crate) problem: Problem<D>,
    pub(crate) method: Method,
    backend: Backend,
    pub(crate) memory_limit: usize,
    separate_sources: bool,
    tolerance: Option<f64>,
    ladder: Option<Arc<Ladder<D>>>,
    scheme: Option<Arc<Scheme<D>>>,
    /// With the sizes of the groups that it was made for, which penalties may change with the frequency.
    analysis: Option<(Vec<u8>, Arc<Analysis>)>,
    distribution: Option<Arc<Distribution>>,
}

impl<const D: usize> Solver<D> {
    /// Nothing is checked or computed yet.
    pub fn new(problem: &Problem<D>, method: &Method) -> Self {
        let (problem, method, backend) = (problem.clone(), method.clone(), Backend::default());
        Self {
            problem,
            method,
            backend,
            memory_limit: usize::MAX,
            separate_sources: false,
            tolerance: None,
            ladder: None,
            scheme: None,
            analysis: None,
            distribution: None,
        }
    }

    /// Chooses the back end.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, distribution: None, ladder: None, ..self }
    }

    /// Refuses a solve whose estimated peak is above this many bytes, before the memory is taken. By default there
    /// is no limit.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ladder: None, ..self }
    }

    /// Gives one solution for each source, from one factorisation. Boundary values are in each of them.
    pub fn separate_sources(self, separate_sources: bool) -> Self {
        Self { separate_sources, ladder: None, ..self }
    }

    /// Chooses the degree at each frequency, and refines the mesh when degrees run out, until the relative L2 error is
    /// below `tolerance`. The method's own degree is ignored. Set a [`memory_limit`](Self::memory_limit) too.
    ///
    /// A tolerance that is out of reach is no error: the best solution is returned, with a [`Solution::shortfall`].
    ///
    /// ```
    /// use helmdg::{Mesh, Method, PlaneWave, Problem, Solver};
    ///
    /// let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [8, 8])?).exact(PlaneWave::new(30.0, [3.0, 4.0])?);
    /// let solution = Solver::new(&problem, &Method::default()).tolerance(1e-6).prepare(30.0)?.solve()?;
    /// assert!(solution.shortfall().is_none() && solution.errors()?.relative().l2 < 1e-6);
    /// println!("degree {}, error {:?}", solution.method().degree(), solution.estimated_error());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// A solver with the same choices, but without a tolerance.
    pub(crate) fn sibling(&self, problem: &Problem<D>, method: &Method) -> Self {
        Self::new(problem, method).backend(self.backend).separate_sources(self.separate_sources)
    }

    /// Refuses a mesh of this many cells if its solve is sure to need more than `limit` bytes. No mesh is needed.
    ///
    /// # Errors
    /// [`Error::TooLarge`].
    pub fn check_size(cells: usize, method: &Method, limit: usize) -> Result<(), Error> {
        let (least, needed) =
            rough_memory(D, cells, &method.clone().with_degree(method.degree().clamp(1, Method::highest_degree(D))));
        if least > limit { Err(Error::TooLarge { needed, limit }) } else { Ok(()) }
    }

    /// Checks the problem at one angular frequency, and plans its solve.
    ///
    /// # Errors
    /// If `omega`, the problem, the method or the tolerance is not valid, or the solve would not fit the memory limit.
    pub fn prepare(&mut self, omega: f64) -> Result<Prepared<D>, Error> {
        let sources = self.problem.source_count();
        let source_sets: Vec<_> = match self.separate_sources && sources > 0 {
            true => (0..sources).map(|source| source..source + 1).collect(),
            false => std::iter::once(0..sources).collect(),
        };
        if let Some(tolerance) = self.tolerance {
            let ladder = self.ladder.take().map_or_else(|| Ladder::new(self).map(Arc::new), Ok)?;
            return Search::start(self.ladder.insert(ladder).clone(), tolerance, omega, source_sets);
        }
        let start = Instant::now();
        let scheme = match &self.scheme {
            Some(scheme) => scheme.clone(),
            None => {
                Self::check_size(self.problem.mesh().cell_count(), &self.method, self.memory_limit)?;
                self.scheme.insert(Arc::new(Scheme::new(&self.problem, &self.method)?)).clone()
            }
        };
        let equations = Arc::new(Discretisation::new(scheme, omega)?);
        let setup = start.elapsed().as_secs_f64();
        let (analysis, resolution) = rayon::join(|| self.analyse(&equations), || equations.resolution());
        let analysis = analysis?;
        let (held, columns) = (BASE_MEMORY + equations.memory(|_| true), source_sets.len().min(BATCH));
        let memory = |strategy| held + analysis.memory(strategy, columns);
        let division = match self.backend {
            Backend::Mumps(options) => {
                Some(Division::new(&equations, &analysis, options, &mut self.distribution, columns, self.memory_limit)?)
            }
            _ => None,
        };
        let ranks = division.as_ref().map_or(Vec::new(), |division| division.ranks.clone());
        let strategy = match self.backend {
            Backend::Lu => Strategy::Lu,
            _ if single_precision_pays(&analysis, source_sets.len()) || memory(Strategy::Ldlt) > self.memory_limit => {
                Strategy::MixedLdlt
            }
            _ => Strategy::Ldlt,
        };
        let plan = Plan {
            degree: self.method.degree(),
            cells: self.problem.mesh().cell_count(),
            unknowns: equations.scheme().unknowns(),
            system_unknowns: analysis.shared_unknowns(),
            points_per_wavelength: resolution.points_per_wavelength,
            memory: ranks.iter().map(|rank| rank.memory).max().unwrap_or_else(|| memory(strategy)),
            ranks,
            warnings: warnings(&equations, &resolution)?,
        };
        if division.is_none() && plan.memory > self.memory_limit {
            return Err(Error::TooLarge { needed: plan.memory, limit: self.memory_limit });
        }
        // Without a limit, a fallback to LU could still take eight times what was planned.
        let fallback_limit = self.memory_limit.min(plan.memory.saturating_mul(3).saturating_add(2 << 30));
        let options = Options::default().strategy(strategy).memory_limit(fallback_limit.saturating_sub(held));
        let ordering = start.elapsed().as_secs_f64() - setup;
        let statistics = Statistics { setup, ordering, flops: analysis.flops(), ..Statistics::default() };
        Ok(Prepared { equations, analysis, options, division, source_sets, resolution, plan, statistics, search: None })
    }

    fn analyse(&mut self, equations: &Discretisation<D>) -> Result<Arc<Analysis>, Error> {
        let sizes: Vec<u8> = equations.group_sizes().map(|size| size as u8).collect();
        if let Some((_, analysis)) = self.analysis.as_ref().filter(|(known, _)| *known == sizes) {
            return Ok(analysis.clone());
        }
        let (mesh, mut pattern) = (self.problem.mesh(), Pattern::new(equations.group_sizes()));
        for cell in 0..mesh.cell_count() {
            let centre = mesh.cell_centre(cell);
            pattern.add_element(
                equations.cell_groups(cell),
                Some(std::array::from_fn(|i| if i < D { centre[i] } else { 0.0 })),
            );
        }
        Ok(self.analysis.insert((sizes, Arc::new(Analysis::new(pattern)?))).1.clone())
    }
}

/// Single precision halves the factorisation, and adds about two steps of refinement to each solution.
fn single_precision_pays(analysis: &Analysis, solutions: usize) -> bool {
    analysis.flops() > 4e9 && analysis.flops() > 2e4 * (analysis.pattern().unknowns() * solutions) as f64
}

impl<const D: usize> fmt::Debug for Solver<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Solver").field("problem", &self.problem).field("method", &self.method))
            .field("backend", &self.backend)
            .field("memory_limit", &self.memory_limit)
            .field("separate_sources", &self.separate_sources)
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}
