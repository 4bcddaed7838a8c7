//! The Laplace recursion: one pass over the states (m, n, a, b) with n < L.
//!
//! Neither m nor n ever decreases, so a cell (m, n) needs only (m − 1, n) and (m, n − 1). The pass
//! takes one column m at a time, by rising gap d = n − m, and overwrites the column before it.
//! Vector lanes hold different discount rates. Each state carries `J` jets: jet 0 is the
//! discounted probability, and the others are moments of clocks that an [`Observer`] defines.

mod blocks;
mod columns;
mod number;

use std::ops::Range;

pub(crate) use blocks::{NEGLIGIBLE, Pair};
pub(crate) use number::{Complex, Number};

use crate::{Model, Result, Task};
use columns::Columns;

/// What a pass is for.
pub(crate) trait Observer<V: Number, const J: usize> {
    /// Whether paths end where the ribosome first touches the RNAP.
    const ENDS_AT_CONTACT: bool = false;

    /// The earlier jet whose occupancy accrues to `jet`, in a state that is `counted` or not.
    #[inline(always)]
    fn feeder(_jet: usize, _counted: bool) -> Option<usize> {
        None
    }

    #[inline(always)]
    fn counts(&self, _protected: bool) -> bool {
        false
    }

    /// Jet 0 of a cell's unbound or bound states; times `per_flux` it is their occupancy.
    #[inline(always)]
    fn visit(&mut self, _m: usize, _gap: usize, _bound: bool, _flux: Pair<V>, _per_flux: V) {}

    /// The occupancy of column `m`: of its exposed states, and of its protected ones.
    #[inline(always)]
    fn column(&mut self, _m: usize, _occupancy: [V; 2]) {}

    /// Paths on which the RNAP reaches L while the ribosome is at `m`.
    #[inline(always)]
    fn finish(&mut self, _m: usize, _bound: bool, _jets: [V; J]) {}

    /// Paths that end in contact at site `m`.
    #[inline(always)]
    fn contact(&mut self, _m: usize, _jets: [V; J]) {}
}

/// For each column, the gaps that hold the mass.
pub(crate) type Band = Vec<Range<u32>>;

pub(crate) enum Extent<'a> {
    /// Go wherever the first lane, which must be undiscounted, has a flux above `floor`. With
    /// `record`, note the band where it is above another floor, for later passes to follow.
    Explore {
        floor: f64,
        record: Option<(f64, &'a mut Band)>,
    },
    Follow(&'a Band),
}

/// Cells between two looks at the task.
const REPORT_EVERY: usize = 1 << 16;

/// Runs one pass. `discount` is the rate in exposed states, and in protected ones.
#[inline(always)]
pub(crate) fn pass<V: Number, O: Observer<V, J>, const J: usize>(
    model: &Model,
    discount: [V; 2],
    mut extent: Extent,
    observer: O,
    task: Task,
) -> Result<O> {
    let length = model.length;
    let mut columns = Columns::new(model, discount, observer);
    let mut gaps = 1..2;
    let (mut unreported_cells, mut reported_columns) = (0, 0);
    for m in 0..length {
        if let Extent::Follow(band) = extent {
            let Some(recorded) = band.get(m) else { break };
            gaps = recorded.start as usize..recorded.end as usize;
        }
        let last = length - m;
        columns.start_column(m);
        columns.advance(gaps.clone());
        if let Extent::Explore { floor, .. } = extent {
            while gaps.end < last && columns.stepping_flux(gaps.end - 1) > floor {
                let further = gaps.end..last.min(gaps.end + 8);
                gaps.end = further.end;
                columns.advance(further);
            }
        }
        columns.end_column(gaps.end);

        unreported_cells += gaps.len();
        if unreported_cells >= REPORT_EVERY {
            task.advance((m - reported_columns) as f64 / length as f64)?;
            (unreported_cells, reported_columns) = (0, m);
        }
        if let Extent::Explore { floor, record } = &mut extent {
            if let Some((floor, band)) = record {
                columns.record(gaps.clone(), *floor, band);
            }
            let kept = columns.trimmed(gaps.start.max(1)..gaps.end, *floor);
            if kept.is_empty() {
                break;
            }
            gaps = kept.start - 1..kept.end - 1;
        }
    }
    task.advance((length - reported_columns) as f64 / length as f64)?;
    Ok(columns.observer)
}
