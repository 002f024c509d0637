//! `[exact]`: a known solution, which decides the right-hand side and the boundary values.

use helmdg_analysis::RadialBessel;
use helmdg_fem_core::{Jet, Smooth};
use helmdg_ldg_forms::{Problem, Samples};

use super::binder::{Binder, has_one_wavenumber};
use super::materials::MaterialFormulas;
use crate::formula::{Formula, FormulaJet, Points, Variable};
use crate::syntax::{CaseEntry, CaseWriter, Expression, Origin, Result, expression_text, string_text};

const RADIAL_BESSEL: &str = "radial-bessel";

#[derive(Clone, Debug)]
pub(crate) enum ExactSettings {
    Formula(Expression),
    RadialBessel(Origin),
}

impl ExactSettings {
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        let section = entry.section(&["u", "name"])?;
        section.exclusive("u", "name")?;
        match section.get("name") {
            Some(name) => name.choice(&[(RADIAL_BESSEL, Self::RadialBessel(name.origin()))]),
            None => section.required("u", "\"exp(-i*k*x)\"")?.expression(Variable::VOLUME).map(Self::Formula),
        }
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        writer.heading("[exact]");
        match self {
            Self::Formula(u) => writer.key("u", expression_text(u)),
            Self::RadialBessel(_) => writer.key("name", string_text(RADIAL_BESSEL)),
        }
    }

    pub fn add_to<const D: usize>(
        &self,
        problem: Problem<D>,
        binder: Binder,
        materials: &[MaterialFormulas],
    ) -> Problem<D> {
        match self {
            Self::Formula(u) => problem.exact_batch(with_derivatives(u.formula.clone(), binder, materials)),
            Self::RadialBessel(_) => problem.exact_batch(|samples, jets| {
                let Ok(solution) = RadialBessel::new(samples.omega) else { return };
                jets.iter_mut().zip(samples.points).for_each(|(jet, &point)| *jet = solution.jet(point));
            }),
        }
    }

    pub fn expression(&self) -> Option<&Expression> {
        if let Self::Formula(u) = self { Some(u) } else { None }
    }

    pub fn origin(&self) -> &Origin {
        match self {
            Self::Formula(Expression { origin, .. }) | Self::RadialBessel(origin) => origin,
        }
    }
}

/// Where `k` varies, the solution's derivatives include those of the material that it comes from.
fn with_derivatives<const D: usize>(
    formula: Formula,
    binder: Binder,
    materials: &[MaterialFormulas],
) -> impl Fn(&Samples<D>, &mut [Jet<D>]) + use<D> {
    let matters = |material: &&MaterialFormulas| formula.uses(Variable::K) && material.is_graded();
    let graded: Vec<MaterialFormulas> = materials.iter().rev().filter(matters).cloned().collect();
    move |samples, jets| {
        let convert = |jet: FormulaJet<D>| jet.map(|part| binder.convention.convert(part));
        let varying: Option<Vec<_>> = match graded.iter().find_map(|material| material.wavenumbers(samples)) {
            Some(smooth) => Some(smooth.into_iter().map(convert).collect()),
            None if has_one_wavenumber(samples) => None,
            None => Some(binder.piecewise_wavenumbers(samples)),
        };
        let formula =
            if varying.is_some() { binder.bind_omega(&formula, samples) } else { binder.bind(&formula, samples) };
        let points = Points { wavenumbers: varying.as_deref().unwrap_or_default(), ..Points::new(samples.points) };
        formula.evaluate(points, |index, jet| {
            let FormulaJet { value, gradient, laplacian } = convert(jet);
            jets[index] = Jet { value, gradient, laplacian };
        });
    }
}
