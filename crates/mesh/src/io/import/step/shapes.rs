//! The faces and solids in the text of a STEP file (ISO 10303-21).

use std::collections::{HashMap, HashSet};

const FACES: &[&str] = &["ADVANCED_FACE", "FACE_SURFACE"];
const SOLIDS: &[&str] = &["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS"];

/// The ends of the names of the records between a solid and its corners.
const TOPOLOGY: [&str; 7] = ["_SHELL", "_FACE", "_BOUND", "_LOOP", "_EDGE", "EDGE_CURVE", "VERTEX_POINT"];

pub(super) struct StepShape {
    /// Empty if it has none.
    pub name: String,
    /// In the unit and the frame of its part.
    pub corners: Vec<[f64; 3]>,
}

/// `#number = KIND('name', rest)`.
struct StepRecord<'a> {
    kind: &'a str,
    name: &'a str,
    rest: &'a str,
}

/// The faces, or with `dimension` 3 the solids.
pub(super) fn shapes(text: &str, dimension: usize) -> Vec<StepShape> {
    let kinds = if dimension == 3 { SOLIDS } else { FACES };
    let mut is_quoted = false;
    let statements = text.split(|c| {
        is_quoted ^= c == '\'';
        c == ';' && !is_quoted
    });
    let records: HashMap<u64, StepRecord> = statements.filter_map(record).collect();
    let shape = |record: &StepRecord| StepShape { name: decoded(record.name), corners: corners(record, &records) };
    records.values().filter(|record| kinds.contains(&record.kind)).map(shape).collect()
}

fn record(mut statement: &str) -> Option<(u64, StepRecord<'_>)> {
    while let Some(comment) = statement.trim_start().strip_prefix("/*") {
        statement = comment.split_once("*/")?.1;
    }
    let (number, body) = statement.trim_start().strip_prefix('#')?.split_once('=')?;
    let (kind, arguments) = body.split_once('(')?;
    // These records have no text but their names.
    let quoted = arguments.split_once('\'').and_then(|(_, text)| text.rsplit_once('\''));
    let (name, rest) = quoted.unwrap_or(("", arguments));
    Some((number.trim().parse().ok()?, StepRecord { kind: kind.trim(), name, rest }))
}

fn corners(shape: &StepRecord, records: &HashMap<u64, StepRecord>) -> Vec<[f64; 3]> {
    let mut corners = Vec::new();
    let mut seen = HashSet::new();
    let mut waiting = vec![shape];
    while let Some(owner) = waiting.pop() {
        let number = |text: &str| text.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok();
        let numbers = owner.rest.split('#').skip(1).filter_map(number);
        for part in numbers.filter(|&number| seen.insert(number)).filter_map(|number| records.get(&number)) {
            if owner.kind == "VERTEX_POINT" {
                corners.extend(coordinates(part.rest));
            } else if TOPOLOGY.iter().any(|end| part.kind.ends_with(end)) {
                waiting.push(part);
            }
        }
    }
    corners
}

fn coordinates(list: &str) -> Option<[f64; 3]> {
    let numbers = list.split([',', '(', ')']).filter_map(|word| word.trim().parse().ok());
    numbers.collect::<Vec<f64>>().try_into().ok()
}

/// A quote is doubled, `\X\E4` is a letter of Latin-1, and `\X2\00E4\X0\` a run of UTF-16.
fn decoded(name: &str) -> String {
    let plain = name.replace(['\r', '\n'], "").replace("''", "'");
    let unit = |digits: &[u8]| u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    let escaped = |piece: &str| {
        if let Some(run) = piece.strip_prefix("2\\") {
            return Some(String::from_utf16_lossy(&run.as_bytes().chunks(4).filter_map(unit).collect::<Vec<_>>()));
        } else if let Some(rest) = piece.strip_prefix("0\\") {
            return Some(rest.to_owned());
        }
        let (digits, rest) = piece.strip_prefix('\\')?.split_at_checked(2)?;
        Some(String::from_utf16_lossy(&[unit(digits.as_bytes())?]) + rest)
    };
    let mut pieces = plain.split("\\X");
    let first = pieces.next().unwrap_or_default().to_owned();
    let name = pieces.fold(first, |name, piece| name + &escaped(piece).unwrap_or_else(|| format!("\\X{piece}")));
    if name.trim() == "NONE" { String::new() } else { name.trim().to_owned() }
}
