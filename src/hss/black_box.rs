//! Construction from products alone (Levitt and Martinsson, SISC 46(3), 2024; arXiv 2205.02990). O(k² n), from
//! about a leaf's size plus k vectors on each side, or 3 k if that is more.
//!
//! Test vectors that are combined so as to vanish on a node show its block row without its diagonal block. That gives
//! its bases, and what they leave gives the diagonal block; the rest, projected on the bases, is the parent's input.

use super::sweep::Telescope;
use super::{Hss, ProductFunction};
use crate::cluster::{Block, Tree};
use crate::dense::qr::qr;
use crate::dense::random::Random;
use crate::dense::triangular::{self, Triangle};
use crate::dense::{Dense, Mat, Scalar, mul, mul_add};
use crate::error::{Error, Figure, Result, ensure};
use crate::lowrank::Tolerance;
use crate::lowrank::truncate::row_space;
use crate::options::{Norm, Options};
use crate::runtime::{join, log_step};

/// The samples beyond a leaf's size that are drawn at first.
const FIRST: usize = 72;
/// A rank counts as found when this many samples are left over.
const SPARE: usize = 12;
/// A level sees the errors of the one below as noise, so its tolerance is this much larger.
const GROWTH: f64 = 1.5;

/// For A and for A', with a row for each sample: the test vectors on a node's inputs, and their images on its outputs.
struct Samples<T> {
    tests: [Mat<T>; 2],
    images: [Mat<T>; 2],
}

struct Compressor<'a, T> {
    samples: &'a Samples<T>,
    /// What a leaf may discard, and what is noise at that level.
    tolerance: f64,
    options: Options,
}

impl<T: Scalar> Compressor<'_, T> {
    /// The node and its parent's input; `None` if the samples are too few to be sure of its rank.
    fn node(&self, tree: &Tree, block: &Block, is_root: bool) -> Option<(Telescope<T>, Samples<T>)> {
        let (own, children) = match tree.children() {
            None => {
                let part = |all: &[Mat<T>; 2], ranges: [_; 2]| {
                    [0, 1].map(|k| all[k].col_range(Clone::clone(ranges[k])).to_mat())
                };
                let Samples { tests, images } = self.samples;
                (
                    Samples {
                        tests: part(tests, [&block.cols, &block.rows]),
                        images: part(images, [&block.rows, &block.cols]),
                    },
                    None,
                )
            }
            Some([first, second]) => {
                let [b11, _, _, b22] = block.quarters(first.rows(), first.cols());
                let (first, second) = join(|| self.node(first, &b11, false), || self.node(second, &b22, false));
                let ((first, left), (second, right)) = (first?, second?);
                let beside = |a: &[Mat<T>; 2], b: &[Mat<T>; 2]| [0, 1].map(|k| Mat::beside(&[&a[k], &b[k]]));
                let both =
                    Samples { tests: beside(&left.tests, &right.tests), images: beside(&left.images, &right.images) };
                (both, Some(Box::new([first, second])))
            }
        };
        let limit = if is_root { f64::INFINITY } else { self.tolerance * GROWTH.powi(tree.depth().min(12) as i32) };
        let (rows, cols) = join(
            || self.side(&own.tests[0], &own.images[0], limit),
            || self.side(&own.tests[1], &own.images[1], limit),
        );
        let ((u, from_rows), (v, mut d)) = (rows?, cols?);
        // D = (I - U * U') * from_rows' + U * U' * d * (I - V * V').
        let along = mul(&d, &v);
        mul_add(d.all(), -T::ONE, &along, v.h());
        let mut whole = from_rows.adjoint();
        let change = mul(u.h(), &d.minus(&whole));
        mul_add(whole.all(), T::ONE, &u, &change);
        let reduced = |k: usize, basis: &Mat<T>| {
            let mut image = mul(&own.images[k], basis);
            mul_add(image.all(), -T::ONE, &own.tests[k], &mul(whole.op(k == 0), basis));
            image
        };
        let up = Samples {
            tests: [mul(&own.tests[0], &v), mul(&own.tests[1], &u)],
            images: [reduced(0, &u), reduced(1, &v)],
        };
        Some((Telescope { d: whole, u, v, children }, up))
    }

    /// One side's orthonormal basis, and tests \ images.
    fn side(&self, tests: &Dense<T>, images: &Dense<T>, limit: f64) -> Option<(Mat<T>, Mat<T>)> {
        let (free, (q, r), mut images) =
            (tests.rows().checked_sub(tests.cols() + SPARE)? + SPARE, qr(tests.to_mat()), images.to_mat());
        q.apply(true, images.all());
        let (mut quotient, outside) = images.all().cut_rows(tests.cols());
        triangular::solve(&r, Triangle::Upper, false, quotient.all());
        let basis = match limit.is_finite() {
            true => {
                row_space(outside.to_mat(), &Tolerance::new(&self.options, 0.0), limit * (free as f64).sqrt()).basis
            }
            false => Mat::zeros(outside.cols(), 0),
        };
        (basis.cols() + SPARE <= free || basis.cols() == basis.rows()).then(|| (basis, quotient.to_mat()))
    }
}

fn largest_leaf(tree: &Tree) -> usize {
    tree.children().map_or(tree.rows().max(tree.cols()), |both| largest_leaf(&both[0]).max(largest_leaf(&both[1])))
}

/// A random vector, its image, a lower bound on the norm, and the errors in a product, for each entry of that vector.
fn survey<T: Scalar>(
    products: &ProductFunction<'_, T>,
    tree: &Tree,
    random: &mut Random,
) -> Result<(Mat<T>, Mat<T>, f64, f64)> {
    let (probe, three) = (random.matrix::<T>(tree.cols(), 2), T::from(3.0));
    let images = products(false, &Mat::beside(&[&probe, &probe.col_range(0..1).scaled(three)]))?;
    let (expected, thrice) = images.split_cols(2);
    let size = expected.norm_fro();
    if size == 0.0 {
        return Ok((probe, expected.to_mat(), 0.0, 0.0));
    }
    let unit = expected.map(|entry| entry / size);
    let back = products(true, &unit)?;
    let (norm, gap) = (back.norm_fro(), mul(back.h(), &probe).minus(&mul(unit.h(), &expected)).norm_fro());
    ensure!(
        gap <= 1e-3 * norm,
        Argument,
        "the second function does not multiply by the adjoint of the first one's matrix"
    );
    let noise = thrice.minus(&expected.col_range(0..1).scaled(three)).norm_fro() / 2.0;
    Ok((probe, expected.to_mat(), norm, noise.max(2.0 * f64::EPSILON * size)))
}

impl<T: Scalar> Hss<T> {
    /// The result is checked against fresh products, and is not yet recompressed. `None` if it would take as many
    /// vectors as the matrix has columns or rows.
    pub fn from_black_box(products: &ProductFunction<'_, T>, tree: &Tree, options: &Options) -> Result<Option<Self>> {
        let (m, n, leaf) = (tree.rows(), tree.cols(), largest_leaf(tree));
        let mut random = Random::at(m, n);
        let (probe, expected, norm, noise) = survey(products, tree, &mut random)?;
        let floor = 2.0 * noise * (leaf as f64 / m.min(n).max(1) as f64).sqrt().min(1.0);
        let mut tolerance = (options.threshold * norm / 8.0 / GROWTH.powi(tree.depth().min(12) as i32)).max(floor);
        let nothing = |sizes: [usize; 2]| sizes.map(|size| Mat::zeros(0, size));
        let mut samples = Samples { tests: nothing([n, m]), images: nothing([m, n]) };
        let (mut extra, mut retries) = (FIRST, 0);
        while 2 * (leaf + extra) < m.min(n) {
            for (k, size) in [n, m].into_iter().enumerate() {
                let fresh = random.matrix(size, leaf + extra - samples.tests[k].rows());
                samples.images[k] = Mat::stacked(&[&samples.images[k], &products(k == 1, &fresh)?.adjoint()]);
                samples.tests[k] = Mat::stacked(&[&samples.tests[k], &fresh.adjoint()]);
            }
            let compressor =
                Compressor { samples: &samples, tolerance, options: Options { norm: Norm::Two, ..*options } };
            if let Some((root, _)) = compressor.node(tree, &Block::whole(m, n), true) {
                let found = root.standardize(None);
                let error = found.apply(false, &probe).minus(&expected).norm_fro();
                log_step("matvec", leaf + extra, error / norm);
                // A probe sees the errors of all the blocks.
                let allowed =
                    (4.0 * options.threshold * norm * (m.min(n) as f64 / leaf as f64).sqrt()).max(256.0 * noise);
                if error <= allowed {
                    return Ok(Some(found));
                } else if retries == 2 {
                    let cause =
                        format!("the products are matched only with the {}", Figure::RelativeError.of(error / norm));
                    return Err(Error::NoConvergence(format!(
                        "{cause}: are they linear, and as accurate as the threshold?"
                    )));
                }
                (tolerance, retries) = ((tolerance / 8.0).max(floor), retries + 1);
            }
            extra += (extra / 2).max(leaf / 8);
        }
        Ok(None)
    }
}
