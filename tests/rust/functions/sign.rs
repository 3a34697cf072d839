//! The matrix sign function.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::functions::signm;
use hmx::{Format, Scalar};

every_kind!(signm_splits_the_spectrum, bad_arguments);

/// The diagonal is zero, so every diagonal block of odd order is singular.
fn signm_splits_the_spectrum<T: Scalar>(format: Format) {
    let o = &with_leaves(16);
    for family in dealt::<T, _>(format, 0, FAMILIES) {
        let known = Diagonalized::tridiagonal::<T>(family, 54);
        // The square moves the imaginary eigenvalues to both sides of the axis.
        let known = if family == Family::Oscillating { known.map(&|z| z * z + z + 0.5) } else { known };
        known.assert_function(&signm(&known.matrix::<T>(format, o), o).unwrap(), &|z| z.re.signum().into(), o);
    }
}

fn bad_arguments<T: Scalar>(format: Format) {
    let o = &with_leaves(12);
    assert_fails!(signm(&ones_on_diagonal::<T>(format, 20, 19), o), Size);
    // At an odd order, one eigenvalue is zero.
    let singular = Diagonalized::tridiagonal::<T>(Family::Hermitian, 41).matrix::<T>(format, o);
    assert_fails!(signm(&singular, o), Singular | Unstable);
}
