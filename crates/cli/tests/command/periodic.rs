//! Periodic entries in case files.

use super::*;

/// With the source exp(−iκx), the field is that wave over κ² − k².
const CRYSTAL: &str = r#"wavenumber = [2, 3]
mesh.box = { min = [0, 0], max = [1, 1], cells = [3, 3] }
method.degree = 6
boundary = [
    { on = ["xmin", "xmax"], type = "periodic", phase = "k/2 - 0.2*i" },
    { on = ["ymin", "ymax"], type = "periodic" },
]
source = [{ type = "volume", value = "exp(-i*(k/2 - 0.2*i)*x)" }]
output.probes = [[0.3, 0.1], [1, 0.5]]
"#;

#[test]
fn a_phase_may_be_a_complex_formula_in_either_convention() {
    let conjugated = CRYSTAL.replace("- 0.2*i", "+ 0.2*i").replace("exp(-i", "exp(i");
    for (case, is_conjugated) in
        [(CRYSTAL.to_owned(), false), (format!("convention = \"exp(-iwt)\"\n{conjugated}"), true)]
    {
        let report = Desk::new(&case).json("solve case.toml");
        assert_eq!(report["warnings"], json!([]));
        for (index, k) in [2.0, 3.0].into_iter().enumerate() {
            let kappa = Complex64::new(k / 2.0, -0.2);
            for ([x, _], found) in probes(&report["solves"][index]) {
                let expected = (-Complex64::I * kappa * x).exp() / (kappa * kappa - k * k);
                assert_close(found, if is_conjugated { expected.conj() } else { expected }, 1e-8);
            }
        }
    }
}

#[test]
fn a_periodic_entry_refuses_what_does_not_fit_it() {
    let fails =
        |from: &str, to: &str, words: &[&str]| Desk::new(&CRYSTAL.replace(from, to)).fails("solve case.toml", 2, words);
    fails("phase =", "value =", &["boundary[0].value", "has a phase"]);
    fails("\"periodic\", phase", "\"hard\", phase", &["boundary[0].phase", "periodic"]);
    fails("\"k/2 - 0.2*i\"", "\"y\"", &["boundary[0].phase", "y"]);
    fails("[\"ymin\", \"ymax\"]", "\"ymin\"", &["boundary[1]", "two groups"]);
    Desk::new(CRYSTAL).fails("solve case.toml --export-matrix --out out", 2, &["boundary[0]", "not symmetric"]);
}
