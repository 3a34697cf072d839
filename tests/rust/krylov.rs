//! Rational Arnoldi decompositions, iterative solvers, and matrices as operators.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::halr::Halr;
use hmx::krylov::{Arnoldi, Iteration, MatrixOperator, Operator, extended_poles, iterate};
use hmx::{C64, Format, Mat, Scalar};

every_kind!(
    arnoldi_spans_the_rational_space,
    arnoldi_stops_at_an_invariant_subspace,
    every_iteration_converges_and_a_preconditioner_helps,
    an_unfinished_iteration_reports_its_residual,
    bad_arguments
);

const METHODS: [Iteration; 3] = [Iteration::ConjugateGradients, Iteration::Gmres, Iteration::BiCgStab];

fn shifted<T: Scalar>(f: &Full, pole: T) -> Full {
    entrywise(f, |offset, z| z - pole.cast::<C64>() * f64::from(offset == 0))
}

/// Checks the decomposition of an operator whose entries are `f`, and that its space holds each pole's resolvent.
fn check_arnoldi<T: Scalar>(operator: &dyn Operator<T>, f: &Full, threshold: f64) {
    let start = Dice::new(1).block::<T>(f.nrows(), 2);
    let poles = [T::ZERO, T::from(f64::INFINITY), T::from_parts(-0.5, 1.0), T::from(-2.0), T::from(-2.0)];
    let begun = Arnoldi::new(&start).unwrap().extend(operator, &poles[..2]).unwrap();
    let Arnoldi { v, k, h } = begun.extend(operator, &poles[2..]).unwrap();
    let [v, k, h] = [v, k, h].map(|part| full(&part));
    assert_eq!([k.shape(), h.shape()], [(12, 10); 2]);
    assert_orthonormal(&v, 1e-14);
    assert_relative(&(f * &v * &k), &(&v * &h), 16.0 * threshold * condition_of(f));
    for pole in poles {
        let map = if pole.is_finite() { inverse_of(&shifted(f, pole)) } else { f.clone() };
        let image = &map * full(&start);
        assert_relative(&(&v * (v.adjoint() * &image)), &image, 16.0 * threshold * condition_of(&map));
    }
}

fn arnoldi_spans_the_rational_space<T: Scalar>(format: Format) {
    let (known, o) = (Diagonalized::positive::<T>(Family::NonNormal, 69), &with_leaves(12));
    let (a, f) = (known.matrix::<T>(format, o), known.entries());
    check_arnoldi(&MatrixOperator::new(&a, false, o).unwrap(), &f, o.threshold);
    check_arnoldi(&MatrixOperator::new(&a, true, o).unwrap(), &adjoint_of(&f), o.threshold);
}

fn arnoldi_stops_at_an_invariant_subspace<T: Scalar>(format: Format) {
    let (n, o) = (45, &with_leaves(8));
    let three_values = Mat::from_fn(n, n, |i, j| T::from(f64::from(i == j) * (1 + i % 3) as f64));
    let a = MatrixOperator::new(&compressed(format, &three_values, o), false, o).unwrap();
    let column = Dice::new(2).block::<T>(n, 1);
    let start = Arnoldi::new(&Mat::from_fn(n, 2, |i, _| column[(i, 0)])).unwrap();
    assert_eq!(start.v.cols(), 1);
    let Arnoldi { v, k, h } = start.extend(&a, &extended_poles::<T>().repeat(3)).unwrap();
    assert_eq!((v.cols(), k.rows(), k.cols()), (3, 3, 3));
    assert_relative(&(full(&three_values) * full(&v) * full(&k)), &(full(&v) * full(&h)), 1e-13);
}

fn every_iteration_converges_and_a_preconditioner_helps<T: Scalar>(format: Format) {
    let (n, o, tolerance) = (89, &with_leaves(24), 1e-10);
    let b = Dice::new(3).block::<T>(n, 1);
    for (method, family) in METHODS.into_iter().zip([Family::Hermitian, Family::NonNormal, Family::Oscillating]) {
        let known = Diagonalized::positive::<T>(family, n);
        let (want, f) = (known.map(&|z| z.inv()).entries() * full(&b), known.entries());
        let matrix = known.matrix::<T>(format, o);
        let [a, near] = [&matrix, &matrix.truncate(2, o)].map(|a| MatrixOperator::new(a, false, o).unwrap());
        let [plain, preconditioned] = [None, Some(&near as &dyn Operator<T>)].map(|preconditioner| {
            let got = iterate(method, &a, preconditioner, &b, tolerance, 500).unwrap();
            assert!(got.residual <= tolerance, "{method:?}: {:e}", got.residual);
            assert_relative(&full(&got.x), &want, (tolerance + allowed_error(o, 1.0)) * condition_of(&f));
            got.steps
        });
        assert!(2 * preconditioned < plain, "{method:?}: {preconditioned} steps against {plain}");
    }
}

fn an_unfinished_iteration_reports_its_residual<T: Scalar>(format: Format) {
    let (known, o) = (Diagonalized::positive::<T>(Family::Hermitian, 50), &with_leaves(12));
    let (a, b) = (MatrixOperator::new(&known.matrix(format, o), false, o).unwrap(), Dice::new(4).block::<T>(50, 1));
    for method in METHODS {
        let got = iterate(method, &a, None, &b, 1e-12, 3).unwrap();
        let residual = (known.entries() * full(&got.x) - full(&b)).norm_l2() / b.norm_fro();
        assert!(got.steps == 3 && (got.residual - residual).abs() < 1e-10, "{method:?}");
        let zero = iterate(method, &a, None, &Mat::zeros(50, 1), 1e-12, 3).unwrap();
        assert_eq!((zero.steps, zero.x.norm_fro(), zero.residual), (0, 0.0, 0.0));
    }
}

#[test]
fn a_halr_matrix_is_an_operator() {
    fn check<T: Scalar>() {
        let (n, o, tolerance) = (75, &with_leaves(12), 1e-10);
        let entries = shifted(&times(1.0 / n as f64, &full(&front::<T>(n, n))), T::from(-1.5));
        let a = Halr::from_dense(&narrow::<T>(&entries), None, o).unwrap().repartition(Some(6), o).unwrap();
        let b = Dice::new(5).block::<T>(n, 1);
        for (adjoint, f) in [(false, entries.clone()), (true, adjoint_of(&entries))] {
            let operator = MatrixOperator::of(&a, adjoint, o).unwrap();
            assert_eq!(operator.order(), n);
            check_arnoldi(&operator, &f, o.threshold);
            let got = iterate(Iteration::Gmres, &operator, Some(&operator), &b, tolerance, 50).unwrap();
            assert_eq!(got.steps, 1);
            assert_relative(&full(&got.x), &(inverse_of(&f) * full(&b)), tolerance * condition_of(&f));
        }
        assert_fails!(MatrixOperator::of(&Halr::<T>::identity(20, 21, None, o).unwrap(), false, o), Size);
    }
    check::<f64>();
    check::<C64>();
}

fn bad_arguments<T: Scalar>(format: Format) {
    let (o, b) = (&with_leaves(8), Mat::<T>::identity(20, 1));
    let [a, larger] = [20, 21].map(|n| MatrixOperator::new(&ones_on_diagonal::<T>(format, n, n), false, o).unwrap());
    assert_fails!(MatrixOperator::new(&ones_on_diagonal::<T>(format, 20, 21), false, o), Size);
    let start = || Arnoldi::new(&b).unwrap();
    assert_fails!(start().extend(&larger, &[T::ZERO]), Size);
    assert_fails!(start().extend(&a, &[T::ONE]), Singular);
    assert_fails!(start().extend(&a, &[T::from(f64::NAN)]), NonFinite);
    assert_fails!(Arnoldi::new(&b.map(|entry| entry / 0.0)), NonFinite);
    assert_fails!(iterate(Iteration::Gmres, &larger, None, &b, 1e-8, 5), Size);
    assert_fails!(iterate(Iteration::Gmres, &a, Some(&larger), &b, 1e-8, 5), Size);
    assert_fails!(iterate(Iteration::Gmres, &a, None, &b, -1.0, 5), Argument);
}
