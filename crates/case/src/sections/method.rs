//! `[method]`: the family, its degree or tolerance, and its penalties.

use helmdg_ldg_forms::{Family, FormError, Method, Penalty, PenaltyFace, Quantity};

use crate::formula::{Variable, real};
use crate::syntax::{
    CaseEntry, CaseWriter, Expression, Located, Origin, Result, Section, expression_text, number_text, string_text,
};

const MAX_DEGREE: usize = Method::highest_degree(2);

#[derive(Clone, Debug)]
pub(crate) struct MethodSettings {
    pub family: Family,
    pub degree: Located<DegreeChoice>,
    /// `None` if the case gives none and the family has no use for any.
    penalty: Option<PenaltySettings>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum DegreeChoice {
    Fixed(usize),
    ForTolerance(f64),
}

#[derive(Clone, Debug)]
enum PenaltySettings {
    Preset(Penalty),
    Formulas { beta: Expression, delta: Expression },
}

impl MethodSettings {
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        let section = entry.section(&["name", "degree", "tolerance", "penalty", "beta", "delta"])?;
        let families: Vec<_> = Family::ALL.iter().map(|&family| (family.name(), family)).collect();
        let family = section.optional("name", |entry| entry.choice(&families))?.unwrap_or(Method::default().family());
        let degree = read_degree(&section)?;
        let penalty = read_penalty(&section)?.or_else(|| family.default_penalty().map(PenaltySettings::Preset));
        Ok(Self { family, degree, penalty })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let default = Method::default();
        writer.heading("[method]");
        writer.defaulted("name", string_text(self.family.name()), string_text(default.family().name()));
        match self.degree.value {
            DegreeChoice::Fixed(degree) => writer.defaulted("degree", degree, default.degree()),
            DegreeChoice::ForTolerance(tolerance) => writer.key("tolerance", number_text(tolerance)),
        }
        match &self.penalty {
            None => {}
            Some(PenaltySettings::Preset(preset)) => {
                let name = |preset: Option<&Penalty>| string_text(preset.and_then(Penalty::name).unwrap_or_default());
                writer.defaulted("penalty", name(Some(preset)), name(self.family.default_penalty().as_ref()));
            }
            Some(PenaltySettings::Formulas { beta, delta }) => {
                writer.key("beta", expression_text(beta));
                writer.key("delta", expression_text(delta));
            }
        }
    }

    pub fn tolerance(&self) -> Option<f64> {
        match self.degree.value {
            DegreeChoice::Fixed(_) => None,
            DegreeChoice::ForTolerance(tolerance) => Some(tolerance),
        }
    }

    /// The method at its given degree, or at the lowest if a tolerance is to choose it.
    pub fn method(&self) -> Method {
        let degree = if let DegreeChoice::Fixed(degree) = self.degree.value { degree } else { 1 };
        let method = Method::new(self.family, degree);
        match &self.penalty {
            None => method,
            Some(PenaltySettings::Preset(preset)) => method.with_penalty(preset.clone()),
            Some(PenaltySettings::Formulas { beta, delta }) => {
                method.with_penalty(Penalty::new(on_face(beta), on_face(delta)))
            }
        }
    }

    /// Whether the case gives penalties to a family that has no use for any.
    pub fn has_idle_penalty(&self) -> bool {
        self.penalty.is_some() && self.family.default_penalty().is_none()
    }

    pub fn penalty_at_fault(&self, cause: &FormError) -> Option<&Origin> {
        let Some(PenaltySettings::Formulas { beta, delta }) = &self.penalty else { return None };
        match cause.quantity()? {
            Quantity::Beta => Some(&beta.origin),
            Quantity::Delta => Some(&delta.origin),
            _ => None,
        }
    }
}

fn read_degree(section: &Section) -> Result<Located<DegreeChoice>> {
    section.exclusive("degree", "tolerance")?;
    if let Some(entry) = section.get("degree") {
        entry.located(|entry| entry.whole(1..=MAX_DEGREE).map(DegreeChoice::Fixed))
    } else if let Some(entry) = section.get("tolerance") {
        entry.located(|entry| read_tolerance(entry).map(DegreeChoice::ForTolerance))
    } else {
        Ok(Located { value: DegreeChoice::Fixed(Method::default().degree()), origin: section.entry.origin() })
    }
}

pub(super) fn read_tolerance(entry: &CaseEntry) -> Result<f64> {
    let is_valid = |value: &f64| (1e-14..1.0).contains(value);
    Some(entry.number()?)
        .filter(is_valid)
        .ok_or_else(|| entry.expected("a relative error from 1e-14 to below 1, such as 1e-4"))
}

fn read_penalty(section: &Section) -> Result<Option<PenaltySettings>> {
    section.exclusive("penalty", "beta")?;
    section.exclusive("penalty", "delta")?;
    if section.get("beta").or(section.get("delta")).is_some() {
        let beta = section.required("beta", "\"0.001/h\"")?.expression(Variable::PENALTY)?;
        let delta = section.required("delta", "\"0.1*h\"")?.expression(Variable::PENALTY)?;
        return Ok(Some(PenaltySettings::Formulas { beta, delta }));
    }
    let presets: Vec<_> = Penalty::presets().into_iter().filter_map(|preset| Some((preset.name()?, preset))).collect();
    section.optional("penalty", |entry| entry.choice(&presets).map(PenaltySettings::Preset))
}

fn on_face(expression: &Expression) -> impl Fn(&PenaltyFace) -> f64 + use<> {
    let formula = expression.formula.clone();
    move |face| {
        let value = formula.scalar(|variable| match variable {
            Variable::H => face.h.into(),
            Variable::K => face.k.into(),
            _ => face.p.into(),
        });
        real(value).unwrap_or(f64::NAN)
    }
}
