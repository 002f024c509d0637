//! What is particular to conforming elements in the face form: shared nodes, and nodes with given values.

use crate::algebra::{add_product, dot, vectorised};
use crate::problem::Condition;
use crate::scattering::Incident;
use crate::{Discretisation, FormError};
use faer::MatRef;
use helmdg_fem_core::face_direction;
use helmdg_mesh::inverse;
use num_complex::Complex64;
use std::collections::HashMap;

/// The most nodes that a cell has: degree 8 on a tetrahedron.
const MOST_NODES: usize = 165;

#[derive(Debug, Clone, Copy)]
pub(crate) struct NodeGroup {
    /// u is this times the unknowns.
    scale: f64,
    /// On a Dirichlet wall. The unknowns stay, with the equations x = 0.
    fixed: bool,
    /// Some cell around it has the total field for its unknown, so the group has that too.
    total: bool,
}

impl NodeGroup {
    /// Whether a cell's values at these nodes may differ from the unknowns.
    pub fn lifts(&self, cell_is_scattered: bool) -> bool {
        self.fixed || (self.total && cell_is_scattered)
    }
}

impl<const D: usize> Discretisation<D> {
    pub(crate) fn describe_node_groups(&self) -> Vec<NodeGroup> {
        let Some(numbering) = &self.scheme.numbering else { return Vec::new() };
        let mut groups =
            vec![NodeGroup { scale: f64::INFINITY, fixed: false, total: false }; numbering.group_sizes().len()];
        for (cell, data) in self.cells.iter().enumerate() {
            let fixed_faces: Vec<usize> = self.dirichlet_faces(cell).map(|(local_face, _)| local_face).collect();
            for (position, &group) in numbering.cell_groups(cell).iter().enumerate() {
                let group = &mut groups[group as usize];
                group.scale = group.scale.min(data.scale);
                group.fixed |= fixed_faces.iter().any(|&face| numbering.lies_on_face(position, face));
                group.total |= !data.scattered;
            }
        }
        groups
    }

    fn dirichlet_faces(&self, cell: usize) -> impl Iterator<Item = (usize, usize)> {
        self.scheme
            .walls(cell)
            .filter(|wall| wall.2 == Condition::Dirichlet)
            .map(|(local_face, face, _)| (local_face, face))
    }

    /// What multiplies each of a cell's unknowns to give u at its node: 0 at a fixed one.
    pub(crate) fn node_scales(&self, cell: usize) -> impl Iterator<Item = f64> {
        let scale = |nodes: NodeGroup| if nodes.fixed { 0.0 } else { nodes.scale };
        self.cell_groups(cell)
            .flat_map(move |group| std::iter::repeat_n(scale(self.node_groups[group]), self.group(group).len()))
    }

    /// Scales a conforming block, and replaces the rows of fixed nodes. Other blocks are left alone.
    #[inline]
    pub(crate) fn scale_nodes(&self, cell: usize, block: &mut [Complex64]) {
        if self.node_groups.is_empty() {
            return;
        }
        let (mut scales, size) = ([0.0; MOST_NODES], self.scheme.cell_size());
        self.node_scales(cell).enumerate().for_each(|(node, scale)| scales[node] = scale);
        vectorised(
            #[inline(always)]
            || {
                for (column, entries) in block.chunks_exact_mut(size).enumerate() {
                    entries.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale * scales[column]);
                    if scales[column] == 0.0 {
                        entries[column] = Complex64::ONE;
                    }
                }
            },
        )
    }

    /// The values of the fixed unknowns. Where walls meet, the one next to the lowest cell decides.
    pub(crate) fn fixed_values(&self, incident: &Incident<D>) -> Result<HashMap<usize, Complex64>, FormError> {
        let (mut fixed, mesh) = (HashMap::new(), self.scheme.mesh());
        let Some(numbering) = &self.scheme.numbering else { return Ok(fixed) };
        for &cell in &self.edge_cells {
            for (local_face, face) in self.dirichlet_faces(cell) {
                let nodes = self
                    .cell_groups(cell)
                    .enumerate()
                    .flat_map(|(at, group)| self.group(group).map(move |x| (at, group, x)));
                let nodes: Vec<_> = (nodes.zip(self.scheme.rules.basis().nodes()))
                    .filter(|&((position, _, _), _)| numbering.lies_on_face(position, local_face))
                    .collect();
                let normal = |node: [f64; D]| {
                    let inverse = inverse(&mesh.jacobian(cell, node));
                    let outward: [f64; D] =
                        std::array::from_fn(|c| dot(face_direction(local_face), inverse.map(|row| row[c])));
                    outward.map(|x| x / dot(outward, outward).sqrt())
                };
                let (points, normals): (Vec<_>, Vec<_>) =
                    nodes.iter().map(|&(_, &node)| (mesh.map(cell, node), normal(node))).unzip();
                let values = self.dirichlet_values((cell, face), (&points, &normals), incident)?;
                for (q, &((_, group, unknown), _)) in nodes.iter().enumerate() {
                    let to_total = self.node_groups[group].total && self.cells[cell].scattered;
                    fixed
                        .entry(unknown)
                        .or_insert(values[q] + if to_total { incident.at(points[q]).0 } else { Complex64::ZERO });
                }
            }
        }
        Ok(fixed)
    }

    /// The part of a cell's nodal values that the unknowns do not give; none if it is zero.
    pub(crate) fn node_lift(
        &self,
        cell: usize,
        fixed: &HashMap<usize, Complex64>,
        incident: &Incident<D>,
    ) -> Option<Vec<Complex64>> {
        let scattered = self.cells[cell].scattered;
        if self.node_groups.is_empty() || !self.cell_groups(cell).any(|group| self.node_groups[group].lifts(scattered))
        {
            return None;
        }
        let unknowns = self.cell_groups(cell).flat_map(|group| self.group(group).map(move |unknown| (group, unknown)));
        let lift = |((group, unknown), &node): ((usize, usize), &[f64; D])| {
            let to_scattered = self.node_groups[group].total && scattered;
            let wave = if to_scattered { incident.at(self.scheme.mesh().map(cell, node)).0 } else { Complex64::ZERO };
            fixed.get(&unknown).copied().unwrap_or_default() - wave
        };
        let lift: Vec<Complex64> = unknowns.zip(self.scheme.rules.basis().nodes()).map(lift).collect();
        lift.iter().any(|&value| value != Complex64::ZERO).then_some(lift)
    }

    /// `load −= A_K · lift`.
    pub(crate) fn subtract_lift(
        &self,
        cell: usize,
        lift: &[Complex64],
        load: &mut [Complex64],
    ) -> Result<(), FormError> {
        let negated: Vec<Complex64> = lift.iter().map(|value| -value).collect();
        if self.cells[cell].tabulated {
            let mut block = vec![Complex64::ZERO; lift.len().pow(2)];
            self.fill_tabulated(cell, &mut block);
            add_product(load, MatRef::from_row_major_slice(&block, lift.len(), lift.len()), &negated);
        } else {
            add_product(load, self.general_block(cell)?.transpose(), &negated);
        }
        Ok(())
    }
}
