//! The wording of warnings: those of the engine, and those about the settings themselves.

use helmdg_engine::Warning;

use crate::formula::Variable;
use crate::outputs::frequency_label;
use crate::sections::walls::WallEntry;
use crate::settings::Settings;

/// Names the frequency of a step.
pub(super) fn step_label(settings: &Settings, step: usize) -> String {
    frequency_label(settings.frequencies.omega(step), settings.frequencies.hertz(step))
}

/// A warning of the engine, with its frequency if the run has several and it holds for that one only.
pub(super) fn text(settings: &Settings, warning: &Warning, step: usize) -> String {
    let is_general = matches!(
        warning,
        Warning::ThinLayer { .. } | Warning::SourceInLayer { .. } | Warning::Setup(_) | Warning::Mesh(_)
    );
    if is_general || settings.frequencies.count() == 1 {
        warning.to_string()
    } else {
        format!("at {}, {warning}", step_label(settings, step))
    }
}

/// Warnings about settings that are valid, but probably not meant.
pub(super) fn doubts(settings: &Settings, dimension: usize) -> Vec<String> {
    let mut doubts = Vec::new();
    for given in settings.expressions() {
        doubts.extend(given.table.iter().flat_map(|table| table.warnings.clone()));
        if dimension == 2
            && settings.mesh.revolve.is_none()
            && (given.formula.uses(Variable::Z) || given.formula.uses(Variable::Nz))
        {
            doubts.push(format!(
                "{} uses z or nz, which are 0: the mesh is 2D, with the coordinates x and y",
                given.origin
            ));
        }
    }
    if settings.method.has_idle_penalty() {
        doubts.push("conforming elements have no penalties, so those of [method] are ignored".into());
    }
    doubts
}

/// The warning about a case whose field is zero.
pub(super) fn undriven(settings: &Settings) -> Option<String> {
    (settings.exact.is_none() && settings.sources.is_empty() && !settings.walls.iter().any(WallEntry::is_driven))
        .then(|| "nothing drives the field, so it is zero; add a [[source]], a boundary value or [exact]".into())
}
