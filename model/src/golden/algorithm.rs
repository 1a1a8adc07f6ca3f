//! The seam between the cell path and the algorithm that allocates rates.

use std::fmt::Debug;

use super::{Allocation, Results, Way};
use crate::cell::Rm;
use crate::rate::WireRate;
use crate::registers::RegisterValues;

/// The sums of one interval. Demand and supply are in cells/s × clocks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measurement {
    /// `clock_hz` for each cell of load.
    pub demand: u64,
    /// What priority traffic and MCRs leave of `link_rate` on each clock, and at least 0.
    pub room: u64,
    /// The length.
    pub clocks: u32,
    /// The queue at the end.
    pub queue_len: u32,
}

/// What software has promised a VC: its MCR, and so many shares of the rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contract {
    pub mcr: WireRate,
    pub weight: u8,
    /// The most that policing lets it send, whatever its CCR says.
    pub limit: Option<WireRate>,
}

/// An algorithm. VCs go by their place in the table, and only `abr` ones are shown to it.
pub(super) trait Algorithm: Debug + Send + Sync {
    /// Forgets everything, and starts again with so many VCs under `settings`.
    fn restart(&mut self, vcs: usize, settings: &RegisterValues);

    /// Gives a new connection a clean place, which may be one past the last.
    fn open(&mut self, _vc: usize) {}

    /// Takes in a forward cell. `ccr` is what it claims, if it is a forward RM cell.
    fn forward(&mut self, vc: usize, weight: u8, ccr: Option<WireRate>);

    /// Gives feedback to a backward RM cell, or with `stamp_forward` to a forward one that it has taken in.
    fn allocate(
        &mut self,
        way: Way,
        vc: usize,
        contract: Contract,
        rm: &Rm,
        settings: &RegisterValues,
    ) -> Allocation;

    /// Hears that software has changed a VC's weight. A connection that closes goes to 0.
    fn reweigh(&mut self, _vc: usize, _from: u8, _to: u8) {}

    /// Closes an interval that ran under `old`, and works out its results under `new`.
    fn end_interval(&mut self, sums: Measurement, old: &RegisterValues, new: &RegisterValues);

    /// Brings the last interval's results into force. In the first interval there are none.
    fn publish(&mut self);

    /// The results in force.
    fn results(&self) -> Results;

    /// The scheme's own register at `address`, with `vc` selected.
    fn read(&self, address: u16, vc: usize) -> u32;

    /// A copy.
    fn boxed(&self) -> Box<dyn Algorithm>;
}

impl Clone for Box<dyn Algorithm> {
    fn clone(&self) -> Self {
        self.boxed()
    }
}
