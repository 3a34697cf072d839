//! Solves and factorizations.

use super::arithmetic::SIDES;
use super::options::{applying, factoring};
use super::status::{Outcome, warn_if_singular};
use super::{AnyMatrix, Input, Out, Output, Owned, Ref, Settings, Slot, Typed, choose};
use crate::cluster::Tree;
use crate::dense::determinant::Determinant;
use crate::dense::{C64, Scalar, View};
use crate::error::Error;
use crate::matrix::{Factor, Matrix, require_shape, through_parts};
use crate::options::Options;
use crate::toeplitz::toeplitz_solve;
use std::any::Any;

type Operand = Ref<AnyMatrix>;
type Made = Out<AnyMatrix>;

/// `hmx_factor`.
pub(super) struct AnyFactor(Box<dyn Any + Send + Sync>);

impl Typed for AnyFactor {
    fn is_complex(&self) -> bool {
        self.0.is::<Factor<C64>>()
    }
}

impl AnyFactor {
    fn own<T: Scalar>(&self) -> &Factor<T> {
        self.0.downcast_ref().expect("the type was looked up")
    }
}

pub(super) fn give_determinant<T: Scalar>(
    determinant: Determinant<T>,
    log_abs: Slot<f64>,
    phase: Slot<C64>,
) -> Outcome {
    log_abs.set(determinant.log_abs).and(phase.set(determinant.phase.cast()))
}

/// Hands over A \ B, or the inverse, with a warning if A is singular.
fn give_quotient<T: Scalar>(
    tree: &Tree,
    factor: impl FnOnce(&Options) -> crate::error::Result<Factor<T>> + Send,
    b: Option<&AnyMatrix>,
    settings: Settings,
    out: Made,
) -> Outcome {
    let work = factoring(tree) + factoring(b.map_or(tree, AnyMatrix::tree));
    let (x, rcond) = settings.run_sized(work, |options| {
        let factor = factor(options)?;
        let rcond = factor.rcond();
        Ok((factor.into_quotient(b.map(AnyMatrix::to).as_ref(), options)?, rcond))
    })?;
    out.give(x).and(warn_if_singular(rcond))
}

export! {
    fn hmx_solve(a: Operand, side: i32, b: Input, options: Settings, x: Output) {
        let side = choose(side, "side", SIDES)?;
        warn_if_singular(typed!([a] S => typed!([a, b] T => {
            let x = x.to::<T>()?;
            let work = factoring(a.tree()) + applying(a.tree(), b.size().0.min(b.size().1));
            options.run_sized(work, |o| a.to::<S>().solve_mixed(side, &b.to(), x, o))?
        })))
    }

    fn hmx_divide(a: Operand, b: Operand, options: Settings, out: Made) {
        typed!([a, b] T => give_quotient(a.tree(), |o| a.to::<T>().factor(false, o), Some(&b), options, out))
    }

    fn hmx_inverse(a: Operand, options: Settings, out: Made) {
        let once = |options: &Options| Options { remember: false, ..*options };
        typed!([a] T => give_quotient(a.tree(), |o| a.to::<T>().factor(false, &once(o)), None, options, out))
    }

    fn hmx_logdet(a: Operand, options: Settings, log_abs: Slot<f64>, phase: Slot<C64>) {
        typed!([a] T => give_determinant(options.run_on(a.tree(), |o| a.to::<T>().determinant(o))?, log_abs, phase))
    }

    fn hmx_factorize(a: Operand, definite: bool, options: Settings, out: Out<AnyFactor>) {
        typed!([a] T => {
            let factor = options.run_on(a.tree(), |o| match definite {
                true => Factor::cholesky(&a.to::<T>(), o),
                false => a.to().factor(false, o),
            })?;
            let rcond = factor.rcond();
            out.give(AnyFactor(Box::new(factor))).and(warn_if_singular(rcond))
        })
    }

    fn hmx_factor_solve(factor: Ref<AnyFactor>, b: Input, options: Settings, x: Output) {
        typed!([factor] S => typed!([factor, b] T => {
            let (factor, x) = (factor.own::<S>(), x.to::<T>()?);
            let work = applying(factor.tree(), b.size().1);
            options.run_sized(work, |_| through_parts(false, &b.to(), x, |b, x| factor.solve_to(b, x)))?;
            warn_if_singular(factor.rcond())
        }))
    }

    fn hmx_factor_apply_root(factor: Ref<AnyFactor>, z: Input, options: Settings, y: Output) {
        typed!([factor] S => typed!([factor, z] T => {
            let (factor, y) = (factor.own::<S>(), y.to::<T>()?);
            let apply = |o: &Options| through_parts(false, &z.to(), y, |z, y| factor.apply_root(z, y, o));
            Ok(options.run_sized(factoring(factor.tree()) + applying(factor.tree(), z.size().1), apply)?)
        }))
    }

    fn hmx_factor_inverse_quadratic(factor: Ref<AnyFactor>, b: Operand, options: Settings, out: Out<Owned>) {
        let squares = options.run(|o| match (factor.is_complex(), b.is_complex()) {
            (false, true) => {
                Factor::cholesky(&factor.own::<f64>().matrix().to_complex(), o)?.inverse_quadratic(&b.to(), o)
            }
            _ => typed!([factor] T => factor.own::<T>().inverse_quadratic(&b.to(), o)),
        })?;
        let rcond = typed!([factor] T => factor.own::<T>().rcond());
        out.give(View::column(&squares).to_mat()).and(warn_if_singular(rcond))
    }

    fn hmx_factor_divide(factor: Ref<AnyFactor>, b: Operand, options: Settings, out: Made) {
        match (factor.is_complex(), b.is_complex()) {
            (false, true) => {
                let factor = factor.own::<f64>();
                give_quotient(factor.tree(), |o| factor.matrix().to_complex().factor(false, o), Some(&b), options, out)
            }
            _ => typed!([factor] T => {
                let factor = factor.own::<T>();
                give_quotient(factor.tree(), |_| Ok(factor.clone()), Some(&b), options, out)
            }),
        }
    }

    fn hmx_factor_logdet(factor: Ref<AnyFactor>, log_abs: Slot<f64>, phase: Slot<C64>) {
        typed!([factor] T => {
            let factor = factor.own::<T>();
            let (m, n) = (factor.order(), factor.cols());
            if m != n {
                return Err(Error::Size(format!("the determinant needs a square matrix, not {m}x{n}")).into());
            }
            give_determinant(factor.determinant(), log_abs, phase)
        })
    }

    fn hmx_factor_rcond(factor: Ref<AnyFactor>, rcond: Slot<f64>) {
        rcond.set(typed!([factor] T => factor.own::<T>().rcond()))
    }

    fn hmx_lu(a: Operand, options: Settings, l: Made, u: Made) {
        typed!([a] T => {
            let (lower, upper) = options.run_on(a.tree(), |o| a.to::<T>().lu(o))?;
            l.give(lower).and(u.give(upper))
        })
    }

    fn hmx_cholesky(a: Operand, options: Settings, r: Made) {
        // The factorization of a leaf has no use for a second thread.
        let work = factoring(a.tree()) / if a.tree().depth() == 0 { 8.0 } else { 1.0 };
        typed!([a] T => options.give(work, r, |o| Matrix::<T>::cholesky(&a.to(), o)))
    }

    fn hmx_qr(a: Operand, options: Settings, q: Made, r: Made) {
        typed!([a] T => {
            let (unitary, upper) = options.run(|o| a.to::<T>().qr(o))?;
            q.give(unitary).and(r.give(upper))
        })
    }

    fn hmx_householder_qr(a: Operand, options: Settings, y: Made, t: Made, r: Made) {
        typed!([a] T => {
            let (vectors, weights, upper) = options.run(|o| a.to::<T>().householder_qr(o))?;
            y.give(vectors).and(t.give(weights)).and(r.give(upper))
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
export_free!(hmx_factor_free: AnyFactor);
