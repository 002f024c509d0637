//! `helmdg modes`.

use super::*;

/// The case of the manual: a duct of 1 m, with the impedance 2500 at its far end.
fn duct() -> Desk {
    let page = fs::read_to_string(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../docs/modes.md")).unwrap();
    Desk::new(page.replace("\r\n", "\n").split("```toml\n").nth(1).unwrap().split("```").next().unwrap())
}

/// In hertz: nc/2 + i·c·atanh(ρc/Z)/2π.
fn of_duct(number: usize) -> Complex64 {
    Complex64::new(171.5 * number as f64, 343.0 * (1.2 * 343.0 / 2500.0f64).atanh() / std::f64::consts::TAU)
}

#[track_caller]
fn assert_frequencies(report: &Value, expected: impl IntoIterator<Item = Complex64>, tolerance: f64) {
    let expected: Vec<Complex64> = expected.into_iter().collect();
    let modes = report["modes"].as_array().unwrap();
    assert!(modes.len() == expected.len() && report["warnings"] == json!([]), "{report}");
    for (mode, frequency) in modes.iter().zip(expected) {
        assert!((complex(&mode["frequency"]) / frequency - 1.0).norm() < tolerance, "{mode} for {frequency}");
        assert!((number(&mode["quality"]) * 2.0 * frequency.im.abs() / frequency.re - 1.0).abs() < 100.0 * tolerance);
    }
}

#[test]
fn a_band_or_a_count_chooses_the_modes() {
    let desk = duct();
    assert_frequencies(&desk.json("modes case.toml"), (1..=4).map(of_duct), 1e-7);
    assert_frequencies(&desk.json("modes case.toml --min-quality 20"), (3..=4).map(of_duct), 1e-7);
    assert_frequencies(&desk.json("modes case.toml --set frequency=600 --count 2"), (3..=4).map(of_duct), 1e-7);
    assert_frequencies(&desk.json("modes case.toml --set frequency=1"), (1..=10).map(of_duct), 1e-5);
    let conjugated = desk.json("modes case.toml --set convention=exp(-iwt)");
    assert_frequencies(&conjugated, (1..=4).map(|number| of_duct(number).conj()), 1e-7);
    let controlled = desk.json("modes case.toml --set method.tolerance=1e-9");
    assert_frequencies(&controlled, (1..=4).map(of_duct), 1e-9);
    assert!(number(&controlled["estimated_error"]) < 1e-9);

    let lossless = desk.json("modes case.toml --set boundary.1.type=hard --set boundary.1.value=");
    assert!(lossless["modes"][0]["omega"][1] == 0.0 && lossless["modes"][0].get("quality").is_none());
}

#[test]
fn the_modes_are_written_with_their_shapes() {
    let desk = duct();
    desk.json("modes case.toml --out out --set frequency=[100,900]");
    let report = desk.json("modes case.toml --out out --set frequency=[100,400]");
    let shapes = ["mode-000.png", "mode-000.vtu", "mode-001.png", "mode-001.vtu"];
    assert_eq!(desk.list("out"), [shapes, ["modes-resolved.toml", "modes.csv", "modes.html", "modes.json"]].concat());
    assert_eq!(report["modes"][1]["files"], json!(["mode-001.vtu", "mode-001.png"]));
    assert_eq!(serde_json::from_str::<Value>(&desk.read("out/modes.json")).unwrap(), report);
    let table = desk.read("out/modes.csv");
    let hertz: f64 = table.lines().nth(2).unwrap().split(',').nth(1).unwrap().parse().unwrap();
    assert!((hertz - 343.0).abs() < 1e-5 && desk.read("out/modes.html").contains("mode 1: 343 Hz"));
    assert_frequencies(&desk.json("modes out/modes-resolved.toml"), (1..=2).map(of_duct), 1e-7);
}

#[test]
fn what_cannot_be_searched_is_refused() {
    let desk = duct();
    desk.fails("modes case.toml --count 3", 2, &["--count", "band"]);
    desk.fails("modes case.toml --min-quality 0", 2, &["0.5 or more"]);
    desk.fails("modes case.toml --export-matrix --out out", 2, &["--export-matrix"]);
    desk.fails(
        "modes case.toml --set frequency=1 --count 1000000 --set mesh.refine=3 --max-memory 60M",
        2,
        &["memory"],
    );
    desk.fails("modes case.toml --set boundary.1.type=port --set frequency=[100,3400]", 2, &["boundary[1]", "3327"]);
    let planned = desk.json("modes case.toml --dry-run --out out");
    assert!(planned["modes"] == json!([]) && number(&planned["estimated_memory_bytes"]) > 1e6);
    assert!(!desk.path("out").exists());
}
