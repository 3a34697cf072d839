//! Sums, products and entrywise maps.

use super::equilibration::Equilibration;
use super::nodes::require_joinable;
use super::scaled::{Reference, compute_scaled};
use super::{Format, Matrix, Storage, TRUNCATION_MARGIN, either, recompressed};
use crate::cluster::Tree;
use crate::dense::random::Random;
use crate::dense::{Dense, PRODUCT_ROUNDING, Scalar, range_scale};
use crate::error::Result;
use crate::hodlr::Hodlr;
use crate::hss::Hss;
use crate::interface::{Algebra, Operand, require_finite_scalar};
use crate::lowrank::sketch::rough_operator_norm;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::runtime::barrier;
use crate::scaling::Scaling;
use std::sync::Arc;

/// An entrywise product of HSS matrices multiplies their ranks. Up to this rank it is formed exactly and recompressed;
/// beyond it, it is computed in HODLR form.
const MAX_KRONECKER_RANK: usize = 100;

/// The operands of an entrywise product are converted to HODLR at the threshold divided by this, so that the conversion
/// adds little to the error of the product.
const CONVERSION_MARGIN: f64 = 8.0;
/// Opposite blocks of a Hermitian matrix are truncated independently, so A - A' may be this many times the threshold.
const HERMITIAN_SLACK: f64 = 4.0;

/// Leaves are large if they hold more entries than this for each row and column, which is twice what the default block
/// size gives.
const LARGE_LEAVES: f64 = 256.0;
/// An operand gives up its tree if its leaves are large, and larger than the other operand's by this factor.
const LEAF_RATIO: f64 = 4.0;

/// Whether to move an operand from the tree `a` to the tree `b`, rather than the reverse. The first operand keeps its
/// tree unless that would make the result much denser.
fn prefers_second_tree(a: &Tree, b: &Tree) -> bool {
    let per_index = |tree: &Tree| tree.leaf_entries() / (tree.rows() + tree.cols()).max(1) as f64;
    let has_much_larger_leaves = per_index(a) > LARGE_LEAVES && per_index(a) > LEAF_RATIO * per_index(b);
    let is_one_larger_leaf = a.depth() == 0 && b.leaf_entries() < a.leaf_entries();
    has_much_larger_leaves || is_one_larger_leaf
}

impl<T: Scalar> Matrix<T> {
    /// Two matrices of one size, on one tree.
    fn aligned(&self, other: &Self, operation: &str, options: &Options) -> Result<(Self, Self)> {
        self.require_same_size(other, operation)?;
        let tree = if prefers_second_tree(self.tree(), other.tree()) { other.tree() } else { self.tree() };
        Ok((self.repartition(tree, options)?, other.repartition(tree, options)?))
    }

    /// The matrix with the row partition of `rows`. If it has another, its columns are repartitioned to follow the new
    /// rows.
    pub(super) fn with_row_tree(&self, rows: &Tree, options: &Options) -> Result<Self> {
        if rows.transposed().conforms_with(self.tree()) {
            return Ok(self.clone());
        }
        self.repartition(&rows.with_cols(self.cols()), options)
    }

    /// alpha * A + beta * B. O(k² n log n), or O(k² n).
    #[inline(never)]
    pub fn combine(&self, alpha: T, other: &Self, beta: T, options: &Options) -> Result<Self> {
        barrier(|| {
            require_finite_scalar(alpha, "a coefficient").and(require_finite_scalar(beta, "a coefficient"))?;
            let (a, b) = self.aligned(other, "a sum", options)?;
            let plain = || {
                Ok(match (&a.storage, &b.storage) {
                    (Storage::Hss(a), Storage::Hss(b)) => recompressed(a.sum(alpha, b, beta), options),
                    _ => Hodlr::sum(&[(alpha, &a.as_hodlr()), (beta, &b.as_hodlr())], None, options).into(),
                })
            };
            let products = |adjoint: bool, v: &Dense<T>| a.sum_times(alpha, &b, beta, adjoint, v);
            let scaled = |Equilibration { solving, truncating }| {
                let scaled_norm = rough_operator_norm(a.cols(), &|adjoint, v| solving.apply(&products, adjoint, v));
                let (x, y) = (a.rescaled(&truncating), b.rescaled(&truncating));
                let tolerance =
                    Tolerance::new(&options.with_equilibration_margin(&solving), scaled_norm / TRUNCATION_MARGIN);
                let sum: Self = match (&x.storage, &y.storage) {
                    (Storage::Hss(a), Storage::Hss(b)) => a.sum(alpha, b, beta).compressed(&tolerance).into(),
                    _ => Hodlr::sum_to(&[(alpha, &x.as_hodlr()), (beta, &y.as_hodlr())], tolerance).into(),
                };
                Ok((sum, truncating))
            };
            let equilibration = Self::sum_equilibration([(alpha, &a), (beta, &b)], options);
            let norm = || alpha.abs() * a.rough_norm() + beta.abs() * b.rough_norm();
            compute_scaled(equilibration, plain, scaled, Reference::Products(&products), norm, options)
        })
    }

    /// A + B.
    pub fn add(&self, other: &Self, options: &Options) -> Result<Self> {
        self.combine(T::ONE, other, T::ONE, options)
    }

    /// A - B.
    pub fn sub(&self, other: &Self, options: &Options) -> Result<Self> {
        self.combine(T::ONE, other, -T::ONE, options)
    }

    /// A + u * v', on the tree of A, at the cost of a sum.
    #[inline(never)]
    pub fn rank_update(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self> {
        barrier(|| {
            self.require_update(u, v)?;
            self.add_low_rank(u, v, options)
        })
    }

    /// A + u * v', for factors that conform.
    pub(crate) fn add_low_rank(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self> {
        if options.equilibrate {
            return self.add(&Self::from_low_rank(self.format(), u, v, self.tree())?, options);
        }
        Ok(match &self.storage {
            Storage::Hss(a) => recompressed(a.sum(T::ONE, &Hss::from_low_rank(u, v, &a.tree).top(), T::ONE), options),
            Storage::Hodlr(a) => {
                Hodlr::sum(&[(T::ONE, a)], Some(&LowRank::new(u.to_mat(), v.to_mat())), options).into()
            }
        })
    }

    /// A * B. O(k² n log² n), or O(k² n). A diagonal factor only scales the generators of the other, whose tree is kept.
    #[inline(never)]
    pub fn mul(&self, other: &Self, options: &Options) -> Result<Self> {
        barrier(|| {
            let (m, inner, n) = (self.rows(), self.cols(), other.cols());
            self.require_product(other)?;
            if let Some(product) = self.product_with_diagonal(other) {
                return Ok(product);
            }
            let format = if self.format() == other.format() { self.format() } else { Format::Hodlr };
            let is_outer_product = inner <= options.block_size && m.min(n) > 2 * options.block_size;
            if is_outer_product {
                // The operands' trees would give an outer product huge leaves.
                let tree = Tree::balanced(m, n, options.block_size)?;
                let product = Self::from_low_rank(format, &*self.to_dense()?, &other.to_dense()?.adjoint(), &tree)?;
                return Ok(product.compress(options));
            }
            let (a, b) = self.conforming(other, options)?;
            let scaled = |scaling: Scaling| {
                // The factors `middle` and 1 / `middle` cancel in the product. They move a huge operand and a tiny one
                // towards each other in size.
                let middle = range_scale(a.rough_norm()).sqrt() / range_scale(b.rough_norm()).sqrt();
                let left = a.rescaled(&Scaling { rows: scaling.rows.clone(), cols: vec![middle; inner] });
                let right = b.rescaled(&Scaling { rows: vec![middle.recip(); inner], cols: scaling.cols.clone() });
                Ok((left.product(&right, &options.with_equilibration_margin(&scaling)), scaling))
            };
            let plain = || Ok(a.product(&b, options));
            let reference = Reference::Products(&|adjoint, x| a.product_times(&b, adjoint, x));
            let norm = || a.rough_norm() * b.rough_norm();
            compute_scaled(a.product_scaling(&b, options), plain, scaled, reference, norm, options)
        })
    }

    /// The factors of A * B, where the column partition of A is the row partition of B. B is repartitioned, unless the
    /// tree of A would make the result much denser.
    fn conforming(&self, other: &Self, options: &Options) -> Result<(Self, Self)> {
        if self.tree().conforms_with(other.tree()) {
            return Ok((self.clone(), other.clone()));
        }
        let would_make_other_dense =
            || self.tree().depth() == 0 && other.tree().leaf_entries() < (other.rows() * other.cols()) as f64;
        if prefers_second_tree(self.tree(), other.tree()) || would_make_other_dense() {
            Ok((self.repartition(&other.tree().with_cols(self.rows()).transposed(), options)?, other.clone()))
        } else {
            Ok((self.clone(), other.with_row_tree(&self.tree().transposed(), options)?))
        }
    }

    /// A * B for trees that conform, truncated against its norm alone.
    fn product(&self, b: &Self, options: &Options) -> Self {
        if let (Storage::Hss(a), Storage::Hss(b)) = (&self.storage, &b.storage) {
            return recompressed(a.product(b), options);
        }
        let tolerance = Tolerance::new(options, self.product_norm(b) / TRUNCATION_MARGIN);
        self.as_hodlr().product(&b.as_hodlr(), tolerance).into()
    }

    /// A cheap lower bound on the 2-norm of A * B.
    pub(crate) fn product_norm(&self, b: &Self) -> f64 {
        rough_operator_norm(b.cols(), &|adjoint, x| self.product_times(b, adjoint, x))
    }

    /// The entrywise product. O(k³ n log n).
    #[inline(never)]
    pub fn hadamard(&self, other: &Self, options: &Options) -> Result<Self> {
        barrier(|| {
            let (a, b) = self.aligned(other, "an entrywise product", options)?;
            let known = [&a, &b].map(|operand| operand.scaling_for(options));
            let scalings = known
                .iter()
                .any(Option::is_some)
                .then(|| known.map(|own| own.unwrap_or_else(|| Scaling::none(a.rows(), a.cols()).into())));
            let no_scaling = &options.without_scaling();
            let scaled_product =
                |left: &Scaling, right: &Scaling| a.rescaled(left).plain_hadamard(&b.rescaled(right), no_scaling);
            // Operands that are only huge or tiny have nearly uniform scalings, which magnify no error and need no
            // check. They are undone one at a time, since their product may be out of range.
            if let Some([left, right]) = &scalings
                && !a.is_badly_scaled()
                && !b.is_badly_scaled()
            {
                return scaled_product(left, right)
                    .rescaled(&left.inverse())
                    .rescaled(&right.inverse())
                    .unless_overflowed();
            }
            let plain = || Ok(a.plain_hadamard(&b, options));
            let scaled = |[left, right]: [Arc<Scaling>; 2]| Ok((scaled_product(&left, &right), left.then(&right)));
            let reference =
                Reference::Computed(&|| a.in_range(|a| b.in_range(|b| Ok(a.plain_hadamard(b, no_scaling)))));
            let is_scaled = scalings.is_some();
            let product =
                compute_scaled(scalings, plain, scaled, reference, || a.rough_norm() * b.rough_norm(), options)?;
            if is_scaled { product.unless_overflowed() } else { Ok(product) }
        })
    }

    /// A .* B on one tree, truncated against its norm alone.
    fn plain_hadamard(&self, other: &Self, options: &Options) -> Self {
        let format = match (&self.storage, &other.storage) {
            (Storage::Hss(a), Storage::Hss(b)) if a.rank() * b.rank() <= MAX_KRONECKER_RANK => {
                return recompressed(a.hadamard(b), options);
            }
            (Storage::Hss(_), Storage::Hss(_)) => Format::Hss,
            _ => Format::Hodlr,
        };
        let [a, b] = [self, other]
            .map(|operand| operand.convert(Format::Hodlr, &options.lower_threshold(CONVERSION_MARGIN)).as_hodlr());
        Self::from(a.hadamard(&b, options)).convert(format, options)
    }

    /// A to an integer power, by repeated squaring.
    pub fn power(&self, exponent: i64, options: &Options) -> Result<Self> {
        Algebra::power(self, exponent, options)
    }

    /// Each entry to a power.
    pub fn entrywise_power(&self, exponent: u64, options: &Options) -> Result<Self> {
        Algebra::entrywise_power(self, exponent, options)
    }

    /// factor * A. Exact.
    #[inline(never)]
    pub fn scale(&self, factor: T) -> Result<Self> {
        barrier(|| {
            require_finite_scalar(factor, "the scalar factor")?;
            Ok(either!(self, a => a.scaled(factor).into()))
        })
    }

    /// The conjugate transpose. Exact.
    #[inline(never)]
    pub fn adjoint(&self) -> Self {
        either!(self, a => a.adjoint().into())
    }

    /// The entrywise conjugate. Exact.
    #[inline(never)]
    pub fn conj(&self) -> Self {
        if !T::COMPLEX {
            return self.clone();
        }
        either!(self, a => a.map_entries(T::conj).into())
    }

    /// The real part of factor * A: the factor 1 gives the real part of A, and -i the imaginary part.
    #[inline(never)]
    pub fn real_part(&self, factor: T, options: &Options) -> Matrix<f64> {
        let scaling = self.truncation_scaling(self.tree().depth(), options);
        match &self.storage {
            Storage::Hodlr(_) => {
                self.part_under(scaling.as_deref(), options, |a| a.real_part(factor, &Tolerance::new(options, 0.0)))
            }
            Storage::Hss(a) => Matrix::from(a.real_part(factor)).compressed_under(scaling.as_deref(), options),
        }
    }

    /// [A, 0; 0, B]. O(1) for operands of one format.
    #[inline(never)]
    pub fn block_diagonal(&self, other: &Self, options: &Options) -> Result<Self> {
        barrier(|| {
            require_joinable(self.tree(), other.tree())?;
            let hodlr = |a: &Self| a.convert(Format::Hodlr, options).as_hodlr();
            Ok(match (&self.storage, &other.storage) {
                (Storage::Hss(a), Storage::Hss(b)) => Hss::block_diagonal(a.clone(), b.clone()).into(),
                _ => Hodlr::block_diagonal(hodlr(self), hodlr(other)).into(),
            })
        })
    }

    /// The Hermitian matrix with this one's upper triangle, or its lower one.
    #[inline(never)]
    pub fn symmetrize(&self, upper: bool, options: &Options) -> Result<Self> {
        barrier(|| {
            let a = self.on_square_tree("symmetrize", options)?;
            if a.has_hermitian_generators() {
                return Ok(a);
            }
            Ok(match &if upper { a } else { a.adjoint() }.storage {
                Storage::Hodlr(a) => a.mirrored().into(),
                Storage::Hss(a) if self.scaling_for(options).is_some() => Self::from(a.mirrored()).compress(options),
                Storage::Hss(a) => recompressed(a.mirrored(), options),
            })
        })
    }

    /// Whether the norm of A - B, or of A - B' if `adjoint`, is at most `tolerance` times that of A, judged by one
    /// random vector.
    pub(crate) fn is_near(&self, other: &Self, adjoint: bool, tolerance: f64) -> bool {
        let probe = Random::at(self.cols(), 1).matrix::<T>(self.cols(), 1);
        let image = self.times(false, &probe);
        let allowed = (tolerance * self.rough_norm()).max(PRODUCT_ROUNDING * image.norm_fro());
        image.minus(&other.times(adjoint, &probe)).norm_fro() <= allowed
    }

    /// Whether A is Hermitian up to the errors of a truncation at `threshold`.
    pub(crate) fn is_hermitian_within(&self, threshold: f64) -> bool {
        let is_near = |a: &Self| a.is_near(a, true, HERMITIAN_SLACK * threshold);
        // A huge entry would hide an asymmetry among the others, so the scaled matrix is tested too.
        let is_near_when_scaled = || self.scaling().is_none_or(|scaling| is_near(&self.rescaled(&scaling.symmetric())));
        self.rows() == self.cols() && is_near(self) && is_near_when_scaled()
    }
}
