//! The exact metrics, from passes of the recursion.

mod map;
mod protection;
mod quadrature;

use fearless_simd::{Simd, dispatch, f64x2, prelude::*};

pub use map::{GeneMap, gene_map};

use crate::error::within_limit;
use crate::recursion::{self, Band, Extent, NEGLIGIBLE, Observer};
use crate::{Metric, Metrics, Model, Result, Task, Wanted, cost};

/// The most cells that one pass may be forecast to take.
pub const MAX_CELLS: f64 = 1e11;

pub struct Solution {
    pub metrics: Metrics,
    /// P(m, a) when the RNAP reaches L, for m from 0 to L − 1.
    pub final_state: Vec<[f64; 2]>,
}

/// Refuses a model whose recursion would take too long.
pub fn check_work(model: &Model) -> Result<()> {
    let advice = "use simulate, or a shorter gene";
    within_limit(cost::cells(model), MAX_CELLS, "cells of the exact recursion", advice)
}

/// A rough forecast of the time that [`solve`] takes on one core.
pub fn seconds(model: &Model, wanted: Wanted) -> f64 {
    let per_cell = match wanted {
        Wanted::Means => 2e-9,
        Wanted::TimeSpreads => 4e-9,
        _ => 15e-9,
    };
    cost::cells(model) * per_cell + 2e-7 * model.length as f64
}

pub fn solve(model: &Model, wanted: Wanted, task: Task) -> Result<Solution> {
    check_work(model)?;
    let needs_protection = wanted >= Wanted::Protection;
    let first_share = if needs_protection { 0.4 } else { 1.0 };
    let mut band = Band::new();
    let record = needs_protection.then_some((likely_floor(model), &mut band));
    let course = match wanted {
        Wanted::Means => Course::follow::<1>(model, record, task.part(first_share))?,
        _ => Course::follow::<3>(model, record, task.part(first_share))?,
    };
    let mut metrics = course.metrics(model, wanted);
    if needs_protection {
        let times = protection::Times {
            mean: metrics[Metric::TranscriptionTime],
            sd: metrics[Metric::TranscriptionTimeSd],
            exposed: course.time[0],
        };
        let with_spread = wanted == Wanted::ProtectionSpread;
        [metrics[Metric::ProtectedFraction], metrics[Metric::ProtectedFractionSd]] =
            protection::moments(model, &band, times, with_spread, task.part(1.0 - first_share))?;
    }
    Ok(Solution { metrics, final_state: course.final_state })
}

/// The floor of the band outside which less than about 1e-10 of the probability passes.
pub(crate) fn likely_floor(model: &Model) -> f64 {
    1e-11 / model.length as f64
}

/// The cells whose flux is above `floor`.
pub(crate) fn band(model: &Model, floor: f64, task: Task) -> Result<Band> {
    check_work(model)?;
    let mut band = Band::new();
    Course::follow::<1>(model, Some((floor, &mut band)), task)?;
    Ok(band)
}

/// Lane 0 is the chain itself. Lane 1 is the chain under Rho's attack.
#[inline(always)]
fn plain_and_attacked<S: Simd>(simd: S, model: &Model) -> [f64x2<S>; 2] {
    [f64x2::load_array(simd, [0.0, model.termination_rate]), f64x2::splat(simd, 0.0)]
}

/// What the undiscounted pass finds. Its jets are 1, T and T²/2, with T = T_RNAP.
struct Course {
    final_state: Vec<[f64; 2]>,
    /// E[T; m], by the ribosome's final site.
    time_by_site: Vec<f64>,
    half_square_time: f64,
    /// Mean time exposed, and protected.
    time: [f64; 2],
    completed: f64,
}

impl<S: Simd, const J: usize> Observer<f64x2<S>, J> for Course {
    #[inline(always)]
    fn feeder(jet: usize, _counted: bool) -> Option<usize> {
        jet.checked_sub(1)
    }

    #[inline(always)]
    fn column(&mut self, _m: usize, [exposed, protected]: [f64x2<S>; 2]) {
        self.time[0] += exposed[0];
        self.time[1] += protected[0];
    }

    #[inline(always)]
    fn finish(&mut self, m: usize, bound: bool, jets: [f64x2<S>; J]) {
        if jets[0][0] < NEGLIGIBLE {
            return;
        }
        self.final_state[m][bound as usize] = jets[0][0];
        self.completed += jets[0][1];
        if let [_, time, half_square] = jets[..] {
            self.time_by_site[m] += time[0];
            self.half_square_time += half_square[0];
        }
    }
}

impl Course {
    fn follow<const J: usize>(
        model: &Model,
        record: Option<(f64, &mut Band)>,
        task: Task,
    ) -> Result<Self> {
        let course = Self {
            final_state: vec![[0.0; 2]; model.length],
            time_by_site: vec![0.0; model.length],
            half_square_time: 0.0,
            time: [0.0; 2],
            completed: 0.0,
        };
        let extent = Extent::Explore { floor: cost::band_floor(model), record };
        dispatch!(task.level(), simd => {
            recursion::pass::<_, _, J>(model, plain_and_attacked(simd, model), extent, course, task)
        })
    }

    fn metrics(&self, model: &Model, wanted: Wanted) -> Metrics {
        // Rounding moves the total off 1 by up to 1e-10 on the longest genes. Dividing by it
        // matters for variances, which are small differences there.
        let total: f64 = self.final_state.iter().map(|[unbound, bound]| unbound + bound).sum();
        let remaining = remaining_times(model);
        let expected = |value: &dyn Fn(usize) -> f64| {
            let sites = self.final_state.iter().enumerate();
            sites.map(|(m, [unbound, bound])| (unbound + bound) * value(m)).sum::<f64>() / total
        };
        let delay = expected(&|m| remaining[m].0);
        let delay_variance = expected(&|m| remaining[m].1 + (remaining[m].0 - delay).powi(2));
        let transcription = self.time[0] + self.time[1];

        let mut metrics = Metrics::UNKNOWN;
        metrics[Metric::Coupling] = self.final_state.iter().map(|law| law[1]).sum::<f64>() / total;
        metrics[Metric::TranscriptionTime] = transcription;
        metrics[Metric::TranslationTime] = transcription + delay;
        metrics[Metric::Delay] = delay;
        metrics[Metric::DelaySd] = delay_variance.sqrt();
        metrics[Metric::CompletionProbability] = match self.completed / total {
            _ if model.termination_rate == 0.0 => 1.0,
            completed if completed < NEGLIGIBLE => 0.0,
            completed => completed.min(1.0),
        };
        metrics.derive_velocities(model);

        if wanted >= Wanted::TimeSpreads {
            let mean = self.time_by_site.iter().sum::<f64>() / total;
            let variance = 2.0 * self.half_square_time / total - mean * mean;
            // Given the ribosome's final site, the delay is independent of T.
            let covariance = (self.time_by_site.iter().zip(&self.final_state).zip(&remaining))
                .map(|((time, law), left)| (time - mean * (law[0] + law[1])) * (left.0 - delay))
                .sum::<f64>()
                / total;
            metrics[Metric::TranscriptionTimeSd] = variance.sqrt();
            metrics[Metric::TranslationTimeSd] =
                (variance + delay_variance + 2.0 * covariance).sqrt();
        }
        metrics
    }
}

/// The mean and variance of a free ribosome's time from each site to L.
fn remaining_times(model: &Model) -> Vec<(f64, f64)> {
    let mut times = vec![(0.0, 0.0); model.length];
    let (mut mean, mut variance) = (0.0, 0.0);
    for m in (0..model.length).rev() {
        let dwell = 1.0 / model.ribosome_rate_at(m);
        mean += dwell;
        variance += dwell * dwell;
        times[m] = (mean, variance);
    }
    times
}
