//! Compression of an input whose scale is not known beforehand.
//!
//! It is first compressed as it stands. If the result is uneven, its off-diagonal blocks are compressed again
//! under weights, until the result needs no others.

use super::{Format, Matrix};
use crate::cluster::{Block, Tree};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, norm};
use crate::error::{Error, Result, ensure};
use crate::hodlr::Hodlr;
use crate::hodlr::build::Source;
use crate::hss::{Hss, ProductFunction};
use crate::lowrank::entries::{Entries, EntryFunction};
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::{Lines, Scaling, spread, weigh_rows};
use std::sync::OnceLock;

/// A pass resolves about twelve more digits of the lines that its weights missed.
const MAX_PASSES: usize = 8;
/// Lines this much smaller than the largest may be nothing but its rounding errors.
const ROUNDING: std::ops::Range<f64> = 1e12..1e20;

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
            let first = Self::from(Hodlr::build(source, tree, hermitian, options)?);
            if !options.equilibrate || tree.depth() == 0 || source.has_lost_nothing() {
                return Ok(first.convert(format, options));
            }
            let built = if first.is_even() { first.with_scaling(None) } else { first.rebuilt(source, options)? };
            Ok(built.convert(format, options))
        })
    }

    /// The input again, of which this is a first and uneven approximation.
    fn rebuilt(&self, source: &dyn Source<T>, options: &Options) -> Result<Self> {
        let (first, hermitian) = (self.as_hodlr(), self.has_hermitian_generators());
        // The small lines of this matrix may be all error, so the first weights come from exact entries.
        let mut model = Self::from(first.sampled(source, hermitian)?);
        let mut scaling = model.equilibrate(&|range| source.dense(&Block { rows: range.clone(), cols: range }))?;
        // Noise does not single out the diagonal.
        let is_faint = |(i, entry): &(usize, &T)| entry.abs() * scaling.rows[*i] * scaling.cols[*i] < 0.1;
        let faint = self.diagonal(0).iter().enumerate().filter(is_faint).count();
        let is_suspect = (self.rows() != self.cols() || 50 * faint > self.rows())
            && [false, true].iter().any(|&columns| ROUNDING.contains(&spread(&model.line_norms(columns))));
        let mut weights = model.truncating(&scaling);
        for _ in 0..MAX_PASSES {
            model = first.rebuilt(source, &weights, hermitian, is_suspect && !weights.is_even(), options)?.into();
            let better = model.measured(|lines| lines.settle(scaling.clone()));
            scaling = if hermitian { better.symmetric() } else { better };
            if std::mem::replace(&mut weights, model.truncating(&scaling)).inverse().then(&weights).is_even() {
                break;
            }
        }
        if self.vouches_for(&scaling) || model.holds_in_norm(|v| self.times(false, v), self.rough_norm(), options) {
            return Ok(model.with_scaling(Some(scaling)));
        }
        Ok(self.clone().with_scaling(Some(self.measured(|lines| lines.equilibrate(Vec::new(), &[])))))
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

    /// What `sample` makes of the checked products; again of the scaled ones, if that result is uneven.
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
        let first = minimal(&checked, None)?;
        let is_uneven = options.equilibrate && tree.depth() > 0 && !first.is_even();
        // Without entries a second pass is dear, and the first often leaves digits to spare.
        let scaling = match is_uneven && (entries.is_some() || !first.holds_by_lines(&checked, options)?) {
            true => first.scaling_of_products(&checked, entries, options)?,
            false => None,
        };
        let Some(scaling) = scaling else { return Ok(first.convert(format, options)) };
        let products = |adjoint: bool, x: &Dense<T>| {
            Ok(weigh_rows(&*checked(adjoint, &weigh_rows(x, scaling.side(!adjoint)))?, scaling.side(adjoint)))
        };
        let scaled = minimal(&products, Some(&scaling))?;
        Ok(scaled.unscaled(scaling).convert(format, options))
    }

    /// Whether each row and each column matches the `products` to its own size, under this matrix's weights.
    fn holds_by_lines(&self, products: &ProductFunction<'_, T>, options: &Options) -> Result<bool> {
        let Some(scaling) = self.scaling() else { return Ok(false) };
        for adjoint in [false, true] {
            let weights = scaling.side(!adjoint);
            let probes = weigh_rows(&Random::at(weights.len(), 9).matrix::<T>(weights.len(), 6), weights);
            let exact = products(adjoint, &probes)?;
            let (errors, lines) = (exact.minus(&self.times(adjoint, &probes)).adjoint(), exact.adjoint());
            if (0..lines.cols()).any(|i| norm(errors.col(i)) > 32.0 * options.threshold * norm(lines.col(i))) {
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
    ) -> Result<Option<Scaling>> {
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
        let window = |range: std::ops::Range<usize>| match entries {
            Some(entries) => entries.block(&Block { rows: range.clone(), cols: range }),
            None => Ok(self.window(range)),
        };
        let scaling = self.equilibrate_with(&Lines::new(m, n, &apply), &window)?;
        let is_linear = |adjoint: bool| {
            let (size, three) = (if adjoint { m } else { n }, T::from(3.0));
            let x = Random::at(size, 8).matrix::<T>(size, 1);
            let images = scaling.apply(&apply, adjoint, &Mat::beside(&[&x, &x.scaled(three)]));
            let (once, thrice) = images.split_cols(1);
            thrice.minus(&once.scaled(three)).norm_fro() <= (options.threshold / 64.0).max(4e-15) * thrice.norm_fro()
        };
        let usable = !scaling.is_even() && is_linear(false) && is_linear(true);
        failure.into_inner().map_or(Ok(usable.then_some(scaling)), Err)
    }
}
