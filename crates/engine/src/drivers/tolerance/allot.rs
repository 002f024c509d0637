//! The cheapest degrees and bisections that bring the forecast error down to a target.
//!
//! Each cell takes the choice with the least cost plus a price on its error. One price serves all, and is found by halving.

use super::outlook::{ErrorSum, Outlook};
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::Method;
use rayon::prelude::*;

/// The cells that must be bisected too, and the worse shapes that come of it.
const CLOSURE: f64 = 1.3;
/// A cell's error is not worth lowering below this share of an even part of the target.
const NEGLIGIBLE: f64 = 3e-3;
/// The highest degree of the cells at a corner, unless the waves need more.
const fn corner_degree(dimension: usize) -> usize {
    if dimension == 2 { 4 } else { 6 }
}
/// Where a material varies, the quadrature of this many polynomials takes as long as the rest of a solve.
const QUADRATURE: f64 = 30.0;
const PRICE_STEPS: usize = 18;

#[derive(Debug, Clone, Copy)]
pub(super) struct Choice {
    pub bisections: u8,
    pub degree: usize,
    /// The number of coefficients of all that the cell becomes.
    size: f64,
    cost: f64,
    error: ErrorSum,
}

/// What a cell may become.
#[derive(Clone, Copy)]
pub(super) struct Latitude {
    pub lowest_degree: usize,
    /// That of the cells which a grading adds.
    pub degree_around: usize,
    pub most_bisections: u8,
}

pub(super) struct Allotment {
    pub choices: Vec<Choice>,
    /// The forecast.
    pub error: f64,
    pub size: f64,
}

/// A cell of degree 2 says too little of how its bands fall, but a tetrahedron of degree 3 is dear.
pub(super) const fn lowest_degree(dimension: usize) -> usize {
    if dimension == 2 { 3 } else { 2 }
}

/// Where some cells cannot get to the `target` in one step, or the `size` does not allow it, the error stays higher.
pub(super) fn allot<const D: usize>(
    outlooks: &[Outlook],
    latitude: impl Fn(usize) -> Latitude + Sync,
    target: f64,
    size: f64,
) -> Allotment {
    let even = NEGLIGIBLE / outlooks.len() as f64;
    let is_enough = |error: ErrorSum| weigh(error, target) < even;
    let of_cell = |cell: usize| choices::<D>(&outlooks[cell], latitude(cell), is_enough);
    let all: Vec<Vec<Choice>> = (0..outlooks.len()).into_par_iter().with_min_len(64).map(of_cell).collect();
    let at_price = |price: f64, target: f64| {
        let value = |choice: &Choice| choice.cost + price * weigh(choice.error, target);
        let best =
            |choices: &Vec<Choice>| *choices.iter().min_by(|a, b| value(a).total_cmp(&value(b))).unwrap_or(&choices[0]);
        let choices: Vec<Choice> = all.par_iter().with_min_len(1024).map(best).collect();
        let error = choices.iter().map(|choice| choice.error).sum::<ErrorSum>().total();
        Allotment { size: choices.iter().map(|choice| choice.size).sum(), error, choices }
    };
    let [mut low, mut high] = [1e-30f64, 1e30];
    let target = target.max(1.5 * at_price(high, target).error);
    for _ in 0..PRICE_STEPS {
        let middle = (low * high).sqrt();
        let allotment = at_price(middle, target);
        *if allotment.error <= target || allotment.size > size { &mut high } else { &mut low } = middle;
    }
    Some(at_price(high, target)).filter(|allotment| allotment.size <= size).unwrap_or_else(|| at_price(low, target))
}

/// The share of the `target` that an error uses up.
fn weigh(error: ErrorSum, target: f64) -> f64 {
    error.square / (target * target) + error.coherent / target
}

fn choices<const D: usize>(outlook: &Outlook, latitude: Latitude, is_enough: impl Fn(ErrorSum) -> bool) -> Vec<Choice> {
    let count = |degree: usize| polynomial_count(D, degree) as f64;
    // Measured: the time of a solve over its number of cells.
    let quadrature = if outlook.roughness.is_some() { QUADRATURE.recip() } else { 0.0 };
    let cost = |degree: usize| (count(degree) + 3.0).powf(1.3) * (1.0 + quadrature * count(degree));
    let mut choices: Vec<Choice> = Vec::new();
    let mut ceiling = f64::INFINITY;
    for bisections in 0..=latitude.most_bisections {
        let times = f64::from(bisections);
        let parts = outlook.divided::<D>((-times / D as f64).exp2());
        // The number of cells at the chosen degree, and of those round them.
        let [own, around] = match outlook.corner {
            _ if bisections == 0 => [1.0, 0.0],
            None => [CLOSURE * times.exp2(), 0.0],
            Some(_) if D == 2 => [1.0, CLOSURE * times],
            Some(_) => [(times / 3.0).exp2(), 5.0 * ((times / 3.0).exp2() - 1.0)],
        };
        let lowest = if bisections == 0 { latitude.lowest_degree } else { lowest_degree(D) };
        let highest = match outlook.corner {
            Some(_) => (corner_degree(D) + (3.0 * parts.phase.sqrt()) as usize).max(lowest),
            None => usize::MAX,
        };
        let before = choices.len();
        for degree in lowest..=highest.min(Method::highest_degree(D)) {
            let cost = own * cost(degree) + around * cost(latitude.degree_around);
            if cost >= ceiling {
                break;
            }
            let size = own * count(degree) + around * count(latitude.degree_around);
            let error = parts.bound(degree);
            choices.push(Choice { bisections, degree, size, cost, error });
            if is_enough(error) {
                ceiling = cost;
            }
        }
        if choices.len() == before {
            break;
        }
    }
    choices
}
