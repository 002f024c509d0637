//! Reads the exact solution, materials, boundaries, sources and layer of a case.

use std::path::Path;

use super::entry::{Entry, Result, Section};
use super::read::{MAX_COUNT, corners, file, located};
use super::settings::*;
use super::tree::Value;
use crate::GroupId;
use crate::formula::{Formula, Variable};

pub(super) fn exact(entry: &Entry) -> Result<ExactSettings> {
    let section = entry.section(&["u", "name"])?;
    section.exclusive("u", "name")?;
    match section.get("name") {
        Some(name) => name.choice(&[("radial-bessel", ())]).map(|()| ExactSettings::RadialBessel(name.origin())),
        None => section.required("u", "\"exp(-i*k*x)\"")?.expression(Variable::VOLUME).map(ExactSettings::Formula),
    }
}

fn groups(entry: &Entry) -> Result<Vec<Located<GroupId>>> {
    let group = |entry: &Entry| match &entry.node.value {
        Value::Text(name) => Ok(GroupId::Name(name.clone())),
        Value::Number(tag) if tag.fract() == 0.0 && tag.abs() < 1e15 => Ok(GroupId::Tag(*tag as i64)),
        _ => Err(entry.expected("the name of a group in quotes, or its number")),
    };
    entry.list(MAX_COUNT, |entry| located(entry, group))
}

pub(super) fn material(entry: &Entry, folder: &Path) -> Result<MaterialEntry> {
    let section = entry.section(&["regions", "speed", "density", "loss"])?;
    let coefficient = |entry: &Entry| {
        if !entry.is_table() {
            return entry.expression(Variable::MATERIAL).map(Coefficient::Formula);
        }
        let grid = entry.section(&["file", "min", "max"])?;
        let (min, max) = corners(&grid)?;
        let file = file(&grid.required("file", "\"speed.npy\"")?, folder)?;
        Ok(Coefficient::Grid { file, min, max, origin: entry.origin() })
    };
    Ok(MaterialEntry {
        origin: entry.origin(),
        regions: section.optional("regions", groups)?.unwrap_or_default(),
        speed: section.optional("speed", coefficient)?,
        density: section.optional("density", coefficient)?,
        loss: section.optional("loss", coefficient)?,
    })
}

pub(super) fn boundary(entry: &Entry, has_exact: bool) -> Result<BoundaryEntry> {
    let section = entry.section(&["on", "type", "value"])?;
    let kinds: Vec<_> = BoundaryKind::NAMES.iter().map(|&named| (named.0, named)).collect();
    let (kind_name, kind) = section.required("type", "\"hard\"")?.choice(&kinds)?;
    match kind {
        BoundaryKind::Impedance => _ = section.required("value", "\"800 - 300*i\"")?,
        _ if has_exact => section.refuse("value", "[exact] decides the boundary values")?,
        BoundaryKind::Velocity => _ = section.required("value", "0.01")?,
        _ => {}
    }
    Ok(BoundaryEntry {
        origin: entry.origin(),
        on: groups(&section.required("on", "[\"xmin\"]")?)?,
        kind,
        kind_name,
        value: section.optional("value", |entry| entry.expression(Variable::BOUNDARY))?,
    })
}

pub(super) fn source(entry: &Entry) -> Result<SourceEntry> {
    #[derive(Clone, Copy)]
    enum Kind {
        Point,
        PlaneWave,
        Volume,
    }
    const KEYS: [&str; 5] = ["type", "at", "direction", "amplitude", "value"];
    let section = entry.section(&KEYS)?;
    let kinds = [("point", Kind::Point), ("plane-wave", Kind::PlaneWave), ("volume", Kind::Volume)];
    let kind = section.required("type", "\"point\"")?.choice(&kinds)?;
    let own: &[&str] = [&["at", "amplitude"][..], &["direction", "amplitude"], &["value"]][kind as usize];
    for key in KEYS[1..].iter().filter(|key| !own.contains(key)) {
        section.refuse(key, format!("a {} source takes `{}`", kinds[kind as usize].0, own.join("` and `")))?;
    }
    Ok(match kind {
        Kind::Point => {
            let at = located(&section.required("at", "[0.1, 0.2]")?, Entry::point)?;
            SourceEntry::Point { at, amplitude: amplitude(&section)? }
        }
        Kind::PlaneWave => {
            let direction = located(&section.required("direction", "[1, 0]")?, Entry::direction)?;
            SourceEntry::PlaneWave { direction, amplitude: amplitude(&section)? }
        }
        Kind::Volume => {
            SourceEntry::Volume(section.required("value", "\"exp(-100*r^2)\"")?.expression(Variable::VOLUME)?)
        }
    })
}

fn amplitude(section: &Section) -> Result<Expression> {
    let one =
        || Expression { formula: Formula::from_constant(1.0.into()), text: "1".into(), origin: section.entry.origin() };
    Ok(section.optional("amplitude", |entry| entry.expression(Variable::AMPLITUDE))?.unwrap_or_else(one))
}

pub(super) fn layer(entry: &Entry) -> Result<LayerSettings> {
    let section = entry.section(&["shape", "thickness", "sides", "center"])?;
    let is_radial = section.optional("shape", |entry| entry.choice(&[("box", false), ("radial", true)]))?;
    let shape = if is_radial == Some(true) {
        section.refuse("sides", "only a box layer has sides")?;
        LayerShape::Radial { center: section.optional("center", |entry| located(entry, Entry::point))? }
    } else {
        section.refuse("center", "only a layer with shape = \"radial\" has a center")?;
        let side = |entry: &Entry| located(entry, |entry| entry.choice(&SIDES));
        LayerShape::Box { sides: section.optional("sides", |entry| entry.list(SIDES.len(), side))?.unwrap_or_default() }
    };
    Ok(LayerSettings { origin: entry.origin(), thickness: section.required("thickness", "0.4")?.positive()?, shape })
}
