//! The integrals (f, v) of point sources, volume sources and an exact solution.

use super::{Media, Taper, integrate};
use crate::algebra::{add_product, along};
use crate::error::{Entry, FormError};
use crate::physics::{Harmonic, Sampled, SourceKind};
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::collections::HashMap;
use std::ops::Range;

pub(crate) struct PointSource<const D: usize> {
    pub at: [f64; D],
    pub amplitude: Complex64,
}

/// A source, if it is at a point, with the part of its amplitude that is in a `harmonic`.
pub(crate) fn point_source<const D: usize>(
    media: &Media<D>,
    index: usize,
    harmonic: Harmonic,
) -> Result<Option<PointSource<D>>, FormError> {
    let source = &media.domain().problem.sources[index];
    let SourceKind::Point { at } = source.kind else { return Ok(None) };
    let coefficients = media.coefficients(media.domain().source_places[index][0].cell, &[at])?;
    let amplitude = media.evaluate(Entry::Source(index), &source.strength, &[at], &[], &coefficients)?[0];
    let share = match Taper::of(media, index) {
        Some(taper) => taper.weight(harmonic.order) * harmonic.share_of(source.azimuth),
        None => f64::from(harmonic.order == 0),
    };
    Ok(Some(PointSource { at, amplitude: share * amplitude }))
}

/// The load of each cell that touches a point source. They share it equally.
pub(crate) fn point_loads<const D: usize>(
    media: &Media<D>,
    sources: Range<usize>,
    harmonic: Harmonic,
) -> Result<HashMap<usize, Vec<Complex64>>, FormError> {
    let scheme = &media.scheme;
    let mut loads = HashMap::new();
    for index in sources {
        let Some(source) = point_source(media, index, harmonic)? else { continue };
        let places = scheme.source_locations(index);
        for place in places {
            let load = loads.entry(place.cell).or_insert_with(|| vec![Complex64::ZERO; scheme.cell_size(place.cell)]);
            let basis = scheme.element(place.cell).rules.basis().tabulate(&[place.reference]).values;
            add_product(load, basis.transpose(), &[source.amplitude / places.len() as f64]);
        }
    }
    Ok(loads)
}

/// The f of a volume source at the points of a cell.
pub(crate) fn volume_values<const D: usize>(
    media: &Media<D>,
    index: usize,
    inside: &Sampled<D>,
) -> Result<Vec<Complex64>, FormError> {
    if media.order > 0 {
        return Ok(vec![Complex64::ZERO; inside.coefficients.len()]);
    }
    let strength = &media.domain().problem.sources[index].strength;
    media.evaluate(Entry::Source(index), strength, &inside.mapped.points, &[], &inside.coefficients)
}

/// Adds (f, v) for these volume sources, and for the exact solution.
pub(crate) fn add_volume_load<const D: usize>(
    media: &Media<D>,
    cell: usize,
    sources: &[usize],
    load: &mut [Complex64],
) -> Result<(), FormError> {
    let has_exact = media.domain().problem.has_exact();
    if sources.is_empty() && !has_exact {
        return Ok(());
    }
    let rule = media.data_rule(cell, None);
    let inside = media.sample(cell, rule)?;
    for &index in sources {
        integrate(load, rule, &inside.weigh(&volume_values(media, index, &inside)?));
    }
    if has_exact { add_exact_load(media, cell, rule, &inside, load) } else { Ok(()) }
}

fn add_exact_load<const D: usize>(
    media: &Media<D>,
    cell: usize,
    rule: &Rule<D>,
    inside: &Sampled<D>,
    load: &mut [Complex64],
) -> Result<(), FormError> {
    let jets = media.exact_jets(&inside.mapped.points, &inside.coefficients)?;
    let first = inside.coefficients[0];
    let has_one_density = inside.coefficients.iter().all(|at| at.medium.lightness == first.medium.lightness);
    if first.stretch.is_none() && first.hoop.is_none() && has_one_density {
        let f = inside.weighted(|q, at| -jets[q].laplacian * at.medium.lightness - at.mass() * jets[q].value);
        integrate(load, rule, &f);
        return Ok(());
    }
    // (f, v) = (σ, ∇v) − (m u, v) − ⟨σ·n, v⟩ needs no derivative of the coefficients.
    integrate(load, rule, &inside.weighted(|q, at| -at.mass() * jets[q].value));
    for (c, gradient) in rule.gradients(&inside.mapped).iter().enumerate() {
        add_product(load, gradient.transpose(), &inside.weighted(|q, at| at.flux(jets[q].gradient)[c]));
    }
    let has_area = |&local_face: &usize| !media.domain().is_on_axis(media.mesh().cell_faces(cell)[local_face] as usize);
    for rule in (0..=D).filter(has_area).map(|local_face| media.data_rule(cell, Some(local_face))) {
        let side = media.sample(cell, rule)?;
        let jets = media.exact_jets(&side.mapped.points, &side.coefficients)?;
        integrate(load, rule, &side.weighted(|q, at| -along(at.flux(jets[q].gradient), side.mapped.normals[q])));
    }
    Ok(())
}

/// For each volume source, its largest size in the layer over the largest elsewhere; empty without a layer.
pub(crate) fn sources_in_layer<const D: usize>(media: &Media<D>) -> Result<Vec<(Entry, f64)>, FormError> {
    let domain = media.domain();
    let mut shares = Vec::new();
    for (index, source) in domain.problem.sources.iter().enumerate() {
        if domain.layer.is_none() || source.kind != SourceKind::Volume {
            continue;
        }
        let mut in_layer = 0f64;
        let mut elsewhere = 0f64;
        for cell in 0..media.cells.len() {
            let sampled = media.sample(cell, media.scheme.element(cell).rules.cell(2))?;
            for (value, &x) in volume_values(media, index, &sampled)?.iter().zip(&sampled.mapped.points) {
                let largest = if domain.layer_contains(x) { &mut in_layer } else { &mut elsewhere };
                *largest = largest.max(value.norm());
            }
        }
        if in_layer > 1.01 * elsewhere {
            let reason = "it is strongest inside the layer (pml); move it, or make the layer thinner";
            return Err(FormError::conflict(Entry::Source(index), reason));
        }
        shares.push((Entry::Source(index), if in_layer > 0.0 { in_layer / elsewhere } else { 0.0 }));
    }
    Ok(shares)
}
