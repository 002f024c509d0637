//! The matrices of all points. On each part of the elements they are sums of those of a few points, the members.

use super::products::{DenseView, gathered, side_by_side, subtract_inner_products, sum_over_strips};
use super::weights::MemberWeights;
use crate::refinement::scattered;
use crate::residual::subtract_matrix_times;
use crate::{Blocks, Pattern};
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;
use std::sync::Arc;

/// For each group, what turns the unknowns and the equations of one point into those that all points share. The
/// family's matrix is `left · A · right`.
pub struct GroupFactors {
    /// The shared equations are this times the point's own.
    pub left: Vec<Complex64>,
    /// The point's own unknowns are this times the shared ones.
    pub right: Vec<Complex64>,
}

impl GroupFactors {
    /// The product of an element's `block`, in the shared units, with a unit vector that has no pattern.
    pub fn sketch(&self, pattern: &Pattern, element: usize, block: &[Complex64]) -> Vec<Complex64> {
        let groups = pattern.elements[element].iter();
        let groups: Vec<usize> = groups.flat_map(|&group| pattern.group(group).map(move |_| group as usize)).collect();
        let size = groups.len();
        let entry = |row: usize| self.right[groups[row]] * scattered(((element as u64) << 16) + row as u64);
        let vector: Vec<Complex64> = (0..size).map(|row| entry(row) / (size as f64).sqrt()).collect();
        let product = |row: &[Complex64]| row.iter().zip(&vector).map(|(a, x)| a * x).sum::<Complex64>();
        block.chunks_exact(size).zip(&groups).map(|(row, &group)| self.left[group] * product(row)).collect()
    }
}

/// The matrix of one point.
pub struct FamilyMember {
    /// At least those of the parts that it is a member of.
    pub blocks: Box<dyn Blocks + Send>,
    /// Its units.
    pub factors: GroupFactors,
}

/// The parts, which together have each element once.
#[derive(Default)]
pub struct MatrixFamily {
    parts: Vec<FamilyPart>,
}

struct FamilyPart {
    elements: Vec<usize>,
    /// Of those elements alone.
    pattern: Pattern,
    /// For each of its unknowns, that of the whole and its group.
    rows: Vec<(u32, u32)>,
    members: Vec<Arc<FamilyMember>>,
    weights: MemberWeights,
}

impl MatrixFamily {
    /// Adds some `elements` of the `whole`, with the `members` that the `weights` name.
    pub fn add_part(
        &mut self,
        whole: &Pattern,
        elements: Vec<usize>,
        members: Vec<Arc<FamilyMember>>,
        weights: MemberWeights,
    ) {
        let mut groups: Vec<u32> = elements.iter().flat_map(|&element| &whole.elements[element]).copied().collect();
        groups.sort_unstable();
        groups.dedup();
        let mut pattern = Pattern::new(groups.iter().map(|&group| whole.group_size(group)));
        for &element in &elements {
            let place = |group: &u32| groups.partition_point(|other| other < group);
            pattern.add_element(whole.elements[element].iter().map(place), None);
        }
        let rows = groups.iter().flat_map(|&group| whole.group(group).map(move |unknown| (unknown as u32, group)));
        self.parts.push(FamilyPart { elements, pattern, rows: rows.collect(), members, weights });
    }

    /// A term is one member on one part.
    pub(super) fn term_count(&self) -> usize {
        self.parts.iter().map(|part| part.members.len()).sum()
    }

    /// That of each term.
    pub(super) fn weights(&self, point: usize) -> impl Iterator<Item = Complex64> {
        self.parts.iter().flat_map(move |part| part.weights.weights[point].iter().copied())
    }

    /// About the norm of what the terms lack.
    pub(super) fn misfit(&self, point: usize) -> f64 {
        self.parts.iter().map(|part| part.weights.misfits[point]).fold(0.0, f64::max)
    }

    /// `target −= A x`, where each column has the matrix of its own point.
    pub(super) fn subtract_products(&self, points: &[usize], x: &[Complex64], target: &mut [Complex64]) {
        let width = points.len();
        for part in &self.parts {
            for (term, member) in part.members.iter().enumerate() {
                let GroupFactors { left, right } = &member.factors;
                let weights: Vec<Complex64> = points.iter().map(|&point| part.weights.weights[point][term]).collect();
                let products = part.negated_products(member, width, &|unknown, group, row| {
                    let values = x[unknown * width..].iter().zip(&weights);
                    row.iter_mut()
                        .zip(values)
                        .for_each(|(slot, (value, weight))| *slot = value * weight * right[group]);
                });
                for (&(unknown, group), row) in part.rows.iter().zip(products.chunks_exact(width)) {
                    let sums = target[unknown as usize * width..].iter_mut();
                    sums.zip(row).for_each(|(sum, product)| *sum += left[group as usize] * product);
                }
            }
        }
    }

    /// For each term T, the inner products of all `tests`, one below the other, with T x and beside those with Tᴴ x.
    pub(super) fn project(&self, tests: [DenseView<'_>; 2], x: &[Complex64], width: usize) -> Vec<Mat<Complex64>> {
        let height = tests[0].ncols() + tests[1].ncols();
        let mut projections = Vec::new();
        for (part, member) in self.parts.iter().flat_map(|part| part.members.iter().map(move |it| (part, it))) {
            let GroupFactors { left, right } = &member.factors;
            // The blocks are symmetric, so Tᴴ x is the conjugate of right · A · left times that of x.
            let products = part.negated_products(member, 2 * width, &|unknown, group, row| {
                for (column, value) in x[unknown * width..][..width].iter().enumerate() {
                    row[column] = right[group] * value;
                    row[width + column] = left[group] * value.conj();
                }
            });
            projections.push(sum_over_strips(part.rows.len(), (height, 2 * width), &|strip, mut sum| {
                let mut scaled = products[strip.start * 2 * width..strip.end * 2 * width].to_vec();
                let rows = &part.rows[strip];
                for (row, &(_, group)) in scaled.chunks_exact_mut(2 * width).zip(rows) {
                    row[..width].iter_mut().for_each(|value| *value *= left[group as usize]);
                    row[width..].iter_mut().for_each(|value| *value = (*value * right[group as usize]).conj());
                }
                for vectors in tests {
                    let own;
                    (own, sum) = sum.split_at_row_mut(vectors.ncols());
                    let tested = gathered(vectors, rows.iter().map(|&(unknown, _)| unknown));
                    subtract_inner_products(
                        own,
                        side_by_side(&tested, vectors.ncols()),
                        side_by_side(&scaled, 2 * width),
                    );
                }
            }));
        }
        projections
    }
}

/// Writes the row of an unknown of the whole, which is in a group.
type RowWriter<'a> = dyn Fn(usize, usize, &mut [Complex64]) + Sync + 'a;

impl FamilyPart {
    /// Minus the products of a member's blocks with the vectors that have these rows, on the part's own unknowns.
    fn negated_products(&self, member: &FamilyMember, width: usize, write: &RowWriter<'_>) -> Vec<Complex64> {
        let [mut x, mut products] = [(); 2].map(|()| vec![Complex64::ZERO; self.rows.len() * width]);
        let rows = x.par_chunks_exact_mut(width).zip(&self.rows).with_min_len(1024);
        rows.for_each(|(row, &(unknown, group))| write(unknown as usize, group as usize, row));
        let blocks = |element: usize, block: &mut [Complex64]| member.blocks.fill(self.elements[element], block);
        subtract_matrix_times(&self.pattern, &blocks, &x, width, &mut products);
        products
    }
}
