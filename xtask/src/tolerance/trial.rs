//! One search for a tolerance, held against the known solution.

use super::outcome::Outcome;
use super::problems::Known;
use anyhow::Result;
use cpu_time::ProcessTime;
use helmdg::{Complex64, Family, Method, Solver};

/// A problem, and where the tolerance must hold besides the field as a whole.
pub struct Trial<const D: usize> {
    pub known: Known<D>,
    pub probes: Vec<[f64; D]>,
    /// Directions, each with the true far field.
    pub far_field: Vec<([f64; D], Complex64)>,
    /// Whether the rough error of a single solve is judged too.
    is_smooth: bool,
}

impl<const D: usize> Trial<D> {
    pub fn new(known: Known<D>) -> Self {
        Self { known, probes: Vec::new(), far_field: Vec::new(), is_smooth: false }
    }

    pub fn smooth(known: Known<D>) -> Self {
        Self { is_smooth: true, ..Self::new(known) }
    }

    pub fn with_probes(mut self, probes: Vec<[f64; D]>) -> Self {
        self.probes = probes;
        self
    }

    pub fn attempt(&self, family: Family, memory: usize) -> Result<Outcome> {
        let Known { problem, k, tolerance, truth } = &self.known;
        let (directions, true_far_field): (Vec<_>, Vec<_>) = self.far_field.iter().copied().unzip();
        let in_space = |points: &[[f64; D]]| -> Vec<[f64; 3]> {
            points.iter().map(|point| std::array::from_fn(|i| point.get(i).copied().unwrap_or_default())).collect()
        };
        let solver = Solver::new(problem, &Method::new(family, 1)).memory_limit(memory).tolerance(*tolerance);
        let mut solver = solver.control_probes(&in_space(&self.probes)).control_far_field(&in_space(&directions));
        let start = ProcessTime::try_now()?;
        let solution = solver.prepare(*k)?.solve()?;
        let seconds = start.try_elapsed()?.as_secs_f64();
        let start = ProcessTime::try_now()?;
        helmdg::solve(solution.problem(), *k, solution.method())?;
        let cost = seconds / start.try_elapsed()?.as_secs_f64();

        let error = self.known.error(&solution);
        let at_probes = self.probes.iter().map(|&at| Ok((solution.at(at)?, truth(at)))).collect::<Result<Vec<_>>>()?;
        let probe_error = worst_error(at_probes);
        let far_field = if directions.is_empty() { Vec::new() } else { solution.far_field(&directions)? };
        let far_field_error = worst_error(far_field.into_iter().zip(true_far_field).collect());
        let degree = solution.method().degree();
        let rough_over_error = || -> Result<f64> {
            let on_final_mesh = problem.clone().with_mesh(solution.mesh().clone());
            let coarser = helmdg::solve(&on_final_mesh, *k, &Method::new(family, degree.saturating_sub(2).max(1)))?;
            Ok(coarser.rough_error() / self.known.error_in_cells_of(&solution, &coarser))
        };
        let is_below = [Some(error), probe_error, far_field_error].iter().flatten().all(|error| error < tolerance);
        Ok(Outcome {
            is_met: is_below && solution.shortfall().is_none(),
            degree,
            cells: solution.mesh().cell_count(),
            unknowns: solution.unknowns(),
            error,
            estimate: solution.estimated_error().unwrap_or(f64::NAN),
            probe_error,
            far_field_error,
            seconds,
            cost,
            rough_over_error: self.is_smooth.then(rough_over_error).transpose()?,
            complaint: solution.shortfall().map(ToString::to_string),
        })
    }
}

/// Of pairs of a computed value and the true one: the largest error over the largest true value.
pub fn worst_error(pairs: Vec<(Complex64, Complex64)>) -> Option<f64> {
    let largest = pairs.iter().map(|(_, truth)| truth.norm()).max_by(f64::total_cmp)?;
    pairs.iter().map(|(value, truth)| (value - truth).norm() / largest).max_by(f64::total_cmp)
}
