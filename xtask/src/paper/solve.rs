//! The suite's calls to the solver.

use std::time::Instant;

use anyhow::{Context, Result};
use helmdg::{Complex64, Errors, Field, Mesh, Method, Penalty, Problem, RadialBessel, Smooth, analysis};

use super::run::{Run, Scheme};

/// Points along y = 0. They lie midway between multiples of 1/1200, so none is a vertex of a mesh with traces.
const TRACE_POINTS: usize = 1200;
/// The corners of the reference triangle.
const CORNERS: [[f64; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

/// What may be kept of a solution beside its errors. The solution itself is too large to keep.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    BestPossible,
    Surface,
    Trace,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub at: [f64; 2],
    pub value: Complex64,
    pub exact: Complex64,
}

pub struct Outcome {
    pub run: Run,
    pub errors: Errors,
    /// From the mesh to the solution, without the errors.
    pub seconds: f64,
    /// The interpolant has neither of these.
    pub unknowns: Option<usize>,
    pub residual: Option<f64>,
    pub best_possible_h1: Option<f64>,
    /// The corners of each cell.
    pub surface: Vec<[Sample; 3]>,
    pub trace: Vec<Sample>,
}

fn square(m: usize) -> Result<Mesh<2>> {
    Ok(Mesh::cuboid([-0.5; 2], [0.5; 2], [m, m])?)
}

pub fn triangles(m: usize) -> Result<Vec<[[f64; 2]; 3]>> {
    let mesh = square(m)?;
    Ok((0..mesh.cell_count()).map(|cell| CORNERS.map(|corner| mesh.map(cell, corner))).collect())
}

/// The interpolant has no method.
fn method(run: &Run) -> Option<Method> {
    let [beta, delta] = run.penalties;
    let penalty = Penalty::new(move |face| beta.at(face.h), move |face| delta.at(face.h));
    match run.scheme {
        Scheme::Ldg1 => Some(Method::ldg1(1).with_penalty(penalty)),
        Scheme::Ldg2 => Some(Method::ldg2(1).with_penalty(penalty)),
        Scheme::Fem => Some(Method::fem(1)),
        Scheme::Interpolation => None,
    }
}

pub fn solve(run: &Run, extras: &[Extra]) -> Result<Outcome> {
    let k = run.k as f64;
    let exact = RadialBessel::new(k)?;
    let started = Instant::now();
    let problem = Problem::new(square(run.m)?).exact(exact);
    let mesh = problem.mesh();
    let solution = method(run).map(|method| helmdg::solve(&problem, k, &method)).transpose()?;
    let field = match &solution {
        Some(solution) => solution.field(),
        None => &Field::interpolate(mesh.clone(), 1, |x| exact.jet(x).value),
    };
    let seconds = started.elapsed().as_secs_f64();

    let sample = |at: [f64; 2], value| Sample { at, value, exact: exact.jet(at).value };
    let cells = 0..if extras.contains(&Extra::Surface) { mesh.cell_count() } else { 0 };
    let surface = cells.map(|cell| CORNERS.map(|corner| sample(mesh.map(cell, corner), field.in_cell(cell, corner))));
    let points = 0..if extras.contains(&Extra::Trace) { TRACE_POINTS } else { 0 };
    let line = points.map(|i| [(i as f64 + 0.5) / TRACE_POINTS as f64 - 0.5, 0.0]);
    let trace: Option<Vec<Sample>> = line.map(|at| Some(sample(at, field.at(at)?))).collect();
    Ok(Outcome {
        run: *run,
        errors: match &solution {
            Some(solution) => solution.errors()?,
            None => analysis::errors(field, None, &exact, k),
        },
        seconds,
        unknowns: solution.as_ref().map(|solution| solution.unknowns()),
        residual: solution.as_ref().map(|solution| solution.residual()),
        best_possible_h1: extras
            .contains(&Extra::BestPossible)
            .then(|| analysis::best_possible_h1(mesh.clone(), &exact, k)),
        surface: surface.collect(),
        trace: trace.context("the line y = 0 leaves the mesh")?,
    })
}
