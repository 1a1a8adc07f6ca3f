//! Tests that walk through all of something, or that take too long to come about by chance.

mod endurance;
mod interface;
mod rates;

use erica_model::cell::Rm;
use erica_model::registers::{self as reg, Access};
use erica_model::timing::MIN_INTERVAL;
use erica_model::{Cell, Settings, WireRate, curve};
use erica_testbench::Script;
use erica_testbench::script::Direction::{Backward, Forward};

use super::contracts::{NONZERO, TICK};
use super::frames::{code, flip, framing, sending};
use super::settings::{self, F_ONE, WEIGHT_ONE};
use super::traffic::Traffic;
use super::worked::{self, options};
use super::writer::ScriptWriter;
use crate::ports::Ports::{
    self, Averaged, Card, Claimed, Erica, Floored, Guarded, Indexed, Links, Policed, Reclaiming,
    Stamping, Weighted,
};

/// A test that is written for each shape of port.
pub(crate) struct Directed {
    pub name: &'static str,
    write: fn(&mut ScriptWriter),
    /// It is for the ports that are all of these.
    ports: &'static [Ports],
    /// Whether the bench writes the settings. If not, they are those that the port was generated from.
    pub program: bool,
}

const fn test(
    name: &'static str,
    write: fn(&mut ScriptWriter),
    ports: &'static [Ports],
) -> Directed {
    Directed {
        name,
        write,
        ports,
        program: true,
    }
}

pub(crate) const DIRECTED: &[Directed] = &[
    Directed {
        program: false,
        ..test("reset-values", interface::reset_values, &[])
    },
    test("registers", interface::registers, &[]),
    test("damage", interface::damage, &[]),
    test("rate-codes", rates::rate_codes, &[]),
    test("curve", rates::every_point, &[Erica]),
    test("edge-of-low", rates::edge_of_low, &[Claimed]),
    test("decay", rates::decay, &[Erica]),
    test("scrubber", endurance::scrubber, &[Erica, Indexed]),
    test("counters", interface::counters, &[]),
    test("full-table", endurance::full_table, &[]),
    test("long-interval", endurance::long_interval, &[]),
    test("wide-sums", endurance::wide_sums, &[]),
    test("stamps-wrap", endurance::stamps_wrap, &[Erica]),
    test("weighted-shares", worked::weighted_shares, &[Weighted]),
    test("weighted-burst", worked::weighted_burst, &[Weighted]),
    test("weights", rates::every_weight, &[Weighted]),
    test("long-gaps", endurance::long_gaps, &[Weighted]),
    test("start-guard", worked::start_guard, &[Guarded]),
    test("refusals", worked::card::refusals, &[Card]),
    test("open-close", worked::card::open_and_close, &[Card]),
    test("reopened", worked::card::reopened, &[Card, Guarded]),
    test("line-rate", worked::card::line_rate, &[Card]),
    test("links", worked::card::links, &[Links]),
    test("least-capacity", options::least_capacity, &[Floored]),
    test("averaged-ccr", options::averaged_ccr, &[Averaged]),
    test("stamp-forward", options::stamp_forward, &[Stamping]),
    test(
        "use-it-or-lose-it",
        options::use_it_or_lose_it,
        &[Reclaiming],
    ),
    test("policing", options::policing, &[Policed]),
];

impl Directed {
    pub fn suits(&self, shape: &Settings) -> bool {
        Ports::all_include(self.ports, shape)
    }

    pub fn script(&self, shape: &Settings) -> Script {
        let settings = match self.program {
            true => settings::brisk(shape),
            false => shape.clone(),
        };
        let mut writer = ScriptWriter::new(settings, 0, 0.0, self.program);
        // A file cannot ask for an interval of exactly one round.
        if self.program && writer.is(Links) {
            writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
            writer.restart();
        }
        writer.open(&(32..64).collect::<Vec<_>>());
        (self.write)(&mut writer);
        writer.finish()
    }
}

const BUSY: Traffic = Traffic {
    forward: 0.3,
    backward: 0.2,
    bus: 0.1,
    queue: 0.02,
    odd: 0.1,
    ..Traffic::SILENT
};

fn read_every_register(writer: &mut ScriptWriter) {
    for register in writer.registers() {
        (0..register.count).for_each(|index| writer.read(register.element(index)));
    }
    writer.await_bus();
}

fn read_counters(writer: &mut ScriptWriter) {
    (0..7).for_each(|counter| writer.read(reg::FORWARD_CELLS + 4 * counter));
}

/// The VCs whose class is `abr` after reset, and on a card as many.
fn abr_vcs(writer: &ScriptWriter) -> impl Iterator<Item = u16> + use<> {
    let settings = writer.settings().clone();
    let all = (0..settings.vcs()).map(|index| index as u16);
    all.filter(move |&index| match settings.is_card() {
        true => index >= 32,
        false => settings.vc_at(index).vci >= 32,
    })
}

fn await_cells(writer: &mut ScriptWriter) {
    writer.wait_until(u64::MAX, |writer| {
        !writer.is_sending(Forward) && !writer.is_sending(Backward)
    });
}
