use num_complex::Complex64;
use proptest::prelude::*;

use super::tests::seeded;
use super::{InputError, SpectrumTable, decode};

fn table(file: &str, in_hertz: bool) -> Result<SpectrumTable, InputError> {
    SpectrumTable::parse(decode("z.csv".into(), file.as_bytes())?, in_hertz)
}

/// The warnings about a file that must give 3 − 4i at 500 Hz, and 6 at 1500 Hz.
#[track_caller]
fn warnings(file: &str, in_hertz: bool) -> Vec<String> {
    let SpectrumTable { spectrum, warnings } = table(file, in_hertz).expect(file);
    let error = (spectrum.at(750.0).expect(file) - Complex64::new(3.75, -3.0)).norm();
    assert!(error < 1e-6, "{file}");
    warnings
}

#[test]
fn tables_are_read_as_programs_export_them() {
    let files = [
        "500,3,-4\n1500,6,0",
        "1500 6 0\n500 3 -4\n500 3 -4",
        "Probe 3, 20 °C;;\n\nFrequency [Hz];Real [Pa s/m];Imag [Pa s/m]\n1500,0;6,0;0\n500,0;3,0;-4,0\n;;",
        "Impedance against frequency\n500 3 -4\n1500 6 0",
        "Impedance against frequency, second sample\nf,R,X\n500,3,-4\n1500,6,0",
        "Diameter,29\nRange,100,2000\nfreq,re,im\n500,3,-4\n1500,6,0",
        "ImZ,coherence,f (kHz),ReZ,|Z|\n-4,0.9,0.5,3,5\n0,1,1.5,6,6",
        "Frequenz;Realteil;Imaginärteil\nkHz;Pa s/m;Pa s/m\n0,5;3;-4\n1,5;6;0",
        "FREQUENCY_MHZ,RESISTANCE,REACTANCE\n5e-4,3,-4\n1.5e-3,6,0",
        "# f_kHz re im\n0.5 3 -4\n1.5 6 0",
        "# measured up to 2 kHz\n500 3 -4\n1500 6 0",
        "omega,re,im\n3141.592654,3,-4\n9424.777961,6,0",
        "frequency [rad/s],re,im\n3141.592654,3,-4\n9424.777961,6,0",
        "f,abs,phase [deg]\n500,5,-53.130102\n1500,6,0",
        "f\tZ\tangle\nHz\tPa s/m\trad\n500\t5\t-0.92729522\n1500\t6\t0",
        "* A note\n* Freq(Hz) Z(Ohms) Phase(degrees)\n500 5 -53.130102\n1500 6 0",
        "% Model,tube.mph\n% Dimension,3\n% freq (kHz),Z (Pa*s/m)\n0.5,3-4i\n1.5,6",
        ",f,Z\n0,500,(3-4j)\n1,1500,(6+0j)",
        ",0,1,2\n0,500,3,-4\n1,1500,6,0",
        "f,re,im,note\n500,3,-4,loose\n1500,6,0",
    ];
    for file in files {
        assert_eq!(warnings(file, true), [""; 0], "{file}");
    }
    let real = table("Band [Hz],normal absorption of 50 mm\n500,0.2\n1500,0.6", true).unwrap();
    assert!((real.spectrum.at(1000.0).unwrap() - 0.4).norm() < 1e-12 && real.warnings.is_empty());
    assert!(warnings("k,re,im\n3141.592654,3,-4\n9424.777961,6,0", false).is_empty());
}

#[test]
fn what_may_mean_something_else_gets_a_warning() {
    let rows = "500,3,-4\n1500,6,0";
    for (header, words) in [
        ("f,speed,density", "`speed` and `density`"),
        ("f,re [kPa s/m],im [kPa s/m]", "not converted"),
        ("f,Re(Z/Z0),Im(Z/Z0)", "ρc"),
        ("0,1,2", "column numbers"),
    ] {
        assert!(warnings(&format!("{header}\n{rows}"), true)[0].contains(words), "{header}");
    }
    assert!(warnings(rows, false)[0].contains("wavenumber/2π"));
}

#[test]
fn what_cannot_be_read_for_certain_is_refused() {
    let cases = [
        ("f,re,im\n500,3,-4\n1000,,1\n1500,6,0", "line 3: column 2 is empty"),
        ("f,re,im\n500,,\n1500,6,0", "line 2: column 2 is empty"),
        ("500,3\n1500,6,0", "line 1: column 3 is empty"),
        ("500,3,NaN\n1500,6,NaN", "line 1: column 3 holds `NaN`"),
        ("f,re,im\n500,3\n1500,6", "column 3 is empty"),
        ("f,re\n500,3\n1500,6\n500,4", "line 4: 500 Hz has another value in z.csv, line 2"),
        ("f,re\n-500,3\n1500,6", "negative"),
        ("f,abs,phase\n500,5,1\n1500,6,0", "[deg] or [rad]"),
        ("f,SPL [dB],phase [deg]\n500,5,1\n1500,6,0", "level"),
        ("f,alpha [%]\n500,5\n1500,6", "percentage"),
        ("f,re c,im c,re rho,im rho\n500,1,2,3,4", "not clear"),
        ("500,1,2,3\n1500,1,2,3", "not clear"),
        ("f,alpha\n500,0,5\n1500,0,6", "decimal commas"),
        ("frequency,500,1000,1500\nalpha,0.1,0.2,0.3", "along this row"),
        ("All frequencies are in kHz\n0.5,3,-4\n1.5,6,0", "may not be in hertz"),
        ("# in kHz\nf,re,im\n0.5,3,-4\n1.5,6,0", "may not be in hertz"),
        ("Frequency Sound pressure Phase angle\n500 5 1\n1500 6 0", "`Phase`"),
        ("k,re\n5,3\n15,6", "`k` is no frequency"),
        ("period [s],re\n5,3\n15,6", "no frequency"),
        ("f,abs,phase [deg]\n500,5,\n1500,6,", "column 3 is empty"),
        ("f,re,im", "no rows"),
    ];
    for (file, words) in cases {
        let message = table(file, true).expect_err(file).0;
        assert!(message.contains(words), "{file}: {message}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_table_causes_a_panic(file in "((f|re|im|kHz|abs|deg|#|%|0|1|2|-3.5|1e308|2i|\"|\\PC|)[,; \n]){0,16}") {
        crate::fuzzing::spectrum(file.as_bytes());
    }
}
