//! What the command prints and writes.

use super::*;

#[test]
fn the_json_has_the_documented_keys_and_nothing_is_written_unasked() {
    let desk = Desk::new(WAVE);
    let report = desk.json("solve case.toml");
    let expected =
        serde_json::json!({"format": 1, "dimension": 2, "cells": 32, "method": "ldg2", "degree": 3, "unknowns": 960});
    assert!(expected.as_object().unwrap().iter().all(|(key, value)| report[key] == *value), "{report}");
    assert!(number(&report["seconds"]["total"]) > 0.0 && number(&report["solves"][0]["residual"]) < 1e-10);
    // The exact solution has modulus 1 on a unit area, and its gradient modulus k.
    let errors = &report["solves"][0]["errors"];
    assert!((number(&errors["l2"]) / number(&errors["relative"]["l2"]) - 1.0).abs() < 1e-9);
    assert!((number(&errors["flux"]) / number(&errors["relative"]["flux"]) - 6.0).abs() < 1e-9);
    let summary = String::from_utf8(desk.run("solve case.toml").stdout).unwrap();
    assert!(
        ["960", "points per wavelength", "residual", "l2 error", "memory"].iter().all(|word| summary.contains(word))
    );
    assert!(desk.run("solve case.toml --quiet").stdout.is_empty());
    let dry = desk.json("solve case.toml --dry-run --out results");
    assert!(dry["solves"] == json!([]) && dry["unknowns"] == 960 && number(&dry["estimated_memory_bytes"]) > 0.0);
    assert_eq!(desk.list(""), ["case.toml", "squares.msh"]);
}

#[test]
fn resolved_settings_run_again_from_their_folder() {
    let desk = Desk::new(WAVE);
    desk.write("données à lire/p.csv", "y;x\n0,25;1,5\n");
    desk.write("données à lire/case.toml", WAVE.replace("[[0.3, 0.1], [0.5, 0.5]]", "{ file = 'p.csv' }"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_helmdg"));
    let flags = "--set mesh.file=../squares.msh --set method.degree=5 --out a/b".split(' ');
    command.current_dir(desk.path("")).args(["solve", "données à lire/case.toml"]).args(flags).assert().success();
    assert_eq!(
        desk.list("a/b"),
        ["field.png", "field.vtu", "probes.csv", "report.html", "resolved.toml", "result.json"]
    );
    let first: Value = serde_json::from_str(&desk.read("a/b/result.json")).unwrap();
    let again = desk.json("solve a/b/resolved.toml --out a/b");
    assert_eq!((&again["degree"], &again["fingerprint"]), (&5.into(), &first["fingerprint"]));
    let (at, u) = probes(&first["solves"][0])[0];
    assert_eq!(at, [1.5, 0.25]);
    assert_close(probes(&again["solves"][0])[0].1, u, 1e-12);
    let table = desk.read("a/b/probes.csv");
    let row: Vec<f64> = table.lines().nth(1).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_close(Complex64::new(row[4], row[5]), u, 1e-12);
    assert!(table.contains("spl [dB re 2e-5 Pa]"));
}

#[test]
fn long_sweeps_get_field_files_only_on_request() {
    let desk = Desk::new(WAVE);
    let fields = |flags: &str| {
        desk.json(&format!("solve case.toml --out out {flags}"));
        desk.list("out").into_iter().filter(|name| name.ends_with(".vtu")).collect::<Vec<_>>()
    };
    assert_eq!(fields("--set wavenumber=[1,2]"), ["field-000.vtu", "field-001.vtu"]);
    assert!(fields("--set wavenumber={from=1,to=2,count=21}").is_empty());
    assert!(fields("--set output.fields=false").is_empty());
}

#[test]
fn the_exported_system_is_solved_by_a_known_solution() {
    // Conforming linear elements have the value 1 at each of the 25 vertices.
    let desk = Desk::new(WAVE);
    let set = "--set method={name='fem',degree=1} --set exact.u=1 --set convention=exp(-iwt) --set output.fields=false";
    desk.json(&format!("solve case.toml --out out --export-matrix {set}"));
    let rows = |name: &str| -> Vec<Vec<f64>> {
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
        desk.read(name).lines().filter(|line| !line.starts_with('%')).map(numbers).collect()
    };
    let (matrix, rhs) = (rows("out/matrix.mtx"), rows("out/rhs.mtx"));
    assert!(desk.read("out/matrix.mtx").starts_with("%%MatrixMarket matrix coordinate complex symmetric\n"));
    assert_eq!((&matrix[0][..], &rhs[0][..]), (&[25.0, 25.0, (matrix.len() - 1) as f64][..], &[25.0, 1.0][..]));
    let mut sums = [Complex64::ZERO; 25];
    for entry in &matrix[1..] {
        let (row, column, value) = (entry[0] as usize - 1, entry[1] as usize - 1, Complex64::new(entry[2], entry[3]));
        sums[row] += value;
        sums[column] += if row > column { value } else { Complex64::ZERO };
    }
    sums.iter().zip(&rhs[1..]).for_each(|(sum, load)| assert_close(*sum, Complex64::new(load[0], load[1]), 1e-12));
    // −k² times the area, and −ik times the perimeter.
    assert_close(sums.iter().sum(), Complex64::new(-36.0, -24.0), 1e-12);
}

#[test]
fn inputs_are_never_overwritten() {
    let desk = Desk::new(&WAVE.replace("[[0.3, 0.1], [0.5, 0.5]]", "{ file = 'probes.csv' }"));
    desk.write("probes.csv", "0.5,0.5");
    desk.fails("solve case.toml --out .", 2, &["probes.csv would be overwritten"]);
    desk.write("resolved.toml", WAVE);
    desk.fails("solve resolved.toml --out .", 2, &["resolved.toml would be overwritten"]);
    assert_eq!((desk.read("probes.csv"), desk.read("resolved.toml")), ("0.5,0.5".into(), WAVE.into()));
    desk.fails("solve case.toml --out . --set output.probes=[[1,1]]", 2, &["probes.csv is no result"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_leaves_earlier_results_intact() {
    for command in ["solve", "converge"] {
        let desk = Desk::new(WAVE);
        let contents = || desk.list("out").into_iter().map(|name| fs::read(desk.path("out").join(name)).unwrap());
        desk.json(&format!("{command} case.toml --out out"));
        let earlier: Vec<_> = contents().collect();
        // Tables fit in these 16 blocks, and pictures do not.
        let output = desk.run_within("-f 16", &format!("{command} case.toml --out out --set wavenumber=5"));
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert!(contents().eq(earlier), "{command}");
    }
}

#[test]
fn accents_match_however_they_are_stored() {
    let desk = Desk::new("wavenumber = 1\nmesh.file = 'pièce.msh'\nmaterial = { regions = 'Küche <b>&', speed = 2 }");
    desk.write("pie\u{300}ce.msh", TWO_SQUARES.replace('ü', "u\u{308}"));
    assert_eq!(desk.json("solve case.toml")["cells"], 4);
}

#[test]
fn the_page_keeps_the_words_of_the_case_and_samples_long_tables() {
    let desk = Desk::new(&format!("{WAVE}[[boundary]]\non = 'xmin'\ntype = 'hard'"));
    desk.json("solve case.toml --out out --set wavenumber={from=1,to=72,count=72}");
    let page = desk.read("out/report.html");
    assert!(page.contains("hard") && !page.contains("neumann"));
    assert!(page.contains("36 of 144 rows") && page.contains("k = 69<"));
}

#[test]
fn names_stay_text() {
    let desk = Desk::new(&WAVE.replace("[[0.3, 0.1], [0.5, 0.5]]", "{ file = 'names.csv' }"));
    desk.write("names.csv", "name,x,y\n=1+1,0.1,0.1\n<script>a</script>,0.2,0.2\n\"../a\"\",b;@c\",0.3,0.3");
    desk.write("out/result.json", r#"{"format": 1, "fingerprint": "", "files": ["../case.toml"]}"#);
    let report = desk.json("solve case.toml --out out --set wavenumber=[1,2] --set output.fields=false");
    assert_eq!(report["solves"][0]["probes"][0]["name"], "=1+1");
    let (table, page) = (desk.read("out/probes.csv"), desk.read("out/report.html"));
    assert!(table.contains(",\"'=1+1\",") && table.contains(",\"../a\"\",b;'@c\","), "{table}");
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    assert_eq!(desk.list(""), ["case.toml", "names.csv", "out", "squares.msh"]);
}

#[test]
fn a_closed_pipe_loses_no_results() {
    let desk = Desk::new(WAVE);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_helmdg"));
    command.current_dir(desk.path("")).args("solve case.toml --out out --set wavenumber=90".split(' '));
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
    assert!(desk.path("out/result.json").exists());
}

#[test]
fn mesh_info_counts_cells_and_groups() {
    let info = Desk::new("").json("mesh-info squares.msh");
    let counts = ["dimension", "cells", "geometry_order", "boundary_faces"].map(|key| number(&info[key]));
    assert_eq!(counts, [2.0, 4.0, 1.0, 6.0]);
    assert!((number(&info["measure"]) - 2.0).abs() < 1e-14);
    assert_eq!(info["groups"][1], serde_json::json!({"dimension": 1, "tag": 2, "name": "walls", "elements": 4}));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = String::from_utf8(Desk::new("").run(&format!("completions {shell}")).stdout).unwrap();
        assert!(script.contains("mesh-info") && script.contains("max-memory"));
    }
}
