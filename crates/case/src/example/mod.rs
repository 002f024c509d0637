//! The built-in examples: cases that are ready to solve, with the files that they need.

mod meshes;

use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use helmdg_mesh::{Mesh, MeshError, write_gmsh};
use serde::Serialize;

use crate::error::RunError;
use crate::format::FORMAT;
use crate::input::{did_you_mean, quoted};

/// A built-in case with its mesh.
///
/// ```
/// use helmdg_case::{Case, Example};
///
/// # let folder = tempfile::tempdir()?;
/// let written = Example::find("disk")?.write(&folder)?;
/// let case = Case::load(&written.case, &["wavenumber=5"])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Example {
    name: &'static str,
    description: &'static str,
    /// The case comes first.
    #[serde(skip)]
    files: &'static [(&'static str, ExampleContents)],
}

#[derive(Clone, Copy, Debug)]
enum ExampleContents {
    Text(&'static str),
    Planar(fn() -> Result<Mesh<2>, MeshError>),
    Solid(fn() -> Result<Mesh<3>, MeshError>),
}

macro_rules! text {
    ($name:literal) => {
        ($name, ExampleContents::Text(include_str!(concat!("cases/", $name))))
    };
}

const EXAMPLES: &[Example] = &[
    Example {
        name: "paper",
        description: "the test problem of Feng and Xing, with its exact solution",
        files: &[text!("paper.toml")],
    },
    Example {
        name: "disk",
        description: "a plane wave scattered by a hard disk, and its far field",
        files: &[text!("disk.toml"), ("disk.msh", ExampleContents::Planar(meshes::disk))],
    },
    Example {
        name: "sphere",
        description: "the target strength of a 10 mm sphere in water at 38 kHz (3D)",
        files: &[text!("sphere.toml"), ("sphere.msh", ExampleContents::Solid(meshes::sphere))],
    },
    Example {
        name: "spheroid",
        description: "the backscatter of a prolate spheroid against the angle, as a body of revolution",
        files: &[text!("spheroid.toml"), ("spheroid.msh", ExampleContents::Planar(meshes::spheroid))],
    },
    Example {
        name: "piston",
        description: "a round piston in an endless baffle: its beam, its power and its level at a distance",
        files: &[text!("piston.toml"), ("piston.msh", ExampleContents::Planar(meshes::piston))],
    },
    Example {
        name: "room",
        description: "a loudspeaker in a room with an absorbing wall (3D)",
        files: &[text!("room.toml")],
    },
    Example {
        name: "muffler",
        description: "the transmission loss of an expansion chamber, at 100 frequencies",
        files: &[text!("muffler.toml"), ("muffler.msh", ExampleContents::Planar(meshes::muffler))],
    },
    Example {
        name: "lined-muffler",
        description: "a silencer with a perforated tube and a porous lining, between two ports",
        files: &[text!("lined-muffler.toml"), ("lined-muffler.msh", ExampleContents::Planar(meshes::lined_muffler))],
    },
    Example {
        name: "impedance-tube",
        description: "the reflection and absorption of a foam on a hard backing",
        files: &[text!("impedance-tube.toml"), ("impedance-tube.msh", ExampleContents::Planar(meshes::impedance_tube))],
    },
    Example {
        name: "ground",
        description: "three seismic shots over layered ground, from one factorisation",
        files: &[
            text!("ground.toml"),
            ("ground.msh", ExampleContents::Planar(meshes::ground)),
            text!("ground-receivers.csv"),
        ],
    },
];

/// The built-in examples. It prints as a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExampleList {
    /// The version of this layout.
    pub format: u32,
    /// The examples.
    pub examples: &'static [Example],
}

/// What [`Example::write`] wrote. It prints with the command to run next.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WrittenExample {
    /// The version of this layout.
    pub format: u32,
    /// The example's name.
    pub example: &'static str,
    /// The case file.
    #[serde(serialize_with = "path_as_text")]
    pub case: PathBuf,
    /// The names of all files, which lie beside the case.
    pub files: Vec<&'static str>,
    /// A shell command that solves the case.
    pub command: String,
}

impl Example {
    /// All examples.
    pub fn list() -> ExampleList {
        ExampleList { format: FORMAT, examples: EXAMPLES }
    }

    /// The example with this name, in any letter case and with or without `.toml`.
    ///
    /// # Errors
    /// If there is none; the message gives the nearest name.
    pub fn find(name: &str) -> Result<Self, RunError> {
        let lower = name.to_lowercase();
        let stem = lower.strip_suffix(".toml").unwrap_or(&lower);
        EXAMPLES.iter().find(|example| example.name == stem).copied().ok_or_else(|| {
            let names: Vec<_> = EXAMPLES.iter().map(Self::name).collect();
            RunError::Refused(format!("there is no example {}; {}", quoted(name), did_you_mean(stem, &names)))
        })
    }

    /// Its name, which is also that of its case file.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it shows, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Writes the case and its files into a folder, which is created if need be. An empty path is the current folder.
    ///
    /// # Errors
    /// If one of the files exists, or the folder cannot be written to. No file is then changed or left behind.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<WrittenExample, RunError> {
        let folder = folder.as_ref();
        let files: Vec<_> = self.files.iter().map(|&(name, _)| name).collect();
        let paths: Vec<_> = files.iter().map(|name| folder.join(name)).collect();
        let refuse =
            |why: String| RunError::Refused(format!("{why}, so nothing was written; choose another folder with --out"));
        let unusable = |path: &Path, cause: io::Error| refuse(format!("cannot create {}: {cause}", path.display()));
        // A link counts even if it leads nowhere.
        if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            return Err(refuse(format!("{} exists already", path.display())));
        }
        fs::create_dir_all(folder).map_err(|cause| unusable(folder, cause))?;
        let mut created = Vec::new();
        let outcome = paths.iter().zip(self.files).try_for_each(|(path, (_, contents))| {
            let file = File::create_new(path).map_err(|cause| unusable(path, cause))?;
            created.push(path);
            contents.write(file).map_err(|cause| RunError::Failed(format!("cannot write {}: {cause}", path.display())))
        });
        outcome.inspect_err(|_| created.iter().for_each(|path| _ = fs::remove_file(path)))?;

        let case = folder.join(files[0]);
        let results = folder.join(format!("{}-results", self.name));
        let command = format!("helmdg solve {} --out {}", shell_word(&case), shell_word(&results));
        Ok(WrittenExample { format: FORMAT, example: self.name, case, files, command })
    }
}

impl ExampleContents {
    fn write(self, mut out: impl Write) -> io::Result<()> {
        match self {
            Self::Text(text) => out.write_all(text.as_bytes()),
            Self::Planar(build) => write_gmsh(&build().map_err(io::Error::other)?, out),
            Self::Solid(build) => write_gmsh(&build().map_err(io::Error::other)?, out),
        }
    }
}

impl Display for ExampleList {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.examples.iter().try_for_each(|example| writeln!(out, "{:16}{}", example.name, example.description))?;
        writeln!(out, "\nTo write one with its mesh, run\n    helmdg init NAME")
    }
}

impl Display for WrittenExample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.files.iter().try_for_each(|name| writeln!(out, "Wrote {}", self.case.with_file_name(name).display()))?;
        writeln!(out, "\nTo solve it, run\n    {}", self.command)
    }
}

/// A path that is not UTF-8 has no exact form in JSON.
fn path_as_text<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

/// A path as one argument of a command.
fn shell_word(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    match text.chars().all(|c| c.is_alphanumeric() || "-_./:".contains(c) || std::path::is_separator(c)) {
        true => text,
        false if cfg!(windows) => format!("\"{text}\""),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
