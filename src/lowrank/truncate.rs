//! The dominant subspace of a small dense matrix.

use crate::dense::pivoted::PivotedQr;
use crate::dense::spectral::{scale_columns, svd};
use crate::dense::{Mat, Scalar, mul, norm, range_scale, tsqr::r_of};
use crate::options::{Compression, Norm, Options};
use crate::runtime::overflow;

/// What is smaller than this may be nothing but the rounding errors of subnormal numbers.
pub(crate) const UNDERFLOW: f64 = 1e-315;

/// How much a truncation may discard: the threshold times a norm, which is that of the block if that is larger.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub options: Options,
    /// A lower bound on the norm of the whole matrix; 0 leaves each block to its own.
    pub scale: f64,
    /// The rank beyond which even more is discarded.
    pub max_rank: usize,
}

impl Tolerance {
    pub fn new(options: &Options, scale: f64) -> Self {
        if !scale.is_finite() {
            overflow();
        }
        Self { options: options.with_threshold(options.threshold), scale, max_rank: usize::MAX }
    }

    /// Discards what lies beyond the `max_rank` largest singular values, and rounding errors.
    pub fn for_rank(options: &Options, max_rank: usize) -> Self {
        Self { max_rank, ..Self::new(&options.with_threshold(0.0), 0.0) }
    }

    /// The same tolerance, knowing that the matrix has a block of this norm.
    pub fn at_least_for_norm(&self, norm: f64) -> Self {
        Self { scale: self.scale.max(norm), ..*self }
    }

    /// The tolerance for a matrix whose off-diagonal blocks have about this norm: where they are small beside
    /// its diagonal, they still keep their digits.
    pub fn for_coupling(&self, norm: f64) -> Self {
        Self { scale: self.scale.min(4.0 * norm), ..*self }
    }

    pub fn absolute(&self) -> f64 {
        self.options.threshold * self.scale
    }

    /// The tolerance for the matrix times a power of two.
    pub fn times(&self, unit: f64) -> Self {
        Self { scale: (self.scale.max(UNDERFLOW / self.options.threshold) * unit).min(f64::MAX), ..*self }
    }

    /// The largest norm that may be discarded.
    fn limit(&self, noise: f64) -> f64 {
        self.absolute().max(noise).max(UNDERFLOW)
    }
}

/// A ≈ A * basis * basis', where basis' * A' has the singular values of `core`.
pub(crate) struct RowSpace<T> {
    /// Orthonormal columns, in roughly descending importance.
    pub basis: Mat<T>,
    pub core: Mat<T>,
}

/// The number of leading `values` to keep so that the rest has at most the norm `limit`.
fn kept(values: &[f64], limit: f64, kind: Norm) -> usize {
    let is_small = |&count: &usize| match kind {
        Norm::Two => values[count] <= limit,
        Norm::Frobenius => norm(&values[count..]) <= limit,
    };
    (0..values.len()).find(is_small).unwrap_or(values.len())
}

/// The fewest directions that span the rows of `a` to within the tolerance, or within `noise`.
///
/// Two pivoted QRs make a QLP decomposition (Stewart, SISC 20(4), 1999), whose diagonal tracks the
/// singular values closely; an SVD of the few rows that remain in doubt settles the rank.
pub(crate) fn row_space<T: Scalar>(a: Mat<T>, tolerance: &Tolerance, noise: f64) -> RowSpace<T> {
    let unit = range_scale(a.max_abs());
    if unit != 1.0 && a.is_finite() {
        let space = row_space(a.scaled(T::from(unit)), &tolerance.times(unit), noise * unit);
        return RowSpace { core: space.core.scaled(T::from(unit.recip())), ..space };
    }
    let limit = tolerance.limit(noise);
    if a.cols() == 1 && a.is_finite() {
        // Programs that walk an HSS tree count on the basis of a 1×1 leaf being exactly +1.
        let length = a.norm_fro();
        let rank = usize::from(length > limit);
        return RowSpace { basis: Mat::identity(1, rank), core: Mat::from_fn(rank, 1, |_, _| T::from(length)) };
    }
    let unused: Vec<usize> = (0..a.cols()).filter(|&j| a.col(j).iter().all(|&entry| entry == T::ZERO)).collect();
    let mut space = dominant(a, tolerance, limit);
    if space.basis.cols() > tolerance.max_rank {
        let (parts, kept) = (svd(&space.core), 0..tolerance.max_rank);
        let core = scale_columns(&parts.v, &parts.values[kept.clone()]).adjoint();
        space = RowSpace { basis: mul(&space.basis, &parts.u.col_range(kept)), core };
    }
    space.basis.all().clear_rows(&unused);
    space
}

fn dominant<T: Scalar>(a: Mat<T>, tolerance: &Tolerance, limit: f64) -> RowSpace<T> {
    let first = PivotedQr::in_panels(if a.rows() > 2 * a.cols() { r_of(&a) } else { a }, limit / 4.0);
    let budget = limit * (1.0 - (first.remainder / limit).powi(2)).sqrt();
    let second = PivotedQr::in_panels(first.unpivot(&first.r()).adjoint(), 0.0);
    let (r, rank) = (second.r(), second.rank());
    let rows = r.adjoint();
    let lengths: Vec<f64> = (0..rank).map(|i| norm(rows.col(i))).collect();
    let enough = kept(&lengths, budget, Norm::Frobenius);
    let needed = match (tolerance.options.compression, tolerance.options.norm) {
        (Compression::Svd, _) => (0..rank).take_while(|&i| lengths[i] > 100.0 * budget).count(),
        (_, Norm::Two) => (0..rank).take_while(|&i| lengths[i] > budget).count(),
        (_, Norm::Frobenius) => enough,
    };
    if needed >= enough {
        return RowSpace { basis: second.q(enough), core: r.row_range(0..enough).to_mat() };
    }
    let tail = svd(&r.row_range(needed..rank));
    let more = kept(&tail.values, budget, tolerance.options.norm);
    let q = second.q(if more == 0 { needed } else { rank });
    if more == 0 {
        return RowSpace { basis: q, core: r.row_range(0..needed).to_mat() };
    }
    let (sure, doubtful) = q.split_cols(needed);
    RowSpace {
        basis: Mat::beside(&[&sure, &mul(&doubtful, &tail.u.col_range(0..more))]),
        core: Mat::stacked(&[&r.row_range(0..needed), &scale_columns(&tail.v, &tail.values[..more]).adjoint()]),
    }
}
