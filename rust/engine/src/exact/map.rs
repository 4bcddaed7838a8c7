//! Coupling and exposure, codon by codon.

use fearless_simd::{Simd, dispatch, f64x2};

use super::{check_work, plain_and_attacked};
use crate::recursion::{self, Extent, NEGLIGIBLE, Observer, Pair};
use crate::{Model, Result, State, Task, cost};

/// Entry `i` is site `i + 1`.
pub struct GeneMap {
    /// These three describe the moment at which the RNAP reaches the site. Rho plays no part.
    pub mean_gap: Vec<f64>,
    pub bound: Vec<f64>,
    pub protected: Vec<f64>,
    /// The probability that Rho ends the transcript while the RNAP is at the site.
    pub lost: Vec<f64>,
}

pub fn gene_map(model: &Model, task: Task) -> Result<GeneMap> {
    check_work(model)?;
    let zeros = || vec![0.0; model.length];
    let mut map = GeneMap { mean_gap: zeros(), bound: zeros(), protected: zeros(), lost: zeros() };
    map.arrive(model, State::START, 1.0);
    let extent = Extent::Explore { floor: cost::band_floor(model), record: None };
    let Mapper { mut map, .. } = dispatch!(task.level(), simd => {
        recursion::pass(model, plain_and_attacked(simd, model), extent, Mapper { model, map }, task)
    })?;
    for probability in map.bound.iter_mut().chain(&mut map.protected).chain(&mut map.lost) {
        *probability = if *probability < NEGLIGIBLE { 0.0 } else { probability.min(1.0) };
    }
    Ok(map)
}

impl GeneMap {
    #[inline(always)]
    fn arrive(&mut self, model: &Model, state: State, probability: f64) {
        let site = state.rnap - 1;
        self.mean_gap[site] += probability * state.gap() as f64;
        if state.bound {
            self.bound[site] += probability;
        }
        if model.is_protected(state.gap(), state.bound) {
            self.protected[site] += probability;
        }
    }
}

struct Mapper<'a> {
    model: &'a Model,
    map: GeneMap,
}

impl<S: Simd> Observer<f64x2<S>, 1> for Mapper<'_> {
    #[inline(always)]
    fn visit(
        &mut self,
        m: usize,
        gap: usize,
        bound: bool,
        flux: Pair<f64x2<S>>,
        per_flux: f64x2<S>,
    ) {
        let (model, n) = (self.model, m + gap);
        if !model.is_held(gap, bound) {
            let stepping = (flux.running * per_flux)[0] * model.rnap_rates_at(n).step;
            self.map.arrive(
                model,
                State { ribosome: m, rnap: n + 1, bound, paused: false },
                stepping,
            );
        }
        if !model.is_protected(gap, bound) {
            let time_alive = ((flux.running + flux.paused) * per_flux)[1];
            self.map.lost[n - 1] += model.termination_rate * time_alive;
        }
    }
}
