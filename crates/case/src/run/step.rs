//! Solves at one frequency of a sweep, and stores the results.

use std::collections::BTreeMap;

use helmdg_engine::{Plan, Prepared, Solution, Solver, Statistics, Warning};

use super::batches::ReadSolutions;
use super::ranks;
use super::setup::Setup;
use crate::error::RunError;
use crate::folder::Folder;
use crate::format::FORMAT;
use crate::outputs::matrix::MatrixFiles;
use crate::outputs::{SolveReport, SolveWarning};
use crate::store::{ChosenSetting, Store, StoredStep};

pub(super) struct StepRun<'a, const D: usize> {
    pub setup: &'a Setup<'a, D>,
    pub store: Option<&'a Store<'a>>,
    /// Of the frequency.
    pub index: usize,
    /// Whether the user has been told already that the mesh is coarse.
    pub coarse_is_known: bool,
}

impl<const D: usize> StepRun<'_, D> {
    /// Adds the time of each stage to `seconds`.
    pub fn solve(&self, prepared: Prepared<D>, seconds: &mut BTreeMap<String, f64>) -> Result<StoredStep, RunError> {
        let setup = self.setup;
        let mut step = StoredStep { format: FORMAT, ..StoredStep::default() };
        if let Some(folder) = self.export_folder() {
            let files = self.matrix_files();
            // With a tolerance, the matrix is known only after the solve.
            if setup.settings.method.tolerance().is_none() {
                setup.export(&prepared, folder, &files)?;
            }
            step.files.extend([files.matrix, files.right_hand_sides]);
        }
        let explain = |error| setup.explain_at(self.index, error);
        let mut times = Statistics::default();
        let gauges = if setup.options.leads() { &setup.gauges[..] } else { &[] };
        for (source, read) in ReadSolutions::new(prepared.solutions().map_err(explain)?, gauges, seconds).enumerate() {
            let read = read.map_err(explain)?;
            let solution = &read.solution;
            if !setup.options.leads() {
                continue;
            }
            if let Some(plan) = solution.chosen_plan().filter(|_| source == 0) {
                step.chosen = Some(self.chosen_setting(plan));
                self.export_chosen(solution)?;
            }
            let (mut solve, doubts) = setup.measure(&read, self.index, source)?;
            if let Some(store) = self.store {
                let index = self.index * setup.solves_per_step() + source;
                setup
                    .gauges
                    .iter()
                    .try_for_each(|gauge| gauge.write_files(&store.folder, solution, index, &mut solve))?;
            }
            self.add_warnings(&mut step, solution, &solve);
            step.solve_warnings.extend(doubts);
            step.solves.push(solve);
            times = *solution.statistics();
        }
        step.factorisations = Some(times.factorisations);
        let stages = [
            ("setup", times.setup),
            ("ordering", times.ordering),
            ("factorisation", times.factorisation),
            ("solve", times.solve),
        ];
        stages.into_iter().for_each(|(stage, time)| *seconds.entry(stage.to_owned()).or_default() += time);
        self.store.map_or(Ok(()), |store| store.write_step(self.index, &step))?;
        Ok(step)
    }

    fn add_warnings(&self, step: &mut StoredStep, solution: &Solution<D>, solve: &SolveReport) {
        let setup = self.setup;
        match solution.shortfall() {
            None => {}
            Some(shortfall) if setup.is_single_solve() => step.failure = Some(shortfall.to_string()),
            // The failure names the first miss, and the warnings all of them.
            Some(shortfall) => {
                let text = format!("at {}, {shortfall}", solve.label());
                step.warnings.push(text.clone());
                step.failure.get_or_insert(text);
            }
        }
        for warning in solution.warnings() {
            let text = match warning {
                Warning::Resonance { .. } => setup.of_solve(solve, &warning.to_string()),
                Warning::Residual(_) => setup.warning_text(warning, self.index),
                Warning::Coarse { .. } if self.coarse_is_known => continue,
                Warning::Tolerance(_) => continue,
                // The others are those of the plan, which every source repeats.
                _ if SolveWarning::of(warning).is_some() || !step.solves.is_empty() => continue,
                _ => setup.warning_text(warning, self.index),
            };
            step.warnings.push(text);
        }
    }

    fn chosen_setting(&self, plan: &Plan) -> ChosenSetting {
        ChosenSetting {
            system_unknowns: plan.system_unknowns,
            points_per_wavelength: plan.points_per_wavelength,
            memory: (plan.memory + self.setup.reserved) as u64,
            ranks: ranks::reports(plan, self.setup.reserved),
        }
    }

    fn export_folder(&self) -> Option<&Folder> {
        self.store.filter(|_| self.setup.options.export_matrix).map(|store| &store.folder)
    }

    fn matrix_files(&self) -> MatrixFiles {
        MatrixFiles::new("", self.index, self.setup.settings.frequencies.count())
    }

    /// Exports the system that a tolerance led to.
    fn export_chosen(&self, solution: &Solution<D>) -> Result<(), RunError> {
        let Some(folder) = self.export_folder() else { return Ok(()) };
        // Only the leading rank is here, so this must not ask the others.
        let mut solver =
            Solver::new(solution.problem(), solution.method()).separate_sources(self.setup.settings.separate_sources);
        self.setup.export(&self.setup.prepare(&mut solver, self.index)?, folder, &self.matrix_files())
    }
}
