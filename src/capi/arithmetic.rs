//! Sums, products and entrywise maps.

use super::options::{UNBOUNDED, applying, compressing, factoring};
use super::{AnyMatrix, Input, Out, Output, Ref, Settings, Typed, choose};
use crate::dense::{C64, Scalar};
use crate::error::Result;
use crate::matrix::{Matrix, Side};
use crate::options::Options;

type Operand = Ref<AnyMatrix>;
type Made = Out<AnyMatrix>;

pub(super) const SIDES: [Side; 3] = [Side::Left, Side::LeftAdjoint, Side::Right];

fn transform<T: Scalar>(a: &Matrix<T>, what: i32, options: &Options) -> Result<AnyMatrix> {
    let zero = || Matrix::constant(a.format(), 0.0, a.tree());
    Ok(match choose(what, "transformation", [0, 1, 2, 3, 4, 5, 6, 7, 8])? {
        0 => a.adjoint().into(),
        1 => a.adjoint().conj().into(),
        3 if T::COMPLEX => a.real_part(T::ONE, options).into(),
        2 | 3 => a.conj().into(),
        4 if T::COMPLEX => a.real_part(T::from_parts(0.0, -1.0), options).into(),
        4 => zero()?.into(),
        5 => a.compress(options).into(),
        6 => a.proper().into(),
        mirror => a.symmetrize(mirror == 7, options)?.into(),
    })
}

export! {
    fn hmx_apply(a: Operand, side: i32, x: Input, options: Settings, y: Output) {
        let side = choose(side, "side", SIDES)?;
        let work = applying(a.tree(), x.size().0.min(x.size().1));
        typed!([a] S => typed!([a, x] T => {
            let y = y.to::<T>()?;
            Ok(options.run_sized(work, |_| a.to::<S>().apply_mixed(side, &x.to(), y))?)
        }))
    }

    fn hmx_add(alpha: C64, a: Operand, beta: C64, b: Operand, options: Settings, out: Made) {
        let work = compressing(a.tree()) + compressing(b.tree());
        typed!([alpha, a, beta, b] T => {
            options.give(work, out, |o| a.to::<T>().combine(alpha.cast(), &b.to(), beta.cast(), o))
        })
    }

    fn hmx_rank_update(a: Ref<AnyMatrix>, u: Input, v: Input, options: Settings, out: Out<AnyMatrix>) {
        typed!([a, u, v] T => options.give(UNBOUNDED, out, |o| a.to::<T>().rank_update(&u.to(), &v.to(), o)))
    }

    fn hmx_truncate(a: Ref<AnyMatrix>, rank: usize, options: Settings, out: Out<AnyMatrix>) {
        typed!([a] T => options.give(UNBOUNDED, out, |o| Ok(a.to::<T>().truncate(rank, o))))
    }

    fn hmx_multiply(a: Operand, b: Operand, options: Settings, out: Made) {
        let outer = a.tree().rows() as f64 * b.tree().cols() as f64;
        let work = (factoring(a.tree()) + factoring(b.tree())) / 2.0 + outer;
        typed!([a, b] T => options.give(work, out, |o| a.to::<T>().mul(&b.to(), o)))
    }

    fn hmx_hadamard(a: Operand, b: Operand, options: Settings, out: Made) {
        let work = compressing(a.tree()) + compressing(b.tree());
        typed!([a, b] T => options.give(work, out, |o| a.to::<T>().hadamard(&b.to(), o)))
    }

    fn hmx_block_diagonal(a: Operand, b: Operand, options: Settings, out: Made) {
        typed!([a, b] T => {
            // Operands of one type and format are only shared.
            let is_shared = a.is_complex() == b.is_complex() && a.format() == b.format();
            options.give(if is_shared { 0.0 } else { UNBOUNDED }, out, |o| a.to::<T>().block_diagonal(&b.to(), o))
        })
    }

    fn hmx_power(a: Operand, exponent: i64, options: Settings, out: Made) {
        typed!([a] T => options.give(UNBOUNDED, out, |o| a.to::<T>().power(exponent, o)))
    }

    fn hmx_entrywise_power(a: Operand, exponent: usize, options: Settings, out: Made) {
        typed!([a] T => options.give(UNBOUNDED, out, |o| a.to::<T>().entrywise_power(exponent as u64, o)))
    }

    fn hmx_scale(a: Operand, factor: C64, options: Settings, out: Made) {
        typed!([a, factor] T => options.give(a.tree().leaf_entries(), out, |_| a.to::<T>().scale(factor.cast())))
    }

    fn hmx_shift(a: Operand, shift: C64, options: Settings, out: Made) {
        typed!([a, shift] T => options.give(compressing(a.tree()), out, |o| a.to::<T>().shift(shift.cast(), o)))
    }

    fn hmx_triangle(a: Operand, part: i32, offset: i64, options: Settings, out: Made) {
        let upper = choose(part, "part", [true, false])?;
        typed!([a] T => options.give(compressing(a.tree()), out, |o| Ok(a.to::<T>().triangle(upper, offset as isize, o))))
    }

    fn hmx_transform(a: Operand, what: i32, options: Settings, out: Made) {
        // The first three only copy.
        let work = if what <= 2 { a.tree().leaf_entries() } else { compressing(a.tree()) };
        out.give(typed!([a] T => options.run_sized(work, |o| transform(&a.to::<T>(), what, o)))?)
    }
}
