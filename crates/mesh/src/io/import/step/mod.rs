//! The names of a STEP file's faces and solids. Gmsh reads only those of whole parts.

mod matching;
mod shapes;

pub(super) use matching::names;
