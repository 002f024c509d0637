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

/// The products of so many members are tested in one pass over the basis.
const MEMBERS_AT_ONCE: usize = 2;
const ROWS_PER_TASK: usize = 1024;

/// For each group, what turns the unknowns and the equations of one point into those that all points share. The
/// family's matrix is `left · A · right`.
pub struct GroupFactors {
    /// The shared equations are this times the point's own.
    pub left: Vec<Complex64>,
    /// The point's own unknowns are this times the shared ones.
    pub right: Vec<Complex64>,
}

impl GroupFactors {
    /// The product of an element's `block`, in the shared units, with a real unit vector that has no pattern.
    pub fn sketch(&self, pattern: &Pattern, element: usize, block: &[Complex64]) -> Vec<Complex64> {
        let groups = pattern.elements[element].iter();
        let groups: Vec<usize> = groups.flat_map(|&group| pattern.group(group).map(move |_| group as usize)).collect();
        let size = groups.len();
        let entry = |row: usize| self.right[groups[row]] * scattered(((element as u64) << 16) + row as u64).re;
        let vector: Vec<Complex64> = (0..size).map(|row| entry(row) / (size as f64 / 2.0).sqrt()).collect();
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

    /// A term is one member on one part, or its adjoint.
    pub(super) fn term_count(&self) -> usize {
        self.parts.iter().map(|part| part.weights.weights[0].len()).sum()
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
        let [mut inputs, mut products] = [Vec::new(), Vec::new()];
        for part in &self.parts {
            let mut terms = 0..0;
            for (member, &has_adjoint) in part.members.iter().zip(&part.weights.has_adjoint) {
                terms = terms.end..terms.end + 1 + usize::from(has_adjoint);
                let weights_of = |term: usize| points.iter().map(move |&point| part.weights.weights[point][term]);
                let weights: Vec<Complex64> = terms.clone().flat_map(weights_of).collect();
                part.multiply(member, side_by_side(x, width), &weights, [&mut inputs, &mut products]);
                for (&(unknown, _), row) in part.rows.iter().zip(products.chunks_exact(weights.len())) {
                    for product in row.chunks_exact(width) {
                        target[unknown as usize * width..].iter_mut().zip(product).for_each(|(sum, it)| *sum += it);
                    }
                }
            }
        }
    }

    /// For each term T, the inner products of all `tests`, one below the other, with T x and with Tᴴ x.
    pub(super) fn project(&self, tests: [DenseView<'_>; 2], x: DenseView<'_>) -> Vec<[Mat<Complex64>; 2]> {
        let width = x.ncols();
        let height = tests[0].ncols() + tests[1].ncols();
        let mut inputs = Vec::new();
        let mut held: [Vec<Complex64>; MEMBERS_AT_ONCE] = Default::default();
        let mut projections = Vec::new();
        for part in &self.parts {
            let has_adjoint = part.weights.has_adjoint.chunks(MEMBERS_AT_ONCE);
            for (members, has_adjoint) in part.members.chunks(MEMBERS_AT_ONCE).zip(has_adjoint) {
                for (member, products) in members.iter().zip(&mut held) {
                    part.multiply(member, x, &vec![Complex64::ONE; 2 * width], [&mut inputs, products]);
                }
                let joint = part.tested(tests, height, &held[..members.len()]);
                for (index, &has_adjoint) in has_adjoint.iter().enumerate() {
                    let half = |half: usize| joint.subcols((2 * index + half) * width, width).to_owned();
                    projections.push([0, 1].map(half));
                    projections.extend(has_adjoint.then(|| [1, 0].map(half)));
                }
            }
        }
        projections
    }
}

impl FamilyPart {
    /// Makes the `products` −T x on its own unknowns, with a weight for each column. If there are twice as many
    /// `weights`, −Tᴴ x stands beside them. The `inputs` are room to work in.
    fn multiply(
        &self,
        member: &FamilyMember,
        x: DenseView<'_>,
        weights: &[Complex64],
        [inputs, products]: [&mut Vec<Complex64>; 2],
    ) {
        let GroupFactors { left, right } = &member.factors;
        let (width, half) = (weights.len(), x.ncols());
        inputs.resize(self.rows.len() * width, Complex64::ZERO);
        products.resize(inputs.len(), Complex64::ZERO);
        // The blocks are symmetric, so Tᴴ x is the conjugate of right · A · left times that of x.
        let rows = inputs.par_chunks_exact_mut(width).zip(products.par_chunks_exact_mut(width)).zip(&self.rows);
        rows.with_min_len(ROWS_PER_TASK).for_each(|((input, product), &(unknown, group))| {
            product.fill(Complex64::ZERO);
            for (column, value) in x.row(unknown as usize).iter().enumerate() {
                input[column] = right[group as usize] * weights[column] * value;
                if width > half {
                    input[half + column] = left[group as usize] * (weights[half + column] * value).conj();
                }
            }
        });
        let blocks = |element: usize, block: &mut [Complex64]| member.blocks.fill(self.elements[element], block);
        subtract_matrix_times(&self.pattern, &blocks, inputs, width, products);
        let rows = products.par_chunks_exact_mut(width).zip(&self.rows);
        rows.with_min_len(ROWS_PER_TASK).for_each(|(product, &(_, group))| {
            product[..half].iter_mut().for_each(|value| *value *= left[group as usize]);
            product[half..].iter_mut().for_each(|value| *value = (*value * right[group as usize]).conj());
        });
    }

    /// Minus the inner products of the `tests` with several sets of `products`, side by side.
    fn tested(&self, tests: [DenseView<'_>; 2], height: usize, products: &[Vec<Complex64>]) -> Mat<Complex64> {
        let width = products[0].len() / self.rows.len();
        sum_over_strips(self.rows.len(), (height, products.len() * width), &|strip, mut sum| {
            for vectors in tests {
                let mut own;
                (own, sum) = sum.split_at_row_mut(vectors.ncols());
                let tested = gathered(vectors, self.rows[strip.clone()].iter().map(|&(unknown, _)| unknown));
                for (index, set) in products.iter().enumerate() {
                    let set = side_by_side(set, width).subrows(strip.start, strip.len());
                    let target = own.as_mut().subcols_mut(index * width, width);
                    subtract_inner_products(target, side_by_side(&tested, vectors.ncols()), set);
                }
            }
        })
    }
}
