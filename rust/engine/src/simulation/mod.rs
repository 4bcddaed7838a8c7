//! The Gillespie engine: batches of trajectories, and single ones with every event.

mod jumps;
mod lanes;
mod moments;
mod path;
mod random;
mod tables;

use std::ops::Range;

use fearless_simd::dispatch;

pub use moments::{Moments, SAMPLE_NAMES};
pub use path::{MAX_PATH_EVENTS, Path, trajectory};
pub use random::point_seed;

use crate::error::within_limit;
use crate::{Error, Model, Result, Task, cost, task};
use lanes::{Ending, LANES};
use tables::Tables;

/// The most events that one trajectory, and one batch, may be forecast to have.
pub const MAX_TRAJECTORY_EVENTS: f64 = 1e9;
pub const MAX_BATCH_EVENTS: f64 = 1e13;
/// The most trajectories whose samples are kept, at 40 bytes each.
pub const MAX_SAMPLES: f64 = 5e7;

/// Starting and ending a trajectory costs about as much as this many events.
const OVERHEAD_EVENTS: f64 = 50.0;

/// One column for each of [`SAMPLE_NAMES`].
pub type Samples<'a> = [&'a mut [f64]; SAMPLE_NAMES.len()];

/// The forecast cost of one trajectory, in events.
fn trajectory_cost(model: &Model) -> f64 {
    cost::events(model) + OVERHEAD_EVENTS
}

/// A rough forecast of the time that a batch takes on one core.
pub fn seconds(model: &Model, count: u64) -> f64 {
    1.5e-9 * trajectory_cost(model) * count.max(LANES as u64) as f64
}

/// Refuses a batch that would not fit in time or memory.
pub fn check_work(model: &Model, count: u64, keep_samples: bool) -> Result<()> {
    if count == 0 {
        return Err(Error::Input("trajectories must be at least 1; got 0".into()));
    }
    let (events, count) = (trajectory_cost(model), count as f64);
    let advice = "use solve, which stiff rates do not slow, or lower binding_rate or pause_rate";
    within_limit(events, MAX_TRAJECTORY_EVENTS, "events in each trajectory", advice)?;
    within_limit(events * count, MAX_BATCH_EVENTS, "events", "use fewer trajectories, or solve")?;
    let advice = "use fewer trajectories, or do not keep samples (keep_samples=False)";
    within_limit(if keep_samples { count } else { 0.0 }, MAX_SAMPLES, "stored samples", advice)
}

/// Trajectories in the unit of work that one thread takes: a power of two, about a millisecond.
pub fn block_size(model: &Model) -> u64 {
    ((1e6 / trajectory_cost(model)) as u64).next_power_of_two().clamp(LANES as u64, 4096)
}

/// Runs the trajectories with these indices. Each column of `samples` needs an entry for each.
pub fn simulate(
    model: &Model,
    seed: u64,
    indices: Range<u64>,
    samples: Option<Samples>,
    task: Task,
) -> Result<Moments> {
    let count = indices.end.saturating_sub(indices.start);
    check_work(model, count, samples.is_some())?;
    if samples.iter().flatten().any(|column| column.len() as u64 != count) {
        return Err(Error::Input(format!("each column of samples needs {count} entries")));
    }
    let (tables, block) = (Tables::new(model), block_size(model));
    Batch { tables, seed, block, task: task.part(1.0 / count as f64) }.run(indices, samples)
}

struct Batch<'a> {
    tables: Tables<'a>,
    seed: u64,
    block: u64,
    /// That of one trajectory.
    task: Task<'a>,
}

impl Batch<'_> {
    fn run(&self, indices: Range<u64>, samples: Option<Samples>) -> Result<Moments> {
        self.task.advance(0.0)?;
        let count = indices.end - indices.start;
        if count <= self.block {
            return self.run_block(indices.start, count as usize, samples);
        }
        let head = moments::split_point(count.div_ceil(self.block)) * self.block;
        let (head_samples, tail_samples) = samples
            .map(|mut columns| {
                let heads = columns.each_mut().map(|column| {
                    column.split_off_mut(..head as usize).expect("a column covers the indices")
                });
                (heads, columns)
            })
            .unzip();
        let middle = indices.start + head;
        let (first, second) = task::join(
            || self.run(indices.start..middle, head_samples),
            || self.run(middle..indices.end, tail_samples),
        );
        Ok(first?.merge(second?))
    }

    fn run_block(&self, first: u64, count: usize, samples: Option<Samples>) -> Result<Moments> {
        let mut endings = vec![Ending::default(); count];
        dispatch!(self.task.level(), simd => {
            lanes::run(simd, &self.tables, self.seed, first, &mut endings, self.task)
        })?;
        let termination_rate = self.tables.model.termination_rate;
        let measures = |ending: &Ending| {
            let Ending { bound, exposed_time, protected_time, delay } = *ending;
            let time = exposed_time + protected_time;
            let completed = libm::exp(-termination_rate * exposed_time);
            [time, time + delay, delay, protected_time / time, f64::from(bound), completed]
        };
        let rows: Vec<_> = endings.iter().map(measures).collect();
        for (measure, column) in samples.into_iter().flatten().enumerate() {
            column.iter_mut().zip(&rows).for_each(|(entry, row)| *entry = row[measure]);
        }
        self.task.advance(count as f64)?;
        Ok(Moments::of(&rows))
    }
}
