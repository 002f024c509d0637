//! The forms that several outputs share: rows of text, cells of CSV, curves and parts of pages.

pub(crate) mod angles;
pub(crate) mod cells;
pub(crate) mod curves;
pub(crate) mod html;
pub(crate) mod rows;
