//! Section 3: how large a discrete solution can be, for the worst data.

use anyhow::Result;
use helmdg::{Family, Mesh, Problem};

use super::space::{Operator, scaled, stacked};
use super::system::System;
use crate::theory::setting::{Setting, Weights};

/// c_Ω, the least x·n on the boundary of the unit square or cube.
const STAR_SHAPE: f64 = 0.5;

/// k sup ‖u_h‖/‖f‖ over all f in L², with g = 0. Only the projection of f onto the piecewise polynomials counts.
pub fn stability(setting: &Setting) -> Result<f64> {
    fn in_dimension<const D: usize>(setting: &Setting) -> Result<f64> {
        let mut system = System::<D>::new(&Problem::new(setting.mesh()?), setting)?;
        let u = system.u.clone();
        Ok(setting.k * system.response(&u, &u)?)
    }
    if setting.dimension == 2 { in_dimension::<2>(setting) } else { in_dimension::<3>(setting) }
}

/// The paper's γ₁ for LDG #1, and γ₂ for LDG #2.
pub fn gamma<const D: usize>(mesh: &Mesh<D>, family: Family, k: f64, weights: &Weights) -> f64 {
    let largest = |term: &dyn Fn(f64, f64, f64) -> f64| {
        let interior = (0..mesh.face_count()).filter(|&face| mesh.face_sides(face).1.is_some());
        interior
            .map(|face| mesh.face_diameter(face))
            .map(|h| term(h, weights.beta(h), weights.delta(h)))
            .fold(0.0, f64::max)
    };
    let shared = |h: f64, beta: f64| (k * k + 1.0) / (beta * h) + 1.0 / (beta * h.powi(3));
    if family == Family::Ldg1 {
        1.0 + k + largest(&|_, beta, delta| (beta / delta).sqrt()) + largest(&|h, beta, _| shared(h, beta) + h.powi(-2))
    } else {
        k + largest(&|h, beta, delta| shared(h, beta) + (beta + delta) / h + delta / h.powi(3))
    }
}

/// A norm of the solution for the worst data with ‖f‖ + ‖g‖ = 1, and the paper's bound on it without its constant.
#[derive(Clone, Copy)]
pub struct Bounded {
    pub norm: f64,
    pub bound: f64,
}

pub struct DgNorms {
    pub gamma: f64,
    /// ‖u_h‖_DG for #1, and |||(u_h, σ_h)|||_DG for #2.
    pub solution: Bounded,
    /// ‖σ_h‖, which #1 bounds apart.
    pub flux: Option<Bounded>,
}

pub fn dg_norms(setting: &Setting) -> Result<DgNorms> {
    if setting.dimension == 2 { dg_norms_in::<2>(setting) } else { dg_norms_in::<3>(setting) }
}

fn dg_norms_in<const D: usize>(setting: &Setting) -> Result<DgNorms> {
    let family = setting.scheme.family;
    let k = setting.k;
    let weights = &setting.weights()?;
    let mut system = System::<D>::new(&Problem::new(setting.mesh()?), setting)?;
    let mesh = system.space.mesh.clone();
    let gamma = gamma(&mesh, family, k, weights);
    let norm = dg_norm(&system, setting)?;
    let sigma = system.sigma(weights);
    // The data's norm is a sum, so the worst data are f alone or g alone.
    let inputs = [system.u.clone(), &system.space.boundary_trace(1) * &system.u];
    let mut worst = |output: &Operator, bound: f64| -> Result<Bounded> {
        Ok(Bounded { norm: system.response(output, &inputs[0])?.max(system.response(output, &inputs[1])?), bound })
    };
    // The cells are all alike, and the largest δ is that of a face as wide as they are.
    let h = mesh.cell_diameter(0);
    let flux_bound = gamma / k * (1.0 + (weights.delta(h) + 1.0 / k) / h);
    let flux = (family == Family::Ldg1).then(|| worst(&sigma, flux_bound)).transpose()?;
    Ok(DgNorms { gamma, solution: worst(&norm, gamma / k)?, flux })
}

/// The root of k²‖u‖² + k²‖u‖²_Γ + c_Ω‖∇u‖²_Γ, plus ‖∇u‖² for #1 or ‖σ‖² for #2.
fn dg_norm<const D: usize>(system: &System<D>, setting: &Setting) -> Result<Operator> {
    let space = &system.space;
    let gradient = system.gradient();
    Ok(stacked([
        scaled(setting.k, &system.u),
        scaled(setting.k, &(&space.boundary_trace(1) * &system.u)),
        scaled(STAR_SHAPE.sqrt(), &(&space.boundary_trace(D) * &gradient)),
        if setting.scheme.family == Family::Ldg1 { gradient } else { system.sigma(&setting.weights()?) },
    ]))
}

#[cfg(test)]
mod tests {
    use helmdg::{Complex64, Jet};

    use super::super::lanczos::norm;
    use super::super::space::apply;
    use super::*;
    use crate::theory::setting::{PAPER, SCHEMES, Scheme, UPWIND};

    /// As k → 0, u tends to the constant with ik|Γ|u = ∫f. As kh → ∞, it tends to −f/k².
    #[test]
    fn the_limits_hold_at_any_degree_in_2d_and_3d() {
        for (scheme, (dimension, degree)) in SCHEMES.into_iter().flat_map(|it| [(it, (2, 4)), (it, (3, 1))]) {
            let at = |k| stability(&Setting { scheme, dimension, degree, k, m: 2 }).unwrap();
            // The upwind β vanishes with k, and #1 then leaves u free to jump.
            if scheme != UPWIND[0] {
                assert!((at(1e-3) * 2.0 * dimension as f64 - 1.0).abs() < 2e-3, "{scheme}: {}", at(1e-3));
            }
            assert!((at(1e6) * 1e6 - 1.0).abs() < 1e-6, "{scheme}: {}", at(1e6));
        }
    }

    /// Both methods reproduce u = x, whose norm on the cube is known.
    #[test]
    fn the_dg_norms_of_a_linear_function_are_exact() {
        let gradient = [1.0, 0.0, 0.0].map(Complex64::from);
        let linear = move |x: [f64; 3]| Jet { value: x[0].into(), gradient, laplacian: Complex64::ZERO };
        for scheme in PAPER {
            let setting = Setting { scheme, dimension: 3, degree: 2, k: 3.0, m: 2 };
            let mut system = System::new(&Problem::new(setting.mesh().unwrap()).exact(linear), &setting).unwrap();
            let x = system.solve(&system.equations.assembled_load(0..0).unwrap()).unwrap();
            let expected = 9.0 / 12.0 + 9.0 * (2.0 / 4.0 + 4.0 / 12.0) + 6.0 * STAR_SHAPE + 1.0;
            assert!((norm(&apply(&dg_norm(&system, &setting).unwrap(), &x)).powi(2) - expected).abs() < 1e-9);
        }
    }

    /// As k → 0 a constant g gives a constant u, with k|u| = ‖g‖/√|Γ| and ‖u‖²_DG = k²|u|²(|Ω| + |Γ|). No f does as much.
    #[test]
    fn boundary_data_count_among_the_worst() {
        let scheme = Scheme::scaled(Family::Ldg2, 1.0, 1.0);
        let found = dg_norms(&Setting::linear(scheme, 1e-4, 2)).unwrap().solution.norm;
        assert!(found > 1.25f64.sqrt() - 1e-6, "{found}");
    }

    /// With m = 2 the edges have h = ½ and h = √½, and the short ones give each maximum.
    #[test]
    fn the_gammas_match_a_calculation_by_hand() {
        let setting = Setting::linear(PAPER[0], 3.0, 2);
        let mesh = setting.mesh::<2>().unwrap();
        let weights = &setting.weights().unwrap();
        assert!((gamma(&mesh, Family::Ldg1, 3.0, weights) - (4.0 + 0.2 + 10_000.0 + 4.0 + 4000.0)).abs() < 1e-9);
        assert!((gamma(&mesh, Family::Ldg2, 3.0, weights) - (3.0 + 10_000.0 + 0.104 + 0.4 + 4000.0)).abs() < 1e-9);
    }
}
