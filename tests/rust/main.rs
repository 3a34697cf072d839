//! Seeded tests of the Rust API against dense references.

/// Defines a test that runs a generic function for both number types and both formats.
macro_rules! every_kind {
    ($($name:ident),*) => {
        mod kinds {$(
            #[test]
            fn $name() {
                for format in [hmx::Format::Hodlr, hmx::Format::Hss] {
                    super::$name::<f64>(format);
                    super::$name::<hmx::C64>(format);
                }
            }
        )*}
    };
}

mod arithmetic;
mod compression;
mod functions;
mod fuzzed_files;
mod layers;
mod points;
mod reference;
mod session;
mod solves;
mod storage;
mod structure;
