//! The engine's errors in the terms of a case file: its keys and its lines.

use helmdg_engine::Error;
use helmdg_ldg_forms::FormError;

use crate::error::RunError;
use crate::input::shortened;
use crate::sections::source_list::SourceList;
use crate::settings::Settings;

pub(super) fn error(settings: &Settings, sources: &SourceList, error: Error) -> RunError {
    let Error::Problem(cause) = &error else {
        let message = format!("{}: {error}", settings.origin.place.file());
        return if error.is_refusal() { RunError::Refused(message) } else { RunError::Failed(message) };
    };
    let mut shown = cause.clone();
    if let FormError::UnknownGroup { name, .. } = &mut shown {
        *name = shortened(name);
    }
    settings.at_fault(cause, sources).error(sources.reword(&shown.reason())).into()
}
