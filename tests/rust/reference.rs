//! Dense references that share no code with the library, and random operands.

use faer::linalg::solvers::DenseSolveCore;
use hmx::halr::Halr;
use hmx::{C64, Dense, Format, Hierarchical, HodlrParts, HssNode, HssParts, Mat, Matrix, Options, Scalar, Tree};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub type Full = faer::Mat<C64>;

/// Whether to leave out the large cases, as an emulator must: HMX_SMALL is set.
pub fn is_small() -> bool {
    std::env::var_os("HMX_SMALL").is_some()
}

/// `large`, or `small` if [`is_small`].
pub fn sized(large: usize, small: usize) -> usize {
    if is_small() { small } else { large }
}

/// The cases that fall to this format and number type. Costly cases are dealt out in turn to the four kinds of matrix,
/// beginning with the kind `first`, so that each is run once. If HMX_EVERY_CASE is set, each kind takes them all.
pub fn dealt<T: Scalar, C>(format: Format, first: usize, cases: impl IntoIterator<Item = C>) -> Vec<C> {
    let kinds = [(Format::Hodlr, false), (Format::Hss, true), (Format::Hss, false), (Format::Hodlr, true)];
    let takes_all = std::env::var_os("HMX_EVERY_CASE").is_some();
    // Each round of four begins one kind later, so that a table with four columns is dealt as a Latin square.
    let is_own = |k: usize| takes_all || kinds[(first + k + k / 4) % 4] == (format, T::COMPLEX);
    cases.into_iter().enumerate().filter(|&(k, _)| is_own(k)).map(|(_, case)| case).collect()
}

pub fn full<T: Scalar>(a: &Dense<T>) -> Full {
    Full::from_fn(a.rows(), a.cols(), |i, j| a[(i, j)].cast())
}

pub fn dense<T: Scalar>(a: &Matrix<T>) -> Full {
    full(&a.to_dense().unwrap())
}

/// As [`dense`], for any format. The trait's `to_dense` takes another way than that of [`Matrix`].
pub fn entries_of<T: Scalar>(a: &impl Hierarchical<T>) -> Full {
    full(&a.to_dense().unwrap())
}

pub fn narrow<T: Scalar>(a: &Full) -> Mat<T> {
    Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].cast())
}

pub fn times(factor: f64, a: &Full) -> Full {
    Full::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)] * factor)
}

pub fn singular_values(a: &Full) -> Vec<f64> {
    if a.nrows().min(a.ncols()) == 0 { vec![0.0] } else { a.singular_values().unwrap() }
}

/// By QR: partial pivoting may grow, and faer's complex full pivoting picks wrong pivots under AVX-512.
pub fn inverse_of(a: &Full) -> Full {
    a.qr().inverse()
}

pub fn determinant_of(a: &Full) -> C64 {
    a.determinant()
}

pub fn adjoint_of(a: &Full) -> Full {
    a.adjoint().to_owned()
}

pub fn identity(n: usize) -> Full {
    Full::identity(n, n)
}

/// The matrix of `f(j - i, a[i, j])`.
pub fn entrywise(a: &Full, f: impl Fn(isize, C64) -> C64) -> Full {
    Full::from_fn(a.nrows(), a.ncols(), |i, j| f(j as isize - i as isize, a[(i, j)]))
}

/// The contiguous block of this size whose first entry is (`row`, `col`).
pub fn block_of(a: &Full, (row, col): (usize, usize), (rows, cols): (usize, usize)) -> Full {
    Full::from_fn(rows, cols, |i, j| a[(row + i, col + j)])
}

pub fn norm_one(a: &Full) -> f64 {
    a.col_iter().map(|column| column.iter().map(|z| z.norm()).sum()).fold(0.0, f64::max)
}

pub fn norm_two(a: &Full) -> f64 {
    singular_values(a)[0]
}

pub fn condition_of(a: &Full) -> f64 {
    let values = singular_values(a);
    values[0] / values[values.len() - 1]
}

/// The matrix sign function, by Newton's iteration.
pub fn sign_of(a: &Full) -> Full {
    let mut sign = a.clone();
    for _ in 0..60 {
        let next = times(0.5, &(&sign + inverse_of(&sign)));
        // The error of a step is about the square of its change.
        if (&next - &sign).norm_l2() <= 1e-9 * next.norm_l2() {
            return next;
        }
        sign = next;
    }
    panic!("the reference did not converge");
}

/// The two columns of `sides` are the first column, which gives the diagonal, and the first row.
pub fn toeplitz<T: Scalar>(sides: &Mat<T>, rows: usize, cols: usize) -> Full {
    full(&Mat::from_fn(rows, cols, |i, j| sides[(i.abs_diff(j), usize::from(j > i))]))
}

#[track_caller]
pub fn assert_near(got: &Full, want: &Full, tolerance: f64) {
    assert_eq!(got.shape(), want.shape());
    let error = (got - want).norm_l2();
    assert!(error <= tolerance * want.norm_l2().max(1.0), "error {error:e} against a norm of {:e}", want.norm_l2());
}

/// As [`assert_near`], but relative to the norm of `want` however small that is.
#[track_caller]
pub fn assert_relative(got: &Full, want: &Full, bound: f64) {
    assert_eq!(got.shape(), want.shape());
    let (error, norm) = ((got - want).norm_l2(), want.norm_l2());
    assert!(error <= bound * norm, "the relative error {:e} exceeds {bound:e}", error / norm);
}

/// Checks a result's relative error, and that it has no warning.
#[track_caller]
pub fn assert_accurate<T: Scalar>(got: &impl Hierarchical<T>, want: &Full, bound: f64) {
    assert_eq!(got.warning(), None);
    assert_relative(&entries_of(got), want, bound);
}

#[track_caller]
pub fn assert_orthonormal(q: &Full, tolerance: f64) {
    assert_near(&(q.adjoint() * q), &identity(q.ncols()), tolerance);
}

/// Checks that a call gives an error of this kind.
macro_rules! assert_fails {
    ($result:expr, $($kind:ident)|+) => {
        match $result.map(drop) {
            $(Err(hmx::Error::$kind { .. }))|+ => {}
            other => panic!("expected the error {}, but got {other:?}", stringify!($($kind)|+)),
        }
    };
}
pub(crate) use assert_fails;

/// The relative error that docs/accuracy.md allows: a residual passes within 16τ, and the error can be larger by the
/// condition number of the problem.
pub fn allowed_error(options: &Options, condition: f64) -> f64 {
    16.0 * options.threshold * condition.max(1.0)
}

pub fn with_leaves(block_size: usize) -> Options {
    let mut options = Options::default();
    options.block_size = block_size;
    options
}

/// A threshold at which iterations take fewer steps and keep lower ranks, and so truncation is what limits their
/// accuracy.
pub fn coarse_with_leaves(block_size: usize) -> Options {
    with_leaves(block_size).with_threshold(1e-9)
}

/// A well-conditioned nonsymmetric matrix with slowly decaying off-diagonal singular values.
pub fn kernel<T: Scalar>(rows: usize, cols: usize) -> Mat<T> {
    Mat::from_fn(rows, cols, |i, j| {
        let d = i as f64 - j as f64;
        T::from_parts(1.0 + 0.3 * d.signum() + 3.0 * f64::from(i == j), 0.5) / (1.0 + d.abs())
    })
}

pub fn compressed<T: Scalar>(format: Format, a: &Dense<T>, options: &Options) -> Matrix<T> {
    Matrix::from_dense(format, a, &Tree::balanced(a.rows(), a.cols(), options.block_size).unwrap(), options).unwrap()
}

/// A tree whose first child takes a quarter of each block.
pub fn lopsided_tree(rows: usize, cols: usize, block_size: usize) -> Tree {
    if rows.max(cols) <= block_size {
        return Tree::leaf(rows, cols);
    }
    let (row, col) = (rows / 4, cols / 4);
    Tree::branch(lopsided_tree(row, col, block_size), lopsided_tree(rows - row, cols - col, block_size)).unwrap()
}

/// A reference matrix in a format, on the default tree.
pub fn on_balanced_tree<T: Scalar>(format: Format, a: &Full, options: &Options) -> Matrix<T> {
    compressed(format, &narrow(a), options)
}

/// A reference matrix in a format, on a [`lopsided_tree`].
pub fn on_lopsided_tree<T: Scalar>(format: Format, a: &Full, options: &Options) -> Matrix<T> {
    Matrix::from_dense(format, &narrow(a), &lopsided_tree(a.nrows(), a.ncols(), options.block_size), options).unwrap()
}

/// The identity of this size, for a test that needs any operand.
pub fn ones_on_diagonal<T: Scalar>(format: Format, rows: usize, cols: usize) -> Matrix<T> {
    Matrix::identity(format, &Tree::balanced(rows, cols, 8).unwrap()).unwrap()
}

/// A step across a circle, a few entries wide. The blocks that the circle crosses have no low rank.
pub fn front<T: Scalar>(rows: usize, cols: usize) -> Mat<T> {
    Mat::from_fn(rows, cols, |i, j| {
        let (x, y) = (i as f64 / rows as f64, j as f64 / cols as f64);
        T::from_parts(1.0, x - y).times((rows as f64 * (x * x + y * y - 0.6)).tanh())
    })
}

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    pub fn block<T: Scalar>(&mut self, rows: usize, cols: usize) -> Mat<T> {
        let parts: Vec<f64> = (0..2 * rows * cols).map(|_| self.0.next_u64() as i64 as f64 / 2f64.powi(63)).collect();
        Mat::from_fn(rows, cols, |i, j| T::from_parts(parts[2 * (i + j * rows)], parts[2 * (i + j * rows) + 1]))
    }

    /// A lopsided tree with empty and 1×1 leaves, whose diagonal blocks are square on request.
    pub fn tree(&mut self, rows: usize, cols: usize, square: bool, depth: usize) -> Tree {
        if depth == 0 || (depth < 4 && self.below(5) == 0) {
            return Tree::leaf(rows, cols);
        }
        let mut cut = |size: usize| [0, size.min(1), size, size / 2, size / 2, self.below(size + 1)][self.below(6)];
        let row = cut(rows);
        let col = if square { row } else { cut(cols) };
        let first = self.tree(row, col, square, depth - 1);
        Tree::branch(first, self.tree(rows - row, cols - col, square, depth - 1)).unwrap()
    }

    /// Random generators of rank 0 to 3, and the dense matrix that the definition gives them.
    pub fn matrix<T: Scalar>(&mut self, format: Format, tree: &Tree) -> (Matrix<T>, Full) {
        if format == Format::Hss {
            let (node, [a, ..]) = self.node(tree);
            return (node.matrix(), a);
        }
        let Some([first, second]) = tree.children() else {
            let f = self.block(tree.rows(), tree.cols());
            return (Matrix::from_hodlr_parts(&HodlrParts::Leaf(&f)).unwrap(), full(&f));
        };
        let ((a11, f11), (a22, f22)) = (self.matrix(format, first), self.matrix(format, second));
        let (k, l) = (self.below(4), self.below(4));
        let sizes = [(first.rows(), k), (second.cols(), k), (second.rows(), l), (first.cols(), l)];
        let [u12, v12, u21, v21] = &sizes.map(|(rows, rank)| self.block(rows, rank));
        let a = assembled([&f11, &(full(u12) * full(v12).adjoint()), &(full(u21) * full(v21).adjoint()), &f22]);
        (Matrix::from_hodlr_parts(&HodlrParts::Branch { a11, a22, u12, v12, u21, v21 }).unwrap(), a)
    }

    /// A HALR matrix with lopsided splits, empty blocks, and dense or low-rank leaves anywhere; and its entries.
    pub fn halr<T: Scalar>(&mut self, rows: usize, cols: usize, depth: usize) -> (Halr<T>, Full) {
        if depth == 0 || (depth < 3 && self.below(3) == 0) {
            if self.below(2) == 0 {
                let f = self.block(rows, cols);
                return (Halr::dense(&f).unwrap(), full(&f));
            }
            let rank = self.below(4);
            let (u, v) = (self.block(rows, rank), self.block(cols, rank));
            return (Halr::low_rank(&u, &v).unwrap(), full(&u) * full(&v).adjoint());
        }
        let is_square = rows == cols && self.below(2) == 0;
        let mut cut = |size: usize| [0, size.min(1), size, size / 2, size / 2, self.below(size + 1)][self.below(6)];
        let row = cut(rows);
        let col = if is_square { row } else { cut(cols) };
        let sizes = [(row, col), (row, cols - col), (rows - row, col), (rows - row, cols - col)];
        let blocks = sizes.map(|(m, n)| self.halr(m, n, depth - 1));
        let entries = assembled(blocks.each_ref().map(|block| &block.1));
        (Halr::branch(blocks.map(|block| block.0)).unwrap(), entries)
    }

    /// The node, its block and its two bases.
    fn node<T: Scalar>(&mut self, tree: &Tree) -> (HssNode<T>, [Full; 3]) {
        let (k, l) = (self.below(4), self.below(4));
        let Some([first, second]) = tree.children() else {
            let [d, u, v] =
                &[(tree.rows(), tree.cols()), (tree.rows(), k), (tree.cols(), l)].map(|(m, n)| self.block(m, n));
            return (HssNode::from_parts(&HssParts::Leaf { d, u, v }).unwrap(), [d, u, v].map(|a| full(a)));
        };
        let ((a11, [f11, u1, v1]), (a22, [f22, u2, v2])) = (self.node(first), self.node(second));
        let [k1, l1, k2, l2] = [&u1, &v1, &u2, &v2].map(Full::ncols);
        let [b12, b21, r, w] = &[(k1, l2), (k2, l1), (k1 + k2, k), (l1 + l2, l)].map(|(m, n)| self.block(m, n));
        let a = assembled([&f11, &(&u1 * full(b12) * v2.adjoint()), &(&u2 * full(b21) * v1.adjoint()), &f22]);
        let bases = [block_diagonal(&u1, &u2) * full(r), block_diagonal(&v1, &v2) * full(w)];
        let [u, v] = bases;
        (HssNode::from_parts(&HssParts::Branch { a11, a22, b12, b21, r, w }).unwrap(), [a, u, v])
    }
}

/// The matrix of four blocks, row by row.
pub fn assembled(blocks: [&Full; 4]) -> Full {
    let (m, n) = blocks[0].shape();
    Full::from_fn(m + blocks[3].nrows(), n + blocks[3].ncols(), |i, j| {
        let (down, right) = (usize::from(i >= m), usize::from(j >= n));
        blocks[2 * down + right][(i - down * m, j - right * n)]
    })
}

pub fn block_diagonal(a: &Full, b: &Full) -> Full {
    assembled([a, &Full::zeros(a.nrows(), b.ncols()), &Full::zeros(b.nrows(), a.ncols()), b])
}
