//! A mesh that is not the domain that was meant.

use crate::warning::Warning;
use helmdg_ldg_forms::Scheme;

pub(super) fn flaws<const D: usize>(scheme: &Scheme<D>) -> impl Iterator<Item = Warning> {
    scheme.mesh_flaws().into_iter().map(Warning::Mesh)
}
