//! A tolerance in place of a degree.

use serde_json::Value;

use crate::{Desk, WAVE, number};

#[test]
fn each_frequency_gets_its_own_setting() {
    let desk = Desk::new(&format!("{WAVE}[method]\ntolerance = 1e-5").replace("= 6", "= [1, 35, 6]"));
    let report = desk.json("solve case.toml --out out --export-matrix");
    let solves = report["solves"].as_array().unwrap();
    for solve in solves {
        assert!(number(&solve["errors"]["relative"]["l2"]) < 1e-5 && number(&solve["estimated_error"]) < 1e-5);
    }
    assert!(number(&solves[0]["degree"]) < number(&solves[2]["degree"]) && number(&solves[1]["cells"]) > 32.0);
    assert!(["cells", "degree", "unknowns"].iter().all(|key| report[key] == solves[1][key]));
    assert!(desk.read("out/matrix-002.mtx").contains(&format!("\n{0} {0} ", solves[2]["unknowns"])));
    let planned = desk.json("solve case.toml --dry-run");
    assert!(number(&planned["cells"]) > 32.0 && planned["solves"] == Value::Array(Vec::new()));
}

#[test]
fn a_miss_keeps_the_best_result_and_names_the_cause() {
    let case = "wavenumber = 3\nmesh.file = 'squares.msh'\nmethod.tolerance = 1e-9\n\
                material = [{ speed = 'if(x + 0.37*y < 0.7, 1, 0.7)' }]\n\
                [[boundary]]\non = ['inlet']\ntype = 'dirichlet'\nvalue = 1";
    let desk = Desk::new(case);
    let output = desk.run("solve case.toml --json --out out --max-memory 100M");
    let (message, report) =
        (String::from_utf8_lossy(&output.stderr), serde_json::from_slice::<Value>(&output.stdout).unwrap());
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.contains("1e-9 was not met") && message.contains("jumps"), "{message}");
    assert!((1e-9..1e-2).contains(&number(&report["solves"][0]["estimated_error"])) && report["failure"].is_string());
    let field = std::fs::read(desk.path("out/field.vtu")).unwrap();
    let field = String::from_utf8_lossy(&field);
    assert!(field.contains("Name=\"estimated_error\"") && field.contains("Name=\"degree\""));
    assert!(desk.read("out/report.html").contains("degrees.png"));
}
