//! `cargo xtask paper-experiments`: Section 5 of Feng and Xing's paper.
//!
//! Each experiment has a module that lists its runs and reports on their outcomes. Only `solve` calls the solver.

mod convergence;
mod meshes;
mod pollution;
mod results;
mod run;
mod sensitivity;
mod solve;
mod table1;
mod traces;
mod under_resolved;

use std::collections::HashMap;

use anyhow::{Context, Result};

use crate::suite::{Options, Progress, Reference, Section, Suite};
use results::Results;
use run::Run;
use solve::Extra;

const SUITE: Suite = Suite {
    command: "paper-experiments",
    title: "The experiments of Feng and Xing, reproduced",
    introduction: &[
        "Section 5 of Feng and Xing, “Absolutely stable local discontinuous Galerkin methods for the Helmholtz equation \
         with large wave number”, solves −Δu − k²u = sin(kr)/r on the square [−½, ½]² with ∂u/∂n + iku = g on its boundary. \
         The exact solution is radial. The mesh has m × m squares of side h = 1/m, each cut in two, and elements are linear.",
        "Unless they are varied, the penalties are β = 0.001/h and δ = 0.1h; in a penalty, h is the length of the edge. \
         Errors are those of the complex values. The H¹ error is ‖∇u − ∇uₕ‖ and the flux error is ‖σ − σₕ‖; both are \
         divided by ‖∇u‖ where they are called relative.",
        "The paper states its claims in words. Each is given a numerical test here, shown with its figure, and each verdict \
         is computed from this run. The thresholds of the tests are helmdg's, not the paper's.",
    ],
    reference: Reference {
        json: include_str!("../../../fixtures/section5.json"),
        keys: &["experiment", "method", "k", "m", "beta", "delta"],
    },
};

const EXPERIMENTS: [Experiment; 8] = [
    meshes::EXPERIMENT,
    sensitivity::EXPERIMENT,
    convergence::EXPERIMENT,
    pollution::FIXED_KH,
    pollution::FIXED_K3H2,
    under_resolved::EXPERIMENT,
    table1::EXPERIMENT,
    traces::EXPERIMENT,
];

/// A quick run leaves out the meshes finer than this.
const FINEST_QUICK_MESH: usize = 50;

struct Experiment {
    name: &'static str,
    title: &'static str,
    /// The runs of the full suite. Along a curve, they come in the order of its points.
    runs: fn() -> Vec<Run>,
    /// What it needs from each solution, beside the errors.
    extra: Option<Extra>,
    report: fn(&Results, &mut Section) -> Result<()>,
}

pub fn run(options: &Options) -> Result<()> {
    let session = SUITE.start(options, &EXPERIMENTS.map(|experiment| experiment.name))?;
    let runs_of = |experiment: &Experiment| -> Vec<Run> {
        (experiment.runs)().into_iter().filter(|run| !options.quick || run.m <= FINEST_QUICK_MESH).collect()
    };
    let selected: Vec<&Experiment> = EXPERIMENTS.iter().filter(|experiment| options.selects(experiment.name)).collect();

    // A run that several experiments share is solved once, and keeps what each of them needs.
    let mut unsolved: HashMap<Run, Vec<Extra>> = HashMap::new();
    for experiment in &selected {
        runs_of(experiment).into_iter().for_each(|run| unsolved.entry(run).or_default().extend(experiment.extra));
    }
    let progress = Progress::new(unsolved.keys().map(Run::work).sum());
    let mut outcomes = HashMap::new();
    let mut sections = Vec::new();
    for experiment in selected {
        let runs = runs_of(experiment);
        let solved_before = outcomes.len();
        for (run, extras) in runs.iter().filter_map(|run| unsolved.remove_entry(run)) {
            let name = format!("{}: {run}", experiment.name);
            outcomes
                .insert(run, progress.step(name.clone(), run.work(), || solve::solve(&run, &extras)).context(name)?);
        }
        let results = Results(runs.iter().map(|run| &outcomes[run]).collect());
        let mut section = Section::new(experiment.name, experiment.title);
        results.record(&mut section, experiment.extra);
        (experiment.report)(&results, &mut section)?;
        sections.push(section);
        let shared = runs.len() - (outcomes.len() - solved_before);
        progress.note(&format!("{:15} {:3} runs, {shared:2} of them solved earlier", experiment.name, runs.len()));
    }
    drop(progress);
    session.finish(&sections)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::Row;

    /// The full suite is too long for a test, but its plan is not.
    #[test]
    fn the_full_suite_has_every_reference_row_once() {
        let rows_of = |experiment: &Experiment| {
            (experiment.runs)().iter().map(|run| run.row(experiment.name)).collect::<Vec<_>>()
        };
        let planned: Vec<Row> = EXPERIMENTS.iter().flat_map(rows_of).collect();
        assert_eq!(planned.iter().collect::<std::collections::HashSet<_>>().len(), planned.len());
        let reference: Vec<Row> = serde_json::from_str(SUITE.reference.json).unwrap();
        assert_eq!(reference.len(), 130);
        for mut row in reference {
            row.retain(|key, _| SUITE.reference.keys.contains(&key.as_str()));
            assert!(planned.contains(&row), "{row:?}");
        }
    }
}
