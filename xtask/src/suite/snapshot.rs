//! Checks rounded results against the insta snapshots under `xtask/snapshots`.

use std::panic;
use std::path::Path;

use anyhow::{Result, ensure};

use super::Section;

/// Compares each section with its snapshot in this subfolder. insta prints the differences.
pub fn check(folder: &str, sections: &[Section]) -> Result<()> {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(Path::new(env!("CARGO_MANIFEST_DIR")).join("snapshots").join(folder));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _bound = settings.bind_to_scope();

    // insta reports a difference by a panic, which here becomes an error.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    let differs =
        |section: &&Section| panic::catch_unwind(|| insta::assert_snapshot!(section.name, section.snapshot())).is_err();
    let changed: Vec<&str> = sections.iter().filter(differs).map(|section| section.name).collect();
    panic::set_hook(hook);

    ensure!(
        changed.is_empty(),
        "results differ from xtask/snapshots/{folder} in: {}. If that is intended, run the same command with INSTA_UPDATE=always",
        changed.join(", ")
    );
    println!("The snapshots match.");
    Ok(())
}
