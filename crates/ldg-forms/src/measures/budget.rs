//! The balance of power of a whole solution.

use super::powers;
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::parallel::try_map;

/// Time averages, per unit length in a plane problem. The sources give what the other three take, to the accuracy of the
/// solve.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct PowerBudget {
    /// What point and volume sources give.
    pub sources: f64,
    /// What all walls, ports and absorbing boundaries take, less what drivers and incoming waves give there.
    pub boundaries: f64,
    /// What the materials take, outside the layer.
    pub materials: f64,
    /// What leaves by the layer, less what a plane wave brings through it.
    pub layer: f64,
}

impl PowerBudget {
    /// Adds that of a harmonic with this mean square round the axis.
    pub(crate) fn add_harmonic(&mut self, other: Self, mean_square: f64) {
        self.sources += mean_square * other.sources;
        self.boundaries += mean_square * other.boundaries;
        self.materials += mean_square * other.materials;
        self.layer += mean_square * other.layer;
    }

    pub(crate) fn of<const D: usize>(own: OwnField<'_, D>) -> Result<Self, FormError> {
        let domain = own.media().domain();
        let walls: Vec<_> = own.form.edge_cells.iter().flat_map(|&cell| domain.walls(cell)).collect();
        let cells = try_map(own.media().cells.len(), |cell| powers::of_cell(own, cell))?;
        let of_cells = |in_layer: bool| {
            (0..cells.len()).filter(|&cell| domain.in_layer(cell) == in_layer).fold(0.0, |sum, cell| sum + cells[cell])
        };
        Ok(Self {
            sources: powers::of_sources(own)?,
            boundaries: try_map(walls.len(), |index| powers::of_wall(own, walls[index]))?.iter().sum(),
            materials: of_cells(false),
            layer: of_cells(true),
        })
    }
}
