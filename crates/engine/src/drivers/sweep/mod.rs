//! Interpolates a sweep: splits it into bands, and gives each the basis of a reduced model.

mod band;
mod channel;
mod interpolator;
mod judged;
mod schedule;
mod survey;
mod true_system;
mod units;

pub(crate) use interpolator::Interpolator;
pub(crate) use judged::Companion;
pub(crate) use schedule::Schedule;
