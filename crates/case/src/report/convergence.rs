//! The report of a convergence study, and its table.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use helmdg_engine::wording::{bytes, rounded};
use serde::Serialize;

use super::RankReport;
use crate::outputs::layout::rows::{Rows, decimals, grouped, small, table, write_rows};
use crate::outputs::{NormReport, SolveReport};

/// What [`Case::converge`](crate::Case::converge) found. It prints as a table.
#[derive(Clone, Debug, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct ConvergenceReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// `ldg1`, `ldg2` or `fem`.
    pub method: String,
    /// The time factor of every complex value.
    pub convention: String,
    /// What was varied: `levels` or `degrees`.
    pub study: String,
    /// What errors are measured from: `exact` or `finest`.
    pub reference: String,
    /// What may make the results less accurate than expected.
    pub warnings: Vec<String>,
    /// The runs from coarse to fine, for each frequency and separate source in turn.
    pub runs: Vec<ConvergenceRun>,
    /// How many systems were factorised.
    pub factorisations: usize,
    /// The `total` time.
    pub seconds: BTreeMap<String, f64>,
    /// The peak that was predicted for the finest run.
    pub estimated_memory_bytes: u64,
    /// The peak of the process, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
    /// As in a [`Report`](crate::Report), with the cells and estimates of the finest run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
}

/// One run of a convergence study.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConvergenceRun {
    /// The number of refinements beyond those of the case.
    pub level: usize,
    /// The largest diameter of a cell.
    pub h: f64,
    /// The solution and its errors.
    #[serde(flatten)]
    pub solve: SolveReport,
    /// log₂ of the factor by which each error fell since the run before. Over levels this is the order in h.
    pub orders: Option<NormReport>,
}

impl Display for ConvergenceReport {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        writeln!(formatter, "{}\n", caption(self))?;
        write_rows(formatter, &rows(self))
    }
}

pub(super) fn rows(report: &ConvergenceReport) -> Rows {
    let has_several = report.runs.iter().any(|run| run.solve.label() != report.runs[0].solve.label());
    let rows = report.runs.iter().map(|run| {
        let solve = &run.solve;
        let label = if has_several { solve.label() } else { String::new() };
        let mut row =
            vec![label, solve.degree.to_string(), grouped(solve.cells), grouped(solve.unknowns), rounded(run.h, 4)];
        let errors = NormReport::columns(solve.errors.map(|errors| errors.relative));
        let orders = NormReport::columns(run.orders);
        row.extend(errors.into_iter().zip(orders).flat_map(|(error, order)| [small(error), decimals(order)]));
        row
    });
    let rate = if report.study == "levels" { "order" } else { "bits" };
    table(&["solve", "degree", "cells", "unknowns", "h", "l2", rate, "h1", rate, "flux", rate], rows)
}

pub(super) fn caption(report: &ConvergenceReport) -> String {
    if report.runs.iter().all(|run| run.solve.errors.is_none()) {
        return format!(
            "{}: the finest run needs about {}",
            report.method,
            bytes(report.estimated_memory_bytes as f64)
        );
    }
    let reference = if report.reference == "exact" { "the exact solution" } else { "the finest run" };
    let bits = if report.study == "levels" { "" } else { "; bits is log2 of the gain over the degree before" };
    format!("{}: errors relative to {reference}{bits}", report.method)
}
