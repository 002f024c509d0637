//! From a path or its bytes to a mesh.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::assemble::{AnyMesh, assemble};
use super::error::{GmshError, GmshErrorKind};
use super::sections;

const MAX_FILE_BYTES: u64 = 4 << 30;

/// A file without its `HEADER` this near its start is not read any further.
const PREAMBLE_BYTES: u64 = 1 << 20;
const HEADER: &[u8] = b"$MeshFormat";

/// Reads a Gmsh file of format 2.x, 4.0 or 4.1, as text or binary.
///
/// - The cells are the solid elements or, without any, the flat ones, of geometry order 1 to 10. They keep the file's
///   order, and one that is listed several times counts once. Nodes that no cell uses are dropped.
/// - Quadrilaterals, hexahedra, prisms and pyramids are split into simplices, which follow one another and take over
///   the element's groups. A four-sided face of a solid becomes two triangles. A badly shaped element may get a new vertex
///   at its centre. A mesh of order 1 gets order 2 if a wall or an interface has a four-sided face that is not flat.
/// - A 2D mesh must lie in a plane x, y or z = constant. The other two coordinates, in order, become x and y.
/// - Incomplete high-order cells, which have nodes on their edges only, are filled in by blending the edges.
///   Curved triangular faces of such solids then differ from those that Gmsh draws; complete cells are more accurate.
/// - Physical groups become [`Mesh::groups`](crate::Mesh::groups), sorted by dimension and tag. Partitions are
///   joined, and periodic links and data sections are skipped. [`Mesh::flaws`](crate::Mesh::flaws) tells what was lost.
/// - Text may be UTF-8 or UTF-16, with any line ends. Names that are not UTF-8 are taken as Windows-1252.
///
/// # Limits
/// A file may have up to 4 GiB, and its `$MeshFormat` must start within 1 MiB. Beyond the first million memberships,
/// elements may be in 64 groups each on average. Time and memory follow the length of the file, whatever its tags and
/// counts claim.
///
/// # Errors
/// See [`GmshErrorKind`]. The message gives the file, the line or byte, the cause and the remedy.
pub fn read_gmsh(path: impl AsRef<Path>) -> Result<AnyMesh, GmshError> {
    let path = path.as_ref();
    read_bytes(path).and_then(|bytes| parse_gmsh(&bytes)).map_err(|error| error.in_file(path))
}

/// As [`read_gmsh`], from the bytes of a file.
///
/// # Errors
/// See [`GmshErrorKind`].
pub fn parse_gmsh(bytes: &[u8]) -> Result<AnyMesh, GmshError> {
    check_length(bytes.len() as u64)?;
    let bytes = decode(bytes);
    assemble(&sections::read(&bytes)?)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, GmshError> {
    let unreadable = GmshError::unreadable;
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    check_length(length)?;
    let mut bytes = Vec::new();
    (&file).take(PREAMBLE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    if decode(&bytes).windows(HEADER.len()).any(|word| word.eq_ignore_ascii_case(HEADER)) {
        let rest = (length as usize).saturating_sub(bytes.len());
        bytes.try_reserve_exact(rest).map_err(|error| unreadable(error.into()))?;
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    Ok(bytes)
}

fn check_length(bytes: u64) -> Result<(), GmshError> {
    if bytes > MAX_FILE_BYTES {
        let message = format!("the file has {bytes} bytes, and the limit is 4 GiB; save a coarser mesh and refine it");
        return Err(GmshError::new(GmshErrorKind::TooLarge, message));
    }
    Ok(())
}

/// Drops a byte-order mark, and turns UTF-16 into UTF-8.
fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    if encoding == UTF_8 {
        return Cow::Borrowed(&bytes[mark..]);
    }
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    Cow::Owned(text.into_owned().into_bytes())
}

/// Text that is not UTF-8 is taken as Windows-1252.
pub(in crate::io) fn decode_text(bytes: Vec<u8>) -> String {
    match String::from_utf8(bytes) {
        Ok(text) if !text.starts_with('\u{feff}') && !text.contains('\r') => text,
        Ok(text) => text.trim_start_matches('\u{feff}').replace("\r\n", "\n"),
        Err(error) => WINDOWS_1252.decode(error.as_bytes()).0.replace("\r\n", "\n"),
    }
}
