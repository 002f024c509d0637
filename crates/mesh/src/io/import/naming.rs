//! Gives groups and names to a mesh whose file had none that Gmsh knows.

use std::collections::BTreeMap;
use std::ops::Range;

use super::entities::ModelEntities;
use super::step;

/// What Open CASCADE calls a shape that nobody named.
const NO_NAMES: [&str; 7] = ["", "Shapes", "COMPOUND", "COMPSOLID", "SOLID", "SHELL", "FACE"];

/// Makes each entity a group with its own tag, among cells or faces that have no groups. It is named as in the text of
/// the `step` file, or else by its line of `labels`.
pub(super) fn with_groups(mut msh: String, labels: &str, step: &str) -> String {
    let Some(place) = section(&msh, "Entities") else { return msh };
    let Some(mut entities) = ModelEntities::parse(&msh[place.clone()]) else { return msh };
    let names_place = section(&msh[..place.start], "PhysicalNames");
    let given = names_place.iter().flat_map(|place| msh[place.clone()].lines().skip(1));
    // MED pads its names with spaces.
    let mut names: Vec<String> = given.map(|line| format!("{}\"\n", line.trim_end_matches('"').trim_end())).collect();

    let top = entities.dimension();
    for dimension in [top - 1, top] {
        if entities.0[dimension].values().any(|entity| !entity.groups.is_empty()) {
            continue;
        }
        let mut found = labelled(labels, dimension);
        found.extend(step::names(step, &entities, dimension));
        for (&tag, entity) in &mut entities.0[dimension] {
            entity.groups.push(tag);
            names.extend(found.get(&tag).map(|name| name_line(dimension, tag, name)));
        }
    }

    msh.replace_range(place.clone(), &entities.to_string());
    let names = format!("{}\n{}", names.len(), names.concat());
    match names_place {
        Some(place) => msh.replace_range(place, &names),
        None => {
            msh.insert_str(place.start - "$Entities\n".len(), &format!("$PhysicalNames\n{names}$EndPhysicalNames\n"))
        }
    }
    msh
}

/// A line of `$PhysicalNames`, which has no way to write a double quote or a line break.
pub(super) fn name_line(dimension: usize, tag: i64, name: &str) -> String {
    format!("{dimension} {tag} \"{}\"\n", name.replace('"', "'").replace(char::is_control, " ").trim())
}

/// Where the lines inside a section are.
fn section(msh: &str, name: &str) -> Option<Range<usize>> {
    let heading = format!("\n${name}\n");
    let start = msh.find(&heading)? + heading.len();
    Some(start..start + msh[start..].find(&format!("$End{name}"))?)
}

/// A label is a path through the assemblies, which ends in the name of a part.
fn labelled(labels: &str, dimension: usize) -> BTreeMap<i64, String> {
    let named = |line: &str| {
        let (tag, path) = line.strip_prefix(&format!("{dimension} "))?.split_once(' ')?;
        let name = path.rsplit('/').next()?.trim();
        let is_given = !NO_NAMES.contains(&name) && !name.starts_with("Open CASCADE");
        Some((tag.parse().ok().filter(|_| is_given)?, name.to_owned()))
    };
    labels.lines().filter_map(named).collect()
}
