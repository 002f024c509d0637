//! The periodic entries of a problem, resolved on its mesh.

use super::layer::{Layer, LayerShape, SIDES};
use super::{Axle, CrossSection, Problem, Value, WallLaw};
use crate::algebra::norm;
use crate::error::{Entry, FormError, Place};
use crate::groups::find_groups;
use helmdg_mesh::{FacePair, Mesh, Translation};
use std::collections::{HashMap, HashSet};

/// A share of a shift that is only the rounding of a mesh file.
pub(crate) const SHIFT_ROUNDING: f64 = 1e-5;

#[derive(Default)]
pub(crate) struct Periods<const D: usize> {
    pub list: Vec<Period<D>>,
    /// For each periodic face, itself and its partner, in the order of their entry's groups.
    pairs: HashMap<usize, [usize; 2]>,
}

/// One periodic entry.
pub(crate) struct Period<const D: usize> {
    pub entry: Entry,
    /// From its first group to its second.
    pub shift: [f64; D],
    pub pairs: Vec<FacePair<D>>,
    pub phase: Option<Value<D>>,
}

impl<const D: usize> Periods<D> {
    pub fn new(problem: &Problem<D>) -> Result<Self, FormError> {
        let mut periods = Self::default();
        for (index, boundary) in problem.boundaries.iter().enumerate() {
            let WallLaw::Periodic { has_phase } = boundary.condition.kind.law else { continue };
            let Translation { shift, pairs } = translation(problem, index)?;
            periods.pairs.extend(pairs.iter().flat_map(|pair| pair.faces.map(|face| (face, pair.faces))));
            let phase = has_phase.then(|| boundary.condition.value.clone());
            periods.list.push(Period { entry: Entry::Boundary(index), shift, pairs, phase });
        }
        Ok(periods)
    }

    /// A body of revolution can repeat only along its axis.
    pub fn check_along(&self, axle: &Axle) -> Result<(), FormError> {
        let Some(period) = self.list.iter().find(|period| period.runs_along(axle.across)) else { return Ok(()) };
        Err(FormError::conflict(period.entry, "a revolved mesh can be periodic only along its axis"))
    }

    /// The first periodic entry, if there is one.
    pub fn first_entry(&self) -> Option<Entry> {
        self.list.first().map(|period| period.entry)
    }

    /// If a face is periodic, the face of the entry's first group and that of its second, one of which it is.
    #[inline]
    pub fn pair_of(&self, face: usize) -> Option<[usize; 2]> {
        self.pairs.get(&face).copied()
    }

    /// The cell on the other side of a periodic face.
    pub fn cell_beyond(&self, mesh: &Mesh<D>, face: usize) -> Option<usize> {
        let [first, second] = self.pair_of(face)?;
        Some(mesh.face_sides(if face == first { second } else { first }).0.cell)
    }

    /// Whether a cell has a periodic face.
    pub fn bound(&self, mesh: &Mesh<D>, cell: usize) -> bool {
        mesh.cell_faces(cell).iter().any(|&face| self.pair_of(face as usize).is_some())
    }

    /// The modes of a port are those of a duct with hard walls, which a periodic side would contradict.
    pub fn check_ports(&self, mesh: &Mesh<D>, ports: &[CrossSection]) -> Result<(), FormError> {
        for port in ports {
            for period in &self.list {
                let faces = period.pairs.iter().flat_map(|pair| pair.faces);
                let periodic: HashSet<&u32> = faces.flat_map(|face| mesh.face_vertices(face)).collect();
                let mut vertices = port.faces.iter().flat_map(|&face| mesh.face_vertices(face));
                let Some(&vertex) = vertices.find(|vertex| periodic.contains(vertex)) else { continue };
                let reason = format!(
                    "the port '{}' meets the periodic faces of {}{}, but the duct behind a port has hard walls; end a \
                     periodic cell with a layer (pml), and drive it with a plane-wave source",
                    port.name,
                    period.entry,
                    Place(&mesh.vertex(vertex as usize))
                );
                return Err(FormError::conflict(port.entry, reason));
            }
        }
        Ok(())
    }

    /// The layer as it lies in a periodic cell: it must be the same after each shift, so a box leaves those axes out.
    pub fn fit(&self, layer: &Layer<D>, axle: Option<Axle>) -> Result<Layer<D>, FormError> {
        let Some(first) = self.first_entry() else { return Ok(layer.clone()) };
        let refuse = |reason: String| Err(FormError::conflict(Entry::Layer, reason));
        let LayerShape::Box { sides } = &layer.shape else {
            return refuse(format!("a radial layer does not repeat along the period of {first}; use a box"));
        };
        let mut open_sides = Vec::new();
        for axis in 0..D {
            let Some(period) = self.list.iter().find(|period| period.runs_along(axis)) else {
                open_sides.extend(SIDES[axis]);
                continue;
            };
            let is_on_axis = |side: &&String| SIDES[axis].iter().any(|name| name.eq_ignore_ascii_case(side));
            if let Some(side) = sides.iter().flatten().find(is_on_axis) {
                let entry = period.entry;
                return refuse(format!("its side '{side}' lies across the period of {entry}; leave that side out"));
            }
        }
        open_sides.retain(|&side| axle.is_none_or(|axle| side != SIDES[axle.across][axle.inner_side()]));
        match sides {
            Some(_) => Ok(layer.clone()),
            None if open_sides.is_empty() => refuse("every axis is periodic, so it has no side; remove it".to_owned()),
            None => Ok(Layer::on_sides(layer.thickness, open_sides)),
        }
    }
}

impl<const D: usize> Period<D> {
    fn runs_along(&self, axis: usize) -> bool {
        self.shift[axis].abs() > SHIFT_ROUNDING * norm(self.shift)
    }
}

fn translation<const D: usize>(problem: &Problem<D>, index: usize) -> Result<Translation<D>, FormError> {
    let entry = Entry::Boundary(index);
    let mesh = problem.mesh();
    let on = &problem.boundaries[index].on;
    let [first, second] = &on[..] else {
        let reason = format!(
            "a periodic entry names two groups, the second a translate of the first, and this one names {}; give each \
             pair an entry of its own",
            on.len()
        );
        return Err(FormError::conflict(entry, reason));
    };
    let faces_of = |id| -> Result<Vec<usize>, FormError> {
        let groups = find_groups(mesh, D - 1, std::slice::from_ref(id), entry)?;
        let mut faces: Vec<usize> =
            groups.iter().flat_map(|group| group.members()).map(|&face| face as usize).collect();
        faces.sort_unstable();
        faces.dedup();
        Ok(faces)
    };
    Translation::between(mesh, &faces_of(first)?, &faces_of(second)?).map_err(|mismatch| {
        FormError::conflict(entry, format!("the groups '{first}' and '{second}' cannot be periodic: {mismatch}"))
    })
}
