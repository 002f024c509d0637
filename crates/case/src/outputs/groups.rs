//! `groups`: the mean, the level and the power of groups of faces or cells.

use std::io::{self, Write};
use std::path::Path;

use helmdg_engine::{Error, Solution};
use helmdg_ldg_forms::GroupId;
use helmdg_mesh::{Group, Mesh};
use helmdg_plot::PlotError;

use super::doubts::SolveWarning;
use super::layout::cells::{POWER_UNIT, cells, complex_columns, key_titles, keys, text_cell};
use super::layout::curves::{POWER_AXIS, response};
use super::layout::rows::{ResultTable, complex, decimals, small};
use super::levels::sound_level;
use super::output::{Gauge, Output, Site};
use super::solve_report::{GroupValue, SolveReport};
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::{InputError, did_you_mean, quoted, shortened};
use crate::sections::convention::Convention;
use crate::syntax::{CaseEntry, CaseWriter, Located, Section, group_text, list_text, number_text};

const FILE: &str = "groups.csv";

#[derive(Clone, Debug)]
pub(super) struct GroupOutput {
    groups: Vec<WantedGroup>,
}

#[derive(Clone, Debug)]
struct WantedGroup {
    id: Located<GroupId>,
    /// The case need say this only where the name or number is that of both.
    kind: Option<GroupKind>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum GroupKind {
    Faces,
    Cells,
}

impl GroupKind {
    const BOTH: [Self; 2] = [Self::Faces, Self::Cells];

    fn name(self) -> &'static str {
        if self == Self::Faces { "faces" } else { "cells" }
    }

    fn dimension(self, of_mesh: usize) -> usize {
        if self == Self::Faces { of_mesh - 1 } else { of_mesh }
    }
}

impl WantedGroup {
    fn read(entry: &CaseEntry) -> Result<Self, InputError> {
        if !entry.is_table() {
            return Ok(Self { id: entry.located(CaseEntry::group)?, kind: None });
        }
        let section = entry.section(&GroupKind::BOTH.map(GroupKind::name))?;
        section.exclusive("faces", "cells")?;
        let kind = if section.get("cells").is_some() { GroupKind::Cells } else { GroupKind::Faces };
        Ok(Self { id: section.required(kind.name(), "1")?.located(CaseEntry::group)?, kind: Some(kind) })
    }

    fn text(&self) -> String {
        let id = group_text(&self.id.value);
        self.kind.map_or(id.clone(), |kind| format!("{{ {} = {id} }}", kind.name()))
    }

    /// Its name in the results.
    fn name(&self) -> String {
        let id = &self.id.value;
        self.kind.map_or(id.to_string(), |kind| format!("{id} ({})", kind.name()))
    }

    fn kind_in<const D: usize>(&self, mesh: &Mesh<D>) -> Result<GroupKind, InputError> {
        let Located { value: id, origin } = &self.id;
        let name = quoted(&id.to_string());
        let kinds = self.kind.map_or(GroupKind::BOTH.to_vec(), |kind| vec![kind]);
        let groups = |kind: &GroupKind| id.find(mesh, kind.dimension(D));
        let found: Vec<GroupKind> = kinds.iter().copied().filter(|kind| !groups(kind).is_empty()).collect();
        match found[..] {
            [kind] if groups(&kind).iter().any(|group| !group.members().is_empty()) => Ok(kind),
            [_] => Err(origin.error(format!("the group {name} holds nothing of the mesh; see helmdg mesh-info"))),
            [] => {
                let is_candidate = |group: &&Group| kinds.iter().any(|kind| kind.dimension(D) == group.dimension());
                let label = |group: &Group| {
                    if group.name().is_empty() { group.tag().to_string() } else { group.name().to_owned() }
                };
                let labels: Vec<String> = mesh.groups().iter().filter(is_candidate).map(label).collect();
                let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
                let remedy =
                    if labels.is_empty() { "it has none".to_owned() } else { did_you_mean(&id.to_string(), &labels) };
                let kind = self.kind.map_or("faces or cells", GroupKind::name);
                Err(origin.error(format!("the mesh has no group of {kind} {name}; {remedy}")))
            }
            _ => {
                let id = shortened(&group_text(id));
                Err(origin.error(format!(
                    "{name} is a group of faces and one of cells; write {{ faces = {id} }} or {{ cells = {id} }}"
                )))
            }
        }
    }
}

impl Output for GroupOutput {
    fn keys() -> &'static [&'static str] {
        &["groups"]
    }

    fn read(section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self { groups: section.entries("groups", WantedGroup::read)? })
    }

    fn write(&self, writer: &mut CaseWriter) {
        if !self.groups.is_empty() {
            writer.key("groups", list_text(&self.groups, WantedGroup::text));
        }
    }

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        let found = |group: &WantedGroup| Ok((group.clone(), group.kind_in(site.space.mesh)?));
        Ok(Some(Box::new(GroupGauge {
            groups: self.groups.iter().map(found).collect::<Result<_, InputError>>()?,
            convention: site.convention,
            reference_pressure: site.reference_pressure,
        })))
    }

    fn table(solves: &[SolveReport], most: usize) -> Option<ResultTable> {
        let count = solves.first()?.groups.len();
        let header = ["group", "mean of u", "level [dB]", "power taken"];
        ResultTable::sample("Groups", &header, solves, count, most, |solve, index| {
            let (name, group) = solve.groups.iter().nth(index)?;
            Some(vec![shortened(name), complex(group.mean), decimals(group.level), small(Some(group.power))])
        })
    }

    fn plots(&self, solves: &[SolveReport], unit: &str) -> Result<Vec<String>, PlotError> {
        let names: Vec<&String> = solves.iter().take(1).flat_map(|solve| solve.groups.keys()).collect();
        let plot = |title: &str, axis: &str, value: fn(&GroupValue) -> Option<f64>| {
            let name = |index: usize| shortened(names[index]);
            response(solves, title, axis, names.len(), name, |solve, index| value(solve.groups.get(names[index])?))
        };
        let levels = plot("Mean square over groups", &format!("level [{unit}]"), |group| group.level);
        let powers = plot("Power that groups take", POWER_AXIS, |group| Some(group.power));
        levels.into_iter().chain(powers).collect()
    }

    fn write_csv(
        &self,
        folder: &Folder,
        solves: &[SolveReport],
        reference_pressure: f64,
    ) -> Result<Option<&'static str>, RunError> {
        let Some(first) = solves.first().filter(|solve| !solve.groups.is_empty()) else { return Ok(None) };
        folder.write(FILE, |out| csv(out, first, solves, reference_pressure))?;
        Ok(Some(FILE))
    }

    fn owns(&self, name: &str) -> bool {
        name == FILE
    }
}

struct GroupGauge {
    groups: Vec<(WantedGroup, GroupKind)>,
    convention: Convention,
    reference_pressure: f64,
}

impl<const D: usize> Gauge<D> for GroupGauge {
    fn values(&self) -> usize {
        self.groups.len()
    }

    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        for (group, kind) in &self.groups {
            let id = group.id.value.clone();
            let measures = if *kind == GroupKind::Faces { solution.on_faces(id)? } else { solution.in_region(id)? };
            let value = GroupValue {
                measure: measures.measure,
                mean: self.convention.pair(measures.mean),
                mean_square: measures.mean_square,
                level: sound_level(measures.mean_square.sqrt().into(), self.reference_pressure),
                power: measures.power + 0.0,
            };
            report.groups.insert(group.name(), value);
        }
        Ok(Vec::new())
    }

    fn is_finite(&self, report: &SolveReport) -> bool {
        report.groups.values().all(|group| group.mean_square.is_finite() && group.power.is_finite())
    }
}

fn csv(out: &mut dyn Write, first: &SolveReport, solves: &[SolveReport], reference: f64) -> io::Result<()> {
    writeln!(
        out,
        "{}group,measure,re_mean [Pa],im_mean [Pa],abs_mean [Pa],phase [deg],mean_square [Pa^2],spl [dB re {} Pa],\
         power [{POWER_UNIT}]",
        key_titles(first),
        number_text(reference)
    )?;
    for solve in solves {
        for (name, group) in &solve.groups {
            let numbers = [group.measure].into_iter().chain(complex_columns(group.mean)).chain([group.mean_square]);
            let values = numbers.map(Some).chain([group.level, Some(group.power)]);
            writeln!(out, "{}{},{}", keys(solve), text_cell(name), cells(values))?;
        }
    }
    Ok(())
}
