//! The cells of a mesh as shapes in space, without their connectivity.

use std::array::from_fn;

use rayon::prelude::*;

use crate::bounds::BoundingBox;
use crate::error::MeshError;
use crate::lattice;
use crate::maps::{Affine, MapValue, ShapeTable};
use crate::matrix::{apply, determinant, difference, dot, magnitude};

/// An index that stands for nothing.
pub(crate) const NONE: u32 = u32::MAX;

/// A cell whose Jacobian determinant is below this multiple of diameterᴰ is flat up to rounding.
const FLAT: f64 = 1e-14;

/// Offsets below this fraction of a cell's diameter are taken for the mesher's rounding.
const STRAIGHT: f64 = 1e-11;

/// A curved cell is tangled if its Jacobian determinant falls below this fraction of its greatest value.
const FOLDED: f64 = 1e-10;

/// Below this fraction, the cell gets a closer look.
pub(crate) const DOUBTFUL: f64 = 0.1;

/// The reference points of the first look at a curved cell, and of the closer one.
pub(crate) fn sample_points<const D: usize>(order: usize) -> [Vec<[f64; D]>; 2] {
    let first = if D == 2 { 4 } else { 2 } * order;
    let closer = (3 * first).min(if D == 2 { 60 } else { 30 });
    [first, closer].map(lattice::positions)
}

/// The largest offset that is taken for rounding, in a cell of this size at this place.
#[inline]
pub(crate) fn rounding<const D: usize>(diameter: f64, at: [f64; D]) -> f64 {
    // Files hold 16 digits, so a small cell far from the origin is rounded more coarsely.
    STRAIGHT * diameter + 8.0 * f64::EPSILON * magnitude(at)
}

/// Straight and curved triangles or tetrahedra.
#[derive(Clone)]
pub(crate) struct Simplices<const D: usize> {
    pub vertices: Vec<[f64; D]>,
    /// `D + 1` vertices for each cell, in ascending order.
    pub cells: Vec<u32>,
    /// The degree of the cells' maps.
    pub order: usize,
    /// The degree to which the faces follow the walls that they stand for: `order`, unless splitting has raised that.
    pub wall_order: usize,
    pub bounds: BoundingBox<D>,
    /// Each cell's position among the curved ones, or `NONE`. Empty if no cell is curved.
    slots: Vec<u32>,
    /// How far the curved cells' nodes are from their straight positions, in lattice order.
    offsets: Vec<[f64; D]>,
}

/// What sampling a curved cell shows.
pub(crate) struct CurvedSample<const D: usize> {
    cell: usize,
    /// The least Jacobian determinant over the greatest; not positive where the cell folds.
    pub jacobian_ratio: f64,
    bounds: BoundingBox<D>,
}

impl<const D: usize> Simplices<D> {
    pub const MAX_CELLS: usize = u32::MAX as usize / (D + 1);

    /// Refuses counts that 32-bit indices cannot hold.
    pub fn check_size(cells: u128, vertices: u128) -> Result<(), MeshError> {
        const { assert!(D == 2 || D == 3, "the dimension must be 2 or 3") };
        let check = |what, count, limit: usize| match count > limit as u128 {
            true => Err(MeshError::TooLarge { what, count, limit }),
            false => Ok(()),
        };
        check("cells", cells, Self::MAX_CELLS)?;
        check("vertices", vertices, NONE as usize)
    }

    /// Each cell's vertices must be in range and in ascending order.
    pub fn straight(vertices: Vec<[f64; D]>, cells: Vec<u32>) -> Result<Self, MeshError> {
        Self::with_nodes(vertices, cells, 1, |_, _| ())
    }

    /// As [`Self::straight`], with `place` appending each cell's nodes in turn, in lattice order, or none if it is straight.
    pub fn with_nodes(
        vertices: Vec<[f64; D]>,
        cells: Vec<u32>,
        order: usize,
        place: impl FnMut(usize, &mut Vec<[f64; D]>),
    ) -> Result<Self, MeshError> {
        if cells.is_empty() {
            return Err(MeshError::NoCells);
        }
        if let Some(at) = vertices.iter().find(|at| !at.iter().all(|x| x.is_finite())) {
            return Err(MeshError::NotFinite { at: at.to_vec() });
        }
        let mut used = vec![false; vertices.len()];
        cells.iter().for_each(|&vertex| used[vertex as usize] = true);
        let bounds = BoundingBox::around(vertices.iter().zip(used).filter_map(|(&at, used)| used.then_some(at)));
        let mut simplices =
            Self { vertices, cells, order, wall_order: order, bounds, slots: Vec::new(), offsets: Vec::new() };
        if order > 1 {
            simplices.store_offsets(place)?;
            simplices.check_curved_cells()?;
        }
        Ok(simplices)
    }

    /// The same cells, with their evenly spaced nodes of the given order moved through `map`.
    pub fn moved(&self, order: usize, map: impl Fn([f64; D]) -> [f64; D]) -> Result<Self, MeshError> {
        let vertices = self.vertices.iter().map(|&at| map(at)).collect();
        let table = self.shape_table(&lattice::positions(order));
        let mut jacobians = Vec::new();
        Self::with_nodes(vertices, self.cells.clone(), order, |cell, nodes| {
            self.map_all(cell, &table, nodes, &mut jacobians);
            nodes.iter_mut().for_each(|node| *node = map(*node));
        })
    }

    pub fn scale(&mut self, factor: f64) {
        let corners = [&mut self.bounds.low, &mut self.bounds.high];
        let points = self.vertices.iter_mut().chain(&mut self.offsets).chain(corners);
        points.flatten().for_each(|x| *x *= factor);
    }

    pub fn bytes(&self) -> usize {
        let points = self.vertices.capacity() + self.offsets.capacity();
        let indices = self.cells.capacity() + self.slots.capacity();
        points * size_of::<[f64; D]>() + indices * size_of::<u32>()
    }

    #[inline]
    pub fn cell_count(&self) -> usize {
        self.cells.len() / (D + 1)
    }

    #[inline]
    pub fn cell_vertices(&self, cell: usize) -> &[u32] {
        &self.cells[cell * (D + 1)..][..D + 1]
    }

    #[inline]
    pub fn cell_centre(&self, cell: usize) -> [f64; D] {
        self.centre(self.cell_vertices(cell))
    }

    #[inline]
    pub fn cell_diameter(&self, cell: usize) -> f64 {
        self.diameter(self.cell_vertices(cell))
    }

    /// The mean of some vertices.
    #[inline]
    pub fn centre(&self, vertices: &[u32]) -> [f64; D] {
        from_fn(|i| vertices.iter().map(|&v| self.vertices[v as usize][i]).sum::<f64>() / vertices.len() as f64)
    }

    /// The greatest distance between two of some vertices.
    #[inline]
    pub fn diameter(&self, vertices: &[u32]) -> f64 {
        let mut longest = 0.0_f64;
        for a in 1..vertices.len() {
            for b in 0..a {
                let edge = difference(self.vertices[vertices[a] as usize], self.vertices[vertices[b] as usize]);
                longest = longest.max(dot(edge, edge));
            }
        }
        longest.sqrt()
    }

    /// The map through a cell's vertices.
    #[inline]
    pub fn affine(&self, cell: usize) -> Affine<D> {
        let corners = self.cell_vertices(cell);
        let origin = self.vertices[corners[0] as usize];
        let edges: [[f64; D]; D] = from_fn(|j| difference(self.vertices[corners[j + 1] as usize], origin));
        Affine { origin, jacobian: from_fn(|i| from_fn(|j| edges[j][i])) }
    }

    /// A cell's position among the curved ones; none if it is straight.
    #[inline]
    pub fn curved_index(&self, cell: usize) -> Option<usize> {
        self.slots.get(cell).filter(|&&slot| slot != NONE).map(|&slot| slot as usize)
    }

    /// How far a cell's nodes are from their straight positions; none if it is straight.
    #[inline]
    pub fn offsets(&self, cell: usize) -> Option<&[[f64; D]]> {
        let index = self.curved_index(cell)?;
        let count = lattice::count(D, self.order);
        Some(&self.offsets[index * count..][..count])
    }

    #[inline]
    pub fn is_curved(&self, cell: usize) -> bool {
        self.curved_index(cell).is_some()
    }

    #[inline]
    pub fn evaluate(&self, cell: usize, reference: [f64; D]) -> MapValue<D> {
        self.evaluate_with(self.affine(cell), cell, reference)
    }

    /// With the point measured from the cell's first vertex, which keeps its digits in a mesh far from the origin.
    pub fn evaluate_from_origin(&self, cell: usize, reference: [f64; D]) -> MapValue<D> {
        self.evaluate_with(Affine { origin: [0.0; D], ..self.affine(cell) }, cell, reference)
    }

    #[inline]
    fn evaluate_with(&self, affine: Affine<D>, cell: usize, reference: [f64; D]) -> MapValue<D> {
        match self.offsets(cell) {
            Some(offsets) => affine.bent(reference, offsets, lattice::shapes(self.order, reference)),
            None => MapValue { point: affine.map(reference), jacobian: affine.jacobian },
        }
    }

    pub fn shape_table(&self, references: &[[f64; D]]) -> ShapeTable<D> {
        ShapeTable::new(self.order, references)
    }

    /// Replaces `points` and `jacobians` with the values of a cell's map at the table's reference points.
    pub fn map_all(
        &self,
        cell: usize,
        table: &ShapeTable<D>,
        points: &mut Vec<[f64; D]>,
        jacobians: &mut Vec<[[f64; D]; D]>,
    ) {
        points.clear();
        jacobians.clear();
        let affine = self.affine(cell);
        if let Some(offsets) = self.offsets(cell) {
            assert_eq!(table.order, self.order, "the table was made for another geometry order");
            for value in table.map(affine, offsets) {
                points.push(value.point);
                jacobians.push(value.jacobian);
            }
        } else {
            points.extend(table.references.iter().map(|&reference| affine.map(reference)));
            jacobians.resize(points.len(), affine.jacobian);
        }
    }

    /// The Jacobian determinant in the middle of a cell. The vertices alone may give a curved cell the wrong sign.
    #[inline]
    pub fn central_determinant(&self, cell: usize) -> f64 {
        determinant(&self.evaluate(cell, [1.0 / (D + 1) as f64; D]).jacobian)
    }

    /// Whether each cell is positively oriented; an error if one is flat.
    pub fn orientations(&self) -> Result<Vec<bool>, MeshError> {
        let mut positive = Vec::with_capacity(self.cell_count());
        for cell in 0..self.cell_count() {
            let volume = self.central_determinant(cell);
            if !(volume.is_normal() && volume.abs() > FLAT * self.cell_diameter(cell).powi(D as i32)) {
                return Err(MeshError::Degenerate { cell, at: self.cell_centre(cell).to_vec() });
            }
            positive.push(volume > 0.0);
        }
        Ok(positive)
    }

    /// Looks at each curved cell on a lattice that is finer than its nodes.
    pub fn sample_curved_cells(&self) -> Vec<CurvedSample<D>> {
        if self.slots.is_empty() {
            return Vec::new();
        }
        let [first, closer] = sample_points(self.order);
        let table = self.shape_table(&first);
        let sample = |cell: usize| {
            let first = self.sample(cell, table.map(self.affine(cell), self.offsets(cell)?));
            // A cell that comes close to folding may do so between the samples.
            Some(match first.jacobian_ratio {
                FOLDED..DOUBTFUL => self.sample(cell, closer.iter().map(|&reference| self.evaluate(cell, reference))),
                _ => first,
            })
        };
        (0..self.cell_count()).into_par_iter().filter_map(sample).collect()
    }

    fn sample(&self, cell: usize, values: impl Iterator<Item = MapValue<D>>) -> CurvedSample<D> {
        let central = self.central_determinant(cell);
        let mut least = f64::INFINITY;
        let mut greatest = f64::MIN_POSITIVE;
        let bounds = BoundingBox::around(values.map(|value| {
            let stretch = Some(determinant(&value.jacobian) / central).filter(|x| x.is_finite()).unwrap_or(0.0);
            least = least.min(stretch);
            greatest = greatest.max(stretch);
            value.point
        }));
        CurvedSample { cell, jacobian_ratio: least / greatest, bounds }
    }

    /// Stores the offsets of the cells that `place` curves.
    fn store_offsets(&mut self, mut place: impl FnMut(usize, &mut Vec<[f64; D]>)) -> Result<(), MeshError> {
        let references = lattice::positions::<D>(self.order);
        let mut nodes = Vec::new();
        for cell in 0..self.cell_count() {
            nodes.clear();
            place(cell, &mut nodes);
            let affine = self.affine(cell);
            for (node, &reference) in nodes.iter_mut().zip(&references) {
                if !node.iter().all(|x| x.is_finite()) {
                    return Err(MeshError::NotFinite { at: node.to_vec() });
                }
                *node = difference(difference(*node, affine.origin), apply(&affine.jacobian, reference));
            }
            let rounding = rounding(self.cell_diameter(cell), affine.origin);
            if nodes.iter().any(|&offset| magnitude(offset) > rounding) {
                self.slots.resize(self.cell_count(), NONE);
                self.slots[cell] = (self.offsets.len() / nodes.len()) as u32;
                self.offsets.extend_from_slice(&nodes);
            }
        }
        self.offsets.shrink_to_fit();
        Ok(())
    }

    /// Checks that no curved cell folds, and widens the bounds to where they bulge.
    fn check_curved_cells(&mut self) -> Result<(), MeshError> {
        let samples = self.sample_curved_cells();
        if let Some(&CurvedSample { cell, .. }) = samples.iter().find(|sample| sample.jacobian_ratio <= FOLDED) {
            return Err(MeshError::Tangled { cell, at: self.cell_centre(cell).to_vec() });
        }
        let boxes = samples.iter().map(|sample| sample.bounds).chain([self.bounds]);
        self.bounds = BoundingBox::around(boxes.flat_map(|bounds| [bounds.low, bounds.high]));
        Ok(())
    }
}
