//! Interpolative decompositions at the speed of matrix products.
//!
//! Pivoted Cholesky of A' * A picks the columns that pivoted QR would, but resolves only seven digits. So it runs
//! in stages, each on what the columns taken so far leave of the others (as in Fukaya, Nakatsukasa and Yamamoto,
//! IPDPS 2024). That remainder is formed from A itself, so the error bound does not rest on the Gram matrix.
//!
//! Kept because faer has no interpolative decomposition.

use super::pivoted::{PivotedQr, scale_for_squaring};
use super::triangular::{Triangle, divide_in_place};
use crate::dense::products::{gram, mul, mul_add};
use crate::dense::storage::{Dense, Layout, Mat, View, ViewMut};
use crate::dense::vector::Scalar;
use crate::indices::{Sorted, complement, inverse_order};
use crate::runtime::checkpoint;

/// A stage ends when the remainder is this fraction of its input's norm, which is as far as a Gram matrix resolves.
const STAGE_REDUCTION: f64 = 1e-7;
/// For a limit below this fraction of the norm, the remainder is projected twice, to remove the errors of the first
/// time.
const PROJECTED_ONCE: f64 = 1e-9;
/// The pivots between two updates of the Gram matrix.
const PANEL: usize = 48;
/// With more columns than this for each row, the Gram matrix is much larger than A, and pivoted QR is used instead.
const MAX_COLS_PER_ROW: usize = 4;
/// Pivoted QR is also faster up to this many entries.
const MAX_REFLECTED_ENTRIES: usize = 2500;
/// A matrix of up to this many entries stays in the cache, so pivoted QR is the faster way to the start of its last stage.
const MAX_CACHED_ENTRIES: usize = 50_000;

/// A(:, dropped) ≈ A(:, kept) * coefficients'.
pub(crate) struct Interpolation<T> {
    pub kept: Vec<usize>,
    pub dropped: Vec<usize>,
    pub coefficients: Mat<T>,
}

impl<T: Scalar> Interpolation<T> {
    /// The decomposition that keeps all of `count` columns.
    pub fn whole(count: usize) -> Self {
        Self { kept: (0..count).collect(), dropped: Vec::new(), coefficients: Mat::zeros(0, count) }
    }

    /// V' * x, for the basis V whose `kept` rows are the identity and whose `dropped` rows are the coefficients.
    pub fn project(&self, x: &Dense<T>) -> Mat<T> {
        let mut y = x.select_rows(&self.kept);
        mul_add(y.all(), T::ONE, self.coefficients.h(), &x.select_rows(&self.dropped));
        y
    }

    /// y += V * x.
    pub fn spread(&self, x: &Dense<T>, mut y: ViewMut<'_, T>) {
        for (places, part) in [(&self.kept, x), (&self.dropped, &mul(&self.coefficients, x))] {
            for j in 0..part.cols() {
                let column = y.col_mut(j);
                places.iter().zip(part.col(j)).for_each(|(&i, &entry)| column[i] += entry);
            }
        }
    }

    /// Few ascending columns that give the others to within `limit`, in the Frobenius norm. O(m·n·min(m, n)).
    pub fn new(a: &Dense<T>, limit: f64) -> Self {
        let size = a.norm_fro();
        // At unit scale, neither the squares nor the reciprocals of the pivots leave the range.
        let scale = scale_for_squaring(size);
        let scaled = (scale != 1.0).then(|| a.scaled(T::from(scale)));
        let (a, size, limit) = (scaled.as_deref().unwrap_or(a), size * scale, limit * scale);
        let found = if a.cols() > MAX_COLS_PER_ROW * a.rows() || a.rows() * a.cols() <= MAX_REFLECTED_ENTRIES {
            let (kept, x) = PivotedQr::new(a.to_mat(), limit).interpolation();
            let dropped = complement(&kept, a.cols());
            Self { coefficients: x.select_cols(&dropped).adjoint(), kept, dropped }
        } else {
            Self::staged(a, size, limit)
        };
        let Sorted { indices, order, .. } = Sorted::new(&found.kept);
        Self { kept: indices, dropped: found.dropped, coefficients: found.coefficients.select_cols(&order) }
    }

    /// `size` is the Frobenius norm of `a`.
    fn staged(a: &Dense<T>, size: f64, limit: f64) -> Self {
        if size <= limit {
            return Self { kept: Vec::new(), dropped: (0..a.cols()).collect(), coefficients: Mat::zeros(a.cols(), 0) };
        }
        if limit < STAGE_REDUCTION * size && a.rows() * a.cols() <= MAX_CACHED_ENTRIES {
            return Self::after_reflections(a, limit);
        }
        let (kept, factor) = pivoted_cholesky(gram(a), limit.max(STAGE_REDUCTION * size).powi(2), a.rows());
        let dropped = complement(&kept, a.cols());
        let (square, mut coefficients) = (factor.select_rows(&kept), factor.select_rows(&dropped));
        drop(factor);
        divide_in_place(coefficients.all(), &square, Triangle::Lower, false);
        if limit >= STAGE_REDUCTION * size || dropped.is_empty() {
            return Self { kept, dropped, coefficients };
        }
        let (taken, mut rest) = (a.select_cols(&kept), a.select_cols(&dropped));
        mul_add(rest.all(), -T::ONE, &taken, coefficients.h());
        if limit < PROJECTED_ONCE * size {
            let mut more = mul(rest.h(), &taken);
            divide_in_place(more.all(), &square, Triangle::Lower, true);
            divide_in_place(more.all(), &square, Triangle::Lower, false);
            mul_add(rest.all(), -T::ONE, &taken, more.h());
            coefficients.all().add_scaled(T::ONE, &more);
        }
        drop((taken, square));
        Self { kept, dropped, coefficients }.continued(&rest, limit)
    }

    /// Takes the first columns by pivoted QR, until one stage can do the rest.
    fn after_reflections(a: &Dense<T>, limit: f64) -> Self {
        let qr = PivotedQr::new(a.to_mat(), limit / STAGE_REDUCTION / 2.0);
        let (kept, x) = qr.interpolation();
        let Sorted { indices: dropped, order, .. } = Sorted::new(&qr.order[kept.len()..]);
        let coefficients = x.select_cols(&dropped).adjoint();
        Self { kept, dropped, coefficients }.continued(&qr.trailing_block().select_cols(&order), limit)
    }

    /// The decomposition that also keeps enough of the dropped columns, given what the kept ones leave of those.
    fn continued(self, rest: &Dense<T>, limit: f64) -> Self {
        let Self { kept, dropped, coefficients } = self;
        if kept.is_empty() {
            // The stage found no pivot, as happens with NaN. Another would do no better.
            return Self::whole(dropped.len());
        }
        let next = Self::staged(rest, rest.norm_fro(), limit);
        let mut earlier = coefficients.select_rows(&next.dropped);
        mul_add(earlier.all(), -T::ONE, &next.coefficients, &coefficients.select_rows(&next.kept));
        Self {
            kept: kept.into_iter().chain(next.kept.iter().map(|&k| dropped[k])).collect(),
            dropped: next.dropped.iter().map(|&k| dropped[k]).collect(),
            coefficients: Mat::beside(&[&earlier, &next.coefficients]),
        }
    }

    /// The decomposition of which this is the [`Interpolation::basis`], if its rows include those of an identity
    /// matrix.
    pub fn of_basis(basis: &Dense<T>) -> Option<Self> {
        let mut counts = vec![0u32; basis.rows()];
        for j in 0..basis.cols() {
            counts.iter_mut().zip(basis.col(j)).for_each(|(count, &entry)| *count += u32::from(entry != T::ZERO));
        }
        let unit_row = |j: usize| basis.col(j).iter().zip(&counts).position(|(&x, &count)| count == 1 && x == T::ONE);
        let kept: Vec<usize> = (0..basis.cols()).map(unit_row).collect::<Option<_>>()?;
        let dropped = complement(&kept, basis.rows());
        Some(Self { coefficients: basis.select_rows(&dropped), kept, dropped })
    }

    /// The kept columns, and then the dropped ones.
    pub fn order(&self) -> Vec<usize> {
        [&self.kept[..], &self.dropped].concat()
    }

    /// The V with A ≈ A(:, kept) * V'.
    pub fn basis(&self) -> Mat<T> {
        let mut basis = Mat::zeros_in(Layout::Gapless, self.kept.len() + self.dropped.len(), self.kept.len());
        for (j, &own) in self.kept.iter().enumerate() {
            let column = basis.col_mut(j);
            self.dropped.iter().zip(self.coefficients.col(j)).for_each(|(&i, &coefficient)| column[i] = coefficient);
            column[own] = T::ONE;
        }
        basis
    }

    /// Some rows of that basis.
    pub fn basis_rows(&self, rows: &[usize]) -> Mat<T> {
        let places = inverse_order(&self.order());
        Mat::from_fn(rows.len(), self.kept.len(), |i, j| match places[rows[i]].checked_sub(self.kept.len()) {
            Some(dropped) => self.coefficients[(dropped, j)],
            None => T::from(f64::from(places[rows[i]] == j)),
        })
    }

    /// Applies to every coefficient a map that commutes with products and conjugation.
    pub fn map<S: Scalar>(&self, f: impl Fn(T) -> S) -> Interpolation<S> {
        Interpolation { kept: self.kept.clone(), dropped: self.dropped.clone(), coefficients: self.coefficients.map(f) }
    }

    /// The error in the dropped columns of `a`.
    pub fn residual(&self, a: &Dense<T>) -> Mat<T> {
        let mut rest = a.select_cols(&self.dropped);
        mul_add(rest.all(), -T::ONE, &a.select_cols(&self.kept), self.coefficients.h());
        rest
    }
}

/// At most `max_rank` pivots, and an L with G ≈ L * L' whose pivot rows form a lower triangle. It stops once the
/// trace of the remainder is at most `limit`.
fn pivoted_cholesky<T: Scalar>(mut g: Mat<T>, limit: f64, max_rank: usize) -> (Vec<usize>, Mat<T>) {
    let n = g.rows();
    let max_rank = max_rank.min(n);
    let mut remaining: Vec<usize> = (0..n).collect();
    let mut pivots: Vec<usize> = Vec::new();
    let mut panels = Vec::new();
    loop {
        checkpoint();
        let mut squares: Vec<f64> = (0..remaining.len()).map(|i| g[(i, i)].re()).collect();
        let mut panel = Mat::zeros(remaining.len(), PANEL.min(max_rank - pivots.len()));
        let mut picks = Vec::new();
        while picks.len() < panel.cols() && squares.iter().map(|square| square.max(0.0)).sum::<f64>() > limit {
            let best = (0..squares.len()).fold(0, |best, i| if squares[i] > squares[best] { i } else { best });
            let (done, next) = Mat::<T>::all(&mut panel).cut_cols(picks.len());
            let mut next = next.cut_cols(1).0;
            let row: Vec<T> = (0..picks.len()).map(|j| done[(best, j)].conj()).collect();
            next.col_mut(0).copy_from_slice(g.col(best));
            mul_add(next.all(), -T::ONE, &done, &View::column(&row));
            let column = next.col_mut(0);
            let root = squares[best].sqrt();
            picks.iter().for_each(|&i| column[i] = T::ZERO);
            for (entry, square) in column.iter_mut().zip(&mut squares) {
                *entry = entry.times(root.recip());
                *square -= entry.abs2();
            }
            (column[best], squares[best]) = (T::from(root), 0.0);
            picks.push(best);
        }
        pivots.extend(picks.iter().map(|&i| remaining[i]));
        panels.push(panel.col_range(0..picks.len()).scatter_rows(&remaining, n));
        if picks.len() < PANEL || pivots.len() == max_rank {
            return (pivots, Mat::beside(&panels.iter().map(|panel| &**panel).collect::<Vec<_>>()));
        }
        let rest = complement(&picks, remaining.len());
        let below = panel.select_rows(&rest);
        g = g.select(&rest, &rest);
        mul_add(g.all(), -T::ONE, &below, below.h());
        remaining = rest.iter().map(|&i| remaining[i]).collect();
    }
}
