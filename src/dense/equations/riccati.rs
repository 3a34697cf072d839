//! The dense algebraic Riccati equation: the Schur method (Laub, IEEE Trans. Automat. Control
//! 24(6), 1979), refined by Newton steps.

use super::sylvester::sylvester;
use crate::dense::factorizations::lu::Lu;
use crate::dense::factorizations::schur::Schur;
use crate::dense::products::{mul, mul_add};
use crate::dense::storage::{Dense, Mat};
use crate::dense::vector::{Scalar, unit_scale};
use crate::error::{Error, Result};

/// The stabilizing solution of A' * X + X * A - X * B * B' * X + C = 0, for Hermitian C.
pub(crate) fn care<T: Scalar>(a: &Dense<T>, b: &Dense<T>, c: &Dense<T>) -> Result<Mat<T>> {
    let n = a.rows();
    let unsolvable =
        |cause: &str| Error::Unstable(format!("no stabilizing solution of the Riccati equation was found: {cause}"));
    let g = mul(b, b.h());
    // X = Y / balance gives the two off-diagonal blocks of the Hamiltonian one size.
    let (size_a, size_c, size_g) = (a.max_abs(), c.max_abs(), g.max_abs());
    let balance = match (size_c > 0.0, size_g > 0.0) {
        (true, true) => unit_scale(size_c.sqrt() / size_g.sqrt()),
        (true, false) if size_a > 0.0 => unit_scale(size_c / size_a),
        (false, true) if size_a > 0.0 => unit_scale(size_a / size_g),
        _ => 1.0,
    };
    let mut hamiltonian = Mat::anti_diagonal(&g.scaled(T::from(-1.0 / balance)), &c.scaled(T::from(-balance)));
    hamiltonian.all().place(0, 0, a);
    hamiltonian.all().place(n, n, &a.adjoint().scaled(-T::ONE));
    let mut schur = Schur::new(&hamiltonian)?;
    let margin = 8.0 * f64::EPSILON * hamiltonian.max_abs();
    let stable: Vec<usize> = (0..2 * n).filter(|&i| schur.t[(i, i)].re < -margin).collect();
    if stable.len() != n {
        return Err(unsolvable("its Hamiltonian has eigenvalues within rounding of the imaginary axis"));
    }
    schur.reorder(&stable);
    let graph = Lu::new(schur.q.block(0..n, 0..n).adjoint()).solved(&schur.q.block(n..2 * n, 0..n).adjoint());
    if !graph.is_finite() || graph.max_abs() > 0.01 / f64::EPSILON {
        return Err(unsolvable("its Hamiltonian's stable subspace is no graph, to working precision"));
    }
    let mut x = graph.map(|entry| entry.cast::<T>() / balance).hermitian_part();
    let mut defect = residual(a, b, c, &x);
    for _ in 0..4 {
        if defect.norm_fro() <= 4.0 * f64::EPSILON * (c.norm_fro() + a.max_abs() * x.norm_fro()) {
            break;
        }
        let closed_loop = a.minus(&mul(&g, &x));
        let Ok(mut next) = sylvester(&closed_loop.adjoint(), &closed_loop, &defect) else { break };
        next.all().add_scaled(T::ONE, &x);
        let next = next.hermitian_part();
        let smaller = residual(a, b, c, &next);
        if smaller.norm_fro() >= 0.5 * defect.norm_fro() {
            break;
        }
        (x, defect) = (next, smaller);
    }
    if defect.norm_fro() > 1e-6 * (c.norm_fro() + a.norm_fro() * x.norm_fro()) {
        return Err(unsolvable("the Schur method left a large residual"));
    }
    Ok(x)
}

fn residual<T: Scalar>(a: &Dense<T>, b: &Dense<T>, c: &Dense<T>, x: &Dense<T>) -> Mat<T> {
    let (mut sum, gain) = (c.to_mat(), mul(x, b));
    mul_add(sum.all(), T::ONE, a.h(), x);
    mul_add(sum.all(), T::ONE, x, a);
    mul_add(sum.all(), -T::ONE, &gain, gain.h());
    sum
}
