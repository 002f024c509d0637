//! The outcomes of an experiment's runs, as curves and as tables.

use helmdg_plot::{Axis, Dash, LinePlot, Series};
use serde_json::json;

use super::run::{Run, Scheme};
use super::solve::{Extra, Outcome};
use crate::suite::{Row, Section, Table, cell};

/// The two errors that the paper measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Norm {
    H1,
    Flux,
}

impl Norm {
    pub fn name(self) -> &'static str {
        match self {
            Self::H1 => "H¹ error",
            Self::Flux => "flux error",
        }
    }

    pub fn absolute(self, outcome: &Outcome) -> f64 {
        match self {
            Self::H1 => outcome.errors.absolute.h1,
            Self::Flux => outcome.errors.absolute.flux,
        }
    }

    pub fn real_part(self, outcome: &Outcome) -> f64 {
        match self {
            Self::H1 => outcome.errors.real_part.h1,
            Self::Flux => outcome.errors.real_part.flux,
        }
    }

    pub fn relative(self, outcome: &Outcome) -> f64 {
        self.absolute(outcome) / outcome.errors.exact.h1
    }

    pub fn axis(self) -> Axis {
        Axis::log(format!("relative {}", self.name()))
    }

    /// An empty plot of this error against 1/h.
    pub fn plot(self, title: String) -> LinePlot {
        LinePlot::new(Axis::log("1/h"), self.axis()).title(title).slope(-1.0)
    }
}

/// Outcomes, in the order in which the experiment lists its runs.
pub struct Results<'a>(pub Vec<&'a Outcome>);

/// The order of convergence between two points `[m, error]`.
pub fn order([m1, e1]: [f64; 2], [m2, e2]: [f64; 2]) -> f64 {
    helmdg::analysis::observed_order((1.0 / m1, e1), (1.0 / m2, e2))
}

/// A series of the interpolant, which is dotted as in the paper.
pub fn dotted(label: &str, points: Vec<[f64; 2]>, colour: usize) -> Series {
    Series::new(format!("{}, {label}", Scheme::Interpolation), points).colour(colour).dash(Dash::Dotted)
}

impl<'a> Results<'a> {
    pub fn such_that(&self, test: impl Fn(&Run) -> bool) -> Results<'a> {
        Results(self.0.iter().copied().filter(|outcome| test(&outcome.run)).collect())
    }

    pub fn of(&self, scheme: Scheme, k: usize) -> Results<'a> {
        self.such_that(|run| run.scheme == scheme && run.k == k)
    }

    /// The points `[m, relative error]`.
    pub fn against_m(&self, norm: Norm) -> Vec<[f64; 2]> {
        self.0.iter().map(|outcome| [outcome.run.m as f64, norm.relative(outcome)]).collect()
    }

    /// The points `[k, relative H¹ error]`.
    pub fn against_k(&self) -> Vec<[f64; 2]> {
        self.0.iter().map(|outcome| [outcome.run.k as f64, Norm::H1.relative(outcome)]).collect()
    }

    /// Gives the section its rows of `results.json`, its CSV file and its snapshot.
    pub fn record(&self, section: &mut Section, extra: Option<Extra>) {
        const SETTINGS: [&str; 5] = ["method", "k", "m", "beta", "delta"];
        const DETAILS: [&str; 6] = ["relative_l2", "relative_h1", "relative_flux", "unknowns", "residual", "seconds"];
        let Some(first) = self.0.first() else { return };
        let names: Vec<&str> = measured(first, extra).into_iter().map(|(name, _)| name).collect();
        let mut full = Table::new([&SETTINGS[..], &names, &DETAILS].concat());
        let mut rounded = Table::new([&SETTINGS[..], &names].concat());
        for outcome in &self.0 {
            let mut row: Row = outcome.run.row(section.name);
            let settings = SETTINGS.map(|key| row.get(key).map_or(String::new(), cell));
            let values = measured(outcome, extra);
            let relative = outcome.errors.relative();
            let unknowns = outcome.unknowns;
            let residual = outcome.residual;
            let details =
                [json!(relative.l2), json!(relative.h1), json!(relative.flux), json!(unknowns), json!(residual)];
            let exact = values.iter().map(|(_, value)| json!(value)).chain(details).map(|value| cell(&value));
            full.push(settings.clone().into_iter().chain(exact).chain([format!("{:.4}", outcome.seconds)]));
            rounded.push(settings.into_iter().chain(values.iter().map(|(_, value)| format!("{value:.2e}"))));
            row.extend(values.into_iter().map(|(name, value)| (name.to_string(), json!(value))));
            section.rows.push(row);
        }
        section.csv("", full);
        section.pin(rounded);
    }
}

/// The measured keys of a row of `results.json`.
fn measured(outcome: &Outcome, extra: Option<Extra>) -> Vec<(&'static str, f64)> {
    let error = &outcome.errors.absolute;
    let exact = &outcome.errors.exact;
    let real = &outcome.errors.real_part;
    let mut values =
        vec![("l2", error.l2), ("h1", error.h1), ("flux", error.flux), ("exact_l2", exact.l2), ("exact_h1", exact.h1)];
    if let (Some(Extra::BestPossible), Some(best)) = (extra, outcome.best_possible_h1) {
        values.extend([("h1_real_part", real.h1), ("flux_real_part", real.flux), ("best_possible_h1", best)]);
    }
    values
}
