//! The text of a case file: reading its values with their places, and writing them back. It gives no key a meaning.

mod entry;
mod files;
mod origin;
mod overrides;
mod tree;
mod writer;

pub(crate) use entry::{CaseEntry, MAX_COUNT, Result, Section};
pub(crate) use files::existing_file;
pub(crate) use origin::{Expression, Located, Origin, TableFile};
pub(crate) use overrides::apply_override;
pub(crate) use tree::{TomlNode, TomlValue, parse};
pub(crate) use writer::{
    CaseWriter, expression_text, group_text, groups_text, list_text, number_text, numbers_text, string_text,
};
