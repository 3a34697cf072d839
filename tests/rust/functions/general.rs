//! Any function of a matrix, from its values at numbers.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::functions::{funm, funmv};
use hmx::storage::AnyMatrix;
use hmx::{C64, Format, Mat, Result, Scalar};

every_kind!(funm_matches_the_eigenvalues, funmv_matches_the_eigenvalues, bad_arguments);

fn at_each(f: fn(C64) -> C64) -> impl Fn(&[C64]) -> Result<Vec<C64>> {
    move |points| Ok(points.iter().map(|&z| f(z)).collect())
}

fn fermi(z: C64) -> C64 {
    (1.0 + (6.0 * (z - 1.0)).exp()).inv()
}

fn wave(z: C64) -> C64 {
    (2.0 * C64::I * z).exp()
}

fn funm_matches_the_eigenvalues<T: Scalar>(format: Format) {
    let (known, o) = (Diagonalized::positive::<T>(Family::Hermitian, 41), &coarse_with_leaves(16));
    let a = on_lopsided_tree::<T>(format, &known.entries(), o);
    for (f, is_complex) in dealt::<T, _>(format, 3, [(fermi as fn(C64) -> C64, T::COMPLEX), (wave, true)]) {
        let got = funm(&a, &at_each(f), o).unwrap();
        assert_eq!(got.is_complex(), is_complex);
        match got {
            AnyMatrix::Real(got) => known.assert_function(&got, &f, o),
            AnyMatrix::Complex(got) => known.assert_function(&got, &f, o),
        }
    }
}

fn funmv_matches_the_eigenvalues<T: Scalar>(format: Format) {
    let (n, o) = (71, &coarse_with_leaves(16));
    let b = Dice::new(1).block::<T>(n, 2);
    let cases =
        [(Family::Hermitian, fermi as fn(C64) -> C64), (Family::NonNormal, C64::sqrt), (Family::Oscillating, wave)];
    for (family, f) in dealt::<T, _>(format, 0, cases) {
        let known = Diagonalized::positive::<T>(family, n);
        let got = full(&funmv(&known.matrix::<T>(format, o), &at_each(f), &b, o).unwrap());
        assert_relative(&got, &(known.map(&f).entries() * full(&b)), allowed_error(o, known.function_condition(&f)));
        if !T::COMPLEX && family != Family::Oscillating {
            assert_eq!(entrywise(&got, |_, z| z.im.into()).norm_l2(), 0.0);
        }
    }
}

fn bad_arguments<T: Scalar>(format: Format) {
    let o = &with_leaves(12);
    let a = Diagonalized::positive::<T>(Family::NonNormal, 40).matrix::<T>(format, o);
    assert_fails!(funm(&a, &at_each(wave), o), Argument);
    assert_fails!(funm(&ones_on_diagonal::<T>(format, 20, 19), &at_each(wave), o), Size);
    assert_fails!(funmv(&a, &at_each(wave), &Mat::identity(39, 1), o), Size);
    assert_fails!(funmv(&a, &|_| Ok(Vec::new()), &Mat::identity(40, 1), o), Size | Callback);
}
