//! Grows the basis. Each factor is made where the error is largest, and is applied to the residuals of all points.
//!
//! Each factor also gives a true solution, which the model and its estimate are held to. The last one does nothing else.

use super::answer::ReducedAnswer;
use super::family::MatrixFamily;
use super::full::{FullSystem, InnerProduct};
use super::interpolant::Interpolant;
use super::judge::Judge;
use super::loads::LoadFamily;
use super::model::{GAUGES, ReducedModel};
use super::products::combinations;
use faer::Mat;
use num_complex::Complex64;
use std::iter::once;
use std::mem::take;

/// Only so many points are looked at until they are all good.
const FIRST_POINTS: usize = 32;
/// The points whose residuals compete for one application of a factor.
const CANDIDATES: usize = 16;
/// The search ends after so many factors that have neither halved the largest error nor settled a point.
const PATIENCE: usize = 6;

/// How far an interpolation may go.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// The relative error that is allowed.
    pub tolerance: f64,
    /// How many blocks of vectors are drawn from each factor.
    pub blocks_per_factor: usize,
    /// The size of the basis at which it stops.
    pub most_vectors: usize,
    /// The bytes that it may take, beside the families and the factor.
    pub memory: usize,
}

/// Interpolates the solutions at points that have these `offsets` from the `centre`, as [`InnerProduct::Inertia`] says.
/// None if few points can be trusted.
pub fn interpolate(
    (family, loads): (MatrixFamily, LoadFamily),
    (offsets, centre): (&[f64], usize),
    effort: Effort,
    full: &mut dyn FullSystem,
) -> Option<Interpolant> {
    let most_vectors =
        (2 * GAUGES..=effort.most_vectors).rev().find(|&size| working_bytes(&family, &loads, size) <= effort.memory)?;
    full.factorise(centre)?;
    // A single precision that will not do is found out here.
    let first = full.solve(0)?;
    let model = ReducedModel::new(family, loads, full)?;
    let judge = Judge::new(effort.tolerance, offsets);
    let effort = Effort { most_vectors, ..effort };
    let mut greedy = Greedy { model, offsets, judge, effort, factorised: vec![centre], full };
    greedy.start(centre, first)?;
    greedy.run()
}

/// The bytes that a basis of this `size` takes while it grows.
fn working_bytes(family: &MatrixFamily, loads: &LoadFamily, size: usize) -> usize {
    let size = size + GAUGES;
    let vectors = size + size / 8 + 12 * GAUGES;
    let matrices = 2 * family.term_count() + 4 + 6 * rayon::current_num_threads();
    let answers = 2 * size * loads.point_count() * (loads.column_count() + 1);
    size_of::<Complex64>() * (vectors * loads.unknown_count() + matrices * size * size + answers)
}

struct Greedy<'a> {
    model: ReducedModel,
    offsets: &'a [f64],
    judge: Judge,
    effort: Effort,
    /// The points that have had a factor.
    factorised: Vec<usize>,
    full: &'a mut dyn FullSystem,
}

impl Greedy<'_> {
    fn start(&mut self, centre: usize, solution: Vec<Complex64>) -> Option<()> {
        let noise = self.model.residuals(&[(centre, self.model.loads.column_count())], Mat::new().as_ref());
        let response = self.full.precondition(noise, false)?;
        let both = solution.into_iter().zip(response).flat_map(<[_; 2]>::from).collect();
        self.model.extend(both, self.full).then_some(())?;
        self.enrich(&Vec::from_iter(0..self.offsets.len()), Vec::new())
    }

    fn run(mut self) -> Option<Interpolant> {
        let all: Vec<usize> = (0..self.offsets.len()).collect();
        let mut points = evenly(&all, FIRST_POINTS);
        // A good answer stays good as the basis grows.
        let mut answers: Vec<ReducedAnswer> = Vec::new();
        let mut progress = BestSoFar::default();
        loop {
            answers.retain(|answer| self.judge.is_good(answer));
            let is_answered = |point: &usize| answers.binary_search_by_key(point, |answer| answer.point).is_ok();
            let unanswered: Vec<usize> = points.iter().copied().filter(|point| !is_answered(point)).collect();
            answers.extend(ReducedAnswer::at(&self.model, self.offsets, &unanswered));
            answers.sort_by_key(|answer| answer.point);

            let open = || answers.iter().filter(|answer| self.judge.is_open(answer));
            let largest = open().map(|answer| self.judge.excess(answer)).fold(0.0, f64::max);
            let is_stalled = progress.is_stalled(largest, open().count());
            // No error falls until the basis has most of the modes, and then they take about half as many vectors again.
            let is_hopeless =
                largest * self.effort.tolerance > 1.0 && 5 * self.model.basis.width() > 3 * self.effort.most_vectors;
            let is_spent = is_stalled || is_hopeless || self.is_full() || self.factorised.len() > 3 + all.len() / 4;
            let is_last = is_spent || open().next().is_none();
            if is_last && points.len() < all.len() {
                answers.iter().filter(|answer| self.judge.is_good(answer)).nth(points.len() / 2)?;
                points.clone_from(&all);
                progress = BestSoFar::default();
                continue;
            }
            let solution = self.check(self.worst(&answers, if is_last { Judge::is_good } else { Judge::is_open })?)?;
            let open: Vec<usize> = answers.iter().filter(|it| self.judge.is_open(it)).map(|it| it.point).collect();
            if is_last && (open.is_empty() || is_spent) {
                let peak_bytes = working_bytes(&self.model.family, &self.model.loads, self.model.basis.width());
                let points = answers.into_iter().map(|answer| self.judge.accept(answer)).collect();
                return Some(Interpolant { points, peak_bytes, basis: self.model.basis });
            }
            self.enrich(&open, solution)?;
        }
    }

    /// Among the answers that are `eligible`, and if possible at a point that has had no factor.
    fn worst<'a>(
        &self,
        answers: &'a [ReducedAnswer],
        eligible: fn(&Judge, &ReducedAnswer) -> bool,
    ) -> Option<&'a ReducedAnswer> {
        let is_fresh = |answer: &ReducedAnswer| !self.factorised.contains(&answer.point);
        let by_excess = |a: &ReducedAnswer, b: &ReducedAnswer| self.judge.excess(a).total_cmp(&self.judge.excess(b));
        answers
            .iter()
            .filter(|it| eligible(&self.judge, it))
            .max_by(|a, b| is_fresh(a).cmp(&is_fresh(b)).then(by_excess(a, b)))
    }

    /// Factorises at the point of an `answer`, and holds its worst column to the true solution, which is returned.
    fn check(&mut self, answer: &ReducedAnswer) -> Option<Vec<Complex64>> {
        let bounds = &answer.bounds;
        let column = (0..bounds.len()).max_by(|&a, &b| bounds[a].of_basis.total_cmp(&bounds[b].of_basis))?;
        self.factorised.push(answer.point);
        self.full.factorise(answer.point)?;
        let solution = self.full.solve(column)?;
        let unit = solution.iter().map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max);
        let norm = |x: Vec<Complex64>| {
            let weighted = self.full.mass_times(InnerProduct::Norm, &x);
            x.iter().zip(weighted).map(|(x, weighted)| (x.conj() * weighted).re).sum::<f64>().abs().sqrt()
        };
        let vectors = self.model.basis.vectors().subcols(0, answer.coefficients.nrows());
        let interpolated = combinations(vectors, answer.coefficients.subcols(column, 1));
        let difference = norm(solution.iter().zip(interpolated).map(|(own, other)| (own - other) / unit).collect());
        let error = difference / norm(solution.iter().map(|value| value / unit).collect()).max(f64::MIN_POSITIVE);
        let estimate = bounds[column].of_basis + bounds[column].of_family;
        self.judge.calibrate(error, estimate).map(|()| solution)
    }

    /// Applies the present factor to the residuals of some of the `open` points, block by block. The first block has room
    /// for a true `solution` too.
    fn enrich(&mut self, open: &[usize], mut solution: Vec<Complex64>) -> Option<()> {
        let mut candidates = evenly(open, CANDIDATES);
        // Between few open points there may be others that are not looked at yet.
        if candidates.len() < CANDIDATES {
            let last = self.offsets.len() - 1;
            let gap = last.div_ceil(FIRST_POINTS);
            let near = (0..=last).filter(|point| open.iter().any(|other| other.abs_diff(*point) <= gap / 2));
            candidates.extend(evenly(&Vec::from_iter(near), CANDIDATES - candidates.len()));
        }
        for _ in 0..self.effort.blocks_per_factor {
            let answers = ReducedAnswer::at(&self.model, self.offsets, &candidates);
            let chosen = self.judge.independent_residuals(&answers);
            if chosen.is_empty() || self.is_full() || !answers.iter().any(|answer| self.judge.is_open(answer)) {
                break;
            }
            let pairs: Vec<(usize, usize)> = chosen.iter().map(|&(answer, column)| (answer.point, column)).collect();
            let coefficient = |row: usize, place: usize| chosen[place].0.coefficients[(row, chosen[place].1)];
            let coefficients = Mat::from_fn(self.model.basis.width(), chosen.len(), coefficient);
            let mut block = self.full.precondition(self.model.residuals(&pairs, coefficients.as_ref()), false)?;
            if !solution.is_empty() {
                let rows = block.chunks_exact(pairs.len()).zip(take(&mut solution));
                block = rows.flat_map(|(row, value)| once(value).chain(row.iter().copied())).collect();
            }
            if !self.model.extend(block, self.full) {
                break;
            }
        }
        Some(())
    }

    fn is_full(&self) -> bool {
        self.model.basis.width() >= self.effort.most_vectors
    }
}

/// The least that the largest excess and the number of open points have been.
#[derive(Default)]
struct BestSoFar {
    best: Option<(f64, usize)>,
    idle_rounds: usize,
}

impl BestSoFar {
    fn is_stalled(&mut self, largest: f64, open: usize) -> bool {
        let (least, fewest) = self.best.unwrap_or((f64::INFINITY, usize::MAX));
        let has_gained = largest < least / 2.0 || open < fewest;
        self.idle_rounds = if has_gained { 0 } else { self.idle_rounds + 1 };
        self.best = Some((least.min(largest), fewest.min(open)));
        self.idle_rounds > PATIENCE
    }
}

/// At most `count` of some points, with the first and the last.
fn evenly(points: &[usize], count: usize) -> Vec<usize> {
    let count = count.min(points.len());
    (0..count).map(|index| points[index * (points.len() - 1) / (count - 1).max(1)]).collect()
}
