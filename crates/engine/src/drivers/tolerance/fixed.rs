//! One setting for a band of frequencies. A sweep interpolates it and its companion, and each frequency is judged here.

use super::round::{self, Round, SolvedSystem};
use super::search::Search;
use super::setting::Setting;
use super::verdict;
use crate::error::Error;
use crate::single::{Planner, System};
use crate::solution::Solution;
use crate::statistics::Statistics;

/// The highest frequency is solved to this share of the tolerance, since a lower one may be nearer to a resonance.
const SHARE_AT_TOP: f64 = 0.2;

pub(crate) struct FixedSetting<const D: usize> {
    search: Search<D>,
    setting: Setting<D>,
}

impl<const D: usize> FixedSetting<D> {
    /// Where the `search` of the highest frequency leads. None if that misses the tolerance.
    pub fn new(mut search: Search<D>, first: System<D>, spent: &mut Statistics) -> Option<Self> {
        search.share = SHARE_AT_TOP;
        let best = search.best_round(first);
        *spent = spent.after(search.spent);
        search.share = 1.0;
        let (round, _) = best.ok().filter(|(round, _)| search.excess(round) <= 1.0)?;
        Some(Self { search, setting: round.setting })
    }

    pub fn tolerance(&self) -> f64 {
        self.search.ladder.tolerance
    }

    /// Those of the setting and of its companion, for this many `solutions`.
    pub fn planners(&self, solutions: usize) -> Result<[Planner<D>; 2], Error> {
        let planner = |setting: &Setting<D>| self.search.ladder.planner(setting, solutions);
        Ok([planner(&self.setting)?, planner(&self.setting.companion())?])
    }

    /// The `solutions` of a `system` with their estimates, from those of the companion. None if they miss the tolerance.
    pub fn judge(
        &self,
        system: &System<D>,
        solutions: Vec<Solution<D>>,
        lower: &[Solution<D>],
    ) -> Result<Option<Vec<Solution<D>>>, Error> {
        let Search { ladder, region, .. } = &self.search;
        let spent = *solutions[0].statistics();
        let solved =
            SolvedSystem { plan: system.plan.clone(), phase_across: system.resolution.phase_across, solutions };
        let mut round = Round::new(self.setting.clone(), solved, region, &ladder.controls, &ladder.facets)?;
        round.compare(&round::snapshots(lower, &ladder.controls)?, region);
        let cause = verdict::cause(&round, false, None);
        Ok((self.search.excess(&round) <= 1.0).then(|| verdict::finish(round, cause, ladder.tolerance, spent)))
    }
}
