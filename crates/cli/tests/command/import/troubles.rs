//! What goes wrong with Gmsh.

use super::*;

#[test]
fn without_gmsh_the_message_says_how_to_install_it() {
    let desk = Desk::new(DUCT);
    desk.write("duct.geo", STRIP);
    let refused = helmdg(&desk).env("PATH", desk.path("")).args(["solve", "case.toml"]).assert().code(2);
    let message = String::from_utf8_lossy(&refused.get_output().stderr);
    assert!(message.contains("duct.geo") && message.contains("apt install gmsh"), "{message}");
    desk.write("squares.mesh", TWO_SQUARES);
    helmdg(&desk).env("PATH", desk.path("")).args(["mesh-info", "squares.mesh"]).assert().success();
}

#[test]
fn its_failures_are_named() {
    let overlapping = r#"SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 3, 3, 3}; Box(2) = {1, 1, 1, 1, 1, 1};
        Save "overlap.step";
    "#;
    let Some(desk) = desk_with_gmsh(DUCT, overlapping) else { return };
    export(&desk);
    desk.fails("mesh-info overlap.step", 2, &["overlap.step", "bodies overlap"]);
    desk.write("broken.step", "ISO-10303-21;\n");
    desk.fails("mesh-info broken.step", 2, &["broken.step", "Gmsh"]);
    let skin = "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1}; Delete{ Volume{1}; }\n";
    for (script, words) in [
        (format!("{STRIP}Rectangel(2);\n"), "line 6"),
        (format!("{STRIP}Exit;\n"), "without saving"),
        (skin.to_owned(), "no solid"),
        (format!("{skin}Surface Loop(2) = {{1 : 5}}; Volume(1) = {{2}};\n"), "Gmsh failed"),
        ("Point(1) = {0, 0, 0};\n".to_owned(), "no solid or surface"),
    ] {
        desk.write("duct.geo", script);
        desk.fails("solve case.toml", 2, &["duct.geo", words]);
    }
}

#[test]
fn folded_cells_are_mended() {
    // The arcs of the hole bulge through the flat cells in the gap.
    let gap = r#"SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.99};
        Rotate{{0, 0, 1}, {0, 0, 0}, 0.1}{ Surface{2}; } BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }
        Mesh.MeshSizeFromCurvature = 12;
    "#;
    let Some(desk) = desk_with_gmsh("", gap) else { return };
    Command::new("gmsh").current_dir(desk.path("")).args(["duct.geo", "-2", "-order", "4"]).output().unwrap();
    desk.fails("mesh-info duct.msh", 2, &["HighOrderOptimize"]);
    let area = number(&desk.json("mesh-info duct.geo")["measure"]);
    assert!((area / (std::f64::consts::PI * 0.0199) - 1.0).abs() < 1e-4, "{area}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_is_killed_leaves_no_process_and_no_file() {
    let Some(desk) = desk_with_gmsh(DUCT, "Printf(\"started\") > \"started.txt\";\nSleep 60;\n") else { return };
    fs::create_dir(desk.path("tmp")).unwrap();
    let wait_for = |what: &str, holds: &dyn Fn() -> bool| {
        let pause = std::time::Duration::from_millis(20);
        assert!(
            (0..1500).any(|_| holds() || {
                std::thread::sleep(pause);
                false
            }),
            "{what}"
        );
    };
    let folder = desk.path("tmp").display().to_string();
    let has_process = || {
        let commands =
            fs::read_dir("/proc").unwrap().flatten().filter_map(|it| fs::read(it.path().join("cmdline")).ok());
        commands.into_iter().any(|words| String::from_utf8_lossy(&words).contains(&folder))
    };
    let mut run = std::process::Command::new(env!("CARGO_BIN_EXE_helmdg"));
    let mut run = run.current_dir(desk.path("")).env("TMPDIR", &folder).args(["solve", "case.toml"]).spawn().unwrap();
    wait_for("Gmsh starts", &|| desk.path("started.txt").exists());
    assert!(has_process() && desk.list("tmp").len() == 1);
    run.kill().unwrap();
    run.wait().unwrap();
    wait_for("all is gone", &|| !has_process() && desk.list("tmp").is_empty());
}
