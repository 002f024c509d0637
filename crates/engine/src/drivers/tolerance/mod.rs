//! Solves to a tolerance: forecasts a degree, solves, estimates the error, and goes on until that is small enough.

mod estimate;
mod forecast;
mod ladder;
mod region;
mod search;
mod setting;
mod shape;
mod snapshot;

pub(crate) use ladder::Ladder;
pub(crate) use search::Search;
