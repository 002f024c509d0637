//! −Δφ = μ²φ across a port, with hard walls, by conforming elements on its faces.

use super::lanczos::Pencil;
use crate::algebra::{product, scale_rows};
use crate::error::FormError;
use crate::physics::{Domain, WallSide};
use faer::Mat;
use faer::sparse::Triplet;
use helmdg_fem_core::{Basis, NodeNumbering, Rule, Rules};
use std::collections::HashMap;

/// Real and orthonormal.
pub(crate) struct PortModes {
    /// μ² for each, in rising order.
    pub eigenvalues: Vec<f64>,
    /// On each face, a row for each point of the matrix's rule, and a column for each mode.
    pub shapes: Vec<Mat<f64>>,
    /// Whether the faces have no other modes.
    pub is_complete: bool,
}

/// One face as an element of the cross-section.
struct FaceElement {
    /// Numbered across the port.
    nodes: Vec<usize>,
    /// A row for each point, and a column for each node.
    values: Mat<f64>,
    stiffness: Mat<f64>,
    mass: Mat<f64>,
}

impl PortModes {
    /// The lowest `count`, or all that there are.
    pub(super) fn new<const D: usize>(
        domain: &Domain<D>,
        port: usize,
        degree: usize,
        rule_degree: usize,
        count: usize,
        order: usize,
    ) -> Result<Self, FormError> {
        let section = &domain.ports[port];
        let rules = Rules::new(domain.problem.mesh.clone(), Basis::nodal(degree));
        // A thin wall that meets the port goes on beyond it.
        let numbering = NodeNumbering::new(domain.mesh(), degree, |face| domain.boundary_of(face).is_some());
        let mut numbers = HashMap::new();
        let element = |side: WallSide| {
            FaceElement::new(domain, rules.face(side.local_face, rule_degree), order, &numbering, side, &mut numbers)
        };
        let elements: Vec<FaceElement> = domain.port_sides(port).map(element).collect();
        let size = numbers.len();
        let pieces = count_pieces(&elements, size);
        let count = (count + pieces).min(size);
        let pencil = Pencil {
            size,
            stiffness: triplets(&elements, |element| &element.stiffness),
            mass: triplets(&elements, |element| &element.mass),
            shift: section.width.powi(-2),
        };
        let failure = || {
            let reason =
                format!("the modes of the port '{}' were not found; check the shapes of its faces", section.name);
            FormError::conflict(section.entry, reason)
        };
        // Symmetry repeats an eigenvalue up to four times or so in each piece.
        let (mut eigenvalues, vectors) = pencil.lowest(count, 2 + 4 * pieces).ok_or_else(failure)?;
        if order == 0 {
            // Each piece has a plane wave, whose μ must be zero beside the lowest κ.
            eigenvalues[..pieces].fill(0.0);
        }
        let shape = |element: &FaceElement| {
            let own = Mat::from_fn(element.nodes.len(), count, |node, mode| vectors[(element.nodes[node], mode)]);
            product(element.values.as_ref(), own.as_ref())
        };
        Ok(Self { eigenvalues, shapes: elements.iter().map(shape).collect(), is_complete: count == size })
    }

    /// The wave number from which the last one propagates.
    pub(super) fn highest_cut_on(&self) -> f64 {
        self.eigenvalues[self.eigenvalues.len() - 1].sqrt()
    }

    pub fn memory(&self) -> usize {
        self.shapes.iter().map(|shape| size_of::<f64>() * shape.nrows() * shape.ncols()).sum()
    }
}

impl FaceElement {
    /// `numbers` has the number of each node so far, by its group and its place in that.
    fn new<const D: usize>(
        domain: &Domain<D>,
        rule: &Rule<D>,
        order: usize,
        numbering: &NodeNumbering,
        side: WallSide,
        numbers: &mut HashMap<(u32, u32), usize>,
    ) -> Self {
        let mut nodes = Vec::new();
        let mut functions = Vec::new();
        let groups = numbering.cell_groups(side.cell).iter().enumerate();
        let cell_nodes = groups.flat_map(|(position, &group)| {
            (0..numbering.group_sizes()[group as usize]).map(move |place| (position, (group, place)))
        });
        for (function, (position, node)) in cell_nodes.enumerate() {
            if numbering.lies_on_face(position, side.local_face) {
                let next = numbers.len();
                nodes.push(*numbers.entry(node).or_insert(next));
                functions.push(function);
            }
        }
        let mapped = domain.map(rule, side.cell);
        let gradients = rule.gradients(&mapped);
        let table = |entry: &dyn Fn(usize, usize) -> f64| {
            Mat::from_fn(mapped.points.len(), nodes.len(), |q, node| entry(q, functions[node]))
        };
        let gram = |table: &Mat<f64>| product(table.transpose(), scale_rows(table, &mapped.weights).as_ref());
        let across = |q: usize, i: usize| (0..D).map(|c| gradients[c][(q, i)] * mapped.normals[q][c]).sum::<f64>();
        let mut stiffness = Mat::zeros(nodes.len(), nodes.len());
        for c in 0..D {
            stiffness += gram(&table(&|q, i| gradients[c][(q, i)] - across(q, i) * mapped.normals[q][c]));
        }
        let values = table(&|q, i| rule.table.values[(q, i)]);
        if let Some(axle) = domain.axle {
            stiffness += gram(&table(&|q, i| order as f64 / axle.radius(mapped.points[q]) * rule.table.values[(q, i)]));
        }
        Self { mass: gram(&values), stiffness, values, nodes }
    }
}

fn triplets(elements: &[FaceElement], matrix: fn(&FaceElement) -> &Mat<f64>) -> Vec<Triplet<usize, usize, f64>> {
    let mut triplets = Vec::new();
    for element in elements {
        for (i, &row) in element.nodes.iter().enumerate() {
            let columns = element.nodes.iter().enumerate();
            triplets.extend(columns.map(|(j, &column)| Triplet::new(row, column, matrix(element)[(i, j)])));
        }
    }
    triplets
}

/// The number of connected pieces.
fn count_pieces(elements: &[FaceElement], nodes: usize) -> usize {
    let mut parents: Vec<usize> = (0..nodes).collect();
    let root = |parents: &[usize], mut node: usize| {
        while parents[node] != node {
            node = parents[node];
        }
        node
    };
    for element in elements {
        let roots: Vec<usize> = element.nodes.iter().map(|&node| root(&parents, node)).collect();
        let least = roots.iter().copied().min().unwrap_or_default();
        roots.iter().chain(&element.nodes).for_each(|&node| parents[node] = least);
    }
    (0..nodes).filter(|&node| parents[node] == node).count()
}
