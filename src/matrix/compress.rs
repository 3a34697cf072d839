//! Compression of an input whose scale is not known beforehand.
//!
//! It is first compressed as it stands. That result is kept if all its rows and columns have about one norm, since none
//! can then have been lost. Otherwise the weights are taken from the input itself, which is compressed again under them.

use super::{Format, Matrix};
use crate::cluster::{Block, Tree};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, norm};
use crate::error::{Error, Result, ensure};
use crate::hodlr::Hodlr;
use crate::hodlr::build::Source;
use crate::hss::{Hss, ProductFunction};
use crate::lowrank::entries::{Entries, EntryFunction};
use crate::options::{FINEST, Options};
use crate::runtime::barrier;
use crate::scaling::{EVEN, MAX_REWEIGHINGS, Scaling, weigh_rows};
use crate::verify::allowed_residual;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The random vectors with which the rows are compared one by one.
const ROW_PROBES: usize = 6;

/// Makes an HSS matrix from products, which are those of the matrix under the weights, if there are any.
type Sampler<'a, T> = dyn Fn(&ProductFunction<'_, T>, Option<&Scaling>) -> Result<Matrix<T>> + 'a;

impl<T: Scalar> Matrix<T> {
    pub(crate) fn from_source(
        format: Format,
        source: &dyn Source<T>,
        tree: &Tree,
        hermitian: bool,
        options: &Options,
    ) -> Result<Self> {
        options.validate()?;
        // NaN and Inf in the input surface deep inside the compression.
        barrier(|| {
            let plain = Self::from(Hodlr::build(source, tree, hermitian, options)?);
            let is_final = source.has_lost_nothing() || !plain.may_have_lost_rows(options);
            Ok(if is_final { plain } else { plain.rebuilt(source, options)? }.convert(format, options))
        })
    }

    /// Whether this approximation, which is right in norm, may be wrong in rows or columns that are small.
    fn may_have_lost_rows(&self, options: &Options) -> bool {
        let has_zero = |norms: [Vec<f64>; 2]| norms.iter().any(|side| side.contains(&0.0));
        if !options.equilibrate || self.tree().depth() == 0 || self.has_dominant_diagonal() {
            return false;
        }
        self.measured(|norms| norms.if_well_scaled()).is_none_or(has_zero)
    }

    /// The input again, under its own weights. This is its plain approximation, of which the leaves are exact.
    fn rebuilt(&self, source: &dyn Source<T>, options: &Options) -> Result<Self> {
        let (plain, hermitian) = (self.as_hodlr(), self.has_hermitian_generators());
        let window = |range: Range<usize>| source.dense(&Block { rows: range.clone(), cols: range });
        let build =
            |weights: &Scaling| plain.rebuilt(source, weights, self.rough_norm(), hermitian, options).map(Self::from);
        if let Some(products) = source.products(!self.tree().is_square()) {
            return self
                .weights_from(&*products, &window)?
                .map_or(Ok(self.clone()), |weights| build(&weights.truncating));
        }
        // The first weights come from a sample of exact entries, and the next ones from what they have let be found.
        let (mut model, mut used) = (Self::from(plain.sampled(source, hermitian)?), None::<Arc<Scaling>>);
        for _ in 0..MAX_REWEIGHINGS {
            let stand_in = model.stand_in();
            let Some(weights) = self.weights_from(&|adjoint, x| stand_in.times(adjoint, x), &window)? else {
                return Ok(self.clone());
            };
            if used.is_some_and(|used| used.inverse().then(&weights.truncating).spread() <= EVEN) {
                break;
            }
            (model, used) = (build(&weights.truncating)?, Some(weights.truncating));
        }
        Ok(model)
    }

    /// Compresses a matrix from O(k) products and O(k n) entries, with nothing left unseen.
    ///
    /// `products(adjoint, x)` returns A * x or A' * x. `rank_hint` may be 0.
    pub fn from_products(
        format: Format,
        products: &ProductFunction<'_, T>,
        entries: &EntryFunction<'_, T>,
        rank_hint: usize,
        tree: &Tree,
        options: &Options,
    ) -> Result<Self> {
        let sample = |products: &ProductFunction<'_, T>, scaling: Option<&Scaling>| {
            let scaled =
                scaling.map(|own| move |rows: &[usize], cols: &[usize]| Entries(entries).weighted(own, rows, cols));
            let entries = scaled.as_ref().map_or(Entries(entries), |scaled| Entries(scaled));
            Hss::from_samples(products, &entries, tree, rank_hint, options).map(Self::from)
        };
        Self::from_operator(format, products, Some(Entries(entries)), tree, &sample, options)
    }

    /// Compresses a matrix from its products alone, which `products(adjoint, x)` returns.
    ///
    /// Each side takes about as many vectors as a leaf's size and the HSS rank, which is O(k log n) for a HODLR matrix
    /// of rank k. The result is checked on fresh vectors, against the threshold or the products' own errors.
    pub fn from_black_box(
        format: Format,
        products: &ProductFunction<'_, T>,
        tree: &Tree,
        options: &Options,
    ) -> Result<Self> {
        let (m, n) = (tree.rows(), tree.cols());
        let sample = |products: &ProductFunction<'_, T>, _: Option<&Scaling>| {
            if m.min(n) == 0 {
                return Self::constant(Format::Hss, T::ZERO, tree);
            } else if let Some(found) = Hss::from_black_box(products, tree, options)? {
                return Ok(found.into());
            }
            let image = products(m < n, &Mat::identity(m.min(n), m.min(n)))?;
            let whole = if m < n { image.adjoint() } else { image };
            Self::from_dense(Format::Hss, &whole, tree, &options.tighter(8.0))
        };
        Self::from_operator(format, products, None, tree, &sample, options)
    }

    /// What `sample` makes of the checked products; again of the scaled ones, if that result is badly scaled.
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
            let (y, rows) = (products(adjoint, x)?, if adjoint { tree.cols() } else { tree.rows() });
            let (m, n) = (y.rows(), y.cols());
            ensure!((m, n) == (rows, x.cols()), Size, "a product is {m}x{n}, not {rows}x{}", x.cols());
            y.require_finite("a product with the matrix").map(|()| y)
        };
        let minimal = |products: &ProductFunction<'_, T>, scaling: Option<&Scaling>| {
            let found = sample(products, scaling)?;
            let hermitian = tree.is_square() && found.is_hermitian_within(options.threshold);
            let fine = &options.tighter(8.0);
            if hermitian { found.symmetrize(true, fine) } else { Ok(found.compress(fine)) }
        };
        let plain = minimal(&checked, None)?;
        // Without entries a second pass is dear, and the first often leaves digits to spare.
        let is_doubtful =
            plain.may_have_lost_rows(options) && (entries.is_some() || !plain.matches_each_row(&checked, options)?);
        let weights = is_doubtful.then(|| plain.scaling_of_products(&checked, entries, options));
        let Some(scaling) = weights.transpose()?.flatten() else { return Ok(plain.convert(format, options)) };
        let products = |adjoint: bool, x: &Dense<T>| {
            Ok(weigh_rows(&*checked(adjoint, &weigh_rows(x, scaling.side(!adjoint)))?, scaling.side(adjoint)))
        };
        let found = minimal(&products, Some(&scaling))?.unscaled_beside(&scaling, &plain, plain.rough_norm(), options);
        Ok(found.convert(format, options))
    }

    /// Whether each row and each column matches the `products` to its own size, under this matrix's weights.
    fn matches_each_row(&self, products: &ProductFunction<'_, T>, options: &Options) -> Result<bool> {
        let Some(scaling) = self.scaling() else { return Ok(false) };
        for adjoint in [false, true] {
            let weights = scaling.side(!adjoint);
            let probes = weigh_rows(&Random::at(weights.len(), 9).matrix::<T>(weights.len(), ROW_PROBES), weights);
            let exact = products(adjoint, &probes)?;
            let (errors, rows) = (exact.minus(&self.times(adjoint, &probes)).adjoint(), exact.adjoint());
            if (0..rows.cols()).any(|i| norm(errors.col(i)) > 2.0 * allowed_residual(options) * norm(rows.col(i))) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The weights of the matrix that this one approximates, unless its products are only accurate in norm,
    /// as those of an FFT are.
    fn scaling_of_products(
        &self,
        products: &ProductFunction<'_, T>,
        entries: Option<Entries<'_, T>>,
        options: &Options,
    ) -> Result<Option<Arc<Scaling>>> {
        let (m, n, failure) = (self.rows(), self.cols(), OnceLock::<Error>::new());
        let apply = |adjoint: bool, x: &Dense<T>| {
            let result = failure.get().cloned().map_or_else(|| products(adjoint, x), Err);
            result.unwrap_or_else(|error| {
                // A poor guess at the weights may overflow, and then only loses.
                if !matches!(error, Error::NonFinite(_)) {
                    failure.get_or_init(|| error);
                }
                Mat::zeros(if adjoint { n } else { m }, x.cols())
            })
        };
        let window = |range: Range<usize>| match entries {
            Some(entries) => entries.block(&Block { rows: range.clone(), cols: range }),
            None => Ok(self.window(range)),
        };
        let is_linear = |scaling: &Scaling, adjoint: bool| {
            let (size, three) = (if adjoint { m } else { n }, T::from(3.0));
            let x = Random::at(size, 8).matrix::<T>(size, 1);
            let images = scaling.apply(&apply, adjoint, &Mat::beside(&[&x, &x.scaled(three)]));
            let (once, thrice) = images.split_cols(1);
            thrice.minus(&once.scaled(three)).norm_fro()
                <= (options.threshold / 64.0).max(2.0 * FINEST) * thrice.norm_fro()
        };
        let found = self.weights_from(&apply, &window)?.map(|weights| weights.solving);
        let usable = found.filter(|scaling| is_linear(scaling, false) && is_linear(scaling, true));
        failure.into_inner().map_or(Ok(usable), Err)
    }
}
