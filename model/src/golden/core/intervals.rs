//! When intervals end, and when their results come into force.
//!
//! One link has the interval engine to itself. Several take turns at it, and an interval can end only at a turn.

use std::ops::Range;

use super::Core;
use crate::golden::Event;
use crate::registers::{self as reg, RegisterValues};
use crate::timing::{COUNT, MIN_INTERVAL, RESULTS, TURN};

/// Results that wait for their clock. As a link starts to measure there are none, but its first count starts.
#[derive(Clone, Copy, Debug)]
struct Due {
    clock: u64,
    link: usize,
    is_first: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Timer {
    /// The clock on which the first interval started.
    pub origin: u64,
    /// The interval or the turn under way. More cells may bring the end of an interval forward.
    span: Range<u64>,
    by_cells: bool,
    due: Option<Due>,
}

impl Timer {
    pub fn new(origin: u64, links: usize, settings: &RegisterValues) -> Self {
        let mut timer = Self {
            origin,
            span: origin..origin,
            ..Self::default()
        };
        if links == 1 {
            timer.start_interval(settings);
            timer.expect_results(0, true);
        }
        timer
    }

    /// Hears that the only link has served the last of `interval_cells`.
    pub fn count_is_complete(&mut self, clock: u64) {
        let end = (clock + u64::from(COUNT)).max(self.span.start + u64::from(MIN_INTERVAL));
        self.by_cells = end < self.span.end;
        self.span.end = self.span.end.min(end);
    }

    fn start_span(&mut self, clocks: u32) {
        (self.span, self.by_cells) = (self.span.end..self.span.end + u64::from(clocks), false);
    }

    fn start_interval(&mut self, settings: &RegisterValues) {
        self.start_span(settings.interval_clocks.max(MIN_INTERVAL));
    }

    fn expect_results(&mut self, link: usize, is_first: bool) {
        let clock = self.span.start + u64::from(RESULTS);
        self.due = Some(Due {
            clock,
            link,
            is_first,
        });
    }
}

impl Core {
    /// The next clock on which an interval or a turn starts, or results are due. A forward cell can bring it nearer.
    pub fn next_event(&self) -> u64 {
        self.timer.due.map_or(self.timer.span.end, |due| due.clock)
    }

    /// The clocks of the interval under way, unless more cells bring its end forward. With several links, of the turn.
    pub(in crate::golden) fn interval_clocks(&self) -> Range<u64> {
        self.timer.span.clone()
    }

    /// Does what is due on that clock.
    #[cold]
    pub(in crate::golden) fn take_event(&mut self, queue_of: impl Fn(u8) -> u32) -> Option<Event> {
        if let Some(due) = self.timer.due.take() {
            return self.publish(due);
        }
        let (link, by_cells) = match &mut self.links[..] {
            [only] => {
                let ended = (self.timer.span.clone(), self.timer.by_cells);
                only.pass(ended.0.end - ended.0.start, 1);
                self.timer
                    .start_interval(only.waiting.as_ref().unwrap_or(&only.in_force));
                (0, ended.1)
            }
            _ => self.take_turn()?,
        };
        let ended = self.links[link].end_interval(queue_of(link as u8), by_cells);
        self.timer.expect_results(link, false);
        self.add_to(reg::INTERVALS);
        if ended.adopted {
            self.links.iter_mut().for_each(|link| link.adopt());
            if let Some(card) = &mut self.card {
                card.note_commit(self.timer.span.start);
            }
        }
        Some(Event::IntervalEnded(ended))
    }

    /// Gives the link whose turn it is if its interval ends, and whether its cells alone end it.
    fn take_turn(&mut self) -> Option<(usize, bool)> {
        self.timer.start_span(TURN);
        let (now, links) = (self.timer.span.start, self.links.len() as u64);
        let (turn, round) = (
            (now - self.timer.origin) / u64::from(TURN),
            links * u64::from(TURN),
        );
        let number = (turn % links) as usize;
        let link = &mut self.links[number];
        if turn < links {
            link.start_measuring();
            self.timer.expect_results(number, true);
            return None;
        }
        link.pass(1, round);
        let due = link.start + u64::from(link.in_force.interval_clocks);
        let by_cells = now < due;
        if by_cells && !(1..=link.meter.abr_cells).contains(&link.in_force.interval_cells) {
            return None;
        }
        // Timing the next one from when this one was due keeps their mean length.
        link.start = if (due..due + round).contains(&now) {
            due
        } else {
            now
        };
        Some((number, by_cells))
    }

    fn publish(&mut self, due: Due) -> Option<Event> {
        let link = &mut self.links[due.link];
        link.scheme.publish();
        if due.is_first {
            return None;
        }
        link.take_results();
        self.results = link.results;
        Some(Event::Results(self.results))
    }
}
