//! The library's errors in the terms of a case file: its keys and its lines.

use super::RunError;
use crate::case::settings::*;
use crate::input::shortened;
use crate::{Entry, Error, FormError, GroupId};

pub(super) fn error(settings: &Settings, error: Error) -> RunError {
    let Error::Problem(cause) = &error else {
        let message = format!("{}: {error}", settings.origin.place.file());
        return if error.is_refusal() { RunError::Refused(message) } else { RunError::Failed(message) };
    };
    let mut shown = cause.clone();
    if let FormError::UnknownGroup { name, .. } = &mut shown {
        *name = shortened(name);
    }
    origin(settings, cause).unwrap_or(&settings.origin).error(shown.reason()).into()
}

/// The most exact place of the setting at fault.
fn origin<'a>(settings: &'a Settings, cause: &FormError) -> Option<&'a Origin> {
    let quantity = if let FormError::Value { name, .. } = cause { name } else { "" };
    let group = |groups: &'a [Located<GroupId>]| {
        let FormError::UnknownGroup { name, .. } = cause else { return None };
        groups.iter().find(|group| group.value.to_string() == *name).map(|group| &group.origin)
    };
    let value =
        |expression: Option<&'a Expression>| expression.filter(|_| !quantity.is_empty()).map(|value| &value.origin);
    match cause.entry() {
        Some(Entry::Material(index)) => {
            let entry = settings.materials.get(index)?;
            let values = [("speed", &entry.speed), ("density", &entry.density), ("loss", &entry.loss)];
            let coefficient =
                values.into_iter().find(|value| quantity.contains(value.0)).and_then(|value| value.1.as_ref());
            coefficient.map(Coefficient::origin).or(group(&entry.regions)).or(Some(&entry.origin))
        }
        Some(Entry::Boundary(index)) => {
            let entry = settings.boundaries.get(index)?;
            value(entry.value.as_ref()).or(group(&entry.on)).or(Some(&entry.origin))
        }
        Some(Entry::Source(index)) => {
            let entry = settings.sources.get(index)?;
            value(Some(entry.value.strength())).or(Some(&entry.origin))
        }
        Some(Entry::Layer) => settings.layer.as_ref().map(|layer| &layer.origin),
        Some(Entry::Exact) => settings.exact.as_ref().map(|exact| match exact {
            ExactSettings::Formula(Expression { origin, .. }) | ExactSettings::RadialBessel(origin) => origin,
        }),
        Some(Entry::Penalty) => match settings.method.penalty.as_ref()? {
            PenaltySettings::Formulas { beta, delta } => value(Some(if quantity == "beta" { beta } else { delta })),
            _ => None,
        },
        _ => match cause {
            FormError::Degree { .. } => Some(&settings.method.accuracy.origin),
            FormError::NoFarField(_) => settings.output.far_field.as_ref().map(|directions| &directions.origin),
            _ => None,
        },
    }
}
