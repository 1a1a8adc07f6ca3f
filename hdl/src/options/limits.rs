//! The ER that each connection may still be following. `docs/options.md` explains its windows.

use erica_model::timing;

use crate::cells::Fifo;
use crate::primitives::prelude::*;
use crate::signals::{Code, Request, TableSize, VcIndex};

/// Clocks from a request to its connection's `rate`.
pub const LATENCY: usize = 6;
/// Clocks from a visit to its write.
const WRITTEN: usize = LATENCY + 1;

/// A time in steps of 1,024 clocks. It wraps, which can only let a source have an older ER.
type Time = Bits<22>;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Window {
    start: Time,
    /// The highest ER that counts during it, the highest that was given within it, and the last.
    during: Code,
    highest: Code,
    last: Code,
}

/// A request as it was served.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Visit {
    index: VcIndex,
    now: Time,
    delay: Bits<20>,
    /// Whether an odd number of connections had been opened.
    opened: Bit,
}

/// A backward RM cell visits twice: as it is served, and in phase 4 once its ER is known. So the
/// writes fall in phases 1 and 4, and the reads that count in 2, 3 and 5.
#[derive(LogicBlock)]
pub struct Limits {
    pub clock: Signal<In, Clock>,
    /// Forgets the cells on their way.
    pub reset: Signal<In, Bit>,
    /// Holds time at the start of the first interval.
    pub stopped: Signal<In, Bit>,
    /// How long a source has to follow a lower ER, in steps of 1,024 clocks.
    pub delay: Signal<In, Bits<20>>,
    pub request: Signal<In, Request>,
    /// The next backward RM cell has been stamped.
    pub has_told: Signal<In, Bit>,
    /// The rate that it takes to its source, as a rate code.
    pub told: Signal<In, Code>,
    /// The highest ER that the request's source may still be following, as a rate code.
    pub rate: Signal<Out, Code>,

    clocks: Reg<Bits<32>>,
    opened: Reg<Bit>,
    last_opened: Reg<VcIndex>,
    served: Signal<Local, Visit>,
    returning: Fifo<Visit>,
    returns: Delay<Bit>,
    rates: Fifo<Code>,
    notes: Delay<Bit>,

    clearing: Reg<Bit>,
    reading: Reg<Visit>,
    windows: Ram<Window, 16>,
    window: Reg<Window>,
    timed: Delay<Visit>,
    elapsed: Reg<Time>,
    delay_then: Reg<Bits<20>>,
    is_over: Reg<Bit>,
    is_long_over: Reg<Bit>,
    late_window: Delay<Window>,
    staged: Delay<Visit>,
    rolled: Reg<Window>,
    noted: Reg<Visit>,
    writing: Reg<Bit>,
    write_index: Reg<VcIndex>,
    update: Reg<Window>,
}

impl Limits {
    pub fn new(size: TableSize) -> Self {
        with_defaults!(Self {
            returns: Delay::new(timing::NOTICE as usize - WRITTEN),
            notes: Delay::new(LATENCY),
            windows: Ram::new(size.index_bits()),
            timed: Delay::new(2),
            late_window: Delay::new(2),
            staged: Delay::new(2);
            clock, reset, stopped, delay, request, has_told, told, rate, clocks, opened, last_opened,
            served, returning, rates, clearing, reading, window, elapsed, delay_then, is_over,
            is_long_over, rolled, noted, writing, write_index, update
        })
    }
}

impl Logic for Limits {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "limits: Keeps the highest ER that each connection's source may still be following."
        );
        dff_setup!(self, clock, clocks, opened, last_opened, clearing, reading);
        dff_setup!(
            self,
            clock,
            window,
            elapsed,
            delay_then,
            is_over,
            is_long_over
        );
        dff_setup!(self, clock, rolled, noted, writing, write_index, update);
        clock!(self, clock, returning, returns, rates, notes, windows);
        clock!(self, clock, timed, late_window, staged);

        self.clocks.d.next = self.clocks.q.val() + 1;
        if self.request.val().opens {
            self.opened.d.next = !self.opened.q.val();
            self.last_opened.d.next = self.request.val().index;
        }
        if self.stopped.val() {
            self.clocks.d.next = 0.into();
            self.opened.d.next = false;
        }
        self.served.next.index = self.request.val().index;
        self.served.next.now = self.clocks.q.val().get_bits::<22>(10);
        self.served.next.delay = self.delay.val();
        self.served.next.opened = self.opened.q.val();
        self.returning.reset.next = self.reset.val();
        self.returning.push.next = self.request.val().feedback;
        self.returning.tail.next = self.served.val();
        self.returning.pop.next = self.returns.q.val();
        self.returns.d.next = self.request.val().feedback;
        self.notes.d.next = self.returns.q.val();

        comment!("A source that was told to stop may still send 10 RM cells a second.");
        self.rates.reset.next = self.reset.val();
        self.rates.push.next = self.has_told.val();
        self.rates.tail.next = self.told.val();
        if self.told.val() < 0x4680 {
            self.rates.tail.next = 0x4680.into();
        }
        self.rates.pop.next = self.notes.q.val();

        comment!("Clocks 1 to 5: the connection's window, and how long ago that started.");
        self.clearing.d.next = self.request.val().clear;
        self.reading.d.next = self.served.val();
        if self.returns.q.val() && !self.stopped.val() {
            self.reading.d.next = self.returning.head.val();
        }
        self.windows.read_enable.next = true;
        self.windows.read_address.next = self.reading.q.val().index;
        self.window.d.next = self.windows.read_data.val();
        self.timed.d.next = self.reading.q.val();
        self.elapsed.d.next = self.timed.q.val().now - self.window.q.val().start;
        self.delay_then.d.next = self.timed.q.val().delay;
        self.is_over.d.next = self.elapsed.q.val() > bit_cast::<22, 20>(self.delay_then.q.val());
        self.is_long_over.d.next =
            self.elapsed.q.val() > (bit_cast::<22, 20>(self.delay_then.q.val()) << 1);
        self.late_window.d.next = self.window.q.val();
        self.staged.d.next = self.timed.q.val();
        self.rolled.d.next = self.late_window.q.val();
        if self.is_over.q.val() {
            self.rolled.d.next.start = self.staged.q.val().now;
            self.rolled.d.next.during = self.late_window.q.val().highest;
            self.rolled.d.next.highest = 0.into();
        }
        if self.is_long_over.q.val() {
            self.rolled.d.next.during = self.late_window.q.val().last;
        }
        self.noted.d.next = self.staged.q.val();
        self.rate.next = self.rolled.q.val().during;

        comment!("Clock 6: the new ER joins it, unless another connection has its place by now.");
        self.writing.d.next = self.notes.q.val()
            && !self.stopped.val()
            && (self.noted.q.val().opened == self.opened.q.val()
                || self.noted.q.val().index != self.last_opened.q.val());
        if self.notes.q.val() {
            self.write_index.d.next = self.noted.q.val().index;
            self.update.d.next = self.rolled.q.val();
            self.update.d.next.last = self.rates.head.val();
            if self.rates.head.val() > self.rolled.q.val().during {
                self.update.d.next.during = self.rates.head.val();
            }
            if self.rates.head.val() > self.rolled.q.val().highest {
                self.update.d.next.highest = self.rates.head.val();
            }
        }
        self.windows.write_enable.next = self.writing.q.val() || self.clearing.q.val();
        self.windows.write_address.next = self.write_index.q.val();
        self.windows.write_data.next = self.update.q.val();
        if self.clearing.q.val() {
            self.windows.write_address.next = self.reading.q.val().index;
            self.windows.write_data.next.start = 0.into();
            self.windows.write_data.next.during = 0x7fff.into();
            self.windows.write_data.next.highest = 0x7fff.into();
            self.windows.write_data.next.last = 0x7fff.into();
        }
    }
}
