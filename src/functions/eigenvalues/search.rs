//! Block Krylov-Schur restarts (Stewart, SIMAX 23(3), 2002). When products alone converge slowly, as in a
//! cluster, a pole just beyond a sought eigenvalue is added.
//!
//! A pole draws the space to its own part of the spectrum. So the outermost Ritz value in every other direction
//! is kept as a rival, and pursued until it is known to lose. Eigenvalues that dwarf the rest, and would drown
//! them in rounding errors, are found first and projected out.

use super::pencil::Pencil;
use super::{Eigenpairs, Wanted, normalize};
use crate::dense::qr::thin_qr;
use crate::dense::random::Random;
use crate::dense::schur::Schur;
use crate::dense::spectral::eigh;
use crate::dense::triangular::{self, Triangle};
use crate::dense::{C64, Dense, Mat, Scalar, mul, mul_add, norm};
use crate::error::{Error, Figure, Result, ensure};
use crate::krylov::Operator;
use crate::krylov::space::Space;
use crate::matrix::Factor;
use crate::runtime::log_step;
use crate::verify::{SINGULAR_RCOND, allowed_scaled_backward_error};

const MAX_CYCLES: usize = 120;
/// The cycles in which the inner Ritz values are pursued too.
const INNER_CYCLES: usize = MAX_CYCLES / 2;
/// The cycles after which the search settles for one digit less.
const PATIENCE: usize = 8;
/// The cycles that use products alone, so that the poles start from the edge of the spectrum.
const POLYNOMIAL_CYCLES: usize = 3;
/// Values below this share of the largest wait until that one is projected out.
const DWARFED: f64 = 1e-3;
/// The directions in the complex plane that have a rival each.
const SECTORS: usize = 8;

/// The pencil's matrix, or the inverse of that less a centre, on the complement of the `locked` vectors.
struct Transformed<'a, T> {
    pencil: &'a Pencil<T>,
    wanted: Wanted,
    inverse: Option<(T, Factor<T>)>,
    locked: Mat<T>,
    /// The eigenvalue that the locked vectors get, which is not sought.
    parked: T,
}

impl<'a, T: Scalar> Transformed<'a, T> {
    fn new(pencil: &'a Pencil<T>, wanted: Wanted) -> Result<Self> {
        let wanted = match wanted {
            Wanted::SmallestReal if pencil.is_hermitian => near_edge(pencil, 1.0)?.unwrap_or(wanted),
            Wanted::LargestReal if pencil.is_hermitian => near_edge(pencil, -1.0)?.unwrap_or(wanted),
            _ => wanted,
        };
        let mut inverse = None;
        if let Wanted::Nearest(target) = wanted {
            // A projection removes a huge eigenvalue's rounding errors only from a Hermitian problem.
            let least = if pencil.is_hermitian { SINGULAR_RCOND } else { 1e-10 };
            let (mut centre, mut step) = (target.cast::<T>(), least * (pencil.scales().0 + target.norm()));
            let mut factor = pencil.factor(centre)?;
            while factor.rcond() < least && step < 1e-3 * (pencil.scales().1 + target.norm()) {
                step *= 100.0;
                centre = target.cast::<T>() - T::from(step);
                factor = pencil.factor(centre)?;
            }
            ensure!(factor.rcond() > 0.0, Singular, "the shifted matrix is singular at every shift that eigs tried");
            inverse = Some((centre, factor));
        }
        Ok(Self { pencil, wanted, inverse, locked: Mat::zeros(pencil.order(), 0), parked: T::ZERO })
    }

    fn original(&self, value: T) -> T {
        self.inverse.as_ref().map_or(value, |(centre, _)| *centre + value.recip())
    }

    /// How much an eigenvalue of this operator is wanted. It changes about as fast as the value.
    fn merit(&self, value: C64) -> f64 {
        match (self.wanted, &self.inverse) {
            (Wanted::Nearest(target), Some((centre, _))) => {
                Scalar::abs(value) / Scalar::abs((centre.cast::<C64>() - target) * value + 1.0)
            }
            (Wanted::SmallestReal, _) => -value.re,
            (Wanted::LargestReal, _) => value.re,
            _ => Scalar::abs(value),
        }
    }

    /// The direction in which the merit grows.
    fn outward(&self, value: T) -> T {
        match self.wanted {
            Wanted::SmallestReal => -T::ONE,
            Wanted::LargestReal => T::ONE,
            _ => value.phase(),
        }
    }

    /// The residual that rounding in the matrix explains for a value of the inverse. The copies of a multiple
    /// eigenvalue at the centre are scattered by that much, and cannot be told apart.
    fn rounding(&self, value: T) -> f64 {
        let size = |centre: T| self.pencil.scales().0 + centre.abs();
        self.inverse.as_ref().map_or(0.0, |(centre, _)| f64::EPSILON * size(*centre) * value.abs() * value.abs())
    }

    fn is_radial(&self) -> bool {
        !matches!(self.wanted, Wanted::SmallestReal | Wanted::LargestReal)
    }

    /// Whether a sector is searched in this `cycle`. In one that faces away from the wanted side, the best Ritz value
    /// is the innermost. Pursuing it finds values amid a long, thin spectrum, but inside a ring it never converges.
    fn has_rival(&self, sector: usize, cycle: usize) -> bool {
        let direction = std::f64::consts::TAU * sector as f64 / SECTORS as f64;
        self.merit(C64::from_polar(1.0, direction)) > -0.5 || self.is_radial() || cycle < INNER_CYCLES
    }

    fn whole(&self, x: &Dense<T>) -> Result<Mat<T>> {
        self.inverse.as_ref().map_or_else(|| self.pencil.product(x), |(_, factor)| self.pencil.resolvent(factor, x))
    }

    fn deflated(&self, mut x: Mat<T>) -> Mat<T> {
        for _ in 0..2 {
            let along = mul(self.locked.h(), &x);
            mul_add(x.all(), -T::ONE, &self.locked, &along);
        }
        x
    }

    /// Adds Schur vectors to the locked ones. Returns the size of the rounding errors that they leave behind.
    fn lock(&mut self, vectors: &Dense<T>) -> Result<f64> {
        let polished = thin_qr(self.deflated(self.whole(vectors)?)).0;
        self.locked = Mat::beside(&[&self.locked, &polished]);
        let probe = self.deflated(Random::at(self.order(), 9).matrix(self.order(), 1)).normalized();
        let image = self.whole(&probe)?;
        if !self.is_radial() {
            self.parked = mul(probe.h(), &self.deflated(image.clone()))[(0, 0)];
        }
        Ok(f64::EPSILON * image.norm_fro() * 16.0 * (self.order() as f64).sqrt())
    }
}

/// A shift just outside the spectrum of a Hermitian pencil, below it or, for the `sign` -1, above it. `None` if
/// that end is far from zero, so that products find it.
fn near_edge<T: Scalar>(pencil: &Pencil<T>, sign: f64) -> Result<Option<Wanted>> {
    let ((least, largest), found) = (pencil.scales(), |gap: f64| Some(Wanted::Nearest((-sign * gap).into())));
    if pencil.lies_beyond(0.0, sign)? {
        return Ok(found(0.0));
    }
    let (mut inside, mut outside) = (1e-14 * least, largest / 64.0);
    if !pencil.lies_beyond(-sign * outside, sign)? {
        return Ok(None);
    }
    while outside > 16.0 * inside {
        let middle = inside.sqrt() * outside.sqrt();
        *if pencil.lies_beyond(-sign * middle, sign)? { &mut outside } else { &mut inside } = middle;
    }
    Ok(found(2.0 * outside))
}

impl<T: Scalar> Operator<T> for Transformed<'_, T> {
    fn order(&self) -> usize {
        self.pencil.order()
    }

    fn apply(&self, x: &Dense<T>) -> Result<Mat<T>> {
        let free = self.deflated(x.to_mat());
        let mut image = self.deflated(self.whole(&free)?);
        image.all().add_scaled(self.parked, &x.minus(&free));
        Ok(image)
    }

    fn solve(&self, _: T, _: &Dense<T>) -> Result<Mat<T>> {
        Err(Error::Internal("poles are applied to the matrix itself".into()))
    }
}

/// The eigenvectors of the upper triangle of t, of length 1.
fn triangular_vectors(t: &Dense<C64>) -> Mat<C64> {
    let mut y = Mat::identity(t.rows(), t.rows());
    for j in 0..t.rows() {
        let floor = (1e-13 * t.block(j..t.rows(), j..t.rows()).max_abs()).max(1e-300);
        let gap = |i: usize| Some(t[(j, j)] - t[(i, i)]).filter(|gap| gap.norm() > floor).unwrap_or(C64::from(floor));
        let system = Mat::from_fn(j, j, |i, k| if i == k { gap(i) } else { -t[(i, k)] });
        y.col_mut(j)[..j].copy_from_slice(&t.col(j)[..j]);
        triangular::solve(&system, Triangle::Upper, false, y.all().part(0..j, j..j + 1));
        normalize(y.col_mut(j));
    }
    y
}

/// The leading part of a Schur form of the projected operator: the wanted values, their rivals, and some more.
struct Ritz<T> {
    values: Vec<T>,
    basis: Mat<T>,
    vectors: Mat<T>,
    /// The sector of each wanted value and rival.
    sectors: Vec<usize>,
    /// The largest modulus of all.
    largest: f64,
}

impl<T: Scalar> Ritz<T> {
    fn new(operator: &Transformed<'_, T>, h: &Dense<T>, count: usize, kept: usize, cycle: usize) -> Result<Self> {
        let choose = |all: &[C64]| {
            let middle = if operator.is_radial() { C64::ZERO } else { all.iter().sum::<C64>() / all.len() as f64 };
            let turns = |j: usize| (all[j] - middle).arg() / std::f64::consts::TAU + 1.0;
            let sector = |j: usize| (turns(j) * SECTORS as f64).round() as usize % SECTORS;
            let mut order: Vec<usize> = (0..all.len()).collect();
            order.sort_by(|&i, &j| operator.merit(all[j]).total_cmp(&operator.merit(all[i])));
            let mut others = order.split_off(count);
            let mut is_new: [bool; SECTORS] = std::array::from_fn(|sector| operator.has_rival(sector, cycle));
            order.extend(others.extract_if(.., |j| std::mem::take(&mut is_new[sector(*j)])));
            let sectors: Vec<usize> = order.iter().map(|&j| sector(j)).collect();
            order.extend(others.into_iter().take(kept.saturating_sub(order.len())));
            (order, sectors, all.iter().map(|value| Scalar::abs(*value)).fold(0.0, f64::max))
        };
        if operator.pencil.is_hermitian {
            let (values, vectors) = eigh(&h.hermitian_part());
            let (order, sectors, largest) = choose(&values.iter().map(C64::from).collect::<Vec<_>>());
            let (basis, values) = (vectors.select_cols(&order), order.iter().map(|&j| T::from(values[j])).collect());
            return Ok(Self { values, vectors: basis.clone(), basis, sectors, largest });
        }
        let mut schur = Schur::new(h)?;
        let (order, sectors, largest) = choose(&schur.eigenvalues());
        schur.reorder(&order);
        let (q, t) = (schur.q.col_range(0..order.len()), schur.t.block(0..order.len(), 0..order.len()));
        let values = (0..order.len()).map(|j| t[(j, j)].cast()).collect();
        Ok(Self { values, basis: q.cast(), vectors: mul(&q, &triangular_vectors(&t)).cast(), sectors, largest })
    }
}

/// The `count` most wanted eigenvalues of the operator and their Schur vectors, or only those that dwarf the rest.
fn search<T: Scalar>(
    operator: &Transformed<'_, T>,
    count: usize,
    tolerance: f64,
    noise: f64,
) -> Result<(Vec<T>, Mat<T>)> {
    let (n, free) = (operator.order(), operator.order() - operator.locked.cols());
    // A block as wide as `count` finds every copy of a multiple eigenvalue.
    let width = (count + 1).min(free);
    let mut space = Space::new(operator, &operator.deflated(Random::at(free, count).matrix(n, width)))?;
    let (mut pole, mut worst): (Option<(T, Factor<T>)>, f64) = (None, f64::INFINITY);
    for cycle in 0..MAX_CYCLES {
        while space.size() < (8 * width).max(48).min(free) {
            let mut next = space.residual(&Mat::identity(space.size(), space.size())).vectors;
            next = operator.deflated(next.col_range(0..width.min(next.cols()).min(free - space.size())).to_mat());
            if let Some((shift, factor)) = &pole {
                let solved = operator.pencil.resolvent(factor, &next)?;
                // A pole of the inverse is the map (A - centre) / (A - shift).
                next = operator.deflated(match &operator.inverse {
                    Some((centre, _)) => next.zip(&solved, |x, solved| x + (*shift - *centre) * solved),
                    None => solved,
                });
            }
            if space.absorb(&next)? == 0 {
                break;
            }
        }
        let Ritz { values, basis, vectors, sectors, largest } = Ritz::new(operator, &space.h, count, 3 * width, cycle)?;
        let residuals = mul(&space.defect(), &vectors.col_range(0..sectors.len()));
        let (residual, noise) = (|j: usize| norm(residuals.col(j)), noise.max(200.0 * f64::EPSILON * largest));
        let leading = values[..count].iter().take_while(|value| value.abs() > DWARFED * largest).count();
        let sought = if leading == 0 { count } else { leading };
        let merit = |j: usize| operator.merit(values[j].cast());
        // The solves' own errors may be what is left. The pairs are checked in the end, and mended.
        let tolerance = tolerance.max(1e-14 * 10f64.powi(cycle.min(6 * PATIENCE) as i32 / PATIENCE as i32));
        let noise = |j: usize| noise.max(if cycle < PATIENCE { 0.0 } else { operator.rounding(values[j]) });
        let is_open = |&j: &usize| {
            let matters =
                j < sought || j >= count && sought == count && merit(j) + 2.0 * residual(j) > merit(count - 1);
            matters && space.size() < free && residual(j) > noise(j).max(tolerance * values[j].abs())
        };
        let mut is_new = [true; SECTORS];
        let open: Vec<usize> =
            (0..sectors.len()).filter(is_open).filter(|&j| std::mem::take(&mut is_new[sectors[j]])).collect();
        if open.is_empty() {
            return Ok((values[..sought].to_vec(), mul(&space.basis(), &basis.col_range(0..sought))));
        }
        let j = open[cycle % open.len()];
        worst = residual(j) / values[j].abs();
        log_step("eigs", cycle, worst);
        let beyond = values[j] + operator.outward(values[j]).times(residual(j).max(1e-9 * values[j].abs()));
        let shift = Some(operator.original(beyond)).filter(|shift| cycle + 1 >= POLYNOMIAL_CYCLES && shift.is_finite());
        pole = shift.map(|shift| Ok((shift, operator.pencil.factor(shift)?))).transpose()?;
        pole = pole.filter(|(_, factor)| factor.rcond() > 0.0);
        space.restart(&basis);
    }
    Err(Error::NoConvergence(format!(
        "eigs did not converge: a pair still has the relative {}",
        Figure::Residual.of(worst)
    )))
}

/// The wanted pairs of the pencil.
pub(super) fn pairs<T: Scalar>(pencil: &Pencil<T>, count: usize, wanted: Wanted, tolerance: f64) -> Result<Eigenpairs> {
    let mut operator = Transformed::new(pencil, wanted)?;
    let (mut values, mut noise) = (Vec::new(), 0.0);
    let basis = loop {
        let (found, vectors) = search(&operator, count - values.len(), tolerance, noise)?;
        values.extend(found);
        if values.len() == count {
            break Mat::beside(&[&operator.locked, &vectors]);
        }
        noise = operator.lock(&vectors)?;
    };
    let mut vectors = basis;
    if !pencil.is_hermitian {
        let mut t = mul(vectors.h(), &*operator.whole(&vectors)?).masked(|diagonal| diagonal > 0).cast::<C64>();
        values.iter().enumerate().for_each(|(j, value)| t[(j, j)] = value.cast());
        vectors = mul(&vectors, &triangular_vectors(&t).cast());
    }
    let mut values: Vec<T> = values.into_iter().map(|value| operator.original(value)).collect();
    let allowed = allowed_scaled_backward_error(tolerance).max(pencil.slack);
    for (j, value) in values.iter_mut().enumerate() {
        let (earlier, mut own) = vectors.all().cut_cols(j);
        let better = verified(pencil, value, own.col_range(0..1).to_mat(), &earlier, allowed)?;
        own.place(0, 0, &better);
    }
    Ok(Eigenpairs { values: values.into_iter().map(T::cast).collect(), vectors: pencil.original(&vectors)?.cast() })
}

/// The vector y, or what inverse iteration makes of it and of its value, once their backward error is small.
fn verified<T: Scalar>(
    pencil: &Pencil<T>,
    value: &mut T,
    mut y: Mat<T>,
    earlier: &Dense<T>,
    allowed: f64,
) -> Result<Mat<T>> {
    let mut error = f64::INFINITY;
    for step in 0..5 {
        if pencil.is_hermitian {
            let along = mul(earlier.h(), &y);
            mul_add(y.all(), -T::ONE, earlier, &along);
        }
        y = y.normalized();
        let (found, better, size) = pencil.judge(*value, &y)?;
        error = found;
        if error > allowed && step > 0 {
            (error, *value) = (pencil.judge(better, &y)?.0, better);
        }
        if error <= allowed {
            return Ok(y);
        }
        if !(error.is_finite() && size.is_finite()) {
            break;
        }
        y = pencil.resolvent(&pencil.factor(*value - T::from(1e-13 * size))?, &y)?;
    }
    Err(Error::NoConvergence(format!(
        "eigs did not converge: against the given matrix, a pair still has the relative {}",
        Figure::Residual.of(error)
    )))
}
