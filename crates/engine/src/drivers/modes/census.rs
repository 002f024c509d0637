//! How many modes to expect, by Weyl's law for hard walls. It only plans the work.

use crate::geometry::{cell_volume, length};
use helmdg_ldg_forms::Discretisation;
use helmdg_mesh::Mesh;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub(super) struct Census {
    dimension: usize,
    cells: Vec<CensusPart>,
    walls: Vec<CensusPart>,
    /// The largest κr/ω outside the layer, in a revolved problem.
    widest: Option<f64>,
}

struct CensusPart {
    measure: f64,
    /// |κ|/ω.
    slowness: f64,
    /// From the axis.
    radius: f64,
}

impl Census {
    pub fn new<const D: usize>(equations: &Discretisation<D>) -> Self {
        let scheme = equations.scheme();
        let mesh = scheme.problem().mesh();
        let slowness = |cell: usize| equations.wavenumber(cell) / equations.omega();
        let radius = |point: [f64; D]| equations.ring(point) / TAU;
        let part = |cell: usize, measure: f64| CensusPart {
            measure,
            slowness: slowness(cell),
            radius: radius(mesh.cell_centre(cell)),
        };
        let wall = |face: usize| part(mesh.face_sides(face).0.cell, face_measure(mesh, face));
        let width = |cell: usize| {
            let radii = mesh.cell_vertices(cell).iter().map(|&vertex| radius(mesh.vertex(vertex as usize)));
            slowness(cell) * radii.fold(0.0, f64::max)
        };
        let inner_cells = (0..mesh.cell_count()).filter(|&cell| !scheme.in_layer(cell));
        Self {
            dimension: D,
            cells: (0..mesh.cell_count()).map(|cell| part(cell, cell_volume(mesh, cell))).collect(),
            walls: (0..mesh.face_count()).filter(|&face| mesh.is_outer(face)).map(wall).collect(),
            widest: scheme.problem().revolution().map(|_| inner_cells.map(width).fold(0.0, f64::max)),
        }
    }

    /// The modes of one azimuthal order below a frequency.
    pub fn of_order(&self, omega: f64, order: usize) -> f64 {
        let moment = |parts: &[CensusPart], power: usize| {
            let in_plane = |it: &CensusPart| (it.slowness * omega).powi(2) - (order as f64 / it.radius).powi(2);
            parts.iter().map(|it| it.measure * in_plane(it).max(0.0).sqrt().powi(power as i32)).sum::<f64>()
        };
        match self.dimension {
            2 => (moment(&self.cells, 2) + moment(&self.walls, 1)) / (4.0 * PI),
            _ => moment(&self.cells, 3) / (6.0 * PI * PI) + moment(&self.walls, 2) / (16.0 * PI),
        }
    }

    /// Those of all orders.
    pub fn total(&self, omega: f64) -> f64 {
        // Enough orders for the sum, whatever their number is.
        let highest = self.highest_order(omega);
        let step = 1 + highest / 64;
        let others = (1..=highest).step_by(step).map(|order| self.of_order(omega, order));
        self.of_order(omega, 0) + 2.0 * step as f64 * others.sum::<f64>()
    }

    /// The highest order that can travel round the axis.
    pub fn highest_order(&self, omega: f64) -> usize {
        self.widest.map_or(0, |widest| (widest * omega) as usize)
    }

    /// How far to go each way from a frequency for so many modes.
    pub fn radius(&self, omega: f64, count: f64) -> f64 {
        let falls_short = |radius: f64| self.total(omega + radius) - self.total((omega - radius).max(0.0)) < count;
        let mut radius = 1e-3 * omega;
        for factor in [4.0, 1.25, 1.01] {
            while falls_short(factor * radius) {
                radius *= factor;
            }
        }
        radius
    }
}

/// As if it were flat.
fn face_measure<const D: usize>(mesh: &Mesh<D>, face: usize) -> f64 {
    let corner = |index: usize| mesh.vertex(mesh.face_vertices(face)[index] as usize);
    let side = |index: usize| length::<D>(from_fn(|i| corner(index)[i] - corner((index + 1) % D)[i]));
    if D == 2 {
        return side(0);
    }
    // Heron's formula.
    let half = (side(0) + side(1) + side(2)) / 2.0;
    (half * (0..3).map(|index| half - side(index)).product::<f64>()).max(0.0).sqrt()
}
