//! A checked set of parameters: any `Model` describes a chain that finishes.

use std::sync::Arc;

use crate::error::{Error, Result, shown};
use crate::parameters::{self, FASTEST, PARAMETERS, SLOWEST};

/// Per-site multipliers of the rates. Entry `i` is site `i + 1`.
#[derive(Clone, Debug, Default)]
pub struct Profiles {
    pub ribosome: Option<Arc<[f64]>>,
    pub rnap: Option<Arc<[f64]>>,
    pub pause: Option<Arc<[f64]>>,
    pub resume: Option<Arc<[f64]>>,
}

#[derive(Clone, Debug)]
pub struct Model {
    values: [f64; parameters::COUNT],
    pub(crate) length: usize,
    pub(crate) initiation_rate: f64,
    pub(crate) ribosome_rate: f64,
    pub(crate) rnap_rate: f64,
    pub(crate) pause_rate: f64,
    pub(crate) resume_rate: f64,
    /// exp(E₊)
    pub(crate) push_factor: f64,
    pub(crate) binding_rate: f64,
    pub(crate) unbinding_rate: f64,
    pub(crate) interaction_range: usize,
    pub(crate) protection_range: usize,
    pub(crate) bound_protects: bool,
    pub(crate) push_needs_binding: bool,
    pub(crate) termination_rate: f64,
    pub(crate) profiles: Profiles,
}

impl Model {
    /// The default model with the named changes.
    pub fn new(changes: &[(&str, f64)], profiles: Profiles) -> Result<Self> {
        Self::build(std::array::from_fn(|i| PARAMETERS[i].default), changes, profiles)
    }

    pub fn with(&self, changes: &[(&str, f64)]) -> Result<Self> {
        Self::build(self.values, changes, self.profiles.clone())
    }

    /// The scalar parameters, in the order of [`PARAMETERS`].
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn rnap_is_uniform(&self) -> bool {
        let Profiles { rnap, pause, resume, .. } = &self.profiles;
        rnap.is_none() && pause.is_none() && resume.is_none()
    }

    pub(crate) fn is_uniform(&self) -> bool {
        self.rnap_is_uniform() && self.profiles.ribosome.is_none()
    }

    /// The mean of p over all L sites, against which efficiency is measured.
    pub(crate) fn mean_ribosome_rate(&self) -> f64 {
        let mean = |profile: &[f64]| profile.iter().sum::<f64>() / profile.len() as f64;
        self.ribosome_rate * self.profiles.ribosome.as_deref().map_or(1.0, mean)
    }

    fn build(
        mut values: [f64; parameters::COUNT],
        changes: &[(&str, f64)],
        profiles: Profiles,
    ) -> Result<Self> {
        for &(name, value) in changes {
            let position = parameters::position(name)?;
            PARAMETERS[position].check(value)?;
            // Adding zero turns -0 into 0, so that equal models have equal bits.
            values[position] = value + 0.0;
        }
        #[rustfmt::skip]
        let [
            length, initiation_rate, ribosome_rate, rnap_rate, pause_rate, resume_rate,
            push_energy, binding_rate, binding_energy, interaction_range, protection_range,
            bound_protects, push_needs_binding, termination_rate,
        ] = values;
        let model = Self {
            values,
            length: length as usize,
            initiation_rate,
            ribosome_rate,
            rnap_rate,
            pause_rate,
            resume_rate,
            push_factor: libm::exp(push_energy),
            binding_rate,
            unbinding_rate: binding_rate * libm::exp(-binding_energy),
            interaction_range: interaction_range as usize,
            protection_range: protection_range as usize,
            bound_protects: bound_protects != 0.0,
            push_needs_binding: push_needs_binding != 0.0,
            termination_rate,
            profiles,
        };
        model.check_profiles()?;
        model.check_sites(push_energy)?;
        model.check_unbinding(binding_energy)?;
        Ok(model)
    }

    fn named_profiles(&self) -> [(&'static str, f64, Option<&[f64]>); 4] {
        [
            ("ribosome", self.ribosome_rate, self.profiles.ribosome.as_deref()),
            ("rnap", self.rnap_rate, self.profiles.rnap.as_deref()),
            ("pause", self.pause_rate, self.profiles.pause.as_deref()),
            ("resume", self.resume_rate, self.profiles.resume.as_deref()),
        ]
    }

    fn check_profiles(&self) -> Result<()> {
        for (name, rate, profile) in self.named_profiles() {
            let Some(profile) = profile else { continue };
            if profile.len() != self.length {
                return Err(Error::Input(format!(
                    "{name}_profile has {} entries, but length is {}; it needs one for each site",
                    profile.len(),
                    self.length
                )));
            }
            let is_bad = |&entry: &f64| !(entry >= 0.0 && entry * rate <= FASTEST);
            if let Some(i) = profile.iter().position(is_bad) {
                return Err(Error::Input(format!(
                    "{name}_profile is {} at site {}; a multiplier must be finite and not \
                     negative, and keep the rate within {}",
                    shown(profile[i]),
                    i + 1,
                    shown(FASTEST)
                )));
            }
        }
        Ok(())
    }

    /// Site L is left out: nothing moves on from there.
    fn check_sites(&self, push_energy: f64) -> Result<()> {
        let distinct_sites = if self.is_uniform() { 1 } else { self.length - 1 };
        let [ribosome, rnap, _, resume] = self.named_profiles();
        for site in 1..=distinct_sites {
            if self.ribosome_rate_at(site) < SLOWEST {
                return Err(blocked(ribosome, site, "the ribosome could never pass"));
            }
            let rates = self.rnap_rates_at(site);
            if rates.step < SLOWEST {
                return Err(blocked(rnap, site, "the RNAP could never pass"));
            }
            if rates.resume < SLOWEST {
                return Err(blocked(resume, site, "a paused RNAP would never resume"));
            }
            if rates.pause > 0.0 && rates.resume * self.push_factor > FASTEST {
                return Err(Error::Input(format!(
                    "push_energy is {}, so a pushed RNAP would resume at {} per second; \
                     resume_rate times exp(push_energy) must be at most {}",
                    shown(push_energy),
                    shown(rates.resume * self.push_factor),
                    shown(FASTEST)
                )));
            }
        }
        Ok(())
    }

    fn check_unbinding(&self, binding_energy: f64) -> Result<()> {
        let energy = shown(binding_energy);
        if self.unbinding_rate > FASTEST {
            return Err(Error::Input(format!(
                "binding_energy is {energy}, so the pair would unbind at {} per second; \
                 binding_rate times exp(-binding_energy) must be at most {}",
                shown(self.unbinding_rate),
                shown(FASTEST)
            )));
        }
        if self.interaction_range == 0 && self.binding_rate > 0.0 && self.unbinding_rate < SLOWEST {
            return Err(Error::Input(format!(
                "with interaction_range 0 a bound pair cannot move, and with binding_energy \
                 {energy} it never unbinds, so the gene is never finished; raise \
                 interaction_range or lower binding_energy"
            )));
        }
        Ok(())
    }
}

fn blocked(
    (name, rate, profile): (&str, f64, Option<&[f64]>),
    site: usize,
    outcome: &str,
) -> Error {
    let cause = match profile {
        Some(profile) if rate >= SLOWEST => {
            format!("{name}_profile is {} at site {site}", shown(profile[site - 1]))
        }
        _ => format!("{name}_rate is {}", shown(rate)),
    };
    Error::Input(format!(
        "{cause}, so {outcome}; the rate must be positive (at least {} per second)",
        shown(SLOWEST)
    ))
}
