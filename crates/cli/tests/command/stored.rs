//! What was stored in format 1 keeps opening. Never write the files in `fixtures/format-1` again.

use std::path::Path;

use super::*;

fn stored() -> Desk {
    let desk = Desk::new("");
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/format-1"), &desk.path(""));
    desk
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }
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
    assert_eq!(resumed["factorisations"], 3);
    assert_travelling_wave(&resumed);
}

/// One of the runs in `keys`, which between them use every key and choice of format 1.
struct KeyedRun {
    desk: Desk,
    folder: String,
}

impl KeyedRun {
    fn all() -> Vec<Self> {
        let desk = stored();
        let mut folders: Vec<String> = desk.list("keys").iter().map(|name| format!("keys/{name}")).collect();
        folders.retain(|folder| desk.path(folder).is_dir());
        assert_eq!(folders.len(), 11);
        folders.into_iter().map(|folder| Self { desk: stored(), folder }).collect()
    }

    fn read(&self, file: &str) -> Value {
        serde_json::from_str(&self.desk.read(&format!("{}/{file}", self.folder))).unwrap()
    }

    /// Marks the first solve in `file`, so that a result shows whether it was read or solved again.
    ///
    /// The pictures, fields and matrices that it lists were too large to keep. Resuming only looks that they are there.
    fn prepare(&self, out: &str, file: &str) -> Value {
        let mut stored = self.read(&format!("{out}/{file}"));
        stored["solves"][0]["residual"] = 0.125.into();
        self.desk.write(&format!("{}/{out}/{file}", self.folder), stored.to_string());
        let owners = stored["solves"].as_array().unwrap().iter().chain([&stored]);
        for name in owners.filter_map(|owner| owner["files"].as_array()).flatten() {
            let path = format!("{}/{out}/{}", self.folder, name.as_str().unwrap());
            if !self.desk.path(&path).exists() {
                self.desk.write(&path, "");
            }
        }
        stored
    }

    fn resume(&self, case: &str, out: &str) -> Value {
        let folder = &self.folder;
        let flag = if folder.ends_with("matrix") { "--export-matrix" } else { "" };
        self.desk.json(&format!("solve {folder}/{case} --out {folder}/{out} --resume {flag}"))
    }
}

/// Later releases may add keys, at any depth.
#[track_caller]
fn assert_contains(found: &Value, stored: &Value, place: &str) {
    match stored {
        Value::Object(keys) => {
            keys.iter().for_each(|(key, value)| assert_contains(&found[key], value, &format!("{place}.{key}")));
        }
        Value::Array(items) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()), "{place}");
            items.iter().enumerate().for_each(|(index, item)| assert_contains(&found[index], item, place));
        }
        _ => assert_eq!(found, stored, "{place}"),
    }
}

#[test]
fn finished_runs_with_every_key_open_from_their_case_and_from_their_resolved_settings() {
    for run in KeyedRun::all() {
        let result = run.prepare("finished", "result.json");
        for case in ["case.toml", "finished/resolved.toml"] {
            assert_contains(&run.resume(case, "finished"), &result, &run.folder);
        }
    }
}

#[test]
fn stopped_runs_with_every_key_resume() {
    for run in KeyedRun::all() {
        let step = run.prepare("stopped/unfinished", "step-00000.json");
        let manifest = run.read("stopped/unfinished/run.json");
        let resumed = run.resume("case.toml", "stopped");
        assert_eq!(resumed["fingerprint"].as_str().unwrap(), manifest["fingerprint"], "{}", run.folder);
        assert_contains(&resumed["solves"][0], &step["solves"][0], &run.folder);

        // The keys still mean what they meant. The margin is for what the program chooses, such as a layer's strength.
        let finished = run.read("finished/result.json");
        let solves = finished["solves"].as_array().unwrap();
        assert_eq!(resumed["solves"].as_array().unwrap().len(), solves.len(), "{}", run.folder);
        for (index, solve) in solves.iter().enumerate() {
            if let Some(probe) = solve["probes"].get(0) {
                assert_close(probes(&resumed["solves"][index])[0].1, complex(&probe["u"]), 1e-2);
            }
        }
    }
}
