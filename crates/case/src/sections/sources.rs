//! `[[source]]`: a point source, a plane wave or a volume source.

use helmdg_ldg_forms::{FormError, Problem, Source};

use super::binder::Binder;
use super::geometry::{coordinates, inside};
use crate::formula::{Formula, Variable};
use crate::syntax::{
    CaseEntry, CaseWriter, Expression, Located, Origin, Result, Section, expression_text, numbers_text, string_text,
};

const POINT: &str = "point";
const PLANE_WAVE: &str = "plane-wave";
const VOLUME: &str = "volume";

/// The keys of all types together.
const KEYS: [&str; 5] = ["type", "at", "direction", "amplitude", "value"];

const TYPES: [SourceRow; 3] = [
    SourceRow { name: POINT, keys: &["at", "amplitude"], read: read_point },
    SourceRow { name: PLANE_WAVE, keys: &["direction", "amplitude"], read: read_plane_wave },
    SourceRow { name: VOLUME, keys: &["value"], read: read_volume },
];

/// A type of source.
#[derive(Clone, Copy)]
struct SourceRow {
    name: &'static str,
    keys: &'static [&'static str],
    read: fn(&Section) -> Result<SourceEntry>,
}

#[derive(Clone, Debug)]
pub(crate) struct SourceEntry {
    origin: Origin,
    place: SourcePlace,
    /// The amplitude, or f itself.
    pub strength: Expression,
}

#[derive(Clone, Debug)]
enum SourcePlace {
    Point { at: Located<Vec<f64>> },
    PlaneWave { direction: Located<Vec<f64>> },
    Volume,
}

impl SourceEntry {
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        let section = entry.section(&KEYS)?;
        let row = section.required("type", "\"point\"")?.choice(&TYPES.map(|row| (row.name, row)))?;
        for key in KEYS.iter().filter(|&key| *key != "type" && !row.keys.contains(key)) {
            section.refuse(key, format!("a {} source takes `{}`", row.name, row.keys.join("` and `")))?;
        }
        (row.read)(&section)
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let strength = expression_text(&self.strength);
        writer.heading("[[source]]");
        match &self.place {
            SourcePlace::Point { at } => {
                writer.key("type", string_text(POINT));
                writer.key("at", numbers_text(&at.value));
                writer.defaulted("amplitude", strength, 1);
            }
            SourcePlace::PlaneWave { direction } => {
                writer.key("type", string_text(PLANE_WAVE));
                writer.key("direction", numbers_text(&direction.value));
                writer.defaulted("amplitude", strength, 1);
            }
            SourcePlace::Volume => {
                writer.key("type", string_text(VOLUME));
                writer.key("value", strength);
            }
        }
    }

    pub fn add_to<const D: usize>(&self, problem: Problem<D>, binder: Binder) -> Result<Problem<D>> {
        let strength = binder.value(&self.strength.formula);
        let source = match &self.place {
            SourcePlace::Point { at } => Source::point(inside(problem.mesh(), &at.value, &at.origin)?, strength),
            SourcePlace::PlaneWave { direction } => {
                Source::plane_wave(coordinates(&direction.value, &direction.origin)?, strength)
            }
            SourcePlace::Volume => Source::volume(strength),
        };
        Ok(problem.source(source))
    }

    /// Where it is, if it is a point source of this dimension.
    pub fn point<const D: usize>(&self) -> Option<[f64; D]> {
        let SourcePlace::Point { at } = &self.place else { return None };
        at.value[..].try_into().ok()
    }

    pub fn at_fault(&self, cause: &FormError) -> &Origin {
        if cause.quantity().is_some() { &self.strength.origin } else { &self.origin }
    }
}

fn read_point(section: &Section) -> Result<SourceEntry> {
    let at = section.required("at", "[0.1, 0.2]")?.located(CaseEntry::point)?;
    with_amplitude(section, SourcePlace::Point { at })
}

fn read_plane_wave(section: &Section) -> Result<SourceEntry> {
    let direction = section.required("direction", "[1, 0]")?.located(CaseEntry::direction)?;
    with_amplitude(section, SourcePlace::PlaneWave { direction })
}

fn read_volume(section: &Section) -> Result<SourceEntry> {
    let strength = section.required("value", "\"exp(-100*r^2)\"")?.expression(Variable::VOLUME)?;
    Ok(SourceEntry { origin: section.entry.origin(), place: SourcePlace::Volume, strength })
}

fn with_amplitude(section: &Section, place: SourcePlace) -> Result<SourceEntry> {
    let origin = section.entry.origin();
    let one = || Expression { formula: Formula::from_constant(1.0.into()), text: "1".into(), origin: origin.clone() };
    let strength = section.optional("amplitude", |entry| entry.expression(Variable::AMPLITUDE))?.unwrap_or_else(one);
    Ok(SourceEntry { origin, place, strength })
}
