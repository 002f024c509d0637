//! The names that a formula may use.

use std::f64::consts::{E, PI};

use num_complex::Complex64;

use super::bessel::BesselKind;
use super::functions::Function as F;
use super::program::BinaryOp;
use super::variable::Variable;

#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Variable(Variable),
    Constant(Complex64),
    Call(Callee),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Function(F),
    Binary(BinaryOp),
    /// Without a fixed `order`, the first argument gives it.
    Bessel {
        kind: BesselKind,
        spherical: bool,
        order: Option<f64>,
    },
    If,
}

impl Callee {
    /// The arguments, as a message shows them.
    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Function(_) | Self::Bessel { order: Some(_), .. } => &["z"],
            Self::Binary(BinaryOp::Atan2) => &["y", "x"],
            Self::Binary(_) => &["a", "b"],
            Self::Bessel { .. } => &["order", "z"],
            Self::If => &["condition", "then", "otherwise"],
        }
    }
}

const fn function(function: F) -> Meaning {
    Meaning::Call(Callee::Function(function))
}

const fn binary(binary: BinaryOp) -> Meaning {
    Meaning::Call(Callee::Binary(binary))
}

const fn cylindrical(kind: BesselKind, order: Option<f64>) -> Meaning {
    Meaning::Call(Callee::Bessel { kind, spherical: false, order })
}

const fn spherical(kind: BesselKind) -> Meaning {
    Meaning::Call(Callee::Bessel { kind, spherical: true, order: None })
}

/// Each meaning with its spellings.
const NAMES: &[(&str, Meaning)] = &[
    ("x", Meaning::Variable(Variable::X)),
    ("y", Meaning::Variable(Variable::Y)),
    ("z", Meaning::Variable(Variable::Z)),
    ("r", Meaning::Variable(Variable::R)),
    ("k kappa κ", Meaning::Variable(Variable::K)),
    ("omega ω", Meaning::Variable(Variable::Omega)),
    ("f", Meaning::Variable(Variable::F)),
    ("nx", Meaning::Variable(Variable::Nx)),
    ("ny", Meaning::Variable(Variable::Ny)),
    ("nz", Meaning::Variable(Variable::Nz)),
    ("h", Meaning::Variable(Variable::H)),
    ("p", Meaning::Variable(Variable::P)),
    ("i j", Meaning::Constant(Complex64::I)),
    ("pi π", Meaning::Constant(Complex64::new(PI, 0.0))),
    ("e", Meaning::Constant(Complex64::new(E, 0.0))),
    ("exp", function(F::Exp)),
    ("log ln", function(F::Log)),
    ("log2", function(F::Log2)),
    ("log10", function(F::Log10)),
    ("sqrt", function(F::Sqrt)),
    ("sin", function(F::Sin)),
    ("cos", function(F::Cos)),
    ("tan", function(F::Tan)),
    ("sinh", function(F::Sinh)),
    ("cosh", function(F::Cosh)),
    ("tanh", function(F::Tanh)),
    ("asin arcsin", function(F::Asin)),
    ("acos arccos", function(F::Acos)),
    ("atan arctan", function(F::Atan)),
    ("asinh arcsinh", function(F::Asinh)),
    ("acosh arccosh", function(F::Acosh)),
    ("atanh arctanh", function(F::Atanh)),
    ("abs", function(F::Abs)),
    ("arg angle", function(F::Arg)),
    ("re real", function(F::Re)),
    ("im imag", function(F::Im)),
    ("conj", function(F::Conj)),
    ("sign", function(F::Sign)),
    ("floor", function(F::Floor)),
    ("ceil", function(F::Ceil)),
    ("pow", binary(BinaryOp::Power)),
    ("min", binary(BinaryOp::Min)),
    ("max", binary(BinaryOp::Max)),
    ("atan2 arctan2", binary(BinaryOp::Atan2)),
    ("hypot", binary(BinaryOp::Hypot)),
    ("if where", Meaning::Call(Callee::If)),
    ("besselj jv jn", cylindrical(BesselKind::J, None)),
    ("bessely yv yn", cylindrical(BesselKind::Y, None)),
    ("besseli iv", cylindrical(BesselKind::I, None)),
    ("besselk kv kn", cylindrical(BesselKind::K, None)),
    ("hankel1 hankelh1 besselh1 h1", cylindrical(BesselKind::H1, None)),
    ("hankel2 hankelh2 besselh2 h2", cylindrical(BesselKind::H2, None)),
    ("j0 besselj0", cylindrical(BesselKind::J, Some(0.0))),
    ("j1 besselj1", cylindrical(BesselKind::J, Some(1.0))),
    ("y0 bessely0", cylindrical(BesselKind::Y, Some(0.0))),
    ("y1 bessely1", cylindrical(BesselKind::Y, Some(1.0))),
    ("spherical_jn spherical_besselj sph_besselj sph_jn", spherical(BesselKind::J)),
    ("spherical_yn spherical_bessely sph_bessely sph_yn", spherical(BesselKind::Y)),
    ("spherical_hankel1 spherical_hankelh1 spherical_h1 sph_hankel1", spherical(BesselKind::H1)),
    ("spherical_hankel2 spherical_hankelh2 spherical_h2 sph_hankel2", spherical(BesselKind::H2)),
];

pub(super) fn spellings() -> impl Iterator<Item = (&'static str, Meaning)> {
    NAMES.iter().flat_map(|&(names, meaning)| names.split(' ').map(move |name| (name, meaning)))
}

/// Letter case and underscores do not count: `BesselJ` and `bessel_j` are `besselj`.
pub(super) fn look_up(word: &str) -> Option<Meaning> {
    let letters = |name| str::chars(name).filter(|&letter| letter != '_').flat_map(char::to_lowercase);
    spellings().find(|(name, _)| letters(name).eq(letters(word))).map(|(_, meaning)| meaning)
}
