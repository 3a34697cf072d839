//! Stein equations.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::equations::stein;
use hmx::{Format, Mat, Scalar};

every_kind!(stable_coefficients, unstable_coefficients, shifts_sum_along_diagonals, bad_arguments);

fn stable_coefficients<T: Scalar>(format: Format) {
    let (m, n, o) = (43, 40, &coarse_with_leaves(16));
    let right = Diagonalized::tridiagonal::<T>(Family::NonNormal, n).map(&|z| 0.9 * z);
    for family in dealt::<T, _>(format, 1, FAMILIES) {
        let left = Diagonalized::positive::<T>(family, m).map(&|z| 0.55 * z);
        let (a, b) = (left.matrix::<T>(format, o), right.matrix(format, o));
        for (known, b) in [(&right, Some(&b)), (&left.adjoint(), None)] {
            let rhs = left.in_units(&full(&kernel::<T>(m, known.order())), known);
            let (want, condition) = left.stein(known, &rhs);
            let got = stein(&a, b, &on_balanced_tree(format, &rhs, o), o).unwrap();
            assert_accurate(&got, &want, allowed_error(o, condition));
        }
    }
}

/// The series diverges, but the equation is regular.
fn unstable_coefficients<T: Scalar>(format: Format) {
    let (n, o) = (40, &coarse_with_leaves(20));
    let (known, rhs) = (Diagonalized::positive::<T>(Family::NonNormal, n).map(&|z| z + 1.2), full(&kernel::<T>(n, n)));
    let (want, condition) = known.stein(&known.adjoint(), &rhs);
    let got = stein(&known.matrix::<T>(format, o), None, &on_balanced_tree(format, &rhs, o), o).unwrap();
    assert_accurate(&got, &want, allowed_error(o, condition));
}

/// X = Z * X * Z' + C for the shift Z. The sum has at most n terms, so the condition number is at most 2n.
fn shifts_sum_along_diagonals<T: Scalar>(format: Format) {
    let (n, o) = (41, &coarse_with_leaves(12));
    let (shift, c) = (Mat::from_fn(n, n, |i, j| T::from(f64::from(i == j + 1))), kernel::<T>(n, n));
    let want = full(&Mat::<T>::from_fn(n, n, |i, j| (0..=i.min(j)).map(|k| c[(i - k, j - k)]).sum()));
    let got = stein(&compressed(format, &shift, o), None, &compressed(format, &c, o), o).unwrap();
    assert_accurate(&got, &want, allowed_error(o, 2.0 * n as f64));
}

fn bad_arguments<T: Scalar>(format: Format) {
    let (o, one) = (&with_leaves(8), ones_on_diagonal::<T>(format, 20, 20));
    assert_fails!(stein(&one, None, &ones_on_diagonal(format, 20, 21), o), Size);
    assert_fails!(stein(&one, None, &one, o), Singular);
}
