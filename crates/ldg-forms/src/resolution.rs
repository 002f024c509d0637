//! How well the mesh and degree resolve the wave and the layer.

use crate::algebra::distance;
use crate::problem::SourceKind;
use crate::{Discretisation, Entry, FormError};
use helmdg_mesh::determinant;
use std::f64::consts::PI;

/// How fine a discretisation is beside its wave.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Resolution {
    /// The least 2πp/(kh) of any cell outside the layer, where h is the cell's longest edge.
    pub points_per_wavelength: f64,
    /// The kh of a typical coarse cell outside the layer, where h is the side of the square or cube that such cells
    /// would fill: a mean by volume, weighted towards the largest.
    pub typical_kh: f64,
    /// The mean wave number times the diagonal of the region inside the layer.
    pub phase_across: f64,
    /// The degree times the number of cells across the layer, if there is one.
    pub points_across_layer: Option<f64>,
    /// Whether some part of the domain has neither an absorbing boundary nor a layer, and so may resonate.
    pub closed: bool,
}

impl<const D: usize> Discretisation<D> {
    /// How fine this discretisation is.
    pub fn resolution(&self) -> Resolution {
        let (mesh, degree) = (self.scheme.mesh(), self.scheme.method.degree());
        let physical: Vec<usize> = (0..self.cells.len()).filter(|&cell| !self.scheme.in_layer(cell)).collect();
        let cells = if physical.is_empty() { (0..self.cells.len()).collect() } else { physical };
        let (mut low, mut high) = ([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
        let (mut largest_kh, mut volume, mut k_sum, mut kh_sum) = (0f64, 0.0, 0.0, 0.0);
        for cell in cells {
            let (k, weight) = (self.cells[cell].medium.kappa.re, self.box_volume(cell));
            let kh = k * mesh.cell_diameter(cell);
            (largest_kh, volume, k_sum) = (largest_kh.max(kh), volume + weight, k_sum + weight * k);
            kh_sum += weight * kh.powi(8);
            for x in mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertex(vertex as usize)) {
                (low, high) = (std::array::from_fn(|i| low[i].min(x[i])), std::array::from_fn(|i| high[i].max(x[i])));
            }
        }
        Resolution {
            points_per_wavelength: 2.0 * PI * degree as f64 / largest_kh,
            typical_kh: (kh_sum / volume).powf(0.125) / (D as f64).sqrt(),
            phase_across: k_sum / volume * distance(low, high),
            points_across_layer: self.points_across_layer(),
            closed: self.has_closed_part(),
        }
    }

    /// The volume of the box that D! such cells would fill.
    fn box_volume(&self, cell: usize) -> f64 {
        determinant(&self.scheme.mesh().jacobian(cell, [0.25; D])).abs()
    }

    fn points_across_layer(&self) -> Option<f64> {
        let (layer, mesh) = (self.scheme.layer.as_ref()?, self.scheme.mesh());
        let extent = |cell: usize| {
            let depths = mesh.cell_vertices(cell).iter().map(|&vertex| layer.depth(mesh.vertex(vertex as usize)));
            depths.clone().fold(f64::NEG_INFINITY, f64::max) - depths.fold(f64::INFINITY, f64::min)
        };
        // A cell in a corner of a box may have all its vertices at one depth.
        let extents = (0..self.cells.len())
            .filter(|&cell| self.scheme.in_layer(cell))
            .map(extent)
            .filter(|&extent| extent > 1e-6);
        let (count, sum) = extents.fold((0.0, 0.0), |(count, sum), extent| (count + 1.0, sum + extent));
        Some(if count > 0.0 { self.scheme.method.degree() as f64 * count / sum } else { 0.0 })
    }

    /// A stronger layer lets less come back from its far side, but needs more points to follow the decay.
    pub(crate) fn choose_layer_strength(&mut self) {
        let (Some(layer), Some(points)) = (&self.scheme.layer, self.points_across_layer()) else { return };
        let in_layer = (0..self.cells.len()).filter(|&cell| self.scheme.in_layer(cell));
        let slowest_decay = in_layer.map(|cell| self.cells[cell].medium.kappa.re).fold(f64::INFINITY, f64::min);
        let cap = if self.scheme.problem.layer_uncapped { f64::INFINITY } else { 16.0 };
        self.layer_decay = (2.0 + 0.35 * points).min(cap);
        self.layer_strength = 3.0 * self.layer_decay / (slowest_decay * layer.thickness);
    }

    fn has_closed_part(&self) -> bool {
        let (scheme, mesh) = (&self.scheme, self.scheme.mesh());
        if scheme.problem.boundaries.is_empty() {
            return false;
        }
        let (mut stack, mut reached) = (
            (0..self.cells.len()).filter(|&cell| scheme.is_open(cell)).collect::<Vec<_>>(),
            vec![false; self.cells.len()],
        );
        while let Some(cell) = stack.pop() {
            if !std::mem::replace(&mut reached[cell], true) {
                let open_faces =
                    mesh.cell_faces(cell).iter().filter(|&&face| scheme.condition(face as usize).is_none());
                let sides = open_faces.map(|&face| mesh.face_sides(face as usize));
                stack.extend(sides.map(|(first, second)| second.filter(|_| first.cell == cell).unwrap_or(first).cell));
            }
        }
        reached.contains(&false)
    }

    /// For each volume source, its largest size in the layer over the largest elsewhere; empty without a layer.
    ///
    /// # Errors
    /// If a source is not finite, or is stronger in the layer than outside it.
    pub fn sources_in_layer(&self) -> Result<Vec<(Entry, f64)>, FormError> {
        let (scheme, mut shares) = (&self.scheme, Vec::new());
        for (index, source) in scheme.problem.sources.iter().enumerate() {
            if scheme.layer.is_none() || !matches!(source.0, SourceKind::Volume(_)) {
                continue;
            }
            let mut largest = [0f64; 2];
            for cell in 0..self.cells.len() {
                let sampled = self.sample(cell, scheme.rules.cell(2).on(cell))?;
                for (value, &x) in self.volume_values(index, &sampled)?.iter().zip(&sampled.mapped.points) {
                    let largest = &mut largest[usize::from(scheme.layer_contains(x))];
                    *largest = largest.max(value.norm());
                }
            }
            if largest[1] > 1.01 * largest[0] {
                let reason = "it is strongest inside the layer (pml); move it, or make the layer thinner";
                return Err(FormError::conflict(Entry::Source(index), reason));
            }
            shares.push((Entry::Source(index), if largest[1] > 0.0 { largest[1] / largest[0] } else { 0.0 }));
        }
        Ok(shares)
    }
}
