//! The report of a whole run, and its summary for the terminal.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use helmdg_engine::wording::{bytes, rounded};
use serde::{Deserialize, Serialize};

use super::roles::{GroupRole, role_lines};
use crate::outputs::layout::rows::{grouped, simplices, write_rows};
use crate::outputs::{Outputs, SolveReport};

/// What [`Case::solve`](crate::Case::solve) found. It prints as a short summary.
#[derive(Clone, Debug, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub format: u32,
    /// That of the mesh: 2 or 3.
    pub dimension: usize,
    /// The axis that a 2D mesh is turned about, `x` or `y`. The results are then those of 3D.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revolve: Option<String>,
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
    /// What each group of faces and cells became.
    #[serde(default)]
    pub roles: Vec<GroupRole>,
    /// What may make the results less accurate than expected.
    pub warnings: Vec<String>,
    /// Why the tolerance was not met, if it was not. The solves are then the best that were reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// One entry for each frequency, and within it for each separate source. A dry run has none.
    pub solves: Vec<SolveReport>,
    /// How many systems were factorised, those before a resumption included. Early stored results do not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub factorisations: Option<usize>,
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

/// The most rows of one table that a terminal gets.
const SHORT: usize = 12;

impl Display for Report {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        write_rows(formatter, &facts(self))?;
        for table in Outputs::tables(&self.solves, SHORT) {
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
    let turned = report.revolve.as_ref().map_or(String::new(), |axis| format!(", revolved about the {axis} axis"));
    add("mesh", simplices(report.cells, report.dimension) + &turned);
    for (name, dimension) in [("faces", report.dimension.saturating_sub(1)), ("cells", report.dimension)] {
        for (index, line) in role_lines(&report.roles, dimension).into_iter().enumerate() {
            add(if index == 0 { name } else { "" }, line);
        }
    }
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
    if let Some(largest) = report.solves.iter().filter_map(|solve| solve.interpolation_error).reduce(f64::max) {
        let count = grouped(report.solves.iter().filter(|solve| solve.interpolated == Some(true)).count());
        let within = if largest > 0.0 { format!(", to {largest:.1e}") } else { String::new() };
        let factors =
            report.factorisations.map_or(String::new(), |count| format!("; factorisations: {}", grouped(count)));
        add("sweep", format!("{count} of {} solves interpolated{within}{factors}", grouped(report.solves.len())));
    }
    if let Some(largest) = report.solves.iter().map(|solve| solve.residual).reduce(f64::max) {
        match report.solves.len() {
            1 => add("residual", format!("{largest:.1e}")),
            count => add("residual", format!("{largest:.1e} at most, in {} solves", grouped(count))),
        }
    }
    if let Some(largest) = report.solves.iter().filter_map(|solve| solve.rough_error).reduce(f64::max) {
        add(
            "rough error",
            format!("{largest:.0e} of the field{}", if report.solves.len() > 1 { ", at most" } else { "" }),
        );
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
