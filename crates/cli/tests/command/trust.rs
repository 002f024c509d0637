//! What a run says of its groups, and of how far its values can be trusted.

use super::*;

const OPEN: &str = r#"wavenumber = 6
mesh.box = { min = [-1, -1], max = [1, 1], cells = 12 }
method.degree = 4
pml.thickness = 0.33
material = [{ speed = "if(r < 0.3, 1 + 0.01*(0.09 - r^2), 1)" }]
source = [{ type = "plane-wave", direction = [1, 0] }]
output = { probes = [[0.5, 0.1]], far_field = { count = 4 } }
"#;

#[test]
fn the_summary_says_what_each_group_became() {
    let desk = Desk::new(
        r#"wavenumber = 1
        mesh.file = "squares.msh"
        material = [{ regions = ["left"], speed = 2 }]
        boundary = [{ on = ["inlet"], type = "velocity", value = 1 }, { on = ["walls"], type = "absorption", value = 0.2 }]"#,
    );
    let expected = json!([
        { "dimension": 1, "group": "inlet", "elements": 1, "role": "velocity (boundary[0])" },
        { "dimension": 1, "group": "walls", "elements": 4, "role": "absorption (boundary[1])" },
        { "dimension": 1, "group": "middle", "elements": 1, "role": "interior, lets waves through (no entry)" },
        { "dimension": 1, "elements": 1, "role": "absorbing (no entry)" },
        { "dimension": 2, "group": "left", "elements": 2, "role": "material[0], with density 1" },
        { "dimension": 2, "group": "Küche <b>&", "elements": 2, "role": "speed 1, density 1 (no entry)" },
    ]);
    assert_eq!(desk.json("solve case.toml --dry-run")["roles"], expected);
    let printed = String::from_utf8(desk.run("solve case.toml").stdout).unwrap();
    assert!(printed.contains("1 in no group: absorbing (no entry)") && printed.contains("rough error"), "{printed}");
}

#[test]
fn a_target_strength_needs_a_lone_plane_wave() {
    let desk = Desk::new(OPEN);
    let has_strength = |solve: &Value| solve["far_field"][2].as_object().unwrap().contains_key("target_strength");
    let mixed = "solve case.toml --set source.1.type=point --set source.1.at=[0.4,-0.3]";
    assert!(has_strength(&desk.json("solve case.toml")["solves"][0]));
    assert!(!has_strength(&desk.json(mixed)["solves"][0]));
    let separate = desk.json(&format!("{mixed} --set separate_sources=true"));
    assert!(has_strength(&separate["solves"][0]) && !has_strength(&separate["solves"][1]));
}

#[test]
fn doubtful_probes_share_one_warning_and_each_has_its_error() {
    let desk = Desk::new(OPEN);
    let report = desk.json(
        "solve case.toml --set material= --set source=[{type='point',at=[0.03,0.02]}] \
         --set output.probes=[[0.035,0.02],[0.03,0.024],[0.5,0.4]]",
    );
    let [warning] = &report["warnings"].as_array().unwrap()[..] else { panic!("{}", report["warnings"]) };
    assert!(warning.as_str().unwrap().contains("1 more of the probes"), "{warning}");
    let solve = &report["solves"][0];
    for (index, ([x, y], u)) in probes(solve).into_iter().enumerate() {
        let kr = 6.0 * (x - 0.03).hypot(y - 0.02);
        let error = (u + Complex64::new(libm::y0(kr), libm::j0(kr)) / 4.0).norm();
        let rough = number(&solve["probes"][index]["rough_error"]);
        assert!(error < 10.0 * rough && rough < 10.0 * error, "{index}: {rough:e} for {error:e}");
    }
}

#[test]
fn a_sweep_shows_the_first_and_the_last_warning_of_a_kind() {
    let desk = Desk::new(
        r#"wavenumber = { from = 0.1, to = 1, count = 30 }
        mesh.box = { min = [0, 0], max = [1, 1], cells = 8 }
        source = [{ type = "point", at = [0.51, 0.52] }]"#,
    );
    let report = desk.json("solve case.toml");
    let [first, last] = &report["warnings"].as_array().unwrap()[..] else { panic!("{}", report["warnings"]) };
    assert!(first.as_str().unwrap().starts_with("at k = 0.1, the absorbing boundary"), "{first}");
    assert!(last.as_str().unwrap().starts_with("at k = 1,") && last.as_str().unwrap().contains("28 solves"), "{last}");
}
