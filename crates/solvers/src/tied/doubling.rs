//! A folded system as a symmetric one of twice the size.
//!
//! M y = b and Mᵀ z = 0 are solved together, for c = (y + z)/2 and s = (y − z)/2i. With M = P + Q, where P is symmetric
//! and Q antisymmetric, that is [[P, iQ], [−iQ, P]] (c, s) = (b/2, b/2i). Only elements with copies have a Q, so the two
//! halves meet nowhere else. The change is unitary but for a factor, so the residual of y is no larger than that of (c, s).

use super::folding::{Folding, Tie};
use crate::{Blocks, Pattern, Solved, SolverError};
use num_complex::Complex64;
use std::sync::Arc;

/// Turns a system with ties into a symmetric one without, and its solutions back.
#[derive(Debug)]
pub struct Doubling {
    folding: Folding,
    /// The element that each doubled one comes from, in rising order. One with copies gives one, and any other two.
    sources: Vec<usize>,
}

/// The blocks of a [`Doubling`], for one factor of each tie.
#[derive(Debug)]
pub struct DoubledBlocks<B> {
    /// The system.
    pub doubling: Arc<Doubling>,
    /// Those of the system with ties.
    pub blocks: Arc<B>,
    /// The factors.
    pub factors: Vec<Complex64>,
}

impl Doubling {
    /// # Panics
    /// If an element or a tie has a group that does not exist.
    pub fn new(pattern: Pattern, ties: Arc<[Tie]>) -> Self {
        let folding = Folding::new(pattern, ties);
        let doubled = |element| std::iter::repeat_n(element, if folding.changes(element) { 1 } else { 2 });
        let sources = (0..folding.folded.elements.len()).flat_map(doubled).collect();
        Self { folding, sources }
    }

    /// The groups of c, and then those of s.
    pub fn pattern(&self) -> Pattern {
        let folded = &self.folding.folded;
        let count = folded.group_count();
        let mut pattern = Pattern::new((0..2 * count).map(|group| folded.group_size((group % count) as u32)));
        for element in 0..folded.elements.len() {
            let half = |first: usize| folded.elements[element].iter().map(move |&group| first + group as usize);
            let centre = folded.centres.get(element).copied();
            if self.folding.changes(element) {
                pattern.add_element(half(0).chain(half(count)), centre);
            } else {
                pattern.add_element(half(0), centre);
                pattern.add_element(half(count), centre);
            }
        }
        pattern
    }

    /// The doubled elements that an element becomes.
    pub fn elements_from(&self, element: usize) -> std::ops::Range<usize> {
        self.sources.partition_point(|&source| source < element)
            ..self.sources.partition_point(|&source| source <= element)
    }

    /// The bytes that this holds, and that the vectors of the system with ties take for `columns` right-hand sides.
    pub fn memory(&self, columns: usize) -> usize {
        let vectors = 3 * self.folding.unfolded.unknowns() * columns * size_of::<Complex64>();
        self.folding.bytes() + size_of_val(&self.sources[..]) + vectors
    }

    /// Solves the system with ties by one call of `solve_doubled`, whose matrix has the same `factors`.
    ///
    /// # Errors
    /// If `rhs` has another length, and those of `solve_doubled`.
    pub fn solve(
        &self,
        factors: &[Complex64],
        rhs: &[Complex64],
        columns: usize,
        solve_doubled: impl FnOnce(&[Complex64]) -> Result<Solved, SolverError>,
    ) -> Result<Solved, SolverError> {
        let expected = self.folding.unfolded.unknowns().saturating_mul(columns);
        if rhs.len() != expected {
            return Err(SolverError::WrongLength { given: rhs.len(), expected });
        }
        let mut doubled = self.folding.fold(factors, rhs, columns);
        let half = doubled.len();
        doubled.extend_from_within(..);
        doubled[..half].iter_mut().for_each(|value| *value /= 2.0);
        doubled[half..].iter_mut().for_each(|value| *value *= -Complex64::I / 2.0);
        let mut solved = solve_doubled(&doubled)?;
        drop(doubled);
        let (cosines, sines) = solved.x.split_at_mut(half);
        cosines.iter_mut().zip(sines).for_each(|(cosine, sine)| *cosine += Complex64::I * *sine);
        let mut x = crate::zeros(rhs.len())?;
        self.folding.add_unfolded(factors, cosines, columns, &mut x);
        Ok(Solved { x, ..solved })
    }
}

impl<B: Blocks + Send> Blocks for DoubledBlocks<B> {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        let Doubling { folding, sources } = &*self.doubling;
        let source = sources[element];
        if !folding.changes(source) {
            return self.blocks.fill(source, block);
        }
        let size = folding.folded.element_size(source);
        let mut folded = vec![Complex64::ZERO; size * size];
        folding.fold_block(&self.factors, source, &*self.blocks, source, &mut folded);
        let at = |row: usize, column: usize| column * 2 * size + row;
        for column in 0..size {
            for row in 0..size {
                let entry = folded[column * size + row];
                let mirrored = folded[row * size + column];
                let symmetric = (entry + mirrored) / 2.0;
                let antisymmetric = (entry - mirrored) / 2.0;
                block[at(row, column)] = symmetric;
                block[at(size + row, size + column)] = symmetric;
                block[at(row, size + column)] = Complex64::I * antisymmetric;
                block[at(size + row, column)] = -Complex64::I * antisymmetric;
            }
        }
    }
}
