//! Forward and backward substitution along the tree of fronts.
//!
//! Vectors hold `width` right-hand sides for each unknown, side by side, in the order of elimination.

use super::analysis::{Analysis, Front};
use crate::dense::{self, Real, narrow};
use num_complex::{Complex, Complex64};
use rayon::prelude::*;

/// Small fronts are over before the processor sees a pattern in their reads, so each fetches this many entries ahead.
const AHEAD: usize = 1024;

/// Overwrites `x` with (L Lᵀ)⁻¹ x, where `factor` holds the columns of L.
pub(super) fn substitute<R: Real>(analysis: &Analysis, factor: &[Complex<R>], x: &mut [Complex<R>], width: usize) {
    let substitution = Substitution { analysis, factor, width };
    substitution.forward(analysis.root(), x, 0);
    substitution.backward(analysis.root(), x, Vec::new(), 0);
}

/// As [`substitute`], where unknowns are kept. `solve_kept` turns their reduced right-hand sides into their solutions.
pub(super) fn substitute_below_root(
    analysis: &Analysis,
    factor: &[Complex64],
    x: &mut [Complex64],
    width: usize,
    solve_kept: impl FnOnce(&mut [Complex64]),
) {
    let substitution = Substitution { analysis, factor, width };
    let (eliminated, kept) = x.split_at_mut(analysis.step_range(analysis.root()).len() * width);
    let sums = substitution.forward(analysis.root(), eliminated, 0);
    kept.iter_mut().zip(sums.values).for_each(|(sum, value)| *sum += value);
    solve_kept(kept);
    substitution.backward(analysis.root(), eliminated, kept.to_vec(), 0);
}

/// What finished subtrees add to their parents' rows, as a stack. Those that add nothing have no values on it.
struct BoundarySums<R> {
    values: Vec<Complex<R>>,
    is_zero: Vec<bool>,
}

struct Substitution<'a, R> {
    analysis: &'a Analysis,
    factor: &'a [Complex<R>],
    width: usize,
}

impl<R: Real> Substitution<'_, R> {
    /// Solves L y = x on a subtree, and returns what that adds to its root's boundary rows.
    fn forward(&self, root: usize, x: &mut [Complex<R>], depth: usize) -> BoundarySums<R> {
        let Self { analysis, width, .. } = *self;
        let mut local = Vec::new();
        let mut stack = BoundarySums { values: Vec::new(), is_zero: Vec::new() };
        if analysis.forks(root, depth) {
            let (parts, own) = analysis.split(root, x, |child| analysis.step_range(child).len() * width);
            for part in parts.into_par_iter().map(|(child, x)| self.forward(child, x, depth + 1)).collect::<Vec<_>>() {
                stack.values.extend(part.values);
                stack.is_zero.extend(part.is_zero);
            }
            self.forward_front(root, own, &mut stack, &mut local);
            return stack;
        }
        let start = analysis.step_range(root).start;
        for index in analysis.fronts[root].first_descendant as usize..=root {
            let own = &mut x[(analysis.fronts[index].first_step as usize - start) * width..];
            self.forward_front(index, own, &mut stack, &mut local);
        }
        stack
    }

    /// Solves Lᵀ y = x on a subtree, given the solution on its root's boundary rows in `stack`.
    fn backward(&self, root: usize, x: &mut [Complex<R>], mut stack: Vec<Complex<R>>, depth: usize) {
        let Self { analysis, width, .. } = *self;
        let mut local = Vec::new();
        if analysis.forks(root, depth) {
            let (parts, own) = analysis.split(root, x, |child| analysis.step_range(child).len() * width);
            self.backward_front(root, own, &mut stack, &mut local);
            let mut values = stack.into_iter();
            let mut boundary = |child: usize| values.by_ref().take(analysis.fronts[child].boundary() * width).collect();
            let tasks: Vec<_> = parts.into_iter().map(|(child, x)| (child, x, boundary(child))).collect();
            return tasks.into_par_iter().for_each(|(child, x, known)| self.backward(child, x, known, depth + 1));
        }
        let start = analysis.step_range(root).start;
        for index in (analysis.fronts[root].first_descendant as usize..=root).rev() {
            let own = &mut x[(analysis.fronts[index].first_step as usize - start) * width..];
            self.backward_front(index, own, &mut stack, &mut local);
        }
    }

    /// Starts to fetch as much of the factor as a small front reads, from `start` on.
    #[inline]
    fn fetch(&self, start: usize, front: &Front) {
        let len = front.pivots as usize * front.size as usize;
        if let Some(values) = self.factor.get(start..start + len).filter(|_| len <= AHEAD) {
            values.iter().step_by(64 / size_of::<Complex<R>>()).for_each(|value| dense::prefetch(value));
        }
    }

    fn forward_front(
        &self,
        index: usize,
        x: &mut [Complex<R>],
        stack: &mut BoundarySums<R>,
        local: &mut Vec<Complex<R>>,
    ) {
        let Self { analysis, width, .. } = *self;
        let zero = narrow(Complex64::ZERO);
        let front = &analysis.fronts[index];
        let children = &analysis.children[index];
        let own = &mut x[..front.pivots as usize * width];
        let others = stack.is_zero.len() - children.len();
        // Point sources and boundary data leave most of the tree with nothing to do.
        let is_zero = !stack.is_zero[others..].contains(&false) && own.iter().all(|&value| value == zero);
        if !is_zero {
            local.clear();
            local.extend_from_slice(own);
            local.resize(front.size as usize * width, zero);
            for (&child, _) in children.iter().zip(&stack.is_zero[others..]).rev().filter(|(_, is_zero)| !**is_zero) {
                let child = &analysis.fronts[child as usize];
                let start = stack.values.len() - child.boundary() * width;
                let mut values = &stack.values[start..];
                for run in analysis.runs(child) {
                    let (part, rest) = values.split_at(run.len as usize * width);
                    local[run.to as usize * width..].iter_mut().zip(part).for_each(|(sum, &value)| *sum += value);
                    values = rest;
                }
                stack.values.truncate(start);
            }
            self.fetch(front.offset + AHEAD, front);
            dense::forward(front.panel(), &self.factor[front.offset..], local, width);
            own.copy_from_slice(&local[..own.len()]);
            stack.values.extend_from_slice(&local[own.len()..]);
        }
        stack.is_zero.truncate(others);
        stack.is_zero.push(is_zero);
    }

    fn backward_front(
        &self,
        index: usize,
        x: &mut [Complex<R>],
        stack: &mut Vec<Complex<R>>,
        local: &mut Vec<Complex<R>>,
    ) {
        let Self { analysis, width, .. } = *self;
        let front = &analysis.fronts[index];
        let own = &mut x[..front.pivots as usize * width];
        let start = stack.len() - front.boundary() * width;
        local.clear();
        local.extend_from_slice(own);
        local.extend_from_slice(&stack[start..]);
        stack.truncate(start);
        self.fetch(front.offset.saturating_sub(AHEAD), front);
        dense::backward(front.panel(), &self.factor[front.offset..], local, width);
        own.copy_from_slice(&local[..own.len()]);
        for &child in &analysis.children[index] {
            for run in analysis.runs(&analysis.fronts[child as usize]) {
                stack.extend_from_slice(&local[run.to as usize * width..][..run.len as usize * width]);
            }
        }
    }
}
