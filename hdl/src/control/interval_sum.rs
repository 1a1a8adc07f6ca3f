//! Sums what becomes known of each request only some clocks after it.

use crate::per_link::PerLink;
use crate::primitives::prelude::*;
use crate::signals::{Link, Request, TableSize, Ticks};

/// Each amount goes to the link and the interval of its own request.
#[derive(LogicBlock)]
pub struct IntervalSum {
    pub clock: Signal<In, Clock>,
    /// Holds the sum at 0.
    pub stopped: Signal<In, Bit>,
    pub request: Signal<In, Request>,
    pub ticks: Signal<In, Ticks>,
    /// Adds `amount`, for an earlier request.
    pub add: Signal<In, Bit>,
    /// In cells/s x clocks.
    pub amount: Signal<In, Bits<42>>,
    /// `sum` is that of a whole interval, on this clock alone.
    pub closing: Signal<Out, Bit>,
    /// In cells/s x clocks.
    pub sum: Signal<Out, Bits<58>>,

    /// Clocks from a request to its amount.
    latency: Parameter,
    ended: Delay<Bit>,
    beginning: Delay<Bit>,
    link_ahead: Delay<Link>,
    sums: PerLink<Bits<58>>,
}

impl IntervalSum {
    pub fn new(size: TableSize, latency: usize) -> Self {
        with_defaults!(Self {
            latency: Parameter::new(latency),
            ended: Delay::new(latency + 1),
            beginning: Delay::new(latency + 1),
            link_ahead: Delay::new(latency),
            sums: PerLink::spaced(size);
            clock, stopped, request, ticks, add, amount, closing, sum
        })
    }
}

impl Logic for IntervalSum {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "interval_sum: Sums amounts that come some clocks after their requests, over each interval."
        );
        clock!(self, clock, ended, beginning, link_ahead, sums);

        self.ended.d.next = self.ticks.val().last;
        self.beginning.d.next = self.ticks.val().begin;
        self.link_ahead.d.next = self.request.val().link_ahead;
        self.sums.link.next = self.link_ahead.q.val();
        self.sums.store.next =
            self.add.val() || self.ended.q.val() || self.beginning.q.val() || self.stopped.val();
        if self.stopped.val() || !self.add.val() {
            self.sums.d.next = 0.into();
        } else if self.ended.q.val() {
            self.sums.d.next = bit_cast::<58, 42>(self.amount.val());
        } else {
            self.sums.d.next = self.sums.q.val() + bit_cast::<58, 42>(self.amount.val());
        }
        self.closing.next = self.ended.q.val();
        self.sum.next = self.sums.q.val();
    }
}
