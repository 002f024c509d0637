//! All that is known of the error of one solution.

use super::face::Reflection;
use super::field::FieldError;
use super::layer_reflection::from_layer;
use super::wall_reflection::from_walls;
use crate::own_field::OwnField;
use crate::physics::Harmonic;

/// A scattered field this far below its incident wave is rounding.
const NO_SCATTERING: f64 = 1e-9;

/// Rough errors, relative to the field that was solved for. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Assessment<const D: usize> {
    /// What the cells cannot represent.
    pub local: f64,
    /// What spreads from those errors.
    pub pollution: f64,
    /// The part of that which comes from the cells of the layer.
    pub layer_pollution: f64,
    /// Whether the layer is far thinner than the wavelength.
    pub is_layer_short: bool,
    /// Absolute: the root mean square of the field.
    pub amplitude: f64,
    /// The centre of the cell outside the layer that pollutes most.
    pub worst_place: [f64; D],
    /// Absolute: the strength f of a point source that radiates as much as those errors do.
    pub scatter: f64,
    /// What an absorbing boundary sends back.
    pub wall_reflection: Option<Reflection<D>>,
    /// What comes back from the far side of the layer.
    pub layer_reflection: Option<Reflection<D>>,
}

impl<const D: usize> Assessment<D> {
    /// `phase` is that for which a wave stays in the domain.
    pub(crate) fn of(own: OwnField<'_, D>, phase: f64) -> Self {
        let field = FieldError::of(own);
        let worst_place = own.media().mesh().cell_centre(field.worst_cell);
        let is_signal = field.unit > NO_SCATTERING * own.load.incident.envelope(worst_place);
        let is_open_problem = is_signal && !own.media().domain().problem.has_exact();
        let from_layer_cells = if is_signal { field.layer_pollution() } else { 0.0 };
        Self {
            local: if is_signal { field.local() } else { 0.0 },
            pollution: if is_signal { field.pollution(phase) + from_layer_cells } else { 0.0 },
            layer_pollution: from_layer_cells,
            is_layer_short: own.media().layer_strength.is_short(),
            amplitude: field.unit * field.mean_square().sqrt(),
            worst_place,
            scatter: field.scatter(),
            wall_reflection: is_open_problem.then(|| from_walls(own, &field)).flatten(),
            layer_reflection: is_open_problem.then(|| from_layer(own, &field)).flatten(),
        }
    }

    /// That of a sum of harmonics, from theirs. There must be at least one.
    pub fn of_sum(parts: &[(Harmonic, Self)]) -> Self {
        let [(_, first), _, ..] = *parts else { return parts[0].1 };
        let size = |(harmonic, part): &(Harmonic, Self)| part.amplitude * harmonic.mean_square().sqrt();
        let amplitude = parts.iter().map(size).fold(f64::MIN_POSITIVE, f64::hypot);
        let weighted = |of: &dyn Fn(&Self) -> f64| -> Vec<f64> {
            parts.iter().map(|part| of(&part.1) * size(part) / amplitude).collect()
        };
        let mean = |of: &dyn Fn(&Self) -> f64| weighted(of).into_iter().fold(0.0, f64::hypot);
        let worst = |of: &dyn Fn(&Self) -> f64| {
            weighted(of)
                .into_iter()
                .zip(parts)
                .max_by(|(a, _), (b, _)| a.total_cmp(b))
                .map_or(first, |(_, part)| part.1)
        };
        let reflection = |of: fn(&Self) -> Option<Reflection<D>>| {
            let share = |part: &Self| of(part).map_or(0.0, |it| it.share);
            Some(Reflection { share: mean(&share), ..of(&worst(&share))? })
        };
        Self {
            local: mean(&|part| part.local),
            pollution: mean(&|part| part.pollution),
            layer_pollution: mean(&|part| part.layer_pollution),
            is_layer_short: first.is_layer_short,
            amplitude,
            worst_place: worst(&|part| part.pollution).worst_place,
            scatter: parts.iter().map(|(harmonic, part)| part.scatter * harmonic.mean_square()).fold(0.0, f64::hypot),
            wall_reflection: reflection(|part| part.wall_reflection),
            layer_reflection: reflection(|part| part.layer_reflection),
        }
    }

    /// What both kinds of open boundary send back.
    pub fn reflection(&self) -> f64 {
        let [wall, layer] = [self.wall_reflection, self.layer_reflection].map(|it| it.map_or(0.0, |it| it.share));
        wall.hypot(layer)
    }
}
