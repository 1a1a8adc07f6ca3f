//! What the model did on a clock, for reports and coverage.

use std::fmt;

use super::{Allocation, Results};
use crate::cell::{Cell, VcId};
use crate::connection::Circuit;
use crate::settings::Policing;

/// The direction in which a cell passes through the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Way {
    /// Towards the output queue.
    Forward,
    /// Towards the sources.
    Backward,
}

impl fmt::Display for Way {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Forward => "forward",
            Self::Backward => "backward",
        })
    }
}

/// The row of the datasheet's cell table that a whole cell matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CellKind {
    /// Its HEC is bad.
    BadHec,
    /// It is idle or unassigned.
    Idle,
    /// Its VPI or VCI is beyond the table, or it belongs to no open connection.
    UnknownVc,
    /// A forward cell of a `priority` VC.
    Priority,
    /// Any other cell of a VC that is not `abr`.
    NotAbr,
    /// PTI 110 with a bad CRC-10.
    BadCrc,
    /// A forward ABR RM cell with DIR 0.
    ForwardRm,
    /// Any other forward cell.
    Forward,
    /// A backward ABR RM cell with DIR 1.
    BackwardRm,
    /// Any other backward cell.
    Backward,
}

impl fmt::Display for CellKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::BadHec => "cell with a bad HEC",
            Self::Idle => "idle or unassigned cell",
            Self::UnknownVc => "cell of a VC beyond the table",
            Self::Priority => "forward priority cell",
            Self::NotAbr => "cell of a VC that is not abr",
            Self::BadCrc => "RM cell with a bad CRC-10",
            Self::ForwardRm => "forward RM cell",
            Self::Forward => "forward abr cell",
            Self::BackwardRm => "backward RM cell",
            Self::Backward => "backward cell that takes no feedback",
        })
    }
}

/// A whole cell, and what the port made of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Served {
    /// Its direction.
    pub way: Way,
    /// Its `tdest` or `tid`, or 0 in a core of one link.
    pub link: u8,
    /// The VC in its header.
    pub vc: VcId,
    /// The VC or the path that it belongs to, if any.
    pub circuit: Option<Circuit>,
    /// What kind of cell it is.
    pub row: CellKind,
    /// The cell as it came.
    pub before: Cell,
    /// The cell as it leaves.
    pub after: Cell,
    /// The queue that marking saw.
    pub queue_len: u32,
    /// It waited a clock for a forward cell.
    pub waited: bool,
    /// The working behind the feedback, for an RM cell that is stamped.
    pub allocation: Option<Allocation>,
    /// What policing did with it, if it was beyond its connection's limit.
    pub excess: Option<Policing>,
}

impl Served {
    /// Whether it takes its turn at the output without showing there.
    pub fn is_dropped(&self) -> bool {
        self.excess == Some(Policing::Drop)
    }
}

/// An interval that has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IntervalEnd {
    /// Its link.
    pub link: u8,
    /// Its length.
    pub clocks: u32,
    /// Its forward `abr` cells.
    pub load_cells: u32,
    /// Those of them that were within their VC's MCR, and so took capacity away.
    pub mcr_cells: u32,
    /// Its forward `priority` cells, and on a card those of no open connection.
    pub priority_cells: u32,
    /// The queue as it ended.
    pub queue_len: u32,
    /// `interval_cells` ended it before `interval_clocks` would have.
    pub by_cells: bool,
    /// A commit came into force as it ended.
    pub adopted: bool,
}

/// One thing that happened on a clock.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An interval ended, and the next one started.
    IntervalEnded(IntervalEnd),
    /// New results came into force.
    Results(Results),
    /// A cell was served.
    Cell(Served),
    /// A frame that is not a cell was counted.
    BadFrame(Way),
    /// A write was served.
    Write {
        /// Its byte address.
        address: u16,
        /// Its data.
        data: u32,
        /// The bytes that it writes.
        strobes: u8,
        /// It was not refused.
        okay: bool,
    },
    /// A read was served.
    Read {
        /// Its byte address.
        address: u16,
        /// Its answer.
        data: u32,
        /// It was not refused.
        okay: bool,
    },
    /// `rst` was high.
    Reset,
    /// A `restart` was answered, and clearing began.
    Restart,
}
