//! Warnings that may come with every solve and every value, in a few lines.

use helmdg_engine::{Reading, Warning};
use serde::{Deserialize, Serialize};

/// A warning about one solve.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SolveWarning {
    /// A run shows only a few of each kind.
    pub kind: String,
    pub text: String,
}

impl SolveWarning {
    /// None for a warning that holds for all solves of a frequency, or that matters each time.
    pub fn of(warning: &Warning) -> Option<Self> {
        Some(Self { kind: kind(warning)?.to_owned(), text: warning.to_string() })
    }
}

fn kind(warning: &Warning) -> Option<&'static str> {
    Some(match warning {
        Warning::Inaccurate { .. } => "field",
        Warning::WallReflects { .. } => "wall",
        Warning::LayerReflects { .. } => "layer",
        Warning::UnresolvedLayer { .. } => "cells of the layer",
        Warning::InaccurateProbe { .. } => "probe",
        Warning::InaccurateFarField { .. } => "far field",
        Warning::OnSource { .. } => "probe on source",
        Warning::OnThinWall { .. } => "probe on wall",
        _ => return None,
    })
}

/// The worst warning of each kind, with the number of other `values` that have one like it.
pub(super) fn doubts(readings: &[Reading], values: &str) -> Vec<SolveWarning> {
    let mut warnings: Vec<&Warning> = readings.iter().filter_map(|reading| reading.warning.as_ref()).collect();
    warnings.sort_by(|a, b| severity(b).total_cmp(&severity(a)));
    let mut doubts = Vec::new();
    while let Some(&worst) = warnings.first() {
        let before = warnings.len();
        warnings.retain(|&other| kind(other) != kind(worst));
        let text = match before - warnings.len() - 1 {
            0 => worst.to_string(),
            _ if matches!(worst, Warning::WallReflects { .. }) => worst.to_string(),
            others => format!("{worst} (and likewise {others} more of the {values})"),
        };
        doubts.push(SolveWarning { kind: kind(worst).unwrap_or(values).to_owned(), text });
    }
    doubts
}

fn severity(warning: &Warning) -> f64 {
    match warning {
        Warning::InaccurateProbe { error, .. } | Warning::InaccurateFarField { error, .. } => *error,
        _ => f64::INFINITY,
    }
}
