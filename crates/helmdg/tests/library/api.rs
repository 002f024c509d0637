//! What callers rely on, apart from the numbers.

use crate::unit_box;
use helmdg::case::{Case, Options, Report, RunError};
use helmdg::fem_core::{Basis, Rules};
use helmdg::{
    AnalysisError, Boundary, Error, FormError, GmshError, GroupId, MeshError, Method, Plan, Prepared, Problem,
    RankError, Solution, Solutions, Solver, SolverError, Source, Warning, solve,
};
use std::f64::consts::PI;
use std::fmt::Debug;

/// The compiler checks these bounds.
const _: () = {
    const fn error<T: std::error::Error + Clone + PartialEq + Send + Sync + 'static>() {}
    const fn data<T: Debug + Clone + Send + Sync>() {}
    const fn state<T: Debug + Send + Sync>() {}
    error::<Error>();
    error::<AnalysisError>();
    error::<FormError>();
    error::<GmshError>();
    error::<MeshError>();
    error::<RankError>();
    error::<RunError>();
    error::<SolverError>();
    error::<helmdg_plot::PlotError>();
    data::<(Problem<3>, Method, Plan, Solution<3>, Case, Options, Report)>();
    state::<(Solver<3>, Prepared<3>, Solutions<3>)>();
};

#[test]
fn groups_are_found_by_name_then_by_folded_name_then_by_tag() {
    let names = ["Air", "air", "Sea water", "sea_water", "5"];
    let mesh = names.iter().fold(unit_box::<2>(2), |mesh, name| mesh.with_cell_group(*name, |_| true));
    // The sides have the tags 1 to 4.
    let tags = |id: GroupId| id.find(&mesh, 2).iter().map(|group| group.tag()).collect::<Vec<_>>();
    assert_eq!(tags("air".into()), [6]);
    assert_eq!(tags("AIR".into()), [5, 6]);
    assert_eq!(tags(" sea water".into()), [7]);
    assert_eq!(tags("5".into()), [9]);
    assert_eq!(tags(5.into()), [5]);
    assert_eq!(tags("8".into()), [8]);
    assert!(tags("xmin".into()).is_empty());
}

#[test]
fn separate_sources_come_in_order_across_batches_and_end_at_an_error() {
    let solutions = |count: u32, bad: u32| {
        let amplitude = |n: u32| if n == bad { f64::NAN } else { f64::from(n) };
        let sources = (1..=count).map(|n| Source::point([0.1, 0.2], amplitude(n)));
        let problem = sources.fold(Problem::new(unit_box(2)), Problem::source);
        Solver::new(&problem, &Method::default()).separate_sources(true).prepare(2.0).unwrap().solutions().unwrap()
    };
    for count in [1, 16, 17, 33] {
        let values: Vec<_> = solutions(count, 0).map(|solution| solution.unwrap().at([0.3, -0.3]).unwrap()).collect();
        assert_eq!(values.len(), count as usize);
        assert!(values.iter().zip(1..).all(|(value, n)| (value / values[0] - f64::from(n)).norm() < 1e-9));
    }
    let mut found: Vec<_> = solutions(40, 20).collect();
    assert!(found.pop().unwrap().unwrap_err().to_string().starts_with("source[19]: "));
    assert!(found.len() < 20 && found.iter().all(Result::is_ok));
}

#[test]
fn the_distance_from_a_resonance_is_that_from_the_known_eigenfrequency() {
    let room =
        Problem::new(unit_box(4)).boundary([1, 2, 3, 4], Boundary::hard()).source(Source::point([0.3, 0.2], 1.0));
    let solution = solve(&room, PI * (1.0 + 4e-6), &Method::fem(7)).unwrap();
    let [Warning::Resonance { distance, .. }] = solution.warnings() else { panic!("{solution:?}") };
    assert!((distance / 4e-6 - 1.0).abs() < 1e-2, "{distance}");
}

#[test]
fn a_direction_may_have_any_length_but_zero() {
    for scale in [5e-324, 1e-200, 1.0, 1e200, 4e307] {
        let [x, y] = helmdg::mesh::unit_vector([3.0 * scale, -4.0 * scale]).unwrap();
        assert!((x - 0.6).hypot(y + 0.8) < 1e-15, "{scale:e}");
    }
    for bad in [[0.0, 0.0], [1.0, f64::NAN], [f64::INFINITY, 1.0]] {
        assert_eq!(helmdg::mesh::unit_vector(bad), None);
    }
}

#[test]
#[should_panic(expected = "no face 3")]
fn a_local_face_out_of_range_is_not_taken_for_the_cell() {
    Rules::new(unit_box::<2>(1), Basis::orthonormal(1)).face(3, 2);
}
