//! Block substitution for block triangular coefficients (Jonsson and Kågström, ACM TOMS 28(4), 2002).
//!
//! The powers of a shift have high ranks, and its Cayley transform is barely stable. But with O = B',
//! block (i, j) of X solves A_ii * X_ij * O_jj' - X_ij + C_ij + R_ij = 0, where R_ij has low rank and holds only blocks
//! that are known by then. A diagonal block is solved in the same way, and any other is a series of low rank.

use super::{Stein, smith};
use crate::dense::{Dense, Mat, Scalar, norm};
use crate::error::{Error, Result};
use crate::hodlr::{Branch, Hodlr, Node};
use crate::lowrank::recompress::{Term, compress};
use crate::lowrank::{LowRank, Tolerance};
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::runtime::checkpoint;
use crate::scaling::median;

/// Up to this product of typical eigenvalues, a series has fewer terms than a Sylvester equation takes solves.
const SMALL_EIGENVALUES: f64 = 0.7;
/// A triangular matrix is far from normal if its diagonal holds at most this share of its Frobenius norm.
const DIAGONAL_SHARE: f64 = 0.8;
/// The terms that are added to a series between two recompressions.
const BATCH: usize = 16;
/// A series may have this many more terms than the order, after which the powers of a shift have vanished.
const EXTRA_TERMS: usize = 1024;

/// A block of a matrix that is split once.
#[derive(Clone)]
enum Block<T> {
    Diagonal(Hodlr<T>),
    Coupling(LowRank<T>),
}

impl<T: Scalar> Block<T> {
    fn of(a: &Branch<T>, i: usize, j: usize) -> Self {
        if i == j { Self::Diagonal(diagonal(a, i).clone()) } else { Self::Coupling(coupling(a, i).clone()) }
    }

    fn times(&self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        match self {
            Self::Diagonal(a) => a.apply(adjoint, x),
            Self::Coupling(a) => {
                let mut y = Mat::zeros(if adjoint { a.v() } else { a.u() }.rows(), x.cols());
                a.apply_add(adjoint, T::ONE, x, y.all());
                y
            }
        }
    }
}

fn diagonal<T>(a: &Branch<T>, row: usize) -> &Hodlr<T> {
    [&a.a11, &a.a22][row]
}

/// The off-diagonal block in a block row.
fn coupling<T>(a: &Branch<T>, row: usize) -> &LowRank<T> {
    [&a.a12, &a.a21][row]
}

/// The blocks of a block triangular matrix, and its block rows in the order of substitution.
fn triangular<'a, T: Scalar>(a: &'a Hodlr<T>, tolerance: &Tolerance) -> Option<(&'a Branch<T>, [usize; 2])> {
    let Node::Branch(a) = &a.node else { return None };
    let first = (0..2).find(|&row| compress(vec![coupling(a, row).term()], tolerance).rank() == 0)?;
    Some((a, [first, 1 - first]))
}

/// Whether the coefficients are like shifts: block triangular, with diagonals that promise short series, and so far
/// from normal that Cayley's transform is slow or fails.
pub(super) fn goes_first<T: Scalar>(equation: &Stein<T>, options: &Options) -> bool {
    let is_far_from_normal = |a: &Matrix<T>| norm(&a.diagonal(0)) <= DIAGONAL_SHARE * a.norm_fro();
    let typical_diagonal = |a: &Matrix<T>| median(a.diagonal(0).into_iter().map(T::abs).collect());
    let is_triangular = |a: &Matrix<T>| {
        triangular(&a.as_hodlr(), &Tolerance::new(&smith::for_terms(equation, options), a.rough_norm())).is_some()
    };
    let (a, other) = (&equation.a, equation.other());
    let has_short_series = typical_diagonal(a) * typical_diagonal(other) <= SMALL_EIGENVALUES;
    has_short_series && (is_far_from_normal(a) || is_far_from_normal(other)) && is_triangular(a) && is_triangular(other)
}

pub(super) fn solve<T: Scalar>(equation: &Stein<T>, options: &Options) -> Result<Matrix<T>> {
    let inner_options = smith::for_terms(equation, options);
    let aligned = |x: &Matrix<T>| -> Result<Hodlr<T>> {
        let tree = if equation.c.rows() == equation.c.cols() { equation.a.tree() } else { x.tree() };
        Ok(x.repartition(tree, &inner_options)?.convert(Format::Hodlr, &inner_options).as_hodlr())
    };
    let [left, right] = equation.norms().map(|size| Tolerance::new(&inner_options, size));
    let solution = Tolerance::new(&inner_options, equation.c.rough_norm());
    let substitution = Substitution { left, right, solution, options: inner_options };
    let x = substitution.solve(&aligned(&equation.a)?, &aligned(equation.other())?, aligned(&equation.c)?)?;
    equation.finished(&x.into(), options)
}

/// What is negligible in A, in B and in X.
struct Substitution {
    left: Tolerance,
    right: Tolerance,
    solution: Tolerance,
    options: Options,
}

impl Substitution {
    /// Solves A * X * O' - X + C = 0. Leaves, and blocks that are not triangular, take Smith's squaring.
    fn solve<T: Scalar>(&self, a: &Hodlr<T>, o: &Hodlr<T>, c: Hodlr<T>) -> Result<Hodlr<T>> {
        if let (Some((a, rows)), Some((o, cols)), Node::Branch(c)) =
            (triangular(a, &self.left), triangular(o, &self.right), &c.node)
            && (a.a11.rows(), o.a11.rows()) == (c.a11.rows(), c.a11.cols())
        {
            let mut x = Branch { a11: c.a11.clone(), a12: c.a12.clone(), a21: c.a21.clone(), a22: c.a22.clone() };
            for (i, j) in rows.into_iter().flat_map(|i| cols.map(|j| (i, j))) {
                let known = known_terms(a, &x, o, (i, i != rows[0]), (j, j != cols[0]));
                let mut terms: Vec<Term<'_, T>> = known.iter().map(LowRank::term).collect();
                let (left, right) = (diagonal(a, i), diagonal(o, j));
                if i == j {
                    let update = (!terms.is_empty()).then(|| compress(terms, &self.solution));
                    let given = Hodlr::sum(&[(T::ONE, diagonal(c, i))], update.as_ref(), &self.options);
                    *if i == 0 { &mut x.a11 } else { &mut x.a22 } = self.solve(left, right, given)?;
                } else {
                    terms.push(coupling(c, i).term());
                    let given = compress(terms, &self.solution);
                    *if i == 0 { &mut x.a12 } else { &mut x.a21 } = self.series(left, right, given)?;
                }
            }
            return Ok(Hodlr::branch(x.a11, x.a12, x.a21, x.a22));
        }
        let equation = Stein { a: a.clone().into(), adjoint: Some(o.clone().into()), c: c.into() };
        Ok(smith::sum(&equation, &self.options)?.as_hodlr())
    }

    /// The sum of A^k * C * O'^k for a C of low rank.
    fn series<T: Scalar>(&self, a: &Hodlr<T>, o: &Hodlr<T>, c: LowRank<T>) -> Result<LowRank<T>> {
        let (mut sum, mut last) = (c.clone(), c);
        let (a, o) = (a.with_split_leaves(), o.with_split_leaves());
        for _ in 0..(a.rows().max(o.rows()) + EXTRA_TERMS) / BATCH {
            if last.rank() == 0 {
                return Ok(sum);
            }
            checkpoint();
            let next = |term: &LowRank<T>| LowRank::new(a.apply(false, term.u()), o.apply(false, term.v()));
            let batch: Vec<LowRank<T>> =
                std::iter::successors(Some(next(&last)), |term| Some(next(term))).take(BATCH).collect();
            sum = compress(batch.iter().chain([&sum]).map(LowRank::term).collect(), &self.solution);
            last = compress(vec![batch[BATCH - 1].term()], &self.solution);
        }
        Err(Error::NoConvergence("dlyap did not converge: the powers of the coefficients decay too slowly".into()))
    }
}

/// The terms A_ik * X_kl * O_jl' other than that of X_ij. Each index comes with whether its block row has a coupling.
fn known_terms<T: Scalar>(
    a: &Branch<T>,
    x: &Branch<T>,
    o: &Branch<T>,
    (i, has_left): (usize, bool),
    (j, has_right): (usize, bool),
) -> Vec<LowRank<T>> {
    let (left, right, mut terms) = (coupling(a, i), coupling(o, j), Vec::new());
    for l in [j, 1 - j].into_iter().filter(|&l| has_left && (l == j || has_right)) {
        let inner = Block::of(x, 1 - i, l).times(true, left.v());
        terms.push(LowRank::new(left.u().clone(), Block::of(o, j, l).times(false, &inner)));
    }
    if has_right {
        let inner = Block::of(x, i, 1 - j).times(false, right.v());
        terms.push(LowRank::new(diagonal(a, i).apply(false, &inner), right.u().clone()));
    }
    terms
}
