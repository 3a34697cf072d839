//! How a typed value becomes the list of numbers that MPI sends, and back.
//!
//! The list holds no types or names: the receiver must ask for the type that was sent. That holds because all processes
//! run the same steps, which each public call first confirms with [`Processes::agree`](super::Processes::agree).

use crate::dense::determinant::Determinant;
use crate::dense::{Mat, Scalar};
use crate::geometry::Interval;
use crate::runtime::{abort, memory};

/// A value that can be sent to another process.
pub(crate) trait Message: Sized {
    /// Appends the value to `numbers`.
    fn encode(&self, numbers: &mut Vec<f64>);

    /// Removes from the front of `numbers` what [`Message::encode`] appended.
    fn decode(numbers: &mut &[f64]) -> Self;

    fn encoded(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        self.encode(&mut numbers);
        numbers
    }
}

/// Implements [`Message`] for a struct, whose fields are sent in the order given. A missing field does not compile.
macro_rules! message {
    ($name:ident $(<$T:ident>)? { $($field:ident),+ $(,)? }) => {
        impl $(<$T: $crate::dense::Scalar>)? $crate::mpi::message::Message for $name $(<$T>)? {
            fn encode(&self, numbers: &mut Vec<f64>) {
                $($crate::mpi::message::Message::encode(&self.$field, numbers);)+
            }

            fn decode(numbers: &mut &[f64]) -> Self {
                Self { $($field: $crate::mpi::message::Message::decode(numbers)),+ }
            }
        }
    };
}
pub(super) use message;

message!(Interval { low, high });

fn take<'a>(numbers: &mut &'a [f64], count: usize) -> &'a [f64] {
    let (taken, rest) = numbers.split_at(count);
    *numbers = rest;
    taken
}

impl Message for () {
    fn encode(&self, _: &mut Vec<f64>) {}

    fn decode(_: &mut &[f64]) -> Self {}
}

impl Message for f64 {
    fn encode(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        take(numbers, 1)[0]
    }
}

/// Exact up to 2⁵³, which is above the largest order of a matrix.
impl Message for usize {
    fn encode(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self as f64);
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        f64::decode(numbers) as usize
    }
}

impl Message for bool {
    fn encode(&self, numbers: &mut Vec<f64>) {
        numbers.push(f64::from(*self));
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        f64::decode(numbers) != 0.0
    }
}

impl Message for String {
    fn encode(&self, numbers: &mut Vec<f64>) {
        self.bytes().map(usize::from).collect::<Vec<_>>().encode(numbers);
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        let bytes: Vec<u8> = Vec::<usize>::decode(numbers).into_iter().map(|byte| byte as u8).collect();
        Self::from_utf8_lossy(&bytes).into_owned()
    }
}

impl<M: Message> Message for Option<M> {
    fn encode(&self, numbers: &mut Vec<f64>) {
        self.is_some().encode(numbers);
        if let Some(value) = self {
            value.encode(numbers);
        }
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        bool::decode(numbers).then(|| M::decode(numbers))
    }
}

impl<M: Message> Message for Vec<M> {
    fn encode(&self, numbers: &mut Vec<f64>) {
        self.len().encode(numbers);
        self.iter().for_each(|item| item.encode(numbers));
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        (0..usize::decode(numbers)).map(|_| M::decode(numbers)).collect()
    }
}

/// The real numbers in one entry.
const fn parts_of<T: Scalar>() -> usize {
    if T::COMPLEX { 2 } else { 1 }
}

/// The size, and then the entries by columns.
impl<T: Scalar> Message for Mat<T> {
    fn encode(&self, numbers: &mut Vec<f64>) {
        self.rows().encode(numbers);
        self.cols().encode(numbers);
        // A matrix may be as large as an operand, so a lack of memory must become an error.
        let count = self.rows() * self.cols() * parts_of::<T>();
        let bytes = (count * size_of::<f64>()) as f64;
        memory::require(bytes).unwrap_or_else(|error| abort(error));
        numbers.try_reserve(count).unwrap_or_else(|_| abort(memory::shortage(bytes)));
        for column in (0..self.cols()).map(|j| self.col(j)) {
            match T::COMPLEX {
                true => numbers.extend(column.iter().flat_map(|entry| [entry.re(), entry.im()])),
                false => numbers.extend(column.iter().map(|entry| entry.re())),
            }
        }
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        let (rows, cols) = (usize::decode(numbers), usize::decode(numbers));
        let width = parts_of::<T>();
        let entries = take(numbers, rows * cols * width);
        Mat::from_columns(rows, cols, |j| {
            let column = entries[j * rows * width..][..rows * width].chunks_exact(width);
            column.map(move |parts| T::from_parts(parts[0], parts[width - 1]))
        })
    }
}

impl<T: Scalar> Message for Determinant<T> {
    fn encode(&self, numbers: &mut Vec<f64>) {
        numbers.extend([self.log_abs, self.phase.re(), self.phase.im()]);
    }

    fn decode(numbers: &mut &[f64]) -> Self {
        Self { log_abs: f64::decode(numbers), phase: T::from_parts(f64::decode(numbers), f64::decode(numbers)) }
    }
}
