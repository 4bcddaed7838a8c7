//! The Laplace transform of the state's law, and of its marginals.

use fearless_simd::{Simd, dispatch};

use super::inversion::{LANES, Transform, Values};
use super::{from_lanes, integrated, to_lanes};
use crate::recursion::{self, Band, Complex, Extent, Number, Observer, Pair};
use crate::{Model, Result, Task};

/// The values are P(bound), P(paused), P(m) and P(n) for sites 0 to L, and then, if `full`, the
/// states in the order of [`Self::places`].
pub(super) struct Occupancy<'a> {
    model: &'a Model,
    band: &'a Band,
    full: bool,
}

impl<'a> Occupancy<'a> {
    pub fn new(model: &'a Model, band: &'a Band, full: bool) -> Self {
        Self { model, band, full }
    }

    pub fn marginal_count(&self) -> usize {
        2 + 2 * (self.model.length + 1)
    }

    pub fn split<'v>(&self, marginals: &'v [f64]) -> ([f64; 2], &'v [f64], &'v [f64]) {
        let (ribosome, rnap) = marginals[2..].split_at(self.model.length + 1);
        ([marginals[0], marginals[1]], ribosome, rnap)
    }

    /// Where each state lies in a dense `[m][n][a][b]`: in the order of the pass, then n = L.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let (length, reach) = (self.model.length, self.model.reach());
        let place = move |m: usize, n: usize| 4 * (m * (length + 1) + n);
        let columns = self.band.iter().enumerate().take(if self.full { length } else { 0 });
        let transcribing = columns.flat_map(move |(m, gaps)| {
            gaps.clone().flat_map(move |gap| {
                let gap = gap as usize;
                let states = if m > 0 && gap <= reach { 4 } else { 2 };
                place(m, m + gap)..place(m, m + gap) + states
            })
        });
        transcribing.chain((0..if self.full { length } else { 0 }).map(move |m| place(m, length)))
    }

    /// Site L holds the transform of the arrivals there, or with `cumulative` that of their sum.
    pub fn transform(
        &self,
        s: [[f64; 2]; LANES],
        cumulative: bool,
        task: Task,
    ) -> Result<[Values; LANES]> {
        dispatch!(task.level(), simd => self.transform_lanes(to_lanes(simd, s), cumulative, task))
    }

    #[inline(always)]
    fn transform_lanes<S: Simd>(
        &self,
        s: Complex<S>,
        cumulative: bool,
        task: Task,
    ) -> Result<[Values; LANES]> {
        let (model, length, zero) = (self.model, self.model.length, s.constant(0.0));
        let sites = || vec![zero; length + 1];
        let tally = Tally {
            bound: zero,
            paused: zero,
            ribosome: sites(),
            rnap: sites(),
            finishing: sites(),
            states: self.full.then(Vec::new),
        };
        let mut tally = recursion::pass(model, [s, s], Extent::Follow(self.band), tally, task)?;

        // After T_RNAP the ribosome runs on alone.
        let (mut transcribed, mut arriving) = (zero, zero);
        for m in 0..length {
            let rate = s.constant(model.ribosome_rate_at(m));
            let alone = (arriving + tally.finishing[m]) * (rate + s).inverse();
            transcribed = transcribed + tally.finishing[m];
            arriving = alone * rate;
            tally.ribosome[m] = tally.ribosome[m] + alone;
            tally.states.iter_mut().for_each(|states| states.push(alone));
        }
        [tally.rnap[length], tally.ribosome[length]] = if cumulative {
            [integrated(transcribed, s), integrated(arriving, s)]
        } else {
            [transcribed, arriving]
        };
        let Tally { bound, paused, ribosome, rnap, states, .. } = tally;
        Ok(from_lanes(&[vec![bound, paused], ribosome, rnap, states.unwrap_or_default()].concat()))
    }
}

impl Transform for Occupancy<'_> {
    fn count(&self) -> usize {
        self.marginal_count() + self.places().count()
    }

    fn checked(&self) -> usize {
        self.marginal_count()
    }

    fn at(&self, s: [[f64; 2]; LANES], task: Task) -> Result<[Values; LANES]> {
        self.transform(s, true, task)
    }
}

struct Tally<V> {
    bound: V,
    paused: V,
    ribosome: Vec<V>,
    rnap: Vec<V>,
    finishing: Vec<V>,
    states: Option<Vec<V>>,
}

impl<V: Number> Observer<V, 1> for Tally<V> {
    #[inline(always)]
    fn visit(&mut self, m: usize, gap: usize, bound: bool, flux: Pair<V>, per_flux: V) {
        let (running, paused) = (flux.running * per_flux, flux.paused * per_flux);
        self.paused = self.paused + paused;
        self.rnap[m + gap] = self.rnap[m + gap] + (running + paused);
        if bound {
            self.bound = self.bound + (running + paused);
        }
        if let Some(states) = &mut self.states {
            states.extend([running, paused]);
        }
    }

    #[inline(always)]
    fn column(&mut self, m: usize, [exposed, protected]: [V; 2]) {
        self.ribosome[m] = exposed + protected;
    }

    #[inline(always)]
    fn finish(&mut self, m: usize, _bound: bool, [flux]: [V; 1]) {
        self.finishing[m] = self.finishing[m] + flux;
    }
}
