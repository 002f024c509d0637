//! How wide the next band is. One that fails is halved, and so are those that follow, until they turn out easy.

/// Fewer frequencies are solved in full.
const FEWEST: usize = 8;
const MOST: usize = 2048;
/// The highest frequency of a band over its lowest. The factor of the centre must resemble every matrix.
const WIDEST_RATIO: f64 = 128.0;
/// The same where each band gets a mesh and degrees of its own.
const RATIO_OF_A_SETTING: f64 = 4.0;

#[derive(Debug)]
pub(crate) struct Schedule {
    width: usize,
    ratio: f64,
    /// How many frequencies are to be solved in full before the next attempt, and after the next failure.
    pause: usize,
    next_pause: usize,
}

impl Schedule {
    pub fn new(chooses_settings: bool) -> Self {
        let ratio = if chooses_settings { RATIO_OF_A_SETTING } else { WIDEST_RATIO };
        Self { width: MOST, ratio, pause: 0, next_pause: FEWEST }
    }

    /// How many of these rising frequencies are to be tried as a band. None if the first is to be solved in full. A band
    /// goes only as far as they `suit` the first.
    pub fn band(&mut self, omegas: &[f64], suit: impl FnMut(&f64) -> bool) -> Option<usize> {
        if self.pause > 0 || omegas.len() < FEWEST {
            self.pause = self.pause.saturating_sub(1);
            return None;
        }
        let even = omegas.len().div_ceil(omegas.len().div_ceil(self.width)).max(FEWEST);
        let near = omegas[..even].partition_point(|omega| omega / omegas[0] <= self.ratio);
        Some(omegas[..near].partition_point(suit)).filter(|&count| count >= FEWEST)
    }

    pub fn succeeded(&mut self, was_easy: bool) {
        self.width = MOST.min(if was_easy { 2 * self.width } else { self.width });
        self.next_pause = FEWEST;
    }

    /// For a band of this `count`.
    pub fn failed(&mut self, count: usize) {
        self.width = count.div_ceil(2).max(2 * FEWEST);
        if count <= 2 * FEWEST {
            self.pause = self.next_pause;
            self.next_pause = self.next_pause.saturating_mul(3);
        }
    }
}
