//! The far field of a square of slower fluid in a plane wave: `cargo run --release --example far_field`.

use std::f64::consts::{PI, TAU};

use helmdg::{Complex64, Layer, Material, Mesh, Method, Problem, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let k = 6.0;
    let mesh = Mesh::cuboid([-1.5; 2], [1.5; 2], [12, 12])?;
    let problem = Problem::new(mesh.with_cell_group("square", |[x, y]| x.abs() < 0.5 && y.abs() < 0.5))
        .material(Material::default().regions(["square"]).speed(0.7))
        .source(Source::plane_wave([1.0, 0.0], 1.0))
        .layer(Layer::boxed(0.5));
    let solution = helmdg::solve(&problem, k, &Method::ldg2(5))?;

    let directions: Vec<_> =
        (0..360).map(|degrees| f64::from(degrees).to_radians()).map(|t| [t.cos(), t.sin()]).collect();
    let far_field = solution.far_field(&directions)?;
    for degrees in (0..=180).step_by(30) {
        println!("{degrees:3}°  target strength {:6.2} dB", 20.0 * far_field[degrees].norm().log10());
    }

    // The optical theorem: the forward direction alone tells how much is scattered in all.
    let scattered = TAU * far_field.iter().map(Complex64::norm_sqr).sum::<f64>() / 360.0;
    let removed = -(8.0 * PI / k).sqrt() * (far_field[0] * Complex64::cis(-PI / 4.0)).re;
    println!("scattering width {scattered:.4}, and by the optical theorem {removed:.4}");
    assert!((scattered / removed - 1.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
