//! Construction on a given tree or on one that adapts, from the sources of the other formats; and conversions.

use super::partition::{halves, splits};
use super::{Halr, Node, Partition, Shape, TRUNCATION_MARGIN, four, try_four};
use crate::cluster::{Block, Tree, check_limits, require_tree, require_tree_size};
use crate::dense::random::Random;
use crate::dense::spectral::rough_norm;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::{Result, ensure};
use crate::hss::ProductFunction;
use crate::interface::Product;
use crate::lowrank::Tolerance;
use crate::lowrank::entries::{Entries, EntryFunction};
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::runtime::barrier;
use crate::sources::{Nonzeros, Request, Sampled, Source, Submatrix};
use crate::sparse::Sparse;
use std::ops::Range;
use std::sync::Arc;

/// The rank that is tried first.
const FIRST_RANK: usize = 16;
/// [`Halr::repartition`] keeps ranks below this, unless the matrix has larger ones.
const REPARTITION_RANK: usize = 64;
/// In the default tree, the blocks within this distance of the block diagonal are split, and dense at the last level.
const DEFAULT_BANDWIDTH: usize = 1;
/// The norm of a matrix that is given by a function is estimated from this many random rows and columns.
const NORM_SAMPLE: usize = 128;
/// A HODLR matrix that is only a step towards a HALR one is built this much below the threshold, so that the error of the
/// result is that of its own truncation.
const INTERMEDIATE_MARGIN: f64 = 16.0;

/// What a caller knows of a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Support {
    /// It is zero.
    Zero,
    /// Nothing.
    Unknown,
    /// It may hide something, and should be looked at in quarters.
    Split,
}

/// Tells what is known of the block with these rows and columns.
type SupportFunction<'a> = dyn Fn(Range<usize>, Range<usize>) -> Result<Support> + Sync + 'a;

/// How a tree is chosen. Start from [`Adaptation::default`] and assign fields.
#[derive(Default, Clone, Copy)]
#[non_exhaustive]
pub struct Adaptation<'a> {
    /// Ranks stay below this, and below half of their block's smaller side.
    pub max_rank: Option<usize>,
    /// Asked about each block above the block size.
    pub support: Option<&'a SupportFunction<'a>>,
    /// What the threshold is relative to; by default, a lower bound on the norm.
    pub norm: Option<f64>,
}

impl std::fmt::Debug for Adaptation<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Adaptation")
            .field("max_rank", &self.max_rank)
            .field("norm", &self.norm)
            .finish_non_exhaustive()
    }
}

/// The quarters of a block, which `make` builds. If it `is_mirrored`, the lower one is the adjoint of the upper one.
fn quarters<T: Scalar>(is_mirrored: bool, make: &(dyn Fn(usize) -> Result<Halr<T>> + Sync)) -> Result<[Halr<T>; 4]> {
    let mut parts = try_four(&|k| if is_mirrored && k == 2 { Ok(Halr::zero(0, 0)) } else { make(k) })?;
    if is_mirrored {
        parts[2] = parts[1].adjoint();
    }
    Ok(parts)
}

/// Whether one tree is the transpose of the other.
fn are_transposes(a: &Partition, b: &Partition) -> bool {
    let have_like_shapes = || match (a.shape(), b.shape()) {
        (Shape::Split(a), Shape::Split(b)) => (0..4).all(|k| are_transposes(&a[k], &b[[0, 2, 1, 3][k]])),
        (a, b) => a == b,
    };
    a.size == (b.size.1, b.size.0) && have_like_shapes()
}

/// The places of the diagonal leaves of a tree that occupies `block`, in order, if all are dense.
fn dense_diagonal(tree: &Partition, block: Block) -> Option<Vec<Block>> {
    match tree.shape() {
        Shape::Dense => Some(vec![block]),
        Shape::LowRank => None,
        Shape::Split(trees) => {
            let [b11, _, _, b22] = block.quarters(trees[0].size.0, trees[0].size.1);
            Some([dense_diagonal(&trees[0], b11)?, dense_diagonal(&trees[3], b22)?].concat())
        }
    }
}

/// The source of an m×n matrix with these `entries`.
fn sampled<'a, T: Scalar>(
    entries: &'a EntryFunction<'a, T>,
    (m, n): (usize, usize),
    options: &Options,
) -> Result<Sampled<'a, T>> {
    options.validate()?;
    ensure!(!options.halr_hermitian || m == n, Size, "a Hermitian matrix must be square, not {m}x{n}");
    Ok(Sampled::new(Entries(entries), (m, n), options.halr_hermitian, options))
}

/// Chooses a tree from the top down: a block becomes a low-rank leaf if its rank is small enough, and else splits.
struct AdaptiveBuilder<'a, T> {
    source: &'a dyn Source<T>,
    how: &'a Adaptation<'a>,
    tolerance: Tolerance,
}

impl<T: Scalar> AdaptiveBuilder<'_, T> {
    fn node(&self, block: &Block) -> Result<Halr<T>> {
        let size = (block.rows.len(), block.cols.len());
        let is_large = splits(size, self.tolerance.options.block_size);
        // From half the smaller side on, two factors can take as much memory as the dense block.
        let break_even_rank = size.0.min(size.1).div_ceil(2);
        let max_rank = self.how.max_rank.unwrap_or(usize::MAX).min(break_even_rank).saturating_sub(1);
        let support =
            self.how.support.filter(|_| is_large).map(|ask| ask(block.rows.clone(), block.cols.clone())).transpose()?;
        if support == Some(Support::Zero) || block.is_empty() {
            return Ok(Halr::zero(size.0, size.1));
        }
        if support != Some(Support::Split) {
            let request =
                Request { tolerance: self.tolerance, hint: FIRST_RANK.min(max_rank), max_rank, scaling: None };
            if let Some(found) = self.source.low_rank(block, &request)?.filter(|found| found.rank() <= max_rank) {
                return Ok(found.into());
            }
        }
        if !is_large {
            return Ok(self.source.dense(block)?.into());
        }
        let corner = halves(size)[0];
        let places = block.quarters(corner.0, corner.1);
        let is_mirrored = self.source.is_declared_hermitian() && block.rows == block.cols;
        let parts = quarters(is_mirrored, &|k| self.node(&places[k]))?;
        let all_dense = parts.iter().all(|part| matches!(part.node, Node::Dense(_)));
        let all_low_rank = parts.iter().all(|part| matches!(part.node, Node::LowRank(_)));
        let whole = Halr::joined(parts);
        // A block that was split only because its caller asked has not yet been tried as one leaf.
        if all_low_rank && support == Some(Support::Split) {
            return Ok(whole.merged(&self.tolerance, max_rank).unwrap_or(whole));
        }
        Ok(if all_dense { Arc::unwrap_or_clone(whole.dense_entries()).into() } else { whole })
    }
}

/// The given tree, or the default one of this `bandwidth`.
fn given_or_banded(
    tree: Option<&Partition>,
    (m, n): (usize, usize),
    bandwidth: usize,
    options: &Options,
) -> Result<Partition> {
    let Some(tree) = tree else { return Partition::banded(m, n, bandwidth, options.block_size) };
    require_tree_size(tree.size, m, n)?;
    Ok(tree.clone())
}

impl<T: Scalar> Halr<T> {
    fn as_source(&self) -> Submatrix<'_, T> {
        Submatrix::whole(self, self.rows, self.cols)
    }

    /// The matrix as one low-rank leaf, unless its rank exceeds `max_rank`.
    pub(super) fn merged(&self, tolerance: &Tolerance, max_rank: usize) -> Option<Self> {
        let request = Request { tolerance: *tolerance, hint: FIRST_RANK, max_rank, scaling: None };
        let found = self.as_source().compressed(&Block::whole(self.rows, self.cols), &request)?;
        (found.rank() <= max_rank).then(|| found.into())
    }

    /// Compresses each block against its own norm, or against `norm` if that is larger.
    pub(super) fn build(source: &dyn Source<T>, tree: &Partition, norm: f64, options: &Options) -> Result<Self> {
        fn node<T: Scalar>(
            source: &dyn Source<T>,
            tree: &Partition,
            block: &Block,
            request: &Request<'_>,
        ) -> Result<Halr<T>> {
            Ok(match tree.shape() {
                Shape::Dense => {
                    let node = Node::Dense(Mat::into_leaf(source.leaf(block)?));
                    Halr { rows: block.rows.len(), cols: block.cols.len(), depth: 0, node, warning: None }
                }
                Shape::LowRank if block.is_empty() => Halr::zero(block.rows.len(), block.cols.len()),
                Shape::LowRank => source.low_rank(block, request)?.expect("the rank has no limit").into(),
                Shape::Split(trees) => {
                    let places = block.quarters(trees[0].size.0, trees[0].size.1);
                    let is_mirrored = source.is_declared_hermitian()
                        && block.rows == block.cols
                        && are_transposes(&trees[1], &trees[2]);
                    Halr::joined(quarters(is_mirrored, &|k| node(source, &trees[k], &places[k], request))?)
                }
            })
        }
        options.validate()?;
        let request = Request {
            tolerance: Tolerance::new(&options.lower_threshold(TRUNCATION_MARGIN), norm),
            hint: FIRST_RANK,
            max_rank: usize::MAX,
            scaling: None,
        };
        node(source, tree, &Block::whole(tree.size.0, tree.size.1), &request)
    }

    fn adapt(
        source: &dyn Source<T>,
        (m, n): (usize, usize),
        how: &Adaptation<'_>,
        norm: f64,
        options: &Options,
    ) -> Result<Self> {
        options.validate()?;
        ensure!(norm >= 0.0 && norm.is_finite(), Argument, "the norm must be finite and not negative, not {norm}");
        AdaptiveBuilder { source, how, tolerance: Tolerance::new(options, norm) }.node(&Block::whole(m, n))
    }

    /// Compresses a dense matrix, on the given tree or on the default one. O(k n²).
    #[inline(never)]
    pub fn from_dense(a: &Dense<T>, tree: Option<&Partition>, options: &Options) -> Result<Self> {
        barrier(|| {
            a.require_finite("the matrix")?;
            Self::build(
                &a.view(),
                &given_or_banded(tree, (a.rows(), a.cols()), DEFAULT_BANDWIDTH, options)?,
                0.0,
                options,
            )
        })
    }

    /// A sparse matrix, from its nonzeros. With `exact`, nothing is truncated.
    #[inline(never)]
    pub fn from_sparse(a: &Sparse<T>, exact: bool, tree: Option<&Partition>, options: &Options) -> Result<Self> {
        barrier(|| {
            Self::build(
                &Nonzeros::new(a, exact),
                &given_or_banded(tree, (a.rows(), a.cols()), DEFAULT_BANDWIDTH, options)?,
                0.0,
                options,
            )
        })
    }

    /// Ones on the diagonal. A block that it does not meet is one leaf of rank 0, whatever the tree says.
    #[inline(never)]
    pub fn identity(rows: usize, cols: usize, tree: Option<&Partition>, options: &Options) -> Result<Self> {
        fn node<T: Scalar>(tree: &Partition, block: &Block) -> Halr<T> {
            let (m, n) = tree.size;
            match tree.shape() {
                _ if block.crossing(0).is_empty() => Halr::zero(m, n),
                Shape::Split(trees) => {
                    let places = block.quarters(trees[0].size.0, trees[0].size.1);
                    Halr::joined(four(&|k| node(&trees[k], &places[k])))
                }
                _ => Mat::from_fn(m, n, |i, j| T::from(f64::from(block.rows.start + i == block.cols.start + j))).into(),
            }
        }
        // Only in a square matrix does the diagonal stay within the diagonal blocks of every level.
        let bandwidth = if rows == cols { 0 } else { DEFAULT_BANDWIDTH };
        barrier(|| Ok(node(&given_or_banded(tree, (rows, cols), bandwidth, options)?, &Block::whole(rows, cols))))
    }

    /// Compresses a matrix by cross approximation, with the limits of [`Matrix::from_entries`].
    ///
    /// With [`Options::halr_hermitian`], the lower blocks are not read wherever the tree is symmetric.
    #[inline(never)]
    pub fn from_entries(
        entries: &EntryFunction<'_, T>,
        (m, n): (usize, usize),
        tree: Option<&Partition>,
        options: &Options,
    ) -> Result<Self> {
        barrier(|| {
            let tree = given_or_banded(tree, (m, n), DEFAULT_BANDWIDTH, options)?;
            let leaves = dense_diagonal(&tree, Block::whole(m, n)).unwrap_or_default();
            Self::build(&sampled(entries, (m, n), options)?.with_leaves(leaves)?, &tree, 0.0, options)
        })
    }

    /// The same on a tree with a low-rank leaf wherever the rank allows. Finding out that a block must split reads
    /// as many of its rows and columns as the largest rank, so a small `max_rank` is much faster.
    #[inline(never)]
    pub fn adaptive(
        entries: &EntryFunction<'_, T>,
        (m, n): (usize, usize),
        how: &Adaptation<'_>,
        options: &Options,
    ) -> Result<Self> {
        barrier(|| {
            check_limits(m, n, 0)?;
            let mut random = Random::at(m, n);
            let mut estimate = || {
                Entries(entries)
                    .read(&random.subset(m, NORM_SAMPLE), &random.subset(n, NORM_SAMPLE), false)
                    .map(|a| rough_norm(&a))
            };
            let norm = how.norm.map_or_else(&mut estimate, Ok)?;
            Self::adapt(&sampled(entries, (m, n), options)?, (m, n), how, norm, options)
        })
    }

    /// Compresses a matrix from its products, through [`Matrix::from_black_box`]: far from HODLR form, that takes
    /// a product for each column. On a given tree, ranks are cut at `max_rank`; on a chosen one, they stay below it.
    #[inline(never)]
    pub fn from_products(
        products: &ProductFunction<'_, T>,
        (m, n): (usize, usize),
        max_rank: Option<usize>,
        tree: Option<&Partition>,
        options: &Options,
    ) -> Result<Self> {
        barrier(|| {
            let balanced = Tree::balanced(m, n, options.block_size)?;
            let intermediate = options.without_scaling().lower_threshold_bounded(INTERMEDIATE_MARGIN);
            let hodlr = Matrix::from_black_box(Format::Hodlr, products, &balanced, &intermediate)?;
            let a = Self::from_matrix(&hodlr, tree, options)?;
            if tree.is_some() {
                Ok(a.truncate(max_rank.unwrap_or(usize::MAX), options))
            } else {
                a.repartition(max_rank, options)
            }
        })
    }

    /// The same matrix on a chosen tree, with ranks below `max_rank`: by default 64, or just above its own.
    #[inline(never)]
    pub fn repartition(&self, max_rank: Option<usize>, options: &Options) -> Result<Self> {
        barrier(|| {
            let how =
                Adaptation { max_rank: max_rank.or(Some(REPARTITION_RANK.max(self.rank() + 1))), ..Default::default() };
            Self::adapt(&self.as_source(), (self.rows, self.cols), &how, self.rough_norm(), options)
        })
    }

    /// The same matrix on the given tree.
    #[inline(never)]
    pub fn on_tree(&self, tree: &Partition, options: &Options) -> Result<Self> {
        barrier(|| {
            Self::build(
                &self.as_source(),
                &given_or_banded(Some(tree), (self.rows, self.cols), DEFAULT_BANDWIDTH, options)?,
                self.rough_norm(),
                options,
            )
        })
    }

    /// A HODLR or HSS matrix, on the given tree or on the default one.
    #[inline(never)]
    pub fn from_matrix(a: &Matrix<T>, tree: Option<&Partition>, options: &Options) -> Result<Self> {
        barrier(|| {
            let tree = given_or_banded(tree, (a.rows(), a.cols()), DEFAULT_BANDWIDTH, options)?;
            Self::build(&Submatrix::whole(&a.as_hodlr(), a.rows(), a.cols()), &tree, a.rough_norm(), options)
        })
    }

    /// The matrix in another format, whose ranks are high if this one has dense leaves far from its diagonal.
    #[inline(never)]
    pub fn to_matrix(&self, format: Format, tree: &Tree, options: &Options) -> Result<Matrix<T>> {
        barrier(|| {
            require_tree(tree, self.rows, self.cols)?;
            Matrix::from_source(format, &self.as_source(), tree, false, options)
        })
    }
}
