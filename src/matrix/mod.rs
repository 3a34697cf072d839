//! A hierarchical matrix of either format.
//!
//! This layer checks arguments, brings operands to one format and one tree, and remembers norms
//! and factorizations. Everything above it is written once, for both formats.

mod access;
mod arithmetic;
mod balancing;
mod blocks;
mod compress;
mod construct;
mod diagonal;
mod equilibration;
mod factor;
mod interface;
mod least_squares;
mod nodes;
mod scaled;
mod solve;
mod triangular;

pub(crate) use balancing::WORTH_BALANCING;
pub use construct::Loewner;
pub use factor::Factor;
pub use nodes::{HodlrParts, HssNode, HssParts};
pub(crate) use triangular::{lu_residual, unstable_lu};

use crate::cluster::{Tree, require_tree};
use crate::convert::{hodlr_to_hss, hss_to_hodlr};
use crate::dense::{C64, Dense, Mat, Scalar, ViewMut};
use crate::error::Result;
use crate::hodlr::Hodlr;
use crate::hss::Hss;
use crate::interface::{LinearMap, Operand};
use crate::lowrank::Tolerance;
use crate::lowrank::sketch::{norm_from_image, norm_probe, rough_operator_norm};
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::Scaling;
use crate::sources::Submatrix;
use crate::verify::{Checked, FactorCache, allowed_residual};
use std::cell::LazyCell;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// Results are truncated at the threshold divided by this, because the errors of the levels add up.
const TRUNCATION_MARGIN: f64 = 2.0;

/// How the off-diagonal blocks are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Each block has its own factors: O(k n log n) storage.
    Hodlr,
    /// The factors are nested: O(k n) storage.
    Hss,
}

#[derive(Clone)]
pub(crate) enum Storage<T> {
    Hodlr(Hodlr<T>),
    Hss(Hss<T>),
}

/// What has been computed about a matrix, shared by its copies. Values are computed outside the cells and then stored,
/// so no thread ever waits on one.
struct Memo<T> {
    rough_norm: OnceLock<f64>,
    hermitian: OnceLock<bool>,
    row_sizes: OnceLock<equilibration::RowSizes>,
    /// The scalings of the matrix; `None` inside the cell if it is well scaled.
    equilibration: OnceLock<Option<equilibration::Equilibration>>,
    factors: FactorCache<Factor<T>>,
    /// Set once a solve has discarded its factors to save memory. The next solve then keeps them.
    solved: OnceLock<()>,
}

/// An immutable hierarchical matrix. Cloning is O(1), and any number of threads may use one.
///
/// Costs are given for order n and off-diagonal rank k. An operation that truncates changes each
/// block by at most the threshold times the norm of its whole result, which is first equilibrated if
/// an operand's rows or columns differ in scale. With operands of both formats the result is HODLR,
/// and operands may have different trees.
#[derive(Clone)]
pub struct Matrix<T> {
    pub(crate) storage: Storage<T>,
    memo: Arc<Memo<T>>,
    warning: Option<String>,
}

/// Evaluates one expression on whichever format `$matrix` has.
macro_rules! either {
    ($matrix:expr, $a:ident => $body:expr) => {
        match &$matrix.storage {
            $crate::matrix::Storage::Hodlr($a) => $body,
            $crate::matrix::Storage::Hss($a) => $body,
        }
    };
}
use either;

impl<T: Scalar> From<Storage<T>> for Matrix<T> {
    fn from(storage: Storage<T>) -> Self {
        Self {
            storage,
            memo: Arc::new(Memo {
                rough_norm: OnceLock::new(),
                hermitian: OnceLock::new(),
                row_sizes: OnceLock::new(),
                equilibration: OnceLock::new(),
                factors: Default::default(),
                solved: OnceLock::new(),
            }),
            warning: None,
        }
    }
}

impl<T: Scalar> From<Checked<Self>> for Matrix<T> {
    fn from(checked: Checked<Self>) -> Self {
        let warning = checked.value.warning.clone().or(checked.warning);
        checked.value.with_warning(warning)
    }
}

impl<T: Scalar> From<Hodlr<T>> for Matrix<T> {
    fn from(a: Hodlr<T>) -> Self {
        Storage::Hodlr(a).into()
    }
}

impl<T: Scalar> From<Hss<T>> for Matrix<T> {
    fn from(a: Hss<T>) -> Self {
        Storage::Hss(a.top()).into()
    }
}

impl<T: Scalar> Matrix<T> {
    /// The storage format.
    pub fn format(&self) -> Format {
        if matches!(self.storage, Storage::Hodlr(_)) { Format::Hodlr } else { Format::Hss }
    }

    /// The cluster tree.
    pub fn tree(&self) -> &Tree {
        either!(self, a => &a.tree)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.tree().rows()
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.tree().cols()
    }

    /// The largest off-diagonal rank, or HSS rank.
    pub fn rank(&self) -> usize {
        either!(self, a => a.rank())
    }

    /// The bytes that the generators take, counting shared ones each time.
    pub fn bytes(&self) -> usize {
        either!(self, a => a.stored()) * size_of::<T>()
    }

    /// Whether the stored generators are exactly those of a Hermitian matrix.
    pub fn has_hermitian_generators(&self) -> bool {
        self.memo.hermitian.get().copied().unwrap_or_else(|| {
            let found = either!(self, a => a.has_hermitian_generators());
            *self.memo.hermitian.get_or_init(|| found)
        })
    }

    /// What the operation that returned this matrix has to warn of: that it missed its accuracy, and by how much.
    /// A copy keeps it, but a sum, a product or any other result that is computed from the matrix does not.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The matrix with this [`Matrix::warning`], in place of its own.
    pub(crate) fn with_warning(self, warning: Option<String>) -> Self {
        Self { warning, ..self }
    }

    /// The `residual` to report to a check of this result. If the result carries a warning, that is at least twice the
    /// allowed residual, so that the check fails.
    pub(crate) fn residual_for_check(&self, residual: f64, options: &Options) -> f64 {
        if self.warning.is_some() { residual.max(2.0 * allowed_residual(options)) } else { residual }
    }

    /// The same matrix with complex entries.
    #[inline(never)]
    pub fn to_complex(&self) -> Matrix<C64> {
        self.cast()
    }

    /// The matrix with entries of type `S`, which must be complex if `T` is.
    pub(crate) fn cast<S: Scalar>(&self) -> Matrix<S> {
        let same = (self as &dyn std::any::Any).downcast_ref::<Matrix<S>>();
        same.cloned().unwrap_or_else(|| either!(self, a => Matrix::from(a.map_entries(T::cast))))
    }

    /// A copy with the cached norm and scalings, but no cached factors. A factorization stores this copy: the
    /// original's cache holds the factorization, which would make a cycle of `Arc`s.
    fn without_factors(&self) -> Self {
        let Memo { rough_norm, hermitian, row_sizes, equilibration, .. } = &*self.memo;
        let memo = Memo {
            rough_norm: rough_norm.clone(),
            hermitian: hermitian.clone(),
            row_sizes: row_sizes.clone(),
            equilibration: equilibration.clone(),
            factors: FactorCache::default(),
            solved: OnceLock::new(),
        };
        Self { storage: self.storage.clone(), memo: Arc::new(memo), warning: None }
    }

    /// Whether both are copies of one matrix.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.memo, &other.memo)
    }

    /// A * x. O(k n log n) a column for HODLR, O(k n) for HSS.
    pub fn apply(&self, x: &Dense<T>) -> Result<Mat<T>> {
        LinearMap::apply(self, x)
    }

    /// y = A * x, or A' * x if `adjoint`.
    pub fn apply_to(&self, adjoint: bool, x: &Dense<T>, y: ViewMut<'_, T>) -> Result<()> {
        LinearMap::apply_to(self, adjoint, x, y)
    }

    /// As `apply_to`, for an x that is known to conform.
    pub(crate) fn times(&self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        either!(self, a => a.apply(adjoint, x))
    }

    /// A cheap lower bound on the 2-norm.
    pub(crate) fn rough_norm(&self) -> f64 {
        self.rough_norm_from(&self.probe_image())
    }

    /// The product with a fixed random vector, computed at its first use.
    fn probe_image(&self) -> impl Deref<Target = Mat<T>> {
        LazyCell::new(|| self.times(false, &norm_probe(self.cols())))
    }

    /// [`Matrix::rough_norm`], from a [`Matrix::probe_image`] that the caller also needs.
    fn rough_norm_from(&self, probe_image: &impl Deref<Target = Mat<T>>) -> f64 {
        self.memo.rough_norm.get().copied().unwrap_or_else(|| {
            let estimate = norm_from_image(probe_image, &|adjoint, x| self.times(adjoint, x));
            *self.memo.rough_norm.get_or_init(|| estimate)
        })
    }

    /// The exact HODLR form; for an HSS matrix its ranks are not minimal.
    pub(crate) fn as_hodlr(&self) -> Hodlr<T> {
        match &self.storage {
            Storage::Hodlr(a) => a.clone(),
            Storage::Hss(a) => hss_to_hodlr(a),
        }
    }

    pub(crate) fn as_hss(&self, options: &Options) -> Hss<T> {
        match self.convert(Format::Hss, options).storage {
            Storage::Hss(a) => a,
            Storage::Hodlr(_) => unreachable!("the matrix was converted"),
        }
    }

    /// The matrix in the given format, on the same tree. O(k² n log n).
    #[inline(never)]
    pub fn convert(&self, format: Format, options: &Options) -> Self {
        if format == self.format() {
            return self.clone();
        }
        self.converted_under(format, self.truncation_scaling(self.tree().depth(), options).as_deref(), options)
    }

    /// [`Matrix::convert`] under a given `scaling`. If that makes the result inaccurate in norm, nothing is truncated.
    fn converted_under(&self, format: Format, scaling: Option<&Scaling>, options: &Options) -> Self {
        if format == self.format() {
            return self.clone();
        }
        let untruncated = || match format {
            Format::Hss => hodlr_to_hss(&self.as_hodlr(), None).into(),
            Format::Hodlr => self.as_hodlr().into(),
        };
        self.truncated(scaling, options, |a, tolerance| a.converted(format, tolerance), untruncated)
    }

    fn converted(&self, format: Format, tolerance: &Tolerance) -> Self {
        let hodlr = self.as_hodlr();
        let tolerance = &tolerance.for_off_diagonal_norm(hodlr.off_diagonal_norm());
        match format {
            Format::Hss => hodlr_to_hss(&hodlr, Some(tolerance)).into(),
            Format::Hodlr if self.has_hermitian_generators() => hodlr.mirrored().compressed(tolerance).into(),
            Format::Hodlr => hodlr.compressed(tolerance).into(),
        }
    }

    /// The matrix on another tree. O(k² n log² n).
    #[inline(never)]
    pub fn repartition(&self, tree: &Tree, options: &Options) -> Result<Self> {
        barrier(|| {
            require_tree(tree, self.rows(), self.cols())?;
            if tree == self.tree() {
                return Ok(self.clone());
            }
            let (rows, cols): (Vec<_>, Vec<_>) = ((0..self.rows()).collect(), (0..self.cols()).collect());
            self.rearranged(&rows, &cols, tree, options)
        })
    }

    /// The same matrix with its banded leaves split, for a long computation. Exact. A single leaf stays dense.
    pub(crate) fn with_split_leaves(&self) -> Self {
        if self.tree().depth() == 0 {
            return self.clone();
        }
        let split = either!(self, a => Self::from(a.with_split_leaves()));
        if split.tree() == self.tree() { self.clone() } else { split }
    }

    /// Undoes [`Matrix::with_split_leaves`], given the `tree` from before the split. Exact.
    pub(crate) fn merged(&self, tree: &Tree) -> Self {
        if tree == self.tree() { self.clone() } else { either!(self, a => a.merged(tree).into()) }
    }

    /// The submatrix at these indices, in any order, compressed afresh on `tree`.
    fn rearranged(&self, rows: &[usize], cols: &[usize], tree: &Tree, options: &Options) -> Result<Self> {
        // The scaling for truncation may leave large entries on the diagonal. That is safe only if they stay in the
        // leaves, which are not truncated.
        let keeps_diagonal = rows == cols && tree.is_square() && self.tree().is_square();
        let scaling = self
            .truncation_scaling(tree.depth(), options)
            .and_then(|own| if keeps_diagonal { Some(own) } else { self.scaling() });
        let lowered =
            scaling.as_ref().map_or(*options, |scaling| options.with_equilibration_margin(scaling)).without_scaling();
        let build = |a: &Self| {
            Self::from_source(self.format(), &Submatrix::new(&a.as_hodlr(), rows, cols), tree, false, &lowered)
        };
        self.extracted(scaling.as_deref(), |whole| whole.restricted(rows, cols), options, build)
    }

    /// The same matrix with the least ranks for the threshold. O(k² n log n), or O(k² n).
    #[inline(never)]
    pub fn compress(&self, options: &Options) -> Self {
        self.compressed_under(self.truncation_scaling(self.tree().depth(), options).as_deref(), options)
    }

    /// [`Matrix::compress`] under a given `scaling`, such as that of a matrix of which this is a part. If it makes the
    /// result inaccurate in norm, nothing is truncated.
    fn compressed_under(&self, scaling: Option<&Scaling>, options: &Options) -> Self {
        self.truncated(scaling, options, Self::compressed_to, || self.clone())
    }

    /// The matrix with ranks of at most `rank`, at the cost of [`Matrix::compress`]. In the Frobenius norm, it is the
    /// best HODLR matrix, and within a factor of sqrt(2 * depth) of the best HSS matrix.
    #[inline(never)]
    pub fn truncate(&self, rank: usize, options: &Options) -> Self {
        if self.rank() <= rank {
            return self.clone();
        }
        let minimal = self.compress(&options.with_threshold(0.0));
        if minimal.rank() <= rank { minimal } else { minimal.compressed_to(&Tolerance::for_rank(options, rank)) }
    }

    fn compressed_to(&self, tolerance: &Tolerance) -> Self {
        match &self.storage {
            Storage::Hodlr(a) => a.compressed(tolerance).into(),
            Storage::Hss(a) => a.clone().compressed(tolerance).into(),
        }
    }

    /// An HSS matrix with orthonormal bases; a HODLR matrix is returned as it is. O(k² n).
    #[inline(never)]
    pub fn proper(&self) -> Self {
        if let Storage::Hss(a) = &self.storage { a.clone().proper().into() } else { self.clone() }
    }

    /// The matrix on a tree whose diagonal blocks are all square.
    pub(crate) fn on_square_tree(&self, operation: &str, options: &Options) -> Result<Self> {
        let n = self.require_square(operation)?;
        if self.tree().is_square() {
            Ok(self.clone())
        } else {
            self.repartition(&Tree::balanced(n, n, options.block_size)?, options)
        }
    }
}

/// Recompresses an HSS result against its norm, without scaling. Its generators are freed on the way, unless they are
/// shared.
fn recompressed<T: Scalar>(a: Hss<T>, options: &Options) -> Matrix<T> {
    let norm = rough_operator_norm(a.cols(), &|adjoint, x| a.apply(adjoint, x));
    a.compressed(&Tolerance::new(options, norm / TRUNCATION_MARGIN)).into()
}
