//! Covers a region with tiles, each of which one shift can search.

use super::arnoldi::Arnoldi;
use super::elements::TieEntry;
use super::krylov::{KrylovGoal, KrylovRecurrence, converge};
use super::lanczos::Lanczos;
use super::operator::MatrixFunction;
use super::region::{Wedge, part_way};
use super::shifted::{COLUMNS, Shifted};
use crate::backends::Factored;
use helmdg_solvers::SolverError;
use num_complex::Complex64;

/// Beyond this many vectors, the small eigenproblem costs more than another factor.
const MOST_VECTORS: usize = 640;
/// The least room that a search can do with.
pub(crate) const LEAST_VECTORS: usize = 160;
/// A tile is planned to have this many vectors for each mode.
const VECTORS_PER_MODE: f64 = 7.0;
const WIDEST_BLOCK: usize = 128;
/// Modes this near to each other may be one that is repeated.
const REPEATED: f64 = 1e-5;
/// A residual above this calls for refined solves, from another shift.
const DOUBTFUL_RESIDUAL: f64 = 1e-8;
/// A tile of this relative radius is not cut again.
const SMALLEST_TILE: f64 = 2e-3;
/// Nor is any, once so many more have failed than have yielded modes.
const MOST_FAILURES: isize = 12;

pub(crate) struct Eigenpair {
    pub omega: Complex64,
    pub vector: Vec<Complex64>,
    pub residual: f64,
}

/// Factorises the sum of the matrix's terms with some factors.
type Factoriser<'a> = dyn Fn(&[Complex64]) -> Result<Box<dyn Factored>, SolverError> + 'a;

/// The search of one matrix function.
pub(crate) struct Tiling<'a> {
    pub matrix: &'a MatrixFunction,
    pub ties: &'a [TieEntry],
    pub factorise: &'a Factoriser<'a>,
    /// About how many modes there are below a frequency.
    pub expected: &'a dyn Fn(f64) -> f64,
    /// Whether the matrix is K − ω²M, and both are real.
    pub is_definite: bool,
    /// The vectors of a block at first. It finds a mode no more often than that.
    pub width: usize,
    /// How many more vectors of unknowns memory can hold.
    pub room: usize,
    pub tally: TileTally,
}

#[derive(Default)]
pub(crate) struct TileTally {
    pub factorisations: usize,
    /// The centres of the tiles in which modes may be missing.
    pub gaps: Vec<Complex64>,
    failures: isize,
}

/// The most vectors that the search for about so many modes holds, the modes included.
pub(crate) fn vectors_for(modes: f64) -> usize {
    ((VECTORS_PER_MODE * modes) as usize).clamp(LEAST_VECTORS, MOST_VECTORS).saturating_add(modes as usize)
}

impl<'a> Tiling<'a> {
    pub fn cover(&mut self, region: Wedge) -> Result<Vec<Eigenpair>, SolverError> {
        let is_smallest = self.radius(region) < SMALLEST_TILE * region.re[1];
        if is_smallest || VECTORS_PER_MODE * self.crowd(region) < self.most_vectors() as f64 {
            let (pairs, is_complete) = self.search(region)?;
            self.tally.failures += if is_complete { -isize::from(!pairs.is_empty()) } else { 1 };
            if is_complete || is_smallest || self.tally.failures > MOST_FAILURES {
                self.tally.gaps.extend((!is_complete).then(|| region.centre()));
                self.room = self.room.saturating_sub(pairs.len());
                return Ok(pairs);
            }
        }
        let ([lower, upper], seam) = region.halves(self.is_definite);
        Ok(seam.join(self.cover(lower)?, self.cover(upper)?, |pair| pair.omega))
    }

    /// Some room is left for the modes that they yield.
    fn most_vectors(&self) -> usize {
        (self.room / 4 * 3).clamp(LEAST_VECTORS / 2, MOST_VECTORS.max(16 * self.width))
    }

    fn radius(&self, region: Wedge) -> f64 {
        if self.is_definite { (region.re[1] - region.re[0]) / 2.0 } else { region.radius() }
    }

    /// The modes to expect on the real axis, in the circle round a tile.
    fn crowd(&self, region: Wedge) -> f64 {
        let centre = region.centre();
        let height = if self.is_definite { 0.0 } else { centre.im };
        let reach = (self.radius(region).powi(2) - height * height).max(0.0).sqrt();
        (self.expected)(centre.re + reach) - (self.expected)((centre.re - reach).max(0.0))
    }

    /// The modes of one tile, and whether they are all.
    fn search(&mut self, region: Wedge) -> Result<(Vec<Eigenpair>, bool), SolverError> {
        let mut shifted = self.shift(region, false)?;
        loop {
            let (pairs, is_complete) = self.iterate(&mut shifted, region)?;
            let repeats = |pair: &Eigenpair| {
                pairs.iter().filter(|other| (other.omega - pair.omega).norm() < REPEATED * pair.omega.norm()).count()
            };
            let may_hide_more = pairs.iter().any(|pair| repeats(pair) >= self.width);
            if !shifted.refines && pairs.iter().any(|pair| pair.residual > DOUBTFUL_RESIDUAL) {
                drop(shifted);
                shifted = self.shift(region, true)?;
            } else if may_hide_more && 2 * self.width <= WIDEST_BLOCK.min(self.most_vectors() / 4) {
                self.width *= 2;
            } else {
                let is_sound = pairs.iter().all(|pair| pair.residual < 100.0 * DOUBTFUL_RESIDUAL);
                return Ok((pairs, is_complete && is_sound && !may_hide_more));
            }
        }
    }

    /// Near the middle of a tile, but off the real axis where it can be, and away from poles.
    fn shift(&mut self, region: Wedge, refines: bool) -> Result<Shifted<'a>, SolverError> {
        let continuation = &self.matrix.continuation;
        let ends = region.re.map(|re| continuation.variable(re.into()).re);
        let candidate = |share: f64| {
            let re = continuation.omega(part_way(ends, share).into()).re;
            let [low, high] = region.heights(re);
            let im = if low < 0.0 && high > 0.0 { 0.3 * (low + high) } else { 0.5 * (low + high) };
            Complex64::new(re, if self.is_definite { 0.0 } else { im })
        };
        let clearance = |omega: &Complex64| {
            continuation.poles.iter().map(|pole| (pole - omega).norm()).fold(0.3 * region.radius(), f64::min)
        };
        let shares = [0.2817, 0.7391, if refines { 0.4483 } else { 0.5719 }];
        let best = shares.map(candidate).into_iter().max_by(|a, b| clearance(a).total_cmp(&clearance(b)));
        let centre = continuation.variable(best.unwrap_or_default());
        let distances = region.outline().map(|omega| (continuation.variable(omega) - centre).norm());
        let radius = distances.into_iter().fold(0.0, f64::max);
        let series = continuation.taylor(centre, radius);
        let factor = (self.factorise)(&series[0])?;
        self.tally.factorisations += 1;
        Ok(Shifted { matrix: self.matrix, centre, radius, series, factor, refines })
    }

    fn iterate(&self, shifted: &mut Shifted<'_>, region: Wedge) -> Result<(Vec<Eigenpair>, bool), SolverError> {
        let continuation = &self.matrix.continuation;
        let Shifted { centre, radius, .. } = *shifted;
        let omega_of = |inverted: Complex64| continuation.omega(centre + radius / inverted);
        let outline = match self.is_definite {
            true => vec![region.re[1].into(), region.re[0].into()],
            false => region.outline().to_vec(),
        };
        let outline = outline.into_iter().filter(|&omega| !continuation.is_near_pole(omega));
        let goal = KrylovGoal {
            outline: outline.map(|omega| radius / (continuation.variable(omega) - centre)).collect(),
            is_wanted: &|inverted| {
                region.contains(omega_of(inverted)) && !continuation.is_near_pole(omega_of(inverted))
            },
            least_vectors: (2.0 * self.crowd(region)) as usize + 4 * self.width,
            most_vectors: self.most_vectors(),
        };
        let mut recurrence: Box<dyn KrylovRecurrence> = match self.is_definite {
            true => Box::new(Lanczos::new(shifted, self.width, goal.most_vectors)?),
            false => Box::new(Arnoldi::new(shifted, self.width, goal.most_vectors)?),
        };
        if recurrence.len() == 0 {
            return Ok((Vec::new(), true));
        }
        let ritz = converge(recurrence.as_mut(), &goal)?;
        let mut pairs = Vec::new();
        // Each batch makes the blocks anew, so it is as wide as memory allows.
        let spare = self.room.saturating_sub(recurrence.len() + ritz.values.len()) / (self.matrix.terms.len() + 3);
        for values in ritz.values.chunks(spare.clamp(2 * COLUMNS, 8 * COLUMNS)) {
            let vectors = recurrence.vectors(ritz.coordinates.subcols(pairs.len(), values.len()));
            let with_factors = |at: usize| (vectors.col_as_slice(at), continuation.factors(omega_of(values[at])));
            let inputs: Vec<_> = (0..values.len()).map(with_factors).collect();
            let mut products = self.matrix.combine(&self.matrix.terms, &inputs, &|_| true);
            for (at, (vector, _)) in inputs.into_iter().enumerate() {
                let residual = MatrixFunction::residual(products.col_as_slice_mut(at), vector, self.ties);
                pairs.push(Eigenpair { omega: omega_of(values[at]), vector: vector.to_vec(), residual });
            }
        }
        Ok((pairs, ritz.is_complete))
    }
}
