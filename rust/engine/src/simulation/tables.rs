//! What the lanes look up, and the ribosome's run after the RNAP has finished.

use rand_distr::{Distribution, Exp1, Gamma};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::lanes::ROUND;
use crate::Model;

/// The model's rates as the kernel reads them.
pub(super) struct Tables<'a> {
    pub model: &'a Model,
    /// Each entry is the bits of two f32, read only where there is a profile. At 2 n + paused are the
    /// RNAP's rates of stepping, and of pausing or resuming. At `ribosome_start` + m is the
    /// ribosome's rate.
    pub rates: Vec<u64>,
    pub ribosome_start: usize,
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
        let sites = if model.is_uniform() { 0 } else { model.length };
        // The RNAP of a finished lane runs on until its round ends.
        let rnap = (0..sites + ROUND).flat_map(rnap_pairs);
        let ribosome = (0..sites).map(|site| model.ribosome_rate_at(site));
        let codons = if model.profiles.ribosome.is_some() { sites } else { 0 };
        Self {
            model,
            rates: rnap.chain(ribosome.clone().map(|rate| pair([rate, 0.0]))).collect(),
            ribosome_start: 2 * (sites + ROUND),
            dwells: ribosome.take(codons).map(f64::recip).collect(),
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
