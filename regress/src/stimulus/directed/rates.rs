//! Every value of something that the equations take.

use super::*;

/// Every rate code as CCR, as ER and as MCR, on a link that keeps pace with it.
pub(super) fn rate_codes(writer: &mut ScriptWriter) {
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
pub(super) fn every_point(writer: &mut ScriptWriter) {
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
pub(super) fn edge_of_low(writer: &mut ScriptWriter) {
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
pub(super) fn decay(writer: &mut ScriptWriter) {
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

/// Every weight with every octave of MCR, on a link that keeps pace with that.
pub(super) fn every_weight(writer: &mut ScriptWriter) {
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
