//! Checks that everything in the shipped binary has a permissive licence, and that each package carries its own.

use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

const PERMITTED: [&str; 7] = ["MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Zlib", "Unicode-3.0"];

pub fn check() -> Result<()> {
    let arguments =
        "tree --locked --package helmdg-cli --all-features --target all --edges normal --prefix none --no-dedupe";
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).args(["--format", "{l}|{p}"]).output()?;
    ensure!(output.status.success(), "cargo tree failed: {}", String::from_utf8_lossy(&output.stderr));
    let listing = String::from_utf8(output.stdout)?;
    let packages: BTreeSet<_> =
        listing.lines().map(|line| line.split_once('|')).collect::<Option<_>>().context("an odd line")?;
    let refused: Vec<_> = packages.iter().filter(|(licence, _)| !is_permitted(licence)).collect();
    ensure!(refused.is_empty(), "these licences are not among those in {}: {refused:#?}", file!());
    println!("{} packages have permissive licences", packages.len());
    check_copies()
}

/// A package holds only what is in its folder, and a link would be checked out as text on Windows.
fn check_copies() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for folder in fs::read_dir(root.join("crates"))? {
        let folder = folder?.path();
        for name in ["LICENSE-MIT", "LICENSE-APACHE"] {
            let is_same = fs::read(folder.join(name)).ok() == Some(fs::read(root.join(name))?);
            ensure!(is_same, "copy {name} into {}", folder.display());
        }
    }
    Ok(())
}

fn is_permitted(licence: &str) -> bool {
    let expression = spdx::Expression::parse_mode(licence, spdx::ParseMode::LAX);
    expression.is_ok_and(|expression| {
        expression.evaluate(|term| term.license.id().is_some_and(|id| PERMITTED.contains(&id.name)))
    })
}

#[test]
fn copyleft_passes_only_as_an_alternative() {
    assert!(
        ["MIT/Apache-2.0", "MIT OR LGPL-2.1-or-later", "(MIT OR Apache-2.0) AND Unicode-3.0"]
            .into_iter()
            .all(is_permitted)
    );
    assert!(!["GPL-3.0", "MIT AND GPL-2.0-only", "AGPL-3.0-only", ""].into_iter().any(is_permitted));
}
