//! Turns a file's physical groups into those of its mesh.

use std::collections::BTreeMap;

use super::contents::{GroupKey, MshContents, NodeIndex};
use super::{GmshError, GmshErrorKind};
use crate::flaws::StrayElements;
use crate::simplices::NONE;
use crate::{Group, Mesh};

/// One entity in many groups could make the members far outgrow the file; these bound them.
const FREE_MEMBERSHIPS: usize = 1_000_000;
const GROUPS_PER_ELEMENT: usize = 64;

/// The mesh's numbers for what the file lists.
pub(super) struct MeshNumbers {
    /// The vertex of each node, or `NONE`.
    pub vertices: Vec<u32>,
    /// The cell of each element of the highest dimension.
    pub cells: Vec<u32>,
}

/// What identifies a simplex: its corner nodes in ascending order, padded.
#[inline]
pub(super) fn key(corners: &[u32]) -> [u32; 4] {
    let mut key = [NONE; 4];
    key[..corners.len()].copy_from_slice(corners);
    key.sort_unstable();
    key
}

/// The groups of a mesh, and what its groups of faces have lost.
pub(super) struct Collected {
    pub groups: Vec<Group>,
    pub strays: Vec<StrayElements<3>>,
}

/// The numbers of the elements of one dimension below that of the cells.
struct LowerElements {
    numbers: Vec<u32>,
    /// The corner nodes of those that are no face, in the order of their numbers.
    others: Vec<[u32; 4]>,
}

pub(super) fn collect<const D: usize>(
    contents: &MshContents,
    index: &NodeIndex,
    numbers: &MeshNumbers,
    mesh: &Mesh<D>,
) -> Result<Collected, GmshError> {
    check_memberships(contents)?;
    let mut groups = Vec::new();
    let mut strays = Vec::new();
    for dimension in 0..=D {
        // A named group is kept even if it is empty, so that its users can be told so.
        let named = contents.names.keys().filter(|key| key.dimension == Some(dimension));
        let mut members: BTreeMap<i64, Vec<u32>> = named.map(|key| (key.tag, Vec::new())).collect();
        // Elements from this number on are no cell or face of the mesh.
        let real = match D - dimension {
            0 => mesh.cell_count(),
            1 => mesh.face_count(),
            _ => 0,
        };
        let face = |key: [u32; 4]| {
            let corners = std::array::from_fn(|i| *numbers.vertices.get(key[i] as usize).unwrap_or(&NONE));
            mesh.faces.vertices[..real].binary_search(&corners).ok()
        };
        let lower = (dimension < D).then(|| number_lower(contents, index, dimension, real, face)).transpose()?;
        let elements = lower.as_ref().map_or(&numbers.cells, |lower| &lower.numbers);
        for run in &contents.elements[dimension].runs {
            for &tag in contents.groups_of(run) {
                members.entry(tag).or_default().extend_from_slice(&elements[run.elements.clone()]);
            }
        }
        for (tag, members) in members {
            let name = [Some(dimension), None]
                .into_iter()
                .find_map(|dimension| contents.names.get(&GroupKey { dimension, tag }));
            let mut group = Group::new(dimension, tag, name.cloned().unwrap_or_default(), members);
            let dropped = group.members.split_off(group.members.partition_point(|&member| (member as usize) < real));
            if let (Some(lower), Some(&first)) = (&lower, dropped.first())
                && dimension == D - 1
            {
                let corners = &lower.others[first as usize - real][..D];
                let mean = |axis| corners.iter().map(|&node| contents.points[node as usize][axis] / D as f64).sum();
                strays.push(StrayElements { group: groups.len(), count: dropped.len(), at: std::array::from_fn(mean) });
            }
            group.members.shrink_to_fit();
            groups.push(group);
        }
    }
    Ok(Collected { groups, strays })
}

/// Numbers the elements below the cells' dimension: faces as the mesh does, and other distinct ones from `real` up.
fn number_lower(
    contents: &MshContents,
    index: &NodeIndex,
    dimension: usize,
    real: usize,
    face: impl Fn([u32; 4]) -> Option<usize>,
) -> Result<LowerElements, GmshError> {
    let elements = &contents.elements[dimension];
    let mut numbers = vec![NONE; elements.marks.len()];
    let mut others = Vec::new();
    let mut known = BTreeMap::new();
    for run in elements.runs.iter().filter(|run| !contents.groups_of(run).is_empty()) {
        for (number, (mark, tags)) in numbers[run.elements.clone()].iter_mut().zip(elements.of(run)) {
            let mut corners = [NONE; 4];
            for v in 0..=dimension {
                corners[v] = index.find(tags[v], mark)?;
            }
            let corners = key(&corners);
            let add = || {
                others.push(corners);
                real + others.len() - 1
            };
            *number = face(corners).unwrap_or_else(|| *known.entry(corners).or_insert_with(add)) as u32;
        }
    }
    Ok(LowerElements { numbers, others })
}

fn check_memberships(contents: &MshContents) -> Result<(), GmshError> {
    let runs = || contents.elements.iter().flat_map(|elements| &elements.runs);
    let elements: u128 = runs().map(|run| run.elements.len() as u128).sum();
    let memberships: u128 = runs().map(|run| run.elements.len() as u128 * contents.groups_of(run).len() as u128).sum();
    if memberships > FREE_MEMBERSHIPS as u128 + GROUPS_PER_ELEMENT as u128 * elements {
        let message = format!(
            "the elements are in {} physical groups each on average, and the limit is {GROUPS_PER_ELEMENT}; \
             remove the groups that are not needed",
            memberships / elements
        );
        return Err(GmshError::new(GmshErrorKind::TooLarge, message));
    }
    Ok(())
}
