//! What came of one search.

use std::fmt;

/// Errors are the true ones. All but that of the field are relative to the largest of their kind.
#[derive(Default)]
pub struct Outcome {
    pub is_met: bool,
    pub degree: usize,
    pub cells: usize,
    pub unknowns: usize,
    pub error: f64,
    pub estimate: f64,
    pub probe_error: Option<f64>,
    pub far_field_error: Option<f64>,
    /// Of the processor.
    pub seconds: f64,
    /// Those over the seconds of one solve at the final setting.
    pub cost: f64,
    /// The rough error of one solve over its true error, two degrees below the final setting.
    pub rough_over_error: Option<f64>,
    /// Why the search fell short or failed.
    pub complaint: Option<String>,
}

impl Outcome {
    pub const HEADING: &str = "    problem                          k tolerance degree  cells unknowns    error estimate  \
                               ratio  probes     far seconds  cost rough";

    pub fn failed(error: anyhow::Error) -> Self {
        Self { error: f64::INFINITY, cost: f64::INFINITY, complaint: Some(format!("{error:#}")), ..Self::default() }
    }

    pub fn estimate_over_error(&self) -> f64 {
        self.estimate / self.error
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { degree, cells, unknowns, error, estimate, seconds, cost, .. } = self;
        let ratio = self.estimate_over_error();
        let [probes, far] = [self.probe_error, self.far_field_error]
            .map(|error| error.map_or("-".into(), |error| format!("{error:.1e}")));
        let rough = self.rough_over_error.map_or("-".into(), |ratio| format!("{ratio:.2}"));
        write!(
            formatter,
            "{degree:6} {cells:6} {unknowns:8} {error:8.1e} {estimate:8.1e} {ratio:6.2} {probes:>7} {far:>7} \
             {seconds:7.2} {cost:5.2} {rough:>5}{}",
            if self.is_met { "" } else { " MISSED" }
        )?;
        self.complaint.iter().try_for_each(|complaint| write!(formatter, "\n    {complaint}"))
    }
}
