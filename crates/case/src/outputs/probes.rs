//! `probes` and `exterior`: the field at given points.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use helmdg_engine::wording::point;
use helmdg_engine::{Error, Prepared, Reading, Solution, Solver};
use helmdg_ldg_forms::FormError;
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
pub(super) struct ProbeOutput {
    points: ProbePoints,
    /// Where the case sets `exterior`, if it does.
    exterior: Option<Origin>,
}

#[derive(Clone, Debug)]
enum ProbePoints {
    List(Vec<Probe>),
    File(PathBuf),
}

impl Output for ProbeOutput {
    fn keys() -> &'static [&'static str] {
        &["probes", "exterior"]
    }

    fn read(section: &Section, folder: &Path) -> Result<Self, InputError> {
        let probe = |entry: &CaseEntry| Ok(Probe { at: entry.point()?, name: None, place: entry.node.place.clone() });
        let points = match section.get("probes") {
            Some(entry) if entry.is_table() => {
                let file = entry.section(&["file"])?.required("file", "\"probes.csv\"")?;
                existing_file(&file, folder).map(ProbePoints::File)
            }
            Some(entry) if entry.items().first().is_some_and(|first| !first.is_list()) => {
                Err(entry.expected("a list of points, as in [[0.3, 0.1]], or { file = \"probes.csv\" }"))
            }
            _ => section.entries("probes", probe).map(ProbePoints::List),
        }?;
        let exterior = section.optional("exterior", |entry| entry.located(CaseEntry::flag))?;
        Ok(Self { points, exterior: exterior.filter(|flag| flag.value).map(|flag| flag.origin) })
    }

    fn write(&self, writer: &mut CaseWriter) {
        let value = match &self.points {
            ProbePoints::List(probes) => list_text(probes, |probe| numbers_text(&probe.at)),
            ProbePoints::File(path) => format!("{{ file = {} }}", writer.file(path)),
        };
        writer.defaulted("probes", value, "[]");
        writer.defaulted("exterior", self.exterior.is_some(), false);
    }

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        let probes = match &self.points {
            ProbePoints::List(probes) => probes.clone(),
            ProbePoints::File(path) => {
                let table = site.space.read_points(path)?;
                table.warnings.into_iter().for_each(&mut *site.warn);
                table.probes
            }
        };
        let is_exterior = self.exterior.is_some();
        let position = |probe: &Probe| {
            let origin = Origin { key: "output.probes".into(), place: probe.place.clone() };
            let position = site.space.vector(&probe.at, &origin)?;
            if is_exterior || site.space.contains(position) {
                return Ok(position);
            }
            let remedy = "move it, check `scale`, or set `exterior = true` for the field that radiates to it";
            Err(origin.error(format!("{}; {remedy}", site.space.outside(&probe.at))))
        };
        let positions: Vec<[f64; 3]> = probes.iter().map(position).collect::<Result<_, _>>()?;
        Ok(Some(Box::new(ProbeGauge {
            is_exterior,
            in_mesh: positions.iter().map(|&at| site.space.in_mesh(at)).collect(),
            dimension: site.space.dimension(),
            probes,
            positions,
            convention: site.convention,
            reference_pressure: site.reference_pressure,
        })))
    }

    fn at_fault(&self, cause: &FormError) -> Option<&Origin> {
        self.exterior.as_ref().filter(|_| matches!(cause, FormError::NoExterior(_)))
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
        let has_probes = !matches!(&self.points, ProbePoints::List(probes) if probes.is_empty());
        let is_in_the_way = has_probes && is_foreign_table(&out.join(FILE));
        is_in_the_way.then(|| format!("its {FILE} is no result of helmdg, and would be overwritten"))
    }
}

struct ProbeGauge<const D: usize> {
    is_exterior: bool,
    /// The points of the mesh that stand for the positions.
    in_mesh: Vec<[f64; D]>,
    /// The number of coordinates that are reported.
    dimension: usize,
    probes: Vec<Probe>,
    positions: Vec<[f64; 3]>,
    convention: Convention,
    reference_pressure: f64,
}

impl<const D: usize> Gauge<D> for ProbeGauge<D> {
    fn values(&self) -> usize {
        self.probes.len()
    }

    fn control(&self, solver: Solver<D>) -> Solver<D> {
        if self.is_exterior { solver.control_exterior(&self.positions) } else { solver.control_probes(&self.positions) }
    }

    fn check(&self, prepared: &Prepared<D>) -> Result<(), Error> {
        if self.is_exterior { prepared.check_exterior(&self.positions) } else { Ok(()) }
    }

    fn warning(&self, prepared: &Prepared<D>) -> Option<String> {
        let is_unphysical = |at: [f64; D]| !self.is_exterior && prepared.layer_contains(at);
        let mut in_layer = self.probes.iter().zip(&self.in_mesh).filter(|(_, at)| is_unphysical(**at));
        let (Probe { at, place, .. }, _) = in_layer.next()?;
        let others = match in_layer.count() {
            0 => String::new(),
            count => format!(", like {count} more,"),
        };
        Some(format!(
            "the probe at {} ({place}){others} is in the layer (pml), where the field is not physical; set \
             `exterior = true` for the field that radiates to it",
            point(at)
        ))
    }

    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        if self.is_exterior {
            return Ok(Vec::new());
        }
        let readings = self.positions.par_iter().with_min_len(64).map(|&at| solution.probe_in_space(at));
        Ok(self.record(solution, &readings.collect::<Result<Vec<_>, _>>()?, report))
    }

    fn read_together(&self, batch: &[Solution<D>]) -> Result<Vec<Vec<Reading>>, Error> {
        if self.is_exterior { Solution::exterior_probes(batch, &self.positions) } else { Ok(Vec::new()) }
    }

    fn stage(&self) -> Option<&'static str> {
        self.is_exterior.then_some("exterior")
    }

    fn radiation_targets(&self) -> usize {
        if self.is_exterior { self.probes.len() } else { 0 }
    }

    fn record(&self, _solution: &Solution<D>, readings: &[Reading], report: &mut SolveReport) -> Vec<SolveWarning> {
        let value = |((probe, at), reading): ((&Probe, &[f64; 3]), &Reading)| ProbeValue {
            name: probe.name.clone(),
            at: at[..self.dimension].to_vec(),
            u: self.convention.pair(reading.value),
            rough_error: Some(reading.rough_error).filter(|error| error.is_finite()),
            level: sound_level(reading.value, self.reference_pressure),
        };
        report.probes = self.probes.iter().zip(&self.positions).zip(readings).map(value).collect();
        doubts(readings, "probes")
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
