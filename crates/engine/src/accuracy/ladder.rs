//! The meshes and solvers that a search climbs through, kept from one frequency to the next.

use super::Setting;
use super::geometry::{self, Facet};
use crate::{Error, Prepared, Solver};
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Method, Problem, Scheme};
use helmdg_mesh::Mesh;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An estimate takes three settings, and neighbouring frequencies share them or differ by one.
const SOLVERS_KEPT: usize = 5;
/// For each solution, the earlier fields and the best result so far are about this many times the size of its field.
const FIELDS_HELD: f64 = 6.0;
/// The orderings that are kept, and the estimate.
const BYTES_PER_CELL: f64 = 600.0;

/// One problem on its mesh and the refinements of that, at any degree.
pub(crate) struct Ladder<const D: usize> {
    /// Has the user's choices, and never solves.
    template: Solver<D>,
    pub(super) memory_limit: usize,
    pub(super) facets: Vec<Facet>,
    /// The scheme of degree 1 on each level that has been reached.
    levels: Mutex<Vec<Arc<Scheme<D>>>>,
    /// The one used last is at the end.
    solvers: Mutex<Vec<(Setting, Solver<D>)>>,
}

impl<const D: usize> Ladder<D> {
    pub fn new(solver: &Solver<D>) -> Result<Self, Error> {
        let (lowest, memory_limit) = (solver.method.clone().with_degree(1), solver.memory_limit);
        let problem = solver.problem.clone().uncap_layer();
        Solver::<D>::check_size(solver.problem.mesh().cell_count(), &lowest, memory_limit)?;
        let scheme = Scheme::new(&problem, &lowest)?;
        Ok(Self {
            template: solver.sibling(&problem, &lowest),
            memory_limit,
            // Data that follow from an exact solution suit the mesh as it is drawn.
            facets: if solver.problem.has_exact() { Vec::new() } else { geometry::facets(&scheme) },
            levels: Mutex::new(vec![Arc::new(scheme)]),
            solvers: Mutex::default(),
        })
    }

    pub(super) fn problem(&self) -> &Problem<D> {
        &self.template.problem
    }

    pub(super) fn method(&self) -> &Method {
        &self.template.method
    }

    fn cells(&self, level: usize) -> f64 {
        self.problem().mesh().cell_count() as f64 * 2f64.powi((D * level) as i32)
    }

    /// The number of coefficients of u: a measure of work that needs no mesh.
    pub(super) fn size(&self, setting: Setting) -> f64 {
        self.cells(setting.level) * polynomial_count(D, setting.degree) as f64
    }

    pub(super) fn level(&self, level: usize) -> Result<Arc<Scheme<D>>, Error> {
        Solver::<D>::check_size(self.cells(level) as usize, self.method(), self.memory_limit)?;
        let mut levels = lock(&self.levels);
        while levels.len() <= level {
            let finer: Mesh<D> = levels[levels.len() - 1].problem().mesh().refined()?;
            levels.push(Arc::new(Scheme::new(&self.problem().clone().with_mesh(finer), self.method())?));
        }
        Ok(levels[level].clone())
    }

    /// Plans a solve, with room for the search to hold on to this many solutions.
    pub(super) fn prepare(&self, setting: Setting, omega: f64, solutions: usize) -> Result<Prepared<D>, Error> {
        let (method, cells) = (self.method().clone().with_degree(setting.degree), self.cells(setting.level));
        let held = (16.0 * FIELDS_HELD * solutions as f64 * self.size(setting) + BYTES_PER_CELL * cells) as usize;
        let limit = self.memory_limit.saturating_sub(held);
        let with_held = |error| match error {
            Error::TooLarge { needed, .. } => {
                Error::TooLarge { needed: needed.saturating_add(held), limit: self.memory_limit }
            }
            other => other,
        };
        Solver::<D>::check_size(cells as usize, &method, limit).map_err(with_held)?;
        let (level, mut solvers) = (self.level(setting.level)?, lock(&self.solvers));
        let known = solvers.iter().position(|(other, _)| *other == setting).map(|at| solvers.remove(at).1);
        let mut solver = known.unwrap_or_else(|| self.template.sibling(level.problem(), &method)).memory_limit(limit);
        let mut prepared = solver.prepare(omega).map_err(with_held)?;
        prepared.plan.memory += held;
        prepared.plan.ranks.iter_mut().for_each(|rank| rank.memory += held);
        if solvers.len() == SOLVERS_KEPT {
            solvers.remove(0);
        }
        solvers.push((setting, solver));
        Ok(prepared)
    }
}

/// A panic in a user's function leaves these lists valid.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
