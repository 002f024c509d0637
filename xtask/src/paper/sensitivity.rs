//! How the errors depend on the penalties.

use anyhow::Result;
use helmdg_plot::{Dash, Marker, Series};

use super::Experiment;
use super::results::{Norm, Results, order};
use super::run::{BETA, DELTA, LDG, Run, Scheme, Weight, meshes};
use crate::suite::{Claim, Picture, Section, bounds};

pub const EXPERIMENT: Experiment =
    Experiment { name: "sensitivity", title: "Sensitivity to the penalties", runs, extra: None, report };

const WAVE_NUMBERS: [usize; 2] = [5, 50];
const BETAS: [Weight; 4] = [BETA, Weight::new(0.01, -1), Weight::new(1.0, -1), Weight::new(1.0, 0)];
const SMALL_DELTA: Weight = Weight::new(0.001, 1);
const CONSTANT_DELTA: Weight = Weight::new(0.1, 0);
const LARGE_DELTAS: [Weight; 2] = [Weight::new(10.0, 1), CONSTANT_DELTA];
const DELTAS: [Weight; 4] = [SMALL_DELTA, DELTA, LARGE_DELTAS[0], LARGE_DELTAS[1]];
/// Errors within this factor of each other count as alike. The penalties vary by factors of 100 or more.
const ALIKE: f64 = 1.5;

fn varied_beta() -> [[Weight; 2]; 4] {
    BETAS.map(|beta| [beta, DELTA])
}

fn varied_delta() -> [[Weight; 2]; 4] {
    DELTAS.map(|delta| [BETA, delta])
}

fn runs() -> Vec<Run> {
    let mut runs = Vec::new();
    for (scheme, k) in LDG.into_iter().flat_map(|scheme| WAVE_NUMBERS.map(|k| (scheme, k))) {
        for penalties in varied_beta().into_iter().chain(varied_delta().into_iter().filter(|pair| pair[1] != DELTA)) {
            runs.extend(meshes(k).map(|m| Run { scheme, k, m, penalties }));
        }
    }
    runs
}

fn report(results: &Results, section: &mut Section) -> Result<()> {
    for (scheme, norm, figure) in
        [(Scheme::Ldg1, Norm::H1, 2), (Scheme::Ldg2, Norm::H1, 3), (Scheme::Ldg2, Norm::Flux, 8)]
    {
        let study = Study { results, scheme, norm };
        section.pictures([study.picture(0, figure)?, study.picture(1, figure)?]);
        section.claim(study.alike("is not sensitive to β", &varied_beta()));
        if norm == Norm::H1 {
            section.claim(study.falls());
            section.claim(study.alike("is alike for δ = 0.001h and δ = 0.1h", &[[BETA, SMALL_DELTA], [BETA, DELTA]]));
            section.claim(study.larger_delta("grows", "above", |ratio| ratio > 1.0));
        } else {
            section.claim(study.larger_delta("shrinks", "below", |ratio| ratio < 1.0));
        }
    }
    let flux_orders = LDG.map(|scheme| {
        let curve = Study { results, scheme, norm: Norm::Flux }.curve(WAVE_NUMBERS[0], [BETA, CONSTANT_DELTA]);
        let previous = curve[curve.len() - 2];
        let last = curve[curve.len() - 1];
        format!("{:.2e} for {scheme}, with order {:.3}", last[1], order(previous, last))
    });
    section.paragraph(format!(
        "The paper does not show the flux of LDG #1 in this experiment. With δ = {CONSTANT_DELTA} and k = {}, the relative \
         flux error on the finest mesh is {}.",
        WAVE_NUMBERS[0],
        flux_orders.join(", and ")
    ));
    Ok(())
}

/// One error of one method.
struct Study<'a> {
    results: &'a Results<'a>,
    scheme: Scheme,
    norm: Norm,
}

impl Study<'_> {
    fn curve(&self, k: usize, penalties: [Weight; 2]) -> Vec<[f64; 2]> {
        self.results.of(self.scheme, k).such_that(|run| run.penalties == penalties).against_m(self.norm)
    }

    fn claim(&self, predicate: &str, test: String) -> Claim {
        Claim::new(format!("The {} of {} {predicate}.", self.norm.name(), self.scheme), test)
    }

    /// The figure in which β (0) or δ (1) varies.
    fn picture(&self, varied: usize, figure: usize) -> Result<Picture> {
        let (name, symbol, fixed, side, settings) = match varied {
            0 => ("beta", "β", format!("δ = {DELTA}"), "left", varied_beta()),
            _ => ("delta", "δ", format!("β = {BETA}"), "right", varied_delta()),
        };
        let mut plot = self.norm.plot(format!("{}, {fixed}", self.scheme));
        for (k, dash) in WAVE_NUMBERS.into_iter().zip([Dash::Solid, Dash::Dashed]) {
            for (i, penalties) in settings.into_iter().enumerate() {
                let series =
                    Series::new(format!("k = {k}, {symbol} = {}", penalties[varied]), self.curve(k, penalties));
                plot = plot.series(series.colour(i).marker(Marker::nth(i)).dash(dash));
            }
        }
        let file = format!("{}-{}-{name}", self.scheme.key(), if self.norm == Norm::H1 { "h1" } else { "flux" });
        Ok(Picture::svg(&file, &format!("The paper's Figure {figure}, {side}."), plot.svg()?))
    }

    fn alike(&self, predicate: &str, settings: &[[Weight; 2]]) -> Claim {
        let mut claim =
            self.claim(predicate, format!("on every mesh, the errors are within a factor of {ALIKE} of each other"));
        for k in WAVE_NUMBERS {
            let curves: Vec<_> = settings.iter().map(|&penalties| self.curve(k, penalties)).collect();
            let spreads = (0..curves[0].len()).map(|i| bounds(curves.iter().map(|curve| curve[i][1])));
            let [_, spread] = bounds(spreads.map(|[least, greatest]| greatest / least));
            claim.case(format!("k = {k}: {spread:.2}"), spread < ALIKE);
        }
        claim
    }

    fn falls(&self) -> Claim {
        let test = "from kh ≤ 1 on, each error is below that on the previous mesh; the largest ratio is shown";
        let mut claim = self.claim("falls with h for every β", test.into());
        for k in WAVE_NUMBERS {
            let curves = varied_beta().map(|penalties| self.curve(k, penalties));
            let steps = curves.iter().flat_map(|curve| curve.windows(2)).filter(|pair| pair[1][0] >= k as f64);
            let ratios: Vec<f64> = steps.map(|pair| pair[1][1] / pair[0][1]).collect();
            if ratios.is_empty() {
                claim.case(format!("k = {k}"), None);
                continue;
            }
            let [_, ratio] = bounds(ratios);
            claim.case(format!("k = {k}: {ratio:.2}"), ratio < 1.0);
        }
        claim
    }

    fn larger_delta(&self, change: &str, side: &str, passes: fn(f64) -> bool) -> Claim {
        let test = format!("on every mesh with kh ≤ 1, the error divided by that for δ = {DELTA} is {side} 1");
        let mut claim = self.claim(&format!("{change} for larger δ"), test);
        for (k, delta) in WAVE_NUMBERS.into_iter().flat_map(|k| LARGE_DELTAS.map(|delta| (k, delta))) {
            let pairs = self.curve(k, [BETA, delta]).into_iter().zip(self.curve(k, [BETA, DELTA]));
            let ratios: Vec<_> =
                pairs.filter(|([m, _], _)| *m >= k as f64).map(|([m, large], [_, usual])| (m, large / usual)).collect();
            if ratios.is_empty() {
                claim.case(format!("k = {k}, δ = {delta}"), None);
                continue;
            }
            let [least, greatest] = bounds(ratios.iter().map(|&(_, ratio)| ratio));
            let misses: Vec<String> =
                ratios.iter().filter(|&&(_, ratio)| !passes(ratio)).map(|(m, _)| m.to_string()).collect();
            let place = if misses.is_empty() { String::new() } else { format!(" (not at m = {})", misses.join(", ")) };
            claim.case(
                format!("k = {k}, δ = {delta}: {least:.2} to {greatest:.2}{place}"),
                passes(least) && passes(greatest),
            );
        }
        claim
    }
}
