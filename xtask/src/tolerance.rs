//! Solves problems with known solutions to a tolerance, and compares the estimates and the cost with the truth.

#[path = "../../crates/helmdg/tests/library/accuracy/problems.rs"]
mod problems;

use anyhow::{Result, ensure};
use cpu_time::ProcessTime;
use helmdg::{Family, Method, Solver};
use problems::{Dice, Known, PLANAR, SOLID};

#[derive(clap::Args)]
pub struct Options {
    /// Another seed draws other problems from the same families
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

struct Outcome {
    is_met: bool,
    estimate_over_error: f64,
    /// The same for the rough error of one solve, two degrees below the final setting.
    rough_over_error: f64,
    /// The processor time of the search over that of one solve at its final setting.
    cost: f64,
}

pub fn run(options: &Options) -> Result<()> {
    let mut dice = Dice(options.seed);
    let mut outcomes = Vec::new();
    println!(
        "problem                 method      k  tolerance  degree   cells  true error  estimate  ratio  seconds  cost  rough"
    );
    for family in [Family::Ldg1, Family::Ldg2, Family::Fem] {
        for (name, draw) in PLANAR {
            outcomes.push(attempt(name, &draw(&mut dice), family)?);
        }
        for (name, draw) in SOLID {
            outcomes.push(attempt(name, &draw(&mut dice), family)?);
        }
    }
    let count = outcomes.len();
    let met = outcomes.iter().filter(|outcome| outcome.is_met).count();
    let near = outcomes.iter().filter(|outcome| (1.0 / 3.0..=3.0).contains(&outcome.estimate_over_error)).count();
    outcomes.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let median = outcomes[count / 2].cost;
    println!(
        "{count} problems: {met} below the tolerance, {near} estimated within a factor of 3, median cost {median:.2}"
    );
    let rough_within = |factor: f64| {
        outcomes.iter().filter(|outcome| (1.0 / factor..=factor).contains(&outcome.rough_over_error)).count()
    };
    println!("rough errors: {} within a factor of 3, {} within 10", rough_within(3.0), rough_within(10.0));
    ensure!(met == count, "some tolerance was not met");
    ensure!(10 * near >= 9 * count, "fewer than 90% of the estimates are within a factor of 3");
    ensure!(median <= 3.0, "the median cost is above that of 3 solves");
    Ok(())
}

fn attempt<const D: usize>(name: &str, known: &Known<D>, family: Family) -> Result<Outcome> {
    let Known { problem, k, tolerance, .. } = known;
    let start = ProcessTime::try_now()?;
    let solution = Solver::new(problem, &Method::new(family, 1)).tolerance(*tolerance).prepare(*k)?.solve()?;
    let seconds = start.try_elapsed()?.as_secs_f64();
    let start = ProcessTime::try_now()?;
    let on_final_mesh = problem.clone().with_mesh(solution.mesh().clone());
    helmdg::solve(&on_final_mesh, *k, solution.method())?;
    let cost = seconds / start.try_elapsed()?.as_secs_f64();
    let error = known.error(&solution);
    let estimate = solution.estimated_error().unwrap_or(f64::NAN);
    let degree = solution.method().degree();
    let cells = solution.mesh().cell_count();
    let ratio = estimate / error;
    let coarser = helmdg::solve(&on_final_mesh, *k, &Method::new(family, degree.saturating_sub(2).max(1)))?;
    let rough_over_error = coarser.rough_error() / known.error(&coarser);
    println!(
        "{D}D {name:<20} {family:<6} {k:6.1} {tolerance:10.0e} {degree:7} {cells:7} {error:11.1e} {estimate:9.1e} \
         {ratio:6.2} {seconds:8.2} {cost:5.2} {rough_over_error:6.2}"
    );
    solution.shortfall().inspect(|shortfall| println!("   {shortfall}"));
    let is_met = error < *tolerance && solution.shortfall().is_none();
    Ok(Outcome { is_met, estimate_over_error: ratio, rough_over_error, cost })
}
