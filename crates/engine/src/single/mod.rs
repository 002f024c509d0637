//! One solve: a problem with one method, at one frequency. It knows no driver.

mod memory;
mod order_plan;
mod orders;
mod planner;
mod solutions;
mod system;

pub(crate) use memory::{assembled_memory, check_size};
pub(crate) use planner::Planner;
pub use solutions::Solutions;
pub(crate) use system::{SourceSets, System};
