//! The meshes and solvers that a search climbs through, kept from one frequency to the next.

use super::setting::Setting;
use super::shape::{self, Facet};
use crate::backends::Backend;
use crate::error::Error;
use crate::single::{Planner, SourceSets, System, check_size};
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Method, Problem, Scheme};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An estimate takes three settings, and neighbouring frequencies share them or differ by one.
const PLANNERS_KEPT: usize = 5;
/// For each solution, the earlier fields and the best result so far are about this many times the size of its field.
const FIELDS_HELD: f64 = 6.0;
/// The orderings that are kept, and the estimate.
const BYTES_PER_CELL: f64 = 600.0;

/// One problem on its mesh and the refinements of that, at any degree.
///
/// No lock is held during parallel work: a thread that waits there may be handed another search on this ladder.
pub(crate) struct Ladder<const D: usize> {
    pub(super) problem: Problem<D>,
    /// At degree 1.
    pub(super) method: Method,
    backend: Backend,
    pub(super) memory_limit: usize,
    pub(super) facets: Vec<Facet>,
    /// The scheme of degree 1 on each level that has been reached.
    levels: Mutex<Vec<Arc<Scheme<D>>>>,
    /// The one used last is at the end.
    planners: Mutex<Vec<(Setting, Planner<D>)>>,
}

impl<const D: usize> Ladder<D> {
    /// With the problem and the choices of a planner.
    pub fn new(planner: &Planner<D>) -> Result<Self, Error> {
        let method = planner.method.clone().with_degree(1);
        let problem = planner.problem.clone().uncap_layer();
        check_size::<D>(problem.mesh().cell_count(), &method, planner.memory_limit)?;
        let scheme = Scheme::new(&problem, &method)?;
        Ok(Self {
            // Data that follow from an exact solution suit the mesh as it is drawn.
            facets: if problem.has_exact() { Vec::new() } else { shape::facets(&scheme) },
            problem,
            method,
            backend: planner.backend(),
            memory_limit: planner.memory_limit,
            levels: Mutex::new(vec![Arc::new(scheme)]),
            planners: Mutex::default(),
        })
    }

    fn cells(&self, level: usize) -> f64 {
        self.problem.mesh().cell_count() as f64 * 2f64.powi((D * level) as i32)
    }

    /// The number of coefficients of u: a measure of work that needs no mesh.
    pub(super) fn size(&self, setting: Setting) -> f64 {
        self.cells(setting.level) * polynomial_count(D, setting.degree) as f64
    }

    pub(super) fn level(&self, level: usize) -> Result<Arc<Scheme<D>>, Error> {
        check_size::<D>(self.cells(level) as usize, &self.method, self.memory_limit)?;
        let known = lock(&self.levels).get(level).cloned();
        if let Some(scheme) = known {
            return Ok(scheme);
        }
        let finer = self.level(level - 1)?.problem().mesh().refined()?;
        let scheme = Scheme::new(&self.problem.clone().with_mesh(finer), &self.method)?;
        let mut levels = lock(&self.levels);
        if levels.len() == level {
            levels.push(Arc::new(scheme));
        }
        Ok(levels[level].clone())
    }

    /// Plans a solve, with room for the search to hold on to its solutions.
    pub(super) fn plan(&self, setting: Setting, omega: f64, source_sets: &SourceSets) -> Result<System<D>, Error> {
        let method = self.method.clone().with_degree(setting.degree);
        let cells = self.cells(setting.level);
        let fields = 16.0 * FIELDS_HELD * source_sets.len() as f64 * self.size(setting);
        let held = (fields + BYTES_PER_CELL * cells) as usize;
        let limit = self.memory_limit.saturating_sub(held);
        let with_held = |error: Error| error.beside(held);
        check_size::<D>(cells as usize, &method, limit).map_err(with_held)?;
        let level = self.level(setting.level)?;
        let mut planner = self.take(setting).unwrap_or_else(|| Planner::new(level.problem(), &method, self.backend));
        planner.memory_limit = limit;
        let mut system = planner.plan(omega, source_sets.clone()).map_err(with_held)?;
        self.keep(setting, planner);
        // A revolved solution has a field for each harmonic.
        system.plan.hold(held + fields as usize * (system.parts_per_solution() - 1));
        if system.plan.memory > self.memory_limit {
            return Err(Error::TooLarge { needed: system.plan.memory, limit: self.memory_limit });
        }
        Ok(system)
    }

    fn take(&self, setting: Setting) -> Option<Planner<D>> {
        let mut planners = lock(&self.planners);
        let index = planners.iter().position(|(other, _)| *other == setting)?;
        let (_, planner) = planners.remove(index);
        Some(planner)
    }

    fn keep(&self, setting: Setting, planner: Planner<D>) {
        let mut planners = lock(&self.planners);
        if planners.len() == PLANNERS_KEPT {
            planners.remove(0);
        }
        planners.push((setting, planner));
    }
}

/// A panic in a user's function leaves these lists valid.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
