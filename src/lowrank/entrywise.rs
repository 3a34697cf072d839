//! Operations on the individual entries of a low-rank matrix that avoid forming all of them.

use super::recompress::{Term, compress};
use super::sketch::sketch;
use super::{LowRank, Tolerance};
use crate::cluster::Block;
use crate::dense::{Dense, Mat, Scalar, mul, mul_add, mul_to, norm};
use crate::runtime::{checkpoint, join, memory};

/// The side of the tiles that are formed explicitly.
const TILE: usize = 128;
/// The rounding error of an entrywise product, relative to the size that it would have if nothing cancelled.
const HADAMARD_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The rank of an entrywise product is guessed to exceed the larger rank of its operands by this.
const HADAMARD_EXTRA_RANK: usize = 4;
/// Widens a bound on an entry, so that rounding cannot bring the entry above it.
const BOUND_SAFETY: f64 = 1.0 + 1e-12;

/// The columns scaled to length 1, and their lengths.
fn unit_columns<T: Scalar>(a: &Dense<T>) -> (Mat<T>, Vec<f64>) {
    let lengths: Vec<f64> = a.column_norms();
    let inverses: Vec<f64> = lengths.iter().map(|length| length.max(f64::MIN_POSITIVE).recip()).collect();
    (crate::dense::spectral::scale_columns(a, &inverses), lengths)
}

/// The entrywise product. Its exact factors have a column for each pair of columns; the pairs
/// that matter are generated tile by tile and sketched.
pub(crate) fn hadamard<T: Scalar>(block: &Block, a: &LowRank<T>, b: &LowRank<T>, tolerance: &Tolerance) -> LowRank<T> {
    let [(ua, ua_norms), (va, va_norms), (ub, ub_norms), (vb, vb_norms)] =
        [&a.u, &a.v, &b.u, &b.v].map(|x| unit_columns(x));
    let overlap = |x: &Mat<T>, y: &Mat<T>| mul(x.map(T::abs2).h(), &y.map(T::abs2));
    let (left, right) = (overlap(&ua, &ub), overlap(&va, &vb));
    let norm_product = |i: usize, j: usize| (ua_norms[i] * va_norms[i]) * (ub_norms[j] * vb_norms[j]);
    // The Frobenius norm of the rank-one term that column i of A's factors and column j of B's contribute.
    let size = |&(i, j): &(usize, usize)| norm_product(i, j) * (left[(i, j)] * right[(i, j)]).sqrt();
    let mut pairs = memory::collect((0..a.rank() * b.rank()).map(|k| (k % a.rank(), k / a.rank())));
    pairs.sort_by(|x, y| size(y).total_cmp(&size(x)));
    let noise = HADAMARD_ROUNDING * norm(&pairs.iter().map(size).collect::<Vec<_>>());
    let mut budget = tolerance.absolute() / 2.0;
    while let Some(smallest) = pairs.last().map(size).filter(|&smallest| smallest <= budget) {
        budget -= smallest;
        pairs.pop();
    }
    let products = |x: &Mat<T>, y: &Mat<T>, rows: std::ops::Range<usize>| {
        Mat::from_columns(rows.len(), pairs.len(), |k| {
            x.col(pairs[k].0)[rows.clone()].iter().zip(&y.col(pairs[k].1)[rows.clone()]).map(|(&p, &q)| p * q)
        })
    };
    let apply = |adjoint: bool, x: &Dense<T>| {
        let ((out_a, out_b), (in_a, in_b)) = if adjoint { ((&va, &vb), (&ua, &ub)) } else { ((&ua, &ub), (&va, &vb)) };
        let tiles = |rows: usize| (0..rows).step_by(2 * TILE).map(move |start| start..rows.min(start + 2 * TILE));
        let mut inner = Mat::zeros(pairs.len(), x.cols());
        for rows in tiles(x.rows()) {
            checkpoint();
            mul_add(inner.all(), T::ONE, products(in_a, in_b, rows.clone()).h(), &x.row_range(rows));
        }
        let inner =
            Mat::from_fn(pairs.len(), x.cols(), |k, j| inner[(k, j)].times(norm_product(pairs[k].0, pairs[k].1)));
        let mut y = Mat::zeros(out_a.rows(), x.cols());
        for rows in tiles(y.rows()) {
            checkpoint();
            mul_to(y.all().part(rows.clone(), 0..x.cols()), &products(out_a, out_b, rows), &inner);
        }
        y
    };
    sketch(block, &apply, tolerance, pairs.len().min(a.rank().max(b.rank()) + HADAMARD_EXTRA_RANK), noise)
}

/// The real part of factor * A, whose rank is at most twice that of A.
pub(crate) fn real_part<T: Scalar>(a: &LowRank<T>, factor: T, tolerance: &Tolerance) -> LowRank<f64> {
    let [u_re, u_im] = [T::re, T::im].map(|part| a.u.map(|entry| part(entry * factor)));
    let [v_re, v_im] = [T::re, T::im].map(|part| a.v.map(part));
    compress(vec![Term::of(&u_re, &v_re), Term::of(&u_im, &v_im)], tolerance)
}

/// The part of `a` on and below its diagonal `offset`. Each row that the cut crosses adds a rank.
pub(crate) fn lower_part<T: Scalar>(a: &LowRank<T>, offset: isize, tolerance: &Tolerance) -> LowRank<T> {
    let (m, n) = (a.u.rows(), a.v.rows());
    let crossing = Block::whole(m, n.saturating_sub(1)).crossing(offset);
    if crossing.end == 0 {
        return a.clone();
    }
    if crossing.start == m {
        return LowRank::zero(m, n);
    }
    let mut whole_rows = a.u.to_mat();
    whole_rows.all().cut_rows(crossing.end).0.fill(T::ZERO);
    let first_end = crossing.start as isize + offset;
    let cut_rows = mul(&a.v, a.u.row_range(crossing.clone()).h()).masked(|diagonal| diagonal >= -first_end);
    let picks = Mat::selection(m, &crossing.collect::<Vec<_>>());
    compress(vec![Term::of(&whole_rows, &a.v), Term::of(&picks, &cut_rows)], tolerance)
}

/// The rows of u that can give an entry of u * v' above `floor`.
fn large_rows<T: Scalar>(u: &Dense<T>, v: &Dense<T>, floor: f64) -> Vec<usize> {
    let mut bounds = vec![0.0; u.rows()];
    for k in 0..u.cols() {
        let largest = v.col(k).iter().map(|entry| entry.abs()).fold(0.0, f64::max) * BOUND_SAFETY;
        bounds.iter_mut().zip(u.col(k)).for_each(|(bound, entry)| *bound += entry.abs() * largest);
    }
    (0..u.rows()).filter(|&i| bounds[i] > floor).collect()
}

/// Receives the rows, the columns and the entries of a tile.
type TileVisitor<'a, T> = dyn FnMut(&[usize], &[usize], &Dense<T>) + 'a;

/// Visits tiles of u * v' that together hold every entry above `floor`; `rows` and `cols` label
/// the rows of u and v.
pub(crate) fn large_entries<T: Scalar>(
    (u, rows): (&Dense<T>, &[usize]),
    (v, cols): (&Dense<T>, &[usize]),
    floor: f64,
    visit: &mut TileVisitor<'_, T>,
) {
    checkpoint();
    let keep = |x: &Dense<T>, labels: &[usize], other: &Dense<T>| {
        let large = large_rows(x, other, floor);
        (x.select_rows(&large), large.iter().map(|&i| labels[i]).collect::<Vec<_>>())
    };
    let (u, rows) = keep(u, rows, v);
    let (v, cols) = keep(v, cols, &u);
    let (m, n) = (rows.len(), cols.len());
    if m * n <= TILE * TILE {
        return visit(&rows, &cols, &mul(&u, v.h()));
    }
    for half in 0..2 {
        let part = |size: usize, split: bool| {
            if split { half * (size / 2)..size - (1 - half) * size.div_ceil(2) } else { 0..size }
        };
        let (i, j) = (part(m, m >= n), part(n, m < n));
        large_entries((&u.row_range(i.clone()), &rows[i]), (&v.row_range(j.clone()), &cols[j]), floor, visit);
    }
}

/// The centre and the radius of a disc around the entries of each column.
fn enclosures<T: Scalar>(a: &Dense<T>) -> impl Iterator<Item = (T, f64)> {
    (0..a.cols()).map(|k| {
        let centre = a.col(k).iter().copied().sum::<T>() / a.rows() as f64;
        (centre, a.col(k).iter().map(|&entry| (entry - centre).abs()).fold(0.0, f64::max))
    })
}

/// Adds the column sums of |u * v'| to `sums`, ignoring entries below `floor`. A tile whose
/// entries provably share a sign is summed through its factors, and any other entry by entry.
pub(crate) fn add_absolute_sums<T: Scalar>(u: &Dense<T>, v: &Dense<T>, floor: f64, sums: &mut [f64]) {
    let (m, n) = (u.rows(), v.rows());
    checkpoint();
    if u.is_empty() || n == 0 {
        return;
    }
    // Every entry of u * v' lies in this disc.
    let (mut centre, mut radius) = (T::ZERO, 0.0);
    for ((a, r), (b, s)) in enclosures(u).zip(enclosures(v)) {
        centre += a * b.conj();
        radius += a.abs() * s + r * (b.abs() + s);
    }
    if centre.abs() + radius <= floor {
        return;
    }
    if !T::COMPLEX && centre.abs() > radius {
        let totals = mul(v, &Mat::from_fn(u.cols(), 1, |k, _| u.col(k).iter().copied().sum()));
        sums.iter_mut().zip(totals.col(0)).for_each(|(sum, total)| *sum += total.abs());
    } else if m * n <= 4 * TILE * TILE {
        let tile = mul(u, v.h());
        (0..n).for_each(|j| sums[j] += tile.col(j).iter().map(|entry| entry.abs()).sum::<f64>());
    } else if m > n {
        let (top, bottom) = u.split_rows(m / 2);
        add_absolute_sums(&top, v, floor, sums);
        add_absolute_sums(&bottom, v, floor, sums);
    } else {
        let (left, right) = v.split_rows(n / 2);
        let (first, second) = sums.split_at_mut(n / 2);
        join(|| add_absolute_sums(u, &left, floor, first), || add_absolute_sums(u, &right, floor, second));
    }
}
