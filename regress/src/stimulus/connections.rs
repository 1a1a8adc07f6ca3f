//! How a script reaches a VC: by its place in the table, or on a card through a connection.
//!
//! Scenes know a VC only by a number, so the same ones serve every port.

use erica_model::connection::Circuit;
use erica_model::golden::VcState;
use erica_model::registers as reg;
use erica_model::timing::MAX_LINKS;
use erica_model::{Settings, VcId};

use super::writer::ScriptWriter;
use crate::ports::Ports;

/// The command that opens a connection with a weight of 255, if the core has weights.
pub(super) const OPEN_HEAVIEST: u32 = reg::ACTION_OPEN | reg::CONNECTION_COMMAND_WEIGHT.mask();

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Connection {
    pub link: u8,
    pub circuit: Circuit,
}

impl Connection {
    pub fn new(link: u8, circuit: impl Into<Circuit>) -> Self {
        let circuit = circuit.into();
        Self { link, circuit }
    }

    /// What each number stands for at first. On a card, that is a VCI of one path of the last link.
    pub fn table(port: &Settings) -> Vec<Self> {
        let vc = |index| match port.is_card() {
            true => VcId::new(8, index),
            false => port.vc_at(index),
        };
        let all = (0..port.vcs()).map(|index| Self::new(port.links as u8 - 1, vc(index as u16)));
        all.collect()
    }
}

impl ScriptWriter {
    pub fn connection(&self, vc: u16) -> Connection {
        self.table[usize::from(vc)]
    }

    /// None for a connection that is not open.
    pub fn state(&self, vc: u16) -> Option<VcState> {
        let Connection { link, circuit } = self.connection(vc);
        match self.is(Ports::Card) {
            true => self.model.connection(link, circuit),
            false => Some(self.model.vc(vc)),
        }
    }

    /// Makes the `vc_*` registers show `vc`.
    pub fn select(&mut self, vc: u16) {
        match self.is(Ports::Card) {
            true => self.name(self.connection(vc)),
            false => self.write(reg::VC_SELECT, vc.into()),
        }
    }

    pub fn name(&mut self, connection: Connection) {
        self.write(reg::LINK_SELECT, connection.link.into());
        self.write(reg::CONNECTION_KEY, connection.circuit.key());
    }

    pub fn command(&mut self, connection: Connection, command: u32) {
        self.name(connection);
        self.write(reg::CONNECTION_COMMAND, command);
    }

    /// Opens those of `vcs` that are not open, as `abr` with no MCR and a weight that acts as 1.
    pub fn open(&mut self, vcs: &[u16]) {
        if self.is(Ports::Card) {
            self.await_bus();
            for &vc in vcs {
                if self.state(vc).is_none() {
                    self.command(self.connection(vc), reg::ACTION_OPEN);
                }
            }
            self.await_bus();
        }
    }

    pub fn open_vcs(&mut self) {
        self.open(&self.vcs.clone());
    }

    /// Closes most connections, and opens `count` others on one link, on a few or on all.
    pub fn choose_connections(&mut self, count: u32) {
        self.await_bus();
        for vc in (0..self.table.len()).map(|vc| vc as u16) {
            if self.state(vc).is_some() && self.dice.chance(0.95) {
                self.command(self.connection(vc), reg::ACTION_CLOSE);
            }
        }
        self.await_bus();
        let links = self.settings().links;
        let (first, spread) = (self.dice.below(links), self.dice.pick(&[1, 2, 3, links]));
        let mut last = self.connection(self.last_vc);
        self.vcs = (0..count as u16).collect();
        for place in 0..count as usize {
            last = self.any_connection(last);
            last.link = ((first + self.dice.below(spread)) % links) as u8;
            self.table[place] = last;
        }
        self.open_vcs();
    }

    /// Often one bit away from `near`, so that aliasing would show. Its link may not exist.
    pub fn any_connection(&mut self, near: Connection) -> Connection {
        // To open a path takes a look through all of the table.
        let paths = (16.0 / f64::from(self.settings().connections)).min(0.15);
        let dice = &mut self.dice;
        let (mut link, mut key) = (near.link, near.circuit.key());
        match dice.below(8) {
            0 => link = (link ^ 1 << dice.below(MAX_LINKS.ilog2())) % MAX_LINKS as u8,
            1..=3 => key ^= 1 << dice.below(24),
            // Only an NNI header has room for the top of this VPI.
            4 if dice.chance(0.4) => key = dice.corner(28) ^ 1 << dice.within(24..=27),
            _ => key = dice.corner(8) << 16 | dice.corner(16),
        }
        let path = reg::CONNECTION_KEY_PATH;
        key = key & !path.mask() | path.put(dice.chance(paths).into());
        Connection::new(link, Circuit::from_key(key))
    }

    /// Closes the selected connection or opens it, and now and then asks for anything at all.
    pub fn any_command(&mut self) {
        let is_open = self.model.peek(reg::VC_CLASS).is_some();
        let (mcr, weight) = (self.any_mcr(), self.any_weight());
        let (command, strobes) = match self.dice.below(8) {
            0 => (self.dice.word(), self.dice.within(0..=24).min(15) as u8),
            1 => (self.dice.below(4), 0xF),
            _ if is_open => (reg::ACTION_CLOSE, 0xF),
            _ => {
                let contract = reg::CONNECTION_COMMAND_MCR.put(mcr)
                    | reg::CONNECTION_COMMAND_WEIGHT.put(weight);
                (reg::ACTION_OPEN | contract, 0xF)
            }
        };
        self.act(self.writing(reg::CONNECTION_COMMAND, command, strobes));
    }

    /// Opens connections until the four rows of `key` are full, if the table was empty, and gives them.
    pub fn crowd_out(&mut self, key: Connection) -> Vec<Connection> {
        let mut rows = Rows {
            connections: self.settings().connections,
            fill: vec![[0; 4]; self.settings().connections as usize / 4],
            keys: vec![key],
        };
        for (way, row) in rows.of(key).into_iter().enumerate() {
            rows.raise(way, row, 2, self);
        }
        let opened = rows.keys.split_off(1);
        for &connection in &opened {
            self.command(connection, reg::ACTION_OPEN);
        }
        opened
    }
}

/// How full each row of each way is, once the keys after the first are open.
struct Rows {
    connections: u32,
    fill: Vec<[u8; 4]>,
    keys: Vec<Connection>,
}

impl Rows {
    fn of(&self, key: Connection) -> [usize; 4] {
        let rows = key.circuit.rows(key.link, self.connections);
        rows.map(|row| row as usize)
    }

    /// Adds keys until a row holds `level`. A key goes there only once its other rows are no better.
    fn raise(&mut self, way: usize, row: usize, level: u8, writer: &mut ScriptWriter) {
        while self.fill[row][way] < level {
            let held = self.fill[row][way];
            let needed = |other: usize| held + u8::from(other < way);
            let lack = |key: &Connection| {
                let rows = self.of(*key).into_iter().enumerate();
                rows.map(|(other, row)| needed(other).saturating_sub(self.fill[row][other]))
                    .sum::<u8>()
            };
            let links = writer.settings().links;
            let candidates = (0..1024).map(|_| {
                let (link, key) = (writer.dice.below(links) as u8, writer.dice.word() >> 8);
                // The low bits of a key go straight into its rows.
                let found = self.of(Connection::new(link, Circuit::from_key(key)))[way];
                Connection::new(link, Circuit::from_key(key ^ (found ^ row) as u32))
            });
            let is_fresh = |key: &Connection| !self.keys.contains(key);
            let Some(key) = candidates.filter(is_fresh).min_by_key(lack) else {
                return;
            };
            let rows = self.of(key);
            for (other, row) in rows.into_iter().enumerate() {
                self.raise(other, row, needed(other), writer);
            }
            // Those keys may have done this one's work.
            if self.fill[row][way] == held {
                self.fill[row][way] += 1;
                self.keys.push(key);
            }
        }
    }
}
