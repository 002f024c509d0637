//! Where the power comes from, and where it goes.

use std::io::{self, Write};
use std::path::Path;

use helmdg_engine::{Error, Solution};
use helmdg_plot::PlotError;

use super::doubts::SolveWarning;
use super::layout::cells::{POWER_UNIT, cells, key_titles, keys};
use super::layout::curves::{POWER_AXIS, response};
use super::layout::rows::{ResultTable, small};
use super::output::{Gauge, Output, Site};
use super::solve_report::{PowerReport, SolveReport};
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::InputError;
use crate::syntax::{CaseWriter, Section};

const FILE: &str = "power.csv";
/// In the order of [`PowerReport::parts`].
const PARTS: [&str; 4] = ["sources give", "boundaries take", "materials take", "layer takes"];

/// It has no keys: `groups` asks for it.
#[derive(Clone, Debug)]
pub(super) struct PowerOutput {
    is_wanted: bool,
}

impl Output for PowerOutput {
    fn keys() -> &'static [&'static str] {
        &[]
    }

    fn read(section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self { is_wanted: section.get("groups").is_some_and(|groups| !groups.items().is_empty()) })
    }

    fn write(&self, _writer: &mut CaseWriter) {}

    fn gauge<const D: usize>(&self, _site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        Ok(if self.is_wanted { Some(Box::new(self.clone())) } else { None })
    }

    fn table(solves: &[SolveReport], most: usize) -> Option<ResultTable> {
        solves.first()?.power?;
        ResultTable::sample("Power", &PARTS, solves, 1, most, |solve, _| {
            Some(solve.power?.parts().map(|part| small(Some(part))).to_vec())
        })
    }

    fn plots(&self, solves: &[SolveReport], _unit: &str) -> Result<Vec<String>, PlotError> {
        let part = |solve: &SolveReport, part: usize| solve.power.map(|power| power.parts()[part]);
        let occurs = |index: &usize| solves.iter().any(|solve| part(solve, *index).is_some_and(|power| power != 0.0));
        let shown: Vec<usize> = (0..PARTS.len()).filter(occurs).collect();
        let name = |index: usize| PARTS[shown[index]].to_owned();
        response(solves, "Balance of power", POWER_AXIS, shown.len(), name, |solve, index| part(solve, shown[index]))
            .into_iter()
            .collect()
    }

    fn write_csv(
        &self,
        folder: &Folder,
        solves: &[SolveReport],
        _reference_pressure: f64,
    ) -> Result<Option<&'static str>, RunError> {
        let Some(first) = solves.first().filter(|solve| solve.power.is_some()) else { return Ok(None) };
        folder.write(FILE, |out| csv(out, first, solves))?;
        Ok(Some(FILE))
    }

    fn owns(&self, name: &str) -> bool {
        name == FILE
    }
}

impl<const D: usize> Gauge<D> for PowerOutput {
    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        let budget = solution.power_budget()?;
        // Adding 0 turns −0 into 0.
        let [sources, boundaries, materials, layer] =
            [budget.sources, budget.boundaries, budget.materials, budget.layer].map(|power| power + 0.0);
        report.power = Some(PowerReport { sources, boundaries, materials, layer });
        Ok(Vec::new())
    }

    fn is_finite(&self, report: &SolveReport) -> bool {
        report.power.iter().flat_map(PowerReport::parts).all(f64::is_finite)
    }
}

fn csv(out: &mut dyn Write, first: &SolveReport, solves: &[SolveReport]) -> io::Result<()> {
    let titles = ["sources", "boundaries", "materials", "layer"].map(|part| format!("{part} [{POWER_UNIT}]"));
    writeln!(out, "{}{}", key_titles(first), titles.join(","))?;
    for solve in solves {
        writeln!(out, "{}{}", keys(solve), cells(solve.power.iter().flat_map(PowerReport::parts).map(Some)))?;
    }
    Ok(())
}
