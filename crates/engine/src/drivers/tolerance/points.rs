//! The cells at probes and at point sources.

use super::outlook::{NearSource, Outlook};
use super::region::Region;
use super::setting::Setting;
use crate::geometry::distance;
use helmdg_mesh::Location;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// In diameters of its own cell. The polynomials of cells this near a point source say nothing of their error.
const NEAR_SOURCE: f64 = 1.2;
/// What such a cell counts for, beside the one that holds the source.
const BESIDE_SOURCE: f64 = 0.15;
/// A cell is taken for a ball of this share of its diameter.
const RADIUS: f64 = 0.4;
/// Beyond this many diameters, a source is a wave like any other.
const FAR_FROM_SOURCE: f64 = 8.0;
/// A barycentric coordinate below this is as good as on the face, for polynomials of a typical degree.
const ON_FACE: f64 = 0.005;

pub(super) struct MarkedCells {
    /// For each cell with probes: the error at the worst of them, over its mean in the cell.
    pub peaks: BTreeMap<usize, f64>,
    /// By cell and solution.
    sources: BTreeMap<(usize, usize), NearSource>,
}

impl MarkedCells {
    pub fn new<const D: usize>(setting: &Setting<D>, region: &Region<D>) -> Self {
        let mesh = setting.mesh();
        let places: Vec<Location<D>> =
            region.probes.par_iter().with_min_len(64).flat_map_iter(|&at| mesh.locate(at)).collect();
        let mut peaks = BTreeMap::new();
        for place in places {
            let peak = peaks.entry(place.cell).or_insert(0.0);
            *peak = peak_at(place.reference).max(*peak);
        }
        let mut sources = BTreeMap::new();
        let cells = 0..if region.sources.is_empty() { 0 } else { mesh.cell_count() };
        let balls: Vec<([f64; D], f64)> =
            cells.map(|cell| (mesh.cell_centre(cell), mesh.cell_diameter(cell))).collect();
        let share = (region.sources.len() as f64).sqrt().recip();
        for source in &region.sources {
            let clearance = source.to_probe.min(source.to_cells);
            let holders = mesh.locate(source.at);
            let own_size = holders.iter().map(|place| balls[place.cell].1).fold(0.0, f64::max);
            for (cell, &(centre, size)) in balls.iter().enumerate() {
                let gap = distance(centre, source.at);
                let is_near = gap < (NEAR_SOURCE * size.min(own_size)).max(clearance / 2.0);
                if is_near && !peaks.contains_key(&cell) && region.leaves_out(source.solution, setting.origins[cell]) {
                    let clearance = (clearance - gap).max(clearance / 2.0);
                    sources.insert((cell, source.solution), NearSource { clearance, weight: share * BESIDE_SOURCE });
                }
            }
            for place in &holders {
                let weight = share / holders.len() as f64;
                sources.insert((place.cell, source.solution), NearSource { clearance, weight });
                peaks.remove(&place.cell);
            }
        }
        Self { peaks, sources }
    }

    pub fn is_at_source(&self, cell: usize, solution: usize) -> bool {
        self.sources.contains_key(&(cell, solution))
    }

    /// Tells the outlooks what their cells count for. The largest probe has this `share` of the field.
    pub fn mark(&self, outlooks: &mut [Outlook], share: f64) {
        for outlook in outlooks.iter_mut() {
            outlook.point_source = None;
            outlook.probe_weight = 0.0;
        }
        // Only the worst of them counts, though all are added up.
        let crowd = (self.peaks.len() as f64).sqrt();
        self.peaks.iter().for_each(|(&cell, peak)| outlooks[cell].probe_weight = (peak / share).powi(2) / crowd);
        for (&(cell, _), &near) in &self.sources {
            let both = |other: NearSource| NearSource {
                clearance: other.clearance.min(near.clearance),
                weight: other.weight.hypot(near.weight),
            };
            outlooks[cell].point_source = Some(outlooks[cell].point_source.map_or(near, both));
        }
    }
}

/// Polynomials swing most near the faces, as Chebyshev's weight has it.
fn peak_at<const D: usize>(reference: [f64; D]) -> f64 {
    let weights = reference.into_iter().chain([1.0 - reference.iter().sum::<f64>()]);
    2.5 * weights.map(|weight| (weight.max(ON_FACE) * (D + 1) as f64).powf(-0.25)).product::<f64>()
}

/// Adds the fields of point sources to the outlooks of the cells that have not `seen` them. `near_field` is their size at a
/// distance.
pub(super) fn add_source_fields<const D: usize>(
    outlooks: &mut [Outlook],
    setting: &Setting<D>,
    region: &Region<D>,
    near_field: &(dyn Fn(f64) -> f64 + Sync),
    seen: impl Fn(usize) -> bool + Sync,
) {
    let share = (region.sources.len() as f64).sqrt().recip();
    let add = |(cell, outlook): (usize, &mut Outlook)| {
        let centre = setting.mesh().cell_centre(cell);
        let gap = region.sources.iter().map(|source| distance(source.at, centre)).fold(f64::INFINITY, f64::min);
        if gap < FAR_FROM_SOURCE * outlook.size && outlook.point_source.is_none() && !seen(cell) {
            let clear = (gap / outlook.size - RADIUS).max(0.25);
            outlook.bands = outlook.bands.beside_singularity(share * near_field(gap), clear);
            outlook.amplitude = outlook.amplitude.max(1.0);
        }
    };
    outlooks.par_iter_mut().with_min_len(256).enumerate().for_each(add);
}
