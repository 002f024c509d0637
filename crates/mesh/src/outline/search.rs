//! Finds the boundary faces near a point.

use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::facet::{Foot, OuterFacet};
use super::leeway::{self, Leeway};
use crate::bounds::BoundingBox;
use crate::locate::{Location, NEAR};
use crate::matrix::{add_scaled, apply, difference, inverse, norm};
use crate::simplices::Simplices;
use crate::topology::{Faces, Side};

/// A face is found from this far beyond its leeway, in diameters.
const REACH: f64 = 0.02;

/// The boundary faces of a mesh, listed when they are first needed. Every call must give the same cells and faces.
#[derive(Clone, Default)]
pub(crate) struct Outline<const D: usize> {
    faces: OnceLock<Vec<OuterFace>>,
    tree: OnceLock<RTree<GeomWithData<Rectangle<[f64; D]>, usize>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct OuterFace {
    pub face: usize,
    pub side: Side,
    pub leeway: Leeway,
}

impl OuterFace {
    pub fn facet<'a, const D: usize>(&self, simplices: &'a Simplices<D>) -> OuterFacet<'a, D> {
        OuterFacet { simplices, side: self.side }
    }
}

impl<const D: usize> Outline<D> {
    /// That of a box, whose walls are exact and touch nothing, so that no face needs a look.
    pub fn of_box() -> Self {
        Self::from_faces(Vec::new())
    }

    /// That of a refined mesh, which follows the true wall no better than its parent.
    pub fn from_faces(faces: Vec<OuterFace>) -> Self {
        Self { faces: faces.into(), tree: OnceLock::new() }
    }

    pub fn scaled(self, factor: f64) -> Self {
        let Some(mut faces) = self.faces.into_inner() else { return Self::default() };
        faces.iter_mut().for_each(|face| face.leeway = face.leeway.scaled(factor));
        Self::from_faces(faces)
    }

    pub fn faces(&self, simplices: &Simplices<D>, faces: &Faces<D>) -> &[OuterFace] {
        self.faces.get_or_init(|| {
            let numbers: Vec<usize> = faces.on_boundary().collect();
            let facets: Vec<_> =
                numbers.iter().map(|&face| OuterFacet { simplices, side: faces.first_side(face) }).collect();
            let all = numbers.into_iter().zip(&facets).zip(leeway::estimate(&facets));
            all.map(|((face, facet), leeway)| OuterFace { face, side: facet.side, leeway }).collect()
        })
    }

    /// Those whose cell, widened by the leeway and `margin`, may hold a point.
    pub fn near<'a>(
        &'a self,
        simplices: &Simplices<D>,
        faces: &Faces<D>,
        point: [f64; D],
        margin: f64,
    ) -> impl Iterator<Item = &'a OuterFace> + use<'a, D> {
        let outer = self.faces(simplices, faces);
        let leaf = |(index, face)| {
            let bounds = surroundings(simplices, face);
            GeomWithData::new(Rectangle::from_corners(bounds.low, bounds.high), index)
        };
        let tree = self.tree.get_or_init(|| RTree::bulk_load(outer.iter().enumerate().map(leaf).collect()));
        let around = BoundingBox::around([point]).padded(margin);
        let leaves = tree.locate_in_envelope_intersecting(rstar::AABB::from_corners(around.low, around.high));
        leaves.map(|leaf| &outer[leaf.data])
    }

    /// For a point outside the cells: the cell of the nearest face whose true wall may pass through the point.
    pub fn locate(&self, simplices: &Simplices<D>, faces: &Faces<D>, point: [f64; D]) -> Option<Location<D>> {
        let within_leeway = |face: &OuterFace| {
            let facet = face.facet(simplices);
            let foot = facet.foot(point)?;
            // Over a convex kink, a point has its foot beyond the rims of both faces.
            let is_over_face = foot.overhang <= foot.height + NEAR * facet.diameter();
            (is_over_face && (0.0..=face.leeway.outward).contains(&foot.height)).then_some((face.side.cell, foot))
        };
        let distance = |foot: &Foot<D>| foot.height.hypot(foot.overhang);
        let candidates = self.near(simplices, faces, point, 0.0).filter_map(within_leeway);
        let (cell, foot) = candidates.min_by(|(_, a), (_, b)| distance(a).total_cmp(&distance(b)))?;
        let newton_step = |reference| {
            let value = simplices.evaluate(cell, reference);
            add_scaled(reference, 1.0, apply(&inverse(&value.jacobian), difference(point, value.point)))
        };
        let reference = newton_step(newton_step(foot.reference));
        reference.iter().all(|x| x.is_finite()).then_some(Location { cell, reference })
    }
}

/// A box around a face's cell, and around its true wall.
fn surroundings<const D: usize>(simplices: &Simplices<D>, face: &OuterFace) -> BoundingBox<D> {
    let cell = face.side.cell;
    let corners = simplices.cell_vertices(cell).iter().map(|&vertex| simplices.vertices[vertex as usize]);
    let offsets = simplices.offsets(cell).unwrap_or_default();
    // Between its nodes a cell bulges further than at them.
    let bulge = 2.0 * offsets.iter().map(|&offset| norm(offset)).fold(0.0, f64::max);
    let leeway = face.leeway.outward.max(face.leeway.inward);
    BoundingBox::around(corners).padded(bulge + leeway + REACH * face.facet(simplices).diameter())
}
