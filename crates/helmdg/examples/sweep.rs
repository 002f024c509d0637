//! Two loudspeakers in a room, one at a time, over a range of frequencies: `cargo run --release --example sweep`.

use std::f64::consts::TAU;

use helmdg::{Boundary, Material, Mesh, Method, Problem, Solver, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (left, right, listener) = ([0.6, 0.9], [0.7, 3.2], [3.3, 2.1]);
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [5.0, 4.0], [10, 8])?)
        .material(Material::default().speed(343.0).density(1.2))
        .boundary(["xmin", "ymin", "ymax"], Boundary::hard())
        .boundary(["xmax"], Boundary::impedance(800.0))
        .source(Source::point(left, 1.0))
        .source(Source::point(right, 1.0));

    // All frequencies share one ordering, and at each the sources share one factorisation.
    let mut solver = Solver::new(&problem, &Method::ldg2(4)).separate_sources(true);
    println!("   Hz  |u| from the left  from the right");
    for hertz in (40..=200).step_by(20).map(f64::from) {
        let solutions = solver.prepare(TAU * hertz)?.solutions()?.collect::<Result<Vec<_>, _>>()?;
        println!("{hertz:5}  {:17.4}  {:14.4}", solutions[0].at(listener)?.norm(), solutions[1].at(listener)?.norm());
        // Reciprocity: each loudspeaker hears the other alike.
        assert!((solutions[0].at(right)? / solutions[1].at(left)? - 1.0).norm() < 1e-8);
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
