//! The error against the mesh size, at fixed wave numbers.

use anyhow::Result;
use helmdg_plot::{Marker, Series};

use super::Experiment;
use super::results::{Norm, Results, dotted, order};
use super::run::{LDG, LDG_AND_INTERPOLANT, Run, Scheme, meshes};
use crate::suite::{Claim, Picture, Section, bounds};

pub const EXPERIMENT: Experiment =
    Experiment { name: "convergence", title: "Errors on finer and finer meshes", runs, extra: None, report };

const WAVE_NUMBERS: [usize; 4] = [5, 10, 50, 100];
/// Further meshes for the two larger wave numbers.
const FINE_MESHES: [usize; 2] = [200, 400];

fn runs() -> Vec<Run> {
    let meshes = |k: usize| meshes(k).chain(FINE_MESHES.into_iter().filter(move |_| k >= 50));
    let curves = LDG_AND_INTERPOLANT.into_iter().flat_map(|scheme| WAVE_NUMBERS.map(|k| (scheme, k)));
    curves.flat_map(|(scheme, k)| meshes(k).map(move |m| Run::new(scheme, k, m))).collect()
}

fn report(results: &Results, section: &mut Section) -> Result<()> {
    section.pictures([picture(results, Scheme::Ldg1, "4, left")?, picture(results, Scheme::Ldg2, "5, right")?]);
    let mut plateau = Claim::new(
        "The error stays around 100% until a critical mesh size.",
        "with fewer than two points to a wavelength (kh > π), every relative error is between 0.8 and 1.25",
    );
    let mut steep = Claim::new(
        "It then falls faster than with slope −1.",
        "the largest order between two successive meshes exceeds 1.1; judged where the error gets below 50%",
    );
    let mut asymptotic = Claim::new(
        "For small h it converges as fast as the interpolant.",
        "the order between the two finest meshes is within 0.15 of the interpolant's, given in brackets; judged where \
         the finest mesh has k³h² ≤ 1",
    );
    let mut critical = Claim::new(
        "The critical mesh size decreases as k increases.",
        "the first m with an error below 50% increases with k",
    );
    for scheme in LDG {
        let mut thresholds = Vec::new();
        for k in WAVE_NUMBERS {
            let name = format!("{scheme}, k = {k}");
            let curve = results.of(scheme, k);
            let unresolved = curve.such_that(|run| run.kh() > std::f64::consts::PI).against_m(Norm::H1);
            let [least, greatest] = bounds(unresolved.iter().map(|point| point[1]));
            plateau.case(format!("{name}: {least:.2} to {greatest:.2}"), least > 0.8 && greatest < 1.25);

            let points = curve.against_m(Norm::H1);
            let threshold = points.iter().find(|point| point[1] < 0.5).map(|point| point[0]);
            thresholds.extend(threshold);
            let [_, steepest] = bounds(orders(&points));
            steep.case(format!("{name}: {steepest:.2}"), threshold.map(|_| steepest > 1.1));

            let interpolant = results.of(Scheme::Interpolation, k).against_m(Norm::H1);
            let [last, expected] = [&points, &interpolant].map(|points| orders(points).last().unwrap_or(f64::NAN));
            let fine_enough = curve.0.iter().any(|outcome| k.pow(3) <= outcome.run.m.pow(2));
            asymptotic.case(
                format!("{name}: {last:.2} ({expected:.2})"),
                fine_enough.then_some((last - expected).abs() < 0.15),
            );
        }
        let listed: Vec<String> = thresholds.iter().map(f64::to_string).collect();
        let increasing = (thresholds.len() > 1).then(|| thresholds.is_sorted_by(|a, b| a < b));
        critical.case(format!("{scheme}: m = {}", listed.join(", ")), increasing);
    }
    [plateau, steep, asymptotic, critical].into_iter().for_each(|claim| section.claim(claim));
    Ok(())
}

fn orders(points: &[[f64; 2]]) -> impl Iterator<Item = f64> {
    points.windows(2).map(|pair| order(pair[0], pair[1]))
}

fn picture(results: &Results, scheme: Scheme, figure: &str) -> Result<Picture> {
    let curve = |scheme, k| results.of(scheme, k).against_m(Norm::H1);
    let mut plot = Norm::H1.plot(format!("{scheme} and the interpolant"));
    for (i, k) in WAVE_NUMBERS.into_iter().enumerate() {
        plot =
            plot.series(Series::new(format!("{scheme}, k = {k}"), curve(scheme, k)).colour(i).marker(Marker::nth(i)));
    }
    for (i, k) in WAVE_NUMBERS.into_iter().enumerate() {
        plot = plot.series(dotted(&format!("k = {k}"), curve(Scheme::Interpolation, k), i));
    }
    Ok(Picture::svg(scheme.key(), &format!("The paper's Figure {figure}."), plot.svg()?))
}
