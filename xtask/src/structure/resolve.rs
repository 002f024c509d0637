//! Follows a path through imports, re-exports and globs to the definition, within one crate.

use super::module::{Kind, Module, Segments};

/// A definition, and where it stands.
pub struct Found<'a> {
    pub module: &'a Module,
    pub name: &'a str,
    pub kind: Kind,
}

/// The items that `path` names in `scope`. A variant or a method counts as its type.
///
/// There are none if it leads to a module or out of the crate, and several under different `cfg` conditions.
pub fn definitions<'a>(modules: &'a [Module], scope: &'a Module, path: &'a [String]) -> Vec<Found<'a>> {
    Resolver { modules, pending: Vec::new() }.resolve(scope, path).items
}

/// A name may mean a module and a function at once.
#[derive(Default)]
struct Meanings<'a> {
    modules: Vec<&'a Module>,
    items: Vec<Found<'a>>,
}

impl Meanings<'_> {
    fn add(&mut self, other: Self) {
        self.modules.extend(other.modules);
        self.items.extend(other.items);
    }
}

struct Resolver<'a> {
    modules: &'a [Module],
    /// The paths of the imports that are being followed, since imports may lead in a circle.
    pending: Vec<&'a Segments>,
}

impl<'a> Resolver<'a> {
    fn resolve(&mut self, scope: &'a Module, path: &'a [String]) -> Meanings<'a> {
        let Some((first, rest)) = path.split_first() else { return Meanings::default() };
        let mut meanings = self.look_up(scope, first);
        if rest.is_empty() {
            return meanings;
        }
        meanings.items.retain(|item| item.kind != Kind::Value);
        for module in std::mem::take(&mut meanings.modules) {
            meanings.add(self.resolve(module, rest));
        }
        meanings
    }

    fn look_up(&mut self, scope: &'a Module, name: &str) -> Meanings<'a> {
        let module_path = match name {
            "crate" => scope.path[..1].to_vec(),
            "super" => scope.path[..scope.path.len() - 1].to_vec(),
            "self" => scope.path.clone(),
            _ => [&scope.path[..], &[name.to_string()]].concat(),
        };
        let defined = scope.definitions.iter().filter(|definition| definition.name == name);
        let mut meanings = Meanings {
            modules: self.modules.iter().filter(|module| module.path == module_path).collect(),
            items: defined.map(|item| Found { module: scope, name: &item.name, kind: item.kind }).collect(),
        };
        let named: Vec<_> = scope.imports.iter().filter(|import| import.name.as_deref() == Some(name)).collect();
        for import in &named {
            meanings.add(self.follow(&import.path, |this| this.resolve(scope, &import.path)));
        }
        let hides_globs = !named.is_empty() || !meanings.items.is_empty() || !meanings.modules.is_empty();
        if !hides_globs {
            for glob in scope.imports.iter().filter(|import| import.name.is_none()) {
                meanings.add(self.follow(&glob.path, |this| this.look_through_glob(scope, &glob.path, name)));
            }
        }
        meanings
    }

    fn look_through_glob(&mut self, scope: &'a Module, glob: &'a [String], name: &str) -> Meanings<'a> {
        let mut meanings = Meanings::default();
        for module in self.resolve(scope, glob).modules {
            meanings.add(self.look_up(module, name));
        }
        meanings
    }

    fn follow(&mut self, import: &'a Segments, search: impl FnOnce(&mut Self) -> Meanings<'a>) -> Meanings<'a> {
        if self.pending.iter().any(|pending| std::ptr::eq(*pending, import)) {
            return Meanings::default();
        }
        self.pending.push(import);
        let meanings = search(self);
        self.pending.pop();
        meanings
    }
}
