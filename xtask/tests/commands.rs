//! The commands as a user runs them.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Map, Value};

fn quick(task: &str, out: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args([task, "--quick", "--out"]).arg(out).args(arguments);
    command
}

fn suite(out: &Path, arguments: &[&str]) -> Command {
    quick("paper-experiments", out, arguments)
}

fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let printed = String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned();
    assert!(status.success(), "{printed}");
    printed
}

fn fail(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

fn rows(out: &Path) -> Vec<Map<String, Value>> {
    serde_json::from_slice(&std::fs::read(out.join("results.json")).unwrap()).unwrap()
}

#[test]
fn the_quick_suite_matches_the_reference_and_its_snapshots() {
    let out = tempfile::tempdir().unwrap();
    let printed = succeed(&mut suite(out.path(), &[]));
    let reference: Vec<Map<String, Value>> =
        serde_json::from_str(include_str!("../../fixtures/section5.json")).unwrap();
    let small = reference.iter().filter(|row| row["m"].as_u64() <= Some(50)).count();
    assert!(printed.contains(&format!("{small} of {small} reference rows agree")), "{printed}");
    assert!(printed.contains("The snapshots match."), "{printed}");

    for row in rows(out.path()) {
        let same_keys = |other: &Map<_, _>| {
            (other["experiment"] == "table1") == (row["experiment"] == "table1") && other.keys().eq(row.keys())
        };
        assert!(reference.iter().any(same_keys), "{row:?}");
    }
    let files: Vec<String> =
        out.path().read_dir().unwrap().map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    for name in ["meshes", "sensitivity", "convergence", "fixed-kh", "fixed-k3h2", "under-resolved", "table1", "traces"]
    {
        assert!(files.contains(&format!("{name}.csv")), "{name}");
    }
    // Eight of the paper's figures have two panels; of the last one's six, two are on a small mesh.
    let report = std::fs::read_to_string(out.path().join("report.html")).unwrap();
    assert_eq!(report.matches("<figure>").count(), 18);
    assert_eq!(files.iter().filter(|name| name.ends_with(".svg") || name.ends_with(".png")).count(), 18);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let [serial, parallel] = ["1", "3"].map(|threads| {
        let out = tempfile::tempdir().unwrap();
        succeed(suite(out.path(), &["--only", "table1", "--only", "traces"]).env("RAYON_NUM_THREADS", threads));
        rows(out.path())
    });
    assert_eq!((serial.len(), parallel.len()), (10, 10));
    for (a, b) in serial.iter().flat_map(Map::values).zip(parallel.iter().flat_map(Map::values)) {
        assert!(a == b || (a.as_f64().unwrap() / b.as_f64().unwrap() - 1.0).abs() < 1e-9, "{a} and {b}");
    }
}

#[test]
fn an_unknown_experiment_or_an_unusable_folder_is_named() {
    let out = tempfile::tempdir().unwrap();
    let message = fail(&mut suite(out.path(), &["--only", "table2"]));
    assert!(message.contains("'table2'") && message.contains("table1"), "{message}");

    let file = out.path().join("occupied");
    std::fs::write(&file, "").unwrap();
    assert!(fail(&mut suite(&file, &[])).contains("occupied"));
}

#[test]
fn the_quick_theory_suite_matches_the_reference_and_its_snapshots() {
    let out = tempfile::tempdir().unwrap();
    let printed = succeed(&mut quick("theory", out.path(), &[]));
    assert!(printed.contains("45 of 45 reference rows agree") && printed.contains("The snapshots match."), "{printed}");

    let reference: Vec<Map<String, Value>> = serde_json::from_str(include_str!("../../fixtures/theory.json")).unwrap();
    let rows = rows(out.path());
    for row in rows.iter().filter(|row| row["experiment"] == "stability" || row["experiment"] == "dispersion") {
        let is_alike = |other: &Map<_, _>| other.get("penalty") == row.get("penalty") && other.keys().eq(row.keys());
        assert!(reference.iter().any(is_alike), "{row:?}");
    }
    // The reference has nine digits, so it can tell whether clustered singular values have converged.
    for expected in reference.iter().filter(|row| row["experiment"] == "stability") {
        let is_same =
            |row: &&Map<_, _>| expected.iter().all(|(key, value)| key == "constant" || row.get(key) == Some(value));
        let found: Vec<_> = rows.iter().filter(is_same).map(|row| row["constant"].as_f64().unwrap()).collect();
        assert_eq!(found.len(), 1, "{expected:?}");
        assert!((found[0] / expected["constant"].as_f64().unwrap() - 1.0).abs() < 1e-8, "{expected:?}: {found:?}");
    }
    let figures =
        out.path().read_dir().unwrap().filter(|file| file.as_ref().unwrap().path().extension().unwrap() == "svg");
    let report = std::fs::read_to_string(out.path().join("report.html")).unwrap();
    assert_eq!((figures.count(), report.matches("<figure>").count()), (26, 26));
}

#[test]
fn the_tolerance_study_runs_only_what_is_selected() {
    let study = |only: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        command.args(["tolerance-study", "--only", only]);
        command
    };
    let printed = succeed(&mut study("2D uneven mesh fem"));
    assert!(printed.contains("local: 1 of 1 below the tolerance") && !printed.contains("smooth"), "{printed}");
    assert!(fail(&mut study("4D")).contains("from 1 to 120"));
}
