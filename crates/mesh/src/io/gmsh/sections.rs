//! Walks through the sections of a file, and reads those that all versions share.

use encoding_rs::WINDOWS_1252;

use super::contents::{GroupKey, MshContents, Version};
use super::cursor::{BinaryLayout, MshCursor, excerpt, parse};
use super::{GmshError, GmshErrorKind, format2, format4, periodic};

const SAVE_AS: &str = "open it in Gmsh and export it as a mesh of format 4.1 or 2.2";

pub(super) fn read(bytes: &[u8]) -> Result<MshContents<'_>, GmshError> {
    let mut contents = MshContents::new(bytes);
    let version = loop {
        let cursor = &mut contents.cursor;
        let refuse = |cause: String| Err(GmshError::new(GmshErrorKind::Format, cause));
        match cursor.next_section().map(<[u8]>::to_ascii_lowercase).as_deref() {
            Some(b"meshformat") => break read_header(cursor)?,
            Some(b"nod" | b"noe") => return refuse(format!("Gmsh's format 1 is not supported; {SAVE_AS}")),
            Some(_) if cursor.skip_section().is_ok() => {}
            _ => return refuse(foreign(bytes)),
        }
    };
    let start = contents.cursor.clone();
    let Err(error) = read_body(&mut contents, version) else { return Ok(contents) };
    // Binary format 4.0 counts with C's `long`, whose length it does not state: 4 bytes on Windows.
    if let (Version::V40, Some(binary)) = (version, start.binary) {
        contents = MshContents { cursor: start, ..MshContents::new(bytes) };
        let size_bytes = if binary.size_bytes == 8 { 4 } else { 8 };
        contents.cursor.binary = Some(BinaryLayout { size_bytes, ..binary });
        if read_body(&mut contents, version).is_ok() {
            return Ok(contents);
        }
    }
    Err(error)
}

/// The cause and remedy for a file without `$MeshFormat`.
fn foreign(bytes: &[u8]) -> String {
    let first_line = MshCursor::new(bytes).line();
    let has = |word: &[u8]| bytes[..bytes.len().min(4096)].windows(word.len()).any(|text| text == word);
    match first_line {
        [] => "the file is empty; copy or save the mesh again".into(),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => "the file is compressed; unpack it first".into(),
        _ if has(b"git-lfs") => "this is a Git LFS pointer, not the mesh itself; run `git lfs pull`".into(),
        _ if has(b"Point(") || has(b"SetFactory(") => {
            "this is a Gmsh script, not a mesh; mesh it with `gmsh -2` or `gmsh -3`".into()
        }
        [b'(', ..] => "this looks like a Fluent mesh, not a Gmsh one; convert it to Gmsh's format 4.1 or 2.2".into(),
        _ => format!(
            "this is not a Gmsh mesh: it starts with \"{}\" and has no $MeshFormat; {SAVE_AS}",
            excerpt(first_line)
        ),
    }
}

fn read_header(cursor: &mut MshCursor) -> Result<Version, GmshError> {
    let number: f64 = cursor.text("the format's version")?;
    let mark = cursor.mark;
    let file_type: u8 = cursor.text("0 for text or 1 for binary")?;
    let size_bytes: usize = cursor.text("the size of a number")?;
    let version = match number {
        2.0..3.0 => Version::V2,
        4.0 => Version::V40,
        4.1 => Version::V41,
        _ => {
            let message = format!("Gmsh's format {number} is not supported; {SAVE_AS}");
            return Err(cursor.error_at(mark, GmshErrorKind::Format, message));
        }
    };
    cursor.binary = None;
    if file_type != 0 {
        if size_bytes != 8 && (size_bytes != 4 || version == Version::V2) {
            return Err(cursor.expected("the size 8", size_bytes));
        }
        cursor.binary = Some(BinaryLayout { big_endian: false, size_bytes });
        cursor.start_data();
        match cursor.raw(false)? {
            [1, 0, 0, 0] => {}
            [0, 0, 0, 1] => cursor.binary = Some(BinaryLayout { big_endian: true, size_bytes }),
            other => return Err(cursor.expected("the binary number 1", excerpt(&other))),
        }
    }
    cursor.end_section()?;
    Ok(version)
}

fn read_body(contents: &mut MshContents, mut version: Version) -> Result<(), GmshError> {
    let mut has_nodes = false;
    let mut has_elements = false;
    while let Some(name) = contents.cursor.next_section().map(<[u8]>::to_ascii_lowercase) {
        match (name.as_slice(), version) {
            (b"meshformat", _) => {
                version = read_header(&mut contents.cursor)?;
                continue;
            }
            (b"physicalnames", _) => read_names(contents)?,
            (b"nodes", Version::V2) => format2::read_nodes(contents, false)?,
            (b"parametricnodes", Version::V2) => format2::read_nodes(contents, true)?,
            (b"elements", Version::V2) => format2::read_elements(contents)?,
            (b"entities", Version::V40 | Version::V41) => format4::read_entities(contents, version, false)?,
            (b"partitionedentities", Version::V40 | Version::V41) => format4::read_entities(contents, version, true)?,
            (b"nodes", _) => format4::read_nodes(contents, version)?,
            (b"elements", _) => format4::read_elements(contents, version)?,
            (b"periodic", _) => {
                contents.periodic = periodic::read(contents.cursor.clone(), version);
                contents.cursor.skip_section()?;
                continue;
            }
            _ if name.starts_with(b"end") => continue,
            _ => {
                contents.cursor.skip_section()?;
                continue;
            }
        }
        contents.cursor.end_section()?;
        has_nodes |= name.ends_with(b"nodes");
        has_elements |= name == b"elements";
    }
    if has_nodes && has_elements {
        return Ok(());
    }
    let message = format!(
        "the file has no {} section: it is cut short, or was saved before meshing; mesh the model and save it again",
        if has_nodes { "$Elements" } else { "$Nodes" }
    );
    Err(GmshError::new(GmshErrorKind::CutShort, message))
}

fn read_names(MshContents { cursor, names, .. }: &mut MshContents) -> Result<(), GmshError> {
    for _ in 0..cursor.text::<u64>("the number of names")? {
        let line = cursor.line();
        let (key, name) =
            split_name(line).ok_or_else(|| cursor.expected("a dimension, tag and name", excerpt(line)))?;
        let name =
            std::str::from_utf8(name).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(name).0, Into::into);
        names.insert(key, name.into_owned());
    }
    Ok(())
}

/// Splits `dimension tag "name"`. Format 2.0 has no dimension, and some programs leave out the quotes.
fn split_name(line: &[u8]) -> Option<(GroupKey, &[u8])> {
    fn number(text: &[u8]) -> Option<(i64, &[u8])> {
        let end = text.iter().position(|&byte| byte.is_ascii_whitespace() || byte == b'"').unwrap_or(text.len());
        Some((parse::<i64>(&text[..end])?.saturating_abs(), text[end..].trim_ascii_start()))
    }
    let (first, rest) = number(line)?;
    let (key, name) = match number(rest) {
        Some((tag, name)) => (GroupKey { dimension: Some((first <= 3).then_some(first as usize)?), tag }, name),
        None => (GroupKey { dimension: None, tag: first }, rest),
    };
    match name.strip_prefix(b"\"") {
        Some(quoted) => Some((key, &quoted[..quoted.iter().rposition(|&byte| byte == b'"')?])),
        None => Some((key, name)),
    }
}
