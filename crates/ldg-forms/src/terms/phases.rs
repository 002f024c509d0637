//! The phase of each periodic entry at one frequency: the one that is given, that of the plane wave, or 0.

use super::Media;
use crate::algebra::{I, dot, norm};
use crate::error::{Entry, FormError, Place, Quantity, ShortNumber, Subject};
use crate::physics::{Incident, Period, SHIFT_ROUNDING, Samples};
use num_complex::Complex64;
use std::array::from_fn;
use std::ops::Range;

/// Phases that differ by less are the same: one may have been typed with six digits.
const SAME: f64 = 2e-5;
/// Beyond this imaginary part, the field on one side of the cell is the rounding of that on the other.
const STEEPEST: f64 = 30.0;

/// For each of the domain's periods, its own phase, if it has one.
pub(crate) struct Phases(Vec<Option<Complex64>>);

impl Phases {
    pub fn new<const D: usize>(media: &Media<D>) -> Result<Self, FormError> {
        let given = |period| given_phase(media, period);
        Ok(Self(media.domain().periods.list.iter().map(given).collect::<Result<_, _>>()?))
    }

    /// The phase of each period, in a solution with this incident field. See [`check`](Self::check).
    pub fn with<const D: usize>(&self, media: &Media<D>, incident: &Incident<D>) -> Vec<Complex64> {
        let of_period = |(period, given): (&Period<D>, &Option<Complex64>)| {
            wave_phases(incident, period).next().or(*given).unwrap_or_default()
        };
        media.domain().periods.list.iter().zip(&self.0).map(of_period).collect()
    }

    /// Refuses sources that cannot be solved together, and phases that no field can have.
    pub fn check<const D: usize>(&self, media: &Media<D>, sources: Range<usize>) -> Result<(), FormError> {
        let periods = &media.domain().periods.list;
        if periods.is_empty() {
            return Ok(());
        }
        let mut waves = Vec::new();
        for index in sources.clone() {
            waves.push((Entry::Source(index), media.incident(index..index + 1)?));
        }
        for (period, &given) in periods.iter().zip(&self.0) {
            check_waves(period, given, &waves)?;
        }
        let phases = self.with(media, &media.incident(sources)?);
        check_lattice(periods, &phases)?;
        periods.iter().zip(phases).try_for_each(|(period, phase)| check_exact(media, period, phase))
    }
}

/// exp(−i·phase).
pub(crate) fn phase_factor(phase: Complex64) -> Complex64 {
    (-I * phase).exp()
}

/// Whole turns do not count.
fn are_same(one: Complex64, other: Complex64) -> bool {
    (phase_factor(one - other) - 1.0).norm() <= SAME * one.norm().max(1.0)
}

/// κ d·a for each wave.
fn wave_phases<const D: usize>(incident: &Incident<D>, period: &Period<D>) -> impl Iterator<Item = Complex64> {
    incident.waves.iter().map(|wave| incident.medium.kappa * dot(wave.direction, period.shift))
}

/// A function gets the wave number of open space, or where there is no such one, that of the periodic faces.
fn given_phase<const D: usize>(media: &Media<D>, period: &Period<D>) -> Result<Option<Complex64>, FormError> {
    let Some(value) = &period.phase else { return Ok(None) };
    let mesh = media.mesh();
    let open_space = media.common_medium((0..media.cells.len()).filter(|&cell| media.domain().is_open(cell))).ok();
    let subject = Subject::new(period.entry, Quantity::Value, "the phase");
    let mut first = None;
    for face in period.pairs.iter().map(|pair| pair.faces[0]) {
        let at = mesh.face_centre(face);
        let medium = open_space.unwrap_or(media.cells[mesh.face_sides(face).0.cell].medium);
        let samples = Samples { points: &[at], normals: &[], omega: media.omega, kappa: &[medium.kappa] };
        let phase = value.evaluate(&samples)[0];
        subject.finite(phase, &[])?;
        if phase.im.abs() > STEEPEST {
            return Err(subject.refusal(phase, &[], "a number whose imaginary part is between -30 and 30"));
        }
        if !are_same(*first.get_or_insert(phase), phase) {
            let requirement =
                "the same all along the faces; where their material varies, write it with ω and not with k";
            return Err(subject.refusal(phase, &at, requirement));
        }
    }
    Ok(first)
}

fn check_waves<const D: usize>(
    period: &Period<D>,
    given: Option<Complex64>,
    waves: &[(Entry, Incident<D>)],
) -> Result<(), FormError> {
    let entry = period.entry;
    let mut first = None;
    for &(source, ref incident) in waves {
        for phase in wave_phases(incident, period) {
            let shown = ShortNumber(phase);
            if let Some(given) = given.filter(|&given| !are_same(phase, given)) {
                let reason = format!(
                    "its phase is {}, but the plane wave of {source} has {shown} over this period; leave the phase out",
                    ShortNumber(given)
                );
                return Err(FormError::conflict(entry, reason));
            }
            if phase.im.abs() > STEEPEST {
                let reason = format!("its plane wave dies out within the period of {entry}; lower the medium's loss");
                return Err(FormError::conflict(source, reason));
            }
            let (earlier, expected) = *first.get_or_insert((source, phase));
            if !are_same(expected, phase) {
                let remedy = match earlier == source {
                    true => "a mirror must lie along the period",
                    false => "solve them as separate sources",
                };
                let reason = format!(
                    "over the period of {entry} it has a plane wave with the phase {shown}, and {earlier} one with {}, \
                     but a solution has only one; {remedy}",
                    ShortNumber(expected)
                );
                return Err(FormError::conflict(source, reason));
            }
        }
    }
    Ok(())
}

/// A shift that equals an earlier one, or a sum or difference of two, has its phase decided by theirs.
fn check_lattice<const D: usize>(periods: &[Period<D>], phases: &[Complex64]) -> Result<(), FormError> {
    for (index, period) in periods.iter().enumerate() {
        let signed = |other: usize| [(other, 1.0), (other, -1.0)];
        let steps: Vec<(usize, f64)> = (0..index).flat_map(signed).collect();
        let singles = steps.iter().map(|&step| vec![step]);
        let doubles = steps.iter().flat_map(|&one| steps.iter().map(move |&other| vec![one, other]));
        for path in singles.chain(doubles) {
            let along = |axis: usize| path.iter().map(|&(other, sign)| sign * periods[other].shift[axis]).sum::<f64>();
            let miss: [f64; D] = from_fn(|axis| along(axis) - period.shift[axis]);
            let expected: Complex64 = path.iter().map(|&(other, sign)| sign * phases[other]).sum();
            if norm(miss) < SHIFT_ROUNDING * norm(period.shift) && !are_same(expected, phases[index]) {
                let others: Vec<String> = path.iter().map(|&(other, _)| periods[other].entry.to_string()).collect();
                let reason = format!(
                    "its phase is {}, but its period follows from that of {}, and so does its phase; give it the \
                     phase {}",
                    ShortNumber(phases[index]),
                    others.join(" and "),
                    ShortNumber(expected)
                );
                return Err(FormError::conflict(period.entry, reason));
            }
        }
    }
    Ok(())
}

/// Periodic faces take no data from an exact solution, so it must repeat by itself.
fn check_exact<const D: usize>(media: &Media<D>, period: &Period<D>, phase: Complex64) -> Result<(), FormError> {
    if !media.domain().problem.has_exact() {
        return Ok(());
    }
    let mesh = media.mesh();
    let factor = phase_factor(phase);
    let jet =
        |cell: usize, x: [f64; D]| Ok::<_, FormError>(media.exact_jets(&[x], &media.coefficients(cell, &[x])?)?[0]);
    let mut size = 0f64;
    let mut worst_miss = 0.0;
    let mut worst_place = [0.0; D];
    for pair in &period.pairs {
        let [first, second] = pair.faces.map(|face| mesh.face_sides(face).0.cell);
        let at = mesh.face_centre(pair.faces[0]);
        let here = jet(first, at)?;
        let there = jet(second, from_fn(|axis| at[axis] + period.shift[axis]))?;
        let mut miss = (there.value - factor * here.value).norm();
        // The gradient jumps where the material does.
        if media.cells[first].medium.matches(&media.cells[second].medium) {
            let slopes = (0..D).map(|axis| (there.gradient[axis] - factor * here.gradient[axis]).norm());
            miss += mesh.cell_diameter(second) * slopes.sum::<f64>();
        }
        // On the faces themselves, a solution may vanish.
        size = size.max(jet(second, mesh.cell_centre(second))?.value.norm());
        if miss > worst_miss {
            worst_miss = miss;
            worst_place = at;
        }
    }
    if worst_miss <= 10.0 * SAME * size {
        return Ok(());
    }
    let reason = format!(
        "the exact solution does not repeat with the phase {}, as{}; give the phase for which u(x + a) = \
         exp(−i·phase)·u(x)",
        ShortNumber(phase),
        Place(&worst_place)
    );
    Err(FormError::conflict(period.entry, reason))
}
