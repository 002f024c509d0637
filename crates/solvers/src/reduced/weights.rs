//! Writes each of many sketches as a sum of a few of them, by Gram–Schmidt with pivoting.

use super::products::{deflate, length};
use num_complex::Complex64;
use rayon::prelude::*;

/// This share of a sketch is its rounding.
const ROUNDING: f64 = 1e-13;

/// How the matrices of some points add up to those of all.
pub struct MemberWeights {
    /// The points that the others are made of.
    pub members: Vec<usize>,
    /// For each point, a weight for each member.
    pub(super) weights: Vec<Vec<Complex64>>,
    /// For each point, the length of what the sum lacks.
    pub(super) misfits: Vec<f64>,
}

impl MemberWeights {
    /// Fits the sketch of each point to within the `goal`. None if that takes more than the `most` members.
    pub fn fit(mut sketches: Vec<Vec<Complex64>>, goal: f64, most: usize) -> Option<Self> {
        let sizes: Vec<f64> = sketches.iter().map(|sketch| length(sketch)).collect();
        if !sizes.iter().all(|size| size.is_normal()) {
            return None;
        }
        let mut members = Vec::new();
        let mut units: Vec<Vec<Complex64>> = Vec::new();
        let mut overlaps = vec![Vec::new(); sketches.len()];
        loop {
            let misfit = |(rest, size): (&Vec<_>, &f64)| (length(rest) - ROUNDING * size).max(0.0);
            let misfits: Vec<f64> = sketches.iter().zip(&sizes).map(misfit).collect();
            let worst = (0..misfits.len()).max_by(|&a, &b| misfits[a].total_cmp(&misfits[b]))?;
            if misfits[worst] <= goal && !members.is_empty() {
                let weights = overlaps.iter().map(|own| back_substitute(&overlaps, &members, own)).collect();
                return Some(Self { members, weights, misfits });
            }
            if members.len() == most {
                return None;
            }
            let mut unit = sketches[worst].clone();
            units.iter().for_each(|earlier| _ = deflate(&mut unit, earlier));
            let size = length(&unit);
            unit.iter_mut().for_each(|value| *value /= size);
            sketches.par_iter_mut().zip(&mut overlaps).for_each(|(rest, own)| own.push(deflate(rest, &unit)));
            members.push(worst);
            units.push(unit);
        }
    }
}

/// The members' overlaps with the unit vectors are triangular.
fn back_substitute(overlaps: &[Vec<Complex64>], members: &[usize], own: &[Complex64]) -> Vec<Complex64> {
    let mut weights = own.to_vec();
    for (index, &member) in members.iter().enumerate().rev() {
        let weight = weights[index] / overlaps[member][index];
        weights[index] = weight;
        weights[..index].iter_mut().zip(&overlaps[member]).for_each(|(rest, overlap)| *rest -= weight * overlap);
    }
    weights
}
