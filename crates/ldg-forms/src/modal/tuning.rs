//! The tuning of one frequency, for use at all others.

use crate::discretisation::Discretisation;
use crate::error::{Entry, FormError, rounded};
use crate::load::Load;
use crate::physics::Incident;
use crate::recovery::Recovery;
use crate::scheme::Scheme;
use crate::superposition::Superposition;
use crate::terms::{Media, Phases, Terms};
use crate::unknowns::FaceForm;
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::sync::Arc;

/// Modes are sought up to this share of a port's first cut-on frequency, which is a branch point.
const BELOW_CUT_ON: f64 = 0.97;
/// The equations are sampled up to this share of it.
const SAMPLED_BELOW_CUT_ON: f64 = 0.985;

/// The penalties, the scales of the unknowns and the layer's stretch at one frequency. With those held, all frequencies
/// have the same unknowns, and the matrix is as smooth in ω as the materials and the walls are. Outside the stable API.
#[doc(hidden)]
#[derive(Clone)]
pub struct Tuning<const D: usize> {
    media: Arc<Media<D>>,
    phases: Vec<Complex64>,
}

impl<const D: usize> Tuning<D> {
    /// For one azimuthal order of a problem that nothing drives.
    pub fn new(scheme: Arc<Scheme<D>>, omega: f64, order: usize) -> Result<Self, FormError> {
        let media = Media::new(scheme, omega, order)?;
        Ok(Self { phases: Phases::new(&media)?.with(&media, &Incident::default()), media: Arc::new(media) })
    }

    /// The same with the layer's shift times a factor.
    pub fn with_layer_times(&self, factor: f64) -> Result<Self, FormError> {
        let mut media = Media::new(self.media.scheme.clone(), self.media.omega, self.media.order)?;
        media.layer_strength = media.layer_strength.times(factor);
        Ok(Self { media: Arc::new(media), phases: self.phases.clone() })
    }

    /// The frequency that it is from.
    pub fn omega(&self) -> f64 {
        self.media.omega
    }

    /// The equations at any frequency.
    pub fn at(&self, omega: f64) -> Result<Discretisation<D>, FormError> {
        let media = Media::tuned(self.media.scheme.clone(), omega, self.media.order, Some(self.media.clone()))?;
        let terms = Terms::new(media)?;
        let phases = terms.phases.with(&terms.media, &Incident::default());
        if let Some(period) = (0..phases.len()).find(|&period| (phases[period] - self.phases[period]).norm() > 1e-12) {
            let reason = "modes need a phase that is the same at all frequencies; give a number";
            return Err(FormError::conflict(self.media.domain().periods.list[period].entry, reason));
        }
        Ok(Discretisation { form: FaceForm::new(terms)? })
    }

    /// Whether the matrix is sure to be a polynomial in ω, of degree 2 at most.
    pub fn is_quadratic(&self) -> bool {
        let problem = self.media.scheme.problem();
        problem.values().all(|value| value.constant().is_some())
            && problem.materials.iter().all(|material| !material.is_porous())
            && problem.boundaries.iter().all(|it| !it.condition.kind.is_sheet() && !it.condition.kind.is_port())
    }

    /// The frequencies between which tables and ports let modes be sought, and those between which they let the
    /// equations be sampled.
    pub fn reach(&self) -> Result<[[f64; 2]; 2], FormError> {
        let ranges = self.media.scheme.problem().values().map(|value| value.reach());
        let [low, high] = ranges.fold([0.0, f64::INFINITY], |all, own| [own[0].max(all[0]), own[1].min(all[1])]);
        let cut_on = self.first_cut_on()?.map_or(f64::INFINITY, |(_, omega)| omega);
        Ok([BELOW_CUT_ON, SAMPLED_BELOW_CUT_ON].map(|share| [low, high.min(share * cut_on)]))
    }

    /// Refuses a frequency at which a port carries more than its plane wave, or nearly does.
    pub fn check_ports(&self) -> Result<(), FormError> {
        let is_near = |&(_, cut_on): &(Entry, f64)| self.omega() > BELOW_CUT_ON * cut_on;
        let Some((entry, cut_on)) = self.first_cut_on()?.filter(is_near) else { return Ok(()) };
        let highest = BELOW_CUT_ON * cut_on;
        let reason = format!(
            "modes are found only where a port carries its plane wave alone, which is below ω = {} ({} Hz); lower the \
             frequencies, or end the duct with a layer (pml)",
            rounded(highest),
            rounded(highest / TAU)
        );
        Err(FormError::conflict(entry, reason))
    }

    /// The field of a vector of the face form. In a revolved problem it is that of the cosine.
    pub fn field_of(&self, omega: f64, values: Arc<Vec<Complex64>>) -> Result<Superposition<D>, FormError> {
        let equations = Arc::new(self.at(omega)?);
        let mut parts = Vec::new();
        if self.media.order > 0 {
            parts.push(Recovery::new(equations.clone(), Load::foreign(), vec![Complex64::ZERO; values.len()], 0));
        }
        let load = Load::unscattered(equations.media(), 0..0, 0.0)?;
        parts.push(Recovery::new(equations, load, values, 0));
        Ok(Superposition { parts })
    }

    /// The port whose second wave is the first to travel, and the frequency from which it does.
    fn first_cut_on(&self) -> Result<Option<(Entry, f64)>, FormError> {
        let domain = self.media.domain();
        let mut cut_ons = Vec::new();
        for (port, section) in domain.ports.iter().enumerate() {
            let k = domain.port_sides(port).map(|side| self.media.wavenumber(side.cell)).fold(0.0, f64::max);
            for order in 0..=usize::from(domain.axle.is_some()) {
                let modes = self.media.scheme.port_modes(port, k, order)?;
                let first = modes.eigenvalues.iter().find(|&&eigenvalue| eigenvalue > 0.0);
                cut_ons.extend(first.map(|eigenvalue| (section.entry, self.omega() * eigenvalue.sqrt() / k)));
            }
        }
        Ok(cut_ons.into_iter().min_by(|(_, a), (_, b)| a.total_cmp(b)))
    }
}
