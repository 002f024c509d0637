//! What a sweep must know of how the equations vary with the frequency.

use crate::discretisation::Discretisation;
use crate::error::FormError;
use crate::physics::{WallLaw, WallSide};
use crate::terms::Terms;
use num_complex::Complex64;
use std::collections::{BTreeMap, BTreeSet};

/// The equations at one frequency, as one of many. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Variation<'a, const D: usize>(pub &'a Discretisation<D>);

/// What decides the functions of the frequency that a cell's block is made of.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CellKind {
    in_layer: bool,
    material: Option<usize>,
    /// Their materials are in the penalties.
    neighbours: BTreeSet<Option<usize>>,
    walls: BTreeSet<Option<usize>>,
}

impl<const D: usize> Variation<'_, D> {
    /// The number of values in a [`digest`](Self::digest).
    pub const DIGEST_SIZE: usize = 7;

    /// For each group, the factor that takes out of its unknowns the scale which this frequency gave them. Without
    /// those scales, the block of a uniform cell is a polynomial in the frequency.
    pub fn group_units(self) -> Vec<Complex64> {
        self.0.form.unknowns.group_units()
    }

    /// The cells, sorted into kinds whose blocks vary alike.
    pub fn kinds(self) -> Vec<Vec<usize>> {
        let domain = self.0.media().domain();
        let adds_term = |side: &WallSide| {
            let is_zero =
                || self.terms().wall_coefficients(*side).is_ok_and(|z| z.iter().all(|&z| z == Complex64::ZERO));
            !matches!(side.kind.law, WallLaw::Driven { .. }) || !is_zero()
        };
        let mut kinds: BTreeMap<CellKind, Vec<usize>> = BTreeMap::new();
        for cell in 0..domain.mesh().cell_count() {
            let material = domain.material_of(cell);
            let coupled = (0..=D).filter(|&local_face| self.terms().coupling(cell, local_face).is_some());
            let neighbours = coupled.filter_map(|local_face| domain.neighbour(cell, local_face));
            let kind = CellKind {
                in_layer: domain.in_layer(cell),
                material,
                neighbours: neighbours.map(|other| domain.material_of(other)).filter(|&it| it != material).collect(),
                walls: domain.walls(cell).filter(adds_term).map(|side| domain.boundary_of(side.face)).collect(),
            };
            kinds.entry(kind).or_default().push(cell);
        }
        kinds.into_values().collect()
    }

    /// Whether a cell's block may have functions of the frequency that depend on where it is, or on its size.
    pub fn is_peculiar(self, cell: usize) -> bool {
        let media = self.0.media();
        let mut couplings = (0..=D).filter_map(|local_face| self.terms().coupling(cell, local_face));
        media.scheme.in_layer(cell) || !media.cells[cell].is_uniform || couplings.any(|it| !it.has_rank_one())
    }

    /// Both triangles of one cell's block.
    pub fn block(self, cell: usize) -> Result<Vec<Complex64>, FormError> {
        let unknowns = &self.0.form.unknowns;
        if !self.terms().is_tabulated(cell) {
            let block = unknowns.general_block(cell)?;
            return Ok((0..block.ncols()).flat_map(|column| block.col_as_slice(column)).copied().collect());
        }
        let mut block = vec![Complex64::ZERO; unknowns.block_size(cell).pow(2)];
        unknowns.fill_tabulated(cell, &mut block);
        Ok(block)
    }

    /// Sums of each kind of coefficient in a cell's block, at far less cost than the block. What changes one of them
    /// anywhere in the cell changes its sum.
    pub fn digest(self, cell: usize) -> Result<[Complex64; 7], FormError> {
        let terms = self.terms();
        let media = &terms.media;
        let own = media.cells[cell];
        let varying = match own.is_uniform {
            true => Vec::new(),
            false => media.domain().media(media.omega, cell, &media.scheme.cell_rule(cell).on(cell).points)?,
        };
        let fluids = if own.is_uniform { std::slice::from_ref(&own.medium) } else { &varying };
        let mut walls = Complex64::ZERO;
        for side in media.domain().walls(cell).filter(|side| side.kind.is_passive()) {
            walls += uneven_mean(terms.wall_coefficients(side)?.into_iter());
        }
        let penalties = (0..=D).map(|local_face| terms.own_term(cell, local_face)).filter(|term| term.has_own_trace);
        let paired = (0..=D).filter_map(|local_face| terms.coupling(cell, local_face)).filter(|it| !it.has_rank_one());
        Ok([
            uneven_mean(fluids.iter().map(|medium| medium.lightness)),
            uneven_mean(fluids.iter().map(|medium| medium.mass())),
            walls,
            penalties.map(|term| term.coefficient).sum(),
            paired.map(|coupling| coupling.bands()[0].flux).sum::<f64>().into(),
            terms.links.of_cell(cell).iter().map(|link| uneven_mean(link.rows.col_as_slice(0).iter().copied())).sum(),
            terms.links.of_cell(cell).iter().map(|link| link.diagonal).sum(),
        ])
    }

    fn terms(&self) -> &Terms<D> {
        &self.0.form.terms
    }
}

/// Its weights rise, so that no symmetry hides a change. That of equal values is their value.
fn uneven_mean(values: impl Iterator<Item = Complex64>) -> Complex64 {
    let add = |(sum, weights): (Complex64, f64), (value, weight): (Complex64, u32)| {
        (sum + value * f64::from(weight), weights + f64::from(weight))
    };
    let (sum, weights) = values.zip(1..).fold((Complex64::ZERO, 0.0), add);
    sum / weights
}
