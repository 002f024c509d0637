//! Where the error is controlled: outside the layer, and away from point sources.

use super::ladder::Ladder;
use super::setting::children;
use crate::error::Error;
use crate::geometry::cell_volume;
use helmdg_ldg_forms::Scheme;
use std::collections::BTreeSet;
use std::ops::Range;

/// The cells that are left out around the point sources of each solution, where the field is infinite. They are fixed
/// on one level, so that refinement does not shrink them.
pub(super) struct Region {
    /// The first level on which they take up at most half of the domain.
    pub level: usize,
    left_out: Vec<BTreeSet<usize>>,
}

impl Region {
    pub fn find<const D: usize>(ladder: &Ladder<D>, source_sets: &[Range<usize>]) -> Result<Self, Error> {
        let mut level = 0;
        loop {
            let scheme = ladder.level(level)?;
            let mesh = scheme.problem().mesh();
            let left_out: Vec<_> = source_sets.iter().map(|sources| neighbourhood(&scheme, sources.clone())).collect();
            let volume = |cell: usize| if scheme.in_layer(cell) { 0.0 } else { cell_volume(mesh, cell) };
            let whole: f64 = (0..mesh.cell_count()).map(volume).sum();
            if left_out.iter().all(|cells| cells.iter().copied().map(volume).sum::<f64>() < whole / 2.0) {
                return Ok(Self { level, left_out });
            }
            level += 1;
        }
    }

    /// Whether a cell of a mesh on this `level` is near a point source of the solution with this index.
    pub fn leaves_out<const D: usize>(&self, solution: usize, level: usize, cell: usize) -> bool {
        self.left_out[solution].contains(&(cell / children::<D>(level - self.level)))
    }
}

/// The cells that share a vertex with a cell that holds a point source.
fn neighbourhood<const D: usize>(scheme: &Scheme<D>, sources: Range<usize>) -> BTreeSet<usize> {
    let mesh = scheme.problem().mesh();
    let holders = sources.flat_map(|source| scheme.source_locations(source)).map(|location| location.cell);
    let vertices: BTreeSet<u32> = holders.flat_map(|cell| mesh.cell_vertices(cell)).copied().collect();
    let cells = 0..if vertices.is_empty() { 0 } else { mesh.cell_count() };
    cells.filter(|&cell| mesh.cell_vertices(cell).iter().any(|vertex| vertices.contains(vertex))).collect()
}
