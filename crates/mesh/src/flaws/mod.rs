//! What makes a valid mesh stand for another domain than the one that was meant.

mod contacts;
mod flaw;
mod omissions;
mod parts;

pub(crate) use contacts::{Contact, ContactSearch, contact_flaws};
pub use flaw::Flaw;
pub(crate) use omissions::{Omissions, PeriodicFaces, StrayElements};
pub(crate) use parts::part_count;
