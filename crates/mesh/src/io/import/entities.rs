//! The `$Entities` of a text of format 4.1: the points, curves, surfaces and solids that were meshed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

/// One line of the section.
pub(super) struct ModelEntity {
    /// The coordinates of a point, or the two corners of a box.
    pub place: Vec<f64>,
    pub groups: Vec<i64>,
    /// The tags of the entities of the next lower dimension that bound it, signed by their orientation.
    bounds: Vec<i64>,
}

/// For each dimension, by their tags.
pub(super) struct ModelEntities(pub [BTreeMap<i64, ModelEntity>; 4]);

impl ModelEntities {
    pub fn parse(section: &str) -> Option<Self> {
        let mut words = section.split_ascii_whitespace();
        let counts: Vec<usize> = next(&mut words, 4)?;
        let mut entities = Self(Default::default());
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let tag = words.next()?.parse().ok()?;
                let place = next(&mut words, if dimension == 0 { 3 } else { 6 })?;
                let mut list = || words.next()?.parse().ok().and_then(|count| next(&mut words, count));
                let groups = list()?;
                let bounds = if dimension == 0 { Vec::new() } else { list()? };
                entities.0[dimension].insert(tag, ModelEntity { place, groups, bounds });
            }
        }
        Some(entities)
    }

    pub fn dimension(&self) -> usize {
        if self.0[3].is_empty() { 2 } else { 3 }
    }

    /// The tags of the points at an entity's corners.
    pub fn corners(&self, dimension: usize, tag: i64) -> BTreeSet<i64> {
        (1..=dimension).rev().fold(BTreeSet::from([tag]), |tags, dimension| {
            let entities = tags.iter().filter_map(|tag| self.0[dimension].get(tag));
            entities.flat_map(|entity| &entity.bounds).map(|tag| tag.saturating_abs()).collect()
        })
    }
}

fn next<'a, T: std::str::FromStr>(words: &mut impl Iterator<Item = &'a str>, count: usize) -> Option<Vec<T>> {
    (0..count).map(|_| words.next()?.parse().ok()).collect()
}

impl Display for ModelEntities {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "{}", self.0.each_ref().map(|entities| entities.len().to_string()).join(" "))?;
        for (dimension, entities) in self.0.iter().enumerate() {
            for (tag, ModelEntity { place, groups, bounds }) in entities {
                write!(out, "{tag}")?;
                place.iter().try_for_each(|x| write!(out, " {x:?}"))?;
                for list in [groups, bounds].into_iter().take(if dimension == 0 { 1 } else { 2 }) {
                    write!(out, " {}", list.len())?;
                    list.iter().try_for_each(|tag| write!(out, " {tag}"))?;
                }
                writeln!(out)?;
            }
        }
        Ok(())
    }
}
