//! Rough forecasts of work, so that a hopeless job is refused before it starts.

use crate::Model;

/// Genes up to this length are solved on the whole triangle of states.
pub(crate) const SHORT_GENE: usize = 2500;

/// Sums over the sites, in seconds unless said otherwise.
#[derive(Default)]
struct Totals {
    /// The ribosome's own time from site 1.
    translating: f64,
    running: f64,
    paused: f64,
    /// A count.
    pauses: f64,
    /// In s², for an RNAP on its own.
    rnap_variance: f64,
    longest_pause: f64,
}

impl Totals {
    fn of(model: &Model) -> Self {
        let sites = model.length - 1;
        let (distinct, repeats) = if model.is_uniform() { (1, sites as f64) } else { (sites, 1.0) };
        let mut totals = Self::default();
        for site in 1..=distinct {
            let rates = model.rnap_rates_at(site);
            let (running, pauses) = (1.0 / rates.step, rates.pause / rates.step);
            let paused = pauses / rates.resume;
            totals.translating += repeats / model.ribosome_rate_at(site);
            totals.running += repeats * running;
            totals.paused += repeats * paused;
            totals.pauses += repeats * pauses;
            let dwell = running + paused;
            totals.rnap_variance += repeats * (dwell * dwell + 2.0 * paused / rates.resume);
            if pauses > 0.0 {
                totals.longest_pause = totals.longest_pause.max(1.0 / rates.resume);
            }
        }
        totals
    }

    /// The most by which waiting on a taut tether multiplies the RNAP's time.
    fn tether_slowdown(&self, model: &Model) -> f64 {
        if model.binding_rate == 0.0 {
            return 1.0;
        }
        let until_unbound = model.binding_rate / model.unbinding_rate;
        let until_pulled = if model.interaction_range > 0 {
            self.translating / self.running
        } else {
            f64::INFINITY
        };
        1.0 + until_unbound.min(until_pulled)
    }
}

/// Events in one trajectory; errs on the high side.
pub fn events(model: &Model) -> f64 {
    let totals = Totals::of(model);
    let slowdown = totals.tether_slowdown(model);
    let (on, off) = (model.binding_rate, model.unbinding_rate);
    let flicker_rate = if on > 0.0 { 2.0 * on * off / (on + off) } else { 0.0 };
    let flickers = flicker_rate * (totals.running + totals.paused) * slowdown;
    2.0 * (model.length as f64 + totals.pauses * slowdown) + flickers
}

/// The flux below which the recursion may leave a cell out.
///
/// At most 32 L such fluxes are lost. A lost path may be a very slow one, so the floor falls with
/// the square of the slowest course over the fastest: means and variances then keep their digits.
pub(crate) fn band_floor(model: &Model) -> f64 {
    const LOWEST: f64 = 1e-150;
    if model.length <= SHORT_GENE {
        return LOWEST;
    }
    let totals = Totals::of(model);
    let slowest = (totals.running + totals.paused) * totals.tether_slowdown(model)
        + totals.longest_pause
        + totals.translating
        + 1.0 / model.initiation_rate;
    let lost = 1e-12 * (totals.running / slowest).powi(2);
    (lost / (32.0 * model.length as f64)).max(LOWEST)
}

/// Cells in one pass of the recursion, from a diffusion of the gap.
pub fn cells(model: &Model) -> f64 {
    let length = model.length as f64;
    if model.length <= SHORT_GENE {
        return length * length / 2.0;
    }
    const SAMPLES: usize = 64;
    let totals = Totals::of(model);
    let depth = -band_floor(model).ln();
    let rnap_time = totals.running + totals.paused;
    let (rnap_speed, ribosome_speed) = (length / rnap_time, length / totals.translating);
    let drift = rnap_speed - ribosome_speed;
    let spreading = totals.rnap_variance / length * rnap_speed.powi(3) + ribosome_speed;
    let head_start = depth * rnap_speed / model.initiation_rate;
    let width = |sample: usize| {
        let along = (sample as f64 + 0.5) / SAMPLES as f64;
        let time = along * totals.translating;
        let spread = (2.0 * depth * spreading * time).sqrt();
        let mut widest = head_start + drift * time + spread;
        if drift < 0.0 {
            widest = widest.max(spread.min(depth * spreading / (-2.0 * drift)));
        }
        let narrowest = (drift * time - spread).max(0.0);
        (widest.min((1.0 - along) * length) - narrowest).max(0.0) + 16.0
    };
    (0..SAMPLES).map(width).sum::<f64>() * length / SAMPLES as f64
}
