//! The only calls into MPI: messages between two processes, and the end of a call on all of them.
//!
//! A process that waits, even for a send, receives whatever comes. One that fails sends an empty message to all the
//! others, which ends their waiting. Sends are synchronous, so once all have reached the end of the call no message is
//! under way (Hoefler, Siebert and Lumsdaine, PPoPP 2010), and they agree on the outcome.

use super::packet::Packet;
use crate::error::{Error, Result, ensure};
use crate::runtime::{barrier, on_host, on_host_regardless};
use mpi::ffi;
use mpi::raw::AsRaw;
use std::collections::VecDeque;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// After this many idle polls, a waiting process sleeps between them.
const EAGER_POLLS: usize = 2000;
/// The bytes of an error's text that reach the other processes.
const TEXT_BYTES: usize = 500;

/// What one process has sent.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The number of messages.
    pub messages: u64,
    /// Their bytes.
    pub bytes: u64,
}

/// The processes that share a matrix: a private copy of the caller's communicator. Clones share it.
#[derive(Clone)]
pub struct Processes {
    link: Arc<Mutex<Link>>,
    calls: Arc<Calls>,
    pub(super) rank: usize,
    pub(super) size: usize,
}

/// Which calls are under way. They are kept apart from the link, which is locked for as long as a process waits.
#[derive(Default)]
struct Calls {
    /// One of [`Processes::together`] or of [`Processes::enclosing`], which will end it on all processes.
    outer: AtomicBool,
    /// Whether that one is of `enclosing`, and has room for one of `together`.
    has_room: AtomicBool,
}

struct Link {
    communicator: ffi::MPI_Comm,
    inbox: Vec<VecDeque<Vec<f64>>>,
    /// Alternates, since a process may begin the next call while another still ends this one.
    tag: i32,
    has_heard_of_failure: bool,
    traffic: Traffic,
}

// SAFETY: a communicator is a handle that any thread may hold, and MPI is called on the caller's own.
unsafe impl Send for Link {}

fn check(status: i32) -> Result<()> {
    ensure!(status == ffi::MPI_SUCCESS as i32, Io, "a call to MPI failed with the code {status}");
    Ok(())
}

/// The value that an MPI function writes.
fn written<X>(call: impl FnOnce(*mut X) -> i32) -> Result<X> {
    let mut value = MaybeUninit::zeroed();
    // SAFETY: only integers and handles are asked for, for which zero is valid.
    check(call(value.as_mut_ptr())).map(|()| unsafe { value.assume_init() })
}

fn is_running() -> bool {
    // SAFETY: both may be called at any time.
    unsafe { written(|flag| ffi::MPI_Initialized(flag)) == Ok(1) && written(|flag| ffi::MPI_Finalized(flag)) == Ok(0) }
}

impl Link {
    /// Moves a message that has come to the inbox, or else yields. Returns the idle polls so far.
    fn poll(&mut self, idle: usize) -> Result<usize> {
        let mut has_come = 0;
        // SAFETY: the communicator is live, and the buffer holds the probed message.
        unsafe {
            let (any, own, double) = (ffi::RSMPI_ANY_SOURCE, self.communicator, ffi::RSMPI_DOUBLE);
            let status = written(|status| ffi::MPI_Iprobe(any, self.tag, own, &mut has_come, status))?;
            if has_come == 0 {
                if idle < EAGER_POLLS {
                    std::thread::yield_now()
                } else {
                    std::thread::sleep(Duration::from_micros(50))
                }
                return Ok(idle + 1);
            }
            let (count, source) = (written(|count| ffi::MPI_Get_count(&status, double, count))?, status.MPI_SOURCE);
            let mut numbers = vec![0.0; count as usize];
            let place = numbers.as_mut_ptr().cast();
            check(ffi::MPI_Recv(place, count, double, source, self.tag, own, ffi::RSMPI_STATUS_IGNORE))?;
            if count == 0 { self.has_heard_of_failure = true } else { self.inbox[source as usize].push_back(numbers) }
        }
        Ok(0)
    }

    fn complete(&mut self, mut request: ffi::MPI_Request) -> Result<()> {
        let mut idle = 0;
        // SAFETY: the request is live until the test succeeds.
        while written(|is_done| unsafe { ffi::MPI_Test(&mut request, is_done, ffi::RSMPI_STATUS_IGNORE) })? == 0 {
            idle = self.poll(idle)?;
        }
        Ok(())
    }

    fn send(&mut self, to: usize, numbers: &[f64]) -> Result<()> {
        ensure!(numbers.len() <= i32::MAX as usize, Memory, "a message of {} numbers is too long", numbers.len());
        self.traffic.messages += 1;
        self.traffic.bytes += size_of_val(numbers) as u64;
        let (place, count) = (numbers.as_ptr().cast(), numbers.len() as i32);
        // SAFETY: the numbers stay borrowed until the request is complete.
        let request = written(|request| unsafe {
            ffi::MPI_Issend(place, count, ffi::RSMPI_DOUBLE, to as i32, self.tag, self.communicator, request)
        })?;
        self.complete(request)
    }

    /// Ends a call. Returns the error of the first process that had one of its own.
    fn end(&mut self, rank: usize, failure: Option<&Error>) -> Result<()> {
        let size = self.inbox.len();
        let own = failure.filter(|&error| !(self.has_heard_of_failure && *error == Error::Cancelled));
        for other in (0..size).filter(|&other| own.is_some() && other != rank) {
            self.send(other, &[])?;
        }
        let (offer, mut first) = (if own.is_some() { rank } else { size } as i32, 0i32);
        let (from, to) = ((&raw const offer).cast(), (&raw mut first).cast());
        // SAFETY: both integers outlive the request.
        let request = written(|request| unsafe {
            ffi::MPI_Iallreduce(from, to, 1, ffi::RSMPI_INT32_T, ffi::RSMPI_MIN, self.communicator, request)
        })?;
        self.complete(request)?;
        self.inbox.iter_mut().for_each(VecDeque::clear);
        (self.tag, self.has_heard_of_failure) = (1 - self.tag, false);
        if first as usize == size {
            return Ok(());
        }
        let mut bytes = own.map_or_else(Vec::new, encoded);
        bytes.resize(TEXT_BYTES, 0);
        let (place, count) = (bytes.as_mut_ptr().cast(), TEXT_BYTES as i32);
        // SAFETY: the buffer has this length.
        check(unsafe { ffi::MPI_Bcast(place, count, ffi::RSMPI_UINT8_T, first, self.communicator) })?;
        let text = String::from_utf8_lossy(&bytes[1..]);
        Err(KINDS[usize::from(bytes[0])](format!("{} (on process {first})", text.trim_end_matches('\0'))))
    }
}

/// The last one stands for any other.
#[rustfmt::skip]
const KINDS: [fn(String) -> Error; 14] = [
    Error::Argument, Error::Size, Error::Type, Error::Tree, Error::Index, Error::NonFinite, Error::Singular,
    Error::Unstable, Error::NoConvergence, Error::Memory, Error::Callback, Error::Io, |_| Error::Cancelled,
    Error::Internal,
];

/// The kind of an error, and then its text.
fn encoded(error: &Error) -> Vec<u8> {
    let is_its =
        |kind: &fn(String) -> Error| std::mem::discriminant(&kind(String::new())) == std::mem::discriminant(error);
    let text = if let Error::Internal(text) = error { text.clone() } else { error.to_string() };
    [&[KINDS.iter().position(is_its).unwrap_or(KINDS.len() - 1) as u8], text.as_bytes()].concat()
}

impl Drop for Link {
    fn drop(&mut self) {
        let link = &mut *self;
        on_host_regardless(move || {
            if is_running() {
                // SAFETY: the communicator is live, and is not used again.
                unsafe { ffi::MPI_Comm_free(&mut link.communicator) };
            }
        });
    }
}

impl Processes {
    /// Duplicates a communicator of the crate `mpi`. All its processes call this together.
    pub fn new(communicator: &impl AsRaw<Raw = ffi::MPI_Comm>) -> Result<Self> {
        // SAFETY: that crate keeps its communicators valid.
        unsafe { Self::from_raw(communicator.as_raw()) }
    }

    /// The same for a raw handle.
    ///
    /// # Safety
    /// The handle is `MPI_COMM_NULL`, or a live communicator.
    pub unsafe fn from_raw(given: ffi::MPI_Comm) -> Result<Self> {
        ensure!(is_running(), Argument, "MPI is not running: this call belongs between MPI_Init and MPI_Finalize");
        // SAFETY: the caller's promise.
        unsafe {
            ensure!(given != ffi::RSMPI_COMM_NULL, Argument, "the communicator is MPI_COMM_NULL");
            let is_inter = written(|flag| ffi::MPI_Comm_test_inter(given, flag))? != 0;
            ensure!(!is_inter, Argument, "an intercommunicator cannot hold a matrix");
            let rank = written(|rank| ffi::MPI_Comm_rank(given, rank))? as usize;
            let size = written(|size| ffi::MPI_Comm_size(given, size))? as usize;
            let (communicator, inbox) = (written(|copy| ffi::MPI_Comm_dup(given, copy))?, vec![VecDeque::new(); size]);
            let traffic = Traffic::default();
            let link = Link { communicator, inbox, tag: 0, has_heard_of_failure: false, traffic };
            Ok(Self { link: Arc::new(Mutex::new(link)), calls: Arc::default(), rank, size })
        }
    }

    /// What this process has sent so far. Each call also ends with one reduction of an integer, which is not counted.
    pub fn traffic(&self) -> Traffic {
        self.link().traffic
    }

    fn link(&self) -> MutexGuard<'_, Link> {
        self.link.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` on every process. If it fails on any, all return that error.
    ///
    /// A second call at the same time, from another thread or from a callback, is refused before it sends anything.
    pub(crate) fn together<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        if !self.calls.has_room.swap(false, SeqCst) {
            return self.call(false, work);
        }
        let result = barrier(work);
        self.calls.has_room.store(true, SeqCst);
        result
    }

    /// As [`Processes::together`], for `work` that itself makes such calls, one at a time and on any thread. All who share
    /// these processes must then start their calls here.
    pub(crate) fn enclosing<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        self.call(true, work)
    }

    fn call<R>(&self, has_room: bool, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let is_busy = self.calls.outer.swap(true, SeqCst);
        ensure!(!is_busy, Argument, "another call on these processes is under way: they take one call at a time");
        self.calls.has_room.store(has_room, SeqCst);
        let result = barrier(work);
        self.calls.has_room.store(false, SeqCst);
        let failure = result.as_ref().err();
        let outcome = on_host_regardless(|| self.link().end(self.rank, failure));
        self.calls.outer.store(false, SeqCst);
        outcome.and(result)
    }

    pub(super) fn send(&self, to: usize, packet: Packet) -> Result<()> {
        let numbers = if packet.numbers.is_empty() { vec![0.0] } else { packet.numbers };
        if to == self.rank {
            self.link().inbox[to].push_back(numbers);
            return Ok(());
        }
        on_host(|| self.link().send(to, &numbers))
    }

    pub(super) fn receive(&self, from: usize) -> Result<Packet> {
        on_host(|| {
            let (mut link, mut idle) = (self.link(), 0);
            while !link.has_heard_of_failure {
                if let Some(numbers) = link.inbox[from].pop_front() {
                    return Ok(Packet::received(numbers));
                }
                idle = link.poll(idle)?;
            }
            Err(Error::Cancelled)
        })
    }
}
