//! Progress, cancelling, and the choice of threads and vector instructions.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use fearless_simd::Level;
use rayon::prelude::*;

use crate::{Error, Result};

/// Progress is counted in whole ticks, so that threads can add to it without a lock.
const TICKS: f64 = (1u64 << 60) as f64;

/// The caller's side of a job: another thread may read its progress, or cancel it.
pub struct Watch {
    level: Level,
    cancelled: AtomicBool,
    ticks: AtomicU64,
}

impl Default for Watch {
    /// Uses the widest vector instructions that this processor has.
    fn default() -> Self {
        Self { level: Level::new(), cancelled: AtomicBool::new(false), ticks: AtomicU64::new(0) }
    }
}

impl Watch {
    /// Uses only what every processor of this architecture has: SSE2 on x86-64, NEON on ARM.
    pub fn portable() -> Self {
        Self { level: Level::baseline(), ..Self::default() }
    }

    pub fn task(&self) -> Task<'_> {
        Task { watch: self, share: 1.0 }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The share of the job that is done.
    pub fn progress(&self) -> f64 {
        (self.ticks.load(Relaxed) as f64 / TICKS).min(1.0)
    }
}

/// The worker's side of a job, or of a part of one.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    watch: &'a Watch,
    share: f64,
}

impl Task<'_> {
    pub fn part(self, share: f64) -> Self {
        Self { share: self.share * share, ..self }
    }

    /// Records that a further share of this task is done, and fails if the job was cancelled.
    pub fn advance(self, share: f64) -> Result<()> {
        self.watch.ticks.fetch_add((self.share * share * TICKS) as u64, Relaxed);
        if self.watch.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn level(self) -> Level {
        self.watch.level
    }
}

/// Outside a pool rayon would start its global one, whose threads a forked child lacks.
fn in_pool() -> bool {
    rayon::current_thread_index().is_some()
}

/// Runs `job` on `0..count`, and returns the results in that order.
pub fn map<T: Send>(
    count: usize,
    job: impl Fn(usize) -> Result<T> + Sync + Send,
) -> Result<Vec<T>> {
    if in_pool() {
        (0..count).into_par_iter().with_max_len(1).map(job).collect()
    } else {
        (0..count).map(job).collect()
    }
}

pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if in_pool() { rayon::join(first, second) } else { (first(), second()) }
}

/// Runs `job` on each item, with its index.
pub(crate) fn update<T: Send>(
    items: &mut [T],
    job: impl Fn(usize, &mut T) -> Result<()> + Sync + Send,
) -> Result<()> {
    if in_pool() {
        items.par_iter_mut().enumerate().try_for_each(|(i, item)| job(i, item))
    } else {
        items.iter_mut().enumerate().try_for_each(|(i, item)| job(i, item))
    }
}
