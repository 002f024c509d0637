//! Revolved cases, against closed forms of 3D.

use std::f64::consts::PI;

use super::*;

const FREE_SPACE: &str = r#"wavenumber = 4
mesh = { box = { min = [-1.5, 0], max = [1.5, 1.5], cells = [12, 6] }, revolve = "x" }
method.degree = 4
pml.thickness = 0.5
separate_sources = true
source = [{ type = "point", at = { file = "shots.csv" } }, { type = "plane-wave", directions = [[2, -1, 2], [0, 1]] }]
output = { probes = { file = "probes.csv" }, fields = false }
"#;

/// An oblique wave on a slow cylinder of radius and height 1, whose mesh is left of its axis.
const CYLINDER: &str = r#"wavenumber = 1
mesh = { box = { min = [-1, 0], max = [0, 1], cells = 2 }, revolve = "y" }
method.degree = 2
source = [{ type = "plane-wave", direction = [1, 2, 2] }]
"#;

#[test]
fn points_and_directions_are_in_space() {
    let desk = Desk::new(FREE_SPACE);
    desk.write("shots.csv", "x,y,z\n0.1,-0.1,0.15");
    for (probe, at) in [("-0.6,0.3,-0.5", [-0.6, 0.3, -0.5]), ("x;y\n0,8;-0,4", [0.8, -0.4, 0.0f64])] {
        desk.write("probes.csv", probe);
        let report = desk.json("solve case.toml");
        let distance = (at[0] - 0.1).hypot(at[1] + 0.1).hypot(at[2] - 0.15);
        let phases = [4.0 * distance, 4.0 * (2.0 * at[0] - at[1] + 2.0 * at[2]) / 3.0, 4.0 * at[1]];
        for (index, size) in [1.0 / (4.0 * PI * distance), 1.0, 1.0].into_iter().enumerate() {
            assert_close(probes(&report["solves"][index])[0].1, size * Complex64::cis(-phases[index]), 5e-3);
        }
        let roles = report["roles"].as_array().unwrap();
        assert!(roles.iter().any(|role| role["group"] == "ymin" && role["role"] == "axis") && report["revolve"] == "x");
    }
}

#[test]
fn a_study_measures_in_three_dimensions_and_the_files_show_both_halves() {
    let desk = Desk::new(CYLINDER);
    let errors = desk.json("converge case.toml --degrees 1..2")["runs"][0]["errors"].clone();
    // The wave passes unhindered, so |u| is 1 and ‖u‖² the volume.
    assert_close((number(&errors["l2"]) / number(&errors["relative"]["l2"])).into(), PI.sqrt().into(), 1e-3);
    let orders = desk.json("converge case.toml --levels 3")["runs"][1]["orders"].clone();
    assert!((number(&orders["l2"]) - 3.0).abs() < 0.3, "{orders}");

    desk.json("solve case.toml --out out");
    assert!(String::from_utf8_lossy(&fs::read(desk.path("out/field.vtu")).unwrap()).contains("u_opposite_real"));
    assert_eq!(desk.json("solve out/resolved.toml --dry-run")["revolve"], "y");
}

#[test]
fn a_formula_may_use_z_if_it_is_the_same_all_round() {
    let desk =
        Desk::new(&format!("{}exact.u = 'exp(-i*k*y)*j0(hypot(x, z))'", CYLINDER.split("source").next().unwrap()));
    let report = desk.json("solve case.toml --set method.degree=5");
    assert!(number(&report["solves"][0]["errors"]["relative"]["l2"]) < 1e-6 && report["warnings"] == json!([]));
    desk.fails("solve case.toml --set exact.u=exp(-i*k*z)", 2, &["exact.u", "varies round the axis"]);
}

#[test]
fn what_cannot_be_revolved_is_refused_with_its_key() {
    let cases: [(&str, &[&str]); 8] = [
        ("mesh.box.max.0=0.5", &["mesh.revolve", "crosses its axis"]),
        ("mesh.box={min=[0,0,0],max=[1,1,1],cells=1}", &["mesh.revolve", "3D"]),
        ("mesh.revolve=z", &["mesh.revolve", "x, y"]),
        ("material.speed=2+z", &["material[0].speed", "varies round"]),
        ("boundary.0={on='xmin',type='velocity',value='nz'}", &["boundary[0].value", "varies round"]),
        ("source.0={type='point',at=[0.8,0.5,0.8]}", &["source[0].at", "outside"]),
        ("output.groups=['xmax']", &["'xmax'", "on the axis"]),
        ("output.slice.x=0", &["output.slice", "revolved"]),
    ];
    let desk = Desk::new(CYLINDER);
    for (setting, words) in cases {
        desk.fails(&format!("solve case.toml --set {setting}"), 2, words);
    }
}
