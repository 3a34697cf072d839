//! Views of the user's own memory, and conversions to and from faer's matrices.

use super::mat::Mat;
use super::view::{Dense, View, ViewMut};
use crate::dense::vector::Scalar;
use crate::error::{Error, Result, ensure};
use faer::{MatMut, MatRef};

/// Checks that a slice of this `length` holds a matrix whose columns start `stride` entries apart.
fn require_slice(length: usize, rows: usize, cols: usize, stride: usize) -> Result<()> {
    ensure!(stride >= rows, Argument, "the column stride {stride} is less than the {rows} rows");
    let needed = match rows.min(cols) {
        0 => Some(0),
        _ => (cols - 1).checked_mul(stride).and_then(|start| start.checked_add(rows)),
    };
    let fits = needed.is_some_and(|needed| needed <= length);
    ensure!(fits, Size, "{length} entries are too few for a {rows}x{cols} matrix with the column stride {stride}");
    Ok(())
}

/// The stride to store. That of a matrix with no second column, or no rows, is never used, and may be anything.
fn used_stride(rows: usize, cols: usize, stride: usize) -> usize {
    if rows == 0 || cols <= 1 { rows } else { stride }
}

/// The column stride of a faer matrix, if each column is contiguous and they follow one another without overlap.
fn column_stride<T>(a: MatRef<'_, T>) -> Result<usize> {
    let (rows, cols) = a.shape();
    let stride = used_stride(rows, cols, usize::try_from(a.col_stride()).unwrap_or(0));
    let is_contiguous = rows <= 1 || cols == 0 || a.row_stride() == 1;
    ensure!(is_contiguous && stride >= rows, Argument, "only a column-major matrix can be borrowed: copy this one");
    Ok(stride)
}

impl<'a, T> View<'a, T> {
    /// Borrows the matrix whose entry (i, j) is `entries[i + j * stride]`, such as a block of a larger one.
    pub fn from_strided(entries: &'a [T], rows: usize, cols: usize, stride: usize) -> Result<Self> {
        require_slice(entries.len(), rows, cols, stride)?;
        // SAFETY: the slice holds every entry, and is borrowed for as long.
        Ok(unsafe { Self::from_raw(entries.as_ptr(), rows, cols, used_stride(rows, cols, stride)) })
    }
}

impl<'a, T> ViewMut<'a, T> {
    /// Borrows `rows * cols` entries stored column after column. Panics on another length.
    pub fn from_slice(entries: &'a mut [T], rows: usize, cols: usize) -> Self {
        assert_eq!(Some(entries.len()), rows.checked_mul(cols), "the slice must hold rows * cols entries");
        // SAFETY: the slice holds every entry, and is borrowed exclusively for as long.
        unsafe { Self::from_raw(entries.as_mut_ptr(), rows, cols, rows) }
    }

    /// As [`View::from_strided`]. What lies between the columns is neither read nor written.
    pub fn from_strided(entries: &'a mut [T], rows: usize, cols: usize, stride: usize) -> Result<Self> {
        require_slice(entries.len(), rows, cols, stride)?;
        // SAFETY: the slice holds every entry, and is borrowed exclusively for as long.
        Ok(unsafe { Self::from_raw(entries.as_mut_ptr(), rows, cols, used_stride(rows, cols, stride)) })
    }
}

impl<T> Dense<T> {
    /// The same entries as faer borrows them. Its `to_owned` gives a copy.
    pub fn as_faer(&self) -> MatRef<'_, T> {
        // SAFETY: a `Dense` describes valid entries for as long as it is borrowed.
        unsafe { MatRef::from_raw_parts(self.ptr, self.rows, self.cols, 1, self.ld as isize) }
    }
}

impl<'a, T> From<ViewMut<'a, T>> for MatMut<'a, T> {
    fn from(a: ViewMut<'a, T>) -> Self {
        // SAFETY: the view is consumed, so its exclusive borrow passes to the result.
        unsafe { Self::from_raw_parts_mut(a.ptr, a.rows, a.cols, 1, a.ld as isize) }
    }
}

/// Borrows a column-major faer matrix. [`Mat::from`] copies any other.
impl<'a, T> TryFrom<MatRef<'a, T>> for View<'a, T> {
    type Error = Error;
    fn try_from(a: MatRef<'a, T>) -> Result<Self> {
        let stride = column_stride(a)?;
        // SAFETY: the strides are those of a view, and faer's borrow lasts as long.
        Ok(unsafe { Self::from_raw(a.as_ptr(), a.nrows(), a.ncols(), stride) })
    }
}

/// Borrows a column-major faer matrix.
impl<'a, T> TryFrom<MatMut<'a, T>> for ViewMut<'a, T> {
    type Error = Error;
    fn try_from(a: MatMut<'a, T>) -> Result<Self> {
        let stride = column_stride(a.as_ref())?;
        // SAFETY: the strides are those of a view, and faer's exclusive borrow passes to the result.
        Ok(unsafe { Self::from_raw(a.as_ptr_mut(), a.nrows(), a.ncols(), stride) })
    }
}

/// Copies a faer matrix with any strides.
impl<T: Scalar> From<MatRef<'_, T>> for Mat<T> {
    fn from(a: MatRef<'_, T>) -> Self {
        Self::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)])
    }
}
