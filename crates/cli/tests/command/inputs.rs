//! Tables as other programs save them, and coordinates as maps have them.

use super::*;

const ON_A_MAP: &str = r#"wavenumber = 1
mesh.box = { min = [32500000.25, 5400000, 0], max = [32500004, 5400003.5, 2], cells = 2 }
source = [{ type = "point", at = [32500001, 5400001, 1] }]
output.probes = [[32500003.125, 5400002.0625, 0.5]]
output.fields = false
"#;

#[test]
fn map_coordinates_keep_their_digits() {
    let desk = Desk::new(ON_A_MAP);
    let printed = |arguments: &str| {
        let output = desk.run(arguments);
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    let summary = printed("solve case.toml --out results");
    assert!(summary.contains("(32500003.125, 5400002.0625, 0.5)"), "{summary}");
    assert!(desk.read("results/probes.csv").contains("32500003.125,5400002.0625,0.5"));

    let outside = printed("solve case.toml --set output.probes=[[32500001,5400005.5,1]]");
    assert!(outside.contains("(32500000.25, 5400000, 0) and (32500004, 5400003.5, 2)"), "{outside}");
    let negative = printed("solve case.toml --set material.speed=y-5400002");
    assert!(negative.contains(", 5400000.") || negative.contains(", 5400001."), "{negative}");

    desk.write("flat.msh", TWO_SQUARES.replace("\n5 1 1 0\n", "\n5 5400003.5 0 0\n"));
    // The triangle of the nodes 1, 2 and 5 has no area, and this centre.
    let damaged = printed("mesh-info flat.msh");
    assert!(damaged.contains("(1800001.5, "), "{damaged}");
}

#[test]
fn a_grid_from_pandas_gives_the_speed_and_a_doubtful_one_a_warning() {
    let desk = Desk::new(
        r#"wavenumber = 6
        mesh.box = { min = [0, 0], max = [1, 1], cells = 4 }
        method.degree = 5
        material = [{ speed = { file = "speed.csv", min = [0, 0], max = [1, 1] } }]
        boundary = [{ on = "xmin", type = "soft", value = 1 }, { on = ["ymin", "ymax"], type = "hard" }]
        output.probes = [[0.7, 0.4]]"#,
    );
    for (file, warnings) in [("0,1\n2,2\n2,2\n", 0), (",0,1\n0,2,2\n1,2,2\n", 0), ("2,2,\n2,2,\n", 1)] {
        desk.write("speed.csv", file);
        let report = desk.json("solve case.toml");
        assert_close(probes(&report["solves"][0])[0].1, Complex64::cis(-3.0 * 0.7), 1e-5);
        assert_eq!(report["warnings"].as_array().unwrap().len(), warnings, "{file}");
    }
}
