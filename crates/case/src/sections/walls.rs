//! `[[boundary]]`: the kind of wall on some groups of faces. A new kind is one row of [`kinds`].

use helmdg_ldg_forms::{Boundary, FormError, GroupId, Problem, Value};

use super::binder::Binder;
use super::geometry::{group_ids, unknown_group};
use super::values::ValueReader;
use crate::formula::Variable;
use crate::syntax::{CaseEntry, CaseWriter, Expression, Located, Origin, Result, groups_text, string_text};

fn kinds<const D: usize>() -> Vec<WallRow<D>> {
    use ValueRole::{Drive, OptionalDrive, Phase, Property};
    vec![
        WallRow { names: &["absorbing"], value: OptionalDrive, build: Boundary::absorbing },
        WallRow { names: &["neumann", "hard"], value: OptionalDrive, build: Boundary::neumann },
        WallRow { names: &["dirichlet", "soft"], value: OptionalDrive, build: Boundary::dirichlet },
        WallRow { names: &["velocity"], value: Drive { example: "0.01" }, build: Boundary::velocity },
        WallRow { names: &["impedance"], value: Property { example: "\"800 - 300*i\"" }, build: Boundary::impedance },
        WallRow { names: &["absorption"], value: Property { example: "0.3" }, build: Boundary::absorption },
        WallRow {
            names: &["transfer-impedance"],
            value: Property { example: "\"20 + 0.01*i*omega\"" },
            build: Boundary::transfer_impedance,
        },
        WallRow { names: &["port"], value: OptionalDrive, build: Boundary::port },
        WallRow { names: &["periodic"], value: Phase, build: Boundary::periodic_with_phase },
    ]
}

/// A kind of wall.
struct WallRow<const D: usize> {
    /// Its `type`, and then any synonyms. The first is part of the fingerprints of stored runs.
    names: &'static [&'static str],
    value: ValueRole,
    build: fn(Value<D>) -> Boundary<D>,
}

/// What the key `value` is to a kind of wall.
#[derive(Clone, Copy, Debug)]
enum ValueRole {
    /// It drives the field, and is 0 if it is left out. With `[exact]` it is refused.
    OptionalDrive,
    /// It drives the field, and must be given. With `[exact]` it is refused.
    Drive { example: &'static str },
    /// It describes the wall, and must be given even with `[exact]`.
    Property { example: &'static str },
    /// It is refused. The key `phase` takes its place, and may be left out.
    Phase,
}

impl ValueRole {
    fn key(self) -> &'static str {
        if matches!(self, Self::Phase) { "phase" } else { "value" }
    }

    fn variables(self) -> &'static [Variable] {
        if matches!(self, Self::Phase) { Variable::AMPLITUDE } else { Variable::BOUNDARY }
    }
}

/// A row of [`kinds`], as far as it is the same in both dimensions.
#[derive(Clone, Copy, Debug)]
struct WallType {
    row: usize,
    /// The name by which the case calls it.
    name: &'static str,
    first_name: &'static str,
    value: ValueRole,
}

impl WallType {
    fn read(entry: &CaseEntry) -> Result<Self> {
        let mut choices = Vec::new();
        for (row, WallRow { names, value, .. }) in kinds::<2>().into_iter().enumerate() {
            choices.extend(names.iter().map(|&name| (name, Self { row, name, first_name: names[0], value })));
        }
        entry.choice(&choices)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct WallEntry {
    origin: Origin,
    on: Vec<Located<GroupId>>,
    kind: WallType,
    pub value: Option<Expression>,
    is_mirror: bool,
}

impl WallEntry {
    pub fn read(entry: &CaseEntry, has_exact: bool, values: ValueReader) -> Result<Self> {
        let section = entry.section(&["on", "type", "value", "phase", "mirror"])?;
        let kind = WallType::read(&section.required("type", "\"hard\"")?)?;
        match kind.value {
            ValueRole::Drive { .. } | ValueRole::OptionalDrive if has_exact => {
                section.refuse("value", "[exact] decides the boundary values")?;
            }
            ValueRole::Drive { example } | ValueRole::Property { example } => _ = section.required("value", example)?,
            ValueRole::OptionalDrive => {}
            ValueRole::Phase => section.refuse("value", "a periodic entry has a phase, and no value")?,
        }
        if !matches!(kind.value, ValueRole::Phase) {
            section.refuse("phase", "only the type \"periodic\" has a phase")?;
        }
        Ok(Self {
            origin: entry.origin(),
            on: section.required("on", "[\"xmin\"]")?.groups()?,
            kind,
            value: section.optional(kind.value.key(), |entry| values.read(entry, kind.value.variables()))?,
            is_mirror: section.optional("mirror", CaseEntry::flag)?.unwrap_or(false),
        })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        writer.heading("[[boundary]]");
        writer.key("on", groups_text(&self.on));
        writer.synonym("type", string_text(self.kind.name), string_text(self.kind.first_name));
        if let Some(value) = &self.value {
            let text = writer.value(value);
            writer.key(self.kind.value.key(), text);
        }
        if self.is_mirror {
            writer.key("mirror", true);
        }
    }

    pub fn takes_phase_of_wave(&self) -> bool {
        matches!(self.kind.value, ValueRole::Phase) && self.value.is_none()
    }

    pub fn add_to<const D: usize>(&self, problem: Problem<D>, binder: Binder) -> Problem<D> {
        let build = kinds::<D>()[self.kind.row].build;
        let wall = match (&self.value, self.kind.value) {
            (Some(value), _) => build(binder.value(&value.formula)),
            (None, ValueRole::Phase) => Boundary::periodic(),
            (None, _) => build(0.0.into()),
        };
        problem.boundary(group_ids(&self.on), if self.is_mirror { wall.mirror() } else { wall })
    }

    /// The two sides that it joins, if it is periodic.
    pub fn periodic_sides(&self) -> Option<[&GroupId; 2]> {
        let (ValueRole::Phase, [first, second]) = (self.kind.value, &self.on[..]) else { return None };
        Some([&first.value, &second.value])
    }

    /// Its `type`, as the case calls it.
    pub fn type_name(&self) -> &'static str {
        self.kind.name
    }

    /// Whether the case gives it a value that is meant to drive the field.
    pub fn is_driven(&self) -> bool {
        match self.kind.value {
            ValueRole::OptionalDrive | ValueRole::Drive { .. } => self.value.is_some(),
            ValueRole::Property { .. } | ValueRole::Phase => false,
        }
    }

    pub fn at_fault(&self, cause: &FormError) -> &Origin {
        match &self.value {
            Some(value) if cause.quantity().is_some() => &value.origin,
            _ => unknown_group(&self.on, cause).unwrap_or(&self.origin),
        }
    }
}
