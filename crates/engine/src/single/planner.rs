//! From a problem to the plan of its solve at each frequency.

use super::memory::check_size;
use super::order_plan::OrderPlan;
use super::system::{BATCH, SourceSets, System};
use crate::backends::{Backend, BackendCache, FactorPlan, Request};
use crate::checks;
use crate::error::Error;
use crate::plan::Plan;
use crate::statistics::Statistics;
use helmdg_ldg_forms::{Discretisation, Method, Problem, Scheme};
use helmdg_solvers::distributed::Ranks;
use helmdg_solvers::{Analysis, Pattern};
use std::sync::Arc;
use std::time::Instant;

/// One problem with one method, and what its frequencies share.
pub(crate) struct Planner<const D: usize> {
    pub problem: Problem<D>,
    pub method: Method,
    pub memory_limit: usize,
    backend: Backend,
    scheme: Option<Arc<Scheme<D>>>,
    ordering: Option<KeptAnalysis>,
    backend_cache: BackendCache,
}

#[derive(Clone)]
struct KeptAnalysis {
    /// The size of each group, and then the number of groups of each cell. The frequency may change both.
    layout: Vec<u16>,
    analysis: Arc<Analysis>,
}

impl<const D: usize> Planner<D> {
    pub fn new(problem: &Problem<D>, method: &Method, backend: Backend) -> Self {
        Self {
            problem: problem.clone(),
            method: method.clone(),
            memory_limit: usize::MAX,
            backend,
            scheme: None,
            ordering: None,
            backend_cache: BackendCache::default(),
        }
    }

    /// Takes the scheme of its problem and method, where that has been made already.
    pub fn with_scheme(self, scheme: Arc<Scheme<D>>) -> Self {
        Self { scheme: Some(scheme), ..self }
    }

    /// One with the same problem and choices, for another method.
    pub fn afresh(&self, method: Method) -> Self {
        Self { memory_limit: self.memory_limit, ..Self::new(&self.problem, &method, self.backend) }
    }

    pub fn backend(&self) -> Backend {
        self.backend
    }

    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, backend_cache: BackendCache::default(), ..self }
    }

    /// Another planner of the same solves.
    pub fn twin(&self) -> Self {
        let ordering = self.ordering.clone();
        let fresh = Self::new(&self.problem, &self.method, self.backend);
        Self { memory_limit: self.memory_limit, scheme: self.scheme.clone(), ordering, ..fresh }
    }

    pub fn plan(&mut self, omega: f64, source_sets: SourceSets) -> Result<System<D>, Error> {
        let start = Instant::now();
        let discretisation = Arc::new(Discretisation::new(self.scheme()?, omega)?);
        let setup = start.elapsed().as_secs_f64();
        let (analysis, resolution) = rayon::join(|| self.analyse(&discretisation), || discretisation.resolution());
        let analysis = analysis?;
        // Phases that contradict each other are refused before the long wait.
        source_sets.iter().try_for_each(|sources| discretisation.tie_factors(sources.clone()).map(drop))?;
        let warnings = checks::before_solve(&discretisation, &resolution, &source_sets)?;
        let mut orders = OrderPlan::new(&discretisation, &source_sets);
        let held = orders.as_ref().map_or(0, OrderPlan::memory);
        let solutions = orders.as_ref().map_or(source_sets.len(), |orders| orders.columns);
        let request = Request {
            discretisation: &discretisation,
            analysis: &analysis,
            solutions,
            columns: solutions.min(BATCH),
            memory_limit: self.memory_limit.saturating_sub(held),
        };
        let factor_plan = self.backend.plan(&request, &mut self.backend_cache).map_err(|error| error.beside(held))?;
        let mut plan = Plan {
            degree: self.method.degree(),
            cells: self.problem.mesh().cell_count(),
            unknowns: discretisation.scheme().unknowns(),
            system_unknowns: factor_plan.shared_unknowns(&analysis),
            points_per_wavelength: resolution.points_per_wavelength,
            memory: factor_plan.memory(),
            ranks: factor_plan.ranks(),
            warnings,
        };
        if let Some(orders) = &mut orders {
            orders.widen(source_sets.len(), self.least_limit()?.saturating_sub(plan.memory + held));
            plan.hold(orders.memory());
        }
        let ordering = start.elapsed().as_secs_f64() - setup;
        let statistics = Statistics { setup, ordering, flops: factor_plan.flops(&analysis), ..Statistics::default() };
        Ok(System {
            discretisation,
            analysis,
            factor_plan,
            source_sets,
            phases: Vec::new(),
            orders,
            resolution,
            plan,
            statistics,
            earlier: Statistics::default(),
        })
    }

    /// Plans a factor of these equations for many solves of so many `columns`, beside `held` bytes.
    pub fn plan_factor(
        &mut self,
        discretisation: &Discretisation<D>,
        columns: usize,
        held: usize,
    ) -> Result<(Box<dyn FactorPlan<D>>, Arc<Analysis>), Error> {
        let analysis = self.analyse(discretisation)?;
        let memory_limit = self.memory_limit.saturating_sub(held);
        let request = Request { discretisation, analysis: &analysis, solutions: 100 * columns, columns, memory_limit };
        let plan = self.backend.plan(&request, &mut self.backend_cache).map_err(|error| error.beside(held))?;
        Ok((plan, analysis))
    }

    /// Ranks must make the same calls, so the one with least memory decides.
    pub fn least_limit(&self) -> Result<usize, Error> {
        let Backend::Mumps(_) = self.backend else { return Ok(self.memory_limit) };
        Ok(Ranks::current()?.gather(self.memory_limit as f64)?.into_iter().fold(f64::INFINITY, f64::min) as usize)
    }

    pub fn scheme(&mut self) -> Result<Arc<Scheme<D>>, Error> {
        if let Some(scheme) = &self.scheme {
            return Ok(scheme.clone());
        }
        check_size::<D>(self.problem.mesh().cell_count(), &self.method, self.memory_limit)?;
        Ok(self.scheme.insert(Arc::new(Scheme::new(&self.problem, &self.method)?)).clone())
    }

    fn analyse(&mut self, discretisation: &Discretisation<D>) -> Result<Arc<Analysis>, Error> {
        let mesh = self.problem.mesh();
        let group_counts = (0..mesh.cell_count()).map(|cell| discretisation.cell_groups(cell).count());
        let layout: Vec<u16> = discretisation.group_sizes().chain(group_counts).map(|count| count as u16).collect();
        if let Some(kept) = self.ordering.as_ref().filter(|kept| kept.layout == layout) {
            return Ok(kept.analysis.clone());
        }
        let mut pattern = Pattern::new(discretisation.group_sizes());
        for cell in 0..mesh.cell_count() {
            let centre = mesh.cell_centre(cell);
            let place = std::array::from_fn(|i| if i < D { centre[i] } else { 0.0 });
            pattern.add_element(discretisation.cell_groups(cell), Some(place));
        }
        let analysis = Arc::new(Analysis::new(pattern)?);
        self.ordering = Some(KeptAnalysis { layout, analysis: analysis.clone() });
        Ok(analysis)
    }
}
