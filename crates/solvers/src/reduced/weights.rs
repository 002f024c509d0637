//! Writes each of many sketches as a sum of a few of them, by Gram–Schmidt with pivoting.

use super::products::{deflate, length};
use num_complex::Complex64;
use rayon::prelude::*;

/// This share of a sketch is its rounding.
const ROUNDING: f64 = 1e-13;
/// An adjoint is a term only if this share of it is new.
const NEW_SHARE: f64 = 1e-7;

/// How the matrices of some points add up to those of all.
pub struct MemberWeights {
    /// The points that the others are made of.
    pub members: Vec<usize>,
    /// Each member is a term. For each, whether the next term is its adjoint, which is projected at no cost.
    pub(super) has_adjoint: Vec<bool>,
    /// For each point, a weight for each term.
    pub(super) weights: Vec<Vec<Complex64>>,
    /// For each point, the length of what the sum lacks.
    pub(super) misfits: Vec<f64>,
}

/// The QR factors of the terms' sketches.
#[derive(Default)]
struct TermFactors {
    units: Vec<Vec<Complex64>>,
    /// Column by column.
    triangle: Vec<Vec<Complex64>>,
}

impl MemberWeights {
    /// Fits the sketch of each point to within the `goal`. None if that takes more than the `most` members. With
    /// `adjoints`, the conjugate of a sketch must be that of the adjoint matrix.
    pub fn fit(sketches: &[Vec<Complex64>], adjoints: bool, goal: f64, most: usize) -> Option<Self> {
        let sizes: Vec<f64> = sketches.iter().map(|sketch| length(sketch)).collect();
        sizes.iter().all(|size| size.is_normal()).then_some(())?;
        let mut rests = sketches.to_vec();
        let mut overlaps = vec![Vec::new(); sketches.len()];
        let mut terms = TermFactors::default();
        let (mut members, mut has_adjoint) = (Vec::new(), Vec::new());
        loop {
            let misfit = |(rest, size): (&Vec<_>, &f64)| (length(rest) - ROUNDING * size).max(0.0);
            let misfits: Vec<f64> = rests.iter().zip(&sizes).map(misfit).collect();
            let worst = (0..misfits.len()).max_by(|&a, &b| misfits[a].total_cmp(&misfits[b]))?;
            if misfits[worst] <= goal && !members.is_empty() {
                let weights = overlaps.into_iter().map(|own| terms.back_substitute(own)).collect();
                return Some(Self { members, has_adjoint, weights, misfits });
            }
            let known = terms.units.len();
            (members.len() < most && terms.add(sketches[worst].clone(), 0.0)).then_some(())?;
            members.push(worst);
            has_adjoint.push(adjoints && terms.add(sketches[worst].iter().map(Complex64::conj).collect(), NEW_SHARE));
            for unit in &terms.units[known..] {
                rests.par_iter_mut().zip(&mut overlaps).for_each(|(rest, own)| own.push(deflate(rest, unit)));
            }
        }
    }
}

impl TermFactors {
    /// Unless no more than the share `least` of the sketch is new.
    fn add(&mut self, mut sketch: Vec<Complex64>, least: f64) -> bool {
        let whole = length(&sketch);
        let mut column = vec![Complex64::ZERO; self.units.len()];
        // The second round mends what cancellation did to the first.
        for _ in 0..2 {
            column.iter_mut().zip(&self.units).for_each(|(overlap, unit)| *overlap += deflate(&mut sketch, unit));
        }
        let rest = length(&sketch);
        if rest > least * whole {
            column.push(rest.into());
            self.triangle.push(column);
            self.units.push(sketch.iter().map(|value| value / rest).collect());
        }
        rest > least * whole
    }

    /// From a sketch's overlaps with the unit vectors to its weights.
    fn back_substitute(&self, mut weights: Vec<Complex64>) -> Vec<Complex64> {
        for (index, column) in self.triangle.iter().enumerate().rev() {
            let weight = weights[index] / column[index];
            weights[index] = weight;
            weights[..index].iter_mut().zip(column).for_each(|(rest, overlap)| *rest -= weight * overlap);
        }
        weights
    }
}
