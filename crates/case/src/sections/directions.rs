//! Sets of directions, for plane waves and far fields.

use std::f64::consts::TAU;

use crate::syntax::{CaseEntry, MAX_COUNT, Result, list_text, numbers_text};

#[derive(Clone, Debug)]
pub(crate) enum DirectionSet {
    /// Evenly spread round the xy-plane, from +x.
    Count(usize),
    List(Vec<Vec<f64>>),
}

impl DirectionSet {
    /// A list, `{ directions = [..] }` or `{ count = .. }`.
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        if !entry.is_table() {
            return Self::read_list(entry);
        }
        let section = entry.section(&["count", "directions"])?;
        section.exclusive("count", "directions")?;
        match section.get("directions") {
            Some(entry) => Self::read_list(&entry),
            None => section.required("count", "360")?.whole(1..=MAX_COUNT).map(Self::Count),
        }
    }

    fn read_list(entry: &CaseEntry) -> Result<Self> {
        if entry.items().first().is_some_and(|first| !first.is_list()) {
            return Err(entry.expected("a list of directions, as in [[1, 0], [0, 1]], or { count = 36 }"));
        }
        entry.list(MAX_COUNT, CaseEntry::direction).map(Self::List)
    }

    pub fn text(&self) -> String {
        match self {
            Self::Count(count) => format!("{{ count = {count} }}"),
            Self::List(directions) => list_text(directions, |direction| numbers_text(direction)),
        }
    }

    /// Unit vectors. Those of a count have this `dimension`, and those of a list the one that they were given.
    pub fn vectors(&self, dimension: usize) -> Vec<Vec<f64>> {
        match self {
            Self::Count(count) => {
                (0..*count).map(|index| in_plane(TAU * index as f64 / *count as f64)[..dimension].to_vec()).collect()
            }
            Self::List(directions) => directions.clone(),
        }
    }
}

/// The unit vector at this angle from +x in the xy-plane, with exact zeros on the axes.
fn in_plane(angle: f64) -> [f64; 3] {
    let (sin, cos) = angle.sin_cos();
    [cos, sin, 0.0].map(|x| if x.abs() < 1e-15 { 0.0 } else { x })
}
