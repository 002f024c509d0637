//! The cells that the CSV tables share. Headers give the units.

use crate::outputs::solve_report::SolveReport;
use crate::syntax::number_text;

pub(crate) const POWER_UNIT: &str = "W (per mesh unit if plane)";

/// The titles of the columns that tell solves apart.
pub(crate) fn key_titles(solve: &SolveReport) -> String {
    let sweep = if solve.frequency.is_some() { "frequency [Hz]" } else { "wavenumber [rad/mesh unit]" };
    format!("{sweep},{}", if solve.source.is_some() { "source," } else { "" })
}

pub(crate) fn keys(solve: &SolveReport) -> String {
    let source = solve.source.map_or(String::new(), |source| format!("{source},"));
    format!("{},{source}", number_text(solve.frequency.unwrap_or(solve.omega)))
}

/// The real part, the imaginary part, the modulus and the phase in degrees.
pub(crate) fn complex_columns([re, im]: [f64; 2]) -> [f64; 4] {
    [re, im, re.hypot(im), im.atan2(re).to_degrees()]
}

pub(crate) fn cells(values: impl Iterator<Item = Option<f64>>) -> String {
    values.map(|value| value.map_or(String::new(), number_text)).collect::<Vec<_>>().join(",")
}

/// A user's name as one cell that no spreadsheet takes for a formula, whichever separator it splits at.
pub(crate) fn text_cell(name: &str) -> String {
    let mut cell = String::from('"');
    let mut starts_cell = true;
    for c in name.chars().map(|c| if c.is_control() { ' ' } else { c }) {
        match c {
            '=' | '+' | '-' | '@' if starts_cell => cell.push('\''),
            '"' => cell.push('"'),
            _ => {}
        }
        cell.push(c);
        starts_cell = c == ';' || starts_cell && matches!(c, ' ' | '"');
    }
    cell + "\""
}
