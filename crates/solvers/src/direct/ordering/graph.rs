//! Multilevel nested dissection of the graph of the groups.

use super::Order;
use crate::lists::Lists;
use crate::{Pattern, SolverError};
use feral_metis::{CscPattern, metis_order};

pub(crate) fn by_partitioning_graph(pattern: &Pattern, group_elements: &Lists<u32>) -> Result<Order, SolverError> {
    let (mut order, private) = Order::private_first(pattern, group_elements);
    let shared = order.groups[private..].to_vec();
    let mut vertex_of = vec![-1; pattern.group_count()];
    for (vertex, &group) in shared.iter().enumerate() {
        vertex_of[group as usize] = vertex as i32;
    }
    let too_large = || pattern.too_large();
    let mut starts = vec![0];
    let mut neighbours = Vec::new();
    let mut row = Vec::new();
    for &group in &shared {
        let touched = group_elements[group as usize].iter().flat_map(|&element| &pattern.elements[element as usize]);
        row.extend(touched.map(|&other| vertex_of[other as usize]).filter(|&vertex| vertex >= 0));
        row.sort_unstable();
        row.dedup();
        neighbours.append(&mut row);
        starts.push(i32::try_from(neighbours.len()).map_err(|_| too_large())?);
    }
    // The graph is well formed by construction, so only its size can be refused.
    let graph = CscPattern::new(shared.len(), &starts, &neighbours).ok_or_else(too_large)?;
    for (slot, vertex) in order.groups[private..].iter_mut().zip(metis_order(&graph).map_err(|_| too_large())?) {
        *slot = shared[vertex as usize];
    }
    order.starts_set[private..].fill(true);
    Ok(order)
}
