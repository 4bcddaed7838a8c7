//! The first time that the ribosome touches the RNAP (d = 0) before the RNAP finishes.

use fearless_simd::{Simd, dispatch, f64x2, prelude::*};

use super::inversion::{self, LANES, NOISE, Transform, Values};
use super::{from_lanes, integrated, probability, to_lanes};
use crate::recursion::{self, Band, Complex, Extent, NEGLIGIBLE, Number, Observer};
use crate::{Model, Result, Task, cost, exact};

pub struct FirstContact {
    pub probability: f64,
    /// The probability that it happens at each site from 0 to L.
    pub site: Vec<f64>,
    /// Given that it happens; NaN if it cannot.
    pub mean_time: f64,
    /// At each time: the probability that it has happened, and the derivative of that.
    pub by_time: Vec<[f64; 2]>,
}

pub fn first_contact(model: &Model, times: &[f64], task: Task) -> Result<FirstContact> {
    inversion::check_times(times)?;
    let first_share = if times.is_empty() { 0.5 } else { 0.01 };
    if !times.is_empty() {
        inversion::check_forecast(model)?;
    }
    let band = exact::band(model, cost::band_floor(model), task.part(first_share))?;
    let sites = Sites { probability: vec![0.0; model.length + 1], time: 0.0 };
    let sites = dispatch!(task.level(), simd => {
        let discount = [f64x2::splat(simd, 0.0); 2];
        recursion::pass(model, discount, Extent::Follow(&band), sites, task.part(first_share))
    })?;
    let total: f64 = sites.probability.iter().sum();

    let timing = Timing { model, band: &band };
    let curves =
        inversion::invert(&timing, model, &band, times, task.part(1.0 - 2.0 * first_share))?;
    let cleaned = |(values, time): (Vec<f64>, &f64)| {
        // Contact follows initiation, so by time t its probability is at most α t.
        let noise = NOISE * model.initiation_rate.min(time.recip());
        let density = if values[1] < noise { 0.0 } else { values[1] };
        [probability(values[0]).min(total), density]
    };
    Ok(FirstContact {
        probability: total.min(1.0),
        site: sites.probability,
        mean_time: sites.time / total,
        by_time: curves.into_iter().zip(times).map(cleaned).collect(),
    })
}

/// The jets are 1 and the time.
struct Sites {
    probability: Vec<f64>,
    time: f64,
}

impl<S: Simd> Observer<f64x2<S>, 2> for Sites {
    const ENDS_AT_CONTACT: bool = true;

    #[inline(always)]
    fn feeder(jet: usize, _counted: bool) -> Option<usize> {
        jet.checked_sub(1)
    }

    #[inline(always)]
    fn contact(&mut self, m: usize, [probability, time]: [f64x2<S>; 2]) {
        if probability[0] >= NEGLIGIBLE {
            self.probability[m] = probability[0];
            self.time += time[0];
        }
    }
}

struct Timing<'a> {
    model: &'a Model,
    band: &'a Band,
}

impl Transform for Timing<'_> {
    fn count(&self) -> usize {
        2
    }

    fn checked(&self) -> usize {
        2
    }

    fn is_density(&self, index: usize) -> bool {
        index == 1
    }

    fn at(&self, s: [[f64; 2]; LANES], task: Task) -> Result<[Values; LANES]> {
        dispatch!(task.level(), simd => {
            let s = to_lanes(simd, s);
            let extent = Extent::Follow(self.band);
            let Flux(flux) = recursion::pass(self.model, [s, s], extent, Flux(s.constant(0.0)), task)?;
            Ok(from_lanes(&[integrated(flux, s), flux]))
        })
    }
}

struct Flux<S: Simd>(Complex<S>);

impl<S: Simd> Observer<Complex<S>, 1> for Flux<S> {
    const ENDS_AT_CONTACT: bool = true;

    #[inline(always)]
    fn contact(&mut self, _m: usize, [flux]: [Complex<S>; 1]) {
        self.0 = self.0 + flux;
    }
}
