//! One row of the paper's Table 1: `cargo run --release --example paper`.

use helmdg::{Field, Mesh, Method, Penalty, Problem, RadialBessel, Smooth, analysis};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (k, m) = (10.0, 40);
    let exact = RadialBessel::new(k)?;
    let problem = Problem::new(Mesh::cuboid([-0.5; 2], [0.5; 2], [m, m])?).exact(exact);
    for method in [Method::ldg1(1), Method::ldg2(1), Method::fem(1)] {
        let solution = helmdg::solve(&problem, k, &method.with_penalty(Penalty::paper()))?;
        let (family, error) = (solution.method().family(), solution.errors()?.absolute);
        println!("{family:12} h1 {:.4e}  flux {:.4e}  residual {:.0e}", error.h1, error.flux, solution.residual());
    }
    let interpolant = Field::interpolate(problem.mesh().clone(), 1, |x| exact.jet(x).value);
    println!("interpolant  h1 {:.4e}", analysis::errors(&interpolant, None, &exact, k).absolute.h1);
    println!("best linear  h1 {:.4e}", analysis::best_possible_h1(problem.mesh().clone(), &exact, k));
    Ok(())
}
