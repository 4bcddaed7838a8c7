//! Gillespie's direct method with one trajectory in each vector lane, and no branches.
//!
//! Rates are compared in f32. Where a draw falls so near a border that f32 could pick the wrong
//! event, the step is decided again in f64 from the rules. So every choice is that of
//! [`choose`], with 32 random bits. There is no fused multiply-add here: every instruction set
//! gives the same bits.

use fearless_simd::{Simd, f32x8, f64x4, i32x8, mask32x8, prelude::*, u32x8};
use rand_distr::{Distribution, Exp1, Gamma};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::random::{Streams, choose};
use crate::{Model, Result, State, Task};

const WIDTH: usize = 8;

/// Independent vectors in flight, to fill the waits in each one's chain of dependent steps.
const GROUPS: usize = 2;

pub(super) const LANES: usize = WIDTH * GROUPS;

/// A draw is a near tie within this share of the total rate. The f32 errors add up to 9 × 2⁻²⁴.
const TIE: f32 = 1.0 / (1 << 20) as f32;

/// Steps between two looks at the task.
const STEPS_PER_LOOK: u32 = 1 << 15;

/// The end of one trajectory.
#[derive(Clone, Copy, Default)]
pub(super) struct Ending {
    pub bound: bool,
    pub transcription_time: f64,
    pub protected_time: f64,
    pub delay: f64,
}

/// The model's rates as the kernel reads them.
pub(super) struct Tables<'a> {
    pub model: &'a Model,
    /// By site, padded to a power of two so that a mask replaces the bounds check. Without a
    /// profile only site 1 is read.
    ribosome: Vec<f32>,
    /// Step, pause, resume, and padding.
    rnap: Vec<[f32; 4]>,
}

impl<'a> Tables<'a> {
    pub fn new(model: &'a Model) -> Self {
        let sites = |uniform: bool| {
            let count = if uniform { 2 } else { (model.length + 1).next_power_of_two() };
            (0..count).map(|site| site.min(model.length - 1))
        };
        let rnap_row = |site: usize| {
            let rates = model.rnap_rates_at(site.max(1));
            [rates.step as f32, rates.pause as f32, rates.resume as f32, 0.0]
        };
        Self {
            model,
            ribosome: sites(model.profiles.ribosome.is_none())
                .map(|site| model.ribosome_rate_at(site) as f32)
                .collect(),
            rnap: sites(model.rnap_is_uniform()).map(rnap_row).collect(),
        }
    }

    /// The ribosome's time from `site` to L, with nothing in its way.
    fn last_stretch(&self, site: usize, random: &mut Xoshiro256PlusPlus) -> f64 {
        let model = self.model;
        let uniform = model.profiles.ribosome.is_none();
        let one_by_one = site..if uniform { site.max(1) } else { model.length };
        let alike = (model.length - one_by_one.end) as f64;
        let wait = |m| Distribution::<f64>::sample(&Exp1, random) / model.ribosome_rate_at(m);
        let first: f64 = one_by_one.map(wait).sum();
        // The gamma law exists unless no stage is left.
        first + Gamma::new(alike, 1.0 / model.ribosome_rate).map_or(0.0, |law| law.sample(random))
    }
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
    match (tables.model.profiles.ribosome.is_some(), !tables.model.rnap_is_uniform()) {
        (false, false) => run_with::<S, false, false>(simd, tables, seed, first, endings, task),
        (true, false) => run_with::<S, true, false>(simd, tables, seed, first, endings, task),
        (_, true) => run_with::<S, true, true>(simd, tables, seed, first, endings, task),
    }
}

#[inline(always)]
fn run_with<S: Simd, const BY_CODON: bool, const BY_SITE: bool>(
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
        groups[lane / WIDTH].restart(lane % WIDTH, streams.events);
    }
    let (mut started, mut unfinished) = (LANES, endings.len());
    let mut steps_left = STEPS_PER_LOOK;
    while unfinished > 0 {
        let [mut one, mut other] = groups;
        loop {
            one.step::<BY_CODON, BY_SITE>(&rules);
            other.step::<BY_CODON, BY_SITE>(&rules);
            steps_left -= 1;
            if one.rnap.max(other.rnap).simd_eq(rules.length).any_true() || steps_left == 0 {
                break;
            }
        }
        groups = [one, other];
        if steps_left == 0 {
            steps_left = STEPS_PER_LOOK;
            task.advance(0.0)?;
        }
        for (group, running) in groups.iter_mut().zip(running.chunks_mut(WIDTH)) {
            let mut done = group.rnap.simd_eq(rules.length).to_bitmask();
            while done != 0 {
                let lane = done.trailing_zeros() as usize;
                done &= done - 1;
                let (trajectory, streams) = &mut running[lane];
                if let Some(ending) = endings.get_mut(*trajectory) {
                    let site = group.ribosome[lane] as usize;
                    *ending = Ending {
                        bound: group.bound[lane] != 0,
                        transcription_time: group.time[lane / 4][lane % 4],
                        protected_time: group.protected_time[lane / 4][lane % 4],
                        delay: tables.last_stretch(site, &mut streams.last_stretch),
                    };
                    unfinished -= 1;
                }
                (*trajectory, *streams) = (started, streams_of(started));
                started += 1;
                group.restart(lane, streams.events);
            }
        }
    }
    Ok(())
}

/// The model, in every lane. Switches and flags are all ones or all zeros.
struct Rules<'a, S: Simd> {
    tables: &'a Tables<'a>,
    length: i32x8<S>,
    interaction_range: i32x8<S>,
    protection_range: i32x8<S>,
    bound_protects: i32x8<S>,
    unbound_pushes: i32x8<S>,
    initiation: f32x8<S>,
    ribosome: f32x8<S>,
    rnap: [f32x8<S>; 3],
    push_factor: f32x8<S>,
    bind: f32x8<S>,
    unbind: f32x8<S>,
}

impl<'a, S: Simd> Rules<'a, S> {
    #[inline(always)]
    fn new(simd: S, tables: &'a Tables) -> Self {
        let model = tables.model;
        let [step, pause, resume, _] = tables.rnap[1];
        Self {
            tables,
            length: i32x8::splat(simd, model.length as i32),
            interaction_range: i32x8::splat(simd, model.interaction_range.min(model.length) as i32),
            protection_range: i32x8::splat(simd, model.protection_range.min(model.length) as i32),
            bound_protects: i32x8::splat(simd, -i32::from(model.bound_protects)),
            unbound_pushes: i32x8::splat(simd, -i32::from(!model.push_needs_binding)),
            initiation: f32x8::splat(simd, model.initiation_rate as f32),
            ribosome: f32x8::splat(simd, tables.ribosome[1]),
            rnap: [f32x8::splat(simd, step), f32x8::splat(simd, pause), f32x8::splat(simd, resume)],
            push_factor: f32x8::splat(simd, model.push_factor as f32),
            bind: f32x8::splat(simd, model.binding_rate as f32),
            unbind: f32x8::splat(simd, model.unbinding_rate as f32),
        }
    }
}

#[derive(Clone, Copy)]
struct Group<S: Simd> {
    ribosome: i32x8<S>,
    rnap: i32x8<S>,
    bound: i32x8<S>,
    paused: i32x8<S>,
    random: [u32x8<S>; 4],
    time: [f64x4<S>; 2],
    protected_time: [f64x4<S>; 2],
}

impl<S: Simd> Group<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let (zero, clock) = (i32x8::splat(simd, 0), [f64x4::splat(simd, 0.0); 2]);
        Self {
            ribosome: zero,
            rnap: zero,
            bound: zero,
            paused: zero,
            random: [zero.bitcast(); 4],
            time: clock,
            protected_time: clock,
        }
    }

    #[inline(always)]
    fn restart(&mut self, lane: usize, random: [u32; 4]) {
        (self.ribosome[lane], self.rnap[lane], self.bound[lane], self.paused[lane]) = (0, 1, 0, 0);
        for (words, word) in self.random.iter_mut().zip(random) {
            words[lane] = word;
        }
        self.time[lane / 4][lane % 4] = 0.0;
        self.protected_time[lane / 4][lane % 4] = 0.0;
    }

    /// Blackman and Vigna's xoshiro128+, lane by lane.
    #[inline(always)]
    fn next_words(&mut self) -> u32x8<S> {
        let [a, b, c, d] = self.random;
        let (ca, db) = (c ^ a, d ^ b);
        self.random = [a ^ db, b ^ ca, ca ^ (b << 9), (db << 11) | (db >> 21)];
        a + d
    }

    /// One event in every lane.
    #[inline(always)]
    fn step<const BY_CODON: bool, const BY_SITE: bool>(&mut self, rules: &Rules<S>) {
        let simd = self.rnap.simd;
        let Self { bound, paused, .. } = *self;
        let gap = self.rnap - self.ribosome;
        let touching = flags(gap.simd_eq(0));
        let waiting = flags(self.ribosome.simd_eq(0));
        let held = bound & flags(gap.simd_eq(rules.interaction_range));
        let out_of_range = waiting | flags(gap.simd_gt(rules.interaction_range));
        let exposed = flags(gap.simd_gt(rules.protection_range)) & !(bound & rules.bound_protects);
        let pushed = touching & (bound | rules.unbound_pushes);

        let ribosome = if BY_CODON {
            let table = &rules.tables.ribosome[..];
            let mut rates = [0.0; WIDTH];
            for (rate, site) in rates.iter_mut().zip(self.ribosome.to_array()) {
                *rate = table[site as usize & (table.len() - 1)];
            }
            let rates = f32x8::load_array(simd, rates);
            // Without a profile the table ends at site 1.
            if table.len() > 2 { rates } else { pick(waiting, rules.initiation, rules.ribosome) }
        } else {
            pick(waiting, rules.initiation, rules.ribosome)
        };
        let [step, pause, resume] =
            if BY_SITE { rnap_rates(&rules.tables.rnap, self.rnap) } else { rules.rnap };

        let first = unless(touching, ribosome);
        let second = first + unless(paused | held, step);
        let third = second + pick(bound, rules.unbind, unless(out_of_range, rules.bind));
        let total = third + pick(paused, pick(pushed, resume * rules.push_factor, resume), pause);

        let wait = exponential(self.next_words()) / total;
        let (waits, protected_waits) = (wait.widen(), unless(exposed, wait).widen());
        self.time = [self.time[0] + waits.0, self.time[1] + waits.1];
        self.protected_time = [
            self.protected_time[0] + protected_waits.0,
            self.protected_time[1] + protected_waits.1,
        ];

        let words = self.next_words();
        let point = top_bits(words) * (1.0 / TWO_TO_31) * total;
        let past = [point - first, point - second, point - third];
        let mut below = [sign(past[0]), sign(past[1]), sign(past[2])];
        let nearest = past[0].abs().min(past[1].abs()).min(past[2].abs());
        if nearest.simd_le(total * TIE).any_true() {
            let state = [*self.ribosome, *self.rnap, *bound, *paused];
            let exact = decide_exactly(rules.tables.model, state, *words);
            for (below, exact) in below.iter_mut().zip(exact) {
                *below = i32x8::load_array(simd, exact);
            }
        }
        // A set flag is −1.
        self.ribosome -= below[0];
        self.rnap -= below[1] ^ below[0];
        self.bound ^= below[2] ^ below[1];
        self.paused ^= !below[2];
    }
}

/// For each of the three borders between events, flags the lanes whose draw falls below it.
#[cold]
#[inline(never)]
fn decide_exactly(
    model: &Model,
    [ribosome, rnap, bound, paused]: [[i32; WIDTH]; 4],
    words: [u32; WIDTH],
) -> [[i32; WIDTH]; 3] {
    let event: [usize; WIDTH] = std::array::from_fn(|lane| {
        let state = State {
            ribosome: ribosome[lane] as usize,
            rnap: rnap[lane] as usize,
            bound: bound[lane] != 0,
            paused: paused[lane] != 0,
        };
        choose(model.rates(state), words[lane])
    });
    std::array::from_fn(|border| event.map(|event| -i32::from(event <= border)))
}

#[inline(always)]
fn rnap_rates<S: Simd>(table: &[[f32; 4]], sites: i32x8<S>) -> [f32x8<S>; 3] {
    let mut rates = [[0.0; WIDTH]; 3];
    for (lane, site) in sites.to_array().into_iter().enumerate() {
        [rates[0][lane], rates[1][lane], rates[2][lane], _] =
            table[site as usize & (table.len() - 1)];
    }
    let simd = sites.simd;
    [
        f32x8::load_array(simd, rates[0]),
        f32x8::load_array(simd, rates[1]),
        f32x8::load_array(simd, rates[2]),
    ]
}

#[inline(always)]
fn flags<S: Simd>(mask: mask32x8<S>) -> i32x8<S> {
    mask.select(i32x8::splat(mask.token(), -1), i32x8::splat(mask.token(), 0))
}

#[inline(always)]
fn sign<S: Simd>(value: f32x8<S>) -> i32x8<S> {
    value.bitcast::<i32x8<S>>() >> 31
}

#[inline(always)]
fn unless<S: Simd>(flags: i32x8<S>, value: f32x8<S>) -> f32x8<S> {
    (!flags & value.bitcast::<i32x8<S>>()).bitcast()
}

#[inline(always)]
fn pick<S: Simd>(flags: i32x8<S>, set: f32x8<S>, clear: f32x8<S>) -> f32x8<S> {
    flags.simd_lt(0).select(set, clear)
}

const TWO_TO_31: f32 = 2_147_483_648.0;

/// The top 31 bits of each word, as a number.
#[inline(always)]
fn top_bits<S: Simd>(words: u32x8<S>) -> f32x8<S> {
    f32x8::float_from((words >> 1).bitcast::<i32x8<S>>())
}

/// −ln u for a uniform u, within 1e-7 plus rounding.
#[inline(always)]
fn exponential<S: Simd>(words: u32x8<S>) -> f32x8<S> {
    // 2³¹ u = 2^exponent × mantissa, with the mantissa between √½ and √2.
    let bits: i32x8<S> = (top_bits(words) + 0.5).bitcast();
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa: f32x8<S> = (bits - (exponent << 23)).bitcast();
    // ln(mantissa) = 2 artanh z
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let square = z * z;
    let log = z * (((square * (2.0 / 7.0) + 2.0 / 5.0) * square + 2.0 / 3.0) * square + 2.0);
    // A u that rounds to 1 must still take some time.
    (f32x8::float_from(exponent - 31) * -std::f32::consts::LN_2 - log).max(1.5e-8)
}
