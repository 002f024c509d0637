//! `[pml]`: the perfectly matched layer.

use helmdg_ldg_forms::{Layer, Problem};

use super::geometry::coordinates;
use crate::syntax::{
    CaseEntry, CaseWriter, Located, Origin, Result, list_text, number_text, numbers_text, string_text,
};

const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

#[derive(Clone, Debug)]
pub(crate) struct LayerSettings {
    pub origin: Origin,
    pub thickness: f64,
    outline: LayerOutline,
}

#[derive(Clone, Debug)]
enum LayerOutline {
    /// `sides` is empty for all sides.
    Box {
        sides: Vec<&'static str>,
    },
    Radial {
        center: Option<Located<Vec<f64>>>,
    },
}

impl LayerSettings {
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        let section = entry.section(&["shape", "thickness", "sides", "center"])?;
        let is_radial = section.optional("shape", |entry| entry.choice(&[("box", false), ("radial", true)]))?;
        let outline = if is_radial == Some(true) {
            section.refuse("sides", "only a box layer has sides")?;
            LayerOutline::Radial { center: section.optional("center", |entry| entry.located(CaseEntry::point))? }
        } else {
            section.refuse("center", "only a layer with shape = \"radial\" has a center")?;
            let side = |entry: &CaseEntry| entry.choice(&SIDES.map(|name| (name, name)));
            let sides = section.optional("sides", |entry| entry.list(SIDES.len(), side))?;
            LayerOutline::Box { sides: sides.unwrap_or_default() }
        };
        Ok(Self { origin: entry.origin(), thickness: section.required("thickness", "0.4")?.positive()?, outline })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let shape = match self.outline {
            LayerOutline::Box { .. } => "box",
            LayerOutline::Radial { .. } => "radial",
        };
        writer.heading("[pml]");
        writer.defaulted("shape", string_text(shape), string_text("box"));
        writer.key("thickness", number_text(self.thickness));
        match &self.outline {
            LayerOutline::Box { sides } if !sides.is_empty() => {
                writer.key("sides", list_text(sides, |side| string_text(side)))
            }
            LayerOutline::Radial { center: Some(center) } => writer.key("center", numbers_text(&center.value)),
            _ => {}
        }
    }

    pub fn add_to<const D: usize>(&self, problem: Problem<D>) -> Result<Problem<D>> {
        let thickness = self.thickness;
        Ok(problem.layer(match &self.outline {
            LayerOutline::Box { sides } if sides.is_empty() => Layer::boxed(thickness),
            LayerOutline::Box { sides } => Layer::on_sides(thickness, sides.iter().copied()),
            LayerOutline::Radial { center: None } => Layer::radial(thickness),
            LayerOutline::Radial { center: Some(at) } => {
                Layer::radial_about(thickness, coordinates(&at.value, &at.origin)?)
            }
        }))
    }
}
