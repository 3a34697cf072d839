//! Compression of an input whose scale is not known beforehand.
//!
//! The input is first compressed without scaling, which is accurate in norm. If all rows and columns of that result
//! have similar norms, none can have been truncated away, and it is kept. Otherwise a scaling is computed from the
//! input itself, which is compressed again under it.

use super::equilibration::{Equilibration, RowSizes};
use super::scaled::{Reference, compute_scaled};
use super::{Format, Matrix};
use crate::cluster::{Block, Tree};
use crate::convert::hodlr_to_hss;
use crate::dense::random::Random;
use crate::dense::{Apply, Dense, Mat, Scalar, norm};
use crate::error::{Error, Result, ensure};
use crate::hodlr::Hodlr;
use crate::hss::{Hss, ProductFunction};
use crate::lowrank::entries::{Entries, EntryFunction};
use crate::options::{MIN_THRESHOLD, Options};
use crate::runtime::barrier;
use crate::scaling::{MAX_RESCALINGS, Norms, Scaling, WELL_SCALED_SPREAD, scale_rows};
use crate::sources::Source;
use crate::verify::{allowed_bound, allowed_residual};
use std::sync::{Arc, OnceLock};

/// The number of random vectors with which two matrices are compared row by row. With several, no row's image is small
/// by chance.
const ROW_PROBES: usize = 6;
/// The relative difference that the order of summation may cause in a row of a product.
const ROW_ROUNDING: f64 = 1e-13;
/// A sampled matrix is recompressed at the threshold divided by this, since sampling has used part of the allowed
/// error.
const RECOMPRESSION_MARGIN: f64 = 8.0;
/// A single row may have this many times the relative error that is allowed in norm, before a second pass is made.
const SECOND_PASS_SLACK: f64 = 2.0;
/// Products can be sampled under a scaling only if their rounding errors are below the threshold divided by this.
const LINEARITY_MARGIN: f64 = 64.0;
/// But that test never asks for a relative error below this, which rounding alone may cause.
const LINEARITY_FLOOR: f64 = 2.0 * MIN_THRESHOLD;

/// Builds an HSS matrix from products. If a scaling is given, the products are those of the scaled matrix.
type Sampler<'a, T> = dyn Fn(&ProductFunction<'_, T>, Option<&Scaling>) -> Result<Matrix<T>> + 'a;

/// Whether the error in each row of `found` is at most `tolerance` times the norm of that row of `exact`.
fn rows_agree<T: Scalar>(exact: &Dense<T>, found: &Dense<T>, tolerance: f64) -> bool {
    let (errors, rows) = (exact.minus(found).adjoint(), exact.adjoint());
    (0..rows.cols()).all(|i| norm(errors.col(i)) <= tolerance * norm(rows.col(i)))
}

impl<T: Scalar> Matrix<T> {
    /// Compresses a source of blocks, and again under a scaling if small rows or columns may have been lost.
    pub(crate) fn from_source(
        format: Format,
        source: &dyn Source<T>,
        tree: &Tree,
        hermitian: bool,
        options: &Options,
    ) -> Result<Self> {
        options.validate()?;
        let plain = Self::from(Hodlr::build(source, tree, hermitian, options)?);
        let is_final = source.has_lost_nothing() || !plain.may_have_lost_rows(options);
        if is_final {
            return Ok(plain.convert(format, options));
        }
        let (rebuilt, scaling) = plain.rebuilt(source, hermitian, options)?;
        let converted = rebuilt.converted_as_built(format, scaling.as_deref(), options);
        let is_kept = format == Format::Hodlr || converted.preserves_rows_of(&|h, x| rebuilt.times(h, x), options);
        Ok(if is_kept { converted } else { hodlr_to_hss(&rebuilt.as_hodlr(), None).into() })
    }

    /// [`Matrix::convert`], under the `scaling` that a constructor has found for its input, if any. That is more
    /// reliable than the one that this matrix would find for itself.
    fn converted_as_built(&self, format: Format, scaling: Option<&Scaling>, options: &Options) -> Self {
        if scaling.is_some() { self.converted_under(format, scaling, options) } else { self.convert(format, options) }
    }

    /// Whether this approximation, which is accurate in norm, may be inaccurate in its small rows or columns. A zero
    /// row or column counts, since truncation may have made it zero.
    fn may_have_lost_rows(&self, options: &Options) -> bool {
        let is_suspect = |RowSizes { are_well_scaled, has_zero }| !are_well_scaled || has_zero;
        options.equilibrate && self.tree().depth() > 0 && is_suspect(self.row_sizes())
    }

    /// Whether every row and column of this matrix has most of the digits of the one that `apply` multiplies by. A
    /// scaling does not ensure that if it could equally be put on the rows or on the columns, as for a block triangular
    /// matrix.
    fn preserves_rows_of(&self, apply: &Apply<'_, T>, options: &Options) -> bool {
        [(false, self.cols()), (true, self.rows())].into_iter().all(|(adjoint, size)| {
            let probes = Random::at(size, 11).matrix::<T>(size, ROW_PROBES);
            rows_agree(&apply(adjoint, &probes), &self.times(adjoint, &probes), allowed_bound(options))
        })
    }

    /// Whether this approximation is Hermitian, and so is the input that `apply` multiplies by, row by row. The input
    /// must be tested too, since truncation may have dropped the part that was not Hermitian.
    fn is_hermitian_like(&self, apply: &Apply<'_, T>) -> bool {
        self.has_hermitian_generators() && {
            let probes = Random::at(self.rows(), 10).matrix::<T>(self.rows(), ROW_PROBES);
            rows_agree(&apply(false, &probes), &apply(true, &probes), ROW_ROUNDING)
        }
    }

    /// Compresses `source` again, under its own scaling, which is returned too. This matrix is its unscaled
    /// approximation, whose leaves are exact.
    fn rebuilt(
        &self,
        source: &dyn Source<T>,
        is_declared_hermitian: bool,
        options: &Options,
    ) -> Result<(Self, Option<Arc<Scaling>>)> {
        let plain = self.as_hodlr();
        // On a square tree, these products leave out the diagonal.
        let products = source.products(!self.tree().is_square());
        let is_declared_hermitian = is_declared_hermitian && self.tree().is_square();
        let sample =
            products.is_none().then(|| plain.sampled(source, is_declared_hermitian)).transpose()?.map(Self::from);
        let exact = |adjoint: bool, x: &Dense<T>| match (&products, &sample) {
            (Some(products), _) => products(adjoint, x),
            (None, sample) => sample.as_ref().expect("there is one or the other").times(adjoint, x),
        };
        let hermitian = is_declared_hermitian || self.is_hermitian_like(&exact);
        let read = |block: &Block| source.dense(block);
        let build = |scaling: &Scaling, floor: f64| {
            plain.rebuilt(source, scaling, self.rough_norm(), floor, hermitian, options).map(Self::from)
        };
        let Some(mut estimate) = sample.clone() else {
            // Exact products give the scaling at once.
            let Some(Equilibration { truncating, .. }) =
                self.equilibration_from([&exact, &exact], &read, &[], hermitian)?
            else {
                return Ok((self.clone(), None));
            };
            let diagonal = if self.tree().is_square() { self.diagonal(0) } else { Vec::new() };
            let with_diagonal = |adjoint: bool, x: &Dense<T>| {
                let image = exact(adjoint, x);
                let op = |entry: T| if adjoint { entry.conj() } else { entry };
                let on_diagonal = |i: usize, j: usize| diagonal.get(i).map_or(T::ZERO, |&entry| op(entry) * x[(i, j)]);
                Mat::from_fn(image.rows(), x.cols(), |i, j| image[(i, j)] + on_diagonal(i, j))
            };
            let loses_nothing = |built: &Self| built.preserves_rows_of(&with_diagonal, options);
            // If truncating against the scaled matrix's norm, about 1, loses a row, each block's own norm is used.
            let first = build(&truncating, 1.0)?;
            if loses_nothing(&first) {
                return Ok((first, Some(truncating)));
            }
            let second = build(&truncating, 0.0)?;
            if loses_nothing(&second) {
                return Ok((second, Some(truncating)));
            }
            // A triangular matrix has many equilibrations, and the one that is safest for arithmetic may lose rows.
            if let Some(scaling) = self.scaling_from_diagonal(&exact, &read)? {
                let third = build(&scaling, 1.0)?;
                if loses_nothing(&third) {
                    return Ok((third, Some(scaling.into())));
                }
            }
            return Ok((second, Some(truncating)));
        };
        // Without products, the first scaling comes from a sample of exact entries. Each later one comes from the
        // matrix that was built under the last, until the scaling stops changing.
        let mut previous = None::<Arc<Scaling>>;
        for _ in 0..MAX_RESCALINGS {
            let randomized = estimate.without_cancellation();
            let Some(Equilibration { truncating, .. }) = self.equilibration_from(
                [&|adjoint, x| randomized.times(adjoint, x), &|adjoint, x| estimate.times(adjoint, x)],
                &read,
                &[],
                hermitian,
            )?
            else {
                return Ok((self.clone(), None));
            };
            let has_converged = previous
                .as_ref()
                .is_some_and(|previous| previous.inverse().then(&truncating).spread() <= WELL_SCALED_SPREAD);
            if has_converged {
                break;
            }
            estimate = build(&truncating, 1.0)?;
            previous = Some(truncating);
        }
        Ok((estimate, previous))
    }

    /// Compresses a matrix from O(k) products and O(k n) entries. The products involve every entry, so none is missed.
    ///
    /// `products(adjoint, x)` returns A * x or A' * x. `rank_hint` may be 0.
    #[inline(never)]
    pub fn from_products(
        format: Format,
        products: &ProductFunction<'_, T>,
        entries: &EntryFunction<'_, T>,
        rank_hint: usize,
        tree: &Tree,
        options: &Options,
    ) -> Result<Self> {
        barrier(|| {
            let sample = |products: &ProductFunction<'_, T>, scaling: Option<&Scaling>| {
                let scaled =
                    scaling.map(|own| move |rows: &[usize], cols: &[usize]| Entries(entries).scaled(own, rows, cols));
                let entries = scaled.as_ref().map_or(Entries(entries), |scaled| Entries(scaled));
                Hss::from_samples(products, &entries, tree, rank_hint, options).map(Self::from)
            };
            Self::from_operator(format, products, Some(Entries(entries)), tree, &sample, options)
        })
    }

    /// Compresses a matrix from its products alone, which `products(adjoint, x)` returns.
    ///
    /// Each side takes about as many vectors as a leaf's size and the HSS rank, which is O(k log n) for a HODLR matrix
    /// of rank k. The result is checked on fresh vectors, against the threshold or the products' own errors.
    #[inline(never)]
    pub fn from_black_box(
        format: Format,
        products: &ProductFunction<'_, T>,
        tree: &Tree,
        options: &Options,
    ) -> Result<Self> {
        barrier(|| {
            let (m, n) = (tree.rows(), tree.cols());
            let sample = |products: &ProductFunction<'_, T>, _: Option<&Scaling>| {
                if m.min(n) == 0 {
                    return Self::constant(Format::Hss, T::ZERO, tree);
                } else if let Some(found) = Hss::from_black_box(products, tree, options)? {
                    return Ok(found.into());
                }
                let image = products(m < n, &Mat::identity(m.min(n), m.min(n)))?;
                let whole = if m < n { image.adjoint() } else { image };
                Self::from_dense(Format::Hss, &whole, tree, &options.lower_threshold(RECOMPRESSION_MARGIN))
            };
            Self::from_operator(format, products, None, tree, &sample, options)
        })
    }

    /// Builds a matrix by `sample`, from `products` whose sizes and values are checked. If the result is badly scaled,
    /// it is sampled again under a scaling.
    fn from_operator(
        format: Format,
        products: &ProductFunction<'_, T>,
        entries: Option<Entries<'_, T>>,
        tree: &Tree,
        sample: &Sampler<'_, T>,
        options: &Options,
    ) -> Result<Self> {
        options.validate()?;
        tree.require_memory::<T>()?;
        let checked = |adjoint: bool, x: &Dense<T>| {
            let y = products(adjoint, x)?;
            let rows = if adjoint { tree.cols() } else { tree.rows() };
            let (m, n) = (y.rows(), y.cols());
            ensure!(
                (m, n) == (rows, x.cols()),
                Size,
                "the product function returned {m}x{n} entries, not {rows}x{}",
                x.cols()
            );
            y.require_finite("a product with the matrix").map(|()| y)
        };
        let minimal = |products: &ProductFunction<'_, T>, scaling: Option<&Scaling>| {
            let found = sample(products, scaling)?;
            let hermitian = tree.is_square() && found.is_hermitian_within(options.threshold);
            let intermediate = &options.lower_threshold(RECOMPRESSION_MARGIN);
            if hermitian { found.symmetrize(true, intermediate) } else { Ok(found.compress(intermediate)) }
        };
        let plain = minimal(&checked, None)?;
        // Without entries a second pass is expensive, and the first is often accurate enough in every row. So that is
        // tested.
        let needs_second_pass =
            plain.may_have_lost_rows(options) && (entries.is_some() || !plain.matches_each_row(&checked, options)?);
        let scaling =
            needs_second_pass.then(|| plain.scaling_of_products(&checked, entries, options)).transpose()?.flatten();
        let scaled = |scaling: Arc<Scaling>| {
            let products = |adjoint: bool, x: &Dense<T>| {
                Ok(scale_rows(&*checked(adjoint, &scale_rows(x, scaling.side(!adjoint)))?, scaling.side(adjoint)))
            };
            Ok((minimal(&products, Some(&scaling))?, scaling))
        };
        let first_pass = || Ok(plain.clone());
        let found = compute_scaled(
            scaling.clone(),
            first_pass,
            scaled,
            Reference::Computed(&first_pass),
            || plain.rough_norm(),
            options,
        );
        found.map(|found| found.converted_as_built(format, scaling.as_deref(), options))
    }

    /// Whether each row and each column agrees with the `products` relative to its own norm, under this matrix's
    /// scaling.
    fn matches_each_row(&self, products: &ProductFunction<'_, T>, options: &Options) -> Result<bool> {
        let Some(scaling) = self.scaling() else { return Ok(false) };
        for adjoint in [false, true] {
            let factors = scaling.side(!adjoint);
            let probes = scale_rows(&Random::at(factors.len(), 9).matrix::<T>(factors.len(), ROW_PROBES), factors);
            if !rows_agree(
                &*products(adjoint, &probes)?,
                &self.times(adjoint, &probes),
                SECOND_PASS_SLACK * allowed_residual(options),
            ) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Bounds on the errors of the diagonal entries of this square approximation of the matrix that `apply` multiplies
    /// by. An entry's error is at most the error norm of its row, and of its column.
    fn diagonal_errors(&self, apply: &Apply<'_, T>) -> Vec<f64> {
        let difference = |adjoint: bool, x: &Dense<T>| apply(adjoint, x).minus(&self.times(adjoint, x));
        let errors = Norms::new(self.rows(), self.cols(), &difference, Vec::new());
        // A difference of products cannot show an error below their rounding, and may even be exactly zero.
        let [rows, cols] = [false, true].map(|columns| {
            let with_norms = errors.of(columns, None).into_iter().zip(self.row_or_column_norms(columns));
            with_norms.map(|(error, norm)| error.max(f64::EPSILON * norm))
        });
        rows.zip(cols).map(|(row, col)| row.min(col)).collect()
    }

    /// The scaling of the matrix that this one approximates. `None` if it needs none, or if its products are accurate
    /// only in norm, as those of an FFT are: a scaling would magnify their errors.
    fn scaling_of_products(
        &self,
        products: &ProductFunction<'_, T>,
        entries: Option<Entries<'_, T>>,
        options: &Options,
    ) -> Result<Option<Arc<Scaling>>> {
        let (m, n) = (self.rows(), self.cols());
        // `apply` cannot return an error, so the first one is kept here, and the later products are skipped.
        let failure = OnceLock::<Error>::new();
        let apply = |adjoint: bool, x: &Dense<T>| {
            let result = failure.get().cloned().map_or_else(|| products(adjoint, x), Err);
            result.unwrap_or_else(|error| {
                // A poor trial scaling may overflow. That only rules out the trial, and is no error of the input.
                if !matches!(error, Error::NonFinite(_)) {
                    failure.get_or_init(|| error);
                }
                Mat::zeros(if adjoint { n } else { m }, x.cols())
            })
        };
        // From products alone, even the leaves have errors.
        let diagonal_errors = if entries.is_none() && m == n { self.diagonal_errors(&apply) } else { Vec::new() };
        let read = |block: &Block| match entries {
            Some(entries) => entries.block(block),
            None => Ok(self.dense_block(block)),
        };
        let is_linear = |scaling: &Scaling, adjoint: bool| {
            // Multiplying by 3 rounds, unlike a power of two. So A * (3 x) - 3 (A * x) shows the errors of a product.
            let three = T::from(3.0);
            let size = if adjoint { m } else { n };
            let x = Random::at(size, 8).matrix::<T>(size, 1);
            let images = scaling.apply(&apply, adjoint, &Mat::beside(&[&x, &x.scaled(three)]));
            let (once, thrice) = images.split_cols(1);
            thrice.minus(&once.scaled(three)).norm_fro()
                <= (options.threshold / LINEARITY_MARGIN).max(LINEARITY_FLOOR) * thrice.norm_fro()
        };
        let found = self
            .equilibration_from([&apply, &apply], &read, &diagonal_errors, self.is_hermitian_like(&apply))?
            .map(|equilibration| equilibration.solving);
        let usable = found.filter(|scaling| is_linear(scaling, false) && is_linear(scaling, true));
        failure.into_inner().map_or(Ok(usable), Err)
    }
}
