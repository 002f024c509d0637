//! What several sections say about the mesh: boxes, points and groups.

use helmdg_ldg_forms::{FormError, GroupId};

use crate::syntax::{Located, Origin, Result, Section, numbers_text};

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// The `min` and `max` of a box or a grid.
#[derive(Clone, Debug)]
pub(crate) struct BoxCorners {
    pub min: Vec<f64>,
    pub max: Vec<f64>,
}

impl BoxCorners {
    pub fn read(section: &Section) -> Result<Self> {
        let min = section.required("min", "[0, 0]")?.point()?;
        let entry = section.required("max", "[1, 1]")?;
        let max = entry.point()?;
        if max.len() != min.len() {
            return Err(entry.expected(format!("{} coordinates, like `min`", min.len())));
        } else if min.iter().zip(&max).any(|(low, high)| low >= high) {
            return Err(entry.error(format!("{max:?} must be above `min`, {min:?}, in every coordinate")));
        }
        Ok(Self { min, max })
    }

    /// The two keys, for an inline table.
    pub fn text(&self) -> String {
        format!("min = {}, max = {}", numbers_text(&self.min), numbers_text(&self.max))
    }

    pub fn dimension(&self) -> usize {
        self.min.len()
    }
}

/// The coordinates of a point, which must have the mesh's dimension.
pub(crate) fn coordinates<const D: usize>(point: &[f64], origin: &Origin) -> Result<[f64; D]> {
    point
        .try_into()
        .map_err(|_| origin.error(format!("{point:?} has {} coordinates, but the mesh is {D}D; give {D}", point.len())))
}

pub(super) fn group_ids(groups: &[Located<GroupId>]) -> impl Iterator<Item = GroupId> {
    groups.iter().map(|group| group.value.clone())
}

/// The one of an entry's `groups` that the mesh lacks, if that is the `cause`.
pub(super) fn unknown_group<'a>(groups: &'a [Located<GroupId>], cause: &FormError) -> Option<&'a Origin> {
    let FormError::UnknownGroup { position, .. } = cause else { return None };
    groups.get(*position).map(|group| &group.origin)
}
