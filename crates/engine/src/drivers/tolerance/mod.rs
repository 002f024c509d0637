//! Solves to a tolerance: forecasts a degree for each cell, solves, estimates the error, and bisects cells and raises their
//! degrees until that is small enough.

mod allot;
mod bands;
mod controls;
mod estimate;
mod fixed;
mod forecast;
mod ladder;
mod outlook;
mod points;
mod region;
mod round;
mod search;
mod setting;
mod shape;
mod snapshot;
mod survey;
mod verdict;

pub(crate) use controls::Controls;
pub(crate) use fixed::FixedSetting;
pub(crate) use ladder::Ladder;
pub(crate) use search::Search;
