//! The tutorial works from top to bottom.

use super::*;

/// What the tutorial's `gmsh` command makes, so that the tests need no Gmsh.
const MESH: &str = include_str!("../../../../fixtures/tutorial/horn.msh");

#[test]
fn every_command_of_the_tutorial_runs_without_a_warning() {
    let page = include_str!("../../../../docs/tutorial.md").replace("\r\n", "\n");
    let blocks = |language: &str| -> Vec<&str> {
        page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)).collect()
    };
    let geometry = include_str!("../../../../fixtures/tutorial/horn.geo").replace("\r\n", "\n");
    assert_eq!(blocks("geo\n"), [&geometry], "mesh the new geometry into fixtures/tutorial");
    let desk = Desk::new("");
    desk.write("horn.toml", blocks("toml\n")[0]);
    let mut last = Value::Null;
    for command in blocks("sh\n").into_iter().flat_map(str::lines) {
        match command.split_once(' ').unwrap() {
            ("gmsh", _) => desk.write("horn.msh", MESH),
            ("helmdg", arguments) => last = desk.json(arguments),
            _ => panic!("{command}"),
        }
        // The other commands have no warnings to list.
        if command.starts_with("helmdg solve") || command.starts_with("helmdg converge") {
            assert_eq!(last["warnings"], json!([]), "{command}");
        }
    }
    let errors = [0, 2].map(|run| number(&last["runs"][run]["errors"]["relative"]["l2"]));
    assert!(errors[1] < errors[0], "{last}");
}
