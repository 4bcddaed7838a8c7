//! The law of the delay T_rib − T_RNAP.
//!
//! From its site m at T_RNAP the ribosome has L − m exponential stages left, so the delay is the
//! time through a chain of stages, entered at a random one. Both methods here add only positive
//! terms, so far tails keep their relative accuracy.

mod squaring;
mod uniformised;

use crate::error::{shown, within_limit};
use crate::{Error, Model, Result, Task};

/// The most multiplications that a call may be forecast to take.
pub const MAX_WORK: f64 = 1e11;

/// Below this, values are reported as zero.
const SMALLEST: f64 = 1e-250;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    Density,
    /// P(delay ≤ t)
    Distribution,
    /// P(delay > t)
    Survival,
}

/// The stages from the first that can be entered.
struct Stages {
    entry: Vec<f64>,
    rates: Vec<f64>,
}

/// A checked request for the delay's law at some times.
pub struct Request<'a> {
    stages: Stages,
    times: &'a [f64],
    /// The times between 0 and the horizon, where something has to be computed.
    open: Vec<f64>,
    horizon: f64,
    /// Of uniformisation, and of squaring.
    works: [f64; 2],
}

impl<'a> Request<'a> {
    /// `final_state` is that of the model's [`crate::exact::Solution`].
    pub fn new(model: &Model, final_state: &[[f64; 2]], times: &'a [f64]) -> Result<Self> {
        if let Some(i) = times.iter().position(|time| time.is_nan()) {
            return Err(Error::Input(format!("times must be numbers, but entry {i} is NaN")));
        }
        let stages = Stages::new(model, final_state)?;
        let horizon = stages.horizon();
        let open: Vec<_> = times.iter().copied().filter(|t| (0.0..horizon).contains(t)).collect();
        let works = [uniformised::work(&stages, &open), squaring::work(&stages, &open)];
        let request = Self { stages, times, open, horizon, works };
        let advice = "the ribosome's rates differ too widely for times this long on a gene this \
                      long; ask for shorter times, or use simulate";
        within_limit(request.work(), MAX_WORK, "steps to find the delay's law", advice)?;
        Ok(request)
    }

    /// The forecast number of multiplications.
    pub fn work(&self) -> f64 {
        self.works[0].min(self.works[1])
    }

    pub fn evaluate(&self, curve: Curve, task: Task) -> Result<Vec<f64>> {
        let method =
            if self.works[0] <= self.works[1] { uniformised::evaluate } else { squaring::evaluate };
        let mut computed = method(&self.stages, curve, &self.open, task)?.into_iter();
        let ceiling = if curve == Curve::Density { f64::INFINITY } else { 1.0 };
        let value = |&time: &f64| match curve {
            _ if (0.0..self.horizon).contains(&time) => {
                computed.next().filter(|&value| value >= SMALLEST).map_or(0.0, |v| v.min(ceiling))
            }
            Curve::Distribution if time > 0.0 => 1.0,
            Curve::Survival if time < 0.0 => 1.0,
            _ => 0.0,
        };
        Ok(self.times.iter().map(value).collect())
    }
}

impl Stages {
    fn new(model: &Model, final_state: &[[f64; 2]]) -> Result<Self> {
        let total: f64 = final_state.as_flattened().iter().sum();
        let is_law = final_state.as_flattened().iter().all(|&probability| probability >= 0.0)
            && (total - 1.0).abs() < 1e-6;
        if final_state.len() != model.length || !is_law {
            return Err(Error::Input(format!(
                "final_state must hold probabilities for {} sites that add up to 1; got {} sites \
                 that add up to {}",
                model.length,
                final_state.len(),
                shown(total)
            )));
        }
        let first = final_state.iter().take_while(|law| law[0] + law[1] == 0.0).count();
        Ok(Self {
            entry: final_state[first..].iter().map(|law| (law[0] + law[1]) / total).collect(),
            rates: (first..model.length).map(|m| model.ribosome_rate_at(m)).collect(),
        })
    }

    fn fastest(&self) -> f64 {
        self.rates.iter().copied().fold(0.0, f64::max)
    }

    /// A time that the delay exceeds with probability under exp(−700), by Chernoff's bound.
    fn horizon(&self) -> f64 {
        let tilt = self.rates.iter().copied().fold(f64::INFINITY, f64::min) / 2.0;
        // −ln(1 − x) ≤ 1.4 x for x ≤ 1/2
        700.0 / tilt + self.rates.iter().map(|rate| 1.4 / rate).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Watch;

    #[test]
    fn the_two_methods_agree() {
        let entry = vec![0.1, 0.0, 0.3, 0.15, 0.05, 0.4];
        let rate_sets = [
            vec![0.01, 5.0, 5.0, 5.0, 5.0, 5.0],
            vec![90.0, 5.0, 5.0, 5.0, 5.0, 5.0],
            vec![1.0, 7.0, 300.0, 0.2, 7.0, 2.0],
        ];
        let times = [0.0, 1e-7, 0.02, 0.9, 7.3, 60.0];
        let watch = Watch::default();
        for rates in rate_sets {
            let stages = Stages { entry: entry.clone(), rates };
            for curve in [Curve::Density, Curve::Distribution, Curve::Survival] {
                let first = uniformised::evaluate(&stages, curve, &times, watch.task()).unwrap();
                let second = squaring::evaluate(&stages, curve, &times, watch.task()).unwrap();
                for (a, b) in first.into_iter().zip(second) {
                    assert!((a - b).abs() <= 1e-10 * b + SMALLEST, "{curve:?}: {a} against {b}");
                }
            }
        }
    }
}
