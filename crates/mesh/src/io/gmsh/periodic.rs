//! Reads which faces a `$Periodic` section links. The mesh does not join them, but tells its user so.

use std::collections::HashMap;

use super::GmshError;
use super::contents::{MshContents, NodeIndex, PeriodicSection, Version};
use super::cursor::MshCursor;
use super::groups::MeshNumbers;
use crate::Mesh;
use crate::flaws::PeriodicFaces;

/// What can be read of the section at the cursor. Programs differ in how they write it, so a fault refuses no file.
pub(super) fn read(mut cursor: MshCursor, version: Version) -> PeriodicSection {
    let mut section = PeriodicSection::default();
    if version == Version::V2 {
        // It is text even in a binary file.
        cursor.binary = None;
    }
    if read_links(&mut cursor, version, &mut section).is_err() {
        section.entities = Default::default();
    }
    section
}

fn read_links(cursor: &mut MshCursor, version: Version, section: &mut PeriodicSection) -> Result<(), GmshError> {
    let count = |cursor: &mut MshCursor| match version {
        Version::V41 => cursor.size("a count or tag"),
        _ => cursor.natural("a count or tag"),
    };
    cursor.start_data();
    section.links = count(cursor)? as usize;
    for _ in 0..section.links {
        let dimension = cursor.dimension()?;
        cursor.skip_ints(2)?;
        // The map from one entity to the other, which older formats may leave out.
        if version == Version::V41 {
            let values = count(cursor)?;
            cursor.skip_reals(values as usize)?;
        } else if cursor.clone().word() == b"Affine" {
            cursor.line();
        }
        let mut copy = Vec::new();
        let mut original = Vec::new();
        for _ in 0..count(cursor)? {
            copy.push(count(cursor)?);
            original.push(count(cursor)?);
        }
        section.entities[dimension].extend([copy, original]);
    }
    cursor.end_section()
}

/// The faces whose vertices all lie on one linked entity. If the file shows none, any boundary face may be linked.
pub(super) fn linked_faces<const D: usize>(
    contents: &MshContents,
    index: &NodeIndex,
    numbers: &MeshNumbers,
    mesh: &Mesh<D>,
) -> Option<PeriodicFaces> {
    let PeriodicSection { links, entities } = &contents.periodic;
    if *links == 0 {
        return None;
    }
    // In ascending order for each vertex.
    let mut entities_at: HashMap<u32, Vec<usize>> = HashMap::new();
    for (entity, tags) in entities[D - 1].iter().enumerate() {
        for node in tags.iter().filter_map(|&tag| index.position(tag)) {
            entities_at.entry(numbers.vertices[node as usize]).or_default().push(entity);
        }
    }
    let is_linked = |face: &usize| {
        let lists = mesh.faces.vertices[*face].map(|vertex| entities_at.get(&vertex).map_or(&[][..], Vec::as_slice));
        let shortest = lists.iter().copied().min_by_key(|list| list.len()).unwrap_or_default();
        shortest.iter().any(|entity| lists.iter().all(|list| list.binary_search(entity).is_ok()))
    };
    let mut faces: Vec<usize> = (0..mesh.face_count()).filter(is_linked).collect();
    if faces.is_empty() {
        faces.extend(mesh.faces.on_boundary());
    }
    Some(PeriodicFaces { links: *links, faces: faces.into_iter().map(|face| face as u32).collect() })
}
