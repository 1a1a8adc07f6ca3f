//! Turns a script into pins, clock by clock, and judges what comes back.
//!
//! It sees only pins, so it can drive the model alone, or any simulator.

mod bus;
mod judge;
mod lane;
mod queues;
mod schedule;
mod setup;
mod software;
mod summary;

use std::collections::VecDeque;

use erica_cosim::Tap;
use erica_model::cell::HeaderFormat;
use erica_model::golden::{self, Way};
use erica_model::pins::{Beat, CardInputs, CardOutputs, Inputs, Outputs};
use erica_model::units::Frequency;
use erica_model::{Cell, VcId, timing::MAX_LINKS};
use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::Error;
use crate::script::{Action, Direction, Event, Handshake, Item, Script};
use bus::{Access, Master};
pub use judge::Failure;
use judge::Judge;
use lane::Lane;
use queues::Queues;
use schedule::Schedule;
use software::Software;
use summary::Tally;
pub use summary::{Traffic, VcTraffic};

/// After `until`, what is still under way has so many clocks to finish, and those of one clearing.
const GRACE: u64 = 4096;
/// And so many more for each open or close, beside the search of the table for a path.
const COMMAND_GRACE: u32 = 512;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Reset,
    Programming,
    /// The port clears its tables until this clock.
    Clearing(u64),
    Running,
}

/// The partner of all the port's pins. On each clock, call [`drive`](Self::drive) and then [`observe`](Self::observe).
pub struct Bench {
    phase: Phase,
    clock: u64,
    /// The clock of time 0, once it has come.
    zero: Option<u64>,
    until: u64,
    grace: u64,
    clear: u64,
    header: HeaderFormat,
    inputs: CardInputs,
    /// The bits that `tdest` and `tid` have.
    link_mask: u8,
    queues: Queues,
    random: Pcg64Mcg,
    /// The chance of a pause, in 65,536ths.
    stall: u32,
    /// The time until which each [`Handshake`] is held.
    holds: [u64; 9],
    frequency: Frequency,
    lanes: [Lane; 2],
    setup: Vec<(u16, u32)>,
    programmer: Master,
    software: Software,
    /// The events that send no frame: their time in clocks, their place among the items, and the event.
    controls: VecDeque<(u64, usize, Event)>,
    /// The events that look at `irq` on this clock.
    irq_events: Vec<usize>,
    left: Vec<Cell>,
    doubts: Vec<String>,
    judge: Judge,
    tally: Tally,
}

/// What a bench saw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// How many expectations were met.
    pub met: usize,
    /// Those that were not.
    pub failures: Vec<Failure>,
    /// The cells.
    pub traffic: Traffic,
    /// What was not sent as the script or its captures say.
    pub warnings: Vec<String>,
}

impl Bench {
    /// A bench that resets the port, writes its settings if `program`, and then follows `script`.
    pub fn new(script: &Script, program: bool) -> Result<Self, Error> {
        script.check()?;
        let settings = &script.settings;
        let (controls, latencies) = (script.controls(), settings.latencies());
        let commands = controls
            .iter()
            .filter(|(.., it)| it.action.is_command())
            .count() as u64;
        let setup = setup::writes(script, program);
        let lane = |direction, taps| Schedule::new(script, direction).map(|it| Lane::new(it, taps));
        let clear = latencies.clear.into();
        Ok(Self {
            phase: Phase::Reset,
            clock: 0,
            zero: None,
            until: script.run.until.clocks(settings.clock),
            grace: GRACE + clear + commands * u64::from(COMMAND_GRACE + latencies.scan),
            clear,
            header: settings.header,
            inputs: CardInputs::default(),
            link_mask: if settings.links > 1 {
                MAX_LINKS as u8 - 1
            } else {
                0
            },
            queues: Queues::default(),
            random: Pcg64Mcg::seed_from_u64(script.run.seed),
            stall: (script.run.stall * 65536.0).ceil() as u32,
            holds: [0; 9],
            frequency: settings.clock,
            lanes: [
                lane(Direction::Forward, [Tap::ForwardIn, Tap::ForwardOut])?,
                lane(Direction::Backward, [Tap::BackwardIn, Tap::BackwardOut])?,
            ],
            software: Software::new(settings, &setup),
            setup,
            programmer: Master::default(),
            controls: controls
                .into_iter()
                .map(|(due, index, event)| (due, index, event.clone()))
                .collect(),
            irq_events: Vec::new(),
            doubts: script.doubts(),
            left: Vec::new(),
            judge: Judge::new(script),
            tally: Tally::new(settings),
        })
    }

    /// Takes in the event that has just been pushed onto `script`, which must not be due before any other.
    ///
    /// So a script can be written in answer to what the port does, and it then replays the same.
    /// The event's `expect` is not checked.
    pub fn add_last(&mut self, script: &Script) {
        let Some(Item::At(event)) = script.items.last() else {
            return;
        };
        let (due, index) = (event.time.clocks(self.frequency), script.items.len() - 1);
        match event.beats(&script.settings) {
            Some((direction, beats)) => self.lanes[direction as usize].schedule.add(
                due,
                event.link.unwrap_or(0),
                beats,
                index,
            ),
            None => self.controls.push_back((due, index, event.clone())),
        }
    }

    /// Whether a frame is being sent in `direction`, or is still to be.
    pub fn has_frames(&self, direction: Direction) -> bool {
        self.lanes[direction as usize].has_frames()
    }

    /// Whether one of the script's reads, writes, opens or closes is under way, or is still to be.
    pub fn has_accesses(&self) -> bool {
        let is_access =
            |event: &Event| event.action.register().is_some() || event.action.is_command();
        !self.software.bus.is_idle() || self.controls.iter().any(|(.., event)| is_access(event))
    }

    /// Whether the bench follows the script, and is not resetting or programming the port.
    pub fn is_running(&self) -> bool {
        self.phase == Phase::Running
    }

    /// The script's time on the clock that was last driven, in clocks. It runs on through later resets.
    pub fn time(&self) -> Option<u64> {
        self.zero.map(|zero| self.clock - 1 - zero)
    }

    /// The clock of time 0, counted from power-up, once it has come.
    pub fn time_zero(&self) -> Option<u64> {
        self.zero
    }

    /// Whether, on the clock that was last driven, the port has the script's settings.
    pub fn is_programmed(&self) -> bool {
        self.phase == Phase::Running || self.setup.is_empty()
    }

    /// Whether a cell of `vc` is being sent on the clock that was last driven.
    pub fn is_sending(&self, vc: VcId) -> bool {
        self.lanes
            .iter()
            .flat_map(|lane| lane.sending)
            .any(|cell| cell.vc(self.header) == vc)
    }

    /// Whether the script has run to its end.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.time().is_some_and(|time| time + 1 >= self.until)
            && (self.grace == 0 || self.is_idle())
    }

    fn is_idle(&self) -> bool {
        self.controls.is_empty()
            && self.software.bus.is_idle()
            && self.lanes.iter().all(Lane::is_done)
    }

    /// The inputs of the coming clock. An error is a damaged capture.
    #[inline]
    pub fn drive(&mut self) -> Result<&Inputs, Error> {
        Ok(&self.drive_card()?.port)
    }

    /// As [`drive`](Self::drive), with the pins that only a card has. It serves for any core.
    #[inline]
    pub fn drive_card(&mut self) -> Result<&CardInputs, Error> {
        if self.phase == Phase::Clearing(self.clock) {
            self.phase = Phase::Running;
            self.zero.get_or_insert(self.clock);
        }
        self.clock += 1;
        let time = self.time();
        while self.phase != Phase::Reset
            && let Some((due, index, event)) =
                self.controls.pop_front_if(|(due, ..)| Some(*due) <= time)
        {
            self.control(due, index, event);
        }

        self.inputs.rst = self.phase == Phase::Reset;
        self.queues.drive(time.unwrap_or(0), &mut self.inputs);
        match time {
            Some(time) if self.phase == Phase::Running => self.drive_traffic(time)?,
            _ => {
                let inputs = &mut self.inputs.port;
                (inputs.s_axis_fwd, inputs.s_axis_bwd) = Default::default();
                inputs.s_axil = self.programmer.drive(|_| false, None);
            }
        }
        Ok(&self.inputs)
    }

    fn control(&mut self, due: u64, index: usize, event: Event) {
        match event.action {
            Action::Queue(cells) => self.queues.set(event.link.unwrap_or(0), cells),
            Action::Ramp(ramp) => {
                let times = due..due + ramp.over.clocks(self.frequency).max(1);
                let from = ramp.from.map(|cells| cells.0);
                self.queues
                    .ramp(event.link.unwrap_or(0), times, from, ramp.to.0);
            }
            Action::Irq => self.irq_events.push(index),
            Action::Hold(hold) => {
                let end = &mut self.holds[hold.pin as usize];
                *end = due
                    .saturating_add(hold.length.clocks(self.frequency))
                    .max(*end);
            }
            Action::Reset => {
                self.phase = Phase::Reset;
                self.programmer = Master::default();
                self.software.reset();
                self.lanes.iter_mut().for_each(Lane::reset);
            }
            _ => self.software.act(&event, (due, index)),
        }
    }

    #[inline]
    fn drive_traffic(&mut self, time: u64) -> Result<(), Error> {
        let (mut pauses, mut noise) = (self.holds.map(|end| time < end), None);
        if self.stall > 0 {
            for pause in &mut pauses {
                *pause |= self.random.next_u32() >> 16 < self.stall;
            }
            // What is not valid may be anything, and must not matter.
            noise = Some(self.random.next_u64());
        }
        let paused = |handshake: Handshake| pauses[handshake as usize];
        let junk = noise.unwrap_or(0);
        let absent = Beat {
            tdata: junk,
            tkeep: junk as u8,
            tlast: junk >> 63 != 0,
            tvalid: false,
        };
        let is_changing = |(link, vc, turn)| self.software.is_changing(link, vc, turn);
        let must_wait = |schedule: &Schedule| schedule.peek(self.header).is_some_and(is_changing);
        let mut offer = |direction: Direction, handshake| {
            let lane = &mut self.lanes[direction as usize];
            let beat = lane.offer(time, paused(handshake), junk, &mut self.random, must_wait)?;
            let link = beat.map_or((junk >> 32) as u8, |_| lane.offered_link());
            Ok::<_, Error>((beat.unwrap_or(absent), link & self.link_mask))
        };
        let inputs = &mut self.inputs;
        (inputs.port.s_axis_fwd, inputs.s_axis_fwd_tdest) =
            offer(Direction::Forward, Handshake::ForwardIn)?;
        (inputs.port.s_axis_bwd, inputs.s_axis_bwd_tid) =
            offer(Direction::Backward, Handshake::BackwardIn)?;
        inputs.m_axis_fwd_tready = !paused(Handshake::ForwardOut);
        inputs.m_axis_bwd_tready = !paused(Handshake::BackwardOut);
        inputs.s_axil = self.software.bus.drive(paused, noise);
        self.grace = self.grace.saturating_sub((time >= self.until).into());
        Ok(())
    }

    /// Takes the model's events of the clock that was driven. No pin shows that policing has
    /// dropped a cell, so on such a core call this before [`observe`](Self::observe).
    #[inline]
    pub fn hear(&mut self, events: &[golden::Event]) {
        for event in events {
            if let golden::Event::Cell(served) = event
                && served.way == Way::Forward
                && let Some(event) =
                    self.lanes[Direction::Forward as usize].serve(served.is_dropped())
            {
                self.judge.dropped(event);
            }
        }
    }

    /// Runs the coming clock on the model alone, and gives its pins.
    #[doc(hidden)]
    #[inline]
    pub fn step(&mut self, model: &mut golden::Port) -> Result<(CardInputs, CardOutputs), Error> {
        let inputs = *self.drive_card()?;
        let outputs = model.step_card(&inputs);
        self.hear(model.events());
        self.observe_card(&outputs);
        Ok((inputs, outputs))
    }

    /// Takes the outputs of the clock that was driven, and returns the cells that finished leaving on it.
    #[inline]
    pub fn observe(&mut self, outputs: &Outputs) -> &[Cell] {
        self.observe_card(&(*outputs).into())
    }

    /// As [`observe`](Self::observe), with the pins that only a card has. It serves for any core.
    #[inline]
    pub fn observe_card(&mut self, outputs: &CardOutputs) -> &[Cell] {
        while let Some(event) = self.irq_events.pop() {
            self.judge.irq(event, outputs.irq);
        }
        self.left.clear();
        for direction in [Direction::Forward, Direction::Backward] {
            let Some(moved) = self.lanes[direction as usize].observe(&self.inputs, outputs) else {
                continue;
            };
            if let Some(cell) = moved.went_in {
                self.tally
                    .went_in(direction, self.lanes[direction as usize].link, &cell);
            }
            let Some((cell, event)) = moved.came_out else {
                continue;
            };
            if let Some((event, sent)) = event {
                self.judge.cell(event, &sent, &cell);
            }
            if direction == Direction::Backward {
                self.tally.came_back(outputs.m_axis_bwd_tid, &cell);
            }
            self.left.push(cell);
        }

        match self.phase {
            Phase::Running => {
                if let Some((event, data)) = self.software.observe(&outputs.s_axil) {
                    self.judge.read(event, data);
                }
            }
            Phase::Reset if self.setup.is_empty() => {
                self.phase = Phase::Clearing(self.clock + self.clear)
            }
            Phase::Reset => {
                for &(address, value) in &self.setup {
                    self.programmer
                        .push(Access::write(address, value), 0, false);
                }
                self.phase = Phase::Programming;
            }
            Phase::Programming => {
                self.programmer.observe(&outputs.s_axil);
                if self.programmer.is_idle() {
                    // Clearing began on this clock, with the answer to `restart`.
                    self.phase = Phase::Clearing(self.clock - 1 + self.clear);
                }
            }
            Phase::Clearing(_) => {}
        }
        &self.left
    }

    /// What it saw. Expectations that are still open fail if the script [`is_done`](Self::is_done).
    pub fn finish(self) -> Findings {
        let mut warnings: Vec<_> = self
            .lanes
            .iter()
            .flat_map(|lane| lane.schedule.warnings())
            .chain(self.doubts.iter().cloned())
            .collect();
        let is_done = self.is_done();
        if is_done && !self.is_idle() {
            let why = "the port takes one cell in 7 clocks at most, and fewer under `stall`";
            warnings.push(format!(
                "cells or accesses were still waiting when the run ended: {why}"
            ));
        }
        let traffic = self.tally.traffic(self.time().map_or(0, |time| time + 1));
        let (met, failures) = self.judge.verdicts(is_done);
        Findings {
            met,
            failures,
            traffic,
            warnings,
        }
    }
}
