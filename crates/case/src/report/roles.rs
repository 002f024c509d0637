//! What the groups of a mesh became, and how that prints.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::input::shortened;
use crate::outputs::layout::rows::grouped;

const MOST_LINES: usize = 12;
/// In one line.
const MOST_NAMES: usize = 6;

/// What a group of the mesh became, or that part of it which fared alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupRole {
    /// That of the mesh for cells, and one less for faces.
    pub dimension: usize,
    /// Its name, or else its number. None for the cells and outer faces that are in no group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The number of faces or cells.
    pub elements: usize,
    /// Its condition or material, in words.
    pub role: String,
}

/// A line for each role among the groups of one `dimension`.
pub(super) fn role_lines(roles: &[GroupRole], dimension: usize) -> Vec<String> {
    let roles: Vec<&GroupRole> = roles.iter().filter(|role| role.dimension == dimension).collect();
    let mut groups_by_role: Vec<(&str, Vec<String>)> = Vec::new();
    let mut line_of_role = HashMap::new();
    for parts in roles.chunk_by(|a, b| a.group == b.group) {
        for GroupRole { group, role, elements, .. } in parts {
            let name = match group {
                Some(name) if parts.len() > 1 => format!("{} of '{}'", grouped(*elements), shortened(name)),
                Some(name) => format!("'{}'", shortened(name)),
                None if roles.len() == 1 => "all".to_owned(),
                None => format!("{} in no group", grouped(*elements)),
            };
            let line = *line_of_role.entry(role).or_insert(groups_by_role.len());
            if line == groups_by_role.len() {
                groups_by_role.push((role, Vec::new()));
            }
            let (_, names) = &mut groups_by_role[line];
            names.push(name);
        }
    }
    let line = |(role, names): &(&str, Vec<String>)| match names.len().checked_sub(MOST_NAMES + 1) {
        Some(more) => format!("{} and {} more: {role}", names[..MOST_NAMES].join(", "), more + 1),
        None => format!("{}: {role}", names.join(", ")),
    };
    let mut lines: Vec<String> = groups_by_role.iter().take(MOST_LINES).map(line).collect();
    if groups_by_role.len() > MOST_LINES {
        lines.push("and more; --json or --out gives all".to_owned());
    }
    lines
}
