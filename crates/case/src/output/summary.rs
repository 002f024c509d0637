//! Reports as rows of text, for the terminal and the HTML page alike.

use std::fmt::{self, Display, Formatter};

use super::{ConvergenceReport, MeshReport, Report, SolveReport};
use crate::input::shortened;
pub(crate) use helmdg_engine::wording::{bytes, point, rounded};

/// The most rows of one table that a terminal gets.
const SHORT: usize = 12;

/// A table whose first row is its header.
pub(super) type Rows = Vec<Vec<String>>;

fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

fn simplices(cells: usize, dimension: usize) -> String {
    format!("{} {}", grouped(cells), if dimension == 2 { "triangles" } else { "tetrahedra" })
}

fn small(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:.3e}"))
}

fn decimals(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:.2}"))
}

fn complex([re, im]: [f64; 2]) -> String {
    format!("{re:.5e} {} {:.5e}i", if im < 0.0 { '-' } else { '+' }, im.abs())
}

impl SolveReport {
    /// What sets this solve apart from the others of its run.
    pub(crate) fn label(&self) -> String {
        let source = self.source.map_or(String::new(), |source| format!(", source {source}"));
        frequency_label(self.omega, self.frequency) + &source
    }
}

pub(crate) fn frequency_label(omega: f64, hertz: Option<f64>) -> String {
    hertz.map_or_else(|| format!("k = {}", rounded(omega, 6)), |hertz| format!("{} Hz", rounded(hertz, 6)))
}

/// At most `most` rows, of which each solve has `length`, evenly spread over the solves and within each.
fn sample<'a>(
    solves: &'a [SolveReport],
    length: usize,
    most: usize,
) -> impl Iterator<Item = (&'a SolveReport, usize)> + use<'a> {
    let evenly = |length: usize, most: usize| (0..length.min(most)).map(move |rank| rank * length / length.min(most));
    let shown = evenly(solves.len(), (most / length.max(1)).max(1));
    shown.flat_map(move |solve| evenly(length, most).map(move |index| (&solves[solve], index)))
}

/// A table without the columns that are empty throughout.
fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Rows {
    let rows: Rows = rows.collect();
    let used: Vec<usize> = (0..header.len()).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let all = std::iter::once(header.iter().map(|title| title.to_string()).collect()).chain(rows);
    all.map(|row: Vec<String>| used.iter().map(|&column| row[column].clone()).collect()).collect()
}

impl Report {
    pub(super) fn facts(&self) -> Vec<[String; 2]> {
        let seconds = self.seconds.get("total").copied().unwrap_or(0.0);
        let memory_of = |estimate: u64, peak: Option<u64>| match peak.filter(|_| !self.solves.is_empty()) {
            Some(peak) => format!("{} at the peak", bytes(peak as f64)),
            None => format!("about {}", bytes(estimate as f64)),
        };
        let largest = if self.ranks.len() > 1 { " on the largest rank" } else { "" };
        let memory = memory_of(self.estimated_memory_bytes, self.peak_memory_bytes) + largest;
        let facts = [
            ("mesh", simplices(self.cells, self.dimension)),
            ("method", format!("{}, degree {}", self.method, self.degree)),
            (
                "unknowns",
                format!("{}; {} in the factorised system", grouped(self.unknowns), grouped(self.system_unknowns)),
            ),
            (
                "resolution",
                format!("{} points per wavelength in the coarsest cell", rounded(self.points_per_wavelength, 3)),
            ),
            ("time", format!("{} s", rounded(seconds, 3))),
            ("memory", memory),
        ];
        let residual = self.solves.iter().map(|solve| solve.residual).reduce(f64::max).map(|largest| {
            let bound = if self.solves.len() > 1 {
                format!(" at most, in {} solves", grouped(self.solves.len()))
            } else {
                String::new()
            };
            ["residual".to_owned(), format!("{largest:.1e}{bound}")]
        });
        let ranks = self.ranks.iter().enumerate().map(|(index, rank)| {
            let memory = memory_of(rank.estimated_memory_bytes, rank.peak_memory_bytes);
            [format!("rank {index}"), format!("{}, {memory}", simplices(rank.cells, self.dimension))]
        });
        // A dry run is asked for these figures; after a solve, many would bury the results.
        let ranks = ranks.filter(|_| self.solves.is_empty() || self.ranks.len() <= SHORT);
        facts.into_iter().map(|(name, value)| [name.to_owned(), value]).chain(residual).chain(ranks).collect()
    }

    /// The errors, the probes and the far field: the title of each table, at most `most` of its rows, and its length.
    pub(super) fn tables(&self, most: usize) -> Vec<(&'static str, Rows, usize)> {
        let Some(first) = self.solves.first() else { return Vec::new() };
        let lengths = [
            usize::from(first.errors.is_some() || first.estimated_error.is_some()),
            first.probes.len(),
            first.far_field.len(),
        ];
        let rows = |table: usize| sample(&self.solves, lengths[table], most);
        let label = |solve: &SolveReport| if self.solves.len() > 1 { solve.label() } else { String::new() };
        let errors = rows(0).map(|(solve, _)| {
            let adapted = |count: usize| solve.estimated_error.map_or(String::new(), |_| grouped(count));
            let [l2, h1, flux] = solve.errors.map_or([None; 3], |errors| errors.relative.values()).map(small);
            vec![label(solve), adapted(solve.degree), adapted(solve.cells), small(solve.estimated_error), l2, h1, flux]
        });
        let probes = rows(1).filter_map(|(solve, index)| {
            let probe = solve.probes.get(index)?;
            let name = shortened(probe.name.as_deref().unwrap_or(""));
            Some(vec![label(solve), name, point(&probe.at), complex(probe.u), decimals(probe.level)])
        });
        let far_field = rows(2).filter_map(|(solve, index)| {
            let value = solve.far_field.get(index)?;
            let [level, strength] =
                [value.level.filter(|_| value.target_strength.is_none()), value.target_strength].map(decimals);
            Some(vec![label(solve), point(&value.direction), complex(value.amplitude), level, strength])
        });
        let error_titles = ["solve", "degree", "cells", "estimated error", "relative l2 error", "h1", "flux"];
        let tables = [
            ("Errors", table(&error_titles, errors)),
            ("Probes", table(&["solve", "name", "probe", "u", "level [dB]"], probes)),
            ("Far field", table(&["solve", "direction", "far field", "level [dB]", "target strength [dB]"], far_field)),
        ];
        let filled = tables.into_iter().zip(lengths).filter(|(_, length)| *length > 0);
        filled.map(|((title, rows), length)| (title, rows, length * self.solves.len())).collect()
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        write_rows(formatter, &self.facts())?;
        for (_, rows, length) in self.tables(SHORT) {
            writeln!(formatter)?;
            write_rows(formatter, &rows)?;
            if length >= rows.len() {
                writeln!(formatter, "{} of {} rows; --json or --out gives all", rows.len() - 1, grouped(length))?;
            }
        }
        Ok(())
    }
}

impl ConvergenceReport {
    pub(super) fn table(&self) -> Rows {
        let has_several = self.runs.iter().any(|run| run.solve.label() != self.runs[0].solve.label());
        let rows = self.runs.iter().map(|run| {
            let solve = &run.solve;
            let label = if has_several { solve.label() } else { String::new() };
            let mut row =
                vec![label, solve.degree.to_string(), grouped(solve.cells), grouped(solve.unknowns), rounded(run.h, 4)];
            let errors = solve.errors.map_or([None; 3], |errors| errors.relative.values());
            let orders = run.orders.map_or([None; 3], |orders| orders.values());
            row.extend((0..3).flat_map(|norm| [small(errors[norm]), decimals(orders[norm])]));
            row
        });
        let rate = if self.study == "levels" { "order" } else { "bits" };
        table(&["solve", "degree", "cells", "unknowns", "h", "l2", rate, "h1", rate, "flux", rate], rows)
    }

    pub(super) fn caption(&self) -> String {
        if self.runs.iter().all(|run| run.solve.errors.is_none()) {
            return format!(
                "{}: the finest run needs about {}",
                self.method,
                bytes(self.estimated_memory_bytes as f64)
            );
        }
        let reference = if self.reference == "exact" { "the exact solution" } else { "the finest run" };
        let bits = if self.study == "levels" { "" } else { "; bits is log2 of the gain over the degree before" };
        format!("{}: errors relative to {reference}{bits}", self.method)
    }
}

impl Display for ConvergenceReport {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        writeln!(formatter, "{}\n", self.caption())?;
        write_rows(formatter, &self.table())
    }
}

impl Display for MeshReport {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let [shape, jacobian] = [self.min_shape_ratio, self.min_jacobian_ratio].map(|ratio| rounded(ratio, 3));
        let facts = [
            ("cells", format!("{} of geometry order {}", simplices(self.cells, self.dimension), self.geometry_order)),
            ("vertices", grouped(self.vertices)),
            ("boundary faces", grouped(self.boundary_faces)),
            (if self.dimension == 2 { "area" } else { "volume" }, rounded(self.measure, 6)),
            ("extent", format!("{} to {}", point(&self.min), point(&self.max))),
            ("cell diameter", self.cell_diameter.map(|diameter| rounded(diameter, 4)).join(" to ")),
            ("worst quality", format!("shape {shape}, Jacobian {jacobian}; 1 is ideal")),
        ];
        write_rows(formatter, &facts.map(|(name, value)| [name.to_owned(), value]))?;
        if self.groups.is_empty() {
            return writeln!(formatter, "\nThe mesh has no physical groups.");
        }
        let rows = self.groups.iter().map(|group| {
            let uses = ["regions", "on"].get(self.dimension.saturating_sub(group.dimension)).unwrap_or(&"");
            let (tag, dimension) = (group.tag.to_string(), group.dimension.to_string());
            vec![tag, shortened(&group.name), dimension, grouped(group.elements), uses.to_string()]
        });
        writeln!(formatter)?;
        write_rows(formatter, &table(&["group", "name", "dimension", "elements", "for the key"], rows))
    }
}

/// Writes rows in aligned columns.
fn write_rows(formatter: &mut Formatter, rows: &[impl AsRef<[String]>]) -> fmt::Result {
    let columns = rows.first().map_or(0, |row| row.as_ref().len());
    let width = |column: usize| rows.iter().map(|row| row.as_ref()[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns).map(width).collect();
    for row in rows {
        let line: String = row.as_ref().iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(formatter, "{}", line.trim_end())?;
    }
    Ok(())
}
