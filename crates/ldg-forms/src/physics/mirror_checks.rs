//! What the rest of a problem must be like, for its mirrors to go on for ever.

use super::domain::Domain;
use super::mirrors::{Mirror, SQUARENESS};
use super::source::SourceKind;
use crate::algebra::{dot, in_space};
use crate::error::{Entry, FormError, Place};
use helmdg_mesh::unit_vector;
use std::array::from_fn;

pub(crate) fn check_mirrors<const D: usize>(domain: &Domain<D>) -> Result<(), FormError> {
    if domain.mirrors.planes.is_empty() {
        return Ok(());
    }
    for mirror in &domain.mirrors.planes {
        check_axis(domain, mirror)?;
        check_layer(domain, mirror)?;
        check_periods(domain, mirror)?;
        if mirror.is_soft {
            check_grazing_waves(domain, mirror)?;
            check_ports(domain, mirror)?;
        }
    }
    check_back(domain)
}

/// Any other line is turned into a cylinder or a cone.
fn check_axis<const D: usize>(domain: &Domain<D>, mirror: &Mirror) -> Result<(), FormError> {
    if domain.axle.is_none_or(|axle| mirror.normal[axle.across].abs() < SQUARENESS) {
        return Ok(());
    }
    let reason = "once it is revolved, the mirror is not flat; it must be at right angles to the axis";
    Err(FormError::conflict(mirror.entry, reason))
}

/// A closed recess may lie behind a mirror, as a horn does behind its baffle. Open space may not.
fn check_back<const D: usize>(domain: &Domain<D>) -> Result<(), FormError> {
    let mesh = domain.mesh();
    for cell in (0..mesh.cell_count()).filter(|&cell| domain.is_open(cell)) {
        let centre = mesh.cell_centre(cell);
        let Some(mirror) = domain.mirrors.hiding(centre) else { continue };
        let reason = format!(
            "the mirror has mesh on both sides, and behind it an open boundary or the layer (pml){}; only a recess with \
             walls or ports may lie there, so cut the mesh off at the plane, or remove `mirror`",
            Place(&centre)
        );
        return Err(FormError::conflict(mirror.entry, reason));
    }
    Ok(())
}

/// The layer must not lie along the plane, where it would hide it.
fn check_layer<const D: usize>(domain: &Domain<D>, mirror: &Mirror) -> Result<(), FormError> {
    let Some(layer) = &domain.layer else { return Ok(()) };
    let mesh = domain.mesh();
    let is_own = |&face: &usize| domain.is_mirror(face) && domain.mirrors.corners_on(mirror, mesh, face) == D;
    let mut centres = (0..mesh.face_count()).filter(is_own).map(|face| mesh.face_centre(face));
    let is_covered = |centre: &[f64; D]| {
        let in_front = from_fn(|i| centre[i] - layer.thickness * mirror.normal[i]);
        layer.depth(*centre) > 0.9 && layer.depth(in_front) < 0.1
    };
    let Some(centre) = centres.find(is_covered) else { return Ok(()) };
    let reason = format!(
        "the layer (pml) covers the mirror{}; list only the open sides in the layer's sides, or put the center of a \
         radial layer on the mirror",
        Place(&centre)
    );
    Err(FormError::conflict(mirror.entry, reason))
}

fn check_periods<const D: usize>(domain: &Domain<D>, mirror: &Mirror) -> Result<(), FormError> {
    let crosses = |shift: [f64; D]| dot(mirror.normal, in_space(shift)).abs() > domain.mirrors.slack;
    let Some(period) = domain.periods.list.iter().find(|period| crosses(period.shift)) else { return Ok(()) };
    let reason = format!("the period of {} leaves the plane of this mirror; a mirror must lie along it", period.entry);
    Err(FormError::conflict(mirror.entry, reason))
}

fn check_grazing_waves<const D: usize>(domain: &Domain<D>, mirror: &Mirror) -> Result<(), FormError> {
    for (index, source) in domain.problem.sources.iter().enumerate() {
        let SourceKind::PlaneWave { direction } = source.kind else { continue };
        if unit_vector(direction).is_some_and(|direction| mirror.is_along(in_space(direction))) {
            let reason = format!(
                "the plane wave travels along the soft mirror of {}, where its reflection would cancel it; tilt it \
                 towards the mirror, or make a plane of symmetry hard",
                mirror.entry
            );
            return Err(FormError::conflict(Entry::Source(index), reason));
        }
    }
    Ok(())
}

/// The duct beyond a port has hard walls, and a soft mirror that meets it would be one of them.
fn check_ports<const D: usize>(domain: &Domain<D>, mirror: &Mirror) -> Result<(), FormError> {
    let mesh = domain.mesh();
    for port in &domain.ports {
        let has_rim_on_mirror = |&&face: &&usize| domain.mirrors.corners_on(mirror, mesh, face) == D - 1;
        let Some(&face) = port.faces.iter().find(has_rim_on_mirror) else { continue };
        let reason = format!(
            "the port '{}' meets the soft mirror of {}{}, but the duct beyond a port has hard walls; mesh both halves, \
             or end the duct in a layer (pml)",
            port.name,
            mirror.entry,
            Place(&mesh.face_centre(face))
        );
        return Err(FormError::conflict(port.entry, reason));
    }
    Ok(())
}
