//! Runs a job without the GIL, while the caller watches for Ctrl-C and reports progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use ttc_engine::{Task, Watch};

use crate::convert::{Object, raised, whole, wrong_type};

/// Jobs forecast to take fewer seconds stay on the calling thread.
const BRIEF: f64 = 3e-3;

/// For jobs with no forecast.
pub const LONG: f64 = f64::INFINITY;

const POLL: Duration = Duration::from_millis(25);
const MAX_THREADS: u64 = 1024;
const MAX_IDLE_POOLS: usize = 4;

/// A job has its pool to itself, so a short one never queues behind a long one.
struct Pool {
    /// A forked child inherits the pool, but not its threads.
    process: u32,
    /// As asked for; 0 is one for each core.
    threads: usize,
    pool: ThreadPool,
}

/// Locked only under the GIL, as `os.fork` is called: no child inherits it locked.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

impl Pool {
    fn take(_py: Python, threads: usize) -> PyResult<Self> {
        let process = std::process::id();
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(position) = idle.iter().position(|pool| pool.threads == threads) {
            return Ok(idle.remove(position));
        }
        match ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => Ok(Self { process, threads, pool }),
            Err(error) => Err(PyRuntimeError::new_err(format!("cannot start threads: {error}"))),
        }
    }

    fn give_back(self, _py: Python) {
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        idle.push(self);
        if idle.len() > MAX_IDLE_POOLS {
            idle.remove(0);
        }
    }
}

/// `seconds` is the job's forecast time on one core. If `progress` raises, the job is cancelled.
pub fn run<T: Send>(
    py: Python,
    threads: Option<&Object>,
    progress: Option<&Object>,
    seconds: f64,
    job: impl FnOnce(Task) -> ttc_engine::Result<T> + Send,
) -> PyResult<T> {
    let threads = threads.map_or(Ok(0), |threads| whole(threads, "threads", 1..=MAX_THREADS))?;
    if let Some(progress) = progress.filter(|progress| !progress.is_callable()) {
        return Err(wrong_type("progress", "a function of the share done", progress));
    }
    let progress = progress.map(Bound::as_unbound);
    let report = |py: Python, share: f64| {
        py.check_signals()?;
        progress.map_or(Ok(()), |progress| progress.call1(py, (share,)).map(drop))
    };
    let portable = std::env::var_os("TTC_SIMD").is_some_and(|value| value == "portable");
    let watch = if portable { Watch::portable() } else { Watch::default() };

    let result = if seconds < BRIEF {
        py.detach(|| job(watch.task()).map_err(raised))
    } else {
        let pool = Pool::take(py, threads as usize)?;
        let result = py.detach(|| supervise(&pool.pool, &watch, job, report));
        pool.give_back(py);
        result
    }?;
    report(py, 1.0)?;
    Ok(result)
}

fn supervise<T: Send>(
    pool: &ThreadPool,
    watch: &Watch,
    job: impl FnOnce(Task) -> ttc_engine::Result<T> + Send,
    report: impl Fn(Python, f64) -> PyResult<()>,
) -> PyResult<T> {
    let (sender, receiver) = mpsc::channel();
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(job(watch.task()))));
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return result.map_err(raised),
                // The job panicked, and the scope passes that on.
                Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err(())),
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| report(py, watch.progress()))
                        .inspect_err(|_| watch.cancel())?;
                }
            }
        }
    })
}
