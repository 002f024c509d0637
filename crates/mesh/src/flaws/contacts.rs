//! Finds the boundary faces that lie against another part of the mesh, or inside one.
//!
//! A few points of each face are tried. In a sound mesh they belong to no other cell, and no other face looks at them
//! from close by.

use std::collections::HashSet;

use super::flaw::Flaw;
use super::parts::part_count;
use crate::locate::Locator;
use crate::matrix::{difference, dot, norm};
use crate::outline::{Foot, OuterFace, OuterFacet, Outline};
use crate::simplices::Simplices;
use crate::topology::Faces;

/// A gap below this fraction of the smaller face's diameter is taken for none.
const CLOSED: f64 = 1e-2;

/// Two faces look at each other if the product of their normals is below this.
const OPPOSITE: f64 = -0.8;

/// The weight of a corner in the point that is tried near it.
const NEAR_CORNER: f64 = 0.9;

/// How a boundary face meets the rest of the mesh.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ContactKind {
    Unmerged,
    Unmatched,
    Inside,
}

#[derive(Clone)]
pub(crate) struct Contact<const D: usize> {
    face: usize,
    kind: ContactKind,
    at: [f64; D],
}

impl<const D: usize> Contact<D> {
    /// The same contact in a finer mesh, where the `heir` of its face stands for it.
    pub fn moved(&self, heir: impl Fn(usize) -> u32) -> Self {
        Self { face: heir(self.face) as usize, ..*self }
    }
}

/// One flaw for each kind of contact. A face that is settled may touch another, but not lie inside a cell.
pub(crate) fn contact_flaws<const D: usize>(contacts: &[Contact<D>], is_settled: impl Fn(usize) -> bool) -> Vec<Flaw> {
    let flaw = |kind: ContactKind| {
        let matters =
            |contact: &&Contact<D>| contact.kind == kind && (kind == ContactKind::Inside || !is_settled(contact.face));
        let count = contacts.iter().filter(matters).count();
        let at = contacts.iter().find(matters)?.at.to_vec();
        Some(match kind {
            ContactKind::Unmerged => Flaw::UnmergedFaces { count, at },
            ContactKind::Unmatched => Flaw::UnmatchedFaces { count, at },
            ContactKind::Inside => Flaw::Overlap { count, at },
        })
    };
    [ContactKind::Unmerged, ContactKind::Unmatched, ContactKind::Inside].into_iter().filter_map(flaw).collect()
}

/// The parts of a mesh that the search looks at.
pub(crate) struct ContactSearch<'a, const D: usize> {
    pub simplices: &'a Simplices<D>,
    pub faces: &'a Faces<D>,
    pub outline: &'a Outline<D>,
    pub locator: &'a Locator<D>,
}

/// The cells among which a point is looked for.
#[derive(Clone, Copy, PartialEq)]
enum Among {
    BoundaryCells,
    AllCells,
}

impl<const D: usize> ContactSearch<'_, D> {
    pub fn run(&self) -> Vec<Contact<D>> {
        let outer = self.outline.faces(self.simplices, self.faces);
        if outer.is_empty() {
            return Vec::new();
        }
        // A mesh of one part can overlap itself only if its boundary crosses itself, which the cells there show.
        let is_one_part = part_count(self.faces, self.simplices.cell_count()) == 1;
        if is_one_part && outer.iter().all(|face| self.contact(face, Among::BoundaryCells).is_none()) {
            return Vec::new();
        }
        let mut contacts: Vec<_> = outer.iter().filter_map(|face| self.contact(face, Among::AllCells)).collect();
        // Two meshes of a curved surface cut into each other a little, and so do the walls that end there.
        let unmatched = contacts.iter().filter(|contact| contact.kind == ContactKind::Unmatched);
        let unmatched: HashSet<usize> = unmatched.map(|contact| contact.face).collect();
        let is_explained =
            |at| self.outline.near(self.simplices, self.faces, at, 0.0).any(|other| unmatched.contains(&other.face));
        contacts.retain(|contact| contact.kind != ContactKind::Inside || !is_explained(contact.at));
        contacts
    }

    fn contact(&self, face: &OuterFace, among: Among) -> Option<Contact<D>> {
        let facet = face.facet(self.simplices);
        // Walls that meet at a sharp angle come close near their corners, so only the middle may lie across a gap.
        let in_middle = self.contact_at(face, facet.middle(), among, true);
        // In 2D two boundaries cross at so few faces that their middles may all miss.
        let corners = if D == 2 || among == Among::AllCells { 0..D } else { 0..0 };
        let mut near_corners = corners.map(|corner| facet.towards(corner, NEAR_CORNER));
        in_middle.or_else(|| near_corners.find_map(|reference| self.contact_at(face, reference, among, false)))
    }

    fn contact_at(&self, face: &OuterFace, reference: [f64; D], among: Among, spans_gaps: bool) -> Option<Contact<D>> {
        let facet = face.facet(self.simplices);
        let point = facet.point(reference);
        let normal = facet.normal(reference);
        let margin = face.leeway.outward.max(face.leeway.inward);
        let near = || self.outline.near(self.simplices, self.faces, point, margin);
        let covers = |cell: usize| cell != face.side.cell && self.locator.touches(self.simplices, cell, point);
        let is_covered = match among {
            Among::BoundaryCells => near().any(|other| covers(other.side.cell)),
            Among::AllCells => self.locator.candidates(self.simplices, point).into_iter().any(covers),
        };
        if !is_covered && !spans_gaps {
            return None;
        }
        let lies_against = |other: &&OuterFace| {
            let other_facet = other.facet(self.simplices);
            // This spares the neighbours on the same wall their projection.
            if dot(normal, other_facet.normal(other_facet.middle())) > 0.0 {
                return false;
            }
            let Some(Foot { normal: other_normal, height, overhang, .. }) = other_facet.foot(point) else {
                return false;
            };
            let closed = CLOSED * facet.diameter().min(other_facet.diameter());
            let widest_gap = closed + face.leeway.outward + other.leeway.outward;
            // A point behind the other face that is in no cell there is across a thin layer of its own part.
            let deepest = if is_covered { closed + face.leeway.inward + other.leeway.inward } else { 0.0 };
            dot(normal, other_normal) < OPPOSITE
                && (-deepest..=widest_gap).contains(&height)
                && overhang <= closed + height.abs()
        };
        let opposite: Vec<_> = near().filter(lies_against).map(|other| other.facet(self.simplices)).collect();
        let kind = match opposite.as_slice() {
            [] if is_covered => ContactKind::Inside,
            [] => return None,
            others if others.iter().any(|other| coincide(&facet, other)) => ContactKind::Unmerged,
            _ => ContactKind::Unmatched,
        };
        Some(Contact { face: face.face, kind, at: point })
    }
}

/// Whether each corner of one face has one of the other at its place.
fn coincide<const D: usize>(first: &OuterFacet<D>, second: &OuterFacet<D>) -> bool {
    let [ours, theirs] = [first, second].map(|facet| facet.vertices().map(|v| facet.simplices.vertices[v as usize]));
    let closed = CLOSED * first.diameter();
    ours.iter().all(|&corner| theirs.iter().any(|&other| norm(difference(corner, other)) <= closed))
}
