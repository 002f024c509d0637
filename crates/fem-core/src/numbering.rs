use crate::nodes::{CellPart, indices_inside};
use helmdg_mesh::Mesh;

/// The nodes of continuous piecewise polynomials, in groups: one for each vertex, edge, face and cell that has nodes
/// inside it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NodeNumbering {
    /// The parts of a cell that have nodes.
    parts: Vec<CellPart>,
    cell_groups: Vec<u32>,
    group_sizes: Vec<u32>,
}

impl NodeNumbering {
    /// Numbers the nodes of [`Basis::nodal`](crate::Basis::nodal). Functions may jump across the faces that are `cut`.
    pub fn new<const D: usize>(mesh: &Mesh<D>, degree: usize, cut: impl Fn(usize) -> bool) -> Self {
        let size_of = |part: CellPart| indices_inside(part, D + 1, degree.max(1)).len() as u32;
        let parts: Vec<_> = CellPart::all(D).filter(|&part| size_of(part) > 0).collect();
        let sizes: Vec<u32> = parts.iter().map(|&part| size_of(part)).collect();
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
        let mut cell_groups = Vec::with_capacity(links.len());
        let mut group_sizes = Vec::new();
        for (slot, &link) in links.iter().enumerate() {
            if link == slot {
                cell_groups.push(group_sizes.len() as u32);
                group_sizes.push(sizes[slot % parts.len()]);
            } else {
                cell_groups.push(cell_groups[link]);
            }
        }
        Self { parts, cell_groups, group_sizes }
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
