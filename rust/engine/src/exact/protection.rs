//! The mean and spread of F_T = A/T, with A the protected time and T = T_RNAP.
//!
//! E[A/T] = ∫ E[A exp(−sT)] ds and E[(A/T)²] = ∫ s E[A² exp(−sT)] ds. The same rule is applied to
//! E[T exp(−sT)], whose integral is 1. Since A ≤ T, the shortfall there bounds the error.

use fearless_simd::{Simd, dispatch, f64x4, prelude::*};

use super::quadrature::{self, LAGUERRE_SIZES, Node};
use crate::recursion::{self, Band, Extent, Observer};
use crate::{Model, Result, Task, task};

/// The shortfall that is accepted. The second moment's error is then under about 2e-7.
const TOLERANCE: f64 = 2e-9;

const LANES: usize = 4;

/// What the undiscounted pass knows of T.
#[derive(Clone, Copy)]
pub(super) struct Times {
    pub mean: f64,
    pub sd: f64,
    /// The mean of T − A.
    pub exposed: f64,
}

/// Returns E[F_T], and its standard deviation or NaN.
pub(super) fn moments(
    model: &Model,
    band: &Band,
    times: Times,
    with_spread: bool,
    task: Task,
) -> Result<[f64; 2]> {
    // Errors scale with the share that is integrated, so near F_T = 1 we take the exposed one.
    let counts_protected = times.exposed > 0.1 * times.mean;
    let integrand = Integrand { model, band, counts_protected, with_spread };
    let [whole, share, square] = if times.exposed == 0.0 {
        task.advance(1.0)?;
        [1.0, 0.0, 0.0]
    } else {
        integrand.integrate(times, task)?
    };
    let share = (share / whole).clamp(0.0, 1.0);
    let variance = (square / whole - share * share).max(0.0);
    Ok([
        if counts_protected { share } else { 1.0 - share },
        if with_spread { variance.sqrt() } else { f64::NAN },
    ])
}

struct Integrand<'a> {
    model: &'a Model,
    band: &'a Band,
    counts_protected: bool,
    with_spread: bool,
}

impl Integrand<'_> {
    /// E[T/T], E[A/T] and E[(A/T)²], by the smallest rule that passes the check.
    fn integrate(&self, times: Times, mut task: Task) -> Result<[f64; 3]> {
        // How far this law's tails have outdone the forecast.
        let mut surprise = 1.0;
        for (rung, size) in LAGUERRE_SIZES.into_iter().enumerate() {
            let forecast = quadrature::forecast_shortfall(size, times.sd / times.mean);
            if forecast * surprise > TOLERANCE {
                continue;
            }
            let sums = self.sum(&quadrature::laguerre(rung, times.mean), task)?;
            let shortfall = (1.0 - sums[0]).abs();
            if shortfall <= TOLERANCE {
                return Ok(sums);
            }
            surprise = (shortfall / forecast).min(1e6);
            task = task.part(0.0);
        }

        // T spans decades. It is at least the RNAP's first step, which bounds the s that matter.
        let rms = times.mean.hypot(times.sd);
        let highest = 1e10 * self.model.rnap_rates_at(1).step;
        let mut sums = [0.0; 3];
        let mut indices = 0..32;
        loop {
            let nodes: Vec<_> = indices.clone().map(|i| quadrature::logarithmic(i, rms)).collect();
            sums = added(sums, self.sum(&nodes, task)?);
            if 1.0 - sums[0] <= TOLERANCE || nodes[0].s > highest {
                return Ok(sums);
            }
            indices = indices.end..indices.end + LANES;
            task = task.part(0.0);
        }
    }

    fn sum(&self, nodes: &[Node], task: Task) -> Result<[f64; 3]> {
        let (groups, _) = nodes.as_chunks::<LANES>();
        let task = task.part(1.0 / groups.len() as f64);
        let parts = task::map(groups.len(), |i| {
            if self.with_spread {
                self.sum_lanes::<4>(&groups[i], task)
            } else {
                self.sum_lanes::<3>(&groups[i], task)
            }
        })?;
        Ok(parts.into_iter().fold([0.0; 3], added))
    }

    fn sum_lanes<const J: usize>(&self, nodes: &[Node; LANES], task: Task) -> Result<[f64; 3]> {
        let clocks =
            Clocks { counts_protected: self.counts_protected, finished: [[0.0; LANES]; 4] };
        let Clocks { finished: [_, time, counted, half_square], .. } = dispatch!(task.level(), simd => {
            let s = f64x4::load_array(simd, nodes.map(|node| node.s));
            recursion::pass::<_, _, J>(self.model, [s, s], Extent::Follow(self.band), clocks, task)
        })?;
        let terms = nodes.iter().enumerate().map(|(lane, Node { s, weight })| {
            [weight * time[lane], weight * counted[lane], 2.0 * weight * s * half_square[lane]]
        });
        Ok(terms.fold([0.0; 3], added))
    }
}

fn added(first: [f64; 3], second: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|i| first[i] + second[i])
}

/// The jets 1, T, A and A²/2, each times exp(−sT).
struct Clocks {
    counts_protected: bool,
    finished: [[f64; LANES]; 4],
}

impl<S: Simd, const J: usize> Observer<f64x4<S>, J> for Clocks {
    #[inline(always)]
    fn feeder(jet: usize, counted: bool) -> Option<usize> {
        match (jet, counted) {
            (1, _) | (2, true) => Some(0),
            (3, true) => Some(2),
            _ => None,
        }
    }

    #[inline(always)]
    fn counts(&self, protected: bool) -> bool {
        protected == self.counts_protected
    }

    #[inline(always)]
    fn finish(&mut self, _m: usize, _bound: bool, jets: [f64x4<S>; J]) {
        for (total, jet) in self.finished.iter_mut().zip(jets) {
            *total = (jet + f64x4::load_array(jet.simd, *total)).to_array();
        }
    }
}
