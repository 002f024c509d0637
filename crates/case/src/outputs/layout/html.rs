//! The parts that the pages share.

use helmdg_plot::{Page, Table};

use super::rows::Rows;

// A page stays small, however long the run. The other files hold everything.
const SETTINGS_BYTES: usize = 20_000;

pub(crate) fn warnings<'a>(page: &mut Page, warnings: impl Iterator<Item = &'a String>) {
    for (index, warning) in warnings.enumerate() {
        if index == 0 {
            page.heading("Warnings");
        }
        page.paragraph(warning);
    }
}

pub(crate) fn with_settings(mut page: Page, settings: &str) -> String {
    let shown = &settings[..settings.floor_char_boundary(SETTINGS_BYTES)];
    page.heading("Settings").code(format!("{shown}{}", if shown.len() < settings.len() { "…" } else { "" })).html()
}

pub(crate) fn html_table(rows: &Rows) -> Table {
    Table::new(&rows[0], &rows[1..])
}
