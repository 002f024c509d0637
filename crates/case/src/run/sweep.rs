//! Solves a case at each of its frequencies, and stores the results as they come.

use std::collections::BTreeMap;
use std::time::Instant;

use helmdg_engine::{Prepared, Warning};
use helmdg_mesh::{AnyMesh, Mesh};

use super::log::{Listener, Log};
use super::meshing::{MeshImport, import};
use super::plans::StepPlans;
use super::setup::Setup;
use super::step::StepRun;
use super::{ranks, roles};
use crate::error::RunError;
use crate::format::FORMAT;
use crate::memory::MemoryLimit;
use crate::options::Options;
use crate::report::Report;
use crate::sections::geometry::AXES;
use crate::sections::revolution::along;
use crate::settings::Settings;
use crate::store::{Earlier, Store, StoredStep};

/// A plain sweep of so many frequencies gets a hint.
const LONG_SWEEP: usize = 40;

pub(crate) fn sweep(settings: &Settings, options: &Options, listener: Listener) -> Result<Report, RunError> {
    let start = Instant::now();
    let limit = options.memory_limit()?;
    options.in_pool(|| {
        let mut log = Log::new(listener, settings.frequencies.count());
        log.begin("making the mesh");
        let MeshImport { mesh, msh } = import(settings, options, &limit)?;
        let uses_folder = options.leads() && (options.resume || options.destination().is_some());
        let out = options.out.as_deref().filter(|_| uses_folder);
        let earlier = out.map(|out| Earlier::find(out, settings, msh, options.export_matrix)).transpose()?;
        let run = SweepRun { settings, options, limit, earlier, start };
        run.resumed().map(Earlier::check_resumable).transpose()?;
        let complete = run.resumed().and_then(Earlier::complete);
        if options.as_leader_finds(complete.is_some())? {
            let report = complete.unwrap_or_default();
            report.warnings.iter().for_each(|warning| log.mention(warning));
            return Ok(report);
        }
        match settings.mesh.load(mesh, &settings.method.method(), 0, &limit)? {
            AnyMesh::Planar(mesh) => run.on_mesh(mesh, &mut log),
            AnyMesh::Solid(mesh) => run.on_mesh(mesh, &mut log),
        }
    })
}

struct SweepRun<'a> {
    settings: &'a Settings,
    options: &'a Options,
    limit: MemoryLimit,
    earlier: Option<Earlier<'a>>,
    start: Instant,
}

impl<'a> SweepRun<'a> {
    fn resumed(&self) -> Option<&Earlier<'a>> {
        self.earlier.as_ref().filter(|_| self.options.resume)
    }

    fn on_mesh<const D: usize>(&self, mesh: Mesh<D>, log: &mut Log) -> Result<Report, RunError> {
        let settings = self.settings;
        let mut setup = Setup::new(settings, self.options, mesh, self.limit, log)?;
        if self.options.out.is_some() {
            setup.reserved += setup.gauges.iter().map(|gauge| gauge.writing_bytes()).sum::<usize>();
        }
        let mut solver = setup.solver(&setup.problem, &settings.method.method());
        if let Some(tolerance) = settings.method.tolerance() {
            solver = setup.gauges.iter().fold(solver.tolerance(tolerance), |solver, gauge| gauge.control(solver));
        }
        // The highest frequency shows before the first solve whether the mesh is fine enough.
        log.begin("checking the problem and ordering its unknowns");
        let highest = settings.frequencies.highest();
        let prepared = setup.prepare(&mut solver, highest)?;
        setup.warn_of_plan(&prepared, highest, log);
        let mut report = planned_report(&setup, &prepared);
        report.roles =
            roles::roles(settings, &setup.problem, &prepared).map_err(|error| setup.explain(error.into()))?;
        let steps = settings.frequencies.count();
        if steps >= LONG_SWEEP && settings.sweep.is_none() {
            log.hint(&format!(
                "each of the {steps} frequencies is factorised; add [sweep] with tolerance = 1e-4 to interpolate them from a \
                 few, which is often many times as fast"
            ));
        }
        if self.options.dry_run {
            self.close(&mut report, log)?;
            return Ok(report);
        }

        let coarse_is_known = prepared.plan().warnings.iter().any(|warning| matches!(warning, Warning::Coarse { .. }));
        let mut store = self.open_store(log)?;
        // Steps may end out of turn, but enter the report in their order.
        let mut finished = self.stored_steps()?;
        let pending = (0..steps).filter(|index| !finished.contains_key(index)).collect();
        let mut plans = StepPlans::new(&setup, solver, (steps == 1).then_some(prepared), pending)?;
        log.done = finished.len();
        for turn in 0..steps {
            while !finished.contains_key(&turn) {
                let Some((index, prepared)) = plans.next(&setup, log).transpose()? else { break };
                if settings.sweep.is_some() {
                    report.estimated_memory_bytes =
                        report.estimated_memory_bytes.max(setup.estimated_memory(&prepared));
                }
                let run = StepRun { setup: &setup, store: store.as_ref(), index, coarse_is_known };
                finished.insert(index, run.solve(prepared, &mut report.seconds)?);
                log.done += 1;
            }
            add_step(&mut report, finished.remove(&turn).unwrap_or_default(), log);
            if let Some(store) = store.as_mut().filter(|_| turn + 1 < steps) {
                store.refresh_tables(&report)?;
            }
        }
        drop(plans);

        if let Some(store) = &store {
            log.begin("writing the results");
            store.write_tables(&mut report)?;
        }
        self.close(&mut report, log)?;
        store.map_or(Ok(()), |store| store.finish(&mut report))?;
        Ok(report)
    }

    /// Those that an earlier run has finished, by their index.
    fn stored_steps(&self) -> Result<BTreeMap<usize, StoredStep>, RunError> {
        let mut steps = BTreeMap::new();
        for index in 0..self.settings.frequencies.count() {
            let stored = self.resumed().and_then(|earlier| earlier.step(index));
            if self.options.as_leader_finds(stored.is_some())? {
                steps.insert(index, stored.unwrap_or_default());
            }
        }
        Ok(steps)
    }

    fn open_store(&self, log: &mut Log) -> Result<Option<Store<'a>>, RunError> {
        let Some(earlier) = self.earlier.as_ref().filter(|_| self.options.destination().is_some()) else {
            return Ok(None);
        };
        let store = Store::open(earlier)?;
        if let Some(notice) = earlier.notice().filter(|_| !self.options.resume) {
            log.mention(&notice);
        }
        Ok(Some(store))
    }

    fn close(&self, report: &mut Report, log: &mut Log) -> Result<(), RunError> {
        report.warnings = log.take_warnings();
        report.seconds.insert("total".into(), self.start.elapsed().as_secs_f64());
        report.peak_memory_bytes = ranks::peak_memory(self.options, &mut report.ranks)?;
        Ok(())
    }
}

/// The report before any solve.
fn planned_report<const D: usize>(setup: &Setup<D>, prepared: &Prepared<D>) -> Report {
    let plan = prepared.plan();
    Report {
        format: FORMAT,
        dimension: D,
        revolve: setup.problem.revolution().map(|revolution| AXES[along(revolution)].to_owned()),
        cells: plan.cells,
        method: setup.settings.method.family.to_string(),
        degree: plan.degree,
        unknowns: plan.unknowns,
        system_unknowns: plan.system_unknowns,
        points_per_wavelength: plan.points_per_wavelength,
        convention: setup.settings.convention.name().to_owned(),
        estimated_memory_bytes: setup.estimated_memory(prepared),
        ranks: ranks::reports(plan, setup.reserved),
        factorisations: Some(0),
        ..Report::default()
    }
}

fn add_step(report: &mut Report, step: StoredStep, log: &mut Log) {
    report.files.extend(step.all_files().cloned());
    step.warnings.into_iter().for_each(|warning| log.warn(warning));
    step.solve_warnings.into_iter().for_each(|warning| log.warn_of_solve(warning));
    // A step that does not say has had one, unless a tolerance made it search.
    let factorisations = step.factorisations.or(step.chosen.is_none().then_some(1));
    report.factorisations = report.factorisations.zip(factorisations).map(|(earlier, own)| earlier + own);
    // With a tolerance, the report describes the solve with the most unknowns.
    if let Some(chosen) = step.chosen
        && let Some(solve) = step.solves.first()
        && report.solves.iter().all(|earlier| earlier.unknowns <= solve.unknowns)
    {
        report.cells = solve.cells;
        report.degree = solve.degree;
        report.unknowns = solve.unknowns;
        report.system_unknowns = chosen.system_unknowns;
        report.points_per_wavelength = chosen.points_per_wavelength;
        report.estimated_memory_bytes = chosen.memory;
        // A resumed step may have been solved on another number of ranks.
        if chosen.ranks.len() == report.ranks.len() {
            report.ranks = chosen.ranks;
        }
    }
    report.failure = report.failure.take().or(step.failure);
    report.solves.extend(step.solves);
}
