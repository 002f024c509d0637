//! The power that the penalties take next to point sources.
//!
//! No polynomial follows the singularity, so the jumps there do not fall as the mesh is refined. What they take comes
//! straight from the source, and never enters the field.

use crate::algebra::{apply, distance};
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::SourceKind;
use crate::scheme::face_basis;
use helmdg_mesh::Side;
use num_complex::Complex64;

/// In diameters of the source's cell.
const REACH: f64 = 3.0;

/// Σ β‖[[u]]‖² + δ‖[[σ]]‖² over the faces near a solution's point sources: 2ω times their power.
pub(super) fn near_point_sources<const D: usize>(own: OwnField<'_, D>) -> Result<f64, FormError> {
    let media = own.media();
    let mesh = media.mesh();
    let ball = |index: usize| {
        let SourceKind::Point { at } = media.scheme.problem().sources[index].kind else { return None };
        Some((at, REACH * mesh.cell_diameter(media.scheme.source_locations(index)[0].cell)))
    };
    let balls: Vec<([f64; D], f64)> = own.load.sources.clone().filter_map(ball).collect();
    let is_near = |&face: &usize| {
        let centre = mesh.face_centre(face);
        balls.iter().any(|&(at, reach)| distance(at, centre) < reach) && !media.domain().layer_contains(centre)
    };
    (0..mesh.face_count()).filter(is_near).map(|face| on_face(own, face)).sum()
}

fn on_face<const D: usize>(own: OwnField<'_, D>, face: usize) -> Result<f64, FormError> {
    let terms = &own.form.terms;
    let (first, second) = own.media().mesh().face_sides(face);
    if let Some((coupling, second)) = terms.face_coupling(face).zip(second) {
        // û − {u} = iδ[[σ]].
        let square = |(a, b): (&Complex64, &Complex64)| {
            coupling.beta * (a - b).norm_sqr() + (a + b).norm_sqr() / (4.0 * coupling.delta)
        };
        return Ok(gap(own, first)?.iter().zip(&gap(own, second)?).map(square).sum());
    }
    let on_wall = |side: Side| {
        let penalty = terms.own_term(side.cell, side.local_face).coefficient.im;
        Ok(penalty * gap(own, side)?.iter().map(Complex64::norm_sqr).sum::<f64>())
    };
    std::iter::once(first).chain(second).map(on_wall).sum()
}

/// û − u in the face's orthonormal basis; empty where û is u.
fn gap<const D: usize>(own: OwnField<'_, D>, Side { cell, local_face }: Side) -> Result<Vec<Complex64>, FormError> {
    let Some(index) = own.form.terms.own_trace_faces(cell).position(|other| other == local_face) else {
        return Ok(Vec::new());
    };
    let rule = own.media().scheme.face_rule(cell, local_face);
    let sampled = own.media().sample(cell, rule)?;
    let values = apply(rule.table.values.as_ref(), &own.coefficients(cell));
    let trace = apply(face_basis(rule, &sampled.mapped).transpose(), &sampled.weigh(&values));
    Ok(own.traces(cell)[index].iter().zip(trace).map(|(numerical, own)| numerical - own).collect())
}
