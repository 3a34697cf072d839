//! Divide and conquer (Kressner, Massei and Robol, SISC 41(2), 2019): solve the two diagonal
//! blocks' equations, then a low-rank equation for the difference.

use super::galerkin::Stopping;
use super::low_rank::solve_sylvester;
use super::sylvester::Equation;
use crate::dense::{Scalar, sylvester::sylvester};
use crate::error::Result;
use crate::krylov::{MatrixOperator, Operator};
use crate::lowrank::Tolerance;
use crate::lowrank::recompress::{Term, compress};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::runtime::try_join;

/// Each level's residual is this far below the threshold.
const MARGIN: f64 = 16.0;
/// A correction that needs a larger space is not of low rank.
const MAX_DIMENSION: usize = 1500;
/// The ratio between neighbouring poles.
const POLE_RATIO: f64 = 12.0;

pub(super) fn solve<T: Scalar>(equation: &Equation<T>, options: &Options) -> Result<Matrix<T>> {
    let hermitian = equation.b.is_none() && equation.c.is_hermitian_within(options.threshold / 4.0);
    node(equation, hermitian, &Options { remember: false, ..*options })
}

fn node<T: Scalar>(equation: &Equation<T>, hermitian: bool, options: &Options) -> Result<Matrix<T>> {
    let (Equation { a, c, .. }, (b, flip)) = (equation, equation.right());
    let Some(((a_blocks, b_blocks), c_blocks)) = a.diagonal_blocks().zip(b.diagonal_blocks()).zip(c.diagonal_blocks())
    else {
        let b = if flip { b.to_dense()?.adjoint() } else { b.to_dense()? };
        let x = sylvester(&*a.to_dense()?, &b, &*c.to_dense()?)?;
        return Matrix::from_dense(c.format(), &x, c.tree(), options);
    };
    let half = |k: usize| {
        let b = (!flip).then(|| b_blocks[k].clone());
        node(&Equation { a: a_blocks[k].clone(), b, c: c_blocks[k].clone() }, hermitian, options)
    };
    let (first, second) = try_join(|| half(0), || half(1))?;
    let x = first.block_diagonal(&second, options)?;

    let (da, dc) = (a.off_diagonals(), c.off_diagonals());
    let db = if flip { da.adjoint() } else { b.off_diagonals() };
    let (xa, xb) = (x.times(true, &da.v), x.times(false, &db.u));
    let fine = options.tighter(MARGIN);
    let tolerance = Tolerance::new(&fine, equation.size() * x.rough_norm());
    let rhs = compress(vec![dc.term(), Term::of(&da.u, &xa), Term::of(&xb, &db.v)], &tolerance);
    if rhs.rank() == 0 {
        return Ok(x);
    }

    let left = MatrixOperator::new(a, false, options)?;
    let right = (!flip).then(|| MatrixOperator::new(b, true, options)).transpose()?;
    let right = right.as_ref().unwrap_or(&left);
    let (spectrum_a, spectrum_b) = try_join(|| Spectrum::of(a, &left, false), || Spectrum::of(b, right, !flip))?;
    let poles = [spectrum_b.poles_for(&spectrum_a), spectrum_a.poles_for(&spectrum_b)];
    let mut stopping = Stopping::at(fine.threshold * equation.size().max(1.0));
    (stopping.absolute, stopping.max_dimension) = (tolerance.absolute(), MAX_DIMENSION.max(8 * rhs.rank()));
    let other = (!hermitian).then_some(right as &dyn Operator<T>);
    let update = solve_sylvester(&left, other, (&rhs.u, &rhs.v), [&poles[0], &poles[1]], &stopping, None)?;
    x.add_low_rank(&update.u, &update.v, &options.tighter(4.0))
}

/// Roughly where the eigenvalues of an operator lie.
pub(super) struct Spectrum<T> {
    pub direction: T,
    pub smallest: f64,
    pub largest: f64,
}

impl<T: Scalar> Spectrum<T> {
    /// `operator` is `a`, or its adjoint.
    pub fn of(a: &Matrix<T>, operator: &MatrixOperator<T>, adjoint: bool) -> Result<Self> {
        let (direction, largest) = (a.trace()?.phase(), a.rough_norm().max(f64::MIN_POSITIVE));
        let (factor, start) = (operator.factor(T::ZERO)?, super::probe::<T>(a.rows()));
        let mut smallest = 1e-15 * largest;
        if let Ok(once) = factor.solve(&start) {
            smallest = factor.solve(&once.normalized())?.norm_fro().recip().min(largest);
        }
        Ok(Self { direction: if adjoint { direction.conj() } else { direction }, smallest, largest })
    }

    /// Geometrically spaced poles along the mirror image of this spectrum, for the space of `other`.
    pub fn poles_for(&self, other: &Self) -> Vec<T> {
        let low = self.smallest.max(other.smallest / 2.0);
        let ratio = (self.largest / low).clamp(1.0, 1e16);
        let count = 2 * (ratio.ln() / POLE_RATIO.ln() / 2.0).ceil().max(1.0) as usize;
        // A step takes two poles, which do the most if they are far apart.
        let place = |k: usize| (k / 2 + k % 2 * count / 2) as f64 + 0.5;
        (0..count).map(|k| self.direction.conj().times(-low * ratio.powf(place(k) / count as f64))).collect()
    }
}
