//! The `helmdg` command.

mod arguments;
mod commands;
mod terminal;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::Parser;
use helmdg::case::RunError;

fn main() -> ExitCode {
    let arguments = arguments::Arguments::parse();
    let mut terminal = terminal::Terminal::new(&arguments.common, true);
    let outcome = catch_unwind(AssertUnwindSafe(|| commands::run(&arguments, &mut terminal)));
    match outcome.unwrap_or_else(|_| Err(RunError::Failed("helmdg has a bug; please report it with this case".into())))
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal.error(&error);
            ExitCode::from(if matches!(error, RunError::Refused(_)) { 2 } else { 1 })
        }
    }
}
