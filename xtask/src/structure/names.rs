//! No two structs, enums or traits share a name.

use super::module::{Definition, Kind, Module};

pub fn faults(modules: &[Module]) -> Vec<String> {
    let mut types = Vec::new();
    for module in modules {
        types.extend(module.definitions.iter().filter(|item| item.kind == Kind::Type).map(|item| (item, &module.file)));
    }
    let mut faults = Vec::new();
    for (index, (item, file)) in types.iter().enumerate() {
        let namesake = types[..index].iter().find(|(other, _)| other.name == item.name && !are_exclusive(item, other));
        faults
            .extend(namesake.map(|(_, first)| format!("{} names a type in {first} and another in {file}", item.name)));
    }
    faults.sort();
    faults
}

/// Whether one is compiled under a condition, and the other under its negation.
fn are_exclusive(a: &Definition, b: &Definition) -> bool {
    let negates = |a: &Definition, b: &Definition| {
        a.conditions.iter().any(|condition| b.conditions.contains(&format!("not({condition})")))
    };
    negates(a, b) || negates(b, a)
}

#[cfg(test)]
mod tests {
    use super::super::parse::example;
    use super::faults;

    #[test]
    fn a_name_with_two_meanings_is_found() {
        let modules = example(&[
            ("x/src/lib.rs", "struct Medium; struct New; pub use New as Old; type Result = ();"),
            ("y/src/lib.rs", "#[cfg(unix)] trait Medium {} enum Old {} type Result = (); #[cfg(test)] struct New;"),
        ]);
        assert_eq!(faults(&modules), ["Medium names a type in crates/x/src/lib.rs and another in crates/y/src/lib.rs"]);
    }

    #[test]
    fn exclusive_conditions_make_one_type() {
        let root = r#"#[cfg_attr(not(feature = "mpi"), path = "absent.rs")] mod binding;
            #[cfg(unix)] struct Handle;
            #[cfg(not(unix))] struct Handle;"#;
        let modules =
            example(&[("x/src/lib.rs", root), ("x/src/absent.rs", "enum Mpi {}"), ("x/src/binding.rs", "struct Mpi;")]);
        assert_eq!(modules.len(), 3);
        assert_eq!(faults(&modules), [""; 0]);
    }
}
