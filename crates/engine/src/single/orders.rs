//! A revolved problem, order by order. Each order has one factor, for its cosines and sines and for all sources.

use super::system::{SolvedPart, System};
use crate::error::Error;
use crate::solution::Solution;
use crate::statistics::Statistics;
use helmdg_ldg_forms::{CellBlocks, Discretisation};
use std::mem::{replace, take};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

/// The solutions for some of the `system`'s sets of sources. It is left as it was, but for its statistics.
pub(super) fn solve_orders<const D: usize>(
    system: &mut System<D>,
    sets: Range<usize>,
) -> Result<Vec<Solution<D>>, Error> {
    let start = Instant::now();
    let all_sets = take(&mut system.source_sets);
    let sets = &all_sets[sets];
    let symmetric = system.discretisation.clone();
    let harmonics = symmetric.harmonics(sets);
    let highest = harmonics.iter().flatten().map(|harmonic| harmonic.order).max().unwrap_or_default();
    let of_order = |order| Discretisation::of_order(symmetric.scheme().clone(), symmetric.omega(), order).map(Arc::new);
    let blocks_of = |order| CellBlocks::new(of_order(order)?, |cell| system.factor_plan.owns(cell));
    let ends = [blocks_of(0)?, blocks_of(highest.max(1))?];
    system.statistics.setup += start.elapsed().as_secs_f64();

    // Until the first factor is made, the statistics have the operations of one.
    let flops = system.statistics.flops / system.statistics.factorisations.max(1) as f64;
    system.statistics.flops = flops * system.statistics.factorisations as f64;
    let mut parts: Vec<Vec<SolvedPart<D>>> = sets.iter().map(|_| Vec::new()).collect();
    for order in 0..=highest {
        let start = Instant::now();
        let of_set = |set: usize| harmonics[set].iter().filter(|it| it.order == order).map(move |it| (set, it.phase));
        let (owners, phases): (Vec<usize>, Vec<f64>) = (0..sets.len()).flat_map(of_set).unzip();
        system.discretisation = of_order(order)?;
        system.source_sets = owners.iter().map(|&set| sets[set].clone()).collect();
        system.phases = phases;
        let own = Statistics { setup: start.elapsed().as_secs_f64(), flops, ..Statistics::default() };
        let earlier = replace(&mut system.statistics, own);
        let mut factor =
            system.factorise_with(|equations, owns| CellBlocks::between(equations, owns, ends.each_ref()))?;
        let mut next = 0;
        while next < owners.len() {
            let rhs = system.load_batch(next)?;
            for part in system.solve_batch(factor.as_mut(), rhs)? {
                parts[owners[next]].push(part);
                next += 1;
            }
        }
        system.statistics = system.statistics.after(earlier);
    }
    system.discretisation = symmetric;
    system.source_sets = all_sets;
    Ok(parts.into_iter().map(|parts| system.solution(parts)).collect())
}
