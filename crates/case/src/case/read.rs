//! Reads the top level of a case, and its `[mesh]`, `[method]` and `[output]`.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::entry::{Entry, Result, Section};
use super::physics;
use super::settings::*;
use super::tree::{Node, Value};
use crate::Family;
use crate::formula::Variable;
use crate::input::Probe;

/// The version of every stored file.
pub(crate) const FORMAT: u32 = 1;
/// The most frequencies, far-field directions, probes in a list, or entries of one kind.
pub(super) const MAX_COUNT: usize = 100_000;
const MAX_DEGREE: usize = crate::Method::highest_degree(2);
const MAX_REFINE: usize = 16;

/// Reads a case whose paths are relative to `folder`.
pub(super) fn settings(root: &Node, folder: &Path) -> Result<Settings> {
    let root = Entry { node: root, key: String::new() };
    let top = root.section(&[
        "wavenumber",
        "frequency",
        "convention",
        "separate_sources",
        "mesh",
        "method",
        "exact",
        "material",
        "boundary",
        "source",
        "pml",
        "output",
        "format",
    ])?;
    if let Some(format) = top.get("format").filter(|format| format.number().ok() != Some(FORMAT.into())) {
        return Err(format.expected(format!("{FORMAT}, or install a newer helmdg")));
    }
    let blank = Node { value: Value::Table(Vec::new()), place: root.node.place.clone() };
    let or_blank = |key: &str| top.get(key).unwrap_or(Entry { node: &blank, key: key.to_owned() });
    let no_mesh = || root.error("[mesh] is missing; add it, with a `box` or a `file`");
    let exact = top.optional("exact", physics::exact)?;
    if exact.is_some() {
        top.refuse("source", "[exact] decides the right-hand side, so the case cannot have sources too")?;
    }
    Ok(Settings {
        origin: root.origin(),
        sweep: sweep(&top)?,
        convention: top.optional("convention", |entry| entry.choice(Convention::NAMES))?.unwrap_or(Convention::Plus),
        separate_sources: top.optional("separate_sources", Entry::flag)?.unwrap_or(false),
        mesh: mesh(&top.get("mesh").ok_or_else(no_mesh)?, folder)?,
        method: method(&or_blank("method"))?,
        materials: entries(&top, "material", |entry| physics::material(entry, folder))?,
        boundaries: entries(&top, "boundary", |entry| physics::boundary(entry, exact.is_some()))?,
        sources: entries(&top, "source", |entry| located(entry, physics::source))?,
        layer: top.optional("pml", physics::layer)?,
        output: output(&or_blank("output"), folder)?,
        exact,
    })
}

/// The items of a list that may be missing or empty.
fn entries<T>(section: &Section, key: &str, read: impl Fn(&Entry) -> Result<T>) -> Result<Vec<T>> {
    let list = section.get(key).filter(|entry| !matches!(&entry.node.value, Value::List(items) if items.is_empty()));
    list.map_or(Ok(Vec::new()), |entry| entry.list(MAX_COUNT, read))
}

pub(super) fn located<'a, T>(entry: &Entry<'a>, read: impl FnOnce(&Entry<'a>) -> Result<T>) -> Result<Located<T>> {
    Ok(Located { value: read(entry)?, origin: entry.origin() })
}

fn sweep(top: &Section) -> Result<Sweep> {
    top.exclusive("wavenumber", "frequency")?;
    let missing = || top.entry.error("the case has no `wavenumber` or `frequency`; add one at the top");
    let entry = top.get("wavenumber").or(top.get("frequency")).ok_or_else(missing)?;
    let values = if entry.is_table() {
        let range = entry.section(&["from", "to", "count"])?;
        let (from, to) = (range.required("from", "100")?.positive()?, range.required("to", "1000")?.positive()?);
        let count = range.required("count", "10")?.whole(if from == to { 1 } else { 2 }..=MAX_COUNT)?;
        let step = (to - from) / (count - 1) as f64;
        (0..count - 1).map(|index| from + step * index as f64).chain([to]).collect()
    } else {
        entry.list(MAX_COUNT, Entry::positive)?
    };
    if values.iter().any(|value| !(1e-100..1e100).contains(value)) {
        return Err(entry.expected("values between 1e-100 and 1e100"));
    }
    Ok(Sweep { values, in_hertz: entry.key == "frequency", is_range: entry.is_table() })
}

/// An existing file, relative to `folder`.
pub(super) fn file(entry: &Entry, folder: &Path) -> Result<PathBuf> {
    let text = entry.text()?;
    if text.trim().is_empty() || text.len() > 1000 {
        return Err(entry.expected("the name of a file"));
    } else if text.contains(char::is_control) {
        return Err(entry.error("a backslash in double quotes starts an escape; write the path with /"));
    }
    // A case written on Windows may separate folders with backslashes, and macOS stores accents apart from letters.
    let plain = text.trim().replace('\\', "/");
    let spellings = [text.to_owned(), plain.clone(), plain.nfc().collect(), plain.nfd().collect()];
    let paths = spellings.map(|spelling| folder.join(spelling));
    match paths.iter().find(|path| path.exists()) {
        Some(path) => Ok(path.clone()),
        None => {
            Err(entry.error(format!("there is no file {}; {}", paths[0].display(), missing_file_remedy(&paths[0]))))
        }
    }
}

fn missing_file_remedy(path: &Path) -> String {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let files = folder.read_dir().into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> = files.map(|file| file.file_name().to_string_lossy().into_owned()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    match crate::input::nearest(&wanted, names.iter().map(String::as_str)) {
        Some(name) => format!("did you mean {}?", crate::input::quoted(name)),
        None => "paths are relative to the case file".to_owned(),
    }
}

/// The `min` and `max` of a box or a grid.
pub(super) fn corners(section: &Section) -> Result<(Vec<f64>, Vec<f64>)> {
    let (min, entry) = (section.required("min", "[0, 0]")?.point()?, section.required("max", "[1, 1]")?);
    let max = entry.point()?;
    if max.len() != min.len() {
        return Err(entry.expected(format!("{} coordinates, like `min`", min.len())));
    } else if min.iter().zip(&max).any(|(low, high)| low >= high) {
        return Err(entry.error(format!("{max:?} must be above `min`, {min:?}, in every coordinate")));
    }
    Ok((min, max))
}

fn mesh(entry: &Entry, folder: &Path) -> Result<MeshSettings> {
    let section = entry.section(&["box", "file", "scale", "refine"])?;
    section.exclusive("box", "file")?;
    let shape = match section.get("file") {
        Some(entry) => located(&entry, |entry| file(entry, folder).map(MeshShape::File))?,
        None => {
            located(&section.required("box", "{ min = [0, 0], max = [1, 1], cells = [8, 8] }, or a file")?, cuboid)?
        }
    };
    Ok(MeshSettings {
        shape,
        scale: section.optional("scale", Entry::positive)?.unwrap_or(1.0),
        refine: section.optional("refine", |entry| entry.whole(0..=MAX_REFINE))?.unwrap_or(0),
    })
}

fn cuboid(entry: &Entry) -> Result<MeshShape> {
    let section = entry.section(&["min", "max", "cells"])?;
    let (min, max) = corners(&section)?;
    let counts = section.required("cells", "[8, 8]")?;
    let mut cells = counts.list(3, |count| count.whole(1..=u32::MAX as usize))?;
    if !matches!(counts.node.value, Value::List(_)) {
        cells = cells.repeat(min.len());
    } else if cells.len() != min.len() {
        return Err(counts.expected(format!("{} counts, one for each coordinate", min.len())));
    }
    Ok(MeshShape::Box { min, max, cells })
}

fn method(entry: &Entry) -> Result<MethodSettings> {
    let section = entry.section(&["name", "degree", "tolerance", "penalty", "beta", "delta"])?;
    let family = section.optional("name", |entry| entry.choice(Family::NAMES))?.unwrap_or(Family::Ldg2);
    section.exclusive("degree", "tolerance")?;
    let tolerance = |entry: &Entry| match entry.number()? {
        value if (1e-14..1.0).contains(&value) => Ok(Accuracy::Tolerance(value)),
        _ => Err(entry.expected("a relative error from 1e-14 to below 1, such as 1e-4")),
    };
    let accuracy = match (section.get("degree"), section.get("tolerance")) {
        (Some(entry), _) => located(&entry, |entry| entry.whole(1..=MAX_DEGREE).map(Accuracy::Degree))?,
        (_, Some(entry)) => located(&entry, tolerance)?,
        _ => Located { value: Accuracy::Degree(3), origin: entry.origin() },
    };
    section.exclusive("penalty", "beta")?;
    section.exclusive("penalty", "delta")?;
    let formula = |key: &str, example: &str| section.required(key, example)?.expression(Variable::PENALTY);
    let penalty = if let Some(entry) = section.get("penalty") {
        Some(PenaltySettings::Preset(entry.choice(Preset::NAMES)?))
    } else if section.get("beta").or(section.get("delta")).is_some() {
        Some(PenaltySettings::Formulas { beta: formula("beta", "\"0.001/h\"")?, delta: formula("delta", "\"0.1*h\"")? })
    } else {
        let preset = if family == Family::Ldg1 { Preset::Balanced } else { Preset::Upwind };
        (family != Family::Fem).then_some(PenaltySettings::Preset(preset))
    };
    Ok(MethodSettings { family, accuracy, penalty })
}

fn output(entry: &Entry, folder: &Path) -> Result<OutputSettings> {
    let section = entry.section(&["probes", "far_field", "reference_pressure", "fields", "slice"])?;
    let probe = |entry: &Entry| Ok(Probe { at: entry.point()?, name: None, place: entry.node.place.clone() });
    let probes = match section.get("probes") {
        Some(entry) if entry.is_table() => {
            ProbeSettings::File(file(&entry.section(&["file"])?.required("file", "\"probes.csv\"")?, folder)?)
        }
        Some(entry) if entry.items().first().is_some_and(|first| !matches!(first.node.value, Value::List(_))) => {
            return Err(entry.expected("a list of points, as in [[0.3, 0.1]], or { file = \"probes.csv\" }"));
        }
        _ => ProbeSettings::List(entries(&section, "probes", probe)?),
    };
    let fields = |entry: &Entry| match entry.node.value {
        Value::Flag(flag) => Ok(Some(flag)),
        _ => entry.choice(&[("auto", None), ("true", Some(true)), ("false", Some(false))]),
    };
    Ok(OutputSettings {
        probes,
        far_field: section.optional("far_field", |entry| located(entry, directions))?,
        reference_pressure: section.optional("reference_pressure", Entry::positive)?.unwrap_or(2e-5),
        fields: section.optional("fields", fields)?.flatten(),
        slice: section.optional("slice", |entry| located(entry, slice))?,
    })
}

fn directions(entry: &Entry) -> Result<Directions> {
    let section = entry.section(&["count", "directions"])?;
    section.exclusive("count", "directions")?;
    Ok(match section.get("directions") {
        Some(entry) => Directions::List(entry.list(MAX_COUNT, Entry::direction)?),
        None => Directions::Count(section.required("count", "360")?.whole(1..=MAX_COUNT)?),
    })
}

fn slice(entry: &Entry) -> Result<(usize, f64)> {
    let axes = ["x", "y", "z"];
    let section = entry.section(&axes)?;
    let given: Vec<_> = (0..3).filter_map(|axis| Some((axis, section.get(axes[axis])?))).collect();
    match &given[..] {
        [(axis, position)] => Ok((*axis, position.number()?)),
        _ => Err(entry.error("give one coordinate, as in { z = 0.5 }")),
    }
}
