//! Experiments and checks of the workspace: `cargo xtask --help`.

mod bench;
mod grids;
mod layers;
mod licences;
mod paper;
mod releases;
mod structure;
mod suite;
mod theory;
mod tolerance;

use std::process::ExitCode;

use clap::Parser;

/// Experiments and checks of the helmdg workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Reproduce Section 5 of Feng and Xing's paper, and check the results
    PaperExperiments(suite::Options),
    /// Time helmdg beside NGSolve, PARDISO and MUMPS, and as problems grow
    Bench(bench::Options),
    /// Measure the paper's stability and error theorems, and dispersion
    Theory(suite::Options),
    /// Solve problems with known solutions to a tolerance, and compare the estimates with the true errors
    ToleranceStudy(tolerance::Options),
    /// Check that each crate uses only the crates below it, and the rules of structure within the crates
    Layers,
    /// Check that all that ships has a permissive licence
    Licences,
    /// Check that the examples and library tests of each release compile, and that all examples run
    Releases,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::PaperExperiments(options) => paper::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Theory(options) => theory::run(&options),
        Task::ToleranceStudy(options) => tolerance::run(&options),
        Task::Layers => layers::check().and_then(|()| structure::check()),
        Task::Licences => licences::check(),
        Task::Releases => releases::check(),
    };
    outcome.inspect_err(|error| eprintln!("error: {error:#}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
