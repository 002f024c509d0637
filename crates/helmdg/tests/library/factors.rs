//! Which factor a `Solver` makes, and what it says of a poor one.

use crate::{methods, perturbed_box, polynomial, unit_box};
use helmdg::{Boundary, Method, Penalty, Problem, Solver, Source, Warning};
use std::f64::consts::PI;

#[test]
fn a_tight_memory_limit_takes_single_precision_and_loses_no_digits() {
    let problem = Problem::new(perturbed_box::<2>(24, 1.0)).exact(polynomial(3));
    for method in methods(3) {
        let double = Solver::new(&problem, &method).prepare(9.0).unwrap();
        let limit = double.plan().memory - 1;
        assert!(!double.solve().unwrap().statistics().single_precision);

        let single = Solver::new(&problem, &method).memory_limit(limit).prepare(9.0).unwrap().solve().unwrap();
        assert!(single.statistics().single_precision && single.statistics().steps > 1);
        let error = single.errors().unwrap().relative().l2;
        assert!(error < 1e-9, "{}: {error:e}", method.family());
    }
}

#[test]
fn a_residual_that_refinement_cannot_lower_is_reported() {
    let problem = Problem::new(unit_box::<2>(2))
        .boundary(["xmin", "xmax", "ymin", "ymax"], Boundary::soft())
        .source(Source::point([0.1, 0.2], 1.0));
    let lowest_eigenvalue = PI * 2f64.sqrt();
    let solve =
        |detuning: f64| helmdg::solve(&problem, lowest_eigenvalue * (1.0 + detuning), &Method::fem(10)).unwrap();

    let near = solve(5e-8);
    assert!(near.residual() > 1e-8 && near.warnings().contains(&Warning::Residual(near.residual())), "{near:?}");
    let clear = solve(1e-2);
    assert!(!clear.warnings().iter().any(|warning| matches!(warning, Warning::Residual(_))), "{clear:?}");
}

#[test]
fn a_sweep_orders_again_when_the_penalties_change_the_unknowns() {
    // βδ = ¼ at k = 4 alone.
    let method = Method::ldg2(2).with_penalty(Penalty::new(|_| 2.0, |face| 0.5 / face.k));
    let mut solver = Solver::new(&Problem::new(unit_box::<2>(4)).exact(polynomial(2)), &method);
    let interior_edges = 40;
    for (k, on_each_edge) in [(4.0, 3), (5.0, 6), (6.0, 6), (4.0, 3)] {
        let prepared = solver.prepare(k).unwrap();
        assert_eq!(prepared.plan().system_unknowns, on_each_edge * interior_edges);
        let error = prepared.solve().unwrap().errors().unwrap().relative().l2;
        assert!(error < 1e-11, "k = {k}: {error:e}");
    }
}
