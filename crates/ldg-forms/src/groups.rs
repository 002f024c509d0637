//! Finds the groups of a mesh that a problem names.

use crate::error::{Entry, FormError};
use helmdg_mesh::{Flaw, Group, Mesh};
use std::fmt;
use unicode_normalization::UnicodeNormalization;

/// A group of the mesh, by name or by number. Strings and integers convert to it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GroupId {
    /// Its name. Letter case matters only where it tells two groups apart. Digits that are no group's name are a tag.
    Name(String),
    /// Its tag.
    Tag(i64),
}

impl GroupId {
    /// The groups that this stands for among those of one `dimension`: `D` for cells, and `D - 1` for faces.
    pub fn find<'a, const D: usize>(&self, mesh: &'a Mesh<D>, dimension: usize) -> Vec<&'a Group> {
        let text = self.to_string();
        let folded_text = folded(&text);
        let by_name = matches!(self, Self::Name(name) if !name.is_empty());
        let tag = folded_text.parse().ok();
        let tests: [&dyn Fn(&Group) -> bool; 3] = [
            &|group| by_name && group.name() == text,
            &|group| by_name && folded(group.name()) == folded_text,
            &|group| Some(group.tag()) == tag,
        ];
        let mut found =
            tests.into_iter().map(|test| of_dimension(mesh, dimension).filter(|group| test(group)).collect());
        found.find(|groups: &Vec<_>| !groups.is_empty()).unwrap_or_default()
    }
}

/// Prints as the bare name or tag.
impl fmt::Display for GroupId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(formatter),
            Self::Tag(tag) => tag.fmt(formatter),
        }
    }
}

impl From<&str> for GroupId {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<String> for GroupId {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl From<i64> for GroupId {
    fn from(tag: i64) -> Self {
        Self::Tag(tag)
    }
}

/// For each cell or face, the index of the entry that has it, if one does.
pub(crate) struct Owners(Vec<u32>);

impl Owners {
    const NONE: u32 = u32::MAX;

    pub fn none(count: usize) -> Self {
        Self(vec![Self::NONE; count])
    }

    #[inline]
    pub fn get(&self, member: usize) -> Option<usize> {
        Some(self.0[member]).filter(|&owner| owner != Self::NONE).map(|owner| owner as usize)
    }

    pub fn clear(&mut self, member: usize) {
        self.0[member] = Self::NONE;
    }

    pub fn set(&mut self, member: usize, owner: usize) {
        self.0[member] = owner as u32;
    }
}

/// An accent may be a part of its letter, or a character of its own.
fn folded(name: &str) -> String {
    let lower = name.trim().to_lowercase();
    if lower.is_ascii() { lower } else { lower.nfc().collect() }
}

fn of_dimension<const D: usize>(mesh: &Mesh<D>, dimension: usize) -> impl Iterator<Item = &Group> {
    mesh.groups().iter().filter(move |group| group.dimension() == dimension)
}

/// How messages name a group.
pub(crate) fn label(group: &Group) -> String {
    match group.name() {
        "" => group.tag().to_string(),
        name => format!("'{}'", name.replace(char::is_control, "\u{fffd}")),
    }
}

/// The groups of an `entry`, each of whose `ids` must stand for some part of the mesh.
pub(crate) fn find_groups<'a, const D: usize>(
    mesh: &'a Mesh<D>,
    dimension: usize,
    ids: &[GroupId],
    entry: Entry,
) -> Result<Vec<&'a Group>, FormError> {
    if ids.is_empty() {
        return Err(FormError::conflict(entry, "it names no group"));
    }
    let mut found = Vec::new();
    for (position, id) in ids.iter().enumerate() {
        let groups = id.find(mesh, dimension);
        if groups.is_empty() {
            let kind = if dimension == D { "cells" } else { "faces" };
            let name = id.to_string();
            let hint = hint(&folded(&name), of_dimension(mesh, dimension).collect());
            return Err(FormError::UnknownGroup { entry, position, kind, name, hint });
        }
        if groups.iter().all(|group| group.members().is_empty()) {
            let cause = why_empty(mesh, groups[0]).map_or(String::new(), |flaw| format!(": {flaw}"));
            return Err(FormError::conflict(entry, format!("the group '{id}' holds nothing of the mesh{cause}")));
        }
        found.extend(groups);
    }
    Ok(found)
}

/// The cells or faces of a group that is to be measured, each once.
pub(crate) fn members<const D: usize>(mesh: &Mesh<D>, dimension: usize, id: &GroupId) -> Result<Vec<usize>, FormError> {
    let groups = find_groups(mesh, dimension, std::slice::from_ref(id), Entry::Measurement)?;
    let mut members: Vec<usize> = groups.iter().flat_map(|group| group.members()).map(|&it| it as usize).collect();
    members.sort_unstable();
    members.dedup();
    Ok(members)
}

fn why_empty<const D: usize>(mesh: &Mesh<D>, group: &Group) -> Option<Flaw> {
    mesh.flaws().into_iter().find(|flaw| match flaw {
        Flaw::DroppedElements { tag, .. } => group.dimension() == D - 1 && group.tag() == *tag,
        Flaw::EmptiedGroups { .. } => true,
        _ => false,
    })
}

fn hint(name: &str, groups: Vec<&Group>) -> String {
    let likeness = |group: &&Group| strsim::normalized_damerau_levenshtein(name, &group.name().to_lowercase());
    let nearest =
        groups.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).filter(|group| likeness(group) >= 0.5);
    let listed: Vec<String> = groups.iter().take(12).map(|group| label(group)).collect();
    match nearest {
        _ if groups.is_empty() => {
            "it has none, so define them as physical groups (in Gmsh's format 2, SaveAll erases them)".to_owned()
        }
        Some(group) => format!("did you mean {}?", label(group)),
        None => format!("it has {}{}", listed.join(", "), if groups.len() > 12 { " and more" } else { "" }),
    }
}
