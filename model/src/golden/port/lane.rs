//! One direction of cells: beats in, a first-in first-out queue, and beats out.

use std::collections::VecDeque;

use super::Schedule;
use crate::cell::Cell;
use crate::golden::core::Arrival;
use crate::golden::{Core, Served};
use crate::pins::Beat;
use crate::timing::READY;

/// Things that each wait for a clock, in order.
#[derive(Clone, Debug)]
pub(super) struct Agenda<T>(VecDeque<(u64, T)>);

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> Agenda<T> {
    pub fn push(&mut self, clock: u64, item: T) {
        self.0.push_back((clock, item));
    }

    /// The clock of the first one.
    pub fn next(&self) -> u64 {
        self.0.front().map_or(u64::MAX, |first| first.0)
    }

    /// The first one, if it is due by `now`.
    pub fn due(&self, now: u64) -> Option<&T> {
        let (clock, item) = self.0.front()?;
        (*clock <= now).then_some(item)
    }

    /// Takes out the first one, if it is due by `now`.
    pub fn take(&mut self, now: u64) -> Option<T> {
        self.due(now)?;
        self.0.pop_front().map(|first| first.1)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lane {
    schedule: Schedule,
    /// The cells that fill it.
    capacity: u32,
    /// The frame that is coming in: its words, how many, and whether it can no longer be a cell.
    words: [u64; Cell::BEATS],
    beats_in: usize,
    misshapen: bool,
    /// What waits to be served or counted, and what waits to leave.
    pub arrivals: Agenda<Arrival>,
    pub bad_frames: Agenda<()>,
    pub departures: Agenda<Served>,
    beats_out: usize,
    held: u32,
    /// Bit i says that the lane was full i + 1 clocks ago.
    was_full: u32,
}

impl Lane {
    pub fn new(schedule: Schedule, capacity: u32) -> Self {
        Self {
            schedule,
            capacity,
            ..Self::default()
        }
    }

    /// The link of the beat that is offered on clock `now`, or 0.
    pub fn offered_link(&self, now: u64) -> u8 {
        let shown = self.departures.due(now).filter(|it| !it.is_dropped());
        shown.map_or(0, |served| served.link)
    }

    pub fn has_room(&self) -> bool {
        self.was_full >> (READY - 1) & 1 == 0
    }

    /// Whether `tready` has no fall on its way.
    pub fn is_steady(&self) -> bool {
        self.was_full & ((1 << READY) - 1) == 0
    }

    /// The beat that is offered on clock `now`.
    pub fn offer(&self, now: u64) -> Beat {
        let beat = |served: &Served| served.after.beat(self.beats_out);
        let shown = self.departures.due(now).filter(|it| !it.is_dropped());
        shown.map(beat).unwrap_or_default()
    }

    /// Whether a dropped cell has its turn at the output on clock `now`.
    pub fn is_dropping(&self, now: u64) -> bool {
        self.departures.due(now).is_some_and(Served::is_dropped)
    }

    /// The first clock on which something is due.
    pub fn next_event(&self) -> u64 {
        let inside = self.arrivals.next().min(self.bad_frames.next());
        inside.min(self.departures.next())
    }

    /// Ends clock `now`, on which a beat may have come in, with its link, and one may have left.
    #[inline(always)]
    pub fn clock(&mut self, now: u64, came: Option<(&Beat, u8)>, left: bool, core: &Core) {
        if let Some((beat, link)) = came {
            self.take_in(now, beat, link, core);
        }
        if left {
            self.beats_out = (self.beats_out + 1) % Cell::BEATS;
            if self.beats_out == 0 {
                self.departures.take(now);
                self.held -= 1;
            }
        }
        self.wait(1);
    }

    /// Lets so many clocks pass.
    #[inline]
    pub fn wait(&mut self, clocks: u64) {
        for _ in 0..clocks.min(READY.into()) {
            self.was_full = self.was_full << 1 | u32::from(self.held >= self.capacity);
        }
    }

    #[inline]
    fn take_in(&mut self, now: u64, beat: &Beat, link: u8, core: &Core) {
        self.misshapen |= *beat != Beat::of_cell(self.beats_in, beat.tdata);
        self.words[self.beats_in] = beat.tdata;
        self.beats_in = (self.beats_in + 1) % Cell::BEATS;
        if beat.tlast {
            self.end_frame(now, link, core);
        }
    }

    fn end_frame(&mut self, now: u64, link: u8, core: &Core) {
        let due = now + u64::from(self.schedule.serve);
        if self.misshapen {
            self.bad_frames.push(due, ());
        } else {
            let arrival = core.admit(Cell::from_words(&self.words), link);
            self.arrivals.push(self.schedule.slot(due), arrival);
            self.held += 1;
        }
        (self.beats_in, self.misshapen) = (0, false);
    }
}
