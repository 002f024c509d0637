//! The figures of the whole study, and the bounds that they must keep.

use super::outcome::Outcome;
use anyhow::{Result, ensure};

/// Two searches that end at the same setting differ by no more than this factor.
const ROUNDING: f64 = 1.0 + 1e-6;

/// Of a set of problems.
struct Tally {
    count: usize,
    met: usize,
    least_ratio: f64,
    within_three: usize,
    median_cost: f64,
}

impl Tally {
    /// Prints it too. None if the set is empty.
    fn of<'a>(name: &str, outcomes: impl IntoIterator<Item = &'a Outcome>) -> Option<Self> {
        let mut outcomes: Vec<_> = outcomes.into_iter().collect();
        outcomes.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let count = outcomes.len();
        let median_cost = outcomes.get(count / 2)?.cost;
        let met = outcomes.iter().filter(|outcome| outcome.is_met).count();
        let ratios = || outcomes.iter().map(|outcome| outcome.estimate_over_error());
        let least_ratio = ratios().map(|ratio| ratio.max(0.0)).fold(f64::INFINITY, f64::min);
        let within_three = count_within(3.0, ratios());
        let seconds: f64 = outcomes.iter().map(|outcome| outcome.seconds).sum();
        println!(
            "{name}: {met} of {count} below the tolerance, {within_three} estimated within a factor of 3, least \
             estimate over error {least_ratio:.2}, median cost {median_cost:.2}, {seconds:.0} s"
        );
        Some(Self { count, met, least_ratio, within_three, median_cost })
    }
}

fn count_within(factor: f64, ratios: impl Iterator<Item = f64>) -> usize {
    ratios.filter(|ratio| (1.0 / factor..=factor).contains(ratio)).count()
}

pub fn judge(smooth: &[Outcome], local: &[Outcome], sweeps: &[Vec<Outcome>]) -> Result<()> {
    let tallies =
        [Tally::of("smooth", smooth), Tally::of("local", local), Tally::of("sweeps", sweeps.iter().flatten())];
    if !smooth.is_empty() {
        let rough = |factor| count_within(factor, smooth.iter().filter_map(|outcome| outcome.rough_over_error));
        println!("rough errors of the smooth: {} within a factor of 3, {} within 10", rough(3.0), rough(10.0));
    }
    let steps: Vec<_> = sweeps.iter().flat_map(|sweep| sweep.windows(2)).collect();
    let setbacks = steps.iter().filter(|step| step[1].error > ROUNDING * step[0].error).count();
    if !steps.is_empty() {
        println!("a tighter tolerance gives a larger error at {setbacks} of {} steps", steps.len());
    }
    for tally in tallies.iter().flatten() {
        ensure!(tally.met == tally.count, "some tolerance was not met");
        ensure!(tally.least_ratio >= 0.5, "an estimate is below half of the true error");
    }
    ensure!(setbacks == 0, "a tighter tolerance gave a worse result");
    if let [Some(smooth), ..] = tallies {
        ensure!(10 * smooth.within_three >= 9 * smooth.count, "fewer than 90% of the smooth are within a factor of 3");
        ensure!(smooth.median_cost <= 3.0, "the median cost of the smooth is above that of 3 solves");
    }
    Ok(())
}
