use std::path::Path;

use proptest::prelude::*;

use super::Settings;
use crate::input::tests::seeded;

const SMALL: &str = "wavenumber = 5\n[mesh]\nbox = { min = [0, 0], max = [1, 1], cells = [4, 4] }\n";
const FULL: &str = r#"frequency = { from = 10, to = 1000, count = 7 }
convention = "exp(-iwt)"
[mesh]
box = { min = [0, 0], max = [1, 1], cells = [4, 4] }
[method]
beta = "k/2"
delta = 1e-9
[[material]]
regions = ["it's \"wet\"", 3]
speed = "300 + x"
[[boundary]]
on = "xmin"
type = "impedance"
value = [800, -300]
[[source]]
type = "plane-wave"
direction = [1, 3]
[[source]]
type = "point"
at = [0.1, 0.2]
[pml]
thickness = 0.1
sides = ["xmax"]
[output]
probes = [[0.5, 0.25]]
far_field = { count = 4 }
"#;

/// The resolved settings of a case.
fn resolved(text: &str, overrides: &[&str]) -> Result<String, String> {
    let settings = crate::input::decode("case.toml".into(), text.as_bytes())
        .and_then(|s| Settings::parse(Path::new("case.toml"), s, overrides));
    settings.map(|settings| settings.resolved(&|path| path.display().to_string()).text()).map_err(|error| error.0)
}

#[test]
fn spelling_does_not_change_a_case() {
    let plain =
        format!("separate_sources = true\nconvention = 'exp(-iwt)'\n{SMALL}[[boundary]]\non = ['a']\ntype = 'hard'");
    let loose = "Separate-Sources\u{a0}= TRUE\nCONVENTION = 'EXP(−jωt)'\nWaveNumber = '10/2'\n[Mesh]\n\
                 Box = { MIN = [0.0, 0], max = [1, 1e0], cells = 4.0 }\n[BOUNDARY]\non = 'a'\nType = ' Hard '";
    assert_eq!(resolved(loose, &[]).unwrap(), resolved(&plain, &[]).unwrap());
}

#[test]
fn sections_in_mixed_letter_case_are_joined_in_order() {
    let case = |[first, second, third]: [&str; 3], mesh: &str| {
        let entries = format!("[[{first}]]\nspeed = 1\n[[{second}]]\nspeed = 2\n[[{third}]]\nspeed = 3");
        resolved(
            &format!(
                "wavenumber = 1\nmesh.box = {{ min = [0, 0], max = [1, 1] , cells = 2 }}\n{mesh}.refine = 1\n{entries}"
            ),
            &[],
        )
    };
    assert_eq!(case(["material", "Material", "material"], "MESH").unwrap(), case(["material"; 3], "mesh").unwrap());
}

#[test]
fn resolved_settings_are_a_fixed_point() {
    let once = resolved(FULL, &[]).unwrap();
    assert!(once.contains("degree = 3") && once.contains("exp(-iwt)") && once.contains("800 + -300*i"), "{once}");
    assert_eq!(resolved(&once, &[]).unwrap(), once);
}

#[test]
fn overrides_reach_every_kind_of_key() {
    let cases = [
        ("METHOD.name=fem", "name = \"fem\""),
        ("wavenumber=[1, 2]", "wavenumber = [1, 2]"),
        ("method.penalty=paper", "degree = 3\npenalty = \"paper\"\n\n"),
        ("mesh.box.cells.1=9", "cells = [4, 9]"),
        ("source[1].at=[0.3,0.4]", "at = [0.3, 0.4]"),
        ("source.2={type='volume', value='x'}", "type = \"volume\""),
        ("material.loss=0.1*x", "loss = \"0.1*x\""),
        ("boundary.0.on.1=7", "on = [\"xmin\", 7]"),
        ("output.probes=", "probes = []"),
    ];
    for (setting, expected) in cases {
        let text = resolved(FULL, &[setting]).unwrap();
        assert!(text.contains(expected), "{setting}: {text}");
    }
    assert!(resolved(SMALL, &["material.speed=2"]).unwrap().contains("[[material]]\nspeed = 2"));
    let refused = [
        ("source.at=[0,0]", "which entry"),
        ("source.5.at=[0,0]", "no entry 5"),
        ("method.degre=2", "--set method.degre: unknown key `degre` in method; did you mean `degree`?"),
        ("frequency=5,5", "decimal comma"),
        ("degree", "key.path=value"),
    ];
    for (setting, words) in refused {
        let message = resolved(FULL, &[setting]).unwrap_err();
        assert!(message.contains(words), "{setting}: {message}");
    }
}

#[test]
fn mistakes_get_the_line_the_value_and_the_remedy() {
    let long = format!("[exact]\nu = \"{}x\"", "(".repeat(40_000));
    let cases = [
        ("[method]\ndegree = 2.5", "case.toml, line 5: method.degree: found 2.5; give a whole number from 1 to 12"),
        ("[method]\nname = 'lgd2'", "did you mean `ldg2`?"),
        ("[method]\ndegree = 2\ntolerance = 0.1", "keep one"),
        ("[method]\nbeta = 'k'", "`delta` is missing"),
        ("[[sources]]", "did you mean `source`?"),
        ("frequency = 1", "it belongs at the top"),
        ("scale = 0,001", "decimal comma"),
        ("scale = nan", "found NaN"),
        ("scale = 1\nScale = 2", "the same key"),
        ("[method]\nname = fem", "need quotes, as in \"fem\""),
        ("[exact]\nu = exp(x)", "need quotes, as in \"exp(x)\""),
        (
            "[exact]\nu = \"1 + sinn(x)\"",
            "column 5 of the formula, unknown function `sinn`; did you mean `sin`?\n    u = \"1 + sinn(x)\"\n             ^",
        ),
        ("[exact]\nu = 1\n[[source]]\ntype = 'volume'", "cannot have sources"),
        ("[exact]\nu = 1\n[[boundary]]\non = 1\ntype = 'soft'\nvalue = 1", "boundary[0].value"),
        ("[[source]]\ntype = 'point'\nat = [0, 0]\nvalue = 1", "takes `at` and `amplitude`"),
        ("[output]\nprobes = { file = \"data\\new.csv\" }", "backslash"),
        (&long, "nested"),
    ];
    for (lines, words) in cases {
        let message = resolved(&format!("{SMALL}{lines}"), &[]).unwrap_err();
        assert!(message.contains(words) && message.len() < 600, "{words}: {message}");
    }
    assert!(resolved(SMALL, &["wavenumber={from=1,to=2,count=1e9}"]).unwrap_err().contains("100000"));
    assert!(resolved(&format!("a = {}", "[".repeat(100_000)), &[]).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_case_is_refused_or_resolves(at in 0..FULL.len(), cut in 0..6usize, insert in "[-0-9a-z\\[\\]{}=,.\"'\n ]{0,3}|\\PC") {
        let text = format!("{}{insert}{}", &FULL[..at], &FULL[(at + cut).min(FULL.len())..]);
        match resolved(&text, &[]) {
            Ok(once) => prop_assert_eq!(resolved(&once, &[]), Ok(once)),
            Err(message) => prop_assert!(message.starts_with("case.toml")),
        }
    }

    #[test]
    fn no_override_causes_a_panic(setting in "((source|mesh|box|on|cells|at|0|1|9|\\PC)[.\\[]?){0,5}=(|1|x|\\[1,2\\]|\\{\\}|\\[|\\PC)") {
        prop_assert!(resolved(FULL, &[&setting]).err().is_none_or(|message| message.len() < 600));
    }
}
