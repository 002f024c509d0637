//! The variables of formulas, and which of them each kind of key allows.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Variable {
    X,
    Y,
    Z,
    R,
    K,
    Omega,
    F,
    Nx,
    Ny,
    Nz,
    H,
    P,
}

impl Variable {
    pub const AXES: [Self; 3] = [Self::X, Self::Y, Self::Z];
    pub const MATERIAL: &[Self] = &[Self::X, Self::Y, Self::Z, Self::R, Self::Omega, Self::F];
    pub const VOLUME: &[Self] = &[Self::X, Self::Y, Self::Z, Self::R, Self::K, Self::Omega, Self::F];
    pub const BOUNDARY: &[Self] =
        &[Self::X, Self::Y, Self::Z, Self::R, Self::K, Self::Omega, Self::F, Self::Nx, Self::Ny, Self::Nz];
    pub const AMPLITUDE: &[Self] = &[Self::K, Self::Omega, Self::F];
    pub const PENALTY: &[Self] = &[Self::H, Self::K, Self::P];

    pub fn name(self) -> &'static str {
        ["x", "y", "z", "r", "k", "omega", "f", "nx", "ny", "nz", "h", "p"][self as usize]
    }
}
