//! Writes a deck in Gmsh's format 2.2.

use std::collections::{BTreeMap, BTreeSet};

use super::super::naming::name_line;
use super::deck::{AbaqusSet, Deck};
use crate::io::gmsh::{GmshError, GmshErrorKind};

/// Element sets and surfaces become groups, numbered in the file's order.
pub(in super::super) fn to_msh(text: &str) -> Result<String, GmshError> {
    let deck = Deck::read(text)?;
    if deck.elements.values().all(|element| element.kind.dimension < 2) {
        let message =
            "the file has no *ELEMENT of a surface or a solid; an .inp file must be a mesh in Abaqus's format";
        return Err(GmshError::new(GmshErrorKind::NoCells, message));
    }
    let mut names = BTreeSet::new();
    // Every element is listed, so that those of no set are kept.
    let mut tags: BTreeMap<_, Vec<i64>> = deck.elements.keys().map(|&element| ((element, None), Vec::new())).collect();
    for (tag, set) in (1..).zip(deck.sets.iter().filter(|set| !set.is_internal)) {
        let mut dimensions = BTreeSet::new();
        for &(element, face) in &set.members {
            tags.entry((element, face)).or_default().push(tag);
            dimensions.insert(deck.elements[&element].kind.dimension - usize::from(face.is_some()));
        }
        names.extend(dimensions.into_iter().map(|dimension| name_line(dimension, tag, &group_name(set, &deck))));
    }

    let mut elements = Vec::new();
    // Gmsh gives groups to whole entities, so each combination of groups needs an entity of its own.
    let mut entities = BTreeMap::new();
    for (&(element, face), tags) in &tags {
        let element = &deck.elements[&element];
        let (kind, nodes) = match face.map(|face| element.kind.faces[face]) {
            None => (element.kind.number, element.kind.reordered(&element.nodes)),
            // A line, a triangle and a quadrilateral are the types 1, 2 and 3.
            Some(corners) => (corners.len() as u8 - 1, corners.iter().map(|&corner| element.nodes[corner]).collect()),
        };
        let nodes: String = nodes.iter().map(|node| format!(" {node}")).collect();
        let next = entities.len() + 1;
        let entity = *entities.entry(tags).or_insert(next);
        for tag in if tags.is_empty() { &[0][..] } else { tags } {
            elements.push(format!("{} {kind} 2 {tag} {entity}{nodes}\n", elements.len() + 1));
        }
    }
    let nodes = deck.nodes.iter().map(|(node, [x, y, z])| format!("{node} {x:?} {y:?} {z:?}\n")).collect();
    let sections = [("PhysicalNames", Vec::from_iter(names)), ("Nodes", nodes), ("Elements", elements)]
        .map(|(name, lines)| format!("${name}\n{}\n{}$End{name}\n", lines.len(), lines.concat()));
    Ok(format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}", sections.concat()))
}

/// A set of the part gives way to one of the assembly with the same name.
fn group_name(set: &AbaqusSet, deck: &Deck) -> String {
    let hides = |other: &AbaqusSet| !other.is_in_part && other.name.eq_ignore_ascii_case(&set.name);
    if set.is_in_part && deck.sets.iter().any(hides) { format!("part.{}", set.name) } else { set.name.clone() }
}
