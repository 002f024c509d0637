//! A formula is refused, or can be evaluated with its gradient.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    helmdg::case::fuzzing::formula(text);
});
