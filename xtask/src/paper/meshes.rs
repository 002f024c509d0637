//! The sample meshes.

use anyhow::Result;
use helmdg_plot::Wireframe;

use super::results::Results;
use super::{Experiment, solve};
use crate::suite::{Claim, Picture, Section, Table};

pub const EXPERIMENT: Experiment =
    Experiment { name: "meshes", title: "The sample triangulations", runs: Vec::new, extra: None, report };

fn report(_: &Results, section: &mut Section) -> Result<()> {
    let mut corners = Table::new(["m", "cell", "x1", "y1", "x2", "y2", "x3", "y3"]);
    let mut claim = Claim::new(
        "The mesh has 2m² right isosceles triangles of size h = 1/m.",
        "the count of triangles is 2m², and each has the sides h, h and √2·h",
    );
    let mut pictures = Vec::new();
    for (m, side) in [(4, "left"), (10, "right")] {
        let triangles = solve::triangles(m)?;
        for (cell, triangle) in triangles.iter().enumerate() {
            let coordinates = triangle.as_flattened().iter().map(f64::to_string);
            corners.push([m.to_string(), cell.to_string()].into_iter().chain(coordinates));
        }
        let regular = triangles.iter().filter(|triangle| is_half_square(triangle, 1.0 / m as f64)).count();
        let count = triangles.len();
        claim.case(
            format!("m = {m}: {count} triangles, {regular} of that shape"),
            count == 2 * m * m && regular == count,
        );
        let svg = Wireframe::new(triangles).title(format!("h = 1/{m}")).svg()?;
        pictures.push(Picture::svg(&format!("m{m}"), &format!("The paper's Figure 1, {side}."), svg));
    }
    section.csv("", corners);
    section.pictures(pictures);
    section.claim(claim);
    Ok(())
}

fn is_half_square(&[a, b, c]: &[[f64; 2]; 3], h: f64) -> bool {
    let mut sides = [(a, b), (b, c), (c, a)].map(|(p, q)| (p[0] - q[0]).hypot(p[1] - q[1]) / h);
    sides.sort_by(f64::total_cmp);
    sides.iter().zip([1.0, 1.0, 2f64.sqrt()]).all(|(side, expected)| (side - expected).abs() < 1e-12)
}
