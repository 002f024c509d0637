//! Finds the shapes of a STEP file among Gmsh's entities, by their corners.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::super::entities::ModelEntities;
use super::shapes::{StepShape, shapes};
use crate::bounds::BoundingBox;
use crate::matrix::{difference, magnitude, norm};

/// Millimetres, which Gmsh converts to, in each unit that a file may have.
const UNITS: [f64; 6] = [1.0, 1000.0, 10.0, 25.4, 304.8, 0.001];

/// Points are the same within this fraction of the model's size.
const NEAR: f64 = 1e-6;

/// The names of entities of one dimension, by their tags.
///
/// A name is given to all that bear it in the file, or to none: a wall that lacked a face would go unnoticed. So it is
/// left out where two shapes have the same corners and other names, or an assembly has moved or repeated its parts.
pub(in super::super) fn names(step: &str, entities: &ModelEntities, dimension: usize) -> BTreeMap<i64, String> {
    let shapes = if dimension > 1 { shapes(step, dimension) } else { Vec::new() };
    let top = entities.dimension();
    if shapes.iter().all(|shape| shape.name.is_empty()) || self::shapes(step, top).len() != entities.0[top].len() {
        return BTreeMap::new();
    }
    let Some(corners) = corner_tags(&shapes, entities) else { return BTreeMap::new() };

    let own: BTreeMap<_, _> =
        entities.0[dimension].keys().map(|&tag| (tag, entities.corners(dimension, tag))).collect();
    let mut at_point: HashMap<i64, Vec<i64>> = HashMap::new();
    own.iter().for_each(|(&tag, points)| points.iter().for_each(|&point| at_point.entry(point).or_default().push(tag)));

    let mut names: BTreeMap<i64, &str> = BTreeMap::new();
    let mut doubtful = HashSet::new();
    for (shape, corners) in shapes.iter().zip(corners) {
        // Seams and touching bodies add corners.
        let nearby = corners.first().and_then(|point| at_point.get(point)).into_iter().flatten();
        let holders: Vec<i64> = nearby.copied().filter(|tag| own[tag].is_superset(&corners)).collect();
        let Some(fewest) = holders.iter().map(|tag| own[tag].len()).min() else {
            doubtful.insert(shape.name.as_str());
            continue;
        };
        for tag in holders.into_iter().filter(|tag| own[tag].len() == fewest) {
            if let Some(other) = names.insert(tag, &shape.name).filter(|&other| other != shape.name) {
                doubtful.extend([other, &shape.name]);
            }
        }
    }
    names.retain(|_, name| !name.is_empty() && !doubtful.contains(name));
    names.into_iter().map(|(tag, name)| (tag, name.to_owned())).collect()
}

/// The tags of each shape's corners, if there is a unit in which all of them are points of the model.
fn corner_tags(shapes: &[StepShape], entities: &ModelEntities) -> Option<Vec<BTreeSet<i64>>> {
    let points = entities.0[0].iter().filter_map(|(&tag, point)| {
        let at: [f64; 3] = point.place[..].try_into().ok()?;
        at.iter().all(|x| x.is_finite()).then(|| GeomWithData::new(at, tag))
    });
    let tree = RTree::bulk_load(points.collect());
    let reach = NEAR * magnitude(BoundingBox::around(tree.iter().map(|point| *point.geom())).extent());
    UNITS.into_iter().find_map(|unit| {
        let tag = |corner: &[f64; 3]| {
            let at = Some(corner.map(|x| x * unit)).filter(|at| norm(*at).is_finite())?;
            tree.nearest_neighbor(at)
                .filter(|point| norm(difference(*point.geom(), at)) <= reach)
                .map(|point| point.data)
        };
        shapes.iter().map(|shape| shape.corners.iter().map(tag).collect()).collect()
    })
}
