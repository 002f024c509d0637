//! A point source that both sides of a thin wall share.

use super::doubt::{Doubt, DoubtKind};
use crate::error::{Entry, Place};
use crate::physics::Domain;

pub(super) fn doubt<const D: usize>(domain: &Domain<D>) -> Option<Doubt> {
    let index = domain.source_places.iter().position(|places| domain.wall_divides(places))?;
    let place = domain.source_places[index][0];
    let entry = Entry::Source(index);
    let text = format!(
        "{entry}{} lies on a thin wall, so each side gets a part of it; move it a little to the side that is meant",
        Place(&domain.mesh().map(place.cell, place.reference))
    );
    Some(Doubt::new(DoubtKind::SplitSource, Some(entry), text))
}
