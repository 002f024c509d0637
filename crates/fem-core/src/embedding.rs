//! Continuity between cells of different degrees.
//!
//! An edge or a face has the lowest degree of its cells, and its unknowns are the values at the nodes of that degree. A cell of
//! a higher degree gets the values at its own nodes by interpolation: first along its edges, and then across its faces.

use crate::basis::Basis;
use crate::numbering::NodeNumbering;
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// A weight below this is the rounding of a zero.
const NEGLIGIBLE: f64 = 1e-14;

/// The matrix T that takes a cell's unknowns to the values at all its nodes. Outside the stable API.
#[doc(hidden)]
#[derive(Debug)]
pub struct Embedding {
    nodes: usize,
    unknowns: usize,
    entries: Vec<NodeWeight>,
}

#[derive(Debug, Clone, Copy)]
struct NodeWeight {
    node: u16,
    unknown: u16,
    value: f64,
}

/// Those of all cells. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Embeddings {
    distinct: Vec<Embedding>,
    of_cell: Vec<Option<u32>>,
}

/// A cell's degree, and that of each of its parts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Degrees {
    cell: usize,
    parts: Vec<usize>,
}

/// The basis of one degree at the nodes of another, by those two degrees.
type Interpolations = BTreeMap<[usize; 2], Mat<f64>>;

impl Embeddings {
    /// `basis` gives the nodal basis of each degree that a cell has.
    pub fn new<'a, const D: usize>(
        numbering: &NodeNumbering,
        cell_degrees: &[u8],
        basis: impl Fn(usize) -> &'a Basis<D> + Sync,
    ) -> Self {
        let mut indices = BTreeMap::new();
        let mut distinct = Vec::new();
        let index = |(cell, &degree): (usize, &u8)| {
            let parts = numbering.cell_groups(cell).iter().map(|&group| numbering.group_degree(group as usize));
            let mut degrees = Degrees { cell: degree.into(), parts: parts.collect() };
            // A vertex is the same at every degree.
            let vertices = (0..degrees.parts.len()).filter(|&position| numbering.rim(position).next().is_none());
            vertices.for_each(|position| degrees.parts[position] = degree.into());
            let is_reduced = degrees.parts.iter().any(|&part| part < degrees.cell);
            is_reduced.then(|| {
                *indices.entry(degrees).or_insert_with_key(|degrees| {
                    distinct.push(degrees.clone());
                    distinct.len() as u32 - 1
                })
            })
        };
        let of_cell = cell_degrees.iter().enumerate().map(index).collect();
        let pairs = distinct.iter().flat_map(|it| it.parts.iter().flat_map(|&part| [[it.cell, part], [part, it.cell]]));
        let pairs: BTreeSet<[usize; 2]> = pairs.filter(|[a, b]| a != b).collect();
        let interpolation = |[of, at]: [usize; 2]| ([of, at], basis(of).tabulate(basis(at).nodes()).values);
        let interpolations: Interpolations = pairs.into_par_iter().map(interpolation).collect();
        let distinct = distinct.par_iter().map(|degrees| Embedding::new(numbering, degrees, &interpolations)).collect();
        Self { distinct, of_cell }
    }

    /// None for a cell whose unknowns are its nodal values.
    #[inline]
    pub fn of(&self, cell: usize) -> Option<&Embedding> {
        self.of_cell.get(cell)?.map(|index| &self.distinct[index as usize])
    }

    /// The bytes that this holds.
    pub fn memory(&self) -> usize {
        size_of_val(&self.of_cell[..]) + self.distinct.iter().map(|it| size_of_val(&it.entries[..])).sum::<usize>()
    }
}

impl Embedding {
    fn new(numbering: &NodeNumbering, degrees: &Degrees, interpolations: &Interpolations) -> Self {
        let own = degrees.cell;
        let count_at = |(position, &degree): (usize, &usize)| numbering.nodes_at(position, degree).len();
        let unknowns = degrees.parts.iter().enumerate().map(count_at).sum();
        let mut rows: Vec<Vec<f64>> = Vec::new();
        let mut next_unknown = 0;
        for (position, &degree) in degrees.parts.iter().enumerate() {
            // The values at the part's nodes of its own degree, inside it and then on its rim.
            let mut values: Vec<(usize, Vec<f64>)> = Vec::new();
            for node in numbering.nodes_at(position, degree) {
                values.push((node, (0..unknowns).map(|unknown| f64::from(unknown == next_unknown)).collect()));
                next_unknown += 1;
            }
            if degree == own {
                rows.extend(values.into_iter().map(|(_, row)| row));
                continue;
            }
            let on_rim = |degree: usize| numbering.rim(position).flat_map(move |at| numbering.nodes_at(at, degree));
            let own_at_lower = &interpolations[&[own, degree]];
            let lower_at_own = &interpolations[&[degree, own]];
            for node in on_rim(degree) {
                values.push((node, combination(on_rim(own).map(|at| (own_at_lower[(node, at)], &rows[at])), unknowns)));
            }
            for node in numbering.nodes_at(position, own) {
                rows.push(combination(values.iter().map(|(at, row)| (lower_at_own[(node, *at)], row)), unknowns));
            }
        }
        let mut entries = Vec::new();
        for (node, row) in (0..).zip(&rows) {
            let weights = (0..).zip(row).map(|(unknown, &value)| NodeWeight { node, unknown, value });
            entries.extend(weights.filter(|weight| weight.value.abs() > NEGLIGIBLE));
        }
        Self { nodes: rows.len(), unknowns, entries }
    }

    /// T x: the nodal values of some `unknowns`.
    pub fn expand(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; self.nodes];
        for &NodeWeight { node, unknown, value } in &self.entries {
            values[usize::from(node)] += value * unknowns[usize::from(unknown)];
        }
        values
    }

    /// Tᵀ b: a load on the unknowns, from one on the nodes. Each has the values of several loads side by side.
    pub fn restrict(&self, load: &[Complex64]) -> Vec<Complex64> {
        let width = load.len() / self.nodes;
        let mut restricted = vec![Complex64::ZERO; self.unknowns * width];
        for &NodeWeight { node, unknown, value } in &self.entries {
            let sums = &mut restricted[usize::from(unknown) * width..][..width];
            sums.iter_mut().zip(&load[usize::from(node) * width..]).for_each(|(sum, entry)| *sum += value * entry);
        }
        restricted
    }

    /// Tᵀ A T, for a symmetric A.
    pub fn restrict_matrix(&self, matrix: &[Complex64]) -> Vec<Complex64> {
        let half = self.restrict(matrix);
        let column = |node: usize| half[node..].iter().step_by(self.nodes).copied();
        self.restrict(&(0..self.nodes).flat_map(column).collect::<Vec<_>>())
    }
}

fn combination<'a>(terms: impl Iterator<Item = (f64, &'a Vec<f64>)>, length: usize) -> Vec<f64> {
    let mut sum = vec![0.0; length];
    for (factor, row) in terms.filter(|(factor, _)| factor.abs() > NEGLIGIBLE) {
        sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
    }
    sum
}
