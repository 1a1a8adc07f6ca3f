//! The published latencies, in clocks. `docs/contract.md` is the contract that uses them.
//!
//! The constants are those of a max-min core without `connections`, unless they say otherwise. [`Settings::latencies`] gives those of any.

use crate::settings::{Fairness, Settings};

/// From a cell's last beat in, or the start of a bus access, to when it is due to be served.
pub const SERVE: u32 = 8;
/// From serving a forward cell to its first beat out.
pub const FORWARD: u32 = 9;
/// From serving a backward cell to its first beat out.
pub const BACKWARD: u32 = 40;
/// From serving a write to `bvalid`.
pub const WRITE: u32 = 12;
/// From serving a write that sets `commit` or `restart` to `bvalid`.
pub const COMMIT: u32 = 280;
/// From serving a read to `rvalid`.
pub const READ: u32 = 32;
/// From a cell's last beat, in or out, to its effect on `tready`.
pub const READY: u32 = 4;
/// From serving the cell that completes `interval_cells` to the next interval.
pub const COUNT: u32 = 4;
/// From the first clock of an interval to the results of the one before being in force.
pub const RESULTS: u32 = 232;
/// Clearing takes this many clocks, and one more for each VC.
pub const CLEAR_EXTRA: u32 = 320;
/// The shortest interval.
pub const MIN_INTERVAL: u32 = 512;
/// A direction lowers `tready` when it holds this many cells.
pub const CELLS_HELD: u32 = 12;

/// The most links of a card.
pub const MAX_LINKS: u32 = 32;
/// A card serves each kind of request on its own clock of a frame of so many.
pub const FRAME: u32 = 7;
/// The phase of that frame in which a card serves a bus access.
pub const BUS_PHASE: u32 = 0;
/// The phase in which it serves a forward cell.
pub const FORWARD_PHASE: u32 = 1;
/// The phase in which it serves a backward cell.
pub const BACKWARD_PHASE: u32 = 2;
/// With several links, the clocks from one link's turn at the interval engine to the next link's.
pub const TURN: u32 = 511;
/// On a card, from a cause becoming pending to `irq`.
pub const INTERRUPT: u32 = 2;

/// With policing, from serving a backward RM cell to the first clock on which its ER counts.
pub const NOTICE: u32 = 51;
/// The clocks of a step of `police_delay`.
pub const POLICE_TICK: u32 = 1024;

/// The clocks that clearing takes with a table of `vcs` entries.
pub const fn clear(vcs: u32) -> u32 {
    vcs + CLEAR_EXTRA
}

/// Every latency of a max-min core by its published name, for a table of `vcs` entries.
pub const fn latencies(vcs: u32) -> [(&'static str, u32); 10] {
    Latencies::max_min(vcs).of_every_core()
}

/// What a weighted core adds to [`BACKWARD`] and [`READ`].
const WEIGHING: u32 = 14;

/// What policing makes of [`FORWARD`].
const POLICED: u32 = 20;

macro_rules! latencies {
    ($($name:ident $constant:ident,)*) => {
        /// The latencies of one core.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Latencies {
            $(#[doc = concat!("See [`", stringify!($constant), "`].")] pub $name: u32,)*
            /// The clocks that clearing takes.
            pub clear: u32,
            /// On a card, how much later a command to open a whole path is due. Otherwise 0.
            pub scan: u32,
            /// On a card, [`INTERRUPT`]. Otherwise 0.
            pub interrupt: u32,
            /// No latency, but see [`CELLS_HELD`].
            pub cells_held: u32,
        }

        impl Latencies {
            const fn max_min(vcs: u32) -> Self {
                Self { $($name: $constant,)* clear: clear(vcs), scan: 0, interrupt: 0, cells_held: CELLS_HELD }
            }

            const fn of_every_core(&self) -> [(&'static str, u32); 10] {
                [$((stringify!($name), self.$name),)* ("clear", self.clear)]
            }
        }
    };
}

latencies! {
    serve SERVE,
    forward FORWARD,
    backward BACKWARD,
    write WRITE,
    commit COMMIT,
    read READ,
    ready READY,
    count COUNT,
    results RESULTS,
}

impl Latencies {
    /// Each one by its published name.
    pub fn named(&self) -> Vec<(&'static str, u32)> {
        let of_card = [("scan", self.scan), ("interrupt", self.interrupt)];
        let of_card = of_card.into_iter().filter(|&(_, clocks)| clocks != 0);
        self.of_every_core().into_iter().chain(of_card).collect()
    }
}

impl Settings {
    /// The latencies of a core with these settings.
    pub fn latencies(&self) -> Latencies {
        let mut latencies = Latencies::max_min(self.vcs());
        if self.fairness == Fairness::Weighted {
            latencies.backward += WEIGHING;
            latencies.read += WEIGHING;
        }
        if self.stamp_forward {
            latencies.forward = latencies.backward;
        } else if self.polices() {
            latencies.forward = POLICED;
        }
        if self.is_card() {
            latencies.serve = 20;
            latencies.clear = (self.connections + 384 + TURN * self.links).next_multiple_of(FRAME);
            latencies.scan = FRAME * self.connections / 4 + 28;
            latencies.interrupt = INTERRUPT;
            latencies.cells_held = 14;
        }
        latencies
    }
}
