//! Checks the structure inside the crates, from their source files.

mod cycles;
mod families;
mod impls;
mod module;
mod names;
mod parse;
mod resolve;

use std::path::Path;

use anyhow::{Result, ensure};

use parse::Sources;

pub fn check() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut sources = Sources::new();
    for entry in std::fs::read_dir(root.join("crates"))? {
        read_folder(&root, &format!("crates/{}/src", entry?.file_name().display()), &mut sources)?;
    }
    let modules = parse::modules(&sources)?;
    let faults = [cycles::faults, impls::faults, names::faults, families::faults].map(|check| check(&modules)).concat();
    ensure!(faults.is_empty(), "the structure of the crates has {} faults:\n  {}", faults.len(), faults.join("\n  "));
    println!("{} modules keep to the rules of structure", modules.len());
    Ok(())
}

fn read_folder(root: &Path, folder: &str, sources: &mut Sources) -> Result<()> {
    if !root.join(folder).is_dir() {
        return Ok(());
    }
    for entry in std::fs::read_dir(root.join(folder))? {
        let path = format!("{folder}/{}", entry?.file_name().display());
        if path.ends_with(".rs") {
            let text = std::fs::read_to_string(root.join(&path))?;
            sources.insert(path, text);
        } else {
            read_folder(root, &path, sources)?;
        }
    }
    Ok(())
}
