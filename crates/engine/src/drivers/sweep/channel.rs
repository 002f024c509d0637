//! The right-hand sides that share a matrix at every frequency of a band.

use crate::single::SourceSets;
use helmdg_ldg_forms::{Discretisation, FormError, Harmonic, Scheme};
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Most problems have one. A revolved one has one for each order, and a periodic one for each angle of incidence.
pub(super) struct Channel<const D: usize> {
    scheme: Arc<Scheme<D>>,
    pub order: usize,
    pub columns: Vec<ChannelColumn>,
    /// The frequencies that need it, by their places in the band and as they are.
    pub places: Vec<usize>,
    pub omegas: Vec<f64>,
}

pub(super) struct ChannelColumn {
    /// The index of its solution, and the sources of that.
    pub set: usize,
    pub sources: Range<usize>,
    pub harmonic: Harmonic,
}

impl<const D: usize> Channel<D> {
    /// Those of some `omegas`, the last of which has the `top` equations.
    pub fn all(top: &Discretisation<D>, omegas: &[f64], sets: &SourceSets) -> Result<Vec<Self>, FormError> {
        let scheme = top.scheme();
        let harmonics_at = |&omega: &f64| match scheme.problem().revolution() {
            Some(_) => Ok(Discretisation::new(scheme.clone(), omega)?.harmonics(sets)),
            None => Ok(top.harmonics(sets)),
        };
        let harmonics: Vec<Vec<Vec<Harmonic>>> =
            omegas.par_iter().map(harmonics_at).collect::<Result<_, FormError>>()?;
        let mut channels: Vec<(Vec<Complex64>, Self)> = Vec::new();
        for (set, sources) in sets.iter().enumerate() {
            let ties = top.tie_factors(sources.clone())?;
            for (place, &harmonic) in (0..omegas.len()).flat_map(|at| harmonics[at][set].iter().map(move |it| (at, it)))
            {
                let order = harmonic.order;
                let known = channels.iter().position(|(other, channel)| channel.order == order && *other == ties);
                let index = known.unwrap_or_else(|| {
                    channels.push((ties.clone(), Self::empty(scheme, order)));
                    channels.len() - 1
                });
                let channel = &mut channels[index].1;
                if channel.column_of(set, harmonic).is_none() {
                    channel.columns.push(ChannelColumn { set, sources: sources.clone(), harmonic });
                }
                if let Err(at) = channel.places.binary_search(&place) {
                    channel.places.insert(at, place);
                    channel.omegas.insert(at, omegas[place]);
                }
            }
        }
        Ok(channels.into_iter().map(|(_, channel)| channel).collect())
    }

    fn empty(scheme: &Arc<Scheme<D>>, order: usize) -> Self {
        Self { scheme: scheme.clone(), order, columns: Vec::new(), places: Vec::new(), omegas: Vec::new() }
    }

    pub fn column_of(&self, set: usize, harmonic: Harmonic) -> Option<usize> {
        self.columns.iter().position(|column| column.set == set && column.harmonic == harmonic)
    }

    /// The point whose ω² is nearest to the middle.
    pub fn centre(&self) -> usize {
        let middle = self.omegas[0].hypot(self.omegas[self.omegas.len() - 1]) / 2f64.sqrt();
        let distance = |point: &usize| (self.omegas[*point] - middle).abs();
        (0..self.omegas.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default()
    }

    /// At one of its points, with the factors of their ties. None if those differ among its columns.
    pub fn equations(&self, point: usize) -> Option<(Arc<Discretisation<D>>, Vec<Complex64>)> {
        let equations = Discretisation::of_order(self.scheme.clone(), self.omegas[point], self.order).ok()?;
        let mut ties = self.columns.iter().map(|column| equations.tie_factors(column.sources.clone()).ok());
        let first = ties.next()??;
        ties.all(|other| other.as_ref() == Some(&first)).then(|| (Arc::new(equations), first))
    }

    /// The right-hand side of one column.
    pub fn load(&self, equations: &Discretisation<D>, column: usize) -> Option<Vec<Complex64>> {
        let ChannelColumn { sources, harmonic, .. } = &self.columns[column];
        let mut rhs = vec![Complex64::ZERO; equations.face_form_size()];
        equations.load_harmonic(sources.clone(), harmonic.phase, &mut rhs, 0).ok().map(|_| rhs)
    }
}
