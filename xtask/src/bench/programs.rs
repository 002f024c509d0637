//! Running and timing programs.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use toml::Table;

/// Every program gets this many threads.
pub const THREADS: usize = 2;

pub struct Bench {
    pub repeats: usize,
    pub python: PathBuf,
    pub root: PathBuf,
    /// For meshes, matrices and cases.
    pub folder: PathBuf,
    /// The `helmdg` of an earlier release.
    pub earlier: Option<PathBuf>,
    pub binary: PathBuf,
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub seconds: f64,
    pub megabytes: f64,
    /// A relative error or residual.
    pub error: f64,
}

pub type Runner<'a> = Box<dyn Fn() -> Result<Measure> + 'a>;

impl Bench {
    /// Builds the `helmdg` command beside this program.
    pub fn new(repeats: usize, python: PathBuf, earlier: Option<PathBuf>) -> Result<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let binary = std::env::current_exe()?.with_file_name("helmdg");
        // With xtask in the list, the dependencies keep the features that they were built with.
        let build = ["build", "--release", "--quiet", "--package", "helmdg-cli", "--package", "xtask"];
        let cargo = std::env::var_os("CARGO").unwrap_or("cargo".into());
        ensure!(Command::new(cargo).args(build).current_dir(&root).status()?.success(), "helmdg did not build");
        let folder = binary.with_file_name("bench");
        std::fs::create_dir_all(&folder)?;
        Ok(Self { repeats, python, root, folder, earlier, binary })
    }

    pub fn case(&self, name: &str) -> Result<Table> {
        Ok(std::fs::read_to_string(self.root.join(format!("fixtures/bench/{name}.toml")))?.parse()?)
    }

    /// The report of `helmdg solve`, with the time of the whole process.
    pub fn solve(&self, case: &Table, threads: usize) -> Result<(Measure, Value)> {
        self.solve_with(&self.binary, case, threads)
    }

    pub fn solve_with(&self, binary: &Path, case: &Table, threads: usize) -> Result<(Measure, Value)> {
        let path = self.folder.join("case.toml");
        std::fs::write(&path, case.to_string())?;
        let start = Instant::now();
        let report =
            json_of(Command::new(binary).args(["solve", "--json", "--threads", &threads.to_string()]).arg(path))?;
        let seconds = start.elapsed().as_secs_f64();
        let solve = &report["solves"][0];
        let error = solve["errors"]["relative"]["l2"].as_f64().or(solve["residual"].as_f64()).context("no solve")?;
        Ok((
            Measure { seconds, megabytes: report["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / 1e6, error },
            report,
        ))
    }

    pub fn runner<'a>(&'a self, case: &'a Table, threads: usize) -> Runner<'a> {
        Box::new(move || Ok(self.solve(case, threads)?.0))
    }

    /// Runs each in turn, round after round, so that all of them meet the same noise. Every other round is
    /// backwards, since a run finds the memory warm that the one before it has used.
    pub fn medians(&self, runners: &[Runner<'_>]) -> Result<Vec<Measure>> {
        let round = |count: usize| {
            if count.is_multiple_of(2) {
                return runners.iter().map(|runner| runner()).collect();
            }
            let backwards = runners.iter().rev().map(|runner| runner()).collect::<Result<Vec<_>>>()?;
            Ok(backwards.into_iter().rev().collect::<Vec<_>>())
        };
        let rounds = (0..self.repeats).map(round).collect::<Result<Vec<_>>>()?;
        let of = |index: usize, part: fn(&Measure) -> f64| {
            let mut values: Vec<f64> = rounds.iter().map(|round| part(&round[index])).collect();
            values.sort_by(f64::total_cmp);
            (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
        };
        let median =
            |i| Measure { seconds: of(i, |m| m.seconds), megabytes: of(i, |m| m.megabytes), error: of(i, |m| m.error) };
        Ok((0..runners.len()).map(median).collect())
    }
}

pub fn json_of(command: &mut Command) -> Result<Value> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The case with its data replaced by the exact plane wave along `direction`.
pub fn with_exact(case: &Table, direction: &[f64]) -> Table {
    let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
    let terms: Vec<String> =
        direction.iter().zip(["x", "y", "z"]).map(|(d, axis)| format!("({})*{axis}", d / length)).collect();
    let mut case = case.clone();
    let u = format!("exp(-i*omega*({}))", terms.join(" + "));
    case.retain(|key, _| key != "boundary" && key != "source");
    case.insert("exact".into(), toml::toml! { u = u }.into());
    case
}

/// The case with another method and number of cells along each side of its box.
pub fn resized(case: &Table, method: &str, degree: i64, cells: i64) -> Table {
    let mut case = case.clone();
    case["method"] = toml::toml! { name = method degree = degree }.into();
    case["mesh"]["box"]["cells"].as_array_mut().into_iter().flatten().for_each(|count| *count = cells.into());
    case
}
