//! Gillespie's direct method with one trajectory in each vector lane.
//!
//! The lanes advance in rounds of [`ROUND`] events, in three short loops: draw the random numbers,
//! make the jumps, add up the waits. As one loop, its long chain of dependent steps leaves the
//! processor idle. A lane whose RNAP finishes stands still until the round ends, and then takes
//! the next trajectory. Nothing here fuses a multiply with an add, so every instruction set gives
//! the same bits.

use fearless_simd::{Simd, f32x16, f64x8, i32x16, prelude::*, u32x16};

use super::jumps::{Pace, Rules, States, top_bits, unless};
use super::random::Streams;
use super::tables::Tables;
use crate::{Result, Task};

pub(super) const LANES: usize = 16;

pub(super) const ROUND: usize = 16;

/// Rounds between two looks at the task.
const ROUNDS_PER_LOOK: u64 = 1 << 11;

/// The end of one trajectory.
#[derive(Clone, Copy, Default)]
pub(super) struct Ending {
    pub bound: bool,
    pub transcription_time: f64,
    pub protected_time: f64,
    pub delay: f64,
}

/// Runs trajectories `first..`, one for each of `endings`.
#[inline(always)]
pub(super) fn run<S: Simd>(
    simd: S,
    tables: &Tables,
    seed: u64,
    first: u64,
    endings: &mut [Ending],
    task: Task,
) -> Result<()> {
    let rules = Rules::new(simd, tables);
    let streams_of = |trajectory: usize| Streams::new(seed, first + trajectory as u64);
    let mut lanes = Lanes::new(simd);
    // A lane with nothing left to do runs a spare trajectory, which is thrown away.
    let mut running: [_; LANES] = std::array::from_fn(|lane| (lane, streams_of(lane)));
    for (lane, (_, streams)) in running.iter().enumerate() {
        lanes.restart(lane, streams.events);
    }
    let (mut started, mut unfinished, mut rounds) = (LANES, endings.len(), 0);
    while unfinished > 0 {
        lanes.draw();
        lanes.states.jump(&rules, &lanes.choices, &mut lanes.paces);
        lanes.add_waits();

        let mut finished = lanes.states.finished(&rules);
        while finished != 0 {
            let lane = finished.trailing_zeros() as usize;
            finished &= finished - 1;
            let (trajectory, streams) = &mut running[lane];
            if let Some(ending) = endings.get_mut(*trajectory) {
                let state = lanes.states.get(lane);
                *ending = Ending {
                    bound: state.bound,
                    transcription_time: lanes.time[lane / 8][lane % 8],
                    protected_time: lanes.protected_time[lane / 8][lane % 8],
                    delay: tables.last_stretch(state.ribosome, &mut streams.last_stretch),
                };
                unfinished -= 1;
            }
            (*trajectory, *streams) = (started, streams_of(started));
            started += 1;
            lanes.restart(lane, streams.events);
        }
        rounds += 1;
        if rounds % ROUNDS_PER_LOOK == 0 {
            task.advance(0.0)?;
        }
    }
    Ok(())
}

struct Lanes<S: Simd> {
    states: States<S>,
    random: [u32x16<S>; 4],
    time: [f64x8<S>; 2],
    protected_time: [f64x8<S>; 2],

    // For each event of the round:
    choices: [u32x16<S>; ROUND],
    uniforms: [Reduced<S>; ROUND],
    paces: [Pace<S>; ROUND],
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let (words, reals) = (u32x16::splat(simd, 0), f32x16::splat(simd, 0.0));
        let clock = [f64x8::splat(simd, 0.0); 2];
        Self {
            states: States::new(simd),
            random: [words; 4],
            time: clock,
            protected_time: clock,
            choices: [words; ROUND],
            uniforms: [Reduced { whole: reals, z: reals }; ROUND],
            paces: [Pace { total_rate: reals, finished: words.bitcast(), exposed: words.bitcast() };
                ROUND],
        }
    }

    #[inline(always)]
    fn restart(&mut self, lane: usize, random: [u32; 4]) {
        self.states.restart(lane);
        for (words, word) in self.random.iter_mut().zip(random) {
            words[lane] = word;
        }
        self.time[lane / 8][lane % 8] = 0.0;
        self.protected_time[lane / 8][lane % 8] = 0.0;
    }

    #[inline(always)]
    fn draw(&mut self) {
        let mut random = self.random;
        for (uniform, choice) in self.uniforms.iter_mut().zip(&mut self.choices) {
            *uniform = Reduced::new(next_words(&mut random));
            *choice = next_words(&mut random);
        }
        self.random = random;
    }

    #[inline(always)]
    fn add_waits(&mut self) {
        let Self { mut time, mut protected_time, .. } = *self;
        for (uniform, pace) in self.uniforms.iter().zip(&self.paces) {
            let wait = unless(pace.finished, uniform.exponential() / pace.total_rate);
            let (waits, protected) = (wait.widen(), unless(pace.exposed, wait).widen());
            time = [time[0] + waits.0, time[1] + waits.1];
            protected_time = [protected_time[0] + protected.0, protected_time[1] + protected.1];
        }
        (self.time, self.protected_time) = (time, protected_time);
    }
}

/// Blackman and Vigna's xoshiro128+, lane by lane.
#[inline(always)]
fn next_words<S: Simd>(state: &mut [u32x16<S>; 4]) -> u32x16<S> {
    let [a, b, c, d] = *state;
    let (ca, db) = (c ^ a, d ^ b);
    *state = [a ^ db, b ^ ca, ca ^ (b << 9), (db << 11) | (db >> 21)];
    a + d
}

/// A uniform u, halfway to its logarithm: −ln u = `whole` − 2 artanh `z`.
#[derive(Clone, Copy)]
struct Reduced<S: Simd> {
    whole: f32x16<S>,
    z: f32x16<S>,
}

impl<S: Simd> Reduced<S> {
    #[inline(always)]
    fn new(words: u32x16<S>) -> Self {
        // 2³¹ u = 2^exponent × mantissa, with the mantissa between √½ and √2.
        let bits: i32x16<S> = (top_bits(words) + 0.5).bitcast();
        let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
        let mantissa: f32x16<S> = (bits - (exponent << 23)).bitcast();
        Self {
            whole: f32x16::float_from(exponent - 31) * -std::f32::consts::LN_2,
            z: (mantissa - 1.0) / (mantissa + 1.0),
        }
    }

    /// −ln u, within 4e-8 and rounding. A u that rounds to 1 still takes some time.
    #[inline(always)]
    fn exponential(self) -> f32x16<S> {
        let Self { whole, z } = self;
        let square = z * z;
        // A minimax fit to the series of 2 artanh z.
        (whole - z * ((square * 0.412_875_47 + 0.666_534_24) * square + 2.0)).max(1.5e-8)
    }
}
