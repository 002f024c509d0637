//! Solutions of the same equations, whose radiation is one matrix product.

use crate::error::Error;
use crate::readings::Reading;
use faer::Mat;
use helmdg_analysis::radiation::{
    AzimuthalOrder, DirectionCircle, RadiatorBlock, Reach, Spread, Summation, WaveKernel,
};
use helmdg_ldg_forms::{
    Assessment, Emission, FormError, Harmonic, MirrorImage, Problem, Radiators, Recovery, Superposition,
};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;

/// Solutions are taken this many at a time.
const BATCH: usize = 16;
/// Point sources are taken this many at a time.
const SOURCES_IN_BLOCK: usize = 256;

/// What is needed of a solution.
pub(crate) struct Radiant<'a, const D: usize> {
    pub sum: &'a Superposition<D>,
    pub assessment: &'a Assessment<D>,
}

/// About the bytes that the radiation of so many solutions to so many targets takes. Outside the stable API.
pub fn radiation_memory<const D: usize>(problem: &Problem<D>, solutions: usize, targets: usize) -> usize {
    if targets == 0 {
        return 0;
    }
    let solutions = solutions.min(BATCH);
    let images = if problem.has_mirror() { 1 << D } else { 1 };
    let of_image = solutions * size_of::<Complex64>() + 4 * size_of::<[f64; 3]>();
    let of_target = images * of_image + solutions * size_of::<Reading>();
    Summation::memory(Emission::<D>::BLOCK_STRENGTHS, solutions) + targets * of_target
}

/// The runs of solutions that can make one batch.
pub(super) fn batches<const D: usize>(solutions: &[Radiant<'_, D>]) -> Vec<Range<usize>> {
    let runs = solutions.chunk_by(|a, b| a.sum.first().radiates_like(b.sum.first())).flat_map(|run| run.chunks(BATCH));
    let mut end = 0;
    let range = |run: &[Radiant<'_, D>]| {
        end += run.len();
        end - run.len()..end
    };
    runs.map(range).collect()
}

pub(super) struct RadiationBatch<'a, const D: usize> {
    pub solutions: &'a [Radiant<'a, D>],
    pub kernel: WaveKernel,
    pub images: Vec<MirrorImage>,
    emission: Emission<'a, D>,
    orders: Vec<AzimuthalOrder>,
    /// Of a ball round the radiators.
    centre: [f64; 3],
    radius: f64,
}

impl<'a, const D: usize> RadiationBatch<'a, D> {
    pub fn new(solutions: &'a [Radiant<'a, D>], reach: Reach) -> Result<Self, Error> {
        let (orders, recoveries) = by_order(solutions);
        // Only the band can be integrated closely enough for a point beside it.
        let emission = Recovery::emission(&recoveries, reach == Reach::Point)?;
        let spread = match D {
            2 if emission.is_revolved() => Spread::Ring,
            2 => Spread::Line,
            _ => Spread::Point,
        };
        let kernel = WaveKernel { kappa: emission.kappa(), spread, reach };
        let (centre, radius) = emission.bounding_ball();
        Ok(Self { solutions, kernel, images: emission.images(), emission, orders, centre, radius })
    }

    /// The number of coordinates of its points and directions.
    pub fn dimension(&self) -> usize {
        if self.kernel.spread == Spread::Line { 2 } else { 3 }
    }

    /// Whether the radiation comes from the computed field. That of point sources alone is exact.
    pub fn is_computed(&self) -> bool {
        self.emission.sensitivity() > 0.0
    }

    /// The strength of a source of the kernel that radiates as much as the errors of a solution do.
    pub fn noise(&self, assessment: &Assessment<D>) -> f64 {
        let images = (self.images.len() as f64).sqrt();
        self.emission.sensitivity() * self.emission.density() * assessment.scatter * images
    }

    /// The size of the kernel at a point, for a source somewhere among the radiators.
    pub fn spreading(&self, point: [f64; 3]) -> f64 {
        let distances = self.images.iter().map(|image| distance(image.point(point), self.centre));
        let nearest = distances.fold(f64::INFINITY, f64::min);
        self.kernel.size((nearest - self.radius / 2.0).max(self.radius / 2.0))
    }

    /// The far fields in unit directions, without images: a row for each, and a column for each solution.
    pub fn far_fields(&self, directions: &[[f64; 3]]) -> Result<Mat<Complex64>, Error> {
        let mut fields = match DirectionCircle::new(self.kernel.kappa, self.centre, self.radius, directions) {
            Some(circle) => circle.interpolate(&self.sum_blocks(&circle.samples())?, directions),
            None => self.sum_blocks(directions)?,
        };
        self.add_point_sources(directions, &mut fields)?;
        Ok(fields)
    }

    /// The outgoing fields at exterior points, without images, and whether each point is beside the band.
    pub fn near_fields(&self, points: &[[f64; 3]]) -> Result<(Mat<Complex64>, Vec<bool>), Error> {
        let mut fields = self.sum_blocks(points)?;
        self.add_point_sources(points, &mut fields)?;
        let correction = |&point: &[f64; 3]| {
            let mut sums = None;
            self.emission.correct_near(point, |radiators| {
                let sums = sums.get_or_insert_with(|| Mat::zeros(1, self.solutions.len()));
                self.summation().add(&self.block_of(radiators), &[self.emission.in_ring_frame(point)], sums.as_mut());
            })?;
            Ok(sums)
        };
        let corrections: Vec<Option<Mat<Complex64>>> =
            points.par_iter().map(correction).collect::<Result<_, FormError>>()?;
        for (row, correction) in corrections.iter().enumerate() {
            let mut sums = fields.as_mut().subrows_mut(row, 1);
            correction.iter().for_each(|correction| sums += correction);
        }
        Ok((fields, corrections.iter().map(Option::is_some).collect()))
    }

    fn summation(&self) -> Summation<'_> {
        Summation { kernel: self.kernel, orders: &self.orders }
    }

    fn sum_blocks(&self, targets: &[[f64; 3]]) -> Result<Mat<Complex64>, FormError> {
        let mut sums = Mat::zeros(targets.len(), self.solutions.len());
        let block = |index: usize| self.emission.block(index).map(|orders| self.block_of(orders));
        let targets: Vec<[f64; 3]> = targets.iter().map(|&target| self.emission.in_ring_frame(target)).collect();
        self.summation().add_blocks(self.emission.block_count(), block, &targets, sums.as_mut())?;
        Ok(sums)
    }

    fn add_point_sources(&self, targets: &[[f64; 3]], sums: &mut Mat<Complex64>) -> Result<(), FormError> {
        let spread = if self.dimension() == 2 { Spread::Line } else { Spread::Point };
        let whole = AzimuthalOrder { order: 0, fields: vec![(0, 0.0)] };
        let summation = Summation { kernel: WaveKernel { spread, ..self.kernel }, orders: &[whole] };
        for (column, solution) in self.solutions.iter().enumerate() {
            let sources = self.emission.point_sources(solution.sum.first().sources())?;
            let chunks: Vec<_> = sources.chunks(SOURCES_IN_BLOCK).collect();
            let block = |index: usize| {
                let (points, strengths) = chunks[index].iter().copied().unzip();
                Ok::<_, FormError>(RadiatorBlock { points, axes: Vec::new(), strengths: vec![strengths] })
            };
            summation.add_blocks(chunks.len(), block, targets, sums.as_mut().subcols_mut(column, 1))?;
        }
        Ok(())
    }

    /// All `orders` have the same points and axes.
    fn block_of(&self, orders: Vec<Radiators<D>>) -> RadiatorBlock {
        let in_frame = |&x: &[f64; D]| self.emission.in_ring_frame(in_space(x));
        RadiatorBlock {
            points: orders[0].points.iter().map(in_frame).collect(),
            axes: orders[0].axes.iter().map(in_frame).collect(),
            strengths: orders.into_iter().map(|order| order.strengths).collect(),
        }
    }
}

/// The parts of the `solutions` in each azimuthal order: what each stands for, and itself.
fn by_order<'a, const D: usize>(solutions: &[Radiant<'a, D>]) -> (Vec<AzimuthalOrder>, Vec<Vec<&'a Recovery<D>>>) {
    let mut orders = BTreeMap::new();
    for (column, solution) in solutions.iter().enumerate() {
        for part in &solution.sum.parts {
            let Harmonic { order, phase } = part.harmonic();
            let empty = || (AzimuthalOrder { order, fields: Vec::new() }, Vec::new());
            let (meaning, parts) = orders.entry(order).or_insert_with(empty);
            meaning.fields.push((column, phase));
            parts.push(part);
        }
    }
    orders.into_values().unzip()
}

pub(crate) fn in_space<const D: usize>(x: [f64; D]) -> [f64; 3] {
    from_fn(|i| if i < D { x[i] } else { 0.0 })
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}
