//! How well the mesh and degree resolve the wave and the layer.

use crate::algebra::distance;
use crate::terms::Media;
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
    /// The share of the outer boundary that absorbs or is behind the layer.
    pub open_share: f64,
}

impl Resolution {
    pub(crate) fn of<const D: usize>(media: &Media<D>) -> Self {
        let mesh = media.mesh();
        let domain = media.domain();
        let mut cells: Vec<usize> = (0..mesh.cell_count()).filter(|&cell| !domain.in_layer(cell)).collect();
        if cells.is_empty() {
            cells.extend(0..mesh.cell_count());
        }
        let mut low = [f64::INFINITY; D];
        let mut high = [f64::NEG_INFINITY; D];
        let mut points_per_wavelength = f64::INFINITY;
        let mut total_weight = 0.0;
        let mut k_sum = 0.0;
        let mut kh_power_sum = 0.0;
        for cell in cells {
            let k = media.cells[cell].medium.rate();
            let kh = k * mesh.cell_diameter(cell);
            let weight = determinant(&mesh.jacobian(cell, [0.25; D])).abs();
            points_per_wavelength = points_per_wavelength.min(2.0 * PI * media.scheme.cell_degree(cell) as f64 / kh);
            total_weight += weight;
            k_sum += weight * k;
            kh_power_sum += weight * kh.powi(8);
            for x in mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertex(vertex as usize)) {
                low = std::array::from_fn(|i| low[i].min(x[i]));
                high = std::array::from_fn(|i| high[i].max(x[i]));
            }
        }
        Self {
            points_per_wavelength,
            typical_kh: (kh_power_sum / total_weight).powf(0.125) / (D as f64).sqrt(),
            phase_across: k_sum / total_weight * distance(low, high),
            points_across_layer: media.scheme.points_across_layer(),
            closed: !domain.closed_parts().is_empty(),
            open_share: media.scheme.outline().open_share(),
        }
    }
}
