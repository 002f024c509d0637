//! The entities, nodes and elements of formats 4.0 and 4.1.

use super::GmshError;
use super::contents::{ElementOwner, EntityKey, MshContents, NodeTag, Version};
use super::cursor::MshCursor;
use super::element::ElementType;

/// A number that is an `int` in format 4.0, and a `size_t` in 4.1.
#[inline]
fn widened(cursor: &mut MshCursor, version: Version, what: &str) -> Result<u64, GmshError> {
    if version == Version::V40 { cursor.natural(what) } else { cursor.size(what) }
}

pub(super) fn read_entities(
    MshContents { cursor, entities, .. }: &mut MshContents,
    version: Version,
    partitioned: bool,
) -> Result<(), GmshError> {
    cursor.start_data();
    if partitioned {
        widened(cursor, version, "the number of partitions")?;
        let ghosts = widened(cursor, version, "the number of ghost entities")?;
        cursor.skip_ints(ghosts.saturating_mul(2))?;
    }
    let mut counts = [0; 4];
    for count in &mut counts {
        *count = cursor.size("the number of entities")?;
    }
    for dimension in 0..4 {
        for _ in 0..counts[dimension] {
            let tag = cursor.int("an entity tag")?;
            let mut between_partitions = false;
            if partitioned {
                between_partitions = cursor.int("a dimension")? > dimension as i64;
                cursor.skip_ints(1)?;
                let partitions = widened(cursor, version, "the number of partitions")?;
                cursor.skip_ints(partitions)?;
            }
            cursor.skip_reals(if dimension == 0 && version == Version::V41 { 3 } else { 6 })?;
            let mut groups = Vec::new();
            for _ in 0..cursor.size("the number of physical tags")? {
                // The sign only gives an orientation.
                groups.push(cursor.int("a physical tag")?.saturating_abs());
            }
            if dimension > 0 {
                let bounding = cursor.size("the number of bounding entities")?;
                cursor.skip_ints(bounding)?;
            }
            // A cut between partitions may repeat its parent's tags, which are those of groups of a higher dimension.
            if !between_partitions {
                entities.insert(EntityKey { dimension, tag }, groups);
            }
        }
    }
    Ok(())
}

/// The number of blocks. The totals after it follow from the blocks, and some programs get them wrong.
fn read_block_count(cursor: &mut MshCursor, version: Version) -> Result<u64, GmshError> {
    cursor.start_data();
    let blocks = cursor.size("the number of blocks")?;
    for _ in 0..if version == Version::V40 { 1 } else { 3 } {
        cursor.size("a count or tag")?;
    }
    Ok(blocks)
}

/// The entity that a block belongs to.
fn read_entity(cursor: &mut MshCursor, version: Version) -> Result<EntityKey, GmshError> {
    if version == Version::V40 {
        let tag = cursor.int("an entity tag")?;
        return Ok(EntityKey { dimension: cursor.dimension()?, tag });
    }
    Ok(EntityKey { dimension: cursor.dimension()?, tag: cursor.int("an entity tag")? })
}

pub(super) fn read_nodes(
    MshContents { cursor, node_tags, points, .. }: &mut MshContents,
    version: Version,
) -> Result<(), GmshError> {
    for _ in 0..read_block_count(cursor, version)? {
        let dimension = read_entity(cursor, version)?.dimension;
        let parameters = match cursor.int("0 or 1")? {
            0 => 0,
            _ if version == Version::V40 => dimension % 3,
            _ => dimension,
        };
        let count = cursor.size("the number of nodes")?;
        if version == Version::V41 {
            for _ in 0..count {
                node_tags.push(NodeTag { tag: cursor.size("a node tag")?, mark: cursor.mark });
            }
        }
        for _ in 0..count {
            if version == Version::V40 {
                node_tags.push(NodeTag { tag: cursor.natural("a node tag")?, mark: cursor.mark });
            }
            points.push(cursor.point()?);
            cursor.skip_reals(parameters)?;
        }
    }
    Ok(())
}

pub(super) fn read_elements(
    MshContents { cursor, elements, .. }: &mut MshContents,
    version: Version,
) -> Result<(), GmshError> {
    for _ in 0..read_block_count(cursor, version)? {
        let entity = read_entity(cursor, version)?.tag;
        let kind = ElementType::read(cursor)?;
        for _ in 0..cursor.size("the number of elements")? {
            widened(cursor, version, "an element tag")?;
            let mark = cursor.mark;
            elements[kind.dimension]
                .read(kind, ElementOwner::Entity(entity), entity, mark, || widened(cursor, version, "a node tag"))?;
        }
    }
    Ok(())
}
