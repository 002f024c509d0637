//! What each face adds to the blocks of its cells.

use super::{Coupling, Links, Media, Phases, Wall};
use crate::error::FormError;
use crate::methods::{Flux, Space};
use crate::parallel::try_map;
use crate::physics::WallSide;
use crate::scheme::Scheme;
use num_complex::Complex64;

/// The coefficients of all terms of a scheme at one frequency.
pub(crate) struct Terms<const D: usize> {
    pub media: Media<D>,
    pub links: Links,
    pub phases: Phases,
    faces: Vec<FaceTerm>,
    tabulated_cells: Vec<bool>,
}

#[derive(Debug, Clone, Copy, Default)]
enum FaceTerm {
    /// Inside a continuous space, and on the axis of a revolution: nothing.
    #[default]
    Continuous,
    Coupled(Coupling),
    Wall {
        /// The z of z⟨u, v⟩ on each side, unless it varies along the face.
        coefficients: [Option<Complex64>; 2],
        has_own_trace: bool,
    },
}

/// What a face adds to one of its cells alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct OwnTerm {
    /// The z of z⟨u, v⟩; zero where it varies along the face, and takes quadrature.
    pub coefficient: Complex64,
    /// Whether û stands apart from u.
    pub has_own_trace: bool,
}

impl<const D: usize> Terms<D> {
    pub fn new(media: Media<D>) -> Result<Self, FormError> {
        let faces = try_map(media.mesh().face_count(), |face| FaceTerm::new(&media, face))?;
        let mut tabulated_cells: Vec<bool> = media.cells.iter().map(|cell| cell.is_simple).collect();
        for (face, term) in faces.iter().enumerate() {
            let FaceTerm::Wall { coefficients, .. } = term else { continue };
            for (coefficient, side) in coefficients.iter().zip(media.domain().wall_sides(face)) {
                tabulated_cells[side.cell] &= coefficient.is_some();
            }
        }
        Ok(Self { links: Links::new(&media)?, phases: Phases::new(&media)?, media, faces, tabulated_cells })
    }

    #[inline]
    pub fn scheme(&self) -> &Scheme<D> {
        &self.media.scheme
    }

    /// Whether a cell is simple and has uniform walls, so that its block is a sum of reference matrices.
    #[inline]
    pub fn is_tabulated(&self, cell: usize) -> bool {
        self.tabulated_cells[cell]
    }

    #[inline(always)]
    pub fn own_term(&self, cell: usize, local_face: usize) -> OwnTerm {
        let mesh = self.media.mesh();
        let face = mesh.cell_faces(cell)[local_face] as usize;
        match self.faces[face] {
            FaceTerm::Continuous => OwnTerm::default(),
            FaceTerm::Coupled(ref coupling) => OwnTerm { coefficient: coupling.one_sided(), has_own_trace: true },
            FaceTerm::Wall { coefficients: [first, second], has_own_trace } => {
                let coefficient = if mesh.face_sides(face).0.cell == cell { first } else { second };
                OwnTerm { coefficient: coefficient.unwrap_or_default(), has_own_trace }
            }
        }
    }

    /// The z of a wall that is not fixed, or the y of a sheet: one value, or one for each point of the matrix's rule.
    pub fn wall_coefficients(&self, side: WallSide) -> Result<Vec<Complex64>, FormError> {
        if self.is_tabulated(side.cell) && !side.kind.is_sheet() {
            return Ok(vec![self.own_term(side.cell, side.local_face).coefficient]);
        }
        let sampled = self.media.sample(side.cell, self.scheme().face_rule(side.cell, side.local_face))?;
        let wall = Wall::new(&self.media, side);
        if side.kind.is_sheet() { wall.sheet_admittances(&sampled) } else { wall.coefficients(&sampled) }
    }

    /// Whether σ is an unknown, and βδ = ¼ all round a cell.
    pub fn is_upwind(&self, cell: usize) -> bool {
        match self.scheme().formulation().flux {
            Flux::Gradient => false,
            Flux::Unknown => {
                (0..=D).filter_map(|local_face| self.coupling(cell, local_face)).all(Coupling::has_rank_one)
            }
        }
    }

    /// The local faces of a cell on which û stands apart from u.
    pub fn own_trace_faces(&self, cell: usize) -> impl Iterator<Item = usize> {
        (0..=D).filter(move |&local_face| self.own_term(cell, local_face).has_own_trace)
    }

    #[inline]
    pub fn face_coupling(&self, face: usize) -> Option<&Coupling> {
        if let FaceTerm::Coupled(coupling) = &self.faces[face] { Some(coupling) } else { None }
    }

    #[inline]
    pub fn coupling(&self, cell: usize, local_face: usize) -> Option<&Coupling> {
        self.face_coupling(self.media.mesh().cell_faces(cell)[local_face] as usize)
    }

    /// The bytes that this holds, with the mesh and the reference matrices.
    pub fn memory(&self) -> usize {
        let own = size_of_val(&self.media.cells[..]) + size_of_val(&self.faces[..]);
        let modes: usize = self.media.ducts.iter().map(|duct| duct.modes.memory()).sum();
        own + modes + self.links.memory() + self.scheme().table_memory() + self.media.mesh().memory()
    }
}

impl FaceTerm {
    fn new<const D: usize>(media: &Media<D>, face: usize) -> Result<Self, FormError> {
        let is_broken = match media.scheme.formulation().space {
            Space::Broken { .. } => true,
            Space::Continuous => false,
        };
        let Some(kind) = media.domain().wall_kind(face) else {
            if !is_broken || media.domain().is_on_axis(face) {
                return Ok(Self::Continuous);
            }
            let (faces, cells) = match media.mesh().face_sides(face) {
                (first, Some(second)) => ([face; 2], [first.cell, second.cell]),
                (_, None) => {
                    let faces = media.domain().periods.pair_of(face).unwrap_or([face; 2]);
                    (faces, faces.map(|face| media.mesh().face_sides(face).0.cell))
                }
            };
            return Ok(Self::Coupled(Coupling::new(media.reference(), faces, cells)?));
        };
        // A broken space meets a given value through a penalty, and a continuous one at its nodes.
        let has_own_trace = kind.is_fixed() && is_broken;
        let mut coefficients = [None; 2];
        for (coefficient, side) in coefficients.iter_mut().zip(media.domain().wall_sides(face)) {
            *coefficient = match has_own_trace {
                true => Some(Coupling::new(media.reference(), [face; 2], [side.cell; 2])?.one_sided()),
                false => uniform_coefficient(media, side)?,
            };
        }
        Ok(Self::Wall { coefficients, has_own_trace })
    }
}

fn uniform_coefficient<const D: usize>(media: &Media<D>, side: WallSide) -> Result<Option<Complex64>, FormError> {
    let sampled = media.sample(side.cell, media.scheme.face_rule(side.cell, side.local_face))?;
    let values = Wall::new(media, side).coefficients(&sampled)?;
    Ok(values.iter().all(|&value| value == values[0]).then_some(values[0]))
}
