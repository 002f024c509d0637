//! `[mesh]`: a box or a file, scaled and refined.

use std::array::from_fn;
use std::path::{Path, PathBuf};

use helmdg_engine::wording::rounded;
use helmdg_engine::{Error, Solver};
use helmdg_ldg_forms::{Method, Revolution};
use helmdg_mesh::{AnyMesh, FileKind, MAX_GEOMETRY_ORDER, Mesh, MeshError, read_gmsh};

use super::geometry::{AXES, BoxCorners};
use super::revolution;
use crate::error::RunError;
use crate::input::InputError;
use crate::memory::MemoryLimit;
use crate::syntax::{CaseEntry, CaseWriter, Located, existing_file, number_text, string_text};

pub(crate) const COARSER: &str = "use fewer cells, less refinement or a lower degree";
const MAX_REFINE: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct MeshSettings {
    shape: Located<MeshShape>,
    /// For a geometry.
    pub size: Option<Located<f64>>,
    pub order: Option<usize>,
    pub scale: f64,
    refine: usize,
    pub revolve: Option<Located<Revolution>>,
}

#[derive(Clone, Debug)]
enum MeshShape {
    Box { corners: BoxCorners, cells: Vec<usize> },
    File(PathBuf),
}

impl MeshSettings {
    pub fn read(entry: &CaseEntry, folder: &Path) -> Result<Self, InputError> {
        let section = entry.section(&["box", "file", "size", "order", "scale", "refine", "revolve"])?;
        section.exclusive("box", "file")?;
        let shape = match section.get("file") {
            Some(entry) => entry.located(|entry| existing_file(entry, folder).map(MeshShape::File))?,
            None => section
                .required("box", "{ min = [0, 0], max = [1, 1], cells = [8, 8] }, or a file")?
                .located(read_box)?,
        };
        if !matches!(&shape.value, MeshShape::File(path) if FileKind::of(path) == FileKind::Geometry) {
            let reason =
                "only a geometry (.geo, .step, .brep or .iges) takes this key, and the case has a finished mesh";
            ["size", "order"].into_iter().try_for_each(|key| section.refuse(key, reason))?;
        }
        Ok(Self {
            shape,
            size: section.optional("size", |entry| entry.located(CaseEntry::positive))?,
            order: section.optional("order", |entry| entry.whole(1..=MAX_GEOMETRY_ORDER))?,
            scale: section.optional("scale", CaseEntry::positive)?.unwrap_or(1.0),
            refine: section.optional("refine", |entry| entry.whole(0..=MAX_REFINE))?.unwrap_or(0),
            revolve: section.optional("revolve", |entry| entry.located(revolution::read))?,
        })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        writer.heading("[mesh]");
        match &self.shape.value {
            MeshShape::Box { corners, cells } => {
                writer.key("box", format!("{{ {}, cells = {cells:?} }}", corners.text()))
            }
            MeshShape::File(path) => {
                let name = writer.file(path);
                writer.key("file", name);
            }
        }
        self.size.iter().for_each(|size| writer.key("size", number_text(size.value)));
        self.order.iter().for_each(|order| writer.key("order", order));
        writer.defaulted("scale", number_text(self.scale), 1);
        writer.defaulted("refine", self.refine, 0);
        if let Some(revolution) = self.revolution() {
            writer.key("revolve", string_text(AXES[revolution::along(revolution)]));
        }
    }

    pub fn revolution(&self) -> Option<Revolution> {
        self.revolve.as_ref().map(|revolve| revolve.value)
    }

    pub fn file(&self) -> Option<Located<&Path>> {
        let MeshShape::File(path) = &self.shape.value else { return None };
        Some(Located { value: path, origin: self.shape.origin.clone() })
    }

    /// The number of cells that these become, with `extra` more refinements than the case has.
    pub fn refined_count(&self, dimension: usize, cells: f64, extra: usize) -> f64 {
        cells * 2f64.powi((dimension * (self.refine + extra)) as i32)
    }

    /// Builds or reads the mesh, unless it is `imported` already. One on which `method` could not run after `extra`
    /// more refinements is refused first.
    pub fn load(
        &self,
        imported: Option<AnyMesh>,
        method: &Method,
        extra: usize,
        limit: &MemoryLimit,
    ) -> Result<AnyMesh, RunError> {
        let admit = |dimension: usize, cells: f64| {
            let cells = self.refined_count(dimension, cells, extra);
            let Some(needed) = memory_beyond(limit.less(0), dimension, cells, method) else { return Ok(()) };
            let what = format!("{}: a solve on {} cells", self.shape.origin.place, rounded(cells, 7));
            Err(limit.refusal(what, needed, COARSER))
        };
        let mesh = match &self.shape.value {
            MeshShape::Box { corners, cells } => {
                let blocks: f64 = cells.iter().map(|&count| count as f64).product();
                let simplices_per_block = if corners.dimension() == 2 { 2.0 } else { 6.0 };
                admit(corners.dimension(), blocks * simplices_per_block)?;
                match corners.dimension() {
                    2 => cuboid(corners, cells).map(AnyMesh::Planar),
                    _ => cuboid(corners, cells).map(AnyMesh::Solid),
                }
            }
            MeshShape::File(path) => {
                let mesh = imported.map_or_else(|| read_mesh_file(path, limit), Ok)?;
                match &mesh {
                    AnyMesh::Planar(mesh) => admit(2, mesh.cell_count() as f64)?,
                    AnyMesh::Solid(mesh) => admit(3, mesh.cell_count() as f64)?,
                }
                Ok(mesh)
            }
        };
        if let (Ok(AnyMesh::Solid(_)), Some(revolve)) = (&mesh, &self.revolve) {
            return Err(revolve
                .origin
                .error("only a 2D mesh can be revolved, and this one is 3D; remove `revolve`")
                .into());
        }
        let transformed = mesh.and_then(|mesh| match mesh {
            AnyMesh::Planar(mesh) => self.transform(mesh).map(AnyMesh::Planar),
            AnyMesh::Solid(mesh) => self.transform(mesh).map(AnyMesh::Solid),
        });
        transformed.map_err(|error| self.shape.origin.error(error).into())
    }

    fn transform<const D: usize>(&self, mesh: Mesh<D>) -> Result<Mesh<D>, MeshError> {
        let mesh = if self.scale == 1.0 { mesh } else { mesh.scaled(self.scale)? };
        (0..self.refine).try_fold(mesh, |mesh, _| mesh.refined())
    }
}

/// About the bytes of a solve on so many cells, if it surely takes more than `limit`.
pub(crate) fn memory_beyond(limit: usize, dimension: usize, cells: f64, method: &Method) -> Option<f64> {
    let check = if dimension == 2 { Solver::<2>::check_size } else { Solver::<3>::check_size };
    let Err(Error::TooLarge { needed, .. }) = check(cells as usize, method, limit) else { return None };
    Some(needed as f64)
}

fn read_box(entry: &CaseEntry) -> Result<MeshShape, InputError> {
    let section = entry.section(&["min", "max", "cells"])?;
    let corners = BoxCorners::read(&section)?;
    let counts = section.required("cells", "[8, 8]")?;
    let mut cells = counts.list(3, |count| count.whole(1..=u32::MAX as usize))?;
    if !counts.is_list() {
        cells = cells.repeat(corners.dimension());
    } else if cells.len() != corners.dimension() {
        return Err(counts.expected(format!("{} counts, one for each coordinate", corners.dimension())));
    }
    Ok(MeshShape::Box { corners, cells })
}

fn cuboid<const D: usize>(corners: &BoxCorners, cells: &[usize]) -> Result<Mesh<D>, MeshError> {
    Mesh::cuboid(from_fn(|axis| corners.min[axis]), from_fn(|axis| corners.max[axis]), from_fn(|axis| cells[axis]))
}

pub(crate) fn read_mesh_file(path: &Path, limit: &MemoryLimit) -> Result<AnyMesh, RunError> {
    // The file and its lists of nodes and elements are held beside the mesh that they become.
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    limit.admit(format!("{}: reading it", path.display()), 6.0 * size as f64, "use a coarser mesh")?;
    read_gmsh(path).map_err(|error| RunError::Refused(error.to_string()))
}
