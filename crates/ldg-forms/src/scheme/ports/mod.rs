//! The modes of a port's cross-section. They do not depend on the frequency, but their number does.

mod lanczos;
mod modes;

use crate::error::FormError;
use crate::physics::{CrossSection, Domain};
use helmdg_fem_core::Rules;
pub(crate) use modes::PortModes;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

/// Room is made for this many modes that propagate. With few steps, a sweep computes modes and orders its unknowns seldom.
const STEPS: [usize; 6] = [4, 16, 64, 192, 512, 1536];
/// The first mode that is left out is to be cut on at this many times the wave number, or more.
const MARGIN: f64 = 1.2;

/// The modes that have been computed, by port, count and azimuthal order.
#[derive(Default)]
pub(super) struct ModeStore(Mutex<HashMap<[usize; 3], Arc<PortModes>>>);

impl ModeStore {
    /// All that propagate at the wave number `k`, and more as the degree rises, so that a comparison of degrees shows what
    /// the others would do. The result does not depend on what was asked for before, nor its size on the `order`.
    pub fn modes<const D: usize>(
        &self,
        domain: &Domain<D>,
        rules: &Rules<D>,
        rule_degree: usize,
        port: usize,
        k: f64,
        order: usize,
    ) -> Result<Arc<PortModes>, FormError> {
        let section = &domain.ports[port];
        let degree = rules.basis().degree();
        let evanescent = if D == 2 { 8 + 3 * degree } else { 12 + 8 * degree };
        let area: f64 =
            domain.port_sides(port).flat_map(|side| rules.face(side.local_face, 1).on(side.cell).weights).sum();
        // Weyl's law.
        let expected = if D == 2 { k * area / PI } else { k * k * area / (4.0 * PI) };
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let modes = |count: usize, order: usize| {
            let stored = known().get(&[port, count, order]).cloned();
            let modes = match stored {
                Some(modes) => modes,
                None => Arc::new(PortModes::new(domain, port, degree, rule_degree, count, order)?),
            };
            known().insert([port, count, order], modes.clone());
            Ok(modes)
        };
        for step in STEPS.into_iter().filter(|&step| step as f64 >= MARGIN * expected) {
            let symmetric = modes(step + evanescent, 0)?;
            if symmetric.is_complete || symmetric.highest_cut_on() > MARGIN * k {
                return modes(step + evanescent, order);
            }
        }
        Err(too_wide(section))
    }
}

fn too_wide(section: &CrossSection) -> FormError {
    let reason = format!(
        "over a thousand modes propagate through the port '{}'; check the units of the mesh and the speed, or end so wide \
         a duct with a layer (pml)",
        section.name
    );
    FormError::conflict(section.entry, reason)
}
