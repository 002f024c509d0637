use crate::AnalysisError;
use crate::error::checked_direction;
use crate::norms::common_degree;
use helmdg_fem_core::{Basis, Field, Rules, oscillation_degree};
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_4, PI};

/// The far field F of an outgoing wave, u ≈ F exp(−iκr) / r^((D−1)/2), with r measured from the origin.
///
/// Kirchhoff's integral is spread over a band of cells, which converges much faster than one over a surface:
/// F(d) = c ∫ (w∇u − u∇w)·∇χ, where w = exp(iκ d·x), and χ falls linearly from 1 to 0 across the band.
#[derive(Debug, Clone)]
pub struct FarField<const D: usize> {
    kappa: Complex64,
    radiators: Vec<PointRadiator<D>>,
}

/// What one quadrature point or source adds to the integral.
#[derive(Debug, Clone)]
struct PointRadiator<const D: usize> {
    at: [f64; D],
    /// The weighted ∇u·∇χ.
    monopole: Complex64,
    /// The weighted u∇χ.
    dipole: [Complex64; D],
}

impl<const D: usize> FarField<D> {
    /// Takes the band between the vertices that are `inside` and the others. In the band and beyond, `field` must
    /// solve Δu + κ²u = 0, apart from the sources added by [`add_source`](Self::add_source). A `gradient` that is more
    /// accurate than the field's own may be given, and is read in the band alone.
    ///
    /// # Panics
    /// If the gradient is on a mesh with another number of cells.
    pub fn new(
        field: &Field<D>,
        gradient: Option<&[Field<D>; D]>,
        kappa: Complex64,
        inside: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        let mesh = field.mesh();
        let degree = common_degree(field, gradient);
        let rules = Rules::new(mesh.clone(), Basis::orthonormal(degree));
        let in_cell = |cell: usize| {
            let cutoff = |vertex: usize| f64::from(inside(mesh.cell_vertices(cell)[vertex] as usize));
            let slopes: [f64; D] = std::array::from_fn(|a| cutoff(a + 1) - cutoff(0));
            if slopes == [0.0; D] {
                return Vec::new();
            }
            let rule = rules
                .cell(degree + mesh.geometry_order() + oscillation_degree(kappa.norm() * mesh.cell_diameter(cell)));
            let mapped = rule.on(cell);
            let values = field.values(cell, &rule.table);
            let mut gradients = field.gradients(cell, &rule.table, &mapped);
            for (c, component) in gradient.into_iter().flatten().enumerate() {
                gradients.iter_mut().zip(component.values(cell, &rule.table)).for_each(|(slot, value)| slot[c] = value);
            }
            let term = |q: usize| {
                let slope: [f64; D] = std::array::from_fn(|c| {
                    mapped.weights[q] * (0..D).map(|a| slopes[a] * mapped.inverses[q][a][c]).sum::<f64>()
                });
                PointRadiator {
                    at: mapped.points[q],
                    monopole: (0..D).map(|c| gradients[q][c] * slope[c]).sum(),
                    dipole: slope.map(|s| values[q] * s),
                }
            };
            (0..values.len()).map(term).collect()
        };
        Self { kappa, radiators: (0..mesh.cell_count()).into_par_iter().flat_map_iter(in_cell).collect() }
    }

    /// No wave yet, in a medium with this wave number.
    pub fn empty(kappa: Complex64) -> Self {
        Self { kappa, radiators: Vec::new() }
    }

    /// Adds `monopole`·w − `dipole`·∇w at a point to the integral.
    pub fn add_radiator(&mut self, at: [f64; D], monopole: Complex64, dipole: [Complex64; D]) {
        self.radiators.push(PointRadiator { at, monopole, dipole });
    }

    /// The far field of a unit source at the origin.
    pub fn green(&self) -> Complex64 {
        if D == 2 { Complex64::cis(-FRAC_PI_4) / (8.0 * PI * self.kappa).sqrt() } else { (0.25 / PI).into() }
    }

    /// Adds the field of −Δu − κ²u = `strength`·δ(x − `at`). Of a source in the band, add the share 1 − χ.
    pub fn add_source(&mut self, at: [f64; D], strength: Complex64) {
        self.add_radiator(at, strength, [Complex64::ZERO; D]);
    }

    /// F in a direction of any length.
    ///
    /// # Errors
    /// If the direction is zero or not finite.
    pub fn amplitude(&self, direction: [f64; D]) -> Result<Complex64, AnalysisError> {
        let direction = checked_direction(direction)?;
        let i_kappa = Complex64::I * self.kappa;
        let term = |PointRadiator { at, monopole, dipole }: &PointRadiator<D>| {
            let along: Complex64 = (0..D).map(|c| dipole[c] * direction[c]).sum();
            (monopole - i_kappa * along) * (i_kappa * (0..D).map(|c| direction[c] * at[c]).sum::<f64>()).exp()
        };
        let parts: Vec<Complex64> = self.radiators.par_chunks(4096).map(|chunk| chunk.iter().map(term).sum()).collect();
        Ok(self.green() * parts.iter().sum::<Complex64>())
    }
}
