//! Compression of an input whose scale is not known beforehand.
//!
//! It is first compressed as it stands. That result is kept if all its rows and columns have about one norm, since none
//! can then have been lost. Otherwise the weights are taken from the input itself, which is compressed again under them.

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
use crate::scaling::{MAX_RESCALINGS, Scaling, WELL_SCALED_SPREAD, scale_rows};
use crate::sources::Source;
use crate::verify::{allowed_bound, allowed_residual};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The random vectors with which the rows are compared one by one.
const ROW_PROBES: usize = 6;
/// What the order of summation may change in a row of a product.
const SAME_ROW: f64 = 1e-13;

/// Makes an HSS matrix from products, which are those of the matrix under the weights, if there are any.
type Sampler<'a, T> = dyn Fn(&ProductFunction<'_, T>, Option<&Scaling>) -> Result<Matrix<T>> + 'a;

/// Whether each row of `found` is that of `exact`, to this `tolerance` times its norm.
fn rows_agree<T: Scalar>(exact: &Dense<T>, found: &Dense<T>, tolerance: f64) -> bool {
    let (errors, rows) = (exact.minus(found).adjoint(), exact.adjoint());
    (0..rows.cols()).all(|i| norm(errors.col(i)) <= tolerance * norm(rows.col(i)))
}

impl<T: Scalar> Matrix<T> {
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
        let rebuilt = plain.rebuilt(source, hermitian, options)?;
        let converted = rebuilt.convert(format, options);
        let is_kept = format == Format::Hodlr || converted.keeps_rows_of(&|h, x| rebuilt.times(h, x), options);
        Ok(if is_kept { converted } else { hodlr_to_hss(&rebuilt.as_hodlr(), None).into() })
    }

    /// Whether this approximation, which is right in norm, may be wrong in rows or columns that are small.
    fn may_have_lost_rows(&self, options: &Options) -> bool {
        let has_zero = |norms: [Vec<f64>; 2]| norms.iter().any(|side| side.contains(&0.0));
        if !options.equilibrate || self.tree().depth() == 0 || self.has_dominant_diagonal() {
            return false;
        }
        self.measured(|norms| norms.if_well_scaled()).is_none_or(has_zero)
    }

    /// Whether no row or column of the matrix that `apply` multiplies by has lost most of its digits. Weights alone do
    /// not see to that where either side could carry them, as in a block triangular matrix.
    fn keeps_rows_of(&self, apply: &Apply<'_, T>, options: &Options) -> bool {
        [(false, self.cols()), (true, self.rows())].into_iter().all(|(adjoint, size)| {
            let probes = Random::at(size, 11).matrix::<T>(size, ROW_PROBES);
            rows_agree(&apply(adjoint, &probes), &self.times(adjoint, &probes), allowed_bound(options))
        })
    }

    /// Whether this approximation is Hermitian, and so is the input that `apply` multiplies by, row by row. Truncation
    /// may have dropped all that was not.
    fn shares_its_symmetry(&self, apply: &Apply<'_, T>) -> bool {
        self.has_hermitian_generators() && {
            let probes = Random::at(self.rows(), 10).matrix::<T>(self.rows(), ROW_PROBES);
            rows_agree(&apply(false, &probes), &apply(true, &probes), SAME_ROW)
        }
    }

    /// The input again, under its own weights. This is its plain approximation, of which the leaves are exact.
    fn rebuilt(&self, source: &dyn Source<T>, is_declared_hermitian: bool, options: &Options) -> Result<Self> {
        let (plain, products) = (self.as_hodlr(), source.products(!self.tree().is_square()));
        let is_declared_hermitian = is_declared_hermitian && self.tree().is_square();
        let sample =
            products.is_none().then(|| plain.sampled(source, is_declared_hermitian)).transpose()?.map(Self::from);
        let exact = |adjoint: bool, x: &Dense<T>| match (&products, &sample) {
            (Some(products), _) => products(adjoint, x),
            (None, sample) => sample.as_ref().expect("there is one or the other").times(adjoint, x),
        };
        let hermitian = is_declared_hermitian || self.shares_its_symmetry(&exact);
        let window = |range: Range<usize>| source.dense(&Block { rows: range.clone(), cols: range });
        let build = |weights: &Scaling, floor: f64| {
            plain.rebuilt(source, weights, self.rough_norm(), floor, hermitian, options).map(Self::from)
        };
        let Some(mut model) = sample.clone() else {
            let Some(weights) = self.equilibration_from(&exact, &window, hermitian)? else { return Ok(self.clone()) };
            let diagonal = if self.tree().is_square() { self.diagonal(0) } else { Vec::new() };
            let whole = |adjoint: bool, x: &Dense<T>| {
                let (image, own) = (exact(adjoint, x), |entry: T| if adjoint { entry.conj() } else { entry });
                let on_diagonal = |i: usize, j: usize| diagonal.get(i).map_or(T::ZERO, |&entry| own(entry) * x[(i, j)]);
                Mat::from_fn(image.rows(), x.cols(), |i, j| image[(i, j)] + on_diagonal(i, j))
            };
            let first = build(&weights.truncating, 1.0)?;
            return if first.keeps_rows_of(&whole, options) { Ok(first) } else { build(&weights.truncating, 0.0) };
        };
        // The first weights come from a sample of exact entries, and the next ones from what they have let be found.
        let mut used = None::<Arc<Scaling>>;
        for _ in 0..MAX_RESCALINGS {
            let stand_in = model.without_cancellation();
            let Some(weights) =
                self.equilibration_from(&|adjoint, x| stand_in.times(adjoint, x), &window, hermitian)?
            else {
                return Ok(self.clone());
            };
            if used.is_some_and(|used| used.inverse().then(&weights.truncating).spread() <= WELL_SCALED_SPREAD) {
                break;
            }
            (model, used) = (build(&weights.truncating, 1.0)?, Some(weights.truncating));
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
                Self::from_dense(Format::Hss, &whole, tree, &options.lower_threshold(8.0))
            };
            Self::from_operator(format, products, None, tree, &sample, options)
        })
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
            let fine = &options.lower_threshold(8.0);
            if hermitian { found.symmetrize(true, fine) } else { Ok(found.compress(fine)) }
        };
        let plain = minimal(&checked, None)?;
        // Without entries a second pass is dear, and the first often leaves digits to spare.
        let is_doubtful =
            plain.may_have_lost_rows(options) && (entries.is_some() || !plain.matches_each_row(&checked, options)?);
        let scaling = is_doubtful.then(|| plain.scaling_of_products(&checked, entries, options)).transpose()?.flatten();
        let scaled = |scaling: Arc<Scaling>| {
            let products = |adjoint: bool, x: &Dense<T>| {
                Ok(scale_rows(&*checked(adjoint, &scale_rows(x, scaling.side(!adjoint)))?, scaling.side(adjoint)))
            };
            Ok((minimal(&products, Some(&scaling))?, scaling))
        };
        let first_pass = || Ok(plain.clone());
        let found = compute_scaled(
            scaling,
            first_pass,
            scaled,
            Reference::Computed(&first_pass),
            || plain.rough_norm(),
            options,
        );
        found.map(|found| found.convert(format, options))
    }

    /// Whether each row and each column matches the `products` to its own size, under this matrix's weights.
    fn matches_each_row(&self, products: &ProductFunction<'_, T>, options: &Options) -> Result<bool> {
        let Some(scaling) = self.scaling() else { return Ok(false) };
        for adjoint in [false, true] {
            let weights = scaling.side(!adjoint);
            let probes = scale_rows(&Random::at(weights.len(), 9).matrix::<T>(weights.len(), ROW_PROBES), weights);
            if !rows_agree(
                &*products(adjoint, &probes)?,
                &self.times(adjoint, &probes),
                2.0 * allowed_residual(options),
            ) {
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
                <= (options.threshold / 64.0).max(2.0 * MIN_THRESHOLD) * thrice.norm_fro()
        };
        let found =
            self.equilibration_from(&apply, &window, self.shares_its_symmetry(&apply))?.map(|weights| weights.solving);
        let usable = found.filter(|scaling| is_linear(scaling, false) && is_linear(scaling, true));
        failure.into_inner().map_or(Ok(usable), Err)
    }
}
