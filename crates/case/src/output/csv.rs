//! Probes, far fields and convergence studies as CSV, with units in the headers.

use std::io::{self, Write};

use super::{ConvergenceReport, SolveReport};
use crate::case::number_text;

const AXES: [&str; 3] = ["x", "y", "z"];

pub(crate) fn probes(out: &mut dyn Write, solves: &[SolveReport], reference: f64) -> io::Result<()> {
    let Some((solve, probe)) = solves.first().and_then(|solve| Some((solve, solve.probes.first()?))) else {
        return Ok(());
    };
    let has_names = solve.probes.iter().any(|probe| probe.name.is_some());
    let position: String = AXES[..probe.at.len()].iter().map(|axis| format!("{axis} [mesh unit],")).collect();
    writeln!(
        out,
        "{}probe,{}{position}re_u [Pa],im_u [Pa],abs_u [Pa],phase [deg],spl [dB re {} Pa]",
        key_titles(solve),
        if has_names { "name," } else { "" },
        number_text(reference)
    )?;
    for solve in solves {
        for (index, probe) in solve.probes.iter().enumerate() {
            let name = if has_names { text_cell(probe.name.as_deref().unwrap_or("")) + "," } else { String::new() };
            let values = probe.at.iter().copied().chain(polar(probe.u)).map(Some).chain([probe.level]);
            writeln!(out, "{}{index},{name}{}", keys(solve), cells(values))?;
        }
    }
    Ok(())
}

pub(crate) fn far_field(out: &mut dyn Write, solves: &[SolveReport], reference: f64) -> io::Result<()> {
    let Some((solve, first)) = solves.first().and_then(|solve| Some((solve, solve.far_field.first()?))) else {
        return Ok(());
    };
    let direction: String = AXES[..first.direction.len()].iter().map(|axis| format!("direction_{axis},")).collect();
    let (unit, area) = if first.direction.len() == 2 { ("Pa*mesh unit^0.5", "") } else { ("Pa*mesh unit", "^2") };
    writeln!(
        out,
        "{}{direction}azimuth [deg],re_f [{unit}],im_f [{unit}],abs_f [{unit}],phase [deg],\
         spl [dB re {} Pa at 1 mesh unit],target_strength [dB re 1 mesh unit{area}]",
        key_titles(solve),
        number_text(reference)
    )?;
    for solve in solves {
        for value in &solve.far_field {
            let degrees = (azimuth(&value.direction).to_degrees() * 1e9).round() / 1e9;
            let numbers = value.direction.iter().copied().chain([degrees]).chain(polar(value.amplitude));
            writeln!(out, "{}{}", keys(solve), cells(numbers.map(Some).chain([value.level, value.target_strength])))?;
        }
    }
    Ok(())
}

pub(crate) fn convergence(out: &mut dyn Write, report: &ConvergenceReport) -> io::Result<()> {
    writeln!(
        out,
        "{}level,degree,cells,unknowns,h [mesh unit],l2,h1,flux,relative_l2,relative_h1,relative_flux,order_l2,order_h1,order_flux",
        report.runs.first().map_or(String::new(), |run| key_titles(&run.solve))
    )?;
    for run in &report.runs {
        let solve = &run.solve;
        let counts = [run.level, solve.degree, solve.cells, solve.unknowns].map(|count| Some(count as f64));
        let norms =
            [solve.errors.map(|errors| errors.absolute), solve.errors.map(|errors| errors.relative), run.orders];
        let norms = norms.into_iter().flat_map(|norms| norms.map_or([None; 3], |norms| norms.values()));
        writeln!(out, "{}{}", keys(solve), cells(counts.into_iter().chain([Some(run.h)]).chain(norms)))?;
    }
    Ok(())
}

/// The angle from +x in the xy-plane, from 0 up to 2π.
pub(super) fn azimuth(direction: &[f64]) -> f64 {
    direction[1].atan2(direction[0]).rem_euclid(std::f64::consts::TAU)
}

fn key_titles(solve: &SolveReport) -> String {
    let sweep = if solve.frequency.is_some() { "frequency [Hz]" } else { "wavenumber [rad/mesh unit]" };
    format!("{sweep},{}", if solve.source.is_some() { "source," } else { "" })
}

fn keys(solve: &SolveReport) -> String {
    let source = solve.source.map_or(String::new(), |source| format!("{source},"));
    format!("{},{source}", number_text(solve.frequency.unwrap_or(solve.omega)))
}

fn polar([re, im]: [f64; 2]) -> [f64; 4] {
    [re, im, re.hypot(im), im.atan2(re).to_degrees()]
}

fn cells(values: impl Iterator<Item = Option<f64>>) -> String {
    values.map(|value| value.map_or(String::new(), number_text)).collect::<Vec<_>>().join(",")
}

/// A user's name as one cell that no spreadsheet takes for a formula, whichever separator it splits at.
fn text_cell(name: &str) -> String {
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
