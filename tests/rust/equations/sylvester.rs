//! Sylvester and Lyapunov equations, by each method.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::equations::{Method, lyapunov, sylvester};
use hmx::{C64, Error, Format, Mat, Matrix, Scalar, Tree};

every_kind!(
    sylvester_by_every_method,
    lyapunov_by_every_method,
    divide_and_conquer_needs_only_a_regular_equation,
    random_generators_match_the_kronecker_system,
    a_singular_equation_is_named_so,
    bad_arguments
);

const METHODS: [Method; 4] = [Method::DivideAndConquer, Method::Sign, Method::Adi, Method::Exponential];

fn sylvester_by_every_method<T: Scalar>(format: Format) {
    let (m, n, o) = (43, 40, &coarse_with_leaves(24));
    let pairs = [(Family::Oscillating, Family::NonNormal), (Family::BadlyScaled, Family::Hermitian)];
    for (first, (left, right)) in pairs.into_iter().enumerate() {
        let (left, right) = (Diagonalized::positive::<T>(left, m), Diagonalized::positive::<T>(right, n));
        let rhs = left.in_units(&full(&kernel::<T>(m, n)), &right);
        let (want, condition) = left.sylvester(&right, &rhs);
        let (a, b, c) = (left.matrix::<T>(format, o), right.matrix(format, o), on_balanced_tree(format, &rhs, o));
        for method in dealt::<T, _>(format, first, METHODS) {
            println!("{method:?}");
            assert_accurate(&sylvester(&a, &b, &c, method, o).unwrap(), &want, allowed_error(o, condition));
        }
    }
}

fn lyapunov_by_every_method<T: Scalar>(format: Format) {
    let (n, o) = (41, &coarse_with_leaves(20));
    let general = full(&kernel::<T>(n, n));
    let hermitian = &general + adjoint_of(&general);
    for (first, (family, rhs)) in
        [(Family::Hermitian, &general), (Family::NonNormal, &hermitian)].into_iter().enumerate()
    {
        let known = Diagonalized::stable::<T>(family, n);
        let rhs = known.in_units(rhs, &known.adjoint());
        let (want, condition) = known.sylvester(&known.adjoint(), &rhs);
        let (a, c) = (known.matrix::<T>(format, o), on_lopsided_tree(format, &rhs, o));
        for method in dealt::<T, _>(format, first, METHODS) {
            println!("{method:?}");
            assert_accurate(&lyapunov(&a, &c, method, o).unwrap(), &want, allowed_error(o, condition));
        }
    }
}

/// Both diagonals are zero and the spectra interlace, so the equations of some diagonal blocks are singular.
fn divide_and_conquer_needs_only_a_regular_equation<T: Scalar>(format: Format) {
    let (m, n, o) = (52, 41, &coarse_with_leaves(20));
    let [left, right] = [m, n].map(|order| Diagonalized::tridiagonal::<T>(Family::Hermitian, order));
    let rhs = full(&kernel::<T>(m, n));
    let (want, condition) = left.sylvester(&right, &rhs);
    let (a, b, c) = (left.matrix::<T>(format, o), right.matrix(format, o), on_balanced_tree(format, &rhs, o));
    assert_accurate(&sylvester(&a, &b, &c, Method::DivideAndConquer, o).unwrap(), &want, allowed_error(o, condition));
}

/// Each operand has a random tree of its own.
fn random_generators_match_the_kronecker_system<T: Scalar>(format: Format) {
    for seed in 0..4 {
        let (dice, o) = (&mut Dice::new(seed), &with_leaves(3));
        let (m, n) = (1 + dice.below(10), 1 + dice.below(8));
        let [(a, f), (b, g), (c, h)] = [(m, m), (n, n), (m, n)].map(|(rows, cols)| {
            let tree = dice.tree(rows, cols, false, 4);
            dice.matrix::<T>(format, &tree)
        });
        // The shift puts both spectra in the right half-plane.
        let shift = 0.1 + f.norm_l2().max(g.norm_l2());
        let [a, b] = [a, b].map(|a| a.shift(T::from(shift), o).unwrap());
        let system = Full::from_fn(m * n, m * n, |p, q| {
            let ((i, j), (k, l)) = ((p % m, p / m), (q % m, q / m));
            f[(i, k)] * f64::from(j == l) + g[(l, j)] * f64::from(i == k) + C64::from(2.0 * shift * f64::from(p == q))
        });
        let x = inverse_of(&system) * Full::from_fn(m * n, 1, |p, _| -h[(p % m, p / m)]);
        let (want, bound) = (Full::from_fn(m, n, |i, j| x[(i + j * m, 0)]), allowed_error(o, condition_of(&system)));
        for method in dealt::<T, _>(format, seed as usize, METHODS) {
            println!("seed {seed}, {method:?}");
            assert_accurate(&sylvester(&a, &b, &c, method, o).unwrap(), &want, bound);
        }
    }
}

fn bad_arguments<T: Scalar>(format: Format) {
    let (o, one, wide) = (&with_leaves(8), ones_on_diagonal::<T>(format, 20, 20), ones_on_diagonal(format, 20, 21));
    for method in METHODS {
        assert_fails!(sylvester(&one, &one, &wide, method, o), Size);
        assert_fails!(lyapunov(&wide, &one, method, o), Size);
    }
}

/// With A = I and B = -I, the left-hand side is zero for every X.
fn a_singular_equation_is_named_so<T: Scalar>(format: Format) {
    let (o, one) = (&with_leaves(8), ones_on_diagonal::<T>(format, 20, 20));
    let results = METHODS.map(|method| sylvester(&one, &one.scale(-T::ONE).unwrap(), &one, method, o));
    let is_named = results.iter().all(|result| matches!(result, Err(Error::Singular(_) | Error::Unstable(_))));
    assert!(is_named, "{METHODS:?} give {results:?}");
}

#[test]
fn a_diagonal_lyapunov_equation_gives_a_cauchy_matrix() {
    let (points, o) = ((1..=150).map(f64::from).collect::<Vec<_>>(), &with_leaves(20));
    let (tree, want) = (Tree::balanced(150, 150, 20).unwrap(), Mat::from_fn(150, 150, |i, j| 1.0 / (i + j + 2) as f64));
    for format in [Format::Hodlr, Format::Hss] {
        let (a, c) =
            (Matrix::from_diagonal(format, &points, &tree).unwrap(), Matrix::constant(format, -1.0, &tree).unwrap());
        for method in [Method::DivideAndConquer, Method::Sign, Method::Adi, Method::Exponential] {
            assert_near(&dense(&lyapunov(&a, &c, method, o).unwrap()), &full(&want), 1e-9);
        }
    }
}
