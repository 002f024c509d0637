//! Right-hand sides.

use crate::algebra::{add_product, along, apply};
use crate::discretisation::try_map;
use crate::faces::{CellSamples, face_basis};
use crate::medium::Sampled;
use crate::problem::{Condition, SourceKind};
use crate::scattering::Incident;
use crate::{Discretisation, Entry, FormError};
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::collections::HashMap;
use std::ops::Range;

/// What some sources and the boundary values put on the right-hand side, and what a [`Recovery`](crate::Recovery)
/// needs to know of them.
#[derive(Debug, Clone)]
pub struct Load<const D: usize> {
    pub(crate) sources: Range<usize>,
    pub(crate) incident: Incident<D>,
    pub(crate) known: HashMap<usize, Known>,
}

/// What is given of a cell's solution.
#[derive(Debug, Clone, Default)]
pub(crate) struct Known {
    /// For conforming elements, what to add to the nodal values.
    pub lift: Vec<Complex64>,
    pub traces: Vec<KnownTrace>,
}

/// For LDG, in a face's orthonormal basis: what to add to û. That is its value on a Dirichlet wall, and minus the
/// incident wave where a scattered field meets a total one.
#[derive(Debug, Clone)]
pub(crate) struct KnownTrace {
    pub local_face: usize,
    pub value: Vec<Complex64>,
    /// The incident wave's normal flux; empty on a wall.
    pub incident_flux: Vec<Complex64>,
}

/// (f, v) + ⟨h, v⟩ for each of a cell's basis functions, and what is known there.
#[derive(Default)]
pub(crate) struct CellLoad {
    pub values: Vec<Complex64>,
    pub known: Known,
}

impl<const D: usize> Discretisation<D> {
    /// Adds the right-hand side of the face form, for these of the problem's sources and all its boundary values, to
    /// one `column` of `rhs`. Each unknown has the values of all columns side by side.
    ///
    /// # Errors
    /// If a source, a boundary value or the exact solution is not finite.
    ///
    /// # Panics
    /// If `rhs` does not hold whole columns of [`face_form_size`](Self::face_form_size) values, this one among them.
    pub fn load(&self, sources: Range<usize>, rhs: &mut [Complex64], column: usize) -> Result<Load<D>, FormError> {
        let width = self.width(rhs.len(), column);
        self.for_each_cell_load(
            sources,
            |cell, load| self.in_face_form(cell, load),
            |cell, values| {
                self.cell_unknowns(cell).zip(values).for_each(|(unknown, value)| rhs[unknown * width + column] += value)
            },
        )
    }

    /// Makes the load of each cell that has one, converts it in parallel, and then hands it to `add`.
    pub(crate) fn for_each_cell_load<T: Send>(
        &self,
        sources: Range<usize>,
        convert: impl Fn(usize, &CellLoad) -> Result<T, FormError> + Sync,
        mut add: impl FnMut(usize, T),
    ) -> Result<Load<D>, FormError> {
        let problem = &self.scheme.problem;
        let sources = sources.start.min(problem.sources.len())..sources.end.min(problem.sources.len());
        let incident = self.incident(sources.clone())?;
        let (fixed, points) = (self.fixed_values(&incident)?, self.point_loads(sources.clone())?);
        let volume: Vec<usize> =
            sources.clone().filter(|&index| matches!(problem.sources[index].0, SourceKind::Volume(_))).collect();
        let mut cells: Vec<usize> = match problem.has_exact() || !volume.is_empty() {
            true => (0..self.cells.len()).collect(),
            false => self.edge_cells.iter().chain(points.keys()).copied().collect(),
        };
        cells.sort_unstable();
        cells.dedup();
        let mut known = HashMap::new();
        for batch in cells.chunks(1 << 13) {
            let converted = try_map(batch.len(), |index| {
                let cell = batch[index];
                let values =
                    points.get(&cell).cloned().unwrap_or_else(|| vec![Complex64::ZERO; self.scheme.cell_size()]);
                let mut load = CellLoad { values, known: Known::default() };
                self.add_volume_load(cell, &volume, &mut load.values)?;
                self.add_face_loads(cell, &incident, &mut load)?;
                if let Some(lift) = self.node_lift(cell, &fixed, &incident) {
                    self.subtract_lift(cell, &lift, &mut load.values)?;
                    load.known.lift = lift;
                }
                let is_zero = load.known.is_empty() && load.values.iter().all(|&value| value == Complex64::ZERO);
                Ok(if is_zero { None } else { Some((convert(cell, &load)?, load.known)) })
            })?;
            for (&cell, (values, cell_known)) in
                batch.iter().zip(converted).filter_map(|(cell, load)| Some((cell, load?)))
            {
                add(cell, values);
                if !cell_known.is_empty() {
                    known.insert(cell, cell_known);
                }
            }
        }
        Ok(Load { sources, incident, known })
    }

    /// The amplitude and place of a point source.
    pub(crate) fn point_amplitude(&self, index: usize) -> Result<Option<(Complex64, [f64; D])>, FormError> {
        let SourceKind::Point { at, amplitude } = &self.scheme.problem.sources[index].0 else { return Ok(None) };
        let coefficients = self.coefficients(self.scheme.source_places[index][0].cell, &[*at])?;
        Ok(Some((self.evaluate((Entry::Source(index), amplitude), (&[*at], &[]), &coefficients)?[0], *at)))
    }

    /// The cells that touch a point share its source.
    fn point_loads(&self, sources: Range<usize>) -> Result<HashMap<usize, Vec<Complex64>>, FormError> {
        let mut loads = HashMap::new();
        for index in sources {
            let (Some((amplitude, _)), places) = (self.point_amplitude(index)?, &self.scheme.source_places[index])
            else {
                continue;
            };
            for place in places {
                let load = loads.entry(place.cell).or_insert_with(|| vec![Complex64::ZERO; self.scheme.cell_size()]);
                let basis = self.scheme.rules.basis().tabulate(&[place.reference]).values;
                add_product(load, basis.transpose(), &[amplitude / places.len() as f64]);
            }
        }
        Ok(loads)
    }

    /// The f of a volume source at the points of a cell.
    pub(crate) fn volume_values(&self, index: usize, inside: &Sampled<D>) -> Result<Vec<Complex64>, FormError> {
        let SourceKind::Volume(value) = &self.scheme.problem.sources[index].0 else { return Ok(Vec::new()) };
        self.evaluate((Entry::Source(index), value), (&inside.mapped.points, &[]), &inside.coefficients)
    }

    fn add_volume_load(&self, cell: usize, sources: &[usize], load: &mut [Complex64]) -> Result<(), FormError> {
        if sources.is_empty() && !self.scheme.problem.has_exact() {
            return Ok(());
        }
        let rule = self.data_rule(cell, None);
        let inside = self.sample(cell, rule.on(cell))?;
        for &index in sources {
            let values = self.volume_values(index, &inside)?;
            integrate(load, rule, &inside.weighted(|q, _| values[q]));
        }
        let jets = self.exact_jets(&inside.mapped.points, &inside.coefficients)?;
        let first = inside.coefficients[0];
        if jets.is_empty() {
            return Ok(());
        }
        if first.stretch.is_none() && inside.coefficients.iter().all(|at| at.medium.lightness == first.medium.lightness)
        {
            integrate(
                load,
                rule,
                &inside.weighted(|q, at| -jets[q].laplacian * at.medium.lightness - at.mass() * jets[q].value),
            );
            return Ok(());
        }
        // (f, v) = (σ, ∇v) − (m u, v) − ⟨σ·n, v⟩ needs no derivative of the coefficients.
        integrate(load, rule, &inside.weighted(|q, at| -at.mass() * jets[q].value));
        for (c, gradient) in rule.gradients(&inside.mapped).iter().enumerate() {
            add_product(load, gradient.transpose(), &inside.weighted(|q, at| at.flux(jets[q].gradient)[c]));
        }
        for rule in (0..=D).map(|face| self.data_rule(cell, Some(face))) {
            let side = self.sample(cell, rule.on(cell))?;
            let jets = self.exact_jets(&side.mapped.points, &side.coefficients)?;
            integrate(load, rule, &side.weighted(|q, at| -along(at.flux(jets[q].gradient), side.mapped.normals[q])));
        }
        Ok(())
    }

    fn add_face_loads(&self, cell: usize, incident: &Incident<D>, load: &mut CellLoad) -> Result<(), FormError> {
        let conforming = self.scheme.numbering.is_some();
        let project = |rule: &Rule<D>, side: &Sampled<D>, values: &[Complex64]| {
            apply(face_basis(rule, &side.mapped).transpose(), &side.weighted(|q, _| values[q]))
        };
        for (local_face, face, condition) in self.scheme.walls(cell) {
            if !self.wall_is_driven(cell, face, condition, incident)
                || (conforming && condition == Condition::Dirichlet)
            {
                continue;
            }
            let rule = self.data_rule(cell, Some(local_face));
            let side = self.sample(cell, rule.on(cell))?;
            if condition == Condition::Dirichlet {
                let values =
                    self.dirichlet_values((cell, face), (&side.mapped.points, &side.mapped.normals), incident)?;
                load.known.traces.push(KnownTrace {
                    local_face,
                    value: project(rule, &side, &values),
                    incident_flux: Vec::new(),
                });
            } else {
                let values = self.wall_load((cell, face, condition), &side, incident)?;
                integrate(&mut load.values, rule, &side.weighted(|q, _| values[q]));
            }
        }
        for local_face in self.interface_faces(cell).filter(|_| !incident.is_zero()) {
            let rule = self.data_rule(cell, Some(local_face));
            let side = self.sample(cell, rule.on(cell))?;
            let traces =
                side.mapped.points.iter().zip(&side.mapped.normals).map(|(&x, &normal)| (incident.at(x), normal));
            let (negated, fluxes): (Vec<_>, Vec<_>) =
                traces.map(|((value, flux), normal)| (-value, along(flux, normal))).unzip();
            if conforming {
                integrate(&mut load.values, rule, &side.weighted(|q, _| -fluxes[q]));
            } else {
                let (value, incident_flux) = (project(rule, &side, &negated), project(rule, &side, &fluxes));
                load.known.traces.push(KnownTrace { local_face, value, incident_flux });
            }
        }
        Ok(())
    }

    /// A cell's load on the unknowns of its block.
    pub(crate) fn in_face_form(&self, cell: usize, load: &CellLoad) -> Result<Vec<Complex64>, FormError> {
        if self.scheme.numbering.is_some() {
            return Ok(load.values.iter().zip(self.node_scales(cell)).map(|(value, scale)| value * scale).collect());
        }
        let (count, modes, scale) = (self.scheme.cell_size(), self.scheme.face_size(), self.cells[cell].scale);
        if load.known.traces.is_empty() {
            return Ok(load.values.iter().map(|value| value * scale).collect());
        }
        let samples = CellSamples::new(self, cell)?;
        let (matrix, mut rows) = (samples.matrix()?, load.values.clone());
        rows.resize(matrix.nrows(), Complex64::ZERO);
        for (index, side) in samples.sides.iter().enumerate() {
            let Some(known) = load.known.trace(side.local_face) else { continue };
            let z = self.own_term(cell, side.local_face).0.unwrap_or_default();
            let times = |factor: Complex64| known.value.iter().map(|value| value * factor).collect::<Vec<_>>();
            add_product(&mut rows, matrix.subcols(count + index * modes, modes), &times(-Complex64::ONE));
            add_product(&mut rows, side.trace.transpose(), &times(z));
        }
        let mut values: Vec<Complex64> = rows[..count].iter().map(|value| value * scale).collect();
        for (index, side) in samples.sides.iter().enumerate() {
            for (mode, value, flux, _) in
                self.coupling(cell, side.local_face).into_iter().flat_map(|coupling| coupling.unknowns())
            {
                // λ is made of the total field's traces, which are this side's own plus the incident wave's.
                let wave = load
                    .known
                    .trace(side.local_face)
                    .map(|known| flux * known.incident_flux[mode] - value * known.value[mode]);
                values.push(flux * rows[count + index * modes + mode] - wave.unwrap_or_default());
            }
        }
        Ok(values)
    }
}

impl Known {
    fn is_empty(&self) -> bool {
        self.lift.is_empty() && self.traces.is_empty()
    }

    pub fn trace(&self, local_face: usize) -> Option<&KnownTrace> {
        self.traces.iter().find(|trace| trace.local_face == local_face)
    }
}

fn integrate<const D: usize>(load: &mut [Complex64], rule: &Rule<D>, weighted: &[Complex64]) {
    add_product(load, rule.table.values.transpose(), weighted);
}
