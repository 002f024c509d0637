//! `[[source]]`: point sources, plane waves or a volume source.

use std::path::PathBuf;

use super::directions::DirectionSet;
use super::values::ValueReader;
use crate::formula::{Formula, Variable};
use crate::syntax::{
    CaseEntry, CaseWriter, Expression, Located, Origin, Result, Section, existing_file, numbers_text, string_text,
};

const POINT: &str = "point";
const PLANE_WAVE: &str = "plane-wave";
const VOLUME: &str = "volume";

/// The keys of all types together.
const KEYS: [&str; 6] = ["type", "at", "direction", "directions", "amplitude", "value"];

const TYPES: [SourceRow; 3] = [
    SourceRow { name: POINT, keys: &["at", "amplitude"], read: read_point },
    SourceRow { name: PLANE_WAVE, keys: &["direction", "directions", "amplitude"], read: read_plane_wave },
    SourceRow { name: VOLUME, keys: &["value"], read: read_volume },
];

/// A type of source.
#[derive(Clone, Copy)]
struct SourceRow {
    name: &'static str,
    keys: &'static [&'static str],
    read: fn(&Section, ValueReader) -> Result<SourceEntry>,
}

#[derive(Clone, Debug)]
pub(crate) struct SourceEntry {
    pub(super) origin: Origin,
    pub(super) place: SourcePlace,
    /// The amplitude, or f itself.
    pub strength: Expression,
}

#[derive(Clone, Debug)]
pub(super) enum SourcePlace {
    Point { at: Located<Vec<f64>> },
    Points { file: PathBuf, key: String },
    PlaneWave { direction: Located<Vec<f64>> },
    PlaneWaves { directions: Located<DirectionSet> },
    Volume,
}

impl SourceEntry {
    pub fn read(entry: &CaseEntry, values: ValueReader) -> Result<Self> {
        let section = entry.section(&KEYS)?;
        let row = section.required("type", "\"point\"")?.choice(&TYPES.map(|row| (row.name, row)))?;
        for key in KEYS.iter().filter(|&key| *key != "type" && !row.keys.contains(key)) {
            section.refuse(key, format!("a {} source takes `{}`", row.name, row.keys.join("` and `")))?;
        }
        (row.read)(&section, values)
    }

    pub fn is_plane_wave(&self) -> bool {
        matches!(self.place, SourcePlace::PlaneWave { .. } | SourcePlace::PlaneWaves { .. })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let strength = writer.value(&self.strength);
        writer.heading("[[source]]");
        let (name, key, place) = match &self.place {
            SourcePlace::Point { at } => (POINT, "at", numbers_text(&at.value)),
            SourcePlace::Points { file, .. } => (POINT, "at", format!("{{ file = {} }}", writer.file(file))),
            SourcePlace::PlaneWave { direction } => (PLANE_WAVE, "direction", numbers_text(&direction.value)),
            SourcePlace::PlaneWaves { directions } => (PLANE_WAVE, "directions", directions.value.text()),
            SourcePlace::Volume => {
                writer.key("type", string_text(VOLUME));
                return writer.key("value", strength);
            }
        };
        writer.key("type", string_text(name));
        writer.key(key, place);
        writer.defaulted("amplitude", strength, 1);
    }
}

fn read_point(section: &Section, values: ValueReader) -> Result<SourceEntry> {
    let at = section.required("at", "[0.1, 0.2]")?;
    let place = if at.is_table() {
        let file = existing_file(&at.section(&["file"])?.required("file", "\"shots.csv\"")?, values.folder)?;
        SourcePlace::Points { file, key: at.key }
    } else if at.items().first().is_some_and(CaseEntry::is_list) {
        return Err(at.expected("one point, as in [0.1, 0.2], or many as { file = \"shots.csv\" }"));
    } else {
        SourcePlace::Point { at: at.located(CaseEntry::point)? }
    };
    with_amplitude(section, place, values)
}

fn read_plane_wave(section: &Section, values: ValueReader) -> Result<SourceEntry> {
    section.exclusive("direction", "directions")?;
    let place = match section.get("directions") {
        Some(entry) => SourcePlace::PlaneWaves { directions: entry.located(DirectionSet::read)? },
        None => {
            let entry = section.required("direction", "[1, 0]")?;
            if entry.is_table() || entry.items().first().is_some_and(CaseEntry::is_list) {
                return Err(entry.expected("one direction, as in [1, 0], or many as `directions`"));
            }
            SourcePlace::PlaneWave { direction: entry.located(CaseEntry::direction)? }
        }
    };
    with_amplitude(section, place, values)
}

fn read_volume(section: &Section, values: ValueReader) -> Result<SourceEntry> {
    let strength = values.read(&section.required("value", "\"exp(-100*r^2)\"")?, Variable::VOLUME)?;
    Ok(SourceEntry { origin: section.entry.origin(), place: SourcePlace::Volume, strength })
}

fn with_amplitude(section: &Section, place: SourcePlace, values: ValueReader) -> Result<SourceEntry> {
    let origin = section.entry.origin();
    let one = || Expression::new(Formula::from_constant(1.0.into()), "1".into(), origin.clone());
    let strength = section.optional("amplitude", |entry| values.read(entry, Variable::AMPLITUDE))?.unwrap_or_else(one);
    Ok(SourceEntry { origin, place, strength })
}
