//! Axes: their ranges, ticks and tick labels.

use crate::PlotError;

/// Larger magnitudes count as infinite, so that a difference of two values cannot overflow.
const LARGEST: f64 = 1e300;
/// A shorter range counts as a single value, so that steps within it cannot underflow.
const SHORTEST: f64 = 1e-290;

/// Whether a coordinate can be drawn.
pub(crate) fn drawable(value: f64) -> bool {
    value.abs() < LARGEST
}

/// The least and the greatest of the drawable values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let values = values.into_iter().filter(|&value| drawable(value));
    values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// An axis of a [`LinePlot`](crate::LinePlot).
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub(crate) label: String,
    log: bool,
    range: Option<[f64; 2]>,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None }
    }

    /// A logarithmic axis. Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// Fixes the range, which otherwise fits the data. Curves are cut off at its ends.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { range: Some([min, max]), ..self }
    }

    pub(crate) fn is_log(&self) -> bool {
        self.log
    }

    /// The coordinate that is linear on the page.
    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }

    /// The scale that shows these coordinates with a little room at both ends, unless the range is fixed.
    pub(crate) fn fit(&self, coordinates: impl IntoIterator<Item = f64>) -> Result<Scale, PlotError> {
        let Scale { min, max, .. } = match self.range {
            Some([min, max]) => {
                Scale::exact([min, max].map(|end| self.coordinate(end))).map_err(|_| PlotError::Range { min, max })?
            }
            None if self.log => Scale::around(extent(coordinates), |_| 0.5).padded(),
            None => Scale::covering(extent(coordinates)).padded(),
        };
        Ok(Scale { min, max, log: self.log })
    }
}

/// A range of coordinates: of values, or of their logarithms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub min: f64,
    pub max: f64,
    log: bool,
}

pub(crate) struct Tick {
    /// The fraction of the way along the axis.
    pub at: f64,
    /// Empty for a minor tick.
    pub label: String,
}

impl Scale {
    /// A linear scale with the ends that a caller asked for.
    pub fn exact([min, max]: [f64; 2]) -> Result<Self, PlotError> {
        let valid = drawable(min) && drawable(max) && max - min > SHORTEST;
        valid.then_some(Self { min, max, log: false }).ok_or(PlotError::Range { min, max })
    }

    /// A linear scale over the extent of some data, which may be a single value or nothing.
    pub fn covering(extent: Option<[f64; 2]>) -> Self {
        Self::around(extent, |size| if size > SHORTEST { 0.1 * size } else { 1.0 })
    }

    fn around(extent: Option<[f64; 2]>, radius_of_single_value: impl Fn(f64) -> f64) -> Self {
        let [min, max] = extent.unwrap_or([0.0, 1.0]);
        let size = min.abs().max(max.abs());
        let radius = if max - min > SHORTEST.max(1e-9 * size) { 0.0 } else { radius_of_single_value(size) };
        Self { min: min - radius, max: max + radius, log: false }
    }

    fn padded(self) -> Self {
        let margin = 0.04 * self.span();
        Self { min: self.min - margin, max: self.max + margin, ..self }
    }

    pub fn span(&self) -> f64 {
        self.max - self.min
    }

    pub fn fraction(&self, coordinate: f64) -> f64 {
        (coordinate - self.min) / self.span()
    }

    /// Ticks at round values, with room for about `most` labels.
    pub fn ticks(&self, most: f64) -> Vec<Tick> {
        let values = match self.log {
            false => linear_ticks(self.min, self.max, most),
            true if self.span() > 0.9 => log_ticks(self.min, self.max, most),
            true => {
                let [min, max] = [self.min, self.max].map(|end| 10f64.powf(end).clamp(f64::MIN_POSITIVE, f64::MAX));
                // Even steps crowd together at the upper end.
                let crowding = (max / min).ln() / (1.0 - min / max);
                let ticks = linear_ticks(min, max, 1.3 * most / crowding);
                ticks.into_iter().map(|(value, label)| (value.log10(), label)).collect()
            }
        };
        let ticks = values.into_iter().map(|(coordinate, label)| Tick { at: self.fraction(coordinate), label });
        ticks.filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.at)).collect()
    }
}

/// 1, 2 or 5 times a power of ten.
pub(crate) struct RoundStep {
    pub size: f64,
    exponent: i32,
}

/// The least round step that is at least `least`.
pub(crate) fn round_step(least: f64) -> RoundStep {
    let step = |digit: f64, exponent: i32| RoundStep { size: digit * 10f64.powi(exponent), exponent };
    let exponent = least.log10().floor() as i32;
    let steps = [1.0, 2.0, 5.0].map(|digit| step(digit, exponent));
    steps.into_iter().find(|step| step.size >= least * (1.0 - 1e-9)).unwrap_or(step(1.0, exponent + 1))
}

fn linear_ticks(min: f64, max: f64, most: f64) -> Vec<(f64, String)> {
    let size = min.abs().max(max.abs());
    let least = ((max - min) / most).max(1e-13 * size);
    if !least.is_normal() {
        return Vec::new();
    }
    let RoundStep { size: step, exponent: last_digit } = round_step(least);
    let multiples = (min / step - 1e-9).ceil() as i64..=(max / step + 1e-9).floor() as i64;
    let first_digit = size.log10().floor() as i32;
    let label = |value: f64| match first_digit {
        -3..=5 => decimal(value, -last_digit),
        _ if value == 0.0 => "0".into(),
        _ => format!("{}×{}", decimal(value / 10f64.powi(first_digit), first_digit - last_digit), power(first_digit)),
    };
    multiples.map(|i| i as f64 * step).map(|value| (value, label(value))).collect()
}

fn log_ticks(min: f64, max: f64, most: f64) -> Vec<(f64, String)> {
    let decades = max - min;
    let stride = round_step((decades / most).max(1.0)).size as i32;
    let plain = min > -3.5 && max < 4.5;
    let label_between = decades < 3.0 && 2.5 * decades <= most;
    let mut ticks = Vec::new();
    for exponent in min.floor() as i32..=max.ceil() as i32 {
        for digit in 1..=if decades < 7.0 { 9 } else { 1 } {
            let labelled = if digit == 1 { exponent % stride == 0 } else { label_between && matches!(digit, 2 | 5) };
            let label = match digit {
                _ if !labelled => String::new(),
                _ if plain => decimal(f64::from(digit) * 10f64.powi(exponent), -exponent),
                1 => power(exponent),
                _ => format!("{digit}×{}", power(exponent)),
            };
            if labelled || decades < 40.0 {
                ticks.push((f64::from(exponent) + f64::from(digit).log10(), label));
            }
        }
    }
    ticks
}

/// A number with a typographic minus sign.
pub(crate) fn decimal(value: f64, decimals: i32) -> String {
    format!("{value:.*}", decimals.max(0) as usize).replace('-', "−")
}

fn power(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        let ticks = axis.fit([]).unwrap().ticks(7.0);
        ticks.into_iter().map(|tick| tick.label).filter(|label| !label.is_empty()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn linear_labels_are_round_and_distinct() {
        let linear = |min, max| labels(Axis::linear("").range(min, max));
        assert_eq!(linear(-0.5, 0.5), "−0.4 −0.2 0.0 0.2 0.4");
        assert_eq!(linear(0.0, 200.0), "0 50 100 150 200");
        assert_eq!(linear(1000.0, 1000.03), "1000.000 1000.005 1000.010 1000.015 1000.020 1000.025 1000.030");
        assert_eq!(linear(0.0, 2e-7), "0 0.5×10⁻⁷ 1.0×10⁻⁷ 1.5×10⁻⁷ 2.0×10⁻⁷");
    }

    #[test]
    fn log_labels_suit_the_number_of_decades() {
        let log = |min, max| labels(Axis::log("").range(min, max));
        assert_eq!(log(20.0, 60.0), "20 30 40 50 60");
        assert_eq!(log(4.0, 400.0), "5 10 20 50 100 200");
        assert_eq!(log(1e-3, 2.0), "0.001 0.01 0.1 1");
        assert_eq!(log(1e-6, 2e-5), "10⁻⁶ 2×10⁻⁶ 5×10⁻⁶ 10⁻⁵ 2×10⁻⁵");
        assert_eq!(log(1e-12, 1.0), "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰");
    }
}
