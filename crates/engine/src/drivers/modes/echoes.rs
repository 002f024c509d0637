//! Modes that ring only because the cells reflect a little.
//!
//! A strongly damped field grows on its way out, so the least reflection from far cells may sustain it. Such a mode moves
//! when the degree changes, and a true one stays.

use super::band::{BandSearch, SearchNotes};
use super::mode::Mode;
use crate::error::Error;
use helmdg_ldg_forms::Method;
use std::collections::BTreeSet;

/// Searches again at the next degree, where any of the `modes` is in doubt.
pub(super) fn without_echoes<const D: usize>(
    search: &mut BandSearch<'_, D>,
    modes: Vec<Mode<D>>,
) -> Result<Vec<Mode<D>>, Error> {
    let doubtful: Vec<&Mode<D>> = modes.iter().filter(|mode| mode.leeway.is_some()).collect();
    if doubtful.is_empty() {
        return Ok(modes);
    }
    let degree = search.scheme.method().degree();
    let higher = (degree < Method::highest_degree(D)).then(|| at_degree(search, degree + 1, &doubtful));
    let others = match higher {
        None | Some(Err(Error::TooLarge { .. })) if degree > 1 => at_degree(search, degree - 1, &doubtful)?,
        other => other.transpose()?.unwrap_or_default(),
    };
    let stays = |mode: &Mode<D>| {
        let of_order = others.iter().filter(|other| other.order == mode.order);
        mode.leeway.is_none_or(|leeway| of_order.map(|other| (other.omega - mode.omega).norm()).any(|gap| gap < leeway))
    };
    let (kept, echoes): (Vec<_>, Vec<_>) = modes.into_iter().partition(stays);
    search.notes.false_modes.extend(echoes.iter().map(Mode::omega));
    Ok(kept)
}

/// The modes near the `doubtful` ones.
fn at_degree<const D: usize>(
    given: &mut BandSearch<'_, D>,
    degree: usize,
    doubtful: &[&Mode<D>],
) -> Result<Vec<Mode<D>>, Error> {
    let mut planner = given.planner.afresh(given.scheme.method().clone().with_degree(degree));
    let mut search = BandSearch {
        scheme: planner.scheme()?,
        planner: &mut planner,
        census: given.census.clone(),
        slope: 1.2 * given.slope,
        valid: given.valid,
        sampled: given.sampled,
        notes: SearchNotes { kept: given.notes.kept, ..SearchNotes::default() },
    };
    let mut modes = Vec::new();
    for order in doubtful.iter().map(|mode| mode.order).collect::<BTreeSet<_>>() {
        let spans =
            doubtful.iter().filter(|mode| mode.order == order).filter_map(|mode| Some((mode.omega.re, mode.leeway?)));
        let low = spans.clone().map(|(re, leeway)| re - leeway).fold(f64::INFINITY, f64::min);
        let high = spans.map(|(re, leeway)| re + leeway).fold(0.0, f64::max);
        modes.extend(search.of_order(order.unwrap_or_default(), [low, high])?);
    }
    given.notes.factorisations += search.notes.factorisations;
    given.notes.memory = given.notes.memory.max(search.notes.memory);
    Ok(modes)
}
