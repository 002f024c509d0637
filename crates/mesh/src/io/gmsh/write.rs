//! Writes format 2.2 as text.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use super::element::type_number;
use crate::io::node_order::GMSH;
use crate::lattice::{self, Weights};
use crate::{Mesh, Side};

/// Writes a mesh as a Gmsh text file of format 2.2, with its curved cells and its groups of cells and faces.
///
/// Cells are positively oriented and keep their order. `out` need not be buffered.
///
/// # Errors
/// Those of `out`, and [`io::ErrorKind::InvalidInput`] if a group's name has a double quote or a control character,
/// which the format cannot hold.
pub fn write_gmsh<const D: usize>(mesh: &Mesh<D>, out: impl Write) -> io::Result<()> {
    let named: Vec<_> = mesh.groups.iter().filter(|group| group.dimension + 1 >= D && !group.name.is_empty()).collect();
    if let Some(group) = named.iter().find(|group| group.name.contains(|c: char| c == '"' || c.is_control())) {
        let message =
            format!("a Gmsh file cannot hold the group name {:?}; leave out quotes and line breaks", group.name);
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    let mut nodes = WrittenNodes { mesh, points: mesh.simplices.vertices.clone(), numbers: HashMap::new() };
    let elements = list_elements(&mut nodes);

    let mut out = BufWriter::new(out);
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat")?;
    if !named.is_empty() {
        writeln!(out, "$PhysicalNames\n{}", named.len())?;
        for group in named {
            writeln!(out, "{} {} \"{}\"", group.dimension, group.tag, group.name)?;
        }
        writeln!(out, "$EndPhysicalNames")?;
    }
    writeln!(out, "$Nodes\n{}", nodes.points.len())?;
    for (tag, point) in (1_usize..).zip(&nodes.points) {
        writeln!(out, "{tag} {:?} {:?} {:?}", point[0], point[1], point.get(2).unwrap_or(&0.0))?;
    }
    writeln!(out, "$EndNodes\n$Elements\n{}", elements.len())?;
    for (tag, WrittenElement { kind, group, entity, nodes }) in (1_usize..).zip(elements) {
        write!(out, "{tag} {kind} 2 {group} {entity}")?;
        nodes.iter().try_for_each(|node| write!(out, " {}", node + 1))?;
        writeln!(out)?;
    }
    writeln!(out, "$EndElements")?;
    out.flush()
}

struct WrittenElement {
    kind: i64,
    group: i64,
    entity: usize,
    nodes: Vec<usize>,
}

/// The vertices, followed by the high-order nodes as elements come to need them.
struct WrittenNodes<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    points: Vec<[f64; D]>,
    /// A node is known to all its cells by the vertices that have weight in it, and those weights.
    numbers: HashMap<[VertexWeight; 4], usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct VertexWeight {
    vertex: u32,
    weight: usize,
}

impl<const D: usize> WrittenNodes<'_, D> {
    fn number(&mut self, cell: usize, weights: Weights) -> usize {
        let mut key = [VertexWeight::default(); 4];
        let weighted = self.mesh.cell_vertices(cell).iter().copied().zip(weights).filter(|&(_, weight)| weight > 0);
        key.iter_mut().zip(weighted).for_each(|(slot, (vertex, weight))| *slot = VertexWeight { vertex, weight });
        if let [only, VertexWeight { weight: 0, .. }, ..] = key {
            return only.vertex as usize;
        }
        *self.numbers.entry(key).or_insert_with(|| {
            self.points.push(self.mesh.map(cell, lattice::position(weights)));
            self.points.len() - 1
        })
    }
}

/// The faces that are in a group and all cells, each once for every group that it is in.
fn list_elements<const D: usize>(nodes: &mut WrittenNodes<D>) -> Vec<WrittenElement> {
    let mesh = nodes.mesh;
    let order = mesh.geometry_order();
    let mut elements = Vec::new();
    for (dimension, count) in [(D - 1, mesh.face_count()), (D, mesh.cell_count())] {
        let mut tags = vec![Vec::new(); count];
        for group in mesh.groups.iter().filter(|group| group.dimension == dimension) {
            group.members.iter().for_each(|&member| tags[member as usize].push(group.tag));
        }
        let upright = GMSH.nodes(dimension, order);
        let mirrored = GMSH.mirrored_nodes(dimension, order);
        // Gmsh gives groups to whole entities, so each combination of groups needs an entity of its own.
        let mut entities = HashMap::new();
        for (member, tags) in tags.iter().enumerate().filter(|(_, tags)| dimension == D || !tags.is_empty()) {
            let numbers: Vec<_> = if dimension == D {
                let listed = if mesh.simplices.central_determinant(member) > 0.0 { &upright } else { &mirrored };
                listed.iter().map(|&weights| nodes.number(member, weights)).collect()
            } else {
                let (Side { cell, local_face }, _) = mesh.face_sides(member);
                let in_cell = |mut weights: Weights| {
                    weights[local_face..].rotate_right(1);
                    nodes.number(cell, weights)
                };
                upright.iter().copied().map(in_cell).collect()
            };
            let next = entities.len() + 1;
            let entity = *entities.entry(tags).or_insert(next);
            let kind = type_number(dimension, order);
            let groups = if tags.is_empty() { &[0][..] } else { tags };
            elements.extend(groups.iter().map(|&group| WrittenElement { kind, group, entity, nodes: numbers.clone() }));
        }
    }
    elements
}
