//! Compares results with those of an independent program.

use anyhow::{Context, Result};
use serde_json::{Map, Value};

use super::Options;

/// A row of `results.json`.
pub type Row = Map<String, Value>;

const TOLERANCE: f64 = 1e-5;

pub struct Reference {
    /// A JSON list of rows, each with an `experiment`.
    pub json: &'static str,
    /// The keys that identify a row. The others are measured: numbers, or lists of numbers.
    pub keys: &'static [&'static str],
}

#[derive(Default)]
pub struct Comparison {
    compared: usize,
    agreeing: usize,
    worst: f64,
    pub misses: Vec<String>,
}

impl Comparison {
    pub fn summary(&self) -> String {
        let Self { compared, agreeing, worst, .. } = self;
        if *compared == 0 {
            return "The reference has no row for these runs.".into();
        }
        format!(
            "{agreeing} of {compared} reference rows agree to {TOLERANCE:e}; the largest relative difference is {worst:.1e}."
        )
    }
}

impl Reference {
    /// Every reference row of a selected experiment must be among `rows`, unless the run is quick.
    pub fn compare(&self, rows: &[&Row], options: &Options) -> Result<Comparison> {
        let reference: Vec<Row> = serde_json::from_str(self.json).context("cannot read the reference")?;
        let mut comparison = Comparison::default();
        for expected in
            reference.iter().filter(|row| row["experiment"].as_str().is_some_and(|name| options.selects(name)))
        {
            let found = rows.iter().find(|row| self.keys.iter().all(|&key| row.get(key) == expected.get(key)));
            if found.is_none() && options.quick {
                continue;
            }
            let (identity, measured): (Vec<_>, Vec<_>) =
                expected.iter().partition(|(key, _)| self.keys.contains(&key.as_str()));
            let name = identity.iter().map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ");
            comparison.compared += 1;
            let Some(found) = found else {
                comparison.misses.push(format!("{name}: the row is missing"));
                continue;
            };
            let earlier_misses = comparison.misses.len();
            for (key, expected) in measured {
                let value = found.get(key).unwrap_or(&Value::Null);
                let difference = relative_difference(value, expected);
                comparison.worst = comparison.worst.max(difference);
                if difference >= TOLERANCE {
                    comparison.misses.push(format!("{name}: {key} is {value}, expected {expected}"));
                }
            }
            comparison.agreeing += usize::from(comparison.misses.len() == earlier_misses);
        }
        Ok(comparison)
    }
}

/// Infinite, and never NaN, if the value is missing or of another shape. JSON holds NaN as null.
fn relative_difference(value: &Value, expected: &Value) -> f64 {
    let numbers = |value: &Value| -> Option<Vec<f64>> {
        value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(Value::as_f64).collect()
    };
    match (numbers(value), numbers(expected)) {
        (Some(value), Some(expected)) if value.len() == expected.len() => {
            let distance = value.iter().zip(&expected).fold(0.0, |norm, (a, b)| f64::hypot(norm, a - b));
            distance / expected.into_iter().fold(f64::MIN_POSITIVE, f64::hypot)
        }
        _ => f64::INFINITY,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn misses(row: Value, only: &[&str], quick: bool) -> Vec<String> {
        let json = r#"[{"experiment": "a", "k": 1, "error": 2.0, "ratio": [1.0, 0.0]}]"#;
        let options = Options { out: None, only: only.iter().map(|name| name.to_string()).collect(), quick };
        Reference { json, keys: &["experiment", "k"] }.compare(&[row.as_object().unwrap()], &options).unwrap().misses
    }

    #[test]
    fn values_beyond_the_tolerance_are_misses() {
        let row = |error: f64, im: f64| json!({"experiment": "a", "k": 1, "error": error, "ratio": [1.0, im]});
        assert!(misses(row(2.00001, 5e-6), &[], false).is_empty());
        assert_eq!(
            misses(row(2.00003, 0.0), &[], true),
            [r#"experiment = "a", k = 1: error is 2.00003, expected 2.0"#]
        );
        assert_eq!(misses(row(f64::NAN, 2e-5), &[], false).len(), 2);
        assert_eq!(misses(json!({"experiment": "a", "k": 1, "ratio": 1.0}), &[], false).len(), 2);
    }

    #[test]
    fn a_row_may_be_missing_only_if_it_was_not_asked_for() {
        let other = || json!({"experiment": "a", "k": 2});
        assert_eq!(misses(other(), &["a"], false).len(), 1);
        assert!(misses(other(), &["b"], false).is_empty());
        assert!(misses(other(), &[], true).is_empty());
    }
}
