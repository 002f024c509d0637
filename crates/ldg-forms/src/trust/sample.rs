//! A few of many cells or faces.

#[derive(Clone, Copy)]
pub(crate) struct Pick {
    pub index: usize,
    /// The length of its run.
    pub stands_for: f64,
}

/// All of `0..count` if they are no more than `least`, and otherwise one from each of that many or more equal runs.
pub(crate) fn sample(count: usize, least: usize) -> impl Iterator<Item = Pick> {
    const LONGEST_RUN: usize = 32;
    let runs = count.min(least.max(count / LONGEST_RUN));
    // Multiples of this fall in step with no pattern of a regular mesh.
    let golden_ratio = (5f64.sqrt() - 1.0) / 2.0;
    (0..runs).map(move |run| {
        let start = run * count / runs;
        let length = (run + 1) * count / runs - start;
        Pick {
            index: start + ((run as f64 * golden_ratio).fract() * length as f64) as usize,
            stands_for: length as f64,
        }
    })
}
