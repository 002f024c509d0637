//! The unknowns of the face form, for each kind of space.

mod broken;
mod continuous;
mod face_form;
mod floating;
mod layout;
mod linked;
mod ties;

pub(crate) use face_form::FaceForm;
pub(crate) use layout::SolutionColumn;
pub use ties::GroupTie;
