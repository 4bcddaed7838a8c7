//! Repeated squaring of the transition matrix, for rates too far apart to uniformise.
//!
//! A time is a short remainder plus a sum of doubling steps. The cost grows with the cube of the
//! number of stages, but only with the logarithm of the stiffness.

use super::{Curve, Stages};
use crate::{Result, Task, task};

const MAX_STAGES: usize = 4000;
const MAX_STORED: usize = 50_000_000;

/// Smaller transition probabilities count as zero, so that no product is denormal.
const FLOOR: f64 = 1e-150;

/// Terms of the series for a step of at most one mean tick: 1/100! is below [`FLOOR`].
const TERMS: usize = 100;

/// A power of two, so that times split into steps without rounding.
fn base_step(stages: &Stages) -> f64 {
    (-stages.fastest().log2().ceil()).exp2()
}

fn doublings(stages: &Stages, times: &[f64]) -> usize {
    let steps = times.iter().copied().fold(0.0, f64::max) / base_step(stages);
    if steps < 1.0 { 0 } else { steps.log2() as usize + 1 }
}

pub(super) fn work(stages: &Stages, times: &[f64]) -> f64 {
    if stages.rates.len() > MAX_STAGES || stages.rates.len() * times.len() > MAX_STORED {
        return f64::INFINITY;
    }
    let (size, count) = (stages.rates.len() as f64, times.len() as f64);
    let per_doubling = size * size * (size / 6.0 + count / 4.0);
    doublings(stages, times) as f64 * per_doubling + 3.0 * (size + count) * size * TERMS as f64
}

pub(super) fn evaluate(
    stages: &Stages,
    curve: Curve,
    times: &[f64],
    task: Task,
) -> Result<Vec<f64>> {
    // The last state is the finished ribosome.
    let rates: Vec<_> = stages.rates.iter().copied().chain([0.0]).collect();
    let entry: Vec<_> = stages.entry.iter().copied().chain([0.0]).collect();
    let size = rates.len();
    let mut step = base_step(stages);
    let mut laws = task::map(times.len(), |i| {
        task.advance(0.0)?;
        Ok(after_short_time(&entry, &rates, times[i] % step))
    })?;
    // Row i holds the law on states i.. after one step from state i.
    let mut matrix = task::map(size, |i| {
        task.advance(0.0)?;
        let mut start = vec![0.0; size - i];
        start[0] = 1.0;
        Ok(after_short_time(&start, &rates[i..], step))
    })?;

    let levels = doublings(stages, times);
    for _ in 0..levels {
        laws = task::map(times.len(), |i| {
            task.advance(0.0)?;
            let takes_step = (times[i] / step).floor() % 2.0 == 1.0;
            Ok(if takes_step { product(&laws[i], &matrix) } else { laws[i].clone() })
        })?;
        step *= 2.0;
        matrix = task::map(size, |i| {
            task.advance(1.0 / (levels * size) as f64)?;
            let mut row = product(&matrix[i], &matrix[i..]);
            // Squaring would double the rounding error of a value near 1 each time.
            row[0] = flushed((-rates[i] * step).exp());
            Ok(row)
        })?;
    }
    let value = |law: &Vec<f64>| match curve {
        Curve::Density => law[size - 2] * rates[size - 2],
        Curve::Distribution => law[size - 1],
        Curve::Survival => law[..size - 1].iter().sum(),
    };
    Ok(laws.iter().map(value).collect())
}

fn flushed(value: f64) -> f64 {
    if value < FLOOR { 0.0 } else { value }
}

fn product(law: &[f64], matrix: &[Vec<f64>]) -> Vec<f64> {
    let mut result = vec![0.0; law.len()];
    for (i, (&mass, row)) in law.iter().zip(matrix).enumerate() {
        if mass > 0.0 {
            result[i..].iter_mut().zip(row).for_each(|(sum, chance)| *sum += mass * chance);
        }
    }
    result.into_iter().map(flushed).collect()
}

/// The law after a time with rate × time ≤ 1: exp(Qt) = exp(−1) exp(I + Qt), all terms positive.
fn after_short_time(start: &[f64], rates: &[f64], time: f64) -> Vec<f64> {
    let mut term: Vec<_> = start.iter().map(|mass| flushed(mass * (-1.0f64).exp())).collect();
    let mut law = term.clone();
    for order in 1..TERMS {
        let mut arriving = 0.0;
        for ((mass, sum), rate) in term.iter_mut().zip(&mut law).zip(rates) {
            let leaving = *mass * rate * time;
            *mass = flushed((*mass - leaving + arriving) / order as f64);
            *sum += *mass;
            arriving = leaving;
        }
    }
    law
}
