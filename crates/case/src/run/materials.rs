//! The speed, density and loss of a case as formulas, with grid files read and checked against the mesh.

use std::sync::Arc;

use num_complex::Complex64;

use crate::case::settings::{Coefficient, MaterialEntry, Origin};
use crate::formula::{Formula, FormulaJet, Points, Variable};
use crate::input::{Grid, GridValues, InputError};
use crate::output::point;
use crate::{Mesh, Samples};

/// A grid may fall short of its cells by this part of its extent.
const COVER_TOLERANCE: f64 = 1e-6;

/// The values that one `[[material]]` gives.
#[derive(Clone, Debug)]
pub(super) struct Medium {
    pub speed: Option<Formula>,
    pub density: Option<Formula>,
    pub loss: Option<Formula>,
}

/// One medium for each entry, and the bytes that their grids take.
pub(super) fn load<const D: usize>(
    entries: &[MaterialEntry],
    mesh: &Mesh<D>,
) -> Result<(Vec<Medium>, usize), InputError> {
    let (mut media, mut bytes, mut owners) = (Vec::new(), 0, None);
    for (index, entry) in entries.iter().enumerate() {
        let mut formula = |coefficient: &Coefficient| match coefficient {
            Coefficient::Formula(expression) => Ok(expression.formula.clone()),
            Coefficient::Grid { file, min, max, origin } => {
                let grid = Grid { array: GridValues::read(file)?, min: min.clone(), max: max.clone() };
                let owners = owners.get_or_insert_with(|| owners_of_cells(entries, mesh));
                check_grid(&grid, origin, mesh, (0..mesh.cell_count()).filter(|&cell| owners[cell] == Some(index)))?;
                bytes += size_of_val(&grid.array.values[..]);
                Ok(Formula::from_grid(Arc::new(grid)))
            }
        };
        let [speed, density, loss] =
            [&entry.speed, &entry.density, &entry.loss].map(|given| given.as_ref().map(&mut formula).transpose());
        media.push(Medium { speed: speed?, density: density?, loss: loss? });
    }
    Ok((media, bytes))
}

/// The last entry that names each cell. Names that the mesh lacks are refused when the problem is checked.
fn owners_of_cells<const D: usize>(entries: &[MaterialEntry], mesh: &Mesh<D>) -> Vec<Option<usize>> {
    let mut owners = vec![None; mesh.cell_count()];
    for (index, entry) in entries.iter().enumerate() {
        if entry.regions.is_empty() {
            owners.fill(Some(index));
        }
        let groups = entry.regions.iter().flat_map(|id| id.value.find(mesh, D));
        groups.flat_map(|group| group.members()).for_each(|&cell| owners[cell as usize] = Some(index));
    }
    owners
}

fn check_grid<const D: usize>(
    grid: &Grid,
    origin: &Origin,
    mesh: &Mesh<D>,
    cells: impl Iterator<Item = usize>,
) -> Result<(), InputError> {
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
        let (min, max, at) = (point(&grid.min), point(&grid.max), point(&at));
        Err(origin.error(format!(
            "the grid from {min} to {max} does not cover its region, which reaches {at}; extend it, or limit `regions`"
        )))
    })
}

impl Medium {
    /// Whether κ depends on position.
    pub fn is_graded(&self) -> bool {
        self.speed.iter().chain(&self.loss).any(|formula| formula.with(Variable::Omega, 1.0).constant().is_none())
    }

    /// κ with its derivatives at the samples, if they lie in this medium.
    pub fn wavenumbers<const D: usize>(&self, samples: &Samples<D>) -> Option<Vec<FormulaJet<D>>> {
        let mut jets = vec![FormulaJet::constant(samples.omega.into()); samples.points.len()];
        let mut apply = |formula: &Option<Formula>, combine: fn(FormulaJet<D>, FormulaJet<D>) -> FormulaJet<D>| {
            let Some(formula) = formula else { return };
            let store = |index: usize, jet| jets[index] = combine(jets[index], jet);
            formula.with(Variable::Omega, samples.omega).evaluate(Points::new(samples.points), store);
        };
        apply(&self.speed, |kappa, speed| kappa / speed);
        apply(&self.loss, |kappa, loss| kappa + kappa * loss.map(|part| part * -Complex64::I));
        jets.iter().zip(samples.kappa).all(|(jet, kappa)| (jet.value - kappa).norm() < 1e-8 * kappa.re).then_some(jets)
    }
}
