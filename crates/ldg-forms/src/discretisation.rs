//! A scheme at one frequency: what each cell and face contributes, and the numbering of the unknowns.

use crate::conforming::NodeGroup;
use crate::faces::{Coupling, FaceTerm};
use crate::medium::Medium;
use crate::problem::Condition;
use crate::{CellBlocks, FormError, Scheme};
use helmdg_fem_core::{Rule, oscillation_degree};
use helmdg_mesh::determinant;
use num_complex::Complex64;
use rayon::prelude::*;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The equations of a [`Scheme`] at one frequency.
///
/// In the face form, unknowns come in groups: for LDG, u in each cell and λ on each face; for conforming elements, the
/// nodes inside each vertex, edge, face and cell. They are scaled so that the matrix has no units.
pub struct Discretisation<const D: usize> {
    pub(crate) scheme: Arc<Scheme<D>>,
    pub(crate) omega: f64,
    pub(crate) cells: Vec<Cell>,
    pub(crate) faces: Vec<FaceTerm>,
    pub(crate) node_groups: Vec<NodeGroup>,
    group_starts: Vec<usize>,
    /// The cells next to a wall, or to a cell whose unknown is the other of total and scattered field.
    pub(crate) edge_cells: Vec<usize>,
    /// The medium of the incident waves, if there are any.
    pub(crate) background: Option<Medium>,
    pub(crate) layer_strength: f64,
    /// The logarithm of the factor by which a wave falls on its way through the layer.
    pub(crate) layer_decay: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cell {
    /// At the point with the largest wave number.
    pub medium: Medium,
    /// u is this times the cell's unknowns.
    pub scale: f64,
    pub uniform: bool,
    /// Straight, uniform and not stretched.
    pub simple: bool,
    /// Simple and with uniform walls, so that its block is a sum of reference matrices.
    pub tabulated: bool,
    /// Its unknown is the field less the incident wave.
    pub scattered: bool,
}

impl<const D: usize> Discretisation<D> {
    /// Evaluates materials, walls and penalties at the angular frequency `omega`, which is k where the speed is 1.
    ///
    /// # Errors
    /// If `omega` is not positive and finite, a material, wall or penalty has a value that it may not have, or a plane
    /// wave has no uniform medium to enter by.
    pub fn new(scheme: impl Into<Arc<Scheme<D>>>, omega: f64) -> Result<Self, FormError> {
        let scheme: Arc<Scheme<D>> = scheme.into();
        if !(omega > 0.0 && omega.is_finite()) {
            return Err(FormError::Frequency(omega));
        }
        let cells = try_map(scheme.mesh().cell_count(), |cell| Cell::new(&scheme, omega, cell))?;
        let (faces, node_groups, group_starts, edge_cells) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (background, layer_strength, layer_decay) = (None, 0.0, 0.0);
        let mut this = Self {
            scheme,
            omega,
            cells,
            faces,
            node_groups,
            group_starts,
            edge_cells,
            background,
            layer_strength,
            layer_decay,
        };
        this.choose_layer_strength();
        this.mark_scattered_cells()?;
        this.set_faces()?;
        this.node_groups = this.describe_node_groups();
        this.group_starts = this.number_groups();
        this.edge_cells = (0..this.cells.len()).into_par_iter().filter(|&cell| this.is_edge_cell(cell)).collect();
        Ok(this)
    }

    /// The scheme.
    pub fn scheme(&self) -> &Arc<Scheme<D>> {
        &self.scheme
    }

    /// The angular frequency.
    pub fn omega(&self) -> f64 {
        self.omega
    }

    /// The largest |κ| in a cell.
    pub fn wavenumber(&self, cell: usize) -> f64 {
        self.cells[cell].medium.kappa.norm_sqr().sqrt()
    }

    /// The number of unknowns in each group of the face form. Unknowns are numbered group by group.
    pub fn group_sizes(&self) -> impl Iterator<Item = usize> {
        self.group_starts.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The groups that a cell's block couples, in the order of its rows.
    pub fn cell_groups(&self, cell: usize) -> impl Iterator<Item = usize> {
        let nodes = self.scheme.numbering.as_ref().map(|numbering| numbering.cell_groups(cell));
        let faces = if nodes.is_some() { &[] } else { self.scheme.mesh().cell_faces(cell) };
        let faces =
            faces.iter().map(|&face| self.cells.len() + face as usize).filter(|&group| !self.group(group).is_empty());
        nodes.unwrap_or(&[]).iter().map(|&group| group as usize).chain(nodes.is_none().then_some(cell)).chain(faces)
    }

    /// The bytes that this holds, with the mesh and the [`CellBlocks`] of the cells that are `wanted`.
    pub fn memory(&self, wanted: impl Fn(usize) -> bool) -> usize {
        let stored = (0..self.cells.len()).filter(|&cell| !self.cells[cell].tabulated && wanted(cell));
        let stored = stored.map(|cell| self.block_size(cell));
        let own = size_of_val(&self.cells[..]) + size_of_val(&self.faces[..]) + size_of_val(&self.group_starts[..]);
        let tables = self.scheme.tables.bytes() + size_of_val(&self.node_groups[..]);
        own + tables + self.scheme.mesh().memory() + stored.map(|size| 8 * size * (size + 1) + 32).sum::<usize>()
    }

    /// The number of unknowns of the face form, in all groups.
    pub fn face_form_size(&self) -> usize {
        self.group_starts[self.group_starts.len() - 1]
    }

    /// The number of columns in `len` values of the face form, which must include this `column`.
    #[track_caller]
    pub(crate) fn width(&self, len: usize, column: usize) -> usize {
        let (size, width) = (self.face_form_size(), len / self.face_form_size());
        assert!(len == size * width && column < width, "{len} values have no column {column} of {size} unknowns");
        width
    }

    #[inline]
    pub(crate) fn group(&self, group: usize) -> Range<usize> {
        self.group_starts[group]..self.group_starts[group + 1]
    }

    pub(crate) fn cell_unknowns(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.cell_groups(cell).flat_map(|group| self.group(group))
    }

    pub(crate) fn block_size(&self, cell: usize) -> usize {
        self.cell_groups(cell).map(|group| self.group(group).len()).sum()
    }

    /// A rule on a cell or one of its faces, for data that oscillate like the wave.
    pub(crate) fn data_rule(&self, cell: usize, face: Option<usize>) -> &Rule<D> {
        let (scheme, degree) = (&self.scheme, self.scheme.method.degree());
        let waves = oscillation_degree(self.wavenumber(cell) * scheme.mesh().cell_diameter(cell));
        // Data that the basis resolves count as a polynomial of its degree.
        let degree = (degree + waves.max(6)).max(scheme.matrix_degree());
        face.map_or_else(|| scheme.rules.cell(degree), |face| scheme.rules.face(face, degree))
    }

    fn set_faces(&mut self) -> Result<(), FormError> {
        let scheme = self.scheme.clone();
        let mesh = scheme.mesh();
        self.faces = try_map(mesh.face_count(), |face| {
            let (first, second) = mesh.face_sides(face);
            let Some(condition) = scheme.condition(face) else {
                let coupling =
                    scheme.numbering.is_none().then(|| Coupling::new(self, face, first, second.unwrap_or(first)));
                return Ok(coupling.transpose()?.map_or(FaceTerm::Continuous, FaceTerm::Coupled));
            };
            let mut uniform = [None; 2];
            for (z, side) in uniform.iter_mut().zip([Some(first), second].into_iter().flatten()) {
                if condition == Condition::Dirichlet {
                    let coupling = scheme.numbering.is_none().then(|| Coupling::new(self, face, side, side));
                    *z = Some(coupling.transpose()?.map_or(Complex64::ZERO, |coupling| coupling.one_sided()));
                } else {
                    let mapped = scheme.rules.face(side.local_face, scheme.matrix_degree()).on(side.cell);
                    let values = self.wall_coefficient(face, condition, &self.sample(side.cell, mapped)?)?;
                    *z = values.iter().all(|&value| value == values[0]).then_some(values[0]);
                }
            }
            Ok(FaceTerm::Wall { dirichlet: condition == Condition::Dirichlet, uniform })
        })?;
        for (face, term) in self.faces.iter().enumerate() {
            if let FaceTerm::Wall { uniform, .. } = term {
                let (first, second) = mesh.face_sides(face);
                for (z, side) in uniform.iter().zip([Some(first), second].into_iter().flatten()) {
                    self.cells[side.cell].tabulated &= z.is_some();
                }
            }
        }
        Ok(())
    }

    fn number_groups(&self) -> Vec<usize> {
        let mut total = 0;
        let running = |size: usize| {
            total += size;
            total
        };
        match &self.scheme.numbering {
            Some(numbering) => {
                [0].into_iter().chain(numbering.group_sizes().iter().map(|&size| size as usize)).map(running).collect()
            }
            None => {
                let cells = std::iter::repeat_n(self.scheme.cell_size(), self.cells.len());
                let faces = self.faces.iter().map(|term| term.coupling().map_or(0, Coupling::size));
                [0].into_iter().chain(cells).chain(faces).map(running).collect()
            }
        }
    }

    fn is_edge_cell(&self, cell: usize) -> bool {
        let constrained =
            |group: usize| self.node_groups.get(group).is_some_and(|nodes| nodes.lifts(self.cells[cell].scattered));
        self.scheme.walls(cell).next().is_some()
            || self.interface_faces(cell).next().is_some()
            || (self.scheme.numbering.is_some() && self.cell_groups(cell).any(constrained))
    }
}

impl<const D: usize> fmt::Debug for Discretisation<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Discretisation").field("scheme", &self.scheme).field("omega", &self.omega))
            .finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for CellBlocks<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("CellBlocks").finish_non_exhaustive()
    }
}

impl Cell {
    fn new<const D: usize>(scheme: &Scheme<D>, omega: f64, cell: usize) -> Result<Self, FormError> {
        let mesh = scheme.mesh();
        let media = match scheme.has_plain_material(cell) {
            true => scheme.media(omega, cell, &[mesh.cell_centre(cell)])?,
            false => scheme.media(omega, cell, &scheme.rules.cell(scheme.matrix_degree()).on(cell).points)?,
        };
        let medium =
            media.iter().fold(media[0], |most, &other| if other.kappa.re > most.kappa.re { other } else { most });
        let uniform = media.iter().all(|other| other.matches(&medium));
        let simple = uniform && !mesh.is_curved(cell) && !scheme.in_layer(cell);
        let volume = determinant(&mesh.jacobian(cell, [0.25; D])).abs();
        let energy = medium.lightness * volume * (mesh.cell_diameter(cell).powi(-2) + medium.kappa.norm_sqr());
        if !energy.is_normal() {
            return Err(FormError::Range { omega });
        }
        Ok(Self { medium, scale: energy.sqrt().recip(), uniform, simple, tabulated: simple, scattered: false })
    }
}

/// Maps `0..count` in parallel. The error is that of the first index that fails, whatever the threads do.
pub(crate) fn try_map<T: Send + Default>(
    count: usize,
    function: impl Fn(usize) -> Result<T, FormError> + Sync,
) -> Result<Vec<T>, FormError> {
    let failed = std::sync::atomic::AtomicUsize::new(usize::MAX);
    let relaxed = std::sync::atomic::Ordering::Relaxed;
    let attempt = |index: usize| match index < failed.load(relaxed) {
        true => function(index).inspect_err(|_| _ = failed.fetch_min(index, relaxed)).unwrap_or_default(),
        false => T::default(),
    };
    let values = (0..count).into_par_iter().map(attempt).collect();
    match failed.into_inner() {
        usize::MAX => Ok(values),
        index => function(index).map(|_| values),
    }
}
