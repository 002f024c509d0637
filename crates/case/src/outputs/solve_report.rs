//! What is measured on one solution.

use std::collections::BTreeMap;

use helmdg_analysis::Norms;
use helmdg_engine::wording::rounded;
use serde::{Deserialize, Serialize};

/// One solution.
#[derive(Clone, Debug, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SolveReport {
    /// The angular frequency.
    pub omega: f64,
    /// The frequency in hertz, if the case gives it so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frequency: Option<f64>,
    /// The source, counted from 0, if sources are solved separately.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<usize>,
    /// The degree used.
    pub degree: usize,
    /// The number of cells used.
    pub cells: usize,
    /// The unknowns of the method.
    pub unknowns: usize,
    /// ‖F − Ax‖/‖F‖ of the unreduced equations. In the dry run of a study it is NaN, and left out of the JSON.
    #[serde(skip_serializing_if = "is_nan")]
    pub residual: f64,
    /// The estimate of the relative L2 error that comes with a tolerance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
    /// In a sweep with a tolerance, whether it was interpolated or solved in full.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interpolated: Option<bool>,
    /// In such a sweep, the estimate of its relative L2 difference from a solve in full.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interpolation_error: Option<f64>,
    /// The relative L2 error as this solve alone shows it, with what open boundaries reflect.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rough_error: Option<f64>,
    /// The distance from the exact solution, or in a convergence study from the reference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub errors: Option<ErrorReport>,
    /// The total field at the probes.
    pub probes: Vec<ProbeValue>,
    /// The far field of the scattered wave.
    pub far_field: Vec<FarFieldValue>,
    /// The waves at each port.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub ports: BTreeMap<String, PortValue>,
    /// Where one port is driven: 10·log₁₀ of its incident power over the outgoing power of the others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transmission_loss: Option<f64>,
    /// The groups that the case asks for, by the names that it uses.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub groups: BTreeMap<String, GroupValue>,
    /// The balance of power, if the case asks for groups.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub power: Option<PowerReport>,
    /// The field files of this solution.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
}

impl SolveReport {
    /// What sets this solve apart from the others of its run.
    pub(crate) fn label(&self) -> String {
        let source = self.source.map_or(String::new(), |source| format!(", source {source}"));
        frequency_label(self.omega, self.frequency) + &source
    }
}

pub(crate) fn frequency_label(omega: f64, hertz: Option<f64>) -> String {
    hertz.map_or_else(|| format!("k = {}", rounded(omega, 6)), |hertz| format!("{} Hz", rounded(hertz, 6)))
}

fn is_nan(value: &f64) -> bool {
    value.is_nan()
}

/// Absolute and relative errors.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ErrorReport {
    /// The norms of the error.
    #[serde(flatten)]
    pub absolute: NormReport,
    /// The same, divided by the norms of the solution.
    pub relative: NormReport,
}

/// A figure for each norm. One that is not finite, such as the order between two errors of 0, is missing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NormReport {
    /// For u.
    pub l2: Option<f64>,
    /// For ∇u.
    pub h1: Option<f64>,
    /// For σ.
    pub flux: Option<f64>,
}

impl NormReport {
    pub(crate) fn new(values: [f64; 3]) -> Self {
        let [l2, h1, flux] = values.map(|value| value.is_finite().then_some(value));
        Self { l2, h1, flux }
    }

    pub(crate) fn of(norms: Norms) -> Self {
        Self::new([norms.l2, norms.h1, norms.flux])
    }

    /// l2, h1 and flux, which are all missing without a `report`.
    pub(crate) fn columns(report: Option<Self>) -> [Option<f64>; 3] {
        report.map_or([None; 3], |report| report.values())
    }

    pub(crate) fn values(&self) -> [Option<f64>; 3] {
        [self.l2, self.h1, self.flux]
    }
}

/// The field at a probe.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProbeValue {
    /// The name that the probe file gives.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The position.
    pub at: Vec<f64>,
    /// The value.
    pub u: [f64; 2],
    /// Roughly the size of its error, in the unit of u.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rough_error: Option<f64>,
    /// 20·log₁₀(|u|/(√2·reference)) in dB, unless u is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
}

/// The far field in one direction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FarFieldValue {
    /// A unit vector.
    pub direction: Vec<f64>,
    /// The far field F.
    pub amplitude: [f64; 2],
    /// Roughly the size of its error, in the unit of F.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rough_error: Option<f64>,
    /// 20·log₁₀(|F|/(√2·reference)) in dB, unless F is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
    /// 20·log₁₀(|F|/|amplitude|) in dB, if the only source is a plane wave.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_strength: Option<f64>,
}

/// The waves at a port. In a plane 2D problem, powers are per unit length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PortValue {
    /// That of the plane wave that is sent in.
    pub incident_power: f64,
    /// That of all modes that leave.
    pub outgoing_power: f64,
    /// The amplitude of the plane wave that leaves.
    pub amplitude: [f64; 2],
}

/// The field over a group of faces or cells.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupValue {
    /// Its length, area or volume.
    pub measure: f64,
    /// The mean of u.
    pub mean: [f64; 2],
    /// The mean of |u|².
    pub mean_square: f64,
    /// 10·log₁₀(mean_square/(2·reference²)) in dB, unless u is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
    /// The time average that it takes out of the field, which is negative for a driver.
    pub power: f64,
}

/// Time averages of power. What the sources give is the sum of what the others take.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PowerReport {
    /// What the sources give.
    pub sources: f64,
    /// What walls, ports and open boundaries take, less what drivers give.
    pub boundaries: f64,
    /// What materials take.
    pub materials: f64,
    /// What the perfectly matched layer takes.
    pub layer: f64,
}

impl PowerReport {
    pub(crate) fn parts(&self) -> [f64; 4] {
        [self.sources, self.boundaries, self.materials, self.layer]
    }
}
