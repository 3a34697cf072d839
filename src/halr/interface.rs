//! HALR matrices behind the interface that all formats share.

use super::{Halr, Parts};
use crate::dense::determinant::Determinant;
use crate::dense::{Dense, Mat, Scalar, ViewMut};
use crate::error::Result;
use crate::interface::{Hierarchical, LinearMap, Operand, Product, Solver, describe, forward_methods};
use crate::options::Options;
use crate::runtime::barrier;
use crate::sparse::Sparse;
use crate::verify::require_rcond;
use std::fmt;
use std::sync::Arc;

impl<T: Scalar> Product<T> for Halr<T> {
    fn size(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    #[inline(never)]
    fn product_to(&self, adjoint: bool, x: &Dense<T>, mut y: ViewMut<'_, T>) {
        y.fill(T::ZERO);
        self.apply_add(adjoint, T::ONE, x, y);
    }
}

impl<T: Scalar> LinearMap<T> for Halr<T> {}

impl<T: Scalar> Hierarchical<T> for Halr<T> {
    type Real = Halr<f64>;

    forward_methods!();

    fn depth(&self) -> usize {
        self.depth
    }

    fn layout(&self, with_singular_values: bool) -> Mat<f64> {
        self.blocks().layout(with_singular_values)
    }

    fn write_to(&self, dense: ViewMut<'_, T>) -> Result<()> {
        self.write_dense(dense)
    }

    fn compress(&self, options: &Options) -> Self {
        Self::compress(self, None, options)
    }

    fn identity_like(&self, options: &Options) -> Result<Self> {
        barrier(|| Self::identity(self.rows, self.cols, Some(&self.partition()), options))
    }

    fn constant_like(&self, value: T) -> Result<Self> {
        let rank = usize::from(value != T::ZERO);
        barrier(|| {
            Self::low_rank(&Mat::from_fn(self.rows, rank, |_, _| value), &Mat::from_fn(self.cols, rank, |_, _| T::ONE))
        })
    }

    fn block_diagonal(&self, other: &Self, _: &Options) -> Result<Self> {
        Self::branch([
            self.clone(),
            Self::zero(self.rows, other.cols),
            Self::zero(other.rows, self.cols),
            other.clone(),
        ])
    }

    fn solve_to(&self, adjoint: bool, b: &Dense<T>, x: ViewMut<'_, T>, options: &Options) -> Result<f64> {
        self.require_system(adjoint, b, &x)?;
        barrier(|| self.factorization(adjoint, options)?.solve_to(b, x))
    }

    fn solver(&self, options: &Options) -> Result<Solver<T>> {
        let (a, factorization) = (self.clone(), barrier(|| self.factorization(false, options))?);
        Ok(Arc::new(move |b| {
            a.require_right_hand_side(false, b.rows())?;
            barrier(|| {
                let mut x = Mat::zeros(a.cols, b.cols());
                require_rcond(factorization.solve_to(b, x.all())?).map(|()| x)
            })
        }))
    }

    fn quotient(&self, b: Option<&Self>, options: &Options) -> Result<(Self, f64)> {
        self.divide(b, options)
    }
}

impl<T: Scalar> fmt::Debug for Halr<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(self, &mut out.debug_struct("Halr"))
    }
}

impl<T: Scalar> fmt::Debug for Parts<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dense(f) => out.debug_tuple("Dense").field(f).finish(),
            Self::LowRank(block) => out.debug_tuple("LowRank").field(block).finish(),
            Self::Branch(blocks) => out.debug_tuple("Branch").field(blocks).finish(),
        }
    }
}
