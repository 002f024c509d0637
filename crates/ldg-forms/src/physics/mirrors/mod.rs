//! Hard and soft walls whose planes go on for ever. Points have three coordinates here, whatever the dimension.

mod find;
mod image;
mod planes;

pub(super) use find::{SQUARENESS, find_mirrors};
pub use image::MirrorImage;
pub(crate) use planes::{Mirror, Mirrors};
