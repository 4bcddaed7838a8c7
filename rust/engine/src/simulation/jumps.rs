//! The chain's rules in vector lanes, without branches.
//!
//! Rates are compared in f32. Where a draw falls so near a border that f32 could pick the wrong
//! event, the jump is decided again in f64 from the rules. So every choice is that of
//! [`choose`], with 32 random bits. A flag is a lane of all ones (−1) or all zeros.

use fearless_simd::{Simd, f32x16, i32x16, mask32x16, prelude::*, u32x16, u64x8};

use super::lanes::LANES;
use super::random::choose;
use super::tables::Tables;
use crate::{Model, State};

/// A draw is a near tie within this share of the total rate. The f32 errors add up to 12 × 2⁻²⁴.
const TIE: f32 = 1.0 / (1 << 20) as f32;

/// The model, in every lane.
pub(super) struct Rules<'a, S: Simd> {
    tables: &'a Tables<'a>,
    /// L − 1
    last_site: i32x16<S>,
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
}

impl<S: Simd> States<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = i32x16::splat(simd, 0);
        Self { ribosome: zero, rnap: zero, bound: zero, paused: zero }
    }

    #[inline(always)]
    pub fn restart(&mut self, lane: usize) {
        (self.ribosome[lane], self.rnap[lane], self.bound[lane], self.paused[lane]) = (0, 1, 0, 0);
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

    /// Makes a jump for each of `choices`.
    #[inline(always)]
    pub fn jump(&mut self, rules: &Rules<S>, choices: &[u32x16<S>], paces: &mut [Pace<S>]) {
        let Tables { ribosome, rnap, .. } = rules.tables;
        match (ribosome.is_empty(), rnap.is_empty()) {
            (true, true) => self.jump_with::<false, false>(rules, choices, paces),
            (false, true) => self.jump_with::<true, false>(rules, choices, paces),
            (true, false) => self.jump_with::<false, true>(rules, choices, paces),
            (false, false) => self.jump_with::<true, true>(rules, choices, paces),
        }
    }

    #[inline(always)]
    fn jump_with<const BY_CODON: bool, const BY_SITE: bool>(
        &mut self,
        rules: &Rules<S>,
        choices: &[u32x16<S>],
        paces: &mut [Pace<S>],
    ) {
        let mut states = *self;
        let mut next = 0;
        while next < choices.len() {
            // The rare tie is settled outside this loop, which so keeps its registers.
            for (words, pace) in choices[next..].iter().zip(&mut paces[next..]) {
                let (borders, total) = states.borders::<BY_CODON, BY_SITE>(rules, pace);
                // With the draw moved up by TIE, a tie is a small positive difference. Read as
                // unsigned integers, those come before all other floats.
                let point = (top_bits(*words) * (1.0 / 2_147_483_648.0) + TIE) * total;
                let past = [point - borders[0], point - borders[1], point - borders[2]];
                let nearest = bits(past[0]).min(bits(past[1])).min(bits(past[2]));
                if nearest.simd_le(bits(total * (2.0 * TIE))).any_true() {
                    break;
                }
                states.apply(rules, [sign(past[0]), sign(past[1]), sign(past[2])]);
                next += 1;
            }
            if let Some(words) = choices.get(next) {
                *self = states;
                let [first, second, third] = self.decide_exactly(rules.tables.model, words);
                let simd = words.simd;
                let flags = |lanes| i32x16::load_array(simd, lanes);
                states = *self;
                states.apply(rules, [flags(first), flags(second), flags(third)]);
                next += 1;
            }
        }
        *self = states;
    }

    /// The rates of the first one, two and three moves, and of all four.
    #[inline(always)]
    fn borders<const BY_CODON: bool, const BY_SITE: bool>(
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

        let ribosome = if BY_CODON {
            f32x16::load_array(gap.simd, look_up(&rules.tables.ribosome, self.ribosome))
        } else {
            pick(waiting, rules.initiation, rules.ribosome)
        };
        let (step, switching) = if BY_SITE {
            let (step, switching) = rnap_rates(&rules.tables.rnap, self.rnap + self.rnap - paused);
            (step, pick(pushed & paused, switching * rules.push_factor, switching))
        } else {
            let [step, pause, resume] = rules.rnap;
            let resume = pick(pushed, resume * rules.push_factor, resume);
            (unless(paused, step), pick(paused, resume, pause))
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

    /// `below` flags the lanes whose draw is below each border.
    #[inline(always)]
    fn apply(&mut self, rules: &Rules<S>, below: [i32x16<S>; 3]) {
        // A finished lane keeps its m and a. What its RNAP does next is never read.
        let unfinished = !self.finished_flags(rules);
        self.ribosome -= below[0] & unfinished;
        self.rnap -= below[1] ^ below[0];
        self.bound ^= (below[2] ^ below[1]) & unfinished;
        self.paused ^= !below[2];
    }

    #[cold]
    #[inline(never)]
    fn decide_exactly(&self, model: &Model, words: &[u32; LANES]) -> [[i32; LANES]; 3] {
        let event: [usize; LANES] = std::array::from_fn(|lane| match self.get(lane) {
            state if state.rnap < model.length => choose(model.rates(state), words[lane]),
            _ => 0,
        });
        std::array::from_fn(|border| event.map(|event| -i32::from(event <= border)))
    }
}

#[inline(always)]
fn look_up<S: Simd, T: Copy + Default>(table: &[T], places: i32x16<S>) -> [T; LANES] {
    // Reading the places back from memory is far cheaper than extracting them from a register.
    let places = places.to_array();
    let mut entries = [T::default(); LANES];
    for (entry, &place) in entries.iter_mut().zip(std::hint::black_box(&places)) {
        *entry = table[place as u32 as usize];
    }
    entries
}

#[inline(always)]
fn rnap_rates<S: Simd>(table: &[u64], places: i32x16<S>) -> (f32x16<S>, f32x16<S>) {
    let pairs = look_up(table, places);
    let low: f32x16<S> = u64x8::from_slice(places.simd, &pairs[..8]).bitcast();
    low.deinterleave(u64x8::from_slice(places.simd, &pairs[8..]).bitcast::<f32x16<S>>())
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
    use crate::rules::MOVES;

    fn jumped<S: Simd>(simd: S, tables: &Tables, word: u32) -> State {
        let mut states = States::new(simd);
        (0..LANES).for_each(|lane| states.restart(lane));
        let (zero, words) = (i32x16::splat(simd, 0), [u32x16::splat(simd, word)]);
        let mut paces = [Pace { total_rate: zero.bitcast(), finished: zero, exposed: zero }];
        states.jump(&Rules::new(simd, tables), &words, &mut paces);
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
