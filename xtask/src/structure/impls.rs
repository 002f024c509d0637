//! An `impl` block stands in the file of its type, or in that of its trait.

use super::module::{Kind, Module};
use super::resolve::definitions;

pub fn faults(modules: &[Module]) -> Vec<String> {
    let mut faults = Vec::new();
    for module in modules {
        for block in &module.impls {
            let mut types = definitions(modules, module, &block.of_type);
            types.retain(|found| found.kind != Kind::Value);
            let traits = definitions(modules, module, block.of_trait.as_deref().unwrap_or_default());
            let is_at_home = types.iter().chain(&traits).any(|found| found.module.file == module.file);
            if let Some(stray) = types.first().filter(|_| !is_at_home) {
                faults.push(format!(
                    "{} has an impl of {}, which {} defines",
                    module.file, stray.name, stray.module.file
                ));
            }
        }
    }
    faults.sort();
    faults.dedup();
    faults
}

#[cfg(test)]
mod tests {
    use super::super::parse::example;

    fn with_code_in_b(code: &str) -> Vec<String> {
        super::faults(&example(&[
            ("x/src/lib.rs", "mod a; mod b; pub use a::*;"),
            ("x/src/a.rs", "pub struct A<T>(T); impl<T> A<T> {} pub trait Far {}"),
            ("x/src/b.rs", &format!("use crate::{{A, Far}}; trait Near {{}} struct B; {code}")),
        ]))
    }

    #[test]
    fn an_impl_away_from_its_type_and_its_trait_is_found() {
        for code in ["impl<T> A<T> {}", "impl Clone for crate::a::A<u8> {}", "impl Far for &A<u8> {}"] {
            assert_eq!(with_code_in_b(code), ["crates/x/src/b.rs has an impl of A, which crates/x/src/a.rs defines"]);
        }
        for code in ["impl Near for A<u8> {}", "impl Far for B {}", "impl From<B> for u8 {}"] {
            assert_eq!(with_code_in_b(code), [""; 0], "{code}");
        }
    }
}
