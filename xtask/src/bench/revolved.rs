//! The echo of a rigid sphere of radius 1 at ka = 17: revolved, and on a 3D mesh.

use super::judge;
use super::programs::{Bench, Measure, Runner, THREADS};
use super::spheres::{half_ring, hollow_ball};
use anyhow::{Context, Result, ensure};
use helmdg::Complex64;
use helmdg::mesh::write_gmsh;
use std::fs::File;
use std::io::BufWriter;
use toml::{Table, toml};

const WAVENUMBER: f64 = 17.0;

/// The quickest that was found to reach its accuracy.
struct SphereSetting {
    name: &'static str,
    /// Of its mesh's arc, or of each edge of its icosahedron.
    pieces: usize,
    /// Of the fluid, and of the layer.
    thickness: [f64; 2],
    geometry_order: usize,
    degree: u32,
    /// In decibels.
    allowed_error: f64,
}

const REVOLVED: SphereSetting = SphereSetting {
    name: "revolved",
    pieces: 8,
    thickness: [0.12, 0.25],
    geometry_order: 4,
    degree: 8,
    allowed_error: 0.01,
};
const SOLID: SphereSetting =
    SphereSetting { name: "3D", pieces: 5, thickness: [0.06, 0.08], geometry_order: 3, degree: 4, allowed_error: 0.05 };

pub fn sphere(bench: &Bench) -> Result<()> {
    let file = |setting: &SphereSetting| File::create(bench.folder.join(setting.mesh_file())).map(BufWriter::new);
    write_gmsh(&half_ring(REVOLVED.pieces, REVOLVED.radii(), REVOLVED.geometry_order)?, file(&REVOLVED)?)?;
    write_gmsh(&hollow_ball(SOLID.pieces, SOLID.radii(), SOLID.geometry_order)?, file(&SOLID)?)?;
    let mut cases = [REVOLVED.case(), SOLID.case()];
    cases[0]["mesh"].as_table_mut().context("no mesh")?.insert("revolve".into(), "x".into());
    let runners = cases.each_ref().map(|case| Box::new(move || echo(bench, case)) as Runner<'_>);
    let measures = bench.medians(&runners)?;
    for (SphereSetting { name, allowed_error, .. }, measure) in [REVOLVED, SOLID].into_iter().zip(&measures) {
        println!("  {name:8} {:7.3} s {:6.0} MB   off by {:.4} dB", measure.seconds, measure.megabytes, measure.error);
        ensure!(measure.error < allowed_error, "the {name} sphere is off by more than {allowed_error} dB");
    }
    judge("times as fast", measures[1].seconds / measures[0].seconds, 30.0..);
    Ok(())
}

impl SphereSetting {
    fn mesh_file(&self) -> String {
        format!("sphere-{}.msh", self.name)
    }

    fn radii(&self) -> [f64; 3] {
        let [fluid, layer] = self.thickness;
        [1.0, 1.0 + fluid, 1.0 + fluid + layer]
    }

    fn case(&self) -> Table {
        let (file, degree, thickness) = (self.mesh_file(), self.degree, self.thickness[1]);
        toml! {
            wavenumber = WAVENUMBER
            mesh = { file = file }
            method = { name = "fem", degree = degree }
            boundary = [{ on = "sphere", type = "hard" }]
            pml = { shape = "radial", thickness = thickness }
            source = [{ type = "plane-wave", direction = [1, 0, 0] }]
            output = { far_field = { directions = [[-1, 0, 0], [0, 1, 0], [1, 0, 0]] } }
        }
    }
}

/// Its error is the worst of the target strengths, in decibels. A single direction may be right by luck.
fn echo(bench: &Bench, case: &Table) -> Result<Measure> {
    let (measure, report) = bench.solve(case, THREADS)?;
    let mut error = 0f64;
    for value in report["solves"][0]["far_field"].as_array().context("no far field")? {
        let cosine = value["direction"][0].as_f64().context("no direction")?;
        let strength = value["target_strength"].as_f64().context("no target strength")?;
        error = error.max((strength - exact_strength(cosine)).abs());
    }
    Ok(Measure { error, ..measure })
}

/// From |F| = |Σ (2n + 1) Pₙ(`cosine`) jₙ′/hₙ′|/k, with the spherical Hankel functions at ka.
fn exact_strength(cosine: f64) -> f64 {
    let x = WAVENUMBER;
    // Each pair has the orders n − 1 and n.
    let mut hankel = [Complex64::ONE, Complex64::I].map(|factor| factor * Complex64::cis(-x) / x);
    let mut legendre = [0.0, 1.0];
    let mut sum = Complex64::ZERO;
    for order in (0..50).map(f64::from) {
        let weight = 2.0 * order + 1.0;
        let slope = hankel[0] - (order + 1.0) / x * hankel[1];
        sum += weight * legendre[1] * slope.re / slope;
        hankel = [hankel[1], weight / x * hankel[1] - hankel[0]];
        legendre = [legendre[1], (weight * cosine * legendre[1] - order * legendre[0]) / (order + 1.0)];
    }
    20.0 * (sum.norm() / x).log10()
}
