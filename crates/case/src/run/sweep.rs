//! Solves a case at each of its frequencies, and stores the results as they come.

use std::collections::BTreeMap;
use std::time::Instant;

use super::memory::MemoryLimit;
use super::options::Log;
use super::setup::Setup;
use super::{Event, Options, RunError, domain, export, problem, ranks};
use crate::case::settings::{Accuracy, Named};
use crate::case::{Case, FORMAT};
use crate::output::fields::{FieldFiles, PICTURE_BYTES};
use crate::output::store::{self, Chosen, Earlier, Step, Store, numbered};
use crate::output::{Report, csv, page};
use crate::{AnyMesh, Mesh, Method, Prepared, Solution, Solver, Statistics, Warning};

/// Unless the case decides, a run with more solves than this writes no field files.
const MOST_FIELDS: usize = 20;

impl Case {
    /// Solves the case, and tells `listener` of progress and warnings meanwhile.
    ///
    /// # Errors
    /// If the case does not fit its mesh, its files or the memory, or solving or writing fails. A tolerance that is not
    /// met is no error, but a [`Report::failure`].
    pub fn solve(&self, options: &Options, mut listener: impl FnMut(Event) + Send) -> Result<Report, RunError> {
        let (start, limit) = (Instant::now(), MemoryLimit::find(options)?);
        options.in_pool(|| {
            let mut log = Log::new(&mut listener, self.settings.sweep.values.len());
            let out = options.out.as_deref().filter(|_| options.resume || options.destination().is_some());
            let out = out.filter(|_| options.leads());
            let earlier = out.map(|out| Earlier::find(out, self, options.export_matrix)).transpose()?;
            let resumed = earlier.as_ref().filter(|_| options.resume);
            resumed.map(Earlier::check_resumable).transpose()?;
            let complete = resumed.and_then(Earlier::complete);
            if options.as_leader_finds(complete.is_some())? {
                let report = complete.unwrap_or_default();
                report.warnings.iter().for_each(|warning| log.mention(warning));
                return Ok(report);
            }
            log.begin("making the mesh");
            let method = problem::method(&self.settings.method);
            let run = Run { case: self, options, method, limit, earlier, start };
            match domain::load(&self.settings, &run.method, 0, &limit)? {
                AnyMesh::Planar(mesh) => run.sweep(mesh, &mut log),
                AnyMesh::Solid(mesh) => run.sweep(mesh, &mut log),
            }
        })
    }

    /// The title of a page about this case.
    pub(super) fn title(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

struct Run<'a> {
    case: &'a Case,
    options: &'a Options,
    method: Method,
    limit: MemoryLimit,
    earlier: Option<Earlier>,
    start: Instant,
}

impl Run<'_> {
    fn sweep<const D: usize>(&self, mesh: Mesh<D>, log: &mut Log) -> Result<Report, RunError> {
        let (settings, steps) = (&self.case.settings, self.case.settings.sweep.values.len());
        let mut setup = Setup::new(settings, self.options, mesh, self.limit, log)?;
        if self.options.out.is_some() && fields(&setup).is_some() {
            setup.reserved += PICTURE_BYTES;
        }
        let mut solver = setup.solver(&setup.problem, &self.method);
        if let Accuracy::Tolerance(tolerance) = settings.method.accuracy.value {
            solver = solver.tolerance(tolerance);
        }
        // The highest frequency shows before the first solve whether the mesh is fine enough.
        log.begin("checking the problem and ordering its unknowns");
        let highest = settings.sweep.highest();
        let prepared = setup.prepare(&mut solver, highest)?;
        setup.warn_of_plan(&prepared, highest, log);
        let plan = prepared.plan().clone();
        let mut report = Report {
            format: FORMAT,
            dimension: D,
            cells: plan.cells,
            method: self.method.family().to_string(),
            degree: plan.degree,
            unknowns: plan.unknowns,
            system_unknowns: plan.system_unknowns,
            points_per_wavelength: plan.points_per_wavelength,
            convention: settings.convention.name().to_owned(),
            estimated_memory_bytes: setup.estimated_memory(&prepared),
            ranks: ranks::reports(&plan, setup.reserved),
            ..Report::default()
        };
        if self.options.dry_run {
            self.close(&mut report, log)?;
            return Ok(report);
        }
        let mut prepared = (steps == 1).then_some(prepared);
        let mut writer = self.writer(&setup, log)?;
        let coarse_is_known = plan.warnings.iter().any(|warning| matches!(warning, Warning::Coarse { .. }));
        for index in 0..steps {
            let stored = self.earlier.as_ref().filter(|_| self.options.resume).and_then(|earlier| earlier.step(index));
            let step = match self.options.as_leader_finds(stored.is_some())? {
                true => stored.unwrap_or_default(),
                false => {
                    log.begin(&format!("solving at {}", setup.label(index)));
                    let prepared = prepared.take().map_or_else(|| setup.prepare(&mut solver, index), Ok)?;
                    let is_news = |warning: &Warning| !(coarse_is_known && matches!(warning, Warning::Coarse { .. }));
                    self.step(&setup, prepared, index, writer.as_mut(), is_news, &mut report.seconds)?
                }
            };
            step.warnings.into_iter().for_each(|warning| log.warn(warning));
            if let Some(chosen) =
                step.chosen.filter(|_| report.solves.iter().all(|it| it.unknowns <= step.solves[0].unknowns))
            {
                let solve = &step.solves[0];
                (report.cells, report.degree, report.unknowns) = (solve.cells, solve.degree, solve.unknowns);
                (report.system_unknowns, report.points_per_wavelength) =
                    (chosen.system_unknowns, chosen.points_per_wavelength);
                report.estimated_memory_bytes = chosen.memory;
                // A resumed step may have been solved on another number of ranks.
                if chosen.ranks.len() == report.ranks.len() {
                    report.ranks = chosen.ranks;
                }
            }
            report.failure = report.failure.or(step.failure);
            report.files.extend(step.files.into_iter().chain(step.solves.iter().flat_map(|solve| solve.files.clone())));
            report.solves.extend(step.solves);
            log.done += 1;
            if let Some(writer) = writer.as_mut().filter(|_| index + 1 < steps) {
                writer.refresh_tables(&report)?;
            }
        }
        drop(solver);
        let Some(writer) = writer else {
            self.close(&mut report, log)?;
            return Ok(report);
        };
        log.begin("writing the results");
        report.files.extend(writer.tables(&report)?);
        self.close(&mut report, log)?;
        writer.finish(&self.case.title(), &mut report)?;
        Ok(report)
    }

    fn writer<const D: usize>(&self, setup: &Setup<D>, log: &mut Log) -> Result<Option<Writer<D>>, RunError> {
        let Some(earlier) = self.earlier.as_ref().filter(|_| self.options.destination().is_some()) else {
            return Ok(None);
        };
        let store = Store::open(earlier, self.case)?;
        earlier.notice().filter(|_| !self.options.resume).inspect(|notice| log.mention(notice));
        let reference = setup.settings.output.reference_pressure;
        Ok(Some(Writer { store, fields: fields(setup), reference, tables_due: Instant::now() }))
    }

    /// Solves at one frequency, and stores the results.
    fn step<const D: usize>(
        &self,
        setup: &Setup<D>,
        prepared: Prepared<D>,
        index: usize,
        mut writer: Option<&mut Writer<D>>,
        is_news: impl Fn(&Warning) -> bool,
        seconds: &mut BTreeMap<String, f64>,
    ) -> Result<Step, RunError> {
        let mut step = Step { format: FORMAT, ..Step::default() };
        let names = ["matrix", "rhs"].map(|stem| numbered(stem, index, setup.settings.sweep.values.len(), "mtx"));
        let exports = self.options.export_matrix;
        if let Some(writer) = writer.as_ref().filter(|_| exports) {
            if matches!(setup.settings.method.accuracy.value, Accuracy::Degree(_)) {
                export::write(setup, &prepared, &writer.store.folder, &names)?;
            }
            step.files.extend(names.clone());
        }
        let (explain, mut times) = (|error| setup.explain_at(index, error), Statistics::default());
        for (source, solution) in prepared.solutions().map_err(explain)?.enumerate() {
            let solution: Solution<D> = solution.map_err(explain)?;
            if !self.options.leads() {
                continue;
            }
            if let Some(plan) = solution.chosen_plan().filter(|_| source == 0) {
                let (system_unknowns, memory) = (plan.system_unknowns, (plan.memory + setup.reserved) as u64);
                let (points_per_wavelength, ranks) = (plan.points_per_wavelength, ranks::reports(plan, setup.reserved));
                step.chosen = Some(Chosen { system_unknowns, points_per_wavelength, memory, ranks });
                if let Some(writer) = writer.as_ref().filter(|_| exports) {
                    let (problem, method) = (solution.problem(), solution.method());
                    // Only the leading rank is here, so this must not ask the others.
                    let mut solver = Solver::new(problem, method).separate_sources(setup.settings.separate_sources);
                    export::write(setup, &setup.prepare(&mut solver, index)?, &writer.store.folder, &names)?;
                }
            }
            let mut solve = setup.measure(&solution, index, source)?;
            let is_alone = setup.settings.sweep.values.len() * setup.solves_per_step() == 1;
            if let Some(shortfall) = solution.shortfall() {
                let text = if is_alone { shortfall.to_string() } else { format!("at {}, {shortfall}", solve.label()) };
                // The failure names the first miss, and the warnings all of them.
                step.warnings.extend((!is_alone).then(|| text.clone()));
                step.failure.get_or_insert(text);
            }
            if let Some(Writer { store, fields: Some(fields), .. }) = &mut writer {
                solve.files =
                    fields.write(&store.folder, &solution, index * setup.solves_per_step() + source, &solve.label())?;
            }
            let warnings = solution
                .warnings()
                .iter()
                .filter(|warning| is_news(warning) && !matches!(warning, Warning::Tolerance(_)));
            step.warnings.extend(warnings.map(|warning| setup.warning_text(warning, index)));
            step.warnings.dedup();
            step.solves.push(solve);
            times = *solution.statistics();
        }
        let stages = [
            ("setup", times.setup),
            ("ordering", times.ordering),
            ("factorisation", times.factorisation),
            ("solve", times.solve),
        ];
        stages.into_iter().for_each(|(stage, time)| *seconds.entry(stage.to_owned()).or_default() += time);
        writer.map_or(Ok(()), |writer| writer.store.write_step(index, &step))?;
        Ok(step)
    }

    fn close(&self, report: &mut Report, log: &mut Log) -> Result<(), RunError> {
        report.warnings = log.take_warnings();
        report.seconds.insert("total".into(), self.start.elapsed().as_secs_f64());
        report.peak_memory_bytes = self.options.peak_memory(&mut report.ranks)?;
        Ok(())
    }
}

/// The writer of field files, if the run is to have them.
fn fields<const D: usize>(setup: &Setup<D>) -> Option<FieldFiles<D>> {
    let solves = setup.settings.sweep.values.len() * setup.solves_per_step();
    setup.settings.output.fields.unwrap_or(solves <= MOST_FIELDS).then(|| FieldFiles::new(setup.settings, solves))
}

/// All that a run writes.
struct Writer<const D: usize> {
    store: Store,
    fields: Option<FieldFiles<D>>,
    reference: f64,
    tables_due: Instant,
}

impl<const D: usize> Writer<D> {
    /// Brings the tables of an unfinished run up to date, in at most a twentieth of its time.
    fn refresh_tables(&mut self, report: &Report) -> Result<(), RunError> {
        let start = Instant::now();
        if start >= self.tables_due {
            self.tables(report)?;
            self.tables_due = start + 20 * start.elapsed();
        }
        Ok(())
    }

    /// Writes the tables that have rows, and returns their names.
    fn tables(&self, report: &Report) -> Result<Vec<String>, RunError> {
        let (folder, mut names) = (&self.store.folder, Vec::new());
        if report.solves.iter().any(|solve| !solve.probes.is_empty()) {
            folder.write(store::PROBES, |out| csv::probes(out, &report.solves, self.reference))?;
            names.push(store::PROBES.to_owned());
        }
        if report.solves.iter().any(|solve| !solve.far_field.is_empty()) {
            folder.write(store::FAR_FIELD, |out| csv::far_field(out, &report.solves, self.reference))?;
            names.push(store::FAR_FIELD.to_owned());
        }
        Ok(names)
    }

    fn finish(self, title: &str, report: &mut Report) -> Result<(), RunError> {
        let (store, reference) = (self.store, self.reference);
        report.files.extend([store::PAGE, store::RESOLVED, store::RESULT].map(String::from));
        report.fingerprint = Some(store.fingerprint.clone());
        let folder = &store.folder;
        folder.write_bytes(store::PAGE, page::solve(title, report, &store.resolved, reference, folder.path())?)?;
        folder.write_json(store::RESULT, report)?;
        folder.write_bytes(store::RESOLVED, &store.resolved)?;
        store.commit(&report.files)
    }
}
