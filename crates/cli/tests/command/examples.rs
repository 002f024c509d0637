//! Each built-in example, run as the gallery shows it, against an answer from outside the program.

use std::f64::consts::{PI, TAU};

use super::*;

const I: Complex64 = Complex64::I;

/// Runs the gallery's commands for an example, and returns the solves of the last.
fn from_gallery(name: &str) -> (Desk, Vec<Value>) {
    let page = include_str!("../../../../docs/gallery.md");
    let commands = page
        .lines()
        .filter_map(|line| line.strip_prefix("helmdg "))
        .filter(|line| line.split([' ', '.']).any(|word| word == name));
    let desk = Desk::new("");
    let mut last = Vec::new();
    for command in commands {
        if command.starts_with("init") {
            desk.json(command);
        } else {
            last = solves(&desk, command);
        }
    }
    assert!(!last.is_empty() && desk.path(&format!("{name}-results/report.html")).exists());
    (desk, last)
}

/// The solves of a run that has no warning.
fn solves(desk: &Desk, arguments: &str) -> Vec<Value> {
    let report = desk.json(arguments);
    assert_eq!(report["warnings"], json!([]), "{arguments}");
    report["solves"].as_array().unwrap().clone()
}

fn hankel2(order: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(order, x), -libm::yn(order, x))
}

#[test]
fn the_paper_s_errors_are_those_of_an_independent_program() {
    let references: Vec<Value> = serde_json::from_str(include_str!("../../../../fixtures/section5.json")).unwrap();
    let is_ours = |row: &&Value| row["experiment"] == "table1" && row["method"] == "ldg2" && row["m"] == 40;
    let (reference, (_, solves)) = (references.iter().find(is_ours).unwrap(), from_gallery("paper"));
    for norm in ["l2", "h1", "flux"] {
        assert_close(number(&solves[0]["errors"][norm]).into(), number(&reference[norm]).into(), 1e-5);
    }
}

#[test]
fn the_disk_scatters_as_the_mie_series_says() {
    let (k, (_, solves)) = (10.0, from_gallery("disk"));
    // The scattered field, with `radial` for the Hankel function of each order.
    let series = |angle: f64, radial: &dyn Fn(i32) -> Complex64| -> Complex64 {
        let term = |n: i32| {
            let slope = hankel2(n - 1, k) - hankel2(n + 1, k);
            -(-I).powi(n) * slope.re / slope * radial(n) * (f64::from(n) * angle).cos()
        };
        (-30..=30).map(term).sum()
    };
    for ([x, y], u) in probes(&solves[0]) {
        assert_close(u, Complex64::cis(-k * x) + series(y.atan2(x), &|n| hankel2(n, k * x.hypot(y))), 2e-3);
    }
    for degrees in 0..360 {
        let far = |n| (2.0 / (PI * k)).sqrt() * I.powi(n) * Complex64::cis(PI / 4.0);
        let expected = series((degrees as f64).to_radians(), &far);
        assert_close(complex(&solves[0]["far_field"][degrees]["amplitude"]), expected, 1e-3);
    }
}

/// The values are those of Jech et al. (2015), as the echoSMs project tabulates them.
#[test]
fn the_sphere_meets_the_benchmark() {
    let check = |solves: Vec<Value>, expected: f64| {
        let strength = number(&solves[0]["far_field"][0]["target_strength"]);
        assert!((strength - expected).abs() < 0.05, "{strength}, not {expected}");
    };
    let (desk, rigid) = from_gallery("sphere");
    check(rigid, -49.09);
    for (method, wall, expected) in [("ldg2", "soft", -45.00), ("fem", "hard", -49.09), ("fem", "soft", -45.00)] {
        check(
            solves(&desk, &format!("solve sphere.toml --set method.name={method} --set boundary.type={wall}")),
            expected,
        );
    }
}

/// At every tenth degree from end-on to broadside, from the series of spheroidal functions in echoSMs 0.24. Its limits on m
/// and n were raised by 3 and 11, beyond which nothing changes. With its own limits it gives the published table, which is
/// 0.53 dB lower end-on.
#[test]
fn the_spheroid_echoes_as_its_modal_series_says() {
    let rigid = [-69.166, -65.021, -62.272, -65.321, -62.365, -54.588, -49.963, -45.033, -37.200, -30.070];
    let (_, solves) = from_gallery("spheroid");
    for (index, expected) in rigid.into_iter().enumerate() {
        for solve in [5 * index, 90 + 5 * index] {
            let strength = number(&solves[solve]["far_field"][0]["target_strength"]);
            assert!((strength - expected).abs() < 0.01, "{solve}: {strength}, not {expected}");
        }
    }
}

#[test]
fn the_piston_radiates_as_rayleigh_s_integral_says() {
    let (k, radius, velocity, impedance) = (TAU * 8000.0 / 343.0, 0.05, 0.01, 1.2 * 343.0);
    let (_, solves) = from_gallery("piston");
    for ([x, _], u) in probes(&solves[0]) {
        let expected = Complex64::cis(-k * x) - Complex64::cis(-k * x.hypot(radius));
        assert_close(u / (impedance * velocity * expected), 1.0.into(), 1e-3);
    }
    let on_axis = I * impedance * velocity * k * radius * radius / 2.0;
    for degrees in 1..=90 {
        let phase = k * radius * (degrees as f64).to_radians().sin();
        let found = complex(&solves[0]["far_field"][degrees]["amplitude"]) / on_axis;
        assert!((found - 2.0 * libm::j1(phase) / phase).norm() < 1e-3, "{degrees}: {found}");
    }
    let resistance = impedance * PI * radius * radius * (1.0 - libm::j1(2.0 * k * radius) / (k * radius));
    let power = number(&solves[0]["groups"]["piston"]["power"]);
    assert_close((power / (0.5 * resistance * velocity * velocity)).into(), (-1.0).into(), 1e-3);
}

#[test]
fn the_room_sounds_as_the_sum_of_its_cross_modes() {
    let (omega, density, size, source) = (TAU * 125.0, 1.2, [5.0, 4.0, 2.5], [0.9, 1.1, 0.3]);
    let wall = I * omega * density / (800.0 - 4e5 * I / omega);
    let (_, solves) = from_gallery("room");
    for probe in [0, 1, 2].map(|index| &solves[0]["probes"][index]) {
        let at = [0, 1, 2].map(|axis| number(&probe["at"][axis]));
        let mode = |orders: [u32; 2]| {
            let (mut shape, mut square) = (1.0, (omega / 343.0).powi(2));
            for (axis, order) in [(1, orders[0]), (2, orders[1])] {
                let k = PI * f64::from(order) / size[axis];
                shape *= f64::from(1 + order.min(1)) / size[axis] * (k * at[axis]).cos() * (k * source[axis]).cos();
                square -= k * k;
            }
            // The Green's function along x, from the solutions that fit the hard wall and the absorbing one.
            let k = Complex64::from(square).sqrt();
            let (rest, whole) = (k * (size[0] - at[0]), k * size[0]);
            shape * (k * source[0]).cos() * (rest.cos() + wall / k * rest.sin())
                / (wall * whole.cos() - k * whole.sin())
        };
        let green: Complex64 = (0..400).map(|index| mode([index / 20, index % 20])).sum();
        assert_close(complex(&probe["u"]), density * omega * 1e-3 * green, 1e-2);
    }
}

/// Plane-wave theory leaves out the mass of air at the two steps, which matters more as the frequency rises.
#[test]
fn the_muffler_follows_plane_wave_theory_at_low_frequency() {
    let (ratio, length, (_, solves)) = (4.0, 0.4, from_gallery("muffler"));
    assert_eq!(solves.len(), 100);
    for solve in solves.iter().filter(|solve| number(&solve["frequency"]) < 170.0) {
        let mismatch: f64 = 0.5 * (ratio - 1.0 / ratio) * (number(&solve["omega"]) / 343.0 * length).sin();
        let (loss, expected) = (100.0 - number(&solve["probes"][0]["level"]), 10.0 * (1.0 + mismatch.powi(2)).log10());
        assert!((loss - expected).abs() < 0.1, "{loss}, not {expected}");
        assert!((number(&solve["transmission_loss"]) - expected).abs() < 0.1);
    }
}

/// The losses at each octave are from NGSolve 6.2.2608, on a graded mesh with longer pipes, where the degrees 5 and 7
/// agreed to 1e-4 dB.
#[test]
fn the_lined_muffler_loses_what_another_program_finds() {
    let (_, solves) = from_gallery("lined-muffler");
    for (octave, expected) in [10.747, 15.1071, 18.4303, 25.1274, 36.0838, 25.1417].into_iter().enumerate() {
        let loss = number(&solves[6 * octave]["transmission_loss"]);
        assert!((loss - expected).abs() < 0.02, "{loss}, not {expected}");
    }
}

#[test]
fn the_impedance_tube_reflects_as_a_layer_on_a_hard_backing() {
    let (density, speed, viscosity) = (1.2, 343.0, 1.84e-5);
    let (resistivity, porosity, tortuosity, viscous_length, thermal_length) = (10900.0, 0.99, 1.02, 1e-4, 1.3e-4);
    let (_, solves) = from_gallery("impedance-tube");
    assert_eq!(solves.len(), 31);
    for solve in solves {
        let omega = number(&solve["omega"]);
        let viscous =
            4.0 * viscosity * density * omega * f64::powi(tortuosity / (resistivity * viscous_length * porosity), 2);
        let heavy = tortuosity * density / porosity + resistivity / (I * omega) * (1.0 + I * viscous).sqrt();
        let thermal = I * density * omega * 0.71 * thermal_length * thermal_length / viscosity;
        let stiffness =
            density * speed * speed / porosity / (1.4 - 0.4 / (1.0 + 8.0 / thermal * (1.0 + thermal / 16.0).sqrt()));
        let surface = -I * (heavy * stiffness).sqrt() / (0.05 * omega * (heavy / stiffness).sqrt()).tan();
        let reflection = (surface - density * speed) / (surface + density * speed);
        let port = &solve["ports"]["inlet"];
        assert_close(complex(&port["amplitude"]), reflection * Complex64::cis(-0.2 * omega / speed), 1e-4);
        let absorbed = number(&solve["groups"]["sample"]["power"]) / number(&port["incident_power"]);
        assert!((absorbed - (1.0 - reflection.norm_sqr())).abs() < 1e-4, "{absorbed}");
    }
}

#[test]
fn shots_are_reciprocal_and_in_uniform_ground_have_a_mirror_image() {
    let (desk, shots) = from_gallery("ground");
    // The probe is on the second shot, but only the first is compared.
    let swapped = desk.json("solve ground.toml --set source.0.at=[750,-30] --set output.probes=[[0,-30]]");
    assert_close(probes(&swapped["solves"][0])[0].1, probes(&shots[1])[5].1, 1e-6);
    assert!(swapped["warnings"][0].as_str().unwrap().contains("source 1, the probe at (0, -30) lies on source[1]"));

    // A fourth material replaces the three layers.
    let uniform = desk.json("solve ground.toml --set material.3.speed=2000 --set material.3.density=1");
    assert_eq!(uniform["warnings"].as_array().unwrap().len(), 3);
    let uniform = &uniform["solves"];
    let green = |dx: f64, dy: f64| -0.25 * I * hankel2(0, TAU * 12.0 / 2000.0 * dx.hypot(dy));
    for ([x, y], u) in probes(&uniform[1]) {
        assert_close(u, green(x, y + 30.0) - green(x, y - 30.0), 1e-2);
    }
}
