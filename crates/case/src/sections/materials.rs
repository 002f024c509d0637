//! `[[material]]`: the speed, density and loss of some regions, as formulas, tables or grids, and their pores.

use std::path::PathBuf;
use std::sync::Arc;

use helmdg_engine::wording::point;
use helmdg_ldg_forms::{FormError, GroupId, Material, Problem, Quantity, Samples, wavenumber};
use helmdg_mesh::Mesh;
use num_complex::Complex64;

use super::binder::Binder;
use super::geometry::{BoxCorners, group_ids, unknown_group};
use super::porous::PorousSettings;
use super::values::ValueReader;
use crate::formula::{Formula, FormulaJet, Points, Variable};
use crate::input::{Grid, ValueRange, read_grid};
use crate::syntax::{CaseEntry, CaseWriter, Expression, Located, Origin, Result, existing_file, groups_text};

/// A grid may fall short of its cells by this part of its extent.
const COVER_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct MaterialEntry {
    origin: Origin,
    /// Empty for everywhere.
    regions: Vec<Located<GroupId>>,
    speed: Option<MaterialValue>,
    density: Option<MaterialValue>,
    loss: Option<MaterialValue>,
    porous: Option<PorousSettings>,
}

impl MaterialEntry {
    pub fn read(entry: &CaseEntry, values: ValueReader) -> Result<Self> {
        let section = entry.section(&["regions", "speed", "density", "loss", "porous"])?;
        if let Some(porous) = section.get("porous")
            && let Some(key) = ["speed", "density"].into_iter().find(|key| section.get(key).is_none())
        {
            return Err(porous.error(format!(
                "`{key}` is missing; a porous material needs that of the fluid in its pores, as in speed = 343 and \
                 density = 1.2"
            )));
        }
        let value = |key: &str| section.optional(key, |entry| MaterialValue::read(entry, values));
        Ok(Self {
            origin: entry.origin(),
            regions: section.optional("regions", CaseEntry::groups)?.unwrap_or_default(),
            speed: value("speed")?,
            density: value("density")?,
            loss: value("loss")?,
            porous: section.optional("porous", PorousSettings::read)?,
        })
    }

    pub fn has_density(&self) -> bool {
        self.density.is_some()
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        writer.heading("[[material]]");
        if !self.regions.is_empty() {
            writer.key("regions", groups_text(&self.regions));
        }
        // The speed has no default in a case with a frequency.
        if let Some(speed) = &self.speed {
            let text = speed.text(writer);
            writer.key("speed", text);
        }
        for (key, value, default) in [("density", &self.density, "1"), ("loss", &self.loss, "0")] {
            let text = value.as_ref().map_or(default.to_owned(), |value| value.text(writer));
            writer.defaulted(key, text, default);
        }
        self.porous.iter().for_each(|porous| porous.write(writer));
    }

    pub fn add_to<const D: usize>(
        &self,
        problem: Problem<D>,
        binder: Binder,
        formulas: &MaterialFormulas,
    ) -> Problem<D> {
        let mut material = self.without_values();
        if let Some(speed) = &formulas.speed {
            material = material.speed(binder.value(speed));
        }
        if let Some(density) = &formulas.density {
            material = material.density(binder.value(density));
        }
        if let Some(loss) = &formulas.loss {
            material = material.loss(binder.value(loss));
        }
        if let Some(porous) = &self.porous {
            material = material.porous(porous.model());
        }
        problem.material(material)
    }

    fn without_values<const D: usize>(&self) -> Material<D> {
        if self.regions.is_empty() {
            Material::default()
        } else {
            Material::default().regions(group_ids(&self.regions))
        }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        [&self.speed, &self.density, &self.loss].into_iter().filter_map(|value| match value {
            Some(MaterialValue::Formula(expression)) => Some(expression),
            _ => None,
        })
    }

    pub fn at_fault(&self, cause: &FormError) -> &Origin {
        if let Some(origin) = self.porous.as_ref().and_then(|porous| porous.at_fault(cause)) {
            return origin;
        }
        let value = match cause.quantity() {
            Some(Quantity::Speed) => self.speed.as_ref(),
            Some(Quantity::Density) => self.density.as_ref(),
            Some(Quantity::Loss) => self.loss.as_ref(),
            _ => None,
        };
        value.map(MaterialValue::origin).or(unknown_group(&self.regions, cause)).unwrap_or(&self.origin)
    }
}

#[derive(Clone, Debug)]
enum MaterialValue {
    Formula(Expression),
    Grid { file: PathBuf, corners: BoxCorners, origin: Origin },
}

impl MaterialValue {
    fn read(entry: &CaseEntry, values: ValueReader) -> Result<Self> {
        if !entry.is_table() || entry.section(&["table", "file", "min", "max"])?.get("table").is_some() {
            return values.read(entry, Variable::MATERIAL).map(Self::Formula);
        }
        let grid = entry.section(&["file", "min", "max"])?;
        if grid.get("min").is_none() && grid.get("max").is_none() {
            return Err(entry.error(
                "`min` and `max` are missing; a grid needs them, and a table against frequency is { table = .. }",
            ));
        }
        let corners = BoxCorners::read(&grid)?;
        let file = existing_file(&grid.required("file", "\"speed.npy\"")?, values.folder)?;
        Ok(Self::Grid { file, corners, origin: entry.origin() })
    }

    fn text(&self, writer: &mut CaseWriter) -> String {
        match self {
            Self::Formula(expression) => writer.value(expression),
            Self::Grid { file, corners, .. } => format!("{{ file = {}, {} }}", writer.file(file), corners.text()),
        }
    }

    fn origin(&self) -> &Origin {
        match self {
            Self::Formula(Expression { origin, .. }) | Self::Grid { origin, .. } => origin,
        }
    }
}

/// The values of one entry, with its grids read.
#[derive(Clone, Debug)]
pub(crate) struct MaterialFormulas {
    speed: Option<Formula>,
    density: Option<Formula>,
    loss: Option<Formula>,
    pub grid_bytes: usize,
}

impl MaterialFormulas {
    /// One for each entry. Each grid must cover the cells that have its material.
    pub fn load<const D: usize>(
        entries: &[MaterialEntry],
        mesh: &Arc<Mesh<D>>,
        warn: &mut dyn FnMut(String),
    ) -> Result<Vec<Self>> {
        let mut owners = None;
        let mut loaded = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let mut grid_bytes = 0;
            let mut formula = |value: &Option<MaterialValue>, range| -> Result<Option<Formula>> {
                match value {
                    None => Ok(None),
                    Some(MaterialValue::Formula(expression)) => Ok(Some(expression.formula.clone())),
                    Some(MaterialValue::Grid { file, corners, origin }) => {
                        let array = read_grid(file, range, warn)?;
                        let grid = Grid { array, min: corners.min.clone(), max: corners.max.clone() };
                        let owners = owners.get_or_insert_with(|| cell_materials(entries, mesh));
                        check_grid(&grid, origin, mesh, (0..owners.len()).filter(|&cell| owners[cell] == Some(index)))?;
                        grid_bytes += size_of_val(&grid.array.values[..]);
                        Ok(Some(Formula::from_grid(Arc::new(grid))))
                    }
                }
            };
            let speed = formula(&entry.speed, ValueRange::Positive)?;
            let density = formula(&entry.density, ValueRange::Positive)?;
            let loss = formula(&entry.loss, ValueRange::WithZero)?;
            loaded.push(Self { speed, density, loss, grid_bytes });
        }
        Ok(loaded)
    }

    /// Whether κ depends on position.
    pub fn is_graded(&self) -> bool {
        self.speed.iter().chain(&self.loss).any(|formula| !formula.depends_on_frequency_alone())
    }

    /// κ with its derivatives at the samples, if this material gives them the κ that they have.
    pub fn wavenumbers<const D: usize>(&self, samples: &Samples<D>) -> Option<Vec<FormulaJet<D>>> {
        let sampled = |formula: &Option<Formula>, default: Complex64| {
            let mut jets = vec![FormulaJet::<D>::constant(default); samples.points.len()];
            if let Some(formula) = formula {
                let formula = formula.at_frequency(samples.omega);
                formula.evaluate(Points::new(samples.points), |index, jet| jets[index] = jet);
            }
            jets
        };
        let speeds = sampled(&self.speed, Complex64::ONE);
        let losses = sampled(&self.loss, Complex64::ZERO);
        let jets: Vec<_> =
            speeds.into_iter().zip(losses).map(|(speed, loss)| wavenumber(samples.omega, speed, loss)).collect();
        jets.iter().zip(samples.kappa).all(|(jet, kappa)| (jet.value - kappa).norm() < 1e-8 * kappa.re).then_some(jets)
    }
}

/// The entry of each cell. It is empty if the mesh lacks a region, which is refused when the problem is checked.
fn cell_materials<const D: usize>(entries: &[MaterialEntry], mesh: &Arc<Mesh<D>>) -> Vec<Option<usize>> {
    let regions = entries.iter().map(MaterialEntry::without_values).fold(Problem::new(mesh.clone()), Problem::material);
    regions.cell_materials().unwrap_or_default()
}

fn check_grid<const D: usize>(
    grid: &Grid,
    origin: &Origin,
    mesh: &Mesh<D>,
    cells: impl Iterator<Item = usize>,
) -> Result<()> {
    if grid.min.len() != D {
        return Err(origin.error(format!("`min` and `max` have {} coordinates, but the mesh is {D}D", grid.min.len())));
    } else if grid.array.shape.len() != D {
        let wanted = if D == 2 { "(ny, nx)" } else { "(nz, ny, nx), in a .npy file" };
        return Err(origin.error(format!("the grid has the shape {:?}; a {D}D mesh needs {wanted}", grid.array.shape)));
    }
    let is_outside = |at: &[f64; D]| {
        let slack = |axis: usize| COVER_TOLERANCE * (grid.max[axis] - grid.min[axis]);
        (0..D).any(|axis| at[axis] < grid.min[axis] - slack(axis) || at[axis] > grid.max[axis] + slack(axis))
    };
    let mut vertices = cells.flat_map(|cell| mesh.cell_vertices(cell)).map(|&vertex| mesh.vertex(vertex as usize));
    vertices.find(is_outside).map_or(Ok(()), |at| {
        let [min, max, at] = [&grid.min[..], &grid.max, &at].map(point);
        Err(origin.error(format!(
            "the grid from {min} to {max} does not cover its region, which reaches {at}; extend it, or limit `regions`"
        )))
    })
}
