//! Sylvester equations whose right-hand side is a HALR matrix.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::equations::adaptive_sylvester;
use hmx::halr::Halr;
use hmx::{Format, Scalar};

every_kind!(adaptive_sylvester_takes_a_front, adaptive_sylvester_takes_any_tree, bad_arguments);

fn adaptive_sylvester_takes_a_front<T: Scalar>(format: Format) {
    let (m, n, o) = (57, 44, &coarse_with_leaves(16));
    let left = Diagonalized::positive::<T>(Family::NonNormal, m);
    let right = Diagonalized::positive::<T>(Family::Oscillating, n);
    let (a, b) = (left.matrix::<T>(format, o), right.matrix(format, o));
    for (known, b) in dealt::<T, _>(format, 2, [(&right, Some(&b)), (&left.adjoint(), None)]) {
        let rhs = front::<T>(m, known.order());
        let c = Halr::from_dense(&rhs, None, o).unwrap().repartition(Some(8), o).unwrap();
        let (want, condition) = left.sylvester(known, &full(&rhs));
        assert_accurate(&adaptive_sylvester(&a, b, &c, o).unwrap(), &want, allowed_error(o, condition));
    }
}

fn adaptive_sylvester_takes_any_tree<T: Scalar>(format: Format) {
    let (n, o) = (40, &coarse_with_leaves(12));
    let known = Diagonalized::stable::<T>(Family::Hermitian, n);
    let a = known.matrix::<T>(format, o);
    for seed in dealt::<T, _>(format, 0, 0..4) {
        let (c, rhs) = Dice::new(seed).halr::<T>(n, n, 3);
        let (want, condition) = known.sylvester(&known, &rhs);
        assert_accurate(&adaptive_sylvester(&a, None, &c, o).unwrap(), &want, allowed_error(o, condition));
    }
}

fn bad_arguments<T: Scalar>(format: Format) {
    let (o, one) = (&with_leaves(8), ones_on_diagonal::<T>(format, 20, 20));
    assert_fails!(adaptive_sylvester(&one, None, &Halr::identity(20, 21, None, o).unwrap(), o), Size);
    let (opposite, c) = (one.scale(-T::ONE).unwrap(), Halr::identity(20, 20, None, o).unwrap());
    assert_fails!(adaptive_sylvester(&one, Some(&opposite), &c, o), Singular);
}
