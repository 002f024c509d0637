//! How much memory the process has, and how much it may have.

mod control_group;
mod limit;
mod machine;

pub(crate) use limit::MemoryLimit;
pub(crate) use machine::{STACK_BYTES, peak, threads_within_ulimit};
