//! The sections of a case file. Each file reads one, writes it back, makes it part of the problem, and finds the place
//! of the engine's errors in it. The keys of `[output]` belong to `outputs/`.

mod binder;
pub(crate) mod convention;
pub(crate) mod directions;
pub(crate) mod exact;
pub(crate) mod frequencies;
pub(crate) mod geometry;
pub(crate) mod layer;
pub(crate) mod materials;
pub(crate) mod mesh;
pub(crate) mod method;
mod porous;
pub(crate) mod revolution;
pub(crate) mod source_list;
pub(crate) mod sources;
pub(crate) mod space;
pub(crate) mod sweep;
pub(crate) mod values;
pub(crate) mod walls;

pub(crate) use binder::Binder;
