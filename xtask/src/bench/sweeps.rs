//! Interpolated sweeps beside plain ones.

use super::judge;
use super::meshes::write_muffler;
use super::programs::{Bench, Measure, THREADS};
use anyhow::{Context, Result, ensure};
use helmdg::Complex64;
use serde_json::Value;
use std::cell::RefCell;
use toml::Table;

/// The plain sweep solves one of so many frequencies, and its time is scaled to all.
const STRIDE: usize = 5;

pub fn room(bench: &Bench) -> Result<()> {
    let [interpolated, plain] = compare(bench, &bench.case("room-sweep")?)?;
    judge("times as fast", plain.seconds / interpolated.seconds, 15.0..);
    judge("ratio of memory", interpolated.megabytes / plain.megabytes, ..=3.0);
    Ok(())
}

pub fn muffler(bench: &Bench) -> Result<()> {
    write_muffler(&bench.folder)?;
    let [interpolated, plain] = compare(bench, &bench.case("muffler-sweep")?)?;
    judge("times as fast", plain.seconds / interpolated.seconds, 25.0..);
    Ok(())
}

fn compare(bench: &Bench, case: &Table) -> Result<[Measure; 2]> {
    let (_, report) = bench.solve(case, THREADS)?;
    let solves = report["solves"].as_array().context("no solves")?;
    let picked: Vec<&Value> = solves.iter().skip(STRIDE / 2).step_by(STRIDE).collect();
    let mut plain = case.clone();
    let sweep = plain.remove("sweep").context("no [sweep]")?;
    plain["frequency"] = picked.iter().filter_map(|solve| solve["frequency"].as_f64()).collect::<Vec<_>>().into();
    let own_solves = RefCell::new(Value::Null);
    let solve_plain = || {
        let (measure, report) = bench.solve(&plain, THREADS)?;
        own_solves.replace(report["solves"].clone());
        Ok(Measure { seconds: measure.seconds * solves.len() as f64 / picked.len() as f64, ..measure })
    };
    let measures = bench.medians(&[bench.runner(case, THREADS), Box::new(solve_plain)])?;
    let differences = picked.iter().enumerate().map(|(index, solve)| difference(solve, &own_solves.borrow()[index]));
    let largest = differences.max_by(f64::total_cmp).context("no solves")?;
    ensure!(sweep["tolerance"].as_float().is_some_and(|it| largest < it), "the probes differ by {largest:.1e}");
    for (name, Measure { seconds, megabytes, .. }) in ["interpolated", "plain"].iter().zip(&measures) {
        println!("  {name}: {seconds:.2} s, {megabytes:.0} MB");
    }
    println!("  {} factorisations; the probes differ by {largest:.1e} at most", report["factorisations"]);
    Ok([measures[0], measures[1]])
}

/// The relative distance between the probes of two solves.
fn difference(found: &Value, expected: &Value) -> f64 {
    let values = |solve: &Value| -> Vec<Complex64> {
        let part = |probe: &Value, index: usize| probe["u"][index].as_f64().unwrap_or(f64::NAN);
        solve["probes"].as_array().into_iter().flatten().map(|it| Complex64::new(part(it, 0), part(it, 1))).collect()
    };
    let (found, expected) = (values(found), values(expected));
    let squares: f64 = found.iter().zip(&expected).map(|(a, b)| (a - b).norm_sqr()).sum();
    (squares / expected.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt()
}
