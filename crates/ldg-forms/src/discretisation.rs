//! A scheme at one frequency, as the crate's users see it.

use crate::assembled;
use crate::doubts::{self, Doubt};
use crate::error::{Entry, FormError};
use crate::far_field::{Surroundings, Whereabouts};
use crate::hints::{CellFacts, SingularRidge, singular_ridges};
use crate::load::Load;
use crate::physics::{ExactValue, Harmonic};
use crate::resolution::Resolution;
use crate::scheme::Scheme;
use crate::terms::{Media, Terms, harmonics, scatterer_radius, sources_in_layer};
use crate::unknowns::{FaceForm, GroupTie};
use num_complex::Complex64;
use sprs::CsMat;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The equations of a [`Scheme`] at one frequency.
///
/// In the face form, unknowns come in groups: for LDG, u in each cell and λ on each face; for conforming elements, the
/// nodes inside each vertex, edge, face and cell. A closed part that is far smaller than the wavelength has one more, which
/// all its cells share, and so has each port and each face with a transfer impedance. They are scaled so that the matrix has no units.
pub struct Discretisation<const D: usize> {
    pub(crate) form: FaceForm<D>,
}

impl<const D: usize> Discretisation<D> {
    /// Evaluates materials, walls and penalties at the angular frequency `omega`, which is k where the speed is 1.
    ///
    /// # Errors
    /// If `omega` is not positive and finite, a material, wall or penalty has a value that it may not have, or a plane
    /// wave has no uniform medium to enter by.
    pub fn new(scheme: impl Into<Arc<Scheme<D>>>, omega: f64) -> Result<Self, FormError> {
        Self::of_order(scheme.into(), omega, 0)
    }

    /// The equations of one azimuthal order of a revolved problem. All orders have the same groups of unknowns. Outside the
    /// stable API.
    #[doc(hidden)]
    pub fn of_order(scheme: Arc<Scheme<D>>, omega: f64, order: usize) -> Result<Self, FormError> {
        Ok(Self { form: FaceForm::new(Terms::new(Media::new(scheme, omega, order)?)?)? })
    }

    /// For each set of sources, the harmonics that its solution has, in rising order. Outside the stable API.
    #[doc(hidden)]
    pub fn harmonics(&self, source_sets: &[Range<usize>]) -> Vec<Vec<Harmonic>> {
        let radius = scatterer_radius(self.media());
        source_sets.iter().map(|sources| harmonics(self.media(), sources.clone(), radius)).collect()
    }

    /// What a revolution multiplies the measure at a point by: 2πr, or else 1. Outside the stable API.
    #[doc(hidden)]
    pub fn ring(&self, point: [f64; D]) -> f64 {
        self.media().domain().ring(point)
    }

    /// The scheme.
    pub fn scheme(&self) -> &Arc<Scheme<D>> {
        &self.media().scheme
    }

    /// The angular frequency.
    pub fn omega(&self) -> f64 {
        self.media().omega
    }

    /// The largest |κ| in a cell.
    pub fn wavenumber(&self, cell: usize) -> f64 {
        self.media().wavenumber(cell)
    }

    /// How fine this discretisation is.
    pub fn resolution(&self) -> Resolution {
        Resolution::of(self.media())
    }

    /// The number of unknowns of the face form, in all groups.
    pub fn face_form_size(&self) -> usize {
        self.form.size()
    }

    /// The number of unknowns in each group of the face form. Unknowns are numbered group by group.
    pub fn group_sizes(&self) -> impl Iterator<Item = usize> {
        self.form.unknowns.groups().sizes()
    }

    /// The groups that a cell's block couples, in the order of its rows.
    pub fn cell_groups(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.form.unknowns.cell_groups(cell).into_iter().map(|group| group as usize)
    }

    /// The groups that follow others across a period. The face form is only complete with them. Outside the stable API.
    #[doc(hidden)]
    pub fn ties(&self) -> &[GroupTie] {
        self.form.unknowns.ties()
    }

    /// The factor of each of the [`ties`](Self::ties), in a solution for these sources. Outside the stable API.
    ///
    /// # Errors
    /// If the phases of the plane waves and the periodic entries contradict each other.
    #[doc(hidden)]
    pub fn tie_factors(&self, sources: Range<usize>) -> Result<Vec<Complex64>, FormError> {
        let Terms { media, phases, .. } = &*self.form.terms;
        if media.domain().periods.list.is_empty() {
            return Ok(Vec::new());
        }
        phases.check(media, sources.clone())?;
        let phases = phases.with(media, &media.incident(sources)?);
        Ok(self.ties().iter().map(|tie| tie.factor(&phases)).collect())
    }

    /// The bytes that this holds, with the mesh and the [`CellBlocks`](crate::CellBlocks) of the cells that are
    /// `wanted`.
    pub fn memory(&self, wanted: impl Fn(usize) -> bool) -> usize {
        let FaceForm { terms, unknowns, .. } = &self.form;
        let stored_cells = (0..terms.media.cells.len()).filter(|&cell| !terms.is_tabulated(cell) && wanted(cell));
        let lower_triangle = |cell: usize| {
            let size = unknowns.block_size(cell);
            size_of::<Complex64>() * size * (size + 1) / 2 + 32
        };
        terms.memory() + unknowns.memory() + stored_cells.map(lower_triangle).sum::<usize>()
    }

    /// The part of that which is its scheme's. Outside the stable API.
    #[doc(hidden)]
    pub fn shared_memory(&self) -> usize {
        self.scheme().table_memory() + self.media().mesh().memory()
    }

    /// Adds the right-hand side of the face form, for these of the problem's sources and all its boundary values, to
    /// one `column` of `rhs`. Each unknown has the values of all columns side by side.
    ///
    /// # Errors
    /// If a source, a boundary value or the exact solution is not finite, or a revolved problem has a source off its axis.
    ///
    /// # Panics
    /// If `rhs` does not hold whole columns of [`face_form_size`](Self::face_form_size) values, this one among them.
    pub fn load(&self, sources: Range<usize>, rhs: &mut [Complex64], column: usize) -> Result<Load<D>, FormError> {
        self.check_one_order()?;
        self.load_harmonic(sources, 0.0, rhs, column)
    }

    /// As [`load`](Self::load), for the harmonic of this order that has this `phase`. Outside the stable API.
    #[doc(hidden)]
    pub fn load_harmonic(
        &self,
        sources: Range<usize>,
        phase: f64,
        rhs: &mut [Complex64],
        column: usize,
    ) -> Result<Load<D>, FormError> {
        let form = &self.form;
        let width = form.width(rhs.len(), column);
        let add = |cell: usize, values: Vec<Complex64>| {
            form.cell_unknowns(cell).zip(values).for_each(|(unknown, value)| rhs[unknown * width + column] += value)
        };
        Load::by_cells(form, sources, phase, |cell, load| form.unknowns.block_load(cell, load), add)
    }

    /// The matrix of the paper, with [`Scheme::unknowns`] rows. It is complex symmetric.
    ///
    /// For LDG, each cell in turn has the coefficients of u in the orthonormal basis, and for #2 then those of each
    /// component of σ. For conforming elements the unknowns are the values at the nodes; one on a Dirichlet wall has a
    /// row of the identity and the value 0, since the wall's own value is moved to the right-hand side. Ports, and
    /// then transfer impedances, add further rows at the end: for the modes, and for the flow through each face.
    ///
    /// # Errors
    /// If a material or a wall has a value that it may not have, or a boundary is periodic.
    pub fn assembled_matrix(&self) -> Result<CsMat<Complex64>, FormError> {
        self.check_symmetric()?;
        self.check_one_order()?;
        assembled::matrix(&self.form)
    }

    /// The right-hand side that goes with [`assembled_matrix`](Self::assembled_matrix), for these of the problem's
    /// sources. With a plane wave, the unknown is the scattered field in the cells of the surrounding medium, and
    /// in all cells if no medium differs from that by a tenth.
    ///
    /// # Errors
    /// Those of [`load`](Self::load), and if a boundary is periodic.
    pub fn assembled_load(&self, sources: Range<usize>) -> Result<Vec<Complex64>, FormError> {
        self.check_symmetric()?;
        let load = assembled::load(&self.form, sources)?;
        self.check_one_order().map(|()| load)
    }

    /// The problem's exact solution at points of a cell; empty if there is none.
    ///
    /// # Errors
    /// If it is not finite there, or the material has a value that it may not have.
    pub fn exact(&self, cell: usize, points: &[[f64; D]]) -> Result<Vec<ExactValue<D>>, FormError> {
        let coefficients = self.media().coefficients(cell, points)?;
        let jets = self.media().exact_jets(points, &coefficients)?;
        Ok(jets.into_iter().zip(&coefficients).map(|(jet, at)| ExactValue { jet, coefficient: at.tensor() }).collect())
    }

    /// For each volume source, its largest size in the layer over the largest elsewhere; empty without a layer.
    ///
    /// # Errors
    /// If a source is not finite, or is stronger in the layer than outside it.
    pub fn sources_in_layer(&self) -> Result<Vec<(Entry, f64)>, FormError> {
        sources_in_layer(self.media())
    }

    /// What is valid but probably not meant, if the problem is solved once for each of these ranges of its sources.
    ///
    /// # Errors
    /// If a wall or a plane wave has a value that it may not have.
    ///
    /// # Panics
    /// If a range goes beyond the sources.
    pub fn doubts(&self, source_sets: &[Range<usize>]) -> Result<Vec<Doubt>, FormError> {
        doubts::doubts(&self.form.terms, source_sets)
    }

    /// Whether some part of the domain is closed and takes no energy, so that it has no solution at a resonance.
    pub fn has_lossless_part(&self) -> bool {
        doubts::is_lossless(&self.form.terms)
    }

    /// Checks that the far field is defined.
    ///
    /// # Errors
    /// Unless everything that scatters has a uniform medium all round it, and at least one cell between it and the
    /// layer or the outer boundary.
    pub fn check_far_field(&self) -> Result<(), FormError> {
        Surroundings::of(&self.form).map(|_| ())
    }

    /// Where the field at each of these points comes from. Outside the stable API.
    #[doc(hidden)]
    pub fn whereabouts(&self, points: &[[f64; 3]]) -> Result<Vec<Whereabouts>, FormError> {
        Whereabouts::of_all(&self.form, points)
    }

    /// What an error in each cell weighs. Outside the stable API.
    #[doc(hidden)]
    pub fn cell_facts(&self) -> Result<Vec<CellFacts>, FormError> {
        CellFacts::of_all(&self.form.terms)
    }

    /// The complex phase of a wave that meets the layer head on, at a share of its thickness. Outside the stable API.
    #[doc(hidden)]
    pub fn phase_in_layer(&self, depth: f64) -> Complex64 {
        self.media().layer_strength.phase_to(depth)
    }

    /// Where walls and materials can make the field singular. Outside the stable API.
    #[doc(hidden)]
    pub fn singular_ridges(&self) -> Vec<SingularRidge> {
        singular_ridges(self.media())
    }

    fn check_symmetric(&self) -> Result<(), FormError> {
        let reason = "with periodic faces the matrix is not symmetric and depends on the phase, so there is none to \
                      assemble or export";
        self.media().domain().periods.first_entry().map_or(Ok(()), |entry| Err(FormError::conflict(entry, reason)))
    }

    fn check_one_order(&self) -> Result<(), FormError> {
        let problem = self.scheme().problem();
        if problem.revolution.is_none()
            || self.harmonics(&Vec::from_iter(Some(0..problem.source_count())))[0].len() == 1
        {
            return Ok(());
        }
        let reason = "a source off the axis, or a plane wave at an angle to it, has a system for each azimuthal order, so \
                      there is no one matrix to assemble or export";
        Err(FormError::conflict(Entry::Revolution, reason))
    }

    pub(crate) fn media(&self) -> &Media<D> {
        &self.form.terms.media
    }
}

impl<const D: usize> fmt::Debug for Discretisation<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Discretisation").field("scheme", self.scheme()).field("omega", &self.omega()))
            .finish_non_exhaustive()
    }
}
