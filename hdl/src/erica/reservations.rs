//! Moves the cells within MCR out of an interval's load, and takes them from its capacity.

use super::contracts;
use crate::control::IntervalSum;
use crate::control::buckets::{self, Buckets};
use crate::primitives::prelude::*;
use crate::signals::{Code, Measurement, PortSettings, Request, TableSize, Ticks};

/// The meter has counted every ABR cell as load. The corrected measurement is ten clocks later.
#[derive(LogicBlock)]
pub struct Reservations {
    pub clock: Signal<In, Clock>,
    /// Holds the sum at 0.
    pub stopped: Signal<In, Bit>,
    pub settings: Signal<In, PortSettings>,
    pub request: Signal<In, Request>,
    /// That of the request's VC, four clocks later.
    pub mcr: Signal<In, Code>,
    pub ticks: Signal<In, Ticks>,
    /// What the meter measured.
    pub gross: Signal<In, Measurement>,
    /// The same, less the cells within MCR.
    pub net: Signal<Out, Measurement>,

    buckets: Buckets<32, 33>,
    reserved: IntervalSum,
    demand: Reg<Bits<58>>,
    room: Reg<Bits<59>>,
    done: Reg<Bit>,
}

impl Reservations {
    pub fn new(size: TableSize) -> Self {
        const { assert!(contracts::LATENCY == buckets::RATE) };
        with_defaults!(Self {
            buckets: Buckets::new(size),
            reserved: IntervalSum::new(size, buckets::LATENCY);
            clock, stopped, settings, request, ticks, mcr, gross, net, demand, room, done
        })
    }
}

impl Logic for Reservations {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "reservations: Counts the cells within MCR against the capacity, and not as load."
        );
        dff_setup!(self, clock, demand, room, done);
        clock!(self, clock, buckets, reserved);

        comment!("Two cells may come early.");
        self.buckets.stopped.next = self.stopped.val();
        self.buckets.clock_hz.next = self.settings.val().clock_hz;
        self.buckets.tolerance.next = bit_cast::<32, 30>(self.settings.val().clock_hz) << 1;
        self.buckets.request.next = self.request.val();
        self.buckets.ticks.next = self.ticks.val();
        self.buckets.rate.next = self.mcr.val();

        self.reserved.stopped.next = self.stopped.val();
        self.reserved.request.next = self.request.val();
        self.reserved.ticks.next = self.ticks.val();
        self.reserved.add.next = self.buckets.conforms.val();
        self.reserved.amount.next = bit_cast::<42, 30>(self.buckets.worth.val());
        self.done.d.next = self.reserved.closing.val();
        if self.reserved.closing.val() {
            self.demand.d.next = self.gross.val().demand - self.reserved.sum.val();
            self.room.d.next = bit_cast::<59, 58>(self.gross.val().room)
                - bit_cast::<59, 58>(self.reserved.sum.val());
        }

        self.net.next = self.gross.val();
        self.net.next.done = self.done.q.val();
        self.net.next.demand = self.demand.q.val();
        self.net.next.room = self.room.q.val().get_bits::<58>(0);
        if self.room.q.val().get_bit(58) {
            self.net.next.room = 0.into();
        }
    }
}
