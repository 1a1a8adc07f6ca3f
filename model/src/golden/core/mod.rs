//! The port without its pins: cells, intervals and registers, each served whole on one clock.

mod bucket;
mod card;
mod cells;
mod intervals;
mod link;
mod policer;
mod registers;
mod table;
mod vcs;

use card::Card;
pub(super) use cells::Arrival;
use intervals::Timer;
use link::Link;
pub use vcs::VcState;

use super::{Arithmetic, Results, Served, Way};
use crate::cell::Cell;
use crate::registers::{self as reg, RegisterValues};
use crate::settings::{Settings, Threshold};

/// The port's state, and what each cell does to it. It spends no time on idle clocks.
///
/// Clock 0 is time 0, and calls come in rising order of their clocks. To get the cells of a
/// [`PortModel`](super::PortModel), serve each one [`serve`](crate::timing::Latencies::serve) clocks after its last beat, and a
/// backward one a clock later if a forward one has that clock. A card waits for the cell's slot instead.
#[derive(Clone, Debug)]
pub struct Core {
    settings: Settings,
    links: Vec<Link>,
    card: Option<Card>,
    timer: Timer,
    vc_select: u32,
    /// From `forward_cells` to `intervals`.
    counters: [u64; 7],
    results: Results,
}

impl Core {
    /// A port at time 0.
    pub fn new(settings: &Settings, arithmetic: Arithmetic) -> Self {
        let links = (0..settings.links as u8).map(|link| Link::new(settings, link, arithmetic));
        let mut core = Self {
            settings: settings.clone(),
            links: links.collect(),
            card: None,
            timer: Timer::default(),
            vc_select: 0,
            counters: Default::default(),
            results: Results::default(),
        };
        core.reset(0);
        core
    }

    /// The settings that it was generated from.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The settings in force on link 0.
    pub fn in_force(&self) -> &RegisterValues {
        &self.links[0].in_force
    }

    /// The results that last came into force, on whichever link.
    pub fn results(&self) -> Results {
        self.results
    }

    /// The settings and the results in force on a link, if there is such a link.
    pub fn link(&self, link: u8) -> Option<(&RegisterValues, Results)> {
        let link = self.links.get(usize::from(link))?;
        Some((&link.in_force, link.results))
    }

    /// Ends each interval and brings in each result that is due by `clock`, with this queue.
    ///
    /// For a queue that changes, call it on each [`next_event`](Self::next_event) with the
    /// `queue_len` of the clock before.
    pub fn advance(&mut self, clock: u64, queue_len: u32) {
        self.advance_links(clock, |_| queue_len);
    }

    /// As [`advance`](Self::advance), with a queue for each link.
    #[inline]
    pub fn advance_links(&mut self, clock: u64, queue_of: impl Fn(u8) -> u32) {
        while self.next_event() <= clock {
            self.take_event(|link| queue_of(link).min(Threshold::MAX));
        }
    }

    /// [Advances](Self::advance) to `clock`, and serves a cell. `queue_len` is that of the clock before.
    pub fn serve(&mut self, clock: u64, way: Way, cell: &Cell, queue_len: u32) -> Served {
        self.serve_link(clock, way, 0, cell, |_| queue_len)
    }

    /// As [`serve`](Self::serve), for a cell of any link, and with a queue for each.
    #[inline]
    pub fn serve_link(
        &mut self,
        clock: u64,
        way: Way,
        link: u8,
        cell: &Cell,
        queue_of: impl Fn(u8) -> u32,
    ) -> Served {
        self.advance_links(clock, &queue_of);
        let arrival = self.admit(*cell, link);
        self.serve_arrival(
            clock,
            way,
            &arrival,
            queue_of(arrival.link).min(Threshold::MAX),
        )
    }

    /// Restores everything, for a first interval that takes in cells from `time_zero` on.
    pub(super) fn reset(&mut self, time_zero: u64) {
        let settings = &self.settings;
        self.links.iter_mut().for_each(|link| link.reset(settings));
        self.card = settings.is_card().then(|| Card::new(settings.connections));
        self.vc_select = 0;
        self.restart(time_zero);
    }

    /// As [`reset`](Self::reset), but all that software has written stays.
    pub(super) fn restart(&mut self, time_zero: u64) {
        let origin = time_zero + u64::from(self.settings.latencies().serve);
        for link in &mut self.links {
            link.restart(origin);
            self.results = link.results;
        }
        self.timer = Timer::new(origin, self.links.len(), self.in_force());
        self.counters = Default::default();
        if let Some(card) = &mut self.card {
            card.log = Default::default();
        }
    }

    /// Lets the written settings wait for the next interval.
    pub(super) fn commit(&mut self) {
        for link in &mut self.links {
            link.waiting = Some(link.written.clone());
        }
    }

    /// Drops the settings that wait.
    pub(super) fn withdraw(&mut self) {
        self.links.iter_mut().for_each(|link| link.waiting = None);
    }

    pub(super) fn count_bad_frame(&mut self) {
        self.add_to(reg::BAD_FRAMES);
        if let Some(card) = &mut self.card {
            card.raise(reg::IRQ_PENDING_BAD_FRAME);
        }
    }

    fn add_to(&mut self, address: u16) {
        self.counters[counter(address)] += 1;
    }
}

fn counter(address: u16) -> usize {
    usize::from(address - reg::FORWARD_CELLS) / 4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counter_high_is_of_the_last_read_of_a_counter() {
        let mut core = Core::new(&"connections = 64".parse().unwrap(), Arithmetic::Fixed);
        core.counters[counter(reg::BAD_FRAMES)] = 0x5_FFFF_FFFF;
        assert_eq!(core.serve_read(reg::BAD_FRAMES), Some(u32::MAX));
        core.count_bad_frame();
        assert_eq!(core.write(0, reg::INTERVALS, 0, 0xF), None);
        let reads = [
            reg::COUNTER_HIGH,
            reg::BAD_FRAMES,
            reg::COUNTER_HIGH,
            reg::INTERVALS,
            reg::COUNTER_HIGH,
        ];
        assert_eq!(
            reads.map(|address| core.serve_read(address).unwrap()),
            [5, 0, 6, 0, 0]
        );
    }
}
