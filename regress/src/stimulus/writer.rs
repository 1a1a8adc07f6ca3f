//! Writes a cell script while it runs on the golden model.
//!
//! So each event can be aimed at the state that it will meet, such as an interval's last clock or the
//! FairShare in force, and the result is still an ordinary script.

use erica_model::golden::{Event as Happened, PortModel};
use erica_model::registers::{self as reg, Register};
use erica_model::timing::Latencies;
use erica_model::units::Time;
use erica_model::{Cell, Settings, timing};
use erica_testbench::script::{Action, Direction, Event, Handshake, Hold, RegisterName, Write};
use erica_testbench::{Bench, Script};

use super::connections::Connection;
use super::dice::Dice;
use super::traffic::Traffic;
use crate::ports::{Ports, in_force};

/// A script's length until it is known.
const OPEN_ENDED: Time = Time::from_picos(1 << 60);

pub(super) struct ScriptWriter {
    pub dice: Dice,
    pub model: PortModel,
    pub latencies: Latencies,
    /// What goes on in the background whenever time passes.
    pub traffic: Traffic,
    /// What each VC's number stands for.
    pub table: Vec<Connection>,
    /// The VCs that most cells belong to.
    pub vcs: Vec<u16>,
    /// The VC of the last cell.
    pub last_vc: u16,
    /// The link of the last cell that was made. Frames and queue lengths go to it.
    pub link: u8,
    script: Script,
    bench: Bench,
}

impl ScriptWriter {
    /// A writer just after time 0.
    pub fn new(settings: Settings, seed: u64, stall: f64, program: bool) -> Self {
        let mut script = Script::new(settings, OPEN_ENDED);
        (script.run.seed, script.run.stall) = (seed, stall);
        let mut writer = Self {
            dice: Dice::new(!seed),
            model: PortModel::new(&script.settings),
            latencies: script.settings.latencies(),
            traffic: Traffic::SILENT,
            table: Connection::table(&script.settings),
            vcs: (32..36).collect(),
            last_vc: 32,
            link: script.settings.links as u8 - 1,
            bench: Bench::new(&script, program).expect("an empty script is valid"),
            script,
        };
        if writer.is(Ports::Indexed) {
            writer.choose_vcs(4);
        }
        while writer.bench.time().is_none() {
            writer.step();
        }
        writer
    }

    /// Lets what is under way finish, and gives the script.
    pub fn finish(mut self) -> Script {
        self.traffic = Traffic::SILENT;
        self.await_bus();
        self.wait(timing::MIN_INTERVAL.into());
        self.script.run.until = self.time(self.now());
        self.script
    }

    pub fn settings(&self) -> &Settings {
        &self.script.settings
    }

    pub fn is(&self, ports: Ports) -> bool {
        ports.include(self.settings())
    }

    pub fn registers(&self) -> Vec<&'static Register> {
        self.model.in_force().registers()
    }

    /// The clocks from the address of an access to its being due.
    pub fn bus_lead(&self) -> u32 {
        1 + self.latencies.serve
    }

    /// The same from a cell's first beat.
    pub fn cell_lead(&self) -> u32 {
        Cell::BEATS as u32 - 1 + self.latencies.serve
    }

    /// The clocks of the shortest interval.
    pub fn shortest(&self) -> u32 {
        (timing::TURN * self.settings().links).max(timing::MIN_INTERVAL)
    }

    /// No scene waits longer than this for an interval to end.
    fn patience(&self) -> u64 {
        6 * u64::from(self.shortest())
    }

    /// The link whose intervals scenes count: that of the first VC in use.
    fn watched_link(&self) -> u8 {
        self.connection(self.vcs[0]).link
    }

    /// Whether its results came into force on the last clock.
    pub fn has_new_results(&self) -> bool {
        matches!(self.model.events(), [Happened::Results(it), ..] if it.link == self.watched_link())
    }

    /// The script's time on the coming clock.
    pub fn now(&self) -> u64 {
        self.bench.time().map_or(0, |time| time + 1)
    }

    fn time(&self, clocks: u64) -> Time {
        Time::from_clocks(clocks, self.settings().clock)
    }

    /// Adds an event for the coming clock, after `adjust` has seen it.
    pub fn act_with(&mut self, action: Action, adjust: impl FnOnce(&mut Event)) {
        let mut event = Event::new(self.time(self.now()), action);
        if !matches!(
            event.action,
            Action::Read(_) | Action::Write(_) | Action::Hold(_) | Action::Reset
        ) {
            event.link = Some(self.link).filter(|&link| link != 0);
        }
        adjust(&mut event);
        self.script.push(event);
        self.bench.add_last(&self.script);
    }

    pub fn act(&mut self, action: Action) {
        self.act_with(action, |_| {});
    }

    pub fn set_queue(&mut self, cells: u32) {
        self.act(Action::Queue(cells));
    }

    pub fn hold(&mut self, pin: Handshake, clocks: u32) {
        self.act(Action::Hold(Hold::new(pin, self.time(clocks.into()))));
    }

    pub fn is_sending(&self, direction: Direction) -> bool {
        self.bench.has_frames(direction)
    }

    pub fn is_accessing(&self) -> bool {
        self.bench.has_accesses()
    }

    fn step(&mut self) {
        self.bench
            .step(&mut self.model)
            .expect("only a capture can fail");
    }

    pub fn wait(&mut self, clocks: u64) {
        for _ in 0..clocks {
            self.send_traffic();
            self.step();
        }
    }

    /// Waits until `condition` holds, but no more than `most` clocks.
    pub fn wait_until(&mut self, most: u64, condition: impl Fn(&Self) -> bool) {
        let end = self.now().saturating_add(most);
        while self.now() < end && !condition(self) {
            self.wait(1);
        }
    }

    /// Waits until the next interval or turn starts in `clocks`.
    pub fn await_end_in(&mut self, clocks: u32) {
        self.wait_until(self.patience(), |writer| {
            writer.model.interval().map(|(_, left)| left) == Some(clocks.into())
        });
    }

    /// Waits until new results have come into force `times` times.
    pub fn await_results(&mut self, times: u32) {
        for _ in 0..times {
            self.wait(1);
            self.wait_until(self.patience(), Self::has_new_results);
        }
    }

    /// Waits until the bus is idle and the port runs.
    pub fn await_bus(&mut self) {
        let (bus, rewrites) = (self.traffic.bus, self.traffic.rewrites);
        (self.traffic.bus, self.traffic.rewrites) = (0.0, 0.0);
        self.wait_until(u64::MAX, |writer| {
            !writer.is_accessing() && writer.bench.is_running() && writer.model.time().is_some()
        });
        (self.traffic.bus, self.traffic.rewrites) = (bus, rewrites);
    }

    /// The register's name where that says the same, since it reads better in a shrunk script.
    fn register(&self, address: u16, written: Option<u32>) -> RegisterName {
        let fits = |register: &Register| {
            written.is_none_or(|value| {
                register.access != reg::Access::ReadOnly && value <= register.mask()
            })
        };
        let name = match self.model.in_force().register_at(address) {
            Some((register, _)) if !address.is_multiple_of(4) || !fits(register) => None,
            Some((register, _)) if register.count == 1 => Some(register.name.to_owned()),
            Some((register, index)) => Some(format!("{}[{index}]", register.name)),
            None => None,
        };
        let named = name.and_then(|name| RegisterName::named(&name).ok());
        named.unwrap_or(RegisterName::at(address))
    }

    pub fn reading(&self, address: u16) -> Action {
        Action::Read(self.register(address, None))
    }

    pub fn writing(&self, address: u16, value: u32, strobes: u8) -> Action {
        let mut write = Write::new(self.register(address, Some(value)), value);
        write.strobes = Some(strobes).filter(|&strobes| strobes != 0xF);
        Action::Write(write)
    }

    /// Queues a read. Like a write, it starts once those before it are answered.
    pub fn read(&mut self, address: u16) {
        self.act(self.reading(address));
    }

    pub fn write(&mut self, address: u16, value: u32) {
        self.act(self.writing(address, value, 0xF));
    }

    /// Writes a setting for all links.
    pub fn set(&mut self, address: u16, value: u32) {
        self.set_each(address, |_| Some(value));
    }

    /// Writes what `choose` gives, which is asked for each link if each has its own.
    pub fn set_each(&mut self, address: u16, mut choose: impl FnMut(&mut Self) -> Option<u32>) {
        let is_own = self.is(Ports::Links) && reg::OF_LINK.contains(&address);
        for link in 0..if is_own { self.settings().links } else { 1 } {
            if let Some(value) = choose(self) {
                if is_own {
                    self.write(reg::LINK_SELECT, link);
                }
                self.write(address, value);
            }
        }
    }

    /// Reads what the port has worked out for a VC.
    pub fn inspect(&mut self, vc: u16) {
        self.select(vc);
        for address in [reg::VC_CCR, reg::VC_ACTIVITY, reg::VC_ALLOCATION] {
            self.read(address);
        }
    }

    /// Puts the written settings into force, at the interval's end unless that is far off.
    pub fn commit(&mut self) {
        self.await_bus();
        let left = match self.is(Ports::Links) {
            true => in_force(&self.model, self.watched_link())
                .interval_clocks
                .into(),
            false => self.model.interval().map_or(0, |(_, left)| left),
        };
        match left > self.patience() {
            true => self.restart(),
            false => self.write(reg::CONTROL, reg::CONTROL_COMMIT.mask()),
        }
        self.await_bus();
        self.wait_until(self.patience(), |writer| {
            writer.model.peek(reg::STATUS) == Some(0)
        });
    }

    pub fn restart(&mut self) {
        self.write(reg::CONTROL, reg::CONTROL_RESTART.mask());
        self.await_bus();
    }

    /// Resets the port. The bench then programs it again, while time passes.
    pub fn reset(&mut self) {
        self.act(Action::Reset);
        self.wait(1);
    }
}
