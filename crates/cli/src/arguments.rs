//! The command line.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};

/// Solves the Helmholtz equation from a mesh and a short case file.
#[derive(Debug, Parser)]
#[command(name = "helmdg", version, after_help = "Exit status: 0 solved, 2 input refused, 1 any other failure.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Solve a case, and print a short summary
    Solve {
        #[command(flatten)]
        case: CaseArguments,
        /// Do only what a stopped run of this case left undone in --out
        #[arg(long, requires = "out")]
        resume: bool,
    },
    /// Repeat a case on finer meshes or at higher degrees, and print errors and orders
    Converge {
        #[command(flatten)]
        case: CaseArguments,
        /// Solve on N meshes, each a refinement of the one before
        #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u8).range(1..=16))]
        levels: u8,
        /// Solve at each degree from A to B instead
        #[arg(long, value_name = "A..B", conflicts_with = "levels", value_parser = degrees)]
        degrees: Option<RangeInclusive<usize>>,
    },
    /// Find the modes between the case's lowest and highest frequency, or those nearest to its only one
    Modes {
        #[command(flatten)]
        case: CaseArguments,
        /// With one frequency, find the N nearest modes [default: 10]
        #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
        count: Option<u32>,
        /// Leave out the modes whose quality factor is below Q [default: 2]
        #[arg(long, value_name = "Q", value_parser = quality)]
        min_quality: Option<f64>,
    },
    /// Print the size, quality and groups of a mesh
    MeshInfo {
        /// A .msh file, another program's mesh, or a geometry. A .geo file can run commands
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// List the built-in examples, or write one into --out or the current folder
    Init {
        /// The example to write, with its mesh
        example: Option<String>,
    },
    /// Print the completion script for a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
#[command(next_display_order = 100)]
pub struct Common {
    /// Print one JSON document in place of the summary
    #[arg(long, global = true)]
    pub json: bool,
    /// Write the results into this folder
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// Use N threads [default: one for each core, shared among the ranks of a host]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Refuse a problem that needs more memory than this, such as 500M or 8G
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
    /// Print no summary and no progress, only warnings and errors
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
pub struct CaseArguments {
    /// The case file
    #[arg(value_name = "CASE.toml", value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Change a setting of the case, as in method.degree=5 or source.0.at=[0.1,0.2]
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Check the case, and print its unknowns, points per wavelength and memory without solving
    #[arg(long)]
    pub dry_run: bool,
    /// The sparse factorisation: the built-in one, a slower general LU as a cross-check, or MUMPS
    #[arg(long, value_enum, ignore_case = true, default_value_t = SolverChoice::Ldlt)]
    pub solver: SolverChoice,
    /// With --solver mumps, keep the factor on disk, in $MUMPS_OOC_TMPDIR or the temporary folder
    #[arg(long)]
    pub out_of_core: bool,
    /// With --solver mumps, compress the factor in blocks of low rank; the residual stays the same
    #[arg(long)]
    pub low_rank: bool,
    /// Write the assembled matrix and right-hand sides into --out, in Matrix Market format
    #[arg(long, requires = "out")]
    pub export_matrix: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum SolverChoice {
    Ldlt,
    Lu,
    Mumps,
}

impl Arguments {
    pub fn uses_mumps(&self) -> bool {
        matches!(&self.command, Command::Solve { case, .. } | Command::Converge { case, .. } | Command::Modes { case, .. } if matches!(case.solver, SolverChoice::Mumps))
    }
}

fn degrees(text: &str) -> Result<RangeInclusive<usize>, String> {
    let ends = text.split_once("..").map(|(from, to)| (from.trim().parse(), to.trim_start_matches('=').trim().parse()));
    match ends {
        Some((Ok(from @ 1..), Ok(to))) if from <= to => Ok(from..=to),
        _ => Err("give the lowest and the highest degree, as in 1..6".into()),
    }
}

fn quality(text: &str) -> Result<f64, String> {
    let quality = text.trim().parse().ok().filter(|quality| (0.5..f64::INFINITY).contains(quality));
    quality.ok_or_else(|| "give a number of 0.5 or more".into())
}

/// Bytes. `G` and `GiB` are 2³⁰, and `GB` is 10⁹.
fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let power = |prefix: &str| ["k", "m", "g", "t"].iter().position(|known| *known == prefix).map(|at| at as i32 + 1);
    let factor = match (unit.strip_suffix("ib"), unit.strip_suffix('b')) {
        _ if matches!(unit, "" | "b") => Some(1.0),
        (None, Some(prefix)) => power(prefix).map(|power| 1000f64.powi(power)),
        (prefix, _) => power(prefix.unwrap_or(unit)).map(|power| 1024f64.powi(power)),
    };
    match (number.trim().parse::<f64>(), factor) {
        (Ok(number), Some(factor)) if number * factor >= 1.0 => Ok((number * factor) as u64),
        _ => Err("give a size such as 500M, 1.5G or 8GB".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_binary_and_decimal_units() {
        let cases = [("4096", 4096), ("2k", 2048), ("1.5G", 3 << 29), ("8 GiB", 8 << 30), ("500MB", 500_000_000)];
        for (text, bytes) in cases {
            assert_eq!(size(text), Ok(bytes));
        }
        assert!(["", "G", "0", "-1G", "1,5G", "3 apples", "nan"].iter().all(|text| size(text).is_err()));
    }
}
