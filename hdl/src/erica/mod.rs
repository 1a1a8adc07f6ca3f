//! The ERICA algorithm. `docs/contract.md` defines every bit of it.

mod activity;
mod age_table;
mod allocator;
mod ceiling;
mod claimed_rates;
mod contracts;
mod curve_search;

mod counts;
mod fading_counts;
mod feedback;
mod levels;
mod measured_rates;
mod reservations;
mod schedule;
mod scheme;
mod share_calculator;
mod start_guard;
mod use_limit;
mod weigher;

pub use scheme::erica;

use crate::primitives::prelude::*;
use crate::signals::{Code, Link, Real};

/// A VC's activity level, in 1.17.
type Level = Bits<18>;

/// What the allocator needs of an interval's results.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Shares {
    /// 1/z as a real, or 0 without load.
    pub scale: Real,
    /// A CCR below this real is held to FairShare.
    pub low: Real,
    /// Start from MaxAllocPrevious, not FairShare.
    pub equalise: Bit,
    /// The target over N in cells/s, as a real.
    pub fair_share: Real,
    /// The most that a VC gets in cells/s, as a real.
    pub target: Real,
    /// Allocations leave MaxAllocCurrent as it is.
    pub surge: Bit,
}

/// What software has promised a VC.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Contract {
    /// Its minimum cell rate, as a rate code.
    pub mcr: Code,
    /// Its shares of what the MCRs leave.
    pub weight: Bits<8>,
}

/// What a request means for N.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Weighing {
    /// Its VC's weight, or how much that changes by.
    pub weight: Bits<8>,
    /// Software raises the weight.
    pub gains: Bit,
    /// Software lowers it.
    pub loses: Bit,
}

/// What was known of a request's VC before the request.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Sighting {
    /// It had been marked in this interval.
    pub current: Bit,
    /// It was last marked in the interval before.
    pub recent: Bit,
    /// This is its first mark in the interval.
    pub first: Bit,
    /// That mark finds its level below 1/2.
    pub arrives: Bit,
    /// What it counts for in N.
    pub weight: Bits<8>,
    /// The interval ends after this request.
    pub last: Bit,
    /// The link of the next clock's request.
    pub link_ahead: Link,
}

/// The parts of N, in 25.17, once an interval has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Census {
    /// The levels of the VCs that were not seen in it, before they decay.
    pub silent: Bits<42>,
    /// What it leaves of those, in 0.24.
    pub decay: Bits<24>,
    /// N, once they have decayed.
    pub active: Bits<42>,
    /// That is less than one VC.
    pub below_one: Bit,
}
