//! A case on its mesh: what `solve` and `converge` share.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;
use rayon::prelude::*;

use super::domain::{self, COARSER};
use super::memory::MemoryLimit;
use super::options::Log;
use super::{Options, RunError, explain, materials, problem};
use crate::case::settings::{BoundaryKind, Coefficient, ExactSettings, ProbeSettings, Settings};
use crate::formula::Variable;
use crate::input::{Probe, ProbeTable};
use crate::output::{ErrorReport, FarFieldValue, NormReport, ProbeValue, SolveReport, frequency_label, point};
use crate::{Error, Family, FormError, Mesh, Method, Norms, Prepared, Problem, Solution, Solver, Warning};

/// What a report takes for one value at a probe or in a direction.
const BYTES_PER_VALUE: usize = 120;

pub(super) struct Setup<'a, const D: usize> {
    pub settings: &'a Settings,
    pub options: &'a Options,
    pub problem: Problem<D>,
    probes: Vec<(Probe, [f64; D])>,
    directions: Vec<[f64; D]>,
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
        let probes = match &settings.output.probes {
            ProbeSettings::List(probes) => probes.clone(),
            ProbeSettings::File(path) => {
                let table = ProbeTable::read(path, D)?;
                table.warnings.into_iter().for_each(|warning| log.warn(warning));
                table.probes
            }
        };
        let positions: Vec<_> =
            probes.iter().map(|probe| domain::probe_position(&mesh, probe)).collect::<Result<_, _>>()?;
        let directions = settings.output.far_field.as_ref().map_or(Ok(Vec::new()), domain::directions)?;
        if let Some(slice) = &settings.output.slice {
            let ((axis, position), (min, max)) = (slice.value, mesh.bounds());
            if D == 2 || !(min[axis]..=max[axis]).contains(&position) {
                let (min, max) = (point(&min), point(&max));
                return Err(slice
                    .origin
                    .error(format!("a slice must cut a 3D mesh; this one is from {min} to {max}"))
                    .into());
            }
        }
        let (media, grid_bytes) = materials::load(&settings.materials, &mesh)?;
        let problem = problem::problem(settings, mesh, &media)?;
        let mut setup = Self {
            settings,
            options,
            problem,
            probes: probes.into_iter().zip(positions).collect(),
            directions,
            limit,
            reserved: 0,
        };
        let values = settings.sweep.values.len() as f64
            * setup.solves_per_step() as f64
            * (setup.probes.len() + setup.directions.len() + 3) as f64;
        let bytes = values * BYTES_PER_VALUE as f64;
        limit.admit(
            "the table of results",
            bytes,
            "use fewer frequencies, sources, probes or directions in one run",
        )?;
        setup.reserved = grid_bytes + bytes as usize;
        doubts(settings, D).for_each(|warning| log.warn(warning));
        Ok(setup)
    }

    /// The number of solves at each frequency.
    pub fn solves_per_step(&self) -> usize {
        if self.settings.separate_sources { self.settings.sources.len().max(1) } else { 1 }
    }

    pub fn label(&self, step: usize) -> String {
        frequency_label(self.settings.sweep.omega(step), self.settings.sweep.hertz(step))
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
            _ => explain::error(self.settings, error),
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
        let mut plan = || {
            let prepared = solver.prepare(self.settings.sweep.omega(step))?;
            if !self.directions.is_empty() {
                prepared.check_far_field()?;
            }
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
        let mut in_layer = self.probes.iter().filter(|probe| prepared.layer_contains(probe.1));
        if let Some((probe, _)) = in_layer.next() {
            let others = match in_layer.count() {
                0 => String::new(),
                count => format!(", like {count} more,"),
            };
            let (at, place) = (point(&probe.at), &probe.place);
            log.warn(format!(
                "the probe at {at} ({place}){others} is in the layer (pml), where the field is not physical"
            ));
        }
    }

    pub fn warning_text(&self, warning: &Warning, step: usize) -> String {
        let text = warning.to_string();
        let is_general = matches!(warning, Warning::ThinLayer { .. } | Warning::SourceInLayer { .. });
        if is_general || self.settings.sweep.values.len() == 1 {
            text
        } else {
            format!("at {}, {text}", self.label(step))
        }
    }

    /// The entry of a report for the solution of one `step` and one separate `source`.
    pub fn measure(&self, solution: &Solution<D>, step: usize, source: usize) -> Result<SolveReport, RunError> {
        let report = self.evaluate(solution, step, source).map_err(|error| self.explain_at(step, error))?;
        let values =
            report.probes.iter().map(|probe| probe.u).chain(report.far_field.iter().map(|value| value.amplitude));
        let has_errors = report.errors.is_none_or(|errors| !errors.absolute.values().contains(&None));
        if has_errors && values.flatten().chain([report.residual]).all(f64::is_finite) {
            return Ok(report);
        }
        Err(RunError::Failed(format!("at {}, the results leave the range of numbers; scale the data", report.label())))
    }

    fn evaluate(&self, solution: &Solution<D>, step: usize, source: usize) -> Result<SolveReport, Error> {
        let settings = self.settings;
        let pair = |value: Complex64| [value.re, settings.convention.convert(value).im + 0.0];
        let decibels = |value: Complex64, reference: f64| {
            Some(20.0 * (value.norm() / reference).log10()).filter(|level| level.is_finite())
        };
        let level = |value: Complex64| decibels(value, SQRT_2 * settings.output.reference_pressure);
        let probe = |(probe, at): &(Probe, [f64; D])| {
            solution.at(*at).map(|u| ProbeValue {
                name: probe.name.clone(),
                at: probe.at.clone(),
                u: pair(u),
                level: level(u),
            })
        };
        let far_field = if self.directions.is_empty() { Vec::new() } else { solution.far_field(&self.directions)? };
        let incident = solution.incident_amplitude().map(|amplitude| amplitude.norm());
        let far_value = |(direction, amplitude): (&[f64; D], Complex64)| FarFieldValue {
            direction: direction.to_vec(),
            amplitude: pair(amplitude),
            level: level(amplitude),
            target_strength: incident.and_then(|incident| decibels(amplitude, incident)),
        };
        let errors = self.problem.has_exact().then(|| solution.errors()).transpose()?;
        Ok(SolveReport {
            omega: solution.omega(),
            frequency: settings.sweep.hertz(step),
            source: (settings.separate_sources && !settings.sources.is_empty()).then_some(source),
            degree: solution.method().degree(),
            cells: solution.mesh().cell_count(),
            unknowns: solution.unknowns(),
            residual: solution.residual(),
            estimated_error: solution.estimated_error(),
            errors: errors
                .map(|errors| ErrorReport { absolute: norms(errors.absolute), relative: norms(errors.relative()) }),
            probes: self.probes.par_iter().with_min_len(64).map(probe).collect::<Result<_, _>>()?,
            far_field: self.directions.iter().zip(far_field).map(far_value).collect(),
            files: Vec::new(),
        })
    }
}

pub(super) fn norms(norms: Norms) -> NormReport {
    NormReport::new([norms.l2, norms.h1, norms.flux])
}

/// Warnings about settings that are valid, but probably not meant.
fn doubts(settings: &Settings, dimension: usize) -> impl Iterator<Item = String> {
    let coefficients =
        settings.materials.iter().flat_map(|entry| [&entry.speed, &entry.density, &entry.loss]).flatten();
    let formulas = (coefficients
        .filter_map(|given| if let Coefficient::Formula(formula) = given { Some(formula) } else { None }))
    .chain(settings.boundaries.iter().filter_map(|entry| entry.value.as_ref()))
    .chain(settings.sources.iter().map(|entry| entry.value.strength()))
    .chain(
        settings.exact.iter().filter_map(|exact| if let ExactSettings::Formula(u) = exact { Some(u) } else { None }),
    );
    let flat = formulas
        .filter(move |given| dimension == 2 && [Variable::Z, Variable::Nz].iter().any(|&z| given.formula.uses(z)));
    let is_driven = settings.exact.is_some()
        || !settings.sources.is_empty()
        || settings.boundaries.iter().any(|entry| entry.value.is_some() && entry.kind != BoundaryKind::Impedance);
    let ignores_penalty = settings.method.family == Family::Fem && settings.method.penalty.is_some();
    let remarks = [
        (!is_driven, "nothing drives the field, so it is zero; add a [[source]], a boundary value or [exact]"),
        (ignores_penalty, "conforming elements have no penalties, so those of [method] are ignored"),
    ];
    let flat = flat.map(|given| {
        format!("{} uses z or nz, which are 0: the mesh is 2D, with the coordinates x and y", given.origin)
    });
    flat.chain(remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1.to_owned()))
}
