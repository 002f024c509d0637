//! The results of a run, as its JSON holds them. A complex number is `[re, im]`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What [`Case::solve`](crate::case::Case::solve) found. It prints as a short summary.
#[derive(Clone, Debug, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// The cells of the mesh; with a tolerance, of the finest one used.
    pub cells: usize,
    /// `ldg1`, `ldg2` or `fem`.
    pub method: String,
    /// The degree; with a tolerance, that of the solve with the most unknowns.
    pub degree: usize,
    /// The unknowns of the method, before those of the cells are eliminated.
    pub unknowns: usize,
    /// The unknowns of the system that is factorised.
    pub system_unknowns: usize,
    /// The resolution of the coarsest cell at the highest frequency.
    pub points_per_wavelength: f64,
    /// The time factor of every complex value.
    pub convention: String,
    /// What may make the results less accurate than expected.
    pub warnings: Vec<String>,
    /// Why the tolerance was not met, if it was not. The solves are then the best that were reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// One entry for each frequency, and within it for each separate source. A dry run has none.
    pub solves: Vec<SolveReport>,
    /// The `total` time, and that of the stages.
    pub seconds: BTreeMap<String, f64>,
    /// The peak that was predicted before factorising.
    pub estimated_memory_bytes: u64,
    /// The peak of the process, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
    /// With MUMPS, the part of each rank. The two figures above are then those of the largest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
    /// The files in the output folder that belong to this result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    /// Identifies the case and the contents of its files, if results were written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
}

/// One rank of a run with MUMPS.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RankReport {
    /// The cells that it eliminates and recovers.
    pub cells: usize,
    /// Its peak, as predicted before factorising.
    pub estimated_memory_bytes: u64,
    /// Its peak, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
}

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
    /// The distance from the exact solution, or in a convergence study from the reference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub errors: Option<ErrorReport>,
    /// The total field at the probes.
    pub probes: Vec<ProbeValue>,
    /// The far field of the scattered wave.
    pub far_field: Vec<FarFieldValue>,
    /// The field files of this solution.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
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
    /// 20·log₁₀(|F|/(√2·reference)) in dB, unless F is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
    /// 20·log₁₀(|F|/|amplitude|) in dB, if the only source is a plane wave.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_strength: Option<f64>,
}

/// What [`Case::converge`](crate::case::Case::converge) found. It prints as a table.
#[derive(Clone, Debug, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct ConvergenceReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// `ldg1`, `ldg2` or `fem`.
    pub method: String,
    /// The time factor of every complex value.
    pub convention: String,
    /// What was varied: `levels` or `degrees`.
    pub study: String,
    /// What errors are measured from: `exact` or `finest`.
    pub reference: String,
    /// What may make the results less accurate than expected.
    pub warnings: Vec<String>,
    /// The runs from coarse to fine, for each frequency and separate source in turn.
    pub runs: Vec<ConvergenceRun>,
    /// The `total` time.
    pub seconds: BTreeMap<String, f64>,
    /// The peak that was predicted for the finest run.
    pub estimated_memory_bytes: u64,
    /// The peak of the process, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
    /// As in a [`Report`], with the cells and estimates of the finest run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
}

/// One run of a convergence study.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConvergenceRun {
    /// The number of refinements beyond those of the case.
    pub level: usize,
    /// The largest diameter of a cell.
    pub h: f64,
    /// The solution and its errors.
    #[serde(flatten)]
    pub solve: SolveReport,
    /// log₂ of the factor by which each error fell since the run before. Over levels this is the order in h.
    pub orders: Option<NormReport>,
}

/// What [`mesh_info`](crate::case::mesh_info) found. It prints as a short summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeshReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// The number of triangles or tetrahedra.
    pub cells: usize,
    /// The number of their corners.
    pub vertices: usize,
    /// 1 for straight cells.
    pub geometry_order: usize,
    /// The area or volume of the curved cells.
    pub measure: f64,
    /// The number of faces with one cell.
    pub boundary_faces: usize,
    /// The lowest corner of the box around the mesh.
    pub min: Vec<f64>,
    /// Its highest corner.
    pub max: Vec<f64>,
    /// The least and greatest diameter of a cell.
    pub cell_diameter: [f64; 2],
    /// The worst ratio of inradius to diameter, 1 for a regular simplex.
    pub min_shape_ratio: f64,
    /// The worst ratio of a cell's least Jacobian to its greatest, 1 for straight cells.
    pub min_jacobian_ratio: f64,
    /// The physical groups.
    pub groups: Vec<GroupReport>,
}

/// A physical group of a mesh.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupReport {
    /// The dimension of its elements.
    pub dimension: usize,
    /// Its number.
    pub tag: i64,
    /// Its name, which may be empty.
    pub name: String,
    /// The number of distinct elements.
    pub elements: usize,
}
