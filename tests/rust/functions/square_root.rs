//! The principal square root.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::functions::{sqrtm, square_root};
use hmx::{C64, Format, Scalar};

every_kind!(sqrtm_gives_the_root_and_its_inverse, bad_arguments);

fn sqrtm_gives_the_root_and_its_inverse<T: Scalar>(format: Format) {
    for (family, threshold) in dealt::<T, _>(format, 2, FAMILIES.into_iter().zip([1e-12, 1e-9, 1e-9, 1e-12])) {
        let (known, o) = (Diagonalized::positive::<T>(family, 51), &with_leaves(16).with_threshold(threshold));
        let (root, inverse) = sqrtm(&known.matrix::<T>(format, o), o).unwrap();
        known.assert_function(&root, &C64::sqrt, o);
        known.assert_function(&inverse, &|z| z.sqrt().inv(), o);
    }
}

/// In the null space, the error is the root of the matrix's own.
#[test]
fn a_semidefinite_matrix_has_a_root() {
    let (o, positive) = (&with_leaves(12), Diagonalized::positive::<f64>(Family::Hermitian, 43));
    let known = positive.map(&|z| z - positive.values[0]);
    let root = square_root(&known.matrix::<f64>(Format::Hodlr, o), o).unwrap();
    assert_accurate(&root, &known.map(&C64::sqrt).entries(), allowed_error(o, 1.0).sqrt());
}

fn bad_arguments<T: Scalar>(format: Format) {
    let o = &with_leaves(12);
    assert_fails!(sqrtm(&ones_on_diagonal::<T>(format, 20, 19), o), Size);
    let indefinite = Diagonalized::tridiagonal::<T>(Family::Hermitian, 40).matrix::<T>(format, o);
    assert_fails!(square_root(&indefinite, o), Unstable | NoConvergence);
}
