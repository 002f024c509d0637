//! Integrals over a group of faces or cells.

use super::powers;
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::parallel::try_map;
use crate::total_field::total_values;
use helmdg_mesh::Side;
use num_complex::Complex64;
use std::iter::Sum;

/// Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct GroupIntegrals {
    /// Of 1, u and |u|², over the part outside the layer if there is one.
    pub measure: f64,
    pub value: Complex64,
    pub square: f64,
    /// What the whole group takes.
    pub power: f64,
}

impl GroupIntegrals {
    pub(crate) fn of_cells<const D: usize>(own: OwnField<'_, D>, cells: &[usize]) -> Result<Self, FormError> {
        let mesh = own.media().mesh();
        let of_cell = |cell| Ok(Self { power: powers::of_cell(own, cell)?, ..Self::on(own, cell, None, 1.0)? });
        Self::add_up(own, cells, |cell| mesh.cell_centre(cell), of_cell)
    }

    /// A face with two sides has the mean of their fields, and the sum of their powers.
    pub(crate) fn of_faces<const D: usize>(own: OwnField<'_, D>, faces: &[usize]) -> Result<Self, FormError> {
        let domain = own.media().domain();
        let of_face = |face: usize| {
            let (first, second) = domain.mesh().face_sides(face);
            let share = if second.is_some() { 0.5 } else { 1.0 };
            let on_side = |Side { cell, local_face }| Self::on(own, cell, Some(local_face), share);
            let integrals: Self = std::iter::once(first).chain(second).map(on_side).sum::<Result<_, _>>()?;
            let power = domain.wall_sides(face).try_fold(0.0, |sum, side| Ok(sum + powers::of_wall(own, side)?))?;
            Ok(Self { power, ..integrals })
        };
        Self::add_up(own, faces, |face| domain.mesh().face_centre(face), of_face)
    }

    /// Adds those of a harmonic with this mean square round the axis, and no mean.
    pub(crate) fn add_harmonic(&mut self, other: Self, mean_square: f64) {
        self.square += mean_square * other.square;
        self.power += mean_square * other.power;
    }

    fn add_up<const D: usize>(
        own: OwnField<'_, D>,
        members: &[usize],
        centre: impl Fn(usize) -> [f64; D],
        of_member: impl Fn(usize) -> Result<Self, FormError> + Sync,
    ) -> Result<Self, FormError> {
        let parts = try_map(members.len(), |index| of_member(members[index]))?;
        let is_physical = |&member: &usize| !own.media().domain().layer_contains(centre(member));
        let has_physical_part = members.iter().any(is_physical);
        let counted = |(member, part): (&usize, Self)| match has_physical_part && !is_physical(member) {
            true => Self { power: part.power, ..Self::default() },
            false => part,
        };
        Ok(members.iter().zip(parts).map(counted).sum())
    }

    /// A `share` of the integrals over a cell or one of its faces, without the power.
    fn on<const D: usize>(
        own: OwnField<'_, D>,
        cell: usize,
        local_face: Option<usize>,
        share: f64,
    ) -> Result<Self, FormError> {
        let rule = own.media().data_rule(cell, local_face);
        let sampled = own.media().sample(cell, rule)?;
        let at_point = |(value, weight): (Complex64, &f64)| {
            let measure = share * weight;
            Self { measure, value: measure * value, square: measure * value.norm_sqr(), power: 0.0 }
        };
        Ok(total_values(own, cell, rule, &sampled).into_iter().zip(&sampled.mapped.weights).map(at_point).sum())
    }
}

impl Sum for GroupIntegrals {
    fn sum<Parts: Iterator<Item = Self>>(parts: Parts) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            measure: sum.measure + part.measure,
            value: sum.value + part.value,
            square: sum.square + part.square,
            power: sum.power + part.power,
        })
    }
}
