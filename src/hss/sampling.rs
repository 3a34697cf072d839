//! Construction from products and entries (Martinsson, SIMAX 32(4), 2011), finding the rank by
//! doubling the samples. O(k² n), besides O(k) products and O(k n) entries.

use super::{Branch, Hss, Node};
use crate::cluster::{Block, Tree};
use crate::dense::pivoted::PivotedQr;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar, mul, mul_add, range_scale};
use crate::error::{Error, Result};
use crate::lowrank::entries::Entries;
use crate::options::Options;
use crate::runtime::try_join;

/// `products(adjoint, x)` is A * x, or A' * x.
pub type ProductFunction<'a, T> = dyn Fn(bool, &Dense<T>) -> Result<Mat<T>> + Sync + 'a;

/// A rank is accepted only if there are this many more samples, which makes it unlikely that a direction was missed.
const OVERSAMPLING: usize = 10;
/// The least rank that the first round samples for, so that common ranks take one round.
const MIN_RANK_HINT: usize = 38;
/// A level sees the errors of the one below as noise, so its tolerance is this much larger.
const GROWTH_PER_LEVEL: f64 = 1.5;
/// The tolerance grows over this many levels only. Otherwise that of the leaves of a deep tree would fall to rounding.
const MAX_GROWING_LEVELS: usize = 12;
/// The top level is truncated at the threshold divided by this, because the errors of all blocks add up.
const SAMPLING_MARGIN: f64 = 8.0;
/// The relative rounding error of a sample. Truncating below it would only store noise.
const SAMPLE_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The relative error that rounding may cause in the check, whatever the threshold.
const CHECK_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// The first result passes its check with up to this many times the threshold, since the check sees all blocks' errors.
const FIRST_SLACK: f64 = 10.0;
/// After a failed check, the tolerance is divided by this, and the matrix is built once more.
const RETRY_FACTOR: f64 = 30.0;
/// The slack for that second result. It is wide, since a failure now blames the user's functions.
const RETRY_SLACK: f64 = 1000.0;

/// The ratio between the tolerance of a node of this `height` and that of a leaf.
pub(super) fn level_growth(height: usize) -> f64 {
    GROWTH_PER_LEVEL.powi(height.min(MAX_GROWING_LEVELS) as i32)
}

/// What one side of a node hands to its parent.
struct Skeleton<T> {
    indices: Vec<usize>,
    /// The samples of the block row outside the node, at `indices`.
    samples: Mat<T>,
    /// The other side's test vectors, multiplied by the adjoint of this side's basis.
    tests: Mat<T>,
}

struct Sampler<'a, T> {
    entries: &'a Entries<'a, T>,
    /// The test vectors for A, and for A'.
    tests: [Mat<T>; 2],
    samples: [Mat<T>; 2],
    /// The absolute error that a leaf may make in one sample.
    tolerance: f64,
}

type Compressed<T> = (Hss<T>, [Skeleton<T>; 2]);

impl<T: Scalar> Sampler<'_, T> {
    /// The interpolative basis of one side; `None` if the samples are too few to be sure of it.
    fn interpolate(&self, all: Skeleton<T>, height: usize, is_root: bool) -> Option<(Mat<T>, Skeleton<T>)> {
        let count = all.samples.cols();
        let limit = self.tolerance * level_growth(height) * (count as f64).sqrt();
        // Tiny samples are scaled up, since their small pivots would underflow, and huge ones are scaled down.
        let range_factor = range_scale(all.samples.max_abs());
        let mut columns = all.samples.adjoint();
        columns.all().scale(T::from(range_factor));
        let (picks, x) =
            PivotedQr::new(columns, if is_root { f64::INFINITY } else { limit * range_factor }).interpolation();
        let skeleton = Skeleton {
            indices: picks.iter().map(|&k| all.indices[k]).collect(),
            samples: all.samples.select_rows(&picks),
            tests: mul(&x, &all.tests),
        };
        let is_oversampled = picks.len() + OVERSAMPLING <= count;
        let has_full_rank = picks.len() == all.indices.len();
        (is_oversampled || has_full_rank).then(|| (x.adjoint(), skeleton))
    }

    /// `leaves` holds the diagonal blocks, which are read once however often the samples grow.
    fn node(&self, leaves: &Hss<T>, block: &Block, is_root: bool) -> Result<Option<Compressed<T>>> {
        let (sides, node) = match &leaves.node {
            Node::Leaf(d) => {
                let side = |k: usize, own: &std::ops::Range<usize>, other: &std::ops::Range<usize>| {
                    let mut samples = self.samples[k].row_range(own.clone()).to_mat();
                    mul_add(samples.all(), -T::ONE, d.op(k == 1), &self.tests[k].row_range(other.clone()));
                    Skeleton {
                        indices: own.clone().collect(),
                        samples,
                        tests: self.tests[1 - k].row_range(own.clone()).to_mat(),
                    }
                };
                ([side(0, &block.rows, &block.cols), side(1, &block.cols, &block.rows)], leaves.node.clone())
            }
            Node::Branch(b) => {
                let [b11, _, _, b22] = block.quarters(b.a11.rows(), b.a11.cols());
                let children = try_join(|| self.node(&b.a11, &b11, false), || self.node(&b.a22, &b22, false))?;
                let (Some((a11, first)), Some((a22, second))) = children else { return Ok(None) };
                let (b12, b21) = (self.read(&first[0], &second[1])?, self.read(&second[0], &first[1])?);
                let side = |k: usize, upper: &Mat<T>, lower: &Mat<T>| {
                    let mut samples = Mat::stacked(&[&first[k].samples, &second[k].samples]);
                    let (top, bottom) = samples.all().cut_rows(first[k].indices.len());
                    mul_add(top, -T::ONE, upper.op(k == 1), &second[1 - k].tests);
                    mul_add(bottom, -T::ONE, lower.op(k == 1), &first[1 - k].tests);
                    let indices = [&first[k].indices[..], &second[k].indices].concat();
                    Skeleton { indices, samples, tests: Mat::stacked(&[&first[k].tests, &second[k].tests]) }
                };
                ([side(0, &b12, &b21), side(1, &b21, &b12)], Node::Branch(Branch::new(a11, b12, b21, a22).into()))
            }
        };
        let [rows, cols] = sides.map(|side| self.interpolate(side, leaves.tree.depth(), is_root));
        Ok(rows.zip(cols).map(|((u, rows), (v, cols))| {
            (Hss { tree: leaves.tree.clone(), u: u.into(), v: v.into(), node }, [rows, cols])
        }))
    }

    fn read(&self, rows: &Skeleton<T>, cols: &Skeleton<T>) -> Result<Mat<T>> {
        let [rows, cols] = [rows, cols].map(|side| crate::indices::Sorted::new(&side.indices));
        Ok(self.entries.read(&rows.indices, &cols.indices, false)?.select_rows(&rows.places).select_cols(&cols.places))
    }
}

fn read_leaves<T: Scalar>(entries: &Entries<'_, T>, tree: &Tree, block: &Block) -> Result<Hss<T>> {
    let Some([first, second]) = tree.children() else {
        return Ok(Hss::leaf(entries.block(block)?, Mat::zeros(tree.rows(), 0), Mat::zeros(tree.cols(), 0)));
    };
    let [b11, _, _, b22] = block.quarters(first.rows(), first.cols());
    let (a11, a22) = try_join(|| read_leaves(entries, first, &b11), || read_leaves(entries, second, &b22))?;
    Ok(Hss::block_diagonal(a11, a22))
}

impl<T: Scalar> Hss<T> {
    /// The result is checked against fresh products, and is not yet recompressed.
    pub fn from_samples(
        products: &ProductFunction<'_, T>,
        entries: &Entries<'_, T>,
        tree: &Tree,
        rank_hint: usize,
        options: &Options,
    ) -> Result<Self> {
        let (m, n) = (tree.rows(), tree.cols());
        let whole = Block::whole(m, n);
        let leaves = read_leaves(entries, tree, &whole)?;
        if tree.depth() == 0 || whole.is_empty() {
            return Ok(leaves);
        }
        let mut random = Random::at(m, n);
        let probe = random.matrix::<T>(n, 2);
        let expected = products(false, &probe)?;
        let size = expected.norm_fro();
        let norm = if size > 0.0 { products(true, &expected.map(|entry| entry / size))?.norm_fro() } else { 0.0 };
        // A sample's rows hold rounding errors in proportion to their own size.
        let noise = SAMPLE_ROUNDING * size * (tree.leaf_entries() / (m as f64 * n as f64)).min(1.0).sqrt();
        let wanted = options.threshold * norm / SAMPLING_MARGIN / level_growth(tree.depth());
        let nothing = |sizes: [usize; 2]| sizes.map(|rows| Mat::zeros(rows, 0));
        let mut sampler =
            Sampler { entries, tests: nothing([n, m]), samples: nothing([m, n]), tolerance: wanted.max(noise) };
        let mut count = rank_hint.max(MIN_RANK_HINT).min(m.max(n)) + OVERSAMPLING;
        let mut retried = false;
        loop {
            for (k, rows) in [n, m].into_iter().enumerate() {
                let fresh = random.matrix(rows, count - sampler.tests[k].cols());
                if fresh.cols() > 0 {
                    sampler.samples[k] = Mat::beside(&[&sampler.samples[k], &*products(k == 1, &fresh)?]);
                    sampler.tests[k] = Mat::beside(&[&sampler.tests[k], &fresh]);
                }
            }
            let Some((found, _)) = sampler.node(&leaves, &whole, true)? else {
                count *= 2;
                continue;
            };
            let error = found.apply(false, &probe).minus(&expected).norm_fro();
            let allowed = (options.threshold * norm).max(CHECK_ROUNDING * size);
            let slack = if retried { RETRY_SLACK } else { FIRST_SLACK };
            if error <= allowed * slack {
                return Ok(found);
            }
            if retried {
                let cause = "the two product functions and the entry function do not describe one matrix";
                return Err(Error::Argument(format!("{cause}: they differ by {:.1e} of its norm", error / norm)));
            }
            sampler.tolerance = (sampler.tolerance / RETRY_FACTOR).max(noise);
            retried = true;
        }
    }
}
