//! Interpolation nodes: Isaac's recursive construction from the Gauss–Lobatto points, which is symmetric and agrees
//! on shared edges and faces.

use crate::count::polynomial_count;
use crate::jacobi::lobatto;

/// A vertex, an edge, a face or the interior of a cell, as the set of its local vertices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CellPart {
    /// One bit for each local vertex.
    vertices: u8,
}

impl CellPart {
    /// All parts of a cell, in the order in which a nodal basis takes them.
    pub fn all(dimension: usize) -> impl Iterator<Item = Self> {
        (1..1 << (dimension + 1)).map(|vertices| Self { vertices })
    }

    #[inline]
    fn has_vertex(self, vertex: usize) -> bool {
        usize::from(self.vertices) >> vertex & 1 == 1
    }

    /// Whether all vertices of the `other` are its own.
    pub fn contains(self, other: Self) -> bool {
        self.vertices & other.vertices == other.vertices
    }

    /// The number of nodes inside it at a degree of 1 or more.
    pub fn node_count(self, degree: usize) -> usize {
        let dimension = self.vertices.count_ones() as usize - 1;
        degree.checked_sub(dimension + 1).map_or(0, |spare| polynomial_count(dimension, spare))
    }

    /// A local face has all vertices but the one of its own number.
    #[inline]
    pub fn lies_on_face(self, local_face: usize) -> bool {
        !self.has_vertex(local_face)
    }
}

/// The nodes of a cell, part by part.
pub(crate) fn nodes<const D: usize>(degree: usize) -> Vec<[f64; D]> {
    let points: Vec<Vec<f64>> = (0..=degree).map(|n| (0..=n).map(|index| lobatto(n, index)).collect()).collect();
    let indices = CellPart::all(D).flat_map(|part| indices_inside(part, D + 1, degree));
    indices.map(|index| barycentric(&index, &points)).map(|weights| std::array::from_fn(|i| weights[i + 1])).collect()
}

/// The ways to share `total` among `count` vertices so that exactly those of `part` get some.
fn indices_inside(part: CellPart, count: usize, total: usize) -> Vec<Vec<usize>> {
    if count == 0 {
        return vec![Vec::new(); usize::from(total == 0)];
    }
    let shares = if part.has_vertex(count - 1) { 1..=total } else { 0..=0 };
    let ending_in =
        |last| indices_inside(part, count - 1, total - last).into_iter().map(move |rest| [rest, vec![last]].concat());
    shares.flat_map(ending_in).collect()
}

/// A weighted mean of the node's projections on the faces.
fn barycentric(index: &[usize], points: &[Vec<f64>]) -> Vec<f64> {
    if index.len() == 1 {
        return vec![1.0];
    }
    let total: usize = index.iter().sum();
    let mut sum = vec![0.0; index.len()];
    let mut weights = 0.0;
    for left_out in 0..index.len() {
        let weight = points[total][total - index[left_out]];
        let mut on_face = barycentric(&[&index[..left_out], &index[left_out + 1..]].concat(), points);
        on_face.insert(left_out, 0.0);
        sum.iter_mut().zip(on_face).for_each(|(sum, coordinate)| *sum += weight * coordinate);
        weights += weight;
    }
    sum.into_iter().map(|coordinate| coordinate / weights).collect()
}
