//! The helper threads. They outlive a loop, since starting one costs as much as moving a megabyte.
//!
//! This is not rayon, whose scope ends only once a worker has woken and taken each job. Here the caller
//! withdraws the task when it has done the work itself, so a busy machine costs it no wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// These loops wait on memory, which a few cores saturate.
const MOST_THREADS: usize = 4;
/// One large loop tends to follow another, so a helper stays awake for this long.
const LINGER: Duration = Duration::from_micros(200);
/// A helper that takes longer than this over its last part has probably lost its core.
const PATIENCE: Duration = Duration::from_millis(1);

type Task<'a> = &'a (dyn Fn() + Sync);

static TASK: Mutex<Option<Task<'static>>> = Mutex::new(None);
static POSTED: Condvar = Condvar::new();
/// How many tasks there have been. It changes only while `TASK` is locked.
static ROUND: AtomicUsize = AtomicUsize::new(0);
/// How many helpers are inside the task. It grows only while `TASK` is locked.
static WORKING: AtomicUsize = AtomicUsize::new(0);
/// The most threads that the host lets share a loop.
static LIMIT: AtomicUsize = AtomicUsize::new(MOST_THREADS);
static ENGAGED: AtomicBool = AtomicBool::new(false);
static PANICKED: AtomicBool = AtomicBool::new(false);

fn task() -> MutexGuard<'static, Option<Task<'static>>> {
    TASK.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn limit_threads(count: usize) {
    LIMIT.store(count.clamp(1, MOST_THREADS), SeqCst);
}

/// How many threads can share a loop, with the caller's. This starts the helpers that are missing.
pub(super) fn size() -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    static STARTED: Mutex<usize> = Mutex::new(1);
    let wanted = LIMIT.load(SeqCst).min(*CORES);
    let mut started = STARTED.lock().unwrap_or_else(PoisonError::into_inner);
    for number in *started..wanted {
        let helper = thread::Builder::new().name("obverse helper".to_owned()).stack_size(512 << 10);
        if helper.spawn(move || help(number)).is_err() {
            limit_threads(number);
            break;
        }
        *started += 1;
    }
    wanted.min(*started)
}

/// The caller's thread has the number 0.
fn help(number: usize) {
    let mut seen = 0;
    loop {
        let since = Instant::now();
        while ROUND.load(SeqCst) == seen && since.elapsed() < LINGER {
            std::hint::spin_loop();
        }
        let posted =
            POSTED.wait_while(task(), |_| ROUND.load(SeqCst) == seen).unwrap_or_else(PoisonError::into_inner);
        seen = ROUND.load(SeqCst);
        let Some(work) = posted.filter(|_| number < LIMIT.load(SeqCst)) else { continue };
        WORKING.fetch_add(1, SeqCst);
        drop(posted);
        if catch_unwind(AssertUnwindSafe(work)).is_err() {
            PANICKED.store(true, SeqCst);
        }
        WORKING.fetch_sub(1, SeqCst);
    }
}

/// Withdraws the task when dropped, and waits for the helpers to leave it.
struct Engagement;

impl Drop for Engagement {
    fn drop(&mut self) {
        *task() = None;
        let since = Instant::now();
        while WORKING.load(SeqCst) > 0 {
            // On a busy machine, yielding gives the core away for far longer than a part takes.
            if since.elapsed() < PATIENCE { std::hint::spin_loop() } else { thread::yield_now() }
        }
        let panicked = PANICKED.swap(false, SeqCst);
        ENGAGED.store(false, SeqCst);
        assert!(!panicked || thread::panicking(), "a kernel failed on a helper thread");
    }
}

/// Calls `work` here, and on each helper that turns up before it is done.
pub(super) fn share(work: Task) {
    if ENGAGED.swap(true, SeqCst) {
        return work();
    }
    let _engagement = Engagement;
    let mut posted = task();
    // SAFETY: only the lifetime changes. Before this function is left, even by unwinding, the
    // engagement removes the reference and waits for every helper that took it.
    *posted = Some(unsafe { std::mem::transmute::<Task, Task<'static>>(work) });
    ROUND.fetch_add(1, SeqCst);
    drop(posted);
    POSTED.notify_all();
    work();
}
