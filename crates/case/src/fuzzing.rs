//! Entry points for fuzzers. Each says whether the input was accepted, and panics only on a bug.
//!
//! This module is outside the stable API: it may change or go in any release.

use std::path::Path;

use crate::formula::{Formula, Points, Variable};
use crate::input::{ProbeTable, SpectrumTable, ValueRange, parse_grid};
use crate::settings::Settings;

/// Parses and evaluates a formula.
pub fn formula(text: &str) -> bool {
    let Ok(formula) = Formula::parse(text, Variable::BOUNDARY) else { return false };
    formula.with(Variable::K, 3.0).evaluate(Points::<2, 2>::new(&[[0.0, 0.0], [0.3, -0.7]]), |_, _| {});
    true
}

/// Reads a case, and checks that its resolved settings are read as the same case.
pub fn case(bytes: &[u8], overrides: &[&str]) -> bool {
    let resolve = |bytes: &[u8], overrides: &[&str]| {
        let text = crate::input::decode("case".into(), bytes).ok()?;
        let settings = Settings::parse(Path::new("case"), text, overrides).ok()?;
        Some(settings.resolved(&|path| path.display().to_string()).text())
    };
    let Some(resolved) = resolve(bytes, overrides) else { return false };
    assert_eq!(resolve(resolved.as_bytes(), &[]).as_ref(), Some(&resolved));
    true
}

/// Reads a probe file, for 2D and for 3D.
pub fn probes(bytes: &[u8]) -> bool {
    let Ok(source) = crate::input::decode("probes".into(), bytes) else { return false };
    [2, 3].map(|dimension| ProbeTable::parse(source.clone(), dimension).is_ok()).contains(&true)
}

/// Reads a table against frequency.
pub fn spectrum(bytes: &[u8]) -> bool {
    crate::input::decode("table".into(), bytes).and_then(|source| SpectrumTable::parse(source, false)).is_ok()
}

/// Reads a grid file, CSV or `.npy`.
pub fn grid(bytes: &[u8]) -> bool {
    parse_grid("grid".into(), bytes, ValueRange::Positive, &mut drop).is_ok()
}
