//! What only a full table or a long time brings about.

use erica_model::connection::Circuit;

use super::*;
use crate::stimulus::connections::OPEN_HEAVIEST;

/// Cells that walk up the table a little faster than the scrubber of stamps, so that they pass it.
pub(super) fn scrubber(writer: &mut ScriptWriter) {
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

        // It takes 12 clocks a VC, and is at about 60 by now.
        let first = writer.dice.within(32..=52);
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
pub(super) fn full_table(writer: &mut ScriptWriter) {
    let size = writer.settings().vcs();
    if writer.is(Card) {
        (0..size).for_each(|vc| writer.command(writer.connection(vc as u16), OPEN_HEAVIEST));
    }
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
    if writer.is(Card) {
        spread_over_links(writer);
    }
}

/// Connections of a full table close, and open again on every link, one as a path. Each link then has a queue.
fn spread_over_links(writer: &mut ScriptWriter) {
    let links = writer.settings().links as u16;
    let moved: Vec<_> = (0..writer.settings().vcs().min(1 << 11) as u16).collect();
    writer.traffic = Traffic::SILENT;
    for &vc in &moved {
        writer.command(writer.connection(vc), reg::ACTION_CLOSE);
        writer.table[usize::from(vc)].link = (vc % links) as u8;
    }
    writer.table[0].circuit = Circuit::Path(9);
    writer.open(&moved);
    writer.write(reg::IRQ_QUEUE_ABOVE, 0);
    for vc in (0..=links).map(|link| 32 + link) {
        writer.link = writer.connection(vc).link;
        writer.set_queue(vc.into());
        writer.send_rm(Forward, vc);
        writer.send_rm(Backward, vc);
        await_cells(writer);
        writer.read(reg::IRQ_QUEUE_LINK);
        writer.await_bus();
    }
    writer.await_results(2);
    writer.reset();
}

/// Sums that run long, at the fastest clock and link that the registers hold.
pub(super) fn long_interval(writer: &mut ScriptWriter) {
    writer.choose_vcs(2);
    writer.plain_settings((1 << 30) - 1, (1 << 28) - 1);
    writer.write(reg::ALPHA, WEIGHT_ONE / 3);
    // So do the sums of the cells within MCR and beyond a PCR, and that of the least capacity.
    writer.set_contract(writer.vcs[0], 0x7FFF, 1);
    if writer.is(Policed) {
        writer.select(writer.vcs[1]);
        writer.write(reg::VC_PCR, NONZERO);
        writer.write(reg::POLICING, 1);
        writer.write(reg::POLICE_TOLERANCE, 0x2001);
    }
    if writer.is(Floored) {
        writer.write(reg::LEAST_CAPACITY, 0xF00F);
    }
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

/// Intervals of every length up to 2¹⁸ clocks, whose averages fade slowly.
/// So the sums have all their bits in use, with the top one in each place.
pub(super) fn wide_sums(writer: &mut ScriptWriter) {
    writer.choose_vcs(2);
    writer.plain_settings((1 << 30) - 1, (1 << 28) - 1);
    writer.restart();
    writer.traffic.forward = 0.02;
    for length in (10..18).flat_map(|bits| [1 << bits; 3]) {
        let clocks = length + writer.dice.below(length);
        let link = (1 << 28) - 1 - writer.dice.below(1 << 22);
        writer.set(reg::INTERVAL_CLOCKS, clocks);
        writer.set(reg::LINK_RATE, link);
        writer.restart();
        writer.set(reg::INTERVAL_CLOCKS, MIN_INTERVAL);
        writer.write(reg::ALPHA, WEIGHT_ONE / 37);
        writer.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
        writer.wait_until(1 << 19, |writer| {
            writer.model.peek(reg::INTERVALS) > Some(0)
        });
        writer.await_results(8);
    }
}

/// VCs that stay silent for every power of two of intervals, until their stamps would have wrapped.
pub(super) fn stamps_wrap(writer: &mut ScriptWriter) {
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

/// Full buckets that rest for every power of two of ticks, until each has leaked just more or less than a cell.
pub(super) fn long_gaps(writer: &mut ScriptWriter) {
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
