//! The error against the wave number, on meshes that follow it.

use anyhow::Result;
use helmdg_plot::{Axis, LinePlot, Marker, Series};

use super::Experiment;
use super::results::{Norm, Results, dotted};
use super::run::{LDG, LDG_AND_INTERPOLANT, Run, Scheme};
use crate::suite::{Claim, Picture, Section, bounds};

pub const FIXED_KH: Experiment =
    Experiment { name: "fixed-kh", title: "Pollution at fixed kh", runs: kh_runs, extra: None, report: kh_report };

pub const FIXED_K3H2: Experiment =
    Experiment {
        name: "fixed-k3h2", title: "Meshes with k³h² = 1", runs: k3h2_runs, extra: None, report: k3h2_report
    };

const WAVE_NUMBERS: [usize; 20] = [1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 100, 125, 150, 200];
/// m/k, which is 1/(kh).
const RESOLUTIONS: [usize; 2] = [1, 2];
/// Growth is measured from this k, since below it the square holds hardly a wavelength.
const BASELINE: usize = 10;

fn kh_runs() -> Vec<Run> {
    let curves = LDG_AND_INTERPOLANT.into_iter().flat_map(|scheme| RESOLUTIONS.map(|resolution| (scheme, resolution)));
    curves.flat_map(|(scheme, resolution)| WAVE_NUMBERS.map(|k| Run::new(scheme, k, resolution * k))).collect()
}

fn kh_report(results: &Results, section: &mut Section) -> Result<()> {
    let curve = |scheme, resolution| results.such_that(|run| run.scheme == scheme && run.m == resolution * run.k);
    let label = |resolution: usize| format!("kh = {}", 1.0 / resolution as f64);

    let mut pictures = Vec::new();
    for (scheme, figure) in LDG.into_iter().zip(["4, right", "6, left"]) {
        let errors = Axis::linear("relative H¹ error").range(0.0, 1.05);
        let mut plot =
            LinePlot::new(Axis::linear("k"), errors).title(format!("{scheme} and the interpolant at fixed kh"));
        for (i, resolution) in RESOLUTIONS.into_iter().enumerate() {
            let series = Series::new(format!("{scheme}, {}", label(resolution)), curve(scheme, resolution).against_k());
            plot = plot.series(series.colour(i).marker(Marker::nth(i)));
            plot = plot.series(dotted(&label(resolution), curve(Scheme::Interpolation, resolution).against_k(), i));
        }
        pictures.push(Picture::svg(scheme.key(), &format!("The paper's Figure {figure}."), plot.svg()?));
    }
    section.pictures(pictures);

    let test =
        |bound: &str| format!("from k = {BASELINE} on, the largest error is {bound} times the error at k = {BASELINE}");
    let mut controlled = Claim::new("kh controls the error of the interpolant.", test("below 1.25"));
    let mut polluted = Claim::new("kh does not control the error of the LDG methods.", test("above 1.25"));
    for (scheme, resolution) in LDG_AND_INTERPOLANT.into_iter().flat_map(|scheme| RESOLUTIONS.map(|r| (scheme, r))) {
        let points = curve(scheme, resolution).such_that(|run| run.k >= BASELINE).against_k();
        let [_, growth] = bounds(points.iter().map(|point| point[1] / points[0][1]));
        match scheme {
            Scheme::Interpolation => controlled.case(format!("{}: {growth:.2}", label(resolution)), growth < 1.25),
            _ => polluted.case(format!("{scheme}, {}: {growth:.2}", label(resolution)), growth > 1.25),
        }
    }
    section.claim(controlled);
    section.claim(polluted);
    Ok(())
}

/// m = k^(3/2) is whole where k is a square.
fn k3h2_runs() -> Vec<Run> {
    LDG.into_iter()
        .flat_map(|scheme| (1..=7).map(move |root| Run::new(scheme, root * root, root * root * root)))
        .collect()
}

fn k3h2_report(results: &Results, section: &mut Section) -> Result<()> {
    let mut claim =
        Claim::new("With k³h² = 1 the error does not increase with k.", "no error is above the one before it");
    let mut pictures = Vec::new();
    for (scheme, figure) in LDG.into_iter().zip(["5, left", "6, right"]) {
        let points = results.such_that(|run| run.scheme == scheme).against_k();
        let listed: Vec<String> = points.iter().map(|point| format!("{:.3}", point[1])).collect();
        claim.case(format!("{scheme}: {}", listed.join(", ")), points.is_sorted_by(|a, b| a[1] >= b[1]));
        let plot =
            LinePlot::new(Axis::linear("k"), Norm::H1.axis().range(0.02, 1.2)).title(format!("{scheme} with k³h² = 1"));
        let svg = plot.series(Series::new("", points).marker(Marker::Circle)).svg()?;
        pictures.push(Picture::svg(scheme.key(), &format!("The paper's Figure {figure}."), svg));
    }
    section.pictures(pictures);
    section.claim(claim);
    Ok(())
}
