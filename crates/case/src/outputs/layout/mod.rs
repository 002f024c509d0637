//! The forms that several outputs share: rows of text, cells of CSV, curves and parts of pages.

pub(super) mod cells;
pub(super) mod curves;
pub(super) mod html;
pub(super) mod rows;
