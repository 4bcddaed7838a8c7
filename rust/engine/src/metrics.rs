//! The numbers that both engines report.

use std::ops::{Index, IndexMut};

use crate::{Error, Model, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Coupling,
    ProtectedFraction,
    ProtectedFractionSd,
    TranscriptionTime,
    TranscriptionTimeSd,
    TranslationTime,
    TranslationTimeSd,
    Delay,
    DelaySd,
    RnapVelocity,
    RibosomeVelocity,
    Efficiency,
    CompletionProbability,
}

impl Metric {
    pub const COUNT: usize = 13;

    /// In the order of the variants.
    pub const NAMES: [&str; Self::COUNT] = [
        "coupling",
        "protected_fraction",
        "protected_fraction_sd",
        "transcription_time",
        "transcription_time_sd",
        "translation_time",
        "translation_time_sd",
        "delay",
        "delay_sd",
        "rnap_velocity",
        "ribosome_velocity",
        "efficiency",
        "completion_probability",
    ];
}

/// A value for each metric: NaN where it was not computed.
#[derive(Clone, Copy, Debug)]
pub struct Metrics(pub [f64; Metric::COUNT]);

impl Metrics {
    pub(crate) const UNKNOWN: Self = Self([f64::NAN; Metric::COUNT]);

    /// Fills in the metrics that follow from the two mean completion times.
    pub(crate) fn derive_velocities(&mut self, model: &Model) {
        let length = model.length as f64;
        self[Metric::RnapVelocity] = length / self[Metric::TranscriptionTime];
        self[Metric::RibosomeVelocity] = length / self[Metric::TranslationTime];
        self[Metric::Efficiency] = self[Metric::RibosomeVelocity] / model.mean_ribosome_rate();
    }
}

impl Index<Metric> for Metrics {
    type Output = f64;

    fn index(&self, metric: Metric) -> &f64 {
        &self.0[metric as usize]
    }
}

impl IndexMut<Metric> for Metrics {
    fn index_mut(&mut self, metric: Metric) -> &mut f64 {
        &mut self.0[metric as usize]
    }
}

/// How much of the solver a caller needs. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wanted {
    Means,
    TimeSpreads,
    Protection,
    ProtectionSpread,
}

impl Wanted {
    pub const ALL: Self = Self::ProtectionSpread;

    /// The cheapest level that gives all the named metrics.
    pub fn covering<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        names.into_iter().try_fold(Self::Means, |level, name| {
            Ok(level.max(match name {
                "protected_fraction_sd" => Self::ProtectionSpread,
                "protected_fraction" => Self::Protection,
                "transcription_time_sd" | "translation_time_sd" => Self::TimeSpreads,
                _ if Metric::NAMES.contains(&name) => Self::Means,
                _ => return Err(Error::Input(format!("{name:?} is not a metric"))),
            }))
        })
    }
}
