//! The manual's cases run as they are shown.

use super::*;

#[test]
fn every_complete_case_in_the_reference_solves_without_a_warning() {
    let docs = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let mut solved = 0;
    for page in [
        "case-file.md",
        "command.md",
        "ducts.md",
        "periodic.md",
        "radiation.md",
        "results.md",
        "revolved.md",
        "sweeps.md",
    ] {
        let text = fs::read_to_string(docs.join(page)).unwrap().replace("\r\n", "\n");
        let blocks = text.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next());
        for case in blocks {
            let report = Desk::new(case).json("solve case.toml");
            assert!(
                report["warnings"] == json!([]) && report["solves"][0].is_object(),
                "{case}\n{}",
                report["warnings"]
            );
            solved += 1;
        }
    }
    assert!(solved >= 4);
}
