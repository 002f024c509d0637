//! What the searches at all frequencies share, and the plan of each solve that they ask for.

use super::controls::Controls;
use super::setting::Setting;
use super::shape::{self, Facet};
use crate::backends::Backend;
use crate::error::Error;
use crate::single::{Planner, SourceSets, System, check_size};
use helmdg_ldg_forms::{Method, Problem, Scheme};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The reference matrices of this many solves are kept for the next.
const SCHEMES_KEPT: usize = 3;
/// For each solution, the fields that are compared and the best result so far are about this many times the size of its field.
const FIELDS_HELD: f64 = 6.0;
/// The meshes, outlooks and choices.
const BYTES_PER_CELL: f64 = 2000.0;
/// The logarithm of what a layer typically sends back, over its decay.
const OBLIQUE: f64 = 1.3;
const LEAST_DECAY: f64 = 4.0;

/// One problem, with what is asked of its solutions.
///
/// No lock is held during parallel work: a thread that waits there may be handed another search on this ladder.
pub(crate) struct Ladder<const D: usize> {
    pub(super) problem: Problem<D>,
    /// At degree 1.
    method: Method,
    backend: Backend,
    pub(super) memory_limit: usize,
    pub(super) tolerance: f64,
    /// What the settings are chosen for.
    pub(super) goal: f64,
    pub(super) controls: Controls,
    pub(super) facets: Vec<Facet>,
    /// The scheme of degree 1 on the given mesh, and on each uniform refinement that has been needed.
    levels: Mutex<Vec<Arc<Scheme<D>>>>,
    recent: Mutex<Vec<Arc<Scheme<D>>>>,
}

impl<const D: usize> Ladder<D> {
    /// With the problem and the choices of a planner.
    pub fn new(planner: &Planner<D>, tolerance: f64, controls: Controls) -> Result<Self, Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::Tolerance(tolerance));
        }
        let goal = goal(tolerance, D);
        let penalty = planner.method.penalty().clone().for_graded_meshes();
        let method = planner.method.clone().with_degree(1).with_penalty(penalty);
        let problem = planner.problem.clone().with_layer_decay(first_decay(goal));
        // All ranks must choose the same settings.
        let memory_limit = planner.least_limit()?;
        check_size::<D>(problem.mesh().cell_count(), &method, memory_limit)?;
        let scheme = Scheme::new(&problem, &method)?;
        Ok(Self {
            // Data that follow from an exact solution suit the mesh as it is drawn.
            facets: if problem.has_exact() { Vec::new() } else { shape::facets(&scheme) },
            problem,
            method,
            backend: planner.backend(),
            memory_limit,
            tolerance,
            goal,
            controls,
            levels: Mutex::new(vec![Arc::new(scheme)]),
            recent: Mutex::default(),
        })
    }

    pub(super) fn level(&self, level: usize) -> Result<Arc<Scheme<D>>, Error> {
        let known = lock(&self.levels).get(level).cloned();
        if let Some(scheme) = known {
            return Ok(scheme);
        }
        check_size::<D>(self.problem.mesh().cell_count() << (D * level), &self.method, self.memory_limit)?;
        let finer = self.level(level - 1)?.problem().mesh().refined()?;
        let scheme = Scheme::new(&self.problem.clone().with_mesh(finer), &self.method)?;
        let mut levels = lock(&self.levels);
        if levels.len() == level {
            levels.push(Arc::new(scheme));
        }
        Ok(levels[level].clone())
    }

    /// Refuses a setting with this many coefficients, before its mesh is made.
    pub(super) fn check_size(&self, size: f64, solutions: usize) -> Result<(), Error> {
        let needed = (16.0 * (FIELDS_HELD * solutions as f64 + 10.0) * size) as usize;
        if needed > self.memory_limit { Err(Error::TooLarge { needed, limit: self.memory_limit }) } else { Ok(()) }
    }

    /// The planner of a setting, whose limit leaves room for the search to hold on to this many `solutions`.
    pub(super) fn planner(&self, setting: &Setting<D>, solutions: usize) -> Result<Planner<D>, Error> {
        let method = self.method.clone().with_chosen_degrees(setting.degrees.iter().copied());
        let problem = self.problem.clone().with_mesh(setting.mesh().clone()).with_layer_decay(setting.layer_decay);
        let cells = setting.degrees.len();
        let held = Self::field_bytes(setting, solutions) + (BYTES_PER_CELL * cells as f64) as usize;
        let limit = self.memory_limit.saturating_sub(held);
        check_size::<D>(cells, &method, limit).map_err(|error| error.beside(held))?;
        let recent = lock(&self.recent).clone();
        let scheme = Arc::new(Scheme::after(&problem, &method, &recent)?);
        *lock(&self.recent) = [scheme.clone()].into_iter().chain(recent).take(SCHEMES_KEPT).collect();
        let mut planner = Planner::new(&problem, &method, self.backend).with_scheme(scheme);
        planner.memory_limit = limit;
        Ok(planner)
    }

    fn field_bytes(setting: &Setting<D>, solutions: usize) -> usize {
        (16.0 * FIELDS_HELD * solutions as f64 * setting.size()) as usize
    }

    /// Plans a solve, with that room.
    pub(super) fn plan(&self, setting: &Setting<D>, omega: f64, source_sets: &SourceSets) -> Result<System<D>, Error> {
        let mut planner = self.planner(setting, source_sets.len())?;
        let held = self.memory_limit - planner.memory_limit;
        let fields = Self::field_bytes(setting, source_sets.len());
        let mut system = planner.plan(omega, source_sets.clone()).map_err(|error| error.beside(held))?;
        // A revolved solution has a field for each harmonic.
        system.plan.hold(held + fields * (system.parts_per_solution() - 1));
        if system.plan.memory > self.memory_limit {
            return Err(Error::TooLarge { needed: system.plan.memory, limit: self.memory_limit });
        }
        Ok(system)
    }
}

/// Of two searches for nearly the same tolerance, either may end with the smaller error. So the power of ten below it is
/// taken, where that costs little: in 2D.
fn goal(tolerance: f64, dimension: usize) -> f64 {
    let decade = 10f64.powi((tolerance.log10() + 1e-9).floor() as i32);
    if dimension == 2 { decade } else { tolerance }
}

/// What a wave's logarithm must fall by in the layer, for a typical angle.
pub(super) fn first_decay(tolerance: f64) -> f64 {
    (1.0 - tolerance.max(1e-12).ln() / OBLIQUE).max(LEAST_DECAY)
}

/// A panic in a user's function leaves these lists valid.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
