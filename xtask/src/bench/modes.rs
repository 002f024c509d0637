//! The first modes of a hard room, beside NGSolve's shift and invert.

use super::judge;
use super::peers::ngsolve_modes;
use super::programs::{Bench, Measure, Runner, THREADS, json_of};
use anyhow::{Context, Result, ensure};
use helmdg::Mesh;
use std::f64::consts::PI;
use std::process::Command;
use std::time::Instant;

/// That of `fixtures/bench/modes/room.toml`, where the speed is 1.
const ROOM: [f64; 3] = [4.9, 3.7, 2.6];
const COUNT: usize = 50;
const TOLERANCE: f64 = 1e-5;
/// The quickest setting of NGSolve that was found.
const PEER_CELLS: [usize; 3] = [5, 3, 2];
const PEER_DEGREE: usize = 6;

pub fn room(bench: &Bench) -> Result<()> {
    let along = |index: usize, axis: usize| (index / 10usize.pow(axis as u32) % 10) as f64 * PI / ROOM[axis];
    let mut exact: Vec<f64> =
        (1..1000).map(|index| (0..3).map(|axis| along(index, axis)).fold(0.0, f64::hypot)).collect();
    exact.sort_by(f64::total_cmp);
    exact.truncate(COUNT);

    let own: Runner<'_> = Box::new(|| search(bench, &exact));
    let peers = ngsolve_modes(bench, &Mesh::cuboid([0.0; 3], ROOM, PEER_CELLS)?, PEER_DEGREE, &exact)?;
    let (labels, runners): (Vec<_>, Vec<_>) = std::iter::once(("helmdg".to_owned(), own)).chain(peers).unzip();
    let measures = bench.medians(&runners)?;
    for (label, Measure { seconds, megabytes, error }) in labels.iter().zip(&measures) {
        println!("  {label:34} {seconds:7.2} s {megabytes:6.0} MB   error {error:.1e}");
    }
    if let [own, peer] = measures[..] {
        judge("time over NGSolve's", own.seconds / peer.seconds, ..=0.5);
    }
    Ok(())
}

/// The whole `helmdg modes` process.
fn search(bench: &Bench, exact: &[f64]) -> Result<Measure> {
    let flags = ["modes", "--json", "--count", &COUNT.to_string(), "--threads", &THREADS.to_string()];
    let start = Instant::now();
    let report =
        json_of(Command::new(&bench.binary).args(flags).arg(bench.root.join("fixtures/bench/modes/room.toml")))?;
    let seconds = start.elapsed().as_secs_f64();
    let error = |(index, k): (usize, &f64)| Some((report["modes"][index]["omega"][0].as_f64()? / k - 1.0).abs());
    let errors: Vec<f64> = exact.iter().enumerate().map(error).collect::<Option<_>>().context("modes are missing")?;
    let error = errors.into_iter().fold(0.0, f64::max);
    ensure!(error < TOLERANCE, "a mode is off by {error:.1e}");
    Ok(Measure { seconds, megabytes: report["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / 1e6, error })
}
