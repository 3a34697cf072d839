//! Saved matrices: round trips, released files and damaged ones.

use crate::reference::*;
use hmx::storage::{AnyMatrix, load, read, save, write};
use hmx::{Error, Format, Matrix, Scalar};
use std::path::Path;

every_kind!(round_trips_keep_every_bit, damage_is_refused, version_1_files_open);

fn bytes_of<T: Scalar>(a: &Matrix<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(a, &mut bytes).unwrap();
    bytes
}

fn contents(a: &AnyMatrix) -> (Vec<u8>, Full) {
    match a {
        AnyMatrix::Real(a) => (bytes_of(a), dense(a)),
        AnyMatrix::Complex(a) => (bytes_of(a), dense(a)),
    }
}

fn round_trips_keep_every_bit<T: Scalar>(format: Format) {
    for seed in 0..50 {
        let dice = &mut Dice::new(seed);
        let tree = dice.tree(23, 31, false, 4);
        let (a, _) = dice.matrix::<T>(format, &tree);
        assert!(contents(&read(&bytes_of(&a)).unwrap()) == (bytes_of(&a), dense(&a)));
    }
}

fn damage_is_refused<T: Scalar>(format: Format) {
    let dice = &mut Dice::new(9);
    let tree = dice.tree(7, 7, false, 4);
    let whole = bytes_of(&dice.matrix::<T>(format, &tree).0);
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << dice.below(8);
        assert!(matches!((read(&whole[..at]), read(&flipped)), (Err(Error::Format(_)), Err(Error::Format(_)))));
    }
}

/// The files hold `kernel(12, 10)` with leaves of 3. They must never be written again.
fn version_1_files_open<T: Scalar>(format: Format) {
    let name = format!("{format:?}-{}.hmx", if T::COMPLEX { "complex" } else { "real" }).to_lowercase();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved/version-1").join(name);
    assert_near(&contents(&load(&path).unwrap()).1, &full(&kernel::<T>(12, 10)), 1e-13);
}

#[test]
fn a_newer_version_is_named() {
    let mut bytes = bytes_of(&compressed(Format::Hss, &kernel::<f64>(4, 4), &with_leaves(3)));
    bytes[8] = 2;
    assert!(matches!(read(&bytes), Err(Error::Format(cause)) if cause.contains("version 2")));
}

#[test]
fn saving_leaves_nothing_but_the_file() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("save-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let (a, path) = (compressed(Format::Hss, &kernel::<f64>(9, 9), &with_leaves(3)), folder.join("é 100%s.hmx"));
    (0..2).for_each(|_| save(&a, &path).unwrap());
    assert!(matches!(save(&a, &folder), Err(Error::Io(_))));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(contents(&load(&path).unwrap()).0, bytes_of(&a));
    std::fs::remove_dir_all(folder).unwrap();
}
