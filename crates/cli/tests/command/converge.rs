//! Convergence studies.

use super::*;

#[test]
fn refining_shows_the_expected_orders() {
    let desk = Desk::new(WAVE);
    let study = desk.json("converge case.toml --levels 3 --set method.degree=2 --out out");
    let last = &study["runs"][2];
    assert_eq!((&last["cells"], &study["reference"]), (&512.into(), &"exact".into()));
    assert!((number(&last["orders"]["l2"]) - 3.0).abs() < 0.15 && (number(&last["orders"]["h1"]) - 2.0).abs() < 0.15);
    assert_eq!(desk.list("out"), ["csv", "html", "json", "svg", "toml"].map(|kind| format!("convergence.{kind}")));
}

#[test]
fn the_finest_run_stands_in_for_an_exact_solution() {
    // A duct whose solution is exp(−ikx), with and without saying so.
    let duct = "wavenumber = 6\nmesh.box = { min = [0, 0], max = [1, 1], cells = 3 }\n\
                boundary = [{ on = ['ymin', 'ymax'], type = 'hard' }, { on = 'xmin', type = 'soft', value = 1 }]";
    let desk = Desk::new(duct);
    for study in ["--levels 4", "--degrees 2..6"] {
        let known = desk.json(&format!("converge case.toml {study} --set exact.u=exp(-i*k*x) --set boundary.1.value="));
        let unknown = desk.json(&format!("converge case.toml {study}"));
        assert_eq!(unknown["reference"], "finest");
        let finest = unknown["runs"].as_array().unwrap().last().unwrap().as_object().unwrap();
        assert!(finest.contains_key("residual") && !finest.contains_key("errors"), "{finest:?}");
        for (run, norm) in [(0, "l2"), (1, "l2"), (1, "h1"), (1, "flux")] {
            let error = |study: &Value| number(&study["runs"][run]["errors"]["relative"][norm]);
            assert!((error(&unknown) / error(&known) - 1.0).abs() < 0.02, "{study}, {run}, {norm}");
        }
    }
}
