//! Quadrature, bases and numbering against closed forms.

use faer::Mat;
use helmdg_fem_core::{Basis, Field, NodeNumbering, Quadrature, Rules, oscillation_degree};
use helmdg_mesh::Mesh;
use std::sync::Arc;

fn factorial(n: usize) -> f64 {
    (1..=n).map(|i| i as f64).product()
}

/// The mean of a monomial over the reference simplex is D! Π aᵢ! / (D + Σ aᵢ)!.
fn check_exactness<const D: usize>(degree: usize) {
    let rule = Quadrature::<D>::cell(degree);
    assert!(rule.weights.iter().all(|&weight| weight > 0.0));
    for first in (0..=degree).step_by(1 + degree / 8) {
        for second in (0..=degree - first).rev().step_by(1 + degree / 8) {
            let powers = [first, second, degree - first - second];
            let powers = &powers[..D];
            let monomial = |x: &[f64; D]| x.iter().zip(powers).map(|(x, &a)| x.powi(a as i32)).product::<f64>();
            let mean: f64 = rule.points.iter().zip(&rule.weights).map(|(x, w)| w * monomial(x)).sum();
            let exact = factorial(D) * powers.iter().map(|&a| factorial(a)).product::<f64>()
                / factorial(D + powers.iter().sum::<usize>());
            assert!((mean / exact - 1.0).abs() < 1e-12, "{D}D, degree {degree}, {powers:?}: {mean} for {exact}");
        }
    }
}

#[test]
fn cell_rules_are_exact() {
    (0..=100).for_each(check_exactness::<2>);
    (0..=60).for_each(check_exactness::<3>);
}

#[test]
fn rules_follow_a_wave() {
    for phase in [0.1, 3.0, 30.0, 70.0] {
        let rule = Quadrature::<2>::face(2, oscillation_degree(phase));
        let mean: f64 = rule.points.iter().zip(&rule.weights).map(|(x, w)| w * (phase * x[0]).cos()).sum();
        assert!((mean - phase.sin() / phase).abs() < 1e-7, "{phase}");
    }
}

fn check_orthonormal(values: &Mat<f64>, weights: &[f64]) {
    let weighted = Mat::from_fn(values.nrows(), values.ncols(), |q, i| weights[q] * values[(q, i)]);
    let error = (values.transpose() * weighted - Mat::<f64>::identity(values.ncols(), values.ncols())).norm_max();
    assert!(error < 1e-12, "{error:e}");
}

fn check_bases<const D: usize>(degree: usize) {
    let mesh = Arc::new(Mesh::cuboid([0.0; D], [1.0; D], [1; D]).unwrap());
    let rules = Rules::new(mesh, Basis::orthonormal(degree));
    check_orthonormal(&rules.cell(2 * degree).table.values, &rules.cell(2 * degree).quadrature.weights);
    check_orthonormal(&rules.face(1, 2 * degree).face_basis, &rules.face(1, 2 * degree).quadrature.weights);
    // Equally spaced nodes give a Lebesgue constant of several hundred at these degrees.
    let values = Basis::<D>::nodal(degree).tabulate(&Quadrature::cell(30).points).values;
    assert!(values.row_iter().all(|row| row.norm_l1() < 15.0));
}

#[test]
fn bases_are_well_conditioned() {
    check_bases::<2>(12);
    check_bases::<3>(8);
}

fn check_divergence_theorem<const D: usize>() {
    let bend = |x: [f64; D]| std::array::from_fn(|i| x[i] + 0.1 * x[(i + 1) % D].powi(2));
    let mesh = Arc::new(Mesh::cuboid([0.0; D], [1.0; D], [2; D]).unwrap().curved(2, bend).unwrap());
    let field = Field::interpolate(mesh.clone(), 4, |x| x[0] * x[1]);
    let rules = Rules::new(mesh.clone(), Basis::orthonormal(4));
    for cell in 0..mesh.cell_count() {
        let (rule, mapped) = (rules.cell(8), rules.cell(8).on(cell));
        let gradients = field.gradients(cell, &rule.table, &mapped);
        assert!(gradients.iter().zip(&mapped.points).all(|(gradient, x)| (gradient[0] - x[1]).norm() < 1e-12));
        let mut balance: f64 = mapped.points.iter().zip(&mapped.weights).map(|(x, w)| w * x[1]).sum();
        for side in (0..=D).map(|face| rules.face(face, 8).on(cell)) {
            balance -= (0..side.points.len())
                .map(|q| side.weights[q] * side.normals[q][0] * side.points[q][0] * side.points[q][1])
                .sum::<f64>();
        }
        assert!(balance.abs() < 1e-14);
    }
}

#[test]
fn curved_cells_obey_the_divergence_theorem() {
    check_divergence_theorem::<2>();
    check_divergence_theorem::<3>();
}

#[test]
fn neighbours_share_their_nodes() {
    let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [2, 3, 2]).unwrap();
    let (numbering, basis) = (NodeNumbering::new(&mesh, 5, |_| false), Basis::nodal(5));
    assert_eq!(numbering.group_sizes().iter().sum::<u32>(), 11 * 16 * 11);
    let mut places = std::collections::HashMap::new();
    for cell in 0..mesh.cell_count() {
        let nodes = numbering
            .cell_groups(cell)
            .iter()
            .flat_map(|&g| (0..numbering.group_sizes()[g as usize]).map(move |i| (g, i)));
        for (node, &reference) in nodes.zip(basis.nodes()) {
            let x = mesh.map(cell, reference);
            assert!(places.entry(node).or_insert(x).iter().zip(x).all(|(a, b)| (a - b).abs() < 1e-14));
        }
    }
    let on_middle = |face| mesh.face_vertices(face).iter().all(|&v| mesh.vertex(v as usize)[0] == 0.5);
    assert_eq!(NodeNumbering::new(&mesh, 5, on_middle).group_sizes().iter().sum::<u32>(), 12 * 16 * 11);
}
