//! Whether the answer at a point is good enough, and which residuals would mend it.

use super::answer::ReducedAnswer;
use super::interpolant::{AcceptedPoint, Appraisal};
use super::model::GAUGES;
use super::products::{deflate, length};
use num_complex::Complex64;

/// Estimates are multiplied by this, and by more once a true solution has shown one to be low.
const SAFETY: f64 = 2.0;
/// Beyond this, the family is taken to be wrong.
const MOST_SAFETY: f64 = 1e3;
/// The noise drives a mode with the strength 1 on average, and with less than this one time in 400.
const FAINTEST_MODE: f64 = 0.05;
/// A residual is left out if the others of its block are within this angle of it.
const LEAST_ANGLE: f64 = 0.03;
/// So is one with less than this share of what is allowed. A block costs little more for being full.
const LEAST_EXCESS: f64 = 0.3;

pub(super) struct Judge {
    tolerance: f64,
    widest_offset: f64,
    safety: f64,
}

impl Judge {
    pub fn new(tolerance: f64, offsets: &[f64]) -> Self {
        Self { tolerance, widest_offset: offsets.iter().fold(0.0, |most, it| it.abs().max(most)), safety: SAFETY }
    }

    /// Learns the true `error` of an answer that had this `estimate`. None if no estimate can be trusted any more.
    pub fn calibrate(&mut self, error: f64, estimate: f64) -> Option<()> {
        // A far smaller error may be that of the true solution, and no estimate is expected to be right about a large one.
        if error > self.tolerance / 10.0 && estimate < self.tolerance.max(0.01) {
            self.safety = self.safety.max(SAFETY * error / estimate);
        }
        (error.is_finite() && self.safety < MOST_SAFETY).then_some(())
    }

    /// The largest error that a larger basis would mend, over what is allowed.
    pub fn excess(&self, answer: &ReducedAnswer) -> f64 {
        (0..answer.gauged.ncols()).map(|column| self.excess_of(answer, column)).fold(0.0, f64::max)
    }

    pub fn is_good(&self, answer: &ReducedAnswer) -> bool {
        self.is_reachable(answer) && self.excess(answer) < 1.0
    }

    /// Whether a larger basis is needed, and would do.
    pub fn is_open(&self, answer: &ReducedAnswer) -> bool {
        self.is_reachable(answer) && self.excess(answer) >= 1.0
    }

    pub fn accept(&self, answer: ReducedAnswer) -> Option<AcceptedPoint> {
        let appraisals = answer.bounds.iter().map(|bound| Appraisal {
            error: self.safety * bound.of_basis + bound.of_family,
            residual: bound.residual,
            response: bound.response,
        });
        let appraisals = self.is_good(&answer).then(|| appraisals.collect())?;
        Some(AcceptedPoint { appraisals, coefficients: answer.coefficients })
    }

    /// The columns with the largest errors, but for those whose residuals are nearly sums of the others'.
    pub fn independent_residuals<'a>(&self, answers: &'a [ReducedAnswer]) -> Vec<(&'a ReducedAnswer, usize)> {
        let mut rests = Vec::new();
        for answer in answers.iter().filter(|answer| self.is_reachable(answer)) {
            for column in 0..answer.gauged.ncols() {
                let gauged = answer.gauged.col_as_slice(column);
                let largest = gauged.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
                let direction: Vec<Complex64> = gauged.iter().map(|value| value / largest).collect();
                let excess = self.excess_of(answer, column).min(1e100);
                let scale = excess / length(&direction);
                let rest: Vec<Complex64> = direction.iter().map(|value| value * scale).collect();
                rests.push(((answer, column), (LEAST_ANGLE * excess).max(LEAST_EXCESS), rest));
            }
        }
        let mut chosen = Vec::new();
        while chosen.len() < GAUGES {
            rests.retain(|(_, least, rest)| length(rest) > *least);
            let longest = rests.iter().max_by(|(.., a), (.., b)| length(a).total_cmp(&length(b)));
            let Some((pair, _, rest)) = longest else { break };
            let unit: Vec<Complex64> = rest.iter().map(|value| value / length(rest)).collect();
            chosen.push(*pair);
            rests.iter_mut().for_each(|(.., rest)| _ = deflate(rest, &unit));
        }
        chosen
    }

    /// The last column is the noise.
    fn excess_of(&self, answer: &ReducedAnswer, column: usize) -> f64 {
        let excess = match answer.bounds.get(column) {
            Some(bound) => self.safety * bound.of_basis / (self.tolerance - bound.of_family),
            None => answer.noise_residual * self.widest_offset / FAINTEST_MODE,
        };
        if excess.is_nan() { f64::INFINITY } else { excess }
    }

    /// Whether the family is true enough at this point.
    fn is_reachable(&self, answer: &ReducedAnswer) -> bool {
        answer.bounds.iter().all(|bound| bound.of_family < self.tolerance / 2.0)
    }
}
