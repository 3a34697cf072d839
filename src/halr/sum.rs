//! A sum of matrices and of products, on any trees. One descent serves sums, products and Schur complements, and
//! recompresses each block of the result once.

use super::{Halr, Node, four};
use crate::dense::{Layout, Mat, Scalar, mul_add};
use crate::interface::Product;
use crate::lowrank::recompress::compress;
use crate::lowrank::{LowRank, Tolerance};

/// alpha * A, or alpha * A * B.
#[derive(Clone)]
pub(super) struct Summand<T> {
    alpha: T,
    a: Halr<T>,
    b: Option<Halr<T>>,
}

impl<T: Scalar> Summand<T> {
    pub fn of(alpha: T, a: &Halr<T>) -> Self {
        Self { alpha, a: a.clone(), b: None }
    }

    pub fn product(alpha: T, a: &Halr<T>, b: &Halr<T>) -> Self {
        Self { alpha, a: a.clone(), b: Some(b.clone()) }
    }

    /// The factor that gives the term its columns.
    fn last_factor(&self) -> &Halr<T> {
        self.b.as_ref().unwrap_or(&self.a)
    }

    /// The term without alpha, if one of its factors is a low-rank leaf. Of two such, that of lower rank sets the rank.
    fn as_low_rank(&self) -> Option<LowRank<T>> {
        let low_rank =
            |factor: &Halr<T>| if let Node::LowRank(block) = &factor.node { Some(block.clone()) } else { None };
        let Some(b) = &self.b else { return low_rank(&self.a) };
        match (low_rank(&self.a), low_rank(b)) {
            (Some(left), right) if right.as_ref().is_none_or(|right| left.rank() <= right.rank()) => {
                Some(LowRank { v: b.times(true, &left.v).into(), u: left.u })
            }
            (_, Some(right)) => Some(LowRank { u: self.a.times(false, &right.u).into(), v: right.v }),
            _ => None,
        }
    }

    fn has_dense_factor(&self) -> bool {
        [&self.a, self.last_factor()].iter().any(|factor| matches!(factor.node, Node::Dense(_)))
    }

    /// dense += the term.
    fn add_to(&self, dense: &mut Mat<T>) {
        let Self { alpha, a, b } = self;
        match b {
            None => a.add_to(*alpha, dense.all()),
            Some(b) if b.corner().is_none() => a.apply_add(false, *alpha, &b.dense_entries(), dense.all()),
            Some(b) => dense.all().add_scaled(*alpha, &b.times(true, &a.dense_entries().adjoint()).adjoint()),
        }
    }

    /// Adds the term's share to each of the `quarters` of a result whose first block has the size `corner`.
    fn distribute(&self, corner: (usize, usize), quarters: &mut [Vec<Self>; 4]) {
        let Self { alpha, a, b } = self;
        let Some(b) = b else {
            return quarters
                .iter_mut()
                .zip(a.cut(corner))
                .for_each(|(terms, block)| terms.push(Self::of(*alpha, &block)));
        };
        let inner = corner_of(a).1;
        let (left, right) = (a.cut((corner.0, inner)), b.cut((inner, corner.1)));
        for (k, terms) in quarters.iter_mut().enumerate() {
            let (i, j) = (k / 2, k % 2);
            terms.extend((0..2).map(|l| Self::product(*alpha, &left[2 * i + l], &right[2 * l + j])));
        }
    }
}

fn corner_of<T: Scalar>(branch: &Halr<T>) -> (usize, usize) {
    branch.corner().expect("the factor is neither dense nor of low rank")
}

/// The sum of at least one term. A block of it has low rank if all terms have, is dense if a term has a dense factor and
/// no low-rank one, and else splits as the first term that splits does.
pub(super) fn sum<T: Scalar>(terms: Vec<Summand<T>>, tolerance: &Tolerance) -> Halr<T> {
    let (rows, cols) = (terms[0].a.rows, terms[0].last_factor().cols);
    let (mut low_rank_terms, mut other_terms) = (Vec::new(), Vec::new());
    for term in terms {
        match term.as_low_rank() {
            Some(block) if block.rank() == 0 => {}
            Some(block) => low_rank_terms.push((term.alpha, block)),
            None => other_terms.push(term),
        }
    }
    if other_terms.iter().any(Summand::has_dense_factor) {
        let mut dense = Mat::zeros_in(Layout::Gapless, rows, cols);
        low_rank_terms.iter().for_each(|(alpha, block)| mul_add(dense.all(), *alpha, &block.u, block.v.h()));
        other_terms.iter().for_each(|term| term.add_to(&mut dense));
        return dense.into();
    }
    // The low-rank terms go down as one. A single one needs no compression until it reaches a leaf.
    let (alpha, update) = match &low_rank_terms[..] {
        [] => (T::ONE, LowRank::zero(rows, cols)),
        [only] if !other_terms.is_empty() => only.clone(),
        all => (T::ONE, compress(all.iter().map(|(alpha, block)| block.term().times(*alpha)).collect(), tolerance)),
    };
    drop(low_rank_terms);
    let Some(first) = other_terms.first() else { return update.into() };
    let corner = (corner_of(&first.a).0, corner_of(first.last_factor()).1);
    let mut quarters = Halr::from(update).cut(corner).map(|block| vec![Summand::of(alpha, &block)]);
    other_terms.into_iter().for_each(|term| term.distribute(corner, &mut quarters));
    Halr::joined(four(&|k| sum(quarters[k].clone(), tolerance)))
}
