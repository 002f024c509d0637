//! The plans of the frequencies that are left to do: one by one, or from an interpolated sweep.

use helmdg_engine::{Prepared, Solver, Sweep};

use super::log::Log;
use super::setup::Setup;
use crate::error::RunError;

pub(super) struct StepPlans<const D: usize> {
    pending: Vec<usize>,
    done: usize,
    source: PlanSource<D>,
}

enum PlanSource<const D: usize> {
    /// With the plan of the first step, if that is made already.
    Plain(Box<Solver<D>>, Option<Box<Prepared<D>>>),
    Interpolated(Box<Sweep<D>>),
}

impl<const D: usize> StepPlans<D> {
    pub fn new(
        setup: &Setup<D>,
        solver: Solver<D>,
        first: Option<Prepared<D>>,
        pending: Vec<usize>,
    ) -> Result<Self, RunError> {
        let Some(sweep) = setup.settings.sweep else {
            return Ok(Self { pending, done: 0, source: PlanSource::Plain(Box::new(solver), first.map(Box::new)) });
        };
        let omegas: Vec<f64> = pending.iter().map(|&step| setup.settings.frequencies.omega(step)).collect();
        let sweep = Sweep::new(solver, &omegas, sweep.tolerance).map_err(|error| setup.explain(error))?;
        Ok(Self { pending, done: 0, source: PlanSource::Interpolated(Box::new(sweep)) })
    }

    /// The next step, and its plan.
    pub fn next(&mut self, setup: &Setup<D>, log: &mut Log) -> Option<Result<(usize, Prepared<D>), RunError>> {
        let in_turn = *self.pending.get(self.done)?;
        self.done += 1;
        let (step, prepared) = match &mut self.source {
            PlanSource::Plain(solver, first) => {
                (in_turn, first.take().map_or_else(|| setup.prepare(solver, in_turn), |first| Ok(*first)))
            }
            PlanSource::Interpolated(sweep) => {
                log.begin("interpolating the sweep");
                let (place, prepared) = sweep.next()?;
                (self.pending[place], setup.checked(prepared, self.pending[place]))
            }
        };
        log.begin(&format!("solving at {}", setup.label(step)));
        Some(prepared.map(|prepared| (step, prepared)))
    }
}
