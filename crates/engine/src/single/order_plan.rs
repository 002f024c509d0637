//! What the azimuthal orders of a revolved problem add to the plan of one solve.

use helmdg_ldg_forms::{Discretisation, Harmonic};
use num_complex::Complex64;
use std::ops::Range;

/// No solution is complete before the last order, so the parts of many are held at once.
pub(super) struct OrderPlan {
    pub most_harmonics: usize,
    /// The most right-hand sides of one order.
    pub columns: usize,
    /// So many solutions share each factor.
    pub sets_at_once: usize,
    bytes_per_set: usize,
    /// What is held whatever their number is.
    other_bytes: usize,
}

impl OrderPlan {
    /// For one set of sources at a time. None if there is only the order 0.
    pub fn new<const D: usize>(discretisation: &Discretisation<D>, source_sets: &[Range<usize>]) -> Option<Self> {
        discretisation.scheme().problem().revolution()?;
        let harmonics = discretisation.harmonics(source_sets);
        let most_harmonics = harmonics.iter().map(Vec::len).max().filter(|&most| most > 1)?;
        let first_order = |set: &Vec<Harmonic>| set.iter().filter(|it| it.order == 1).count().max(1);
        let orders = harmonics.iter().flatten().map(|harmonic| harmonic.order).max()?;
        let equations = discretisation.memory(|_| false) - discretisation.shared_memory();
        let blocks = discretisation.memory(|_| true) - discretisation.memory(|_| false);
        Some(Self {
            most_harmonics,
            columns: harmonics.iter().map(first_order).sum(),
            sets_at_once: 1,
            bytes_per_set: most_harmonics * discretisation.face_form_size() * size_of::<Complex64>(),
            other_bytes: orders * equations + 2 * blocks,
        })
    }

    /// The bytes that are held beside the solve of one order.
    pub fn memory(&self) -> usize {
        self.sets_at_once * self.bytes_per_set + self.other_bytes
    }

    /// Takes on more of these many `sets`, with up to half of the `spare` bytes.
    pub fn widen(&mut self, sets: usize, spare: usize) {
        self.sets_at_once = sets.min(1 + spare / 2 / self.bytes_per_set);
    }
}
