//! The outlook of each cell: from the waves that it must hold, or from the fields that were solved for.

use super::bands::{Bands, wave_rate};
use super::controls::largest;
use super::outlook::{Corner, Outlook, Roughness};
use super::points::MarkedCells;
use super::setting::{Setting, WEAKER_LAYER};
use super::snapshot::Snapshot;
use crate::error::Error;
use helmdg_fem_core::Quadrature;
use helmdg_ldg_forms::{CellFacts, Discretisation};
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::PI;

/// Bands that fall more slowly than this show a singularity: one that a ridge may have, and any other.
const SLOW_AT_RIDGE: f64 = 0.22;
const SLOW: f64 = 0.5;
/// Errors in the layer cancel in part, and more so over a surface than along a line.
const fn layer_drift(dimension: usize) -> f64 {
    if dimension == 2 { 1.0 } else { 0.6 }
}
/// The cosine of the angle at which a typical wave meets the layer.
const SLANT: f64 = 0.8;
/// The share of a rough material's errors that add up in phase.
const ROUGH_DRIFT: f64 = 0.2;
/// Before a solve, a wave is taken to run more nearly along a triangle's longest edge than a typical one does.
const fn along_edge(dimension: usize) -> f64 {
    if dimension == 2 { 1.12 } else { 1.0 }
}
/// A shadow is followed down to this share of the field.
const DEEPEST_SHADOW: f64 = 1e-3;

/// The cells of one setting, and what their errors weigh.
pub(super) struct Survey<const D: usize> {
    pub facts: Vec<CellFacts>,
    pub in_layer: Vec<bool>,
    /// Whether the layer lies across one axis only.
    pub is_channel: bool,
    /// For each cell of the layer, the bands of a wave that it damps.
    damped: Vec<Option<Box<Bands>>>,
    /// Of the cells outside the layer.
    pub measure: f64,
    /// The length that a wave crosses, and its mean wave number.
    pub extent: f64,
    wavenumber: f64,
    stiffness: f64,
    /// That of space, which is 3 for a revolved mesh.
    dimension: usize,
}

/// The solutions of one setting.
pub(super) struct Fields<'a> {
    pub snapshots: &'a [Snapshot],
    /// The root mean square of each in its unit, over the cells that count.
    pub sizes: &'a [f64],
    pub has_plane_wave: bool,
}

impl<const D: usize> Survey<D> {
    pub fn new(equations: &Discretisation<D>, phase_across: f64) -> Result<Self, Error> {
        let facts = equations.cell_facts()?;
        let in_layer: Vec<bool> = (0..facts.len()).map(|cell| equations.scheme().in_layer(cell)).collect();
        // A mesh that is all layer is judged by all its cells.
        let physical = || facts.iter().zip(&in_layer).filter(|&(_, &is_in)| !is_in).map(|(facts, _)| facts);
        let cells: Vec<&CellFacts> =
            if physical().next().is_some() { physical().collect() } else { facts.iter().collect() };
        let measure: f64 = cells.iter().map(|it| it.measure).sum();
        let mean = |of: fn(&CellFacts) -> f64| cells.iter().map(|it| it.measure * of(it)).sum::<f64>() / measure;
        let wavenumber = mean(|it| it.wavenumber);
        let stiffness = mean(|it| it.stiffness);
        let dimension = if equations.scheme().problem().revolution().is_some() { 3 } else { D };
        let gauss = Quadrature::<2>::face(2, 39);
        let damped = |cell: usize| {
            let [start, end] = facts[cell].depths;
            let profile = |t: f64| (-Complex64::I * SLANT * equations.phase_in_layer(start + t * (end - start))).exp();
            let phase = facts[cell].wavenumber * equations.scheme().problem().mesh().cell_diameter(cell);
            in_layer[cell].then(|| Box::new(Bands::of_damped_wave(phase, &gauss, profile)))
        };
        let damped = (0..facts.len()).into_par_iter().with_min_len(64).map(damped).collect();
        Ok(Self {
            extent: phase_across / wavenumber,
            is_channel: equations.scheme().has_channel_layer(),
            measure,
            wavenumber,
            stiffness,
            dimension,
            facts,
            in_layer,
            damped,
        })
    }

    /// What a far field is in size, beside the field that radiates it.
    pub fn far_scale(&self) -> f64 {
        self.extent.powf((self.dimension - 1) as f64 / 2.0)
    }

    /// Before any solve: waves of one amplitude everywhere, as Bériot, Prinn and Gabard (2016) assume.
    pub fn of_waves(&self, setting: &Setting<D>) -> Vec<Outlook> {
        let energy = self.facts.iter().zip(&self.in_layer).filter(|&(_, &is_in)| !is_in);
        let energy: f64 = energy
            .map(|(it, _)| it.measure * it.stiffness * (2.0 * it.wavenumber.powi(2) + self.extent.powi(-2)))
            .sum();
        let outlook = |cell: usize| {
            let plain = self.plain(setting, cell, energy);
            let bands = self.damped[cell]
                .as_deref()
                .copied()
                .unwrap_or_else(|| Bands::of_wave(1.0, along_edge(D) * plain.phase));
            Outlook { bands, amplitude: 1.0, ..plain }
        };
        (0..self.facts.len()).into_par_iter().with_min_len(64).map(outlook).collect()
    }

    /// The size of the field at a distance from a point source, over that far away.
    pub fn near_field(&self) -> impl Fn(f64) -> f64 + Sync + use<D> {
        let [spreading, dimension] = [self.spreading(), self.dimension as f64];
        move |gap| 1.0 / (2.0 * (dimension - 1.0) * PI * gap.powf(dimension - 2.0) * spreading)
    }

    /// Green's function, a third of the way across.
    fn spreading(&self) -> f64 {
        match self.dimension {
            2 => 0.2 / (self.wavenumber * self.extent / 3.0).max(0.3).sqrt(),
            _ => 3.0 / (4.0 * PI * self.extent),
        }
    }

    /// From the mean of all solutions. The ridges at which they are singular become certain.
    pub fn of_fields(&self, setting: &mut Setting<D>, points: &MarkedCells, fields: &Fields) -> Vec<Outlook> {
        let seen = |cell: usize| {
            let is_telling = |&solution: &usize| !points.is_at_source(cell, solution) && fields.sizes[solution] > 0.0;
            let mut bands = Bands::default();
            for solution in (0..fields.sizes.len()).filter(is_telling) {
                let squares = fields.snapshots[solution].band_squares::<D>(cell, setting.degrees[cell]);
                bands
                    .0
                    .iter_mut()
                    .zip(squares.0)
                    .for_each(|(sum, square)| *sum += square / fields.sizes[solution].powi(2));
            }
            Bands(bands.0.map(|square| (square / fields.sizes.len() as f64).sqrt()))
        };
        let seen: Vec<Bands> = (0..self.facts.len()).into_par_iter().with_min_len(64).map(seen).collect();
        let energy_of = |cell: usize| {
            let facts = &self.facts[cell];
            let degree = setting.degrees[cell];
            let gradient = seen[cell].gradient_square(degree) / setting.mesh().cell_diameter(cell).powi(2);
            let field = seen[cell].mean_square(degree) * (facts.wavenumber.powi(2) + self.extent.powi(-2));
            facts.measure * facts.stiffness * (gradient + field)
        };
        let energy: f64 = (0..seen.len()).filter(|&cell| !self.in_layer[cell]).map(energy_of).sum();
        let exponents = self.confirm_ridges(setting, &seen);
        let shadow = fields.faintest_probes().min(1.0);
        let outlook = |cell: usize| {
            let plain = self.plain(setting, cell, energy);
            let outlook = self.with_field(plain, cell, setting.degrees[cell], seen[cell], exponents[cell], shadow);
            if !fields.has_plane_wave || self.in_layer[cell] || outlook.amplitude > 0.5 {
                return outlook;
            }
            // In a shadow, the cells solve for a scattered field that is as strong as the wave which it cancels.
            let bands = outlook.bands.at_least(&Bands::of_wave(1.0, along_edge(D) * plain.phase));
            Outlook { bands, amplitude: 1.0, drift_weight: plain.drift_weight / shadow, is_slow: false, ..outlook }
        };
        (0..seen.len()).into_par_iter().with_min_len(64).map(outlook).collect()
    }

    /// With no field in it.
    fn plain(&self, setting: &Setting<D>, cell: usize, energy: f64) -> Outlook {
        let facts = &self.facts[cell];
        let size = setting.mesh().cell_diameter(cell);
        let phase_across = self.wavenumber * self.extent;
        let weight = facts.measure * facts.stiffness;
        let dwelling = if energy > 0.0 { (1.0 + phase_across / 2.0) / energy } else { 0.0 };
        Outlook {
            size,
            phase: facts.wavenumber * size,
            is_upwind: facts.is_upwind,
            share: if self.in_layer[cell] { 0.0 } else { facts.measure / self.measure },
            drift_weight: weight * dwelling * if self.in_layer[cell] { layer_drift(D) } else { 1.0 },
            source_weight: weight / self.stiffness.max(facts.stiffness) * self.spreading(),
            ..Outlook::default()
        }
    }

    fn with_field(
        &self,
        plain: Outlook,
        cell: usize,
        degree: usize,
        seen: Bands,
        exponent: Option<f64>,
        shadow: f64,
    ) -> Outlook {
        let facts = &self.facts[cell];
        // What the layer's cells have beyond a damped wave seldom comes back. Only in 3D is it too dear to resolve it anyway.
        let damped = self.damped[cell].as_deref().filter(|_| D == 3);
        let tempered = |bands: Bands| damped.map_or(bands, |wave| bands.tempered_by(wave));
        let rate = self.wavenumber.max(facts.wavenumber) + 2.0 / self.extent;
        let field = seen.mean_square(degree).sqrt();
        // A soft wall has waves before it, though it has no field.
        let amplitude = field.max((seen.gradient_square(degree).sqrt() / (rate * plain.size)).min(1.0));
        // A wave from a probe in a shadow is strong where the field is weak.
        let gain = amplitude.max(shadow).recip().max(1.0) / shadow.sqrt();
        // The layer of the solve that is compared with leaves more of a wave.
        let less_faded =
            if self.in_layer[cell] { field.clamp(1e-12, 1.0).powf(2.0 * (WEAKER_LAYER - 1.0)) } else { 1.0 };
        let corner = |exponent: f64| {
            let strength = |degree: usize| seen.0[degree] / Corner::band(exponent, degree);
            let echo = (rate * plain.size).powf(exponent).min(1.0) * (2.0 * (1.0 - exponent)).max(0.2);
            Corner { exponent, strength: strength(degree), echo: echo / Corner::band(exponent, 1) }
        };
        let rough = facts.roughness * facts.wavenumber.powi(2) * amplitude;
        let roughness = Roughness {
            drift: ROUGH_DRIFT * plain.drift_weight * rough * amplitude,
            scatter: plain.source_weight * rough,
            degree,
        };
        Outlook {
            bands: if exponent.is_some() {
                Bands::of_wave(amplitude, plain.phase)
            } else {
                tempered(seen.continued(degree, plain.phase))
            },
            amplitude: if self.in_layer[cell] { amplitude.max(1.0) } else { amplitude },
            is_slow: exponent.is_none()
                && !self.in_layer[cell]
                && is_slower(SLOW, &seen, degree, plain.phase)
                && degree > 3,
            drift_weight: plain.drift_weight * gain * less_faded,
            source_weight: plain.source_weight / shadow.sqrt(),
            corner: exponent.map(corner),
            is_seen: true,
            roughness: (facts.roughness > 0.0).then_some(roughness),
            ..plain
        }
    }

    /// The exponent of the singularity that each cell touches.
    fn confirm_ridges(&self, setting: &mut Setting<D>, seen: &[Bands]) -> Vec<Option<f64>> {
        let mesh = setting.mesh().clone();
        let by_vertex = setting.ridges_by_vertex();
        let ridges_at =
            |cell: usize| mesh.cell_vertices(cell).iter().filter_map(|at| by_vertex.get(at)).flatten().copied();
        let was_certain: Vec<bool> = setting.ridges.iter().map(|ridge| ridge.is_certain).collect();
        for cell in (0..seen.len()).filter(|&cell| !ridges_at(cell).any(|ridge| was_certain[ridge])) {
            let phase = self.facts[cell].wavenumber * mesh.cell_diameter(cell);
            if ridges_at(cell).next().is_some() && is_slower(SLOW_AT_RIDGE, &seen[cell], setting.degrees[cell], phase) {
                for index in ridges_at(cell) {
                    let ridge = &mut setting.ridges[index];
                    ridge.is_certain |= ridge.ends.iter().all(|end| mesh.cell_vertices(cell).contains(end));
                }
            }
        }
        let certain = |cell: usize| ridges_at(cell).map(|index| setting.ridges[index]).filter(|ridge| ridge.is_certain);
        (0..seen.len()).map(|cell| certain(cell).map(|ridge| ridge.exponent).reduce(f64::min)).collect()
    }
}

impl Fields<'_> {
    /// The largest probe of the solution where that is least, over its field; 1 without probes.
    pub fn faintest_probes(&self) -> f64 {
        let share = |(snapshot, size): (&Snapshot, &f64)| largest(&snapshot.values.probes) / snapshot.unit / size;
        let shares = self.snapshots.iter().zip(self.sizes).map(share).filter(|&share| share > 0.0);
        shares.reduce(f64::min).unwrap_or(1.0).max(DEEPEST_SHADOW)
    }
}

fn is_slower(limit: f64, seen: &Bands, degree: usize, phase: f64) -> bool {
    seen.seen_rate(degree) > limit.max(2.0 * wave_rate(phase, degree - 1))
}
