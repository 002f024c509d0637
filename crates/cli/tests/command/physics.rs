//! Case files against closed forms.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use super::*;

const I: Complex64 = Complex64::I;

#[test]
fn a_lossy_duct_matches_its_closed_form_in_both_conventions() {
    for (convention, sign) in [("exp(+iwt)", 1.0), ("exp(-iwt)", -1.0)] {
        let desk = Desk::new(&format!(
            r#"frequency = [200, 450]
            convention = "{convention}"
            mesh.box = {{ min = [0, 0], max = [1, 0.1], cells = [8, 1] }}
            method.degree = 7
            material = [{{ speed = 343, density = 1.2, loss = 0.05 }}]
            boundary = [
                {{ on = ["ymin", "ymax"], type = "hard" }},
                {{ on = ["xmin"], type = "velocity", value = "nx*(0.01 + 0.001i*k)" }},
                {{ on = ["xmax"], type = "impedance", value = "800 - 0.1i*omega" }},
            ]
            output.probes = [[0, 0.03], [0.61, 0.1]]"#
        ));
        let report = desk.json("solve case.toml");
        for (index, hertz) in [200.0, 450.0].into_iter().enumerate() {
            // The other convention has −i wherever the equations have i.
            let (i, omega) = (sign * I, TAU * hertz);
            let k = omega / 343.0 * (1.0 - 0.05 * i);
            let admittance = i * omega * 1.2 / (800.0 - 0.1 * I * omega) / k;
            let shape = |x: f64| (k * (1.0 - x)).cos() + admittance * (k * (1.0 - x)).sin();
            let slope = k * (k.sin() - admittance * k.cos());
            let amplitude = -i * omega * 1.2 * (0.01 + 0.001 * I * k) / slope;
            for ([x, _], u) in probes(&report["solves"][index]) {
                assert_close(u, amplitude * shape(x), 1e-7);
            }
            let probe = &report["solves"][index]["probes"][0];
            let level = 20.0 * ((amplitude * shape(0.0)).norm() / 2f64.sqrt() / 2e-5).log10();
            assert!((number(&probe["level"]) - level).abs() < 1e-5);
        }
    }
}

#[test]
fn an_exact_solution_comes_back_in_its_own_convention() {
    let desk = Desk::new(WAVE);
    for convention in ["exp(+iwt)", "exp(-iwt)"] {
        let set = format!("--set method.degree=7 --set material.loss=0.1 --set convention={convention}");
        let solve = &desk.json(&format!("solve case.toml {set}"))["solves"][0];
        let k = 6.0 * if convention == "exp(+iwt)" { 1.0 - 0.1 * I } else { 1.0 + 0.1 * I };
        for ([x, y], u) in probes(solve) {
            assert_close(u, (-I * k * (0.6 * x + 0.8 * y)).exp(), 1e-6);
        }
        assert!(number(&solve["errors"]["relative"]["l2"]) < 1e-7);
    }
    let bessel = |convention: &str| {
        let report =
            desk.json(&format!("solve case.toml --set exact.name=radial-bessel --set convention={convention}"));
        probes(&report["solves"][0])[0].1
    };
    assert_close(bessel("exp(-iwt)"), bessel("exp(+iwt)").conj(), 1e-12);
}

#[test]
fn an_exact_solution_follows_varying_materials() {
    let desk = Desk::new(WAVE);
    desk.write("density.csv", "1,2\n3,5\n");
    let set = "--set method.degree=8 --set material.speed=1+x*y --set exact.u=sin(k*x)+y \
               --set material.density={file='density.csv',min=[0,0],max=[1,1]}";
    let solve = &desk.json(&format!("solve case.toml {set}"))["solves"][0];
    for ([x, y], u) in probes(solve) {
        assert_close(u, ((6.0 * x / (1.0 + x * y)).sin() + y).into(), 1e-6);
    }
}

#[test]
fn a_wave_crosses_an_interface_between_named_regions() {
    let desk = Desk::new(
        r#"wavenumber = 2
        mesh = { file = "squares.msh", refine = 1 }
        method.degree = 7
        material = [{ speed = 9 }, { regions = [4] }, { regions = ["KÜCHE <b>&"], speed = 2, density = 3 }]
        boundary = [{ on = "walls", type = "hard" }, { on = "Inlet", type = "absorbing", value = "2i*k" }]
        output.probes = [[0.4, 0.2], [1.7, 0.9]]"#,
    );
    let reflected = (6.0 - 1.0) / (6.0 + 1.0);
    let values = probes(&desk.json("solve case.toml")["solves"][0]);
    assert_close(values[0].1, (-0.8 * I).exp() + reflected * (-3.2 * I).exp(), 1e-7);
    assert_close(values[1].1, (1.0 + reflected) * (-2.7 * I).exp(), 1e-7);
}

#[test]
fn separate_point_sources_have_the_far_field_of_the_green_function() {
    for (convention, sign) in [("exp(+iwt)", 1.0), ("exp(-iwt)", -1.0)] {
        let desk = Desk::new(&format!(
            r#"wavenumber = 8
            convention = "{convention}"
            separate_sources = true
            mesh.box = {{ min = [-1.5, -1.5], max = [1.5, 1.5], cells = [12, 12] }}
            method.degree = 6
            pml.thickness = 0.5
            source = [{{ type = "point", at = [0, 0] }}, {{ type = "point", at = [0.1, 0.2], amplitude = "2i" }}]
            output.far_field.count = 4"#
        ));
        let report = desk.json("solve case.toml");
        for (source, (y, amplitude)) in [(0.0, 1.0.into()), (0.2, 2.0 * I)].into_iter().enumerate() {
            let solve = &report["solves"][source];
            assert_eq!(solve["source"], source);
            assert_eq!(solve["far_field"][1]["direction"], serde_json::json!([0.0, 1.0]));
            let expected = amplitude * (sign * I * (8.0 * y - FRAC_PI_4)).exp() / (64.0 * PI).sqrt();
            assert_close(complex(&solve["far_field"][1]["amplitude"]), expected, 2e-3);
        }
    }
}

#[test]
fn both_factorisations_and_any_number_of_threads_agree() {
    let desk = Desk::new(WAVE);
    let value = |flags: &str| probes(&desk.json(&format!("solve case.toml {flags}"))["solves"][0])[0].1;
    assert_close(value("--solver LU --threads 1"), value("--threads 3"), 1e-10);
}

#[test]
fn a_coarse_mesh_gets_a_warning_whose_advice_helps() {
    let desk = Desk::new(WAVE);
    assert_eq!(desk.json("solve case.toml")["warnings"], serde_json::json!([]));
    let report = desk.json("solve case.toml --set wavenumber=30");
    let warning = report["warnings"][0].as_str().unwrap();
    let number_after = |words: &str| warning.split(words).nth(1).unwrap().split([' ', ',']).next().unwrap();
    for advice in
        [format!("method.degree={}", number_after("degree to ")), format!("mesh.refine={}", number_after("add "))]
    {
        let report = desk.json(&format!("solve case.toml --set wavenumber=30 --set {advice}"));
        assert!(report["warnings"] == json!([]) && number(&report["solves"][0]["errors"]["relative"]["l2"]) < 0.1);
    }
}
