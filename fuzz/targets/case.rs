//! A case is refused, or its resolved settings read back as themselves. What follows a `§` is a `--set`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match str::from_utf8(bytes).ok().and_then(|text| text.split_once('§')) {
        Some((case, overrides)) => {
            helmdg::case::fuzzing::case(case.as_bytes(), &overrides.split('§').collect::<Vec<_>>())
        }
        None => helmdg::case::fuzzing::case(bytes, &[]),
    };
});
