//! Periodic faces have unknowns on both sides, and those of one side follow from those of the other.

use crate::algebra::distance;
use crate::error::FormError;
use crate::physics::Periods;
use crate::scheme::orthonormalised;
use crate::terms::{Terms, phase_factor};
use helmdg_fem_core::{NodeNumbering, face_weights};
use helmdg_mesh::{FacePair, Side};
use num_complex::Complex64;
use std::collections::{BTreeMap, HashSet};

/// A weight below this is the rounding of a zero.
const NEGLIGIBLE: f64 = 1e-13;

/// The unknowns of one group, as a factor times W times those of another. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct GroupTie {
    /// The group that follows.
    pub copy: usize,
    /// The group that it follows, which is no copy itself.
    pub original: usize,
    /// The entries of the orthogonal W: an unknown of the copy and one of the original, counted in their groups.
    pub weights: Vec<(usize, usize, f64)>,
    /// The periods that lead from the original to the copy, each with its sign.
    path: Vec<(usize, f64)>,
}

impl GroupTie {
    pub(super) fn memory(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.weights[..]) + size_of_val(&self.path[..])
    }

    /// The periods that lead from the original to the copy, each with whether it is followed forwards.
    pub fn periods(&self) -> Vec<(usize, bool)> {
        self.path.iter().map(|&(period, sign)| (period, sign > 0.0)).collect()
    }

    /// From the phase of each period.
    pub(crate) fn factor(&self, phases: &[Complex64]) -> Complex64 {
        phase_factor(self.path.iter().map(|&(period, sign)| sign * phases[period]).sum())
    }
}

/// The ties of a broken space, whose faces' groups start at `first_group`.
pub(super) fn face_ties<const D: usize>(terms: &Terms<D>, first_group: usize) -> Result<Vec<GroupTie>, FormError> {
    let tie = |(period, pair): (usize, &FacePair<D>)| {
        let [original, copy] = pair.faces.map(|face| first_group + face);
        Ok(GroupTie { copy, original, weights: change_of_basis(terms, pair)?, path: vec![(period, 1.0)] })
    };
    face_pairs(&terms.media.domain().periods).map(tie).collect()
}

/// Each face has its polynomials in the order of its own vertices. The change keeps their degrees, and so λ's bands.
fn change_of_basis<const D: usize>(
    terms: &Terms<D>,
    pair: &FacePair<D>,
) -> Result<Vec<(usize, usize, f64)>, FormError> {
    let Some(coupling) = terms.face_coupling(pair.faces[1]) else { return Ok(Vec::new()) };
    let (side, _) = terms.media.mesh().face_sides(pair.faces[1]);
    let rule = terms.scheme().face_rule(side.cell, side.local_face);
    let measure = terms.media.sample(side.cell, rule)?.mapped.weights;
    let own = orthonormalised(rule.face_basis.clone(), &measure);
    let other = orthonormalised(rule.reordered_face_basis(pair.order, terms.scheme().cell_degree(side.cell)), &measure);
    let mut weights = Vec::new();
    let mut first = 0;
    for modes in coupling.bands().map(|band| band.modes) {
        for (row, own_mode) in (first..).zip(modes.clone()) {
            for (column, other_mode) in (first..).zip(modes.clone()) {
                let terms = (0..measure.len()).map(|q| measure[q] * own[(q, own_mode)] * other[(q, other_mode)]);
                weights.push((row, column, terms.sum::<f64>()));
            }
        }
        first += modes.len();
    }
    weights.retain(|&(_, _, weight)| weight.abs() > NEGLIGIBLE);
    Ok(weights)
}

/// The ties of a continuous space. A node at a corner of the periodic cell has several copies, all of one original.
pub(super) fn node_ties<const D: usize>(terms: &Terms<D>, numbering: &NodeNumbering) -> Vec<GroupTie> {
    let mut steps: BTreeMap<usize, Vec<NodeStep>> = BTreeMap::new();
    for (period, pair) in face_pairs(&terms.media.domain().periods) {
        let [first, second] =
            pair.faces.map(|face| face_nodes(terms, numbering, terms.media.mesh().face_sides(face).0));
        for (from, to, moved) in [(&first, &second, (period, 1.0)), (&second, &first, (period, -1.0))] {
            let forward = moved.1 > 0.0;
            let on_other =
                |weights: [f64; D]| if forward { pair.on_second(weights) } else { pair.order.map(|at| weights[at]) };
            for nodes in from.chunk_by(|a, b| a.group == b.group) {
                let images: Vec<&FaceNode<D>> = nodes.iter().map(|node| nearest(to, on_other(node.weights))).collect();
                let places = images.iter().map(|image| image.place).collect();
                steps.entry(nodes[0].group).or_default().push(NodeStep { to: images[0].group, places, moved });
            }
        }
    }
    let mut seen = HashSet::new();
    steps.keys().flat_map(|&original| copies_of(original, &steps, &mut seen)).collect()
}

/// A node on a periodic face.
struct FaceNode<const D: usize> {
    group: usize,
    /// Among the nodes of its group.
    place: usize,
    /// Those of the face's vertices.
    weights: [f64; D],
}

/// From a group of nodes to its translate.
struct NodeStep {
    to: usize,
    /// The place there of each node.
    places: Vec<usize>,
    /// The period, and its sign.
    moved: (usize, f64),
}

fn face_pairs<const D: usize>(periods: &Periods<D>) -> impl Iterator<Item = (usize, &FacePair<D>)> {
    periods.list.iter().enumerate().flat_map(|(index, period)| period.pairs.iter().map(move |pair| (index, pair)))
}

fn face_nodes<const D: usize>(terms: &Terms<D>, numbering: &NodeNumbering, side: Side) -> Vec<FaceNode<D>> {
    let mut nodes = Vec::new();
    for (position, group) in numbering.cell_groups(side.cell).iter().map(|&group| group as usize).enumerate() {
        for (place, reference) in terms.scheme().group_nodes(numbering, position, group).iter().enumerate() {
            let weights = face_weights(side.local_face, *reference);
            nodes.extend(numbering.lies_on_face(position, side.local_face).then_some(FaceNode {
                group,
                place,
                weights,
            }));
        }
    }
    nodes
}

/// The nodes are symmetric, so one of them has these very weights.
fn nearest<const D: usize>(nodes: &[FaceNode<D>], weights: [f64; D]) -> &FaceNode<D> {
    let miss = |node: &FaceNode<D>| distance(node.weights, weights);
    nodes.iter().fold(&nodes[0], |best, node| if miss(node) < miss(best) { node } else { best })
}

/// A tie for each group that steps lead to from the `original`, unless that has been `seen`.
fn copies_of(original: usize, steps: &BTreeMap<usize, Vec<NodeStep>>, seen: &mut HashSet<usize>) -> Vec<GroupTie> {
    if !seen.insert(original) {
        return Vec::new();
    }
    let weights = (0..steps[&original][0].places.len()).map(|place| (place, place, 1.0)).collect();
    let mut ties = vec![GroupTie { copy: original, original, weights, path: Vec::new() }];
    let mut next = 0;
    while let Some(tie) = ties.get(next).cloned() {
        for step in steps[&tie.copy].iter().filter(|step| seen.insert(step.to)) {
            let weights = tie.weights.iter().map(|&(row, column, weight)| (step.places[row], column, weight)).collect();
            let path = tie.path.iter().copied().chain([step.moved]).collect();
            ties.push(GroupTie { copy: step.to, original, weights, path });
        }
        next += 1;
    }
    ties.split_off(1)
}
