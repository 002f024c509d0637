//! What a measurement depends on.

use std::fmt;

use anyhow::{Result, ensure};
use helmdg::{Family, Mesh, Method, Penalty, PenaltyFace};
use serde_json::{Value, json};

use crate::suite::Row;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Penalties {
    /// Conforming elements.
    None,
    Paper,
    Upwind,
    Balanced,
    /// β = β₀/h and δ = δ₀h.
    Scaled {
        beta: f64,
        delta: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scheme {
    pub family: Family,
    pub penalties: Penalties,
}

pub const PAPER: [Scheme; 2] =
    [Scheme::new(Family::Ldg1, Penalties::Paper), Scheme::new(Family::Ldg2, Penalties::Paper)];
pub const UPWIND: [Scheme; 2] =
    [Scheme::new(Family::Ldg1, Penalties::Upwind), Scheme::new(Family::Ldg2, Penalties::Upwind)];
pub const BALANCED: Scheme = Scheme::new(Family::Ldg1, Penalties::Balanced);
pub const FEM: Scheme = Scheme::new(Family::Fem, Penalties::None);
pub const SCHEMES: [Scheme; 6] = [PAPER[0], UPWIND[0], BALANCED, PAPER[1], UPWIND[1], FEM];

impl Scheme {
    const fn new(family: Family, penalties: Penalties) -> Self {
        Self { family, penalties }
    }

    pub const fn scaled(family: Family, beta: f64, delta: f64) -> Self {
        Self::new(family, Penalties::Scaled { beta, delta })
    }

    pub fn method(self, degree: usize) -> Method {
        let method = Method::new(self.family, degree);
        match self.penalties {
            Penalties::None => method,
            Penalties::Paper => method.with_penalty(Penalty::paper()),
            Penalties::Upwind => method.with_penalty(Penalty::upwind()),
            Penalties::Balanced => method.with_penalty(Penalty::balanced()),
            Penalties::Scaled { beta, delta } => {
                method.with_penalty(Penalty::new(move |face| beta / face.h, move |face| delta * face.h))
            }
        }
    }

    fn penalty_name(self) -> Option<&'static str> {
        match self.penalties {
            Penalties::None | Penalties::Scaled { .. } => None,
            Penalties::Paper => Some("paper"),
            Penalties::Upwind => Some("upwind"),
            Penalties::Balanced => Some("balanced"),
        }
    }

    /// The first keys of a row of `results.json`. What the reference has no rows for gets a longer experiment name.
    pub fn row(self, quantity: &str, dimension: usize, degree: usize) -> Row {
        let kind = match self.penalties {
            Penalties::Balanced => "-balanced",
            Penalties::Scaled { .. } => "-penalties",
            _ => "",
        };
        let experiment = format!("{quantity}{kind}{}", if dimension == 3 { "-3d" } else { "" });
        let mut row = vec![("experiment", json!(experiment)), ("method", json!(self.family.to_string()))];
        row.push(("degree", json!(degree)));
        row.extend(self.penalty_name().map(|name| ("penalty", json!(name))));
        if let Penalties::Scaled { beta, delta } = self.penalties {
            row.extend([("beta", json!(format!("{beta}/h"))), ("delta", json!(format!("{delta}*h")))]);
        }
        row.into_iter().map(|(key, value)| (key.to_string(), value)).collect()
    }
}

pub fn family_name(family: Family) -> &'static str {
    match family {
        Family::Ldg1 => "LDG #1",
        Family::Ldg2 => "LDG #2",
        _ => "conforming",
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(family_name(self.family))?;
        if let Penalties::Scaled { beta, delta } = self.penalties {
            write!(formatter, " with β = {beta}/h, δ = {delta}h")?;
        }
        self.penalty_name().map_or(Ok(()), |name| write!(formatter, " {name}"))
    }
}

/// A setting's penalties as functions of h, which the paper's norms and bounds need.
pub struct Weights {
    method: Method,
    k: f64,
}

impl Weights {
    pub fn beta(&self, h: f64) -> f64 {
        self.method.penalty().beta(&self.face(h))
    }

    pub fn delta(&self, h: f64) -> f64 {
        self.method.penalty().delta(&self.face(h))
    }

    fn face(&self, h: f64) -> PenaltyFace {
        PenaltyFace::new(h, self.k, self.method.degree())
    }
}

/// A scheme on the unit square or cube, with m boxes along a side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub scheme: Scheme,
    pub dimension: usize,
    pub degree: usize,
    pub k: f64,
    pub m: usize,
}

impl Setting {
    /// The paper's case: degree 1 on the square.
    pub fn linear(scheme: Scheme, k: f64, m: usize) -> Self {
        Self { scheme, dimension: 2, degree: 1, k, m }
    }

    pub fn kh(&self) -> f64 {
        self.k / self.m as f64
    }

    pub fn mesh<const D: usize>(&self) -> Result<Mesh<D>> {
        Ok(Mesh::cuboid([-0.5; D], [0.5; D], [self.m; D])?)
    }

    pub fn weights(&self) -> Result<Weights> {
        ensure!(self.scheme.penalties != Penalties::None, "the paper's bounds are not evaluated for {}", self.scheme);
        Ok(Weights { method: self.scheme.method(self.degree), k: self.k })
    }

    /// The keys of `results.json` that identify it.
    pub fn row(&self, quantity: &str) -> Row {
        let mut row = self.scheme.row(quantity, self.dimension, self.degree);
        row.extend([("k".into(), number(self.k)), ("m".into(), json!(self.m))]);
        row
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scheme, dimension, degree, k, m } = self;
        write!(formatter, "{scheme}, {dimension}D, degree {degree}, k = {k}, m = {m}")
    }
}

/// A whole number is written without a decimal point, as in the reference.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 { json!(value as i64) } else { json!(value) }
}

/// The wave numbers with these values of kh, without the rounding errors of the products.
pub fn wave_numbers(khs: &[f64], m: usize) -> impl Iterator<Item = f64> {
    khs.iter().map(move |kh| (kh * m as f64 * 1e6).round() / 1e6)
}
