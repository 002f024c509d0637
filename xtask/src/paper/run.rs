//! The settings of one solution.

use std::fmt;

use serde_json::json;

use crate::suite::Row;

/// The values of m along a curve of the error against 1/h. It starts at kh ≤ 20, well within the plateau at 100%.
pub fn meshes(k: usize) -> impl Iterator<Item = usize> {
    [1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 60, 80, 160].into_iter().filter(move |m| k <= 20 * m)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scheme {
    Ldg1,
    Ldg2,
    Fem,
    Interpolation,
}

pub const LDG: [Scheme; 2] = [Scheme::Ldg1, Scheme::Ldg2];
pub const LDG_AND_INTERPOLANT: [Scheme; 3] = [Scheme::Ldg1, Scheme::Ldg2, Scheme::Interpolation];

impl Scheme {
    /// Its name in files.
    pub fn key(self) -> &'static str {
        match self {
            Self::Ldg1 => "ldg1",
            Self::Ldg2 => "ldg2",
            Self::Fem => "fem",
            Self::Interpolation => "interpolation",
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Ldg1 => "LDG #1",
            Self::Ldg2 => "LDG #2",
            Self::Fem => "conforming P1",
            Self::Interpolation => "interpolant",
        })
    }
}

/// A penalty c·hᵖ. The factor is kept in thousandths, so that runs can be compared exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Weight {
    thousandths: u32,
    power: i32,
}

/// The paper's choice of β, and of δ.
pub const BETA: Weight = Weight::new(0.001, -1);
pub const DELTA: Weight = Weight::new(0.1, 1);

impl Weight {
    pub const fn new(factor: f64, power: i32) -> Self {
        Self { thousandths: (1000.0 * factor).round() as u32, power }
    }

    fn factor(self) -> f64 {
        f64::from(self.thousandths) / 1000.0
    }

    pub fn at(self, h: f64) -> f64 {
        self.factor() * h.powi(self.power)
    }

    /// As a case file would have it.
    pub fn formula(self) -> String {
        match self.power {
            -1 => format!("{}/h", self.factor()),
            0 => format!("{}", self.factor()),
            1 => format!("{}*h", self.factor()),
            power => format!("{}*h^{power}", self.factor()),
        }
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.formula().replace('*', ""))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub scheme: Scheme,
    pub k: usize,
    /// Squares along a side.
    pub m: usize,
    /// β and δ, which only the LDG methods use.
    pub penalties: [Weight; 2],
}

impl Run {
    /// A run with the paper's penalties.
    pub fn new(scheme: Scheme, k: usize, m: usize) -> Self {
        Self { scheme, k, m, penalties: [BETA, DELTA] }
    }

    pub fn kh(&self) -> f64 {
        self.k as f64 / self.m as f64
    }

    /// Roughly proportional to its time.
    pub fn work(&self) -> u64 {
        (self.m * self.m + 50) as u64 * if LDG.contains(&self.scheme) { 4 } else { 1 }
    }

    /// The keys of `results.json` that identify it.
    pub fn row(&self, experiment: &str) -> Row {
        let mut row = vec![("experiment", json!(experiment)), ("method", json!(self.scheme.key()))];
        row.extend([("k", json!(self.k)), ("m", json!(self.m))]);
        if LDG.contains(&self.scheme) {
            row.extend(["beta", "delta"].into_iter().zip(self.penalties.map(|weight| json!(weight.formula()))));
        }
        row.into_iter().map(|(key, value)| (key.to_string(), value)).collect()
    }
}

impl fmt::Display for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scheme, k, m, penalties: [beta, delta] } = self;
        write!(formatter, "{scheme}, k = {k}, m = {m}")?;
        if LDG.contains(scheme) { write!(formatter, ", β = {beta}, δ = {delta}") } else { Ok(()) }
    }
}
