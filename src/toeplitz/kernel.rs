//! The HSS form of K(i, j) = 1 / sin(π·(i − j − ½) / n).
//!
//! Up to signs K is circulant, so a node's generators depend only on its size, and a level has at
//! most two sizes. Each is found by an interpolative decomposition against a graded sample of the
//! indices outside the node.

use crate::cluster::Tree;
use crate::dense::pivoted::PivotedQr;
use crate::dense::{C64, Dense, Mat, mul};
use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

/// The spacing of the sampled indices is their distance from the node divided by this, since K is smoother further out.
const GRADING: usize = 12;
/// Each interpolation works at the tolerance divided by this, because the errors of the levels and both sides add up.
const INTERPOLATION_MARGIN: f64 = 4.0;

pub(super) struct Kernel {
    n: usize,
    tolerance: f64,
    levels: HashMap<usize, LevelGenerators>,
}

/// The generators of every node of one size. Pairs hold the row side, then the column side.
pub(super) struct LevelGenerators {
    /// The diagonal block of a leaf.
    pub leaf: Mat<f64>,
    /// A leaf's bases, or a branch's translations.
    pub bases: [Mat<f64>; 2],
    /// A branch's B12, B21 and two translations, for two copies of the bases.
    pub doubled: Option<[Arc<Mat<C64>>; 4]>,
    skeletons: [Vec<usize>; 2],
    /// The Gram matrices of the bases at full length.
    grams: [Mat<f64>; 2],
}

impl Kernel {
    pub fn new(tree: &Tree, tolerance: f64) -> Self {
        let mut kernel = Self { n: tree.rows(), tolerance, levels: HashMap::new() };
        kernel.add(tree);
        kernel
    }

    pub fn level(&self, size: usize) -> &LevelGenerators {
        &self.levels[&size]
    }

    fn entry(&self, i: usize, j: usize) -> f64 {
        let (n, d) = (self.n as f64, i as f64 - j as f64 - 0.5);
        // The sine is evaluated near 0 rather than near π, where it would lose digits.
        (PI * d.abs().min(n - d.abs()).copysign(d) / n).sin().recip()
    }

    /// A quadrature rule for the 2-norm over the indices outside a node of this size: sampled indices, each with the
    /// square root of its quadrature weight.
    fn outside(&self, size: usize) -> Vec<(usize, f64)> {
        let (mut samples, mut distance) = (Vec::new(), 0);
        while 2 * distance < self.n - size {
            let step = 1 + distance / GRADING;
            samples.extend([size + distance, self.n - 1 - distance].map(|index| (index, (step as f64).sqrt())));
            distance += step;
        }
        samples
    }

    fn add(&mut self, tree: &Tree) {
        let size = tree.rows();
        if self.levels.contains_key(&size) {
            return;
        }
        tree.children().into_iter().flatten().for_each(|child| self.add(child));
        let children =
            tree.children().map(|[first, second]| (self.level(first.rows()), self.level(second.rows()), first.rows()));
        let outside = self.outside(size);
        let [(u, rows, row_gram), (v, cols, col_gram)] = [0, 1].map(|side| {
            let (candidates, gram) = match children {
                None => ((0..size).collect::<Vec<_>>(), Mat::identity(size, size)),
                Some((first, second, at)) => (
                    first.skeletons[side]
                        .iter()
                        .copied()
                        .chain(second.skeletons[side].iter().map(|i| i + at))
                        .collect(),
                    Mat::block_diagonal(&first.grams[side], &second.grams[side]),
                ),
            };
            // An error in a candidate spreads to all rows that are interpolated from it, so it is scaled by the norm of
            // its column of the children's full-length basis.
            let basis_norms: Vec<f64> = (0..candidates.len()).map(|k| gram[(k, k)].sqrt()).collect();
            let sample = Mat::from_fn(outside.len(), candidates.len(), |s, k| {
                let (far, root_weight) = outside[s];
                let near = candidates[k];
                root_weight * basis_norms[k] * if side == 0 { self.entry(near, far) } else { self.entry(far, near) }
            });
            // K has norm n.
            let (picks, x) =
                PivotedQr::new(sample, self.tolerance * self.n as f64 / INTERPOLATION_MARGIN).interpolation();
            let basis =
                Mat::from_fn(candidates.len(), picks.len(), |k, p| x[(p, k)] * basis_norms[picks[p]] / basis_norms[k]);
            let gram = mul(basis.h(), &mul(&gram, &basis));
            (basis, picks.iter().map(|&k| candidates[k]).collect::<Vec<_>>(), gram)
        });
        let doubled = children.map(|(first, second, at)| {
            let twice = |x: &Dense<f64>| Mat::block_diagonal(x, x).cast::<C64>();
            let coupling = |rows: &[usize], row: usize, cols: &[usize], col: usize| {
                twice(&Mat::from_fn(rows.len(), cols.len(), |i, j| self.entry(row + rows[i], col + cols[j])))
            };
            let translation = |x: &Mat<f64>, side: usize| {
                let (top, bottom) = x.split_rows(first.skeletons[side].len());
                Mat::stacked(&[&twice(&top), &twice(&bottom)])
            };
            let b12 = coupling(&first.skeletons[0], 0, &second.skeletons[1], at);
            let b21 = coupling(&second.skeletons[0], at, &first.skeletons[1], 0);
            [b12, b21, translation(&u, 0), translation(&v, 1)].map(Arc::new)
        });
        let order = if children.is_some() { 0 } else { size };
        let leaf = Mat::from_fn(order, order, |i, j| self.entry(i, j));
        let level =
            LevelGenerators { leaf, bases: [u, v], doubled, skeletons: [rows, cols], grams: [row_gram, col_gram] };
        self.levels.insert(size, level);
    }
}
