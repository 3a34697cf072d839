//! The scaling factors that equilibrate a distributed matrix.
//!
//! Each diagonal block finds its own, as on one process. Multiplying its row factors by c and its column factors by 1 /
//! c does not change the block, so c is chosen to balance its block row against its block column outside the diagonal
//! (Osborne, J. ACM 7(4), 1960). A row or column that is small in the block but large outside it then gets a smaller
//! factor, and one that is zero in the block gets its factor from the entries outside.

use super::link::Processes;
use super::local::LocalMatrix;
use super::message::message;
use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, norm, unit_scale};
use crate::error::Result;
use crate::geometry::Interval;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::{MAX_BALANCING_SWEEPS, Scaling, WELL_SCALED_SPREAD, extremes, scale_rows};
use std::sync::Arc;

/// The random vectors that estimate norms. Few suffice, since a norm only has to be placed within `MAX_OUTSIDE_NORM`.
const TEST_VECTORS: usize = 3;
/// The norm that a scaled row or column may have outside its diagonal block.
const MAX_OUTSIDE_NORM: f64 = 16.0;
/// 2²⁰⁰, by which the scaling factor of a row or a column that seems zero is multiplied. That exposes entries far below
/// any threshold, and its square is far from overflow.
const ZERO_MAGNIFICATION: f64 = (1u128 << 100) as f64 * (1u128 << 100) as f64;

/// The scaling factors of this process's rows and columns.
#[derive(Clone)]
pub(super) struct ScalingFactors {
    /// Those under which the matrix is factored.
    pub solving: Scaling,
    /// Those under which it is truncated. A huge diagonal entry does not affect them.
    pub truncating: Scaling,
}

/// The range of the nonzero scaling factors on each side.
struct FactorRanges {
    rows: Interval,
    cols: Interval,
}
message!(FactorRanges { rows, cols });

/// What a balancing sweep has found, on one process or on any.
struct Imbalance {
    /// Whether a row or column that is zero in its diagonal block has a norm far from 1 outside it.
    has_unscaled_zeros: bool,
    /// Whether a block row and its block column differ in size.
    is_unbalanced: bool,
    /// The largest norm of a row or a column outside its diagonal block.
    largest_norm: f64,
}
message!(Imbalance { has_unscaled_zeros, is_unbalanced, largest_norm });

impl Imbalance {
    fn merged(self, other: Self) -> Self {
        Self {
            has_unscaled_zeros: self.has_unscaled_zeros || other.has_unscaled_zeros,
            is_unbalanced: self.is_unbalanced || other.is_unbalanced,
            largest_norm: self.largest_norm.max(other.largest_norm),
        }
    }
}

impl Processes {
    /// [`Scaling::spread`] of the factors of all processes.
    pub(super) fn scaling_spread(&self, scaling: &Scaling) -> Result<f64> {
        let range = |factors: &[f64]| {
            let (low, high) = extremes(factors);
            Interval { low, high }
        };
        let own = FactorRanges { rows: range(&scaling.rows), cols: range(&scaling.cols) };
        let FactorRanges { rows, cols } =
            self.all_reduce(own, |a, b| FactorRanges { rows: a.rows.union(b.rows), cols: a.cols.union(b.cols) })?;
        Ok(Scaling { rows: vec![rows.low, rows.high], cols: vec![cols.low, cols.high] }.spread())
    }

    /// The `scaling`, unless its factors differ so little that the matrix is well scaled without it.
    pub(super) fn scaling_if_needed(&self, scaling: &Scaling) -> Result<Option<Scaling>> {
        Ok((self.scaling_spread(scaling)? > WELL_SCALED_SPREAD).then(|| scaling.clone()))
    }
}

/// For each row, whether it is zero.
fn zero_rows<T: Scalar>(a: &Mat<T>) -> Vec<bool> {
    (0..a.rows()).map(|i| (0..a.cols()).all(|j| a[(i, j)] == T::ZERO)).collect()
}

/// The power of two c for a process whose rows and columns have these largest norms outside its diagonal block.
///
/// c = √(column norm / row norm) would make them equal. All processes move at once, so each takes the root of that.
fn balancing_factor(row_norm: f64, column_norm: f64) -> f64 {
    // If one side is zero, nothing can be balanced, and the other only has to come down to 1.
    let or_if_zero = |norm: f64, opposite: f64| if norm > 0.0 { norm } else { opposite.min(1.0) };
    let bits = ((or_if_zero(column_norm, row_norm).log2() - or_if_zero(row_norm, column_norm).log2()) / 4.0).trunc();
    if bits.is_finite() { bits.exp2() } else { 1.0 }
}

/// The factor that brings a norm halfway to 1, in its exponent. The columns that a row meets supply the other half.
fn halfway_to_one(norm: f64) -> f64 {
    unit_scale(norm.sqrt())
}

/// The change for the rows, or columns, that are zero in their diagonal block and have `norms` far from 1 outside it.
fn factors_for_zeros(norms: &[f64], is_zero_in_block: &[bool]) -> Vec<f64> {
    let is_far_from_one = |norm: f64| norm > 0.0 && !(MAX_OUTSIDE_NORM.recip()..=MAX_OUTSIDE_NORM).contains(&norm);
    let factor =
        |(&norm, &is_zero): (&f64, &bool)| if is_zero && is_far_from_one(norm) { halfway_to_one(norm) } else { 1.0 };
    norms.iter().zip(is_zero_in_block).map(factor).collect()
}

/// The change for the rows, or columns, whose `norms` outside their diagonal block are too large.
fn factors_for_large(norms: &[f64]) -> Vec<f64> {
    norms.iter().map(|&norm| if norm > MAX_OUTSIDE_NORM { halfway_to_one(norm) } else { 1.0 }).collect()
}

impl ScalingFactors {
    /// From the diagonal blocks alone. A well scaled block is brought to a norm near 1, and a zero block is scaled as
    /// the largest one is.
    pub fn of_blocks<T: Scalar>(processes: &Processes, block: &Matrix<T>, options: &Options) -> Result<Self> {
        let own_norm = if block.rows() == 0 { 0.0 } else { block.rough_norm() };
        let largest_norm = processes.all_reduce(own_norm, f64::max)?;
        let uniform = halfway_to_one(if own_norm > 0.0 { own_norm } else { largest_norm });
        let solving =
            block.scaling().map_or_else(|| Scaling::congruence(vec![uniform; block.rows()]), Arc::unwrap_or_clone);
        let truncating = block.truncation_scaling(1, options).map_or_else(|| solving.clone(), Arc::unwrap_or_clone);
        Ok(Self { solving, truncating })
    }

    /// The nearest factors that are equal on both sides, and so keep a matrix Hermitian.
    pub fn symmetric(&self) -> Self {
        Self { solving: self.solving.symmetric(), truncating: self.truncating.symmetric() }
    }

    fn multiply_by(&mut self, change: &Scaling) {
        self.solving = self.solving.then(change);
        self.truncating = self.truncating.then(change);
    }

    /// Gives a large factor to the rows and columns that are zero in `a`, so that the next compression finds them if
    /// they were only small enough to be truncated.
    pub fn magnify_zeros<T: Scalar>(&mut self, a: &LocalMatrix<T>) -> Result<()> {
        let test_vectors = Random::at(a.processes.rank, 17).matrix::<T>(a.block.rows(), TEST_VECTORS);
        let factors = |columns: bool| -> Result<Vec<f64>> {
            let image = a.times(columns, &scale_rows(&test_vectors, self.solving.side(!columns)))?;
            Ok(zero_rows(&image).into_iter().map(|is_zero| if is_zero { ZERO_MAGNIFICATION } else { 1.0 }).collect())
        };
        let change = Scaling { rows: factors(false)?, cols: factors(true)? };
        self.multiply_by(&change);
        Ok(())
    }

    /// Adjusts the factors to the blocks between the processes. A `symmetric` matrix keeps equal ones on both sides.
    ///
    /// Each sweep makes the first of three corrections that any process needs: it scales the rows and columns that are
    /// zero in their diagonal block, balances block rows against block columns, or shrinks what is still too large.
    pub fn balance<T: Scalar>(&mut self, a: &LocalMatrix<T>, symmetric: bool) -> Result<()> {
        let processes = &a.processes;
        if processes.size == 1 {
            return Ok(());
        }
        let n = a.block.rows();
        let signs = Random::at(processes.rank, 13).signs::<T>(n, TEST_VECTORS);
        let outside_norms = |scaling: &Scaling, columns: bool| -> Result<Vec<f64>> {
            let mut image = Mat::zeros(n, TEST_VECTORS);
            a.add_off_diagonal_product(columns, &scale_rows(&signs, scaling.side(!columns)), image.all())?;
            let image = scale_rows(&image, scaling.side(columns)).adjoint();
            Ok((0..n).map(|i| norm(image.col(i)) / (TEST_VECTORS as f64).sqrt()).collect())
        };
        let [row_is_zero, column_is_zero] = [false, true].map(|columns| {
            let test_vectors = Random::at(processes.rank, 15).matrix::<T>(n, TEST_VECTORS);
            zero_rows(&a.block.times(columns, &scale_rows(&test_vectors, self.solving.side(!columns))))
        });
        for _ in 0..MAX_BALANCING_SWEEPS {
            let rows = outside_norms(&self.solving, false)?;
            let cols = if symmetric { rows.clone() } else { outside_norms(&self.solving, true)? };
            let (row_norm, column_norm) = (extremes(&rows).1, extremes(&cols).1);
            let factor = balancing_factor(row_norm, column_norm);
            let for_zeros = Scaling {
                rows: factors_for_zeros(&rows, &row_is_zero),
                cols: factors_for_zeros(&cols, &column_is_zero),
            };
            let own = Imbalance {
                has_unscaled_zeros: for_zeros != Scaling::none(n, n),
                is_unbalanced: factor != 1.0,
                largest_norm: row_norm.max(column_norm),
            };
            let anywhere = processes.all_reduce(own, Imbalance::merged)?;
            let change = if anywhere.has_unscaled_zeros {
                for_zeros
            } else if anywhere.is_unbalanced {
                Scaling::similarity(vec![factor; n])
            } else if anywhere.largest_norm <= MAX_OUTSIDE_NORM {
                break;
            } else {
                Scaling { rows: factors_for_large(&rows), cols: factors_for_large(&cols) }
            };
            self.multiply_by(&change);
        }
        Ok(())
    }
}
