//! From Laplace transforms back to functions of time.
//!
//! f(t) exp(−γt) is expanded in a Fourier series of period P, whose coefficients are the
//! transform at γ + 2πik/P. An error-function taper on the terms confines the ringing from the
//! jump at t = 0. The number of terms depends on how sharp f is at t, never on stiffness.

use std::f64::consts::TAU;

use crate::error::{shown, within_limit};
use crate::recursion::Band;
use crate::{Error, Model, Result, Task, cost, task};

/// Transforms are computed this many at a time.
pub(super) const LANES: usize = 4;

/// γP. Later periods leak into the first with weight exp(−γP) = 1e-10.
const DAMPING: f64 = 23.0;

/// One series serves the times from its longest down to this share of that.
const SPAN: f64 = 1.0 / 6.0;

/// A series is accepted when its first three quarters give the same values within this.
const TOLERANCE: f64 = 1e-7;

/// Leakage and rounding reach about this.
pub(super) const NOISE: f64 = 1e-9;

/// Shorter times count as this one: at no allowed rate has anything happened yet.
const SHORTEST: f64 = 1e-50;
pub const LONGEST_TIME: f64 = 1e50;

/// The most cells, summed over passes, that a call may be forecast to take.
pub const MAX_WORK: f64 = 5e10;

/// Values of several transforms at one s: real parts, and imaginary parts.
pub(super) type Values = [Vec<f64>; 2];

pub(super) trait Transform: Sync {
    /// Functions of time.
    fn count(&self) -> usize;
    /// Convergence is judged on the first of them.
    fn checked(&self) -> usize;
    /// Whether a function is a density in time. Its error is then judged after multiplying by t.
    fn is_density(&self, _index: usize) -> bool {
        false
    }
    fn at(&self, s: [[f64; 2]; LANES], task: Task) -> Result<[Values; LANES]>;
}

pub(super) fn check_times(times: &[f64]) -> Result<()> {
    match times.iter().find(|time| !(0.0..=LONGEST_TIME).contains(*time)) {
        Some(&time) => Err(Error::Input(format!(
            "times must be from 0 to {} seconds; got {}",
            shown(LONGEST_TIME),
            shown(time)
        ))),
        None => Ok(()),
    }
}

/// A sum of L exponential stages is spread over at least 1/√L of its mean.
fn first_terms(model: &Model) -> usize {
    (12 * model.length.isqrt()).max(320).next_multiple_of(4 * LANES)
}

fn check_work(cells: f64, terms: usize) -> Result<()> {
    let advice = "use a shorter gene, times that span fewer decades, or simulate";
    within_limit(cells * (terms / LANES) as f64, MAX_WORK, "cells of the recursion", advice)
}

/// Refuses a hopeless model before its band is explored.
pub(super) fn check_forecast(model: &Model) -> Result<()> {
    check_work(cost::cells(model) / 2.0, first_terms(model))
}

/// For each time, the value of every function.
pub(super) fn invert(
    transform: &impl Transform,
    model: &Model,
    band: &Band,
    times: &[f64],
    task: Task,
) -> Result<Vec<Vec<f64>>> {
    let time = |i: usize| times[i].max(SHORTEST);
    let mut order: Vec<_> = (0..times.len()).collect();
    order.sort_by(|&a, &b| time(b).total_cmp(&time(a)));
    let mut windows = Vec::new();
    let mut rest = &order[..];
    while let Some(&longest) = rest.first() {
        let (window, shorter) =
            rest.split_at(rest.partition_point(|&i| time(i) >= SPAN * time(longest)));
        windows.push(window);
        rest = shorter;
    }

    let first_terms = first_terms(model);
    let cells = band.iter().map(|gaps| gaps.len() as f64).sum::<f64>() * windows.len() as f64;
    let mut results = vec![Vec::new(); times.len()];
    for window in &windows {
        let window_times: Vec<_> = window.iter().map(|&i| time(i)).collect();
        let (mut terms, mut task) = (first_terms, task.part(1.0 / windows.len() as f64));
        let values = loop {
            check_work(cells, terms)?;
            if let Some(values) = sum_series(transform, &window_times, terms, task)? {
                break values;
            }
            if terms >= 64 * first_terms {
                let time = shown(window_times[0]);
                return Err(Error::Limit(format!("no convergence at {time} s; use simulate")));
            }
            (terms, task) = (2 * terms, task.part(0.0));
        };
        window.iter().zip(values).for_each(|(&i, values)| results[i] = values);
    }
    Ok(results)
}

/// The weight of term `k` in a series of `terms`. It ends near 1e-17, because the transform of
/// a sharp density stays flat far beyond the last term.
fn taper(k: usize, terms: usize) -> f64 {
    let half_at_zero = if k == 0 { 0.5 } else { 1.0 };
    half_at_zero * libm::erfc((k as f64 / terms as f64 - 0.55) / 0.075) / 2.0
}

/// `times` fall from the longest. `None` if this many terms are too few.
fn sum_series(
    transform: &impl Transform,
    times: &[f64],
    terms: usize,
    task: Task,
) -> Result<Option<Vec<Vec<f64>>>> {
    let period = 2.0 * times[0];
    let node = |k: usize| [DAMPING / period, TAU * k as f64 / period];
    let passes = terms / LANES;
    // Passes at a time: enough for the threads, in at most about 200 MB.
    let count = transform.count();
    let wave = (3_000_000 / count).clamp(1, 64);
    let mut sums: Vec<_> =
        (times.iter()).map(|_| [vec![0.0; count], vec![0.0; transform.checked()]]).collect();
    for first in (0..passes).step_by(wave) {
        let values = task::map(wave.min(passes - first), |pass| {
            let s = std::array::from_fn(|lane| node((first + pass) * LANES + lane));
            transform.at(s, task.part(1.0 / passes as f64))
        })?;
        task::update(&mut sums, |i, sums| {
            let phase = times[i] / period;
            let scale = 2.0 * (DAMPING * phase).exp() / period;
            for (k, [re, im]) in (first * LANES..).zip(values.as_flattened()) {
                let (sin, cos) = (TAU * (k as f64 * phase).fract()).sin_cos();
                for (sums, terms) in sums.iter_mut().zip([terms, terms * 3 / 4]) {
                    let weight = scale * taper(k, terms);
                    let (cos, sin) = (weight * cos, weight * sin);
                    for (sum, (re, im)) in sums.iter_mut().zip(re.iter().zip(im)) {
                        *sum += cos * re - sin * im;
                    }
                }
            }
            task.advance(0.0)
        })?;
    }
    let converged = sums.iter().zip(times).all(|([fine, coarse], time)| {
        fine.iter().zip(coarse).enumerate().all(|(index, (fine, coarse))| {
            (fine - coarse).abs() * if transform.is_density(index) { *time } else { 1.0 }
                <= TOLERANCE
        })
    });
    Ok(converged.then(|| sums.into_iter().map(|[fine, _]| fine).collect()))
}
