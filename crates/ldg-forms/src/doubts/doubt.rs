//! What a doubt says.

use crate::error::{Entry, Place};
use crate::groups::label;
use crate::scheme::WallFace;
use helmdg_mesh::{Group, Mesh};
use std::fmt;

/// Something in a problem that is valid, but probably not meant. It prints as a sentence with the place and the remedy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Doubt {
    /// What is doubtful.
    pub kind: DoubtKind,
    /// The entry to change, if there is one.
    pub entry: Option<Entry>,
    text: String,
}

/// The kinds of [`Doubt`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DoubtKind {
    /// Later materials take all the cells of an earlier one.
    ErasedMaterial,
    /// A material has the default speed or density, beside one that gives its own.
    MissingProperty,
    /// A wall or a floor is in no entry, and so absorbs.
    ForgottenWall,
    /// Two parts of the mesh face each other across a gap, by faces that are in no entry.
    Gap,
    /// An obstacle has an absorbing boundary, or none.
    OpenObstacle,
    /// A wall is hidden by the layer, or stands in it.
    BuriedWall,
    /// A point source lies on a thin wall.
    SplitSource,
    /// A wall gives off energy in proportion to the field.
    ActiveWall,
    /// A wall that reflects a plane wave runs on into open space.
    CutOffWave,
    /// A plane wave enters by more than one opening.
    SecondInlet,
    /// A plane wave in a lossy medium is far from its amplitude when it reaches the mesh.
    DistantOrigin,
    /// A material gives off energy in proportion to the field.
    ActiveMaterial,
    /// A porous model is used where it does not hold.
    ModelOutOfRange,
}

impl Doubt {
    pub(super) fn new(kind: DoubtKind, entry: Option<Entry>, text: String) -> Self {
        Self { kind, entry, text }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// As `'floor' at (1, 0)`, or without a group as `at (1, 0)`.
pub(super) fn wall_place<const D: usize>(mesh: &Mesh<D>, wall: &WallFace<D>) -> String {
    let face = wall.side.face as u32;
    let holds_face = |group: &&Group| group.dimension() == D - 1 && group.members().binary_search(&face).is_ok();
    let name = mesh.groups().iter().find(holds_face).map(label).unwrap_or_default();
    format!("{name}{}", Place(&wall.centre)).trim_start().to_owned()
}
