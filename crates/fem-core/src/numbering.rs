use crate::nodes::CellPart;
use helmdg_mesh::Mesh;
use std::ops::Range;

/// The nodes of continuous piecewise polynomials, in groups: one for each vertex, edge, face and cell that has nodes
/// inside it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NodeNumbering {
    /// The parts of a cell that have nodes.
    parts: Vec<CellPart>,
    cell_groups: Vec<u32>,
    group_sizes: Vec<u32>,
    group_degrees: Vec<u8>,
}

impl NodeNumbering {
    /// Numbers the nodes of [`Basis::nodal`](crate::Basis::nodal). Functions may jump across the faces that are `cut`.
    pub fn new<const D: usize>(mesh: &Mesh<D>, degree: usize, cut: impl Fn(usize) -> bool) -> Self {
        Self::of_degrees(mesh, |_| degree.max(1), cut)
    }

    /// The same where each cell has a degree of its own. What cells share has the lowest of their degrees, so a group may be
    /// empty. Outside the stable API.
    #[doc(hidden)]
    pub fn of_degrees<const D: usize>(
        mesh: &Mesh<D>,
        degree: impl Fn(usize) -> usize,
        cut: impl Fn(usize) -> bool,
    ) -> Self {
        let highest = (0..mesh.cell_count()).map(&degree).max().unwrap_or(1);
        let parts: Vec<_> = CellPart::all(D).filter(|part| part.node_count(highest) > 0).collect();
        // Faces keep the order of their vertices, so the n-th part of a face is the same from both sides.
        let on_face: Vec<Vec<usize>> =
            (0..=D).map(|face| (0..parts.len()).filter(|&slot| parts[slot].lies_on_face(face)).collect()).collect();
        // Each part of each cell has a slot, which links to an earlier slot of the same part, or else to itself.
        let mut links: Vec<usize> = (0..mesh.cell_count() * parts.len()).collect();
        for face in (0..mesh.face_count()).filter(|&face| !cut(face)) {
            let (first, Some(second)) = mesh.face_sides(face) else { continue };
            for (a, b) in on_face[first.local_face].iter().zip(&on_face[second.local_face]) {
                let a = root(&mut links, first.cell * parts.len() + a);
                let b = root(&mut links, second.cell * parts.len() + b);
                links[a.max(b)] = a.min(b);
            }
        }
        let mut cell_groups: Vec<u32> = Vec::with_capacity(links.len());
        let mut group_sizes = Vec::new();
        let mut group_degrees: Vec<u8> = Vec::new();
        for (cell, links) in links.chunks_exact(parts.len()).enumerate() {
            let own = degree(cell);
            for (&link, part) in links.iter().zip(&parts) {
                if link == cell_groups.len() {
                    cell_groups.push(group_sizes.len() as u32);
                    group_sizes.push(part.node_count(own) as u32);
                    group_degrees.push(own as u8);
                    continue;
                }
                let group = cell_groups[link] as usize;
                cell_groups.push(group as u32);
                if own < group_degrees[group].into() {
                    group_sizes[group] = part.node_count(own) as u32;
                    group_degrees[group] = own as u8;
                }
            }
        }
        Self { parts, cell_groups, group_sizes, group_degrees }
    }

    /// The degree of a group's nodes. Outside the stable API.
    #[doc(hidden)]
    pub fn group_degree(&self, group: usize) -> usize {
        self.group_degrees[group].into()
    }

    /// Which nodes of the basis of a `degree` lie inside the part at this position of a cell's list. Outside the stable API.
    #[doc(hidden)]
    pub fn nodes_at(&self, position: usize, degree: usize) -> Range<usize> {
        let first = self.parts[..position].iter().map(|part| part.node_count(degree)).sum();
        first..first + self.parts[position].node_count(degree)
    }

    /// The positions of the parts that bound the one at this position. They all come before it.
    pub(crate) fn rim(&self, position: usize) -> impl Iterator<Item = usize> {
        (0..position).filter(move |&other| self.parts[position].contains(self.parts[other]))
    }

    /// The number of nodes in each group.
    pub fn group_sizes(&self) -> &[u32] {
        &self.group_sizes
    }

    /// A cell's groups. Their nodes, in turn, are those of the basis.
    pub fn cell_groups(&self, cell: usize) -> &[u32] {
        &self.cell_groups[cell * self.parts.len()..][..self.parts.len()]
    }

    /// Whether the group at this position of a cell's list lies in a local face.
    pub fn lies_on_face(&self, position: usize, local_face: usize) -> bool {
        self.parts[position].lies_on_face(local_face)
    }
}

fn root(links: &mut [usize], mut slot: usize) -> usize {
    while links[slot] != slot {
        links[slot] = links[links[slot]];
        slot = links[slot];
    }
    slot
}
