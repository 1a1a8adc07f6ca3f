//! Each VC's CCR, as its forward RM cells state it.

use crate::primitives::prelude::*;
use crate::signals::{Code, Request, TableSize, VcIndex};

/// The fewest clocks from a request to its VC's CCR.
pub const LATENCY: usize = 6;

#[derive(LogicBlock)]
pub struct ClaimedRates {
    pub clock: Signal<In, Clock>,
    /// What is served on this clock.
    pub request: Signal<In, Request>,
    /// The VC's last claim, 6 clocks after the request.
    pub ccr: Signal<Out, Code>,

    address: Reg<VcIndex>,
    writing: Reg<Bit>,
    claimed: Reg<Code>,
    entries: Ram<Code, 16>,
    stored: Delay<Code>,
    /// With `stamp_forward`, a forward RM cell is judged by its own claim, which the RAM does not have yet.
    wrote: Vec<Reg<Bit>>,
    written: Vec<Reg<Code>>,
}

impl ClaimedRates {
    pub fn new(size: TableSize, latency: usize, stamps_forward: bool) -> Self {
        with_defaults!(Self {
            entries: Ram::new(size.index_bits()),
            wrote: optional(stamps_forward, Reg::default),
            written: optional(stamps_forward, Reg::default),
            stored: Delay::new(latency - 2);
            clock, request, ccr, address, writing, claimed
        })
    }
}

impl Logic for ClaimedRates {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("claimed_rates: Stores the CCR of each VC's last forward RM cell.");
        dff_setup!(self, clock, address, writing, claimed);
        clock!(self, clock, entries, stored);

        self.address.d.next = self.request.val().index;
        self.writing.d.next = self.request.val().claim || self.request.val().clear;
        self.claimed.d.next = self.request.val().ccr;
        if self.request.val().clear {
            self.claimed.d.next = 0.into();
        }
        self.entries.write_enable.next = self.writing.q.val();
        self.entries.write_address.next = self.address.q.val();
        self.entries.write_data.next = self.claimed.q.val();
        self.entries.read_enable.next = true;
        self.entries.read_address.next = self.address.q.val();
        self.stored.d.next = self.entries.read_data.val();
        for i in 0..self.wrote.len() {
            dff_setup!(self, clock, wrote[i], written[i]);
            self.wrote[i].d.next = self.writing.q.val();
            self.written[i].d.next = self.claimed.q.val();
            if self.wrote[i].q.val() {
                self.stored.d.next = self.written[i].q.val();
            }
        }
        self.ccr.next = self.stored.q.val();
    }
}
