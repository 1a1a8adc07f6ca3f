//! Carries out the policer's verdicts, as the cells leave their lane.

use super::policer::Verdict;
use crate::cells::{Fifo, remainder};
use crate::primitives::prelude::*;
use crate::signals::constant;

/// A dropped cell takes its seven clocks, with `tvalid` low.
#[derive(LogicBlock)]
pub struct Gate {
    pub clock: Signal<In, Clock>,
    /// Forgets every cell.
    pub reset: Signal<In, Bit>,
    /// `verdict` is the next forward cell's.
    pub judged: Signal<In, Bit>,
    pub verdict: Signal<In, Verdict>,
    /// The lane offers a beat.
    pub offered: Signal<In, Bit>,
    /// Its eight octets.
    pub data: Signal<In, Bits<64>>,
    /// It ends the cell.
    pub last: Signal<In, Bit>,
    /// The output can take a beat.
    pub ready: Signal<In, Bit>,
    /// So can the gate.
    pub takes: Signal<Out, Bit>,
    /// The beat goes on to the output.
    pub shows: Signal<Out, Bit>,
    /// Its octets there.
    pub sent: Signal<Out, Bits<64>>,

    verdicts: Fifo<Verdict>,
    /// The beat that is offered is a cell's first.
    first: Reg<Bit>,
    clp_flips: Constant<Bits<64>>,
}

impl Default for Gate {
    fn default() -> Self {
        with_defaults!(Self {
            // CLP is the last bit of the octet before the HEC.
            clp_flips: constant(remainder::power(8, remainder::HEC) << 32 | 1 << 24);
            clock, reset, judged, verdict, offered, data, last, ready, takes, shows, sent, verdicts, first
        })
    }
}

impl Logic for Gate {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("gate: Drops the cells beyond a connection's limit, or sets their CLP.");
        dff_setup!(self, clock, first);
        clock!(self, clock, verdicts);

        self.takes.next = self.ready.val() || self.verdicts.head.val().drop;
        self.shows.next = self.offered.val() && !self.verdicts.head.val().drop;
        self.sent.next = self.data.val();
        if self.first.q.val() && self.verdicts.head.val().tag && !self.data.val().get_bit(24) {
            self.sent.next = self.data.val() ^ self.clp_flips.val();
        }

        self.verdicts.reset.next = self.reset.val();
        self.verdicts.push.next = self.judged.val();
        self.verdicts.tail.next = self.verdict.val();
        self.verdicts.pop.next = false;
        if self.offered.val() && self.takes.val() {
            self.first.d.next = self.last.val();
            self.verdicts.pop.next = self.last.val();
        }
        if self.reset.val() {
            self.first.d.next = true;
        }
    }
}
