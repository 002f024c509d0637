//! Incident waves that cannot be what was meant. They fill all of open space, as if it had no walls.

use super::doubt::{Doubt, DoubtKind, wall_place};
use crate::algebra::{along, dot};
use crate::error::{Entry, FormError};
use crate::physics::Incident;
use crate::scheme::{Patch, WallFace};
use crate::terms::{Media, Wall};
use std::ops::Range;

/// A wall that reflects less of a wave than this leaves it alone.
const FAINT: f64 = 0.01;
/// A wave that has gained or lost this factor is not the one that its amplitude describes.
const FAR_FROM_AMPLITUDE: f64 = 1.5;

/// The first doubt of each kind.
pub(super) fn doubts<const D: usize>(media: &Media<D>, source_sets: &[Range<usize>]) -> Result<Vec<Doubt>, FormError> {
    let sources = &media.domain().problem.sources;
    if !media.domain().problem.has_plane_wave() {
        return Ok(Vec::new());
    }
    let outline = media.scheme.outline();
    let meets_exit = |wall: &WallFace<D>| wall.ridges.iter().any(|ridge| outline.walls[ridge.other].is_exit());
    let runs_out =
        |wall: &&WallFace<D>| !wall.side.kind.is_open && !wall.is_exit() && (wall.depth > 0.0 || meets_exit(wall));
    let endless_walls: Vec<&WallFace<D>> = outline.walls.iter().filter(runs_out).collect();
    // An opening has walls round it. An absorbing obstacle has none, and a doubt of its own.
    let has_rim = |patch: &Patch| {
        outline.faces(patch).flat_map(|wall| &wall.ridges).any(|ridge| !outline.walls[ridge.other].is_exit())
    };
    let openings: Vec<Patch> = outline.patches(WallFace::is_exit).into_iter().filter(has_rim).collect();

    let mut cut_off = None;
    let mut second_inlet = None;
    let mut distant = None;
    for set in source_sets {
        let incident = media.incident(set.clone())?;
        let entries = set.clone().filter(|&index| sources[index].is_plane_wave()).map(Entry::Source);
        for (position, (entry, wave)) in entries.zip(incident.given()).enumerate() {
            if position == 0 && cut_off.is_none() {
                cut_off = cut_off_wave(media, entry, &incident, &endless_walls)?;
            }
            second_inlet = second_inlet.or_else(|| other_inlet(media, entry, wave.direction, &openings));
            distant = distant.or_else(|| distant_origin(media, entry, wave.direction, incident.medium.kappa.im));
        }
    }
    Ok([cut_off, second_inlet, distant].into_iter().flatten().collect())
}

/// A wall that goes on into open space must suit the incident waves as they are: its reflection has no way in.
fn cut_off_wave<const D: usize>(
    media: &Media<D>,
    entry: Entry,
    incident: &Incident<D>,
    walls: &[&WallFace<D>],
) -> Result<Option<Doubt>, FormError> {
    let admittance = incident.medium.kappa.norm() * incident.medium.lightness_size();
    for wall in walls {
        let wave = incident.at(wall.centre);
        let misfit = if wall.side.kind.is_fixed() {
            wave.value.norm()
        } else {
            let sampled = media
                .sample(wall.side.cell, media.scheme.element(wall.side.cell).rules.face(wall.side.local_face, 0))?;
            let z = Wall::new(media, wall.side).coefficients(&sampled)?[0] / sampled.coefficients[0].area(wall.normal);
            (along(wave.flux, wall.normal) + z * wave.value).norm() / admittance
        };
        if misfit > FAINT * incident.envelope(wall.centre) {
            let text = format!(
                "the wall {} reflects the plane wave of {entry} and runs on into the open boundary or the layer (pml), \
                 where that reflection is cut off; give an endless flat wall `mirror = true` if it is hard or soft, or \
                 add its reflection as a second plane-wave source, and otherwise end the wall inside the domain",
                wall_place(media.mesh(), wall)
            );
            return Ok(Some(Doubt::new(DoubtKind::CutOffWave, Some(entry), text)));
        }
    }
    Ok(None)
}

fn other_inlet<const D: usize>(
    media: &Media<D>,
    entry: Entry,
    direction: [f64; D],
    openings: &[Patch],
) -> Option<Doubt> {
    let outline = media.scheme.outline();
    let lets_in = |wall: &&WallFace<D>| dot(wall.normal, direction) < FAINT;
    let mut inlets = openings.iter().filter_map(|patch| outline.faces(patch).find(lets_in));
    let [first, second] = [inlets.next()?, inlets.next()?].map(|wall| wall_place(media.mesh(), wall));
    let text = format!(
        "the plane wave of {entry} enters by two openings, {first} and {second}; if one is an outlet, give it the \
         impedance ρc, which lets nothing in"
    );
    Some(Doubt::new(DoubtKind::SecondInlet, Some(entry), text))
}

/// `growth` is Im κ.
fn distant_origin<const D: usize>(media: &Media<D>, entry: Entry, direction: [f64; D], growth: f64) -> Option<Doubt> {
    if growth == 0.0 {
        return None;
    }
    let travelled = media.scheme.outline().walls.iter().map(|wall| dot(wall.centre, direction));
    let least = travelled.clone().fold(f64::INFINITY, f64::min);
    let most = travelled.fold(f64::NEG_INFINITY, f64::max);
    let exponent = growth * 0f64.max(least).min(most);
    let text = format!(
        "the amplitude of {entry} is that at the origin, and the medium's loss makes it much {} at the mesh; move the \
         mesh to the origin, or allow for this in the amplitude",
        if exponent < 0.0 { "weaker" } else { "stronger" }
    );
    (exponent.abs() > FAR_FROM_AMPLITUDE.ln()).then(|| Doubt::new(DoubtKind::DistantOrigin, Some(entry), text))
}
