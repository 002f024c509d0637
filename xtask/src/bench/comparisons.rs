//! The whole `helmdg solve` process beside a peer.

use super::judge;
use super::meshes::{unit_box, unstructured_square, write_case_meshes};
use super::peers::{Peer, ngsolve, sparse_solvers};
use super::programs::{Bench, THREADS, with_exact};
use anyhow::{Result, ensure};
use helmdg::{Method, Penalty};

/// The direction that is timed comes first.
const DIRECTIONS_2D: [&[f64]; 5] = [&[0.6, 0.8], &[0.8, 0.6], &[1.0, 1.0], &[1.0, 0.0], &[1.0, -1.0]];
const DIRECTIONS_3D: [&[f64]; 3] = [&[1.0, 2.0, 2.0], &[2.0, 1.0, 2.0], &[1.0, 1.0, 1.0]];

pub fn paper_ldg1(bench: &Bench) -> Result<()> {
    let peers = sparse_solvers(bench, &Method::ldg1(1).with_penalty(Penalty::paper()), 200.0, 400)?;
    compare(bench, &["paper-ldg1"], &[], peers, 0.5)
}

pub fn paper_ldg2(bench: &Bench) -> Result<()> {
    let peers = sparse_solvers(bench, &Method::ldg2(1).with_penalty(Penalty::paper()), 100.0, 200)?;
    compare(bench, &["paper-ldg2"], &[], peers, 0.33)
}

pub fn accuracy_2d(bench: &Bench) -> Result<()> {
    let peers = ngsolve(bench, &unit_box::<2>(59)?, 400.0, 9, false)?;
    compare(bench, &["accuracy-2d", "accuracy-2d-ldg"], &DIRECTIONS_2D, peers, 0.5)
}

pub fn accuracy_3d(bench: &Bench) -> Result<()> {
    let peers = ngsolve(bench, &unit_box::<3>(7)?, 30.0, 7, false)?;
    compare(bench, &["accuracy-3d", "accuracy-3d-ldg"], &DIRECTIONS_3D, peers, 0.5)
}

pub fn unstructured_2d(bench: &Bench) -> Result<()> {
    write_case_meshes(&bench.folder)?;
    let peers = ngsolve(bench, &unstructured_square(57)?, 400.0, 9, false)?;
    compare(bench, &["unstructured-2d"], &DIRECTIONS_2D[..1], peers, 1.0)
}

pub fn curved_3d(bench: &Bench) -> Result<()> {
    write_case_meshes(&bench.folder)?;
    let peers = ngsolve(bench, &unit_box::<3>(6)?, 24.0, 7, true)?;
    compare(bench, &["curved-3d"], &DIRECTIONS_3D[..1], peers, 1.0)
}

/// Judges the first case against the quickest peer. Each case must reach an error of 1e-3 in the `directions`.
fn compare(bench: &Bench, names: &[&str], directions: &[&[f64]], peers: Vec<Peer<'_>>, goal: f64) -> Result<()> {
    let cases = names.iter().map(|name| bench.case(name)).collect::<Result<Vec<_>>>()?;
    let (peer_names, peer_runners): (Vec<_>, Vec<_>) = peers.into_iter().unzip();
    let mut runners: Vec<_> = cases.iter().map(|case| bench.runner(case, THREADS)).collect();
    runners.extend(peer_runners.iter().map(|runner| Box::new(runner) as _));
    let mut measures = bench.medians(&runners)?;
    let mut labels = Vec::new();
    for (case, measure) in cases.iter().zip(&mut measures) {
        let errors = directions.iter().map(|direction| Ok(bench.solve(&with_exact(case, direction), THREADS)?.0.error));
        measure.error = errors.collect::<Result<Vec<_>>>()?.into_iter().reduce(f64::max).unwrap_or(measure.error);
        labels.push(format!(
            "helmdg, {} of degree {}",
            case["method"]["name"].as_str().unwrap_or(""),
            case["method"]["degree"]
        ));
    }
    let kind = if directions.is_empty() { "residual" } else { "error" };
    for (label, measure) in labels.iter().chain(&peer_names).zip(&measures) {
        println!("  {label:34} {:7.2} s {:6.0} MB   {kind} {:.1e}", measure.seconds, measure.megabytes, measure.error);
    }
    ensure!(measures.iter().all(|measure| measure.error < 1e-3), "an error is above 1e-3");
    let peers = &measures[cases.len()..];
    if let Some(quickest) = peers.iter().map(|peer| peer.seconds).reduce(f64::min) {
        judge("time over the quickest peer's", measures[0].seconds / quickest, ..=goal);
        let leanest = peers.iter().map(|peer| peer.megabytes).fold(f64::INFINITY, f64::min);
        judge("memory over the leanest peer's", measures[0].megabytes / leanest, ..=1.0);
    }
    Ok(())
}
