//! Today's program beside an earlier one, on every case that the other parts time.

use super::judge;
use super::meshes::write_case_meshes;
use super::programs::{Bench, Runner, THREADS};
use super::scaling::shots;
use anyhow::{Context, Result};
use toml::{Table, toml};

/// The most time and memory that a row may take, over the earlier program's.
const GOAL: f64 = 1.05;

struct Row {
    name: String,
    case: Table,
}

pub fn compare(bench: &Bench) -> Result<()> {
    let earlier = bench.earlier.as_deref().context("give the earlier program with --against")?;
    write_case_meshes(&bench.folder)?;
    for Row { name, case } in rows(bench)? {
        let earlier_runner: Runner<'_> = Box::new(|| Ok(bench.solve_with(earlier, &case, THREADS)?.0));
        let measures = bench.medians(&[bench.runner(&case, THREADS), earlier_runner])?;
        let today = measures[0];
        let before = measures[1];
        let time = format!("{name:18} {:7.2} s  over {:7.2} s ", today.seconds, before.seconds);
        judge(&time, today.seconds / before.seconds, ..=GOAL);
        let memory = format!("{name:18} {:7.0} MB over {:7.0} MB", today.megabytes, before.megabytes);
        judge(&memory, today.megabytes / before.megabytes, ..=GOAL);
    }
    Ok(())
}

fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for file in std::fs::read_dir(bench.root.join("fixtures/bench"))? {
        if let Some(name) = file?.file_name().to_string_lossy().strip_suffix(".toml") {
            rows.push(Row { name: name.into(), case: bench.case(name)? });
        }
    }
    // The release cannot interpolate.
    rows.retain(|row| !row.case.contains_key("sweep"));
    rows.sort_by(|a, b| a.name.cmp(&b.name));
    let mut sweep = shots(60, 1);
    sweep["wavenumber"] = toml! { from = 1 to = 100 count = 20 }.into();
    rows.extend([
        Row { name: "one source".into(), case: shots(91, 1) },
        Row { name: "a hundred sources".into(), case: shots(91, 100) },
        Row { name: "sweep".into(), case: sweep },
        Row { name: "scattering".into(), case: scattering() },
    ]);
    Ok(rows)
}

/// A plane wave through a lens, within a layer.
fn scattering() -> Table {
    toml! {
        wavenumber = 40
        [mesh]
        box = { min = [-1.5, -1.5], max = [1.5, 1.5], cells = [48, 48] }
        [method]
        degree = 4
        [[material]]
        speed = "if(r < 0.5, 1 - 0.3*cos(pi*r)^2, 1)"
        [[source]]
        type = "plane-wave"
        direction = [1, 0]
        [pml]
        thickness = 0.25
        [output]
        probes = [[0.7, 0], [0, 0.9], [-1, 0.2]]
        far_field = { count = 360 }
    }
}
