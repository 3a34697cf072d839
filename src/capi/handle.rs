//! The handle behind `hmx_matrix` and `hmx_halr`. This is the one place in the C layer that lists the formats.

use super::arguments::{Argument, H2_FORMAT, Out, Ref, require_pointer};
use super::options::{Settings, UNBOUNDED};
use super::point_orders::PointOrders;
use super::status::{Outcome, warn_of_miss};
use super::typed::Typed;
use crate::cluster::Tree;
use crate::dense::Scalar;
use crate::error::{Error, Result};
use crate::h2::{AnyH2, H2};
use crate::halr::{AnyHalr, Halr};
use crate::interface::Hierarchical;
use crate::krylov::{MatrixOperator, Operator};
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::runtime::memory;
use crate::storage::{AnyMatrix, Stored};
use std::ops::Deref;

/// `HMX_HALR`. The two formats before it have the numbers of [`Format`](crate::Format).
const HALR: usize = 2;

/// The error for an H² operand where sums or products of matrices would be needed.
pub(super) fn needs_conversion() -> Error {
    Error::Type("an h2 matrix does not have this operation: convert it first, with hss(A) or, in C, hmx_convert".into())
}

/// A matrix of any format and number type.
#[derive(Clone)]
pub(super) enum Handle {
    Matrix(AnyMatrix, PointOrders),
    Halr(AnyHalr),
    H2(AnyH2, PointOrders),
}

/// Evaluates `$body` with `$A` as the format of the result, over the number type `$T`: HALR if any operand is.
macro_rules! formatted {
    ([$($operand:expr),+] $A:ident<$T:ty> => $body:expr) => {
        if $(matches!(*$operand, $crate::capi::Handle::Halr(_)))||+ {
            type $A = $crate::halr::Halr<$T>;
            $body
        } else {
            type $A = $crate::matrix::Matrix<$T>;
            $body
        }
    };
}

/// As [`formatted!`], for one operand and a `$body` that needs only [`Hierarchical`], which H² matrices have too.
macro_rules! in_any_format {
    ($operand:expr, $A:ident<$T:ty> => $body:expr) => {
        if matches!(*$operand, $crate::capi::Handle::H2(..)) {
            type $A = $crate::h2::H2<$T>;
            $body
        } else {
            formatted!([$operand] $A<$T> => $body)
        }
    };
}

/// A format that a [`Handle`] can hold.
pub(super) trait Held<T: Scalar>: Hierarchical<T> + Into<Handle> {
    /// The operand, in the format that [`formatted!`] chose. A copy of the same type shares what it remembers.
    fn of(operand: &Handle, options: &Options) -> Result<Self>;
}

impl<T: Scalar> Held<T> for Matrix<T> {
    fn of(operand: &Handle, _: &Options) -> Result<Self> {
        operand.hodlr_or_hss("a").map(AnyMatrix::to)
    }
}

impl<T: Scalar> Held<T> for Halr<T> {
    fn of(operand: &Handle, options: &Options) -> Result<Self> {
        match operand {
            Handle::Matrix(AnyMatrix::Real(a), _) => Ok(Halr::from_matrix(a, None, options)?.cast()),
            Handle::Matrix(AnyMatrix::Complex(a), _) => Ok(Halr::from_matrix(a, None, options)?.cast()),
            Handle::Halr(a) => Ok(a.to()),
            Handle::H2(..) => Err(needs_conversion()),
        }
    }
}

impl<T: Scalar> Held<T> for H2<T> {
    fn of(operand: &Handle, _: &Options) -> Result<Self> {
        Ok(operand.h2().expect("the format was looked up").to())
    }
}

impl<T: Scalar> From<Matrix<T>> for Handle {
    fn from(a: Matrix<T>) -> Self {
        AnyMatrix::from(a).into()
    }
}

impl From<AnyMatrix> for Handle {
    fn from(a: AnyMatrix) -> Self {
        Self::Matrix(a, PointOrders::default())
    }
}

impl<T: Scalar> From<Halr<T>> for Handle {
    fn from(a: Halr<T>) -> Self {
        Self::Halr(a.into())
    }
}

impl<T: Scalar> From<H2<T>> for Handle {
    fn from(a: H2<T>) -> Self {
        AnyH2::from(a).into()
    }
}

impl From<AnyH2> for Handle {
    fn from(a: AnyH2) -> Self {
        Self::H2(a, PointOrders::default())
    }
}

impl Typed for Handle {
    fn is_complex(&self) -> bool {
        match self {
            Self::Matrix(a, _) => a.is_complex(),
            Self::Halr(a) => a.is_complex(),
            Self::H2(a, _) => a.is_complex(),
        }
    }
}

impl Handle {
    /// The answer to `HMX_QUERY_FORMAT`.
    pub fn format(&self) -> usize {
        match self {
            Self::Matrix(AnyMatrix::Real(a), _) => a.format() as usize,
            Self::Matrix(AnyMatrix::Complex(a), _) => a.format() as usize,
            Self::Halr(_) => HALR,
            Self::H2(..) => H2_FORMAT,
        }
    }

    pub fn orders(&self) -> PointOrders {
        if let Self::Matrix(_, orders) | Self::H2(_, orders) = self { *orders } else { PointOrders::default() }
    }

    /// An `estimate` of some work from the matrix's cluster tree. A format without one has no estimate.
    pub fn work(&self, estimate: impl FnOnce(&Tree) -> f64) -> f64 {
        match self {
            Self::Matrix(a, _) => estimate(a.tree()),
            Self::Halr(_) | Self::H2(..) => UNBOUNDED,
        }
    }

    /// The matrix in HODLR or HSS form, on `tree`, or else on its own cluster tree or the balanced one.
    pub fn converted<T: Scalar>(&self, format: Format, tree: Option<&Tree>, options: &Options) -> Result<Matrix<T>> {
        match self {
            Self::Matrix(a, _) => {
                Ok(a.to::<T>().repartition(tree.unwrap_or(a.tree()), options)?.convert(format, options))
            }
            Self::Halr(a) => {
                let a = a.to::<T>();
                let balanced = || Tree::balanced(a.rows(), a.cols(), options.block_size);
                a.to_matrix(format, &tree.cloned().map_or_else(balanced, Ok)?, options)
            }
            Self::H2(a, _) => {
                let a = a.to::<T>().to_matrix(format, options)?;
                tree.map_or(Ok(a.clone()), |tree| a.repartition(tree, options))
            }
        }
    }

    /// The matrix, or its adjoint, as the Krylov methods take it.
    pub fn operator<T: Scalar>(&self, adjoint: bool, options: &Options) -> Result<Box<dyn Operator<T>>> {
        Ok(match self {
            Self::Matrix(a, _) => Box::new(MatrixOperator::of(&a.to::<T>(), adjoint, options)?),
            Self::Halr(a) => Box::new(MatrixOperator::of(&a.to::<T>(), adjoint, options)?),
            Self::H2(a, _) => Box::new(MatrixOperator::of(&a.to::<T>(), adjoint, options)?),
        })
    }

    /// The matrix as the file writer takes it.
    pub fn stored<T: Scalar>(&self) -> Box<dyn Stored<T>> {
        match self {
            Self::Matrix(a, _) => Box::new(a.to::<T>()),
            Self::Halr(a) => Box::new(a.to::<T>()),
            Self::H2(a, _) => Box::new(a.to::<T>()),
        }
    }

    /// The matrix, for a function that no other format has. `name` is that of the parameter.
    pub fn hodlr_or_hss(&self, name: &str) -> Result<&AnyMatrix> {
        match self {
            Self::Matrix(a, _) => Ok(a),
            Self::Halr(_) => Err(Error::Type(format!(
                "the argument {name} is a HALR matrix, but this operation needs a HODLR or HSS one: convert it first"
            ))),
            Self::H2(..) => Err(needs_conversion()),
        }
    }

    /// The matrix, for a function that only HALR has.
    pub fn halr(&self) -> Result<&AnyHalr> {
        match self {
            Self::Matrix(..) => {
                Err(Error::Type("this operation needs a HALR matrix: convert the operand first".into()))
            }
            Self::Halr(a) => Ok(a),
            Self::H2(..) => Err(needs_conversion()),
        }
    }

    /// The matrix, if it is an H² one.
    pub fn h2(&self) -> Option<&AnyH2> {
        if let Self::H2(a, _) = self { Some(a) } else { None }
    }
}

/// An operand in any format.
pub(super) type AnyFormat = Ref<Handle>;

/// An operand that must be a HODLR or HSS matrix.
pub(super) struct HodlrOrHss {
    matrix: AnyMatrix,
    pub orders: PointOrders,
}

impl Argument for HodlrOrHss {
    type Raw = *const Handle;
    unsafe fn new(raw: *const Handle, name: &str) -> Result<Self> {
        // SAFETY: passed on.
        let handle = unsafe { AnyFormat::new(raw, name) }?;
        Ok(Self { matrix: handle.hodlr_or_hss(name)?.clone(), orders: handle.orders() })
    }
}

impl Deref for HodlrOrHss {
    type Target = AnyMatrix;
    fn deref(&self) -> &AnyMatrix {
        &self.matrix
    }
}

impl Typed for HodlrOrHss {
    fn is_complex(&self) -> bool {
        self.matrix.is_complex()
    }
}

/// An array of HODLR or HSS operands, any of which may be NULL. Another argument gives its length.
pub(super) struct HandleList(*const *const Handle);

impl Argument for HandleList {
    type Raw = *const *const Handle;
    unsafe fn new(raw: Self::Raw, name: &str) -> Result<Self> {
        require_pointer(raw, name).map(|()| Self(raw))
    }
}

impl HandleList {
    pub fn read(&self, length: usize, name: &str) -> Result<Vec<Option<HodlrOrHss>>> {
        memory::require(length as f64 * size_of::<HodlrOrHss>() as f64)?;
        // SAFETY: the header requires this many pointers, each null or valid.
        (0..length).map(|k| unsafe { Argument::new(self.0.add(k).read(), name) }).collect()
    }
}

/// Where a new matrix goes, and the orders of its points.
pub(super) struct Made(Out<Handle>, PointOrders);

impl Argument for Made {
    type Raw = *mut *mut Handle;
    unsafe fn new(raw: Self::Raw, name: &str) -> Result<Self> {
        // SAFETY: passed on.
        unsafe { Out::new(raw, name) }.map(|out| Self(out, PointOrders::default()))
    }
}

impl Made {
    pub fn in_orders(self, orders: PointOrders) -> Self {
        Self(self.0, orders)
    }

    pub fn give(self, result: impl Into<Handle>) -> Outcome {
        let mut handle = result.into();
        if let Handle::Matrix(_, orders) | Handle::H2(_, orders) = &mut handle {
            *orders = self.1;
        }
        self.0.give(handle)
    }

    /// Hands over a result. Its warning, if it has one, becomes the status.
    pub fn give_checked<T: Scalar>(self, result: impl Held<T>) -> Outcome {
        let outcome = warn_of_miss(result.warning());
        self.give(result.with_warning(None)).and(outcome)
    }
}

impl Settings {
    /// As [`Settings::run_sized`], and hands the matrix to the caller.
    pub fn give<T: Scalar, A: Held<T>>(
        &self,
        entries: f64,
        out: Made,
        work: impl FnOnce(&Options) -> Result<A> + Send,
    ) -> Outcome {
        out.give_checked(self.run_sized(entries, work)?)
    }
}

impl AnyMatrix {
    /// The matrix in a type that holds it. If that is its own, the copy shares what it remembers.
    pub(super) fn to<T: Scalar>(&self) -> Matrix<T> {
        match self {
            Self::Real(a) => a.cast(),
            Self::Complex(a) => a.cast(),
        }
    }

    pub(super) fn tree(&self) -> &Tree {
        match self {
            Self::Real(a) => a.tree(),
            Self::Complex(a) => a.tree(),
        }
    }
}

impl AnyHalr {
    pub(super) fn to<T: Scalar>(&self) -> Halr<T> {
        match self {
            Self::Real(a) => a.cast(),
            Self::Complex(a) => a.cast(),
        }
    }
}

impl AnyH2 {
    pub(super) fn to<T: Scalar>(&self) -> H2<T> {
        match self {
            Self::Real(a) => a.cast(),
            Self::Complex(a) => a.cast(),
        }
    }
}
