//! What was stored in format 1 keeps opening. Never write the files in `fixtures/format-1` again.

use super::*;

fn stored() -> Desk {
    let (desk, fixtures) = (Desk::new(""), PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/format-1"));
    for folder in ["", "finished", "stopped/unfinished"] {
        let files = fs::read_dir(fixtures.join(folder))
            .unwrap()
            .map(|entry| entry.unwrap())
            .filter(|entry| entry.path().is_file());
        files.for_each(|file| {
            desk.write(PathBuf::from(folder).join(file.file_name()).to_str().unwrap(), fs::read(file.path()).unwrap())
        });
    }
    desk
}

#[track_caller]
fn assert_travelling_wave(report: &Value) {
    for (index, hertz) in [100.0, 200.0, 300.0].into_iter().enumerate() {
        assert_close(
            probes(&report["solves"][index])[0].1,
            Complex64::cis(-std::f64::consts::TAU * hertz / 343.0 * 0.55),
            1e-7,
        );
    }
}

#[test]
fn the_case_and_its_resolved_settings_solve() {
    assert_travelling_wave(&stored().json("solve case.toml"));
    assert_travelling_wave(&stored().json("solve finished/resolved.toml"));
}

#[test]
fn the_result_opens_whole() {
    let desk = stored();
    let result: Value = serde_json::from_str(&desk.read("finished/result.json")).unwrap();
    let opened = desk.json("solve case.toml --out finished --resume");
    result.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&opened[key], value, "{key}"));
}

#[test]
fn the_stopped_sweep_resumes() {
    let desk = stored();
    let mut step: Value = serde_json::from_str(&desk.read("stopped/unfinished/step-00001.json")).unwrap();
    step["solves"][0]["residual"] = 0.125.into();
    desk.write("stopped/unfinished/step-00001.json", step.to_string());
    let resumed = desk.json("solve case.toml --out stopped --resume");
    assert_eq!(resumed["solves"][1]["residual"], 0.125);
    assert_travelling_wave(&resumed);
}
