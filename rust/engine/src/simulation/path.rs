//! One trajectory with every event: the direct method, straight from the rules.

use rand_distr::{Distribution, Exp1};
use rand_xoshiro::rand_core::Rng;

use super::random::{Streams, choose};
use crate::error::within_limit;
use crate::rules::MOVES;
use crate::{Model, Result, State, Task, cost};

/// The most events that a recorded trajectory may be forecast to have.
pub const MAX_PATH_EVENTS: f64 = 5e7;

/// The state from each time on, starting at time 0.
#[derive(Default)]
pub struct Path {
    pub time: Vec<f64>,
    pub ribosome: Vec<i64>,
    pub rnap: Vec<i64>,
    pub bound: Vec<bool>,
    pub paused: Vec<bool>,
}

impl Path {
    fn push(&mut self, time: f64, state: State) {
        self.time.push(time);
        self.ribosome.push(state.ribosome as i64);
        self.rnap.push(state.rnap as i64);
        self.bound.push(state.bound);
        self.paused.push(state.paused);
    }
}

/// Up to T_RNAP, this has the events of trajectory `index` of a batch with the same seed.
pub fn trajectory(model: &Model, seed: u64, index: u64, task: Task) -> Result<Path> {
    let check = |events| {
        let advice = "use solve, or a shorter gene or lower binding_rate";
        within_limit(events, MAX_PATH_EVENTS, "events in one recorded trajectory", advice)
    };
    check(cost::events(model))?;
    let mut streams = Streams::new(seed, index);
    let mut generator = streams.event_generator();
    let (mut path, mut state, mut time) = (Path::default(), State::START, 0.0);
    path.push(time, state);
    let mut reported = 0;
    while state.rnap < model.length {
        let rates = model.rates(state);
        let uniform = (f64::from(generator.next_u32() >> 1) + 0.5) / 2_147_483_648.0;
        time -= libm::log(uniform) / rates.iter().sum::<f64>();
        state = state.after(MOVES[choose(rates, generator.next_u32())]);
        path.push(time, state);
        if path.time.len() % (1 << 16) == 0 {
            // One long pause can outdo the forecast, which is a mean.
            check(path.time.len() as f64)?;
            task.advance((state.rnap - reported) as f64 / model.length as f64)?;
            reported = state.rnap;
        }
    }
    // The RNAP has left the gene, and nothing is bound to it.
    state.bound = false;
    while state.ribosome < model.length {
        let wait: f64 = Exp1.sample(&mut streams.last_stretch);
        time += wait / model.ribosome_rate_at(state.ribosome);
        state.ribosome += 1;
        path.push(time, state);
    }
    Ok(path)
}
