//! `cargo xtask theory`: measurements of what Sections 3 and 4 of Feng and Xing's paper prove, and of dispersion.
//!
//! `math` computes the quantities. Each experiment has a module that lists its settings and reports on them.

mod dg_norms;
mod dispersion;
mod errors;
mod math;
mod penalties;
mod setting;
mod stability;
mod study;

use anyhow::{Context, Result};

use crate::suite::{Options, Reference, Section, Suite};
use study::Study;

const SUITE: Suite = Suite {
    command: "theory",
    title: "The theorems of Feng and Xing, measured",
    introduction: &[
        "The problem is −Δu − k²u = f on the unit square or cube, with ∂u/∂n + iku = g on its boundary. The mesh has m \
         boxes along a side, cut into triangles or tetrahedra, and kh means k/m. In a penalty, h is the diameter of the face; \
         in the paper's bounds, it is that of a cell.",
        "The penalties are the paper's (β = 0.001/h, δ = 0.1h), upwind (β = k/2, δ = 1/(2k); the default of LDG #2) and \
         balanced (the default of LDG #1; at degree 1 they are the paper's, and the two curves coincide).",
        "A measurement is no proof. Every number here comes from finitely many meshes, wave numbers and penalties, and a \
         narrow peak between two samples would go unseen. The paper's estimates hold up to unknown constants, so the report \
         gives the largest observed ratio of each quantity to its bound. Verdicts are computed from this run, with \
         thresholds that are helmdg's and not the paper's.",
    ],
    reference: Reference {
        json: include_str!("../../../fixtures/theory.json"),
        keys: &["experiment", "method", "degree", "penalty", "k", "m", "kh", "angle"],
    },
};

type Experiment = fn(&Study, &mut Section) -> Result<()>;

const EXPERIMENTS: [(&str, &str, Experiment); 8] = [
    ("stability", "Absolute stability", stability::linear),
    ("penalties", "Stability over six decades of penalties", penalties::run),
    ("dg-norms", "The DG norms against the stability theorems", dg_norms::run),
    ("projection", "The elliptic projections", errors::projection),
    ("error-bounds", "The errors against the error theorems", errors::theorems),
    ("dispersion", "Dispersion", dispersion::run),
    ("higher-degree", "Stability at higher degree", stability::higher_degree),
    ("3d", "Stability in 3D", stability::in_3d),
];

pub fn run(options: &Options) -> Result<()> {
    let session = SUITE.start(options, &EXPERIMENTS.map(|(name, ..)| name))?;
    let study = Study::new(options.quick);
    let mut sections = Vec::new();
    for (name, title, experiment) in EXPERIMENTS.into_iter().filter(|(name, ..)| options.selects(name)) {
        let mut section = Section::new(name, title);
        let started = std::time::Instant::now();
        experiment(&study, &mut section).context(name)?;
        study.record(&mut section);
        eprintln!("{name:13} {:4} rows in {:4.1} s", section.rows.len(), started.elapsed().as_secs_f64());
        sections.push(section);
    }
    session.finish(&sections)
}
