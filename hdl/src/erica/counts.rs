//! Each VC's cells in the last whole feedback period.

use super::age_table::{self, AgeTable};
use crate::math::ToReal;
use crate::primitives::prelude::*;
use crate::signals::{Measurement, Real, Request, TableSize, Ticks, VcIndex};
use crate::vc_table::{self, VcTable};

/// Clocks from a request to its count.
pub const LATENCY: usize = age_table::LATENCY + 1 + ToReal::<28>::LATENCY;

/// A VC's cells in the period of its stamp, and in the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Entry {
    newer: Bits<28>,
    older: Bits<28>,
}

/// The two sides of a measured rate, as reals.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Tally {
    /// `cells` is new.
    pub counted: Bit,
    /// Those of the VC that was asked for.
    pub cells: Real,
    /// `clocks` is new.
    pub timed: Bit,
    /// The time behind the counts that come into force with the next results.
    pub clocks: Real,
}

#[derive(LogicBlock)]
pub struct Counts {
    pub clock: Signal<In, Clock>,
    /// The port is clearing, and no interval runs.
    pub stopped: Signal<In, Bit>,
    pub request: Signal<In, Request>,
    /// The request wants its VC's count.
    pub asks: Signal<In, Bit>,
    pub ticks: Signal<In, Ticks>,
    pub measurement: Signal<In, Measurement>,
    pub tally: Signal<Out, Tally>,

    ages: AgeTable,
    reading: Delay<VcIndex>,
    loaded: Delay<Bit>,
    asked: Delay<Bit>,
    table: VcTable<Entry>,
    now: Signal<Local, Entry>,
    count: Reg<Bits<28>>,
    real_count: ToReal<28>,
    real_length: ToReal<30>,
}

impl Counts {
    pub fn new(size: TableSize) -> Self {
        with_defaults!(Self {
            ages: AgeTable::new(size),
            reading: Delay::new(age_table::LATENCY - vc_table::LATENCY),
            loaded: Delay::new(age_table::LATENCY),
            asked: Delay::new(age_table::LATENCY + 1),
            table: VcTable::new(size),
            real_count: ToReal::new(0),
            real_length: ToReal::new(0);
            clock, stopped, request, asks, ticks, measurement, tally, now, count
        })
    }
}

impl Logic for Counts {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("counts: Counts each VC's cells over a feedback period.");
        dff_setup!(self, clock, count);
        clock!(self, clock, ages, reading, loaded, asked, table);
        clock!(self, clock, real_count, real_length);

        self.ages.stopped.next = self.stopped.val();
        self.ages.tick.next = self.ticks.val().due;
        self.ages.request.next = self.request.val();
        self.ages.touch.next = self.request.val().load;

        self.loaded.d.next = self.request.val().load;
        self.reading.d.next = self.request.val().index;
        self.table.index.next = self.reading.q.val();
        self.now.next.newer = 0.into();
        self.now.next.older = 0.into();
        if self.ages.age.val().current {
            self.now.next = self.table.entry.val();
        } else if !self.ages.age.val().stale && self.ages.age.val().periods == 1 {
            self.now.next.older = self.table.entry.val().newer;
        }
        self.table.store.next = self.loaded.q.val();
        self.table.update.next.newer = self.now.val().newer + 1;
        self.table.update.next.older = self.now.val().older;

        self.asked.d.next = self.asks.val();
        self.count.d.next = self.now.val().older;
        self.real_count.start.next = self.asked.q.val();
        self.real_count.value.next = self.count.q.val();
        self.real_length.start.next = self.measurement.val().done;
        self.real_length.value.next = self.measurement.val().length;
        self.tally.next.counted = self.real_count.done.val();
        self.tally.next.cells = self.real_count.result.val();
        self.tally.next.timed = self.real_length.done.val();
        self.tally.next.clocks = self.real_length.result.val();
    }
}
