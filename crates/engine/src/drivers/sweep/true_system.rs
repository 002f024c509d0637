//! The equations of a channel, for the interpolation to factorise and to check itself against.

use super::channel::Channel;
use super::units::SharedUnits;
use crate::backends::Factored;
use crate::single::System;
use crate::statistics::Statistics;
use helmdg_ldg_forms::{CellBlocks, Discretisation, MassMatrix};
use helmdg_solvers::reduced::{FullSystem, GroupFactors, InnerProduct, scattered};
use num_complex::Complex64;
use std::sync::Arc;
use std::time::Instant;

pub(super) struct TrueSystem<'a, const D: usize> {
    pub channel: &'a Channel<D>,
    pub units: &'a SharedUnits,
    /// Its plan of a factor serves the whole band.
    pub planned: &'a System<D>,
    /// The equations whose mass matrices serve the whole band, with their factors.
    pub centre: (&'a Discretisation<D>, GroupFactors),
    pub present: Option<PresentFactor<D>>,
    pub spent: &'a mut Statistics,
}

pub(super) struct PresentFactor<const D: usize> {
    equations: Arc<Discretisation<D>>,
    ties: Vec<Complex64>,
    factors: GroupFactors,
    factor: Box<dyn Factored>,
}

impl<const D: usize> TrueSystem<'_, D> {
    fn mass(&self, product: InnerProduct) -> MassMatrix<'_, D> {
        match product {
            InnerProduct::Norm => MassMatrix::plain(self.centre.0),
            InnerProduct::Inertia => MassMatrix::of_inertia(self.centre.0),
        }
    }

    /// A load of the centre, as the shared unknowns are tested by it.
    fn shared_load(&self, load: Vec<Complex64>) -> Vec<Complex64> {
        self.units.scale(load, self.centre.1.right.iter().map(Complex64::conj))
    }
}

impl<const D: usize> FullSystem for TrueSystem<'_, D> {
    fn factorise(&mut self, point: usize) -> Option<()> {
        self.present = None;
        let plan = &self.planned.factor_plan;
        let (equations, ties) = self.channel.equations(point)?;
        let blocks = CellBlocks::new(equations.clone(), |cell| plan.owns(cell)).ok()?;
        let start = Instant::now();
        self.spent.factorisations += 1;
        self.spent.flops += plan.flops(&self.planned.analysis);
        let mut factor = plan.factorise(blocks).ok()?;
        factor.set_ties(&ties).ok()?;
        self.spent.factorisation += start.elapsed().as_secs_f64();
        self.present = Some(PresentFactor { factors: self.units.factors(&equations, &ties), equations, ties, factor });
        Some(())
    }

    fn solve(&mut self, column: usize) -> Option<Vec<Complex64>> {
        let PresentFactor { equations, factors, factor, .. } = self.present.as_mut()?;
        let solved = factor.solve(&self.channel.load(equations, column)?, 1).ok()?;
        Some(self.units.scale(solved.x, factors.right.iter().map(Complex64::inv)))
    }

    fn precondition(&mut self, rhs: Vec<Complex64>, is_transposed: bool) -> Option<Vec<Complex64>> {
        let PresentFactor { equations, ties, factors: GroupFactors { left, right }, factor } = self.present.as_mut()?;
        let [before, after] = if is_transposed { [right, left] } else { [left, right] };
        // The matrix with the opposite phases is the transpose.
        factor
            .set_ties(&ties.iter().map(|&tie| if is_transposed { tie.inv() } else { tie }).collect::<Vec<_>>())
            .ok()?;
        let rhs = self.units.scale(rhs, before.iter().map(Complex64::inv));
        let solved = factor.precondition(&rhs, rhs.len() / equations.face_form_size()).ok()?;
        Some(self.units.scale(solved, after.iter().map(Complex64::inv)))
    }

    fn mass_times(&self, product: InnerProduct, x: &[Complex64]) -> Vec<Complex64> {
        self.shared_load(self.mass(product).times(&self.units.scale(x.to_vec(), self.centre.1.right.iter().copied())))
    }

    fn noise(&self, product: InnerProduct, width: usize) -> Vec<Complex64> {
        self.shared_load(self.mass(product).noise(width, &|index| scattered(2 * index + product as u64)))
    }
}
