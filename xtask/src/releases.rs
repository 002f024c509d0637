//! Checks that the examples and library tests of each release still compile, and that all examples run.
//!
//! The sources are the archives in `fixtures/releases`, so a checkout needs no history. They go to `rustc` with the
//! libraries that today's tests were built with, so nothing is compiled twice. Tests are only type-checked, and the
//! examples form one unoptimised program.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde_json::Value;

/// The version of each release, which names its archive.
const RELEASES: [&str; 1] = ["0.1.0"];

pub fn check() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let build_folder = std::env::current_exe()?.parent().context("this program is in no folder")?.to_owned();
    let compiler = Compiler::new(&root, &build_folder)?;
    let mut examples = crate_files(&root, "examples")?;
    for version in RELEASES {
        let release = compiler.scratch.join(version);
        extract(&root.join(format!("fixtures/releases/{version}.tar.gz")), &release)?;
        let tests = crate_files(&release, "tests")?;
        let released_examples = crate_files(&release, "examples")?;
        ensure!(!tests.is_empty() && !released_examples.is_empty(), "the archive of {version} lacks tests or examples");
        tests.par_iter().try_for_each(|test| compiler.type_check(test))?;
        println!("the {} test programs of release {version} compile", tests.len());
        examples.extend(released_examples);
    }
    let program = compiler.join(&examples)?;
    examples.par_iter().enumerate().try_for_each(|(index, example)| {
        let outcome = output_of(Command::new(&program).arg(index.to_string()).current_dir(&compiler.scratch));
        outcome.map(drop).with_context(|| format!("{} does not run", example.path.display()))
    })?;
    println!("{} examples run, today's and released ones", examples.len());
    Ok(())
}

/// The root file of a test or an example.
struct CrateFile {
    package: PathBuf,
    path: PathBuf,
}

/// The programs in this `folder` of each crate.
fn crate_files(workspace: &Path, folder: &str) -> Result<Vec<CrateFile>> {
    let mut files = Vec::new();
    for package in fs::read_dir(workspace.join("crates"))? {
        let package = package?.path();
        if !package.join(folder).is_dir() {
            continue;
        }
        for entry in fs::read_dir(package.join(folder))? {
            let entry = entry?.path();
            let path = if entry.is_dir() { entry.join("main.rs") } else { entry };
            if path.is_file() && path.extension().is_some_and(|extension| extension == "rs") {
                files.push(CrateFile { package: package.clone(), path });
            }
        }
    }
    Ok(files)
}

fn extract(archive: &Path, folder: &Path) -> Result<()> {
    fs::create_dir(folder)?;
    output_of(Command::new("tar").current_dir(folder).arg("xzf").arg(archive)).map(drop)
}

struct Compiler {
    /// The file of each library that the workspace has or uses directly, by the name that code knows it by.
    libraries: BTreeMap<String, String>,
    dependencies: PathBuf,
    scratch: PathBuf,
}

impl Compiler {
    fn new(root: &Path, build_folder: &Path) -> Result<Self> {
        let scratch = build_folder.join("releases");
        if scratch.exists() {
            fs::remove_dir_all(&scratch)?;
        }
        fs::create_dir(&scratch)?;
        Ok(Self { libraries: libraries(root)?, dependencies: build_folder.join("deps"), scratch })
    }

    fn rustc(&self, source: &Path) -> Command {
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.arg(source).args(["--edition=2024", "--cap-lints=allow", "-Cdebug-assertions=off"]);
        rustc.arg(format!("-Ldependency={}", self.dependencies.display()));
        rustc.args(self.libraries.iter().map(|(name, file)| format!("--extern={name}={file}")));
        rustc
    }

    fn type_check(&self, test: &CrateFile) -> Result<()> {
        let mut rustc = self.rustc(&test.path);
        // The libraries have the same items with and without MUMPS.
        rustc.args(["--test", "--emit=metadata", r#"--cfg=feature="mumps""#]);
        rustc.arg("-o").arg(test.path.with_extension("rmeta")).env("CARGO_MANIFEST_DIR", &test.package);
        output_of(&mut rustc).map(drop).with_context(|| format!("{} no longer compiles", test.path.display()))
    }

    /// One program, whose argument is the index of the example to run. The examples then share their generic code.
    fn join(&self, examples: &[CrateFile]) -> Result<PathBuf> {
        let mut modules = String::new();
        let mut entries = String::new();
        for (index, example) in examples.iter().enumerate() {
            let name = format!("{}_{index}", example.path.file_stem().unwrap_or_default().display()).replace('-', "_");
            let entry = "pub fn entry() -> std::process::ExitCode { std::process::Termination::report(main()) }";
            fs::write(self.scratch.join(format!("{name}.rs")), fs::read_to_string(&example.path)? + entry)?;
            modules += &format!("mod {name};\n");
            entries += &format!("{name}::entry, ");
        }
        let index = "std::env::args().nth(1).unwrap().parse::<usize>().unwrap()";
        let source = self.scratch.join("examples.rs");
        fs::write(&source, format!("{modules}fn main() -> std::process::ExitCode {{ [{entries}][{index}]() }}"))?;
        let program = source.with_extension(std::env::consts::EXE_EXTENSION);
        output_of(self.rustc(&source).arg("-o").arg(&program)).context("an example does not compile")?;
        Ok(program)
    }
}

/// Builds today's tests, unless that is done, and finds their libraries.
fn libraries(root: &Path) -> Result<BTreeMap<String, String>> {
    let cargo = |arguments: &str| {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        output_of(cargo.current_dir(root).args(arguments.split(' ')))
    };
    let metadata: Value = serde_json::from_str(&cargo("metadata --format-version=1 --filter-platform=host-tuple")?)?;
    let members: Vec<&Value> = items(&metadata["workspace_members"]).collect();
    let nodes = items(&metadata["resolve"]["nodes"]).filter(|node| members.contains(&&node["id"]));
    let wanted: Vec<&Value> = nodes.flat_map(|node| items(&node["dependencies"]).chain([&node["id"]])).collect();

    let messages = cargo("test --release --workspace --lib --bins --test=* --no-run --message-format=json")?;
    let mut artifacts = messages.lines().map(serde_json::from_str).collect::<Result<Vec<Value>, _>>()?;
    artifacts.retain(|artifact| wanted.contains(&&artifact["package_id"]));
    // Build scripts and macros have unoptimised copies of some libraries. The optimised one comes last, and stays.
    artifacts.sort_by_key(|artifact| artifact["profile"]["opt_level"] != "0");
    let library = |artifact: &Value| {
        let file = items(&artifact["filenames"]).filter_map(Value::as_str).find(|file| file.ends_with(".rlib"))?;
        Some((artifact["target"]["name"].as_str()?.to_owned(), file.to_owned()))
    };
    Ok(artifacts.iter().filter_map(library).collect())
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    ensure!(output.status.success(), "{program} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
