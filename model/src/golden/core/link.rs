//! One link, which is a port of its own: its settings, its VCs, its sums and its algorithm.

use super::policer::{self, Policer};
use super::vcs::{Vc, VcState};
use crate::cell::Rm;
use crate::golden::algorithm::{Algorithm, Contract, Measurement};
use crate::golden::{Allocation, Arithmetic, IntervalEnd, Results, Way, scheme};
use crate::rate::WireRate;
use crate::registers::{self as reg, RegisterValues};
use crate::settings::{Fairness, Policing, Settings};

/// The cells within MCR that may come early.
const MCR_TOLERANCE: u32 = 2;

/// The sums of the interval under way.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meter {
    /// In cells/s × clocks: the `abr` cells, and those of them within MCR and beyond a limit.
    demand: u64,
    reserved: u64,
    excess: u64,
    /// Likewise the link, what priority traffic takes from it, and the least that ABR is left.
    supply: u64,
    taken: u64,
    least: u64,
    clocks: u32,
    pub abr_cells: u32,
    mcr_cells: u32,
    priority_cells: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    number: u8,
    is_weighted: bool,
    /// The settings after reset, as software has written them, as committed, and in force.
    pub generated: RegisterValues,
    pub written: RegisterValues,
    pub waiting: Option<RegisterValues>,
    pub in_force: RegisterValues,
    pub vcs: Vec<Vc>,
    /// The places in `vcs` of connections that have closed.
    spare: Vec<usize>,
    pub meter: Meter,
    pub policer: Option<Policer>,
    /// With several links, the clock from which the interval under way is timed.
    pub start: u64,
    pub scheme: Box<dyn Algorithm>,
    pub results: Results,
}

impl Link {
    /// It must be [reset](Self::reset) and [restarted](Self::restart) before use.
    pub fn new(settings: &Settings, number: u8, arithmetic: Arithmetic) -> Self {
        let generated = RegisterValues::of_link(settings, number).with_whole_table();
        Self {
            number,
            is_weighted: settings.fairness == Fairness::Weighted,
            written: generated.clone(),
            waiting: None,
            in_force: generated.clone(),
            vcs: Vec::new(),
            spare: Vec::new(),
            meter: Meter::default(),
            policer: settings.polices().then(Policer::default),
            start: 0,
            scheme: scheme::choose(settings, &generated, arithmetic),
            results: Results::default(),
            generated,
        }
    }

    /// Restores what software can write.
    pub fn reset(&mut self, settings: &Settings) {
        self.written.clone_from(&self.generated);
        self.vcs = Vc::table_after_reset(settings);
        self.spare.clear();
    }

    /// Puts the written settings into force, and forgets all that was measured before `origin`.
    pub fn restart(&mut self, origin: u64) {
        self.waiting = None;
        self.in_force.clone_from(&self.written);
        self.vcs.iter_mut().for_each(Vc::restart);
        self.policer.iter_mut().for_each(Policer::restart);
        (self.meter, self.start) = (Meter::default(), origin);
        self.scheme.restart(self.vcs.len(), &self.in_force);
        self.take_results();
    }

    /// The place that the next connection will get.
    pub fn free_place(&self) -> usize {
        self.spare.last().copied().unwrap_or(self.vcs.len())
    }

    pub fn open(&mut self, vc: Vc) {
        let place = self.free_place();
        self.scheme.open(place);
        self.policer.iter_mut().for_each(|it| it.open(place));
        match self.spare.pop() {
            Some(index) => self.vcs[index] = vc,
            None => self.vcs.push(vc),
        }
    }

    pub fn close(&mut self, index: usize) {
        self.scheme
            .reweigh(index, self.vcs[index].contract().weight, 0);
        self.spare.push(index);
    }

    pub fn set_weight(&mut self, index: usize, weight: u8) {
        let vc = &mut self.vcs[index];
        let from = vc.contract().weight;
        vc.weight = weight;
        self.scheme.reweigh(index, from, vc.contract().weight);
    }

    pub fn state(&self, index: usize) -> VcState {
        let (vc, read) = (&self.vcs[index], |address| self.scheme.read(address, index));
        let (Contract { mcr, weight, .. }, allocation) = (vc.contract(), read(reg::VC_ALLOCATION));
        VcState {
            class: vc.class(),
            mcr,
            weight,
            cells: vc.cells,
            ccr: WireRate(read(reg::VC_CCR) as u16),
            activity: f64::from(read(reg::VC_ACTIVITY)) / f64::from(1 << 17),
            allocation: WireRate(reg::VC_ALLOCATION_RATE.get(allocation) as u16),
            current: reg::VC_ALLOCATION_CURRENT.get(allocation) != 0,
        }
    }

    /// Meters a forward cell that takes capacity away from ABR.
    pub fn take_priority(&mut self) {
        self.meter.priority_cells += 1;
        self.meter.taken += u64::from(self.in_force.clock_hz);
    }

    /// Meters a forward `abr` cell, `clock` clocks after the first interval started.
    #[inline]
    pub fn take_abr(&mut self, index: usize, clock: u64, ccr: Option<WireRate>) {
        let (vc, meter, worth) = (
            &mut self.vcs[index],
            &mut self.meter,
            self.in_force.clock_hz,
        );
        meter.abr_cells += 1;
        meter.demand += u64::from(worth);
        if self.is_weighted && vc.bucket.admits(clock, vc.mcr, worth, MCR_TOLERANCE) {
            meter.mcr_cells += 1;
            meter.reserved += u64::from(worth);
        }
        self.scheme.forward(index, vc.contract().weight, ccr);
    }

    /// Takes an `abr` cell that policing has tagged or dropped out of the load again.
    pub fn take_back(&mut self) {
        self.meter.excess += u64::from(self.in_force.clock_hz);
    }

    /// Gives feedback to an RM cell, `clock` clocks after the first interval started, and says how it came about.
    pub fn stamp(
        &mut self,
        way: Way,
        index: usize,
        clock: u64,
        rm: &mut Rm,
        queue_len: u32,
    ) -> Allocation {
        let (mut contract, settings) = (self.vcs[index].contract(), &self.in_force);
        let limit = self
            .policer
            .as_mut()
            .map(|it| it.limit(index, clock, settings));
        contract.limit =
            limit.filter(|&it| it != WireRate::MAX && policer::action(settings) != Policing::Count);
        let allocation = self.scheme.allocate(way, index, contract, rm, settings);
        let (er, mcr) = (rm.er.canonical(), rm.mcr.canonical());
        let granted = match self.is_weighted {
            true => allocation.rate,
            false => allocation.rate.max(mcr),
        };
        if granted < er {
            rm.er = granted;
        }
        if way == Way::Backward {
            rm.ci |= queue_len > settings.ci_above;
            rm.ni |= allocation.no_increase || queue_len > settings.ni_above;
            if let Some(policer) = &mut self.policer {
                policer.note(index, granted.min(er.max(mcr)), clock, settings);
            }
        }
        allocation
    }

    /// Adds so many turns to the interval, each of `clocks`.
    pub fn pass(&mut self, turns: u64, clocks: u64) {
        let supply = clocks * u64::from(self.in_force.link_rate);
        self.meter.clocks += (turns * clocks) as u32;
        self.meter.supply += turns * supply;
        self.meter.least += turns * ((supply * u64::from(self.in_force.least_capacity)) >> 16);
    }

    /// Drops the load and the loss of capacity so far, since no time has been measured for them.
    pub fn start_measuring(&mut self) {
        let meter = &mut self.meter;
        (meter.demand, meter.reserved, meter.excess, meter.taken) = (0, 0, 0, 0);
    }

    /// Ends the interval, and works out its results under the settings that wait, if any do.
    pub fn end_interval(&mut self, queue_len: u32, by_cells: bool) -> IntervalEnd {
        let meter = std::mem::take(&mut self.meter);
        let room = meter.supply.saturating_sub(meter.taken).max(meter.least);
        let sums = Measurement {
            demand: (meter.demand - meter.reserved).saturating_sub(meter.excess),
            room: room.saturating_sub(meter.reserved),
            clocks: meter.clocks,
            queue_len,
        };
        let next = self.waiting.as_ref().unwrap_or(&self.in_force);
        self.scheme.end_interval(sums, &self.in_force, next);
        IntervalEnd {
            link: self.number,
            clocks: meter.clocks,
            load_cells: meter.abr_cells,
            mcr_cells: meter.mcr_cells,
            priority_cells: meter.priority_cells,
            queue_len,
            by_cells,
            adopted: self.waiting.is_some(),
        }
    }

    pub fn adopt(&mut self) {
        if let Some(snapshot) = self.waiting.take() {
            self.in_force = snapshot;
        }
    }

    pub fn take_results(&mut self) {
        self.results = Results {
            link: self.number,
            ..self.scheme.results()
        };
    }
}
