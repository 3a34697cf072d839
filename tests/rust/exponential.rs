//! The matrix exponential, by each method.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::functions::{Exponential, expm};
use hmx::{C64, Format, Mat, Matrix, Scalar, Tree};

every_kind!(every_method_matches_the_eigenvalues, stiff_matrices_decay, a_jordan_block_gives_factorials, bad_arguments);

const METHODS: [Exponential; 4] =
    [Exponential::Automatic, Exponential::Pade(13), Exponential::Taylor(18), Exponential::Chebyshev(14)];

fn every_method_matches_the_eigenvalues<T: Scalar>(format: Format) {
    let o = &with_leaves(20);
    let cases = FAMILIES.into_iter().flat_map(|family| METHODS.map(|method| (family, method)));
    for (family, method) in dealt::<T, _>(format, 0, cases) {
        let known = Diagonalized::positive::<T>(family, 41).map(&|z| 4.0 - 5.0 * z);
        println!("{method:?}");
        known.assert_function(&expm(&known.matrix::<T>(format, o), method, o).unwrap(), &C64::exp, o);
    }
}

fn stiff_matrices_decay<T: Scalar>(format: Format) {
    let o = &with_leaves(12);
    let known = Diagonalized::tridiagonal::<T>(Family::Hermitian, 75).map(&|z| 2000.0 * (z - 1.0));
    for method in dealt::<T, _>(format, 1, [Exponential::Pade(13), Exponential::Automatic]) {
        known.assert_function(&expm(&known.matrix::<T>(format, o), method, o).unwrap(), &C64::exp, o);
    }
}

/// For the shift N, exp(s N) has sᵏ / k! on its diagonal k. It has no basis of eigenvectors.
fn a_jordan_block_gives_factorials<T: Scalar>(format: Format) {
    let (n, o, s) = (45, &with_leaves(8), T::from_parts(3.0, 1.0));
    let a = compressed(format, &Mat::from_fn(n, n, |i, j| s.times(f64::from(j == i + 1))), o);
    let term = |k: usize| (1..=k).fold(T::ONE, |product, k| product * s / k as f64);
    let want = full(&Mat::from_fn(n, n, |i, j| if j >= i { term(j - i) } else { T::ZERO }));
    // The condition number is at most ‖A‖ exp(‖A‖) / ‖exp(A)‖.
    let condition = s.abs() * s.abs().exp() / norm_two(&want);
    for method in dealt::<T, _>(format, 2, METHODS) {
        assert_accurate(&expm(&a, method, o).unwrap(), &want, allowed_error(o, condition));
    }
}

fn bad_arguments<T: Scalar>(format: Format) {
    let (o, one) = (&with_leaves(8), ones_on_diagonal::<T>(format, 20, 20));
    assert_fails!(expm(&ones_on_diagonal::<T>(format, 20, 19), Exponential::Automatic, o), Size);
    assert_fails!(expm(&one, Exponential::Pade(0), o), Argument);
    assert_fails!(expm(&one.scale(T::from(1000.0)).unwrap(), Exponential::Automatic, o), NonFinite);
}

#[test]
fn every_chebyshev_degree_is_near_the_best_error() {
    let points: Vec<f64> = (0..200).map(|k| 1.0 - 1.08f64.powi(k)).collect();
    let a = Matrix::from_diagonal(Format::Hss, &points, &Tree::balanced(200, 200, 25).unwrap()).unwrap();
    for degree in (2..=14).step_by(2) {
        let values = expm(&a, Exponential::Chebyshev(degree), &with_leaves(25)).unwrap().diagonal(0);
        let error = values.iter().zip(&points).map(|(value, x)| (value - x.exp()).abs()).fold(0.0, f64::max);
        // The spectrum is moved by up to 1, which multiplies the error by up to e.
        assert!(error < 2.72 * (3.0 * 9.29f64.powi(-(degree as i32)) + 5e-14), "degree {degree}: {error:e}");
    }
}
