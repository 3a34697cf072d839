//! The superfast Toeplitz solver (Xia, Xi and Gu, SIMAX 33(3), 2012).
//!
//! With F the DFT and D = diag(exp(-πij/n)), the matrix C = F * T * inv(D) * inv(F) is
//! Cauchy-like: C = Σ diag(g) * K * diag(h) over two pairs of generators, where K depends on n
//! alone. The HSS form of K therefore gives that of C with no sampling, and C's leaves are
//! formed only as the ULV factorization reaches them.

mod kernel;

use crate::cluster::{Block, Tree};
use crate::dense::{C64, Dense, Mat, Scalar, View, ViewMut, norm, range_scale};
use crate::error::{Error, Result, ensure};
use crate::fourier::ToeplitzProduct;
use crate::hss::sweep;
use crate::hss::ulv::{Reduced, Ulv};
use crate::lowrank::sketch::norm_probe;
use crate::options::{MIN_THRESHOLD, Options};
use crate::runtime::{barrier, checkpoint, join, memory};
use crate::verify::{Solve, System, Verified, probes, with_solution};
use kernel::Kernel;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::Arc;

/// The size of the HSS leaves, which is the default block size. The user's does not apply, since no matrix is returned.
const LEAF_SIZE: usize = 256;
/// The largest tolerance of the factors, at which refinement still gains digits fast.
const MAX_FACTOR_TOLERANCE: f64 = 1e-6;
/// An estimate of the memory that the factors take for each row, so that a problem which cannot fit is refused early.
const BYTES_PER_ROW: f64 = 6000.0;

/// A solution, and an estimate of the reciprocal condition number of the matrix.
#[derive(Debug)]
pub struct ToeplitzSolution<T> {
    /// One column for each right-hand side.
    pub x: Mat<T>,
    /// Below [`SINGULAR_RCOND`](crate::SINGULAR_RCOND), the matrix is singular to working precision and `x` is unreliable.
    pub rcond: f64,
}

/// Solves T * x = b, where T has the given first column and row. O(n log² n).
///
/// The solution is refined with exact products until its backward error stops falling, so the
/// threshold sets the speed rather than the accuracy.
#[inline(never)]
pub fn toeplitz_solve<T: Scalar>(
    column: &[T],
    row: &[T],
    b: &Dense<T>,
    options: &Options,
) -> Result<ToeplitzSolution<T>> {
    barrier(|| {
        let n = column.len();
        ensure!(row.len() == n, Size, "the first column has {n} entries, but the first row has {}", row.len());
        ensure!(b.rows() == n, Size, "the matrix has order {n}, but the right-hand side has {} rows", b.rows());
        View::column(column).require_finite("the first column")?;
        View::column(row).require_finite("the first row")?;
        if n == 0 {
            return Ok(ToeplitzSolution { x: b.to_mat(), rcond: 1.0 });
        }
        memory::require(n as f64 * BYTES_PER_ROW)?;
        let matrix_scale = range_scale(View::column(column).max_abs().max(View::column(&row[1..]).max_abs()));
        let entry = |d: isize| if d >= 0 { column[d as usize] } else { row[-d as usize] }.times(matrix_scale);
        let product = ToeplitzProduct::new(n, n, entry);
        let system = Scaled { norm: product.norm_bound(), product };
        let probes = probes(system.norm, &system.product.apply(false, &norm_probe(n)), n);
        let factor = |tolerance: f64, probes: &Dense<T>| {
            with_solution(CauchySolver::new(n, &|d| entry(d).cast(), tolerance)?, probes)
        };
        // Factors at the user's tolerance are tried first. The norm of the first probe's solution estimates the
        // condition number. If that times the tolerance reaches 1, the factors can neither solve nor estimate the
        // condition, and are rejected.
        let coarse = |probes: &Dense<T>| {
            let tolerance = options.threshold.min(MAX_FACTOR_TOLERANCE);
            let found = (tolerance > MIN_THRESHOLD).then(|| factor(tolerance, probes)).transpose()?.flatten();
            Ok(found.filter(|(_, x)| norm(x.col(0)) * tolerance < 1.0))
        };
        let factors = Verified::first_stable(&system, &probes, &[&coarse, &|probes| factor(MIN_THRESHOLD, probes)])?;
        let factors = factors.expect("the last method applies").always_refined();
        let mut x = Mat::zeros(n, b.cols());
        let rhs_scale = range_scale(b.max_abs());
        factors.solve_to(&system, &b.scaled(T::from(rhs_scale)), x.all())?;
        // matrix_scale / rhs_scale may be out of range, so its square root is applied twice.
        let root = T::from(matrix_scale.sqrt() / rhs_scale.sqrt());
        Ok(ToeplitzSolution { x: x.map(|entry| entry * root * root), rcond: factors.quality.rcond })
    })
}

/// The Toeplitz matrix, times a power of two if it is huge or tiny.
struct Scaled {
    product: ToeplitzProduct,
    norm: f64,
}

impl<T: Scalar> System<T> for Scaled {
    fn product(&self, x: &Dense<T>) -> Result<Mat<T>> {
        Ok(self.product.apply(false, x))
    }

    fn norm(&self) -> f64 {
        self.norm
    }
}

/// The solve with T through the ULV factors of C: x = inv(D) * inv(F) * (C \ (F * b)).
struct CauchySolver {
    factors: Ulv<C64>,
    tolerance: f64,
    forward: Arc<dyn Fft<f64>>,
    backward: Arc<dyn Fft<f64>>,
    /// The diagonal of inv(D), divided by n.
    twiddles: Vec<C64>,
}

impl CauchySolver {
    fn new(n: usize, t: &(dyn Fn(isize) -> C64 + Sync), tolerance: f64) -> Result<Self> {
        let mut planner = FftPlanner::new();
        let (forward, backward) = (planner.plan_fft_forward(n), planner.plan_fft_inverse(n));
        let phase = |k: f64| C64::from_polar(1.0, PI * k / n as f64);
        let twiddles: Vec<C64> = (0..n).map(|j| phase(j as f64) / n as f64).collect();
        // Z(1) * T - T * Z(-1) = g * h.', for the cyclic shifts Z with that corner entry.
        let last = n as isize - 1;
        let mut g = Mat::from_fn(n, 2, |i, pair| match (i as isize, pair) {
            (0, 0) => C64::ONE,
            (_, 0) => C64::ZERO,
            (0, _) => t(0) * 2.0,
            (i, _) => t(i - last - 1) + t(i),
        });
        let mut h = Mat::from_fn(n, 2, |j, pair| match (j as isize, pair) {
            (k, 0) if k < last => (t(last - k) - t(-k - 1)) * twiddles[j],
            (k, 1) if k == last => twiddles[j],
            _ => C64::ZERO,
        });
        for pair in 0..2 {
            forward.process(g.col_mut(pair));
            backward.process(h.col_mut(pair));
        }
        let g = Mat::from_fn(n, 2, |i, pair| g[(i, pair)] * twiddles[i] * C64::new(0.0, n as f64 / 2.0));
        let h = Mat::from_fn(n, 2, |j, pair| h[(j, pair)] * twiddles[j] * phase(0.5) * n as f64);
        let tree = Tree::balanced(n, n, LEAF_SIZE)?;
        let cauchy = CauchyLike { g, h, kernel: Kernel::new(&tree, tolerance) };
        let reduced =
            cauchy.factor(&tree, &Block::whole(n, n)).ok_or_else(|| Error::Internal("square blocks".into()))?;
        Ok(Self { factors: reduced.factors, tolerance, forward, backward, twiddles })
    }
}

impl<T: Scalar> Solve<T> for CauchySolver {
    fn threshold(&self) -> f64 {
        self.tolerance
    }

    fn solve(&self, b: &Dense<T>, mut x: ViewMut<'_, T>) -> Result<()> {
        let (mut rhs, mut y) = (b.cast::<C64>(), Mat::zeros(b.rows(), b.cols()));
        for j in 0..b.cols() {
            checkpoint();
            self.forward.process(rhs.col_mut(j));
        }
        sweep::apply(&self.factors, &rhs, y.all());
        for j in 0..b.cols() {
            checkpoint();
            self.backward.process(y.col_mut(j));
        }
        x.copy_from(&Mat::from_fn(b.rows(), b.cols(), |i, j| (y[(i, j)] * self.twiddles[i]).cast()));
        Ok(())
    }
}

/// Σ diag(g[:, r]) * K * diag(h[:, r]). Its bases are two copies of those of K.
struct CauchyLike {
    g: Mat<C64>,
    h: Mat<C64>,
    kernel: Kernel,
}

impl CauchyLike {
    fn factor(&self, tree: &Tree, block: &Block) -> Option<Reduced<C64>> {
        let (start, size) = (block.rows.start, tree.rows());
        let level = self.kernel.level(size);
        let Some([first, second]) = tree.children() else {
            let (g, h) = (self.g.row_range(start..start + size), self.h.row_range(start..start + size));
            let mut d = crate::dense::mul(&g, h.map(Scalar::conj).h());
            for j in 0..size {
                d.col_mut(j).iter_mut().zip(level.leaf.col(j)).for_each(|(entry, kernel)| *entry *= kernel);
            }
            let basis = |generators: &Dense<C64>, x: &Mat<f64>| {
                Mat::from_fn(size, 2 * x.cols(), |i, j| generators[(i, j / x.cols())] * x[(i, j % x.cols())])
            };
            return Reduced::leaf(
                &d,
                &basis(&g, &level.bases[0]),
                &basis(&h.map(Scalar::conj), &level.bases[1]),
                block,
            );
        };
        let [b11, _, _, b22] = block.quarters(first.rows(), first.cols());
        let (first, second) = join(|| self.factor(first, &b11), || self.factor(second, &b22));
        let [b12, b21, u, v] = level.doubled.as_ref()?;
        Reduced::branch([first?, second?], [b12, b21], u, v, block)
    }
}
