//! Any bytes are read or refused, as probes, as a table against frequency and as a grid, which may also be `.npy`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    helmdg::case::fuzzing::probes(bytes);
    helmdg::case::fuzzing::spectrum(bytes);
    helmdg::case::fuzzing::grid(bytes);
});
