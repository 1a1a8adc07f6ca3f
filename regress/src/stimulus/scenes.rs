//! The scenes that a random run is made of. Each takes the port as the one before left it.

use erica_model::Settings;
use erica_model::registers as reg;
use erica_model::settings::Scheme;
use erica_model::timing::{self, MIN_INTERVAL};
use erica_testbench::script::{Direction, Handshake};

use super::card::{churn, collisions, commands_beside_cells, due_together, full_house, interrupts};
use super::contracts::{bursts, contracts_beside_cells, crowds, edge_of_tolerance};
use super::frames::sending;
use super::options::{fading_rates, limits_beside_cells, rare_feedback};
use super::settings::WEIGHT_ONE;
use super::traffic::Traffic;
use super::writer::ScriptWriter;
use crate::ports::Ports;

type Scene = fn(&mut ScriptWriter);

/// A run plays all of these in a random order, and then again.
pub(super) fn of(port: &Settings) -> Vec<Scene> {
    let groups = SCENES.iter().filter(|(ports, _)| ports.include(port));
    groups.flat_map(|&(_, scenes)| scenes).copied().collect()
}

const SCENES: &[(Ports, &[Scene])] = &[
    (Ports::All, COMMON),
    (
        Ports::Weighted,
        &[bursts, edge_of_tolerance, contracts_beside_cells],
    ),
    (Ports::Guarded, &[crowds, crowds]),
    (
        Ports::Card,
        &[
            churn,
            commands_beside_cells,
            collisions,
            full_house,
            interrupts,
        ],
    ),
    (Ports::Links, &[due_together, due_together]),
    (Ports::Averaged, &[fading_rates]),
    (
        Ports::Policed,
        &[rare_feedback, rare_feedback, limits_beside_cells],
    ),
];

const COMMON: &[Scene] = &[
    working,
    working,
    working,
    working,
    crowd,
    back_pressure,
    edge_of_overload,
    queue_control,
    steep_curve,
    extremes,
    extremes,
    priority,
    fading,
    counted_intervals,
    commit_races,
    bus_abuse,
    restart,
    reset,
];

/// New traffic, and settings that suit it.
pub(super) fn begin(writer: &mut ScriptWriter, adjust: impl FnOnce(&mut Traffic)) {
    writer.traffic = Traffic::random(&mut writer.dice);
    adjust(&mut writer.traffic);
    let spread = writer.dice.pick(&[1.3, 2.0, 10.0]);
    let z = writer.dice.around(1.0, spread);
    writer.change_settings(z);
    writer.commit();
    writer.draw_contracts();
}

pub(super) fn linger(writer: &mut ScriptWriter, most: u32) {
    let intervals = writer.dice.within(most / 2..=most);
    // Each link's interval is as long as the turns of all.
    writer.await_results(intervals.div_ceil(writer.settings().links.div_ceil(2)));
}

/// The algorithm in its working range, on a few VCs.
fn working(writer: &mut ScriptWriter) {
    let count = writer.dice.pick(&[1, 2, 5, 12, 30]);
    writer.choose_vcs(count);
    begin(writer, |_| {});
    linger(writer, 12);
}

/// Nearly every cell has another VC, so that nearly every backward RM cell is worked out afresh.
fn crowd(writer: &mut ScriptWriter) {
    writer.choose_vcs(60);
    begin(writer, |traffic| {
        (traffic.forward, traffic.backward) = (1.0, 1.0);
    });
    linger(writer, 8);
}

/// Full inputs against outputs that stall until `tready` falls.
fn back_pressure(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::random(&mut writer.dice);
    (writer.traffic.forward, writer.traffic.backward) = (1.0, 1.0);
    for _ in 0..24 {
        let pin = writer
            .dice
            .pick(&[Handshake::ForwardOut, Handshake::BackwardOut]);
        let (held, free) = (writer.dice.within(1..=200), writer.dice.magnitude(7));
        writer.hold(pin, held);
        writer.wait((held / 2 + free).into());
    }
}

/// The same load in each interval, while `delta` steps across z − 1.
fn edge_of_overload(writer: &mut ScriptWriter) {
    if writer.settings().scheme != Scheme::Erica {
        return working(writer);
    }
    writer.traffic = Traffic::SILENT;
    writer.choose_vcs(6);
    for vc in writer.vcs.clone() {
        writer.set_class(vc, 0);
        writer.set_contract(vc, 0, 1);
    }
    let (cells, clock) = (
        writer.dice.within(6..=16),
        writer.dice.magnitude(29) | 1 << 16,
    );
    let z = 1.0 + writer.dice.fraction();
    let link = f64::from(clock) * f64::from(cells) / f64::from(writer.shortest()) / z;
    writer.plain_settings(clock, link as u32);
    writer.commit();
    for round in 0..12 {
        writer.await_results(1);
        let z = writer.model.results().unwrap_or_default().load_factor;
        let edge = ((z - 1.0).clamp(0.0, 0.9999) * WEIGHT_ONE as f32) as u32;
        // A real near 1 has 17 fraction bits, which is 7 fewer than `delta`.
        let delta = match writer.dice.below(4) {
            0 => writer.dice.rival(edge, 24),
            _ => (edge + writer.dice.pick(&[0, 127, 128, 255, 256])).saturating_sub(128),
        };
        for turn in 0..cells {
            let vc = writer.vcs[turn as usize % writer.vcs.len()];
            let [forward, backward] = [false, true].map(|way| writer.any_rm_cell(vc, way));
            writer.act(sending(Direction::Forward, forward));
            writer.act(sending(Direction::Backward, backward));
        }
        // A commit is too late for this interval's end, and one in the next interval would replace it.
        if round % 2 == 1 {
            writer.write(reg::DELTA, delta.min(WEIGHT_ONE - 1));
            writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
        }
    }
    writer.write(reg::CURVE_POINTS, 128);
}

/// A new f(Q) table, and a queue that moves all over it.
fn queue_control(writer: &mut ScriptWriter) {
    if writer.settings().scheme == Scheme::Erica {
        let points = writer.dice.pick(&[2, 3, 9, 33, 70, 128]);
        writer.draw_curve(points);
    }
    begin(writer, |traffic| traffic.queue = 0.05);
    linger(writer, 24);
}

/// One line across all of x, with a small Q0, so that the queue reaches x's top bits.
fn steep_curve(writer: &mut ScriptWriter) {
    if writer.settings().scheme != Scheme::Erica {
        return queue_control(writer);
    }
    writer.traffic = Traffic {
        forward: 0.2,
        ..Traffic::SILENT
    };
    writer.plain_settings(1 << 23, 1 << 20);
    // Q0 is 256 cells.
    writer.set(reg::T0, 1 << 18);
    let (far, f) = (writer.dice.word() | 1 << 29, writer.dice.corner(24));
    writer.write(reg::CURVE_X, 0);
    writer.write(reg::CURVE_X + reg::CURVE_STRIDE, far);
    writer.write(reg::CURVE_F + reg::CURVE_STRIDE, f);
    writer.write(reg::CURVE_POINTS, 2);
    writer.commit();
    for _ in 0..4 {
        let queue = writer.dice.below(far >> 8);
        writer.set_queue(queue);
        writer.await_results(1);
    }
}

/// Any bits at all in the settings, so that rates vanish and sums saturate.
fn extremes(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::random(&mut writer.dice);
    for _ in 0..4 {
        for register in writer.setting_registers() {
            let address = register.address;
            if address != reg::INTERVAL_CLOCKS && writer.dice.chance(0.5) {
                let value = writer.dice.corner(register.width);
                writer.write(address, value);
            }
        }
        writer.commit();
        linger(writer, 3);
    }
}

/// Priority traffic that takes some of the link, nearly all, or more than all.
fn priority(writer: &mut ScriptWriter) {
    writer.choose_vcs(6);
    let taken = writer.dice.within(1..=5) as usize;
    for (place, vc) in writer.vcs.clone().into_iter().enumerate() {
        writer.set_class(vc, (place < taken).into());
    }
    begin(writer, |traffic| traffic.strangers = 0.0);
    linger(writer, 8);
    for vc in writer.vcs.clone() {
        writer.set_class(vc, 0);
    }
}

/// The sources fall silent, and their activity and load fade.
fn fading(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::random(&mut writer.dice);
    writer.traffic.forward = writer.dice.pick(&[0.0, 0.0, 0.002]);
    writer.traffic.backward = writer.dice.pick(&[0.003, 0.02]);
    (writer.traffic.bus, writer.traffic.aim) = (1.0, None);
    let alpha = writer
        .dice
        .pick(&[WEIGHT_ONE, WEIGHT_ONE - 9, WEIGHT_ONE / 2]);
    writer.write(reg::ALPHA, alpha);
    writer.commit();
    linger(writer, 24);
}

/// Intervals that end by their cells, around the least length and around `interval_clocks`.
fn counted_intervals(writer: &mut ScriptWriter) {
    begin(writer, |traffic| {
        (traffic.forward, traffic.rewrites, traffic.odd) = (0.5, 0.0, 0.02);
    });
    let cells = writer.dice.within(30..=70);
    writer.set(reg::INTERVAL_CELLS, cells);
    // With one high bit set, the low bits must not end the interval.
    let high = u32::from(writer.dice.chance(0.5)) << writer.dice.within(10..=29);
    let clocks = high | (writer.dice.within(MIN_INTERVAL..=640) * writer.settings().links);
    writer.set(reg::INTERVAL_CLOCKS, clocks);
    writer.commit();
    linger(writer, 10);
    writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
    writer.commit();
}

/// Commits whose answer, or whose withdrawal of the one before, falls beside an interval's start.
fn commit_races(writer: &mut ScriptWriter) {
    begin(writer, |traffic| {
        (traffic.bus, traffic.rewrites, traffic.stalls) = (0.0, 0.0, 0.0);
    });
    let commit = reg::CONTROL_COMMIT.mask();
    for _ in 0..6 {
        writer.change_one_setting();
        let latency = writer.dice.pick(&[timing::COMMIT, timing::WRITE + 1]);
        if latency != timing::COMMIT {
            writer.await_end_in(MIN_INTERVAL - 20);
            writer.write(reg::CONTROL, commit);
        }
        let (link, options) = (writer.model.in_force().link_rate, writer.dice.below(8));
        writer.set(reg::LINK_RATE, link ^ (link >> 3) ^ 1);
        writer.write(reg::OPTIONS, options);
        writer.await_bus();
        let lead = writer.dice.beside(writer.bus_lead() + latency);
        writer.await_end_in(lead);
        writer.write(reg::CONTROL, commit);
        writer.read(reg::STATUS);
        writer.await_results(1);
    }
}

/// Accesses that overlap, stall, miss their register or write only some bytes.
fn bus_abuse(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::random(&mut writer.dice);
    let registers = writer.registers();
    for _ in 0..100 {
        let dice = &mut writer.dice;
        let register = dice.pick(&registers);
        let mut address = register.element(dice.below(register.count.into()) as u16);
        match dice.below(8) {
            0 | 1 => address ^= 1 << dice.below(16),
            2 => address = dice.word() as u16,
            _ => {}
        }
        let (mut value, strobes) = (dice.corner(32), dice.within(0..=24).min(15) as u8);
        match address & !3 {
            reg::CONTROL => value &= !reg::CONTROL_RESTART.mask(),
            reg::INTERVAL_CLOCKS => value &= 0xC000_03FF,
            _ => {}
        }
        if dice.chance(0.3) {
            let (pin, clocks) = (dice.pick(&Handshake::ALL[4..]), dice.magnitude(7));
            writer.hold(pin, clocks);
        }
        let (write, read) = (
            writer.writing(address, value, strobes),
            writer.reading(address),
        );
        let skipped = usize::from(writer.dice.chance(0.3));
        for action in [write, read].into_iter().skip(skipped) {
            let overlap = writer.dice.chance(0.6);
            writer.act_with(action, |event| event.overlap = overlap);
            let gap = writer.dice.magnitude(6) - 1;
            writer.wait(gap.into());
        }
        if writer.dice.chance(0.5) {
            writer.await_bus();
        }
    }
    writer.write(reg::CURVE_POINTS, 2);
    writer.commit();
}

/// A restart under traffic, often beside an interval's start or its results.
fn restart(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::random(&mut writer.dice);
    writer.change_settings(1.0);
    writer.await_bus();
    let answer = writer.bus_lead() + timing::COMMIT;
    let edge = writer.dice.pick(&[answer, answer - timing::RESULTS, 150]);
    let lead = edge + writer.dice.below(2 * writer.cell_lead()) - 4;
    writer.await_end_in(lead);
    if writer.dice.chance(0.3) {
        let pin = writer.dice.pick(&Handshake::ALL[2..4]);
        writer.hold(pin, answer + 40);
    }
    let bits = reg::CONTROL_RESTART.mask() | writer.dice.below(2);
    writer.write(reg::CONTROL, bits);
    let (read, overlap) = (writer.reading(reg::FORWARD_CELLS), writer.dice.chance(0.5));
    writer.act_with(read, |event| event.overlap = overlap);
    writer.await_bus();
    linger(writer, 4);
}

/// A reset under traffic, and now and then another before the port is ready.
fn reset(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::random(&mut writer.dice);
    if writer.dice.chance(0.5) {
        writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
    }
    for _ in 0..writer.dice.pick(&[1, 1, 2]) {
        let clocks = writer.dice.below(MIN_INTERVAL);
        writer.wait(clocks.into());
        writer.reset();
    }
    let traffic = std::mem::replace(&mut writer.traffic, Traffic::SILENT);
    writer.await_bus();
    writer.traffic = traffic;
    writer.open_vcs();
    linger(writer, 4);
}
