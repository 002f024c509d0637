//! helmdg beside the dense kernel, and beside itself as threads, sizes, sources and frequencies grow.

use super::judge;
use super::meshes::unit_box;
use super::programs::{Bench, Measure, Runner, THREADS, resized, with_exact};
use anyhow::{Context, Result, ensure};
use faer::traits::ComplexField;
use faer::{Accum, Mat, Par, c32, c64};
use helmdg::{Method, Problem, Source};
use std::f64::consts::TAU;
use std::time::Instant;
use toml::{Table, toml};

const PRODUCT_SIZE: usize = 2400;

/// A runner whose `seconds` are those for 10⁹ operations.
fn per_gigaflop<'a>(flops_and_seconds: impl Fn() -> Result<(f64, f64)> + 'a) -> Runner<'a> {
    Box::new(move || {
        flops_and_seconds().map(|(flops, seconds)| Measure {
            seconds: 1e9 * seconds / flops,
            megabytes: 0.0,
            error: 0.0,
        })
    })
}

fn dense_product<'a, T: ComplexField + Copy + 'a>(value: T, threads: usize) -> Runner<'a> {
    per_gigaflop(move || {
        let [left, right, mut product] = [(); 3].map(|()| Mat::full(PRODUCT_SIZE, PRODUCT_SIZE, value));
        let start = Instant::now();
        faer::linalg::matmul::matmul(
            &mut product,
            Accum::Add,
            &left,
            &right,
            value,
            if threads == 1 { Par::Seq } else { Par::rayon(threads) },
        );
        Ok((8.0 * (PRODUCT_SIZE as f64).powi(3), start.elapsed().as_secs_f64()))
    })
}

/// The factorisation of the cube, cell elimination included, against a product in the same precision.
pub fn kernel(bench: &Bench) -> Result<()> {
    let case = bench.case("accuracy-3d")?;
    let number = |value: &toml::Value| value.as_integer().map(|number| number as usize).context("not a whole number");
    let method = Method::fem(number(&case["method"]["degree"])?);
    let cells = number(&case["mesh"]["box"]["cells"][0])?;
    let problem = Problem::new(unit_box::<3>(cells)?).source(Source::point([0.1; 3], 1.0));
    let k = number(&case["wavenumber"])?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build()?;
    let factorisation = per_gigaflop(|| {
        let statistics = *pool.install(|| helmdg::solve(&problem, k as f64, &method))?.statistics();
        ensure!(statistics.single_precision, "the factor was expected in single precision");
        Ok((statistics.flops, statistics.factorisation))
    });
    let measures = bench.medians(&[
        factorisation,
        dense_product(c32::new(0.6, 0.8), THREADS),
        dense_product(c64::new(0.6, 0.8), THREADS),
    ])?;
    let [own, single, double] = [0, 1, 2].map(|index| 1.0 / measures[index].seconds);
    println!(
        "  Gflop/s: factorisation {own:.0}; faer's product {single:.0} in single precision, {double:.0} in double"
    );
    judge("over the product in single precision", own / single, 0.65..);
    Ok(())
}

pub fn threads(bench: &Bench) -> Result<()> {
    let names = ["paper-ldg1", "accuracy-3d"];
    let cases = names.iter().map(|name| bench.case(name)).collect::<Result<Vec<_>>>()?;
    let mut runners = Vec::from([1, THREADS].map(|threads| dense_product(c64::new(0.6, 0.8), threads)));
    runners.extend(cases.iter().flat_map(|case| [1, THREADS].map(|threads| bench.runner(case, threads))));
    let gains: Vec<f64> = bench.medians(&runners)?.chunks(2).map(|pair| pair[0].seconds / pair[1].seconds).collect();
    for (name, gain) in names.iter().zip(&gains[1..]) {
        judge(
            &format!("{name} gains {gain:.2} from a second thread, faer's product {:.2}; ratio", gains[0]),
            gain / gains[0],
            0.9..,
        );
    }
    Ok(())
}

pub fn growth(bench: &Bench) -> Result<()> {
    for (name, method, degree, sizes) in [("accuracy-2d", "ldg2", 3, [140, 443]), ("accuracy-3d", "fem", 4, [6, 14])] {
        let case = bench.case(name)?;
        let cases = sizes.map(|cells| resized(&case, method, degree, cells));
        let measures = bench.medians(&cases.each_ref().map(|case| bench.runner(case, THREADS)))?;
        let planar = name.ends_with("2d");
        let [small, large] = sizes.map(|m| if planar { 60 * m * m } else { (degree * m + 1).pow(3) } as f64);
        for (unknowns, measure) in [small, large].iter().zip(&measures) {
            println!(
                "  {method} of degree {degree}, {unknowns} unknowns: {:.2} s, {:.0} MB",
                measure.seconds, measure.megabytes
            );
        }
        let exponent = |ratio: f64| ratio.ln() / (large / small).ln();
        let (time, memory) = if planar { (1.5, 1.0 + exponent(large.ln() / small.ln())) } else { (2.0, 4.0 / 3.0) };
        judge("exponent of time", exponent(measures[1].seconds / measures[0].seconds), ..=time);
        judge("exponent of memory", exponent(measures[1].megabytes / measures[0].megabytes), ..=memory);
    }
    Ok(())
}

/// The default method on a square, driven by point sources.
pub fn shots(cells: i64, count: u32) -> Table {
    let source = |index| toml! { type = "point" at = [(0.008 * f64::from(index) - 0.4), 0.3] };
    let mut case = toml! {
        wavenumber = 100
        separate_sources = true
        [mesh]
        box = { min = [-0.5, -0.5], max = [0.5, 0.5], cells = [cells, cells] }
        [output]
        probes = [[0.3, -0.1]]
    };
    case.insert("source".into(), (0..count).map(source).collect::<Vec<_>>().into());
    case
}

pub fn sources(bench: &Bench) -> Result<()> {
    let cases = [1, 100].map(|count| shots(91, count));
    let measures = bench.medians(&cases.each_ref().map(|case| bench.runner(case, THREADS)))?;
    println!("  496860 unknowns: one source {:.2} s, a hundred {:.2} s", measures[0].seconds, measures[1].seconds);
    judge("ratio", measures[1].seconds / measures[0].seconds, ..=6.0);
    Ok(())
}

pub fn sweep(bench: &Bench) -> Result<()> {
    let mut case = shots(60, 1);
    let one = bench.solve(&case, THREADS)?.0;
    case["wavenumber"] = toml! { from = 1 to = 100 count = 200 }.into();
    let many = bench.solve(&case, THREADS)?.0;
    println!(
        "  216000 unknowns: one frequency {:.0} MB, two hundred {:.0} MB in {:.1} s",
        one.megabytes, many.megabytes, many.seconds
    );
    judge("ratio of memory", many.megabytes / one.megabytes, ..=1.2);
    Ok(())
}

/// The largest that fit in 20 GB. One run each, with the time of measuring the error in it.
pub fn largest(bench: &Bench) -> Result<()> {
    let sizes: [(_, _, _, _, &[f64]); 2] =
        [("accuracy-2d", 12, 370, 625.0, &[0.6, 0.8]), ("accuracy-3d", 8, 14, 14.5, &[1.0, 2.0, 2.0])];
    for (name, degree, cells, wavelengths, direction) in sizes {
        let mut case = with_exact(&resized(&bench.case(name)?, "fem", degree, cells), direction);
        case["wavenumber"] = (TAU * wavelengths).into();
        let (Measure { seconds, megabytes, error }, report) = bench.solve(&case, THREADS)?;
        let unknowns = &report["unknowns"];
        println!(
            "  {wavelengths} wavelengths in {}D, {unknowns} unknowns: {seconds:.0} s, {megabytes:.0} MB",
            direction.len()
        );
        judge("error in per cent", 100.0 * error, ..=1.0);
    }
    Ok(())
}
