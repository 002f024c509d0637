//! Looks at every frequency of a channel, to write its matrices and its loads as sums of a few.
//!
//! The sketch of a kind of cell has the blocks of a few cells, and digests of the coefficients of all. So a table's kink or
//! a sharp resonance of a material is seen wherever it is.

use super::channel::Channel;
use super::units::SharedUnits;
use crate::backends::CellElements;
use helmdg_ldg_forms::{CellBlocks, Discretisation, Variation};
use helmdg_solvers::Pattern;
use helmdg_solvers::reduced::{FamilyMember, LoadFamily, MatrixFamily, MemberWeights, SparseLoad, scattered};
use num_complex::Complex64;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The cells of a kind whose blocks are made at every frequency, among all and among the peculiar ones.
const SAMPLES: usize = 2;
const PECULIAR_SAMPLES: usize = 8;
/// The digests of a kind's cells are added up in so many sums.
const BINS: usize = 8;
/// A band whose matrices need more is split.
const MOST_MEMBERS: usize = 48;
/// What a matrix may lack, over the tolerance. Its inverse amplifies that.
const MISFIT: f64 = 1e-4;

pub(super) struct FamilySurvey<'a, const D: usize> {
    pub channel: &'a Channel<D>,
    pub units: &'a SharedUnits,
    pub pattern: &'a Pattern,
    pub tolerance: f64,
}

struct SampledKind {
    cells: Vec<usize>,
    samples: BTreeSet<usize>,
    /// Whether its blocks are real symmetric matrices times the coefficients. Their adjoints are then of the same sort.
    has_adjoints: bool,
}

impl<const D: usize> FamilySurvey<'_, D> {
    /// The families, and the bytes that they hold. None if that would be more than `memory`, or a frequency has other
    /// unknowns than the `centre`, or is refused.
    pub fn run(&self, centre: &Discretisation<D>, memory: usize) -> Option<((MatrixFamily, LoadFamily), usize)> {
        let kinds: Vec<SampledKind> =
            Variation(centre).kinds().into_iter().map(|it| SampledKind::new(centre, it)).collect();
        let mut sketches = vec![Vec::new(); kinds.len()];
        let mut loads = LoadFamily::new(centre.face_form_size());
        let own_bytes = centre.memory(|_| false) - centre.shared_memory() + 48 * centre.group_sizes().count();
        // Each of the frequencies that are looked at together may have full loads.
        let point_bytes = own_bytes + 24 * centre.face_form_size() * (self.channel.columns.len() + 1);
        let together = (memory / 2 / point_bytes).min(4 * rayon::current_num_threads());
        let points: Vec<usize> = (0..self.channel.omegas.len()).collect();
        for points in points.chunks(Some(together).filter(|&count| count > 0)?) {
            for seen in points.par_iter().map(|&point| self.look_at(point, &kinds)).collect::<Vec<_>>() {
                let (own_sketches, own_loads) = seen?;
                sketches.iter_mut().zip(own_sketches).for_each(|(all, own)| all.push(own));
                loads.push(&own_loads);
            }
            let sketch_bytes: usize = sketches.iter().map(|all| all.len() * size_of_val(&all[0][..])).sum();
            (loads.bytes() + 2 * sketch_bytes < memory / 2).then_some(())?;
        }
        let goal = MISFIT * self.tolerance;
        let fit = |(sketches, kind): (_, &SampledKind)| {
            MemberWeights::fit(&with_even_digests::<D>(sketches), kind.has_adjoints, goal, MOST_MEMBERS)
        };
        let weights: Vec<MemberWeights> = sketches.into_iter().zip(&kinds).map(fit).collect::<Option<_>>()?;

        let mut wanted: BTreeMap<usize, Vec<bool>> = BTreeMap::new();
        for (kind, &point) in
            kinds.iter().zip(&weights).flat_map(|(kind, it)| it.members.iter().map(move |at| (kind, at)))
        {
            let cells =
                wanted.entry(point).or_insert_with(|| vec![false; centre.scheme().problem().mesh().cell_count()]);
            kind.cells.iter().for_each(|&cell| cells[cell] = true);
        }
        let member_bytes = |cells: &Vec<bool>| own_bytes + centre.memory(|cell| cells[cell]) - centre.memory(|_| false);
        let bytes = loads.bytes() + wanted.values().map(member_bytes).sum::<usize>();
        (bytes < memory).then_some(())?;
        let member = |(point, cells): (usize, Vec<bool>)| Some((point, Arc::new(self.member(point, &cells)?)));
        let members: BTreeMap<usize, Arc<FamilyMember>> = wanted.into_iter().map(member).collect::<Option<_>>()?;
        let mut family = MatrixFamily::default();
        for (kind, weights) in kinds.into_iter().zip(weights) {
            let members = weights.members.iter().map(|point| members[point].clone()).collect();
            family.add_part(self.pattern, kind.cells, members, weights);
        }
        Some(((family, loads), bytes))
    }

    /// The sketch of each kind, and the load of each column.
    fn look_at(&self, point: usize, kinds: &[SampledKind]) -> Option<(Vec<Vec<Complex64>>, Vec<SparseLoad>)> {
        let (equations, ties) = self.channel.equations(point).filter(|(it, _)| self.units.suit(it))?;
        let factors = self.units.factors(&equations, &ties);
        let variation = Variation(&equations);
        let sketch = |kind: &SampledKind| {
            let mut sketch = vec![Complex64::ZERO; BINS * Variation::<D>::DIGEST_SIZE];
            for (index, &cell) in kind.cells.iter().enumerate() {
                let sums = &mut sketch[index % BINS * Variation::<D>::DIGEST_SIZE..];
                let weight = scattered(cell as u64).re;
                sums.iter_mut().zip(variation.digest(cell).ok()?).for_each(|(sum, value)| *sum += weight * value);
            }
            let share = (kind.samples.len() as f64).sqrt().recip();
            for &cell in &kind.samples {
                let products = factors.sketch(self.pattern, cell, &variation.block(cell).ok()?);
                sketch.extend(products.into_iter().map(|product| product * share));
            }
            Some(sketch)
        };
        let load = |column: usize| {
            let rhs = self.units.scale(self.channel.load(&equations, column)?, factors.left.iter().copied());
            Some((0..).zip(rhs).filter(|&(_, value)| value != Complex64::ZERO).collect())
        };
        let loads = (0..self.channel.columns.len()).map(load).collect::<Option<_>>()?;
        Some((kinds.iter().map(sketch).collect::<Option<_>>()?, loads))
    }

    fn member(&self, point: usize, cells: &[bool]) -> Option<FamilyMember> {
        let (equations, ties) = self.channel.equations(point)?;
        let factors = self.units.factors(&equations, &ties);
        let blocks = CellBlocks::new(equations, |cell| cells[cell]).ok()?;
        Some(FamilyMember { blocks: Box::new(CellElements(blocks)), factors })
    }
}

impl SampledKind {
    fn new<const D: usize>(centre: &Discretisation<D>, cells: Vec<usize>) -> Self {
        let peculiar: Vec<usize> = cells.iter().copied().filter(|&cell| Variation(centre).is_peculiar(cell)).collect();
        let mut samples = spread(&peculiar, PECULIAR_SAMPLES);
        samples.extend(spread(&cells, SAMPLES));
        // A period may turn the phase of any of a cell's groups, and of those in a corner by two phases at once.
        let copies: BTreeMap<usize, usize> = centre.ties().iter().enumerate().map(|(tie, it)| (it.copy, tie)).collect();
        if !copies.is_empty() {
            let mut seen = BTreeSet::new();
            let periods = |cell: usize| -> BTreeSet<Vec<(usize, bool)>> {
                let path = |group| copies.get(&group).map_or(Vec::new(), |&tie| centre.ties()[tie].periods());
                centre.cell_groups(cell).map(path).collect()
            };
            samples.extend(cells.iter().filter(|&&cell| seen.insert(periods(cell))));
        }
        Self { cells, samples, has_adjoints: peculiar.is_empty() && copies.is_empty() }
    }
}

/// Up to `count` of some cells, in step with no pattern of a regular mesh.
fn spread(cells: &[usize], count: usize) -> BTreeSet<usize> {
    let count = count.min(cells.len());
    let within_run = |run: usize| scattered(run as u64).arg().abs() / 3.2;
    (0..count).map(|run| cells[((run as f64 + within_run(run)) * cells.len() as f64 / count as f64) as usize]).collect()
}

/// Digests have units of their own. Each kind of them is scaled so that its largest sum is 1.
fn with_even_digests<const D: usize>(mut sketches: Vec<Vec<Complex64>>) -> Vec<Vec<Complex64>> {
    let size = Variation::<D>::DIGEST_SIZE;
    for first in 0..size {
        let rows = || (first..BINS * size).step_by(size);
        let sizes = sketches.iter().flat_map(|sketch| rows().map(|row| sketch[row].l1_norm()));
        let largest = sizes.fold(f64::MIN_POSITIVE, f64::max);
        sketches.iter_mut().for_each(|sketch| rows().for_each(|row| sketch[row] = sketch[row].unscale(largest)));
    }
    sketches
}
