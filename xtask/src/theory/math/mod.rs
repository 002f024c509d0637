//! The quantities of Sections 3 and 4 of the paper, for one [`Setting`](super::setting::Setting) at a time.

pub mod constants;
mod inverse;
mod lanczos;
pub mod projection;
mod space;
mod system;
