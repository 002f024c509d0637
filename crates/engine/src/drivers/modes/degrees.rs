//! The setting of a search: the given one, or ever finer ones until the frequencies agree to a tolerance.

use super::mode::Modes;
use super::request::ModeSearch;
use super::selection::Selection;
use crate::dispersion::dispersion_error;
use crate::error::Error;
use crate::mode_doubt::ModeDoubt;
use crate::plan::Plan;
use crate::single::{Planner, check_size};
use crate::warning::Warning;
use helmdg_ldg_forms::Method;
use num_complex::Complex64;

/// Two settings differ by this many degrees, or else by a refinement.
const STEP: usize = 2;
/// Each looks this far beyond the band, since a mode may cross its ends from one to the next.
const MARGIN: f64 = 0.01;
/// The most steps in a row that fail to halve the change, and the most refinements of a mesh that resolves the waves.
const MOST_STALLS: usize = 2;
const MOST_REFINEMENTS: usize = 3;

/// The modes, with the problem and the choices of a `planner`.
pub(crate) fn find<const D: usize>(
    planner: &Planner<D>,
    request: ModeSearch,
    tolerance: Option<f64>,
) -> Result<Modes<D>, Error> {
    let mut planner = first_setting(planner, request, tolerance)?;
    let Some(tolerance) = tolerance else { return Ok(Selection::new(&mut planner, request)?.run(0.0)?.0) };
    let (mut best, mut all) = Selection::new(&mut planner, request)?.run(MARGIN)?;
    let most_cells = best.plan.cells << (D * MOST_REFINEMENTS);
    let mut stalls = 0;
    while stalls < MOST_STALLS && best.plan.cells < most_cells {
        let held = best.modes.iter().map(|mode| size_of_val(&mode.vector[..])).sum();
        let run = |mut finer: Planner<D>| {
            let limit = finer.memory_limit;
            finer.memory_limit = limit.saturating_sub(held);
            let found = Selection::new(&mut finer, request)?.run(MARGIN)?;
            finer.memory_limit = limit;
            Ok((finer, found))
        };
        let (finer, (mut modes, finer_all)) = match next_setting(&planner).and_then(run) {
            Err(Error::TooLarge { .. }) => break,
            other => other?,
        };
        let change = largest_change(&modes, &all).max(largest_change(&best, &finer_all));
        stalls = if best.estimated_error.is_some_and(|last| change > last / 2.0) { stalls + 1 } else { 0 };
        modes.estimated_error = Some(change);
        modes.factorisations += best.factorisations;
        (planner, best, all) = (finer, modes, finer_all);
        // At a corner, more than the last change may be still to come.
        if change < tolerance / 2.0 {
            best.warnings.retain(|warning| !matches!(warning, Warning::Modes(ModeDoubt::Inaccurate { .. })));
            return Ok(best);
        }
    }
    best.warnings.push(Warning::Modes(ModeDoubt::Tolerance { change: best.estimated_error }));
    Ok(best)
}

/// The size of the search at its first setting.
pub(crate) fn plan<const D: usize>(
    planner: &Planner<D>,
    request: ModeSearch,
    tolerance: Option<f64>,
) -> Result<Plan, Error> {
    let mut planner = first_setting(planner, request, tolerance)?;
    let mut selection = Selection::new(&mut planner, request)?;
    selection.plan(selection.band()[1])
}

/// With a tolerance, the lowest degree at which a plane wave would meet it.
fn first_setting<const D: usize>(
    given: &Planner<D>,
    request: ModeSearch,
    tolerance: Option<f64>,
) -> Result<Planner<D>, Error> {
    request.check()?;
    let mut planner = given.afresh(given.method.clone());
    planner.problem = planner.problem.undriven();
    let Some(tolerance) = tolerance else { return Ok(planner) };
    if !(tolerance > 0.0 && tolerance < 1.0) {
        return Err(Error::Tolerance(tolerance));
    }
    planner.problem = planner.problem.uncap_layer();
    let highest = Method::highest_degree(D) - STEP;
    loop {
        planner = planner.afresh(planner.method.clone().with_degree(highest));
        let selection = Selection::new(&mut planner, request)?;
        let resolution = selection.resolution_at(selection.band()[1])?;
        let has_points = |degree: usize| resolution.points_per_wavelength * degree as f64 / highest as f64 >= 4.0;
        let will_do = |degree: usize| has_points(degree) && dispersion_error(degree, resolution.typical_kh) < tolerance;
        if has_points(highest) {
            let degree = (2..highest).find(|&degree| will_do(degree)).unwrap_or(highest);
            return Ok(planner.afresh(planner.method.clone().with_degree(degree)));
        }
        planner = refined(&planner)?;
    }
}

fn next_setting<const D: usize>(planner: &Planner<D>) -> Result<Planner<D>, Error> {
    match planner.method.degree() + STEP {
        degree if degree <= Method::highest_degree(D) => Ok(planner.afresh(planner.method.clone().with_degree(degree))),
        _ => refined(planner),
    }
}

fn refined<const D: usize>(planner: &Planner<D>) -> Result<Planner<D>, Error> {
    let mesh = planner.problem.mesh();
    check_size::<D>(mesh.cell_count() << D, &planner.method, planner.memory_limit)?;
    let mut finer = planner.afresh(planner.method.clone());
    finer.problem = finer.problem.with_mesh(mesh.refined()?);
    Ok(finer)
}

/// The largest relative distance of a mode from the nearest of some `others`, up to 1.
fn largest_change<const D: usize>(modes: &Modes<D>, others: &[Complex64]) -> f64 {
    let change =
        |omega: Complex64| others.iter().map(|other| (other - omega).norm() / omega.norm()).fold(1.0, f64::min);
    modes.modes.iter().map(|mode| change(mode.omega())).fold(0.0, f64::max)
}
