//! Preconditioned iterations for one linear system (Saad, Iterative Methods for Sparse Linear Systems, 2003).

use super::operator::{Operator, step};
use crate::dense::basis::Columns;
use crate::dense::{Dense, Mat, Scalar, mul};
use crate::error::{Result, ensure};
use crate::runtime::{barrier, log_step};

/// The steps between restarts of GMRES, which bound the number of vectors that it stores.
const RESTART: usize = 60;

/// A method for [`iterate`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Iteration {
    /// Conjugate gradients, for a positive definite matrix and preconditioner.
    ConjugateGradients,
    /// GMRES in its GCR form, restarted every 60 steps.
    Gmres,
    /// BiCGStab, which takes two products a step.
    BiCgStab,
}

/// A solution, the steps that it took, and its true residual relative to the right-hand side.
#[allow(missing_docs)]
#[derive(Debug)]
pub struct Iterate<T> {
    pub x: Mat<T>,
    pub steps: usize,
    pub residual: f64,
}

fn dot<T: Scalar>(x: &Dense<T>, y: &Dense<T>) -> T {
    mul(x.h(), y)[(0, 0)]
}

/// The iterate x and its residual r, for a right-hand side of norm 1.
struct State<'a, T> {
    a: &'a dyn Operator<T>,
    preconditioner: Option<&'a dyn Operator<T>>,
    x: Mat<T>,
    r: Mat<T>,
    steps: usize,
    max_steps: usize,
    tolerance: f64,
}

impl<T: Scalar> State<'_, T> {
    fn precondition(&self, v: &Dense<T>) -> Result<Mat<T>> {
        self.preconditioner.map_or_else(|| Ok(v.to_mat()), |m| step(m, T::ZERO, v))
    }

    fn apply(&self, v: &Dense<T>) -> Result<Mat<T>> {
        step(self.a, T::from(f64::INFINITY), v)
    }

    /// Moves along `direction`, whose product with A is `image`. False at a breakdown, or once the residual is small.
    fn advance(&mut self, length: T, direction: &Dense<T>, image: &Dense<T>) -> bool {
        if length.is_finite() {
            self.x.all().add_scaled(length, direction);
            self.r.all().add_scaled(-length, image);
        }
        length.is_finite() && self.r.norm_fro() > self.tolerance
    }

    /// Counts one more step, unless all are spent.
    fn may_step(&mut self) -> bool {
        log_step("iteration", self.steps, self.r.norm_fro());
        let may = self.steps < self.max_steps;
        self.steps += usize::from(may);
        may
    }

    fn conjugate_gradients(&mut self) -> Result<()> {
        let (mut p, mut previous) = (self.r.scaled(T::ZERO), T::ONE);
        while self.may_step() {
            let z = self.precondition(&self.r)?;
            let rho = dot(&self.r, &z);
            p = z.zip(&p, |z, p| z + rho * previous.recip() * p);
            let image = self.apply(&p)?;
            let curvature = dot(&p, &image);
            if !(curvature.re() > 0.0 && rho.re() > 0.0) {
                return Err(crate::error::Error::NotPositiveDefinite);
            } else if !self.advance(rho * curvature.recip(), &p, &image) {
                break;
            }
            previous = rho;
        }
        Ok(())
    }

    fn gmres(&mut self) -> Result<()> {
        let [mut space, mut directions, mut images] = [(); 3].map(|()| Columns::new(self.r.rows()));
        let mut next = space.extend_orthonormal(&self.r, 0.0);
        while !next.is_empty() && images.count() < RESTART && self.may_step() {
            let mut z = self.precondition(&next)?;
            let mut image = self.apply(&z)?;
            next = space.extend_orthonormal(&image, f64::EPSILON);
            // Gram-Schmidt twice keeps the images orthogonal to working precision.
            for _ in 0..2 {
                let coefficients = mul(images.view().h(), &image);
                (z, image) = (
                    z.minus(&mul(&directions.view(), &coefficients)),
                    image.minus(&mul(&images.view(), &coefficients)),
                );
            }
            let scale = T::from(image.norm_fro().recip());
            let (z, image) = (z.scaled(scale), image.scaled(scale));
            if !self.advance(dot(&image, &self.r), &z, &image) {
                break;
            }
            directions.push(&z);
            images.push(&image);
        }
        Ok(())
    }

    fn bicgstab(&mut self) -> Result<()> {
        let (shadow, mut p) = (self.r.clone(), self.r.clone());
        while self.may_step() {
            let rho = dot(&shadow, &self.r);
            let y = self.precondition(&p)?;
            let v = self.apply(&y)?;
            let alpha = rho * dot(&shadow, &v).recip();
            if !self.advance(alpha, &y, &v) {
                break;
            }
            let z = self.precondition(&self.r)?;
            let t = self.apply(&z)?;
            let omega = dot(&t, &self.r) * dot(&t, &t).recip();
            let goes_on = self.advance(omega, &z, &t);
            let beta = dot(&shadow, &self.r) * alpha * (rho * omega).recip();
            if !(goes_on && beta.is_finite()) {
                break;
            }
            p = p.zip(&v, |p, v| p - omega * v).zip(&self.r, |p, r| r + beta * p);
        }
        Ok(())
    }
}

/// Solves A * x = b for one column, until the true residual is within `tolerance` of b or `max_steps` are spent.
/// The `preconditioner` is a matrix near A, which is solved with. The caller compares the residual that comes back.
#[inline(never)]
pub fn iterate<T: Scalar>(
    method: Iteration,
    a: &dyn Operator<T>,
    preconditioner: Option<&dyn Operator<T>>,
    b: &Dense<T>,
    tolerance: f64,
    max_steps: usize,
) -> Result<Iterate<T>> {
    barrier(|| {
        let (n, rows, cols) = (a.order(), b.rows(), b.cols());
        ensure!((rows, cols) == (n, 1), Size, "the right-hand side must be {n}x1, not {rows}x{cols}");
        ensure!(preconditioner.is_none_or(|m| m.order() == n), Size, "the preconditioner must have the order {n}");
        ensure!(tolerance >= 0.0, Argument, "the tolerance must not be negative");
        b.require_finite("the right-hand side")?;
        let size = b.norm_fro().max(f64::MIN_POSITIVE);
        let normalized_b = b.map(|entry| entry / size);
        let mut state =
            State { a, preconditioner, x: Mat::zeros(n, 1), r: normalized_b.clone(), steps: 0, max_steps, tolerance };
        while state.r.norm_fro() > tolerance && state.steps < max_steps {
            match method {
                Iteration::ConjugateGradients => state.conjugate_gradients()?,
                Iteration::Gmres => state.gmres()?,
                Iteration::BiCgStab => state.bicgstab()?,
            }
            state.r = normalized_b.minus(&*state.apply(&state.x)?);
        }
        Ok(Iterate { x: state.x.scaled(T::from(size)), steps: state.steps, residual: state.r.norm_fro() })
    })
}
