//! Writes fields on a mesh as a VTK unstructured grid.

use std::fmt;
use std::io::{self, BufWriter, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::node_order::VTK;
use crate::{Mesh, lattice};

const LAGRANGE_TRIANGLE: u8 = 69;
const LAGRANGE_TETRAHEDRON: u8 = 71;

/// Appends a cell's part of an array, in little-endian bytes, given the reference coordinates of its nodes.
type Fill<'a, const D: usize> = Box<dyn FnMut(usize, &[[f64; D]], &mut Vec<u8>) + 'a>;

struct DataArray<'a, const D: usize> {
    name: String,
    scalar: &'static str,
    components: usize,
    fill: Fill<'a, D>,
}

impl<'a, const D: usize> DataArray<'a, D> {
    fn new(
        name: &str,
        scalar: &'static str,
        components: usize,
        fill: impl FnMut(usize, &[[f64; D]], &mut Vec<u8>) + 'a,
    ) -> Self {
        Self { name: escape(name), scalar, components, fill: Box::new(fill) }
    }

    /// Writes the array in base64, after its length in bytes. Every cell's part has the same length.
    fn write(&mut self, out: &mut impl Write, cells: usize, references: &[[f64; D]]) -> io::Result<()> {
        write!(out, r#"<DataArray type="{}" Name="{}" format="binary""#, self.scalar, self.name)?;
        if self.components > 1 {
            write!(out, r#" NumberOfComponents="{}""#, self.components)?;
        }
        writeln!(out, ">")?;
        let mut encoder = EncoderWriter::new(out, &STANDARD);
        let mut bytes = Vec::new();
        for cell in 0..cells {
            (self.fill)(cell, references, &mut bytes);
            if cell == 0 {
                encoder.write_all(&(bytes.len() as u64 * cells as u64).to_le_bytes())?;
            }
            if bytes.len() >= 1 << 16 || cell + 1 == cells {
                encoder.write_all(&bytes)?;
                bytes.clear();
            }
        }
        writeln!(encoder.finish()?, "\n</DataArray>")
    }
}

/// Writes a `.vtu` file for ParaView, VTK or meshio.
///
/// Each cell becomes a positively oriented Lagrange cell with points of its own, so jumps between cells stay visible.
/// The fields are asked for cell by cell while the file is written, and are never held in memory.
///
/// ```
/// use helmdg_mesh::{Mesh, VtuWriter};
///
/// let mesh = Mesh::cuboid([0.0; 2], [1.0; 2], [4, 4])?;
/// let mut file = Vec::new();
/// VtuWriter::new(&mesh, 3)
///     .point_scalar("x cubed", |cell, references, values| {
///         for (value, &reference) in values.iter_mut().zip(references) {
///             *value = mesh.map(cell, reference)[0].powi(3);
///         }
///     })
///     .write(&mut file)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct VtuWriter<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    order: usize,
    references: Vec<[f64; D]>,
    point_data: Vec<DataArray<'a, D>>,
    cell_data: Vec<DataArray<'a, D>>,
}

impl<'a, const D: usize> VtuWriter<'a, D> {
    /// A writer whose cells hold polynomials of degree `order` exactly; an order of 0 is taken as 1.
    ///
    /// Curved cells keep their shape if `order` is at least [`Mesh::geometry_order`].
    pub fn new(mesh: &'a Mesh<D>, order: usize) -> Self {
        let order = order.max(1);
        Self { mesh, order, references: lattice::positions(order), point_data: Vec::new(), cell_data: Vec::new() }
    }

    /// The reference coordinates of the nodes. They are the same in every cell, so a basis can be tabulated once.
    pub fn references(&self) -> &[[f64; D]] {
        &self.references
    }

    /// Adds a scalar field. `fill(cell, references, values)` sets one value for each reference point; they start at 0.
    pub fn point_scalar(mut self, name: &str, mut fill: impl FnMut(usize, &[[f64; D]], &mut [f64]) + 'a) -> Self {
        let mut values = vec![0.0; self.references.len()];
        self.point_data.push(DataArray::new(name, "Float64", 1, move |cell, references, bytes| {
            values.fill(0.0);
            fill(cell, references, &mut values);
            values.iter().for_each(|value| bytes.extend(value.to_le_bytes()));
        }));
        self
    }

    /// Adds a vector field, as [`VtuWriter::point_scalar`] does a scalar one. In 2D, the file's third component is 0.
    pub fn point_vector(mut self, name: &str, fill: impl FnMut(usize, &[[f64; D]], &mut [[f64; D]]) + 'a) -> Self {
        self.point_data.push(self.vectors(name, fill));
        self
    }

    /// Adds a field with one value for each cell.
    pub fn cell_scalar(mut self, name: &str, mut value: impl FnMut(usize) -> f64 + 'a) -> Self {
        self.cell_data
            .push(DataArray::new(name, "Float64", 1, move |cell, _, bytes| bytes.extend(value(cell).to_le_bytes())));
        self
    }

    /// Writes the file. `out` need not be buffered.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(self, out: impl Write) -> io::Result<()> {
        let points = vec![self.points()];
        let connectivity = self.connectivity();
        let cells = self.mesh.cell_count();
        let mut out = BufWriter::with_capacity(1 << 16, out);
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        writeln!(out, "<UnstructuredGrid>")?;
        writeln!(out, r#"<Piece NumberOfPoints="{}" NumberOfCells="{cells}">"#, cells * self.references.len())?;
        let sections =
            [("PointData", self.point_data), ("CellData", self.cell_data), ("Points", points), ("Cells", connectivity)];
        for (section, arrays) in sections {
            writeln!(out, "<{section}>")?;
            for mut array in arrays {
                array.write(&mut out, cells, &self.references)?;
            }
            writeln!(out, "</{section}>")?;
        }
        writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")?;
        out.flush()
    }

    fn vectors(&self, name: &str, mut fill: impl FnMut(usize, &[[f64; D]], &mut [[f64; D]]) + 'a) -> DataArray<'a, D> {
        let mut values = vec![[0.0; D]; self.references.len()];
        DataArray::new(name, "Float64", 3, move |cell, references, bytes| {
            values.fill([0.0; D]);
            fill(cell, references, &mut values);
            for vector in &values {
                (0..3).for_each(|i| bytes.extend(vector.get(i).unwrap_or(&0.0).to_le_bytes()));
            }
        })
    }

    fn points(&self) -> DataArray<'a, D> {
        let mesh = self.mesh;
        let table = mesh.shape_table(&self.references);
        let mut points = Vec::new();
        let mut jacobians = Vec::new();
        self.vectors("Points", move |cell, _, values| {
            mesh.map_all(cell, &table, &mut points, &mut jacobians);
            values.copy_from_slice(&points);
        })
    }

    /// The points stay in lattice order; the connectivity alone gives VTK its order and orientation.
    fn connectivity(&self) -> Vec<DataArray<'a, D>> {
        let mesh = self.mesh;
        let count = self.references.len();
        let [upright, mirrored] = [VTK.nodes(D, self.order), VTK.mirrored_nodes(D, self.order)]
            .map(|nodes| nodes.into_iter().map(|node| lattice::index(D, node)).collect::<Vec<_>>());
        let kind = if D == 2 { LAGRANGE_TRIANGLE } else { LAGRANGE_TETRAHEDRON };
        vec![
            DataArray::new("connectivity", "Int64", 1, move |cell, _, bytes| {
                let nodes = if mesh.simplices.central_determinant(cell) > 0.0 { &upright } else { &mirrored };
                nodes.iter().for_each(|node| bytes.extend(((cell * count + node) as i64).to_le_bytes()));
            }),
            DataArray::new("offsets", "Int64", 1, move |cell, _, bytes| {
                bytes.extend((((cell + 1) * count) as i64).to_le_bytes())
            }),
            DataArray::new("types", "UInt8", 1, move |_, _, bytes| bytes.push(kind)),
        ]
    }
}

impl<const D: usize> fmt::Debug for VtuWriter<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<_> = self.point_data.iter().chain(&self.cell_data).map(|array| &array.name).collect();
        formatter.debug_struct("VtuWriter").field("order", &self.order).field("fields", &fields).finish_non_exhaustive()
    }
}

/// A name as the value of an XML attribute. Characters that XML cannot hold become spaces.
fn escape(name: &str) -> String {
    let plain = name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
