//! What one message holds: some matrices, one after another.

use crate::dense::{Dense, Mat, Scalar, View};

/// Indices travel as numbers, which is exact up to the largest order.
#[derive(Clone, Default)]
pub(super) struct Packet {
    pub numbers: Vec<f64>,
    taken: usize,
}

impl Packet {
    pub fn received(numbers: Vec<f64>) -> Self {
        Self { numbers, taken: 0 }
    }

    pub fn of<T: Scalar>(a: &Dense<T>) -> Self {
        Self::default().with(a)
    }

    pub fn of_list(list: &[f64]) -> Self {
        Self::default().with_list(list)
    }

    pub fn with<T: Scalar>(mut self, a: &Dense<T>) -> Self {
        self.numbers.reserve(2 + a.rows() * a.cols() * size_of::<T>() / 8);
        self.numbers.extend([a.rows() as f64, a.cols() as f64]);
        for column in (0..a.cols()).map(|j| a.col(j)) {
            match T::COMPLEX {
                true => self.numbers.extend(column.iter().flat_map(|entry| [entry.re(), entry.im()])),
                false => self.numbers.extend(column.iter().map(|entry| entry.re())),
            }
        }
        self
    }

    pub fn with_list(self, list: &[f64]) -> Self {
        self.with(&View::column(list))
    }

    pub fn with_indices(self, indices: &[usize]) -> Self {
        self.with_list(&indices.iter().map(|&index| index as f64).collect::<Vec<_>>())
    }

    /// The next matrix, which was put in with this type.
    pub fn take<T: Scalar>(&mut self) -> Mat<T> {
        let (rest, width) = (&self.numbers[self.taken..], size_of::<T>() / 8);
        let (rows, cols) = (rest[0] as usize, rest[1] as usize);
        self.taken += 2 + rows * cols * width;
        Mat::from_columns(rows, cols, |j| {
            let column = rest[2 + j * rows * width..][..rows * width].chunks_exact(width);
            column.map(move |parts| T::from_parts(parts[0], parts[width - 1]))
        })
    }

    pub fn list(&mut self) -> Vec<f64> {
        self.take().col(0).to_vec()
    }

    pub fn indices(&mut self) -> Vec<usize> {
        self.list().into_iter().map(|index| index as usize).collect()
    }
}
