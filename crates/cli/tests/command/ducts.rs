//! Tables, linings, perforates, ports and powers, against the closed forms of a straight duct.

use std::f64::consts::TAU;

use super::*;

const I: Complex64 = Complex64::I;
/// ρc.
const AIR: f64 = 1.2 * 343.0;

/// The left half of a duct of height 1 is before a sheet, and the right half ends in the impedance of air.
const SHEET: &str = r#"frequency = [40, 80]
mesh = { file = "squares.msh", refine = 1 }
method.degree = 5
material = [{ speed = 343, density = 1.2 }]
boundary = [
    { on = "inlet", type = "port", value = { table = "drive.csv" } },
    { on = "middle", type = "transfer-impedance", value = { table = "sheet.csv" } },
    { on = "walls", type = "hard" },
    { on = "outlet", type = "port" },
]
output = { groups = ["middle", "Küche <b>&", "inlet"], fields = false }
"#;

fn duct(case: &str) -> Desk {
    let desk = Desk::new(case);
    let with_outlet =
        TWO_SQUARES.replace("\n5\n1 1", "\n6\n1 4 \"outlet\"\n1 1").replace("\n10\n1 1", "\n11\n11 1 2 4 4 3 6\n1 1");
    desk.write("squares.msh", with_outlet);
    desk.write("drive.csv", "f,amplitude\n0,0\n100,5");
    desk.write("sheet.csv", "Sheet 2;;\r\nf [kHz];Im;Re\r\n0,1;1000;300\r\n0,02;200;300\r\n");
    desk
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert_close(number(found).into(), expected.into(), 1e-5);
}

#[test]
fn a_sheet_between_two_ports_has_its_closed_form_in_both_conventions() {
    for (method, convention) in [("ldg2", "exp(+iwt)"), ("ldg1", "exp(-iwt)"), ("fem", "exp(-iwt)")] {
        let report =
            duct(SHEET).json(&format!("solve case.toml --set method.name={method} --set convention={convention}"));
        assert_eq!((&report["warnings"], &report["factorisations"]), (&json!([]), &json!(2)));
        let sign = if convention.contains('+') { 1.0 } else { -1.0 };
        for (index, hertz) in [40.0, 80.0].into_iter().enumerate() {
            let (solve, drive) = (&report["solves"][index], hertz / 20.0);
            let passed = 2.0 * AIR / (2.0 * AIR + 300.0 + 10.0 * hertz * I);
            let travel = |length: f64| Complex64::cis(-sign * TAU * hertz / 343.0 * length);
            assert_close(complex(&solve["ports"]["outlet"]["amplitude"]), drive * passed * travel(2.0), 1e-5);
            assert_close(complex(&solve["ports"]["inlet"]["amplitude"]), drive * (1.0 - passed) * travel(2.0), 1e-5);
            assert_near(&solve["transmission_loss"], -20.0 * passed.norm().log10());

            let incident = drive * drive / (2.0 * AIR);
            let absorbed = incident * passed.norm_sqr() * 300.0 / AIR;
            let (groups, behind) = (&solve["groups"], drive * passed);
            assert_near(&solve["ports"]["inlet"]["incident_power"], incident);
            assert_near(&groups["middle"]["power"], absorbed);
            assert_near(&groups["inlet"]["power"], -absorbed - incident * passed.norm_sqr());
            assert_near(&groups["Küche <b>&"]["level"], 10.0 * (behind.norm_sqr() / 8e-10).log10());
            let mean = behind * (travel(2.0) - travel(1.0)) / (-sign * I * TAU * hertz / 343.0);
            assert_close(complex(&groups["Küche <b>&"]["mean"]), mean, 1e-5);
        }
    }
}

#[test]
fn tables_and_plots_are_written_and_the_run_follows_its_files() {
    let desk = duct(SHEET);
    let report = desk.json("solve case.toml --out out");
    assert_eq!(
        desk.list("out"),
        ["groups.csv", "ports.csv", "power.csv", "report.html", "resolved.toml", "result.json"]
    );
    let solve = &report["solves"][1];
    for (file, rows, column, expected) in [
        ("ports", 4, "transmission_loss", &solve["transmission_loss"]),
        ("ports", 4, "outgoing_power", &solve["ports"]["outlet"]["outgoing_power"]),
        ("groups", 6, "power", &solve["groups"]["middle"]["power"]),
        ("groups", 6, "spl", &solve["groups"]["middle"]["level"]),
    ] {
        let text = desk.read(&format!("out/{file}.csv"));
        let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
        assert!(lines.len() == 1 + rows && lines.iter().all(|line| line.len() == lines[0].len()), "{text}");
        let column = lines[0].iter().position(|title| title.starts_with(column)).unwrap();
        assert_near(expected, lines[rows][column].parse().unwrap());
    }
    let page = desk.read("out/report.html");
    assert!(page.contains("Transmission loss") && page.contains("Power that groups take") && !page.contains("<b>&"));

    let resumed = desk.json("solve out/resolved.toml --out out --resume");
    assert_near(&resumed["solves"][1]["ports"]["inlet"]["incident_power"], 8.0 / AIR);
    desk.write("drive.csv", "0,0\n100,6");
    desk.fails("solve case.toml --out out --resume", 2, &["changed"]);
}

#[test]
fn a_source_in_a_lossy_duct_balances_its_power() {
    let desk = duct(
        r#"frequency = 60
        mesh = { file = "squares.msh", refine = 1 }
        method.degree = 5
        material = [{ speed = "300 + 40*i", density = { table = "drive.csv" } }]
        boundary = [{ on = ["walls", "inlet", "outlet"], type = "hard" }]
        source = [{ type = "volume", value = 2 }]
        output.groups = ["left", { cells = 4 }, { faces = 4 }]"#,
    );
    let solve = &desk.json("solve case.toml")["solves"][0];
    // u = −ρf/κ² is uniform, and f/(iω) is the volume velocity in a unit of volume.
    let omega = TAU * 60.0;
    let u = -3.0 * 2.0 * (Complex64::new(300.0, 40.0) / omega).powi(2);
    let density_of_power = 0.5 * (u * (2.0 / (I * omega)).conj()).re;
    assert_close(complex(&solve["groups"]["4 (faces)"]["mean"]), u, 1e-8);
    assert_near(&solve["groups"]["4 (cells)"]["power"], density_of_power);
    assert_near(&solve["power"]["sources"], 2.0 * density_of_power);
    assert_near(&solve["power"]["materials"], 2.0 * density_of_power);
}

#[test]
fn mistakes_are_refused_with_their_key() {
    let jca = "material.porous={model='jca',flow_resistivity=1e4,tortuosity=1,viscous_length=1e-4,thermal_length=2e-4";
    let cases: [(&str, &[&str]); 12] = [
        ("frequency=[40,101,10]", &["boundary[0].value", "drive.csv", "101 Hz"]),
        ("wavenumber=20", &["boundary[1].value", "sheet.csv", "wavenumber 20"]),
        ("material.speed={file='drive.csv'}", &["material[0].speed", "table ="]),
        (&format!("{jca},porosity=97}}"), &["material[0].porous.porosity", "97"]),
        (&format!("{jca}}}"), &["material[0].porous", "`porosity` is missing"]),
        ("material.porous={model='miki',flow_resistivity=-5}", &["material[0].porous.flow_resistivity", "-5"]),
        ("material.porous={model='miki',flow_resistivity=5,porosity=1}", &["porous.porosity", "takes only"]),
        ("material.1={speed=343,porous={model='miki',flow_resistivity=5}}", &["material[1].porous", "`density`"]),
        ("boundary.2.type=port", &["boundary[2]", "flat"]),
        ("boundary.3={on='outlet',type='transfer-impedance',value=1}", &["boundary[3]", "both sides"]),
        ("output.groups=['left','midle']", &["output.groups[1]", "did you mean `middle`"]),
        ("output.groups=4", &["output.groups", "{ faces = 4 }"]),
    ];
    let desk = duct(SHEET);
    for (setting, words) in cases {
        desk.fails(&format!("solve case.toml --dry-run --set {setting}"), 2, words);
    }
}
