//! Works out the patch of a backward cell.

use super::fifo::Fifo;
use super::remainder::{CRC10, taps};
use crate::primitives::prelude::*;
use crate::signals::{Allocation, Code, DecodedCell, Patch, PortSettings, QueueLength, Request};

/// A served cell that waits for its allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Waiting {
    feedback: Bit,
    er: Bits<16>,
    mcr: Code,
    ci: Bit,
    ni: Bit,
    above_ci: Bit,
    above_ni: Bit,
}

/// The allocation may come from 4 clocks after the request, and the patch comes 5 after that.
#[derive(LogicBlock)]
pub struct Stamper {
    pub clock: Signal<In, Clock>,
    /// Drops the cells that wait.
    pub reset: Signal<In, Bit>,
    pub settings: Signal<In, PortSettings>,
    /// Cells in the link's ABR queue.
    pub queue: Signal<In, QueueLength>,
    pub request: Signal<In, Request>,
    /// The backward cell of the request.
    pub cell: Signal<In, DecodedCell>,
    pub allocation: Signal<In, Allocation>,
    /// `patch` is the next backward cell's.
    pub patched: Signal<Out, Bit>,
    pub patch: Signal<Out, Patch>,
    /// An RM cell has been stamped, three clocks after its allocation.
    pub has_told: Signal<Out, Bit>,
    /// The rate that its source will keep to, as a rate code: its ER, or its MCR up to the grant.
    pub told: Signal<Out, Code>,

    served: Reg<Bit>,
    arrival: Reg<Waiting>,
    waiting: Fifo<Waiting>,
    current: Reg<Waiting>,
    allocated: Reg<Code>,
    /// The allocation, or MCR if that is more.
    granted: Reg<Code>,
    /// It is below the cell's ER.
    lowers: Reg<Bit>,
    /// The more of the cell's ER and MCR, and the less of that and the grant.
    asked: Reg<Code>,
    allowed: Reg<Code>,
    flips: Reg<Patch>,
    flipped: Signal<Local, Bits<18>>,
    crc_taps: [Constant<Bits<18>>; 10],
    crc_of_flips: Signal<Local, Bits<10>>,
    /// Bit k: the allocation came k + 1 clocks ago.
    steps: Reg<Bits<5>>,
    trusts_mcr: Constant<Bit>,
}

impl Stamper {
    /// A weighted port has each VC's MCR from software, and does not trust the one in a cell.
    pub fn new(trusts_mcr: bool) -> Self {
        // ER ends 44 octets before the payload does. NI and CI are bits 4 and 5 of the octet before it.
        let degree = |bit| 44 * 8 + if bit < 16 { bit } else { bit + 4 };
        with_defaults!(Self {
            crc_taps: taps(CRC10, degree),
            trusts_mcr: Constant::new(trusts_mcr);
            clock, reset, settings, queue, request, cell, allocation, patched, patch, has_told, told, served, asked, allowed,
            arrival, waiting, current, allocated, granted, lowers, flips, flipped, crc_of_flips, steps
        })
    }
}

impl Logic for Stamper {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("stamper: Lowers ER, sets CI and NI, and renews the CRC-10 of backward RM cells.");
        dff_setup!(self, clock, served, arrival, current, allocated);
        dff_setup!(self, clock, granted, lowers, flips, steps, asked, allowed);
        clock!(self, clock, waiting);

        self.served.d.next = self.request.val().backward;
        if self.request.val().backward {
            self.arrival.d.next.feedback = self.request.val().feedback;
            self.arrival.d.next.er = self.cell.val().er;
            self.arrival.d.next.mcr = self.cell.val().mcr;
            self.arrival.d.next.ci = self.cell.val().ci;
            self.arrival.d.next.ni = self.cell.val().ni;
            self.arrival.d.next.above_ci = self.queue.val() > self.settings.val().ci_above;
            self.arrival.d.next.above_ni = self.queue.val() > self.settings.val().ni_above;
        }
        self.waiting.reset.next = self.reset.val();
        self.waiting.push.next = self.served.q.val();
        self.waiting.tail.next = self.arrival.q.val();
        self.waiting.pop.next = self.allocation.val().valid;

        comment!(
            "Allocations are six clocks apart or more, so the steps below can share one cell."
        );
        if self.allocation.val().valid {
            self.current.d.next = self.waiting.head.val();
            self.current.d.next.above_ni =
                self.waiting.head.val().above_ni || self.allocation.val().no_increase;
            self.allocated.d.next = self.allocation.val().rate;
        }
        if self.steps.q.val().get_bit(0) {
            self.granted.d.next = self.allocated.q.val();
            if self.trusts_mcr.val() && self.current.q.val().mcr > self.allocated.q.val() {
                self.granted.d.next = self.current.q.val().mcr;
            }
        }
        if self.steps.q.val().get_bit(1) {
            self.lowers.d.next = self.current.q.val().er.get_bit(14)
                && self.granted.q.val() < self.current.q.val().er.get_bits::<15>(0);
        }

        self.asked.d.next = self.current.q.val().mcr;
        if self.current.q.val().er.get_bit(14)
            && self.current.q.val().er.get_bits::<15>(0) > self.current.q.val().mcr
        {
            self.asked.d.next = self.current.q.val().er.get_bits::<15>(0);
        }
        self.allowed.d.next = self.asked.q.val();
        if self.granted.q.val() < self.asked.q.val() {
            self.allowed.d.next = self.granted.q.val();
        }
        self.has_told.next = self.steps.q.val().get_bit(2) && self.current.q.val().feedback;
        self.told.next = self.allowed.q.val();

        self.flips.d.next.efci = false;
        self.flips.d.next.hec = 0.into();
        if self.steps.q.val().get_bit(2) {
            self.flips.d.next.ci = self.current.q.val().feedback
                && self.current.q.val().above_ci
                && !self.current.q.val().ci;
            self.flips.d.next.ni = self.current.q.val().feedback
                && self.current.q.val().above_ni
                && !self.current.q.val().ni;
            self.flips.d.next.er = 0.into();
            if self.current.q.val().feedback && self.lowers.q.val() {
                self.flips.d.next.er =
                    self.current.q.val().er ^ bit_cast::<16, 15>(self.granted.q.val());
            }
        }

        comment!("A CRC is linear: it flips by the CRC of the flips.");
        self.flipped.next = (bit_cast::<18, 1>(self.flips.q.val().ci.into()) << 17)
            | (bit_cast::<18, 1>(self.flips.q.val().ni.into()) << 16)
            | bit_cast::<18, 16>(self.flips.q.val().er);
        self.crc_of_flips.next = 0.into();
        for i in 0..10 {
            self.crc_of_flips.next = self
                .crc_of_flips
                .val()
                .replace_bit(i, (self.flipped.val() & self.crc_taps[i].val()).xor());
        }
        if self.steps.q.val().get_bit(3) {
            self.flips.d.next.crc = self.crc_of_flips.val();
        }

        self.steps.d.next =
            (self.steps.q.val() << 1) | bit_cast::<5, 1>(self.allocation.val().valid.into());
        self.patched.next = self.steps.q.val().get_bit(4);
        self.patch.next = self.flips.q.val();
    }
}
