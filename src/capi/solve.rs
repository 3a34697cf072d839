//! Solves, and factorizations into matrices.

use super::arithmetic::SIDES;
use super::options::{applying, factoring};
use super::status::{Outcome, warn_if_singular};
use super::{AnyFormat, Held, HodlrOrHss, Input, Made, Output, Settings, Slot, choose};
use crate::dense::determinant::Determinant;
use crate::dense::{C64, Scalar};
use crate::interface::{Algebra, Hierarchical, require_shape, solve_mixed};
use crate::matrix::Matrix;
use crate::toeplitz::toeplitz_solve;

/// The Cholesky factorization of a leaf has no use for a second thread, so this much more work stays on the caller's.
const SEQUENTIAL_DISCOUNT: f64 = 8.0;

pub(super) fn give_determinant<T: Scalar>(
    determinant: Determinant<T>,
    log_abs: Slot<f64>,
    phase: Slot<C64>,
) -> Outcome {
    log_abs.set(determinant.log_abs).and(phase.set(determinant.phase.cast()))
}

/// Hands over A \ B or an inverse, with its own warning, or with one if A is singular.
pub(super) fn give_quotient<T: Scalar>((quotient, rcond): (impl Held<T>, f64), out: Made) -> Outcome {
    out.give_checked(quotient).and(warn_if_singular(rcond))
}

export! {
    fn hmx_solve(a: AnyFormat, side: i32, b: Input, options: Settings, x: Output) {
        let side = choose(side, "side", SIDES)?;
        let work = a.work(|tree| factoring(tree) + applying(tree, b.size().0.min(b.size().1)));
        warn_if_singular(dispatch_any!([a] A<S> => typed!([a, b] T => {
            let x = x.to::<T>()?;
            options.run_sized(work, |o| solve_mixed(&A::of(&a, o)?, side, &b.to(), x, o))?
        })))
    }

    fn hmx_divide(a: AnyFormat, b: AnyFormat, options: Settings, out: Made) {
        let work = a.work(factoring) + b.work(factoring);
        let (orders, agreement) = a.orders().swapped().times(b.orders());
        let out = out.in_orders(orders);
        dispatch!([a, b] A<T> => {
            give_quotient(options.run_sized(work, |o| A::of(&a, o)?.quotient(Some(&A::of(&b, o)?), o))?, out)
        }).and(agreement)
    }

    fn hmx_inverse(a: AnyFormat, options: Settings, out: Made) {
        let (work, out) = (2.0 * a.work(factoring), out.in_orders(a.orders().swapped()));
        dispatch!([a] A<T> => give_quotient(options.run_sized(work, |o| A::of(&a, o)?.quotient(None, o))?, out))
    }

    fn hmx_logdet(a: AnyFormat, options: Settings, log_abs: Slot<f64>, phase: Slot<C64>) {
        dispatch_any!([a] A<T> => {
            give_determinant(options.run_sized(a.work(factoring), |o| A::of(&a, o)?.determinant(o))?, log_abs, phase)
        })
    }

    fn hmx_lu(a: AnyFormat, options: Settings, l: Made, u: Made) {
        dispatch!([a] A<T> => {
            let (lower, upper) = options.run_sized(a.work(factoring), |o| A::of(&a, o)?.lu(o))?;
            u.give(upper).and(l.give_checked(lower))
        })
    }

    fn hmx_cholesky(a: HodlrOrHss, options: Settings, r: Made) {
        let work = factoring(a.tree()) / if a.tree().depth() == 0 { SEQUENTIAL_DISCOUNT } else { 1.0 };
        typed!([a] T => options.give(work, r, |o| Matrix::<T>::cholesky(&a.to(), o)))
    }

    fn hmx_qr(a: HodlrOrHss, options: Settings, q: Made, r: Made) {
        typed!([a] T => {
            let (unitary, upper) = options.run(|o| a.to::<T>().qr(o))?;
            q.give(unitary).and(r.give(upper))
        })
    }

    fn hmx_householder_qr(a: HodlrOrHss, options: Settings, y: Made, t: Made, r: Made) {
        typed!([a] T => {
            let (vectors, coupling, upper) = options.run(|o| a.to::<T>().householder_qr(o))?;
            y.give(vectors).and(t.give(coupling)).and(r.give(upper))
        })
    }

    fn hmx_toeplitz_solve(column: Input, row: Input, b: Input, options: Settings, x: Output) {
        typed!([column, row, b] T => {
            let mut x = x.to::<T>()?;
            require_shape(&x, b.size().0, b.size().1)?;
            let (column, row) = (column.vector::<T>("the first column")?, row.vector("the first row")?);
            let solution = options.run(|o| toeplitz_solve(&column, &row, &b.to(), o))?;
            x.copy_from(&solution.x);
            warn_if_singular(solution.rcond)
        })
    }
}
