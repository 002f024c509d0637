//! The waves at each port, and the transmission loss.

use std::io::{self, Write};
use std::path::Path;

use helmdg_engine::{Error, Solution};
use helmdg_plot::PlotError;

use super::doubts::SolveWarning;
use super::layout::cells::{POWER_UNIT, cells, complex_columns, key_titles, keys, text_cell};
use super::layout::curves::{POWER_AXIS, response};
use super::layout::rows::{ResultTable, complex, decimals, small};
use super::output::{Gauge, Output, Site};
use super::solve_report::{PortValue, SolveReport};
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::{InputError, shortened};
use crate::sections::convention::Convention;
use crate::syntax::{CaseWriter, Section};

const FILE: &str = "ports.csv";

/// It has no keys: a boundary of the type `port` asks for it.
#[derive(Clone, Debug)]
pub(super) struct PortOutput;

impl Output for PortOutput {
    fn keys() -> &'static [&'static str] {
        &[]
    }

    fn read(_section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self)
    }

    fn write(&self, _writer: &mut CaseWriter) {}

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        Ok(Some(Box::new(PortGauge { convention: site.convention })))
    }

    fn table(solves: &[SolveReport], most: usize) -> Option<ResultTable> {
        let count = solves.first()?.ports.len();
        let header = ["port", "incident power", "outgoing power", "outgoing plane wave", "transmission loss [dB]"];
        ResultTable::sample("Ports", &header, solves, count, most, |solve, index| {
            let (name, port) = solve.ports.iter().nth(index)?;
            let [incident, outgoing] = [port.incident_power, port.outgoing_power].map(|power| small(Some(power)));
            let loss = decimals(solve.transmission_loss.filter(|_| port.incident_power > 0.0));
            Some(vec![shortened(name), incident, outgoing, complex(port.amplitude), loss])
        })
    }

    fn plots(&self, solves: &[SolveReport], _unit: &str) -> Result<Vec<String>, PlotError> {
        let losses = usize::from(solves.iter().any(|solve| solve.transmission_loss.is_some()));
        let name = |_| "transmission loss".to_owned();
        let loss = response(solves, "Transmission loss", "loss [dB]", losses, name, |solve, _| solve.transmission_loss);

        let names: Vec<&String> = solves.iter().take(1).flat_map(|solve| solve.ports.keys()).collect();
        let incident = |solve: &SolveReport| solve.ports.values().map(|port| port.incident_power).sum::<f64>();
        let is_driven = solves.iter().all(|solve| incident(solve) > 0.0);
        let axis = if is_driven { "share of the incident power" } else { POWER_AXIS };
        let outgoing = |solve: &SolveReport, index: usize| {
            Some(solve.ports.get(names[index])?.outgoing_power / if is_driven { incident(solve) } else { 1.0 })
        };
        let name = |index: usize| shortened(names[index]);
        loss.into_iter()
            .chain(response(solves, "Power that leaves by each port", axis, names.len(), name, outgoing))
            .collect()
    }

    fn write_csv(
        &self,
        folder: &Folder,
        solves: &[SolveReport],
        _reference_pressure: f64,
    ) -> Result<Option<&'static str>, RunError> {
        let Some(first) = solves.first().filter(|solve| !solve.ports.is_empty()) else { return Ok(None) };
        folder.write(FILE, |out| csv(out, first, solves))?;
        Ok(Some(FILE))
    }

    fn owns(&self, name: &str) -> bool {
        name == FILE
    }
}

struct PortGauge {
    convention: Convention,
}

impl<const D: usize> Gauge<D> for PortGauge {
    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        for port in solution.ports()? {
            let value = PortValue {
                incident_power: port.incident_power,
                outgoing_power: port.outgoing_power,
                amplitude: self.convention.pair(port.amplitude),
            };
            report.ports.insert(port.name, value);
        }
        report.transmission_loss = solution.transmission_loss()?.filter(|loss| loss.is_finite());
        Ok(Vec::new())
    }

    fn is_finite(&self, report: &SolveReport) -> bool {
        report.ports.values().all(|port| port.incident_power.is_finite() && port.outgoing_power.is_finite())
    }
}

fn csv(out: &mut dyn Write, first: &SolveReport, solves: &[SolveReport]) -> io::Result<()> {
    writeln!(
        out,
        "{}port,incident_power [{POWER_UNIT}],outgoing_power [{POWER_UNIT}],re_amplitude [Pa],im_amplitude [Pa],\
         abs_amplitude [Pa],phase [deg],transmission_loss [dB]",
        key_titles(first)
    )?;
    for solve in solves {
        for (name, port) in &solve.ports {
            let numbers = [port.incident_power, port.outgoing_power].into_iter().chain(complex_columns(port.amplitude));
            let values = numbers.map(Some).chain([solve.transmission_loss]);
            writeln!(out, "{}{},{}", keys(solve), text_cell(name), cells(values))?;
        }
    }
    Ok(())
}
