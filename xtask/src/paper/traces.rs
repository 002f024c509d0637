//! LDG #1 and conforming elements along the line y = 0.

use anyhow::Result;
use helmdg_plot::{Axis, Dash, LinePlot, Series};

use super::Experiment;
use super::results::Results;
use super::run::{Run, Scheme};
use super::solve::{Extra, Outcome, Sample};
use crate::suite::{Claim, Picture, Section, Table, bounds};

pub const EXPERIMENT: Experiment =
    Experiment { name: "traces", title: "LDG and conforming elements", runs, extra: Some(Extra::Trace), report };

const SCHEMES: [Scheme; 2] = [Scheme::Ldg1, Scheme::Fem];
const ROWS: [(usize, &str); 3] = [(50, "top"), (120, "middle"), (200, "bottom")];

fn runs() -> Vec<Run> {
    ROWS.into_iter().flat_map(|(m, _)| SCHEMES.map(|scheme| Run::new(scheme, 100, m))).collect()
}

/// The errors along the line: relative, of the phase in degrees, of the peak of the real part, and of the modulus.
fn errors(trace: &[Sample]) -> [f64; 4] {
    let peak = |part: fn(&Sample) -> f64| bounds(trace.iter().map(|sample| part(sample).abs()))[1];
    let sum = |term: fn(&Sample) -> f64| trace.iter().map(term).sum::<f64>();
    let weight = sum(|sample| sample.exact.norm_sqr());
    [
        (sum(|sample| (sample.value - sample.exact).norm_sqr()) / weight).sqrt(),
        (sum(|sample| sample.exact.norm_sqr() * (sample.value * sample.exact.conj()).arg().abs()) / weight)
            .to_degrees(),
        (peak(|sample| sample.value.re) / peak(|sample| sample.exact.re) - 1.0).abs(),
        (sum(|sample| (sample.value.norm() - sample.exact.norm()).powi(2)) / weight).sqrt(),
    ]
}

fn report(results: &Results, section: &mut Section) -> Result<()> {
    section.paragraph("The line y = 0 runs along edges of the mesh, so the LDG trace is the mean of its two sides.");
    let samples = results.0.iter().flat_map(|outcome| &outcome.trace);
    let [low, high] = bounds(samples.flat_map(|sample| [sample.value.re, sample.exact.re]));
    let range = [low - 0.05 * (high - low), high + 0.05 * (high - low)];

    let smaller = |measure: &str| format!("along the line, {measure} is smaller for LDG #1 than for conforming P1");
    let mut claims = [
        Claim::new("LDG #1 is closer to the exact solution.", smaller("‖uₕ − u‖/‖u‖")),
        Claim::new(
            "Conforming P1 has the larger phase error.",
            smaller("the mean of |arg(uₕ/u)| in degrees, weighted by |u|²,"),
        ),
        Claim::new(
            "LDG #1 has the better amplitude, in the real part that is plotted.",
            smaller("the relative error of max |Re u|"),
        ),
        Claim::new("LDG #1 has the better amplitude, in the complex modulus.", smaller("‖|uₕ| − |u|‖/‖u‖")),
    ];
    for (&[ldg, fem], (m, row)) in results.0.as_chunks().0.iter().zip(ROWS) {
        section.pictures([picture(ldg, range, &format!("{row} left"))?, picture(fem, range, &format!("{row} right"))?]);
        for (claim, (ours, theirs)) in claims.iter_mut().zip(errors(&ldg.trace).into_iter().zip(errors(&fem.trace))) {
            claim.case(format!("m = {m}: {ours:.2} against {theirs:.2}"), ours < theirs);
        }
    }
    claims.into_iter().for_each(|claim| section.claim(claim));

    let mut samples = Table::new(["method", "k", "m", "x", "u_real", "u_imaginary", "exact_real", "exact_imaginary"]);
    let mut rounded = Table::new(["method", "k", "m", "trace_error", "phase_error", "peak_error", "modulus_error"]);
    for outcome in &results.0 {
        let settings =
            || [outcome.run.scheme.key().into(), outcome.run.k.to_string(), outcome.run.m.to_string()].into_iter();
        for Sample { at, value, exact } in &outcome.trace {
            samples.push(
                settings().chain([at[0], value.re, value.im, exact.re, exact.im].map(|number| number.to_string())),
            );
        }
        rounded.push(settings().chain(errors(&outcome.trace).map(|error| format!("{error:.2e}"))));
    }
    section.csv("-samples", samples);
    section.pin(rounded);
    Ok(())
}

fn picture(outcome: &Outcome, [low, high]: [f64; 2], place: &str) -> Result<Picture> {
    let Run { scheme, k, m, .. } = outcome.run;
    let curve = |part: fn(&Sample) -> f64| outcome.trace.iter().map(move |sample| [sample.at[0], part(sample)]);
    let plot = LinePlot::new(Axis::linear("x").range(-0.5, 0.5), Axis::linear("Re u").range(low, high))
        .title(format!("{scheme}, k = {k}, h = 1/{m}"))
        .size(450, 210)
        .series(Series::new("exact", curve(|sample| sample.exact.re)).colour(6).dash(Dash::Dotted))
        .series(
            Series::new(scheme.to_string(), curve(|sample| sample.value.re)).colour(usize::from(scheme == Scheme::Fem)),
        );
    Ok(Picture::svg(&format!("{}-m{m}", scheme.key()), &format!("The paper's Figure 9, {place}."), plot.svg()?))
}

#[cfg(test)]
mod tests {
    use helmdg::Complex64;

    use super::*;

    #[test]
    fn phase_and_amplitude_errors_are_told_apart() {
        let scaled_by = |factor: Complex64| {
            let sample = |exact| Sample { at: [0.0; 2], value: factor * exact, exact };
            errors(&[Complex64::new(1.0, 2.0), Complex64::new(-3.0, 0.1)].map(sample))
        };
        for (factor, expected) in
            [(Complex64::new(0.75, 0.0), [0.25, 0.0, 0.25, 0.25]), (-Complex64::I, [2f64.sqrt(), 90.0, 1.0 / 3.0, 0.0])]
        {
            assert!(scaled_by(factor).iter().zip(expected).all(|(error, expected)| (error - expected).abs() < 1e-12));
        }
    }
}
