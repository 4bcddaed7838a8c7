//! The master equation: the state's law in time, its Laplace transform, and first contact.

mod contact;
mod inversion;
mod occupancy;

use fearless_simd::{Simd, f64x4, prelude::*};

pub use contact::{FirstContact, first_contact};
pub use inversion::{LONGEST_TIME, MAX_WORK};

use crate::error::{shown, within_limit};
use crate::parameters::FASTEST;
use crate::recursion::{Complex, NEGLIGIBLE, Number};
use crate::{Error, Model, Result, Task, cost, exact, task};
use inversion::{LANES, NOISE, Values};
use occupancy::Occupancy;

/// The most bytes in the arrays that a call returns.
pub const MAX_BYTES: f64 = 2e9;

/// Arrays in row-major order, whose first axis is time.
pub struct Evolution {
    /// P(T_RNAP ≤ t), P(T_rib ≤ t), P(bound), P(paused). A finished RNAP is neither of the last.
    pub scalars: Vec<[f64; 4]>,
    /// P(m) and P(n), each for sites 0 to L.
    pub ribosome: Vec<f64>,
    pub rnap: Vec<f64>,
    /// P(m, n, a, b), or empty.
    pub states: Vec<f64>,
}

/// Complex numbers as `[re, im]`; the first axis is s.
pub struct Laplace {
    /// E[exp(−s T_RNAP)] and E[exp(−s T_rib)].
    pub completions: Vec<[[f64; 2]; 2]>,
    /// The transform of P(m, n, a, b), or empty. The final state (L, L) is left at zero.
    pub states: Vec<[f64; 2]>,
}

fn state_count(model: &Model, full: bool) -> usize {
    if full { 4 * (model.length + 1).pow(2) } else { 0 }
}

fn check_bytes(numbers: f64) -> Result<()> {
    let advice = "ask for fewer points at a time, or leave out the full state";
    within_limit(8.0 * numbers, MAX_BYTES, "bytes of results", advice)
}

pub fn evolve(model: &Model, times: &[f64], full: bool, task: Task) -> Result<Evolution> {
    inversion::check_times(times)?;
    let (sites, states) = (model.length + 1, state_count(model, full));
    check_bytes(times.len() as f64 * (2 * sites + states) as f64)?;
    inversion::check_forecast(model)?;
    let band = exact::band(model, exact::likely_floor(model), task.part(0.01))?;
    let occupancy = Occupancy::new(model, &band, full);
    let laws = inversion::invert(&occupancy, model, &band, times, task.part(0.99))?;

    let mut evolution = Evolution {
        scalars: Vec::new(),
        ribosome: Vec::new(),
        rnap: Vec::new(),
        states: vec![0.0; times.len() * states],
    };
    for (i, mut law) in laws.into_iter().enumerate() {
        task.advance(0.0)?;
        let (marginals, packed) = law.split_at_mut(occupancy.marginal_count());
        marginals.iter_mut().for_each(|value| *value = probability(*value));
        let ([bound, paused], ribosome, rnap) = occupancy.split(marginals);
        evolution.scalars.push([rnap[model.length], ribosome[model.length], bound, paused]);
        evolution.ribosome.extend(ribosome);
        evolution.rnap.extend(rnap);
        if full {
            let dense = &mut evolution.states[i * states..][..states];
            // These are many and small, so zeroing all below the noise would lose real mass.
            occupancy.places().zip(packed).for_each(|(place, p)| dense[place] = p.clamp(0.0, 1.0));
            dense[states - 4] = ribosome[model.length];
        }
    }
    Ok(evolution)
}

pub fn laplace(model: &Model, s: &[[f64; 2]], full: bool, task: Task) -> Result<Laplace> {
    let is_allowed = |[re, im]: &[f64; 2]| (0.0..=FASTEST).contains(re) && im.abs() <= FASTEST;
    if let Some([re, im]) = s.iter().find(|s| !is_allowed(s)) {
        return Err(Error::Input(format!(
            "s must have a real part from 0 to {0}, and an imaginary part within ±{0}; got real \
             part {1} and imaginary part {2}",
            shown(FASTEST),
            shown(*re),
            shown(*im)
        )));
    }
    let states = state_count(model, full);
    check_bytes(2.0 * s.len() as f64 * (2 + states) as f64)?;
    let passes = s.len().div_ceil(LANES);
    let (work, advice) = (cost::cells(model) * passes as f64, "ask for fewer values of s");
    within_limit(work, MAX_WORK, "cells of the recursion", advice)?;
    let band = exact::band(model, cost::band_floor(model), task.part(0.0))?;
    let occupancy = Occupancy::new(model, &band, full);
    let flushed = |value: f64| if value.abs() < NEGLIGIBLE { 0.0 } else { value };

    let mut result = Laplace {
        completions: vec![[[0.0; 2]; 2]; s.len()],
        states: vec![[0.0; 2]; s.len() * states],
    };
    let mut dense = result.states.chunks_mut((LANES * states).max(1));
    let mut parts: Vec<_> = (result.completions.chunks_mut(LANES))
        .map(|completions| (completions, dense.next().unwrap_or_default()))
        .collect();
    task::update(&mut parts, |pass, (completions, dense)| {
        let nodes = std::array::from_fn(|lane| s[(pass * LANES + lane).min(s.len() - 1)]);
        let values = occupancy.transform(nodes, false, task.part(1.0 / passes as f64))?;
        for (lane, (completion, values)) in completions.iter_mut().zip(values).enumerate() {
            for (part, values) in values.iter().enumerate() {
                let (marginals, packed) = values.split_at(occupancy.marginal_count());
                let (_, ribosome, rnap) = occupancy.split(marginals);
                completion[0][part] = flushed(rnap[model.length]);
                completion[1][part] = flushed(ribosome[model.length]);
                for (place, &value) in occupancy.places().zip(packed) {
                    dense[lane * states + place][part] = flushed(value);
                }
            }
        }
        Ok(())
    })?;
    Ok(result)
}

/// Within the inversion's noise of 0 or 1, a probability is that.
fn probability(value: f64) -> f64 {
    match value {
        ..NOISE => 0.0,
        _ if value > 1.0 - NOISE => 1.0,
        _ => value,
    }
}

#[inline(always)]
fn to_lanes<S: Simd>(simd: S, s: [[f64; 2]; LANES]) -> Complex<S> {
    Complex {
        re: f64x4::load_array(simd, s.map(|s| s[0])),
        im: f64x4::load_array(simd, s.map(|s| s[1])),
    }
}

#[inline(always)]
fn from_lanes<S: Simd>(values: &[Complex<S>]) -> [Values; LANES] {
    std::array::from_fn(|lane| {
        [values.iter().map(|v| v.re[lane]).collect(), values.iter().map(|v| v.im[lane]).collect()]
    })
}

/// The transform of a function's integral over time.
#[inline(always)]
fn integrated<S: Simd>(value: Complex<S>, s: Complex<S>) -> Complex<S> {
    value * s.inverse()
}
