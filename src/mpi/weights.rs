//! The weights that equilibrate a distributed matrix.
//!
//! Each diagonal block finds its own, as on one process. That leaves a factor open between its rows and its columns,
//! which is chosen so that it gives the other processes as much as it gets (Osborne, J. ACM 7(4), 1960). A row or column that is
//! small in the block but not outside it then loses weight, and one that is zero in the block takes its weight from outside.

use super::link::Processes;
use super::parts::Parts;
use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, norm, unit_scale};
use crate::error::Result;
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::{Scaling, WELL_SCALED_SPREAD, extremes, scale_rows};
use std::sync::Arc;

const PROBES: usize = 3;
const MAX_SWEEPS: usize = 64;
/// Outside its block, a scaled line may have up to this norm.
const LARGE: f64 = 16.0;
/// The factor on the weight of a row or a column that seems zero. It reaches far below any threshold, and its square
/// is far from overflow.
const ZERO_LIFT: f64 = (1u128 << 100) as f64 * (1u128 << 100) as f64;

/// For each row, whether it is zero.
fn are_zero<T: Scalar>(a: &Mat<T>) -> Vec<bool> {
    (0..a.rows()).map(|i| (0..a.cols()).all(|j| a[(i, j)] == T::ZERO)).collect()
}

/// The weights of this process's rows and columns.
#[derive(Clone)]
pub(super) struct Weights {
    pub factoring: Scaling,
    /// Those under which a huge diagonal entry has no say.
    pub truncating: Scaling,
}

impl Processes {
    /// [`Scaling::spread`] of the weights of all processes.
    pub(super) fn spread_of(&self, weights: &Scaling) -> Result<f64> {
        let [rows, cols] = [&weights.rows, &weights.cols].map(|side| extremes(side));
        let ends = self.fold(&[-rows.0, rows.1, -cols.0, cols.1], f64::max)?;
        Ok((ends[1] / -ends[0]).max(1.0) * (ends[3] / -ends[2]).max(1.0))
    }

    /// The weights, unless they differ too little to matter.
    pub(super) fn unless_even(&self, weights: &Scaling) -> Result<Option<Scaling>> {
        Ok((self.spread_of(weights)? > WELL_SCALED_SPREAD).then(|| weights.clone()))
    }
}

impl Weights {
    /// From the diagonal blocks alone.
    pub fn of_blocks<T: Scalar>(processes: &Processes, block: &Matrix<T>, options: &Options) -> Result<Self> {
        let own = if block.rows() == 0 { 0.0 } else { block.rough_norm() };
        let largest = processes.fold(&[own], f64::max)?[0];
        let weight = unit_scale(if own > 0.0 { own } else { largest }.sqrt());
        let factoring =
            block.scaling().map_or_else(|| Scaling::congruence(vec![weight; block.rows()]), Arc::unwrap_or_clone);
        let truncating = block.truncation_scaling(1, options).map_or_else(|| factoring.clone(), Arc::unwrap_or_clone);
        Ok(Self { factoring, truncating })
    }

    /// Gives a large weight to the rows and columns that are zero in `parts`, so that the next compression finds them
    /// if they are only small.
    pub fn lift_zeros<T: Scalar>(&mut self, parts: &Parts<T>) -> Result<()> {
        let (probes, weights) =
            (Random::at(parts.processes.rank, 17).matrix::<T>(parts.block.rows(), PROBES), &self.factoring);
        let factors = |columns: bool| -> Result<Vec<f64>> {
            let image = parts.times(columns, &scale_rows(&probes, weights.side(!columns)))?;
            Ok(are_zero(&image).into_iter().map(|is_zero| if is_zero { ZERO_LIFT } else { 1.0 }).collect())
        };
        let change = Scaling { rows: factors(false)?, cols: factors(true)? };
        (self.factoring, self.truncating) = (self.factoring.then(&change), self.truncating.then(&change));
        Ok(())
    }

    /// Heeds the couplings between the processes. A `symmetric` matrix keeps equal weights on both sides.
    pub fn settle<T: Scalar>(&mut self, parts: &Parts<T>, symmetric: bool) -> Result<()> {
        let (processes, n) = (&parts.processes, parts.block.rows());
        let probes = Random::at(processes.rank, 13).signs::<T>(n, PROBES);
        let norms = |weights: &Scaling, columns: bool| {
            let mut image = Mat::zeros(n, PROBES);
            parts.add_coupled(columns, &scale_rows(&probes, weights.side(!columns)), image.all())?;
            let image = scale_rows(&image, weights.side(columns)).adjoint();
            Ok((0..n).map(|i| norm(image.col(i)) / (PROBES as f64).sqrt()).collect::<Vec<f64>>())
        };
        let is_zero = [false, true].map(|columns| {
            let probes = Random::at(processes.rank, 15).matrix::<T>(n, PROBES);
            let image = parts.block.times(columns, &scale_rows(&probes, self.factoring.side(!columns)));
            are_zero(&image)
        });
        for _ in 0..if processes.size > 1 { MAX_SWEEPS } else { 0 } {
            let rows: Vec<f64> = norms(&self.factoring, false)?;
            let cols = if symmetric { rows.clone() } else { norms(&self.factoring, true)? };
            let (gives, gets) = (extremes(&rows).1, extremes(&cols).1);
            // Where nothing comes back, a coupling only needs not to stand out. All move at once, so each by half.
            let other = |size: f64, opposite: f64| if size > 0.0 { size } else { opposite.min(1.0) };
            let bits = ((other(gets, gives).log2() - other(gives, gets).log2()) / 4.0).trunc();
            let factor = if bits.is_finite() { bits.exp2() } else { 1.0 };
            let mut change = Scaling { rows: vec![factor; n], cols: vec![factor.recip(); n] };
            // A row and a column that meet only outside their blocks both move, so each by half.
            let towards_one = |sizes: &[f64], is_zero: &[bool]| {
                let is_off = |size: f64| size > 0.0 && !(LARGE.recip()..=LARGE).contains(&size);
                let factor = |(&size, &is_zero): (&f64, &bool)| {
                    if is_zero && is_off(size) { unit_scale(size.sqrt()) } else { 1.0 }
                };
                sizes.iter().zip(is_zero).map(factor).collect::<Vec<f64>>()
            };
            let outside = Scaling { rows: towards_one(&rows, &is_zero[0]), cols: towards_one(&cols, &is_zero[1]) };
            let own = [f64::from(outside != Scaling::none(n, n)), f64::from(factor != 1.0), gives.max(gets)];
            let [is_unplaced, is_unbalanced, largest] = processes.fold(&own, f64::max)?[..] else {
                unreachable!("three numbers were folded")
            };
            if is_unplaced > 0.0 {
                change = outside;
            } else if is_unbalanced == 0.0 && largest <= LARGE {
                break;
            } else if is_unbalanced == 0.0 {
                let lighter = |&size: &f64| if size > LARGE { unit_scale(size.sqrt()) } else { 1.0 };
                change = Scaling { rows: rows.iter().map(lighter).collect(), cols: cols.iter().map(lighter).collect() };
            }
            (self.factoring, self.truncating) = (self.factoring.then(&change), self.truncating.then(&change));
        }
        Ok(())
    }
}
