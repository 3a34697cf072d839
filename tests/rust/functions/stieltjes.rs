//! The logarithm and fractional powers.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::functions::{logm, power};
use hmx::{C64, Format, Scalar};

every_kind!(logm_matches_the_eigenvalues, power_matches_the_eigenvalues, a_whole_power_takes_any_matrix, bad_arguments);

fn logm_matches_the_eigenvalues<T: Scalar>(format: Format) {
    let o = &coarse_with_leaves(16);
    for family in dealt::<T, _>(format, 3, FAMILIES) {
        let known = Diagonalized::positive::<T>(family, 41);
        known.assert_function(&logm(&known.matrix::<T>(format, o), o).unwrap(), &C64::ln, o);
    }
}

fn power_matches_the_eigenvalues<T: Scalar>(format: Format) {
    let o = &coarse_with_leaves(16);
    for (family, exponent) in dealt::<T, _>(format, 0, FAMILIES.into_iter().zip([-0.3, 2.6, 0.25, -1.7])) {
        let known = Diagonalized::positive::<T>(family, 41);
        known.assert_function(&power(&known.matrix::<T>(format, o), exponent, o).unwrap(), &|z| z.powf(exponent), o);
    }
}

fn a_whole_power_takes_any_matrix<T: Scalar>(format: Format) {
    let (known, o) = (Diagonalized::tridiagonal::<T>(Family::NonNormal, 42), &with_leaves(8));
    for exponent in [-2, 0, 5] {
        let got = power(&known.matrix::<T>(format, o), f64::from(exponent), o).unwrap();
        known.assert_function(&got, &|z| z.powi(exponent), o);
    }
}

fn bad_arguments<T: Scalar>(format: Format) {
    let o = &with_leaves(12);
    assert_fails!(logm(&ones_on_diagonal::<T>(format, 20, 19), o), Size);
    assert_fails!(power(&ones_on_diagonal::<T>(format, 20, 20), f64::NAN, o), Argument | NonFinite);
    let indefinite = Diagonalized::tridiagonal::<T>(Family::Hermitian, 40).matrix::<T>(format, o);
    assert_fails!(logm(&indefinite, o), Unstable | NoConvergence);
    assert_fails!(power(&indefinite, 0.3, o), Unstable | NoConvergence);
}
