//! Writes settings back as a case file, and as the text that identifies a stored run.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use helmdg_ldg_forms::GroupId;

use super::origin::{Expression, Located};

/// The defaults that the first release spelled out, and so hashed. This list never grows: any other key counts only
/// when it differs from its default, so that adding one leaves stored runs their fingerprints.
const HASHED_DEFAULTS: [(&str, &[&str]); 7] = [
    ("", &["convention", "separate_sources"]),
    ("[mesh]", &["scale", "refine"]),
    ("[method]", &["name", "degree", "penalty"]),
    ("[[material]]", &["density", "loss"]),
    ("[[source]]", &["amplitude"]),
    ("[pml]", &["shape"]),
    ("[output]", &["probes", "reference_pressure", "fields"]),
];

/// A case file with every default spelled out.
pub(crate) struct CaseWriter<'a> {
    /// The name under which the case refers to a file.
    name_of: &'a dyn Fn(&Path) -> String,
    heading: &'static str,
    lines: Vec<CaseLine>,
    files: Vec<PathBuf>,
}

struct CaseLine {
    text: String,
    /// What stands for it in a fingerprint. A default that an earlier release did not know has nothing there.
    canonical: Option<String>,
}

impl<'a> CaseWriter<'a> {
    pub fn new(name_of: &'a dyn Fn(&Path) -> String) -> Self {
        Self { name_of, heading: "", lines: Vec::new(), files: Vec::new() }
    }

    pub fn heading(&mut self, heading: &'static str) {
        self.heading = heading;
        let text = format!("\n{heading}\n");
        self.lines.push(CaseLine { canonical: Some(text.clone()), text });
    }

    /// A key that is written only because the case gives it.
    pub fn key(&mut self, key: &str, value: impl Display) {
        self.synonym(key, &value, &value);
    }

    /// A key that is written whether or not the case gives it.
    pub fn defaulted(&mut self, key: &str, value: impl Display, default: impl Display) {
        let is_always_hashed =
            HASHED_DEFAULTS.iter().any(|(heading, keys)| *heading == self.heading && keys.contains(&key));
        if is_always_hashed || value.to_string() != default.to_string() {
            self.key(key, value);
        } else {
            self.lines.push(CaseLine { text: line(key, value), canonical: None });
        }
    }

    /// A key whose `value` is another name for the `canonical` one.
    pub fn synonym(&mut self, key: &str, value: impl Display, canonical: impl Display) {
        self.lines.push(CaseLine { text: line(key, value), canonical: Some(line(key, canonical)) });
    }

    /// The text of a value that refers to a file.
    pub fn file(&mut self, path: &Path) -> String {
        self.files.push(path.to_owned());
        string_text(&(self.name_of)(path))
    }

    /// The text of a value that may be a table.
    pub fn value(&mut self, value: &Expression) -> String {
        match &value.table {
            Some(table) => format!("{{ table = {} }}", self.file(&table.path)),
            None => expression_text(value),
        }
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(|line| line.text.as_str()).collect()
    }

    /// The text without synonyms and without the defaults of later keys.
    pub fn canonical(&self) -> String {
        self.lines.iter().filter_map(|line| line.canonical.as_deref()).collect()
    }

    /// Whether `stored` is this text, as this release or an earlier one writes it.
    pub fn is_written_as(&self, stored: &[u8]) -> bool {
        let mut rest = stored;
        for line in &self.lines {
            match rest.strip_prefix(line.text.as_bytes()) {
                Some(after) => rest = after,
                None if line.canonical.is_none() => {}
                None => return false,
            }
        }
        rest.is_empty()
    }

    /// The files that the case refers to.
    pub fn into_files(self) -> Vec<PathBuf> {
        self.files
    }
}

fn line(key: &str, value: impl Display) -> String {
    format!("{key} = {value}\n")
}

/// The shortest text that reads back as `value`, in TOML and in a formula.
pub(crate) fn number_text(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 { format!("{value}") } else { format!("{value:?}") }
}

pub(crate) fn string_text(text: &str) -> String {
    toml::Value::from(text).to_string()
}

pub(crate) fn list_text<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(text).collect::<Vec<_>>().join(", "))
}

pub(crate) fn numbers_text(values: &[f64]) -> String {
    list_text(values, |value| number_text(*value))
}

pub(crate) fn group_text(group: &GroupId) -> String {
    match group {
        GroupId::Name(name) => string_text(name),
        GroupId::Tag(tag) => tag.to_string(),
        _ => String::new(),
    }
}

pub(crate) fn groups_text(groups: &[Located<GroupId>]) -> String {
    list_text(groups, |group| group_text(&group.value))
}

pub(crate) fn expression_text(expression: &Expression) -> String {
    expression.text.parse().map_or_else(|_| string_text(&expression.text), number_text)
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASED: &str = "\n[mesh]\nscale = 1\nrefine = 0\n";

    /// A `[mesh]` that has gained the key `order`, with the default 2.
    fn with_later_key(order: usize) -> CaseWriter<'static> {
        let mut writer = CaseWriter::new(&|_| String::new());
        writer.heading("[mesh]");
        writer.defaulted("scale", 1, 1);
        writer.defaulted("order", order, 2);
        writer.defaulted("refine", 0, 0);
        writer
    }

    #[test]
    fn a_later_key_is_hashed_only_when_it_differs_from_its_default() {
        assert_eq!(with_later_key(2).text(), "\n[mesh]\nscale = 1\norder = 2\nrefine = 0\n");
        assert_eq!(with_later_key(2).canonical(), RELEASED);
        assert_eq!(with_later_key(3).canonical(), "\n[mesh]\nscale = 1\norder = 3\nrefine = 0\n");
    }

    #[test]
    fn stored_settings_may_lack_a_later_default_and_nothing_else() {
        let writer = with_later_key(2);
        assert!(writer.is_written_as(RELEASED.as_bytes()));
        assert!(writer.is_written_as(writer.text().as_bytes()));
        assert!(!writer.is_written_as(b"\n[mesh]\nrefine = 0\n"));
        assert!(!writer.is_written_as(format!("{RELEASED}# a note\n").as_bytes()));
        assert!(!with_later_key(3).is_written_as(RELEASED.as_bytes()));
    }
}
