//! Sums, products and entrywise maps.

use super::equilibration::Equilibration;
use super::unscaling::Exact;
use super::{Format, MARGIN, Matrix, Storage, either, recompressed};
use crate::cluster::{Tree, check_limits};
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, range_scale};
use crate::error::{Result, ensure};
use crate::hodlr::Hodlr;
use crate::hss::Hss;
use crate::lowrank::sketch::rough_operator_norm;
use crate::lowrank::tools::check_factors;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::scaling::Scaling;

/// Up to this product of the ranks, an entrywise product stays in HSS form throughout.
const MAX_KRONECKER_RANK: usize = 100;

/// Whether to move `a` to the tree of `b` rather than the reverse: only if its leaves are much larger.
fn yields(a: &Tree, b: &Tree) -> bool {
    let per_index = |tree: &Tree| tree.leaf_entries() / (tree.rows() + tree.cols()).max(1) as f64;
    per_index(a) > 256.0 && per_index(a) > 4.0 * per_index(b) || a.depth() == 0 && b.leaf_entries() < a.leaf_entries()
}

impl<T: Scalar> Matrix<T> {
    /// Two matrices of one size, on one tree.
    fn aligned(&self, other: &Self, operation: &str, options: &Options) -> Result<(Self, Self)> {
        let (a, b) = ((self.rows(), self.cols()), (other.rows(), other.cols()));
        ensure!(a == b, Size, "{operation} needs matrices of one size, not {}x{} and {}x{}", a.0, a.1, b.0, b.1);
        let tree = if yields(self.tree(), other.tree()) { other.tree() } else { self.tree() };
        Ok((self.repartition(tree, options)?, other.repartition(tree, options)?))
    }

    /// The matrix with the given row tree, keeping its columns in step with its rows.
    pub(super) fn with_row_tree(&self, rows: &Tree, options: &Options) -> Result<Self> {
        if rows.transposed().conforms_with(self.tree()) {
            return Ok(self.clone());
        }
        self.repartition(&rows.with_cols(self.cols()), options)
    }

    /// alpha * A + beta * B. O(k² n log n), or O(k² n).
    pub fn combine(&self, alpha: T, other: &Self, beta: T, options: &Options) -> Result<Self> {
        ensure!(alpha.is_finite() && beta.is_finite(), NonFinite, "a coefficient is NaN or Inf");
        let (a, b) = self.aligned(other, "a sum", options)?;
        let plain = || match (&a.storage, &b.storage) {
            (Storage::Hss(a), Storage::Hss(b)) => recompressed(a.sum(alpha, b, beta), options),
            _ => Hodlr::sum(&[(alpha, &a.as_hodlr()), (beta, &b.as_hodlr())], None, options).into(),
        };
        let Some(Equilibration { solving, truncating }) = Self::sum_equilibration([(alpha, &a), (beta, &b)], options)
        else {
            return Ok(plain());
        };
        let apply = |adjoint: bool, v: &Dense<T>| {
            let [alpha, beta] = [alpha, beta].map(|factor| if adjoint { factor.conj() } else { factor });
            a.times(adjoint, v).zip(&b.times(adjoint, v), |x, y| alpha * x + beta * y)
        };
        let scaled_norm = rough_operator_norm(a.cols(), &|adjoint, v| solving.apply(&apply, adjoint, v));
        let (x, y) = (a.rescaled(&truncating), b.rescaled(&truncating));
        let tolerance = Tolerance::new(options, scaled_norm / MARGIN);
        let sum: Self = match (&x.storage, &y.storage) {
            (Storage::Hss(a), Storage::Hss(b)) => a.sum(alpha, b, beta).compressed(&tolerance).into(),
            _ => Hodlr::sum_to(&[(alpha, &x.as_hodlr()), (beta, &y.as_hodlr())], tolerance).into(),
        };
        let size = alpha.abs() * a.rough_norm() + beta.abs() * b.rough_norm();
        Ok(sum.unscaled(&truncating, &Exact { apply: &apply, size }, options, plain))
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
    pub fn rank_update(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self> {
        check_factors(u, v)?;
        let (m, n, rows, cols) = (self.rows(), self.cols(), u.rows(), v.rows());
        ensure!((rows, cols) == (m, n), Size, "U and V must have {m} and {n} rows, not {rows} and {cols}");
        self.add_low_rank(u, v, options)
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

    /// A * B. O(k² n log² n), or O(k² n).
    pub fn mul(&self, other: &Self, options: &Options) -> Result<Self> {
        let (m, inner, n) = (self.rows(), self.cols(), other.cols());
        ensure!(other.rows() == inner, Size, "cannot multiply a {m}x{inner} matrix by a {}x{n} one", other.rows());
        let format = if self.format() == other.format() { self.format() } else { Format::Hodlr };
        if inner <= options.block_size && m.min(n) > 2 * options.block_size {
            // The operands' trees would give an outer product huge leaves.
            let tree = Tree::balanced(m, n, options.block_size)?;
            let product = Self::from_low_rank(format, &*self.to_dense()?, &other.to_dense()?.adjoint(), &tree)?;
            return Ok(product.compress(options));
        }
        let (a, b) = if self.tree().conforms_with(other.tree()) {
            (self.clone(), other.clone())
        } else if yields(self.tree(), other.tree())
            || self.tree().depth() == 0 && other.tree().leaf_entries() < (inner * n) as f64
        {
            (self.repartition(&other.tree().with_cols(m).transposed(), options)?, other.clone())
        } else {
            (self.clone(), other.with_row_tree(&self.tree().transposed(), options)?)
        };
        let Some(scaling) = a.product_scaling(&b, options) else { return Ok(a.product(&b, options)) };
        // A huge factor and a tiny one meet halfway.
        let middle = range_scale(a.rough_norm()).sqrt() / range_scale(b.rough_norm()).sqrt();
        let left = a.rescaled(&Scaling { rows: scaling.rows.clone(), cols: vec![middle; inner] });
        let right = b.rescaled(&Scaling { rows: vec![middle.recip(); inner], cols: scaling.cols.clone() });
        let apply = |adjoint: bool, x: &Dense<T>| a.product_times(&b, adjoint, x);
        let exact = Exact { apply: &apply, size: a.rough_norm() * b.rough_norm() };
        Ok(left.product(&right, options).unscaled(&scaling, &exact, options, || a.product(&b, options)))
    }

    /// A * B for trees that conform, truncated against its norm alone.
    fn product(&self, b: &Self, options: &Options) -> Self {
        if let (Storage::Hss(a), Storage::Hss(b)) = (&self.storage, &b.storage) {
            return recompressed(a.product(b), options);
        }
        let tolerance = Tolerance::new(options, self.product_norm(b) / MARGIN);
        self.as_hodlr().product(&b.as_hodlr(), tolerance).into()
    }

    /// A * B * x, or (A * B)' * x.
    pub(crate) fn product_times(&self, b: &Self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        if adjoint { b.times(true, &self.times(true, x)) } else { self.times(false, &b.times(false, x)) }
    }

    /// A cheap lower bound on the 2-norm of A * B.
    pub(crate) fn product_norm(&self, b: &Self) -> f64 {
        rough_operator_norm(b.cols(), &|adjoint, x| self.product_times(b, adjoint, x))
    }

    /// The entrywise product. O(k³ n log n).
    pub fn hadamard(&self, other: &Self, options: &Options) -> Result<Self> {
        let (a, b) = self.aligned(other, "an entrywise product", options)?;
        let known = [&a, &b].map(|operand| operand.scaling_for(options));
        if known.iter().any(Option::is_some) {
            let [left, right] = known.map(|own| own.unwrap_or_else(|| Scaling::none(a.rows(), a.cols()).into()));
            let scaled = a.rescaled(&left).hadamard(&b.rescaled(&right), &options.without_scaling())?;
            let size = a.rough_norm() * b.rough_norm();
            if !a.is_badly_scaled() && !b.is_badly_scaled() {
                return Ok(scaled.rescaled(&left.inverse()).rescaled(&right.inverse()));
            }
            let plain = a.in_range(|a| b.in_range(|b| a.hadamard(b, &options.without_scaling())))?;
            return Ok(scaled.unscaled_beside(&left.then(&right), &plain, size, options));
        }
        let format = match (&a.storage, &b.storage) {
            (Storage::Hss(a), Storage::Hss(b)) if a.rank() * b.rank() <= MAX_KRONECKER_RANK => {
                return Ok(recompressed(a.hadamard(b), options));
            }
            (Storage::Hss(_), Storage::Hss(_)) => Format::Hss,
            _ => Format::Hodlr,
        };
        let [a, b] = [a, b].map(|operand| operand.convert(Format::Hodlr, &options.lower_threshold(8.0)).as_hodlr());
        Ok(Self::from(a.hadamard(&b, options)).convert(format, options))
    }

    /// A to an integer power, by repeated squaring.
    pub fn power(&self, exponent: i64, options: &Options) -> Result<Self> {
        let a = self.on_square_tree("a power", options)?;
        match exponent {
            0 => Self::identity(a.format(), a.tree()),
            1.. => a.repeated(exponent.unsigned_abs(), &|x, y| x.mul(y, options)),
            _ => a.inverse(options)?.repeated(exponent.unsigned_abs(), &|x, y| x.mul(y, options)),
        }
    }

    /// Each entry to a power.
    pub fn entrywise_power(&self, exponent: u64, options: &Options) -> Result<Self> {
        if exponent == 0 {
            return Self::constant(self.format(), T::ONE, self.tree());
        }
        self.repeated(exponent, &|x, y| x.hadamard(y, options))
    }

    fn repeated(&self, count: u64, product: &dyn Fn(&Self, &Self) -> Result<Self>) -> Result<Self> {
        (0..count.ilog2()).rev().try_fold(self.clone(), |partial, bit| {
            let squared = product(&partial, &partial)?;
            if count >> bit & 1 == 1 { product(&squared, self) } else { Ok(squared) }
        })
    }

    /// factor * A. Exact.
    pub fn scale(&self, factor: T) -> Result<Self> {
        ensure!(factor.is_finite(), NonFinite, "the scalar factor is NaN or Inf");
        Ok(either!(self, a => a.scaled(factor).into()))
    }

    /// A + shift * I. Exact on a tree with square diagonal blocks.
    pub fn shift(&self, shift: T, options: &Options) -> Result<Self> {
        ensure!(shift.is_finite(), NonFinite, "the shift is NaN or Inf");
        if self.tree().is_square() {
            return Ok(either!(self, a => a.shifted(shift).into()));
        }
        self.combine(T::ONE, &Self::identity(self.format(), self.tree())?, shift, options)
    }

    /// The conjugate transpose. Exact.
    pub fn adjoint(&self) -> Self {
        either!(self, a => a.adjoint().into())
    }

    /// The entrywise conjugate. Exact.
    pub fn conj(&self) -> Self {
        if !T::COMPLEX {
            return self.clone();
        }
        either!(self, a => a.map_entries(T::conj).into())
    }

    /// The real part of factor * A: the factor 1 gives the real part of A, and -i the imaginary part.
    pub fn real_part(&self, factor: T, options: &Options) -> Matrix<f64> {
        let weights = self.truncation_scaling(self.tree().depth(), options);
        match &self.storage {
            Storage::Hodlr(_) => {
                self.part_under(weights.as_deref(), options, |a| a.real_part(factor, &Tolerance::new(options, 0.0)))
            }
            Storage::Hss(a) => Matrix::from(a.real_part(factor)).compressed_under(weights.as_deref(), options),
        }
    }

    /// [A, 0; 0, B]. O(1) for operands of one format.
    pub fn block_diagonal(&self, other: &Self, options: &Options) -> Result<Self> {
        let depth = 1 + self.tree().depth().max(other.tree().depth());
        check_limits(self.rows() + other.rows(), self.cols() + other.cols(), depth)?;
        let hodlr = |a: &Self| a.convert(Format::Hodlr, options).as_hodlr();
        Ok(match (&self.storage, &other.storage) {
            (Storage::Hss(a), Storage::Hss(b)) => Hss::block_diagonal(a.clone(), b.clone()).into(),
            _ => Hodlr::block_diagonal(hodlr(self), hodlr(other)).into(),
        })
    }

    /// The Hermitian matrix with this one's upper triangle, or its lower one.
    pub fn symmetrize(&self, upper: bool, options: &Options) -> Result<Self> {
        let a = self.on_square_tree("symmetrize", options)?;
        if a.has_hermitian_generators() {
            return Ok(a);
        }
        Ok(match &if upper { a } else { a.adjoint() }.storage {
            Storage::Hodlr(a) => a.mirrored().into(),
            Storage::Hss(a) if self.scaling_for(options).is_some() => Self::from(a.mirrored()).compress(options),
            Storage::Hss(a) => recompressed(a.mirrored(), options),
        })
    }

    /// Whether A - B, or A - B' if `adjoint`, is within `tolerance` of the norm of A, by a probe.
    pub(crate) fn is_near(&self, other: &Self, adjoint: bool, tolerance: f64) -> bool {
        let probe = Random::at(self.cols(), 1).matrix::<T>(self.cols(), 1);
        let image = self.times(false, &probe);
        let allowed = (tolerance * self.rough_norm()).max(16.0 * f64::EPSILON * image.norm_fro());
        image.minus(&other.times(adjoint, &probe)).norm_fro() <= allowed
    }

    /// Whether A is Hermitian but for what truncation at `threshold` leaves.
    pub(crate) fn is_hermitian_within(&self, threshold: f64) -> bool {
        let is_near = |a: &Self| a.is_near(a, true, 4.0 * threshold);
        // A huge entry must not hide what the others lack.
        let is_near_when_scaled = || self.scaling().is_none_or(|scaling| is_near(&self.rescaled(&scaling.symmetric())));
        self.rows() == self.cols() && is_near(self) && is_near_when_scaled()
    }
}
