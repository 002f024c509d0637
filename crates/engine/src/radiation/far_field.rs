//! Far fields, with their images and how far each can be trusted.

use super::batch::{Radiant, RadiationBatch, batches};
use crate::checks::reflection_in_value;
use crate::error::Error;
use crate::readings::{Reading, is_news};
use crate::warning::Warning;
use faer::Mat;
use helmdg_analysis::AnalysisError;
use helmdg_analysis::radiation::Reach;
use helmdg_mesh::unit_vector;
use num_complex::Complex64;
use std::collections::HashMap;
use std::ops::Range;

/// A weak direction is judged against this share of the strongest that was asked for.
const FAINT_DIRECTION: f64 = 0.1;
/// Directions that differ by less than this are computed once.
const SAME_DIRECTION: f64 = 1e-13;

/// For each solution, in the same directions.
pub(crate) fn far_fields<const D: usize>(
    solutions: &[Radiant<'_, D>],
    directions: &[[f64; 3]],
) -> Result<Vec<Vec<Reading>>, Error> {
    let mut readings = Vec::new();
    for range in batches(solutions) {
        let batch = RadiationBatch::new(&solutions[range], Reach::Direction)?;
        let pattern = FarPattern::new(&batch, directions)?;
        readings.extend((0..batch.solutions.len()).map(|column| pattern.readings(column, 0..directions.len())));
    }
    Ok(readings)
}

/// For each solution, opposite to each of its plane waves.
pub(crate) fn backscatter<const D: usize>(solutions: &[Radiant<'_, D>]) -> Result<Vec<Vec<Reading>>, Error> {
    let mut readings = Vec::new();
    for range in batches(solutions) {
        let batch = RadiationBatch::new(&solutions[range], Reach::Direction)?;
        let mut directions = Vec::new();
        let mut owned = Vec::new();
        for solution in batch.solutions {
            let first = directions.len();
            directions
                .extend(solution.sum.first().wave_directions().into_iter().map(|towards| towards.map(|x| 0.0 - x)));
            owned.push(first..directions.len());
        }
        let pattern = FarPattern::new(&batch, &directions)?;
        readings.extend(owned.into_iter().enumerate().map(|(column, own)| pattern.readings(column, own)));
    }
    Ok(readings)
}

/// The far fields of a batch.
struct FarPattern<'a, const D: usize> {
    batch: &'a RadiationBatch<'a, D>,
    directions: &'a [[f64; 3]],
    /// Without images, in the distinct images of the directions.
    fields: Mat<Complex64>,
    /// For each image of each direction: its row there, and what multiplies that.
    terms: Vec<(usize, Complex64)>,
}

impl<'a, const D: usize> FarPattern<'a, D> {
    fn new(batch: &'a RadiationBatch<'a, D>, directions: &'a [[f64; 3]]) -> Result<Self, Error> {
        let mut distinct = Vec::new();
        let mut rows = HashMap::new();
        let mut terms = Vec::new();
        for &direction in directions {
            let direction = checked(direction, batch.dimension())?;
            for image in &batch.images {
                let turned = image.direction(direction);
                let row = *rows.entry(turned.map(|x| (x / SAME_DIRECTION).round() as i64)).or_insert(distinct.len());
                if row == distinct.len() {
                    distinct.push(turned);
                }
                terms.push((row, image.factor(batch.kernel.kappa, direction)));
            }
        }
        Ok(Self { batch, directions, fields: batch.far_fields(&distinct)?, terms })
    }

    /// What each image adds.
    fn parts(&self, column: usize, direction: usize) -> impl Iterator<Item = Complex64> {
        let images = self.batch.images.len();
        self.terms[direction * images..][..images].iter().map(move |&(row, factor)| factor * self.fields[(row, column)])
    }

    /// Those of one solution, in some of the directions.
    fn readings(&self, column: usize, directions: Range<usize>) -> Vec<Reading> {
        let solution = &self.batch.solutions[column];
        let assessment = solution.assessment;
        // Where images cancel, their errors need not.
        let size = |direction: usize| self.parts(column, direction).map(Complex64::norm).sum::<f64>();
        let strongest = directions.clone().map(size).fold(0.0, f64::max);
        let noise = self.batch.noise(assessment) * self.batch.kernel.size(f64::INFINITY);
        let is_computed = self.batch.is_computed();
        let reading = |direction: usize| {
            let value: Complex64 = self.parts(column, direction).sum();
            let computed = f64::from(is_computed) * value.norm();
            let from_cells = noise.hypot(assessment.pollution * computed);
            let error = from_cells / value.norm().max(FAINT_DIRECTION * strongest);
            let warning = is_news(solution.sum.first(), assessment, error)
                .then(|| Warning::InaccurateFarField {
                    error,
                    direction: self.directions[direction][..self.batch.dimension()].to_vec(),
                })
                .or_else(|| reflection_in_value(assessment).filter(|_| is_computed));
            Reading { value, rough_error: from_cells.hypot(assessment.reflection() * computed), warning }
        };
        directions.map(reading).collect()
    }
}

/// The direction scaled to length 1.
fn checked(direction: [f64; 3], dimension: usize) -> Result<[f64; 3], Error> {
    if direction[dimension..].iter().any(|&x| x != 0.0) {
        return Err(helmdg_ldg_forms::FormError::NoFarField(format!(
            "the direction {direction:?} leaves the plane of a 2D problem; give it z = 0"
        ))
        .into());
    }
    Ok(unit_vector(direction).ok_or_else(|| AnalysisError::Direction(direction[..dimension].to_vec()))?)
}
