//! The distance from the exact solution, and the estimate that comes with a tolerance.

use std::path::Path;

use helmdg_engine::{Error, Solution};

use super::doubts::SolveWarning;
use super::layout::rows::{ResultTable, grouped, small};
use super::output::{Gauge, Output, Site};
use super::solve_report::{ErrorReport, NormReport, SolveReport};
use crate::input::InputError;
use crate::syntax::{CaseWriter, Section};

/// It has no keys: `[exact]` and `tolerance` ask for it.
#[derive(Clone, Debug)]
pub(super) struct ErrorOutput;

impl Output for ErrorOutput {
    fn keys() -> &'static [&'static str] {
        &[]
    }

    fn read(_section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self)
    }

    fn write(&self, _writer: &mut CaseWriter) {}

    fn gauge<const D: usize>(&self, _site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        Ok(Some(Box::new(Self)))
    }

    fn table(solves: &[SolveReport], most: usize) -> Option<ResultTable> {
        solves.first().filter(|first| first.errors.is_some() || first.estimated_error.is_some())?;
        let header = ["degree", "cells", "estimated error", "relative l2 error", "h1", "flux"];
        ResultTable::sample("Errors", &header, solves, 1, most, |solve, _| {
            let chosen = |count: usize| solve.estimated_error.map_or(String::new(), |_| grouped(count));
            let [l2, h1, flux] = NormReport::columns(solve.errors.map(|errors| errors.relative)).map(small);
            Some(vec![chosen(solve.degree), chosen(solve.cells), small(solve.estimated_error), l2, h1, flux])
        })
    }
}

impl<const D: usize> Gauge<D> for ErrorOutput {
    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        report.estimated_error = solution.estimated_error();
        if solution.problem().has_exact() {
            let errors = solution.errors()?;
            report.errors = Some(ErrorReport {
                absolute: NormReport::of(errors.absolute),
                relative: NormReport::of(errors.relative()),
            });
        }
        Ok(Vec::new())
    }

    fn is_finite(&self, report: &SolveReport) -> bool {
        report.errors.is_none_or(|errors| !errors.absolute.values().contains(&None))
    }
}
