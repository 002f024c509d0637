//! A discretisation that a search may try.

use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::SingularRidge;
use helmdg_mesh::{Bisection, Grading, Lineage, Mesh, MeshError};
use std::collections::HashMap;
use std::sync::Arc;

/// The layer of the solve that is compared with has this share of the decay, so that its reflection shows.
pub(super) const WEAKER_LAYER: f64 = 0.85;

#[derive(Clone)]
pub(super) struct Setting<const D: usize> {
    bisection: Bisection<D>,
    /// For each cell, the one of the first mesh that holds it.
    pub origins: Vec<u32>,
    pub ridges: Vec<SingularRidge>,
    pub degrees: Vec<usize>,
    /// What a wave's logarithm falls by on its way through the layer.
    pub layer_decay: f64,
}

impl<const D: usize> Setting<D> {
    /// The cells have no degrees yet.
    pub fn new(bisection: Bisection<D>, ridges: Vec<SingularRidge>, layer_decay: f64) -> Self {
        let origins = (0..bisection.mesh().cell_count() as u32).collect();
        Self { bisection, origins, ridges, degrees: Vec::new(), layer_decay }
    }

    pub fn mesh(&self) -> &Arc<Mesh<D>> {
        self.bisection.mesh()
    }

    /// The number of coefficients of u.
    pub fn size(&self) -> f64 {
        self.degrees.iter().map(|&degree| polynomial_count(D, degree)).sum::<usize>() as f64
    }

    /// What an estimate compares it with: one degree less in each cell, and a weaker layer.
    pub fn companion(&self) -> Self {
        let degrees = self.degrees.iter().map(|degree| degree - 1).collect();
        Self { degrees, layer_decay: WEAKER_LAYER * self.layer_decay, ..self.clone() }
    }

    /// Bisects as [`Bisection::refine`] does. The new cells have no degrees yet.
    pub fn refine(&mut self, times: &[u8], gradings: &[Grading]) -> Result<Lineage<D>, MeshError> {
        let old_vertices = self.mesh().vertex_count();
        let lineage = self.bisection.refine(times, gradings)?;
        let mesh = self.bisection.mesh();
        self.origins = (0..mesh.cell_count()).map(|cell| self.origins[lineage.parent(cell)]).collect();
        self.degrees.clear();
        let halved = |vertex: usize| Some((lineage.halved_edge(vertex)?.map(|end| end as u32), vertex as u32));
        let edges = (old_vertices..mesh.vertex_count()).filter(|_| D == 3 && !self.ridges.is_empty());
        let middles: HashMap<[u32; 2], u32> =
            edges.filter_map(halved).map(|([a, b], middle)| ([a.min(b), a.max(b)], middle)).collect();
        let mut whole = std::mem::take(&mut self.ridges);
        while let Some(ridge) = whole.pop() {
            match middles.get(&ridge.ends) {
                Some(&middle) => whole.extend(ridge.ends.map(|end| SingularRidge { ends: [end, middle], ..ridge })),
                None => self.ridges.push(ridge),
            }
        }
        Ok(lineage)
    }

    /// The indices of the ridges at each vertex that has any.
    pub fn ridges_by_vertex(&self) -> HashMap<u32, Vec<usize>> {
        let mut by_vertex: HashMap<u32, Vec<usize>> = HashMap::new();
        for (index, ridge) in self.ridges.iter().enumerate() {
            ridge.ends[..D - 1].iter().for_each(|&end| by_vertex.entry(end).or_default().push(index));
        }
        by_vertex
    }
}
