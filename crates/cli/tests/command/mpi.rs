//! `--solver mumps` on several ranks of this host, against the built-in solver.

use super::*;

/// Two sources and an incident wave around a slow disc, in an open domain.
const OPEN: &str = r#"wavenumber = [4, 6]
separate_sources = true
mesh.box = { min = [-1, -1], max = [1, 1], cells = [10, 10] }
material = [{ speed = "if(r < 0.3, 0.8, 1)" }]
pml = { thickness = 0.4 }
source = [
    { type = "point", at = [0.1, 0.15] },
    { type = "plane-wave", direction = [1, 0.5] },
    { type = "point", at = [-0.2, 0], amplitude = "2*i" },
]
output = { probes = [[0.3, 0.1], [-0.5, 0.45], [0, -0.4]], far_field = { count = 5 } }
"#;

const ROOM: &str = r#"wavenumber = 5
mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = [3, 3, 3] }
boundary = [{ on = "zmin", type = "soft", value = "x" }, { on = "xmax", type = "hard" }]
source = [{ type = "point", at = [0.3, 0.4, 0.45] }]
output.probes = [[0.7, 0.6, 0.2], [0.1, 0.9, 0.9]]
"#;

const SQUARE: &str = r#"wavenumber = 2
mesh.box = { min = [0, 0], max = [1, 1], cells = [3, 3] }
source = [{ type = "point", at = [0.3, 0.4] }]
output.probes = [[0.7, 0.6], [0.1, 0.05]]
"#;

/// Makes the example of a lined muffler small.
const LINED: &str = "--set frequency=[400,1600] --set method.degree=2 --set output.probes=[[0.1,0.05],[0.15,0.01]]";

const METHODS: [&str; 3] = ["ldg1", "ldg2", "fem"];

impl Desk {
    fn on_this_host(&self) -> Command {
        let mut command = Command::new("bash");
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/on-this-host")).current_dir(self.0.path());
        command
    }

    /// Runs the command with MUMPS, on one rank for each of these lists of arguments. One rank runs without mpirun.
    fn on_ranks(&self, ranks: &[&str]) -> Output {
        let mut command = self.on_this_host();
        for (rank, arguments) in ranks.iter().enumerate() {
            if ranks.len() > 1 {
                command.args(if rank == 0 { &["mpirun", "--quiet"][..] } else { &[":"] }).args(["-n", "1"]);
            }
            command.arg(env!("CARGO_BIN_EXE_helmdg")).args(arguments.split_whitespace()).args(["--solver", "mumps"]);
        }
        command.env("MUMPS_OOC_TMPDIR", self.path("factor")).output().unwrap()
    }

    /// The one JSON document of a run that succeeds.
    #[track_caller]
    fn json_on(&self, ranks: usize, arguments: &str) -> Value {
        let output = self.on_ranks(&vec![&format!("{arguments} --json")[..]; ranks]);
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Checks that all ranks end with this status, no result, and one message that has the `words`.
    #[track_caller]
    fn fails_on(&self, ranks: &[&str], status: i32, words: &[&str]) {
        let output = self.on_ranks(ranks);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), message.matches("error: ").count()), (Some(status), 1), "{message}");
        assert!(output.stdout.is_empty() && words.iter().all(|word| message.contains(word)), "{words:?}: {message}");
    }

    /// Checks that MUMPS, in these `modes`, gives what the built-in solver gives.
    #[track_caller]
    fn agrees(&self, ranks: usize, arguments: &str, modes: &str) -> Value {
        let report = self.json_on(ranks, &format!("solve case.toml {arguments} {modes}"));
        assert_same(&report, &self.json(&format!("solve case.toml {arguments}")));
        report
    }
}

#[track_caller]
fn assert_same(found: &Value, expected: &Value) {
    assert_eq!(found["warnings"], expected["warnings"]);
    let [found, expected] = [found, expected].map(|report| report["solves"].as_array().unwrap());
    assert!(found.len() == expected.len() && !found.is_empty());
    for (found, expected) in found.iter().zip(expected) {
        assert!(number(&found["residual"]) < 1e-10);
        for (list, key) in [("probes", "u"), ("far_field", "amplitude")] {
            for (index, value) in expected[list].as_array().unwrap().iter().enumerate() {
                assert_close(complex(&found[list][index][key]), complex(&value[key]), 1e-9);
            }
        }
    }
}

fn of_ranks(report: &Value, key: &str) -> Vec<f64> {
    report["ranks"].as_array().unwrap().iter().map(|rank| number(&rank[key])).collect()
}

#[test]
fn sweeps_separate_sources_and_far_fields_agree() {
    for (method, ranks) in METHODS.into_iter().flat_map(|method| [(method, 2), (method, 3)]).chain([("ldg2", 1)]) {
        let report = Desk::new(OPEN).agrees(ranks, &format!("--set method.name={method}"), "");
        assert!(report["solves"][5]["far_field"][4].is_object());
        assert_eq!(of_ranks(&report, "cells").iter().sum::<f64>(), 200.0);
    }
}

#[test]
fn solid_meshes_agree() {
    for (method, ranks) in METHODS.into_iter().zip([2, 3, 4]) {
        Desk::new(ROOM).agrees(ranks, &format!("--set method.name={method}"), "");
    }
}

#[test]
fn ports_perforates_and_linings_agree() {
    let desk = Desk::new("");
    desk.json("init lined-muffler");
    desk.write("case.toml", desk.read("lined-muffler.toml"));
    for (method, ranks) in METHODS.into_iter().zip([2, 3, 2]) {
        let arguments = format!("{LINED} --set method.name={method}");
        let (found, expected) =
            (desk.agrees(ranks, &arguments, ""), desk.json(&format!("solve case.toml {arguments}")));
        for path in [
            "/factorisations",
            "/solves/1/transmission_loss",
            "/solves/1/groups/perforate/power",
            "/solves/1/power/materials",
        ] {
            let [found, expected] = [&found, &expected].map(|report| number(report.pointer(path).unwrap()));
            assert_close(found.into(), expected.into(), 1e-8);
        }
    }
}

#[test]
fn revolved_cases_agree_in_each_order() {
    let desk = Desk::new(
        &OPEN.replace("[4, 6]", "4").replace("min = [-1, -1]", "min = [-1, 0]").replace("[10, 10]", "[10, 5]"),
    );
    for (method, ranks) in METHODS.into_iter().zip([2, 1, 3]) {
        desk.agrees(ranks, &format!("--set mesh.revolve=x --set method.name={method}"), "");
    }
}

#[test]
fn periodic_cells_agree_for_each_phase() {
    let grating = OPEN.replace(", far_field = { count = 5 }", "").replace("[4, 6]", "4");
    let desk = Desk::new(&format!("{grating}boundary = [{{ on = [\"ymin\", \"ymax\"], type = \"periodic\" }}]\n"));
    for (method, ranks) in METHODS.into_iter().zip([1, 3, 2]) {
        desk.agrees(ranks, &format!("--set method.name={method}"), "");
    }
}

#[test]
fn a_rank_may_have_no_cells() {
    for method in METHODS {
        let report = Desk::new(SQUARE).agrees(3, &format!("--set method.name={method} --set mesh.box.cells=[1,1]"), "");
        assert!(of_ranks(&report, "cells").contains(&0.0));
    }
}

#[test]
fn resonant_cells_do_no_harm() {
    // π√5/h is the lowest Dirichlet eigenvalue of a cell.
    let k = [0.0, 1e-12, 1e-10].map(|offset| (3.0 * std::f64::consts::PI * 5f64.sqrt() * (1.0 + offset)).to_string());
    for method in METHODS {
        let arguments = format!("--set method.name={method} --set method.degree=12 --set wavenumber=[{}]", k.join(","));
        Desk::new(SQUARE).agrees(2, &arguments, "");
    }
}

#[test]
fn out_of_core_and_low_rank_reach_the_usual_residual() {
    // Only fronts of some hundreds of unknowns are compressed.
    let desk = Desk::new(&ROOM.replace("[3, 3, 3]", "[7, 7, 4]"));
    desk.fails_on(&["solve case.toml --out-of-core"; 2], 1, &["MUMPS_OOC_TMPDIR", "factor"]);
    fs::create_dir(desk.path("factor")).unwrap();
    let expected = desk.json("solve case.toml");
    for (ranks, modes) in [(2, "--out-of-core"), (3, "--low-rank"), (2, "--out-of-core --low-rank")] {
        assert_same(&desk.json_on(ranks, &format!("solve case.toml {modes}")), &expected);
        assert!(desk.list("factor").is_empty());
    }
    desk.fails("solve case.toml --low-rank", 2, &["--solver mumps"]);
}

#[test]
fn a_dry_run_bounds_the_memory_of_each_rank() {
    let desk = Desk::new(&ROOM.replace("[3, 3, 3]", "[6, 6, 6]"));
    let estimates = of_ranks(&desk.json_on(3, "solve case.toml --dry-run"), "estimated_memory_bytes");
    let peaks = of_ranks(&desk.json_on(3, "solve case.toml"), "peak_memory_bytes");
    assert_eq!((estimates.len(), peaks.len()), (3, 3));
    for (estimate, peak) in estimates.into_iter().zip(peaks) {
        assert!(peak < estimate && estimate < 2.0 * peak, "{estimate} for {peak}");
    }
}

#[test]
fn results_are_written_once_and_a_sweep_resumes() {
    let desk = Desk::new(OPEN);
    let (expected, obstacle) = (desk.json("solve case.toml --out alone"), "out/unfinished/step-00001.json.partial");
    fs::create_dir_all(desk.path(obstacle)).unwrap();
    let arguments = "solve case.toml --out out --set wavenumber=[4,6,5]";
    desk.fails_on(&[arguments; 3], 1, &["cannot write"]);
    fs::remove_dir(desk.path(obstacle)).unwrap();
    for _ in 0..2 {
        let mut resumed = desk.json_on(3, &format!("{arguments} --resume"));
        resumed["solves"].as_array_mut().unwrap().truncate(6);
        assert_same(&resumed, &expected);
    }
    desk.json_on(2, "solve case.toml --out together");
    assert_eq!(desk.list("together"), desk.list("alone"));
}

#[test]
fn a_convergence_study_agrees() {
    let (desk, arguments) = (Desk::new(WAVE), "converge case.toml --set wavenumber=[5,6]");
    let [found, expected] = [desk.json_on(2, arguments), desk.json(arguments)];
    for run in 0..6 {
        let error = |report: &Value| number(&report["runs"][run]["errors"]["l2"]);
        assert!((error(&found) - error(&expected)).abs() < 1e-9);
    }
}

#[test]
fn a_tolerance_is_met() {
    let desk = Desk::new(&format!("{WAVE}[method]\ntolerance = 1e-5"));
    let report = desk.json_on(3, "solve case.toml --set wavenumber=[1,30,6] --out out --export-matrix");
    assert!((0..3).all(|step| number(&report["solves"][step]["errors"]["relative"]["l2"]) < 1e-5));
    assert_eq!(of_ranks(&report, "cells").iter().sum::<f64>(), number(&report["cells"]));
}

#[test]
fn a_failure_of_all_ranks_is_told_once() {
    let desk = Desk::new(SQUARE);
    desk.fails_on(&["solve case.toml --set method.degree=99"; 3], 2, &["99"]);
    desk.fails_on(&["solve case.toml --no-such-flag"; 2], 2, &["--no-such-flag"]);
    desk.fails_on(&["solve case.toml --max-memory 10M"; 2], 2, &["memory", "10 MiB"]);
    // Without a wave number to speak of, the boundary absorbs nothing, and any constant is a solution.
    desk.fails_on(&["solve case.toml --set wavenumber=1e-20 --set method.name=fem"; 3], 1, &["singular"]);
}

#[test]
fn a_rank_that_is_short_of_memory_does_not_hang() {
    let (desk, helmdg) = (Desk::new(&ROOM.replace("[3, 3, 3]", "[5, 5, 5]")), env!("CARGO_BIN_EXE_helmdg"));
    // faer maps twice the last-level cache in each thread.
    let cache = std::fs::read_to_string("/sys/devices/system/cpu/cpu0/cache/index3/size");
    let buffer = cache.map_or(0, |size| 2 * size.trim().trim_end_matches('K').parse::<u32>().unwrap() / 1024);
    let statuses = [60, 100, 120, 140, 160, 220, 280, 400 + buffer].map(|mebibytes| {
        let solve = "exec \"$0\" solve case.toml --solver mumps --threads 1";
        let limited = format!("ulimit -d {}; {solve}", mebibytes << 10);
        let mut command = desk.on_this_host();
        command
            .args(["mpirun", "-n", "1", "bash", "-c", solve, helmdg, ":", "-n", "1", "bash", "-c", &limited, helmdg]);
        let output = command.env("OPENBLAS_NUM_THREADS", "1").output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() || message.contains("memory"), "{mebibytes}: {message}");
        output.status.code()
    });
    assert!(statuses.iter().all(|status| matches!(status, Some(0..=2))), "{statuses:?}");
    assert!(statuses[0] != Some(0) && statuses[7] == Some(0), "{statuses:?}");
}

#[test]
fn a_failure_of_one_rank_ends_all() {
    let (desk, good) = (Desk::new(SQUARE), "solve case.toml");
    desk.fails_on(&[good, good, "solve missing.toml"], 2, &["rank 2", "missing.toml"]);
    desk.fails_on(&[good, "solve case.toml --max-memory 10M"], 2, &["memory", "10 MiB"]);
    desk.fails_on(&[good, "solve case.toml --set source.0.amplitude=1/(x-x)", good], 2, &["rank 1", "amplitude"]);
    desk.fails_on(&["solve case.toml --out case.toml/results"; 2], 2, &["--out"]);
    for change in ["wavenumber=3", "mesh.refine=1"] {
        desk.fails_on(&[good, &format!("{good} --set {change}")], 1, &["same problem"]);
    }
}

#[test]
fn a_sweep_is_interpolated_on_ranks() {
    let desk = Desk::new(sweeps::OPEN_SWEEP);
    let report = desk.json_on(2, &format!("solve case.toml {}", sweeps::INTERPOLATED));
    sweeps::assert_alike(&report, &desk.json("solve case.toml"));
}
