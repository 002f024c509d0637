//! A problem's entries resolved on its mesh: everything that depends on neither the method nor the frequency.

use super::layer::LayerGeometry;
use super::material::MaterialCover;
use super::mirrors::{Mirrors, find_mirrors};
use super::walls::{UNNAMED, WallKind};
use super::{Axle, CrossSection, Medium, Periods, Problem, Samples, SourceKind, Value, flaws, material};
use crate::algebra::in_space;
use crate::error::{Entry, FormError, Place, rounded};
use crate::groups::{Owners, find_groups, label};
use helmdg_fem_core::{Mapped, Rule};
use helmdg_mesh::{Flaw, Location, Mesh, Side, unit_vector};
use std::mem::take;
use std::sync::OnceLock;

/// A cell that reaches less far into the layer is stretched by under a millionth of its strength.
const GRAZING_DEPTH: f64 = 1e-3;

pub(crate) struct Domain<const D: usize> {
    pub problem: Problem<D>,
    pub axle: Option<Axle>,
    pub material_cover: MaterialCover,
    face_boundaries: Owners,
    pub layer: Option<LayerGeometry<D>>,
    /// Empty without a layer.
    layer_cells: Vec<bool>,
    /// The cells that touch each point source.
    pub source_places: Vec<Vec<Location<D>>>,
    pub ports: Vec<CrossSection>,
    pub periods: Periods<D>,
    pub mirrors: Mirrors,
    closed_parts: OnceLock<Vec<Vec<usize>>>,
}

/// A face with a condition, as one of its cells sees it.
#[derive(Clone, Copy)]
pub(crate) struct WallSide {
    pub cell: usize,
    pub local_face: usize,
    pub face: usize,
    pub kind: &'static WallKind,
}

impl<const D: usize> Domain<D> {
    pub fn new(problem: &Problem<D>) -> Result<Self, FormError> {
        let axle = problem.revolution.map(|revolution| Axle::new(revolution, &problem.mesh)).transpose()?;
        let problem = &with_sources_in_plane(problem, axle.as_ref())?;
        let mesh = &problem.mesh;
        check_exact(problem)?;
        let material_cover = material::assign(&problem.materials, mesh)?;
        problem.check_speeds(&material_cover.owners)?;
        let mut face_boundaries = problem.assign_boundaries()?;
        axle.map_or(Ok(()), |axle| free_axis(problem, axle, &mut face_boundaries))?;
        let mirrors = find_mirrors(problem, &face_boundaries)?;
        let periods = Periods::new(problem)?;
        axle.map_or(Ok(()), |axle| periods.check_along(&axle))?;
        let place_layer = |layer| LayerGeometry::new(&periods.fit(layer, axle)?, mesh, axle);
        let layer = problem.layer.as_ref().map(place_layer).transpose()?;
        let layer_cells = layer.as_ref().map_or(Vec::new(), |layer| cells_in_layer(layer, mesh));
        let source_places = (0..problem.sources.len()).map(|index| place_source(problem, layer.as_ref(), index));
        let source_places = source_places.collect::<Result<_, _>>()?;
        check_sheets(problem)?;
        let ports =
            CrossSection::all(problem, axle, |x| layer.as_ref().is_some_and(|layer| layer.depth(x) > GRAZING_DEPTH))?;
        periods.check_ports(mesh, &ports)?;
        Ok(Self {
            problem: problem.clone(),
            axle,
            material_cover,
            face_boundaries,
            layer,
            layer_cells,
            source_places,
            ports,
            periods,
            mirrors,
            closed_parts: OnceLock::new(),
        })
    }

    #[inline]
    pub fn mesh(&self) -> &Mesh<D> {
        &self.problem.mesh
    }

    #[inline]
    pub fn in_layer(&self, cell: usize) -> bool {
        self.layer_cells.get(cell).is_some_and(|&inside| inside)
    }

    pub fn layer_contains(&self, point: [f64; D]) -> bool {
        self.layer.as_ref().is_some_and(|layer| layer.depth(point) > GRAZING_DEPTH)
    }

    /// The cells that reach into the layer.
    pub fn layer_cells(&self) -> impl Iterator<Item = usize> {
        (0..self.layer_cells.len()).filter(|&cell| self.layer_cells[cell])
    }

    /// The mean number of cells across the layer, if there is one.
    pub fn cells_across_layer(&self) -> Option<f64> {
        let layer = self.layer.as_ref()?;
        let mesh = self.mesh();
        let extent = |cell: usize| {
            let depths = mesh.cell_vertices(cell).iter().map(|&vertex| layer.depth(mesh.vertex(vertex as usize)));
            depths.clone().fold(f64::NEG_INFINITY, f64::max) - depths.fold(f64::INFINITY, f64::min)
        };
        // A cell in a corner of a box may have all its vertices at one depth.
        let extents: Vec<f64> = self.layer_cells().map(extent).filter(|&extent| extent > 1e-6).collect();
        Some(if extents.is_empty() { 0.0 } else { extents.len() as f64 / extents.iter().sum::<f64>() })
    }

    pub fn material_of(&self, cell: usize) -> Option<usize> {
        self.material_cover.owners.get(cell)
    }

    /// Whether a cell's material is known to be the same everywhere.
    pub fn has_constant_material(&self, cell: usize) -> bool {
        self.material_of(cell).is_none_or(|index| self.problem.materials[index].is_uniform())
    }

    /// The medium at points of a cell.
    pub fn media(&self, omega: f64, cell: usize, points: &[[f64; D]]) -> Result<Vec<Medium>, FormError> {
        let Some(index) = self.material_of(cell) else { return Ok(vec![Medium::unit(omega); points.len()]) };
        // A formula that jumps at a face is read on this cell's side.
        let centre = self.mesh().cell_centre(cell);
        let nudged = |x: &[f64; D]| std::array::from_fn(|i| x[i] + 1e-11 * (centre[i] - x[i]));
        let inside: Vec<[f64; D]> = points.iter().map(nudged).collect();
        let samples = Samples { points: &inside, normals: &[], omega, kappa: &[] };
        self.problem.materials[index].media(Entry::Material(index), &samples)
    }

    pub fn boundary_of(&self, face: usize) -> Option<usize> {
        self.face_boundaries.get(face)
    }

    pub fn mesh_flaws(&self) -> Vec<Flaw> {
        flaws::unsettled(&self.problem, &self.face_boundaries)
    }

    /// The value of the entry that names a face.
    pub fn wall_value(&self, face: usize) -> Option<&Value<D>> {
        self.boundary_of(face).map(|index| &self.problem.boundaries[index].condition.value)
    }

    /// The entry to blame for the value of a named face.
    pub fn wall_entry(&self, face: usize) -> Entry {
        Entry::Boundary(self.boundary_of(face).unwrap_or_default())
    }

    /// Whether a face's own value puts something on the right-hand side.
    pub fn wall_drives(&self, face: usize) -> bool {
        self.boundary_of(face).is_some_and(|index| self.problem.boundaries[index].condition.drives())
    }

    pub fn is_mirror(&self, face: usize) -> bool {
        self.boundary_of(face).is_some_and(|index| self.problem.boundaries[index].condition.is_mirror)
    }

    /// The point of the mesh's space that stands for this one, and the angle that a revolution turns it by.
    pub fn meridian(&self, point: [f64; 3]) -> ([f64; D], f64) {
        self.axle.map_or((std::array::from_fn(|i| point[i]), 0.0), |axle| axle.meridian(point))
    }

    /// The inverse of that.
    pub fn turned(&self, x: [f64; D], azimuth: f64) -> [f64; 3] {
        self.axle.map_or(in_space(x), |axle| axle.turned(x, azimuth))
    }

    pub fn is_on_axis(&self, face: usize) -> bool {
        self.axle.is_some_and(|axle| axle.holds_face(self.mesh(), face))
    }

    /// What a revolution multiplies the measure at a point by: 2πr, or else 1.
    #[inline]
    pub fn ring(&self, x: [f64; D]) -> f64 {
        self.axle.map_or(1.0, |axle| axle.ring(x))
    }

    /// The same at the centre of a cell.
    #[inline]
    pub fn cell_ring(&self, cell: usize) -> f64 {
        self.axle.map_or(1.0, |axle| axle.ring(self.mesh().cell_centre(cell)))
    }

    /// Places a rule on a cell. Revolved, its weights are those of 3D.
    pub fn map(&self, rule: &Rule<D>, cell: usize) -> Mapped<D> {
        let mut mapped = rule.on(cell);
        if let Some(axle) = self.axle {
            mapped.weights.iter_mut().zip(&mapped.points).for_each(|(weight, &x)| *weight *= axle.ring(x));
        }
        mapped
    }

    /// The kind of wall on a face; none where two cells are coupled, and on the axis.
    #[inline]
    pub fn wall_kind(&self, face: usize) -> Option<&'static WallKind> {
        match self.boundary_of(face) {
            Some(index) => Some(self.problem.boundaries[index].condition.kind).filter(|kind| !kind.is_periodic()),
            None => (self.mesh().is_outer(face) && !self.is_on_axis(face)).then_some(UNNAMED),
        }
    }

    /// The walls of a cell.
    pub fn walls(&self, cell: usize) -> impl Iterator<Item = WallSide> {
        self.mesh().cell_faces(cell).iter().enumerate().filter_map(move |(local_face, &face)| {
            let face = face as usize;
            Some(WallSide { cell, local_face, face, kind: self.wall_kind(face)? })
        })
    }

    /// The one or two sides of a face, if it is a wall.
    pub fn wall_sides(&self, face: usize) -> impl Iterator<Item = WallSide> {
        let kind = self.wall_kind(face);
        let (first, second) = self.mesh().face_sides(face);
        let sides = std::iter::once(first).chain(second);
        sides.filter_map(move |Side { cell, local_face }| Some(WallSide { cell, local_face, face, kind: kind? }))
    }

    /// Those of a port, in the order of its faces.
    pub fn port_sides(&self, port: usize) -> impl Iterator<Item = WallSide> {
        self.ports[port].faces.iter().flat_map(|&face| self.wall_sides(face))
    }

    /// The cell that is coupled to this one through a local face; none behind a wall.
    pub fn neighbour(&self, cell: usize, local_face: usize) -> Option<usize> {
        let face = self.mesh().cell_faces(cell)[local_face] as usize;
        let (first, second) = self.mesh().face_sides(face);
        let Some(second) = second else { return self.periods.cell_beyond(self.mesh(), face) };
        self.boundary_of(face).is_none().then_some(if first.cell == cell { second.cell } else { first.cell })
    }

    /// The cell that waves reach through a local face: a neighbour, or one behind a sheet.
    fn next_cell(&self, cell: usize, local_face: usize) -> Option<usize> {
        self.neighbour(cell, local_face).or_else(|| {
            let face = self.mesh().cell_faces(cell)[local_face] as usize;
            self.wall_sides(face).find(|side| side.kind.is_sheet() && side.cell != cell).map(|side| side.cell)
        })
    }

    /// Whether a cell meets unbounded space: it is in the layer, or has an open wall.
    pub fn is_open(&self, cell: usize) -> bool {
        self.in_layer(cell) || self.walls(cell).any(|wall| wall.kind.is_open)
    }

    /// The cells of each connected part that has no way out.
    pub fn closed_parts(&self) -> &[Vec<usize>] {
        self.closed_parts.get_or_init(|| {
            if self.problem.boundaries.iter().all(|placed| placed.condition.kind.is_open) {
                return Vec::new();
            }
            let mut is_left = vec![true; self.mesh().cell_count()];
            let part =
                |first| flood::<D>(first, |cell, face| self.next_cell(cell, face), |cell| take(&mut is_left[cell]));
            let lets_out = |&cell: &usize| self.is_open(cell) || self.walls(cell).any(|wall| wall.kind.is_port());
            let parts = (0..self.mesh().cell_count()).map(part);
            parts.filter(|cells| !cells.is_empty() && !cells.iter().any(lets_out)).collect()
        })
    }

    /// Whether a wall runs between the cells that touch a point.
    pub fn wall_divides(&self, places: &[Location<D>]) -> bool {
        let mut left: Vec<usize> = places.iter().map(|place| place.cell).collect();
        let Some(&first) = left.first() else { return false };
        let reach = |cell| left.iter().position(|&other| other == cell).map(|at| left.swap_remove(at)).is_some();
        flood::<D>(first, |cell, local_face| self.neighbour(cell, local_face), reach);
        !left.is_empty()
    }
}

/// The cells that are reached from the `first` by steps `across` local faces. `accept` must take each at most once.
fn flood<const D: usize>(
    first: usize,
    across: impl Fn(usize, usize) -> Option<usize>,
    mut accept: impl FnMut(usize) -> bool,
) -> Vec<usize> {
    let mut cells = Vec::from_iter(accept(first).then_some(first));
    let mut next = 0;
    while let Some(&cell) = cells.get(next) {
        cells.extend((0..=D).filter_map(|local_face| across(cell, local_face)).filter(|&it| accept(it)));
        next += 1;
    }
    cells
}

/// Faces on the axis have no area, so no condition can act on them.
fn free_axis<const D: usize>(problem: &Problem<D>, axle: Axle, owners: &mut Owners) -> Result<(), FormError> {
    let mesh = &problem.mesh;
    let mut has_area = vec![false; problem.boundaries.len()];
    for face in 0..mesh.face_count() {
        match owners.get(face) {
            Some(_) if axle.holds_face(mesh, face) => owners.clear(face),
            Some(index) => has_area[index] = true,
            None => {}
        }
    }
    let is_lost = |&index: &usize| !has_area[index] && problem.boundaries[index].condition.drives();
    let Some(index) = (0..has_area.len()).find(is_lost) else { return Ok(()) };
    let reason = "all its faces lie on the axis, where they have no area and drive nothing; check which axis the mesh is \
                  revolved about";
    Err(FormError::conflict(Entry::Boundary(index), reason))
}

fn check_sheets<const D: usize>(problem: &Problem<D>) -> Result<(), FormError> {
    let mesh = &problem.mesh;
    for (index, placed) in problem.boundaries.iter().enumerate().filter(|(_, it)| it.condition.kind.is_sheet()) {
        let entry = Entry::Boundary(index);
        for group in find_groups(mesh, D - 1, &placed.on, entry)? {
            let Some(&face) = group.members().iter().find(|&&face| mesh.is_outer(face as usize)) else { continue };
            let reason = format!(
                "a {} needs cells on both sides, but {} ends the mesh{}; join the two sides in the mesh, or use an \
                 impedance",
                placed.condition.kind.name,
                label(group),
                Place(&mesh.face_centre(face as usize))
            );
            return Err(FormError::conflict(entry, reason));
        }
    }
    Ok(())
}

fn with_sources_in_plane<const D: usize>(problem: &Problem<D>, axle: Option<&Axle>) -> Result<Problem<D>, FormError> {
    let mut problem = problem.clone();
    for (index, source) in problem.sources.iter_mut().enumerate() {
        axle.inspect(|axle| source.turn_into_plane(axle));
        if source.z != 0.0 {
            let reason = format!("it has z = {}, but the mesh is 2D and is not revolved", source.z);
            return Err(FormError::conflict(Entry::Source(index), reason));
        }
    }
    Ok(problem)
}

fn check_exact<const D: usize>(problem: &Problem<D>) -> Result<(), FormError> {
    if problem.exact.is_none() {
        return Ok(());
    }
    if !problem.sources.is_empty() {
        return Err(FormError::conflict(Entry::Source(0), "the exact solution already fixes f; remove one of the two"));
    }
    if let Some(index) = problem.boundaries.iter().position(|boundary| boundary.condition.drives()) {
        let reason = "the exact solution already fixes its value; remove the value";
        return Err(FormError::conflict(Entry::Boundary(index), reason));
    }
    Ok(())
}

fn cells_in_layer<const D: usize>(layer: &LayerGeometry<D>, mesh: &Mesh<D>) -> Vec<bool> {
    let is_inside = |&vertex: &u32| layer.depth(mesh.vertex(vertex as usize)) > GRAZING_DEPTH;
    (0..mesh.cell_count()).map(|cell| mesh.cell_vertices(cell).iter().any(is_inside)).collect()
}

fn place_source<const D: usize>(
    problem: &Problem<D>,
    layer: Option<&LayerGeometry<D>>,
    index: usize,
) -> Result<Vec<Location<D>>, FormError> {
    let refuse = |reason: String| Err(FormError::conflict(Entry::Source(index), reason));
    match problem.sources[index].kind {
        SourceKind::Point { at } => {
            let places = if at.iter().all(|x| x.is_finite()) { problem.mesh.locate(at) } else { Vec::new() };
            if places.is_empty() {
                return refuse(format!("the point{} is outside the mesh", Place(&at)));
            }
            if let Some(layer) = layer.filter(|layer| layer.depth(at) > 1e-6) {
                let depth = rounded(layer.depth(at) * layer.thickness);
                let remedy = "move it, or make the layer thinner";
                return refuse(format!("the point{} is {depth} inside the layer (pml); {remedy}", Place(&at)));
            }
            Ok(places)
        }
        SourceKind::PlaneWave { direction } if unit_vector(direction).is_none() => {
            refuse(format!("the direction {direction:?} must be finite and not zero"))
        }
        SourceKind::PlaneWave { .. } | SourceKind::Volume => Ok(Vec::new()),
    }
}
