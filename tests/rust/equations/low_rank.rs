//! Sylvester and Lyapunov equations with a right-hand side of low rank. The other two low-rank solvers are tested with
//! their equations, whose references they share.

use crate::diagonalized::*;
use crate::reference::*;
use hmx::equations::{Stopping, low_rank_lyapunov, low_rank_sylvester};
use hmx::krylov::{MatrixOperator, extended_poles};
use hmx::{Format, Mat, Scalar};

every_kind!(low_rank_sylvester_takes_any_poles, low_rank_lyapunov_gives_signs, the_stopping_rule_is_obeyed);

/// The coefficients have norms near 1, so this bounds the backward error.
const TOLERANCE: f64 = 1e-9;

fn low_rank_sylvester_takes_any_poles<T: Scalar>(format: Format) {
    let (m, n, o, dice) = (131, 90, &with_leaves(24), &mut Dice::new(1));
    let (u, v) = (dice.block::<T>(m, 2), dice.block::<T>(n, 2));
    let left = Diagonalized::positive::<T>(Family::NonNormal, m);
    let right = Diagonalized::positive::<T>(Family::Oscillating, n);
    let (want, condition) = left.sylvester(&right, &(full(&u) * full(&v).adjoint()));
    let a = MatrixOperator::new(&left.matrix(format, o), false, o).unwrap();
    let b_adjoint = MatrixOperator::new(&right.matrix(format, o), true, o).unwrap();
    for poles in dealt::<T, _>(format, 2, [extended_poles(), [T::from_parts(-0.9, 0.3), T::from(-1.3)]]) {
        let got = low_rank_sylvester(&a, &b_adjoint, (&u, &v), [&poles, &poles], &Stopping::at(TOLERANCE)).unwrap();
        assert!(got.report.converged && got.report.residual <= TOLERANCE, "{:?}", got.report);
        assert_relative(&(full(&got.u) * full(&got.v).adjoint()), &want, TOLERANCE * condition);
        for basis in &got.bases {
            assert!(basis.cols() < n, "the space is the whole one");
            assert_orthonormal(&full(basis), 1e-13);
        }
    }
}

fn low_rank_lyapunov_gives_signs<T: Scalar>(format: Format) {
    let (n, o) = (101, &with_leaves(24));
    let u = Dice::new(2).block::<T>(n, 2);
    let indefinite = Mat::from_fn(2, 2, |i, j| T::from_parts(f64::from(i != j), i as f64 - j as f64));
    for family in dealt::<T, _>(format, 0, [Family::Oscillating, Family::Hermitian]) {
        let known = Diagonalized::stable::<T>(family, n);
        let (want, condition) = known.sylvester(&known.adjoint(), &(full(&u) * full(&indefinite) * full(&u).adjoint()));
        let a = MatrixOperator::new(&known.matrix(format, o), false, o).unwrap();
        let got = low_rank_lyapunov(&a, (&u, &indefinite), &Stopping::at(TOLERANCE)).unwrap();
        got.report.require_convergence().unwrap();
        let d = full(&got.d);
        assert_relative(&(full(&got.u) * &d * full(&got.u).adjoint()), &want, TOLERANCE * condition);
        assert!(d == entrywise(&d, |offset, z| (f64::from(offset == 0) * z.re.signum()).into()));
        assert_orthonormal(&full(&got.basis), 1e-13);
    }
}

fn the_stopping_rule_is_obeyed<T: Scalar>(format: Format) {
    let (n, o) = (80, &with_leaves(24));
    let known = Diagonalized::stable::<T>(Family::Hermitian, n);
    let (f, a) = (known.entries(), MatrixOperator::new(&known.matrix(format, o), false, o).unwrap());
    let (u, one) = (Dice::new(3).block::<T>(n, 1), Mat::identity(1, 1));

    let mut stopping = Stopping::at(TOLERANCE);
    stopping.max_dimension = 4;
    let got = low_rank_lyapunov(&a, (&u, &one), &stopping).unwrap();
    assert_fails!(got.report.require_convergence(), NoConvergence);
    let x = full(&got.u) * full(&got.d) * full(&got.u).adjoint();
    let residual = norm_two(&(&f * &x + &x * &f + full(&u) * full(&u).adjoint())) / norm_two(&x);
    assert!((got.report.residual / residual - 1.0).abs() < 1e-3, "{:?}, but the residual is {residual:e}", got.report);

    let mut stopping = Stopping::at(TOLERANCE);
    stopping.test = Some(&|residual, norm| Ok(residual <= 1e-3 * norm));
    let report = low_rank_lyapunov(&a, (&u, &one), &stopping).unwrap().report;
    assert!(report.converged && (TOLERANCE..=1e-3).contains(&report.residual), "{report:?}");

    assert_fails!(low_rank_lyapunov(&a, (&Mat::identity(n + 1, 1), &one), &stopping), Size);
    assert_fails!(low_rank_lyapunov(&a, (&u, &Mat::identity(2, 2)), &stopping), Size);
}
