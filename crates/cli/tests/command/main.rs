//! The `helmdg` command, as a user runs it.

mod converge;
mod ducts;
mod examples;
mod import;
mod init;
mod inputs;
mod manual;
mod meshes;
mod modes;
#[cfg(feature = "mumps")]
mod mpi;
mod periodic;
mod physics;
mod radiation;
mod refusals;
mod results;
mod resume;
mod revolved;
mod sources;
mod stored;
mod sweeps;
mod tolerance;
mod trust;
mod tutorial;

use std::fs;
use std::path::PathBuf;
use std::process::Output;

use assert_cmd::Command;
use num_complex::Complex64;
use serde_json::{Value, json};

/// A plane wave on the unit square.
const WAVE: &str = r#"wavenumber = 6
[mesh]
box = { min = [0, 0], max = [1, 1], cells = [4, 4] }
[exact]
u = "exp(-i*k*(0.6*x + 0.8*y))"
[output]
probes = [[0.3, 0.1], [0.5, 0.5]]
"#;

/// The rectangle [0, 2] × [0, 1] in four triangles: a square on either side of the line `middle`.
const TWO_SQUARES: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
5
1 1 "inlet"
1 2 "walls"
1 3 "middle"
2 4 "left"
2 5 "Küche <b>&"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1 1 0
6 2 1 0
$EndNodes
$Elements
10
1 1 2 1 1 1 4
2 1 2 2 2 1 2
3 1 2 2 2 2 3
4 1 2 2 2 4 5
5 1 2 2 2 5 6
6 1 2 3 3 2 5
7 2 2 4 4 1 2 5
8 2 2 4 4 1 5 4
9 2 2 5 5 2 3 6
10 2 2 5 5 2 6 5
$EndElements
"#;

/// An empty folder to run the command in.
struct Desk(tempfile::TempDir);

impl Desk {
    /// A folder that holds `case.toml` and `squares.msh`.
    fn new(case: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("case.toml", case);
        desk.write("squares.msh", TWO_SQUARES);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs the command with the words of `arguments`.
    fn run(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_helmdg"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace()).output().unwrap()
    }

    /// Runs the command under a `limit` of the shell's `ulimit`.
    #[cfg(target_os = "linux")]
    fn run_within(&self, limit: &str, arguments: &str) -> Output {
        let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
        let mut command = Command::new("sh");
        // For a build with MUMPS: OpenBLAS starts threads as it loads, and they wait for ever for their buffers.
        command.env("OPENBLAS_NUM_THREADS", "1");
        command.current_dir(self.0.path()).args(["-c", &script, env!("CARGO_BIN_EXE_helmdg")]).output().unwrap()
    }

    /// The JSON of a run that succeeds.
    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("{arguments} --json"));
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Checks that a run ends with this status, prints no result, and has all the `words` in its message.
    #[track_caller]
    fn fails(&self, arguments: &str, status: i32, words: &[&str]) {
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{arguments}: {message}");
        assert!(output.stdout.is_empty() && words.iter().all(|word| message.contains(word)), "{words:?}: {message}");
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn complex(pair: &Value) -> Complex64 {
    Complex64::new(number(&pair[0]), number(&pair[1]))
}

/// The position and value of each probe of a solve.
fn probes(solve: &Value) -> Vec<([f64; 2], Complex64)> {
    let probes = solve["probes"].as_array().unwrap();
    assert!(!probes.is_empty());
    probes.iter().map(|probe| ([0, 1].map(|axis| number(&probe["at"][axis])), complex(&probe["u"]))).collect()
}

#[track_caller]
fn assert_close(found: Complex64, expected: Complex64, tolerance: f64) {
    assert!((found - expected).norm() < tolerance * expected.norm(), "{found}, not {expected}");
}
