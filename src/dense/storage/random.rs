//! Seeded random test vectors. The host's random state is never touched.

use super::mat::Mat;
use crate::dense::vector::Scalar;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    /// A stream named by a position, such as a node's first row and column.
    pub fn at(row: usize, col: usize) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64((row as u64).rotate_left(32) ^ col as u64))
    }

    /// An index below `bound`.
    pub fn index(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// Up to `count` ascending indices below `bound`, one from each of as many equal parts.
    pub fn subset(&mut self, bound: usize, count: usize) -> Vec<usize> {
        let count = count.min(bound);
        (0..count).map(|k| k * bound / count + self.index((k + 1) * bound / count - k * bound / count)).collect()
    }

    /// Independent entries of 1 and -1.
    pub fn signs<T: Scalar>(&mut self, rows: usize, cols: usize) -> Mat<T> {
        self.matrix::<T>(rows, cols).map(|entry| T::from(1f64.copysign(entry.re())))
    }

    /// Random signs times random moduli between 0.7 and 1.3. Terms that are multiplied by them no longer cancel.
    pub fn factors(&mut self, count: usize) -> Vec<f64> {
        self.matrix::<f64>(count, 1).col(0).iter().map(|entry| entry / 3.0 + 0.7f64.copysign(*entry)).collect()
    }

    /// Independent real entries of mean 0 and variance 1: uniform ones, which cost the least.
    pub fn matrix<T: Scalar>(&mut self, rows: usize, cols: usize) -> Mat<T> {
        let scale = 3f64.sqrt() / 2f64.powi(63);
        Mat::from_columns(rows, cols, |_| {
            let mut stream = Xoshiro256PlusPlus::seed_from_u64(self.0.next_u64());
            (0..rows).map(move |_| T::from(stream.next_u64() as i64 as f64 * scale))
        })
    }
}
