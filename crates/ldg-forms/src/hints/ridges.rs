//! The corners and edges at which walls and materials can make the field singular, like r^α.

use crate::algebra::{dot, norm};
use crate::terms::Media;
use helmdg_fem_core::face_direction;
use helmdg_mesh::{FacePair, Side, inverse};
use std::array::from_fn;
use std::collections::{BTreeMap, HashMap};
use std::f64::consts::PI;

/// An exponent below this is taken for granted. One above it is weak, and must show in the field.
const STRONG: f64 = 0.9;
/// An exponent this near a whole number is that number, but for the kinks of a curved mesh.
const WHOLE: f64 = 0.01;
/// What is assumed of a weak or unknown singularity.
const ASSUMED: f64 = 1.0;
/// No ridge has more cells round it.
const MOST_CELLS: usize = 1000;

/// A vertex in 2D, and an edge in 3D. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SingularRidge {
    /// In rising order. In 2D they are the same.
    pub ends: [u32; 2],
    /// α.
    pub exponent: f64,
    /// Whether nearly every field is singular there.
    pub is_certain: bool,
}

/// The cells round a ridge, from one wall or change of material to the next.
struct Sector {
    angle: f64,
    bounds: [Side; 2],
    /// The ridge, and its translates if the sector runs across periodic faces.
    copies: Vec<[u32; 2]>,
}

/// The pair of each periodic face.
type Seams<const D: usize> = HashMap<usize, FacePair<D>>;

/// Those outside the layer, in rising order.
pub(crate) fn singular_ridges<const D: usize>(media: &Media<D>) -> Vec<SingularRidge> {
    let mesh = media.mesh();
    let mut ridges: BTreeMap<[u32; 2], SingularRidge> = BTreeMap::new();
    let pairs = media.scheme.periodic_pairs();
    let seams: Seams<D> = pairs.iter().flat_map(|&pair| pair.faces.map(|face| (face, pair))).collect();
    let cells = (0..mesh.cell_count()).filter(|&cell| !media.domain().in_layer(cell));
    let sides = cells.flat_map(|cell| (0..=D).map(move |local_face| Side { cell, local_face }));
    for start in sides.filter(|&side| next_cell(media, side).is_none()) {
        for left_out in (0..=D).filter(|&corner| corner != start.local_face) {
            let corners = mesh.cell_vertices(start.cell).iter().enumerate();
            let mut on_ridge = corners.filter(|&(at, _)| at != left_out && at != start.local_face).map(|(_, &it)| it);
            let Some(first) = on_ridge.next() else { continue };
            let ends = [first, on_ridge.next().unwrap_or(first)];
            let sector = sector(media, &seams, start, ends);
            let Some(exponent) = exponent(media, &sector) else { continue };
            for ends in sector.copies {
                let ridge = SingularRidge { ends, exponent: exponent.min(ASSUMED), is_certain: exponent < STRONG };
                let known = ridges.entry(ends).or_insert(ridge);
                if ridge.exponent < known.exponent {
                    *known = ridge;
                }
            }
        }
    }
    ridges.into_values().collect()
}

fn face_of<const D: usize>(media: &Media<D>, side: Side) -> usize {
    media.mesh().cell_faces(side.cell)[side.local_face] as usize
}

fn other_side<const D: usize>(media: &Media<D>, side: Side) -> Option<Side> {
    let face = face_of(media, side);
    if let Some([first, second]) = media.domain().periods.pair_of(face) {
        return Some(media.mesh().face_sides(if face == first { second } else { first }).0);
    }
    let (first, second) = media.mesh().face_sides(face);
    second.map(|second| if first.cell == side.cell { second } else { first })
}

/// The other side of a face, unless a wall or a change of material is in the way.
fn next_cell<const D: usize>(media: &Media<D>, side: Side) -> Option<Side> {
    let domain = media.domain();
    let is_free = domain.wall_kind(face_of(media, side)).is_none();
    other_side(media, side).filter(|other| is_free && domain.material_of(other.cell) == domain.material_of(side.cell))
}

/// Two vertices of one `face` of a pair, as those of the other.
fn translate<const D: usize>(media: &Media<D>, pair: &FacePair<D>, face: usize, ends: [u32; 2]) -> [u32; 2] {
    let [first, second] = pair.faces.map(|face| media.mesh().face_vertices(face));
    let twins = (0..D).map(|corner| [first[corner], second[pair.order[corner]]]);
    let own = usize::from(face == pair.faces[1]);
    let [a, b] = ends.map(|end| twins.clone().find(|twin| twin[own] == end).map_or(end, |twin| twin[1 - own]));
    [a.min(b), a.max(b)]
}

fn sector<const D: usize>(media: &Media<D>, seams: &Seams<D>, start: Side, mut ends: [u32; 2]) -> Sector {
    let mut sector = Sector { angle: 0.0, bounds: [start; 2], copies: vec![ends] };
    let mut entry = start;
    for _ in 0..MOST_CELLS {
        let corners = media.mesh().cell_vertices(entry.cell);
        let is_exit = |&corner: &usize| corner != entry.local_face && !ends.contains(&corners[corner]);
        let exit = Side { local_face: (0..=D).find(is_exit).unwrap_or_default(), ..entry };
        let middle = from_fn(|axis| ends.iter().filter(|&&end| end == corners[axis + 1]).count() as f64 / 2.0);
        let inverse = inverse(&media.mesh().jacobian(entry.cell, middle));
        let outward =
            |side: Side| -> [f64; D] { from_fn(|c| dot(face_direction(side.local_face), inverse.map(|row| row[c]))) };
        let [a, b] = [entry, exit].map(outward);
        sector.angle += (-dot(a, b) / (norm(a) * norm(b))).clamp(-1.0, 1.0).acos();
        sector.bounds[1] = exit;
        let Some(next) = next_cell(media, exit) else { break };
        entry = next;
        if let Some(pair) = seams.get(&face_of(media, exit)) {
            ends = translate(media, pair, face_of(media, exit), ends);
            sector.copies.push(ends);
        }
    }
    sector
}

/// None where the field is smooth.
fn exponent<const D: usize>(media: &Media<D>, &Sector { angle, bounds, .. }: &Sector) -> Option<f64> {
    let domain = media.domain();
    let faces = bounds.map(|side| face_of(media, side));
    let is_whole = |exponent: f64| exponent > 1.0 - WHOLE && (exponent - exponent.round()).abs() < WHOLE * exponent;
    let walls = faces.map(|face| domain.wall_kind(face));
    if let [Some(first), Some(second)] = walls {
        let exponent = PI / angle / if first.is_fixed() == second.is_fixed() { 1.0 } else { 2.0 };
        let is_one_wall = domain.boundary_of(faces[0]) == domain.boundary_of(faces[1]);
        let is_flat = (angle / PI - 1.0).abs() < WHOLE;
        // Data and impedances that jump, or that turn a corner, leave a logarithm.
        return (!(is_one_wall && is_flat)).then_some(exponent);
    }
    // A far denser fluid is a hard wall to this one, and a far lighter one a soft wall.
    let beyond = |index: usize| other_side(media, bounds[index]).filter(|_| walls[index].is_none());
    let lightness = |side: Side| media.cells[side.cell].medium.lightness_size();
    let own = lightness(bounds[0]);
    let reflection = |index: usize| beyond(index).map(|other| (lightness(other) - own) / (lightness(other) + own));
    let is_soft = |index: usize| walls[index].map_or(reflection(index) > Some(0.0), |kind| kind.is_fixed());
    let extreme = PI / angle / if is_soft(0) == is_soft(1) { 1.0 } else { 2.0 };
    let contrast = (0..2).filter_map(reflection).map(f64::abs).fold(0.0, f64::max);
    let is_straight = is_whole(PI / angle) && (angle > 0.75 * PI || (0..2).all(|index| beyond(index).is_none()));
    (!is_straight).then_some(1.0 - contrast * (1.0 - extreme.min(1.0)))
}
