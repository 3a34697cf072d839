//! The calls into faer, all sequential: parallelism is arranged by the callers.
//!
//! faer's QR is not used: it skips columns below about 16·m·eps, which are the ones that
//! recompression must resolve. Its SVD fails far from unit scale; `spectral` scales first.

use super::{C64, Dense, Op, ViewMut};
use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::{evd, matmul, svd};
use faer::traits::ComplexField;
use faer::{Accum, Conj, MatMut, MatRef, Par};

/// Dense kernels, instantiated once for each scalar type.
pub trait Backend: Sized {
    /// c = alpha * a * b, or c += alpha * a * b.
    fn gemm(c: ViewMut<'_, Self>, accumulate: bool, alpha: Self, a: &Op<'_, Self>, b: &Op<'_, Self>);
    /// The upper triangle of c = a' * a.
    fn gram(c: ViewMut<'_, Self>, a: &Dense<Self>);
    /// Singular values in descending order, with thin factors on request.
    fn svd(a: &Dense<Self>, factors: Option<(ViewMut<'_, Self>, ViewMut<'_, Self>)>) -> Option<Vec<f64>>;
    /// Eigenvalues in ascending order, and eigenvectors, from the lower triangle.
    fn eigh(a: &Dense<Self>, vectors: ViewMut<'_, Self>) -> Option<Vec<f64>>;
}

fn shared<T>(a: &Dense<T>) -> MatRef<'_, T> {
    // SAFETY: a `Dense` describes valid entries for as long as it is borrowed.
    unsafe { MatRef::from_raw_parts(a.ptr, a.rows, a.cols, 1, a.ld as isize) }
}

fn exclusive<T>(a: ViewMut<'_, T>) -> MatMut<'_, T> {
    // SAFETY: the view is consumed, so its exclusive borrow passes to the result.
    unsafe { MatMut::from_raw_parts_mut(a.ptr, a.rows, a.cols, 1, a.ld as isize) }
}

fn operand<'a, T: ComplexField>(a: &'a Op<'_, T>) -> (MatRef<'a, T>, Conj) {
    if a.adjoint { (shared(&a.view).transpose(), Conj::Yes) } else { (shared(&a.view), Conj::No) }
}

macro_rules! backend {
    ($scalar:ty) => {
        impl Backend for $scalar {
            fn gemm(c: ViewMut<'_, Self>, accumulate: bool, alpha: Self, a: &Op<'_, Self>, b: &Op<'_, Self>) {
                let ((a, conj_a), (b, conj_b)) = (operand(a), operand(b));
                let mode = if accumulate { Accum::Add } else { Accum::Replace };
                matmul::matmul_with_conj(exclusive(c), mode, a, conj_a, b, conj_b, alpha, Par::Seq);
            }

            fn gram(c: ViewMut<'_, Self>, a: &Dense<Self>) {
                let (upper, whole) = (BlockStructure::TriangularUpper, BlockStructure::Rectangular);
                let (c, a, one) = (exclusive(c), shared(a), Self::from(1.0));
                let (mode, left) = (Accum::Replace, a.transpose());
                triangular::matmul_with_conj(c, upper, mode, left, whole, Conj::Yes, a, whole, Conj::No, one, Par::Seq);
            }

            fn svd(a: &Dense<Self>, factors: Option<(ViewMut<'_, Self>, ViewMut<'_, Self>)>) -> Option<Vec<f64>> {
                let wanted = if factors.is_some() { svd::ComputeSvdVectors::Thin } else { svd::ComputeSvdVectors::No };
                let need = svd::svd_scratch::<Self>(a.rows(), a.cols(), wanted, wanted, Par::Seq, Default::default());
                let mut scratch = MemBuffer::try_new(need).ok()?;
                let mut values = Diag::<Self>::zeros(a.rows().min(a.cols()));
                let (u, v) = factors.map(|(u, v)| (exclusive(u), exclusive(v))).unzip();
                let stack = MemStack::new(&mut scratch);
                svd::svd(shared(a), values.as_mut(), u, v, Par::Seq, stack, Default::default()).ok()?;
                Some(values.column_vector().iter().map(|&value| super::Scalar::re(value)).collect())
            }

            fn eigh(a: &Dense<Self>, vectors: ViewMut<'_, Self>) -> Option<Vec<f64>> {
                let wanted = evd::ComputeEigenvectors::Yes;
                let need = evd::self_adjoint_evd_scratch::<Self>(a.rows(), wanted, Par::Seq, Default::default());
                let mut scratch = MemBuffer::try_new(need).ok()?;
                let mut values = Diag::<Self>::zeros(a.rows());
                let (vectors, stack) = (Some(exclusive(vectors)), MemStack::new(&mut scratch));
                evd::self_adjoint_evd(shared(a), values.as_mut(), vectors, Par::Seq, stack, Default::default()).ok()?;
                Some(values.column_vector().iter().map(|&value| super::Scalar::re(value)).collect())
            }
        }
    };
}

backend!(f64);
backend!(C64);
