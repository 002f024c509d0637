//! `[sweep] tolerance`.

use super::*;

pub const OPEN_SWEEP: &str = r#"wavenumber = { from = 5, to = 3, count = 40 }
separate_sources = true
mesh.box = { min = [-1, -1], max = [1, 1], cells = [8, 8] }
method = { name = "fem", degree = 3 }
material = [{ speed = "if(r < 0.2, 0.7, 1)" }]
pml = { thickness = 0.25 }
source = [{ type = "point", at = [0.1, 0.15] }, { type = "plane-wave", direction = [1, 0.5] }]
output = { probes = [[0.3, 0.1]], far_field = { count = 2 }, groups = ["xmin"], fields = false }
"#;

pub const INTERPOLATED: &str = "--set sweep.tolerance=1e-6";

/// Holds an interpolated sweep of that case to a `plain` one.
pub fn assert_alike(report: &Value, plain: &Value) {
    assert!(number(&report["factorisations"]) < 20.0, "{}", report["factorisations"]);
    assert_eq!(report["solves"].as_array().unwrap().len(), 80);
    for (solve, own) in report["solves"].as_array().unwrap().iter().zip(plain["solves"].as_array().unwrap()) {
        assert!(solve["interpolated"] == true && number(&solve["interpolation_error"]) < 1e-6);
        assert!(own.as_object().unwrap().keys().all(|key| solve.get(key).is_some()));
        assert_eq!([&solve["omega"], &solve["source"]], [&own["omega"], &own["source"]]);
        assert_close(probes(solve)[0].1, probes(own)[0].1, 1e-5);
        assert_close(complex(&solve["far_field"][0]["amplitude"]), complex(&own["far_field"][0]["amplitude"]), 1e-5);
        assert_close(number(&solve["rough_error"]).into(), number(&own["rough_error"]).into(), 1e-2);
    }
}

#[test]
fn an_interpolated_sweep_has_all_outputs_and_resumes() {
    let desk = Desk::new(OPEN_SWEEP);
    let plain = desk.json("solve case.toml");
    assert!(plain["solves"][0].get("interpolated").is_none());
    assert_alike(&desk.json(&format!("solve case.toml {INTERPOLATED}")), &plain);

    // The lowest frequencies are the last steps, and are done first.
    let obstacle = desk.path("out/unfinished/step-00020.json.partial");
    fs::create_dir_all(&obstacle).unwrap();
    desk.fails(&format!("solve case.toml {INTERPOLATED} --out out"), 1, &["cannot write"]);
    fs::remove_dir(obstacle).unwrap();
    let stored: Value = serde_json::from_str(&desk.read("out/unfinished/step-00030.json")).unwrap();
    desk.fails("solve case.toml --out out --resume", 2, &["changed"]);
    let resumed = desk.json(&format!("solve case.toml {INTERPOLATED} --out out --resume"));
    assert_alike(&resumed, &plain);
    assert_eq!(resumed["solves"][60], stored["solves"][0]);
    assert!(desk.read("out/resolved.toml").contains("[sweep]\ntolerance = 1e-6"));
}

#[test]
fn a_long_plain_sweep_gets_a_hint() {
    let desk = Desk::new(OPEN_SWEEP);
    let has_hint = |arguments: &str| {
        String::from_utf8(desk.run(&format!("solve case.toml --dry-run {arguments}")).stderr)
            .unwrap()
            .contains("[sweep]")
    };
    assert!(has_hint("") && !has_hint(INTERPOLATED) && !has_hint("--set wavenumber.count=5") && !has_hint("--quiet"));
    desk.fails("solve case.toml --set sweep.tolerance=2", 2, &["sweep.tolerance", "below 1"]);
    desk.fails("solve case.toml --set sweep={}", 2, &["sweep", "tolerance"]);
}
