//! Repeats a case on finer meshes or at higher degrees.

use std::ops::RangeInclusive;
use std::time::Instant;

use super::difference::Fields;
use super::memory::MemoryLimit;
use super::options::Log;
use super::setup::Setup;
use super::{Event, Options, RunError, domain, export, problem, ranks};
use crate::analysis::observed_order;
use crate::case::settings::{Accuracy, Named};
use crate::case::{Case, FORMAT};
use crate::fem_core::polynomial_count;
use crate::output::store::numbered;
use crate::output::{ConvergenceReport, ConvergenceRun, Folder, NormReport, SolveReport, csv, page, path_from};
use crate::{AnyMesh, Mesh, Method, Problem, Solver, Warning};

/// What a convergence study varies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Study {
    /// This many meshes: that of the case, and its uniform refinements.
    Levels(usize),
    /// These degrees, on the mesh of the case.
    Degrees(RangeInclusive<usize>),
}

/// One setting of a study.
struct Rung<const D: usize> {
    level: usize,
    h: f64,
    problem: Problem<D>,
    method: Method,
}

impl Case {
    /// Solves the case at each setting of the `study`, and finds errors and their orders. Without an exact solution,
    /// the finest run is the reference.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), and if the study has too few runs or too high a degree.
    pub fn converge(
        &self,
        study: &Study,
        options: &Options,
        mut listener: impl FnMut(Event) + Send,
    ) -> Result<ConvergenceReport, RunError> {
        let (start, limit, settings) = (Instant::now(), MemoryLimit::find(options)?, &self.settings);
        let method = problem::method(&settings.method);
        let (count, refinements, highest) = match study {
            Study::Levels(_) if matches!(settings.method.accuracy.value, Accuracy::Tolerance(_)) => {
                return Err(settings
                    .method
                    .accuracy
                    .origin
                    .error("a study over levels needs a fixed degree; add --set method.degree=3")
                    .into());
            }
            Study::Levels(levels) => (*levels, levels.saturating_sub(1).min(32), method.degree()),
            Study::Degrees(degrees) => {
                (degrees.end().saturating_add(1).saturating_sub(*degrees.start()), 0, *degrees.end())
            }
        };
        if count < if settings.exact.is_some() { 1 } else { 2 } {
            return Err(RunError::Refused(
                "a study without [exact] needs two runs or more, of which the finest is the reference".into(),
            ));
        }
        options.in_pool(|| {
            let mut log = Log::new(&mut listener, count.saturating_mul(settings.sweep.values.len()));
            log.begin("making the mesh");
            let (mut report, folder) =
                match domain::load(settings, &method.clone().with_degree(highest), refinements, &limit)? {
                    AnyMesh::Planar(mesh) => self.study(study, mesh, options, limit, &mut log)?,
                    AnyMesh::Solid(mesh) => self.study(study, mesh, options, limit, &mut log)?,
                };
            report.warnings = log.take_warnings();
            report.seconds.insert("total".into(), start.elapsed().as_secs_f64());
            report.peak_memory_bytes = options.peak_memory(&mut report.ranks)?;
            folder.map_or(Ok(()), |folder| self.write_study(&report, folder))?;
            Ok(report)
        })
    }

    fn study<const D: usize>(
        &self,
        study: &Study,
        mesh: Mesh<D>,
        options: &Options,
        limit: MemoryLimit,
        log: &mut Log,
    ) -> Result<(ConvergenceReport, Option<Folder>), RunError> {
        let mut setup = Setup::new(&self.settings, options, mesh, limit, log)?;
        let rungs = rungs(study, &setup)?;
        setup.reserved *= rungs.len();
        if !setup.problem.has_exact() {
            // The coarser fields wait for the finest, and two more sets of that size are needed to compare them.
            let bytes = |rung: &Rung<D>| {
                16 * (D + 1) * polynomial_count(D, rung.method.degree()) * rung.problem.mesh().cell_count()
            };
            let sizes: Vec<usize> = rungs.iter().rev().map(bytes).collect();
            setup.reserved += 2 * sizes[0] + sizes[1..].iter().sum::<usize>() * setup.solves_per_step();
        }
        let mut solvers: Vec<_> = rungs.iter().map(|rung| setup.solver(&rung.problem, &rung.method)).collect();
        log.begin("checking the finest run");
        let highest = self.settings.sweep.highest();
        let finest = setup.prepare(&mut solvers[rungs.len() - 1], highest)?;
        setup.warn_of_plan(&finest, highest, log);
        let mut report = ConvergenceReport {
            format: FORMAT,
            dimension: D,
            method: self.settings.method.family.to_string(),
            convention: self.settings.convention.name().to_owned(),
            study: if matches!(study, Study::Levels(_)) { "levels" } else { "degrees" }.to_owned(),
            reference: if setup.problem.has_exact() { "exact" } else { "finest" }.to_owned(),
            estimated_memory_bytes: setup.estimated_memory(&finest),
            ranks: ranks::reports(finest.plan(), setup.reserved),
            ..ConvergenceReport::default()
        };
        drop(finest);
        if options.dry_run {
            for (rung, solver) in rungs.iter().zip(&mut solvers) {
                let (unknowns, omega) =
                    (setup.prepare(solver, highest)?.plan().unknowns, self.settings.sweep.omega(highest));
                let (degree, cells) = (rung.method.degree(), rung.problem.mesh().cell_count());
                let (frequency, residual) = (self.settings.sweep.hertz(highest), f64::NAN);
                let solve =
                    SolveReport { omega, frequency, residual, degree, cells, unknowns, ..SolveReport::default() };
                report.runs.push(ConvergenceRun { level: rung.level, h: rung.h, solve, orders: None });
            }
            return Ok((report, None));
        }
        let inputs = [self.settings.files(), vec![self.path.clone()]].concat();
        let folder = options.destination().map(|out| Folder::prepare(out, &inputs, is_study_file)).transpose()?;
        let folder = folder.map(Folder::holding);
        for step in 0..self.settings.sweep.values.len() {
            let export = folder.as_ref().filter(|_| options.export_matrix);
            report.runs.extend(climb(&setup, &rungs, &mut solvers, step, export, log)?.into_iter().flatten());
        }
        Ok((report, folder))
    }

    fn write_study(&self, report: &ConvergenceReport, folder: Folder) -> Result<(), RunError> {
        let resolved = self.settings.to_toml(&|file| path_from(folder.path(), file));
        let [svg, html] = page::convergence(&format!("Convergence of {}", self.title()), report, &resolved)?;
        folder.write_json("convergence.json", report)?;
        folder.write("convergence.csv", |out| csv::convergence(out, report))?;
        let texts = [("convergence.toml", resolved), ("convergence.svg", svg), ("convergence.html", html)];
        texts.into_iter().try_for_each(|(name, text)| folder.write_bytes(name, text))?;
        folder.release()
    }
}

fn is_study_file(name: &str) -> bool {
    let kind = name.strip_prefix("convergence.");
    kind.is_some_and(|kind| ["json", "csv", "toml", "svg", "html"].contains(&kind))
        || name.starts_with("convergence-") && name.ends_with(".mtx")
}

fn rungs<const D: usize>(study: &Study, setup: &Setup<D>) -> Result<Vec<Rung<D>>, RunError> {
    let method = problem::method(&setup.settings.method);
    let rung =
        |level, problem: Problem<D>, method| Rung { level, h: problem.mesh().quality().max_diameter, problem, method };
    match study {
        Study::Degrees(degrees) if *degrees.start() == 0 || *degrees.end() > Method::highest_degree(D) => {
            let (from, to, highest) = (degrees.start(), degrees.end(), Method::highest_degree(D));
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

/// The runs at one frequency, from coarse to fine, for each separate source.
fn climb<const D: usize>(
    setup: &Setup<D>,
    rungs: &[Rung<D>],
    solvers: &mut [Solver<D>],
    step: usize,
    export: Option<&Folder>,
    log: &mut Log,
) -> Result<Vec<Vec<ConvergenceRun>>, RunError> {
    let explain = |error| setup.explain_at(step, error);
    let mut studies: Vec<Vec<ConvergenceRun>> = vec![Vec::new(); setup.solves_per_step()];
    let mut coarser: Vec<Vec<Fields<D>>> = studies.iter().map(|_| Vec::new()).collect();
    for (index, (rung, solver)) in rungs.iter().zip(solvers).enumerate() {
        let (cells, degree) = (rung.problem.mesh().cell_count(), rung.method.degree());
        log.begin(&format!("solving at {} on {cells} cells of degree {degree}", setup.label(step)));
        let prepared = setup.prepare(solver, step)?;
        if let Some(folder) = export {
            let names =
                ["convergence-matrix", "convergence-rhs"].map(|stem| numbered(stem, log.done, log.total, "mtx"));
            export::write(setup, &prepared, folder, &names)?;
        }
        for (source, solution) in prepared.solutions().map_err(explain)?.enumerate() {
            let (solution, runs) = (solution.map_err(explain)?, &mut studies[source]);
            // The early runs of a study are meant to be coarse.
            let warnings = solution
                .warnings()
                .iter()
                .filter(|warning| !matches!(warning, Warning::Coarse { .. } | Warning::ThinLayer { .. }));
            warnings.for_each(|warning| log.warn(setup.warning_text(warning, step)));
            runs.push(ConvergenceRun {
                level: rung.level,
                h: rung.h,
                solve: setup.measure(&solution, step, source)?,
                orders: None,
            });
            if setup.problem.has_exact() {
                continue;
            } else if index + 1 < rungs.len() {
                coarser[source].push(Fields::of(&solution));
            } else {
                for (run, fields) in runs.iter_mut().zip(std::mem::take(&mut coarser[source])) {
                    let finer = rungs.iter().filter(|rung| rung.level > run.level);
                    let fields = finer.fold(fields, |fields, rung| fields.refined(rung.problem.mesh()));
                    run.solve.errors = Some(fields.errors_from(&solution));
                }
            }
        }
        log.done += 1;
    }
    for runs in &mut studies {
        (1..runs.len()).for_each(|index| runs[index].orders = orders(&runs[index - 1].solve, &runs[index].solve));
    }
    Ok(studies)
}

/// Refinement halves every edge.
fn orders(coarse: &SolveReport, fine: &SolveReport) -> Option<NormReport> {
    let [coarse, fine] =
        [coarse.errors?, fine.errors?].map(|errors| errors.absolute.values().map(|error| error.unwrap_or(f64::NAN)));
    Some(NormReport::new([0, 1, 2].map(|norm| observed_order((2.0, coarse[norm]), (1.0, fine[norm])))))
}
