//! What a case file says, checked as far as is possible without its mesh.

use std::fmt::Display;
use std::path::PathBuf;

use num_complex::Complex64;

use crate::formula::Formula;
use crate::input::{InputError, Probe, TextPlace};
use crate::{Family, GroupId};

/// The key and the place that a setting came from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub key: String,
    pub place: TextPlace,
}

impl Origin {
    pub fn error(&self, message: impl Display) -> InputError {
        if self.key.is_empty() {
            return InputError::in_file(self.place.file(), message);
        }
        self.place.error(format!("{}: {message}", self.key))
    }
}

impl Display for Origin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} ({})", self.key, self.place)
    }
}

/// A value that may still be refused once the mesh is known.
#[derive(Clone, Debug)]
pub(crate) struct Located<T> {
    pub value: T,
    pub origin: Origin,
}

/// A formula and its text.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub formula: Formula,
    pub text: String,
    pub origin: Origin,
}

/// A fixed set of choices. The first name of each is the one that is written.
pub(crate) trait Named: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|named| named.1 == self).map_or("", |named| named.0)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub origin: Origin,
    pub sweep: Sweep,
    pub convention: Convention,
    pub separate_sources: bool,
    pub mesh: MeshSettings,
    pub method: MethodSettings,
    pub exact: Option<ExactSettings>,
    pub materials: Vec<MaterialEntry>,
    pub boundaries: Vec<BoundaryEntry>,
    pub sources: Vec<Located<SourceEntry>>,
    pub layer: Option<LayerSettings>,
    pub output: OutputSettings,
}

#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    pub values: Vec<f64>,
    pub in_hertz: bool,
    pub is_range: bool,
}

impl Sweep {
    pub fn hertz(&self, step: usize) -> Option<f64> {
        self.in_hertz.then_some(self.values[step])
    }

    /// The step with the highest frequency.
    pub fn highest(&self) -> usize {
        (0..self.values.len()).max_by(|&a, &b| self.values[a].total_cmp(&self.values[b])).unwrap_or(0)
    }

    pub fn omega(&self, step: usize) -> f64 {
        self.values[step] * if self.in_hertz { std::f64::consts::TAU } else { 1.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Convention {
    Plus,
    Minus,
}

impl Convention {
    /// Takes a value from this convention to the library's exp(+iωt), or back.
    pub fn convert(self, value: Complex64) -> Complex64 {
        if self == Self::Minus { value.conj() } else { value }
    }
}

impl Named for Convention {
    const NAMES: &[(&str, Self)] = &[("exp(+iwt)", Self::Plus), ("exp(-iwt)", Self::Minus)];
}

#[derive(Clone, Debug)]
pub(crate) struct MeshSettings {
    pub shape: Located<MeshShape>,
    pub scale: f64,
    pub refine: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum MeshShape {
    Box { min: Vec<f64>, max: Vec<f64>, cells: Vec<usize> },
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub(crate) struct MethodSettings {
    pub family: Family,
    pub accuracy: Located<Accuracy>,
    /// `None` for conforming elements.
    pub penalty: Option<PenaltySettings>,
}

impl Named for Family {
    const NAMES: &[(&str, Self)] = &[("ldg1", Self::Ldg1), ("ldg2", Self::Ldg2), ("fem", Self::Fem)];
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Accuracy {
    Degree(usize),
    Tolerance(f64),
}

#[derive(Clone, Debug)]
pub(crate) enum PenaltySettings {
    Preset(Preset),
    Formulas { beta: Expression, delta: Expression },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Preset {
    Upwind,
    Paper,
    Balanced,
}

impl Named for Preset {
    const NAMES: &[(&str, Self)] = &[("upwind", Self::Upwind), ("paper", Self::Paper), ("balanced", Self::Balanced)];
}

#[derive(Clone, Debug)]
pub(crate) enum ExactSettings {
    Formula(Expression),
    RadialBessel(Origin),
}

#[derive(Clone, Debug)]
pub(crate) struct MaterialEntry {
    pub origin: Origin,
    /// Empty for everywhere.
    pub regions: Vec<Located<GroupId>>,
    pub speed: Option<Coefficient>,
    pub density: Option<Coefficient>,
    pub loss: Option<Coefficient>,
}

#[derive(Clone, Debug)]
pub(crate) enum Coefficient {
    Formula(Expression),
    Grid { file: PathBuf, min: Vec<f64>, max: Vec<f64>, origin: Origin },
}

impl Coefficient {
    pub fn origin(&self) -> &Origin {
        match self {
            Self::Formula(Expression { origin, .. }) | Self::Grid { origin, .. } => origin,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BoundaryEntry {
    pub origin: Origin,
    pub on: Vec<Located<GroupId>>,
    pub kind: BoundaryKind,
    /// The name by which the case calls the kind.
    pub kind_name: &'static str,
    pub value: Option<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BoundaryKind {
    Absorbing,
    Neumann,
    Dirichlet,
    Velocity,
    Impedance,
}

impl Named for BoundaryKind {
    const NAMES: &[(&str, Self)] = &[
        ("absorbing", Self::Absorbing),
        ("neumann", Self::Neumann),
        ("hard", Self::Neumann),
        ("dirichlet", Self::Dirichlet),
        ("soft", Self::Dirichlet),
        ("velocity", Self::Velocity),
        ("impedance", Self::Impedance),
    ];
}

#[derive(Clone, Debug)]
pub(crate) enum SourceEntry {
    Point { at: Located<Vec<f64>>, amplitude: Expression },
    PlaneWave { direction: Located<Vec<f64>>, amplitude: Expression },
    Volume(Expression),
}

impl SourceEntry {
    /// The amplitude, or f itself.
    pub fn strength(&self) -> &Expression {
        match self {
            Self::Point { amplitude, .. } | Self::PlaneWave { amplitude, .. } | Self::Volume(amplitude) => amplitude,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LayerSettings {
    pub origin: Origin,
    pub thickness: f64,
    pub shape: LayerShape,
}

#[derive(Clone, Debug)]
pub(crate) enum LayerShape {
    /// Indices into [`SIDES`]; empty for all sides.
    Box {
        sides: Vec<Located<usize>>,
    },
    Radial {
        center: Option<Located<Vec<f64>>>,
    },
}

pub(crate) const SIDES: [(&str, usize); 6] =
    [("xmin", 0), ("xmax", 1), ("ymin", 2), ("ymax", 3), ("zmin", 4), ("zmax", 5)];

#[derive(Clone, Debug)]
pub(crate) struct OutputSettings {
    pub probes: ProbeSettings,
    pub far_field: Option<Located<Directions>>,
    pub reference_pressure: f64,
    /// Whether each solve gets field files; `None` leaves it to their number.
    pub fields: Option<bool>,
    /// The axis normal to the pictured slice of a 3D field, and the slice's position along it.
    pub slice: Option<Located<(usize, f64)>>,
}

#[derive(Clone, Debug)]
pub(crate) enum ProbeSettings {
    List(Vec<Probe>),
    File(PathBuf),
}

impl ProbeSettings {
    pub fn is_given(&self) -> bool {
        !matches!(self, Self::List(probes) if probes.is_empty())
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Directions {
    Count(usize),
    List(Vec<Vec<f64>>),
}
