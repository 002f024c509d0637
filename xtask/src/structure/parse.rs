//! From source files to modules.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ExprLit, ImplItem, Item, ItemMod, Lit, Meta, Token, Type, UseTree, Visibility};

use super::module::{Definition, Impl, Import, Kind, Module, Segments};

/// The text of each file, by its path from the root of the workspace.
pub type Sources = BTreeMap<String, String>;

/// Follows the `mod` declarations from the root of each crate.
pub fn modules(sources: &Sources) -> Result<Vec<Module>> {
    let mut loader = Loader { sources, modules: Vec::new() };
    for file in sources.keys() {
        if let Some(folder) = file.strip_suffix("/src/lib.rs").or(file.strip_suffix("/src/main.rs")) {
            loader.load_file(file, vec![folder.to_string()], Vec::new())?;
        }
    }
    Ok(loader.modules)
}

struct Loader<'a> {
    sources: &'a Sources,
    modules: Vec<Module>,
}

impl Loader<'_> {
    fn load_file(&mut self, file: &str, path: Segments, conditions: Vec<String>) -> Result<()> {
        let text = self.sources.get(file).with_context(|| format!("{file} is missing"))?;
        let syntax = syn::parse_file(text).with_context(|| format!("cannot parse {file}"))?;
        let module = Module { file: file.into(), file_module: path.clone(), path, conditions, ..Module::default() };
        self.load_items(module, &syntax.items)
    }

    fn load_items(&mut self, module: Module, items: &[Item]) -> Result<()> {
        let mut reader = Reader { module, variables: BTreeSet::new() };
        for item in items.iter().filter(|item| !is_test_code(attributes(item))) {
            match item {
                Item::Mod(child) => self.load_child(&reader.module, child)?,
                _ => reader.read(item),
            }
        }
        let Reader { mut module, variables } = reader;
        module.mentions.retain(|path| !matches!(&path[..], [name] if variables.contains(name)));
        module.mentions.sort();
        module.mentions.dedup();
        self.modules.push(module);
        Ok(())
    }

    fn load_child(&mut self, parent: &Module, child: &ItemMod) -> Result<()> {
        let path = [parent.path.clone(), vec![child.ident.to_string()]].concat();
        let mut conditions = [parent.conditions.clone(), conditions(&child.attrs)].concat();
        if let Some((_, items)) = &child.content {
            let file = parent.file.clone();
            let module =
                Module { path, file, file_module: parent.file_module.clone(), conditions, ..Module::default() };
            return self.load_items(module, items);
        }
        let (folder, _) = parent.file.rsplit_once('/').context("a file outside any folder")?;
        for OtherFile { name, condition } in child.attrs.iter().filter_map(other_file) {
            let file = format!("{folder}/{name}");
            let Some(condition) = condition else { return self.load_file(&file, path, conditions) };
            self.load_file(&file, path.clone(), [conditions.clone(), vec![condition.clone()]].concat())?;
            conditions.push(format!("not({condition})"));
        }
        let stem = format!("{}/src/{}", path[0], path[1..].join("/"));
        let in_folder = format!("{stem}/mod.rs");
        let file = if self.sources.contains_key(&in_folder) { in_folder } else { format!("{stem}.rs") };
        self.load_file(&file, path, conditions)
    }
}

/// Collects the facts of one module.
struct Reader {
    module: Module,
    /// The names that patterns bind. They hide functions of the same name.
    variables: BTreeSet<String>,
}

impl Reader {
    /// Reads an item at the top of the module, where other modules can name it.
    fn read(&mut self, item: &Item) {
        match item {
            Item::Fn(value) => self.define(item, &value.sig.ident, Kind::Value),
            Item::Const(value) => self.define(item, &value.ident, Kind::Value),
            Item::Static(value) => self.define(item, &value.ident, Kind::Value),
            Item::Macro(syn::ItemMacro { ident: Some(name), .. }) => self.define(item, name, Kind::Value),
            _ => {}
        }
        self.visit_item(item);
    }

    fn define(&mut self, item: &Item, name: &syn::Ident, kind: Kind) {
        let conditions = [self.module.conditions.clone(), conditions(attributes(item))].concat();
        self.module.definitions.push(Definition { name: name.to_string(), kind, conditions });
    }

    fn read_use(&mut self, tree: &UseTree, mut path: Segments, is_private: bool) {
        let name = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.read_use(&step.tree, path, is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.read_use(tree, path.clone(), is_private));
            }
            UseTree::Glob(_) => None,
            UseTree::Name(leaf) => {
                path.extend((leaf.ident != "self").then(|| leaf.ident.to_string()));
                path.last().cloned()
            }
            UseTree::Rename(leaf) => {
                path.extend((leaf.ident != "self").then(|| leaf.ident.to_string()));
                Some(leaf.rename.to_string())
            }
        };
        if is_private {
            self.module.mentions.push(path.clone());
        }
        self.module.imports.push(Import { name, path });
    }

    /// The body of a macro has no known grammar, so every run of names joined by `::` counts as a path.
    fn read_tokens(&mut self, tokens: TokenStream) {
        let mut punctuation = String::new();
        let mut path = Segments::new();
        for token in tokens {
            match token {
                TokenTree::Punct(mark) => {
                    punctuation.push(mark.as_char());
                    continue;
                }
                TokenTree::Ident(name) if punctuation == "::" => path.push(name.to_string()),
                TokenTree::Ident(_) if punctuation == "." => {} // A field or a method.
                TokenTree::Ident(name) => {
                    self.module.mentions.push(std::mem::replace(&mut path, vec![name.to_string()]))
                }
                TokenTree::Group(group) => self.read_tokens(group.stream()),
                TokenTree::Literal(_) => {}
            }
            punctuation.clear();
        }
        self.module.mentions.push(path);
    }
}

impl Visit<'_> for Reader {
    fn visit_item(&mut self, item: &Item) {
        if is_test_code(attributes(item)) {
            return;
        }
        match item {
            Item::Struct(found) => self.define(item, &found.ident, Kind::Type),
            Item::Enum(found) => self.define(item, &found.ident, Kind::Type),
            Item::Union(found) => self.define(item, &found.ident, Kind::Type),
            Item::Trait(found) => self.define(item, &found.ident, Kind::Type),
            Item::Type(found) => self.define(item, &found.ident, Kind::Alias),
            Item::Use(found) => self.read_use(&found.tree, Vec::new(), matches!(found.vis, Visibility::Inherited)),
            Item::Impl(found) => {
                let of_trait = found.trait_.as_ref().map(|(_, path, _)| segments(path));
                self.module.impls.extend(named_type(&found.self_ty).map(|of_type| Impl { of_type, of_trait }));
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !matches!(item, ImplItem::Fn(function) if is_test_code(&function.attrs)) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.module.mentions.push(segments(path));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.read_tokens(call.tokens.clone());
        visit::visit_macro(self, call);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.variables.insert(pattern.ident.to_string());
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_attribute(&mut self, _: &Attribute) {}
}

fn segments(path: &syn::Path) -> Segments {
    let root = path.leading_colon.as_ref().map(|_| String::new());
    root.into_iter().chain(path.segments.iter().map(|segment| segment.ident.to_string())).collect()
}

fn named_type(of: &Type) -> Option<Segments> {
    match of {
        Type::Path(named) => Some(segments(&named.path)),
        Type::Reference(reference) => named_type(&reference.elem),
        Type::Paren(inner) => named_type(&inner.elem),
        Type::TraitObject(object) => object.bounds.iter().find_map(|bound| match bound {
            syn::TypeParamBound::Trait(bound) => Some(segments(&bound.path)),
            _ => None,
        }),
        _ => None,
    }
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Union(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

/// The condition of each `#[cfg(..)]`, without spaces.
fn conditions(attributes: &[Attribute]) -> Vec<String> {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.filter(|list| list.path.is_ident("cfg")).map(|list| list.tokens.to_string().replace(' ', "")).collect()
}

fn is_test_code(attributes: &[Attribute]) -> bool {
    conditions(attributes).iter().any(|cfg| cfg == "test" || cfg == "doctest" || cfg.starts_with("all(test,"))
}

/// What `#[path = "name"]` or `#[cfg_attr(condition, path = "name")]` says.
struct OtherFile {
    name: String,
    condition: Option<String>,
}

fn other_file(attribute: &Attribute) -> Option<OtherFile> {
    let name_in = |meta: &Meta| match &meta.require_name_value().ok()?.value {
        Expr::Lit(ExprLit { lit: Lit::Str(name), .. }) if meta.path().is_ident("path") => Some(name.value()),
        _ => None,
    };
    if !attribute.path().is_ident("cfg_attr") {
        return Some(OtherFile { name: name_in(&attribute.meta)?, condition: None });
    }
    let arguments = attribute.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?;
    let text = attribute.meta.require_list().ok()?.tokens.to_string().replace(' ', "");
    let (condition, _) = text.split_once(",path=")?;
    Some(OtherFile { name: arguments.iter().find_map(name_in)?, condition: Some(condition.into()) })
}

/// The modules of files that are given by their paths under `crates`.
#[cfg(test)]
pub fn example(files: &[(&str, &str)]) -> Vec<Module> {
    modules(&files.iter().map(|(path, text)| (format!("crates/{path}"), text.to_string())).collect()).unwrap()
}
