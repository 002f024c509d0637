use helmdg_mesh::unit_vector;

/// Why a wave cannot be made or measured.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The wave number is zero, negative or not finite.
    #[error("the wave number k is {0}; it must be positive and finite")]
    Wavenumber(f64),
    /// The direction has no length, or is not finite.
    #[error("the direction {0:?} must be finite and not zero")]
    Direction(Vec<f64>),
}

pub(crate) fn checked_wavenumber(k: f64) -> Result<f64, AnalysisError> {
    if k > 0.0 && k.is_finite() { Ok(k) } else { Err(AnalysisError::Wavenumber(k)) }
}

/// The direction scaled to length 1.
pub(crate) fn checked_direction<const D: usize>(direction: [f64; D]) -> Result<[f64; D], AnalysisError> {
    unit_vector(direction).ok_or_else(|| AnalysisError::Direction(direction.to_vec()))
}
