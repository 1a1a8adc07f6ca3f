//! Use-it-or-lose-it at the switch: rule 5 of the ABR framework.

use crate::primitives::prelude::*;
use crate::signals::Code;

#[derive(LogicBlock)]
pub struct UseLimit {
    pub clock: Signal<In, Clock>,
    /// What a VC that sends little may still have, as a rate code. It comes with the request.
    pub idle_rate: Signal<In, Code>,
    /// The VC's measured rate, as a rate code.
    pub ccr: Signal<In, Code>,
    /// Its minimum cell rate, which comes with that.
    pub mcr: Signal<In, Code>,
    /// The most that it may be allocated, when its allocation is worked out.
    pub most: Signal<Out, Code>,

    late_idle_rate: Delay<Code>,
    twice: Reg<Code>,
    least: Reg<Code>,
    late: Delay<Code>,
}

impl UseLimit {
    /// `ccr` comes `known` clocks after its request, and `most` is due `wanted` clocks after that.
    pub fn new(known: usize, wanted: usize) -> Self {
        with_defaults!(Self {
            late_idle_rate: Delay::new(known),
            late: Delay::new(wanted - 1);
            clock, idle_rate, ccr, mcr, most, twice, least
        })
    }
}

impl Logic for UseLimit {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "use_limit: Works out the most that a VC is allocated: twice what it uses, the idle rate or its MCR."
        );
        dff_setup!(self, clock, twice, least);
        clock!(self, clock, late_idle_rate, late);

        self.late_idle_rate.d.next = 0.into();
        if self.idle_rate.val().get_bit(14) {
            self.late_idle_rate.d.next = self.idle_rate.val();
        }
        self.least.d.next = self.late_idle_rate.q.val();
        if self.mcr.val() > self.late_idle_rate.q.val() {
            self.least.d.next = self.mcr.val();
        }

        comment!("Adding 1 to a code's exponent doubles it. A measured rate is below 2^28.");
        self.twice.d.next = 0.into();
        if self.ccr.val().get_bit(14) {
            self.twice.d.next = self.ccr.val() + 0x200;
        }
        self.late.d.next = self.least.q.val();
        if self.twice.q.val() > self.least.q.val() {
            self.late.d.next = self.twice.q.val();
        }
        self.most.next = self.late.q.val();
    }
}
