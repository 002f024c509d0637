//! The summary of a mesh file, as the terminal shows it.

use std::fmt::{self, Display, Formatter};

use helmdg_engine::wording::{point, rounded};

use super::layout::rows::{grouped, simplices, table, write_rows};
use crate::input::shortened;
use crate::report::MeshReport;

impl Display for MeshReport {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let [shape, jacobian] = [self.min_shape_ratio, self.min_jacobian_ratio].map(|ratio| rounded(ratio, 3));
        let facts = [
            ("cells", format!("{} of geometry order {}", simplices(self.cells, self.dimension), self.geometry_order)),
            ("vertices", grouped(self.vertices)),
            ("boundary faces", grouped(self.boundary_faces)),
            (if self.dimension == 2 { "area" } else { "volume" }, rounded(self.measure, 6)),
            ("extent", format!("{} to {}", point(&self.min), point(&self.max))),
            ("cell diameter", self.cell_diameter.map(|diameter| rounded(diameter, 4)).join(" to ")),
            ("worst quality", format!("shape {shape}, Jacobian {jacobian}; 1 is ideal")),
        ];
        write_rows(formatter, &facts.map(|(name, value)| [name.to_owned(), value]))?;
        if self.groups.is_empty() {
            return writeln!(formatter, "\nThe mesh has no physical groups.");
        }
        let rows = self.groups.iter().map(|group| {
            let key = match self.dimension.saturating_sub(group.dimension) {
                0 => "regions",
                1 => "on",
                _ => "",
            };
            vec![
                group.tag.to_string(),
                shortened(&group.name),
                group.dimension.to_string(),
                grouped(group.elements),
                key.to_owned(),
            ]
        });
        writeln!(formatter)?;
        write_rows(formatter, &table(&["group", "name", "dimension", "elements", "for the key"], rows))
    }
}
