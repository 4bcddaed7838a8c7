//! The chain's rules in vector lanes, without branches.
//!
//! Rates are compared in f32. Where a draw falls so near a border that f32 could pick the wrong
//! event, the jump is decided again in f64 from the rules. So every choice is that of
//! [`choose`], with 32 random bits. A flag is a lane of all ones (−1) or all zeros.

use fearless_simd::{Simd, f32x16, i32x16, mask32x16, prelude::*, u32x16, u64x8};

use super::random::choose;
use super::tables::Tables;
use crate::rules::MOVES;
use crate::{Model, State};

/// Lanes in a vector.
pub(super) const WIDTH: usize = 16;

/// A draw is a near tie within this share of the total rate. The f32 errors add up to 12 × 2⁻²⁴.
const TIE: f32 = 1.0 / (1 << 20) as f32;

/// The model, in every lane.
pub(super) struct Rules<'a, S: Simd> {
    tables: &'a Tables<'a>,
    /// L − 1
    last_site: i32x16<S>,
    ribosome_start: i32x16<S>,
    interaction_range: i32x16<S>,
    protection_range: i32x16<S>,
    bound_protects: i32x16<S>,
    unbound_pushes: i32x16<S>,
    initiation: f32x16<S>,
    ribosome: f32x16<S>,
    rnap: [f32x16<S>; 3],
    push_factor: f32x16<S>,
    bind: f32x16<S>,
    unbind: f32x16<S>,
}

impl<'a, S: Simd> Rules<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, tables: &'a Tables) -> Self {
        let model = tables.model;
        let whole = |value: usize| i32x16::splat(simd, value.min(model.length) as i32);
        let flag = |value: bool| i32x16::splat(simd, -i32::from(value));
        let real = |value: f64| f32x16::splat(simd, value as f32);
        let site = model.rnap_rates_at(1);
        Self {
            tables,
            last_site: whole(model.length - 1),
            ribosome_start: i32x16::splat(simd, tables.ribosome_start as i32),
            interaction_range: whole(model.interaction_range),
            protection_range: whole(model.protection_range),
            bound_protects: flag(model.bound_protects),
            unbound_pushes: flag(!model.push_needs_binding),
            initiation: real(model.initiation_rate),
            ribosome: real(model.ribosome_rate),
            rnap: [real(site.step), real(site.pause), real(site.resume)],
            push_factor: real(model.push_factor),
            bind: real(model.binding_rate),
            unbind: real(model.unbinding_rate),
        }
    }
}

/// What the clocks need to know of the state before a jump.
#[derive(Clone, Copy)]
pub(super) struct Pace<S: Simd> {
    pub total_rate: f32x16<S>,
    pub finished: i32x16<S>,
    pub exposed: i32x16<S>,
}

#[derive(Clone, Copy)]
pub(super) struct States<S: Simd> {
    ribosome: i32x16<S>,
    rnap: i32x16<S>,
    bound: i32x16<S>,
    paused: i32x16<S>,

    // With profiles, a lane holds its rates. A jump outdates those of only one machine.
    ribosome_moved: i32x16<S>,
    ribosome_rate: f32x16<S>,
    rnap_rates: [f32x16<S>; 2],
}

impl<S: Simd> States<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = i32x16::splat(simd, 0);
        Self {
            ribosome: zero,
            rnap: zero,
            bound: zero,
            paused: zero,
            ribosome_moved: zero,
            ribosome_rate: zero.bitcast(),
            rnap_rates: [zero.bitcast(); 2],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, model: &Model, state: State) {
        self.ribosome[lane] = state.ribosome as i32;
        self.rnap[lane] = state.rnap as i32;
        self.bound[lane] = -i32::from(state.bound);
        self.paused[lane] = -i32::from(state.paused);
        self.ribosome_moved[lane] = 0;
        self.ribosome_rate[lane] = model.ribosome_rate_at(state.ribosome) as f32;
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> State {
        State {
            ribosome: self.ribosome[lane] as usize,
            rnap: self.rnap[lane] as usize,
            bound: self.bound[lane] != 0,
            paused: self.paused[lane] != 0,
        }
    }

    /// A bit for each lane.
    #[inline(always)]
    pub fn finished(&self, rules: &Rules<S>) -> u64 {
        self.rnap.simd_gt(rules.last_site).to_bitmask()
    }

    /// Makes one jump in each lane.
    #[inline(always)]
    pub fn jump<const PROFILED: bool>(
        &mut self,
        rules: &Rules<S>,
        words: &u32x16<S>,
        pace: &mut Pace<S>,
    ) {
        let (borders, total) = self.borders::<PROFILED>(rules, pace);
        // With the draw moved up by TIE, a tie is a small positive difference. Read as unsigned
        // integers, those come before all other floats.
        let share = top_bits(*words).mul_add(1.0 / 2_147_483_648.0, TIE);
        let past = [
            share.mul_sub(total, borders[0]),
            share.mul_sub(total, borders[1]),
            share.mul_sub(total, borders[2]),
        ];
        let nearest = bits(past[0]).min(bits(past[1])).min(bits(past[2]));
        if nearest.simd_le(bits(total * (2.0 * TIE))).any_true() {
            self.jump_exactly(rules.tables.model, words);
            return;
        }
        let below = [sign(past[0]), sign(past[1]), sign(past[2])];
        // A finished lane keeps its m and a. What its RNAP does next is never read.
        let unfinished = !self.finished_flags(rules);
        self.ribosome -= below[0] & unfinished;
        if PROFILED {
            self.ribosome_moved = below[0];
        }
        self.rnap -= below[1] ^ below[0];
        self.bound ^= (below[2] ^ below[1]) & unfinished;
        self.paused ^= !below[2];
    }

    #[cold]
    #[inline(never)]
    fn jump_exactly(&mut self, model: &Model, words: &[u32; WIDTH]) {
        for (lane, &word) in words.iter().enumerate() {
            let state = self.get(lane);
            if state.rnap < model.length {
                self.set(lane, model, state.after(MOVES[choose(model.rates(state), word)]));
            }
        }
    }

    /// With profiles, this must come before each jump.
    #[inline(always)]
    pub fn refresh_rates(&mut self, rules: &Rules<S>) {
        let moved = self.ribosome_moved;
        let rnap_place = self.rnap + self.rnap - self.paused;
        let places = moved.simd_lt(0).select(self.ribosome + rules.ribosome_start, rnap_place);
        let (first, second) = look_up(&rules.tables.rates, places);
        // Written as `pick`, these compile to masked stores, which are very slow on AMD.
        self.ribosome_rate = unless(!moved, first) + unless(moved, self.ribosome_rate);
        for (rate, new) in self.rnap_rates.iter_mut().zip([first, second]) {
            *rate = unless(moved, new) + unless(!moved, *rate);
        }
    }

    /// The rates of the first one, two and three moves, and of all four.
    #[inline(always)]
    fn borders<const PROFILED: bool>(
        &self,
        rules: &Rules<S>,
        pace: &mut Pace<S>,
    ) -> ([f32x16<S>; 3], f32x16<S>) {
        let Self { bound, paused, .. } = *self;
        let gap = self.rnap - self.ribosome;
        let touching = flags(gap.simd_eq(0));
        let waiting = flags(self.ribosome.simd_eq(0));
        let held = bound & flags(gap.simd_eq(rules.interaction_range));
        let out_of_range = waiting | flags(gap.simd_gt(rules.interaction_range));
        let pushed = touching & (bound | rules.unbound_pushes);

        let (ribosome, step, switching) = if PROFILED {
            let [step, switching] = self.rnap_rates;
            (
                self.ribosome_rate,
                step,
                pick(pushed & paused, switching * rules.push_factor, switching),
            )
        } else {
            let [step, pause, resume] = rules.rnap;
            let resume = pick(pushed, resume * rules.push_factor, resume);
            (
                pick(waiting, rules.initiation, rules.ribosome),
                unless(paused, step),
                pick(paused, resume, pause),
            )
        };
        let binding = pick(bound, rules.unbind, unless(out_of_range, rules.bind));

        let first = unless(touching, ribosome);
        let second = first + unless(held, step);
        let third = second + binding;
        let total = second + (binding + switching);
        *pace = Pace {
            total_rate: total,
            finished: self.finished_flags(rules),
            exposed: flags(gap.simd_gt(rules.protection_range)) & !(bound & rules.bound_protects),
        };
        ([first, second, third], total)
    }

    #[inline(always)]
    fn finished_flags(&self, rules: &Rules<S>) -> i32x16<S> {
        flags(self.rnap.simd_gt(rules.last_site))
    }
}

/// The two rates at each lane's place in the table.
#[inline(always)]
fn look_up<S: Simd>(table: &[u64], places: i32x16<S>) -> (f32x16<S>, f32x16<S>) {
    let (simd, places) = (places.simd, places.to_array());
    let mut pairs = [0; WIDTH];
    for (pair, place) in pairs.iter_mut().zip(std::hint::black_box(&places)) {
        // Reading a place back from memory is far cheaper than extracting it from a register.
        *pair = table[*place as u32 as usize];
    }
    let low: f32x16<S> = u64x8::from_slice(simd, &pairs[..8]).bitcast();
    low.deinterleave(u64x8::from_slice(simd, &pairs[8..]).bitcast::<f32x16<S>>())
}

#[inline(always)]
fn bits<S: Simd>(value: f32x16<S>) -> u32x16<S> {
    value.bitcast()
}

#[inline(always)]
fn flags<S: Simd>(mask: mask32x16<S>) -> i32x16<S> {
    mask.select(i32x16::splat(mask.token(), -1), i32x16::splat(mask.token(), 0))
}

#[inline(always)]
fn sign<S: Simd>(value: f32x16<S>) -> i32x16<S> {
    value.bitcast::<i32x16<S>>() >> 31
}

#[inline(always)]
pub(super) fn unless<S: Simd>(flags: i32x16<S>, value: f32x16<S>) -> f32x16<S> {
    (!flags & value.bitcast::<i32x16<S>>()).bitcast()
}

#[inline(always)]
fn pick<S: Simd>(flags: i32x16<S>, set: f32x16<S>, clear: f32x16<S>) -> f32x16<S> {
    flags.simd_lt(0).select(set, clear)
}

/// The top 31 bits of each word, as a number.
#[inline(always)]
pub(super) fn top_bits<S: Simd>(words: u32x16<S>) -> f32x16<S> {
    f32x16::float_from((words >> 1).bitcast::<i32x16<S>>())
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn jumped<S: Simd>(simd: S, tables: &Tables, word: u32) -> State {
        let mut states = States::new(simd);
        (0..WIDTH).for_each(|lane| states.set(lane, tables.model, State::START));
        let (zero, words) = (i32x16::splat(simd, 0), u32x16::splat(simd, word));
        let mut pace = Pace { total_rate: zero.bitcast(), finished: zero, exposed: zero };
        states.jump::<false>(&Rules::new(simd, tables), &words, &mut pace);
        states.get(0)
    }

    /// Initiating and pausing each own only a few of the 2³² words here, at the two ends.
    #[test]
    fn events_rarer_than_f32_resolves_get_their_exact_share() {
        let changes = [("initiation_rate", 1e-7), ("pause_rate", 2e-7)];
        let model = Model::new(&changes, Default::default()).unwrap();
        let tables = Tables::new(&model);
        let mut counts = [0; 4];
        for word in (0..100).chain(u32::MAX - 100..=u32::MAX) {
            let event = choose(model.rates(State::START), word);
            let state = dispatch!(Level::new(), simd => jumped(simd, &tables, word));
            assert_eq!(state, State::START.after(MOVES[event]));
            counts[event] += 1;
        }
        // 2³² × 1e-7 / 30 = 14.3
        assert_eq!((counts[0], counts[3]), (14, 29));
    }
}
