//! A solution as a VTU file.

use std::array::from_fn;
use std::f64::consts::PI;
use std::io::{self, Write};

use helmdg_engine::Solution;
use helmdg_fem_core::Basis;
use helmdg_mesh::VtuWriter;
use num_complex::Complex64;

use crate::sections::convention::Convention;

pub(super) fn write<const D: usize>(
    out: &mut dyn Write,
    solution: &Solution<D>,
    convention: Convention,
) -> io::Result<()> {
    let mesh = solution.mesh();
    let u = solution.field();
    let flux = solution.flux();
    let opposite = solution.problem().revolution().map(|_| solution.field_turned(PI));
    let order = u.degree().max(mesh.geometry_order());
    let table = &Basis::orthonormal(order).tabulate(VtuWriter::new(mesh, order).references());
    type Part<'a> = (&'a str, &'a dyn Fn(Complex64) -> f64);
    let real: Part = ("real", &|z| z.re);
    let imaginary: Part = ("imag", &|z| convention.convert(z).im);
    let modulus: Part = ("abs", &|z| z.norm());
    let flux_at = |cell: usize| flux.each_ref().map(|component| component.values(cell, table));
    let mut writer = VtuWriter::new(mesh, order);
    for (stem, u) in [("u", u)].into_iter().chain(opposite.iter().map(|opposite| ("u_opposite", opposite))) {
        for (name, part) in [real, imaginary, modulus] {
            writer = writer.point_scalar(&format!("{stem}_{name}"), move |cell, _, values| {
                values.iter_mut().zip(u.values(cell, table)).for_each(|(value, u)| *value = part(u));
            });
        }
    }
    for (name, part) in [real, imaginary] {
        writer = writer.point_vector(&format!("sigma_{name}"), move |cell, _, values| {
            let flux = flux_at(cell);
            values.iter_mut().enumerate().for_each(|(node, value)| *value = from_fn(|axis| part(flux[axis][node])));
        });
    }
    writer = writer.point_scalar("sigma_abs", |cell, _, values| {
        for component in flux_at(cell) {
            values.iter_mut().zip(component).for_each(|(length, part)| *length = length.hypot(part.norm()));
        }
    });
    if solution.estimated_error().is_some() {
        writer = writer.cell_scalar("estimated_error", |cell| solution.cell_error(cell).unwrap_or(0.0));
        writer = writer.cell_scalar("degree", |cell| solution.cell_degree(cell) as f64);
    }
    writer.cell_scalar("in_layer", |cell| solution.in_layer(cell).into()).write(out)
}
