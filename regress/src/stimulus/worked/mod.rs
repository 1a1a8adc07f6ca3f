//! Directed tests whose answers were worked out from the equations, and not by the model.
//!
//! Rates are in cells an interval. Each VC claims what it sends, so measured CCR gives the same answers.

pub(super) mod card;
pub(super) mod options;

use erica_model::cell::Rm;
use erica_model::registers as reg;
use erica_model::timing::TURN;
use erica_model::{CellRate, WireRate};
use erica_testbench::script::Direction::{Backward, Forward};
use erica_testbench::script::{Action, Expect, Number};

use super::contracts::{NONZERO, TICK};
use super::frames::{code, sending};
use super::settings::WEIGHT_ONE;
use super::writer::ScriptWriter;

/// The cells/s that one cell an interval stands for, and the clocks of an interval for each link: whole ticks, frames and turns.
const UNIT: u32 = 1024;
const INTERVAL: u32 = TICK * TURN;
/// The VCs of these tests count up from this one.
const FIRST_VC: u16 = 32;

fn rate(cells: impl Into<f64>) -> CellRate {
    CellRate::from_cps(cells.into() * f64::from(UNIT))
}

fn mcr(cells: u32) -> u32 {
    code(rate(cells).cps())
}

impl ScriptWriter {
    /// Restarts the port with a link of this rate, and VCs of these MCRs and weights.
    fn start_afresh(&mut self, link: u32, decay: u32, contracts: &[(u32, u32)]) {
        let interval = INTERVAL * self.settings().links;
        self.plain_settings(UNIT * interval, UNIT * link);
        self.set(reg::INTERVAL_CLOCKS, interval);
        self.write(reg::DECAY, decay);
        for (&(mcr, weight), vc) in contracts.iter().zip(FIRST_VC..) {
            self.set_contract(vc, mcr, weight);
        }
        self.restart();
    }

    /// Sends each VC's cells, evenly spaced, until new results have come into force `times` times.
    fn send_steadily(&mut self, rates: &[u32], mut times: u32) {
        let interval = u64::from(INTERVAL * self.settings().links);
        while times > 0 {
            for (&cells, vc) in rates.iter().zip(FIRST_VC..) {
                if self.now() * u64::from(cells) % interval < cells.into() {
                    let claim = Rm {
                        ccr: WireRate::encode(rate(cells)),
                        ..Rm::default()
                    };
                    let cell = self.rm_cell(vc, claim);
                    self.act(sending(Forward, cell));
                }
            }
            self.wait(1);
            times -= u32::from(self.has_new_results());
        }
    }

    fn expect(&mut self, action: Action, fill: impl FnOnce(&mut Expect)) {
        self.act_with(action, |event| fill(event.expect.insert(Expect::default())));
    }

    /// Expects these ERs in backward RM cells that claim `mcr`.
    fn expect_ers(&mut self, mcr: WireRate, ers: &[f64]) {
        for (&er, vc) in ers.iter().zip(FIRST_VC..) {
            let asking = Rm {
                backward: true,
                er: WireRate::MAX,
                mcr,
                ..Rm::default()
            };
            let cell = self.rm_cell(vc, asking);
            self.expect(sending(Backward, cell), |it| it.er = Some(rate(er)));
        }
    }

    fn expect_value(&mut self, address: u16, value: impl Into<f64>) {
        let value = Some(Number(value.into()));
        self.expect(self.reading(address), |it| it.value = value);
    }
}

/// Each VC gets its MCR, and its weight times a share of the rest. The MCR in its cells plays no part.
pub(super) fn weighted_shares(writer: &mut ScriptWriter) {
    let mut case = |contracts: &[(u32, u32)], rates: &[u32], active: u32, ers: &[f64]| {
        writer.start_afresh(60, 0, contracts);
        writer.send_steadily(rates, 4);
        writer.expect_ers(WireRate::MAX, ers);
        writer.expect_value(reg::ACTIVE_VCS, active);
        writer.await_bus();
    };
    let three = [(mcr(24), 1), (0, 3), (0, 2)];
    // MCR leaves 36 for a load of 8 + 12 + 52, so z is 2 and FairShare 6. Only the last VCShare, 13, is larger.
    case(
        &three,
        &[32, 12, 52],
        6,
        &[24.0 + 6.0, 3.0 * 6.0, 2.0 * 13.0],
    );
    // The first VC leaves most of its MCR: 54 for a load of 27, so z is 1/2 and FairShare 9. Two CCRs are low.
    case(&three, &[6, 9, 18], 6, &[24.0 + 9.0, 3.0 * 9.0, 2.0 * 18.0]);
    // An MCR takes all of the link, and there is nothing to share.
    case(&[(mcr(80), 1), (0, 9)], &[64, 8], 10, &[80.0, 0.0]);
    // An MCR without `nz` is 0, and a weight of 0 is 1. z is 2, and FairShare 60/256.
    let odd = [(mcr(24) & !NONZERO, 0), (0, 255)];
    case(&odd, &[60, 60], 256, &[30.0, 255.0 * 60.0 / 256.0]);
}

/// Of eight cells in a row three are within a small MCR, and N follows the weight of a silent VC.
pub(super) fn weighted_burst(writer: &mut ScriptWriter) {
    writer.start_afresh(60, WEIGHT_ONE / 2, &[(mcr(1) - (2 << 9), 8)]);
    writer.send_steadily(&[], 1);
    (0..8).for_each(|_| writer.send_rm(Forward, FIRST_VC));
    writer.send_steadily(&[], 1);
    writer.expect_value(reg::LOAD, rate(8 - 3).cps());
    writer.expect_value(reg::TARGET, rate(60 - 3).cps());
    // The weight, and the N that it makes as the level halves.
    for (weight, active) in [(8, 8.0 / 2.0), (200, 200.0 / 4.0), (20, 20.0 / 8.0)] {
        writer.write(reg::VC_WEIGHT, weight);
        writer.send_steadily(&[], 1);
        writer.expect_value(reg::ACTIVE_VCS, active);
    }
    writer.await_bus();
}

/// Newcomers share the target for two intervals, and a surge hands on no allocation.
pub(super) fn start_guard(writer: &mut ScriptWriter) {
    // On an idle port FairShare is all of the link. Each arrival adds to the crowd, which rounds up to 1, 2, 4 or 8.
    writer.start_afresh(64, 0, &[]);
    writer.send_steadily(&[], 1);
    writer.expect_ers(WireRate::ZERO, &[64.0, 32.0, 16.0, 16.0, 8.0]);
    for er in [64.0 / 8.0, 64.0 / 5.0] {
        writer.send_steadily(&[], 1);
        writer.expect_ers(WireRate::ZERO, &[er; 5]);
    }

    // Three VCs join one that had the link, and z stays within 1 + delta. MaxAllocPrevious is 64 for one period.
    writer.start_afresh(64, 0, &[]);
    writer.send_steadily(&[16], 3);
    for er in [64.0, 16.0] {
        writer.send_steadily(&[16; 4], 1);
        writer.expect_ers(WireRate::ZERO, &[er]);
    }
}
