//! The diagonal blocks of the generator, solved for one cell (m, n).
//!
//! A state's value is its flux p·x, where x is its discounted occupancy and p the ribosome's rate
//! in that column: it is what the next column receives. No formula subtracts, so stiff rates lose
//! no digits.

use super::number::Number;
use crate::Model;
use crate::rules::RnapRates;

/// Added to every value. It keeps denormals, which are very slow, out of the loops.
const TINY: f64 = 1e-250;

/// A value that is this small is the doing of [`TINY`], or too close to it to be trusted.
pub(crate) const NEGLIGIBLE: f64 = 1e-200;

/// The values of the running and the paused state.
#[derive(Clone, Copy)]
pub(crate) struct Pair<V> {
    pub running: V,
    pub paused: V,
}

/// A cell beyond the reach of binding and pushing: two states.
#[derive(Clone, Copy)]
pub(crate) struct Far<V> {
    stepping: V,
    running_to_running: V,
    paused_to_running: V,
    paused_to_paused: V,
    pausing: V,
}

impl<V: Number> Far<V> {
    /// `arrival` is the RNAP's step rate at the site before this one.
    #[inline(always)]
    pub fn new(ribosome: V, discount: V, site: RnapRates, arrival: f64) -> Self {
        let [step, pause, resume] = [
            ribosome.constant(site.step),
            ribosome.constant(site.pause),
            ribosome.constant(site.resume),
        ];
        let leaving = ribosome + discount;
        let paused_stay = (leaving + resume).inverse();
        let pausing = pause * paused_stay;
        let running_stay = pausing.times_plus(leaving, leaving + step).inverse();
        let running_to_running = ribosome * running_stay;
        Self {
            stepping: ribosome.constant(arrival) * running_stay,
            running_to_running,
            paused_to_running: running_to_running * (resume * paused_stay),
            paused_to_paused: ribosome * paused_stay,
            pausing,
        }
    }

    /// `behind` is the running state's value one RNAP site back. It enters last, because each
    /// cell waits for it.
    #[inline(always)]
    pub fn solve(&self, inflow: Pair<V>, behind: V) -> Pair<V> {
        self.completed(inflow, self.stepping.times_plus(behind, self.arrived(inflow)))
    }

    /// Two cells in a row, of which the second need not wait for the first.
    #[inline(always)]
    pub fn solve_two(&self, [first, second]: [Pair<V>; 2], behind: V) -> [Pair<V>; 2] {
        let arrived = self.arrived(first);
        let carried = self.stepping.times_plus(arrived, self.arrived(second));
        [
            self.completed(first, self.stepping.times_plus(behind, arrived)),
            self.completed(second, (self.stepping * self.stepping).times_plus(behind, carried)),
        ]
    }

    /// The part of the running state's value that the ribosome's step brings.
    #[inline(always)]
    fn arrived(&self, inflow: Pair<V>) -> V {
        let resumed =
            self.paused_to_running.times_plus(inflow.paused, inflow.paused.constant(TINY));
        self.running_to_running.times_plus(inflow.running, resumed)
    }

    #[inline(always)]
    fn completed(&self, inflow: Pair<V>, running: V) -> Pair<V> {
        let paused = self.pausing.times_plus(running, self.paused_to_paused * inflow.paused);
        Pair { running, paused }
    }
}

/// Times spent unbound and bound, `[to][from]`, for a pair that binds, unbinds and leaves.
#[derive(Clone, Copy)]
struct Stays<V>([[V; 2]; 2]);

impl<V: Number> Stays<V> {
    #[inline(always)]
    fn new(leaving: [V; 2], bind: V, unbind: V) -> Self {
        let scale = leaving[0].times_plus(leaving[1] + unbind, leaving[1] * bind).inverse();
        Self([
            [(leaving[1] + unbind) * scale, unbind * scale],
            [bind * scale, (leaving[0] + bind) * scale],
        ])
    }

    #[inline(always)]
    fn apply(&self, inflow: [V; 2], start: [V; 2]) -> [V; 2] {
        let [unbound, bound] = self.0;
        [
            unbound[0].times_plus(inflow[0], unbound[1].times_plus(inflow[1], start[0])),
            bound[0].times_plus(inflow[0], bound[1].times_plus(inflow[1], start[1])),
        ]
    }
}

/// A cell within reach: four states. Arrays are indexed by whether the pair is bound.
#[derive(Clone, Copy)]
pub(crate) struct Near<V> {
    ribosome: V,
    arrival: V,
    pause: V,
    resume: [V; 2],
    paused: Stays<V>,
    /// With the paused states eliminated.
    running: Stays<V>,
}

impl<V: Number> Near<V> {
    #[inline(always)]
    pub fn new(
        model: &Model,
        gap: usize,
        ribosome: V,
        discount: [V; 2],
        site: RnapRates,
        arrival: f64,
    ) -> Self {
        let leaving = match gap {
            0 => discount,
            _ => [ribosome + discount[0], ribosome + discount[1]],
        };
        let resume = [
            ribosome.constant(site.resume * model.push(gap, false)),
            ribosome.constant(site.resume * model.push(gap, true)),
        ];
        let bound_step = if model.is_held(gap, true) { 0.0 } else { site.step };
        // Without binding the bound states are empty, and need only a way out.
        let unbind = if model.binding_rate > 0.0 { model.unbinding_rate } else { 1.0 };
        let (bind, unbind) = (ribosome.constant(model.binding_rate), ribosome.constant(unbind));
        let pause = ribosome.constant(site.pause);

        let paused = Stays::new([leaving[0] + resume[0], leaving[1] + resume[1]], bind, unbind);
        let [unbound, bound] = paused.0;
        let leaving_paused = [
            unbound[0].times_plus(leaving[0], bound[0] * leaving[1]),
            unbound[1].times_plus(leaving[0], bound[1] * leaving[1]),
        ];
        let running = Stays::new(
            [
                pause.times_plus(leaving_paused[0], leaving[0] + ribosome.constant(site.step)),
                pause.times_plus(leaving_paused[1], leaving[1] + ribosome.constant(bound_step)),
            ],
            pause.times_plus(bound[0] * resume[1], bind),
            pause.times_plus(unbound[1] * resume[0], unbind),
        );
        Self { ribosome, arrival: ribosome.constant(arrival), pause, resume, paused, running }
    }

    #[inline(always)]
    pub fn solve(&self, [unbound, bound]: [Pair<V>; 2], behind: [V; 2]) -> [Pair<V>; 2] {
        let p = self.ribosome;
        let zero = p.constant(0.0);
        let first_pause = self.paused.apply([p * unbound.paused, p * bound.paused], [zero; 2]);
        let arrived = [
            self.resume[0].times_plus(first_pause[0], p * unbound.running),
            self.resume[1].times_plus(first_pause[1], p * bound.running),
        ];
        let running = self.running.apply(
            [
                self.arrival.times_plus(behind[0], arrived[0]),
                self.arrival.times_plus(behind[1], arrived[1]),
            ],
            [p.constant(TINY), zero],
        );
        let paused =
            self.paused.apply([self.pause * running[0], self.pause * running[1]], first_pause);
        [
            Pair { running: running[0], paused: paused[0] },
            Pair { running: running[1], paused: paused[1] },
        ]
    }
}
