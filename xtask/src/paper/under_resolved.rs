//! A solution on a mesh that is too coarse for its wave.

use anyhow::{Result, bail};
use helmdg::Complex64;
use helmdg_plot::SurfacePlot;

use super::Experiment;
use super::results::{Norm, Results};
use super::run::{Run, Scheme};
use super::solve::{Extra, Outcome};
use crate::suite::{Claim, Picture, Section, bounds};

pub const EXPERIMENT: Experiment =
    Experiment { name: "under-resolved", title: "An under-resolved wave", runs, extra: Some(Extra::Surface), report };

const PRINTED_ERROR: f64 = 0.9392;

fn runs() -> Vec<Run> {
    [Scheme::Interpolation, Scheme::Ldg1].map(|scheme| Run::new(scheme, 100, 45)).into()
}

fn values(outcome: &Outcome) -> impl Iterator<Item = Complex64> {
    outcome.surface.iter().flatten().map(|corner| corner.value)
}

fn report(results: &Results, section: &mut Section) -> Result<()> {
    let [interpolant, ldg] = results.0[..] else { bail!("the experiment needs both of its runs") };
    let [low, high] = bounds(values(interpolant).chain(values(ldg)).map(|value| value.re));
    let surface = |outcome: &Outcome, side: &str| -> Result<Picture> {
        let Run { scheme, k, m, .. } = outcome.run;
        let triangles = outcome.surface.iter().map(|corners| corners.map(|c| [c.at[0], c.at[1], c.value.re]));
        let plot = SurfacePlot::new(triangles).title(format!("{scheme}, k = {k}, h = 1/{m}")).axes("x", "y", "Re u");
        let caption = format!("The paper's Figure 7, {side}. Both have the same scale; gaps are jumps between cells.");
        Ok(Picture::png(scheme.key(), &caption, plot.range(low, high).png()?))
    };
    section.pictures([surface(interpolant, "left")?, surface(ldg, "right")?]);

    let error = Norm::H1.relative(ldg);
    let mut size = Claim::new(
        format!("LDG #1 has a large relative error, of about {PRINTED_ERROR}."),
        "the H¹ error is within 1% of that",
    );
    let deviation = error / PRINTED_ERROR - 1.0;
    size.case(format!("LDG #1: {error:.4}, off by {:.1}%", 100.0 * deviation.abs()), deviation.abs() < 0.01);
    section.claim(size);

    let norm = |outcome| values(outcome).map(|value| value.norm_sqr()).sum::<f64>().sqrt();
    let product: Complex64 = values(ldg).zip(values(interpolant)).map(|(a, b)| a * b.conj()).sum();
    let (correlation, phase) = (product / (norm(ldg) * norm(interpolant))).to_polar();
    let mut shape = Claim::new(
        "The solution has the correct shape and phase.",
        "over the corners of all cells, its correlation with the exact values has a modulus above 0.9 and an angle below 20°",
    );
    shape.case(format!("the modulus: {correlation:.2}"), correlation > 0.9);
    shape.case(format!("the angle: {:.0}°", phase.to_degrees().abs()), phase.to_degrees().abs() < 20.0);
    section.claim(shape);

    let ratio = norm(ldg) / norm(interpolant);
    let mut amplitude =
        Claim::new("Its amplitude is smaller.", "its root mean square there, divided by the exact one, is below 1");
    amplitude.case(format!("LDG #1: {ratio:.2}"), ratio < 1.0);
    section.claim(amplitude);
    Ok(())
}
