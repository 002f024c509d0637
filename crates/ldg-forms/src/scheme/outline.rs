//! The shape of the walls: what the checks of a problem and of its field go by.

use super::corners::corner_cells;
use super::wall_face::{WallFace, join};
use crate::physics::Domain;
use std::collections::VecDeque;

pub(crate) struct WallOutline<const D: usize> {
    pub walls: Vec<WallFace<D>>,
    /// The connected pieces of the absorbing boundary that waves meet at full strength, and that has no data.
    pub open_patches: Vec<Patch>,
    pub layer_columns: Vec<LayerColumn>,
    /// Those at which the field is singular, in rising order.
    pub corner_cells: Vec<usize>,
}

/// Indices of [`WallOutline::walls`].
pub(crate) type Patch = Vec<usize>;

/// A wall behind the layer, and the nearest cell before the layer.
pub(crate) struct LayerColumn {
    pub wall: usize,
    pub entry_cell: usize,
}

impl<const D: usize> WallOutline<D> {
    pub fn new(domain: &Domain<D>) -> Self {
        let sides = (0..domain.mesh().face_count()).flat_map(|face| domain.wall_sides(face));
        let mut walls: Vec<WallFace<D>> = sides.map(|side| WallFace::new(domain, side)).collect();
        join(&mut walls, domain.mesh());
        let layer_columns = layer_columns(domain, &walls);
        let corner_cells = corner_cells(&walls, domain.mesh());
        let mut outline = Self { walls, open_patches: Vec::new(), layer_columns, corner_cells };
        outline.open_patches = outline.patches(|wall| wall.is_bare_opening() && !domain.wall_drives(wall.side.face));
        outline
    }

    /// The share of the outer boundary by which waves leave. Mirrors are no part of that boundary.
    pub fn open_share(&self) -> f64 {
        let outer = self.walls.iter().filter(|wall| wall.is_outer && !wall.in_mirror);
        let open: f64 = outer.clone().filter(|wall| wall.is_exit()).map(|wall| wall.area).sum();
        // A cell that is periodic in every direction has no outer wall.
        if open > 0.0 { open / outer.map(|wall| wall.area).sum::<f64>() } else { 0.0 }
    }

    /// The connected pieces of the outer faces that are `wanted`.
    pub fn patches(&self, wanted: impl Fn(&WallFace<D>) -> bool) -> Vec<Patch> {
        let mut is_left: Vec<bool> = self.walls.iter().map(|wall| wall.is_outer && wanted(wall)).collect();
        let mut patches = Vec::new();
        for first in 0..self.walls.len() {
            let mut patch = Patch::new();
            let mut stack = Vec::from_iter(is_left[first].then_some(first));
            while let Some(wall) = stack.pop() {
                if std::mem::take(&mut is_left[wall]) {
                    patch.push(wall);
                    stack.extend(self.walls[wall].ridges.iter().map(|ridge| ridge.other));
                }
            }
            if !patch.is_empty() {
                patches.push(patch);
            }
        }
        patches
    }

    pub fn faces<'a>(&'a self, patch: &'a [usize]) -> impl Iterator<Item = &'a WallFace<D>> + Clone {
        patch.iter().map(|&wall| &self.walls[wall])
    }
}

fn layer_columns<const D: usize>(domain: &Domain<D>, walls: &[WallFace<D>]) -> Vec<LayerColumn> {
    if domain.layer.is_none() {
        return Vec::new();
    }
    let neighbours = |cell: usize| (0..=D).filter_map(move |local_face| domain.neighbour(cell, local_face));
    let first_cells =
        domain.layer_cells().filter_map(|cell| Some((cell, neighbours(cell).find(|&it| !domain.in_layer(it))?)));
    let mut queue: VecDeque<(usize, usize)> = first_cells.collect();
    let mut entry_cells = vec![None; domain.mesh().cell_count()];
    while let Some((cell, entry_cell)) = queue.pop_front() {
        if domain.in_layer(cell) && entry_cells[cell].is_none() {
            entry_cells[cell] = Some(entry_cell);
            queue.extend(neighbours(cell).map(|next| (next, entry_cell)));
        }
    }
    let behind = (0..walls.len()).filter(|&wall| walls[wall].is_outer && walls[wall].is_behind_layer());
    behind.filter_map(|wall| Some(LayerColumn { wall, entry_cell: entry_cells[walls[wall].side.cell]? })).collect()
}
