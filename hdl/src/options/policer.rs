//! Finds the forward cells beyond their connection's PCR, or the ER that it was given.

use super::Options;
use super::limits::{self, Limits};
use crate::bus::decoder;
use crate::control::IntervalSum;
use crate::control::buckets::{self, Buckets};
use crate::primitives::prelude::*;
use crate::signals::{Bus, Code, PortSettings, Reply, Request, TableSize, Ticks, VcIndex};
use crate::vc_table::{self, VcTable};

/// Clocks from a request to its connection's limit, and to its verdict.
pub const LIMIT: usize = limits::LATENCY + 1;
const JUDGED: usize = LIMIT - buckets::RATE + buckets::LATENCY;

decoder!(vc_pcr, vc_excess);

/// What becomes of a forward cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Verdict {
    /// It gets CLP.
    pub tag: Bit,
    /// It does not leave.
    pub drop: Bit,
}

/// What the scheme hears from the policer.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Policed {
    /// The most of an RM cell's CCR that is let through, 7 clocks after its request, as a rate code.
    pub limit: Code,
    /// The load that was tagged or dropped in the last interval, in cells/s x clocks.
    pub excess: Bits<58>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Event {
    forward: Bit,
    /// A forward cell that has a limit.
    policed: Bit,
    load: Bit,
    allocates: Bit,
    inspect: Bit,
    clear: Bit,
    /// Takes the PCR away.
    restore: Bit,
    index: VcIndex,
    action: Bits<2>,
    police_er: Bit,
}

#[derive(LogicBlock)]
pub struct Policer {
    pub clock: Signal<In, Clock>,
    /// The reset, drawn out until the pipelines are empty.
    pub reset: Signal<In, Bit>,
    /// The port is clearing, and no interval runs.
    pub stopped: Signal<In, Bit>,
    pub settings: Signal<In, PortSettings>,
    pub options: Signal<In, Options>,
    pub request: Signal<In, Request>,
    pub ticks: Signal<In, Ticks>,
    /// The next backward RM cell has been stamped.
    pub has_told: Signal<In, Bit>,
    /// The rate that it takes to its source, as a rate code.
    pub told: Signal<In, Code>,
    pub bus: Signal<In, Bus>,
    pub reply: Signal<Out, Reply>,
    /// `verdict` is the next forward cell's.
    pub judged: Signal<Out, Bit>,
    pub verdict: Signal<Out, Verdict>,
    pub policed: Signal<Out, Policed>,

    served: Signal<Local, Event>,
    found: Delay<Event>,
    limited: Delay<Event>,
    weighed: Delay<Event>,
    counted: Delay<Event>,
    storing: Reg<Event>,

    peaks: VcTable<Bits<16>>,
    peak: Delay<Bits<16>>,
    limits: Limits,
    limit: Reg<Code>,
    holds_back: Reg<Bit>,
    is_limited: Delay<Bit>,

    low: Multiplier,
    high: Multiplier,
    low_part: Reg<Bits<34>>,
    high_part: Reg<Bits<28>>,
    tolerance: Reg<Bits<47>>,
    late_stopped: Delay<Bit>,
    late_request: Delay<Request>,
    late_ticks: Delay<Ticks>,
    buckets: Buckets<47, 48>,
    exceeds: Signal<Local, Bit>,
    sum: IntervalSum,
    excess: Reg<Bits<58>>,

    counts: Ram<Bits<32>, 16>,
    count: Reg<Bits<32>>,
    new_count: Reg<Bits<32>>,
    selected: Reg<Selected>,
    answer: Reg<Reply>,
    address: Constant<Addresses>,
}

impl Policer {
    pub fn new(size: TableSize) -> Self {
        const { assert!(LIMIT - buckets::RATE == vc_table::LATENCY) };
        with_defaults!(Self {
            found: Delay::new(vc_table::LATENCY),
            limited: Delay::new(limits::LATENCY - vc_table::LATENCY),
            weighed: Delay::new(JUDGED - 2 - limits::LATENCY),
            counted: Delay::new(2),
            peaks: VcTable::new(size),
            peak: Delay::new(limits::LATENCY - vc_table::LATENCY),
            limits: Limits::new(size),
            is_limited: Delay::new(JUDGED - LIMIT),
            late_stopped: Delay::new(LIMIT - buckets::RATE),
            late_request: Delay::new(LIMIT - buckets::RATE),
            late_ticks: Delay::new(LIMIT - buckets::RATE),
            buckets: Buckets::new(size),
            sum: IntervalSum::new(size, JUDGED),
            counts: Ram::new(size.index_bits()),
            address: addresses();
            clock, reset, stopped, settings, options, request, ticks, has_told, told, bus, reply, judged,
            verdict, policed, served, storing, limit, holds_back, low, high, low_part, high_part,
            tolerance, exceeds, excess, count, new_count, selected, answer
        })
    }
}

impl Logic for Policer {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "policer: Finds and counts the forward cells beyond their connection's PCR or ER."
        );
        dff_setup!(self, clock, storing, limit, holds_back, low_part, high_part);
        dff_setup!(
            self, clock, tolerance, excess, count, new_count, selected, answer
        );
        clock!(self, clock, found, limited, weighed, counted, peaks, peak);
        clock!(self, clock, limits, is_limited, late_stopped, late_request);
        clock!(self, clock, late_ticks, buckets, sum, counts);

        self.served.next.forward = self.request.val().forward;
        self.served.next.policed = self.request.val().forward && self.request.val().known;
        self.served.next.load = self.request.val().load;
        self.served.next.allocates = self.request.val().feedback || self.request.val().claim;
        self.served.next.inspect = self.request.val().inspect;
        self.served.next.clear = self.request.val().clear;
        self.served.next.restore = self.request.val().opens;
        self.served.next.index = self.request.val().index;
        self.served.next.action = self.options.val().action;
        self.served.next.police_er = self.options.val().police_er;
        self.found.d.next = self.served.val();
        self.limited.d.next = self.found.q.val();
        self.weighed.d.next = self.limited.q.val();
        self.counted.d.next = self.weighed.q.val();
        self.storing.d.next = self.counted.q.val();

        comment!("Clock 3: the PCR. A write takes effect in its turn among the cells.");
        self.selected.d.next.vc_pcr =
            self.bus.val().vc_exists && self.bus.val().address == self.address.val().vc_pcr;
        self.selected.d.next.vc_excess =
            self.bus.val().vc_exists && self.bus.val().address == self.address.val().vc_excess;
        self.peaks.index.next = self.request.val().index;
        self.peaks.store.next = self.found.q.val().restore
            || (self.found.q.val().inspect && self.selected.q.val().vc_pcr);
        self.peaks.update.next = (self.peaks.entry.val() & self.bus.val().kept.get_bits::<16>(0))
            | self.bus.val().given.get_bits::<16>(0);
        if self.found.q.val().restore {
            self.peaks.update.next = 0.into();
        }
        self.peak.d.next = self.peaks.entry.val();
        if self.peaks.entry.val().get_bit(15) || !self.peaks.entry.val().get_bit(14) {
            self.peak.d.next = self.peaks.entry.val() | 0x7fff;
        }

        comment!("Clock 6: the less of that and the ER. The highest code is no limit.");
        self.limits.reset.next = self.reset.val();
        self.limits.stopped.next = self.stopped.val();
        self.limits.delay.next = self.options.val().police_delay;
        self.limits.request.next = self.request.val();
        self.limits.has_told.next = self.has_told.val();
        self.limits.told.next = self.told.val();
        self.limit.d.next = self.peak.q.val().get_bits::<15>(0);
        if self.limited.q.val().police_er
            && !self.peak.q.val().get_bit(15)
            && self.limits.rate.val() < self.peak.q.val().get_bits::<15>(0)
        {
            self.limit.d.next = self.limits.rate.val();
        }
        self.is_limited.d.next = self.limit.q.val() != 0x7fff;
        self.holds_back.d.next =
            self.limited.q.val().allocates && self.limited.q.val().action.any();
        self.policed.next.limit = 0x7fff.into();
        if self.holds_back.q.val() {
            self.policed.next.limit = self.limit.q.val();
        }

        self.low.a.next = self.settings.val().clock_hz.get_bits::<18>(0);
        self.low.b.next = bit_cast::<18, 16>(self.options.val().police_tolerance);
        self.high.a.next = bit_cast::<18, 12>(self.settings.val().clock_hz.get_bits::<12>(18));
        self.high.b.next = self.low.b.val();
        self.low_part.d.next = self.low.product.val().get_bits::<34>(0);
        self.high_part.d.next = self.high.product.val().get_bits::<28>(0);
        self.tolerance.d.next = bit_cast::<47, 34>(self.low_part.q.val())
            + (bit_cast::<47, 28>(self.high_part.q.val()) << 18);

        comment!("Clock 14: the verdict, from buckets that run three clocks late.");
        self.late_stopped.d.next = self.stopped.val();
        self.late_request.d.next = self.request.val();
        self.late_ticks.d.next = self.ticks.val();
        self.buckets.stopped.next = self.late_stopped.q.val();
        self.buckets.clock_hz.next = self.settings.val().clock_hz;
        self.buckets.tolerance.next = self.tolerance.q.val();
        self.buckets.request.next = self.late_request.q.val();
        self.buckets.request.next.load = self.found.q.val().policed;
        self.buckets.ticks.next = self.late_ticks.q.val();
        self.buckets.rate.next = self.limit.q.val();
        self.exceeds.next =
            self.counted.q.val().policed && self.is_limited.q.val() && !self.buckets.conforms.val();
        self.judged.next = self.counted.q.val().forward;
        self.verdict.next.tag = self.exceeds.val() && self.counted.q.val().action == 1;
        self.verdict.next.drop = self.exceeds.val() && self.counted.q.val().action.get_bit(1);

        self.sum.stopped.next = self.stopped.val();
        self.sum.request.next = self.request.val();
        self.sum.ticks.next = self.ticks.val();
        self.sum.add.next =
            self.exceeds.val() && self.counted.q.val().load && self.counted.q.val().action.any();
        self.sum.amount.next = bit_cast::<42, 30>(self.buckets.worth.val());
        if self.sum.closing.val() {
            self.excess.d.next = self.sum.sum.val();
        }
        self.policed.next.excess = self.excess.q.val();

        comment!("A cell in the frame of an open reads its count too soon, but has no limit yet.");
        self.counts.read_enable.next = true;
        self.counts.read_address.next = self.weighed.q.val().index;
        self.count.d.next = self.counts.read_data.val();
        self.new_count.d.next = self.count.q.val() + 1;
        self.storing.d.next.policed = self.exceeds.val();
        if self.counted.q.val().clear {
            self.new_count.d.next = 0.into();
        }
        self.counts.write_enable.next = self.storing.q.val().policed || self.storing.q.val().clear;
        self.counts.write_address.next = self.storing.q.val().index;
        self.counts.write_data.next = self.new_count.q.val();

        self.answer.d.next.mapped = self.selected.q.val().vc_pcr || self.selected.q.val().vc_excess;
        self.answer.d.next.writable = self.selected.q.val().vc_pcr;
        if !self.answer.d.val().mapped {
            self.answer.d.next.data = 0.into();
        } else if self.found.q.val().inspect && self.selected.q.val().vc_pcr {
            self.answer.d.next.data = bit_cast::<32, 16>(self.peaks.entry.val());
        } else if self.counted.q.val().inspect && self.selected.q.val().vc_excess {
            self.answer.d.next.data = self.count.q.val();
        }
        self.reply.next = self.answer.q.val();
    }
}
