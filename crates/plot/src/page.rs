//! Self-contained HTML pages.

use std::fmt;

use base64::Engine;

use crate::render::DENSITY;

fn escape(text: impl AsRef<str>) -> String {
    text.as_ref().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// What the evidence says of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds in every case.
    Holds,
    /// It holds in some cases.
    Partly,
    /// It holds in no case.
    Fails,
    /// There is no evidence either way.
    Untested,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Holds => "holds",
            Self::Partly => "holds in part",
            Self::Fails => "does not hold",
            Self::Untested => "not tested",
        })
    }
}

/// A picture for a [`Page`].
#[derive(Clone, Debug)]
pub struct Figure {
    picture: Picture,
    caption: String,
}

#[derive(Clone, Debug)]
enum Picture {
    Svg(String),
    Png(Vec<u8>),
}

impl Figure {
    /// An SVG document from this crate. It is the one input of a page that is not escaped.
    pub fn svg(document: impl Into<String>) -> Self {
        Self { picture: Picture::Svg(document.into()), caption: String::new() }
    }

    /// A PNG file. It is shown with two pixels to a CSS pixel, as this crate draws it.
    pub fn png(file: impl Into<Vec<u8>>) -> Self {
        Self { picture: Picture::Png(file.into()), caption: String::new() }
    }

    /// Sets the text under the picture.
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    fn html(&self) -> String {
        let caption = escape(&self.caption);
        let picture = match &self.picture {
            Picture::Svg(document) => document.clone(),
            Picture::Png(file) => {
                let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
                let width =
                    decoder.read_header_info().map(|info| format!(" width=\"{}\"", info.width as usize / DENSITY));
                let data = base64::engine::general_purpose::STANDARD.encode(file);
                format!("<img alt=\"{caption}\"{} src=\"data:image/png;base64,{data}\">", width.unwrap_or_default())
            }
        };
        format!("<figure>{picture}<figcaption>{caption}</figcaption></figure>\n")
    }
}

/// A table for a [`Page`]. Columns whose cells all start with a number are aligned to the right.
#[derive(Clone, Debug)]
pub struct HtmlTable {
    caption: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl HtmlTable {
    /// A table with these column headings and rows.
    pub fn new(
        header: impl IntoIterator<Item = impl ToString>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl ToString>>,
    ) -> Self {
        fn texts(cells: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
            cells.into_iter().map(|cell| cell.to_string()).collect()
        }
        Self { caption: String::new(), header: texts(header), rows: rows.into_iter().map(texts).collect() }
    }

    /// Sets the text above the table.
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    fn html(&self) -> String {
        let is_number =
            |cell: &String| cell.trim_start_matches(['-', '−', '–', '+']).chars().take(1).all(|c| c.is_ascii_digit());
        let columns = self.rows.iter().map(Vec::len).fold(self.header.len(), usize::max);
        let numeric: Vec<bool> =
            (0..columns).map(|i| self.rows.iter().filter_map(|row| row.get(i)).all(is_number)).collect();
        let row = |tag: &str, cells: &[String]| {
            let class = |numeric| if numeric { " class=\"number\"" } else { "" };
            let cells =
                cells.iter().zip(&numeric).map(|(cell, &n)| format!("<{tag}{}>{}</{tag}>", class(n), escape(cell)));
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let caption = escape(&self.caption);
        let header = row("th", &self.header);
        let body: String = self.rows.iter().map(|cells| row("td", cells)).collect();
        format!("<table><caption>{caption}</caption>\n<thead>{header}</thead>\n<tbody>{body}</tbody></table>")
    }
}

/// An HTML page that needs no other file. Parts appear in the order in which they are added, and text is escaped.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// A page that starts with its title.
    pub fn new(title: impl AsRef<str>) -> Self {
        Self { title: escape(title), body: String::new() }
    }

    fn element(&mut self, tag: &str, class: &str, html: String) -> &mut Self {
        let class = if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
        self.body += &format!("<{tag}{class}>{html}</{tag}>\n");
        self
    }

    /// Starts a section.
    pub fn heading(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.element("h2", "", escape(text))
    }

    /// Starts a part of a section.
    pub fn subheading(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.element("h3", "", escape(text))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.element("p", "", escape(text))
    }

    /// Adds text in a fixed-width font, with its lines and spaces kept.
    pub fn code(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.element("pre", "", escape(text))
    }

    /// Adds a table.
    pub fn table(&mut self, table: HtmlTable) -> &mut Self {
        self.element("div", "table", table.html())
    }

    /// Adds figures side by side, as far as the window allows.
    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) -> &mut Self {
        self.element("div", "figures", figures.into_iter().map(|figure| figure.html()).collect())
    }

    /// Adds a claim, with a badge for its verdict and the evidence under it.
    pub fn verdict(&mut self, verdict: Verdict, claim: impl AsRef<str>, evidence: impl AsRef<str>) -> &mut Self {
        let class = match verdict {
            Verdict::Holds => "holds",
            Verdict::Partly => "partly",
            Verdict::Fails => "fails",
            Verdict::Untested => "untested",
        };
        let text = format!("<strong>{}</strong> <span>{}</span>", escape(claim), escape(evidence));
        self.element("p", "verdict", format!("<span class=\"badge {class}\">{verdict}</span> <span>{text}</span>"))
    }

    /// The whole document.
    pub fn html(&self) -> String {
        let Self { title, body } = self;
        let style = include_str!("page.css");
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
