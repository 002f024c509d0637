//! Formats, and the groups that each has.

use super::*;

/// Two boxes end to end.
const BOXES: &str = r#"SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 0.6, 0.2, 0.2};
Box(2) = {0.6, 0, 0, 0.4, 0.2, 0.2};
"#;

const IN_SPACE: &str = "solve case.toml --set output.probes=[[0.7,0.1,0.1]]";

fn group_names(info: &Value) -> Vec<&str> {
    info["groups"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|group| group["name"].as_str().filter(|name| !name.is_empty()))
        .collect()
}

#[test]
fn other_programs_meshes_keep_their_groups() {
    let groups = r#"Coherence;
        Physical Volume("air") = {1, 2}; Physical Surface("inlet") = {1}; Physical Surface("wall") = {3 : 6, 8 : 11};
        Mesh.MeshSizeMin = 0.2; Mesh.ElementOrder = 2; Mesh.SaveGroupsOfElements = 1; Mesh 3;
        Save "duct.unv"; Save "duct.inp"; Save "duct.bdf"; Save "duct.mesh"; Save "duct.vtk";
    "#;
    let Some(desk) = desk_with_gmsh(DUCT, &format!("{BOXES}{groups}")) else { return };
    export(&desk);
    let numbered = "--set boundary.0.on=1 --set boundary.1.on=[3,4,5,6,8,9,10,11]";
    for (format, settings) in [("unv", ""), ("inp", ""), ("bdf", numbered), ("mesh", numbered)] {
        assert_plane_wave(&desk.json(&format!("{IN_SPACE} --set mesh.file=duct.{format} {settings}")), 5.0);
    }
    assert!((number(&desk.json("mesh-info duct.vtk")["measure"]) - 0.04).abs() < 1e-12);
    let saving_all = "Mesh.SaveAll = 1; Mesh.SaveGroupsOfElements = 1; Mesh 3; Save \"duct.unv\";\n";
    desk.write("duct.geo", format!("{BOXES}Physical Volume(\"foam\") = {{2}}; {saving_all}"));
    export(&desk);
    let info = desk.json("mesh-info duct.unv");
    assert!((number(&info["measure"]) - 0.04).abs() < 1e-12 && group_names(&info) == ["foam"], "{info}");
    desk.fails("solve case.toml --set mesh.file=duct.unv --set mesh.size=1", 2, &["mesh.size", "geometry"]);
}

#[test]
fn quadratic_abaqus_solids_have_their_nodes_where_gmsh_writes_them() {
    let layers = r#"Point(1) = {0, 0, 0}; Extrude{1, 0, 0}{ Point{1}; Layers{2}; }
        Extrude{0, 1, 0}{ Curve{1}; Layers{2}; Recombine; } Extrude{0, -1, 0}{ Curve{1}; Layers{2}; }
        Extrude{0, 0, 1}{ Surface{:}; Layers{2}; Recombine; }
        Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1; Mesh 3; Save "block.inp";
    "#;
    let Some(desk) = desk_with_gmsh("", layers) else { return };
    export(&desk);
    assert!(["C3D20", "C3D15"].iter().all(|kind| desk.read("block.inp").contains(kind)));
    let info = desk.json("mesh-info block.inp");
    assert!((number(&info["measure"]) - 2.0).abs() < 1e-9 && number(&info["min_jacobian_ratio"]) > 0.999_999);
}

#[test]
fn the_bodies_of_a_step_file_are_joined_and_its_faces_numbered_or_named() {
    let Some(desk) = desk_with_gmsh(DUCT, &format!("{BOXES}Save \"duct.step\";\n")) else { return };
    export(&desk);
    let info = desk.json("mesh-info duct.step --out seen");
    assert_eq!((&info["parts"], &info["flaws"], group_names(&info).len()), (&json!(1), &json!([]), 0));
    assert_eq!(desk.json("mesh-info seen/mesh-info.msh")["groups"].as_array().unwrap().len(), 13);
    let faces = |is_wanted: fn(f64, f64) -> bool| {
        let along = |group: &Value, corner: usize| number(&group["extent"][corner][0]);
        let is_wanted = |group: &&Value| group["dimension"] == 2 && is_wanted(along(group, 0), along(group, 1));
        Value::from_iter(info["groups"].as_array().unwrap().iter().filter(is_wanted).map(|group| group["tag"].clone()))
    };
    let [inlet, wall] = [faces(|_, high| high == 0.0), faces(|low, high| high > low + 0.1)];
    let solve = format!("{IN_SPACE} --set mesh.file=duct.step");
    assert_plane_wave(&desk.json(&format!("{solve} --set boundary.0.on={inlet} --set boundary.1.on={wall}")), 5.0);

    // Each box lists its two ends, and then its four sides. The ends that touch are one face, with two names.
    let sides = ["wall"; 4];
    let named = |text: String, kind: &str, names: &[&str]| {
        names.iter().fold(text, |text, name| text.replacen(&format!("{kind}(''"), &format!("{kind}('{name}'"), 1))
    };
    let faces = [&["inlet", "near"][..], &sides, &["far", "NONE"], &sides].concat();
    let step = named(desk.read("duct.step"), "ADVANCED_FACE", &faces);
    desk.write("duct.step", named(step, "MANIFOLD_SOLID_BREP", &["air", r"K\X2\00FC\X0\che''s; #1"]));
    assert_plane_wave(&desk.json(&solve), 5.0);
    let info = desk.json("mesh-info duct.step");
    assert_eq!(group_names(&info), [&["inlet"][..], &sides, &sides, &["air", "Küche's; #1"]].concat());
}

#[cfg(unix)]
#[test]
fn no_name_of_a_file_is_taken_for_an_option_or_a_script() {
    let Some(desk) = desk_with_gmsh("", &format!("{STRIP}Save \"strip.brep\";\n")) else { return };
    export(&desk);
    let brep = desk.read("strip.brep");
    desk.write("plain.brep.opt", "Error(\"the options were run\");\n");
    for (name, text) in
        [("-3.geo", STRIP), ("a\"; Abort; \"b' $(c) %s.brep", &brep), ("x.Brep", &brep), ("plain.brep", &brep)]
    {
        desk.write(name, text);
        let output = helmdg(&desk).args(["mesh-info", "--json", "--", name]).assert().success();
        let info: Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
        assert!((number(&info["measure"]) - 0.2).abs() < 1e-12, "{name}");
    }
}
