//! The functions of `include/hmx_mpi.h`.
//!
//! A process with a bad argument must still meet the others, so arguments are checked inside the collective call.

use super::arguments::{User, count};
use super::arrays::is_complex;
use super::callbacks::{Callback, EntriesFn};
use super::points::{Description, Given, real};
use super::solve::give_determinant;
use super::status::{warn_if_singular, warn_of_miss};
use super::{Argument, Input, Out, Output, Ref, Settings, Slot, Typed};
use crate::dense::{C64, Scalar};
use crate::error::Result;
use crate::interface::through_parts;
use crate::mpi::{DistributedFactor, DistributedMatrix, Processes};
use std::any::Any;

/// An argument whose fault is reported later.
struct Late<A>(Result<A>);

impl<A: Argument> Argument for Late<A> {
    type Raw = A::Raw;
    unsafe fn new(raw: A::Raw, name: &str) -> Result<Self> {
        // SAFETY: passed on.
        Ok(Self(unsafe { A::new(raw, name) }))
    }
}

impl Argument for Processes {
    type Raw = mpi::ffi::MPI_Comm;
    unsafe fn new(raw: Self::Raw, _: &str) -> Result<Self> {
        // SAFETY: passed on.
        unsafe { Self::from_raw(raw) }
    }
}

/// A real or a complex matrix or factorization.
pub(super) struct Held<const IS_FACTOR: bool> {
    processes: Processes,
    is_complex: bool,
    value: Box<dyn Any>,
}

/// `hmx_mpi_matrix`.
pub(super) type AnyDistributed = Held<false>;
/// `hmx_mpi_factor`.
pub(super) type AnyDistributedFactor = Held<true>;

impl<const IS_FACTOR: bool> Typed for Held<IS_FACTOR> {
    fn is_complex(&self) -> bool {
        self.is_complex
    }
}

impl<const IS_FACTOR: bool> Held<IS_FACTOR> {
    fn new<T: Scalar>(processes: &Processes, value: impl Any) -> Self {
        Self { processes: processes.clone(), is_complex: T::COMPLEX, value: Box::new(value) }
    }

    fn own<X: 'static>(&self) -> &X {
        self.value.downcast_ref().expect("the handle holds its own type")
    }

    /// The arguments of a product or a solve, which have one type on all processes.
    fn operands(&self, x: Late<Input>, options: Late<Settings>, y: Late<Output>) -> Result<(Input, Settings, Output)> {
        let (x, options, y) = (x.0?, options.0?, y.0?);
        self.processes.agree("a product or a solve", &[x.is_complex().into()], "type of operand")?;
        Ok((x, options, y))
    }
}

export! {
    fn hmx_mpi_from_entries(
        communicator: Processes, kind: i32, rows: i64, hermitian: bool, entries: Callback<EntriesFn>, user: User,
        options: Late<Settings>, out: Late<Out<AnyDistributed>>,
    ) {
        let (out, warning, a) = communicator.enclosing(|| {
            let (rows, callback, options, out) = (count(rows, "rows")?, entries.required("entries")?, options.0?, out.0?);
            let (caller, processes) = (options.caller(), &communicator);
            typed!([is_complex(kind)?] T => {
                let read = |rows: &[usize], cols: &[usize]| caller.entries::<T>(callback, user, rows, cols);
                let a = options.calling_back().run(|o| DistributedMatrix::from_entries(processes, rows, &read, hermitian, o))?;
                Ok((out, a.warning().map(String::from), AnyDistributed::new::<T>(processes, a)))
            })
        })?;
        out.give(a).and(warn_of_miss(warning.as_deref()))
    }

    fn hmx_mpi_from_kernel(
        communicator: Processes, kernel: Late<Ref<Description>>, x: Late<Input>, options: Late<Settings>,
        out: Late<Out<AnyDistributed>>,
    ) {
        let (out, warning, a) = communicator.enclosing(|| {
            let (given, x, options, out) = (Given::new(&*kernel.0?)?, x.0?, options.0?, out.0?);
            let (x, processes) = (real(&x, "X")?, &communicator);
            typed!([given] T => {
                let a = given.run::<T, _>(options, |kernel, o| DistributedMatrix::from_kernel(processes, kernel, x, o))?;
                Ok((out, a.warning().map(String::from), AnyDistributed::new::<T>(processes, a)))
            })
        })?;
        out.give(a).and(warn_of_miss(warning.as_deref()))
    }

    fn hmx_mpi_rows(a: Ref<AnyDistributed>, first: Slot<i64>, count: Slot<i64>, order: Slot<i64>) {
        let (rows, n) = typed!([a] T => {
            let a = a.own::<DistributedMatrix<T>>();
            (a.own_rows(), a.order())
        });
        first.set(rows.start as i64).and(count.set(rows.len() as i64)).and(order.set(n as i64))
    }

    fn hmx_mpi_traffic(a: Ref<AnyDistributed>, messages: Slot<i64>, bytes: Slot<i64>) {
        let traffic = a.processes.traffic();
        messages.set(traffic.messages as i64).and(bytes.set(traffic.bytes as i64))
    }

    fn hmx_mpi_apply(a: Ref<AnyDistributed>, adjoint: bool, x: Late<Input>, options: Late<Settings>, y: Late<Output>) {
        Ok(a.processes.enclosing(|| {
            let (x, options, y) = a.operands(x, options, y)?;
            typed!([a] S => typed!([a, x] T => {
                let (a, x, y) = (a.own::<DistributedMatrix<S>>(), x.to::<T>(), y.to::<T>()?);
                options.run(|_| through_parts(false, &x, y, |x, y| a.apply_to(adjoint, x, y)))
            }))
        })?)
    }

    fn hmx_mpi_factorize(a: Ref<AnyDistributed>, options: Late<Settings>, out: Late<Out<AnyDistributedFactor>>) {
        let (out, factor, rcond) = a.processes.enclosing(|| {
            let (options, out) = (options.0?, out.0?);
            typed!([a] T => {
                let own = a.own::<DistributedMatrix<T>>();
                let factor = options.run(|o| own.factor(o))?;
                let rcond = factor.rcond();
                Ok((out, AnyDistributedFactor::new::<T>(&a.processes, factor), rcond))
            })
        })?;
        out.give(factor).and(warn_if_singular(rcond))
    }

    fn hmx_mpi_solve(factor: Ref<AnyDistributedFactor>, b: Late<Input>, options: Late<Settings>, x: Late<Output>) {
        warn_if_singular(factor.processes.enclosing(|| {
            let (b, options, x) = factor.operands(b, options, x)?;
            typed!([factor] S => typed!([factor, b] T => {
                let (factor, b, x) = (factor.own::<DistributedFactor<S>>(), b.to::<T>(), x.to::<T>()?);
                options.run(|_| through_parts(false, &b, x, |b, x| factor.solve_to(b, x))).map(|()| factor.rcond())
            }))
        })?)
    }

    fn hmx_mpi_logdet(factor: Ref<AnyDistributedFactor>, log_abs: Slot<f64>, phase: Slot<C64>) {
        typed!([factor] T => give_determinant(factor.own::<DistributedFactor<T>>().determinant(), log_abs, phase))
    }

    fn hmx_mpi_rcond(factor: Ref<AnyDistributedFactor>, rcond: Slot<f64>) {
        rcond.set(typed!([factor] T => factor.own::<DistributedFactor<T>>().rcond()))
    }
}
export_free!(hmx_mpi_matrix_free: AnyDistributed, hmx_mpi_factor_free: AnyDistributedFactor);
