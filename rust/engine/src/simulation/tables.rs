//! What the lanes look up, and the ribosome's run after the RNAP has finished.

use rand_distr::{Distribution, Exp1, Gamma};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::lanes::ROUND;
use crate::Model;

/// The model's rates as the kernel reads them.
pub(super) struct Tables<'a> {
    pub model: &'a Model,
    /// By site; empty without a profile.
    pub ribosome: Vec<f32>,
    /// At 2 × site + paused, the bits of two f32: the rate of stepping, and that of pausing or
    /// resuming. Empty without a profile.
    pub rnap: Vec<u64>,
    /// The ribosome's mean time at each site; empty without a profile.
    dwells: Vec<f64>,
}

impl<'a> Tables<'a> {
    pub fn new(model: &'a Model) -> Self {
        let pair = |rates: [f64; 2]| {
            let bytes = rates.map(|rate| (rate as f32).to_ne_bytes());
            u64::from_ne_bytes(std::array::from_fn(|i| bytes[i / 4][i % 4]))
        };
        let rnap_pairs = |site: usize| {
            let rates = model.rnap_rates_at(site.clamp(1, model.length - 1));
            [pair([rates.step, rates.pause]), pair([0.0, rates.resume])]
        };
        // The RNAP of a finished lane runs on until its round ends.
        let rnap_sites = if model.rnap_is_uniform() { 0 } else { model.length + ROUND };
        let codons = if model.profiles.ribosome.is_none() { 0 } else { model.length };
        let ribosome = (0..codons).map(|site| model.ribosome_rate_at(site));
        Self {
            model,
            ribosome: ribosome.clone().map(|rate| rate as f32).collect(),
            rnap: (0..rnap_sites).flat_map(rnap_pairs).collect(),
            dwells: ribosome.map(f64::recip).collect(),
        }
    }

    /// The ribosome's time from `site` to L, with nothing in its way.
    pub fn last_stretch(&self, site: usize, random: &mut Xoshiro256PlusPlus) -> f64 {
        let model = self.model;
        let mut wait = |dwell: &f64| Distribution::<f64>::sample(&Exp1, random) * dwell;
        if !self.dwells.is_empty() {
            return self.dwells[site..].iter().map(wait).sum();
        }
        let starting = if site == 0 { wait(&model.initiation_rate.recip()) } else { 0.0 };
        let stages = (model.length - site.max(1)) as f64;
        let law = Gamma::new(stages, model.ribosome_rate.recip());
        starting + law.expect("a stage is left, and its rate is positive").sample(random)
    }
}
