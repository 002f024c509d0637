//! From the plan of a solve to its solutions.

use crate::accuracy::Search;
use crate::distributed::{AnyFactor, Division};
use crate::plan::dispersion_error;
use crate::{Error, Plan, Solution, Statistics, Warning};
use helmdg_ldg_forms::{CellBlocks, Discretisation, Load, Recovery, Resolution};
use helmdg_solvers::distributed::DistributedFactor;
use helmdg_solvers::{Analysis, Blocks, Factor, Options};
use num_complex::Complex64;
use sprs::CsMat;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;
use std::{fmt, vec};

/// Separate sources are solved this many at a time: enough for matrix products, and few enough for memory.
pub(crate) const BATCH: usize = 16;

/// A problem at one frequency, checked and ordered but not yet factorised.
pub struct Prepared<const D: usize> {
    pub(crate) equations: Arc<Discretisation<D>>,
    pub(crate) analysis: Arc<Analysis>,
    pub(crate) options: Options,
    pub(crate) division: Option<Division>,
    /// The sources of each solution.
    pub(crate) source_sets: Vec<Range<usize>>,
    pub(crate) resolution: Resolution,
    pub(crate) plan: Plan,
    pub(crate) statistics: Statistics,
    pub(crate) search: Option<Box<Search<D>>>,
}

/// The iterator of [`Prepared::solutions`]. It ends after an error.
#[must_use]
pub struct Solutions<const D: usize> {
    ready: vec::IntoIter<Solution<D>>,
    /// None once the last batch is solved, so that its solutions are used without the factor's memory.
    pending: Option<Pending<D>>,
}

/// The batches of sources that are still to be solved.
struct Pending<const D: usize> {
    prepared: Prepared<D>,
    factor: AnyFactor<Cells<D>>,
    /// The first set of sources in the next batch.
    next: usize,
    /// That batch's right-hand sides, if they have been made.
    loaded: Option<RightHandSides<D>>,
}

struct Cells<const D: usize>(CellBlocks<D>);

impl<const D: usize> Blocks for Cells<D> {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        self.0.fill(element, block);
    }
}

impl<const D: usize> Prepared<D> {
    /// The size of the solve, and the warnings so far.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Whether a point lies in the perfectly matched layer, where the field is not physical.
    pub fn layer_contains(&self, point: [f64; D]) -> bool {
        self.equations.scheme().layer_contains(point)
    }

    /// Checks, before the solve, that there will be a [`Solution::far_field`].
    ///
    /// # Errors
    /// Unless everything that scatters has a uniform medium all round it, and at least one cell between it and the
    /// layer or the outer boundary.
    pub fn check_far_field(&self) -> Result<(), Error> {
        Ok(self.equations.check_far_field()?)
    }

    /// The paper's complex symmetric matrix, which the solve itself never forms. Its rows are those of
    /// [`Discretisation::assembled_matrix`].
    ///
    /// # Errors
    /// If a material or a wall has a value that it may not have.
    pub fn matrix(&self) -> Result<CsMat<Complex64>, Error> {
        Ok(self.equations.assembled_matrix()?)
    }

    /// About the bytes that the process holds while it makes the [`matrix`](Self::matrix) or its right-hand sides.
    pub fn matrix_memory(&self) -> usize {
        let (scheme, unknowns) = (self.equations.scheme(), self.plan.unknowns);
        let (mesh, method) = (scheme.problem().mesh(), scheme.method());
        let (cells, interior_faces) = (mesh.cell_count(), (D + 1) * mesh.cell_count() - mesh.face_count());
        let entries = if method.family().is_continuous() {
            let pairs = |dimension| helmdg_fem_core::polynomial_count(dimension, method.degree()).pow(2);
            (cells * pairs(D)).saturating_sub(interior_faces * pairs(D - 1))
        } else {
            (cells + 2 * interior_faces) * (unknowns / cells).pow(2)
        };
        let (matrix, sides) = (24 * (entries + unknowns), 16 * unknowns * self.source_sets.len());
        crate::solver::BASE_MEMORY + self.equations.memory(|_| false) + matrix.max(sides)
    }

    /// The right-hand side of [`matrix`](Self::matrix) for each solution.
    pub fn right_hand_sides(&self) -> impl Iterator<Item = Result<Vec<Complex64>, Error>> {
        self.source_sets.iter().map(|sources| Ok(self.equations.assembled_load(sources.clone())?))
    }

    /// Solves for all sources together.
    ///
    /// # Errors
    /// If a source or boundary value is not finite, the system is singular, its residual stays above 1e-5, or memory
    /// runs out.
    pub fn solve(mut self) -> Result<Solution<D>, Error> {
        if let Some(search) = self.search.take() {
            return search.run_together(self);
        }
        let all = 0..self.equations.scheme().problem().source_count();
        let rhs = self.load(&[all])?;
        let mut factor = self.factorise()?;
        Ok(self.solve_batch(&mut factor, rhs)?.swap_remove(0))
    }

    /// Factorises, and then solves as the iterator is advanced: once, or once for each separate source.
    /// With a tolerance, all sources are solved at once, at one setting.
    ///
    /// # Errors
    /// Those of [`solve`](Self::solve), which may also come from the iterator.
    pub fn solutions(mut self) -> Result<Solutions<D>, Error> {
        if let Some(search) = self.search.take() {
            return Ok(Solutions { ready: search.run(self)?.into_iter(), pending: None });
        }
        // Bad data should be found before the long wait.
        let loaded = Some(self.load_batch(0)?);
        let factor = self.factorise()?;
        Ok(Solutions { ready: Default::default(), pending: Some(Pending { prepared: self, factor, next: 0, loaded }) })
    }

    /// The batch that starts with this set of sources.
    fn load_batch(&mut self, first: usize) -> Result<RightHandSides<D>, Error> {
        let batch: Vec<_> = self.source_sets[first..].iter().take(BATCH).cloned().collect();
        self.load(&batch)
    }

    fn load(&mut self, source_sets: &[Range<usize>]) -> Result<RightHandSides<D>, Error> {
        let start = Instant::now();
        let mut values = helmdg_solvers::zeros(self.analysis.pattern().unknowns() * source_sets.len())?;
        let loads = source_sets
            .iter()
            .enumerate()
            .map(|(column, sources)| self.equations.load(sources.clone(), &mut values, column));
        let loads = loads.collect::<Result<_, _>>()?;
        self.statistics.setup += start.elapsed().as_secs_f64();
        Ok(RightHandSides { values, loads })
    }

    fn factorise(&mut self) -> Result<AnyFactor<Cells<D>>, Error> {
        let start = Instant::now();
        let is_own = |cell| self.division.as_ref().is_none_or(|division| division.distribution.owns(cell));
        let blocks = Cells(CellBlocks::new(self.equations.clone(), is_own)?);
        let made = start.elapsed().as_secs_f64();
        let factor = match &self.division {
            Some(Division { distribution, factor_limit, .. }) => {
                AnyFactor::Distributed(DistributedFactor::new(distribution.clone(), blocks, *factor_limit)?)
            }
            None => AnyFactor::Local(Factor::new(self.analysis.clone(), blocks, self.options)?),
        };
        self.statistics.setup += made;
        self.statistics.factorisation = start.elapsed().as_secs_f64() - made;
        Ok(factor)
    }

    fn solve_batch(
        &mut self,
        factor: &mut AnyFactor<Cells<D>>,
        rhs: RightHandSides<D>,
    ) -> Result<Vec<Solution<D>>, Error> {
        let start = Instant::now();
        let solved = factor.solve(&rhs.values, rhs.loads.len())?;
        drop(rhs.values);
        self.statistics.solve += start.elapsed().as_secs_f64();
        (self.statistics.steps, self.statistics.single_precision) = (solved.steps, factor.is_single_precision());
        let (x, mut resonance) = (Arc::new(solved.x), None);
        let mut solutions = Vec::new();
        for (column, (load, residual)) in rhs.loads.into_iter().zip(solved.residuals).enumerate() {
            let recovery = Recovery::new(self.equations.clone(), load, x.clone(), column);
            if column == 0 && self.resolution.closed {
                resonance = self.resonance(factor, &recovery)?;
            }
            let poor = (residual > 1e-8).then_some(Warning::Residual(residual));
            let warnings = self.plan.warnings.iter().cloned().chain(poor).chain(resonance.clone()).collect();
            solutions.push(Solution::new(recovery, residual, warnings, self.statistics));
        }
        Ok(solutions)
    }

    fn resonance(&self, factor: &mut AnyFactor<Cells<D>>, recovery: &Recovery<D>) -> Result<Option<Warning>, Error> {
        let distance = recovery.resonance_distance(|rhs| factor.solve(rhs, 1).map(|solved| solved.x))?;
        let uncertainty =
            10.0 * dispersion_error(self.equations.scheme().method().degree(), self.resolution.typical_kh);
        Ok((distance < uncertainty.clamp(1e-5, 0.05)).then_some(Warning::Resonance { distance }))
    }
}

struct RightHandSides<const D: usize> {
    values: Vec<Complex64>,
    loads: Vec<Load<D>>,
}

impl<const D: usize> Iterator for Solutions<D> {
    type Item = Result<Solution<D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            let Pending { mut prepared, mut factor, next, loaded } = self.pending.take()?;
            let rhs = loaded.map_or_else(|| prepared.load_batch(next), Ok);
            match rhs.and_then(|rhs| prepared.solve_batch(&mut factor, rhs)) {
                Ok(solutions) => self.ready = solutions.into_iter(),
                Err(error) => return Some(Err(error)),
            }
            if next + BATCH < prepared.source_sets.len() {
                self.pending = Some(Pending { prepared, factor, next: next + BATCH, loaded: None });
            }
        }
        self.ready.next().map(Ok)
    }
}

impl<const D: usize> std::iter::FusedIterator for Solutions<D> {}

impl<const D: usize> fmt::Debug for Solutions<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pending = self.pending.as_ref().map_or(0, |pending| pending.prepared.source_sets.len() - pending.next);
        formatter.debug_struct("Solutions").field("left", &(self.ready.len() + pending)).finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for Prepared<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Prepared").field("omega", &self.equations.omega()).field("plan", &self.plan))
            .finish_non_exhaustive()
    }
}
