//! All that a case file says, checked as far as is possible without its mesh.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use helmdg_ldg_forms::{Entry, FormError, Problem};
use helmdg_mesh::Mesh;

use crate::format::FORMAT;
use crate::input::InputText;
use crate::outputs::Outputs;
use crate::sections::Binder;
use crate::sections::convention::Convention;
use crate::sections::exact::ExactSettings;
use crate::sections::frequencies::Frequencies;
use crate::sections::layer::LayerSettings;
use crate::sections::materials::{MaterialEntry, MaterialFormulas};
use crate::sections::mesh::MeshSettings;
use crate::sections::method::MethodSettings;
use crate::sections::revolution::check_formula;
use crate::sections::source_list::SourceList;
use crate::sections::sources::SourceEntry;
use crate::sections::sweep::SweepSettings;
use crate::sections::values::ValueReader;
use crate::sections::walls::WallEntry;
use crate::syntax::{self, CaseEntry, CaseWriter, Expression, Origin, Result, TomlNode, TomlValue};

const KEYS: &[&str] = &[
    "wavenumber",
    "frequency",
    "convention",
    "separate_sources",
    "sweep",
    "mesh",
    "method",
    "exact",
    "material",
    "boundary",
    "source",
    "pml",
    "output",
    "format",
];

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// The case file.
    pub path: PathBuf,
    pub origin: Origin,
    pub frequencies: Frequencies,
    pub convention: Convention,
    pub separate_sources: bool,
    pub sweep: Option<SweepSettings>,
    pub mesh: MeshSettings,
    pub method: MethodSettings,
    pub exact: Option<ExactSettings>,
    pub materials: Vec<MaterialEntry>,
    pub walls: Vec<WallEntry>,
    pub sources: Vec<SourceEntry>,
    pub layer: Option<LayerSettings>,
    pub outputs: Outputs,
}

impl Settings {
    /// Reads the `text` of the case file at `path`, after applying the `overrides` in their order.
    pub fn parse(path: &Path, text: Arc<InputText>, overrides: &[&str]) -> Result<Self> {
        let mut tree = syntax::parse(text)?;
        overrides.iter().try_for_each(|setting| syntax::apply_override(&mut tree, setting))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let root = CaseEntry { node: &tree, key: String::new() };
        let top = root.section(KEYS)?;
        if let Some(format) = top.get("format").filter(|format| format.number().ok() != Some(FORMAT.into())) {
            return Err(format.expected(format!("{FORMAT}, or install a newer helmdg")));
        }
        let blank = TomlNode { value: TomlValue::Table(Vec::new()), place: tree.place.clone() };
        let or_blank = |key: &str| top.get(key).unwrap_or(CaseEntry { node: &blank, key: key.to_owned() });
        let no_mesh = || root.error("[mesh] is missing; add it, with a `box` or a `file`");
        let exact = top.optional("exact", ExactSettings::read)?;
        if exact.is_some() {
            top.refuse("source", "[exact] decides the right-hand side, so the case cannot have sources too")?;
        }
        let frequencies = Frequencies::read(&top)?;
        let values = ValueReader { folder, frequencies: &frequencies };
        Ok(Self {
            path: path.to_owned(),
            origin: root.origin(),
            convention: Convention::read(&top)?,
            separate_sources: top.optional("separate_sources", CaseEntry::flag)?.unwrap_or(false),
            mesh: MeshSettings::read(&top.get("mesh").ok_or_else(no_mesh)?, folder)?,
            sweep: top.optional("sweep", SweepSettings::read)?,
            method: MethodSettings::read(&or_blank("method"))?,
            materials: top.entries("material", |entry| MaterialEntry::read(entry, values))?,
            walls: top.entries("boundary", |entry| WallEntry::read(entry, exact.is_some(), values))?,
            sources: top.entries("source", |entry| SourceEntry::read(entry, values))?,
            layer: top.optional("pml", LayerSettings::read)?,
            outputs: Outputs::read(&or_blank("output"), folder)?,
            exact,
            frequencies,
        })
    }

    /// The case that has these settings. `name_of` gives the name under which it refers to a file.
    pub fn resolved<'a>(&self, name_of: &'a dyn Fn(&Path) -> String) -> CaseWriter<'a> {
        let mut writer = CaseWriter::new(name_of);
        writer.key("format", FORMAT);
        self.frequencies.write(&mut writer);
        self.convention.write(&mut writer);
        writer.defaulted("separate_sources", self.separate_sources, false);
        self.sweep.iter().for_each(|sweep| sweep.write(&mut writer));
        self.mesh.write(&mut writer);
        self.method.write(&mut writer);
        self.exact.iter().for_each(|exact| exact.write(&mut writer));
        self.materials.iter().for_each(|material| material.write(&mut writer));
        self.walls.iter().for_each(|wall| wall.write(&mut writer));
        self.sources.iter().for_each(|source| source.write(&mut writer));
        self.layer.iter().for_each(|layer| layer.write(&mut writer));
        self.outputs.write(&mut writer);
        writer
    }

    /// A text that is the same in every release, for cases that differ only in synonyms and the places of their files.
    pub fn canonical(&self) -> String {
        self.resolved(&|_| String::new()).canonical()
    }

    /// The files that the case refers to.
    pub fn files(&self) -> Vec<PathBuf> {
        self.resolved(&|_| String::new()).into_files()
    }

    /// The title of a page about this case.
    pub fn title(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The number of solves at each frequency.
    pub fn solves_per_step(&self, sources: &SourceList) -> usize {
        if self.separate_sources { sources.count().max(1) } else { 1 }
    }

    pub fn solve_count(&self, sources: &SourceList) -> usize {
        self.frequencies.count().saturating_mul(self.solves_per_step(sources))
    }

    fn binder<const D: usize>(&self, mesh: &Mesh<D>) -> Binder {
        Binder { convention: self.convention, cell_size: mesh.cell_diameter(0) }
    }

    /// The problem with nothing but its materials.
    pub fn fluids<const D: usize>(&self, mesh: Arc<Mesh<D>>, materials: &[MaterialFormulas]) -> Problem<D> {
        let binder = self.binder(&mesh);
        let problem = if self.frequencies.in_hertz { Problem::new(mesh).require_speed() } else { Problem::new(mesh) };
        let entries = self.materials.iter().zip(materials);
        entries.fold(problem, |problem, (material, formulas)| material.add_to(problem, binder, formulas))
    }

    pub fn problem<const D: usize>(
        &self,
        mesh: Arc<Mesh<D>>,
        materials: &[MaterialFormulas],
        sources: &SourceList,
    ) -> Result<Problem<D>> {
        let binder = self.binder(&mesh);
        let mut problem = self.fluids(mesh, materials);
        if let Some(revolution) = self.mesh.revolution() {
            let omega = self.frequencies.omega(self.frequencies.highest());
            self.expressions().try_for_each(|given| check_formula(given, revolution, problem.mesh(), omega))?;
            problem = problem.revolve(revolution);
        }
        for wall in &self.walls {
            problem = wall.add_to(problem, binder);
        }
        problem = sources.add_to(problem, binder)?;
        if let Some(layer) = &self.layer {
            problem = layer.add_to(problem)?;
        }
        if let Some(exact) = &self.exact {
            problem = exact.add_to(problem, binder, materials);
        }
        Ok(problem)
    }

    /// The formulas that may depend on position, and the tables.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        (self.materials.iter().flat_map(MaterialEntry::expressions))
            .chain(self.walls.iter().filter_map(|wall| wall.value.as_ref()))
            .chain(self.sources.iter().map(|source| &source.strength))
            .chain(self.exact.iter().filter_map(ExactSettings::expression))
    }

    /// The most exact place of the setting at fault.
    pub fn at_fault<'a>(&'a self, cause: &FormError, sources: &'a SourceList) -> &'a Origin {
        let origin = match cause.entry() {
            Some(Entry::Material(index)) => self.materials.get(index).map(|material| material.at_fault(cause)),
            Some(Entry::Boundary(index)) => self.walls.get(index).map(|wall| wall.at_fault(cause)),
            Some(Entry::Source(index)) => sources.at_fault(index, cause),
            Some(Entry::Layer) => self.layer.as_ref().map(|layer| &layer.origin),
            Some(Entry::Revolution) => self.mesh.revolve.as_ref().map(|revolve| &revolve.origin),
            Some(Entry::Exact) => self.exact.as_ref().map(ExactSettings::origin),
            Some(Entry::Penalty) => self.method.penalty_at_fault(cause),
            _ if matches!(cause, FormError::Degree { .. }) => Some(&self.method.degree.origin),
            _ => self.outputs.at_fault(cause),
        };
        origin.unwrap_or(&self.origin)
    }
}
