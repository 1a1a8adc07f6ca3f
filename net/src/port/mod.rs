//! The port at the head of a link, on any engine. The network has time, and the port has clocks.

mod golden;
mod rtl;

use std::collections::VecDeque;
use std::time::Duration;

use erica_model::settings::{Policing, Threshold, VcClass};
use erica_model::{Cell, Settings, VcId, WireRate, timing};
pub(crate) use golden::Golden;
pub(crate) use rtl::Rtl;

use crate::Error;
use crate::time::Time;

const BEATS: u64 = Cell::BEATS as u64;

/// From a cell's first beat in to the clock on which it is due to be served.
fn to_serving(settings: &Settings) -> u64 {
    BEATS - 1 + u64::from(settings.latencies().serve)
}

/// What software says of a VC before time 0. A card opens it.
#[derive(Clone, Copy)]
pub(crate) struct VcSetup {
    pub vc: VcId,
    pub class: VcClass,
    pub mcr: WireRate,
    pub weight: u8,
    /// That register, on a core that polices.
    pub vc_pcr: Option<u16>,
}

/// What runs a port.
pub(crate) trait PortRunner: Send {
    /// Runs the clocks before `until`, taking what `pins` has for them and leaving the cells that come out.
    fn run(&mut self, pins: &mut Pins, until: u64) -> Result<(), Error>;

    fn load_factor(&self) -> f64;

    /// Ends the run, and gives the time spent in Verilated code.
    fn finish(&mut self) -> Result<Duration, Error> {
        Ok(Duration::ZERO)
    }
}

/// One direction through a port.
#[derive(Default)]
pub(crate) struct Stream {
    /// Cells to go in, each with the clock of its first beat.
    input: VecDeque<(u64, Cell)>,
    /// `None` stands for a cell that policing has dropped.
    output: VecDeque<Option<Cell>>,
    /// The first clock on which another may start.
    free: u64,
}

impl Stream {
    fn offer(&mut self, clock: u64, gap: u64, cell: Cell) -> u64 {
        let clock = clock.max(self.free);
        self.free = clock + gap;
        self.input.push_back((clock, cell));
        clock
    }
}

/// What the link has for the port's inputs, and what has come of it.
#[derive(Default)]
pub(crate) struct Pins {
    forward: Stream,
    backward: Stream,
    queue_len: u32,
    queue_changes: VecDeque<(u64, u32)>,
}

impl Pins {
    /// `queue_len` on `clock`. Ask in rising order of clocks.
    fn queue_on(&mut self, clock: u64) -> u32 {
        while let Some((_, cells)) = self.queue_changes.pop_front_if(|change| change.0 <= clock) {
            self.queue_len = cells.min(Threshold::MAX);
        }
        self.queue_len
    }
}

/// No port: the scheme is an [`Algorithm`](crate::schemes::Algorithm) alone.
pub(crate) struct Wire;

impl Wire {
    /// So fast that its latency does not count.
    pub const CLOCK_HZ: u64 = 10_000_000_000;
}

impl PortRunner for Wire {
    fn run(&mut self, pins: &mut Pins, _until: u64) -> Result<(), Error> {
        for stream in [&mut pins.forward, &mut pins.backward] {
            stream
                .output
                .extend(stream.input.drain(..).map(|(_, cell)| Some(cell)));
        }
        pins.queue_changes.clear();
        Ok(())
    }

    fn load_factor(&self) -> f64 {
        0.0
    }
}

/// Feeds a port no faster than it may take cells in, and knows when each is out again.
pub(crate) struct Socket {
    port: Box<dyn PortRunner>,
    pub may_drop: bool,
    pins: Pins,
    clocks_per_pico: f64,
    picos_per_clock: f64,
    /// From a cell's first beat in until its last is out, with its longest wait and a clock to spare for rounding.
    forward_transit: u64,
    backward_transit: u64,
    /// Backward cells this many clocks apart never fill the port, so `tready` stays high.
    backward_gap: u64,
    /// The least time between forward cells, and when the next may start.
    slot: Time,
    free: Time,
}

impl Socket {
    /// `settings` give the latencies, and `intake` is in cells/s.
    pub fn new(port: Box<dyn PortRunner>, clock_hz: u64, settings: &Settings, intake: f64) -> Self {
        let latencies = settings.latencies();
        // On a card each cell waits for its slot, and otherwise a backward one for a forward one.
        let waits = if settings.is_card() {
            [timing::FRAME - 1; 2]
        } else {
            [0, 1]
        };
        let transit = |clocks: u32| to_serving(settings) + u64::from(clocks) + BEATS + 1;
        let forward_transit = transit(waits[0] + latencies.forward);
        let backward_transit = transit(waits[1] + latencies.backward);
        let (ready, room) = (u64::from(latencies.ready), u64::from(latencies.cells_held));
        debug_assert!(forward_transit + ready <= BEATS * room);
        Self {
            port,
            may_drop: settings.policing == Policing::Drop,
            pins: Pins::default(),
            clocks_per_pico: clock_hz as f64 / 1e12,
            picos_per_clock: 1e12 / clock_hz as f64,
            forward_transit,
            backward_transit,
            backward_gap: (backward_transit + ready).div_ceil(room - 1).max(BEATS),
            slot: Time::per_cell(intake),
            free: Time::ZERO,
        }
    }

    /// Whether a forward cell would wait for so many `others` at most.
    pub fn is_within(&self, now: Time, others: u64) -> bool {
        self.free <= now + self.slot.times(others)
    }

    /// Takes a forward cell, and says when it is out.
    pub fn forward(&mut self, now: Time, cell: Cell) -> Time {
        let start = now.max(self.free);
        self.free = start + self.slot;
        let clock = self.pins.forward.offer(self.clock_at(start), BEATS, cell);
        self.time_of(clock + self.forward_transit)
    }

    /// Takes a backward cell, and says when it is out.
    pub fn backward(&mut self, now: Time, cell: Cell) -> Time {
        let clock = self
            .pins
            .backward
            .offer(self.clock_at(now), self.backward_gap, cell);
        self.time_of(clock + self.backward_transit)
    }

    pub fn show_queue(&mut self, now: Time, cells: u32) {
        self.pins
            .queue_changes
            .push_back((self.clock_at(now), cells));
    }

    /// Runs the port up to `end`. Every cell that is out by then can be taken.
    pub fn advance(&mut self, end: Time) -> Result<(), Error> {
        let until = self.clock_at(end);
        self.port.run(&mut self.pins, until)
    }

    /// The next forward cell that is out, or in its place `None` if it was dropped.
    pub fn take_forward(&mut self) -> Option<Option<Cell>> {
        self.pins.forward.output.pop_front()
    }

    pub fn take_backward(&mut self) -> Option<Cell> {
        self.pins.backward.output.pop_front()?
    }

    pub fn load_factor(&self) -> f64 {
        self.port.load_factor()
    }

    pub fn finish(&mut self) -> Result<Duration, Error> {
        self.port.finish()
    }

    // Signed conversions are single instructions.
    fn clock_at(&self, time: Time) -> u64 {
        (time.picos() as i64 as f64 * self.clocks_per_pico) as i64 as u64
    }

    fn time_of(&self, clock: u64) -> Time {
        Time::from_picos((clock as i64 as f64 * self.picos_per_clock) as i64 as u64)
    }
}
