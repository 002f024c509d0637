//! Everything that one experiment produces.

use anyhow::Result;
use helmdg_plot::{Figure, Page};

use super::{Claim, Row, Table};

/// A figure, which goes both into the report and into a file of its own.
pub struct Picture {
    file: String,
    bytes: Vec<u8>,
    figure: Figure,
}

impl Picture {
    pub fn svg(name: &str, caption: &str, document: String) -> Self {
        Self { file: format!("{name}.svg"), figure: Figure::svg(&document).caption(caption), bytes: document.into() }
    }

    pub fn png(name: &str, caption: &str, bytes: Vec<u8>) -> Self {
        Self { file: format!("{name}.png"), figure: Figure::png(bytes.clone()).caption(caption), bytes }
    }
}

enum Block {
    Paragraph(String),
    Pictures(Vec<Picture>),
    Claim(Claim),
    Table(String, Table),
}

/// An experiment's results. Its part of the report shows what was added, in that order.
pub struct Section {
    pub name: &'static str,
    title: &'static str,
    /// Its rows of `results.json`.
    pub rows: Vec<Row>,
    blocks: Vec<Block>,
    csv_files: Vec<(String, Table)>,
    rounded: Vec<Table>,
}

impl Section {
    pub fn new(name: &'static str, title: &'static str) -> Self {
        Self { name, title, rows: Vec::new(), blocks: Vec::new(), csv_files: Vec::new(), rounded: Vec::new() }
    }

    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    /// Adds figures side by side. Their files start with the name of the experiment.
    pub fn pictures(&mut self, pictures: impl IntoIterator<Item = Picture>) {
        self.blocks.push(Block::Pictures(pictures.into_iter().collect()));
    }

    pub fn claim(&mut self, claim: Claim) {
        self.blocks.push(Block::Claim(claim));
    }

    pub fn table(&mut self, caption: impl Into<String>, table: Table) {
        self.blocks.push(Block::Table(caption.into(), table));
    }

    /// Adds a CSV file, named by the experiment and this suffix.
    pub fn csv(&mut self, suffix: &str, table: Table) {
        self.csv_files.push((format!("{}{suffix}.csv", self.name), table));
    }

    /// Adds a table to the snapshot. It must be rounded, and hold no times.
    pub fn pin(&mut self, table: Table) {
        self.rounded.push(table);
    }

    pub(super) fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.blocks.iter().filter_map(|block| if let Block::Claim(claim) = block { Some(claim) } else { None })
    }

    pub(super) fn snapshot(&self) -> String {
        let mut verdicts = Table::new(["verdict", "claim"]);
        for claim in self.claims().filter(|claim| !claim.timed) {
            verdicts.push([claim.verdict().to_string(), claim.statement.clone()]);
        }
        std::iter::once(&verdicts).chain(&self.rounded).map(Table::text).collect::<Vec<_>>().join("\n")
    }

    /// The names and contents of its CSV files and figures.
    pub(super) fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        for (name, table) in &self.csv_files {
            files.push((name.clone(), table.csv()?));
        }
        for block in &self.blocks {
            if let Block::Pictures(pictures) = block {
                files.extend(
                    pictures.iter().map(|picture| (format!("{}-{}", self.name, picture.file), picture.bytes.clone())),
                );
            }
        }
        Ok(files)
    }

    pub(super) fn add_to(&self, page: &mut Page) {
        page.heading(format!("{} ({})", self.title, self.name));
        for block in &self.blocks {
            match block {
                Block::Paragraph(text) => page.paragraph(text),
                Block::Pictures(pictures) => page.figures(pictures.iter().map(|picture| picture.figure.clone())),
                Block::Claim(claim) => page.verdict(claim.verdict(), &claim.statement, claim.evidence()),
                Block::Table(caption, table) => page.table(table.html(caption)),
            };
        }
    }
}
