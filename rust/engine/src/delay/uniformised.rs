//! Uniformisation: every stage ticks at the fastest rate Λ, and a tick moves on with chance r/Λ.
//! The curve at t is then a sequence over ticks, averaged over a Poisson law with mean Λt.

use std::f64::consts::TAU;

use super::{Curve, Stages};
use crate::{Result, Task};

/// The longest table of ticks that is kept in memory.
const MAX_TICKS: f64 = 3e7;

/// Mass this small is dropped from the front and back of the chain.
const FLOOR: f64 = 1e-290;

/// The share of a sum that its neglected terms may have.
const ACCURACY: f64 = 1e-11;

/// Ticks past which a Poisson weight is below exp(−700), for the longest of the times.
fn ticks_needed(stages: &Stages, times: &[f64]) -> f64 {
    let mean = stages.fastest() * times.iter().copied().fold(0.0, f64::max);
    mean + 38.0 * mean.sqrt() + 250.0
}

/// Whether every tick moves on, but perhaps at the first stage: so it is without a profile.
fn is_conveyor(stages: &Stages) -> bool {
    let fastest = stages.fastest();
    stages.rates[1..].iter().all(|&rate| rate == fastest)
}

pub(super) fn work(stages: &Stages, times: &[f64]) -> f64 {
    let ticks = ticks_needed(stages, times);
    let averaging = |ticks: f64| times.len() as f64 * 60.0 * ticks.sqrt();
    match is_conveyor(stages) {
        // Far beyond the last stage, a closed form takes over.
        true => averaging(ticks.min(4.0 * stages.rates.len() as f64 + 3e4)),
        false if ticks > MAX_TICKS => f64::INFINITY,
        false => averaging(ticks) + ticks * stages.rates.len() as f64 / 2.0,
    }
}

pub(super) fn evaluate(
    stages: &Stages,
    curve: Curve,
    times: &[f64],
    task: Task,
) -> Result<Vec<f64>> {
    let sequence = if is_conveyor(stages) {
        task.advance(0.5)?;
        // Tabulate the tail too, where that is less work than computing it at each use.
        let tabulated = ticks_needed(stages, times).min(100.0 * times.len() as f64).min(1e6);
        Sequence::conveyor(stages, curve, tabulated as usize)
    } else {
        Sequence::stepped(stages, curve, ticks_needed(stages, times) as usize, task.part(0.5))?
    };
    let fastest = stages.fastest();
    let scale = if curve == Curve::Density { fastest } else { 1.0 };
    let task = task.part(0.5 / times.len() as f64);
    times.iter().map(|time| Ok(scale * sequence.poisson_mean(fastest * time, task)?)).collect()
}

/// By tick k: the chance of finishing on tick k + 1, or of having finished, or of not having.
struct Sequence {
    curve: Curve,
    table: Vec<f64>,
    largest: f64,
    /// From this tick on, the mass that is left finishes with the same chance on each tick.
    tail_start: usize,
    left: f64,
    chance: f64,
    finished: f64,
}

impl Sequence {
    /// `finishing[k]` is the chance of finishing on tick k + 1.
    fn new(curve: Curve, mut finishing: Vec<f64>, left: f64, chance: f64) -> Self {
        let finished = finishing.iter().sum();
        match curve {
            Curve::Density => {}
            Curve::Distribution => {
                let mut before = 0.0;
                for entry in &mut finishing {
                    (*entry, before) = (before, before + *entry);
                }
            }
            Curve::Survival => {
                let mut later = left;
                for entry in finishing.iter_mut().rev() {
                    later += *entry;
                    *entry = later;
                }
            }
        }
        let largest = match curve {
            Curve::Density => finishing.iter().copied().fold(left * chance, f64::max),
            _ => 1.0,
        };
        Self {
            curve,
            tail_start: finishing.len(),
            table: finishing,
            largest,
            left,
            chance,
            finished,
        }
    }

    fn conveyor(stages: &Stages, curve: Curve, tabulated: usize) -> Self {
        let finishing = stages.entry[1..].iter().rev().copied().collect();
        let mut sequence =
            Self::new(curve, finishing, stages.entry[0], stages.rates[0] / stages.fastest());
        let tail: Vec<_> =
            (sequence.table.len()..tabulated).map(|tick| sequence.at(tick)).collect();
        sequence.table.extend(tail);
        sequence
    }

    fn stepped(stages: &Stages, curve: Curve, ticks: usize, task: Task) -> Result<Self> {
        let fastest = stages.fastest();
        // Slot 0 is an empty stage before the first.
        let padded = |values: &mut dyn Iterator<Item = f64>| -> Vec<f64> {
            std::iter::once(0.0).chain(values).collect()
        };
        let moving = padded(&mut stages.rates.iter().map(|rate| rate / fastest));
        let staying = padded(&mut stages.rates.iter().map(|rate| (fastest - rate) / fastest));
        let mut mass = padded(&mut stages.entry.iter().copied());
        let mut next = vec![0.0; mass.len()];
        let (mut first, last) = (1, mass.len() - 1);
        let mut finishing = Vec::new();
        while finishing.len() < ticks && first <= last {
            finishing.push(mass[last] * moving[last]);
            let kept = mass[first..].iter().zip(&staying[first..]);
            let arriving = mass[first - 1..].iter().zip(&moving[first - 1..]);
            for (slot, (kept, arriving)) in next[first..].iter_mut().zip(kept.zip(arriving)) {
                // The small term keeps denormals out.
                *slot = kept.0 * kept.1 + arriving.0 * arriving.1 + FLOOR / 1e9;
            }
            std::mem::swap(&mut mass, &mut next);
            while first <= last && mass[first] < FLOOR {
                (mass[first], next[first]) = (0.0, 0.0);
                first += 1;
            }
            if finishing.len() % 64 == 0 {
                task.advance(64.0 / ticks as f64)?;
            }
        }
        Ok(Self::new(curve, finishing, mass.iter().sum(), 0.0))
    }

    #[inline]
    fn at(&self, tick: usize) -> f64 {
        self.table.get(tick).copied().unwrap_or_else(|| self.in_tail(tick - self.tail_start))
    }

    #[inline(never)]
    fn in_tail(&self, ticks: usize) -> f64 {
        self.after_waiting(if ticks == 0 { 0.0 } else { ticks as f64 * (-self.chance).ln_1p() })
    }

    /// The curve when the share exp(`log_waiting`) of the tail's mass has not finished.
    fn after_waiting(&self, log_waiting: f64) -> f64 {
        match self.curve {
            Curve::Density => self.left * self.chance * log_waiting.exp(),
            Curve::Distribution => self.finished - self.left * log_waiting.exp_m1(),
            Curve::Survival => self.left * log_waiting.exp(),
        }
    }

    /// Sums outward from the Poisson mode, until no later term can matter.
    fn poisson_mean(&self, mean: f64, task: Task) -> Result<f64> {
        let start = self.tail_start as f64;
        if mean * (1.0 - self.chance) - 38.0 * mean.sqrt() > start {
            // All the weight lies in the tail, and E[(1 − c)^K] = exp(−c × mean) for a Poisson K.
            task.advance(1.0)?;
            return Ok(self.after_waiting(-self.chance * mean - start * (-self.chance).ln_1p()));
        }
        let (mode, at_mode, per_mean) =
            (mean as usize, poisson_at_mode(mean), mean.max(1.0).recip());
        // No tail of the weights adds up to more than this many times its first term.
        let tail_bound = self.largest * (2.0 * mean.sqrt() + 2.0);
        let mut sum = at_mode * self.at(mode);
        let (mut above, mut below) = (at_mode, at_mode);
        let (mut higher, mut lower) = (mean.floor(), mean.floor());
        let mut distance = 0;
        while (above + below) * tail_bound > ACCURACY * sum + FLOOR {
            for _ in 0..4 {
                distance += 1;
                higher += 1.0;
                above *= mean / higher;
                // Past tick 0 this weight is zero.
                below *= lower * per_mean;
                lower -= 1.0;
                sum += above * self.at(mode + distance)
                    + below * self.at(mode.saturating_sub(distance));
            }
        }
        task.advance(1.0)?;
        Ok(sum)
    }
}

/// The Poisson probability of ⌊mean⌋.
fn poisson_at_mode(mean: f64) -> f64 {
    let mode = mean.floor();
    if mode == 0.0 {
        return (-mean).exp();
    }
    if mode < 100.0 {
        return (mode * mean.ln() - mean - libm::lgamma(mode + 1.0)).exp();
    }
    // Stirling's series, arranged so that no large terms cancel.
    let excess = mean - mode;
    let correction = (1.0 / 12.0 - 1.0 / (360.0 * mode * mode)) / mode;
    (mode * (excess / mode).ln_1p() - excess - correction).exp() / (TAU * mode).sqrt()
}
