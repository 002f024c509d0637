//! Sweeps that stop half way.

use super::*;

const SWEEP: &str = r#"wavenumber = [1, 2, 3, 4]
mesh = { file = "squares.msh", refine = 1 }
boundary = [{ on = "inlet", type = "soft", value = 1 }]
output = { probes = [[0.3, 0.1]], fields = false }
"#;

/// Runs the sweep with a folder in the way of its third frequency, where writing fails as on a full disk.
fn stop_half_way(desk: &Desk) {
    let obstacle = desk.path("out/unfinished/step-00002.json.partial");
    fs::create_dir_all(&obstacle).unwrap();
    desk.fails("solve case.toml --out out", 1, &["cannot write", "step-00002.json"]);
    fs::remove_dir(obstacle).unwrap();
}

#[test]
fn resuming_does_only_what_is_left() {
    let desk = Desk::new(SWEEP);
    let whole = desk.json("solve case.toml");
    stop_half_way(&desk);
    // A mark in a stored frequency shows that it is read, not solved again.
    let mut step: Value = serde_json::from_str(&desk.read("out/unfinished/step-00001.json")).unwrap();
    step["solves"][0]["residual"] = 0.125.into();
    desk.write("out/unfinished/step-00001.json", step.to_string());
    for _ in 0..2 {
        let resumed = desk.json("solve case.toml --out out --resume");
        assert_eq!(resumed["solves"][1]["residual"], 0.125);
        assert_eq!(resumed["factorisations"], 4);
        for index in 0..4 {
            assert_close(probes(&resumed["solves"][index])[0].1, probes(&whole["solves"][index])[0].1, 1e-12);
        }
    }
    assert_eq!(desk.list("out"), ["probes.csv", "report.html", "resolved.toml", "result.json"]);
    assert_eq!(desk.read("out/probes.csv").lines().count(), 5);
}

#[test]
fn a_changed_case_or_file_is_not_resumed() {
    let desk = Desk::new(SWEEP);
    stop_half_way(&desk);
    desk.fails("solve case.toml --out out --resume --set method.degree=2", 2, &["changed"]);
    desk.write("squares.msh", TWO_SQUARES.replace("6 2 1 0", "6 3 1 0"));
    desk.fails("solve case.toml --out out --resume", 2, &["changed"]);
    desk.write("squares.msh", TWO_SQUARES);
    desk.write("case.toml", format!("# A comment changes nothing.\n{SWEEP}"));
    assert_eq!(desk.json("solve case.toml --out out --resume")["solves"][3]["omega"], 4.0);
}

#[test]
fn a_run_that_stops_leaves_earlier_results_intact() {
    let desk = Desk::new(SWEEP);
    desk.json("solve case.toml --out out --set wavenumber=5");
    let contents = || ["result.json", "probes.csv", "resolved.toml"].map(|name| desk.read(&format!("out/{name}")));
    let before = contents();
    stop_half_way(&desk);
    assert_eq!(contents(), before);
}
