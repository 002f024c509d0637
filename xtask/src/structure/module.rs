//! What the checks know of a module. Test code and documentation are left out.

/// The segments of a path, such as `super`, `walls`, `Wall`.
pub type Segments = Vec<String>;

#[derive(Default)]
pub struct Module {
    /// Starts with the folder of the crate.
    pub path: Segments,
    pub file: String,
    /// The path of the module that the file as a whole makes. It is shorter than `path` for an inline module.
    pub file_module: Segments,
    /// The `cfg` conditions under which it is compiled.
    pub conditions: Vec<String>,
    pub definitions: Vec<Definition>,
    pub imports: Vec<Import>,
    /// Every path that the code names, with those of private imports and without those of re-exports.
    pub mentions: Vec<Segments>,
    pub impls: Vec<Impl>,
}

pub struct Definition {
    pub name: String,
    pub kind: Kind,
    pub conditions: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A struct, an enum, a union or a trait.
    Type,
    Alias,
    /// A function, a constant, a static or a macro.
    Value,
}

/// One leaf of a `use`.
pub struct Import {
    /// `None` for a glob.
    pub name: Option<String>,
    pub path: Segments,
}

pub struct Impl {
    pub of_type: Segments,
    pub of_trait: Option<Segments>,
}
