//! Recompression of a sum of low-rank terms, without forming an orthogonal factor.
//!
//! With U = Qu * Ru and V = Qv * Rv the sum is Qu * C * Qv' for a small core C. If W spans the
//! dominant rows of C and C * W = Z * R, then Qu * Z = U * Rv' * W / R and Qv * C' * Z =
//! V * Ru' * Z are the truncated factors. Only Ru and Rv are needed, at a third of the cost of Qu
//! and Qv. Column j of the first factor errs by eps·σ₁/σⱼ, but multiplies a column of norm σⱼ.

use super::truncate::row_space;
use super::{LowRank, Tolerance};
use crate::cluster::Block;
use crate::dense::qr::thin_qr;
use crate::dense::spectral::rough_norm;
use crate::dense::triangular::{Triangle, divide};
use crate::dense::tsqr::{r_factor, rough_r_of};
use crate::dense::{Dense, Mat, Scalar, View, mul, mul_add, norm, range_scale};
use crate::runtime::join;
use std::ops::Range;

/// The rounding error of a product of factors, relative to the size that it would have if nothing cancelled.
const CORE_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The matrix u * core * v', with borrowed factors.
pub(crate) struct Term<'a, T> {
    pub u: View<'a, T>,
    pub v: View<'a, T>,
    core: Core<T>,
}

enum Core<T> {
    Multiple(T),
    Full(Mat<T>),
}

impl<'a, T: Scalar> Term<'a, T> {
    pub fn new(u: View<'a, T>, v: View<'a, T>) -> Self {
        Self { u, v, core: Core::Multiple(T::ONE) }
    }

    pub fn of(u: &'a Dense<T>, v: &'a Dense<T>) -> Self {
        Self::new(u.view(), v.view())
    }

    pub fn through(u: &'a Dense<T>, core: Mat<T>, v: &'a Dense<T>) -> Self {
        Self::between(u.view(), core, v.view())
    }

    pub fn between(u: View<'a, T>, core: Mat<T>, v: View<'a, T>) -> Self {
        Self { u, v, core: Core::Full(core) }
    }

    pub fn times(mut self, factor: T) -> Self {
        match &mut self.core {
            Core::Multiple(multiple) => *multiple *= factor,
            Core::Full(core) => core.all().scale(factor),
        }
        self
    }

    /// A block of the term.
    pub fn block(&self, rows: Range<usize>, cols: Range<usize>) -> Term<'_, T> {
        let core = match &self.core {
            Core::Multiple(multiple) => Core::Multiple(*multiple),
            Core::Full(core) => Core::Full(core.clone()),
        };
        Term { u: self.u.row_range(rows), v: self.v.row_range(cols), core }
    }

    /// The four blocks around row and column `at`, row by row.
    pub fn quarters(&self, at: usize) -> [Term<'_, T>; 4] {
        Block::whole(self.u.rows(), self.v.rows()).quarters(at, at).map(|part| self.block(part.rows, part.cols))
    }

    pub fn is_zero(&self) -> bool {
        self.u.is_empty() || self.v.is_empty()
    }

    /// core * x, or core' * x.
    fn apply_core(&self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        match &self.core {
            Core::Multiple(multiple) => x.scaled(if adjoint { multiple.conj() } else { *multiple }),
            Core::Full(core) => mul(core.op(adjoint), x),
        }
    }

    /// The size of the rounding errors in forming the term from factors with these R.
    fn noise(&self, left: &Dense<T>, right: &Dense<T>) -> f64 {
        match &self.core {
            Core::Full(core) => product_noise(left, core, right),
            Core::Multiple(multiple) => {
                let sizes = (0..left.cols()).map(|j| norm(left.col(j)) * multiple.abs() * norm(right.col(j)));
                CORE_ROUNDING * norm(&sizes.collect::<Vec<_>>())
            }
        }
    }
}

/// The size of the rounding errors in left * core * right'. What cancels below it is zero.
pub(crate) fn product_noise<T: Scalar>(left: &Dense<T>, core: &Dense<T>, right: &Dense<T>) -> f64 {
    let [a, b] = [left, right].map(|r| r.column_norms());
    CORE_ROUNDING * Mat::from_fn(a.len(), b.len(), |i, j| core[(i, j)].times(a[i]).times(b[j])).norm_fro()
}

/// Several tall factors and the R of their joint QR, which any sum over them can share.
pub(crate) struct Span<'a, T> {
    rows: usize,
    parts: Vec<View<'a, T>>,
    r: Mat<T>,
}

impl<'a, T: Scalar> Span<'a, T> {
    pub fn new(rows: usize, factors: impl Iterator<Item = View<'a, T>>) -> Self {
        let mut parts: Vec<View<'a, T>> = Vec::new();
        for factor in factors {
            if !parts.iter().any(|part| part.is(&factor)) {
                parts.push(factor);
            }
        }
        let r = if parts.is_empty() { Mat::zeros(0, 0) } else { r_factor(&parts) };
        Self { rows, parts, r }
    }

    /// The columns of R that belong to `factor`.
    fn coordinates(&self, factor: &Dense<T>) -> View<'_, T> {
        let start: usize = self.parts.iter().take_while(|part| !part.is(factor)).map(|part| part.cols()).sum();
        self.r.col_range(start..start + factor.cols())
    }

    /// The sum of factor * coefficients, with one tall product for each distinct factor.
    fn combine(&self, pieces: impl Iterator<Item = (View<'a, T>, Mat<T>)>) -> Mat<T> {
        let mut merged: Vec<(View<'a, T>, Mat<T>)> = Vec::new();
        for (factor, coefficients) in pieces {
            match merged.iter_mut().find(|known| known.0.is(&factor)) {
                Some(known) => known.1.all().add_scaled(T::ONE, &coefficients),
                None => merged.push((factor, coefficients)),
            }
        }
        let mut sum = mul(&merged[0].0, &merged[0].1);
        merged[1..].iter().for_each(|(factor, coefficients)| mul_add(sum.all(), T::ONE, factor, coefficients));
        sum
    }
}

/// What is kept of a sum of terms: its core C, and the W, Z and R with C * W = Z * R.
struct Dominant<T> {
    core: Mat<T>,
    /// For each term, its own core times Rv'.
    right_parts: Vec<Mat<T>>,
    w: Mat<T>,
    z: Mat<T>,
    r: Mat<T>,
    /// The power of four by which R was multiplied, so that dividing by R neither overflows nor underflows.
    r_scale: f64,
}

impl<T: Scalar> Dominant<T> {
    fn new(terms: &[Term<'_, T>], left: &Span<'_, T>, right: &Span<'_, T>, tolerance: &Tolerance) -> Self {
        let mut core = Mat::zeros(left.r.rows(), right.r.rows());
        let mut noise = 0.0;
        let mut right_parts = Vec::new();
        for term in terms {
            let (ru, rv) = (left.coordinates(&term.u), right.coordinates(&term.v));
            let inner = term.apply_core(false, &rv.adjoint());
            mul_add(core.all(), T::ONE, &ru, &inner);
            noise += term.noise(&ru, &rv);
            right_parts.push(inner);
        }
        let w = row_space(core.clone(), &tolerance.at_least_for_norm(rough_norm(&core)), noise).basis;
        let r_scale = if w.is_empty() { 1.0 } else { range_scale(core.max_abs()) };
        let (z, r) = thin_qr(mul(&core, &w).scaled(T::from(r_scale)));
        Self { core, right_parts, w, z, r, r_scale }
    }

    /// Qu * Z, divided by the root of `r_scale`.
    fn left_factor<'a>(&self, terms: &[Term<'a, T>], left: &Span<'a, T>) -> Mat<T> {
        let w = self.w.scaled(T::from(self.r_scale.sqrt()));
        let coefficients = |inner: &Mat<T>| divide(&mul(inner, &w), &self.r, Triangle::Upper, false);
        left.combine(terms.iter().zip(&self.right_parts).map(|(term, inner)| (term.u.clone(), coefficients(inner))))
    }
}

/// The truncated sum of nonzero `terms`, whose factors belong to the two spans. The left factor
/// of the result is nearly orthonormal, unless the sum is huge or tiny: then the two factors share its size.
pub(crate) fn compress_in<'a, T: Scalar>(
    terms: &[Term<'a, T>],
    left: &Span<'a, T>,
    right: &Span<'a, T>,
    tolerance: &Tolerance,
) -> LowRank<T> {
    if terms.is_empty() {
        return LowRank::zero(left.rows, right.rows);
    }
    let kept = Dominant::new(terms, left, right, tolerance);
    let z = kept.z.scaled(T::from(kept.r_scale.sqrt()));
    let piece = |term: &Term<'a, T>| (term.v.clone(), term.apply_core(true, &mul(left.coordinates(&term.u).h(), &z)));
    let (u, v) = join(|| kept.left_factor(terms, left), || right.combine(terms.iter().map(piece)));
    LowRank::new(u, v)
}

/// As [`compress_in`] for a Hermitian sum. Returns the U and the core of U * core * U'.
pub(crate) fn compress_hermitian<'a, T: Scalar>(
    terms: &[Term<'a, T>],
    span: &Span<'a, T>,
    tolerance: &Tolerance,
) -> (Mat<T>, Mat<T>) {
    if terms.is_empty() {
        return (Mat::zeros(span.rows, 0), Mat::zeros(0, 0));
    }
    let kept = Dominant::new(terms, span, span, tolerance);
    let z = kept.z.scaled(T::from(kept.r_scale.sqrt()));
    join(|| kept.left_factor(terms, span), || mul(z.h(), &mul(&kept.core, &z)).hermitian_part())
}

/// The truncated sum of at least one term. O((m + n)·k²) for k columns in all.
pub(crate) fn compress<T: Scalar>(mut terms: Vec<Term<'_, T>>, tolerance: &Tolerance) -> LowRank<T> {
    let (rows, cols) = (terms[0].u.rows(), terms[0].v.rows());
    terms.retain(|term| !term.is_zero());
    let (left, right) = join(
        || Span::new(rows, terms.iter().map(|term| term.u.clone())),
        || Span::new(cols, terms.iter().map(|term| term.v.clone())),
    );
    compress_in(&terms, &left, &right, tolerance)
}

/// The truncated u * v', for factors that are likely to have independent columns, as those of an
/// elimination do. A rough R only shifts what counts as dominant: the formula is a projection for any R.
pub(crate) fn compress_independent<T: Scalar>(u: &Dense<T>, v: &Dense<T>, tolerance: &Tolerance) -> LowRank<T> {
    if u.cols() == 0 {
        return LowRank::zero(u.rows(), v.rows());
    }
    let (ru, rv) = join(|| rough_r_of(u), || rough_r_of(v));
    compress_given([(u, ru), (v, rv)], tolerance)
}

/// The truncated product of two factors that have columns, given their R.
pub(crate) fn compress_given<T: Scalar>(factors: [(&Dense<T>, Mat<T>); 2], tolerance: &Tolerance) -> LowRank<T> {
    let (u, v) = (factors[0].0, factors[1].0);
    let [left, right] = factors.map(|(a, r)| Span { rows: a.rows(), parts: vec![a.view()], r });
    compress_in(&[Term::of(u, v)], &left, &right, tolerance)
}

/// The exact sum of `terms`, of size `rows`×`cols`.
pub(crate) fn concatenate<T: Scalar>(terms: &[Term<'_, T>], rows: usize, cols: usize) -> LowRank<T> {
    if terms.is_empty() {
        return LowRank::zero(rows, cols);
    }
    let right_factor = |term: &Term<'_, T>| match &term.core {
        Core::Multiple(multiple) => term.v.scaled(multiple.conj()),
        Core::Full(core) => mul(&term.v, core.h()),
    };
    let rights: Vec<Mat<T>> = terms.iter().map(right_factor).collect();
    LowRank::new(
        Mat::beside(&terms.iter().map(|term| &*term.u).collect::<Vec<_>>()),
        Mat::beside(&rights.iter().map(|v| &**v).collect::<Vec<_>>()),
    )
}
