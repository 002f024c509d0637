//! `cargo xtask bench`: helmdg and its peers in turn, on the same cores.

mod adaptive;
mod comparisons;
mod far_field;
mod meshes;
mod modes;
mod peers;
mod programs;
mod release;
mod revolved;
mod scaling;
mod spheres;
mod sweeps;

use anyhow::{Result, bail};
use programs::Bench;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// Run only these parts; `largest` runs only when it is named
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    /// Take the median of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..))]
    repeats: u8,
    /// The Python that has the peers: pip install ngsolve mkl scipy
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// An earlier helmdg program, for the parts `release` and `adaptive-uneven`
    #[arg(long, value_name = "PATH")]
    against: Option<PathBuf>,
}

type Part = fn(&Bench) -> Result<()>;

const PARTS: [(&str, Part); 21] = [
    ("release", release::compare),
    ("paper-ldg1", comparisons::paper_ldg1),
    ("paper-ldg2", comparisons::paper_ldg2),
    ("accuracy-2d", comparisons::accuracy_2d),
    ("accuracy-3d", comparisons::accuracy_3d),
    ("unstructured-2d", comparisons::unstructured_2d),
    ("curved-3d", comparisons::curved_3d),
    ("adaptive-room", adaptive::room),
    ("adaptive-barrier", adaptive::barrier),
    ("adaptive-uneven", adaptive::uneven),
    ("modes", modes::room),
    ("kernel", scaling::kernel),
    ("threads", scaling::threads),
    ("growth", scaling::growth),
    ("sources", scaling::sources),
    ("far-field", far_field::many_sources),
    ("revolved", revolved::sphere),
    ("sweep", scaling::sweep),
    ("room-sweep", sweeps::room),
    ("muffler-sweep", sweeps::muffler),
    ("largest", scaling::largest),
];

pub fn run(options: &Options) -> Result<()> {
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = options.only.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("there is no benchmark '{unknown}'; use {}", names.join(", "));
    }
    let bench = Bench::new(usize::from(options.repeats), options.python.clone(), options.against.clone())?;
    let runs_unnamed = |name: &str| match name {
        "largest" => false,
        "release" | "adaptive-uneven" => options.against.is_some(),
        _ => true,
    };
    for (name, part) in PARTS {
        if options.only.iter().any(|only| only == name) || (options.only.is_empty() && runs_unnamed(name)) {
            println!("\n{name}");
            part(&bench)?;
        }
    }
    Ok(())
}

/// Prints a figure beside the bound that it should keep.
fn judge(what: &str, value: f64, goal: impl std::ops::RangeBounds<f64> + std::fmt::Debug) {
    println!("  {what}: {value:.2} (goal {goal:.2?}) {}", if goal.contains(&value) { "holds" } else { "MISSED" });
}
