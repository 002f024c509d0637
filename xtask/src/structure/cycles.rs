//! No modules import each other, directly or round a longer cycle.
//!
//! An import is lifted to the folder that holds both of its files, where it joins two of that folder's entries. A cycle
//! of files is then a cycle of entries too, so one graph serves files and folders.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::module::Module;
use super::resolve::definitions;

/// How many of the imports along an edge a message shows.
const SHOWN: usize = 4;

/// Two entries of one folder, of which the first imports from the second.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: String,
    to: String,
}

/// The imports along each edge.
type Graph = BTreeMap<Edge, BTreeSet<String>>;

/// The shortest cycles that share no edge. Mending them may bring longer ones to light.
pub fn faults(modules: &[Module]) -> Vec<String> {
    let graph = graph(modules);
    let mut cycles: Vec<_> = graph.keys().filter_map(|edge| shortest_cycle(&graph, edge)).collect();
    cycles.sort_by_key(Vec::len);
    let mut reported = BTreeSet::new();
    let mut faults = Vec::new();
    for cycle in cycles {
        if cycle.iter().all(|edge| !reported.contains(edge)) {
            faults.push(describe(&graph, &cycle));
            reported.extend(cycle);
        }
    }
    faults
}

fn graph(modules: &[Module]) -> Graph {
    let mut graph = Graph::new();
    for user in modules {
        let used = user.mentions.iter().flat_map(|path| definitions(modules, user, path));
        for item in used.filter(|item| item.module.file_module != user.file_module) {
            let shared = user.file_module.iter().zip(&item.module.file_module).take_while(|(a, b)| a == b).count();
            let edge = Edge { from: entry(user, shared), to: entry(item.module, shared) };
            graph.entry(edge).or_default().insert(format!("{} uses {} of {}", user.file, item.name, item.module.file));
        }
    }
    graph
}

/// The file or folder that holds `module`, within its ancestor whose path has `depth` segments.
fn entry(module: &Module, depth: usize) -> String {
    match module.file_module.get(..=depth) {
        Some(child) => child.join("::"),
        None => module.file.clone(),
    }
}

fn shortest_cycle<'a>(graph: &'a Graph, first: &'a Edge) -> Option<Vec<&'a Edge>> {
    let mut reached = BTreeSet::from([&first.to]);
    let mut walks = VecDeque::from([vec![first]]);
    while let Some(walk) = walks.pop_front() {
        let end = &walk.last()?.to;
        if *end == first.from {
            return Some(walk);
        }
        for edge in graph.keys().filter(|edge| edge.from == *end && reached.insert(&edge.to)) {
            walks.push_back([&walk[..], &[edge]].concat());
        }
    }
    None
}

fn describe(graph: &Graph, cycle: &[&Edge]) -> String {
    let entries: Vec<&str> = cycle.iter().map(|edge| edge.from.as_str()).collect();
    let mut lines = vec![format!("import cycle: {} → {}", entries.join(" → "), entries[0])];
    for imports in cycle.iter().map(|edge| &graph[edge]) {
        lines.extend(imports.iter().take(SHOWN).cloned());
        lines.extend((imports.len() > SHOWN).then(|| format!("and {} more", imports.len() - SHOWN)));
    }
    lines.join("\n    ")
}

#[cfg(test)]
mod tests {
    use super::super::parse::example;
    use super::faults;

    /// `b` imports from `a`, and `a` has this code besides.
    fn with_code_in_a(code: &str) -> Vec<String> {
        faults(&example(&[
            ("x/src/lib.rs", "mod a; mod b; pub use a::A; pub use b::{B as Renamed, b}; pub use b::*;"),
            ("x/src/a.rs", &format!("pub struct A; {code}")),
            ("x/src/b.rs", "use crate::A; pub struct B; pub fn b() {}"),
        ]))
    }

    #[test]
    fn a_cycle_is_reported_with_its_files_and_items() {
        let expected = "import cycle: crates/x::a → crates/x::b → crates/x::a
    crates/x/src/a.rs uses B of crates/x/src/b.rs
    crates/x/src/b.rs uses A of crates/x/src/a.rs";
        assert_eq!(with_code_in_a("use crate::b::B;"), [expected]);
    }

    #[test]
    fn every_way_to_name_an_item_counts() {
        for code in [
            "use crate::Renamed;",
            "use crate::B;",
            "use super::*; fn f(_: B) {}",
            "use crate::b::{self as other}; fn f() { other::b() }",
            "pub use crate::B; fn f(_: Vec<B>) {}",
            "fn f() { use super::b::B; }",
            "fn f() { crate::b() }",
            "fn f() { crate::b::B::new() }",
            "fn f() { assert!(x.y == crate::b::b()) }",
            "mod inner { use super::super::B; }",
        ] {
            assert_eq!(with_code_in_a(code).len(), 1, "{code}");
        }
    }

    #[test]
    fn tests_documentation_and_re_exports_do_not_count() {
        for code in [
            "#[cfg(test)] mod tests { use crate::B; }",
            "impl A { #[cfg(test)] fn f(_: crate::B) {} }",
            "/// See [`crate::B`].\nfn f() {}",
            "pub use crate::B;",
            "use super::*; fn f(b: u8) -> u8 { b }",
            "use super::*; use other::B; fn f(_: B) {}",
        ] {
            assert_eq!(with_code_in_a(code), [""; 0], "{code}");
        }
    }

    #[test]
    fn folders_form_a_cycle_though_no_files_do() {
        let faults = faults(&example(&[
            ("x/src/lib.rs", "mod a; mod b; mod c;"),
            ("x/src/a/mod.rs", "mod high; mod low; pub use low::Low;"),
            ("x/src/a/high.rs", "use crate::b::B;"),
            ("x/src/a/low.rs", "pub struct Low;"),
            ("x/src/b.rs", "pub struct B(crate::c::C);"),
            ("x/src/c.rs", "pub struct C(crate::a::Low);"),
        ]));
        assert_eq!(faults.len(), 1);
        assert!(faults[0].starts_with("import cycle: crates/x::a → crates/x::b → crates/x::c → crates/x::a\n"));
    }

    #[test]
    fn a_parent_and_its_child_form_a_cycle() {
        let parent = ("x/src/main.rs", "mod a; struct Shared; fn main() { a::run() }");
        assert_eq!(faults(&example(&[parent, ("x/src/a.rs", "pub fn run(_: super::Shared) {}")])).len(), 1);
        assert_eq!(faults(&example(&[parent, ("x/src/a.rs", "pub fn run() {}")])).len(), 0);
    }
}
