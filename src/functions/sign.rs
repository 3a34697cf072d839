//! The sign function, by the scaled Newton iteration (Higham, Functions of Matrices, 5.3 to 5.5).

use super::units::checked;
use crate::dense::Scalar;
use crate::dense::random::Random;
use crate::error::{Error, Result, ensure};
use crate::interface::Operand;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::{barrier, log_step};
use crate::verify::{attainable, difference};

const MAX_STEPS: usize = 50;

/// The sign of an A with no eigenvalue on the imaginary axis. It costs about 10 inverses, and more for eigenvalues near
/// that axis. A probe checks that its square is the identity and that it commutes with A.
pub fn signm<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    barrier(|| {
        let a = a.on_square_tree("signm", options)?;
        ensure!(a.rows() == 0 || a.rough_norm() > 0.0, Singular, "a zero matrix has no sign");
        let residual = |x: &Matrix<T>| {
            difference(
                a.rows(),
                &|adjoint, v| x.product_times(x, adjoint, v),
                &|_, v| v.to_mat(),
                x.rough_norm().powi(2),
            )
        };
        checked("signm", &a, options, |a, _, options| iterate(a, options), residual)
    })
}

fn iterate<T: Scalar>(a: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    let (fine, threshold) = (&options.lower_threshold_bounded(f64::INFINITY), attainable(options));
    let is_hermitian = a.is_hermitian_within(threshold);
    let probe = Random::at(a.rows(), 15).matrix::<T>(a.rows(), 1);
    let (mut x, mut error) = (a.clone(), f64::INFINITY);
    for step in 0..MAX_STEPS {
        let on_axis = || Error::Singular("the matrix has an eigenvalue on the imaginary axis, and so no sign".into());
        let inverse =
            x.inverse(fine).map_err(|cause| if matches!(cause, Error::Singular(_)) { on_axis() } else { cause })?;
        // The ratio of the norms misleads for a matrix far from normal, and that of the squares' norms less so.
        let scale = if error < 1e-2 { 1.0 } else { (inverse.product_norm(&inverse) / x.product_norm(&x)).powf(0.25) };
        x = x.combine(T::from(scale / 2.0), &inverse, T::from(0.5 / scale), fine)?;
        if is_hermitian {
            x = x.symmetrize(true, fine)?;
        }
        // The probe has entries of size 1, so a single eigenvalue shows in full.
        let previous = std::mem::replace(&mut error, x.product_times(&x, false, &probe).minus(&probe).norm_fro());
        log_step("signm", step, error);
        if error <= threshold || previous * previous <= threshold || previous < 1e-4 && error > previous / 4.0 {
            return Ok(x);
        }
    }
    Err(Error::NoConvergence("signm did not converge: is there an eigenvalue on the imaginary axis?".into()))
}
