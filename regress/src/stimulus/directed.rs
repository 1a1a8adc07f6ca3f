//! Tests that walk through all of something, or that take too long to come about by chance.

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
        ..test("reset-values", reset_values, &[])
    },
    test("registers", registers, &[]),
    test("damage", damage, &[]),
    test("rate-codes", rate_codes, &[]),
    test("curve", every_point, &[Erica]),
    test("edge-of-low", edge_of_low, &[Claimed]),
    test("decay", decay, &[Erica]),
    test("scrubber", scrubber, &[Erica, Indexed]),
    test("counters", counters, &[]),
    test("full-table", full_table, &[]),
    test("long-interval", long_interval, &[]),
    test("wide-sums", wide_sums, &[]),
    test("stamps-wrap", stamps_wrap, &[Erica]),
    test("weighted-shares", worked::weighted_shares, &[Weighted]),
    test("weighted-burst", worked::weighted_burst, &[Weighted]),
    test("weights", every_weight, &[Weighted]),
    test("long-gaps", long_gaps, &[Weighted]),
    test("start-guard", worked::start_guard, &[Guarded]),
    test("refusals", worked::card::refusals, &[Card]),
    test("open-close", worked::card::open_and_close, &[Card]),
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

/// The port works on its generated settings after power-up, and again after each reset under traffic.
fn reset_values(writer: &mut ScriptWriter) {
    for round in 0..12 {
        writer.traffic = BUSY;
        writer.open_vcs();
        read_every_register(writer);
        if round == 0 {
            // The generated interval may be long, so it is seen once, with little traffic.
            (writer.traffic.forward, writer.traffic.backward) = (0.002, 0.001);
            (writer.traffic.bus, writer.traffic.queue) = (0.001, 0.001);
            writer.wait_until(1 << 20, |writer| {
                writer.model.peek(reg::INTERVALS) > Some(0)
            });
            writer.traffic = BUSY;
        }
        writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
        writer.commit();
        writer.await_results(6);

        writer.traffic = Traffic::random(&mut writer.dice);
        writer.draw_curve(if round == 0 { 128 } else { 4 });
        writer.change_settings(1.0);
        writer.set_class(writer.vcs[0], 2);
        writer.commit();
        writer.write(reg::CONTROL, round % 3);
        let clocks = writer.dice.below(MIN_INTERVAL);
        writer.wait(clocks.into());
        writer.reset();
        if writer.settings().vcs() > 1 << 12 && round == 2 {
            break;
        }
    }
}

/// Every bit and byte of every register, and every address that is one bit away from one.
fn registers(writer: &mut ScriptWriter) {
    writer.traffic = Traffic { bus: 0.0, ..BUSY };
    for register in writer.registers() {
        let address = register.element(register.count - 1);
        let spared = match register.access {
            Access::WriteOnly => register.mask(),
            _ => 0,
        };
        for bit in 0..32 {
            writer.write(address, (1 << bit) & !spared);
            writer.read(address);
        }
        for strobes in 0..16 {
            let value = writer.dice.word() & !spared;
            writer.act(writer.writing(address, value, strobes));
            writer.read(address);
        }
        // Nothing of that answer may linger in the bytes that the next write keeps.
        writer.write(address, !spared & 0x7F7F_7F7F);
        writer.read(address);
        writer.act(writer.writing(reg::CI_ABOVE, 0, 0b1000));
        writer.read(reg::CI_ABOVE);
        writer.write(reg::CI_ABOVE, 0);
        for near in (0..16).map(|bit| address ^ 1 << bit) {
            let value = writer.dice.word() & !reg::CONTROL_RESTART.mask();
            if near & !3 != reg::CONTROL {
                writer.write(near, value);
            }
            writer.read(near);
            writer.read(address);
        }
        writer.select(32);
        writer.open(&[32]);
        writer.await_bus();
    }
    for (vc, class) in (0..64).flat_map(|vc| [2, 1, 0].map(|class| (vc, class))) {
        writer.set_class(vc, class);
        writer.read(reg::VC_CLASS);
    }
    for address in (0..0x1500).step_by(4) {
        writer.read(address);
    }
    // Without its lowest byte, a write to `control` does nothing.
    writer.act(writer.writing(reg::CONTROL, u32::MAX, 0xE));
    read_every_register(writer);
}

/// Every bit of a cell flipped, every wrong checksum, every bit of `tkeep` flipped, and every length of frame, each way.
fn damage(writer: &mut ScriptWriter) {
    writer.set(reg::EFCI_ABOVE, 0);
    writer.set_queue(1);
    for options in [0b110, 0b111, 0b100] {
        writer.write(reg::OPTIONS, options);
        writer.commit();
        for direction in [Forward, Backward] {
            let cell = writer.any_rm_cell(32, direction == Backward);
            for bit in 0..8 * Cell::OCTETS as u32 {
                let mut damaged = cell;
                flip(&mut damaged, bit);
                writer.act(sending(direction, damaged));
                if bit < 56 {
                    damaged.renew_hec();
                    damaged.renew_crc();
                    writer.act(sending(direction, damaged));
                }
            }
            // Each remainder that a checksum can leave.
            for error in 1..1 << 10 {
                let (mut bad_crc, mut bad_hec) = (cell, cell);
                bad_crc.0[51] ^= (error >> 8) as u8;
                bad_crc.0[52] ^= error as u8;
                bad_hec.0[4] ^= error as u8;
                writer.act(sending(direction, bad_crc));
                if error < 1 << 8 {
                    writer.act(sending(direction, bad_hec));
                }
            }
            for bit in 0..8 * Cell::BEATS {
                let mut keep = cell.beats().map(|beat| beat.tkeep);
                keep[bit / 8] ^= 1 << (bit % 8);
                let action = framing(direction, cell.0.into());
                writer.act_with(action, |event| event.keep = Some(keep.into()));
                writer.act(sending(direction, cell));
            }
            for length in (1..=130).chain((133..=2101).step_by(64)) {
                let octets = cell.0.into_iter().cycle().take(length);
                writer.act(framing(direction, octets.collect()));
                writer.act(sending(direction, cell));
            }
        }
        await_cells(writer);
        read_counters(writer);
    }
}

/// Enough of each kind of fault to carry into the middle of its counter.
fn counters(writer: &mut ScriptWriter) {
    let sound = writer.any_rm_cell(32, true);
    let [mut bad_hec, mut bad_crc, mut stranger] = [sound; 3];
    flip(&mut bad_hec, 39);
    flip(&mut bad_crc, 99);
    // The top bit of the VCI.
    flip(&mut stranger, 12);
    stranger.renew_hec();
    for _ in 0..17 {
        for direction in [Forward, Backward] {
            for _ in 0..512 {
                for cell in [bad_hec, bad_crc, stranger] {
                    writer.act(sending(direction, cell));
                }
                writer.act(framing(direction, vec![0]));
            }
        }
        await_cells(writer);
        read_counters(writer);
    }
}

/// Every rate code as CCR, as ER and as MCR, on a link that keeps pace with it.
fn rate_codes(writer: &mut ScriptWriter) {
    let vcs: Vec<_> = abr_vcs(writer).take(128).collect();
    writer.open(&vcs);
    let mut turns = vcs.into_iter().cycle();
    for exponent in 0..32 {
        let link = 1 << (exponent + 2).min(27);
        writer.plain_settings(link * 7, link);
        writer.commit();
        for mantissa in 0..512 {
            let code = WireRate(0x4000 | exponent << 9 | mantissa);
            let vc = turns.next().unwrap_or_default();
            let rm = |backward, er, mcr| Rm {
                backward,
                er,
                ccr: code,
                mcr,
                ..Rm::default()
            };
            let (most, none) = (WireRate::MAX, WireRate::ZERO);
            for fields in [
                rm(true, most, none),
                rm(true, code, none),
                rm(true, most, code),
            ] {
                let claim = writer.rm_cell(vc, rm(false, most, none));
                let cell = writer.rm_cell(vc, fields);
                writer.act(sending(Forward, claim));
                writer.act(sending(Backward, cell));
            }
            await_cells(writer);
        }
    }
}

/// A queue on each point of a full f(Q) table, and between each two.
fn every_point(writer: &mut ScriptWriter) {
    let points = curve::MAX_POINTS as u16;
    // Q0 is 65,536 cells, so that x counts cells.
    writer.plain_settings(1 << 23, 1 << 20);
    writer.set(reg::T0, 1 << 26);
    let xs: Vec<_> = (1..=points).map(|point| u32::from(point) << 10).collect();
    for (&x, point) in xs.iter().zip(0..) {
        let f = writer.dice.within(1..=16 * F_ONE - 1);
        writer.write(reg::CURVE_X + point * reg::CURVE_STRIDE, x);
        writer.write(reg::CURVE_F + point * reg::CURVE_STRIDE, f);
    }
    writer.write(reg::CURVE_POINTS, points.into());
    writer.commit();
    let measure = |writer: &mut ScriptWriter, queue| {
        writer.set_queue(queue);
        writer.await_results(1);
        writer.read(reg::TARGET);
    };
    for x in xs {
        let between = x - writer.dice.within(1..=1023);
        measure(writer, between);
        measure(writer, x);
    }
    writer.set_queue(1 << 20);
    for points in (0..=130).chain([192, 255]) {
        writer.write(reg::CURVE_POINTS, points);
        writer.commit();
        writer.read(reg::TARGET);
    }
}

/// A FairShare in each octave whose bound in equation 11 is a rate code, with one CCR on it and one just below.
fn edge_of_low(writer: &mut ScriptWriter) {
    for octave in 9..26 {
        writer.plain_settings(16 << octave, 2 << octave);
        writer.commit();
        let low = code(f64::from(255 << (octave - 8))) as u16;
        for pause in 0..4 {
            for (vc, ccr) in [(32, WireRate(low)), (33, WireRate(low - 1))] {
                for (direction, backward) in [(Forward, false), (Backward, true)] {
                    let cell = writer.rm_cell(
                        vc,
                        Rm {
                            backward,
                            er: WireRate::MAX,
                            ccr,
                            ..Rm::default()
                        },
                    );
                    writer.act(sending(direction, cell));
                    writer.wait(10 + pause);
                }
            }
            writer.await_results(1);
        }
    }
}

/// Activity levels of every age, under the slowest decay, until all are 0.
fn decay(writer: &mut ScriptWriter) {
    writer.write(reg::DECAY, WEIGHT_ONE - 1);
    writer.commit();
    let vcs: Vec<_> = abr_vcs(writer).take(32).collect();
    for interval in 0..330 {
        // One more VC speaks in each of the first intervals, and some come back at a great age.
        let speaker = match interval {
            0..32 => Some(interval),
            _ if interval % 16 == 0 => Some(interval / 16),
            _ => None,
        };
        if let Some(speaker) = speaker {
            writer.send_rm(Forward, vcs[speaker]);
        }
        writer.inspect(vcs[0]);
        writer.inspect(vcs[interval % vcs.len()]);
        writer.read(reg::ACTIVE_VCS);
        writer.await_results(1);
    }
}

/// Cells that walk up the table a little slower than the scrubber of stamps, so that it passes them.
fn scrubber(writer: &mut ScriptWriter) {
    let size = writer.settings().vcs();
    let rounds = if size > 1 << 12 { 4 } else { 16 };
    writer.plain_settings(1 << 23, 1 << 20);
    for pace in (8..=11).cycle().take(rounds) {
        // After a restart every stamp is stale, and the scrubber starts from 0.
        writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
        writer.restart();
        writer.set(reg::INTERVAL_CLOCKS, 40_000);
        writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
        (32..64).for_each(|vc| writer.send_rm(Forward, vc));
        writer.await_results(1);

        let first = writer.dice.within(115..=135);
        // The second walk shows whether the first one's stamps were kept.
        for walk in 0..2 {
            for vc in (first..first + 300).map(|vc| (vc % size) as u16) {
                writer.send_rm(Forward, vc);
                writer.send_rm(Backward, vc);
                writer.wait(pace);
            }
            // A measured CCR stands still in a period, so only this shows a lost allocation.
            for vc in (first..first + 300.min(size))
                .map(|vc| (vc % size) as u16)
                .filter(|_| walk == 0)
            {
                writer.select(vc);
                writer.read(reg::VC_ALLOCATION);
            }
            writer.await_bus();
        }
        writer.await_results(1);
    }
}

/// Every VC of the table in one interval, both ways, and then some of them again.
fn full_table(writer: &mut ScriptWriter) {
    let size = writer.settings().vcs();
    writer.open(&(0..size).map(|vc| vc as u16).collect::<Vec<_>>());
    let length = 7 * size + writer.shortest();
    writer.set(reg::INTERVAL_CLOCKS, length);
    writer.set(reg::LINK_RATE, (1 << 28) - 1);
    writer.restart();
    for stride in [1, 3] {
        for vc in (0..size).step_by(stride).map(|vc| vc as u16) {
            writer.send_rm(Forward, vc);
            writer.send_rm(Backward, vc / 2);
            if vc.is_power_of_two() {
                writer.inspect(vc | 32);
            }
            await_cells(writer);
        }
        if stride == 1 {
            writer.await_results(1);
        } else {
            writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
            writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
            writer.wait_until(length.into(), |writer| {
                writer.model.peek(reg::INTERVALS) > Some(1)
            });
            writer.traffic = Traffic {
                strangers: 1.0,
                ..BUSY
            };
        }
    }
    writer.await_results(16);
    read_every_register(writer);
}

/// Sums that run long, at the fastest clock and link that the registers hold.
fn long_interval(writer: &mut ScriptWriter) {
    writer.choose_vcs(2);
    writer.plain_settings((1 << 30) - 1, (1 << 28) - 1);
    writer.write(reg::ALPHA, WEIGHT_ONE / 3);
    writer.set(reg::INTERVAL_CLOCKS, 0x7_FFFF);
    writer.set(reg::INTERVAL_CELLS, 0x1_0001);
    writer.restart();
    // The first interval ends by its cells, and the second by time.
    for (ended, next, busy) in [(1, 0x20_5555, 1.0), (2, MIN_INTERVAL, 0.002)] {
        writer.set(reg::INTERVAL_CLOCKS, next);
        writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
        (writer.traffic.forward, writer.traffic.backward) = (busy, busy);
        writer.wait_until(1 << 22, |writer| {
            writer.model.peek(reg::INTERVALS) >= Some(ended)
        });
        read_counters(writer);
    }
    writer.traffic = BUSY;
    writer.await_results(24);
}

/// Intervals of every length up to 2¹⁸ clocks and then one of 2²², whose average fades slowly.
/// So the sums have all their bits in use, with the top one in each place.
fn wide_sums(writer: &mut ScriptWriter) {
    writer.choose_vcs(2);
    writer.plain_settings((1 << 30) - 1, (1 << 28) - 1);
    writer.restart();
    writer.traffic.forward = 0.02;
    let mut lengths = Vec::from_iter((10..18).flat_map(|bits| [1 << bits; 3]));
    lengths.extend(writer.is(Erica).then_some(1 << 22));
    for length in lengths {
        let (clocks, link) = (
            length + writer.dice.below(length.min(1 << 18)),
            (1 << 28) - 1 - writer.dice.below(1 << 22),
        );
        writer.set(reg::INTERVAL_CLOCKS, clocks);
        writer.set(reg::LINK_RATE, link);
        writer.restart();
        writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
        writer.write(reg::ALPHA, WEIGHT_ONE / 37);
        writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
        writer.wait_until(1 << 23, |writer| {
            writer.model.peek(reg::INTERVALS) > Some(0)
        });
        writer.await_results(8);
    }
    writer.await_results(200);
}

/// VCs that stay silent for every power of two of intervals, until their stamps would have wrapped.
fn stamps_wrap(writer: &mut ScriptWriter) {
    const AGES: [u32; 5] = [256, 512, 1024, 2048, 4096];
    let all: Vec<_> = abr_vcs(writer).collect();
    let vcs: Vec<_> = all.iter().step_by(all.len() / 32).copied().collect();
    if writer.is(Links) {
        // This one must age by the intervals of its own link.
        writer.table[usize::from(vcs[30])].link = 0;
        writer.write(reg::LINK_SELECT, 0);
        writer.write(reg::INTERVAL_CLOCKS, 100 * writer.shortest());
        writer.commit();
    }
    writer.open(&vcs);
    writer.await_results(1);
    for &vc in &vcs {
        writer.send_rm(Forward, vc);
        writer.send_rm(Backward, vc);
    }
    let mut turns = vcs.iter().copied();
    for age in 1..=AGES[4] + 2 {
        writer.await_results(1);
        if AGES.iter().any(|edge| (edge - 1..=edge + 1).contains(&age))
            && let Some(vc) = turns.next()
        {
            writer.inspect(vc);
            writer.await_bus();
            writer.send_rm(Backward, vc);
            writer.send_rm(Forward, vc);
            writer.read(reg::ACTIVE_VCS);
        }
        // The scrubber must also work between cells, and beside a cell of the VC that it is at.
        if age % 16 == 0 {
            (0..8).for_each(|_| writer.send_rm(Forward, vcs[31]));
        }
    }
    vcs.into_iter().for_each(|vc| writer.inspect(vc));
    read_counters(writer);
}

/// Every weight with every octave of MCR, on a link that keeps pace with that.
fn every_weight(writer: &mut ScriptWriter) {
    writer.vcs = abr_vcs(writer).take(12).collect();
    writer.traffic = Traffic {
        forward: 0.3,
        backward: 0.1,
        ..Traffic::SILENT
    };
    for exponent in 0..32 {
        let link = 1 << (exponent + 6).min(26);
        writer.plain_settings(link * 9, link);
        writer.commit();
        for (weight, vc) in (0..256).zip(writer.vcs.clone().into_iter().cycle()) {
            let mcr = NONZERO | exponent << 9 | writer.dice.below(512);
            writer.set_contract(vc, mcr, weight);
            writer.await_bus();
        }
    }
}

/// Full buckets that rest for every power of two of ticks, until each has leaked just more or less than a cell.
fn long_gaps(writer: &mut ScriptWriter) {
    const CLOCK: u32 = (1 << 30) - 1;
    writer.plain_settings(CLOCK, 1 << 27);
    writer.set(reg::INTERVAL_CLOCKS, 1 << 14);
    writer.restart();
    let mut returns = Vec::new();
    for (place, vc) in (8..38).zip(abr_vcs(writer)) {
        let gap = (TICK << (place / 2)) + writer.dice.below(TICK << (place / 2 - 2));
        let mcr = code(f64::from(CLOCK) / f64::from(gap)) + 2 * (place % 2);
        writer.set_contract(vc, mcr, 1);
        writer.await_bus();
        returns.push((writer.now() + u64::from(gap), vc));
        (0..3).for_each(|_| writer.send_rm(Forward, vc));
    }
    returns.sort_unstable();
    for (time, vc) in returns {
        writer.wait(time.saturating_sub(writer.now()));
        writer.send_rm(Forward, vc);
    }
    writer.wait(1 << 14);
}
