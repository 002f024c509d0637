//! The warnings of many values, in a few lines.

use std::mem::discriminant;

use helmdg_engine::{Reading, Warning};

/// The worst warning of each kind, with the number of other `values` that have one like it.
pub(super) fn doubts(readings: &[Reading], values: &str) -> Vec<String> {
    let mut warnings: Vec<&Warning> = readings.iter().filter_map(|reading| reading.warning.as_ref()).collect();
    warnings.sort_by(|a, b| severity(b).total_cmp(&severity(a)));
    let mut texts = Vec::new();
    while let Some(&worst) = warnings.first() {
        let before = warnings.len();
        warnings.retain(|&other| discriminant(other) != discriminant(worst));
        texts.push(match before - warnings.len() - 1 {
            0 => worst.to_string(),
            others => format!("{worst} (and likewise {others} more of the {values})"),
        });
    }
    texts
}

fn severity(warning: &Warning) -> f64 {
    match warning {
        Warning::InaccurateProbe { error, .. } | Warning::InaccurateFarField { error, .. } => *error,
        _ => f64::INFINITY,
    }
}
