//! Gives each VC one allocation in a feedback period (section 4.3 of the paper).

use erica_model::Settings;
use erica_model::settings::{CcrSource, Fairness};

use super::age_table::{self, AgeTable};
use super::allocator::{self, Allocator};
use super::weigher::{self, Weigher};
use super::{Contract, Shares};
use crate::math::{FromCode, ToCode};
use crate::primitives::prelude::*;
use crate::signals::{Allocation, Code, Link, Real, Request, TableSize, Ticks, VcIndex};
use crate::vc_table::{self, VcTable};

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Event {
    backward: Bit,
    fixes: Bit,
    was_fixed: Bit,
    inspect: Bit,
    clear: Bit,
    publish: Bit,
    index: VcIndex,
    halvings: Bits<5>,
    link_ahead: Link,
}

/// The entry of the VC that the bus last inspected.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Entry {
    /// Its current cell rate, as a wire rate.
    pub ccr: Code,
    /// Its last allocation, as a wire rate.
    pub allocation: Code,
    /// The allocation was fixed in this feedback period.
    pub fixed: Bit,
}

/// All that is known of a VC must come with its age, five clocks after the request. The allocation
/// is out 8 clocks after that, or 24 if it is weighted.
#[derive(LogicBlock)]
pub struct Feedback {
    pub clock: Signal<In, Clock>,
    /// Holds the first feedback period.
    pub stopped: Signal<In, Bit>,
    pub request: Signal<In, Request>,
    pub ticks: Signal<In, Ticks>,
    pub shares: Signal<In, Shares>,
    /// The VC's current cell rate, as a wire rate.
    pub ccr: Signal<In, Code>,
    /// The same as a real, if the port has measured it.
    pub exact_ccr: Signal<In, Real>,
    pub contract: Signal<In, Contract>,
    /// Its share is at most the target halved so often.
    pub halvings: Signal<In, Bits<5>>,
    /// With use-it-or-lose-it, the most that it is allocated, a clock before that is out.
    pub most: Vec<Signal<In, Code>>,
    pub allocation: Signal<Out, Allocation>,
    pub inspected: Signal<Out, Entry>,

    served: Signal<Local, Event>,
    ages: AgeTable,
    aged: Delay<Event>,
    judged: Signal<Local, Event>,
    real_ccr: FromCode,
    /// A weighted port has one.
    weigher: Vec<Weigher>,
    /// Taking MCR from a rounded CCR would magnify the rounding, so a measured one is kept whole.
    exact: Vec<Reg<Real>>,
    weighed: Delay<Event>,
    allocator: Allocator,
    rate: ToCode,
    looked_up: Delay<Event>,
    table: VcTable<Code>,
    allocated: Delay<Event>,
    given: Reg<Allocation>,
    shown: Reg<Entry>,
}

/// The clocks that come before the allocator's, and after them.
fn weighing(settings: &Settings) -> (usize, usize) {
    match settings.fairness == Fairness::Weighted {
        true => (weigher::BEFORE, weigher::AFTER),
        false => (1, 0),
    }
}

/// Clocks from a VC's CCR to its allocation.
pub fn latency(settings: &Settings) -> usize {
    let (before, after) = weighing(settings);
    before + allocator::LATENCY + after + 2
}

impl Feedback {
    pub fn new(size: TableSize, settings: &Settings) -> Self {
        let weighted = settings.fairness == Fairness::Weighted;
        let ((before, after), measured) = (weighing(settings), settings.ccr == CcrSource::Measured);
        with_defaults!(Self {
            most: optional(settings.loses_unused(), Signal::default),
            ages: AgeTable::new(size),
            aged: Delay::new(age_table::LATENCY),
            weigher: optional(weighted, Weigher::default),
            exact: optional(weighted && measured, Reg::default),
            weighed: Delay::new(before),
            allocator: Allocator::new(size, !weighted),
            looked_up: Delay::new(allocator::LATENCY + after + 1 - vc_table::LATENCY),
            table: VcTable::new(size),
            allocated: Delay::new(vc_table::LATENCY);
            clock, stopped, request, ticks, shares, ccr, exact_ccr, contract, halvings, allocation,
            inspected, served, judged, real_ccr, rate, given, shown
        })
    }
}

impl Logic for Feedback {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "feedback: Fixes a VC's allocation at its first backward RM cell of a period, and repeats it after."
        );
        dff_setup!(self, clock, given, shown);
        clock!(self, clock, ages, aged, real_ccr, weighed, allocator, rate);
        clock!(self, clock, looked_up, table, allocated);

        self.ages.stopped.next = self.stopped.val();
        self.ages.tick.next = self.ticks.val().publish;
        self.ages.request.next = self.request.val();
        self.ages.touch.next = self.request.val().feedback;

        self.served.next.backward = self.request.val().backward;
        self.served.next.fixes = self.request.val().feedback;
        self.served.next.was_fixed = false;
        self.served.next.inspect = self.request.val().inspect;
        self.served.next.clear = self.request.val().clear;
        self.served.next.publish = self.ticks.val().publish || self.ticks.val().prime;
        self.served.next.link_ahead = self.request.val().link_ahead;
        self.served.next.index = self.request.val().index;
        self.served.next.halvings = 0.into();
        self.aged.d.next = self.served.val();

        self.judged.next = self.aged.q.val();
        self.judged.next.was_fixed = self.ages.age.val().current;
        self.judged.next.fixes = self.aged.q.val().fixes && !self.ages.age.val().current;
        self.judged.next.halvings = self.halvings.val();
        self.real_ccr.start.next = self.aged.q.val().backward;
        self.real_ccr.code.next = self.ccr.val();
        self.weighed.d.next = self.judged.val();
        if self.aged.q.val().inspect {
            self.shown.d.next.ccr = self.ccr.val();
        }

        self.allocator.publish.next = self.weighed.q.val().publish;
        self.allocator.shares.next = self.shares.val();
        self.allocator.link_ahead.next = self.weighed.q.val().link_ahead;
        self.allocator.start.next = self.weighed.q.val().fixes;
        self.allocator.halvings.next = self.weighed.q.val().halvings;
        self.allocator.excess.next = self.real_ccr.result.val();
        self.allocator.claim.next = self.real_ccr.result.val();
        self.rate.value.next = self.allocator.share.val();
        for i in 0..self.weigher.len() {
            self.weigher[i].clock.next = self.clock.val();
            self.weigher[i].start.next = self.aged.q.val().backward;
            self.weigher[i].contract.next = self.contract.val();
            self.weigher[i].ccr.next = self.real_ccr.result.val();
            self.allocator.excess.next = self.weigher[i].excess.val();
            self.allocator.claim.next = self.weigher[i].claim.val();
            self.weigher[i].share.next = self.allocator.share.val();
            self.weigher[i].target.next = self.allocator.target.val();
            self.rate.value.next = self.weigher[i].rate.val();
        }

        for i in 0..self.exact.len() {
            dff_setup!(self, clock, exact[i]);
            if self.aged.q.val().backward {
                self.exact[i].d.next = self.exact_ccr.val();
            }
            self.weigher[i].ccr.next = self.exact[i].q.val();
        }

        self.looked_up.d.next = self.weighed.q.val();
        self.table.index.next = self.looked_up.q.val().index;
        self.allocated.d.next = self.looked_up.q.val();
        self.table.store.next = self.allocated.q.val().fixes || self.allocated.q.val().clear;
        self.table.update.next = self.rate.result.val();
        if self.allocated.q.val().clear {
            self.table.update.next = 0.into();
        }

        self.given.d.next.valid = self.allocated.q.val().backward;
        self.given.d.next.no_increase = false;
        self.given.d.next.rate = self.table.entry.val();
        if self.allocated.q.val().fixes {
            self.given.d.next.rate = self.rate.result.val();
        }
        for i in 0..self.most.len() {
            if self.allocated.q.val().fixes && self.rate.result.val() > self.most[i].val() {
                self.table.update.next = self.most[i].val();
                self.given.d.next.rate = self.most[i].val();
            }
        }
        if self.allocated.q.val().inspect {
            self.shown.d.next.allocation = self.table.entry.val();
            self.shown.d.next.fixed = self.allocated.q.val().was_fixed;
        }
        self.allocation.next = self.given.q.val();
        self.inspected.next = self.shown.q.val();
    }
}
