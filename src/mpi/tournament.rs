//! Pivots among the lines of many processes, by a tournament (Grigori, Demmel and Xiang, SIMAX 32(4), 2011): each
//! enters its own, and each pair of entries is eliminated again.

use super::packet::Packet;
use crate::dense::lu::Lu;
use crate::dense::tsqr::r_of;
use crate::dense::{Dense, Mat, Scalar};

/// Some rows, or columns, of a block, as the other half needs them.
pub(super) struct Lines<T> {
    pub indices: Vec<usize>,
    pub weights: Vec<f64>,
    /// For each, its row of the factor.
    pub coefficients: Mat<T>,
    /// For each, its residual on the lines that were read last.
    pub residuals: Mat<T>,
}

impl<T: Scalar> Lines<T> {
    pub fn select(&self, picks: &[usize]) -> Self {
        let (indices, weights) = picks.iter().map(|&k| (self.indices[k], self.weights[k])).unzip();
        let [coefficients, residuals] = [&self.coefficients, &self.residuals].map(|a| a.select_rows(picks));
        Self { indices, weights, coefficients, residuals }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self {
            indices: [&self.indices[..], &other.indices].concat(),
            weights: [&self.weights[..], &other.weights].concat(),
            coefficients: Mat::stacked(&[&self.coefficients, &other.coefficients]),
            residuals: Mat::stacked(&[&self.residuals, &other.residuals]),
        }
    }

    /// These lines, and those of `other` that are not among them.
    pub fn united(&self, other: &Self) -> Self {
        let fresh = (0..other.indices.len()).filter(|&k| !self.indices.contains(&other.indices[k]));
        self.and(&other.select(&fresh.collect::<Vec<_>>()))
    }

    pub fn put(&self, packet: Packet) -> Packet {
        packet.with_indices(&self.indices).with_list(&self.weights).with(&self.coefficients).with(&self.residuals)
    }

    pub fn take(packet: &mut Packet) -> Self {
        Self {
            indices: packet.indices(),
            weights: packet.list(),
            coefficients: packet.take(),
            residuals: packet.take(),
        }
    }
}

/// The pivot rows of an elimination of `a`, but for those in which nothing is left.
pub(super) fn peaks<T: Scalar>(a: &Dense<T>) -> Vec<usize> {
    let order = if a.is_empty() { Vec::new() } else { Lu::new(a.to_mat()).order() };
    order.into_iter().take(a.cols()).filter(|&i| (0..a.cols()).any(|j| a[(i, j)] != T::ZERO)).collect()
}

/// What a process enters in a tournament: its pivots, and its checks.
pub(super) fn entered<T: Scalar>(winners: &Lines<T>, checks: &Lines<T>) -> Packet {
    checks.put(winners.put(Packet::default()))
}

pub(super) fn played<T: Scalar>(a: &mut Packet, b: &mut Packet) -> Packet {
    let rivals = Lines::<T>::take(a).and(&Lines::take(b));
    entered(&rivals.select(&peaks(&rivals.residuals)), &Lines::take(a).and(&Lines::take(b)))
}

/// The R factor of the two that come next.
pub(super) fn stacked_r<T: Scalar>(a: &mut Packet, b: &mut Packet) -> Mat<T> {
    tall_r(&Mat::stacked(&[&a.take(), &b.take()]))
}

pub(super) fn tall_r<T: Scalar>(a: &Dense<T>) -> Mat<T> {
    if a.is_empty() { Mat::zeros(0, a.cols()) } else { r_of(a) }
}
