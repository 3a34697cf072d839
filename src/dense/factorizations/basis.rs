//! Matrices that grow by columns, and orthonormal bases built that way.

use super::pivoted::PivotedQr;
use super::qr::thin_qr;
use crate::dense::products::{mul, mul_add, mul_to};
use crate::dense::storage::{Dense, Mat, View, ViewMut};
use crate::dense::vector::{Scalar, norm};

/// The fewest columns that are allocated, so that the first few appends need no copy.
const MIN_CAPACITY: usize = 8;
/// The most times that new columns are orthogonalized again. Once is nearly always enough.
const MAX_REORTHOGONALIZATIONS: usize = 3;
/// A unit vector that keeps this norm under projection is orthogonal to working precision: the usual 1/√2, rounded.
const ORTHOGONAL_NORM: f64 = 0.7;

/// A matrix to which columns are appended at amortized constant cost.
pub(crate) struct Columns<T> {
    storage: Mat<T>,
    count: usize,
}

impl<T: Scalar> Columns<T> {
    pub fn new(rows: usize) -> Self {
        Self { storage: Mat::zeros(rows, 0), count: 0 }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn view(&self) -> View<'_, T> {
        self.storage.col_range(0..self.count)
    }

    pub fn all(&mut self) -> ViewMut<'_, T> {
        self.storage.all().cut_cols(self.count).0
    }

    pub fn push(&mut self, columns: &Dense<T>) {
        assert_eq!(columns.rows(), self.storage.rows());
        self.grow(columns.cols()).copy_from(columns);
    }

    /// Appends a * b.
    pub fn push_product(&mut self, a: &Dense<T>, b: &Dense<T>) {
        mul_to(self.grow(b.cols()), a, b);
    }

    /// Appends the first `count` of `columns`, without a copy if they are the first.
    pub fn push_leading(&mut self, columns: Mat<T>, count: usize) {
        assert!(columns.rows() == self.storage.rows() && count <= columns.cols());
        match self.count {
            0 => *self = Self { storage: columns, count },
            _ => self.push(&columns.col_range(0..count)),
        }
    }

    /// More columns, which the caller overwrites.
    fn grow(&mut self, more: usize) -> ViewMut<'_, T> {
        let rows = self.storage.rows();
        let (start, needed) = (self.count, self.count + more);
        if needed > self.storage.cols() {
            // SAFETY: only the first `count` columns are ever exposed, and those are written.
            let mut larger = unsafe { Mat::uninit(rows, (needed + needed / 2).max(MIN_CAPACITY)) };
            larger.all().place(0, 0, &self.view());
            self.storage = larger;
        }
        self.count = needed;
        self.storage.all().part(0..rows, start..needed)
    }

    /// Removes from x its components along the columns, which must be orthonormal.
    pub fn project_out(&self, x: &mut Mat<T>) {
        let along = mul(self.view().h(), &*x);
        mul_add(x.all(), -T::ONE, &self.view(), &along);
    }

    /// Extends orthonormal columns so that they span x, except for directions that hold at most
    /// `negligible` of the length of x's columns. Returns the new columns.
    pub fn extend_orthonormal(&mut self, x: &Dense<T>, negligible: f64) -> Mat<T> {
        let mut rest = Mat::from_columns(x.rows(), x.cols(), |j| {
            let length = norm(x.col(j)).max(f64::MIN_POSITIVE);
            x.col(j).iter().map(move |&entry| entry / length)
        });
        self.project_out(&mut rest);
        let found = PivotedQr::new(rest, negligible);
        let mut fresh = found.q(found.rank().min(x.rows() - self.count));
        // Normalizing a short remainder magnifies what rounding left along the old columns.
        for _ in 0..MAX_REORTHOGONALIZATIONS {
            if self.count == 0 || fresh.cols() == 0 {
                break;
            }
            self.project_out(&mut fresh);
            let (q, r) = thin_qr(fresh);
            fresh = q;
            if (0..r.rows()).all(|i| r[(i, i)].abs() > ORTHOGONAL_NORM) {
                break;
            }
        }
        self.push(&fresh);
        fresh
    }
}
