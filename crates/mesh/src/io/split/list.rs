//! The elements that are to be split.

use std::ops::Range;

use super::element::ShapedElement;
use super::layout::NodeLayout;
use crate::simplices::NONE;

pub(crate) struct ListedElement {
    /// Its position among the list's layouts.
    pub layout: usize,
    /// Its part of the list's nodes.
    pub nodes: Range<usize>,
    /// The same for elements that are in the same groups.
    pub region: u64,
}

/// Distinct elements of dimension `D`, all of one order.
pub(crate) struct ElementList<'a, const D: usize> {
    pub points: Vec<[f64; D]>,
    pub layouts: Vec<NodeLayout>,
    pub nodes: &'a [u32],
    pub elements: Vec<ListedElement>,
    /// The [`face_key`] of each polygon that is in a group of faces, in ascending order.
    pub named_faces: Vec<[u32; 4]>,
}

impl<const D: usize> ElementList<'_, D> {
    pub(super) fn order(&self) -> usize {
        self.layouts[0].order
    }

    pub(super) fn layout(&self, element: usize) -> &NodeLayout {
        &self.layouts[self.elements[element].layout]
    }

    pub(super) fn nodes(&self, element: usize) -> &[u32] {
        &self.nodes[self.elements[element].nodes.clone()]
    }

    pub(super) fn place(&self, element: usize) -> ShapedElement<'_, D> {
        ShapedElement::new(self.layout(element), self.nodes(element), &self.points)
    }

    pub(super) fn is_named(&self, key: [u32; 4]) -> bool {
        self.named_faces.binary_search(&key).is_ok()
    }
}

/// What identifies a polygon: its distinct corner nodes in ascending order, padded with `NONE`.
pub(crate) fn face_key(corners: impl IntoIterator<Item = u32>) -> [u32; 4] {
    let mut key = [NONE; 4];
    for (slot, node) in corners.into_iter().enumerate() {
        if !key.contains(&node) {
            key[slot] = node;
        }
    }
    key.sort_unstable();
    key
}
