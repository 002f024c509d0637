//! Bad input ends with status 2 and a message that helps.

use super::*;

const ROOM: &str = "wavenumber = 2\n[mesh]\nfile = 'squares.msh'\nrefine = 2\n";

#[test]
fn a_case_that_does_not_fit_its_mesh_is_refused_with_the_entry() {
    let point = "[[source]]\ntype = 'point'\nat = ";
    let cases: [(&str, &[&str]); 19] = [
        ("[[boundary]]\non = ['inlet', 'wals']\ntype = 'hard'", &["boundary[0].on[1]"]),
        (
            "[[material]]\nregions = ['left', 9]\nspeed = { file = 'c.csv', min = [0, 0], max = [1, 1] }",
            &["material[0].regions[1]"],
        ),
        ("[[material]]\nspeed = 1\nloss = -1", &["material[0].loss"]),
        ("[method]\nbeta = '1/h'\ndelta = '-h'", &["method.delta", "positive"]),
        ("[[boundary]]\non = ['wals']\ntype = 'hard'", &["case.toml, line 6", "wals", "did you mean 'walls'"]),
        ("[[boundary]]\non = ['left']\ntype = 'hard'", &["boundary[0].on[0]", "left", "inlet"]),
        (
            "[[boundary]]\non = 2\ntype = 'hard'\n[[boundary]]\non = 'walls'\ntype = 'soft'",
            &["boundary[0]", "boundary[1]"],
        ),
        ("[[boundary]]\non = 1\ntype = 'soft'\nvalue = '1/x'", &["boundary[0].value", "finite"]),
        ("[[boundary]]\non = 1\ntype = 'impedance'\nvalue = 0", &["boundary[0].value", "soft"]),
        ("[[material]]\nspeed = '1 - x'", &["material[0].speed", "positive"]),
        ("[[material]]\ndensity = '-1 + i'", &["material[0].density", "real"]),
        ("[[material]]\nspeed = { file = 'c.csv', min = [0, 0], max = [1, 1] }", &["material[0].speed", "cover"]),
        ("[method]\nbeta = '-1/h'\ndelta = 'h'", &["method.beta", "positive"]),
        ("[exact]\nu = '1/(x - x)'", &["exact.u", "finite"]),
        ("[output]\nprobes = [[2.5, 0]]", &["2.5", "outside"]),
        ("[output]\nprobes = [[1, 0, 0]]", &["the mesh is 2D"]),
        (&format!("{point}[3, 3]"), &["source[0].at", "outside"]),
        (&format!("{point}[0.1, 0.5]\n[pml]\nthickness = 0.25"), &["source[0]", "layer"]),
        ("[[source]]\ntype = 'volume'\nvalue = 'log(x - x)'", &["source[0].value", "finite"]),
    ];
    for (lines, words) in cases {
        let desk = Desk::new(&format!("{ROOM}{lines}"));
        desk.write("c.csv", "1,2\n3,4");
        desk.fails("solve case.toml --json --out out", 2, words);
        desk.fails("solve case.toml --dry-run", 2, words);
        assert!(!desk.path("out/unfinished").exists());
    }
}

#[test]
fn a_frequency_needs_a_speed_everywhere() {
    let desk = Desk::new(&format!("{ROOM}[[material]]\nregions = ['left']\nspeed = 343"));
    desk.fails("solve case.toml --set frequency=100", 2, &["Küche", "speed"]);
    desk.fails("solve case.toml --set frequency=100 --set material.1={density=2}", 2, &["material[1]", "speed"]);
}

#[test]
fn what_is_too_large_is_refused_with_its_size() {
    let desk = Desk::new(WAVE);
    desk.fails("solve case.toml --set mesh.box.cells=2000000", 2, &["needs about", "PiB"]);
    desk.fails("solve case.toml --set mesh.refine=16", 2, &["1.37439e11 cells needs about"]);
    desk.fails("converge case.toml --levels 16", 2, &["needs about"]);
    desk.fails("solve case.toml --set mesh.box.cells=100 --max-memory 50M", 2, &["--max-memory allows 50 MiB", "MiB"]);
    let cube = "--set mesh.box={min=[0,0,0],max=[1,1,1],cells=1} --set output=";
    desk.fails(&format!("solve case.toml {cube} --set method.degree=9"), 2, &["method.degree", "1 to 8"]);
}

#[test]
fn wrong_arguments_are_refused() {
    let desk = Desk::new(WAVE);
    desk.fails("solve nothing.toml", 2, &["nothing.toml"]);
    desk.fails("solve squares.msh", 2, &["squares.msh", "mesh-info"]);
    desk.fails("mesh-info case.toml", 2, &["case.toml"]);
    desk.fails("solve case.toml --resume", 2, &["--out"]);
    desk.fails("solve case.toml --max-memory lots", 2, &["500M"]);
    desk.fails("converge case.toml --degrees 2..13", 2, &["13", "12"]);
    desk.fails("solve case.toml --out case.toml/results", 2, &["--out"]);
    assert_eq!(desk.list(""), ["case.toml", "squares.msh"]);
}

#[test]
#[cfg(not(feature = "mumps"))]
fn a_build_without_mumps_says_how_to_get_it() {
    Desk::new(WAVE).fails(
        "solve case.toml --solver mumps",
        2,
        &["cargo build --release -p helmdg-cli --features mumps"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn under_ulimit_a_case_is_solved_or_refused() {
    let desk = Desk::new(WAVE);
    // The small case has products large enough for faer to map its buffer.
    for size in ["mesh.box.cells=60", "mesh.box.cells=2 --set method.degree=8"] {
        for limit in ["-d 30000", "-d 60000", "-d 120000", "-d 180000", "-v 180000", "-v 300000"] {
            let output = desk.run_within(limit, &format!("solve case.toml --set {size}"));
            let message = String::from_utf8_lossy(&output.stderr);
            let is_refused = output.status.code() == Some(2) && message.contains("ulimit");
            assert!(output.status.success() || is_refused, "{size}, {limit}: {output:?}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_estimate_of_memory_is_near_the_peak() {
    let desk = Desk::new(WAVE);
    for (cells, flags) in [(110, ""), (45, "--solver lu"), (30, "--export-matrix --out out")] {
        let settings = format!("--set mesh.box.cells={cells} --set output.fields=false --threads 2");
        let report = desk.json(&format!("solve case.toml {settings} {flags}"));
        let ratio = number(&report["estimated_memory_bytes"]) / number(&report["peak_memory_bytes"]);
        assert!((ratio - 1.0).abs() < 0.25, "{flags}: {ratio}");
    }
}
