//! A band of a sweep whose mesh and degrees are chosen to meet a tolerance.

use super::interpolator::{Interpolated, Interpolator};
use crate::drivers::tolerance::FixedSetting;
use crate::error::Error;
use crate::single::SourceSets;
use crate::statistics::Statistics;

/// The error of the interpolation is at most this share of that tolerance, so that it stays out of the estimates.
const SHARE: f64 = 0.02;

/// What tells the error of a setting at each frequency.
pub(crate) struct Companion<const D: usize> {
    setting: FixedSetting<D>,
    interpolator: Interpolator<D>,
}

impl<const D: usize> Companion<D> {
    /// With the interpolator of the setting itself.
    pub fn new(
        setting: FixedSetting<D>,
        source_sets: SourceSets,
        omegas: &[f64],
        tolerance: f64,
        spent: &mut Statistics,
    ) -> Option<(Interpolator<D>, Self)> {
        let tolerance = tolerance.min(SHARE * setting.tolerance());
        let [own, mut lower] = setting.planners(source_sets.len()).ok()?;
        let own = Interpolator::new(own, source_sets.clone(), omegas, tolerance, spent)?;
        lower.memory_limit = lower.memory_limit.saturating_sub(own.memory());
        let interpolator = Interpolator::new(lower, source_sets, omegas, SHARE * setting.tolerance(), spent)?;
        Some((own, Self { setting, interpolator }))
    }

    /// Gives the solutions at a place of the band their estimates. None if they miss the tolerance.
    pub fn judge(
        &mut self,
        place: usize,
        (mut system, own): Interpolated<D>,
    ) -> Result<Option<Interpolated<D>>, Error> {
        let Some((_, lower)) = self.interpolator.at(place)? else { return Ok(None) };
        system.plan.hold(self.interpolator.memory());
        Ok(self.setting.judge(&system, own, &lower)?.map(|solutions| (system, solutions)))
    }
}
