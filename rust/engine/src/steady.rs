//! The stationary law of (d, a, b) on an endless gene.
//!
//! Beyond the reach of binding the gap widens only from the running state, so the law there is
//! geometric, with a ratio that solves a quadratic. What is left is a finite banded chain, which
//! GTH elimination (Grassmann, Taksar and Heyman 1985) solves without subtraction.

use crate::error::within_limit;
use crate::rules::MOVES;
use crate::{Error, Model, Result, State};

pub const MAX_INTERACTION_RANGE: f64 = 1e5;

pub struct SteadyState {
    /// P(d, a, b) as `[d][a][b]`, up to the first gap of the geometric tail.
    pub law: Vec<[[f64; 2]; 2]>,
    /// Each further gap has 1 − `decay` times the probabilities of the one before.
    pub decay: f64,
    pub velocity: f64,
    /// The share of the RNAP's steps that it takes while bound.
    pub coupling: f64,
    pub bound_fraction: f64,
    pub paused_fraction: f64,
    pub protected_fraction: f64,
    pub mean_distance: f64,
}

/// `None` if p ≤ q̄, where the RNAP runs away.
pub fn steady_state(model: &Model) -> Result<Option<SteadyState>> {
    if !model.is_uniform() {
        return Err(Error::Input(
            "the endless gene has uniform rates, but this model has a profile; remove it, or use \
             solve"
                .into(),
        ));
    }
    let (reach, advice) = (model.reach(), "lower interaction_range");
    within_limit(reach as f64, MAX_INTERACTION_RANGE, "gaps with bound states", advice)?;
    let (p, site) = (model.ribosome_rate, model.rnap_rates_at(1));
    let switching = site.pause + site.resume;
    // (p − q̄)(k₊ + k₋). Within rounding of zero, p is q̄.
    let margin = p * switching - site.step * site.resume;
    if margin <= 4.0 * f64::EPSILON * p * switching {
        if model.binding_rate > 0.0 && model.unbinding_rate == 0.0 {
            return Err(Error::Input(
                "the ribosome is no faster than the free RNAP, and with this binding_energy the \
                 pair never unbinds, so chance decides whether they bind for good or part for \
                 good: there is no single steady state; use a finite binding_energy, or solve"
                    .into(),
            ));
        }
        return Ok(None);
    }
    // v = p × decay solves v² + (q + k₊ + k₋ − p) v = margin.
    let linear = site.step + switching - p;
    let root = (linear * linear + 4.0 * margin).sqrt();
    let v = if linear > 0.0 { 2.0 * margin / (linear + root) } else { (root - linear) / 2.0 };
    let paused_per_running = site.pause / (v + site.resume);
    let (ratio, decay) = (site.step / (p * (1.0 + paused_per_running)), (v / p).min(1.0));

    let mut law = Inner::new(model, p * ratio * paused_per_running).law();
    let first = ratio * law[reach][0][0];
    let tail = first * (1.0 + paused_per_running) / decay;
    let total = law.as_flattened().as_flattened().iter().sum::<f64>() + tail;
    let sum = |value: &dyn Fn(State) -> f64| {
        let states = (0..=reach).flat_map(level_states);
        states.map(|s| law[s.gap()][s.bound as usize][s.paused as usize] * value(s)).sum::<f64>()
    };
    let stepping = |state| model.rates(state)[1];
    let steps = sum(&stepping) + site.step * first / decay;
    let protected_tail = match model.protection_range.saturating_sub(reach) {
        0 => 0.0,
        gaps => -tail * (gaps as f64 * (-decay).ln_1p()).exp_m1(),
    };
    let protected = sum(&|s| f64::from(model.is_protected(s.gap(), s.bound))) + protected_tail;
    let mut steady = SteadyState {
        law: Vec::new(),
        decay,
        velocity: steps / total,
        coupling: sum(&|s| f64::from(s.bound) * stepping(s)) / steps,
        bound_fraction: sum(&|s| f64::from(s.bound)) / total,
        paused_fraction: (sum(&|s| f64::from(s.paused)) + first * paused_per_running / decay)
            / total,
        protected_fraction: (protected / total).min(1.0),
        mean_distance: (sum(&|s| s.gap() as f64) + tail * (reach as f64 + 1.0 / decay)) / total,
    };
    law.push([[first, first * paused_per_running], [0.0; 2]]);
    law.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|weight| *weight /= total);
    steady.law = law;
    Ok(Some(steady))
}

/// The four states with this gap, somewhere along the gene.
fn level_states(gap: usize) -> [State; 4] {
    [(false, false), (false, true), (true, false), (true, true)].map(|(bound, paused)| State {
        ribosome: 1,
        rnap: 1 + gap,
        bound,
        paused,
    })
}

/// The chain within reach, with excursions beyond it summed out.
struct Inner {
    binds: bool,
    /// The rate from state i to state j is `rates[i][WIDTH + j − i]`.
    rates: Vec<[f64; 2 * WIDTH + 1]>,
}

/// No move goes further than this in the order of states.
const WIDTH: usize = 4;

impl Inner {
    /// `returns_paused` is the rate of excursions that come back with the RNAP paused.
    fn new(model: &Model, returns_paused: f64) -> Self {
        let reach = model.reach();
        let rates = vec![[0.0; 2 * WIDTH + 1]; 4 * (reach + 1)];
        let mut chain = Self { binds: model.binding_rate > 0.0, rates };
        for state in (0..=reach).flat_map(level_states) {
            for (event, rate) in MOVES.into_iter().zip(model.rates(state)) {
                if rate > 0.0 && state.after(event).gap() <= reach {
                    *chain.rate(chain.index(state), chain.index(state.after(event))) += rate;
                }
            }
        }
        let [running, paused, ..] = level_states(reach).map(|state| chain.index(state));
        *chain.rate(running, paused) += returns_paused;
        chain
    }

    /// State 0 must be one that the chain always returns to: with binding, a bound one.
    fn index(&self, state: State) -> usize {
        4 * state.gap() + 2 * usize::from(state.bound != self.binds) + usize::from(state.paused)
    }

    fn rate(&mut self, from: usize, to: usize) -> &mut f64 {
        &mut self.rates[from][WIDTH + to - from]
    }

    /// Not normalised.
    fn law(mut self) -> Vec<[[f64; 2]; 2]> {
        let count = self.rates.len();
        let earlier = |state: usize| state.saturating_sub(WIDTH)..state;
        let mut leaving = vec![0.0; count];
        for state in (1..count).rev() {
            leaving[state] = earlier(state).map(|to| *self.rate(state, to)).sum();
            for from in earlier(state) {
                let through = *self.rate(from, state);
                for to in earlier(state).filter(|&to| to != from && through > 0.0) {
                    *self.rate(from, to) += through * (*self.rate(state, to) / leaving[state]);
                }
            }
        }
        let mut weights = vec![1.0; count];
        for state in 1..count {
            let inflow: f64 =
                earlier(state).map(|from| weights[from] * *self.rate(from, state)).sum();
            weights[state] = if inflow > 0.0 { inflow / leaving[state] } else { 0.0 };
        }
        let level = |gap| {
            let [a, b, c, d] = level_states(gap).map(|state| weights[self.index(state)]);
            [[a, b], [c, d]]
        };
        (0..count / 4).map(level).collect()
    }
}
