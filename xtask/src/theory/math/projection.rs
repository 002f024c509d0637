//! Section 4: the error u − u_h, split at the elliptic projection ũ_h.

use anyhow::Result;
use helmdg::{Complex64, Family, Jet, Problem, RadialBessel, Smooth, analysis};

use super::constants::gamma;
use super::inverse::Inverse;
use super::lanczos::norm;
use super::space::{apply, scaled, transposed};
use super::system::System;
use crate::theory::setting::Setting;

/// ‖e‖_{1,h} + √k‖e‖_Γ, then ‖e‖, then the L² norm of the flux's error.
pub type Norms = [f64; 3];

/// Errors, and the two terms of the paper's bounds on them without their constants.
pub struct Split {
    /// u − u_h.
    pub total: Norms,
    /// u − ũ_h.
    pub projection: Norms,
    /// ũ_h − u_h.
    pub pollution: Norms,
    /// Both are multiplied by ‖f‖ + ‖g‖, which the paper leaves inside its constants.
    pub projection_bound: Norms,
    pub pollution_bound: Norms,
    /// The norms of u itself.
    pub exact: Norms,
}

/// For the radial solution of the paper's experiments.
pub fn split(setting: &Setting) -> Result<Split> {
    split_for(setting, RadialBessel::new(setting.k)?)
}

fn split_for(setting: &Setting, exact: impl Smooth<2> + Copy + 'static) -> Result<Split> {
    let k = setting.k;
    let weights = &setting.weights()?;
    let mut system = System::<2>::new(&Problem::new(setting.mesh()?).exact(exact), setting)?;
    let load = system.equations.assembled_load(0..0)?;
    let solution = system.solve(&load)?;
    let projection = project(&system, &load, &exact)?;
    let difference: Vec<Complex64> = projection.iter().zip(&solution).map(|(a, b)| a - b).collect();

    let space = &system.space;
    let sigma = system.sigma(weights);
    let jumps = system.jumps(weights);
    // A smooth function has no jumps.
    let distance = |x: &[Complex64], from: &dyn Smooth<2>| -> Norms {
        let field = space.field(&apply(&system.u, x), 0);
        let flux = apply(&sigma, x);
        let flux = [0, 1].map(|c| space.field(&flux, c));
        let error = analysis::errors(&field, Some(&flux), &|at| from.jet(at), k).absolute;
        let boundary = k.sqrt() * space.boundary_norm(k, &field, |at, _, value| from.jet(at).value - value);
        [error.h1.hypot(boundary).hypot(norm(&apply(&jumps, x))) + boundary, error.l2, error.flux]
    };
    let data = data_norm(&system, &exact);
    let bounds = bounds(&system, setting)?;
    let [projection_bound, pollution_bound] = bounds.map(|bound| bound.map(|term| term * data));
    Ok(Split {
        total: distance(&solution, &exact),
        projection: distance(&projection, &exact),
        pollution: distance(&difference, &|_| Jet::default()),
        exact: distance(&vec![Complex64::ZERO; load.len()], &exact),
        projection_bound,
        pollution_bound,
    })
}

/// The unknowns of the elliptic projection. Its form is the method's plus k²(u, v), and the methods are consistent, so
/// on the exact solution that form gives the load plus k²(u, v).
fn project(system: &System<2>, load: &[Complex64], exact: &impl Smooth<2>) -> Result<Vec<Complex64>> {
    let k = system.equations.omega();
    let test = scaled(k * k, &transposed(&system.u));
    let mass_load = apply(&test, &system.space.project(k, |at| exact.jet(at).value));
    let rhs: Vec<Complex64> = load.iter().zip(mass_load).map(|(a, b)| a + b).collect();
    Inverse::new(&(&system.matrix + &(&test * &system.u)), system.group_size)?.solve(&rhs)
}

/// M(f, g) = ‖f‖ + ‖g‖.
fn data_norm(system: &System<2>, exact: &impl Smooth<2>) -> f64 {
    let space = &system.space;
    let k = system.equations.omega();
    let zero = space.field(&vec![Complex64::ZERO; system.u.rows()], 0);
    let f = |at| {
        let jet = exact.jet(at);
        Jet { value: -jet.laplacian - k * k * jet.value, ..Jet::default() }
    };
    let g = |at, normal: [f64; 2], _| {
        let jet = exact.jet(at);
        jet.gradient[0] * normal[0] + jet.gradient[1] * normal[1] + Complex64::I * k * jet.value
    };
    analysis::errors(&zero, None, &f, k).exact.l2 + space.boundary_norm(k, &zero, g)
}

/// The terms of the two error theorems: the one that bounds the projection's error, and the pollution term.
fn bounds(system: &System<2>, setting: &Setting) -> Result<[Norms; 2]> {
    let mesh = &system.space.mesh;
    let family = setting.scheme.family;
    let k = setting.k;
    let weights = &setting.weights()?;
    let h = mesh.cell_diameter(0);
    let kh = k * h;
    let growth = gamma(mesh, family, k, weights) * (1.0 + k * h);
    Ok(if family == Family::Ldg1 {
        let first_order = (1.0 + kh).sqrt() * kh;
        [
            [first_order, (1.0 + kh) * kh * h, first_order],
            // The paper's δ₀kh² is δkh.
            [growth * kh * kh, growth * kh * h, growth * (1.0 + kh + weights.delta(h) * kh) * kh],
        ]
    } else {
        [[kh, kh * kh, kh], [growth * kh * kh; 3]]
    })
}

#[cfg(test)]
mod tests {
    use helmdg::PlaneWave;

    use super::*;
    use crate::theory::setting::PAPER;

    /// The library solves the face form, and recovers the flux of #1 in its own way.
    #[test]
    fn the_total_error_is_the_solvers() {
        for scheme in PAPER {
            let setting = Setting::linear(scheme, 10.0, 6);
            let problem = Problem::new(setting.mesh::<2>().unwrap()).exact(RadialBessel::new(10.0).unwrap());
            let expected = helmdg::solve(&problem, 10.0, &scheme.method(1)).unwrap().errors().unwrap().absolute;
            let [_, l2, flux] = split(&setting).unwrap().total;
            assert!((l2 / expected.l2 - 1.0).abs() < 1e-9 && (flux / expected.flux - 1.0).abs() < 1e-9, "{scheme}");
        }
    }

    #[test]
    fn a_polynomial_is_its_own_projection() {
        let product =
            |[x, y]: [f64; 2]| Jet { value: (x * y).into(), gradient: [y.into(), x.into()], ..Jet::default() };
        for scheme in PAPER {
            let split = split_for(&Setting { degree: 2, ..Setting::linear(scheme, 7.0, 3) }, product).unwrap();
            assert!(split.projection.iter().chain(&split.pollution).all(|&error| error < 1e-10), "{scheme}");
        }
    }

    /// The imaginary part of x̄ᵀAx for #1 is k‖u‖²_Γ + Σ β‖[u]‖² + δ‖⟦∇u⟧‖².
    #[test]
    fn the_jumps_are_those_of_the_assembled_form() {
        let setting = Setting { dimension: 3, degree: 2, ..Setting::linear(PAPER[0], 2.0, 2) };
        let system = System::<3>::new(&Problem::new(setting.mesh().unwrap()), &setting).unwrap();
        let x: Vec<Complex64> = (0..system.matrix.rows()).map(|i| Complex64::cis((i * i) as f64)).collect();
        let form: Complex64 = x.iter().zip(apply(&system.matrix, &x)).map(|(x, y)| x.conj() * y).sum();
        let parts = [system.jumps(&setting.weights().unwrap()), &system.space.boundary_trace(1) * &system.u];
        let [jumps, boundary] = parts.map(|operator| norm(&apply(&operator, &x)).powi(2));
        assert!(((jumps + 2.0 * boundary) / form.im - 1.0).abs() < 1e-12);
    }

    /// exp(−ikx) has f = 0, and |g| is 2k, 0, k and k on the four sides.
    #[test]
    fn the_norms_of_a_plane_wave_and_its_data_are_exact() {
        let split = split_for(&Setting::linear(PAPER[1], 9.0, 4), PlaneWave::new(9.0, [1.0, 0.0]).unwrap()).unwrap();
        let kh = 9.0 * 2f64.sqrt() / 4.0;
        let expected = [f64::hypot(9.0, 6.0) + 6.0, 1.0, 9.0];
        assert!(split.exact.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-10));
        assert!((split.projection_bound[0] / kh - 9.0 * 6f64.sqrt()).abs() < 1e-10);
    }
}
