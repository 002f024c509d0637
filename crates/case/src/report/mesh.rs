//! The report on a mesh file, and its summary for the terminal.

use std::fmt::{self, Display, Formatter};

use helmdg_engine::wording::{point, rounded};
use serde::Serialize;

use crate::input::shortened;
use crate::outputs::layout::rows::{grouped, simplices, table, write_rows};

/// What [`mesh_info`](crate::mesh_info) found. It prints as a short summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeshReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// The number of triangles or tetrahedra.
    pub cells: usize,
    /// The number of their corners.
    pub vertices: usize,
    /// 1 for straight cells.
    pub geometry_order: usize,
    /// The area or volume of the curved cells.
    pub measure: f64,
    /// The number of faces with one cell.
    pub boundary_faces: usize,
    /// The lowest corner of the box around the mesh.
    pub min: Vec<f64>,
    /// Its highest corner.
    pub max: Vec<f64>,
    /// The least and greatest diameter of a cell.
    pub cell_diameter: [f64; 2],
    /// The worst ratio of inradius to diameter, 1 for a regular simplex.
    pub min_shape_ratio: f64,
    /// The worst ratio of a cell's least Jacobian to its greatest, 1 for straight cells.
    pub min_jacobian_ratio: f64,
    /// The physical groups.
    pub groups: Vec<GroupReport>,
    /// The number of connected parts.
    pub parts: usize,
    /// What suggests that the mesh is not the domain that was meant, each with its place and remedy.
    pub flaws: Vec<String>,
}

/// A physical group of a mesh.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupReport {
    /// The dimension of its elements.
    pub dimension: usize,
    /// Its number.
    pub tag: i64,
    /// Its name, which may be empty.
    pub name: String,
    /// The number of distinct elements.
    pub elements: usize,
    /// The lowest and the highest corner of the box round its vertices, unless the file is a `.msh` file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extent: Option<[Vec<f64>; 2]>,
}

impl Display for MeshReport {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let [shape, jacobian] = [self.min_shape_ratio, self.min_jacobian_ratio].map(|ratio| rounded(ratio, 3));
        let facts = [
            ("cells", format!("{} of geometry order {}", simplices(self.cells, self.dimension), self.geometry_order)),
            ("vertices", grouped(self.vertices)),
            ("boundary faces", grouped(self.boundary_faces)),
            ("connected parts", grouped(self.parts)),
            (if self.dimension == 2 { "area" } else { "volume" }, rounded(self.measure, 6)),
            ("extent", format!("{} to {}", point(&self.min), point(&self.max))),
            ("cell diameter", self.cell_diameter.map(|diameter| rounded(diameter, 4)).join(" to ")),
            ("worst quality", format!("shape {shape}, Jacobian {jacobian}; 1 is ideal")),
        ];
        write_rows(formatter, &facts.map(|(name, value)| [name.to_owned(), value]))?;
        self.flaws.iter().try_for_each(|flaw| writeln!(formatter, "\nflaw: {flaw}"))?;
        if self.groups.is_empty() {
            return writeln!(formatter, "\nThe mesh has no physical groups.");
        }
        let has_extents = self.groups.iter().any(|group| group.extent.is_some());
        let rows = self.groups.iter().map(|group| {
            let key = match self.dimension.saturating_sub(group.dimension) {
                0 => "regions",
                1 => "on",
                _ => "",
            };
            let extent = || group.extent.iter().flatten().map(|at| point(at)).collect::<Vec<_>>().join(" to ");
            [
                group.tag.to_string(),
                shortened(&group.name),
                group.dimension.to_string(),
                grouped(group.elements),
                key.to_owned(),
            ]
            .into_iter()
            .chain(has_extents.then(extent))
            .collect()
        });
        writeln!(formatter)?;
        let titles = ["group", "name", "dimension", "elements", "for the key", "extent"];
        write_rows(formatter, &table(&titles[..titles.len() - usize::from(!has_extents)], rows))
    }
}
