//! Mirrors, exterior probes and backscatter in case files.

use std::f64::consts::PI;

use num_complex::Complex64;
use serde_json::json;

use crate::{Desk, assert_close, complex, number, probes};

/// A source above a soft ground, in the other convention.
const GROUND: &str = r#"wavenumber = 12
convention = "exp(-iwt)"
mesh.box = { min = [-1, 0], max = [1, 1], cells = [16, 8] }
method.degree = 5
boundary = [{ on = ["ymin"], type = "soft", mirror = true }]
pml = { thickness = 0.25, sides = ["xmin", "xmax", "ymax"] }
source = [{ type = "point", at = [0, 0.3] }]
output = { exterior = true, probes = [[0.5, 0.2], [0.8, 0.5], [-40, 30]], far_field = { directions = [[0, 1]] } }
"#;

/// A square that is a thousandth slower than the fluid round it.
const FAINT_SQUARE: &str = r#"wavenumber = 5
separate_sources = true
mesh.box = { min = [-1, -1], max = [1, 1], cells = [8, 8] }
method.degree = 5
material = [{ speed = "1 - 0.001*(abs(x) < 0.25)*(abs(y) < 0.25)" }]
pml.thickness = 0.5
source = [{ type = "plane-wave", directions = { count = 8 }, amplitude = 2 }]
output.far_field = "backscatter"
"#;

#[test]
fn a_ground_has_its_image_everywhere() {
    let desk = Desk::new(GROUND);
    let report = desk.json("solve case.toml --out results");
    assert_eq!(report["warnings"], json!([]));
    let green = |distance: f64| Complex64::new(-libm::y0(12.0 * distance), libm::j0(12.0 * distance)) / 4.0;
    for ([x, y], u) in probes(&report["solves"][0]) {
        assert_close(u, green(x.hypot(y - 0.3)) - green(x.hypot(y + 0.3)), 1e-3);
    }
    let far = Complex64::cis(-PI / 4.0) * 2.0 * 3.6f64.sin() / (96.0 * PI).sqrt();
    assert_close(complex(&report["solves"][0]["far_field"][0]["amplitude"]), far, 1e-12);
    assert!(number(&report["seconds"]["far_field"]) < number(&report["seconds"]["total"]));
    assert_eq!(desk.json("solve results/resolved.toml")["solves"][0]["probes"], report["solves"][0]["probes"]);
}

#[test]
fn messages_name_exterior_and_mirror() {
    let desk = Desk::new(GROUND);
    desk.fails("solve case.toml --set output.exterior=false", 2, &["outside the mesh", "exterior = true"]);
    let report = desk.json("solve case.toml --dry-run --set output.exterior=false --set output.probes=[[0.8,0.5]]");
    assert!(report["warnings"][0].as_str().unwrap().contains("exterior = true"));
    desk.write("case.toml", GROUND.replace(", mirror = true", ""));
    desk.fails("solve case.toml --dry-run", 2, &["output.exterior", "mirror = true"]);
    desk.write("case.toml", GROUND.replace("\"soft\"", "\"absorbing\""));
    desk.fails("solve case.toml --dry-run", 2, &["boundary[0]", "hard or soft"]);
}

#[test]
fn backscatter_of_a_faint_square_is_borns() {
    let desk = Desk::new(FAINT_SQUARE);
    let report = desk.json("solve case.toml --out results");
    for (index, solve) in report["solves"].as_array().unwrap().iter().enumerate() {
        let (sine, cosine) = (PI / 4.0 * index as f64).sin_cos();
        let [value] = &solve["far_field"].as_array().unwrap()[..] else { panic!("{solve}") };
        assert!((number(&value["direction"][0]) + cosine).hypot(number(&value["direction"][1]) + sine) < 1e-14);
        let transform = |part: f64| if part.abs() < 1e-9 { 0.5 } else { (2.5 * part).sin() / (5.0 * part) };
        let echo = 0.002 * 25.0 * transform(cosine) * transform(sine) / (40.0 * PI).sqrt();
        assert_close(complex(&value["amplitude"]), 2.0 * echo * Complex64::cis(-PI / 4.0), 1e-2);
        assert!((number(&value["target_strength"]) - 20.0 * echo.log10()).abs() < 0.1);
    }
    assert!(desk.read("results/report.html").contains("direction of the incident wave"));

    let together = desk.json("solve case.toml --set separate_sources=false");
    assert!(together["warnings"].to_string().contains("separate_sources"));
    assert!(together["solves"][0]["far_field"][7]["target_strength"].is_null());
    desk.write("case.toml", FAINT_SQUARE.replace("source = [", "source = [{ type = \"point\", at = [0, 0] }, "));
    desk.fails("solve case.toml", 2, &["output.far_field", "a plane wave in each solve"]);
    desk.write("case.toml", GROUND.replace("{ directions = [[0, 1]] }", "\"backscatter\""));
    desk.fails("solve case.toml", 2, &["output.far_field", "has none"]);
}
