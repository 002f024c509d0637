//! A case on its mesh: what `solve` and `converge` share.

use std::sync::Arc;

use helmdg_engine::{Error, Prepared, Solver, Warning, radiation_memory};
use helmdg_ldg_forms::{FormError, Method, Problem};
use helmdg_mesh::Mesh;

use super::batches::ReadSolution;
use super::log::Log;
use super::{explain, warnings};
use crate::error::RunError;
use crate::folder::Folder;
use crate::memory::MemoryLimit;
use crate::options::Options;
use crate::outputs::matrix::MatrixFiles;
use crate::outputs::{Gauge, Site, SolveReport, SolveWarning};
use crate::sections::materials::MaterialFormulas;
use crate::sections::mesh::COARSER;
use crate::sections::source_list::SourceList;
use crate::sections::space::MeshSpace;
use crate::settings::Settings;

/// What a report takes for one value at a probe or in a direction.
const BYTES_PER_VALUE: usize = 120;
/// The rest of the report of a solve takes as much as this many values.
const OWN_VALUES: usize = 3;

pub(super) struct Setup<'a, const D: usize> {
    pub settings: &'a Settings,
    pub options: &'a Options,
    pub problem: Problem<D>,
    sources: SourceList<'a>,
    pub gauges: Vec<Box<dyn Gauge<D>>>,
    limit: MemoryLimit,
    /// The bytes that the run holds beside a solve.
    pub reserved: usize,
}

impl<'a, const D: usize> Setup<'a, D> {
    /// Reads the case's other files, and checks what refers to the mesh.
    pub fn new(
        settings: &'a Settings,
        options: &'a Options,
        mesh: Mesh<D>,
        limit: MemoryLimit,
        log: &mut Log,
    ) -> Result<Self, RunError> {
        let space = MeshSpace { mesh: &mesh, revolution: settings.mesh.revolution() };
        let sources = SourceList::load(&settings.sources, space, &mut |warning| log.warn(warning))?;
        let gauges = settings.outputs.gauges(&mut Site {
            space,
            convention: settings.convention,
            reference_pressure: settings.outputs.reference_pressure(),
            sources: &sources,
            separate_sources: settings.separate_sources,
            solves: settings.solve_count(&sources),
            warn: &mut |warning| log.warn(warning),
        })?;
        let mesh = Arc::new(mesh);
        let materials = MaterialFormulas::load(&settings.materials, &mesh, &mut |warning| log.warn(warning))?;
        let problem = settings.problem(mesh, &materials, &sources)?;

        let values = OWN_VALUES + gauges.iter().map(|gauge| gauge.values()).sum::<usize>();
        let report_bytes = settings.solve_count(&sources) as f64 * values as f64 * BYTES_PER_VALUE as f64;
        let remedy = "use fewer frequencies, sources, probes or directions in one run";
        limit.admit("the table of results", report_bytes, remedy)?;
        let grid_bytes: usize = materials.iter().map(|material| material.grid_bytes).sum();
        let targets = gauges.iter().map(|gauge| gauge.radiation_targets()).sum();
        let radiation_bytes = radiation_memory(&problem, settings.solves_per_step(&sources), targets);
        let reserved = grid_bytes + report_bytes as usize + radiation_bytes;

        warnings::doubts(settings, D)
            .into_iter()
            .chain(warnings::undriven(settings))
            .for_each(|warning| log.warn(warning));
        Ok(Self { settings, options, problem, sources, gauges, limit, reserved })
    }

    pub fn label(&self, step: usize) -> String {
        warnings::step_label(self.settings, step)
    }

    pub fn solves_per_step(&self) -> usize {
        self.settings.solves_per_step(&self.sources)
    }

    pub fn is_single_solve(&self) -> bool {
        self.settings.solve_count(&self.sources) == 1
    }

    pub fn warning_text(&self, warning: &Warning, step: usize) -> String {
        self.sources.reword(&warnings::text(self.settings, warning, step))
    }

    /// A warning about one solve, which it names if the run has several.
    pub fn of_solve(&self, solve: &SolveReport, text: &str) -> String {
        let text = self.sources.reword(text);
        if self.is_single_solve() { text } else { format!("at {}, {text}", solve.label()) }
    }

    pub fn solver(&self, problem: &Problem<D>, method: &Method) -> Solver<D> {
        let solver = Solver::new(problem, method).backend(self.options.backend);
        solver.memory_limit(self.limit.less(self.reserved)).separate_sources(self.settings.separate_sources)
    }

    pub fn explain(&self, error: Error) -> RunError {
        match error {
            Error::TooLarge { needed, .. } => {
                let what = format!("{}: the solve", self.settings.origin.place.file());
                let remedy = self.options.ranks().map_or(COARSER, |_| "use more nodes, --out-of-core, or fewer cells");
                self.limit.refusal(what, needed as f64 + self.reserved as f64, remedy)
            }
            _ => explain::error(self.settings, &self.sources, error),
        }
    }

    /// As [`explain`](Self::explain), for an error at one frequency of a sweep.
    pub fn explain_at(&self, step: usize, error: Error) -> RunError {
        match self.explain(error) {
            RunError::Failed(message) => RunError::Failed(format!("{message} (at {})", self.label(step))),
            refusal => refusal,
        }
    }

    /// Plans the solve at one frequency, and refuses now what would be refused after it.
    pub fn prepare(&self, solver: &mut Solver<D>, step: usize) -> Result<Prepared<D>, RunError> {
        self.checked(solver.prepare(self.settings.frequencies.omega(step)), step)
    }

    /// The same for a plan that is made already.
    pub fn checked(&self, prepared: Result<Prepared<D>, Error>, step: usize) -> Result<Prepared<D>, RunError> {
        let plan = || {
            let prepared = prepared?;
            self.gauges.iter().try_for_each(|gauge| gauge.check(&prepared))?;
            // Without a solve, nothing else would evaluate the data.
            let loads = prepared.right_hand_sides().take(if self.options.dry_run { usize::MAX } else { 0 });
            let bad_value =
                loads.filter_map(Result::err).find(|error| matches!(error, Error::Problem(FormError::Value { .. })));
            bad_value.map_or(Ok(prepared), Err)
        };
        let prepared = plan().map_err(|error| self.explain_at(step, error))?;
        if self.options.export_matrix {
            self.limit.admit("--export-matrix", (prepared.matrix_memory() + self.reserved) as f64, COARSER)?;
        }
        Ok(prepared)
    }

    /// The peak of the whole process.
    pub fn estimated_memory(&self, prepared: &Prepared<D>) -> u64 {
        let export = if self.options.export_matrix { prepared.matrix_memory() } else { 0 };
        (prepared.plan().memory.max(export) + self.reserved) as u64
    }

    /// Passes on what is known before the solve.
    pub fn warn_of_plan(&self, prepared: &Prepared<D>, step: usize, log: &mut Log) {
        for warning in &prepared.plan().warnings {
            log.warn(self.warning_text(warning, step));
        }
        self.gauges.iter().filter_map(|gauge| gauge.warning(prepared)).for_each(|warning| log.warn(warning));
    }

    pub fn export(&self, prepared: &Prepared<D>, folder: &Folder, files: &MatrixFiles) -> Result<(), RunError> {
        files.write(folder, prepared, self.settings.convention, |error| self.explain(error))
    }

    /// The entry of a report for the solution of one `step` and one separate `source`, and the reasons to
    /// doubt its field and its values.
    pub fn measure(
        &self,
        ReadSolution { solution, readings }: &ReadSolution<D>,
        step: usize,
        source: usize,
    ) -> Result<(SolveReport, Vec<SolveWarning>), RunError> {
        let settings = self.settings;
        let mut report = SolveReport {
            omega: solution.omega(),
            frequency: settings.frequencies.hertz(step),
            source: (settings.separate_sources && !settings.sources.is_empty()).then_some(source),
            degree: solution.method().degree(),
            cells: solution.mesh().cell_count(),
            unknowns: solution.unknowns(),
            residual: solution.residual(),
            interpolated: settings.sweep.map(|_| solution.interpolation_error().is_some()),
            interpolation_error: settings.sweep.map(|_| solution.interpolation_error().unwrap_or_default()),
            rough_error: Some(solution.rough_error()).filter(|error| error.is_finite()),
            ..SolveReport::default()
        };
        let mut doubts: Vec<SolveWarning> = solution.warnings().iter().filter_map(SolveWarning::of).collect();
        for (gauge, readings) in self.gauges.iter().zip(readings) {
            doubts.extend(gauge.record(solution, readings, &mut report));
            doubts.extend(gauge.measure(solution, &mut report).map_err(|error| self.explain_at(step, error))?);
        }
        if report.residual.is_finite() && self.gauges.iter().all(|gauge| gauge.is_finite(&report)) {
            doubts.iter_mut().for_each(|doubt| doubt.text = self.of_solve(&report, &doubt.text));
            return Ok((report, doubts));
        }
        Err(RunError::Failed(format!("at {}, the results leave the range of numbers; scale the data", report.label())))
    }
}
