//! The peers, whose drivers are in `xtask/peers`. One that is not installed is left out.

use super::programs::{Bench, Measure, Runner, THREADS, json_of};
use anyhow::{Context, Result, ensure};
use helmdg::fem_core::Basis;
use helmdg::{Complex64, Mesh, Method, PlaneWave, Problem, Solver};
use sprs::TriMat;
use std::path::Path;
use std::process::{Command, Stdio};

/// MUMPS's ICNTL(7) for approximate minimum fill, the quickest here of the orderings that Debian's build has.
const MUMPS_ORDERING: &str = "2";

pub type Peer<'a> = (String, Runner<'a>);

fn is_installed(name: &str, remedy: &str, check: &mut Command) -> bool {
    let installed = check.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|status| status.success());
    if !installed {
        println!("  {name} is left out; to get it: {remedy}");
    }
    installed
}

fn has_python_peers(bench: &Bench, name: &str, modules: &str) -> bool {
    let check = format!("import {modules}, importlib.metadata as m; m.version('mkl')");
    is_installed(name, "pip install ngsolve mkl scipy", Command::new(&bench.python).args(["-c", &check]))
}

/// A driver that prints its own time, memory and error. An error above `tolerance` stops the benchmark.
fn driver<'a>(program: &Path, arguments: Vec<String>, tolerance: f64) -> Runner<'a> {
    let program = program.to_owned();
    Box::new(move || {
        let threads =
            ["OMP", "MKL", "OPENBLAS", "NGS"].map(|library| (format!("{library}_NUM_THREADS"), THREADS.to_string()));
        let report =
            json_of(Command::new(&program).args(&arguments).envs(threads).env("PYTHONDONTWRITEBYTECODE", "1"))?;
        let number = |key: &str| report[key].as_f64().with_context(|| format!("{arguments:?} gave no {key}"));
        ensure!(number("error")? < tolerance, "{arguments:?} is wrong by {}", report["error"]);
        Ok(Measure {
            seconds: number("seconds")?,
            megabytes: number("peak_memory_bytes")? / 1e6,
            error: number("error")?,
        })
    })
}

fn source(bench: &Bench, name: &str) -> String {
    bench.root.join("xtask/peers").join(name).display().to_string()
}

/// PARDISO and MUMPS on the paper's matrix.
pub fn sparse_solvers<'a>(bench: &Bench, method: &Method, k: f64, m: usize) -> Result<Vec<Peer<'a>>> {
    let mut peers = Vec::new();
    let folder = bench.folder.display().to_string();
    let mumps = bench.folder.join("mumps_solve");
    if has_python_peers(bench, "PARDISO", "scipy") {
        peers.push((
            "PARDISO".into(),
            driver(&bench.python, vec![source(bench, "pardiso_solve.py"), folder.clone()], 1e-8),
        ));
    }
    let mut compile = Command::new("cc");
    compile.args(["-O2", &source(bench, "mumps_solve.c"), "-lzmumps_seq", "-lm", "-o"]).arg(&mumps);
    if is_installed("MUMPS", "apt-get install libmumps-seq-dev libopenblas-dev", &mut compile) {
        peers.push(("MUMPS".into(), driver(&mumps, vec![folder, MUMPS_ORDERING.into()], 1e-8)));
    }
    if !peers.is_empty() {
        write_system(&bench.folder, method, k, m)?;
    }
    Ok(peers)
}

/// The upper triangle in compressed rows, without the entries that are only rounding, and the right-hand side.
fn write_system(folder: &Path, method: &Method, k: f64, m: usize) -> Result<()> {
    let problem = Problem::new(Mesh::cuboid([-0.5; 2], [0.5; 2], [m, m])?).exact(PlaneWave::new(k, [0.6, 0.8])?);
    let prepared = Solver::new(&problem, method).prepare(k)?;
    let matrix = prepared.matrix()?;
    let rhs = prepared.right_hand_sides().next().context("no right-hand side")??;
    // Vertex functions vanish on the opposite edge, so they give the peers a sparser matrix than orthonormal ones.
    let basis = Basis::<2>::nodal(1);
    let mut change = TriMat::new(matrix.shape());
    let local = basis.to_orthonormal().context("not nodal")?;
    for (row, offset) in (0..matrix.rows()).flat_map(|row| (0..3).map(move |offset| (row, offset))) {
        change.add_triplet(row - row % 3 + offset, row, Complex64::from(local[(row % 3, offset)]));
    }
    let change = change.to_csr::<usize>();
    let matrix = &(&change * &matrix) * &change.transpose_view().to_csr();
    let rhs: Vec<Complex64> =
        change.outer_iterator().map(|row| row.iter().map(|(at, weight)| weight * rhs[at]).sum()).collect();
    let sizes: Vec<f64> =
        matrix.outer_iterator().map(|row| row.data().iter().map(|value| value.norm()).sum::<f64>().sqrt()).collect();
    let mut starts = vec![0i32];
    let mut columns = Vec::new();
    let mut values = Vec::new();
    for (row, entries) in matrix.outer_iterator().enumerate() {
        for (column, value) in entries.iter() {
            if column >= row && value.norm() > 1e-13 * sizes[row] * sizes[column] {
                columns.push(column as i32);
                values.push(*value);
            }
        }
        starts.push(columns.len() as i32);
    }
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.join(name), bytes);
    write("starts", bytemuck::cast_slice(&starts))?;
    write("columns", bytemuck::cast_slice(&columns))?;
    write("values", bytemuck::cast_slice(&values))?;
    Ok(write("rhs", bytemuck::cast_slice(&rhs))?)
}

/// NGSolve on a straight mesh, which its driver bends if `curved`.
pub fn ngsolve<'a, const D: usize>(
    bench: &Bench,
    mesh: &Mesh<D>,
    k: f64,
    degree: usize,
    curved: bool,
) -> Result<Vec<Peer<'a>>> {
    if !has_python_peers(bench, "NGSolve", "ngsolve, scipy") {
        return Ok(Vec::new());
    }
    let path = write_mesh(bench, mesh)?;
    let mut arguments = vec![source(bench, "ngsolve_solve.py"), path, k.to_string(), degree.to_string()];
    arguments.extend(curved.then(|| "curved".to_owned()));
    Ok(vec![(format!("NGSolve, degree {degree}, {} cells", mesh.cell_count()), driver(&bench.python, arguments, 1e-3))])
}

/// NGSolve on the lowest modes of a hard room, which have these `wavenumbers`.
pub fn ngsolve_modes<'a>(bench: &Bench, mesh: &Mesh<3>, degree: usize, wavenumbers: &[f64]) -> Result<Vec<Peer<'a>>> {
    if !has_python_peers(bench, "NGSolve", "ngsolve, scipy") {
        return Ok(Vec::new());
    }
    let mut arguments = vec![source(bench, "ngsolve_modes.py"), write_mesh(bench, mesh)?, degree.to_string()];
    arguments.extend(wavenumbers.iter().map(f64::to_string));
    Ok(vec![(format!("NGSolve, degree {degree}, {} cells", mesh.cell_count()), driver(&bench.python, arguments, 1e-5))])
}

/// As NGSolve's drivers read it. Returns the path.
fn write_mesh<const D: usize>(bench: &Bench, mesh: &Mesh<D>) -> Result<String> {
    let is_positive = |cell: usize| helmdg::mesh::determinant(&mesh.jacobian(cell, [0.0; D])) > 0.0;
    let turned = |vertices: &[u32], keep: bool| {
        if keep { vertices.to_vec() } else { [&[vertices[1], vertices[0]], &vertices[2..]].concat() }
    };
    let cells: Vec<_> =
        (0..mesh.cell_count()).map(|cell| turned(mesh.cell_vertices(cell), is_positive(cell))).collect();
    let outer = (0..mesh.face_count()).map(|face| (face, mesh.face_sides(face))).filter(|(_, sides)| sides.1.is_none());
    let faces: Vec<_> = outer
        .map(|(face, (side, _))| turned(mesh.face_vertices(face), is_positive(side.cell) == (side.local_face % 2 == 0)))
        .collect();
    let vertices: Vec<_> = (0..mesh.vertex_count()).map(|vertex| mesh.vertex(vertex).to_vec()).collect();
    let path = bench.folder.join("mesh.json");
    std::fs::write(&path, serde_json::json!({ "vertices": vertices, "cells": cells, "faces": faces }).to_string())?;
    Ok(path.display().to_string())
}
