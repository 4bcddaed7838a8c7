//! Running moments of the samples, and the estimates that follow from them.

use crate::{Metric, Metrics, Model};

/// What is measured on each trajectory. The first [`SAMPLE_NAMES`] are kept as samples.
pub(super) const MEASURES: [(Metric, Option<Metric>); 6] = [
    (Metric::TranscriptionTime, Some(Metric::TranscriptionTimeSd)),
    (Metric::TranslationTime, Some(Metric::TranslationTimeSd)),
    (Metric::Delay, Some(Metric::DelaySd)),
    (Metric::ProtectedFraction, Some(Metric::ProtectedFractionSd)),
    (Metric::Coupling, None),
    (Metric::CompletionProbability, None),
];

pub const SAMPLE_NAMES: [&str; 5] =
    ["transcription_time", "translation_time", "delay", "protected_fraction", "coupling"];

/// For each measure: the count, the mean, and the sums of the 2nd to 4th powers about the mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moments(pub [[f64; 5]; MEASURES.len()]);

/// Where a run of blocks splits in two: at the largest power of two below its length.
///
/// Merging is not associative in floating point. With this fixed tree, any aligned run of 2^k
/// blocks is a subtree, so the result is the same however the work is shared out.
pub(super) fn split_point(blocks: u64) -> u64 {
    blocks.next_power_of_two() / 2
}

impl Moments {
    pub(super) fn of(rows: &[[f64; MEASURES.len()]]) -> Self {
        let count = rows.len() as f64;
        Self(std::array::from_fn(|measure| {
            let mean = rows.iter().map(|row| row[measure]).sum::<f64>() / count;
            rows.iter().fold([count, mean, 0.0, 0.0, 0.0], |[count, mean, m2, m3, m4], row| {
                let excess = row[measure] - mean;
                let square = excess * excess;
                [count, mean, m2 + square, m3 + square * excess, m4 + square * square]
            })
        }))
    }

    /// Joins the moments of consecutive chunks, all but the last of the same 2^k blocks.
    pub fn merge_all(chunks: &[Self]) -> Option<Self> {
        if chunks.len() < 2 {
            return chunks.first().copied();
        }
        let (first, second) = chunks.split_at(split_point(chunks.len() as u64) as usize);
        Some(Self::merge_all(first)?.merge(Self::merge_all(second)?))
    }

    /// Pébay's (2008) formulas.
    pub(super) fn merge(self, other: Self) -> Self {
        Self(std::array::from_fn(|measure| {
            let ([count_a, mean, a2, a3, a4], [count_b, mean_b, b2, b3, b4]) =
                (self.0[measure], other.0[measure]);
            let count = count_a + count_b;
            let (a, b, shift) = (count_a / count, count_b / count, mean_b - mean);
            let between = count * a * b * shift * shift;
            [
                count,
                mean + b * shift,
                a2 + b2 + between,
                a3 + b3 + between * shift * (a - b) + 3.0 * shift * (a * b2 - b * a2),
                a4 + b4
                    + between * shift * shift * (a * a - a * b + b * b)
                    + 6.0 * shift * shift * (a * a * b2 + b * b * a2)
                    + 4.0 * shift * (a * b3 - b * a3),
            ]
        }))
    }

    /// The metrics and their standard errors. One trajectory gives no spread: NaN.
    pub fn estimates(&self, model: &Model) -> (Metrics, Metrics) {
        let (mut values, mut errors) = (Metrics::UNKNOWN, Metrics::UNKNOWN);
        for ((metric, spread), [count, mean, m2, _, m4]) in MEASURES.into_iter().zip(self.0) {
            let variance = m2 / (count - 1.0);
            values[metric] = mean;
            errors[metric] = (variance / count).sqrt();
            if let Some(spread) = spread {
                let excess = m4 / count - variance * variance * (count - 3.0) / (count - 1.0);
                values[spread] = variance.sqrt();
                errors[spread] =
                    if variance == 0.0 { 0.0 } else { (excess / count / variance).sqrt() / 2.0 };
            }
        }
        values.derive_velocities(model);
        for (metric, time) in [
            (Metric::RnapVelocity, Metric::TranscriptionTime),
            (Metric::RibosomeVelocity, Metric::TranslationTime),
            (Metric::Efficiency, Metric::TranslationTime),
        ] {
            errors[metric] = values[metric] * errors[time] / values[time];
        }
        (values, errors)
    }
}
