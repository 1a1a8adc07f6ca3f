//! Each VC's current cell rate: claimed by its RM cells, measured, or measured and averaged.

use crate::golden::numbers::{Numbers, Real};
use crate::rate::WireRate;
use crate::registers::{self as reg, RegisterValues};

/// The fraction bits of the sums of cells and of clocks, which halving fills.
const FRACTION: u32 = 3;

/// What is known of one VC's rate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rate {
    claimed: WireRate,
    /// The last count that the VC had a cell in, and the halvings before that count.
    count: u64,
    halvings: u64,
    /// Its sum of cells with those of that count, and the sum that gave its CCR in it.
    cells: u64,
    cells_before: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Rates<N> {
    is_measured: bool,
    is_averaged: bool,
    /// The number of the count under way, and how often the sums have been halved.
    count: u64,
    halvings: u64,
    /// The rate that one cell of a sum stands for, now and in the next count.
    rate_of_one_cell: [Real<N>; 2],
    /// The clocks behind the sums, and the intervals since those were last halved.
    clocks: u64,
    intervals: u32,
    will_halve: bool,
}

impl<N: Numbers> Rates<N> {
    pub fn new(settings: &RegisterValues) -> Self {
        Self {
            is_measured: settings.has(reg::BUILD_MEASURED_CCR),
            is_averaged: settings.has(reg::BUILD_AVERAGED_CCR),
            count: 0,
            halvings: 0,
            rate_of_one_cell: [Real::ZERO; 2],
            clocks: 0,
            intervals: 0,
            will_halve: false,
        }
    }

    /// The VC's two sums, as they stand in the count under way.
    fn sums(&self, vc: &Rate) -> (u64, u64) {
        match self.count - vc.count {
            0 => (vc.cells, vc.cells_before),
            _ if self.is_averaged => {
                let left = vc.cells >> (self.halvings - vc.halvings).min(63);
                (left, left)
            }
            1 => (0, vc.cells),
            _ => (0, 0),
        }
    }

    /// Takes in a forward cell, and the rate that it claims. No clocks stand behind count 0.
    #[inline]
    pub fn count(&self, vc: &mut Rate, claimed: Option<WireRate>) {
        vc.claimed = claimed.unwrap_or(vc.claimed);
        if self.is_measured && self.count > 0 {
            (vc.cells, vc.cells_before) = self.sums(vc);
            vc.cells += 1 << FRACTION;
            (vc.count, vc.halvings) = (self.count, self.halvings);
        }
    }

    /// Hears of an interval of so many clocks, whose results will close the count under way.
    pub fn end_interval(&mut self, clocks: u32, settings: &RegisterValues) {
        let earlier = if self.is_averaged { self.clocks } else { 0 };
        self.will_halve = self.is_averaged && self.intervals >= settings.ccr_half_life;
        self.intervals = if self.will_halve {
            0
        } else {
            self.intervals.saturating_add(1)
        };
        self.clocks = (earlier + (u64::from(clocks) << FRACTION)) >> u32::from(self.will_halve);
        self.rate_of_one_cell[1] = Real::new(settings.clock_hz) / Self::real(self.clocks);
    }

    pub fn start_count(&mut self) {
        self.count += 1;
        self.halvings += u64::from(self.will_halve);
        self.rate_of_one_cell[0] = self.rate_of_one_cell[1];
    }

    pub fn ccr(&self, vc: &Rate) -> Real<N> {
        if !self.is_measured {
            return Real::from_wire(vc.claimed);
        }
        Self::real(self.sums(vc).1) * self.rate_of_one_cell[0]
    }

    fn real(sum: u64) -> Real<N> {
        Real::from_sum(N::sum(sum), FRACTION)
    }
}
