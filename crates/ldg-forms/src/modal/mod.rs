//! What a search for modes needs: equations that are smooth in the frequency, and the traits of a mode's shape.

mod shape;
mod sketch;
mod tuning;

pub use shape::ShapeTraits;
pub use sketch::Sketch;
pub use tuning::Tuning;
