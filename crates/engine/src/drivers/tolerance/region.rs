//! Where the error is controlled: outside the layer, away from point sources, and at the probes.

use super::controls::Controls;
use crate::error::Error;
use crate::geometry::{cell_volume, distance};
use helmdg_ldg_forms::Scheme;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// A probe that is nearer to a source than this share of its cell is on it.
const ON_SOURCE: f64 = 1e-6;
/// The distance to a face, over that to its nearest vertex.
const TO_FACE: f64 = 0.7;

/// The cells that are left out around the point sources of each solution, where the field is infinite. They are cells of the
/// first mesh, so that refinement does not shrink them.
pub(super) struct Region<const D: usize> {
    /// The first mesh is the given one, refined this often: until they take up at most half of the domain.
    pub level: usize,
    left_out: Vec<BTreeSet<usize>>,
    pub sources: Vec<SourceSite<D>>,
    /// The probes, as points of the mesh.
    pub probes: Vec<[f64; D]>,
}

pub(super) struct SourceSite<const D: usize> {
    pub at: [f64; D],
    /// The index of the solution that it is in.
    pub solution: usize,
    /// Its distances from the nearest probe, and from the nearest cell that counts.
    pub to_probe: f64,
    pub to_cells: f64,
}

impl<const D: usize> Region<D> {
    /// `refined` gives the scheme on the given mesh, refined so many times.
    pub fn find(
        refined: impl Fn(usize) -> Result<Arc<Scheme<D>>, Error>,
        source_sets: &[Range<usize>],
        controls: &Controls,
    ) -> Result<Self, Error> {
        let mut level = 0;
        loop {
            let scheme = refined(level)?;
            let mesh = scheme.problem().mesh();
            let left_out: Vec<_> = source_sets.iter().map(|sources| neighbourhood(&scheme, sources.clone())).collect();
            let volume = |cell: usize| if scheme.in_layer(cell) { 0.0 } else { cell_volume(mesh, cell) };
            let whole: f64 = (0..mesh.cell_count()).map(volume).sum();
            if left_out.iter().all(|cells| cells.iter().copied().map(volume).sum::<f64>() < whole / 2.0) {
                let probes: Vec<[f64; D]> = controls.points().map(|point| scheme.in_mesh(point)).collect();
                let mut sources = Vec::new();
                for (solution, set) in source_sets.iter().enumerate() {
                    let source = |index| SourceSite::new(&scheme, index, solution, &left_out[solution], controls);
                    sources.extend(set.clone().filter_map(source));
                }
                return Ok(Self { level, left_out, sources, probes });
            }
            level += 1;
        }
    }

    /// Whether a cell of the first mesh is near a point source of the solution with this index.
    pub fn leaves_out(&self, solution: usize, origin: u32) -> bool {
        self.left_out[solution].contains(&(origin as usize))
    }

    /// The cell of the given mesh that holds one of the first.
    pub fn given_cell(&self, origin: u32) -> usize {
        origin as usize >> (D * self.level)
    }
}

impl<const D: usize> SourceSite<D> {
    fn new(
        scheme: &Scheme<D>,
        index: usize,
        solution: usize,
        left_out: &BTreeSet<usize>,
        controls: &Controls,
    ) -> Option<Self> {
        let mesh = scheme.problem().mesh();
        let holders = scheme.source_locations(index);
        let at = mesh.map(holders.first()?.cell, holders[0].reference);
        let size = mesh.cell_diameter(holders[0].cell);
        let is_own = |vertex: &&u32| holders.iter().any(|holder| mesh.cell_vertices(holder.cell).contains(vertex));
        let rim = left_out.iter().flat_map(|&cell| mesh.cell_vertices(cell)).filter(|vertex| !is_own(vertex));
        let to_rim = rim.map(|&vertex| distance(at, mesh.vertex(vertex as usize))).fold(2.0 * size, f64::min);
        let in_space = scheme.source_in_space(index)?;
        let to_probes = controls.points().map(|point| distance(point, in_space)).filter(|&gap| gap > ON_SOURCE * size);
        Some(Self { at, solution, to_probe: to_probes.fold(f64::INFINITY, f64::min), to_cells: TO_FACE * to_rim })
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
