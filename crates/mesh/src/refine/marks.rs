//! Which edge of a cell or face is halved next.
//!
//! Triangles and faces follow newest-vertex bisection. Tetrahedra follow Arnold, Mukherjee and Pouly (2000), *Locally
//! adapted tetrahedral meshes using bisection*, whose rule cuts each face in that way. So neighbours agree.

use std::array::from_fn;
use std::cmp::Ordering;
use std::collections::HashMap;

use crate::matrix::{difference, norm};
use crate::simplices::{NONE, Simplices};

/// The ends of an edge, the lower first.
pub(super) type Edge = [u32; 2];

pub(super) fn edge(a: u32, b: u32) -> Edge {
    [a.min(b), a.max(b)]
}

/// The edges between some vertices.
pub(super) fn edges(corners: &[u32]) -> impl Iterator<Item = Edge> {
    (1..corners.len()).flat_map(move |b| (0..b).map(move |a| edge(corners[a], corners[b])))
}

/// A triangle or tetrahedron with its marks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MarkedCell {
    /// The first two span the edge that is halved next. A triangle's last is `NONE`.
    pub corners: [u32; 4],
    /// In the face that the half at each of those two inherits, the vertex that is not on the marked edge.
    apexes: [u32; 2],
    /// Set on the halves of a tetrahedron that has its marked edges in one plane, and is not flagged itself.
    is_flagged: bool,
}

impl MarkedCell {
    /// The half that holds corner `end`, 0 or 1.
    pub fn half(&self, end: usize, middle: u32) -> Self {
        let [_, _, c, d] = self.corners;
        let kept = self.corners[end];
        if d == NONE {
            return Self { corners: [kept, c, middle, NONE], ..*self };
        }
        let apex = self.apexes[end];
        let is_planar = self.apexes[0] == self.apexes[1];
        let apex_of_cut = if is_planar && self.is_flagged { apex } else { middle };
        // The inherited face's marked edge is halved next.
        let (corners, apexes) = match apex {
            _ if apex == kept => ([c, d, kept, middle], [middle, middle]),
            _ if apex == c => ([kept, d, c, middle], [middle, apex_of_cut]),
            _ => ([kept, c, d, middle], [middle, apex_of_cut]),
        };
        Self { corners, apexes, is_flagged: is_planar && !self.is_flagged }
    }
}

/// Two faces that are cut alike, with their vertices in matching order. The first two span the marked edge.
pub(crate) type LinkedFaces<const D: usize> = [[u32; D]; 2];

/// The half of a face that holds its corner `end`, 0 or 1.
pub(super) fn half_face<const D: usize>(face: [u32; D], end: usize, middle: u32) -> [u32; D] {
    from_fn(|corner| match corner {
        0 => face[end],
        _ if corner == D - 1 => middle,
        _ => face[D - 1],
    })
}

/// Marks the longest edge of each cell and face, and turns the `links` so that theirs comes first.
pub(crate) fn mark<const D: usize>(simplices: &Simplices<D>, links: &mut [LinkedFaces<D>]) -> Vec<MarkedCell> {
    let ranking = Ranking::new(simplices, links);
    for link in links {
        let order = ranking.longest_first(&link[0]);
        *link = link.map(|face| from_fn(|corner| face[order[corner]]));
    }
    let marked = |vertices: &[u32]| {
        let corners = ranking.longest_first(vertices).map(|local| vertices.get(local).copied().unwrap_or(NONE));
        let apex = |end: usize| {
            let face = [corners[end], corners[2], corners[3]];
            if D == 2 { NONE } else { face[ranking.longest_first(&face)[2]] }
        };
        MarkedCell { corners, apexes: from_fn(apex), is_flagged: false }
    };
    simplices.cells.chunks_exact(D + 1).map(marked).collect()
}

/// Orders the edges by length, then by their vertices. Linked edges rank alike, whatever their rounding and numbers.
struct Ranking<'a, const D: usize> {
    vertices: &'a [[f64; D]],
    /// Leads from a linked edge towards the one that stands for all its translates.
    proxies: HashMap<Edge, Edge>,
}

impl<'a, const D: usize> Ranking<'a, D> {
    fn new(simplices: &'a Simplices<D>, links: &[LinkedFaces<D>]) -> Self {
        let mut ranking = Self { vertices: &simplices.vertices, proxies: HashMap::new() };
        for (first, second) in links.iter().flat_map(|[first, second]| edges(first).zip(edges(second))) {
            let [first, second] = [first, second].map(|edge| ranking.proxy(edge));
            if first != second {
                ranking.proxies.insert(second, first);
            }
        }
        ranking
    }

    fn proxy(&self, edge: Edge) -> Edge {
        self.proxies.get(&edge).map_or(edge, |&next| self.proxy(next))
    }

    fn rank(&self, a: u32, b: u32) -> (f64, Edge) {
        let proxy = self.proxy(edge(a, b));
        let [from, to] = proxy.map(|vertex| self.vertices[vertex as usize]);
        (norm(difference(to, from)), proxy)
    }

    /// The positions 0 to 3, beginning with those of the ends of the highest edge between `corners`.
    fn longest_first(&self, corners: &[u32]) -> [usize; 4] {
        const ORDERS: [[usize; 4]; 6] =
            [[0, 1, 2, 3], [0, 2, 1, 3], [1, 2, 0, 3], [0, 3, 1, 2], [1, 3, 0, 2], [2, 3, 0, 1]];
        let possible = ORDERS.into_iter().filter(|order| order[1] < corners.len());
        let ranked = possible.map(|order| (self.rank(corners[order[0]], corners[order[1]]), order));
        let highest = ranked.max_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
        highest.map_or(ORDERS[0], |(_, order)| order)
    }
}
