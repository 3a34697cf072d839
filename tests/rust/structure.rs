//! The shorter ways for Hermitian results, banded leaves and high ranks.

use crate::reference::*;
use hmx::equations::{Method, lyapunov, sylvester};
use hmx::functions::{Exponential, expm};
use hmx::{Format, Mat, Matrix, Scalar, Sparse, Tree};

every_kind!(hermitian_results_stay_so, banded_leaves_give_the_same_functions, high_ranks_are_near_the_least);

fn hermitian_results_stay_so<T: Scalar>(format: Format) {
    for seed in 0..150 {
        let (dice, o) = (&mut Dice::new(seed), &with_leaves(5));
        let (m, n) = (1 + dice.below(40), 11 + dice.below(30));
        let tree = dice.tree(m, n, false, 4);
        let (a, f) = dice.matrix::<T>(format, &tree);
        let (gram, g) = (a.mul(&a.adjoint(), o).unwrap(), &f * f.adjoint());
        assert_near(&dense(&gram), &g, 1e-10);
        let size = g.norm_l2().max(1.0);
        let h = gram.symmetrize(true, o).unwrap().shift(T::from(-size / 3.0), o).unwrap();
        let want = &g - times(size / 3.0, &Full::identity(m, m));
        let square = h.mul(&h, o).unwrap().shift(T::from(size * size), o).unwrap();
        let exact = &want * &want + times(size * size, &Full::identity(m, m));
        assert_near(&dense(&square), &exact, 1e-10);
        let mixed = square.combine(T::from(0.5), &h, T::from(-size), o).unwrap();
        assert_near(&dense(&mixed), &(times(0.5, &exact) - times(size, &want)), 1e-10);
        assert_near(&(dense(&square.inverse(o).unwrap()) * &exact), &Full::identity(m, m), 1e-10);
    }
    let o = &with_leaves(24);
    let a = compressed(format, &kernel::<T>(300, 300), o);
    let gram = a.adjoint().mul(&a, o).unwrap();
    assert!(gram.has_hermitian_generators() && gram.add(&gram, o).unwrap().has_hermitian_generators());
    let indefinite = gram.shift(T::from(-60.0), o).unwrap();
    let inverse = indefinite.inverse(&o.with_threshold(1e-10)).unwrap();
    assert_near(&(dense(&inverse) * dense(&indefinite)), &Full::identity(300, 300), 1e-8);
    assert!(format == Format::Hss || gram.inverse(&o.with_threshold(1e-8)).unwrap().has_hermitian_generators());
}

/// A matrix with these bands below and above its diagonal, whose Hermitian part is negative definite.
fn banded<T: Scalar>(dice: &mut Dice, n: usize, [below, above]: [usize; 2], hermitian: bool) -> Mat<T> {
    let noise = dice.block::<T>(n, n);
    Mat::from_fn(n, n, |i, j| match (i > j + below || j > i + above, i == j) {
        (true, _) => T::ZERO,
        (_, true) => T::from(-2.0 * (below + above) as f64 - 1.0 + noise[(i, i)].re() / 2.0),
        _ if hermitian && i > j => noise[(j, i)].conj(),
        _ => noise[(i, j)],
    })
}

fn banded_leaves_give_the_same_functions<T: Scalar>(format: Format) {
    let o = &with_leaves(200);
    for (seed, bands) in [[1, 1], [0, 0], [3, 3], [0, 2], [9, 1]].into_iter().enumerate().take(sized(5, 1)) {
        let (dice, hermitian) = (&mut Dice::new(seed as u64), bands[0] == bands[1]);
        let (first, second) = (130 + dice.below(70), 65 + dice.below(40));
        let (n, tree) = (first + second, Tree::branch(Tree::leaf(first, first), Tree::leaf(second, second)).unwrap());
        let entries = banded::<T>(dice, n, bands, hermitian);
        let triplets = (0..n * n).map(|k| (k % n, k / n, entries[(k % n, k / n)])).filter(|entry| entry.2 != T::ZERO);
        let sparse = Sparse::from_triplets(n, n, triplets.collect()).unwrap();
        let (a, f) = (Matrix::banded(format, &sparse, &tree).unwrap(), full(&entries));

        let (step, one) = (times(1.0 / 256.0, &f), Full::identity(n, n));
        let series = (1..14).rev().fold(one.clone(), |sum, k| &one + times(1.0 / f64::from(k), &(&step * sum)));
        let want = (0..8).fold(series, |power, _| &power * &power);
        for method in [Exponential::Automatic, Exponential::Chebyshev(14)] {
            let got = expm(&a, method, o).unwrap();
            assert_eq!(got.tree(), &tree);
            assert_near(&times(1.0 / want.norm_l2(), &dense(&got)), &times(1.0 / want.norm_l2(), &want), 1e-10);
        }

        // The right-hand sides are those of a known solution.
        let x = full(&kernel::<T>(n, n));
        let rhs = |b: &Full| Matrix::from_dense(format, &narrow::<T>(&-(&f * &x + &x * b)), &tree, o).unwrap();
        let way = Method::DivideAndConquer;
        for got in [lyapunov(&a, &rhs(&f.adjoint().to_owned()), way, o), sylvester(&a, &a, &rhs(&f), way, o)] {
            let got = got.unwrap();
            assert_eq!(got.tree(), &tree);
            assert_near(&dense(&got), &x, 1e-10);
        }
    }
}

fn high_ranks_are_near_the_least<T: Scalar>(format: Format) {
    let (n, dice) = (sized(520, 60), &mut Dice::new(3));
    let (o, half) = (&with_leaves(n / 2).with_threshold(1e-8), n / 2);
    let tree = Tree::balanced(n, n, half).unwrap();
    // Singular values that fall slowly, and the same with columns that repeat one another.
    for repeats in [1, 3] {
        let (u, v) = (dice.block::<T>(n, half), dice.block::<T>(n, half));
        let u = Mat::from_fn(n, half, |i, j| u[(i, j)].times(1e-12f64.powf(j as f64 / half as f64)));
        let v = Mat::from_fn(n, half, |i, j| v[(i / repeats, j)]);
        let (a, f) = (Matrix::from_low_rank(format, &u, &v, &tree).unwrap(), full(&u) * full(&v).adjoint());
        let (got, norm) = (a.compress(o), singular_values(&f)[0]);
        assert!(singular_values(&(dense(&got) - &f))[0] <= 2e-8 * norm);
        let values = f.submatrix(0, half, half, half).singular_values().unwrap();
        assert!(got.rank() <= values.iter().filter(|&&value| value > 1e-9 * norm).count(), "rank {}", got.rank());
    }
}
