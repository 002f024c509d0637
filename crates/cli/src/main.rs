//! The `helmdg` command.

mod arguments;
mod commands;
mod terminal;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::Parser;
use helmdg::Ranks;
use helmdg::case::{Event, RunError};

use crate::arguments::Arguments;
use crate::terminal::Terminal;

fn main() -> ExitCode {
    // With a handler, a write beyond `ulimit -f` fails like one to a full disk, and does not kill the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    match Arguments::try_parse() {
        Ok(arguments) if arguments.uses_mumps() => Ranks::run(|ranks| run(&arguments, Some(ranks)))
            .unwrap_or_else(|error| fail(&mut Terminal::new(&arguments.common, true), &error.into())),
        Ok(arguments) => run(&arguments, None),
        // Under mpirun every rank has the same mistake, and one says so.
        Err(error) if std::env::args_os().any(|word| word == "mumps" || word == "--solver=mumps") => {
            Ranks::run(|ranks| (ranks.rank() == 0).then(|| error.print())).unwrap_or_else(|_| error.exit());
            ExitCode::from(error.exit_code() as u8)
        }
        Err(error) => error.exit(),
    }
}

fn run(arguments: &Arguments, ranks: Option<&Ranks>) -> ExitCode {
    let mut terminal = Terminal::new(&arguments.common, ranks.is_none_or(|ranks| ranks.rank() == 0));
    if ranks.is_none() && std::env::var("OMPI_COMM_WORLD_RANK").is_ok_and(|rank| rank == "1") {
        terminal.show(Event::Warning("each rank is doing the whole job; add --solver mumps to divide it"));
    }
    let mut outcome = catch_unwind(AssertUnwindSafe(|| commands::run(arguments, &mut terminal)))
        .unwrap_or_else(|_| Err(RunError::Failed("helmdg has a bug; please report it with this case".into())));
    if let Some(ranks) = ranks {
        outcome = RunError::conclude(ranks, outcome);
    }
    outcome.map_or_else(|error| fail(&mut terminal, &error), |()| ExitCode::SUCCESS)
}

fn fail(terminal: &mut Terminal, error: &RunError) -> ExitCode {
    terminal.error(error);
    ExitCode::from(error.status())
}
