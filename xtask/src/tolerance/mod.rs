//! Solves problems with known solutions to a tolerance, and compares the estimates and the cost with the truth.

mod corners;
mod outcome;
#[path = "../../../crates/helmdg/tests/library/accuracy/problems.rs"]
mod problems;
mod radiation;
mod screen;
mod summary;
mod trial;
mod uneven;

use anyhow::{Result, ensure};
use helmdg::Family;
use outcome::Outcome;
use problems::{Dice, PLANAR, SOLID};
pub use screen::diffracted;
use trial::Trial;
pub use trial::worst_error;

#[derive(clap::Args)]
pub struct Options {
    /// Another seed draws other problems from the same families
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run only the problems with one of these numbers, or with this in their name: `3D`, `screen`, `fem`, `sweep`
    #[arg(long, value_name = "NUMBER|TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// The memory that a solve may take, in gigabytes
    #[arg(long, value_name = "GB", default_value_t = 4.0)]
    max_memory: f64,
}

/// The name of a family that needs local refinement or has readings, and what draws a member.
type LocalFamily<const D: usize> = (&'static str, fn(&mut Dice) -> Trial<D>);

const LOCAL_PLANAR: [LocalFamily<2>; 11] = [
    ("hard corner", corners::hard),
    ("soft corner", corners::soft),
    ("soft-hard junction", corners::junction),
    ("soft-hard corner", corners::mixed),
    ("screen's tip", corners::tip),
    ("interface corner", corners::interface),
    ("uneven mesh", uneven::waves),
    ("probes near source", radiation::microphones),
    ("probes behind screen", screen::shadow),
    ("far field of disk", radiation::disk),
    ("far field of block", radiation::block),
];

const LOCAL_SOLID: [LocalFamily<3>; 6] = [
    ("hard edge", corners::hard),
    ("soft edge", corners::soft),
    ("screen's edge", corners::tip),
    ("uneven mesh", uneven::waves),
    ("probes near source", radiation::microphones),
    ("far field of cube", radiation::cube),
];

const METHODS: [Family; 3] = [Family::Ldg1, Family::Ldg2, Family::Fem];

/// The tolerances of the sweep, each tighter than the one before.
const SWEEP: [f64; 7] = [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5];

pub fn run(options: &Options) -> Result<()> {
    // All problems are drawn, so that a number means the same one whatever is selected.
    let mut dice = Dice(options.seed);
    let mut series = Series { options, number: 0 };
    println!("{}", Outcome::HEADING);
    let mut smooth = Vec::new();
    for method in METHODS {
        smooth.extend(
            PLANAR.iter().filter_map(|(name, draw)| series.next(name, &Trial::smooth(draw(&mut dice)), method)),
        );
        smooth
            .extend(SOLID.iter().filter_map(|(name, draw)| series.next(name, &Trial::smooth(draw(&mut dice)), method)));
    }
    let mut local = Vec::new();
    for method in METHODS {
        local.extend(LOCAL_PLANAR.iter().filter_map(|(name, draw)| series.next(name, &draw(&mut dice), method)));
        local.extend(LOCAL_SOLID.iter().filter_map(|(name, draw)| series.next(name, &draw(&mut dice), method)));
    }
    let sweeps = METHODS.map(|method| {
        let mut trial = screen::shadow(&mut dice);
        let at_tolerance = |tolerance| {
            trial.known.tolerance = tolerance;
            series.next("sweep at a screen", &trial, method)
        };
        SWEEP.into_iter().filter_map(at_tolerance).collect::<Vec<_>>()
    });
    let is_empty = smooth.is_empty() && local.is_empty() && sweeps.iter().all(Vec::is_empty);
    ensure!(!is_empty, "--only selects no problem; give a number from 1 to {}, or a part of a name", series.number);
    summary::judge(&smooth, &local, &sweeps)
}

/// Numbers the problems, and solves those that are selected.
struct Series<'a> {
    options: &'a Options,
    number: usize,
}

impl Series<'_> {
    fn next<const D: usize>(&mut self, name: &str, trial: &Trial<D>, method: Family) -> Option<Outcome> {
        self.number += 1;
        let Options { only, max_memory, .. } = self.options;
        let name = format!("{D}D {name} {method}");
        let selects = |only: &String| only.parse().map_or(name.contains(only), |number: usize| number == self.number);
        if !only.is_empty() && !only.iter().any(selects) {
            return None;
        }
        let outcome = trial.attempt(method, (1e9 * max_memory) as usize).unwrap_or_else(Outcome::failed);
        println!("{:3} {name:<28} {:5.1} {:9.0e} {outcome}", self.number, trial.known.k, trial.known.tolerance);
        Some(outcome)
    }
}
