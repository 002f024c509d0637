//! `key.path=value` settings, applied to the tree of a case before it is read.

use std::sync::Arc;

use super::tree::{TomlMember, TomlNode, TomlValue, parse_value};
use crate::input::{InputError, InputText, TextPlace, folded, quoted, shortened};

const MAX_STEPS: usize = 8;
/// The sections that are lists of entries.
const LISTS: [&str; 3] = ["material", "boundary", "source"];
/// Keys that replace each other: setting one removes its rival.
const RIVALS: [[&str; 2]; 9] = [
    ["wavenumber", "frequency"],
    ["box", "file"],
    ["degree", "tolerance"],
    ["penalty", "beta"],
    ["penalty", "delta"],
    ["u", "name"],
    ["count", "directions"],
    ["count", "peroctave"],
    ["direction", "directions"],
];

/// Applies one setting. An empty value removes the key.
pub(crate) fn apply_override(root: &mut TomlNode, setting: &str) -> Result<(), InputError> {
    let name = format!("--set {}", shortened(setting.split('=').next().unwrap_or("")));
    let source = Arc::new(InputText { name, text: setting.to_owned(), is_file: false });
    let place = source.place(0);
    let malformed = || place.error("write key.path=value, as in method.degree=4 or source.0.at=[0.1,0.2]");
    let (path, text) = setting.split_once('=').ok_or_else(malformed)?;
    let steps: Vec<&str> = path.split(['.', '[']).map(|step| step.trim().trim_end_matches(']')).collect();
    if steps.contains(&"") || steps.len() > MAX_STEPS {
        return Err(malformed());
    }
    let value = if text.trim().is_empty() { None } else { Some(parse_value(&source, path.len() + 1)?) };
    set(root, &steps, value, &place)
}

fn set(node: &mut TomlNode, steps: &[&str], value: Option<TomlNode>, place: &TextPlace) -> Result<(), InputError> {
    let [step, rest @ ..] = steps else {
        if let Some(value) = value {
            *node = value;
        }
        return Ok(());
    };
    let empty = |value: TomlValue| TomlNode { value, place: place.clone() };
    let removes = rest.is_empty() && value.is_none();
    match (&mut node.value, step.parse::<usize>()) {
        (TomlValue::List(items), Ok(index)) => {
            let count = items.len();
            if index > count || (index == count && value.is_none()) {
                return Err(place.error(format!("there is no entry {index}: the list has {count}, counted from 0")));
            } else if removes {
                items.remove(index);
                return Ok(());
            } else if index == count {
                items.push(empty(TomlValue::Table(Vec::new())));
            }
            set(&mut items[index], rest, value, place)
        }
        (TomlValue::List(items), Err(_)) if items.iter().all(|item| matches!(item.value, TomlValue::Table(_))) => {
            if items.len() > 1 {
                let last = items.len() - 1;
                return Err(place.error(format!("say which entry: put .0 to .{last} before {}", quoted(step))));
            }
            set(node, &[&["0"], steps].concat(), value, place)
        }
        (TomlValue::Table(members), Err(_)) => {
            let found = members.iter().position(|member| member.is(step));
            if value.is_none() && found.is_none() {
                return Err(place.error(format!("the case has no {} to remove", quoted(step))));
            } else if removes {
                members.retain(|member| !member.is(step));
                return Ok(());
            }
            let key = folded(step);
            let mut member = found.map(|index| members.remove(index)).unwrap_or_else(|| {
                let value =
                    if LISTS.contains(&&key[..]) { TomlValue::List(Vec::new()) } else { TomlValue::Table(Vec::new()) };
                TomlMember { key: (*step).to_owned(), place: place.clone(), node: empty(value) }
            });
            let rivals = RIVALS.iter().filter(|pair| pair.contains(&&key[..])).flatten();
            members.retain(|other| !rivals.clone().any(|rival| other.is(rival)));
            set(&mut member.node, rest, value, place)?;
            members.push(member);
            Ok(())
        }
        // A single entry may stand for a list of one.
        (_, Ok(_)) => {
            let is_new = matches!(&node.value, TomlValue::Table(members) if members.is_empty());
            node.value = TomlValue::List(if is_new { Vec::new() } else { vec![node.clone()] });
            set(node, steps, value, place)
        }
        _ => {
            *node = empty(TomlValue::Table(Vec::new()));
            set(node, steps, value, place)
        }
    }
}
