//! Sums of resolvents, which is how a rational function is evaluated at a hierarchical matrix.
//!
//! A rational approximation gives partial fractions, residue / (A - pole * I), with complex poles in conjugate pairs. A
//! quadrature rule gives terms weight / (A + t * I) with real t and positive weights. Each term costs one factorization
//! and one inverse. The terms are formed and added one at a time, so that only one inverse is stored.

use crate::dense::{C64, Scalar};
use crate::error::Result;
use crate::matrix::{Factor, Matrix};
use crate::options::Options;
use crate::runtime::log_step;

/// The factorization of A + shift * I.
pub(crate) fn factor_shifted<T: Scalar>(a: &Matrix<T>, shift: T, options: &Options) -> Result<Factor<T>> {
    Factor::new(&a.shift(shift, options)?, options)
}

/// The Hermitian part of residue / (A - pole * I) for a Hermitian A, given the `factor` of A - pole * I.
///
/// The resolvent at the conjugate pole is the adjoint of this one, so one inverse serves the pair. For a real A it is
/// also the entrywise conjugate, and the Hermitian part is the real part.
pub(crate) fn conjugate_pair<T: Scalar>(factor: Factor<C64>, residue: C64, options: &Options) -> Result<Matrix<T>> {
    let resolvent = factor.into_quotient(None, options)?;
    Ok(match T::COMPLEX {
        true => resolvent.combine(residue / 2.0, &resolvent.adjoint(), residue.conj() / 2.0, options)?.cast(),
        false => resolvent.real_part(residue, options).cast(),
    })
}

/// `start` plus the sum of `fraction(pole, residue)` over the `terms`, in their order.
pub(crate) fn add_fractions<T: Scalar>(
    start: Matrix<T>,
    terms: &[(C64, C64)],
    fraction: impl Fn(C64, C64) -> Result<Matrix<T>>,
    options: &Options,
) -> Result<Matrix<T>> {
    terms.iter().try_fold(start, |sum, &(pole, residue)| sum.add(&fraction(pole, residue)?, options))
}

/// Calls `add(t, weight, inv(A + (shift + t) * I))` for each node (t, weight) of a quadrature `rule`. Progress is
/// logged under the `name`.
pub(crate) fn for_each_node<T: Scalar>(
    name: &str,
    a: &Matrix<T>,
    shift: f64,
    rule: &[(f64, f64)],
    options: &Options,
    mut add: impl FnMut(f64, f64, Matrix<T>) -> Result<()>,
) -> Result<()> {
    for (step, &(t, weight)) in rule.iter().enumerate() {
        log_step(name, step, t);
        let resolvent = factor_shifted(a, T::from(shift + t), options)?.into_quotient(None, options)?;
        add(t, weight, resolvent)?;
    }
    Ok(())
}

/// N * inv(D), given the `resolvent` inv(D) and a `numerator` N = D + offset * I.
///
/// This equals I + offset * inv(D), which needs no product. But that sum cancels all digits in a row or column of N
/// that is much smaller than the offset, so a badly scaled matrix takes the product.
pub(crate) fn times_resolvent<T: Scalar>(
    numerator: &Matrix<T>,
    resolvent: &Matrix<T>,
    offset: f64,
    options: &Options,
) -> Result<Matrix<T>> {
    match options.equilibrate {
        true => numerator.mul(resolvent, options),
        false => resolvent.scale(T::from(offset))?.shift(T::ONE, options),
    }
}
