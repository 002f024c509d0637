//! Claims, judged from computed numbers.

use helmdg_plot::Verdict;

/// A statement, the test that stands for it, and the outcome of that test in each case.
pub struct Claim {
    pub statement: String,
    test: String,
    /// What was measured, and whether it passes; `None` where the test does not apply.
    cases: Vec<(String, Option<bool>)>,
    pub(super) timed: bool,
}

impl Claim {
    pub fn new(statement: impl Into<String>, test: impl Into<String>) -> Self {
        Self { statement: statement.into(), test: test.into(), cases: Vec::new(), timed: false }
    }

    /// Marks a claim about times, whose verdict stays out of the snapshots.
    pub fn timed(self) -> Self {
        Self { timed: true, ..self }
    }

    pub fn case(&mut self, measured: impl Into<String>, passes: impl Into<Option<bool>>) {
        self.cases.push((measured.into(), passes.into()));
    }

    fn cases_with(&self, outcome: Option<bool>) -> Vec<&str> {
        self.cases.iter().filter(|case| case.1 == outcome).map(|case| case.0.as_str()).collect()
    }

    pub fn verdict(&self) -> Verdict {
        match [true, false].map(|passes| self.cases_with(Some(passes)).len()) {
            [0, 0] => Verdict::Untested,
            [_, 0] => Verdict::Holds,
            [0, _] => Verdict::Fails,
            _ => Verdict::Partly,
        }
    }

    pub fn evidence(&self) -> String {
        let mut text = format!("Test: {}.", self.test);
        for (outcome, heading) in [(Some(true), "Passes"), (Some(false), "Fails"), (None, "Not judged")] {
            let cases = self.cases_with(outcome);
            if !cases.is_empty() {
                text += &format!(" {heading} for {}.", cases.join("; "));
            }
        }
        text
    }
}

/// The least and the greatest value. Both are NaN if there is none, or if one is NaN, so that tests of them fail.
pub fn bounds(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    match (values.first(), values.last()) {
        (Some(&least), Some(&greatest)) if !least.is_nan() && !greatest.is_nan() => [least, greatest],
        _ => [f64::NAN; 2],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verdict_follows_the_cases() {
        let mut claim = Claim::new("Primes are odd.", "n mod 2 = 1");
        claim.case("9", None);
        assert_eq!(claim.verdict(), Verdict::Untested);
        claim.case("2", false);
        assert_eq!(claim.verdict(), Verdict::Fails);
        claim.case("3", true);
        assert_eq!(claim.verdict(), Verdict::Partly);
        assert_eq!(claim.evidence(), "Test: n mod 2 = 1. Passes for 3. Fails for 2. Not judged for 9.");
        claim.cases.remove(1);
        assert_eq!(claim.verdict(), Verdict::Holds);
    }
}
