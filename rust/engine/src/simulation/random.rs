//! Each trajectory has its own random streams, fixed by the seed and its index alone.

use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro128Plus, Xoshiro256PlusPlus};

use crate::Model;

fn scrambled(value: u64) -> u64 {
    SplitMix64::seed_from_u64(value).next_u64()
}

/// The seed of one model of a batch. It depends on the scalar parameters, not on the place.
pub fn point_seed(seed: u64, model: &Model) -> u64 {
    let mix = |hash, value: &f64| scrambled(hash ^ value.to_bits());
    // 53 bits survive any JSON reader.
    model.values().iter().fold(scrambled(seed), mix) >> 11
}

#[derive(Clone)]
pub(super) struct Streams {
    /// The state of a xoshiro128+, from which each event takes two words: its wait, then its kind.
    pub events: [u32; 4],
    /// For the ribosome's run after the RNAP has finished.
    pub last_stretch: Xoshiro256PlusPlus,
}

impl Streams {
    pub fn new(seed: u64, index: u64) -> Self {
        let mut source = Xoshiro256PlusPlus::seed_from_u64(scrambled(seed).wrapping_add(index));
        Self { events: std::array::from_fn(|_| source.next_u32()), last_stretch: source }
    }

    pub fn event_generator(&self) -> Xoshiro128Plus {
        let mut bytes = [0; 16];
        bytes.copy_from_slice(self.events.map(u32::to_le_bytes).as_flattened());
        Xoshiro128Plus::from_seed(bytes)
    }
}

/// Which of four rates a random word picks, to all its 32 bits.
pub(super) fn choose(rates: [f64; 4], word: u32) -> usize {
    let [first, second, third] = [rates[0], rates[0] + rates[1], rates[0] + rates[1] + rates[2]];
    let point = (f64::from(word) + 0.5) / 4_294_967_296.0 * (third + rates[3]);
    [first, second, third].into_iter().filter(|&border| point >= border).count()
}
