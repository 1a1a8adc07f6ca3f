//! What software and damaged cells can do to the port.

use super::*;

/// The port works on its generated settings after power-up, and again after each reset under traffic.
pub(super) fn reset_values(writer: &mut ScriptWriter) {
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
pub(super) fn registers(writer: &mut ScriptWriter) {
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
pub(super) fn damage(writer: &mut ScriptWriter) {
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
pub(super) fn counters(writer: &mut ScriptWriter) {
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
