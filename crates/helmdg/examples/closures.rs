//! A problem whose data are closures, evaluated at points and measured: `cargo run --release --example closures`.

use helmdg::{Boundary, Complex64, Jet, Material, Mesh, Method, Problem, Source, Value, analysis};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // u = sin(8x) solves −Δu − (k/c)²u = f, for this f and any speed c.
    let (k, speed) = (12.0, |[x, y]: [f64; 2]| 1.0 + x * y);
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [8, 8])?)
        .material(Material::default().speed(Value::at(speed)))
        .source(Source::volume(Value::at(move |[x, y]| (64.0 - (k / speed([x, y])).powi(2)) * (8.0 * x).sin())))
        .boundary(["xmax"], Boundary::dirichlet(8f64.sin()))
        .boundary(["ymin", "ymax"], Boundary::hard())
        .boundary(["xmin"], Boundary::absorbing(-8.0));
    let solution = helmdg::solve(&problem, k, &Method::ldg2(5))?;
    for x in [0.2, 0.4, 0.6] {
        println!("u({x}, 0.5) = {:.6}, and sin(8x) = {:.6}", solution.at([x, 0.5])?, (8.0 * x).sin());
    }

    let exact = |[x, _]: [f64; 2]| Jet {
        value: (8.0 * x).sin().into(),
        gradient: [(8.0 * (8.0 * x).cos()).into(), Complex64::ZERO],
        ..Jet::default()
    };
    let error = analysis::errors(solution.field(), None, &exact, k).relative().l2;
    println!("relative L2 error {error:.1e}, residual {:.0e}", solution.residual());
    assert!(error < 1e-5);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
