//! The least capacity that ABR is offered (section 3.1 of the paper).

use crate::control::IntervalSum;
use crate::primitives::prelude::*;
use crate::signals::{Measurement, Request, TableSize, Ticks};

/// Clocks from a turn to its part of the least room.
const MULTIPLIED: usize = 3;

/// The room is right four clocks after the measurement is done, which is before anything reads it.
#[derive(LogicBlock)]
pub struct CapacityFloor {
    pub clock: Signal<In, Clock>,
    /// The port is clearing, and no interval runs.
    pub stopped: Signal<In, Bit>,
    /// The part of the link that ABR gets at least, in 0.16.
    pub fraction: Signal<In, Bits<16>>,
    /// What a turn adds to the room, in cells/s x clocks.
    pub supply: Signal<In, Bits<42>>,
    pub request: Signal<In, Request>,
    pub ticks: Signal<In, Ticks>,
    /// What the meter measured.
    pub measured: Signal<In, Measurement>,
    /// The same, with no less room than that part of the link.
    pub raised: Signal<Out, Measurement>,

    held_fraction: Reg<Bits<16>>,
    held_supply: Reg<Bits<42>>,
    low: Multiplier,
    middle: Multiplier,
    high: Multiplier,
    /// The low and the high product do not overlap.
    outer: Reg<Bits<58>>,
    inner: Reg<Bits<34>>,
    step: Reg<Bits<58>>,
    turned: Delay<Bit>,
    sum: IntervalSum,
    least: Reg<Bits<58>>,
    is_short: Reg<Bit>,
}

impl CapacityFloor {
    pub fn new(size: TableSize) -> Self {
        with_defaults!(Self {
            turned: Delay::new(MULTIPLIED),
            sum: IntervalSum::new(size, MULTIPLIED);
            clock, stopped, fraction, supply, request, ticks, measured, raised, held_fraction,
            held_supply, low, middle, high, outer, inner, step, least, is_short
        })
    }
}

impl Logic for CapacityFloor {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "capacity_floor: Leaves ABR a part of the link, however much priority traffic there is."
        );
        dff_setup!(self, clock, held_fraction, held_supply, outer, inner);
        dff_setup!(self, clock, step, least, is_short);
        clock!(self, clock, turned, sum);

        self.held_fraction.d.next = self.fraction.val();
        self.held_supply.d.next = self.supply.val();
        self.low.a.next = self.held_supply.q.val().get_bits::<18>(0);
        self.middle.a.next = self.held_supply.q.val().get_bits::<18>(18);
        self.high.a.next = bit_cast::<18, 6>(self.held_supply.q.val().get_bits::<6>(36));
        self.low.b.next = bit_cast::<18, 16>(self.held_fraction.q.val());
        self.middle.b.next = self.low.b.val();
        self.high.b.next = self.low.b.val();
        self.outer.d.next = bit_cast::<58, 34>(self.low.product.val().get_bits::<34>(0))
            | (bit_cast::<58, 22>(self.high.product.val().get_bits::<22>(0)) << 36);
        self.inner.d.next = self.middle.product.val().get_bits::<34>(0);
        self.step.d.next = self.outer.q.val() + (bit_cast::<58, 34>(self.inner.q.val()) << 18);

        self.turned.d.next = self.ticks.val().turn;
        self.sum.stopped.next = self.stopped.val();
        self.sum.request.next = self.request.val();
        self.sum.ticks.next = self.ticks.val();
        self.sum.add.next = self.turned.q.val();
        self.sum.amount.next = self.step.q.val().get_bits::<42>(16);
        if self.sum.closing.val() {
            self.least.d.next = self.sum.sum.val();
        }
        self.is_short.d.next = self.measured.val().room < self.least.q.val();
        self.raised.next = self.measured.val();
        if self.is_short.q.val() {
            self.raised.next.room = self.least.q.val();
        }
    }
}
