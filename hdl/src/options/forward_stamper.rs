//! ER marking of forward RM cells: rule 1 of the ABR framework.

use crate::cells::{Fifo, Stamper};
use crate::primitives::prelude::*;
use crate::signals::{Allocation, DecodedCell, Patch, PortSettings, Request};

/// A second stamper, to which the forward cells are shown as backward ones.
#[derive(LogicBlock)]
pub struct ForwardStamper {
    pub clock: Signal<In, Clock>,
    /// Drops the cells that wait.
    pub reset: Signal<In, Bit>,
    pub settings: Signal<In, PortSettings>,
    pub request: Signal<In, Request>,
    /// The forward cell of the request.
    pub cell: Signal<In, DecodedCell>,
    pub allocation: Signal<In, Allocation>,
    /// `mark` is the next forward cell's.
    pub marked: Signal<In, Bit>,
    /// The EFCI marker's patch.
    pub mark: Signal<In, Patch>,
    /// `patch` is the next forward cell's.
    pub patched: Signal<Out, Bit>,
    pub patch: Signal<Out, Patch>,

    stamper: Stamper,
    /// The flips of EFCI and of the HEC, which come first.
    marks: Fifo<Bits<9>>,
}

impl ForwardStamper {
    pub fn new(trusts_mcr: bool) -> Self {
        with_defaults!(Self {
            stamper: Stamper::new(trusts_mcr);
            clock, reset, settings, request, cell, allocation, marked, mark, patched, patch, marks
        })
    }
}

impl Logic for ForwardStamper {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "forward_stamper: Lowers the ER of forward RM cells, beside the EFCI of user data."
        );
        clock!(self, clock, stamper, marks);

        comment!("An empty queue leaves CI and NI alone.");
        self.stamper.reset.next = self.reset.val();
        self.stamper.settings.next = self.settings.val();
        self.stamper.queue.next = 0.into();
        self.stamper.request.next = self.request.val();
        self.stamper.request.next.backward = self.request.val().forward;
        self.stamper.request.next.feedback = self.request.val().claim;
        self.stamper.cell.next = self.cell.val();
        self.stamper.allocation.next = self.allocation.val();

        self.marks.reset.next = self.reset.val();
        self.marks.push.next = self.marked.val();
        self.marks.tail.next = (bit_cast::<9, 1>(self.mark.val().efci.into()) << 8)
            | bit_cast::<9, 8>(self.mark.val().hec);
        self.marks.pop.next = self.stamper.patched.val();
        self.patched.next = self.stamper.patched.val();
        self.patch.next = self.stamper.patch.val();
        self.patch.next.efci = self.marks.head.val().get_bit(8);
        self.patch.next.hec = self.marks.head.val().get_bits::<8>(0);
    }
}
