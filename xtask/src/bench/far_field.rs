//! The far fields of many sources in many directions, beside the rest of their run.

use super::judge;
use super::programs::{Bench, THREADS};
use anyhow::{Context, Result};
use toml::{Table, toml};

const SOURCES: u32 = 50;
const DIRECTIONS: u32 = 360;

pub fn many_sources(bench: &Bench) -> Result<()> {
    // The far field of a strong contrast comes from the band, and that of a weak one from the body's own cells.
    for (route, contrast) in [("band", 1.0), ("scatterer", 0.1)] {
        for (dimension, cells, wavenumber) in [(2, 60, 60), (3, 10, 8)] {
            let case = block(dimension, cells, wavenumber, contrast);
            let mut runs = (0..bench.repeats).map(|_| seconds(bench, &case)).collect::<Result<Vec<_>>>()?;
            runs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
            let [far_field, rest] = runs[runs.len() / 2];
            let what = format!("{dimension}D by the {route}: far field {far_field:.2} s, the rest {rest:.2} s; ratio");
            judge(&what, far_field / rest, ..=1.0);
        }
    }
    Ok(())
}

/// Those of the far field, and of all else.
fn seconds(bench: &Bench, case: &Table) -> Result<[f64; 2]> {
    let (_, report) = bench.solve(case, THREADS)?;
    let part = |name: &str| report["seconds"][name].as_f64().with_context(|| format!("no seconds for {name}"));
    Ok([part("far_field")?, part("total")? - part("far_field")?])
}

/// Plane waves meet a square or cube, whose density is higher by this `contrast`.
fn block(dimension: usize, cells: i64, wavenumber: i64, contrast: f64) -> Table {
    let inside: Vec<String> = ["x", "y", "z"][..dimension].iter().map(|axis| format!("(abs({axis}) < 0.4)")).collect();
    let density = format!("1 + {contrast}*{}", inside.join("*"));
    let [min, max] = [-1.0, 1.0].map(|end| vec![end; dimension]);
    let cells = vec![cells; dimension];
    toml! {
        wavenumber = wavenumber
        separate_sources = true
        mesh = { box = { min = min, max = max, cells = cells } }
        method = { degree = 4 }
        material = [{ density = density }]
        pml = { thickness = 0.2 }
        source = [{ type = "plane-wave", directions = { count = SOURCES } }]
        output = { far_field = { count = DIRECTIONS } }
    }
}
