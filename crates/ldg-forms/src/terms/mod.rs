//! A scheme at one frequency: the coefficients of its terms, and the integrals of its data.

mod cell_load;
mod contrast;
mod coupling;
mod duct;
mod faces;
mod links;
mod media;
mod orders;
mod phases;
mod sources;
mod walls;

pub(crate) use cell_load::{CellLoad, Known, KnownTrace, integrate};
pub(crate) use contrast::{add_contrast_load, extra_normal_flux};
pub(crate) use coupling::{Coupling, FaceUnknown, THETA};
pub(crate) use duct::Duct;
pub(crate) use faces::Terms;
pub(crate) use links::{LinkSide, Links};
pub(crate) use media::{CellMedium, Media, UnevenMedium};
pub(crate) use orders::{Taper, harmonics, scatterer_radius};
pub(crate) use phases::{Phases, phase_factor};
pub(crate) use sources::{add_volume_load, point_loads, point_source, sources_in_layer, volume_values};
pub(crate) use walls::Wall;
