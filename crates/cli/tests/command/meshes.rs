//! Meshes that are not the domain that was meant.

use num_complex::Complex64;

use crate::{Desk, TWO_SQUARES, assert_close, number, probes};

/// A duct along x that is driven at x = 0.
const DUCT: &str = r#"wavenumber = [1, 1.2]
[mesh]
file = "squares.msh"
[method]
degree = 6
[output]
probes = [[0.5, 0.3]]
[[boundary]]
on = ["inlet"]
type = "dirichlet"
value = 1
[[boundary]]
on = ["walls"]
type = "hard"
"#;

const HARD_MIDDLE: &str = "[[boundary]]\non = [\"middle\"]\ntype = \"hard\"\n";

/// The two squares with some pieces of text replaced.
fn desk(case: &str, changes: &[(&str, &str)]) -> Desk {
    let desk = Desk::new(case);
    desk.write(
        "squares.msh",
        changes.iter().fold(TWO_SQUARES.to_owned(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, new)
        }),
    );
    desk
}

#[track_caller]
fn assert_warns(desk: &Desk, words: &[&str]) {
    let report = desk.json("solve case.toml");
    let [warning] = &report["warnings"].as_array().unwrap()[..] else { panic!("{}", report["warnings"]) };
    assert!(words.iter().all(|word| warning.as_str().unwrap().contains(word)), "{warning}");
    let info = desk.json("mesh-info squares.msh");
    assert!(info["flaws"][0].as_str().unwrap().contains(words[0]), "{}", info["flaws"]);
}

#[track_caller]
fn assert_quiet(desk: &Desk) {
    assert_eq!(desk.json("solve case.toml")["warnings"], serde_json::json!([]));
}

/// The right square gets nodes of its own at x = 1, and its side there joins the group `middle`.
const UNMERGED: [(&str, &str); 5] = [
    ("$Nodes\n6\n", "$Nodes\n8\n7 1 0 0\n8 1 1 0\n"),
    ("$Elements\n10\n", "$Elements\n11\n11 1 2 3 3 7 8\n"),
    ("3 1 2 2 2 2 3", "3 1 2 2 2 7 3"),
    ("5 1 2 2 2 5 6", "5 1 2 2 2 8 6"),
    ("5 5 2 3 6\n10 2 2 5 5 2 6 5", "5 5 7 3 6\n10 2 2 5 5 7 6 8"),
];

#[test]
fn an_unmerged_seam_warns_once_unless_it_is_named_as_a_wall() {
    let seam = desk(DUCT, &UNMERGED);
    assert_warns(&seam, &["without sharing nodes", "2 faces", "(1.0, 0.5)", "BooleanFragments"]);
    assert_eq!(number(&seam.json("mesh-info squares.msh")["parts"]), 2.0);
    let summary = String::from_utf8(seam.run("mesh-info squares.msh").stdout).unwrap();
    assert!(summary.contains("connected parts  2") && summary.contains("without sharing nodes"), "{summary}");

    let baffle = desk(&format!("{DUCT}{HARD_MIDDLE}"), &UNMERGED);
    assert_quiet(&baffle);
    // u = cos(k(1 − x))/cos(k)
    let (_, found) = probes(&baffle.json("solve case.toml")["solves"][0])[0];
    assert_close(found, Complex64::from(0.5f64.cos() / 1f64.cos()), 1e-6);
}

#[test]
fn dropped_elements_matter_only_in_a_wall() {
    let also_diagonal = [("$Elements\n10\n", "$Elements\n11\n11 1 2 3 3 2 4\n")];
    assert_quiet(&desk(DUCT, &also_diagonal));
    let case = format!("{DUCT}{HARD_MIDDLE}");
    assert_warns(&desk(&case, &also_diagonal), &["'middle'", "1 element ", "(0.5, 0.5)", "embed"]);
    desk(&case, &[("6 1 2 3 3 2 5", "6 1 2 3 3 2 4")]).fails("solve case.toml", 2, &["holds nothing", "embed"]);
}

#[test]
fn periodic_links_matter_only_on_faces_without_a_wall() {
    let linked = |pairs: &str| format!("$EndElements\n$Periodic\n1\n1 2 1\n2\n{pairs}\n$EndPeriodic\n");
    assert_warns(&desk(DUCT, &[("$EndElements\n", &linked("3 1\n6 4"))]), &["$Periodic", "(2.0, 0.5)"]);
    assert_quiet(&desk(DUCT, &[("$EndElements\n", &linked("4 1\n5 2"))]));
}

#[test]
fn save_all_is_named_when_it_has_emptied_the_groups() {
    let (start, _) = TWO_SQUARES.split_once("$Elements").unwrap();
    let desk = Desk::new(DUCT);
    desk.write("squares.msh", format!("{start}$Elements\n2\n1 1 2 0 1 1 4\n2 2 2 0 1 1 2 5\n$EndElements\n"));
    desk.fails("solve case.toml", 2, &["'inlet'", "SaveAll", "4.1"]);
}

#[test]
fn a_probe_on_the_true_wall_of_a_polygon_is_answered() {
    // The unit disk as a fan of 24 triangles. The probe is on the circle, halfway between two nodes.
    let at = |step: f64| Complex64::cis(step * std::f64::consts::TAU / 24.0);
    let nodes: String = (1..=24).map(|n| format!("{n} {} {} 0\n", at(n.into()).re, at(n.into()).im)).collect();
    let cells: String = (1..=24).map(|n| format!("{n} 2 0 25 {n} {}\n", n % 24 + 1)).collect();
    let case = |probe: Complex64| {
        let desk = Desk::new(&format!(
            "wavenumber = 1\n[mesh]\nfile = \"disk.msh\"\nrefine = 1\n[exact]\nu = \"x^2 + i*y\"\n\
             [output]\nprobes = [[{}, {}]]\n",
            probe.re, probe.im
        ));
        let body = format!("$Nodes\n25\n{nodes}25 0 0 0\n$EndNodes\n$Elements\n24\n{cells}$EndElements\n");
        desk.write("disk.msh", format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{body}"));
        desk
    };
    let probe = at(2.5);
    let (_, found) = probes(&case(probe).json("solve case.toml")["solves"][0])[0];
    assert_close(found, Complex64::new(probe.re * probe.re, probe.im), 1e-9);
    case(1.02 * probe).fails("solve case.toml", 2, &["outside the mesh"]);
}
