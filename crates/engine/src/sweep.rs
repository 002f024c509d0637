//! Many frequencies for the price of a few, as the crate's users see them.

use crate::drivers::sweep::{Companion, Interpolator, Schedule};
use crate::drivers::tolerance::FixedSetting;
use crate::error::Error;
use crate::prepared::Prepared;
use crate::solver::Solver;
use crate::statistics::Statistics;
use helmdg_ldg_forms::Discretisation;
use std::collections::VecDeque;
use std::fmt;
use std::mem::take;

/// Interpolates the solutions of many frequencies from the factors of a few.
///
/// It yields each frequency with its index in the list that was given, as [`Solver::prepare`] would. The
/// [`solutions`](Prepared::solutions) of those that met the tolerance are ready, and have an
/// [`interpolation_error`](crate::Solution::interpolation_error). The others are solved in full.
///
/// With a [`Solver::tolerance`], a band shares the mesh and degrees of its highest frequency. Each frequency still has its
/// own estimate of the error, and gets a search of its own if that is too large.
///
/// Frequencies come band by band, in rising order but for those of a band that missed the tolerance, which come after it.
/// Most of the work is done at the first frequency of each band, whose [`Statistics`] report it.
///
/// ```
/// use helmdg_engine::forms::{Method, Problem, Source, mesh::Mesh};
/// use helmdg_engine::{Solver, Sweep};
///
/// let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [4, 4])?).source(Source::point([0.2, 0.4], 1.0));
/// let omegas: Vec<f64> = (0..100).map(|step| 5.0 + 0.05 * f64::from(step)).collect();
/// let mut factorisations = 0;
/// for (index, prepared) in Sweep::new(Solver::new(&problem, &Method::ldg2(4)), &omegas, 1e-4)? {
///     let solution = prepared?.solve()?;
///     println!("{}: {}", omegas[index], solution.at([0.8, 0.7])?);
///     factorisations += solution.statistics().factorisations;
/// }
/// assert!(factorisations < 10);
/// # Ok::<(), helmdg_engine::Error>(())
/// ```
#[must_use]
pub struct Sweep<const D: usize> {
    solver: Solver<D>,
    tolerance: f64,
    /// In rising order, with the index that each was given at.
    omegas: Vec<f64>,
    indices: Vec<usize>,
    /// The first of those that has had no turn.
    next: usize,
    schedule: Schedule,
    band: Option<PresentBand<D>>,
    /// Those that are to be solved in full, once no band takes memory.
    in_full: VecDeque<usize>,
    /// The work that no solution has reported yet.
    spent: Statistics,
}

struct PresentBand<const D: usize> {
    first: usize,
    count: usize,
    interpolator: Interpolator<D>,
    /// With the solver's own tolerance.
    companion: Option<Companion<D>>,
}

impl<const D: usize> Sweep<D> {
    /// For a relative L2 difference below `tolerance` from the solve of each of these angular frequencies. Nothing is
    /// computed yet.
    ///
    /// # Errors
    /// If the tolerance is not between 0 and 1.
    pub fn new(solver: Solver<D>, omegas: &[f64], tolerance: f64) -> Result<Self, Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::Tolerance(tolerance));
        }
        let mut indices: Vec<usize> = (0..omegas.len()).collect();
        indices.sort_by(|&a, &b| omegas[a].total_cmp(&omegas[b]));
        Ok(Self {
            schedule: Schedule::new(solver.tolerance.is_some()),
            solver,
            tolerance,
            omegas: indices.iter().map(|&index| omegas[index]).collect(),
            indices,
            next: 0,
            band: None,
            in_full: VecDeque::new(),
            spent: Statistics::default(),
        })
    }

    /// The place of the next frequency among the rising ones, and its plan.
    fn advance(&mut self) -> Option<(usize, Result<Prepared<D>, Error>)> {
        loop {
            self.band.take_if(|band| band.first + band.count == self.next);
            if self.band.is_none() {
                if let Some(at) = self.in_full.pop_front() {
                    return Some((at, self.solver.prepare(self.omegas[at])));
                }
                self.omegas.get(self.next)?;
                self.band = self.next_band();
            }
            let at = self.next;
            self.next += 1;
            // A solve in full explains an error too.
            match self.band.as_mut().and_then(|band| band.prepare(at).ok().flatten()) {
                Some(prepared) => return Some((at, Ok(prepared))),
                None => self.in_full.push_back(at),
            }
        }
    }

    /// None if the next frequency is to be solved in full.
    fn next_band(&mut self) -> Option<PresentBand<D>> {
        let scheme = self.solver.planner.scheme().ok()?;
        let layout = |omega| Discretisation::new(scheme.clone(), omega).ok().map(|it| Vec::from_iter(it.group_sizes()));
        let mut first = None;
        loop {
            let rest = &self.omegas[self.next..];
            let suits = |&omega: &f64| layout(omega) == *first.get_or_insert_with(|| layout(rest[0]));
            let count = self.schedule.band(rest, suits)?;
            match PresentBand::new(&mut self.solver, self.next, &rest[..count], self.tolerance, &mut self.spent) {
                Some(band) => {
                    self.schedule.succeeded(band.interpolator.was_easy());
                    return Some(band);
                }
                None => self.schedule.failed(count),
            }
        }
    }
}

impl<const D: usize> PresentBand<D> {
    fn new(
        solver: &mut Solver<D>,
        first: usize,
        omegas: &[f64],
        tolerance: f64,
        spent: &mut Statistics,
    ) -> Option<Self> {
        let (count, sets) = (omegas.len(), solver.source_sets());
        if solver.tolerance.is_none() {
            let interpolator = Interpolator::new(solver.planner.twin(), sets, omegas, tolerance, spent)?;
            return Some(Self { first, count, interpolator, companion: None });
        }
        let (search, system) = solver.prepare(omegas[count - 1]).ok()?.into_search()?;
        let (interpolator, companion) =
            Companion::new(FixedSetting::new(search, system, spent)?, sets, omegas, tolerance, spent)?;
        Some(Self { first, count, interpolator, companion: Some(companion) })
    }

    fn prepare(&mut self, at: usize) -> Result<Option<Prepared<D>>, Error> {
        let place = at - self.first;
        let interpolated = match (self.interpolator.at(place)?, &mut self.companion) {
            (Some(interpolated), Some(companion)) => companion.judge(place, interpolated)?,
            (interpolated, _) => interpolated,
        };
        Ok(interpolated.map(|(system, solutions)| Prepared::interpolated(system, solutions)))
    }
}

impl<const D: usize> Iterator for Sweep<D> {
    type Item = (usize, Result<Prepared<D>, Error>);

    fn next(&mut self) -> Option<Self::Item> {
        let (at, prepared) = self.advance()?;
        Some((self.indices[at], prepared.map(|prepared| prepared.after(take(&mut self.spent)))))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.indices.len() - self.next + self.in_full.len();
        (left, Some(left))
    }
}

impl<const D: usize> std::iter::FusedIterator for Sweep<D> {}

impl<const D: usize> fmt::Debug for Sweep<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Sweep").field("solver", &self.solver).field("tolerance", &self.tolerance))
            .field("left", &self.size_hint().0)
            .finish_non_exhaustive()
    }
}
