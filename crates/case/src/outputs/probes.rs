//! `probes`: the field at given points.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use helmdg_engine::wording::point;
use helmdg_engine::{Error, Prepared, Reading, Solution};
use helmdg_plot::PlotError;
use rayon::prelude::*;

use super::doubts::{SolveWarning, doubts};
use super::layout::cells::{cells, complex_columns, key_titles, keys, text_cell};
use super::layout::curves::response;
use super::layout::rows::{ResultTable, complex, decimals};
use super::levels::sound_level;
use super::output::{Gauge, Output, Site};
use super::solve_report::{ProbeValue, SolveReport};
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::{InputError, Probe, shortened};
use crate::sections::convention::Convention;
use crate::sections::geometry::AXES;
use crate::syntax::{CaseEntry, CaseWriter, Origin, Section, existing_file, list_text, number_text, numbers_text};

const FILE: &str = "probes.csv";

#[derive(Clone, Debug)]
pub(super) enum ProbeOutput {
    List(Vec<Probe>),
    File(PathBuf),
}

impl Output for ProbeOutput {
    fn keys() -> &'static [&'static str] {
        &["probes"]
    }

    fn read(section: &Section, folder: &Path) -> Result<Self, InputError> {
        let probe = |entry: &CaseEntry| Ok(Probe { at: entry.point()?, name: None, place: entry.node.place.clone() });
        match section.get("probes") {
            Some(entry) if entry.is_table() => {
                let file = entry.section(&["file"])?.required("file", "\"probes.csv\"")?;
                existing_file(&file, folder).map(Self::File)
            }
            Some(entry) if entry.items().first().is_some_and(|first| !first.is_list()) => {
                Err(entry.expected("a list of points, as in [[0.3, 0.1]], or { file = \"probes.csv\" }"))
            }
            _ => section.entries("probes", probe).map(Self::List),
        }
    }

    fn write(&self, writer: &mut CaseWriter) {
        let value = match self {
            Self::List(probes) => list_text(probes, |probe| numbers_text(&probe.at)),
            Self::File(path) => format!("{{ file = {} }}", writer.file(path)),
        };
        writer.defaulted("probes", value, "[]");
    }

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        let probes = match self {
            Self::List(probes) => probes.clone(),
            Self::File(path) => {
                let table = site.space.read_points(path)?;
                table.warnings.into_iter().for_each(&mut *site.warn);
                table.probes
            }
        };
        let position = |probe: &Probe| {
            let origin = Origin { key: "output.probes".into(), place: probe.place.clone() };
            let position = site.space.vector(&probe.at, &origin)?;
            if site.space.contains(position) { Ok(position) } else { Err(origin.error(site.space.outside(&probe.at))) }
        };
        let positions = probes.iter().map(position).collect::<Result<_, _>>()?;
        Ok(Some(Box::new(ProbeGauge {
            probes,
            positions,
            convention: site.convention,
            reference_pressure: site.reference_pressure,
        })))
    }

    fn table(solves: &[SolveReport], most: usize) -> Option<ResultTable> {
        let count = solves.first()?.probes.len();
        ResultTable::sample("Probes", &["name", "probe", "u", "level [dB]"], solves, count, most, |solve, index| {
            let probe = solve.probes.get(index)?;
            let name = shortened(probe.name.as_deref().unwrap_or(""));
            Some(vec![name, point(&probe.at), complex(probe.u), decimals(probe.level)])
        })
    }

    fn plots(&self, solves: &[SolveReport], unit: &str) -> Result<Vec<String>, PlotError> {
        let Some(SolveReport { probes, .. }) = solves.first() else { return Ok(Vec::new()) };
        let name = |index: usize| probes[index].name.as_deref().map_or_else(|| point(&probes[index].at), shortened);
        let axis = format!("level [{unit}]");
        response(solves, "Probes", &axis, probes.len(), name, |solve, index| solve.probes.get(index)?.level)
            .into_iter()
            .collect()
    }

    fn write_csv(
        &self,
        folder: &Folder,
        solves: &[SolveReport],
        reference_pressure: f64,
    ) -> Result<Option<&'static str>, RunError> {
        if solves.iter().all(|solve| solve.probes.is_empty()) {
            return Ok(None);
        }
        folder.write(FILE, |out| csv(out, solves, reference_pressure))?;
        Ok(Some(FILE))
    }

    fn owns(&self, name: &str) -> bool {
        name == FILE
    }

    fn obstacle(&self, out: &Path) -> Option<String> {
        let has_probes = !matches!(self, Self::List(probes) if probes.is_empty());
        let is_in_the_way = has_probes && is_foreign_table(&out.join(FILE));
        is_in_the_way.then(|| format!("its {FILE} is no result of helmdg, and would be overwritten"))
    }
}

struct ProbeGauge {
    probes: Vec<Probe>,
    positions: Vec<[f64; 3]>,
    convention: Convention,
    reference_pressure: f64,
}

impl<const D: usize> Gauge<D> for ProbeGauge {
    fn values(&self) -> usize {
        self.probes.len()
    }

    fn warning(&self, prepared: &Prepared<D>) -> Option<String> {
        let mut in_layer = self
            .probes
            .iter()
            .zip(&self.positions)
            .filter(|(_, at)| prepared.layer_contains(std::array::from_fn(|i| at[i])));
        let (Probe { at, place, .. }, _) = in_layer.next()?;
        let others = match in_layer.count() {
            0 => String::new(),
            count => format!(", like {count} more,"),
        };
        Some(format!(
            "the probe at {} ({place}){others} is in the layer (pml), where the field is not physical",
            point(at)
        ))
    }

    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        let readings = self.positions.par_iter().with_min_len(64).map(|&at| solution.probe_in_space(at));
        let readings: Vec<Reading> = readings.collect::<Result<_, _>>()?;
        let value = |(probe, reading): (&Probe, &Reading)| ProbeValue {
            name: probe.name.clone(),
            at: probe.at.clone(),
            u: self.convention.pair(reading.value),
            rough_error: Some(reading.rough_error).filter(|error| error.is_finite()),
            level: sound_level(reading.value, self.reference_pressure),
        };
        report.probes = self.probes.iter().zip(&readings).map(value).collect();
        Ok(doubts(&readings, "probes"))
    }

    fn is_finite(&self, report: &SolveReport) -> bool {
        report.probes.iter().flat_map(|probe| probe.u).all(f64::is_finite)
    }
}

fn csv(out: &mut dyn Write, solves: &[SolveReport], reference: f64) -> io::Result<()> {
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
            let values = probe.at.iter().copied().chain(complex_columns(probe.u)).map(Some).chain([probe.level]);
            writeln!(out, "{}{index},{name}{}", keys(solve), cells(values))?;
        }
    }
    Ok(())
}

/// The probes of another case may well have the name of the table of results.
fn is_foreign_table(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(1000).read_to_end(&mut start)).is_ok();
    is_read && !start.is_empty() && !String::from_utf8_lossy(&start).contains("re_u")
}
