//! Turns a file's physical groups into those of its mesh.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;

use super::contents::{ElementRun, GroupKey, MshContents, NodeIndex};
use super::{GmshError, GmshErrorKind};
use crate::flaws::StrayElements;
use crate::io::split::{Shape, face_key};
use crate::simplices::NONE;
use crate::{Group, Mesh};

/// One entity in many groups could make the members far outgrow the file; these bound them.
const FREE_MEMBERSHIPS: usize = 1_000_000;
const GROUPS_PER_ELEMENT: usize = 64;

/// The mesh's numbers for what the file lists.
pub(super) struct MeshNumbers {
    /// The vertex of each node, or `NONE`.
    pub vertices: Vec<u32>,
    /// For each listed element of the highest dimension, its number among the distinct ones.
    pub elements: Vec<u32>,
    /// The first cell of each distinct element, and then the number of all; none if each element is one cell.
    pub starts: Option<Vec<usize>>,
}

impl MeshNumbers {
    /// The distinct element that a cell is part of.
    pub fn element_of(&self, cell: usize) -> usize {
        self.starts.as_ref().map_or(cell, |starts| starts.partition_point(|&start| start <= cell) - 1)
    }

    /// The cells of some listed elements.
    fn cells(&self, listings: Range<usize>, cells: &mut Vec<u32>) {
        let elements = &self.elements[listings];
        let Some(starts) = &self.starts else { return cells.extend_from_slice(elements) };
        for &element in elements {
            cells.extend(starts[element as usize] as u32..starts[element as usize + 1] as u32);
        }
    }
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

/// Numbers the simplices of one dimension below that of the cells: faces as the mesh does, and other distinct ones
/// from the number of `faces` up.
struct LowerElements<'a, const D: usize> {
    /// Empty, unless the simplices have the dimension of faces.
    faces: &'a [[u32; D]],
    /// The vertex of each node, or `NONE`.
    vertices: &'a [u32],
    /// The corner nodes of those that are no face, in the order of their numbers.
    others: Vec<[u32; 4]>,
    known: BTreeMap<[u32; 4], usize>,
}

impl<const D: usize> LowerElements<'_, D> {
    /// Appends the numbers of a run's simplices.
    fn number_run(
        &mut self,
        contents: &MshContents,
        index: &NodeIndex,
        run: &ElementRun,
        numbers: &mut Vec<u32>,
    ) -> Result<(), GmshError> {
        for (mark, tags) in contents.elements[run.kind.dimension].of(run) {
            let mut corners = [NONE; 4];
            for v in 0..run.kind.shape.corners().len() {
                corners[v] = index.find(tags[v], mark)?;
            }
            if run.kind.shape == Shape::Quadrilateral {
                let halves = self.halves(corners).into_iter().filter(|half| half[2] != NONE);
                numbers.extend(halves.map(|half| self.number(half)));
            } else {
                numbers.push(self.number(key(&corners)));
            }
        }
        Ok(())
    }

    /// The two triangles of a quadrilateral, along the diagonal that the mesh has. Of a collapsed one, one is a line.
    fn halves(&self, corners: [u32; 4]) -> [[u32; 4]; 2] {
        let halves = |start: usize| [start, start + 2].map(|from| face_key((from..from + 3).map(|k| corners[k % 4])));
        let found = |halves: &[[u32; 4]; 2]| halves.iter().filter(|&&half| self.face(half).is_some()).count();
        // A quadrilateral that is no face is cut from its lowest node, however it is listed.
        let lowest = (0..4).min_by_key(|&k| corners[k]).unwrap_or(0);
        let [usual, other] = [lowest, lowest + 1].map(halves);
        if found(&other) > found(&usual) { other } else { usual }
    }

    fn face(&self, key: [u32; 4]) -> Option<usize> {
        let corners = from_fn(|i| *self.vertices.get(key[i] as usize).unwrap_or(&NONE));
        self.faces.binary_search(&corners).ok()
    }

    fn number(&mut self, key: [u32; 4]) -> u32 {
        let face = self.face(key);
        let add = || {
            self.others.push(key);
            self.faces.len() + self.others.len() - 1
        };
        face.unwrap_or_else(|| *self.known.entry(key).or_insert_with(add)) as u32
    }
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
        let faces = if dimension == D - 1 { &mesh.faces.vertices[..] } else { &[] };
        let mut lower =
            LowerElements { faces, vertices: &numbers.vertices, others: Vec::new(), known: BTreeMap::new() };
        let mut of_run = Vec::new();
        for run in contents.elements[dimension].runs.iter().filter(|run| !contents.groups_of(run).is_empty()) {
            of_run.clear();
            if dimension == D {
                numbers.cells(run.elements.clone(), &mut of_run);
            } else {
                lower.number_run(contents, index, run, &mut of_run)?;
            }
            for &tag in contents.groups_of(run) {
                members.entry(tag).or_default().extend_from_slice(&of_run);
            }
        }
        for (tag, members) in members {
            let name = [Some(dimension), None]
                .into_iter()
                .find_map(|dimension| contents.names.get(&GroupKey { dimension, tag }));
            let mut group = Group::new(dimension, tag, name.cloned().unwrap_or_default(), members);
            let dropped = group.members.split_off(group.members.partition_point(|&member| (member as usize) < real));
            if let Some(&first) = dropped.first()
                && dimension == D - 1
            {
                let corners = &lower.others[first as usize - real][..D];
                let mean = |axis| corners.iter().map(|&node| contents.points[node as usize][axis] / D as f64).sum();
                strays.push(StrayElements { group: groups.len(), count: dropped.len(), at: from_fn(mean) });
            }
            group.members.shrink_to_fit();
            groups.push(group);
        }
    }
    Ok(Collected { groups, strays })
}

/// The faces that the file lists with the tag of a curve or a surface, each with that tag, in ascending order.
pub(super) fn patches<const D: usize>(
    contents: &MshContents,
    index: &NodeIndex,
    numbers: &MeshNumbers,
    mesh: &Mesh<D>,
) -> Vec<[u32; 2]> {
    let faces = &mesh.faces.vertices;
    let mut lower = LowerElements { faces, vertices: &numbers.vertices, others: Vec::new(), known: BTreeMap::new() };
    let mut patches = Vec::new();
    let mut of_run = Vec::new();
    for run in &contents.elements[D - 1].runs {
        of_run.clear();
        if let Ok(tag @ 1..) = u32::try_from(run.entity)
            && lower.number_run(contents, index, run, &mut of_run).is_ok()
        {
            patches.extend(of_run.iter().filter(|&&face| (face as usize) < faces.len()).map(|&face| [face, tag]));
        }
    }
    patches.sort_unstable();
    patches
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
