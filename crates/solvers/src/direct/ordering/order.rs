//! What an ordering gives.

use crate::Pattern;
use crate::lists::Lists;

/// The groups that have unknowns, in the order of their elimination.
#[derive(Clone)]
pub(crate) struct Order {
    pub groups: Vec<u32>,
    /// Whether each of them starts a new set of groups that are eliminated together. It ends before the kept groups.
    pub starts_set: Vec<bool>,
}

impl Order {
    /// The groups of a single element first, element by element, and then the shared ones from the index returned.
    pub(super) fn private_first(pattern: &Pattern, group_elements: &Lists<u32>) -> (Self, usize) {
        let count = pattern.group_count();
        let mut order = Self { groups: Vec::with_capacity(count), starts_set: Vec::with_capacity(count) };
        let mut last_element = u32::MAX;
        for (element, group) in pattern.elements.pairs() {
            if group_elements[group as usize].len() == 1 {
                order.groups.push(group);
                order.starts_set.push(element != last_element);
                last_element = element;
            }
        }
        let private = order.groups.len();
        order.groups.extend((0..count as u32).filter(|&group| group_elements[group as usize].len() > 1));
        order.starts_set.resize(order.groups.len(), false);
        (order, private)
    }

    /// The same order, but for some groups that come last, in rising order, and are not eliminated.
    pub fn keeping(&self, is_kept: &[bool]) -> Self {
        let mut groups = Vec::with_capacity(self.groups.len());
        let mut starts_set = Vec::with_capacity(self.groups.len());
        let mut kept = Vec::new();
        let mut is_first = false;
        for (&group, &starts) in self.groups.iter().zip(&self.starts_set) {
            is_first |= starts;
            if is_kept[group as usize] {
                kept.push(group);
            } else {
                groups.push(group);
                starts_set.push(std::mem::take(&mut is_first));
            }
        }
        kept.sort_unstable();
        groups.extend(kept);
        Self { groups, starts_set }
    }
}
