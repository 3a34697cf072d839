//! Entries, submatrices, triangles and norms.

use super::partition::{halves, splits};
use super::{Halr, Node, Partition, Parts, four};
use crate::cluster::Block;
use crate::dense::{Apply, Dense, Mat, Scalar, ViewMut, mul, norm};
use crate::error::{Result, ensure};
use crate::indices::{Sorted, split_indices};
use crate::lowrank::entrywise::add_absolute_sums;
use crate::lowrank::{LowRank, lanczos};
use crate::matrix::require_shape;
use crate::options::Options;
use crate::sources::{Restrict, Submatrix};
use std::sync::Arc;

/// The sum of conj(a) .* b.
fn inner<T: Scalar>(a: &Dense<T>, b: &Dense<T>) -> T {
    (0..a.cols()).map(|j| a.col(j).iter().zip(b.col(j)).map(|(x, &y)| x.conj() * y).sum::<T>()).sum()
}

impl<T: Scalar> Halr<T> {
    /// dense += factor * A.
    pub(super) fn add_to(&self, factor: T, mut dense: ViewMut<'_, T>) {
        for (Block { rows, cols }, leaf) in self.leaves() {
            match &leaf.node {
                Node::LowRank(a) => crate::dense::mul_add(dense.all().part(rows, cols), factor, &a.u, a.v.h()),
                _ => dense.all().part(rows, cols).add_scaled(factor, &leaf.whole()),
            }
        }
    }

    /// Every entry; those of a dense leaf are shared.
    pub(crate) fn whole(&self) -> Arc<Mat<T>> {
        if let Node::Dense(f) = &self.node {
            return f.clone();
        }
        let mut dense = Mat::zeros(self.rows, self.cols);
        self.add_to(T::ONE, dense.all());
        dense.into()
    }

    /// Writes every entry to `dense`.
    pub fn write_dense(&self, mut dense: ViewMut<'_, T>) -> Result<()> {
        require_shape(&dense, self.rows, self.cols)?;
        dense.fill(T::ZERO);
        self.add_to(T::ONE, dense);
        Ok(())
    }

    /// The submatrix at ascending indices, on this tree less the blocks that become empty. Exact.
    pub(super) fn restricted(&self, rows: &[usize], cols: &[usize]) -> Self {
        let is_all = |list: &[usize], size: usize| list.iter().copied().eq(0..size);
        let blocks = match self.parts() {
            _ if is_all(rows, self.rows) && is_all(cols, self.cols) => return self.clone(),
            _ if rows.is_empty() || cols.is_empty() => return Mat::zeros(rows.len(), cols.len()).into(),
            Parts::Dense(f) => return f.select(rows, cols).into(),
            Parts::LowRank(a) => return LowRank::new(a.u.select_rows(rows), a.v.select_rows(cols)).into(),
            Parts::Branch(blocks) => blocks,
        };
        let ((top, bottom), (left, right)) = (split_indices(rows, blocks[0].rows), split_indices(cols, blocks[0].cols));
        let parts = four(&|k| blocks[k].restricted([top, &bottom][k / 2], [left, &right][k % 2]));
        let live: Vec<&Self> = parts.iter().filter(|part| part.rows.min(part.cols) > 0).collect();
        let half = |part: &Self, k: usize, is_beside: bool| {
            let (corner, whole) = (halves((part.rows, part.cols))[0], Block::whole(part.rows, part.cols));
            part.block(&if is_beside {
                whole.quarters(corner.0, part.cols)[2 * k].clone()
            } else {
                whole.quarters(part.rows, corner.1)[k].clone()
            })
        };
        match live[..] {
            [only] => only.clone(),
            [_, _] if rows.len().min(cols.len()) == 1 => Arc::unwrap_or_clone(Self::joined(parts).whole()).into(),
            // Two blocks side by side, or one above the other, are halved the other way.
            [a, b] if top.is_empty() || bottom.is_empty() => Self::joined(four(&|k| half([a, b][k % 2], k / 2, true))),
            [a, b] => Self::joined(four(&|k| half([a, b][k / 2], k % 2, false))),
            _ => Self::joined(parts),
        }
    }

    fn block(&self, block: &Block) -> Self {
        self.restricted(&block.rows.clone().collect::<Vec<_>>(), &block.cols.clone().collect::<Vec<_>>())
    }

    /// The four blocks, row by row, when the first has this size. Exact.
    pub(super) fn cut(&self, corner: (usize, usize)) -> [Self; 4] {
        match self.parts() {
            Parts::Branch(blocks) if self.corner() == Some(corner) => blocks.clone(),
            _ => Block::whole(self.rows, self.cols).quarters(corner.0, corner.1).map(|part| self.block(&part)),
        }
    }

    fn require_indices(&self, rows: &[usize], cols: &[usize]) -> Result<()> {
        let is_inside = rows.iter().all(|&i| i < self.rows) && cols.iter().all(|&j| j < self.cols);
        ensure!(is_inside, Index, "an index lies outside the {}x{} matrix", self.rows, self.cols);
        Ok(())
    }

    /// The dense submatrix at any indices, counted from 0.
    pub fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>> {
        self.require_indices(rows, cols)?;
        let [rows, cols] = [rows, cols].map(Sorted::new);
        Ok(self.restricted(&rows.indices, &cols.indices).whole().select(&rows.places, &cols.places))
    }

    /// The submatrix. Ascending indices inherit this tree; any others are compressed afresh on the default one.
    pub fn submatrix(&self, rows: &[usize], cols: &[usize], options: &Options) -> Result<Self> {
        self.require_indices(rows, cols)?;
        if rows.is_sorted() && cols.is_sorted() {
            return Ok(self.restricted(rows, cols));
        }
        let tree = Partition::banded(rows.len(), cols.len(), 1, options.block_size)?;
        Self::build(&Submatrix::new(self, rows, cols), &tree, self.rough_norm(), options)
    }

    /// The entries (i, i + offset).
    pub fn diagonal(&self, offset: isize) -> Vec<T> {
        let offset = offset.clamp(-(self.rows as isize), self.cols as isize);
        let span = Block::whole(self.rows, self.cols).crossing(offset);
        let mut entries = vec![T::ZERO; span.len()];
        for (place, leaf) in self.leaves() {
            for i in place.crossing(offset) {
                let j = i.wrapping_add_signed(place.local(offset));
                entries[place.rows.start + i - span.start] = match &leaf.node {
                    Node::LowRank(a) => (0..a.rank()).map(|k| a.u[(i, k)] * a.v[(j, k)].conj()).sum(),
                    _ => leaf.whole()[(i, j)],
                };
            }
        }
        entries
    }

    /// The part on and above the diagonal `offset` if `upper`, and else on and below it. Exact.
    pub fn triangle(&self, upper: bool, offset: isize, options: &Options) -> Self {
        let (size, offset) = ((self.rows, self.cols), offset.clamp(-(self.rows as isize) - 1, self.cols as isize + 1));
        let keeps = |diagonal: isize| if upper { diagonal >= offset } else { diagonal <= offset };
        let is_large = matches!(self.node, Node::LowRank(_)) && splits(size, options.block_size);
        let corner = match (keeps(1 - self.rows as isize), keeps(self.cols as isize - 1)) {
            (true, true) => return self.clone(),
            (false, false) => return Self::zero(self.rows, self.cols),
            _ if matches!(&self.node, Node::LowRank(a) if a.rank() == 0) => return self.clone(),
            _ => self.corner().or(is_large.then(|| halves(size)[0])),
        };
        let Some(corner) = corner else { return self.whole().masked(keeps).into() };
        let (blocks, places) = (self.cut(corner), Block::whole(self.rows, self.cols).quarters(corner.0, corner.1));
        Self::joined(four(&|k| blocks[k].triangle(upper, places[k].local(offset), options)))
    }

    /// Whether every dense leaf is zero, and every other has rank 0.
    pub fn is_zero(&self) -> bool {
        self.rank() == 0
            && self.leaves().iter().all(|(_, leaf)| !matches!(&leaf.node, Node::Dense(f) if f.max_abs() > 0.0))
    }

    /// The trace of A' * B. O(k s).
    pub fn dot(&self, other: &Self) -> Result<T> {
        self.require_size(other, "an inner product")?;
        Ok(match (&self.node, &other.node, self.corner().or(other.corner())) {
            (Node::LowRank(a), _, _) => inner(&a.u, &other.times(false, &a.v)),
            (_, Node::LowRank(_), _) => other.dot(self)?.conj(),
            (_, _, None) => inner(&self.whole(), &other.whole()),
            (_, _, Some(corner)) => {
                self.cut(corner).iter().zip(other.cut(corner)).map(|(a, b)| a.dot(&b)).sum::<Result<T>>()?
            }
        })
    }

    /// The 2-norm from below, by Lanczos steps, until they add less than `tolerance` of it.
    pub fn norm2(&self, tolerance: f64) -> f64 {
        lanczos::norm2(self.cols, &|adjoint, x| self.times(adjoint, x), tolerance)
    }

    /// The Frobenius norm.
    pub fn norm_fro(&self) -> f64 {
        match self.parts() {
            Parts::Dense(f) => f.norm_fro(),
            Parts::LowRank(a) => a.core().norm_fro(),
            Parts::Branch(blocks) => norm(&four(&|k| blocks[k].norm_fro())),
        }
    }

    /// The largest column sum of moduli. It takes O(k n²) time if the entries oscillate.
    pub fn norm_one(&self) -> f64 {
        let mut sums = vec![0.0; self.cols];
        for (place, leaf) in self.leaves() {
            if let Node::LowRank(a) = &leaf.node {
                add_absolute_sums(&a.u, &a.v, 0.0, &mut sums[place.cols]);
            } else {
                let own = mul(leaf.whole().map(T::abs).h(), &Mat::from_fn(leaf.rows, 1, |_, _| 1.0));
                sums[place.cols].iter_mut().zip(own.col(0)).for_each(|(sum, part)| *sum += part);
            }
        }
        sums.into_iter().fold(0.0, f64::max)
    }

    /// Every leaf as a column: its first row and column, its size, and its rank, or -1 if it is dense.
    pub fn layout(&self) -> Mat<f64> {
        let leaves = self.leaves();
        Mat::from_columns(5, leaves.len(), |j| {
            let (Block { rows, cols }, leaf) = &leaves[j];
            let rank = if let Node::LowRank(a) = &leaf.node { a.rank() as f64 } else { -1.0 };
            [rows.start, cols.start, rows.len(), cols.len()].map(|count| count as f64).into_iter().chain([rank])
        })
    }
}

impl<T: Scalar> Restrict<T> for Halr<T> {
    fn entries(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>> {
        self.get(rows, cols)
    }

    fn restriction(&self, rows: &[usize], cols: &[usize]) -> (Box<Apply<'static, T>>, usize) {
        let part = self.restricted(rows, cols);
        let rank = part.rank();
        (Box::new(move |adjoint, x| part.times(adjoint, x)), rank)
    }

    fn coupling_norm(&self) -> Option<f64> {
        None
    }
}
