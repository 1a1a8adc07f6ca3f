//! Phantom, as the rest of the port sees it.

use erica_model::registers::RegisterValues;

use super::macr_calculator::MacrCalculator;
use super::settings::PhantomBank;
use crate::math::ToCode;
use crate::primitives::prelude::*;
use crate::scheme::{SchemePins, scheme_block};
use crate::signals::{Allocation, Code};

#[derive(LogicBlock)]
pub struct Phantom {
    pins: SchemePins,

    bank: PhantomBank,
    calculator: MacrCalculator,
    next_offer: ToCode,
    offer: Reg<Code>,
    falling: Reg<Bit>,
    offered: Reg<Allocation>,
    doubled: Reg<Bits<16>>,
    limited: Reg<Bit>,
    given: Signal<Local, Allocation>,
    late: Delay<Allocation>,
}

scheme_block!(Phantom);

impl Phantom {
    pub fn new(values: &RegisterValues) -> Self {
        with_defaults!(Self {
            bank: PhantomBank::new(values, &[]),
            // The stamper takes an allocation from four clocks after its request.
            late: Delay::new(3);
            pins, calculator, next_offer, offer, falling, offered, doubled, limited,
            given
        })
    }
}

impl Logic for Phantom {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "phantom: The Phantom algorithm: offers every source a multiple of the link's unused capacity."
        );
        dff_setup!(self, clock, offer, falling);
        dff_setup!(self, clock, offered, doubled, limited);
        clock!(self, clock, bank, calculator, next_offer, late);

        self.bank.reset.next = self.reset.val();
        self.bank.bus.next = self.bus.val();
        self.bank.ticks.next = self.ticks.val();
        self.reply.next = self.bank.reply.val();

        self.calculator.stopped.next = self.stopped.val();
        self.calculator.link_rate.next = self.settings.val().link_rate;
        self.calculator.settings.next = self.bank.settings.val();
        self.calculator.measurement.next = self.measurement.val();
        self.next_offer.value.next = self.calculator.results.val().fair_share;
        if self.ticks.val().publish || self.stopped.val() {
            self.offer.d.next = self.next_offer.result.val();
            self.falling.d.next = self.calculator.falling.val();
        }
        self.results.next = self.calculator.results.val();

        comment!("Adding 1 to a code's exponent doubles it. A CCR of 0 sets no limit.");
        self.offered.d.next.valid = self.request.val().backward;
        self.offered.d.next.rate = self.offer.q.val();
        self.offered.d.next.no_increase =
            self.falling.q.val() && self.bank.settings.val().no_increase;
        self.doubled.d.next = bit_cast::<16, 15>(self.request.val().ccr) + 0x200;
        self.limited.d.next =
            self.bank.settings.val().doubling_limit && self.request.val().ccr.get_bit(14);
        self.given.next = self.offered.q.val();
        if self.limited.q.val()
            && self.doubled.q.val() < bit_cast::<16, 15>(self.offered.q.val().rate)
        {
            self.given.next.rate = self.doubled.q.val().get_bits::<15>(0);
        }
        self.late.d.next = self.given.val();
        self.allocation.next = self.late.q.val();
        self.forward_allocation.next = self.late.q.val();
    }
}
