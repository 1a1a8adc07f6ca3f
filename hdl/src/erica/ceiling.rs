//! A source's cells beyond its limit are no load, so they must not count in its CCR either.

use crate::math::FromCode;
use crate::options::policer;
use crate::primitives::prelude::*;
use crate::signals::{Code, Real};

/// The lowered rates follow `ccr` by one clock.
#[derive(LogicBlock)]
pub struct Ceiling {
    pub clock: Signal<In, Clock>,
    /// The policer's, as a rate code. The highest is no limit.
    pub limit: Signal<In, Code>,
    /// The VC's current cell rate, as a rate code.
    pub ccr: Signal<In, Code>,
    /// The same as a real, if the port has measured it.
    pub exact_ccr: Signal<In, Real>,
    /// `ccr`, and at most the limit.
    pub lowered: Signal<Out, Code>,
    /// `exact_ccr`, and at most the limit.
    pub exact_lowered: Signal<Out, Real>,

    late_limit: Delay<Code>,
    real_limit: FromCode,
    is_above: Reg<Bit>,
    least: Reg<Code>,
    exact: Reg<Real>,
}

impl Ceiling {
    /// `ccr` comes `latency` clocks after its request.
    pub fn new(latency: usize) -> Self {
        with_defaults!(Self {
            late_limit: Delay::new(latency - policer::LIMIT);
            clock, limit, ccr, exact_ccr, lowered, exact_lowered, real_limit, is_above, least, exact
        })
    }
}

impl Logic for Ceiling {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("ceiling: Holds a VC's CCR to the rate that policing lets through.");
        dff_setup!(self, clock, is_above, least, exact);
        clock!(self, clock, late_limit, real_limit);

        self.late_limit.d.next = self.limit.val();
        self.real_limit.start.next = true;
        self.real_limit.code.next = self.late_limit.q.val();
        self.is_above.d.next =
            self.ccr.val() >= self.late_limit.q.val() && self.late_limit.q.val() != 0x7fff;
        self.least.d.next = self.ccr.val();
        if self.is_above.d.val() {
            self.least.d.next = self.late_limit.q.val();
        }
        self.exact.d.next = self.exact_ccr.val();
        self.lowered.next = self.least.q.val();
        self.exact_lowered.next = self.exact.q.val();
        if self.is_above.q.val() {
            self.exact_lowered.next = self.real_limit.result.val();
        }
    }
}
