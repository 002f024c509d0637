//! Repeats a case on finer meshes or at higher degrees.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Instant;

use helmdg_analysis::observed_order;
use helmdg_engine::{Solver, Warning};
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Method, Problem};
use helmdg_mesh::AnyMesh;
use num_complex::Complex64;

use super::batches::ReadSolutions;
use super::difference::KeptFields;
use super::log::{Listener, Log};
use super::meshing::{MeshImport, import};
use super::ranks;
use super::setup::Setup;
use crate::error::RunError;
use crate::folder::{Folder, path_from};
use crate::format::FORMAT;
use crate::options::Options;
use crate::outputs::SolveWarning;
use crate::outputs::matrix::MatrixFiles;
use crate::outputs::{NormReport, SolveReport};
use crate::report::{ConvergenceReport, ConvergenceRun, convergence_files};
use crate::settings::Settings;

/// What a convergence study varies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Study {
    /// This many meshes: that of the case, and its uniform refinements.
    Levels(usize),
    /// These degrees, on the mesh of the case.
    Degrees(RangeInclusive<usize>),
}

impl Study {
    fn runs(&self) -> usize {
        match self {
            Self::Levels(levels) => *levels,
            Self::Degrees(degrees) => degrees.end().saturating_add(1).saturating_sub(*degrees.start()),
        }
    }

    /// Refuses a study that does not suit the case.
    fn check(&self, settings: &Settings) -> Result<(), RunError> {
        if matches!(self, Self::Levels(_)) && settings.method.tolerance().is_some() {
            let message = "a study over levels needs a fixed degree; add --set method.degree=3";
            return Err(settings.method.degree.origin.error(message).into());
        }
        let fewest = if settings.exact.is_some() { 1 } else { 2 };
        if self.runs() < fewest {
            let message = "a study without [exact] needs two runs or more, of which the finest is the reference";
            return Err(RunError::Refused(message.into()));
        }
        Ok(())
    }
}

/// One setting of a study.
struct StudyRung<const D: usize> {
    level: usize,
    h: f64,
    problem: Problem<D>,
    method: Method,
}

pub(crate) fn converge(
    settings: &Settings,
    study: &Study,
    options: &Options,
    listener: Listener,
) -> Result<ConvergenceReport, RunError> {
    let start = Instant::now();
    let limit = options.memory_limit()?;
    study.check(settings)?;
    options.in_pool(|| {
        let mut log = Log::new(listener, study.runs().saturating_mul(settings.frequencies.count()));
        log.begin("making the mesh");
        let method = settings.method.method();
        let MeshImport { mesh, msh } = import(settings, options, &limit)?;
        let mesh = match study {
            Study::Levels(levels) => settings.mesh.load(mesh, &method, levels.saturating_sub(1).min(32), &limit)?,
            Study::Degrees(degrees) => settings.mesh.load(mesh, &method.with_degree(*degrees.end()), 0, &limit)?,
        };
        let (mut report, folder) = match mesh {
            AnyMesh::Planar(mesh) => on_mesh(study, Setup::new(settings, options, mesh, limit, &mut log)?, &mut log)?,
            AnyMesh::Solid(mesh) => on_mesh(study, Setup::new(settings, options, mesh, limit, &mut log)?, &mut log)?,
        };
        report.warnings = log.take_warnings();
        report.seconds.insert("total".into(), start.elapsed().as_secs_f64());
        report.peak_memory_bytes = ranks::peak_memory(options, &mut report.ranks)?;
        if let Some(folder) = folder {
            let resolved = settings.resolved(&|file| path_from(folder.path(), file)).text();
            convergence_files::write(&folder, &format!("Convergence of {}", settings.title()), &report, &resolved)?;
            msh.iter().try_for_each(|msh| folder.write_bytes(convergence_files::MESH, msh))?;
            folder.release()?;
        }
        Ok(report)
    })
}

/// The runs, and the folder that holds back their files.
fn on_mesh<const D: usize>(
    study: &Study,
    mut setup: Setup<D>,
    log: &mut Log,
) -> Result<(ConvergenceReport, Option<Folder>), RunError> {
    let Setup { settings, options, .. } = setup;
    let rungs = rungs(study, &setup)?;
    setup.reserved *= rungs.len();
    if !setup.problem.has_exact() {
        setup.reserved += comparison_bytes(&rungs, setup.solves_per_step());
    }
    let mut solvers: Vec<_> = rungs.iter().map(|rung| setup.solver(&rung.problem, &rung.method)).collect();
    log.begin("checking the finest run");
    let highest = settings.frequencies.highest();
    let finest = setup.prepare(&mut solvers[rungs.len() - 1], highest)?;
    setup.warn_of_plan(&finest, highest, log);
    let mut report = ConvergenceReport {
        format: FORMAT,
        dimension: D,
        method: settings.method.family.to_string(),
        convention: settings.convention.name().to_owned(),
        study: if matches!(study, Study::Levels(_)) { "levels" } else { "degrees" }.to_owned(),
        reference: if setup.problem.has_exact() { "exact" } else { "finest" }.to_owned(),
        estimated_memory_bytes: setup.estimated_memory(&finest),
        ranks: ranks::reports(finest.plan(), setup.reserved),
        ..ConvergenceReport::default()
    };
    drop(finest);
    if options.dry_run {
        for (rung, solver) in rungs.iter().zip(&mut solvers) {
            let solve = SolveReport {
                omega: settings.frequencies.omega(highest),
                frequency: settings.frequencies.hertz(highest),
                residual: f64::NAN,
                degree: rung.method.degree(),
                cells: rung.problem.mesh().cell_count(),
                unknowns: setup.prepare(solver, highest)?.plan().unknowns,
                ..SolveReport::default()
            };
            report.runs.push(ConvergenceRun { level: rung.level, h: rung.h, solve, orders: None });
        }
        return Ok((report, None));
    }
    let inputs = [settings.files(), vec![settings.path.clone()]].concat();
    let folder = options.destination().map(|out| Folder::prepare(out, &inputs, convergence_files::owns)).transpose()?;
    let folder = folder.map(Folder::holding);
    for step in 0..settings.frequencies.count() {
        let export = folder.as_ref().filter(|_| options.export_matrix);
        climb(&setup, &rungs, &mut solvers, step, export, &mut report, log)?;
    }
    Ok((report, folder))
}

/// The coarser fields wait for the finest, and two more sets of that size are needed to compare them.
fn comparison_bytes<const D: usize>(rungs: &[StudyRung<D>], sources: usize) -> usize {
    let Some((finest, coarser)) = rungs.split_last() else { return 0 };
    let bytes = |rung: &StudyRung<D>| {
        let per_field = polynomial_count(D, rung.method.degree()) * rung.problem.mesh().cell_count();
        // u and the D components of σ.
        size_of::<Complex64>() * (D + 1) * per_field
    };
    2 * bytes(finest) + coarser.iter().map(bytes).sum::<usize>() * sources
}

fn rungs<const D: usize>(study: &Study, setup: &Setup<D>) -> Result<Vec<StudyRung<D>>, RunError> {
    let method = setup.settings.method.method();
    let rung = |level, problem: Problem<D>, method| StudyRung {
        level,
        h: problem.mesh().quality().max_diameter,
        problem,
        method,
    };
    match study {
        Study::Degrees(degrees) if *degrees.start() == 0 || *degrees.end() > Method::highest_degree(D) => {
            let (from, to) = degrees.clone().into_inner();
            let highest = Method::highest_degree(D);
            Err(RunError::Refused(format!("--degrees {from}..{to}: on this mesh the degree is from 1 to {highest}")))
        }
        Study::Degrees(degrees) => Ok(degrees
            .clone()
            .map(|degree| rung(0, setup.problem.clone(), method.clone().with_degree(degree)))
            .collect()),
        Study::Levels(levels) => {
            let mut rungs = vec![rung(0, setup.problem.clone(), method.clone())];
            for level in 1..*levels {
                let mesh = rungs[level - 1].problem.mesh().refined().map_err(|error| setup.explain(error.into()))?;
                rungs.push(rung(level, setup.problem.clone().with_mesh(mesh), method.clone()));
            }
            Ok(rungs)
        }
    }
}

/// Adds to the `report` the runs at one frequency, from coarse to fine, for each separate source.
fn climb<const D: usize>(
    setup: &Setup<D>,
    rungs: &[StudyRung<D>],
    solvers: &mut [Solver<D>],
    step: usize,
    export: Option<&Folder>,
    report: &mut ConvergenceReport,
    log: &mut Log,
) -> Result<(), RunError> {
    let explain = |error| setup.explain_at(step, error);
    let mut studies: Vec<Vec<ConvergenceRun>> = vec![Vec::new(); setup.solves_per_step()];
    let mut coarser: Vec<Vec<KeptFields<D>>> = studies.iter().map(|_| Vec::new()).collect();
    for (index, (rung, solver)) in rungs.iter().zip(solvers).enumerate() {
        let cells = rung.problem.mesh().cell_count();
        let degree = rung.method.degree();
        log.begin(&format!("solving at {} on {cells} cells of degree {degree}", setup.label(step)));
        let prepared = setup.prepare(solver, step)?;
        if let Some(folder) = export {
            setup.export(&prepared, folder, &MatrixFiles::new("convergence-", log.done, log.total))?;
        }
        let mut factorisations = 0;
        let solutions = prepared.solutions().map_err(explain)?;
        for (source, read) in ReadSolutions::new(solutions, &setup.gauges, &mut BTreeMap::new()).enumerate() {
            let read = read.map_err(explain)?;
            let solution = &read.solution;
            factorisations = solution.statistics().factorisations;
            let runs = &mut studies[source];
            // The early runs of a study are meant to be coarse.
            let is_finest = index + 1 == rungs.len();
            let news = solution.warnings().iter().filter(|warning| match warning {
                Warning::Coarse { .. } | Warning::ThinLayer { .. } => false,
                _ => SolveWarning::of(warning).is_none(),
            });
            news.for_each(|warning| log.warn(setup.warning_text(warning, step)));
            let (solve, doubts) = setup.measure(&read, step, source)?;
            doubts.into_iter().filter(|_| is_finest).for_each(|doubt| log.warn_of_solve(doubt));
            runs.push(ConvergenceRun { level: rung.level, h: rung.h, solve, orders: None });
            if setup.problem.has_exact() {
                continue;
            } else if index + 1 < rungs.len() {
                coarser[source].push(KeptFields::of(solution).map_err(explain)?);
            } else {
                let reference = KeptFields::of(solution).map_err(explain)?;
                for (run, fields) in runs.iter_mut().zip(std::mem::take(&mut coarser[source])) {
                    let finer = rungs.iter().filter(|rung| rung.level > run.level);
                    let fields = finer.fold(fields, |fields, rung| fields.refined(rung.problem.mesh()));
                    run.solve.errors = Some(fields.errors_from(&reference, solution));
                }
            }
        }
        report.factorisations += factorisations;
        log.done += 1;
    }
    for runs in &mut studies {
        (1..runs.len()).for_each(|index| runs[index].orders = orders(&runs[index - 1].solve, &runs[index].solve));
    }
    report.runs.extend(studies.into_iter().flatten());
    Ok(())
}

/// Refinement halves every edge.
fn orders(coarse: &SolveReport, fine: &SolveReport) -> Option<NormReport> {
    let [coarse, fine] =
        [coarse.errors?, fine.errors?].map(|errors| errors.absolute.values().map(|error| error.unwrap_or(f64::NAN)));
    Some(NormReport::new(std::array::from_fn(|norm| observed_order((2.0, coarse[norm]), (1.0, fine[norm])))))
}
