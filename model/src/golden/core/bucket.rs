//! A leaky bucket, which tells the cells within a rate from the rest.

use crate::rate::WireRate;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bucket {
    /// In cells/s × clocks, so a cell is worth `clock_hz`.
    debt: u64,
    /// The tick of the last cell.
    tick: u32,
}

impl Bucket {
    /// The clocks of a tick, and the ticks after which their count wraps.
    const TICK: u64 = 8;
    const TICKS: u32 = 1 << 27;

    /// Whether a cell is within `rate`, `clock` clocks after the first interval started.
    /// `tolerance` cells may come early.
    pub fn admits(&mut self, clock: u64, rate: WireRate, clock_hz: u32, tolerance: u32) -> bool {
        let (rate, tick) = (rate.decode().cps(), (clock / Self::TICK) as u32);
        let gap = Self::TICK * u64::from(tick.wrapping_sub(self.tick) % Self::TICKS);
        // The product is exact, and the cast rounds down.
        self.debt = self.debt.saturating_sub((rate * gap as f64) as u64);
        self.tick = tick;
        let is_within = rate > 0.0 && self.debt <= u64::from(tolerance) * u64::from(clock_hz);
        if is_within {
            self.debt += u64::from(clock_hz);
        }
        is_within
    }
}
