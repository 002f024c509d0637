//! The cells that a geometry gets.

use std::f64::consts::{PI, TAU};

use super::*;

#[test]
fn the_mesh_is_saved_and_a_run_resumes_only_on_the_same_mesh() {
    let Some(desk) = desk_with_gmsh(DUCT, "Include \"strip.geo\";\n") else { return };
    desk.write("strip.geo", STRIP);
    assert!(desk.json("solve case.toml --dry-run --out out")["cells"].is_u64() && !desk.path("out").exists());
    let report = desk.json("solve case.toml --out out");
    assert_plane_wave(&report, 5.0);
    assert_eq!(desk.json("solve out/resolved.toml --out out --resume"), report);
    let on_saved = desk.json("solve case.toml --set mesh.file=out/imported.msh");
    assert_eq!(on_saved["solves"], report["solves"]);

    let study = desk.json("converge case.toml --levels 2 --out study");
    assert_eq!(study["runs"][0]["cells"], report["cells"]);
    assert_eq!(desk.read("study/convergence-imported.msh"), desk.read("out/imported.msh"));

    desk.write("strip.geo", STRIP.replace("0.2", "0.3"));
    desk.fails("solve case.toml --out out --resume", 2, &["cannot resume", "Gmsh"]);
}

#[test]
fn the_size_follows_the_shortest_wave() {
    // The script's own mesh is far too coarse.
    let Some(desk) = desk_with_gmsh(DUCT, &format!("{STRIP}Mesh 2;\n")) else { return };
    desk.write("slow.csv", "0.5, 1\n2, 0.01\n4, 1\n");
    desk.write("grid.csv", "1, 1, 1\n1, 0.05, 1\n1, 1, 1\n");
    let porous = "{speed=343,density=1.2,porous={model='delany-bazley',flow_resistivity=1e5}}";
    for settings in [
        "wavenumber=[5,100,7]".to_owned(),
        "mesh.scale=20 --set output.probes=[]".into(),
        "material.speed=0.04+0.03*i".into(),
        "wavenumber=[6,12.566,25] --set material.speed={table='slow.csv'} --set mesh.scale=0.08 --set output.probes=[]"
            .into(),
        "material.speed={file='grid.csv',min=[0,0],max=[1,0.2]}".into(),
        format!("frequency=1700 --set material=[{porous}]"),
    ] {
        // |κ| is 100 times the length each time, or 98 in the pores. Degree 4 has 11 points a wavelength.
        let cells = number(&desk.json(&format!("solve case.toml --dry-run --set {settings}"))["cells"]);
        let size = (0.2 / cells / (0.75_f64.sqrt() / 2.0)).sqrt();
        assert!((size / (4.0 / 11.0 * TAU / 100.0) - 1.0).abs() < 0.15, "{settings}: {size}");
    }

    desk.json("solve case.toml --set mesh.scale=2 --set mesh.size=0.1 --set mesh.order=2 --out out");
    let saved = desk.json("mesh-info out/imported.msh");
    assert!((number(&saved["cell_diameter"][1]) / 0.05 - 1.0).abs() < 0.4 && saved["geometry_order"] == 2);
    desk.fails("solve case.toml --set mesh.scale=1e5", 2, &["mesh.file", "check `scale`"]);
}

#[test]
fn a_revolved_sphere_meets_a_tight_tolerance() {
    let case = r#"wavenumber = 4
        mesh = { file = "duct.geo", revolve = "x" }
        method.tolerance = 1e-6
        boundary = [{ on = "ball", type = "dirichlet", value = 1 }, { on = "shell", type = "soft" }]
        output = { probes = [[0.42, 0.56]], fields = false }"#;
    let half_ring = r#"Point(1) = {0, 0, 0};
        Point(2) = {0.5, 0, 0}; Point(3) = {0, 0.5, 0}; Point(4) = {-0.5, 0, 0};
        Point(5) = {1, 0, 0}; Point(6) = {0, 1, 0}; Point(7) = {-1, 0, 0};
        Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 7};
        Circle(4) = {7, 1, 6}; Circle(5) = {6, 1, 5}; Line(6) = {5, 2};
        Curve Loop(1) = {1 : 6}; Plane Surface(1) = {1};
        Physical Curve("ball") = {1, 2}; Physical Curve("shell") = {4, 5};
    "#;
    let Some(desk) = desk_with_gmsh(case, half_ring) else { return };
    let standing = |r: f64| (4.0 * (1.0 - r)).sin() / r;
    let report = desk.json("solve case.toml");
    assert_close(probes(&report["solves"][0])[0].1, (standing(0.7) / standing(0.5)).into(), 1e-6);
}

#[test]
fn a_curved_solid_has_its_volume_in_each_format() {
    let pipe = r#"SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 100, 0, 0, 40};
        Save "pipe.step"; Save "pipe.brep";
    "#;
    let Some(desk) = desk_with_gmsh("", pipe) else { return };
    export(&desk);
    for file in ["pipe.step", "pipe.brep"] {
        let info = desk.json(&format!("mesh-info {file}"));
        assert!((number(&info["measure"]) / (PI * 1.6e5) - 1.0).abs() < 1e-5, "{file}: {info}");
    }
}

#[test]
fn periodic_sides_get_one_mesh() {
    let case = r#"wavenumber = 4
        mesh = { file = "duct.geo", size = 0.3 }
        exact.u = "exp(-i*k*(0.6*x + 0.8*y))"
        method.degree = 4
        boundary = [{ on = ["west", "east"], type = "periodic", phase = 2.4 }]"#;
    // Small cells in one corner would make the sides differ.
    let cube = r#"SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 0.4, 0.4};
        MeshSize{:} = 0.3; MeshSize{1} = 0.1;
        Physical Surface("west") = {1}; Physical Surface("east") = {2}; Physical Volume(1) = {1};
    "#;
    let Some(desk) = desk_with_gmsh(case, cube) else { return };
    for links in ["", "Periodic Surface{1} = {2} Translate{-1, 0, 0};\n"] {
        desk.write("duct.geo", format!("{cube}{links}"));
        let report = desk.json("solve case.toml");
        assert!(number(&report["solves"][0]["errors"]["relative"]["l2"]) < 1e-4, "{report}");
    }
}
