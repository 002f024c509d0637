//! From settings to the library's problem and method. The library works in exp(+iωt), so values of the other
//! convention are conjugated on their way in.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::domain::{coordinates, inside};
use super::materials::Medium;
use crate::case::settings::*;
use crate::formula::{self, Formula, Points, Variable, real};
use crate::input::InputError;
use crate::{
    Boundary, GroupId, Layer, Material, Mesh, Method, Penalty, PenaltyFace, Problem, RadialBessel, Samples, Smooth,
    Source, Value,
};

/// The method at its given degree, or at the lowest if a tolerance is to choose it.
pub(super) fn method(settings: &MethodSettings) -> Method {
    let degree = if let Accuracy::Degree(degree) = settings.accuracy.value { degree } else { 1 };
    let method = Method::new(settings.family, degree);
    match &settings.penalty {
        None => method,
        Some(PenaltySettings::Preset(Preset::Upwind)) => method.with_penalty(Penalty::upwind()),
        Some(PenaltySettings::Preset(Preset::Balanced)) => method.with_penalty(Penalty::balanced()),
        Some(PenaltySettings::Preset(Preset::Paper)) => method.with_penalty(Penalty::paper()),
        Some(PenaltySettings::Formulas { beta, delta }) => {
            method.with_penalty(Penalty::new(penalty(beta), penalty(delta)))
        }
    }
}

fn penalty(expression: &Expression) -> impl Fn(&PenaltyFace) -> f64 + use<> {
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

pub(super) fn problem<const D: usize>(
    settings: &Settings,
    mesh: Mesh<D>,
    media: &[Medium],
) -> Result<Problem<D>, InputError> {
    let binder = Binder { convention: settings.convention, size: mesh.cell_diameter(0) };
    let mut problem = Problem::new(mesh);
    if settings.sweep.in_hertz {
        problem = problem.require_speed();
    }
    for (entry, medium) in settings.materials.iter().zip(media) {
        let mut material = Material::default();
        if !entry.regions.is_empty() {
            material = material.regions(groups(&entry.regions));
        }
        let setters = [Material::speed, Material::density, Material::loss];
        for (formula, set) in [&medium.speed, &medium.density, &medium.loss].into_iter().zip(setters) {
            material = formula.iter().fold(material, |material, formula| set(material, binder.value(formula)));
        }
        problem = problem.material(material);
    }
    for entry in &settings.boundaries {
        let value = entry.value.as_ref().map_or(0.0.into(), |value| binder.value(&value.formula));
        let condition = match entry.kind {
            BoundaryKind::Absorbing => Boundary::absorbing(value),
            BoundaryKind::Neumann => Boundary::neumann(value),
            BoundaryKind::Dirichlet => Boundary::dirichlet(value),
            BoundaryKind::Velocity => Boundary::velocity(value),
            BoundaryKind::Impedance => Boundary::impedance(value),
        };
        problem = problem.boundary(groups(&entry.on), condition);
    }
    for entry in &settings.sources {
        let strength = binder.value(&entry.value.strength().formula);
        let source = match &entry.value {
            SourceEntry::Point { at, .. } => Source::point(inside(problem.mesh(), &at.value, &at.origin)?, strength),
            SourceEntry::PlaneWave { direction, .. } => {
                Source::plane_wave(coordinates(&direction.value, &direction.origin)?, strength)
            }
            SourceEntry::Volume(_) => Source::volume(strength),
        };
        problem = problem.source(source);
    }
    if let Some(settings) = &settings.layer {
        problem = problem.layer(layer(settings)?);
    }
    Ok(match &settings.exact {
        None => problem,
        Some(ExactSettings::Formula(u)) => problem.exact_batch(binder.exact(u.formula.clone(), media)),
        Some(ExactSettings::RadialBessel(_)) => problem.exact_batch(|samples, jets| {
            let Ok(solution) = RadialBessel::new(samples.omega) else { return };
            jets.iter_mut().zip(samples.points).for_each(|(jet, &point)| *jet = solution.jet(point));
        }),
    })
}

fn groups(groups: &[Located<GroupId>]) -> impl Iterator<Item = GroupId> {
    groups.iter().map(|group| group.value.clone())
}

fn layer<const D: usize>(settings: &LayerSettings) -> Result<Layer<D>, InputError> {
    let thickness = settings.thickness;
    Ok(match &settings.shape {
        LayerShape::Box { sides } if sides.is_empty() => Layer::boxed(thickness),
        LayerShape::Box { sides } => Layer::on_sides(thickness, sides.iter().map(|side| SIDES[side.value].0)),
        LayerShape::Radial { center: None } => Layer::radial(thickness),
        LayerShape::Radial { center: Some(at) } => Layer::radial_about(thickness, coordinates(&at.value, &at.origin)?),
    })
}

/// Turns formulas into the library's functions.
#[derive(Clone, Copy)]
struct Binder {
    convention: Convention,
    /// The size of a cell.
    size: f64,
}

impl Binder {
    fn value<const D: usize>(self, formula: &Formula) -> Value<D> {
        if let Some(constant) = formula.constant() {
            return self.convention.convert(constant).into();
        }
        let formula = formula.clone();
        Value::batch(move |samples, values| {
            let formula = self.bind(&formula, samples);
            let wavenumbers =
                if formula.uses(Variable::K) { self.piecewise_wavenumbers::<D, 0>(samples) } else { Vec::new() };
            let points = Points { positions: samples.points, normals: samples.normals, wavenumbers: &wavenumbers };
            formula.evaluate(points, |index, jet| values[index] = self.convention.convert(jet.value));
        })
    }

    /// Where `k` varies, the solution's derivatives include those of the material that it comes from.
    fn exact<const D: usize>(
        self,
        formula: Formula,
        media: &[Medium],
    ) -> impl Fn(&Samples<D>, &mut [crate::Jet<D>]) + use<D> {
        let graded: Vec<Medium> =
            media.iter().rev().filter(|medium| formula.uses(Variable::K) && medium.is_graded()).cloned().collect();
        move |samples, jets| {
            let convert = |jet: formula::FormulaJet<D>| jet.map(|part| self.convention.convert(part));
            let (formula, wavenumbers) = match graded.iter().find_map(|medium| medium.wavenumbers(samples)) {
                Some(varying) => (self.bind_omega(&formula, samples), varying.into_iter().map(convert).collect()),
                None if is_uniform(samples.kappa) => (self.bind(&formula, samples), Vec::new()),
                None => (self.bind_omega(&formula, samples), self.piecewise_wavenumbers(samples)),
            };
            formula.evaluate(Points { wavenumbers: &wavenumbers, ..Points::new(samples.points) }, |index, jet| {
                let formula::FormulaJet { value, gradient, laplacian } = convert(jet);
                jets[index] = crate::Jet { value, gradient, laplacian };
            });
        }
    }

    /// Folds in ω, and k if it is the same at all samples.
    fn bind<const D: usize>(self, formula: &Formula, samples: &Samples<D>) -> Formula {
        let formula = self.bind_omega(formula, samples);
        match samples.kappa.first() {
            Some(&kappa) if is_uniform(samples.kappa) => formula.with(Variable::K, self.convention.convert(kappa)),
            _ => formula,
        }
    }

    fn bind_omega<const D: usize>(self, formula: &Formula, samples: &Samples<D>) -> Formula {
        let half_wavelength = samples.kappa.first().map_or(f64::INFINITY, |kappa| PI / kappa.re);
        formula.with(Variable::Omega, samples.omega).with_length(self.size.min(half_wavelength))
    }

    fn piecewise_wavenumbers<const D: usize, const N: usize>(
        self,
        samples: &Samples<D>,
    ) -> Vec<formula::FormulaJet<N>> {
        samples.kappa.iter().map(|&kappa| formula::FormulaJet::constant(self.convention.convert(kappa))).collect()
    }
}

fn is_uniform(values: &[Complex64]) -> bool {
    values.iter().all(|value| *value == values[0])
}
