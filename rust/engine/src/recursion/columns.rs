//! The working memory of a pass: one column of cells, overwritten by the next.

use std::ops::Range;

use super::blocks::{Far, Near};
use super::{Band, Number, Observer, Pair};
use crate::Model;
use crate::rules::RnapRates;

pub(super) struct Columns<'a, V, O, const J: usize> {
    model: &'a Model,
    discount: [V; 2],
    pub observer: O,
    zero: V,
    /// The RNAP's rates by site, from 0; a single entry where they are uniform.
    sites: Vec<RnapRates>,
    fastest_step: f64,
    /// Unbound and bound states by gap: this column up to the cursor, and the one before beyond.
    cells: [Vec<[Pair<V>; J]>; 2],
    /// Cells from this gap on are zero.
    filled: usize,
    /// The last block of each kind, with the ribosome rate that it was made for.
    near_blocks: [(f64, Near<V>); 12],
    far_blocks: [(f64, Far<V>); 2],

    m: usize,
    rate: f64,
    per_flux: V,
    /// The running states of the cell before the cursor, unbound and bound.
    behind: [[V; J]; 2],
    /// Of the column so far: exposed, protected.
    flux: [V; 2],
}

impl<'a, V: Number, O: Observer<V, J>, const J: usize> Columns<'a, V, O, J> {
    #[inline(always)]
    pub fn new(model: &'a Model, discount: [V; 2], observer: O) -> Self {
        let zero = discount[0].constant(0.0);
        let distinct = if model.rnap_is_uniform() { 1 } else { model.length };
        let sites: Vec<_> = (0..distinct).map(|site| model.rnap_rates_at(site.max(1))).collect();
        let empty = [Pair { running: zero, paused: zero }; J];
        // The start (0, 1) is fed as if from a column before the first.
        let mut unbound = vec![empty; 3];
        unbound[2][0].running = zero.constant(1.0);
        Self {
            model,
            discount,
            observer,
            zero,
            near_blocks: [(f64::NAN, Near::new(model, 0, zero, discount, sites[0], 0.0)); 12],
            far_blocks: [(f64::NAN, Far::new(zero, zero, sites[0], 0.0)); 2],
            fastest_step: sites.iter().map(|site| site.step).fold(0.0, f64::max),
            sites,
            cells: [unbound, vec![empty; 2]],
            filled: 3,
            m: 0,
            rate: 0.0,
            per_flux: zero,
            behind: [[zero; J]; 2],
            flux: [zero; 2],
        }
    }

    #[inline(always)]
    fn site(&self, n: usize) -> RnapRates {
        self.sites[n.min(self.sites.len() - 1)]
    }

    /// Gaps below this have bound states.
    #[inline(always)]
    fn near_end(&self) -> usize {
        if self.m == 0 { 0 } else { self.model.reach().saturating_add(1) }
    }

    #[inline(always)]
    pub fn start_column(&mut self, m: usize) {
        self.m = m;
        self.rate = self.model.ribosome_rate_at(m);
        self.per_flux = self.zero.constant(1.0 / self.rate);
        self.behind = [[self.zero; J]; 2];
        self.flux = [self.zero; 2];
    }

    #[inline(always)]
    pub fn end_column(&mut self, end: usize) {
        let Self { m, zero, per_flux, .. } = *self;
        if m + end == self.model.length {
            let stepping = zero.constant(self.site(m + end - 1).step) * per_flux;
            for bound in [false, true] {
                let mut jets = self.behind[bound as usize];
                for jet in &mut jets {
                    *jet = *jet * stepping;
                }
                self.observer.finish(m, bound, jets);
            }
        }
        self.observer.column(m, [self.flux[0] * per_flux, self.flux[1] * per_flux]);
        for cells in &mut self.cells {
            for cell in cells.iter_mut().take(self.filled).skip(end) {
                *cell = [Pair { running: zero, paused: zero }; J];
            }
        }
        self.filled = end;
    }

    /// Solves the next cells of the column.
    #[inline(always)]
    pub fn advance(&mut self, gaps: Range<usize>) {
        let near_end = self.near_end().clamp(gaps.start, gaps.end);
        let empty = [Pair { running: self.zero, paused: self.zero }; J];
        for (cells, end) in
            self.cells.iter_mut().zip([gaps.end, self.model.reach().saturating_add(1)])
        {
            let needed = end.min(gaps.end) + 1;
            if cells.len() < needed {
                cells.resize(needed, empty);
            }
        }
        self.near_stretch(gaps.start..near_end);
        let protected_end = self.model.protection_range.saturating_add(1).clamp(near_end, gaps.end);
        for (protected, stretch) in
            [(true, near_end..protected_end), (false, protected_end..gaps.end)]
        {
            if stretch.is_empty() {
                continue;
            }
            match (self.observer.counts(protected), self.sites.len() == 1) {
                (false, false) => self.far_stretch::<false, false>(stretch, protected),
                (false, true) => self.far_stretch::<false, true>(stretch, protected),
                (true, false) => self.far_stretch::<true, false>(stretch, protected),
                (true, true) => self.far_stretch::<true, true>(stretch, protected),
            }
        }
    }

    /// Adds the time that a feeder jet spends in a cell to another jet's inflow.
    #[inline(always)]
    fn fed(inflow: Pair<V>, feeder: Pair<V>, per_flux: V) -> Pair<V> {
        Pair {
            running: feeder.running.times_plus(per_flux, inflow.running),
            paused: feeder.paused.times_plus(per_flux, inflow.paused),
        }
    }

    #[inline(always)]
    fn near_stretch(&mut self, gaps: Range<usize>) {
        let Self { model, m, zero, per_flux, .. } = *self;
        for gap in gaps {
            let mut cell = [self.cells[0][gap + 1], self.cells[1][gap + 1]];
            if O::ENDS_AT_CONTACT && gap == 0 {
                let mut jets = [zero; J];
                for (jet, total) in jets.iter_mut().enumerate() {
                    let [unbound, bound] = [cell[0][jet], cell[1][jet]];
                    *total = unbound.running + unbound.paused + bound.running + bound.paused;
                }
                self.observer.contact(m, jets);
                continue;
            }
            let protected = [model.is_protected(gap, false), model.is_protected(gap, true)];
            let kind = usize::from(gap == 0)
                + 2 * usize::from(model.is_held(gap, true))
                + 4 * (usize::from(protected[0]) + usize::from(protected[1]));
            if self.sites.len() > 1 || self.near_blocks[kind].0 != self.rate {
                let discount =
                    [self.discount[protected[0] as usize], self.discount[protected[1] as usize]];
                let (site, arrival) = (self.site(m + gap), self.site(m + gap - 1).step);
                let block =
                    Near::new(model, gap, zero.constant(self.rate), discount, site, arrival);
                self.near_blocks[kind] = (self.rate, block);
            }
            let block = &self.near_blocks[kind].1;
            for jet in 0..J {
                let mut inflow = [cell[0][jet], cell[1][jet]];
                for a in 0..2 {
                    if let Some(feeder) = O::feeder(jet, self.observer.counts(protected[a])) {
                        inflow[a] = Self::fed(inflow[a], cell[a][feeder], per_flux);
                    }
                }
                [cell[0][jet], cell[1][jet]] =
                    block.solve(inflow, [self.behind[0][jet], self.behind[1][jet]]);
                self.behind[0][jet] = cell[0][jet].running;
                self.behind[1][jet] =
                    if model.is_held(gap, true) { zero } else { cell[1][jet].running };
            }
            for a in 0..2 {
                self.cells[a][gap] = cell[a];
                let flux = cell[a][0];
                self.add_flux(protected[a], flux.running + flux.paused);
                self.observer.visit(m, gap, a == 1, flux, per_flux);
            }
        }
    }

    /// The hot loop.
    #[inline(always)]
    fn far_stretch<const COUNTED: bool, const UNIFORM: bool>(
        &mut self,
        gaps: Range<usize>,
        protected: bool,
    ) {
        let Self { m, zero, per_flux, .. } = *self;
        let (ribosome, discount) = (zero.constant(self.rate), self.discount[protected as usize]);
        let (made_for, block) = &mut self.far_blocks[protected as usize];
        if UNIFORM && *made_for != self.rate {
            *block = Far::new(ribosome, discount, self.sites[0], self.sites[0].step);
            *made_for = self.rate;
        }
        let mut block = *block;
        let sites = if UNIFORM { &[] } else { &self.sites[m + gaps.start - 1..m + gaps.end] };
        let cells = &mut self.cells[0][gaps.start..gaps.end + 1];
        let mut behind = self.behind[0];
        let mut total = zero;
        // With one jet there is too little other work to hide the wait for the cell before.
        let paired = if J == 1 && UNIFORM { gaps.len() / 2 * 2 } else { 0 };
        for i in (0..paired).step_by(2) {
            let [left, middle, right] = &mut cells[i..i + 3] else { unreachable!() };
            let [first, second] = block.solve_two([middle[0], right[0]], behind[0]);
            (left[0], middle[0], behind[0]) = (first, second, second.running);
            total = total + ((first.running + first.paused) + (second.running + second.paused));
            self.observer.visit(m, gaps.start + i, false, first, per_flux);
            self.observer.visit(m, gaps.start + i + 1, false, second, per_flux);
        }
        for i in paired + 1..cells.len() {
            if !UNIFORM {
                block = Far::new(ribosome, discount, sites[i], sites[i - 1].step);
            }
            let mut cell = cells[i];
            for jet in 0..J {
                let inflow = match O::feeder(jet, COUNTED) {
                    Some(feeder) => Self::fed(cell[jet], cell[feeder], per_flux),
                    None => cell[jet],
                };
                cell[jet] = block.solve(inflow, behind[jet]);
                behind[jet] = cell[jet].running;
            }
            cells[i - 1] = cell;
            total = total + (cell[0].running + cell[0].paused);
            self.observer.visit(m, gaps.start + i - 1, false, cell[0], per_flux);
        }
        self.behind[0] = behind;
        self.add_flux(protected, total);
    }

    #[inline(always)]
    fn add_flux(&mut self, protected: bool, flux: V) {
        if protected {
            self.flux[1] = self.flux[1] + flux;
        } else {
            self.flux[0] = self.flux[0] + flux;
        }
    }

    /// What the RNAP's next step carries on from the last solved cell, at `gap`.
    #[inline(always)]
    pub fn stepping_flux(&self, gap: usize) -> f64 {
        let running = self.behind[0][0] + self.behind[1][0];
        (running * self.per_flux).lead() * self.site(self.m + gap).step
    }

    #[inline(always)]
    fn is_below(&self, gap: usize, floor: f64) -> bool {
        let unbound = self.cells[0][gap][0];
        let bound = if gap < self.near_end() { self.cells[1][gap][0] } else { unbound };
        (unbound.running + unbound.paused + bound.running + bound.paused).lead() <= floor
    }

    /// `gaps` without the cells at either end whose flux is at most `floor`.
    #[inline(always)]
    pub fn trimmed(&self, mut gaps: Range<usize>, floor: f64) -> Range<usize> {
        while !gaps.is_empty() && self.is_below(gaps.end - 1, floor) {
            gaps.end -= 1;
        }
        while !gaps.is_empty() && self.is_below(gaps.start, floor) {
            gaps.start += 1;
        }
        gaps
    }

    #[inline(always)]
    pub fn record(&self, gaps: Range<usize>, floor: f64, band: &mut Band) {
        // A cell that is left out also loses what the RNAP's steps carry through it.
        let kept = self.trimmed(gaps, floor * self.rate / (self.rate + self.fastest_step));
        // A column can read only what the one before it has written.
        let lowest = band.last().map_or(0, |before| before.start.saturating_sub(1));
        let start = lowest.max(kept.start as u32);
        if band.len() == self.m && start < kept.end as u32 {
            band.push(start..kept.end as u32);
        }
    }
}
