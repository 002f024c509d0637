//! Checks the dependencies between the crates of the workspace.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// Each package, and the workspace packages that it may use.
const LAYERS: [(&str, &[&str]); 11] = [
    ("helmdg-mesh", &[]),
    ("helmdg-fem-core", &["helmdg-mesh"]),
    ("helmdg-ldg-forms", &["helmdg-mesh", "helmdg-fem-core"]),
    ("helmdg-solvers", &[]),
    ("helmdg-analysis", &["helmdg-mesh", "helmdg-fem-core"]),
    ("helmdg-plot", &[]),
    ("helmdg-engine", &["helmdg-mesh", "helmdg-fem-core", "helmdg-ldg-forms", "helmdg-analysis", "helmdg-solvers"]),
    (
        "helmdg-case",
        &["helmdg-mesh", "helmdg-fem-core", "helmdg-ldg-forms", "helmdg-analysis", "helmdg-engine", "helmdg-plot"],
    ),
    (
        "helmdg",
        &["helmdg-mesh", "helmdg-fem-core", "helmdg-ldg-forms", "helmdg-analysis", "helmdg-engine", "helmdg-case"],
    ),
    ("helmdg-cli", &["helmdg"]),
    ("xtask", &["helmdg", "helmdg-ldg-forms", "helmdg-solvers", "helmdg-plot"]),
];

pub fn check() -> Result<()> {
    let cargo = std::env::var_os("CARGO").unwrap_or("cargo".into());
    let output = Command::new(cargo).args(["metadata", "--format-version=1", "--no-deps"]).output();
    let output = output.context("cannot run cargo metadata")?;
    ensure!(output.status.success(), "cargo metadata failed: {}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout)?;
    let packages = metadata["packages"].as_array().context("cargo metadata lists no packages")?;
    let faults = faults(packages);
    ensure!(faults.is_empty(), "the layers in {} are broken:\n  {}", file!(), faults.join("\n  "));
    println!("{} crates keep to their layers", packages.len());
    Ok(())
}

/// Dependencies of tests and examples are free, since users of a crate do not get them.
fn faults(packages: &[Value]) -> Vec<String> {
    fn name(package: &Value) -> &str {
        package["name"].as_str().unwrap_or_default()
    }
    let members: Vec<&str> = packages.iter().map(name).collect();
    let mut faults = Vec::new();
    for (package, &user) in packages.iter().zip(&members) {
        let Some((_, allowed)) = LAYERS.iter().find(|layer| layer.0 == user) else {
            faults.push(format!("{user} has no layer"));
            continue;
        };
        let used = package["dependencies"].as_array().into_iter().flatten().filter(|used| used["kind"] != "dev");
        let forbidden = used.map(name).filter(|used| members.contains(used) && !allowed.contains(used));
        faults.extend(forbidden.map(|used| format!("{user} must not use {used}")));
    }
    faults
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn forbidden_dependencies_and_new_crates_are_found() {
        let packages = [
            json!({"name": "helmdg-mesh", "dependencies": [{"name": "rayon"}, {"name": "helmdg-solvers", "kind": "dev"}]}),
            json!({"name": "helmdg-fem-core", "dependencies": [{"name": "helmdg-mesh", "kind": null}]}),
            json!({"name": "helmdg-solvers", "dependencies": [{"name": "helmdg-mesh", "kind": null}]}),
            json!({"name": "newcomer", "dependencies": []}),
        ];
        assert_eq!(super::faults(&packages), ["helmdg-solvers must not use helmdg-mesh", "newcomer has no layer"]);
    }
}
