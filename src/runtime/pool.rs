//! Thread pools, each lent to one session at a time.
//!
//! A session owns its pool, so concurrent callers and callbacks that re-enter the library never
//! wait for one another's threads, and cancelling one call cannot touch another.

use super::{ROLE, Role};
use crate::error::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};

/// Room for a recursion over the deepest tree allowed, with stolen work nested inside it.
const STACK_BYTES: usize = 32 << 20;
/// The threads that are added when the workers mostly wait for callbacks, so that the calling thread always has one.
const WAITING_THREADS: usize = 3;
/// The pools that are kept for later sessions, to spare them the start of their threads.
const MAX_IDLE_POOLS: usize = 4;
/// A request for more threads is cut down to this, since each reserves a large stack.
const MAX_THREADS: usize = 1024;

pub(super) type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// What workers send to the thread that opened the session.
pub(super) enum PoolEvent {
    Run(Job<'static>),
    Log(String),
    Done,
}

/// The state that a pool's workers share with the session.
pub(super) struct PoolLink {
    pub cancelled: AtomicBool,
    pub logging: AtomicBool,
    /// Whether waiting workers may spin: only if there are several, and each has a core.
    pub spins: bool,
    /// Whether an idle worker has been asked to stay awake.
    pub has_helper: AtomicBool,
    outbox: mpsc::Sender<PoolEvent>,
}

impl PoolLink {
    pub fn send(&self, message: PoolEvent) {
        // The inbox lives as long as the pool, so this cannot fail while work is running.
        drop(self.outbox.send(message));
    }
}

pub(super) struct Pool {
    workers: rayon::ThreadPool,
    /// Threads do not survive `fork`, so a child process must not reuse its parent's pools.
    process: u32,
    pub link: Arc<PoolLink>,
    pub inbox: mpsc::Receiver<PoolEvent>,
}

static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

/// Erases a job's lifetime.
///
/// # Safety
/// The caller keeps everything that the job borrows alive until it has run or been dropped.
pub(super) unsafe fn detach(job: Job<'_>) -> Job<'static> {
    // SAFETY: the two types differ in the lifetime alone.
    unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) }
}

fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

fn default_threads() -> usize {
    let asked = std::env::var("OMP_NUM_THREADS").ok().and_then(|list| list.split(',').next()?.trim().parse().ok());
    asked.filter(|&count| count > 0).unwrap_or_else(cores)
}

impl Pool {
    pub fn take(threads: usize, waiting: bool) -> Result<Self> {
        let threads = if threads == 0 { default_threads() } else { threads }.min(MAX_THREADS);
        let threads = if waiting && threads > 1 { threads + WAITING_THREADS } else { threads };
        let process = std::process::id();
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(at) = idle.iter().rposition(|pool| pool.workers.current_num_threads() == threads) {
            return Ok(idle.remove(at));
        }
        drop(idle);
        let (outbox, inbox) = mpsc::channel();
        let [cancelled, logging, has_helper] = [false; 3].map(AtomicBool::new);
        let spins = (2..=cores()).contains(&threads);
        let link = Arc::new(PoolLink { cancelled, logging, spins, has_helper, outbox });
        let shared = link.clone();
        let workers = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .thread_name(|index| format!("hmx-{index}"))
            .start_handler(move |_| ROLE.set(Role::Worker(shared.clone())))
            .build()
            .map_err(|cause| Error::Memory(format!("cannot start {threads} threads: {cause}")))?;
        Ok(Self { workers, process, link, inbox })
    }

    /// Runs `job`, which must not unwind, and then sends `PoolEvent::Done`.
    ///
    /// # Safety
    /// The caller waits for `PoolEvent::Done` before the job's borrows end.
    pub unsafe fn start(&self, job: Job<'_>, logging: bool) {
        self.link.cancelled.store(false, Ordering::Relaxed);
        self.link.logging.store(logging, Ordering::Relaxed);
        // SAFETY: passed on to the caller.
        let job = unsafe { detach(job) };
        let link = self.link.clone();
        self.workers.spawn(move || {
            job();
            link.send(PoolEvent::Done);
        });
    }

    pub fn give_back(self) {
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() == MAX_IDLE_POOLS {
            idle.remove(0);
        }
        idle.push(self);
    }
}
