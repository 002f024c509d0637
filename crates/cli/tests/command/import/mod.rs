//! Files that go through the program `gmsh`.

mod files;
mod geometries;
mod troubles;

use super::*;

/// A duct of length 1 along x, with a plane wave in it. Its far end absorbs.
const DUCT: &str = r#"wavenumber = 5
mesh.file = "duct.geo"
method.degree = 4
boundary = [{ on = "inlet", type = "dirichlet", value = 1 }, { on = "wall", type = "hard" }]
output = { probes = [[0.7, 0.1]], fields = false }
"#;

const STRIP: &str = r#"SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 0.2};
Physical Surface("air") = {1};
Physical Curve("inlet") = {4};
Physical Curve("wall") = {1, 3};
"#;

/// A folder with a case and `duct.geo`. Without Gmsh it is none and the test is skipped, which `.ci/run` forbids.
fn desk_with_gmsh(case: &str, geometry: &str) -> Option<Desk> {
    if Command::new("gmsh").arg("--version").output().is_err() {
        assert!(std::env::var_os("HELMDG_TESTS_NEED_GMSH").is_none(), "gmsh is not on the PATH");
        // The harness would hide what `eprintln!` prints.
        _ = std::io::Write::write_all(&mut std::io::stderr(), b"skipped a test, since gmsh is not on the PATH\n");
        return None;
    }
    let desk = Desk::new(case);
    desk.write("duct.geo", geometry);
    Some(desk)
}

/// Has Gmsh run `duct.geo`, for the files that it saves.
fn export(desk: &Desk) {
    Command::new("gmsh").current_dir(desk.path("")).args(["duct.geo", "-"]).assert().success();
}

fn helmdg(desk: &Desk) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_helmdg"));
    command.current_dir(desk.path(""));
    command
}

#[track_caller]
fn assert_plane_wave(report: &Value, wavenumber: f64) {
    let (at, u) = probes(&report["solves"][0])[0];
    assert_close(u, Complex64::cis(-wavenumber * at[0]), 1e-3);
}
