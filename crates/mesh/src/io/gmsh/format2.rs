//! The nodes and elements of format 2.

use super::GmshError;
use super::contents::{ElementOwner, MshContents, NodeTag};
use super::element::ElementType;

pub(super) fn read_nodes(
    MshContents { cursor, node_tags, points, .. }: &mut MshContents,
    parametric: bool,
) -> Result<(), GmshError> {
    let count: u64 = cursor.text("the number of nodes")?;
    cursor.start_data();
    for _ in 0..count {
        node_tags.push(NodeTag { tag: cursor.natural("a node tag")?, mark: cursor.mark });
        points.push(cursor.point()?);
        if parametric {
            let dimension = cursor.dimension()?;
            cursor.skip_ints(1)?;
            // Only nodes on curves and surfaces have parameters.
            cursor.skip_reals(dimension % 3)?;
        }
    }
    Ok(())
}

pub(super) fn read_elements(MshContents { cursor, elements, .. }: &mut MshContents) -> Result<(), GmshError> {
    let mut remaining: u64 = cursor.text("the number of elements")?;
    cursor.start_data();
    // Text gives each element its own type and number of tags; binary gives them once for a block.
    let binary = cursor.binary.is_some();
    while remaining > 0 {
        if !binary {
            cursor.int("an element tag")?;
        }
        let kind = ElementType::read(cursor)?;
        let count = if binary { cursor.natural("the length of a block")? } else { 1 };
        let too_long = || cursor.expected(&format!("a block of at most {remaining} elements"), count);
        remaining = remaining.checked_sub(count).ok_or_else(too_long)?;
        let tag_count = cursor.natural("the number of tags")?;
        for _ in 0..count {
            if binary {
                cursor.int("an element tag")?;
            }
            let mark = cursor.mark;
            let group = if tag_count > 0 { cursor.int("a physical tag")?.saturating_abs() } else { 0 };
            let entity = if tag_count > 1 { cursor.int("an entity tag")? } else { 0 };
            cursor.skip_ints(tag_count.saturating_sub(2))?;
            elements[kind.dimension]
                .read(kind, ElementOwner::Group(group), entity, mark, || cursor.natural("a node tag"))?;
        }
    }
    Ok(())
}
