//! Gillespie's direct method with one trajectory in each vector lane.
//!
//! The lanes advance in rounds of [`ROUND`] events, in three short loops: draw the random numbers,
//! make the jumps, add up the waits. As one loop, its long chain of dependent steps leaves the
//! processor idle. A lane whose RNAP finishes stands still until the round ends, and then takes
//! the next trajectory. The waits use only exactly rounded operations, so every instruction set
//! gives the same bits.

use fearless_simd::{Simd, f32x16, f64x8, i32x16, prelude::*, u32x16};

use super::jumps::{Pace, Rules, States, WIDTH, top_bits, unless};
use super::random::Streams;
use super::tables::Tables;
use crate::{Model, Result, State, Task};

/// Vectors that take turns to jump, so that one works while another waits for its last result.
const GROUPS: usize = 2;

pub(super) const LANES: usize = GROUPS * WIDTH;

pub(super) const ROUND: usize = 16;

/// Rounds between two looks at the task.
const ROUNDS_PER_LOOK: u64 = 1 << 10;

/// The end of one trajectory.
#[derive(Clone, Copy, Default)]
pub(super) struct Ending {
    pub bound: bool,
    pub exposed_time: f64,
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
    let mut groups = [Group::new(simd); GROUPS];
    // A lane with nothing left to do runs a spare trajectory, which is thrown away.
    let mut running: [_; LANES] = std::array::from_fn(|lane| (lane, streams_of(lane)));
    for (lane, (_, streams)) in running.iter().enumerate() {
        groups[lane / WIDTH].restart(lane % WIDTH, tables.model, streams.events);
    }
    let (mut started, mut unfinished, mut rounds) = (LANES, endings.len(), 0);
    while unfinished > 0 {
        for group in &mut groups {
            group.draw();
        }
        if tables.model.is_uniform() {
            jump::<S, false>(&mut groups, &rules);
        } else {
            jump::<S, true>(&mut groups, &rules);
        }
        for (group, running) in groups.iter_mut().zip(running.chunks_mut(WIDTH)) {
            group.add_waits();
            let mut finished = group.states.finished(&rules);
            while finished != 0 {
                let lane = finished.trailing_zeros() as usize;
                finished &= finished - 1;
                let (trajectory, streams) = &mut running[lane];
                if let Some(ending) = endings.get_mut(*trajectory) {
                    let state = group.states.get(lane);
                    *ending = Ending {
                        bound: state.bound,
                        exposed_time: group.exposed_time[lane / 8][lane % 8],
                        protected_time: group.protected_time[lane / 8][lane % 8],
                        delay: tables.last_stretch(state.ribosome, &mut streams.last_stretch),
                    };
                    unfinished -= 1;
                }
                (*trajectory, *streams) = (started, streams_of(started));
                started += 1;
                group.restart(lane, tables.model, streams.events);
            }
        }
        rounds += 1;
        if rounds % ROUNDS_PER_LOOK == 0 {
            task.advance(0.0)?;
        }
    }
    Ok(())
}

#[inline(always)]
fn jump<S: Simd, const PROFILED: bool>(groups: &mut [Group<S>; GROUPS], rules: &Rules<S>) {
    for event in 0..ROUND {
        if PROFILED {
            for group in &mut *groups {
                group.states.refresh_rates(rules);
            }
        }
        for Group { states, choices, paces, .. } in &mut *groups {
            states.jump::<PROFILED>(rules, &choices[event], &mut paces[event]);
        }
    }
}

#[derive(Clone, Copy)]
struct Group<S: Simd> {
    states: States<S>,
    random: [u32x16<S>; 4],
    exposed_time: [f64x8<S>; 2],
    protected_time: [f64x8<S>; 2],

    // For each event of the round:
    choices: [u32x16<S>; ROUND],
    uniforms: [Reduced<S>; ROUND],
    paces: [Pace<S>; ROUND],
}

impl<S: Simd> Group<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let (words, reals) = (u32x16::splat(simd, 0), f32x16::splat(simd, 0.0));
        let clock = [f64x8::splat(simd, 0.0); 2];
        Self {
            states: States::new(simd),
            random: [words; 4],
            exposed_time: clock,
            protected_time: clock,
            choices: [words; ROUND],
            uniforms: [Reduced { whole: reals, z: reals }; ROUND],
            paces: [Pace { total_rate: reals, finished: words.bitcast(), exposed: words.bitcast() };
                ROUND],
        }
    }

    #[inline(always)]
    fn restart(&mut self, lane: usize, model: &Model, random: [u32; 4]) {
        self.states.set(lane, model, State::START);
        for (words, word) in self.random.iter_mut().zip(random) {
            words[lane] = word;
        }
        self.exposed_time[lane / 8][lane % 8] = 0.0;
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

    /// A round's waits are summed in f32, which rounds them no worse than they are already. The
    /// clocks, whose error would otherwise grow with the gene, are f64.
    #[inline(always)]
    fn add_waits(&mut self) {
        let mut sums = [f32x16::splat(self.random[0].simd, 0.0); 2];
        for (uniform, pace) in self.uniforms.iter().zip(&self.paces) {
            let wait = unless(pace.finished, uniform.exponential() / pace.total_rate);
            let protected = unless(pace.exposed, wait);
            sums = [sums[0] + (wait - protected), sums[1] + protected];
        }
        for (clock, sum) in [&mut self.exposed_time, &mut self.protected_time].into_iter().zip(sums)
        {
            let (low, high) = sum.widen();
            *clock = [clock[0] + low, clock[1] + high];
        }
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
        let series =
            square.mul_add_precise(-0.412_875_47, -0.666_534_24).mul_add_precise(square, -2.0);
        z.mul_add_precise(series, whole).max(1.5e-8)
    }
}
