//! Many sources from one entry, and frequencies in bands.

use std::f64::consts::TAU;

use super::*;

const OPEN: &str = r#"wavenumber = 5
separate_sources = true
mesh.box = { min = [-1.5, -1.5], max = [1.5, 1.5], cells = 12 }
method.degree = 5
pml.thickness = 0.5
source = [
    { type = "plane-wave", directions = { count = 3 }, amplitude = "f" },
    { type = "point", at = { file = "shots.csv" }, amplitude = 2 },
    { type = "plane-wave", directions = [[0, -2], [3, 4]] },
]
output = { probes = [[0.8, 0.6]], fields = false }
"#;

fn with_shots(shots: &str) -> Desk {
    let desk = Desk::new(OPEN);
    desk.write("shots.csv", shots);
    desk
}

#[test]
fn each_direction_and_each_row_is_a_source() {
    let desk = with_shots("Survey\n\nname;Y;X\nA;0,1;-0,3\nB;-0,4;0,2\n");
    let wave = |angle: f64| Complex64::cis(-5.0 * (0.8 * angle.cos() + 0.6 * angle.sin()));
    let shot = |x: f64, y: f64| {
        let phase = 5.0 * (0.8 - x).hypot(0.6 - y);
        -0.5 * Complex64::new(libm::y0(phase), libm::j0(phase))
    };
    let counted = [0.0, 1.0, 2.0].map(|index| 5.0 / TAU * wave(index * TAU / 3.0));
    let expected =
        [&counted[..], &[shot(-0.3, 0.1), shot(0.2, -0.4), wave(-TAU / 4.0), wave(4f64.atan2(3.0))]].concat();
    desk.json("solve case.toml --out out");
    let report = desk.json("solve out/resolved.toml");
    assert_eq!(report["solves"].as_array().unwrap().len(), expected.len());
    assert_eq!(report["factorisations"], 1);
    for (index, expected) in expected.iter().enumerate() {
        assert_eq!(report["solves"][index]["source"], index);
        assert_close(probes(&report["solves"][index])[0].1, *expected, 2e-3);
    }
    let together = desk.json("solve case.toml --set separate_sources=false");
    assert_close(probes(&together["solves"][0])[0].1, expected.iter().sum(), 2e-3);

    desk.write("shots.csv", "0.1,0.1");
    desk.fails("solve case.toml --out out --resume", 2, &["changed"]);
}

#[test]
fn messages_name_the_entry_and_its_row() {
    let coarse = "solve case.toml --set method.degree=2";
    with_shots("x,y\n0,0\n7,0").fails(coarse, 2, &["shots.csv, line 3: source[1].at", "outside"]);
    with_shots("x,y\n0,0\n0,0.1\n1.2,0").fails(coarse, 2, &["shots.csv, line 4: source[1].at", "layer"]);
    let desk = with_shots("x,y,phase\n0,0,0\n0.8,0.6,90");
    let warnings = desk.json(coarse)["warnings"].to_string();
    assert!(warnings.contains("lies on source[1] (shots.csv, line 3)") && warnings.contains("`phase`"), "{warnings}");
    desk.fails(&format!("{coarse} --set source.2.directions.1=[1,0,0]"), 2, &["source[2].directions[1]", "2D"]);
    desk.fails(&format!("{coarse} --set source.2.amplitude=1/(k-5)"), 2, &["source[2].amplitude", "finite"]);
}

#[test]
fn bands_reach_a_rounded_end_and_f_is_exact() {
    let desk = Desk::new(
        r#"frequency = { from = 11, to = 27.7, per_octave = 3 }
        mesh.box = { min = [0, 0], max = [1, 1], cells = 1 }
        material = [{ speed = 343 }]
        boundary = [{ on = "xmin", type = "soft", value = "if(f == 11, 1, f)" }, { on = ["ymin", "ymax"], type = "hard" }]
        output.probes = [[0, 0.5]]"#,
    );
    let report = desk.json("solve case.toml");
    assert_eq!(report["solves"].as_array().unwrap().len(), 5);
    for (index, expected) in [1.0, 13.859, 17.461, 22.0, 27.718].into_iter().enumerate() {
        assert_close(probes(&report["solves"][index])[0].1, expected.into(), 1e-3);
    }
    assert_eq!(desk.json("solve case.toml --set frequency.to=27.6")["solves"].as_array().unwrap().len(), 4);
    desk.fails("solve case.toml --set frequency.to=5", 2, &["frequency.to", "at least"]);
    desk.fails("solve case.toml --set frequency.per_octave=1e9", 2, &["frequency.per_octave", "100000"]);
}
