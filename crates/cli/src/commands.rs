//! Turns each subcommand into a call of the library.

use clap::CommandFactory;
use helmdg::case::{Case, Example, ModeOptions, Options, RunError, Study, mesh_info};
use helmdg::{Backend, MumpsOptions};

use crate::arguments::{Arguments, CaseArguments, Command, SolverChoice};
use crate::terminal::Terminal;

pub fn run(arguments: &Arguments, terminal: &mut Terminal) -> Result<(), RunError> {
    let mut options = Options::default();
    options.out.clone_from(&arguments.common.out);
    options.threads = arguments.common.threads.map(usize::from);
    options.max_memory = arguments.common.max_memory;
    match &arguments.command {
        Command::Solve { case, resume } => {
            options.resume = *resume;
            let report = load(case, &mut options)?.solve(&options, |event| terminal.show(event))?;
            terminal.report(&report, &options)?;
            report.failure.map_or(Ok(()), |failure| Err(RunError::Failed(failure)))
        }
        Command::Converge { case, levels, degrees } => {
            let study = degrees.clone().map_or(Study::Levels(usize::from(*levels)), Study::Degrees);
            let report = load(case, &mut options)?.converge(&study, &options, |event| terminal.show(event))?;
            terminal.report(&report, &options)
        }
        Command::Modes { case, count, min_quality } => {
            let mut choices = ModeOptions::default();
            choices.count = count.map(|count| count as usize);
            choices.min_quality = *min_quality;
            let report = load(case, &mut options)?.modes(&choices, &options, |event| terminal.show(event))?;
            terminal.report(&report, &options)?;
            report.failure.map_or(Ok(()), |failure| Err(RunError::Failed(failure)))
        }
        Command::MeshInfo { file } => terminal.report(&mesh_info(file, &options)?, &options),
        Command::Init { example: None } => terminal.report(&Example::list(), &Options::default()),
        Command::Init { example: Some(name) } => {
            let written = Example::find(name)?.write(options.out.unwrap_or_default())?;
            terminal.report(&written, &Options::default())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "helmdg", &mut script);
            terminal.print(|out| out.write_all(&script))
        }
    }
}

fn load(arguments: &CaseArguments, options: &mut Options) -> Result<Case, RunError> {
    options.dry_run = arguments.dry_run;
    options.export_matrix = arguments.export_matrix;
    options.backend = match arguments.solver {
        SolverChoice::Mumps => {
            Backend::Mumps(MumpsOptions::default().out_of_core(arguments.out_of_core).low_rank(arguments.low_rank))
        }
        _ if arguments.out_of_core || arguments.low_rank => {
            return Err(RunError::Refused(
                "--out-of-core and --low-rank are modes of MUMPS; add --solver mumps".into(),
            ));
        }
        SolverChoice::Ldlt => Backend::Ldlt,
        SolverChoice::Lu => Backend::Lu,
    };
    Case::load(&arguments.file, &arguments.set.iter().map(String::as_str).collect::<Vec<_>>())
}
