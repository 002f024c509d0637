//! Typed reading of a case's tree. Every refusal names the key, the value and the remedy.

use std::fmt::Display;
use std::ops::RangeInclusive;

use helmdg_ldg_forms::GroupId;
use num_complex::Complex64;

use super::origin::{Expression, Located, Origin};
use super::tree::{TomlMember, TomlNode, TomlValue};
use super::writer::number_text;
use crate::formula::{Formula, Variable, real};
use crate::input::{InputError, did_you_mean, folded, nearest, quoted, shortened};

pub(crate) type Result<T> = std::result::Result<T, InputError>;

/// The most frequencies, far-field directions, probes in a list, or entries of one kind.
pub(crate) const MAX_COUNT: usize = 100_000;

/// Keys that people put under the wrong heading, and where they belong.
const HOMES: [(&str, &str); 5] = [
    ("wavenumber frequency convention separate_sources", "at the top of the file, above every [section]"),
    ("box scale refine revolve", "under [mesh]"),
    ("degree tolerance penalty beta delta", "under [method]"),
    ("speed density loss porous", "under [[material]]"),
    ("probes groups far_field reference_pressure fields", "under [output]"),
];

/// A value with the path of keys that leads to it.
#[derive(Clone)]
pub(crate) struct CaseEntry<'a> {
    pub node: &'a TomlNode,
    pub key: String,
}

/// A table whose keys are all known.
pub(crate) struct Section<'a> {
    pub entry: CaseEntry<'a>,
    members: &'a [TomlMember],
}

impl<'a> CaseEntry<'a> {
    pub fn origin(&self) -> Origin {
        Origin { key: self.key.clone(), place: self.node.place.clone() }
    }

    pub fn error(&self, message: impl Display) -> InputError {
        self.origin().error(message)
    }

    pub fn expected(&self, wanted: impl Display) -> InputError {
        let found = match &self.node.value {
            TomlValue::Number(number) => number_text(*number),
            TomlValue::Text(text) => quoted(text),
            TomlValue::Flag(flag) => flag.to_string(),
            TomlValue::List(items) => format!("a list of {}", items.len()),
            TomlValue::Table(_) => "a table".to_owned(),
        };
        self.error(format!("found {found}; give {wanted}"))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.node.value, TomlValue::Table(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.value, TomlValue::List(_))
    }

    /// What `read` makes of this value, with its origin.
    pub fn located<T>(&self, read: impl FnOnce(&Self) -> Result<T>) -> Result<Located<T>> {
        Ok(Located { value: read(self)?, origin: self.origin() })
    }

    /// This value as a table with no other keys than the `known` ones.
    pub fn section(&self, known: &[&str]) -> Result<Section<'a>> {
        let TomlValue::Table(members) = &self.node.value else {
            return Err(self.expected(format!("a table with keys from {}", known.join(", "))));
        };
        let within = if self.key.is_empty() { String::new() } else { format!(" in {}", self.key) };
        for (index, member) in members.iter().enumerate() {
            let key = quoted(&member.key);
            if !known.iter().any(|name| member.is(name)) {
                let home = HOMES.iter().find(|(keys, _)| keys.split(' ').any(|name| member.is(name)));
                let remedy = match home {
                    Some((_, home)) => format!("it belongs {home}"),
                    None => did_you_mean(&member.key, known),
                };
                return Err(member.place.error(format!("unknown key {key}{within}; {remedy}")));
            }
            if let Some(twin) = members[..index].iter().find(|other| other.is(&member.key)) {
                return Err(member.place.error(format!("{key} and {} are the same key; keep one", quoted(&twin.key))));
            }
        }
        Ok(Section { entry: self.clone(), members })
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self) -> Vec<CaseEntry<'a>> {
        let item = |(index, node)| CaseEntry { node, key: format!("{}[{index}]", self.key) };
        match &self.node.value {
            TomlValue::List(items) => items.iter().enumerate().map(item).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Reads each of 1 to `limit` items.
    pub fn list<T>(&self, limit: usize, read: impl Fn(&CaseEntry<'a>) -> Result<T>) -> Result<Vec<T>> {
        match &self.node.value {
            TomlValue::List(items) if items.is_empty() || items.len() > limit => {
                Err(self.expected(format!("from 1 to {limit} entries")))
            }
            _ => self.items().iter().map(read).collect(),
        }
    }

    pub fn text(&self) -> Result<&'a str> {
        match &self.node.value {
            TomlValue::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match self.node.value {
            TomlValue::Flag(flag) => Ok(flag),
            TomlValue::Text(_) => self.choice(&[("true", true), ("false", false)]),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let text = self.text().map_err(|_| self.expected(format!("one of {}", names.join(", "))))?;
        let plain = |text: &str| folded(text).replace(['*', '·', '+'], "").replace("omega", "w").replace("jw", "iw");
        let wanted = plain(text);
        choices.iter().find(|(name, _)| plain(name) == wanted).map(|(_, value)| value.clone()).ok_or_else(|| {
            let guess = nearest(text, names.iter().copied()).map(|name| format!("did you mean `{name}`? The"));
            let all = names.join(", ");
            self.error(format!(
                "unknown choice {}; {} choices are {all}",
                quoted(text),
                guess.as_deref().unwrap_or("the")
            ))
        })
    }

    /// A finite number, written as such or as a constant formula.
    pub fn number(&self) -> Result<f64> {
        let value = match &self.node.value {
            TomlValue::Number(number) => Some(*number),
            TomlValue::Text(_) => self.expression(&[])?.formula.constant().and_then(real),
            _ => None,
        };
        value.filter(|value| value.is_finite()).ok_or_else(|| self.expected("a finite real number"))
    }

    pub fn positive(&self) -> Result<f64> {
        self.number().and_then(|value| if value > 0.0 { Ok(value) } else { Err(self.expected("a positive number")) })
    }

    pub fn whole(&self, range: RangeInclusive<usize>) -> Result<usize> {
        let value = self.number()?;
        let fits = value.fract() == 0.0 && value >= *range.start() as f64 && value <= *range.end() as f64;
        let refusal = || self.expected(format!("a whole number from {} to {}", range.start(), range.end()));
        fits.then_some(value as usize).ok_or_else(refusal)
    }

    pub fn point(&self) -> Result<Vec<f64>> {
        match &self.node.value {
            TomlValue::List(items) if matches!(items.len(), 2 | 3) => self.items().iter().map(Self::number).collect(),
            TomlValue::List(items) if items.len() > 3 => {
                Err(self.expected("[x, y] or [x, y, z], with no decimal commas"))
            }
            _ => Err(self.expected("[x, y] or [x, y, z]")),
        }
    }

    /// A point other than the origin, scaled to length 1.
    pub fn direction(&self) -> Result<Vec<f64>> {
        let point = self.point()?;
        match point.iter().fold(0.0, |length: f64, x| length.hypot(*x)) {
            length if !length.is_normal() => Err(self.error("a direction cannot be zero; give one such as [1, 0]")),
            // A direction that is written out and read again stays the same to the last bit.
            length if (length - 1.0).abs() < 1e-15 => Ok(point),
            length => Ok(point.iter().map(|x| x / length).collect()),
        }
    }

    /// A group of the mesh, by name or by number.
    pub fn group(&self) -> Result<GroupId> {
        match &self.node.value {
            TomlValue::Text(name) => Ok(GroupId::Name(name.clone())),
            TomlValue::Number(tag) if tag.fract() == 0.0 && tag.abs() < 1e15 => Ok(GroupId::Tag(*tag as i64)),
            _ => Err(self.expected("the name of a group in quotes, or its number")),
        }
    }

    pub fn groups(&self) -> Result<Vec<Located<GroupId>>> {
        self.list(MAX_COUNT, |entry| entry.located(Self::group))
    }

    /// A number, a pair `[re, im]`, or a formula in the `allowed` variables.
    pub fn expression(&self, allowed: &[Variable]) -> Result<Expression> {
        let constant = |value: Complex64, text| Expression::new(Formula::from_constant(value), text, self.origin());
        match &self.node.value {
            TomlValue::Number(_) => self.number().map(|value| constant(value.into(), number_text(value))),
            TomlValue::List(items) if items.len() == 2 => {
                let parts = self.list(2, Self::number)?;
                let text = format!("{} + {}*i", number_text(parts[0]), number_text(parts[1]));
                Ok(constant(Complex64::new(parts[0], parts[1]), text))
            }
            TomlValue::Text(text) => {
                let formula = Formula::parse(text, allowed).map_err(|error| {
                    let before = &text[..error.offset];
                    let mut origin = self.origin();
                    // The mark goes into the formula where the file spells it without escapes.
                    let unquoted = origin.place.rest().trim_start_matches(['"', '\'']);
                    if unquoted.starts_with(before) {
                        origin.place = origin.place.advanced(origin.place.rest().len() - unquoted.len() + before.len());
                    }
                    origin.error(format!("at column {} of the formula, {error}", before.chars().count() + 1))
                })?;
                if formula.constant().is_some_and(|value| !value.is_finite()) {
                    return Err(
                        self.error(format!("`{}` is not finite; check it for a division by 0", shortened(text)))
                    );
                }
                Ok(Expression::new(formula, text.clone(), self.origin()))
            }
            _ => Err(self.expected("a number, or a formula in quotes")),
        }
    }
}

impl<'a> Section<'a> {
    pub fn get(&self, key: &str) -> Option<CaseEntry<'a>> {
        let member = self.members.iter().find(|member| member.is(key))?;
        let dot = if self.entry.key.is_empty() { "" } else { "." };
        Some(CaseEntry { node: &member.node, key: format!("{}{dot}{key}", self.entry.key) })
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&CaseEntry<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// The items of a list that may be missing or empty.
    pub fn entries<T>(&self, key: &str, read: impl Fn(&CaseEntry<'a>) -> Result<T>) -> Result<Vec<T>> {
        let list =
            self.get(key).filter(|entry| !matches!(&entry.node.value, TomlValue::List(items) if items.is_empty()));
        list.map_or(Ok(Vec::new()), |entry| entry.list(MAX_COUNT, read))
    }

    /// The value of `key`, for which the remedy shows an `example`.
    pub fn required(&self, key: &str, example: &str) -> Result<CaseEntry<'a>> {
        self.get(key).ok_or_else(|| self.entry.error(format!("`{key}` is missing; add it, as in {key} = {example}")))
    }

    /// Refuses `key`, which has no meaning in this table, for a `reason`.
    pub fn refuse(&self, key: &str, reason: impl Display) -> Result<()> {
        self.get(key).map_or(Ok(()), |entry| Err(entry.error(format!("{reason}; remove `{key}`"))))
    }

    /// Refuses a table that has both keys.
    pub fn exclusive(&self, first: &str, second: &str) -> Result<()> {
        match (self.get(first), self.get(second)) {
            (Some(_), Some(entry)) => Err(entry.error(format!("`{first}` is given too; keep one of the two"))),
            _ => Ok(()),
        }
    }
}
