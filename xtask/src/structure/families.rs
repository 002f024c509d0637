//! Only the methods themselves know which family is which. All other code asks a method for its facts.

use super::module::Module;

const HOME: &str = "crates/ldg-forms/src/methods/";
const VARIANTS: [&str; 3] = ["Ldg1", "Ldg2", "Fem"];

pub fn faults(modules: &[Module]) -> Vec<String> {
    let mut faults = Vec::new();
    for module in modules.iter().filter(|module| !module.file.starts_with(HOME)) {
        let mut report = |variant: &str| faults.push(format!("{} names Family::{variant} outside {HOME}", module.file));
        for path in &module.mentions {
            if let [.., owner, variant] = &path[..]
                && is_family(module, owner)
                && VARIANTS.contains(&variant.as_str())
            {
                report(variant);
            }
        }
        let mut globs = module.imports.iter().filter(|import| import.name.is_none());
        if globs.any(|glob| glob.path.last().is_some_and(|owner| is_family(module, owner))) {
            report("*");
        }
    }
    faults
}

/// Whether `name` is `Family`, or an import of it under another name.
fn is_family(module: &Module, name: &str) -> bool {
    let import = module.imports.iter().find(|import| import.name.as_deref() == Some(name));
    import.and_then(|import| import.path.last()).map_or(name, String::as_str) == "Family"
}

#[cfg(test)]
mod tests {
    use super::super::parse::example;

    fn with_code_outside(code: &str) -> Vec<String> {
        super::faults(&example(&[
            ("ldg-forms/src/lib.rs", &format!("mod methods; {code}")),
            ("ldg-forms/src/methods/mod.rs", "const DEFAULT: Family = Family::Ldg2;"),
        ]))
    }

    #[test]
    fn a_family_that_is_named_outside_the_methods_is_found() {
        assert_eq!(
            with_code_outside("fn f() -> bool { family == Family::Fem }"),
            ["crates/ldg-forms/src/lib.rs names Family::Fem outside crates/ldg-forms/src/methods/"]
        );
        for code in [
            "fn f() -> bool { matches!(family, crate::Family::Ldg1) }",
            "use methods::Family::Ldg2;",
            "use methods::Family::*;",
            "use methods::Family as Kind; fn f() { let Kind::Fem = family; }",
        ] {
            assert_eq!(with_code_outside(code).len(), 1, "{code}");
        }
        assert_eq!(with_code_outside("fn f(_: Family) { Family::ALL; }"), [""; 0]);
    }
}
