//! Products with Toeplitz matrices, by embedding them in circulants.

use crate::dense::{C64, Dense, Mat, Scalar, ViewMut, norm, unit_scale};
use crate::runtime::{join, memory};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// A product is shared between two threads if it has at least this many columns, and its transforms have more than
/// `SPLIT_ENTRIES` entries in all. Less work is not worth a second thread and its workspace.
const SPLIT_COLS: usize = 8;
const SPLIT_ENTRIES: usize = 1 << 16;

/// The least length of the form 2^a or 3·2^a that is at least `length`.
fn fast_length(length: usize) -> usize {
    let power = length.next_power_of_two();
    if power / 4 * 3 >= length.max(1) { power / 4 * 3 } else { power }
}

/// A Toeplitz matrix, ready to multiply in O(n log n) a column.
pub(crate) struct ToeplitzProduct {
    rows: usize,
    cols: usize,
    spectrum: Vec<C64>,
    forward: Arc<dyn Fft<f64>>,
    backward: Arc<dyn Fft<f64>>,
}

impl ToeplitzProduct {
    /// The matrix whose entry (i, j) is `entry(i - j)`.
    pub fn new<T: Scalar>(rows: usize, cols: usize, entry: impl Fn(isize) -> T) -> Self {
        let length = fast_length(rows + cols);
        let mut planner = FftPlanner::new();
        let mut spectrum = memory::collect((0..length).map(|k| match k {
            _ if k < rows => entry(k as isize).cast::<C64>() / length as f64,
            _ if length - k < cols => entry(k as isize - length as isize).cast::<C64>() / length as f64,
            _ => C64::ZERO,
        }));
        let (forward, backward) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        forward.process(&mut spectrum);
        Self { rows, cols, spectrum, forward, backward }
    }

    /// An upper bound on the 2-norm.
    pub fn norm_bound(&self) -> f64 {
        self.spectrum.iter().map(|&value| Scalar::abs(value)).fold(0.0, f64::max) * self.spectrum.len() as f64
    }

    /// The product with x, or that of the adjoint. `T` is the type of the matrix's entries.
    pub fn apply<T: Scalar>(&self, adjoint: bool, x: &Dense<T>) -> Mat<T> {
        let mut y = Mat::zeros(if adjoint { self.cols } else { self.rows }, x.cols());
        self.apply_to(adjoint, x, y.all());
        y
    }

    fn apply_to<T: Scalar>(&self, adjoint: bool, x: &Dense<T>, mut y: ViewMut<'_, T>) {
        let length = self.spectrum.len();
        if x.cols() >= SPLIT_COLS && x.cols() * length > SPLIT_ENTRIES {
            let at = (x.cols() / 2).next_multiple_of(2);
            let ((x1, x2), (y1, y2)) = (x.split_cols(at), y.cut_cols(at));
            join(|| self.apply_to(adjoint, &x1, y1), || self.apply_to(adjoint, &x2, y2));
            return;
        }
        let scratch = self.forward.get_inplace_scratch_len().max(self.backward.get_inplace_scratch_len());
        let mut storage = Mat::<C64>::zeros(length + scratch, 1);
        let (signal, scratch) = storage.col_mut(0).split_at_mut(length);
        // Two real columns, scaled to about the same norm, share a transform as its real and imaginary parts.
        for j in (0..x.cols()).step_by(if T::COMPLEX { 1 } else { 2 }) {
            let partner = (!T::COMPLEX && j + 1 < x.cols()).then_some(j + 1);
            let scales = [Some(j), partner].map(|j| j.map_or(1.0, |j| unit_scale(norm(x.col(j)))));
            signal[x.rows()..].fill(C64::ZERO);
            signal.iter_mut().zip(x.col(j)).for_each(|(slot, entry)| *slot = entry.times(scales[0]).cast());
            if let Some(k) = partner {
                signal.iter_mut().zip(x.col(k)).for_each(|(slot, entry)| slot.im = entry.re() * scales[1]);
            }
            self.forward.process_with_scratch(signal, scratch);
            let sign = if adjoint { -1.0 } else { 1.0 };
            signal
                .iter_mut()
                .zip(&self.spectrum)
                .for_each(|(slot, value)| *slot *= C64::new(value.re, sign * value.im));
            self.backward.process_with_scratch(signal, scratch);
            let scales = scales.map(f64::recip);
            y.col_mut(j).iter_mut().zip(&*signal).for_each(|(entry, slot)| *entry = (slot * scales[0]).cast());
            if let Some(k) = partner {
                y.col_mut(k).iter_mut().zip(&*signal).for_each(|(entry, slot)| *entry = T::from(slot.im * scales[1]));
            }
        }
    }
}
