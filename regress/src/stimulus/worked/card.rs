//! The worked tests of a line-card core.

use erica_model::connection::{Circuit, Refusal};
use erica_model::registers::{self as reg, ACTION_CLOSE, ACTION_LOOK, ACTION_OPEN};
use erica_model::timing::FRAME;
use erica_model::{VcId, WireRate};
use erica_testbench::script::Direction::{Backward, Forward};

use super::{FIRST_VC, UNIT};
use crate::ports::Ports::Weighted;
use crate::stimulus::connections::{Connection, OPEN_HEAVIEST};
use crate::stimulus::settings::WEIGHT_ONE;
use crate::stimulus::writer::ScriptWriter;

/// The ER of a cell that passes unchanged, in cells an interval.
fn unchanged() -> f64 {
    WireRate::MAX.decode().cps() / f64::from(UNIT)
}

impl ScriptWriter {
    fn expect_outcome(&mut self, key: Connection, action: u32, outcome: Result<(), Refusal>) {
        self.command(key, action);
        self.expect_value(
            reg::CONNECTION_STATUS,
            outcome.err().map_or(0, |it| it as u32),
        );
    }

    /// Closes all connections, and opens these as the VCs of a test.
    fn open_only(&mut self, keys: &[Connection]) {
        self.reset();
        self.vcs = (FIRST_VC..).take(keys.len()).collect();
        self.table[FIRST_VC.into()..][..keys.len()].copy_from_slice(keys);
        self.open_vcs();
    }
}

/// Each refusal has its own status, and changes nothing.
pub fn refusals(writer: &mut ScriptWriter) {
    use Refusal::*;
    let links = writer.settings().links as u8;
    let vc = |vpi, vci| Connection::new(0, VcId::new(vpi, vci));
    let path = |vpi| Connection::new(0, Circuit::Path(vpi));
    writer.open_only(&[vc(8, 35), path(5)]);
    for (key, action, outcome) in [
        (
            Connection::new(links, VcId::new(8, 35)),
            ACTION_OPEN,
            Err(NoSuchLink),
        ),
        (
            Connection::new(128, VcId::new(8, 35)),
            ACTION_CLOSE,
            Err(NoSuchLink),
        ),
        (vc(8, 35), ACTION_OPEN, Err(AlreadyOpen)),
        (path(5), ACTION_OPEN, Err(AlreadyOpen)),
        (vc(8, 36), ACTION_CLOSE, Err(NotOpen)),
        (vc(5, 0), ACTION_CLOSE, Err(NotOpen)),
        (path(8), ACTION_LOOK, Err(NotOpen)),
        (vc(5, 35), ACTION_OPEN, Err(Overlap)),
        (path(8), ACTION_OPEN, Err(Overlap)),
        (vc(8, 35), ACTION_LOOK, Ok(())),
        (path(5), ACTION_LOOK, Ok(())),
    ] {
        writer.expect_outcome(key, action, outcome);
        writer.expect_value(reg::OPEN_CONNECTIONS, 2);
    }
    writer.await_bus();

    writer.open_only(&[vc(8, 35)]);
    writer.expect_outcome(vc(8, 35), ACTION_CLOSE, Ok(()));
    let rivals = writer.crowd_out(vc(8, 35));
    writer.expect_outcome(vc(8, 35), ACTION_OPEN, Err(RowsFull));
    writer.expect_value(reg::OPEN_CONNECTIONS, rivals.len() as u32);
    for rival in rivals {
        writer.expect_outcome(rival, ACTION_CLOSE, Ok(()));
    }

    writer.await_bus();
    let connections = writer.settings().connections;
    for vci in 0..connections {
        writer.command(vc(8, vci as u16), ACTION_OPEN);
    }
    writer.expect_outcome(vc(9, 35), ACTION_OPEN, Err(TableFull));
    writer.expect_value(reg::OPEN_CONNECTIONS, connections);
    writer.expect_outcome(vc(8, 35), ACTION_CLOSE, Ok(()));
    writer.expect_outcome(vc(9, 35), ACTION_OPEN, Ok(()));
}

/// A path is one connection. One that closes leaves N at once, and its cells then take capacity away.
pub fn open_and_close(writer: &mut ScriptWriter) {
    let link = writer.connection(FIRST_VC).link;
    let circuits = [
        VcId::new(0, 35).into(),
        Circuit::Path(8),
        VcId::new(255, 65_535).into(),
    ];
    let keys = circuits.map(|circuit| Connection::new(link, circuit));
    writer.open_only(&keys);
    writer.start_afresh(60, WEIGHT_ONE / 16 * 15, &[]);
    // z is 100/60, and FairShare 20.
    writer.send_steadily(&[40, 40, 20], 4);
    writer.expect_ers(WireRate::ZERO, &[24.0, 24.0, 20.0]);
    // z is 80/40, and FairShare still 20.
    writer.expect_outcome(keys[2], ACTION_CLOSE, Ok(()));
    writer.send_steadily(&[40, 40, 20], 2);
    writer.expect_ers(WireRate::ZERO, &[20.0, 20.0, unchanged()]);
    writer.expect_value(reg::ACTIVE_VCS, 2);
    let cell = writer.any_rm_cell(FIRST_VC + 2, false);
    writer.send_steadily(&[], 1);
    writer.act(super::sending(Forward, cell));
    // The cell is served while this goes on.
    writer.expect_outcome(keys[0], ACTION_LOOK, Ok(()));
    let [a, b, c, d, ..] = cell.0;
    writer.expect_value(reg::UNKNOWN_HEADER, u32::from_be_bytes([a, b, c, d]));
    writer.expect_value(reg::UNKNOWN_LINK, link);

    writer.expect_outcome(keys[2], ACTION_OPEN, Ok(()));
    for address in [
        reg::VC_CCR,
        reg::VC_ACTIVITY,
        reg::VC_ALLOCATION,
        reg::VC_CELLS,
    ] {
        writer.expect_value(address, 0);
    }
    writer.await_bus();
    (0..3).for_each(|_| writer.send_rm(Forward, FIRST_VC + 2));
    writer.send_steadily(&[], 1);
    writer.expect_value(reg::VC_CELLS, 3);
}

/// The same two VCs on the first link and on the last, each link with its own rate, load and queue.
pub fn links(writer: &mut ScriptWriter) {
    let last = writer.settings().links as u8 - 1;
    let keys = [(last, 35), (last, 36), (0, 35), (0, 36)];
    writer.open_only(&keys.map(|(link, vci)| Connection::new(link, VcId::new(8, vci))));
    writer.start_afresh(60, 0, &[]);
    // f falls from 1 to 1/2 at once, so any queue halves a target.
    writer.write(reg::CURVE_X, 0);
    writer.write(reg::CURVE_X + reg::CURVE_STRIDE, 1);
    writer.write(reg::CURVE_F + reg::CURVE_STRIDE, 1 << 19);
    writer.write(reg::CURVE_POINTS, 2);
    writer.write(reg::LINK_SELECT, 0);
    writer.write(reg::LINK_RATE, 40 * UNIT);
    writer.restart();
    writer.link = 0;
    writer.set_queue(1000);
    // The last link has z = 2 and FairShare 30, and the first z = 4 and FairShare 10.
    writer.send_steadily(&[90, 30, 16, 64], 4);
    writer.expect_ers(WireRate::ZERO, &[45.0, 30.0, 10.0, 16.0]);
}

/// A cell in 7 clocks each way, each on another connection and link, while software opens and closes others.
pub fn line_rate(writer: &mut ScriptWriter) {
    let links = writer.settings().links as u16;
    let key = |place: u16, vpi| Connection::new((place % links) as u8, VcId::new(vpi, 32 + place));
    writer.open_only(&(0..31).map(|place| key(place, 8)).collect::<Vec<_>>());
    let vcs = writer.vcs.clone();
    let (mut turns, mut others) = (vcs.iter().cycle(), 0_u16..);
    // Cells come in each phase of the port's frame.
    for _ in 0..FRAME {
        for clock in 0..1200 * FRAME {
            if clock % FRAME == 0 {
                for (direction, &vc) in [Forward, Backward].into_iter().zip(&mut turns) {
                    writer.send_rm(direction, vc);
                }
            }
            if !writer.is_accessing()
                && let Some(place) = others.next()
            {
                let mut other = key(place, 9);
                if place % 16 == 15 {
                    other.circuit = Circuit::Path(9);
                }
                writer.expect_outcome(other, ACTION_OPEN, Ok(()));
                writer.expect_outcome(other, ACTION_CLOSE, Ok(()));
            }
            writer.wait(1);
            // Lockstep holds the design to the same.
            let pins = writer.model.outputs();
            assert!(
                pins.s_axis_fwd_tready && pins.s_axis_bwd_tready,
                "the model keeps up"
            );
        }
        writer.wait(1);
    }
}

/// A connection arrives each time that it is opened, so in one long interval it makes a crowd larger than the table.
pub fn reopened(writer: &mut ScriptWriter) {
    const LINK: u32 = 1 << 17;
    let weight: u32 = if writer.is(Weighted) { 255 } else { 1 };
    writer.start_afresh(LINK, 0, &[]);
    writer.set(reg::INTERVAL_CLOCKS, 1 << 22);
    writer.restart();
    writer.wait((2 * writer.shortest()).into());
    writer.select(FIRST_VC);
    for arrivals in 1..=(1 << 15) + 1 {
        writer.write(reg::CONNECTION_COMMAND, ACTION_CLOSE);
        writer.write(reg::CONNECTION_COMMAND, OPEN_HEAVIEST);
        writer.await_bus();
        let crowd = (arrivals * weight).next_power_of_two();
        let share = f64::from(LINK) / f64::from(crowd);
        writer.expect_ers(WireRate::ZERO, &[f64::from(weight) * share]);
        // The cell is served before the next close.
        writer.wait((2 * FRAME).into());
    }
    // Nothing of the closed ones is left in N.
    writer.wait_until(1 << 22, ScriptWriter::has_new_results);
    writer.expect_value(reg::ACTIVE_VCS, weight);
    writer.start_afresh(LINK, 0, &[]);
    writer.await_results(2);
}
