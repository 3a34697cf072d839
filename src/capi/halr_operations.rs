//! HALR matrices: entries, arithmetic and solves.

use super::arithmetic::SIDES;
use super::halr::{Made, Operand, give};
use super::solve::give_determinant;
use super::status::warn_if_singular;
use super::{AnyMatrix, Indices, Input, Out, Output, Owned, Ref, Settings, Slot, choose};
use crate::dense::{C64, Scalar, View};
use crate::equations::adaptive_sylvester;
use crate::error::Error;
use crate::halr::Halr;
use crate::matrix::{Side, through_parts};

export! {
    fn hmx_halr_to_dense(a: Operand, options: Settings, dense: Output) {
        typed!([a] T => {
            let dense = dense.to::<T>()?;
            Ok(options.run(|_| a.to::<T>().write_dense(dense))?)
        })
    }

    fn hmx_halr_get(a: Operand, rows: Indices, cols: Indices, options: Settings, out: Out<Owned>) {
        typed!([a] T => out.give(options.run(|_| a.to::<T>().get(&rows.0, &cols.0))?))
    }

    fn hmx_halr_submatrix(a: Operand, rows: Indices, cols: Indices, options: Settings, out: Made) {
        typed!([a] T => give(options, out, |o| a.to::<T>().submatrix(&rows.0, &cols.0, o)))
    }

    fn hmx_halr_diagonal(a: Operand, offset: i64, options: Settings, out: Out<Owned>) {
        typed!([a] T => out.give(options.run(|_| Ok(View::column(&a.to::<T>().diagonal(offset as isize)).to_mat()))?))
    }

    fn hmx_halr_layout(a: Operand, options: Settings, out: Out<Owned>) {
        typed!([a] T => out.give(options.run(|_| Ok(a.to::<T>().layout()))?))
    }

    fn hmx_halr_norm(a: Operand, kind: i32, tolerance: f64, options: Settings, norm: Slot<f64>) {
        typed!([a] T => {
            let norms: [fn(&Halr<T>, f64) -> f64; 4] =
                [Halr::norm2, |a, _| a.norm_fro(), |a, _| a.norm_one(), |a, _| a.adjoint().norm_one()];
            let measure = choose(kind, "norm", norms)?;
            norm.set(options.run(|_| Ok(measure(&a.to(), tolerance)))?)
        })
    }

    fn hmx_halr_dot(a: Operand, b: Operand, options: Settings, dot: Slot<C64>) {
        dot.set(typed!([a, b] T => options.run(|_| a.to::<T>().dot(&b.to()))?.cast()))
    }

    fn hmx_halr_apply(a: Operand, side: i32, x: Input, options: Settings, y: Output) {
        let side = choose(side, "side", SIDES)?;
        typed!([a] S => typed!([a, x] T => {
            let (a, y) = (a.to::<S>(), y.to::<T>()?);
            let (is_right, adjoint) = (side == Side::Right, side != Side::Left);
            Ok(options.run(|_| through_parts(is_right, &x.to(), y, |x, y| a.apply_to(adjoint, x, y)))?)
        }))
    }

    fn hmx_halr_solve(a: Operand, side: i32, b: Input, options: Settings, x: Output) {
        let side = choose(side, "side", SIDES)?;
        typed!([a] S => typed!([a, b] T => {
            let (a, x) = (a.to::<S>(), x.to::<T>()?);
            warn_if_singular(options.run(|o| {
                through_parts(side == Side::Right, &b.to(), x, |b, x| a.solve_either(side != Side::Left, b, x, o))
            })?)
        }))
    }

    fn hmx_halr_add(alpha: C64, a: Operand, beta: C64, b: Operand, options: Settings, out: Made) {
        typed!([alpha, a, beta, b] T => give(options, out, |o| {
            a.to::<T>().combine(alpha.cast(), &b.to(), beta.cast(), o)
        }))
    }

    fn hmx_halr_multiply(a: Operand, b: Operand, options: Settings, out: Made) {
        typed!([a, b] T => give(options, out, |o| a.to::<T>().mul(&b.to(), o)))
    }

    fn hmx_halr_hadamard(a: Operand, b: Operand, options: Settings, out: Made) {
        typed!([a, b] T => give(options, out, |o| a.to::<T>().hadamard(&b.to(), o)))
    }

    fn hmx_halr_power(a: Operand, exponent: i64, options: Settings, out: Made) {
        typed!([a] T => give(options, out, |o| a.to::<T>().power(exponent, o)))
    }

    fn hmx_halr_scale(a: Operand, factor: C64, options: Settings, out: Made) {
        typed!([a, factor] T => give(options, out, |_| a.to::<T>().scale(factor.cast())))
    }

    fn hmx_halr_triangle(a: Operand, part: i32, offset: i64, options: Settings, out: Made) {
        let upper = choose(part, "part", [true, false])?;
        typed!([a] T => give(options, out, |o| Ok(a.to::<T>().triangle(upper, offset as isize, o))))
    }

    fn hmx_halr_transform(a: Operand, what: i32, options: Settings, out: Made) {
        typed!([a] T => {
            let maps: [fn(&Halr<T>) -> _; 3] = [Halr::adjoint, |a| a.adjoint().conj(), Halr::conj];
            let map = choose(what, "transformation of a HALR matrix", maps)?;
            give(options, out, |_| Ok(map(&a.to())))
        })
    }

    fn hmx_halr_compress(a: Operand, norm: f64, options: Settings, out: Made) {
        if !norm.is_finite() {
            return Err(Error::Argument(format!("the norm must be finite, not {norm}")).into());
        }
        typed!([a] T => give(options, out, |o| Ok(a.to::<T>().compress((norm >= 0.0).then_some(norm), o))))
    }

    fn hmx_halr_truncate(a: Operand, rank: usize, options: Settings, out: Made) {
        typed!([a] T => give(options, out, |o| Ok(a.to::<T>().truncate(rank, o))))
    }

    fn hmx_halr_divide(a: Operand, b: Option<Operand>, options: Settings, out: Made) {
        typed!([a, b] T => {
            let (x, rcond) = options.run(|o| a.to::<T>().divide(b.as_ref().map(|b| b.to()).as_ref(), o))?;
            out.give(x).and(warn_if_singular(rcond))
        })
    }

    fn hmx_halr_logdet(a: Operand, options: Settings, log_abs: Slot<f64>, phase: Slot<C64>) {
        typed!([a] T => give_determinant(options.run(|o| a.to::<T>().determinant(o))?, log_abs, phase))
    }

    fn hmx_halr_lu(a: Operand, options: Settings, l: Made, u: Made) {
        typed!([a] T => {
            let (lower, upper) = options.run(|o| a.to::<T>().lu(o))?;
            l.give(lower).and(u.give(upper))
        })
    }

    fn hmx_halr_sylvester(a: Ref<AnyMatrix>, b: Option<Ref<AnyMatrix>>, c: Operand, options: Settings, x: Made) {
        typed!([a, b, c] T => give(options, x, |o| {
            adaptive_sylvester(&a.to::<T>(), b.as_ref().map(|b| b.to()).as_ref(), &c.to(), o)
        }))
    }
}
