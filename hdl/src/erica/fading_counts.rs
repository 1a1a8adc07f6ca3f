//! Each VC's cells over many feedback periods, and the time that they took (section 4.4.3 of the paper).
//!
//! Both sums are halved every so many periods. A VC's is halved only when it is next visited, by a shift.

use super::age_table::{self, AgeTable};
use super::counts::Tally;
use crate::math::ToReal;
use crate::per_link::PerLink;
use crate::primitives::prelude::*;
use crate::signals::{Measurement, Request, TableSize, Ticks, VcIndex};
use crate::vc_table::{self, VcTable};

/// Clocks from a request to its count.
pub const LATENCY: usize = age_table::LATENCY + 1 + ToReal::<36>::LATENCY;

/// A VC's sum in 33.3, with the period of its stamp and without.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Entry {
    newer: Bits<36>,
    older: Bits<36>,
}

/// A link's sum of clocks in 35.3, and the intervals since it was halved.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Span {
    clocks: Bits<38>,
    intervals: Bits<4>,
}

#[derive(LogicBlock)]
pub struct FadingCounts {
    pub clock: Signal<In, Clock>,
    /// The port is clearing, and no interval runs.
    pub stopped: Signal<In, Bit>,
    /// The intervals from one halving to the next, less 1.
    pub half_life: Signal<In, Bits<4>>,
    pub request: Signal<In, Request>,
    /// The request wants its VC's count.
    pub asks: Signal<In, Bit>,
    pub ticks: Signal<In, Ticks>,
    pub measurement: Signal<In, Measurement>,
    pub tally: Signal<Out, Tally>,

    span: PerLink<Span>,
    total: Reg<Bits<38>>,
    halves: Reg<Bit>,
    summed: Reg<Bit>,
    real_span: ToReal<38>,

    /// The link's first count has started.
    counting: PerLink<Bit>,
    counts: Signal<Local, Bit>,
    periods: AgeTable,
    halvings: AgeTable,
    reading: Delay<VcIndex>,
    loaded: Delay<Bit>,
    asked: Delay<Bit>,
    table: VcTable<Entry>,
    now: Signal<Local, Entry>,
    count: Reg<Bits<36>>,
    real_count: ToReal<36>,
}

impl FadingCounts {
    pub fn new(size: TableSize) -> Self {
        with_defaults!(Self {
            span: PerLink::spaced(size),
            real_span: ToReal::new(3),
            counting: PerLink::new(size),
            periods: AgeTable::new(size),
            halvings: AgeTable::new(size),
            reading: Delay::new(age_table::LATENCY - vc_table::LATENCY),
            loaded: Delay::new(age_table::LATENCY),
            asked: Delay::new(age_table::LATENCY + 1),
            table: VcTable::new(size),
            real_count: ToReal::new(3);
            clock, stopped, half_life, request, asks, ticks, measurement, tally, total, halves, summed,
            counts, now, count
        })
    }
}

impl Logic for FadingCounts {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "fading_counts: Sums each VC's cells and the clocks that they took, and lets both fade."
        );
        dff_setup!(self, clock, total, halves, summed, count);
        clock!(self, clock, span, real_span, counting, periods, halvings);
        clock!(self, clock, reading, loaded, asked, table, real_count);

        self.summed.d.next = self.measurement.val().done;
        if self.measurement.val().done {
            self.total.d.next =
                self.span.q.val().clocks + (bit_cast::<38, 30>(self.measurement.val().length) << 3);
            self.halves.d.next = self.span.q.val().intervals >= self.half_life.val();
        }
        self.span.link.next = self.ticks.val().link;
        self.span.store.next = self.summed.q.val() || self.stopped.val();
        if self.stopped.val() {
            self.span.d.next.clocks = 0.into();
            self.span.d.next.intervals = 0.into();
        } else if self.halves.q.val() {
            self.span.d.next.clocks = self.total.q.val() >> 1;
            self.span.d.next.intervals = 0.into();
        } else {
            self.span.d.next.clocks = self.total.q.val();
            self.span.d.next.intervals = self.span.q.val().intervals + 1;
        }
        self.real_span.start.next = self.summed.q.val();
        self.real_span.value.next = self.span.d.val().clocks;

        comment!("No clocks stand behind the cells before a link's first count.");
        self.counting.link.next = self.request.val().link_ahead;
        self.counting.store.next = self.ticks.val().due || self.stopped.val();
        self.counting.d.next = !self.stopped.val();
        self.counts.next = self.request.val().load && self.counting.q.val();
        self.periods.stopped.next = self.stopped.val();
        self.periods.tick.next = self.ticks.val().publish;
        self.periods.request.next = self.request.val();
        self.periods.touch.next = self.counts.val();
        self.halvings.stopped.next = self.stopped.val();
        self.halvings.tick.next = self.ticks.val().publish && self.halves.q.val();
        self.halvings.request.next = self.request.val();
        self.halvings.touch.next = self.counts.val();

        self.loaded.d.next = self.counts.val();
        self.reading.d.next = self.request.val().index;
        self.table.index.next = self.reading.q.val();
        self.now.next.newer = self.table.entry.val().newer >> self.halvings.age.val().periods;
        if self.halvings.age.val().stale {
            self.now.next.newer = 0.into();
        }
        self.now.next.older = self.now.val().newer;
        if self.periods.age.val().current {
            self.now.next.older = self.table.entry.val().older;
        }
        self.table.store.next = self.loaded.q.val();
        self.table.update.next.newer = self.now.val().newer + 8;
        self.table.update.next.older = self.now.val().older;

        self.asked.d.next = self.asks.val();
        self.count.d.next = self.now.val().older;
        self.real_count.start.next = self.asked.q.val();
        self.real_count.value.next = self.count.q.val();
        self.tally.next.counted = self.real_count.done.val();
        self.tally.next.cells = self.real_count.result.val();
        self.tally.next.timed = self.real_span.done.val();
        self.tally.next.clocks = self.real_span.result.val();
    }
}
