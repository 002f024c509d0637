//! The total field in the layer and beyond the mesh, with how far each value can be trusted.

use super::batch::{Radiant, RadiationBatch, batches};
use crate::checks::reflection_in_value;
use crate::error::Error;
use crate::readings::{NULL_DEPTH, Reading, is_news};
use crate::warning::Warning;
use helmdg_analysis::radiation::Reach;
use helmdg_ldg_forms::Whereabouts;
use num_complex::Complex64;
use rayon::prelude::*;

/// For each solution, at the same points. `probe` reads the solution with an index at a point of its mesh.
pub(crate) fn exterior_probes<const D: usize>(
    solutions: &[Radiant<'_, D>],
    points: &[[f64; 3]],
    probe: impl Fn(usize, [f64; 3]) -> Result<Reading, Error> + Sync,
) -> Result<Vec<Vec<Reading>>, Error> {
    let mut all = Vec::new();
    for range in batches(solutions) {
        let whereabouts = solutions[range.start].sum.first().equations().whereabouts(points)?;
        let exterior = points.iter().zip(&whereabouts).filter(|(_, place)| **place == Whereabouts::Exterior);
        let exterior: Vec<[f64; 3]> = exterior.map(|(&point, _)| point).collect();
        for (index, radiated) in range.clone().zip(radiated(&solutions[range], &exterior)?) {
            let meshed = |place: &Whereabouts| match *place {
                Whereabouts::Meshed { at, sign } => {
                    probe(index, at).map(|reading| Some(Reading { value: sign * reading.value, ..reading }))
                }
                Whereabouts::Exterior => Ok(None),
            };
            let meshed: Vec<_> = whereabouts.par_iter().with_min_len(64).map(meshed).collect::<Result<_, _>>()?;
            let mut radiated = radiated.into_iter();
            all.push(meshed.into_iter().filter_map(|reading| reading.or_else(|| radiated.next())).collect());
        }
    }
    Ok(all)
}

/// For each solution of one batch, at exterior points.
fn radiated<const D: usize>(solutions: &[Radiant<'_, D>], points: &[[f64; 3]]) -> Result<Vec<Vec<Reading>>, Error> {
    if points.is_empty() {
        return Ok(vec![Vec::new(); solutions.len()]);
    }
    let batch = RadiationBatch::new(solutions, Reach::Point)?;
    let images = &batch.images;
    let targets: Vec<_> = points.iter().flat_map(|&point| images.iter().map(move |image| image.point(point))).collect();
    let (fields, is_beside_band) = batch.near_fields(&targets)?;
    let reading = |column: usize, index: usize| {
        let solution = &solutions[column];
        let assessment = solution.assessment;
        let point = points[index];
        let rows = index * images.len()..(index + 1) * images.len();
        let parts = rows.clone().zip(images).map(|(row, image)| image.sign * fields[(row, column)]);
        let value = parts.clone().sum::<Complex64>() + solution.sum.first().incident_in_space(point);
        // Where waves cancel, their errors need not.
        let outgoing: f64 = parts.map(Complex64::norm).sum();
        // What the cells cannot represent does not travel.
        let local = if is_beside_band[rows].contains(&true) { assessment.local } else { 0.0 };
        let noise = batch.noise(assessment) * batch.spreading(point);
        let from_cells = noise.hypot(assessment.pollution.hypot(local) * outgoing);
        let error = from_cells / value.norm().max(NULL_DEPTH * outgoing);
        let warning = is_news(solution.sum.first(), assessment, error)
            .then(|| Warning::InaccurateProbe { error, at: point[..batch.dimension()].to_vec() })
            .or_else(|| reflection_in_value(assessment));
        Reading { value, rough_error: from_cells.hypot(assessment.reflection() * outgoing), warning }
    };
    Ok((0..solutions.len()).map(|column| (0..points.len()).map(|index| reading(column, index)).collect()).collect())
}
