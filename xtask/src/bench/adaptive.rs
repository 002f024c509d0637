//! The whole search for a tolerance, beside one solve on a mesh graded by hand, and beside an earlier program.

use super::judge;
use super::meshes::{cube_with_small_feature, write_mesh};
use super::programs::{Bench, Measure, Runner, THREADS};
use crate::grids::{box_without, ringed};
use crate::tolerance::{diffracted, worst_error};
use anyhow::{Context, Result, ensure};
use helmdg::{Complex64, Mesh};
use toml::{Table, toml};

/// The most time that a search may take, in solves on the graded mesh.
const GOAL: f64 = 5.0;
/// By how much each ring may be smaller than the last, and how many such rings reach 2⁻²⁸ of a cell.
const RINGS: [(f64, usize); 2] = [(2.0, 28), (4.0, 14)];
const HIGHEST_DEGREE: usize = 12;
/// So many of the lowest degrees that reach the error are timed.
const DEGREES_TIMED: usize = 3;

/// A problem with a corner at the origin.
struct Cornered<'a> {
    mesh: Mesh<2>,
    /// Selects the faces of the group "wall". The other outer ones are the group "open".
    is_wall: fn([f64; 2]) -> bool,
    /// Without a mesh or a method.
    case: Table,
    tolerance: f64,
    /// The true error of a case, from a run that is not timed.
    error: &'a dyn Fn(&Table) -> Result<f64>,
}

/// A setting that is chosen by hand.
#[derive(Clone, Copy)]
struct Graded {
    rings: usize,
    ratio: f64,
    degree: usize,
}

/// The hard corner of an L-shaped room, with the data of J_⅔(kr) cos(⅔θ) on its other walls.
pub fn room(bench: &Bench) -> Result<()> {
    let angle = "(atan2(-x - y, y - x) + 3*pi/4)";
    let u = format!("besselj(2/3, k*r)*cos(2/3*{angle})");
    let lower = format!("besselj(-1/3, k*r)*(nx*cos({angle}/3) + ny*sin({angle}/3))");
    let higher = format!("besselj(5/3, k*r)*(nx*cos(5/3*{angle}) + ny*sin(5/3*{angle}))");
    let data = format!("k/2*({lower} - {higher}) + i*k*{u}");
    let case = toml! {
        wavenumber = 10
        boundary = [{ on = ["wall"], type = "hard" }, { on = ["open"], type = "absorbing", value = data }]
    };
    let error = |timed: &Table| {
        let mut case = timed.clone();
        case["boundary"].as_array_mut().and_then(Vec::pop);
        case.insert("exact".into(), toml! { u = (u.as_str()) }.into());
        Ok(bench.solve(&case, THREADS)?.0.error)
    };
    let is_wall = |[x, y]: [f64; 2]| x > -1e-14 && y < 1e-14;
    let mesh = box_without([-1.0; 2], [1.0; 2], 10, is_wall);
    beside_graded(bench, &Cornered { mesh, is_wall, case, tolerance: 1e-6, error: &error })
}

/// A source 2 m below the top of a hard barrier, at 250 Hz. The error is the worst of a dozen probes in the shadow.
pub fn barrier(bench: &Bench) -> Result<()> {
    let k = 4.6;
    let source = [-4.3, -2.1];
    let probes: Vec<[f64; 2]> = [1.3, 3.7, 6.4, 9.2].iter().flat_map(|&x| [-0.6, -1.7, -2.8].map(|y| [x, y])).collect();
    let case = toml! {
        wavenumber = k
        boundary = [{ on = ["wall"], type = "hard" }]
        source = [{ type = "point", at = (source.to_vec()) }]
        pml = { thickness = 2 }
        output = { probes = (probes.iter().map(|at| at.to_vec()).collect::<Vec<_>>()) }
    };
    let truth = diffracted(k, source, false);
    let error = |case: &Table| {
        let (_, report) = bench.solve(case, THREADS)?;
        let pair = |(probe, &at): (usize, &[f64; 2])| {
            let [re, im] = serde_json::from_value(report["solves"][0]["probes"][probe]["u"].clone())?;
            Ok((Complex64::new(re, im), truth(at)))
        };
        worst_error(probes.iter().enumerate().map(pair).collect::<Result<_>>()?).context("no probes")
    };
    let mesh = Mesh::cuboid([-10.0, -6.0], [12.0, 6.0], [22, 12])?;
    let is_wall = |[x, y]: [f64; 2]| x.abs() < 1e-14 && y < 0.0;
    beside_graded(bench, &Cornered { mesh, is_wall, case, tolerance: 1e-4, error: &error })
}

impl Cornered<'_> {
    fn case_with(&self, bench: &Bench, mesh: Mesh<2>, file: &str, method: Table) -> Result<Table> {
        let (low, high) = mesh.bounds();
        let is_open = |x: [f64; 2]| (0..2).any(|axis| x[axis] == low[axis] || x[axis] == high[axis]);
        write_mesh(&mesh.with_face_group("wall", self.is_wall).with_face_group("open", is_open), &bench.folder, file)?;
        let mut case = self.case.clone();
        case.extend(toml! { mesh = { file = file } method = method });
        Ok(case)
    }

    fn graded(&self, bench: &Bench, Graded { rings, ratio, degree }: Graded) -> Result<Table> {
        let file = format!("graded-{rings}-{ratio}.msh");
        self.case_with(bench, ringed(&self.mesh, rings, ratio), &file, toml! { degree = (degree as i64) })
    }

    /// The lowest degrees that reach an error, each with the fewest rings.
    fn settings_within(&self, bench: &Bench, (ratio, most): (f64, usize), error: f64) -> Result<Vec<Graded>> {
        let mut settings = Vec::new();
        for degree in 1..=HIGHEST_DEGREE {
            let reaches = |rings| -> Result<bool> {
                Ok((self.error)(&self.graded(bench, Graded { rings, ratio, degree })?)? <= error)
            };
            if settings.len() < DEGREES_TIMED && reaches(most)? {
                let mut rings = most;
                for step in [16, 8, 4, 2, 1] {
                    if rings >= step && reaches(rings - step)? {
                        rings -= step;
                    }
                }
                settings.push(Graded { rings, ratio, degree });
            }
        }
        Ok(settings)
    }
}

/// Judges the search against the quickest graded setting whose true error is no larger than the search's.
fn beside_graded(bench: &Bench, problem: &Cornered<'_>) -> Result<()> {
    let search =
        problem.case_with(bench, problem.mesh.clone(), "ungraded.msh", toml! { tolerance = (problem.tolerance) })?;
    let error = (problem.error)(&search)?;
    ensure!(error < problem.tolerance, "the search ends at an error of {error:.1e}, above its tolerance");
    let settings = RINGS.map(|rings| problem.settings_within(bench, rings, error));
    let settings = settings.into_iter().collect::<Result<Vec<_>>>()?.concat();
    let mut cases = settings.iter().map(|&graded| problem.graded(bench, graded)).collect::<Result<Vec<_>>>()?;
    cases.push(search);
    let mut measures = bench.medians(&cases.iter().map(|case| bench.runner(case, THREADS)).collect::<Vec<_>>())?;
    let search = Measure { error, ..measures.pop().context("no search")? };
    print(&format!("search for {:.0e}", problem.tolerance), search);
    let quickest = (0..measures.len()).min_by(|&a, &b| measures[a].seconds.total_cmp(&measures[b].seconds));
    let quickest = quickest.with_context(|| format!("no graded mesh reaches the error of {error:.1e}"))?;
    let Graded { rings, ratio, degree } = settings[quickest];
    let graded = Measure { error: (problem.error)(&cases[quickest])?, ..measures[quickest] };
    print(&format!("degree {degree}, {rings} rings of ratio {ratio}"), graded);
    judge("time over that on the graded mesh", search.seconds / graded.seconds, ..=GOAL);
    Ok(())
}

/// A plane wave in a cube with one small feature.
pub fn uneven(bench: &Bench) -> Result<()> {
    let earlier = bench.earlier.as_deref().context("give the earlier program with --against")?;
    let mesh = cube_with_small_feature()?;
    write_mesh(&mesh, &bench.folder, "uneven.msh")?;
    let quality = mesh.quality();
    println!(
        "  {} cells, of diameters from {:.3} to {:.2}",
        mesh.cell_count(),
        quality.min_diameter,
        quality.max_diameter
    );
    let tolerance = 1e-3;
    let case = toml! {
        wavenumber = 20
        mesh = { file = "uneven.msh" }
        method = { tolerance = tolerance }
        exact = { u = "exp(-i*k*(0.36*x + 0.48*y - 0.8*z))" }
    };
    let earlier_runner: Runner<'_> = Box::new(|| Ok(bench.solve_with(earlier, &case, THREADS)?.0));
    let measures = bench.medians(&[bench.runner(&case, THREADS), earlier_runner])?;
    let [today, before] = [measures[0], measures[1]];
    print("today", today);
    print("earlier", before);
    ensure!(today.error < tolerance, "the error is above the tolerance");
    judge("time over the earlier program's", today.seconds / before.seconds, ..=0.25);
    judge("memory over the earlier program's", today.megabytes / before.megabytes, ..=0.5);
    Ok(())
}

fn print(label: &str, Measure { seconds, megabytes, error }: Measure) {
    println!("  {label:34} {seconds:7.3} s {megabytes:6.0} MB   error {error:.1e}");
}
