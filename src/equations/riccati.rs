//! The algebraic Riccati equation, by structure-preserving doubling (Chu, Fan and Lin, Linear
//! Algebra Appl. 396, 2005). Unlike divide and conquer, it asks nothing of the diagonal blocks,
//! and its convergence proves the solution stabilizing.

use super::divide::Spectrum;
use super::{relative_residual, total};
use crate::dense::{Dense, Scalar, mul, riccati::care};
use crate::error::{Error, Result, ensure};
use crate::krylov::MatrixOperator;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::{log_step, try_join};

const MAX_STEPS: usize = 45;

/// The stabilizing solution of A' * X + X * A - X * B * B' * X + C = 0, for a thin B and a
/// Hermitian C. A step costs eight products, and their number grows with log(cond(A)).
pub fn riccati<T: Scalar>(a: &Matrix<T>, b: &Dense<T>, c: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    let a = &a.on_square_tree("care", options)?;
    let n = a.rows();
    ensure!(b.rows() == n, Size, "A has order {n}, but B has {} rows", b.rows());
    ensure!((c.rows(), c.cols()) == (n, n), Size, "C must be {n}x{n}, not {}x{}", c.rows(), c.cols());
    b.require_finite("B")?;
    ensure!(c.is_hermitian_within((100.0 * options.threshold).max(1e-8)), Argument, "C must be Hermitian");
    let c = &c.repartition(a.tree(), options)?;
    if a.tree().depth() == 0 {
        let x = care(&*a.to_dense()?, b, &c.to_dense()?.hermitian_part())?;
        return Matrix::from_dense(
            if a.format() == c.format() { a.format() } else { crate::Format::Hodlr },
            &x,
            a.tree(),
            options,
        );
    }
    let fine = &options.with_threshold((options.threshold / 32.0).max(2e-15));
    let g = &Matrix::from_low_rank(a.format(), b, b, a.tree())?;
    // The equation for the difference between the solution and a Hermitian guess.
    let improved = |x: &Matrix<T>| {
        let (gain, product) = (x.times(false, b), x.mul(a, fine)?);
        let defect = product.add(&product.adjoint(), fine)?.add(c, fine)?;
        let loss = gain.scaled(-T::ONE);
        x.add(&doubling(&a.add_low_rank(b, &loss, fine)?, g, &defect.add_low_rank(&gain, &loss, fine)?, fine)?, fine)
    };
    let mut x = match doubling(a, g, c, fine) {
        // Doubling starts from zero, and cannot leave it along an unstable mode that C does not see.
        Err(Error::Unstable(_)) if g.rough_norm() > 0.0 => {
            improved(&Matrix::identity(a.format(), a.tree())?.scale(T::from(a.rough_norm() / g.rough_norm()))?)?
        }
        other => other?,
    };
    let mut error = f64::INFINITY;
    for step in 0..3 {
        if step > 0 {
            x = improved(&x)?;
        }
        let gain = x.times(false, b);
        let apply = |_: bool, v: &Dense<T>| {
            let quadratic = mul(&gain, &mul(gain.h(), v).scaled(-T::ONE));
            total([a.times(true, &x.times(false, v)), x.times(false, &a.times(false, v)), quadratic, c.times(false, v)])
        };
        let linear = 2.0 * (a.rough_norm() + b.norm_fro() * gain.norm_fro()) * x.rough_norm();
        error = relative_residual(n, &apply, linear + c.rough_norm());
        if error <= 16.0 * options.threshold.max(1e-14) {
            return x.compress(options).symmetrize(true, options);
        }
    }
    Err(Error::NoConvergence(format!("no convergence: the Riccati equation's relative residual is {error:.3e}")))
}

fn doubling<T: Scalar>(a: &Matrix<T>, g: &Matrix<T>, h: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    let mut size = f64::INFINITY;
    match doubled(a, g, h, &mut size, options) {
        Ok(Some(x)) => Ok(x),
        Ok(None) | Err(Error::Singular(_) | Error::NonFinite(_)) => Err(Error::Unstable(format!(
            "the Riccati equation has no stabilizing solution: (A, B) is not stabilizable, or its Hamiltonian has \
             eigenvalues on the imaginary axis (the iteration stopped at the residual {size:.3e})"
        ))),
        Err(other) => Err(other),
    }
}

/// `size` follows the norm of the closed loop's Cayley transform to the power 2^step.
fn doubled<T: Scalar>(
    a: &Matrix<T>,
    g: &Matrix<T>,
    h: &Matrix<T>,
    size: &mut f64,
    options: &Options,
) -> Result<Option<Matrix<T>>> {
    let times = |x: &Matrix<T>, y: &Matrix<T>| x.mul(y, options);
    let spectrum = Spectrum::of(a, &MatrixOperator::new(a, false, options)?, false)?;
    let largest = spectrum.largest.max(g.rough_norm().sqrt() * h.rough_norm().sqrt());
    // The odd factor keeps the shift off the eigenvalues of matrices with round entries.
    let gamma = 1.137 * largest * (spectrum.smallest / largest).max(1e-8).sqrt();
    let shifted = a.shift(T::from(-gamma), options)?;
    let inverse = shifted.inverse(options)?;
    let (left, right) = try_join(|| times(&inverse, g), || times(h, &inverse))?;
    let k = shifted.adjoint().add(&times(h, &left)?, options)?.inverse(options)?.scale(T::from(2.0 * gamma))?;
    let (mut e, mut g, mut h) = (k.adjoint().shift(T::ONE, options)?, times(&left, &k)?, times(&k, &right)?);
    for step in 0..MAX_STEPS {
        *size = e.rough_norm();
        log_step("care", step, *size);
        if *size * *size <= options.threshold {
            return Ok(Some(h));
        }
        if *size > 1e14 {
            break;
        }
        let w = times(&g, &h)?.shift(T::ONE, options)?.inverse(options)?;
        let (we, back) = (times(&w, &e)?, e.adjoint());
        (g, h) = try_join(
            || g.add(&times(&times(&e, &times(&w, &g)?)?, &back)?, options),
            || h.add(&times(&back, &times(&h, &we)?)?, options),
        )?;
        e = e.mul(&we, &options.with_threshold(options.threshold / size.min(1.0).powi(2)))?;
    }
    Ok(None)
}
