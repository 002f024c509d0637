//! What every suite of experiments shares: options, the output folder, the report, and the checks of its results.
//!
//! A suite describes itself in a [`Suite`], calls [`Suite::start`], computes a [`Section`] for each experiment that
//! the options select, and hands them to [`Session::finish`].

mod claim;
mod progress;
mod reference;
mod section;
mod snapshot;
mod table;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use helmdg_plot::Page;

pub use claim::{Claim, bounds};
pub use progress::Progress;
pub use reference::{Reference, Row};
pub use section::{Picture, Section};
pub use table::{Table, cell};

#[derive(clap::Args)]
#[command(after_help = "To accept changed snapshots, run the same command with INSTA_UPDATE=always.")]
pub struct Options {
    /// Folder for the results [default: target/ and the name of the command]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only this experiment; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Run only the small sizes
    #[arg(long)]
    pub quick: bool,
}

impl Options {
    pub fn selects(&self, experiment: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name == experiment)
    }
}

pub struct Suite {
    /// The subcommand, which also names the default folder and the snapshots.
    pub command: &'static str,
    pub title: &'static str,
    /// The opening paragraphs of the report.
    pub introduction: &'static [&'static str],
    pub reference: Reference,
}

/// A suite that is under way.
pub struct Session<'a> {
    suite: &'a Suite,
    options: &'a Options,
    folder: PathBuf,
    started: Instant,
}

impl Suite {
    /// Checks the options and makes the folder, so that a mistake shows before the work rather than after it.
    pub fn start<'a>(&'a self, options: &'a Options, experiments: &[&str]) -> Result<Session<'a>> {
        for name in &options.only {
            ensure!(
                experiments.contains(&name.as_str()),
                "unknown experiment '{name}'; choose from {}",
                experiments.join(", ")
            );
        }
        let target = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target");
        let folder = options.out.clone().unwrap_or_else(|| target.join(self.command));
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(Session { suite: self, options, folder, started: Instant::now() })
    }
}

impl Session<'_> {
    /// Writes every file, and then fails if the results differ from the reference or from the snapshots.
    pub fn finish(self, sections: &[Section]) -> Result<()> {
        let rows: Vec<&Row> = sections.iter().flat_map(|section| &section.rows).collect();
        let lines = rows.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
        self.write("results.json", format!("[\n{}\n]\n", lines.join(",\n")).as_bytes())?;
        for section in sections {
            section.files()?.iter().try_for_each(|(name, bytes)| self.write(name, bytes))?;
        }
        let comparison = self.suite.reference.compare(&rows, self.options)?;
        self.write("report.html", self.report(sections, &comparison.summary()).as_bytes())?;

        println!("{}", comparison.summary());
        let seconds = self.started.elapsed().as_secs_f64();
        println!("Wrote {} in {seconds:.1} s.", self.folder.join("report.html").display());
        ensure!(
            comparison.misses.is_empty(),
            "results differ from the reference:\n  {}",
            comparison.misses.join("\n  ")
        );
        let size = if self.options.quick { "quick" } else { "full" };
        snapshot::check(&format!("{}/{size}", self.suite.command), sections)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        std::fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))
    }

    fn report(&self, sections: &[Section], agreement: &str) -> String {
        let mut page = Page::new(self.suite.title);
        for paragraph in self.suite.introduction {
            page.paragraph(paragraph);
        }
        if self.options.quick {
            page.paragraph(
                "This is a quick run. Its verdicts rest on the small sizes alone, and may differ from a full run's.",
            );
        }
        page.paragraph(agreement);
        let verdicts = sections.iter().flat_map(|section| {
            section
                .claims()
                .map(|claim| [section.name.to_string(), claim.statement.clone(), claim.verdict().to_string()])
        });
        page.table(helmdg_plot::Table::new(["experiment", "claim", "verdict"], verdicts));
        sections.iter().for_each(|section| section.add_to(&mut page));
        page.html()
    }
}
