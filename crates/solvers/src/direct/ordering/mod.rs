//! Fill-reducing orders of the groups, by nested dissection.

mod cut;
mod geometric;
mod graph;
mod order;

pub(crate) use geometric::by_cutting_space;
pub(crate) use graph::by_partitioning_graph;
pub(crate) use order::Order;
