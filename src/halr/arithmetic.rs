//! Sums and products. All go through one descent that recompresses each block once.

use super::{Halr, Node, four};
use crate::cluster::Block;
use crate::dense::{Apply, Dense, Layout, Mat, Scalar, mul_add};
use crate::error::Result;
use crate::interface::{Hierarchical, Operand, Product, require_finite_scalar};
use crate::lowrank::entrywise::{hadamard, real_part};
use crate::lowrank::recompress::compress;
use crate::lowrank::sketch::rough_operator_norm;
use crate::lowrank::{LowRank, Tolerance};
use crate::options::Options;
use crate::runtime::barrier;

/// Results are truncated this much below the threshold, because errors add up over the blocks.
const MARGIN: f64 = 4.0;

/// The tolerance for a result with `cols` columns, which `apply` multiplies by.
pub(super) fn tolerance_for<T: Scalar>(cols: usize, apply: &Apply<'_, T>, options: &Options) -> Tolerance {
    Tolerance::new(&options.lower_threshold(MARGIN), rough_operator_norm(cols, apply))
}

/// A coefficient, a matrix, and perhaps a second factor.
pub(super) type Summand<T> = (T, Halr<T>, Option<Halr<T>>);

impl<T: Scalar> Halr<T> {
    /// The sum of at least one term. A block is dense if some term is, of low rank if all are, and else splits.
    pub(super) fn total(terms: Vec<Summand<T>>, tolerance: &Tolerance) -> Self {
        let (rows, cols) = (terms[0].1.rows, terms[0].2.as_ref().unwrap_or(&terms[0].1).cols);
        let is_thinner = |a: &Self, rank: usize| matches!(&a.node, Node::LowRank(own) if own.rank() < rank);
        let (mut lows, mut others) = (Vec::new(), Vec::new());
        for (alpha, a, b) in terms {
            match (&a.node, b.as_ref().map(|b| (b, &b.node))) {
                (Node::LowRank(own), None) => lows.push((alpha, own.clone())),
                (Node::LowRank(own), Some((b, _))) if !is_thinner(b, own.rank()) => {
                    lows.push((alpha, LowRank { u: own.u.clone(), v: b.times(true, &own.v).into() }));
                }
                (_, Some((_, Node::LowRank(own)))) => {
                    lows.push((alpha, LowRank { u: a.times(false, &own.u).into(), v: own.v.clone() }))
                }
                _ => others.push((alpha, a, b)),
            }
        }
        lows.retain(|(_, block)| block.rank() > 0);
        if others.iter().any(|(_, a, b)| a.corner().is_none() || b.as_ref().is_some_and(|b| b.corner().is_none())) {
            let mut sum = Mat::zeros_in(Layout::Gapless, rows, cols);
            lows.iter().for_each(|(alpha, block)| mul_add(sum.all(), *alpha, &block.u, block.v.h()));
            for (alpha, a, b) in others {
                match b {
                    None => a.add_to(alpha, sum.all()),
                    Some(b) if b.corner().is_none() => a.apply_add(false, alpha, &b.whole(), sum.all()),
                    Some(b) => sum.all().add_scaled(alpha, &b.times(true, &a.whole().adjoint()).adjoint()),
                }
            }
            return sum.into();
        }
        let (alpha, update) = match &lows[..] {
            [] => (T::ONE, LowRank::zero(rows, cols)),
            [only] if !others.is_empty() => only.clone(),
            _ => (T::ONE, compress(lows.iter().map(|(alpha, block)| block.term().times(*alpha)).collect(), tolerance)),
        };
        let corner_of = |a: &Self| a.corner().expect("it splits");
        let Some((_, a, b)) = others.first() else { return update.into() };
        let corner = (corner_of(a).0, corner_of(b.as_ref().unwrap_or(a)).1);
        let mut quarters = Self::from(update).cut(corner).map(|block| vec![(alpha, block, None)]);
        drop(lows);
        for (alpha, a, b) in others {
            let Some(b) = b else {
                quarters.iter_mut().zip(a.cut(corner)).for_each(|(terms, block)| terms.push((alpha, block, None)));
                continue;
            };
            let (left, right) = (a.cut((corner.0, corner_of(&a).1)), b.cut((corner_of(&a).1, corner.1)));
            for (k, terms) in quarters.iter_mut().enumerate() {
                terms.extend((0..2).map(|l| (alpha, left[k / 2 * 2 + l].clone(), Some(right[2 * l + k % 2].clone()))));
            }
        }
        Self::joined(four(&|k| Self::total(quarters[k].clone(), tolerance)))
    }

    /// alpha * A + beta * B. O(k s).
    pub fn combine(&self, alpha: T, other: &Self, beta: T, options: &Options) -> Result<Self> {
        barrier(|| {
            require_finite_scalar(alpha, "a coefficient").and(require_finite_scalar(beta, "a coefficient"))?;
            self.require_same_size(other, "a sum")?;
            let sum = |adjoint: bool, x: &Dense<T>| self.sum_times(alpha, other, beta, adjoint, x);
            Ok(Self::total(
                vec![(alpha, self.clone(), None), (beta, other.clone(), None)],
                &tolerance_for(self.cols, &sum, options),
            ))
        })
    }

    /// A * B. O(k s log n), besides the products of dense leaves.
    pub fn mul(&self, other: &Self, options: &Options) -> Result<Self> {
        barrier(|| {
            self.require_product(other)?;
            let product = |adjoint: bool, x: &Dense<T>| self.product_times(other, adjoint, x);
            Ok(Self::total(
                vec![(T::ONE, self.clone(), Some(other.clone()))],
                &tolerance_for(other.cols, &product, options),
            ))
        })
    }

    /// A + u * v', at the cost of a sum.
    pub fn rank_update(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self> {
        self.require_update(u, v)?;
        self.combine(T::ONE, &Self::low_rank(u, v)?, T::ONE, options)
    }

    /// The real part of factor * A, on the same tree: the factor 1 gives the real part of A, and -i the imaginary part.
    pub fn real_part(&self, factor: T, options: &Options) -> Halr<f64> {
        let tolerance = Tolerance::new(options, 0.0);
        self.map(&|leaf| match &leaf.node {
            Node::LowRank(block) => real_part(block, factor, &tolerance).into(),
            _ => leaf.whole().map(|entry| (entry * factor).re()).into(),
        })
    }

    /// The entrywise product. O(k² s).
    pub fn hadamard(&self, other: &Self, options: &Options) -> Result<Self> {
        fn each<T: Scalar>(a: &Halr<T>, b: &Halr<T>, tolerance: &Tolerance) -> Halr<T> {
            match (&a.node, &b.node, a.corner().or(b.corner())) {
                (Node::LowRank(x), Node::LowRank(y), _) => {
                    hadamard(&Block::whole(a.rows, a.cols), x, y, tolerance).into()
                }
                (_, _, None) => a.whole().zip(&b.whole(), |x, y| x * y).into(),
                (_, _, Some(corner)) => {
                    let (a, b) = (a.cut(corner), b.cut(corner));
                    Halr::joined(four(&|k| each(&a[k], &b[k], tolerance)))
                }
            }
        }
        barrier(|| {
            self.require_same_size(other, "an entrywise product")?;
            let product = each(self, other, &Tolerance::new(&options.lower_threshold(MARGIN), 0.0));
            Ok(product.compress(None, options))
        })
    }

    /// A to an integer power, by repeated squaring.
    pub fn power(&self, exponent: i64, options: &Options) -> Result<Self> {
        Hierarchical::power(self, exponent, options)
    }

    /// factor * A. Exact.
    pub fn scale(&self, factor: T) -> Result<Self> {
        barrier(|| {
            require_finite_scalar(factor, "the scalar factor")?;
            Ok(self.map(&|leaf| match &leaf.node {
                Node::LowRank(block) => block.scaled(factor).into(),
                _ => leaf.whole().scaled_in_range(factor).into(),
            }))
        })
    }

    /// The same tree with the least ranks for the threshold times `norm`: that of the matrix for `None`, and each
    /// block's own where that is larger. O(k s).
    pub fn compress(&self, norm: Option<f64>, options: &Options) -> Self {
        self.compressed_to(&Tolerance::new(options, norm.unwrap_or_else(|| self.rough_norm())))
    }

    /// The same tree, where each low-rank leaf keeps its `rank` largest singular values.
    pub fn truncate(&self, rank: usize, options: &Options) -> Self {
        if self.rank() <= rank { self.clone() } else { self.compressed_to(&Tolerance::for_rank(options, rank)) }
    }

    fn compressed_to(&self, tolerance: &Tolerance) -> Self {
        self.map(&|leaf| {
            if let Node::LowRank(a) = &leaf.node { compress(vec![a.term()], tolerance).into() } else { leaf.clone() }
        })
    }
}
