//! The algebraic Riccati equation. Structure-preserving doubling (Chu, Fan and Lin, Linear Algebra Appl. 396,
//! 2005) finds a stabilizing guess, and asks nothing of the diagonal blocks. Newton's method (Kleinman, IEEE
//! Trans. Automat. Control 13(1), 1968) keeps it stabilizing, and its corrections measure the error.

use super::equation::Method;
use super::sylvester::lyapunov;
use crate::dense::cholesky::cholesky;
use crate::dense::triangular::{Triangle, divide};
use crate::dense::{Dense, Mat, Scalar, mul, range_scale, riccati::care};
use crate::error::{Error, Figure, Result, ensure};
use crate::interface::Operand;
use crate::krylov::MatrixOperator;
use crate::krylov::spectrum::Spectrum;
use crate::matrix::{Format, Matrix, WORTH_BALANCING};
use crate::options::{MIN_THRESHOLD, Options};
use crate::runtime::{barrier, log_step, try_join};
use crate::scaling::{Norms, Scaling, balance, extremes, reciprocals, scale_rows};
use crate::verify::{Check, Guess, allowed_bound, allowed_residual, relative_residual, total};

const MAX_DOUBLINGS: usize = 50;
const MAX_NEWTON_STEPS: usize = 70;
/// The Cayley transform's pole is moved until its resolvent, times the pole, is no larger than this.
const MAX_GROWTH: f64 = 16.0;

/// The stabilizing solution of A' * X + X * A - X * B * B' * X + C = 0, for a thin B and a
/// Hermitian C. A step costs eight products, and their number grows with log(cond(A)).
pub fn riccati<T: Scalar>(a: &Matrix<T>, b: &Dense<T>, c: &Matrix<T>, options: &Options) -> Result<Matrix<T>> {
    barrier(|| {
        let a = &a.on_square_tree("care", options)?;
        let n = a.rows();
        ensure!(b.rows() == n, Size, "A has order {n}, but B has {} rows", b.rows());
        ensure!((c.rows(), c.cols()) == (n, n), Size, "C must be {n}x{n}, not {}x{}", c.rows(), c.cols());
        b.require_finite("B")?;
        ensure!(c.is_hermitian_within((100.0 * options.threshold).max(1e-8)), Argument, "C must be Hermitian");
        // Powers of two for the time and for X bring a huge or tiny equation into range.
        let time = range_scale(a.rough_norm().max(b.norm_fro() * c.rough_norm().sqrt())).sqrt();
        let size = range_scale(if c.rough_norm() > 0.0 {
            c.rough_norm().sqrt() * time
        } else {
            (b.norm_fro() * time).recip().min(f64::MAX)
        });
        let (a, b, c) = (
            &a.times_square_of(time),
            &b.scaled(T::from(time)).scaled(T::from(size.recip())),
            &c.times_square_of(time).times_square_of(size),
        );
        let check = Check { name: "care", allowed: allowed_residual(options), measure: &|x| residual(a, b, c, x) };
        let format = if a.format() == c.format() { a.format() } else { Format::Hodlr };
        let (a, c) = (&a.convert(format, options), &c.repartition(a.tree(), options)?.convert(format, options));
        let method = |weights: Option<&Vec<f64>>, options: &Options| {
            let Some(weights) = weights else { return Problem::new(a, b, c, options)?.solve() };
            let (states, units) = (Scaling::similarity(weights.clone()), Scaling::congruence(weights.clone()));
            let (a, b, c) = (a.rescaled(&states), scale_rows(b, &units.rows), c.rescaled(&units.inverse()));
            Ok(Problem::new(&a, &b, &c, &options.for_scaling(&units))?.solve()?.rescaled(&units))
        };
        let x = check.down_to_plain(balancing(a, b, c)?, a.is_badly_scaled(), options, &method)?;
        Ok(Matrix::from(x).times_square_of(size.recip()))
    })
}

/// The residual of a Hermitian X, relative to what a relative change of X, or of C, can make of it.
fn residual<T: Scalar>(a: &Matrix<T>, b: &Dense<T>, c: &Matrix<T>, x: &Matrix<T>) -> f64 {
    let gain = x.times(false, b);
    let apply = |adjoint: bool, v: &Dense<T>| {
        let loss = mul(&gain, &mul(gain.h(), v)).scaled(-T::ONE);
        total([a.times(true, &x.times(false, v)), x.product_times(a, false, v), loss, c.times(adjoint, v)])
    };
    let closed_loop = a.rough_norm() + b.norm_fro() * gain.norm_fro();
    relative_residual(x.cols(), &apply, 2.0 * closed_loop * x.rough_norm() + c.rough_norm())
}

/// As [`riccati`], with the term X * B * inv(R) * B' * X for a positive definite R.
pub fn weighted_riccati<T: Scalar>(
    a: &Matrix<T>,
    b: &Dense<T>,
    c: &Matrix<T>,
    r: &Dense<T>,
    options: &Options,
) -> Result<Matrix<T>> {
    barrier(|| {
        let m = b.cols();
        ensure!(
            (r.rows(), r.cols()) == (m, m),
            Size,
            "B has {m} columns, so R must be {m}x{m}, not {}x{}",
            r.rows(),
            r.cols()
        );
        r.require_finite("R")?;
        let is_near = |i: usize, j: usize| {
            (r[(i, j)] - r[(j, i)].conj()).abs() <= 1e-10 * r[(i, i)].abs().sqrt() * r[(j, j)].abs().sqrt()
        };
        let lower = (0..m).all(|j| (0..=j).all(|i| is_near(i, j))).then(|| cholesky(r.hermitian_part())).flatten();
        let lower = lower.ok_or_else(|| Error::Argument("R must be Hermitian and positive definite".into()))?;
        riccati(a, &divide(b, &lower, Triangle::Lower, true), c, options)
    })
}

/// The units of the states that balance the Hamiltonian [A, -B * B'; -C, -A'], unless it is balanced already
/// (Benner, SISC 22(5), 2001).
fn balancing<T: Scalar>(a: &Matrix<T>, b: &Dense<T>, c: &Matrix<T>) -> Result<Option<Guess<Vec<f64>>>> {
    let (n, inputs) = (a.rows(), |_: bool, x: &Dense<T>| mul(b, &mul(b.h(), x)));
    let norms = |weights: &[f64]| {
        let inverse = reciprocals(weights);
        let [rows, cols] = a.measured(|norms| norms.scaled(&Scaling::similarity(weights.to_vec())));
        let with = |own: Vec<f64>, other: Vec<f64>, weights: &[f64]| {
            (0..n).map(|i| own[i].hypot(other[i] * weights[i])).collect()
        };
        [
            with(rows, Norms::new(n, n, &inputs, Vec::new()).of(false, Some(weights)), weights),
            with(cols, c.measured(|norms| norms.of(false, Some(&inverse))), &inverse),
        ]
    };
    let value = balance(vec![a.balancing()?.map_or_else(|| vec![1.0; n], |scaling| scaling.rows)], &norms);
    let largest = |weights: &[f64]| extremes(&norms(weights).concat()).1;
    let is_needed = value.iter().any(|&weight| weight != 1.0);
    Ok(is_needed.then(|| Guess { goes_first: WORTH_BALANCING * largest(&value) < largest(&vec![1.0; n]), value }))
}

struct Problem<'a, T> {
    a: &'a Matrix<T>,
    b: &'a Dense<T>,
    c: &'a Matrix<T>,
    /// B * B'.
    g: Matrix<T>,
    options: Options,
    fine: Options,
}

/// A guess at the solution, and whether it is known to be stabilizing.
type Start<T> = (Matrix<T>, bool);

impl<'a, T: Scalar> Problem<'a, T> {
    fn new(a: &'a Matrix<T>, b: &'a Dense<T>, c: &'a Matrix<T>, options: &Options) -> Result<Self> {
        let options = Options { remember: false, ..options.for_operands(&[a]) };
        let fine = options.with_threshold((options.threshold / 32.0).max(MIN_THRESHOLD));
        Ok(Self { a, b, c, g: Matrix::from_low_rank(a.format(), b, b, a.tree())?, options, fine })
    }

    fn solve(&self) -> Result<Matrix<T>> {
        let Self { a, b, c, g, options, fine } = self;
        if a.tree().depth() == 0 && !options.equilibrate {
            match care(&*a.to_dense()?, b, &c.to_dense()?.hermitian_part()) {
                Err(Error::Unstable(_)) => {}
                x => return Matrix::from_dense(a.format(), &*x?, a.tree(), options),
            }
        }
        let pole = self.pole()?;
        let mut failure = String::new();
        // Doubling cannot leave zero along an unstable mode that C hardly sees. More weight on every state gives
        // a feedback that stabilizes it, at first a gentle one.
        for speed in [0.0, pole / 100.0, pole].into_iter().filter(|&speed| speed == 0.0 || g.rough_norm() > 0.0) {
            let weight = if speed == 0.0 { 0.0 } else { speed / g.rough_norm() * speed };
            let attempt = || self.newton(self.doubled(&c.shift(T::from(weight), fine)?, pole)?);
            match attempt() {
                Ok(x) => return x.compress(&options.without_scaling()).symmetrize(true, &options.without_scaling()),
                Err(Error::Unstable(cause) | Error::NoConvergence(cause)) => failure = cause,
                Err(Error::Singular(_) | Error::NonFinite(_)) => failure = "a step met a singular matrix".into(),
                Err(other) => return Err(other),
            }
        }
        Err(Error::Unstable(format!("no stabilizing solution of the Riccati equation was found: {failure}")))
    }

    /// The pole of the Cayley transform: amid the moduli of the Hamiltonian's eigenvalues, and away from the
    /// pseudospectrum of A, whose own eigenvalues may all be zero.
    fn pole(&self) -> Result<f64> {
        let operator = MatrixOperator::new(self.a, false, &self.fine)?;
        let spectrum = Spectrum::of(self.a, &operator, false)?;
        let largest = spectrum.largest.max(self.g.rough_norm().sqrt() * self.c.rough_norm().sqrt()).max(1e-150);
        let smallest = if spectrum.is_singular { 1e-8 * largest } else { spectrum.smallest };
        // The odd factor keeps it off the eigenvalues of matrices with round entries.
        let mut pole = 1.137 * (largest.sqrt() * smallest.sqrt()).min(1e5 * smallest);
        while pole < 2.0 * largest && pole > MAX_GROWTH * Spectrum::distance(&operator, T::from(pole))?.unwrap_or(0.0) {
            pole *= 3.0;
        }
        Ok(pole)
    }

    /// The solution for the state weight `h`, as far as doubling gets it.
    fn doubled(&self, h: &Matrix<T>, pole: f64) -> Result<Start<T>> {
        let options = &self.fine;
        let times = |x: &Matrix<T>, y: &Matrix<T>| x.mul(y, options);
        let shifted = self.a.shift(T::from(-pole), options)?;
        let inverse = shifted.inverse(options)?;
        let (left, right) = try_join(|| times(&inverse, &self.g), || times(h, &inverse))?;
        let k = shifted.adjoint().add(&times(h, &left)?, options)?.inverse(options)?.scale(T::from(2.0 * pole))?;
        let (mut e, mut g, mut h) = (k.adjoint().shift(T::ONE, options)?, times(&left, &k)?, times(&k, &right)?);
        // E is the closed loop's Cayley transform to the power 2^step.
        let (options, mut size) = (&options.without_scaling(), 0.0);
        let times = |x: &Matrix<T>, y: &Matrix<T>| x.mul(y, options);
        for step in 0..MAX_DOUBLINGS {
            size = e.rough_norm();
            log_step("care", step, size);
            if size * size <= options.threshold {
                return Ok((h, true));
            }
            if size > 1e12 {
                break;
            }
            let w = times(&g, &h)?.shift(T::ONE, options)?.inverse(options)?;
            let (we, back) = (times(&w, &e)?, e.adjoint());
            let growth;
            (g, growth) = try_join(
                || g.add(&times(&times(&e, &times(&w, &g)?)?, &back)?, options),
                || times(&back, &times(&h, &we)?),
            )?;
            h = h.add(&growth, options)?;
            // The fastest modes of a stiff A take long to die out, but add little. Newton's method does the rest.
            if step > 28 && size < 4.0 && growth.rough_norm() <= 1e-6 * h.rough_norm() {
                return Ok((h, false));
            }
            e = e.mul(&we, &options.with_threshold(options.threshold / size.min(1.0).powi(2)))?;
        }
        Err(Error::Unstable(format!("the doubling iteration stopped with {}", Figure::Residual.of(size))))
    }

    fn newton(&self, (mut x, is_stabilizing): Start<T>) -> Result<Matrix<T>> {
        let Self { a, b, c, options, fine, .. } = self;
        let (exact, mut previous) = (&options.with_threshold(f64::EPSILON), f64::INFINITY);
        // How far X has moved since its closed loop was known to be stable.
        let mut moved = 0.0;
        for step in 0..MAX_NEWTON_STEPS {
            x = x.symmetrize(true, &fine.without_scaling())?;
            let (gain, product): (Mat<T>, _) = (x.times(false, b), x.mul(a, exact)?);
            let loss = gain.scaled(-T::ONE);
            let residual = product.add(&product.adjoint(), exact)?.add(c, exact)?.add_low_rank(&gain, &loss, exact)?;
            let closed_loop = a.add_low_rank(b, &loss, exact)?.adjoint();
            let (residual, rough) = (residual.symmetrize(true, exact)?, options.threshold.clamp(1e-9, 1e-6));
            let rough = Options { equilibrate: true, ..options.with_threshold(rough) };
            let correction = |method: Method| {
                let change = match lyapunov(&closed_loop, &residual, method, &rough) {
                    Err(Error::Unstable(_)) => None,
                    change => Some(change?).filter(|_| closed_loop.trace().is_ok_and(|trace| trace.re() < 0.0)),
                };
                change.ok_or_else(|| Error::Unstable("the closed loop of a guess was not stable".into()))
            };
            // The sign iteration converges only if the eigenvalues lie on one side.
            let change =
                correction(if step == 0 && !is_stabilizing { Method::Sign } else { Method::DivideAndConquer })?;
            x = x.add(&change, &fine.without_scaling())?;
            let error = change.rough_norm() / x.rough_norm().max(f64::MIN_POSITIVE);
            log_step("care, Newton", step, error);
            // Corrections that have stopped shrinking are the problem's own sensitivity to rounding.
            if error <= (16.0 * options.threshold).max(1e-9) || error < 1e-5 && error > 0.7 * previous {
                // Inexact corrections can lead to a solution that is not the stabilizing one.
                return if moved > allowed_bound(options) { correction(Method::Sign).map(|_| x) } else { Ok(x) };
            }
            (previous, moved) = (error, moved + error);
        }
        Err(Error::NoConvergence(format!(
            "Newton's method stopped with an estimated {}",
            Figure::RelativeError.of(previous)
        )))
    }
}
