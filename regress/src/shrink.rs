//! Cuts a script that shows a mismatch down to the few events that it takes.

use erica_cosim::{Design, Frame, Framer, Tap};
use erica_model::Cell;
use erica_model::golden::Port;
use erica_model::pins::{CardInputs, CardOutputs};
use erica_model::timing::{FRAME, MIN_INTERVAL, TURN};
use erica_model::units::Time;
use erica_testbench::script::{Action, Event, Item};
use erica_testbench::{Bench, Run, Script};

use crate::stimulus::{Unseen, resumed};

/// Shrinking ends with what it has once it has simulated so many clocks. Clocks, unlike seconds, repeat.
const BUDGET: u64 = 100_000_000;
/// Streams and captures that send more cells than this stay as they are.
const MOST_CELLS: usize = 1 << 20;
/// The clocks that a shrunk script runs on after its mismatch.
const TAIL: u64 = 16;

/// The smallest script found that still shows a mismatch on `design`, or `None` if `script` shows none.
///
/// `program` is as for [`Run::program`]. The script has no expectations, and is no longer than it need be.
pub fn shrink(script: &Script, design: &Design, program: bool) -> Option<Script> {
    let mut shrinker = Shrinker {
        design,
        program,
        best: script.clone(),
        spent: 0,
    };
    if !shrinker.attempt(script.clone()) {
        return None;
    }
    shrinker.spell_out();
    shrinker.start_late();
    loop {
        let before = shrinker.size();
        shrinker.attempt_change(|script| script.run.stall = 0.0);
        shrinker.drop_kinds();
        shrinker.drop_runs();
        shrinker.close_gaps();
        if shrinker.size() >= before || shrinker.spent >= BUDGET {
            return Some(shrinker.best);
        }
    }
}

/// The frames that the events of `script` send.
pub(crate) fn frames(script: &Script) -> usize {
    let is_frame = |item: &&Item| matches!(kind(item), Kind::Forward | Kind::Backward);
    script.items.iter().filter(is_frame).count()
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Backward,
    Forward,
    Read,
    Hold,
    Queue,
    Write,
    Other,
}

fn kind(item: &Item) -> Kind {
    let Item::At(event) = item else {
        return Kind::Other;
    };
    match event.action {
        Action::Brm(_) | Action::Backward(_) | Action::BackwardFrame(_) => Kind::Backward,
        Action::Forward(_) | Action::Frame(_) => Kind::Forward,
        Action::Read(_) => Kind::Read,
        Action::Hold(_) => Kind::Hold,
        Action::Queue(_) | Action::Ramp(_) => Kind::Queue,
        Action::Write(_) => Kind::Write,
        _ => Kind::Other,
    }
}

struct Shrinker<'a> {
    design: &'a Design,
    program: bool,
    best: Script,
    spent: u64,
}

impl Shrinker<'_> {
    fn size(&self) -> (usize, Time) {
        (self.best.items.len(), self.best.run.until)
    }

    fn clocks(&self, time: Time) -> u64 {
        time.clocks(self.best.settings.clock)
    }

    fn time(&self, clocks: u64) -> Time {
        Time::from_clocks(clocks, self.best.settings.clock)
    }

    /// Events meet the same slots and turns if they move by a multiple of this.
    fn period(&self) -> u64 {
        match (self.best.settings.is_card(), self.best.settings.links) {
            (false, _) => 1,
            (true, 1) => FRAME.into(),
            (true, links) => (links * TURN).into(),
        }
    }

    /// Keeps `script`, up to its mismatch, if it has one.
    fn attempt(&mut self, mut script: Script) -> bool {
        if self.spent >= BUDGET {
            return false;
        }
        let Ok(report) = Run::new(&script).program(self.program).on(self.design) else {
            return false;
        };
        self.spent += report.clocks;
        let Some(mismatch) = report.mismatch else {
            return false;
        };
        let end = (mismatch.clock + TAIL).saturating_sub(report.time_zero.unwrap_or(u64::MAX));
        let until = self.time(end.max(1));
        script.run.until = until;
        script.items.retain_mut(|item| match item {
            Item::At(event) => {
                event.expect = None;
                event.time <= until
            }
            Item::Stream(stream) => {
                // It stays for its class and its connections, even if it sends nothing.
                stream.start = stream.start.map(|start| start.min(until));
                true
            }
            _ => true,
        });
        self.best = script;
        true
    }

    fn attempt_change(&mut self, change: impl FnOnce(&mut Script)) -> bool {
        let mut script = self.best.clone();
        change(&mut script);
        script != self.best && self.attempt(script)
    }

    /// Runs the best script on the model alone, until `watch` says that it has seen enough.
    ///
    /// `watch` gets the script's time, the pins on that clock, and the model after it.
    fn rehearse(&self, mut watch: impl FnMut(u64, &CardInputs, &CardOutputs, &Port) -> bool) {
        let Ok(mut bench) = Bench::new(&self.best, self.program) else {
            return;
        };
        let mut model = Port::new(&self.best.settings);
        while !bench.is_done()
            && let Ok((inputs, outputs)) = bench.step(&mut model)
        {
            if bench
                .time()
                .is_some_and(|time| watch(time, &inputs, &outputs, &model))
            {
                return;
            }
        }
    }

    /// Replaces streams and captures by their cells, so that each cell can be dropped by itself.
    fn spell_out(&mut self) {
        let is_event = |item| matches!(item, &Item::At(_));
        if self.best.items.iter().all(is_event) {
            return;
        }
        let (mut framers, mut cells) = ([Framer::default(), Framer::default()], Vec::new());
        self.rehearse(|time, inputs, outputs, _| {
            let ways = [
                (Tap::ForwardIn, Action::Forward as fn(Cell) -> Action),
                (Tap::BackwardIn, Action::Backward),
            ];
            for (framer, (tap, action)) in framers.iter_mut().zip(ways) {
                if let Some(Frame::Cell(cell)) = framer.watch(tap, inputs, outputs) {
                    let first_beat = (time + 1).saturating_sub(Cell::BEATS as u64);
                    let mut event = Event::new(self.time(first_beat), action(cell));
                    event.link = Some(tap.link(inputs, outputs)).filter(|&link| link != 0);
                    cells.push(event);
                }
            }
            cells.len() > MOST_CELLS
        });
        if cells.len() > MOST_CELLS {
            return;
        }
        self.attempt_change(|script| {
            let (until, is_card) = (script.run.until, script.settings.is_card());
            script.items.retain_mut(|item| match item {
                Item::At(event) => match &event.action {
                    Action::Brm(_) | Action::Forward(_) | Action::Backward(_) => {
                        event.keep.is_some()
                    }
                    _ => true,
                },
                Item::Stream(stream) => {
                    (stream.start, stream.stop) = (Some(until), None);
                    stream.class.is_some() || is_card
                }
                Item::Connection(_) => true,
                _ => false,
            });
            let cells = cells.into_iter().filter(|cell| cell.time <= until);
            script.items.extend(cells.map(Item::At));
            script.items.sort_by_key(|item| match item {
                Item::At(event) => event.time,
                _ => Time::ZERO,
            });
        });
    }

    /// Skips all but the last few intervals, which makes each later attempt short.
    fn start_late(&mut self) {
        let (mut starts, serve) = (Vec::new(), self.best.settings.latencies().serve);
        self.rehearse(|time, _, _, model| {
            let is_in_step = |now: u64| (now - u64::from(serve)).is_multiple_of(self.period());
            if model.interval().is_some_and(|(_, left)| left == 0)
                && model.time().is_some_and(is_in_step)
            {
                starts.push(time + 1);
            }
            false
        });
        for back in [2, 4, 8, 16, 48] {
            if 2 * back >= starts.len() {
                return;
            }
            let start = starts[starts.len() - 1 - back];
            let (mut late, mut unseen) = (None, Unseen::default());
            self.rehearse(|time, inputs, _, model| {
                unseen.watch(inputs, model);
                if time == start {
                    let queue = &unseen;
                    late = Some(resumed(&self.best, self.program, start, model, queue));
                }
                late.is_some()
            });
            if late.is_some_and(|late| self.attempt(late)) {
                return;
            }
        }
    }

    fn drop_kinds(&mut self) {
        use Kind::*;
        for unwanted in [Backward, Forward, Read, Hold, Queue, Write, Other] {
            self.attempt_change(|script| script.items.retain(|item| kind(item) != unwanted));
        }
    }

    /// Drops ever shorter runs of cells, and then of any events.
    fn drop_runs(&mut self) {
        let is_cell = |item: &Item| matches!(kind(item), Kind::Forward | Kind::Backward);
        for is_candidate in [is_cell, |_: &Item| true] {
            let count = |script: &Script| script.items.iter().filter(|it| is_candidate(it)).count();
            let mut length = count(&self.best).next_power_of_two();
            while length > 0 {
                let mut from = 0;
                while from < count(&self.best) && self.spent < BUDGET {
                    let mut places = 0..;
                    let run = from..from + length;
                    let is_kept = |item: &Item| {
                        !is_candidate(item)
                            || places.next().is_some_and(|place| !run.contains(&place))
                    };
                    if !self.attempt_change(|script| script.items.retain(is_kept)) {
                        from += length;
                    }
                }
                length /= 2;
            }
        }
    }

    /// Moves events earlier: right up to the one before, by whole intervals, or halfway.
    fn close_gaps(&mut self) {
        let interval = self.best.settings.interval_clocks();
        for place in 0..self.best.items.len() {
            let time_at = |place: usize| match self.best.items.get(place) {
                Some(Item::At(event)) => self.clocks(event.time),
                _ => 0,
            };
            let gap = time_at(place).saturating_sub(time_at(place.wrapping_sub(1)));
            if gap < MIN_INTERVAL.into() {
                continue;
            }
            let clock = self.best.settings.clock;
            for cut in [gap - TAIL, gap - gap % interval, gap / 2] {
                let cut = cut - cut % self.period();
                let earlier = |time: &mut Time| {
                    *time = Time::from_clocks(time.clocks(clock).saturating_sub(cut), clock);
                };
                let is_closed = self.attempt_change(|script| {
                    for item in &mut script.items[place..] {
                        if let Item::At(event) = item {
                            earlier(&mut event.time);
                        }
                    }
                });
                if is_closed {
                    break;
                }
            }
        }
    }
}
