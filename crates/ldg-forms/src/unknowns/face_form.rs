//! The terms of a scheme at one frequency, with the unknowns of its space.

use super::broken::Broken;
use super::continuous::Continuous;
use super::floating::{Floating, floating_parts};
use super::layout::Unknowns;
use super::linked::Linked;
use crate::error::FormError;
use crate::terms::Terms;
use rayon::prelude::*;
use std::collections::HashSet;
use std::sync::Arc;

pub(crate) struct FaceForm<const D: usize> {
    pub terms: Arc<Terms<D>>,
    pub unknowns: Box<dyn Unknowns<D>>,
    /// The cells that may have a load without a source in them.
    pub edge_cells: Vec<usize>,
    /// Those that share a constant.
    pub floating_cells: HashSet<usize>,
}

impl<const D: usize> FaceForm<D> {
    pub fn new(terms: Terms<D>) -> Result<Self, FormError> {
        let terms = Arc::new(terms);
        let unknowns: Box<dyn Unknowns<D>> = match &terms.scheme().nodes {
            Some(nodes) => Box::new(Continuous::new(terms.clone(), nodes.clone())),
            None => Box::new(Broken::new(terms.clone())?),
        };
        let unknowns = Linked::around(&terms, Floating::around(&terms, unknowns)?)?;
        let floating_cells = floating_parts(&terms).flatten().copied().collect();
        let media = &terms.media;
        let is_at_edge = |&cell: &usize| {
            media.domain().walls(cell).next().is_some()
                || media.interface_faces(cell).next().is_some()
                || media.cells[cell].is_faint
                || unknowns.inherits_known_part(cell)
        };
        let edge_cells = (0..media.cells.len()).into_par_iter().filter(is_at_edge).collect();
        Ok(Self { terms, unknowns, edge_cells, floating_cells })
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.unknowns.groups().total()
    }

    /// The unknowns of a cell's block, in the order of its rows.
    pub fn cell_unknowns(&self, cell: usize) -> impl Iterator<Item = usize> {
        let groups = self.unknowns.groups();
        self.unknowns.cell_groups(cell).into_iter().flat_map(|group| groups.range(group as usize))
    }

    /// The number of columns in `len` values, which must include this `column`.
    #[track_caller]
    pub fn width(&self, len: usize, column: usize) -> usize {
        let size = self.size();
        let width = len / size;
        assert!(len == size * width && column < width, "{len} values have no column {column} of {size} unknowns");
        width
    }
}
