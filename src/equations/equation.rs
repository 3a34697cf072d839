//! A Sylvester equation, and the names of its methods.

use crate::cluster::Tree;
use crate::dense::Scalar;
use crate::error::{Result, ensure};
use crate::interface::Operand;
use crate::matrix::{Format, Matrix};
use crate::options::Options;

/// How a Sylvester equation is solved. All but the first need a straight line through the origin with the
/// eigenvalues of A and B on one side, as when both are stable or both positive definite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Divide and conquer, the fastest. It needs only a regular equation. `Sign` stands in
    /// for it where that does better, as for rows of very different sizes.
    DivideAndConquer,
    /// The scaled Newton iteration for the matrix sign function.
    Sign,
    /// The alternating direction implicit iteration, with complex shifts where real ones stall.
    Adi,
    /// The integral of exp(t A) * C * exp(t B), by repeated doubling of its interval.
    Exponential,
}

/// A * X + X * B + C = 0.
#[derive(Clone)]
pub(super) struct Equation<T> {
    pub a: Matrix<T>,
    /// `None` stands for A'.
    pub b: Option<Matrix<T>>,
    pub c: Matrix<T>,
}

/// The square tree with the rows of `tree`.
fn squared(tree: &Tree) -> Tree {
    tree.with_cols(tree.rows())
}

impl<T: Scalar> Equation<T> {
    /// The equation in one format, where A has the row tree of C and B its column tree. The methods need that.
    pub fn conforming(&self, options: &Options) -> Result<Self> {
        let (a, b, c) = (&self.a, self.b.as_ref(), &self.c);
        let (m, n) = (a.require_square("the equation")?, b.unwrap_or(a).require_square("the equation")?);
        ensure!((c.rows(), c.cols()) == (m, n), Size, "C must be {m}x{n}, not {}x{}", c.rows(), c.cols());
        let all_hss = [a, b.unwrap_or(a), c].iter().all(|x| x.format() == Format::Hss);
        let format = if all_hss { Format::Hss } else { Format::Hodlr };
        let tree = match m == n {
            true => a.on_square_tree("the equation", options)?.tree().clone(),
            false => c.tree().clone(),
        };
        let on = |x: &Matrix<T>, tree: &Tree| Ok(x.repartition(tree, options)?.convert(format, options));
        let b = b.map(|b| on(b, &squared(&tree.transposed()))).transpose()?;
        Ok(Self { a: on(a, &squared(&tree))?, b, c: on(c, &tree)? })
    }

    /// The equation with the banded leaves of A and B split, which only a method that merely solves with them allows.
    pub fn with_split_leaves(&self) -> Self {
        Self { a: self.a.with_split_leaves(), b: self.b.as_ref().map(Matrix::with_split_leaves), c: self.c.clone() }
    }

    /// B, or A for a Lyapunov equation, and whether to take its adjoint.
    pub fn right(&self) -> (&Matrix<T>, bool) {
        (self.b.as_ref().unwrap_or(&self.a), self.b.is_none())
    }

    /// About the norm of the map from X to A * X + X * B.
    pub fn size(&self) -> f64 {
        self.a.rough_norm() + self.right().0.rough_norm()
    }
}
