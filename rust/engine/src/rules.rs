//! The rules of the chain. Kernels take their rates from here, or are tested against this.
//!
//! | move      | rate                        | allowed when                         |
//! |-----------|-----------------------------|--------------------------------------|
//! | m → m + 1 | α if m = 0, else p(m)       | d > 0                                |
//! | n → n + 1 | q(n)                        | running, and not bound with d = ℓ    |
//! | bind      | k_a                         | unbound, m ≥ 1, d ≤ ℓ                |
//! | unbind    | k_d                         | bound                                |
//! | pause     | k₋(n)                       | running                              |
//! | resume    | k₊(n), × exp(E₊) if pushed  | paused                               |

use std::sync::Arc;

use crate::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    /// m; 0 until a ribosome has started.
    pub ribosome: usize,
    /// n
    pub rnap: usize,
    pub bound: bool,
    pub paused: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    RibosomeStep,
    RnapStep,
    BindOrUnbind,
    PauseOrResume,
}

pub(crate) const MOVES: [Move; 4] =
    [Move::RibosomeStep, Move::RnapStep, Move::BindOrUnbind, Move::PauseOrResume];

impl State {
    pub(crate) const START: Self = Self { ribosome: 0, rnap: 1, bound: false, paused: false };

    /// d
    pub(crate) fn gap(self) -> usize {
        self.rnap - self.ribosome
    }

    pub(crate) fn after(self, event: Move) -> Self {
        match event {
            Move::RibosomeStep => Self { ribosome: self.ribosome + 1, ..self },
            Move::RnapStep => Self { rnap: self.rnap + 1, ..self },
            Move::BindOrUnbind => Self { bound: !self.bound, ..self },
            Move::PauseOrResume => Self { paused: !self.paused, ..self },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RnapRates {
    pub step: f64,
    pub pause: f64,
    pub resume: f64,
}

fn multiplier(profile: &Option<Arc<[f64]>>, site: usize) -> f64 {
    profile.as_ref().map_or(1.0, |profile| profile[site - 1])
}

impl Model {
    /// The rate of each of [`MOVES`], while the RNAP is still on the gene.
    pub(crate) fn rates(&self, state: State) -> [f64; 4] {
        let State { ribosome, rnap, bound, paused } = state;
        let gap = state.gap();
        let site = self.rnap_rates_at(rnap);
        let when = |allowed: bool, rate: f64| if allowed { rate } else { 0.0 };
        [
            when(gap > 0, self.ribosome_rate_at(ribosome)),
            when(!paused && !self.is_held(gap, bound), site.step),
            if bound {
                self.unbinding_rate
            } else {
                when(ribosome >= 1 && gap <= self.interaction_range, self.binding_rate)
            },
            if paused { site.resume * self.push(gap, bound) } else { site.pause },
        ]
    }

    #[inline]
    pub(crate) fn ribosome_rate_at(&self, site: usize) -> f64 {
        match site {
            0 => self.initiation_rate,
            _ => self.ribosome_rate * multiplier(&self.profiles.ribosome, site),
        }
    }

    #[inline]
    pub(crate) fn rnap_rates_at(&self, site: usize) -> RnapRates {
        let pause = self.pause_rate * multiplier(&self.profiles.pause, site);
        let resume = self.resume_rate * multiplier(&self.profiles.resume, site);
        RnapRates {
            step: self.rnap_rate * multiplier(&self.profiles.rnap, site),
            pause,
            // Where it never pauses any rate will do, and a positive one keeps blocks invertible.
            resume: if pause > 0.0 { resume } else { 1.0 },
        }
    }

    /// Whether the tether is taut, so that the RNAP cannot step.
    #[inline]
    pub(crate) fn is_held(&self, gap: usize, bound: bool) -> bool {
        bound && gap == self.interaction_range
    }

    /// The factor on the resume rate.
    #[inline]
    pub(crate) fn push(&self, gap: usize, bound: bool) -> f64 {
        if gap == 0 && (bound || !self.push_needs_binding) { self.push_factor } else { 1.0 }
    }

    #[inline]
    pub(crate) fn is_protected(&self, gap: usize, bound: bool) -> bool {
        gap <= self.protection_range || (bound && self.bound_protects)
    }

    /// The widest gap at which the two machines affect each other.
    pub(crate) fn reach(&self) -> usize {
        if self.binding_rate > 0.0 { self.interaction_range } else { 0 }
    }
}
