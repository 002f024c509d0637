//! The materials, the layer and the given functions of a scheme at one frequency.

use super::Duct;
use crate::error::{Entry, FormError, Place, Quantity, Subject};
use crate::parallel::try_map;
use crate::physics::{
    Coefficients, Domain, Hoop, Incident, LayerStrength, Medium, Sampled, Samples, Source, SourceKind, Value,
};
use crate::scheme::Scheme;
use helmdg_fem_core::{Jet, Rule, oscillation_degree};
use helmdg_mesh::{Mesh, determinant, unit_vector};
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;

/// Up to this contrast with the surrounding medium, a scatterer is faint.
const FAINT: f64 = 0.1;

pub(crate) struct Media<const D: usize> {
    pub scheme: Arc<Scheme<D>>,
    pub omega: f64,
    /// The azimuthal order m; 0 unless the problem is revolved.
    pub order: usize,
    pub cells: Vec<CellMedium>,
    pub layer_strength: LayerStrength,
    /// Beyond each port.
    pub ducts: Vec<Duct>,
    /// The medium of the incident waves, if there are any.
    pub background: Option<Medium>,
    /// Those of another frequency, if that decides the penalties, the scales and the layer's stretch.
    pub tuning: Option<Arc<Self>>,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CellMedium {
    /// At the point with the largest wave number.
    pub medium: Medium,
    /// u is this times the cell's unknowns.
    pub scale: f64,
    pub is_uniform: bool,
    /// It gives off energy somewhere.
    pub is_active: bool,
    /// Straight, uniform, and neither stretched nor revolved.
    pub is_simple: bool,
    /// Its unknown is the field less the incident wave, which then gathers no error on its way. Cells of other media
    /// solve for the total field, so they need not resolve a wavelength that is not theirs.
    pub is_scattered: bool,
    /// Scattered, although its medium differs a little. The error of a total field would drown so faint an echo.
    pub is_faint: bool,
}

/// Why some cells have no medium in common.
pub(crate) enum UnevenMedium {
    NoCells,
    DiffersIn { cell: usize },
}

impl CellMedium {
    fn new<const D: usize>(scheme: &Scheme<D>, omega: f64, cell: usize) -> Result<Self, FormError> {
        let mesh = scheme.mesh();
        let media = match scheme.domain.has_constant_material(cell) {
            true => scheme.domain.media(omega, cell, &[mesh.cell_centre(cell)])?,
            false => scheme.domain.media(omega, cell, &scheme.cell_rule(cell).on(cell).points)?,
        };
        let slower = |most: Medium, other: &Medium| if other.rate() > most.rate() { *other } else { most };
        let medium = media.iter().fold(media[0], slower);
        let is_uniform = media.iter().all(|other| other.matches(&medium));
        let is_simple = is_uniform && !mesh.is_curved(cell) && !scheme.in_layer(cell) && scheme.domain.axle.is_none();
        let volume = determinant(&mesh.jacobian(cell, [0.25; D])).abs() * scheme.domain.cell_ring(cell);
        let energy = medium.lightness_size() * volume * (mesh.cell_diameter(cell).powi(-2) + medium.kappa.norm_sqr());
        if !energy.is_normal() {
            return Err(FormError::Range { omega });
        }
        Ok(Self {
            medium,
            scale: energy.sqrt().recip(),
            is_uniform,
            is_active: media.iter().any(Medium::is_active),
            is_simple,
            is_scattered: false,
            is_faint: false,
        })
    }
}

impl<const D: usize> Media<D> {
    pub fn new(scheme: Arc<Scheme<D>>, omega: f64, order: usize) -> Result<Self, FormError> {
        Self::tuned(scheme, omega, order, None)
    }

    pub fn tuned(
        scheme: Arc<Scheme<D>>,
        omega: f64,
        order: usize,
        tuning: Option<Arc<Self>>,
    ) -> Result<Self, FormError> {
        if !(omega > 0.0 && omega.is_finite()) {
            return Err(FormError::Frequency(omega));
        }
        scheme.problem().check_frequency(omega)?;
        let mut cells = try_map(scheme.mesh().cell_count(), |cell| CellMedium::new(&scheme, omega, cell))?;
        let mut layer_strength = layer_strength(&scheme, &cells).unwrap_or_default();
        if let Some(tuning) = &tuning {
            cells.iter_mut().zip(&tuning.cells).for_each(|(cell, tuned)| cell.scale = tuned.scale);
            layer_strength = tuning.layer_strength;
        }
        let mut media =
            Self { scheme, omega, order, cells, layer_strength, ducts: Vec::new(), background: None, tuning };
        media.ducts = (0..media.domain().ports.len()).map(|port| media.duct(port)).collect::<Result<_, _>>()?;
        media.background = media.find_background()?;
        if let Some(background) = media.background {
            let are_all_faint = media.cells.iter().all(|cell| cell.medium.contrast(&background) < FAINT);
            for cell in &mut media.cells {
                let is_background = cell.is_uniform && cell.medium.matches(&background);
                cell.is_faint = are_all_faint && !is_background;
                cell.is_scattered = is_background || cell.is_faint;
            }
            // No incident wave gets into a closed part.
            for &cell in media.scheme.domain.closed_parts().iter().flatten() {
                media.cells[cell].is_faint = false;
                media.cells[cell].is_scattered = false;
            }
        }
        Ok(media)
    }

    /// Its tuning, or else itself.
    #[inline]
    pub fn reference(&self) -> &Self {
        self.tuning.as_deref().unwrap_or(self)
    }

    #[inline]
    pub fn domain(&self) -> &Domain<D> {
        &self.scheme.domain
    }

    #[inline]
    pub fn mesh(&self) -> &Mesh<D> {
        self.scheme.mesh()
    }

    /// The largest |κ| in a cell.
    pub fn wavenumber(&self, cell: usize) -> f64 {
        self.cells[cell].medium.kappa.norm_sqr().sqrt()
    }

    /// |κs| at the far side of the layer.
    pub fn far_side_wavenumber(&self, cell: usize) -> f64 {
        self.wavenumber(cell) * self.layer_strength.factor(1.0).norm()
    }

    /// The medium that these cells share.
    pub fn common_medium(&self, cells: impl Iterator<Item = usize>) -> Result<Medium, UnevenMedium> {
        let mut cells = cells.peekable();
        let medium = self.cells[*cells.peek().ok_or(UnevenMedium::NoCells)?].medium;
        let differs = |&cell: &usize| !self.cells[cell].is_uniform || !self.cells[cell].medium.matches(&medium);
        cells.find(differs).map_or(Ok(medium), |cell| Err(UnevenMedium::DiffersIn { cell }))
    }

    /// The local faces at which a cell's scattered field meets a total one.
    pub fn interface_faces(&self, cell: usize) -> impl Iterator<Item = usize> {
        let meets_total = move |&local_face: &usize| {
            self.domain().neighbour(cell, local_face).is_some_and(|other| !self.cells[other].is_scattered)
        };
        (0..=D).filter(move |_| self.cells[cell].is_scattered).filter(meets_total)
    }

    /// The plane waves among these sources.
    pub fn incident(&self, sources: Range<usize>) -> Result<Incident<D>, FormError> {
        let mut incident = Incident { medium: self.background.unwrap_or_default(), ..Incident::default() };
        for index in sources {
            let source = &self.domain().problem.sources[index];
            let SourceKind::PlaneWave { direction } = source.kind else { continue };
            let at_origin = [Coefficients::plain(incident.medium)];
            let amplitude = self.evaluate(Entry::Source(index), &source.strength, &[[0.0; D]], &[], &at_origin)?[0];
            if let Some(direction) = unit_vector(direction) {
                incident.add(direction, amplitude, source.azimuth, &self.domain().mirrors);
            }
        }
        Ok(incident)
    }

    /// A rule on a cell or one of its faces, for data that oscillate like the wave.
    pub fn data_rule(&self, cell: usize, local_face: Option<usize>) -> &Rule<D> {
        let scheme = &self.scheme;
        let waves = oscillation_degree(self.wavenumber(cell) * scheme.mesh().cell_diameter(cell));
        // Data that the basis resolves count as a polynomial of its degree.
        let element = scheme.element(cell);
        let degree = (element.degree + waves.max(6)).max(element.matrix_degree);
        local_face.map_or_else(|| element.rules.cell(degree), |local_face| element.rules.face(local_face, degree))
    }

    /// A rule's points on a cell, with the coefficients there.
    pub fn sample(&self, cell: usize, rule: &Rule<D>) -> Result<Sampled<D>, FormError> {
        let mapped = self.domain().map(rule, cell);
        Ok(Sampled { coefficients: self.coefficients(cell, &mapped.points)?, mapped })
    }

    pub fn coefficients(&self, cell: usize, points: &[[f64; D]]) -> Result<Vec<Coefficients<D>>, FormError> {
        let domain = self.domain();
        let media = match self.cells[cell].is_uniform {
            true => vec![self.cells[cell].medium; points.len()],
            false => domain.media(self.omega, cell, points)?,
        };
        let layer = domain.layer.as_ref().filter(|_| domain.in_layer(cell));
        let stretch = |x: [f64; D]| layer.map(|layer| layer.stretch(x, &self.layer_strength));
        let hoop = |x: [f64; D]| {
            let axle = domain.axle?;
            let radius = axle.radius(x).max(axle.least_radius);
            let shift = layer.map_or(Complex64::ZERO, |layer| layer.shift(x, axle.across, &self.layer_strength));
            Some(Hoop { stretch: 1.0 + axle.side * shift / radius, wavenumber: self.order as f64 / radius })
        };
        let at_point = |(medium, &x)| Coefficients { medium, stretch: stretch(x), hoop: hoop(x) };
        Ok(media.into_iter().zip(points).map(at_point).collect())
    }

    /// A source's or a boundary's value, which must be finite.
    pub fn evaluate(
        &self,
        entry: Entry,
        value: &Value<D>,
        points: &[[f64; D]],
        normals: &[[f64; D]],
        coefficients: &[Coefficients<D>],
    ) -> Result<Vec<Complex64>, FormError> {
        let kappa: Vec<Complex64> = coefficients.iter().map(|at| at.medium.kappa).collect();
        let values = value.evaluate(&Samples { points, normals, omega: self.omega, kappa: &kappa });
        let subject = Subject::new(entry, Quantity::Value, "the value");
        values.iter().zip(points).try_for_each(|(&value, x)| subject.finite(value, x))?;
        Ok(values)
    }

    /// The exact solution, which must be finite; empty if there is none.
    pub fn exact_jets(&self, points: &[[f64; D]], coefficients: &[Coefficients<D>]) -> Result<Vec<Jet<D>>, FormError> {
        let Some(exact) = &self.domain().problem.exact else { return Ok(Vec::new()) };
        let kappa: Vec<Complex64> = coefficients.iter().map(|at| at.medium.kappa).collect();
        let mut jets = vec![Jet::default(); points.len()];
        exact(&Samples { points, normals: &[], omega: self.omega, kappa: &kappa }, &mut jets);
        let subject = |name| Subject::new(Entry::Exact, Quantity::Value, name);
        for (jet, x) in jets.iter().zip(points) {
            subject("u").finite(jet.value, x)?;
            subject("a derivative of u").finite(jet.gradient.iter().sum::<Complex64>() + jet.laplacian, x)?;
        }
        Ok(jets)
    }

    fn duct(&self, port: usize) -> Result<Duct, FormError> {
        let section = &self.domain().ports[port];
        let medium = self.common_medium(self.domain().port_sides(port).map(|side| side.cell)).map_err(|uneven| {
            let cell = if let UnevenMedium::DiffersIn { cell } = uneven { cell } else { 0 };
            let reason = format!(
                "the duct beyond the port '{}' is uniform, but the medium before it differs{}; end the mesh with at least \
                 one cell of a single material",
                section.name,
                Place(&self.mesh().cell_centre(cell))
            );
            FormError::conflict(section.entry, reason)
        })?;
        let modes = match &self.tuning {
            Some(tuning) => tuning.ducts[port].modes.clone(),
            None => self.scheme.port_modes(port, medium.kappa.norm(), self.order)?,
        };
        Ok(Duct::new(modes, medium))
    }

    fn find_background(&self) -> Result<Option<Medium>, FormError> {
        let domain = self.domain();
        let Some(index) = domain.problem.sources.iter().position(Source::is_plane_wave) else { return Ok(None) };
        let open_cells = (0..self.cells.len()).filter(|&cell| domain.is_open(cell));
        let reason = match self.common_medium(open_cells) {
            Ok(medium) => return Ok(Some(medium)),
            Err(UnevenMedium::NoCells) => {
                "a plane wave needs an absorbing boundary or a layer (pml) to enter by".to_owned()
            }
            Err(UnevenMedium::DiffersIn { cell }) => format!(
                "a plane wave needs a uniform medium along the absorbing boundaries and in the layer, but it differs{}",
                Place(&self.mesh().cell_centre(cell))
            ),
        };
        Err(FormError::conflict(Entry::Source(index), reason))
    }
}

fn layer_strength<const D: usize>(scheme: &Scheme<D>, cells: &[CellMedium]) -> Option<LayerStrength> {
    let domain = &scheme.domain;
    let layer = domain.layer.as_ref()?;
    let least_k = domain.layer_cells().map(|cell| cells[cell].medium.rate()).fold(f64::INFINITY, f64::min);
    let by_points = || Some(LayerStrength::decay_for(scheme.points_across_layer()?, !domain.problem.layer_uncapped));
    let decay = domain.problem.layer_decay.or_else(by_points)?;
    Some(LayerStrength::new(decay, least_k * layer.thickness, layer.is_channel()))
}
