//! The unknowns of a continuous space: shared nodes, some of them with given values.

use super::layout::{CellGroups, FixedValues, GroupRanges, SolutionColumn, Unknowns};
use super::ties::{GroupTie, node_ties};
use crate::algebra::{add_product, along, dot, norm, vectorised};
use crate::blocks::{CellSamples, fill_tabulated};
use crate::error::FormError;
use crate::physics::{Incident, WallSide};
use crate::terms::{CellLoad, Known, Terms, Wall, integrate};
use faer::{Mat, MatRef};
use helmdg_fem_core::{Embedding, NodeNumbering, face_direction};
use helmdg_mesh::inverse;
use num_complex::Complex64;
use std::sync::Arc;

/// The most nodes that a cell has: degree 8 on a tetrahedron.
const MOST_NODES: usize = 165;

pub(super) struct Continuous<const D: usize> {
    terms: Arc<Terms<D>>,
    numbering: Arc<NodeNumbering>,
    groups: GroupRanges,
    node_groups: Vec<NodeGroup>,
    fixed_walls: Vec<WallSide>,
    ties: Vec<GroupTie>,
    /// Those between fixed groups. They carry a wall's values across a period, where no wall gives any.
    fixed_ties: Vec<GroupTie>,
}

/// The nodes inside one vertex, edge, face or cell.
#[derive(Debug, Clone, Copy)]
struct NodeGroup {
    /// u is this times the unknowns.
    scale: f64,
    /// On a fixed wall. The unknowns stay, with the equations x = 0.
    is_fixed: bool,
    /// Some cell around it has the total field for its unknown, so the group has that too.
    is_total: bool,
}

impl NodeGroup {
    /// What two groups both become, if they are the same nodes of a periodic field.
    fn joined(self, other: Self) -> Self {
        Self {
            scale: self.scale.min(other.scale),
            is_fixed: self.is_fixed || other.is_fixed,
            is_total: self.is_total || other.is_total,
        }
    }
}

/// A node as one of its cells sees it.
struct CellNode<const D: usize> {
    unknown: usize,
    /// The place of its group among those of the cell.
    position: usize,
    reference: [f64; D],
    /// Its unknown is the total field, and the cell's is the scattered one.
    has_extra_wave: bool,
}

impl<const D: usize> Continuous<D> {
    pub fn new(terms: Arc<Terms<D>>, numbering: Arc<NodeNumbering>) -> Self {
        let media = &terms.media;
        let groups = GroupRanges::new(numbering.group_sizes().iter().map(|&size| size as usize));
        let free = NodeGroup { scale: f64::INFINITY, is_fixed: false, is_total: false };
        let mut node_groups = vec![free; numbering.group_sizes().len()];
        let mut fixed_walls = Vec::new();
        for (cell, data) in media.cells.iter().enumerate() {
            let earlier_walls = fixed_walls.len();
            fixed_walls.extend(media.domain().walls(cell).filter(|side| side.kind.is_fixed()));
            let own_walls: &[WallSide] = &fixed_walls[earlier_walls..];
            for (position, &group) in numbering.cell_groups(cell).iter().enumerate() {
                let group = &mut node_groups[group as usize];
                group.scale = group.scale.min(data.scale);
                group.is_fixed |= own_walls.iter().any(|side| numbering.lies_on_face(position, side.local_face));
                group.is_total |= !data.is_scattered;
            }
        }
        let ties = node_ties(&terms, &numbering);
        ties.iter().for_each(|tie| node_groups[tie.original] = node_groups[tie.original].joined(node_groups[tie.copy]));
        ties.iter().for_each(|tie| node_groups[tie.copy] = node_groups[tie.original]);
        let (fixed_ties, ties) = ties.into_iter().partition(|tie| node_groups[tie.copy].is_fixed);
        Self { terms, numbering, groups, node_groups, fixed_walls, ties, fixed_ties }
    }

    fn groups_of(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.numbering.cell_groups(cell).iter().map(|&group| group as usize)
    }

    fn unknowns_of(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.groups_of(cell).flat_map(|group| self.groups.range(group))
    }

    fn embedding(&self, cell: usize) -> Option<&Embedding> {
        self.terms.scheme().embeddings.of(cell)
    }

    /// The values at all nodes of a cell's basis, from those at the nodes of its unknowns.
    fn expanded(&self, cell: usize, values: Vec<Complex64>) -> Vec<Complex64> {
        match self.embedding(cell) {
            Some(embedding) => embedding.expand(&values),
            None => values,
        }
    }

    /// Those of its unknowns.
    fn nodes(&self, cell: usize) -> Vec<CellNode<D>> {
        let is_scattered = self.terms.media.cells[cell].is_scattered;
        let mut nodes = Vec::new();
        for (position, group) in self.groups_of(cell).enumerate() {
            let has_extra_wave = is_scattered && self.node_groups[group].is_total;
            let references = self.terms.scheme().group_nodes(&self.numbering, position, group);
            for (unknown, &reference) in self.groups.range(group).zip(references) {
                nodes.push(CellNode { unknown, position, reference, has_extra_wave });
            }
        }
        nodes
    }

    /// What a node's unknown has beyond the cell's own field.
    fn extra_wave(&self, cell: usize, node: &CellNode<D>, incident: &Incident<D>) -> Complex64 {
        match node.has_extra_wave {
            true => incident.at(self.terms.media.mesh().map(cell, node.reference)).value,
            false => Complex64::ZERO,
        }
    }

    /// What multiplies each of a cell's unknowns to give u at its node: 0 at a fixed one.
    fn node_scales(&self, cell: usize) -> impl Iterator<Item = f64> {
        self.groups_of(cell).flat_map(|group| {
            let NodeGroup { scale, is_fixed, .. } = self.node_groups[group];
            std::iter::repeat_n(if is_fixed { 0.0 } else { scale }, self.groups.range(group).len())
        })
    }

    /// Scales a block, and replaces the rows of fixed nodes by those of the identity.
    #[inline]
    fn scale_block(&self, cell: usize, block: &mut [Complex64]) {
        let size = block.len().isqrt();
        let mut scales = [0.0; MOST_NODES];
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

    /// A cell's matrix on its nodal values, column by column.
    fn unscaled_block(&self, cell: usize) -> Result<Vec<Complex64>, FormError> {
        let size = self.terms.scheme().cell_size(cell);
        let mut block = vec![Complex64::ZERO; size * size];
        if self.terms.is_tabulated(cell) {
            fill_tabulated(&self.terms, cell, 1.0, &mut block);
        } else {
            let matrix = CellSamples::new(&self.terms, cell)?.matrix()?;
            block.chunks_mut(size).enumerate().for_each(|(j, column)| column.copy_from_slice(matrix.col_as_slice(j)));
        }
        Ok(block)
    }

    /// Gives values to the fixed nodes that have none, from their translates.
    fn carry_across_periods(&self, incident: &Incident<D>, fixed: &mut FixedValues) {
        let phases = self.terms.phases.with(&self.terms.media, incident);
        let mut pairs = Vec::new();
        for tie in &self.fixed_ties {
            let [copies, originals] = [tie.copy, tie.original].map(|group| self.groups.range(group).start);
            let factor = tie.factor(&phases);
            pairs.extend(tie.weights.iter().map(|&(copy, original, _)| (copies + copy, originals + original, factor)));
        }
        let to_originals = pairs.iter().map(|&(copy, original, factor)| (copy, original, factor.inv()));
        let to_copies = pairs.iter().map(|&(copy, original, factor)| (original, copy, factor));
        for (from, to, factor) in to_originals.chain(to_copies) {
            if let Some(&value) = fixed.get(&from) {
                fixed.entry(to).or_insert(factor * value);
            }
        }
    }

    fn outward_normal(&self, side: WallSide, reference: [f64; D]) -> [f64; D] {
        let inverse = inverse(&self.terms.media.mesh().jacobian(side.cell, reference));
        let outward = std::array::from_fn(|c| dot(face_direction(side.local_face), inverse.map(|row| row[c])));
        outward.map(|x| x / norm(outward))
    }
}

impl<const D: usize> Unknowns<D> for Continuous<D> {
    fn groups(&self) -> &GroupRanges {
        &self.groups
    }

    fn cell_groups(&self, cell: usize) -> CellGroups {
        let groups = self.numbering.cell_groups(cell).iter().copied();
        match self.terms.scheme().degrees {
            Some(_) => groups.filter(|&group| !self.groups.range(group as usize).is_empty()).collect(),
            None => groups.collect(),
        }
    }

    fn group_units(&self) -> Vec<Complex64> {
        self.node_groups.iter().map(|group| if group.is_fixed { 1.0 } else { group.scale }.into()).collect()
    }

    fn ties(&self) -> &[GroupTie] {
        &self.ties
    }

    fn memory(&self) -> usize {
        let ties: usize = self.ties.iter().chain(&self.fixed_ties).map(GroupTie::memory).sum();
        self.groups.memory() + size_of_val(&self.node_groups[..]) + ties
    }

    fn fill_tabulated(&self, cell: usize, block: &mut [Complex64]) {
        if let Some(embedding) = self.embedding(cell) {
            let mut whole = vec![Complex64::ZERO; self.terms.scheme().cell_size(cell).pow(2)];
            fill_tabulated(&self.terms, cell, 1.0, &mut whole);
            block.copy_from_slice(&embedding.restrict_matrix(&whole));
        } else {
            fill_tabulated(&self.terms, cell, 1.0, block);
        }
        self.scale_block(cell, block);
    }

    fn general_block(&self, cell: usize) -> Result<Mat<Complex64>, FormError> {
        let size = self.block_size(cell);
        let mut block = self.unscaled_block(cell)?;
        if let Some(embedding) = self.embedding(cell) {
            block = embedding.restrict_matrix(&block);
        }
        self.scale_block(cell, &mut block);
        Ok(MatRef::from_column_major_slice(&block, size, size).to_owned())
    }

    fn inherits_known_part(&self, cell: usize) -> bool {
        let is_scattered = self.terms.media.cells[cell].is_scattered;
        let mut groups = self.groups_of(cell).map(|group| self.node_groups[group]);
        groups.any(|group| group.is_fixed || (group.is_total && is_scattered))
    }

    /// Where walls meet, the one next to the lowest cell decides.
    fn fixed_values(&self, incident: &Incident<D>) -> Result<FixedValues, FormError> {
        let media = &self.terms.media;
        let mut fixed = FixedValues::new();
        for &side in &self.fixed_walls {
            let mut nodes = self.nodes(side.cell);
            nodes.retain(|node| self.numbering.lies_on_face(node.position, side.local_face));
            let points: Vec<_> = nodes.iter().map(|node| media.mesh().map(side.cell, node.reference)).collect();
            let normals: Vec<_> = nodes.iter().map(|node| self.outward_normal(side, node.reference)).collect();
            let values = Wall::new(media, side).fixed_values(&points, &normals, incident)?;
            for (node, value) in nodes.iter().zip(values) {
                fixed.entry(node.unknown).or_insert(value + self.extra_wave(side.cell, node, incident));
            }
        }
        self.carry_across_periods(incident, &mut fixed);
        Ok(fixed)
    }

    fn add_known_part(
        &self,
        cell: usize,
        incident: &Incident<D>,
        fixed: &FixedValues,
        load: &mut CellLoad,
    ) -> Result<(), FormError> {
        let media = &self.terms.media;
        for local_face in media.interface_faces(cell).filter(|_| !incident.is_zero()) {
            let rule = media.data_rule(cell, Some(local_face));
            let side = media.sample(cell, rule)?;
            let normal_flux = |q: usize| along(incident.at(side.mapped.points[q]).flux, side.mapped.normals[q]);
            integrate(&mut load.values, rule, &side.weighted(|q, _| -normal_flux(q)));
        }
        if !self.inherits_known_part(cell) {
            return Ok(());
        }
        let given = |node: &CellNode<D>| fixed.get(&node.unknown).copied().unwrap_or_default();
        let lift: Vec<Complex64> =
            self.nodes(cell).iter().map(|node| given(node) - self.extra_wave(cell, node, incident)).collect();
        if lift.iter().any(|&value| value != Complex64::ZERO) {
            let lift = self.expanded(cell, lift);
            let negated: Vec<Complex64> = lift.iter().map(|value| -value).collect();
            let block = self.unscaled_block(cell)?;
            add_product(&mut load.values, MatRef::from_row_major_slice(&block, lift.len(), lift.len()), &negated);
            load.known.lift = lift;
        }
        Ok(())
    }

    fn block_load(&self, cell: usize, load: &CellLoad) -> Result<Vec<Complex64>, FormError> {
        let restricted = self.embedding(cell).map(|embedding| embedding.restrict(&load.values));
        Ok(restricted
            .as_ref()
            .unwrap_or(&load.values)
            .iter()
            .zip(self.node_scales(cell))
            .map(|(value, scale)| value * scale)
            .collect())
    }

    fn coefficients(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Complex64> {
        let nodes = self.unknowns_of(cell).zip(self.node_scales(cell));
        let mut values = self.expanded(cell, nodes.map(|(unknown, scale)| solution.at(unknown) * scale).collect());
        if let Some(known) = known {
            values.iter_mut().zip(&known.lift).for_each(|(value, lift)| *value += lift);
        }
        values
    }

    fn own_traces(&self, _: usize, _: SolutionColumn<'_>, _: Option<&Known>) -> Vec<Vec<Complex64>> {
        Vec::new()
    }

    fn assembled_rows(&self, cell: usize) -> Vec<Option<usize>> {
        let nodes = self.unknowns_of(cell).zip(self.node_scales(cell));
        nodes.map(|(unknown, scale)| (scale != 0.0).then_some(unknown)).collect()
    }
}
