//! The summary of a run, as the terminal shows it.

use std::fmt::{self, Display, Formatter};

use helmdg_engine::wording::{bytes, rounded};

use super::Outputs;
use super::layout::rows::{grouped, simplices, write_rows};
use crate::report::Report;

/// The most rows of one table that a terminal gets.
const SHORT: usize = 12;

impl Display for Report {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        write_rows(formatter, &facts(self))?;
        for table in Outputs::tables(self, SHORT) {
            writeln!(formatter)?;
            write_rows(formatter, &table.rows)?;
            if let Some(shown) = table.shown_part() {
                writeln!(formatter, "{shown} of {} rows; --json or --out gives all", grouped(table.length))?;
            }
        }
        Ok(())
    }
}

/// The names and values with which the summary and the page begin.
pub(super) fn facts(report: &Report) -> Vec<[String; 2]> {
    let is_dry_run = report.solves.is_empty();
    let memory = |estimate: u64, peak: Option<u64>| match peak {
        Some(peak) if !is_dry_run => format!("{} at the peak", bytes(peak as f64)),
        _ => format!("about {}", bytes(estimate as f64)),
    };
    let mut facts = Vec::new();
    let mut add = |name: &str, value: String| facts.push([name.to_owned(), value]);
    add("mesh", simplices(report.cells, report.dimension));
    add("method", format!("{}, degree {}", report.method, report.degree));
    add(
        "unknowns",
        format!("{}; {} in the factorised system", grouped(report.unknowns), grouped(report.system_unknowns)),
    );
    add(
        "resolution",
        format!("{} points per wavelength in the coarsest cell", rounded(report.points_per_wavelength, 3)),
    );
    add("time", format!("{} s", rounded(report.seconds.get("total").copied().unwrap_or(0.0), 3)));
    let whose = if report.ranks.len() > 1 { " on the largest rank" } else { "" };
    add("memory", memory(report.estimated_memory_bytes, report.peak_memory_bytes) + whose);
    if let Some(largest) = report.solves.iter().map(|solve| solve.residual).reduce(f64::max) {
        match report.solves.len() {
            1 => add("residual", format!("{largest:.1e}")),
            count => add("residual", format!("{largest:.1e} at most, in {} solves", grouped(count))),
        }
    }
    // A dry run is asked for these figures; after a solve, many would bury the results.
    if is_dry_run || report.ranks.len() <= SHORT {
        for (index, rank) in report.ranks.iter().enumerate() {
            let memory = memory(rank.estimated_memory_bytes, rank.peak_memory_bytes);
            add(&format!("rank {index}"), format!("{}, {memory}", simplices(rank.cells, report.dimension)));
        }
    }
    facts
}
