//! ERICA's options.

use erica_model::WireRate;
use erica_model::cell::Rm;
use erica_model::registers as reg;
use erica_model::timing::POLICE_TICK;
use erica_testbench::script::Direction::{Backward, Forward};
use erica_testbench::script::{Number, Tolerance};

use super::{FIRST_VC, mcr as code, rate};
use crate::stimulus::frames::sending;
use crate::stimulus::writer::ScriptWriter;

impl ScriptWriter {
    fn restart_with(&mut self, writes: &[(u16, u32)]) {
        self.start_afresh(64, 0, &[]);
        writes
            .iter()
            .for_each(|&(address, value)| self.write(address, value));
        self.restart();
    }

    /// Sends ten cells in a row, and expects the connection's count of excess cells after them.
    fn expect_excess(&mut self, count: u32) {
        (0..10).for_each(|_| self.send_rm(Forward, FIRST_VC));
        self.wait(200);
        self.select(FIRST_VC);
        self.expect_value(reg::VC_EXCESS, count);
        self.await_bus();
    }
}

/// Two ABR VCs share what priority traffic leaves, or a quarter of the link if that is more.
pub(in crate::stimulus) fn least_capacity(writer: &mut ScriptWriter) {
    writer.set_class(FIRST_VC + 2, 1);
    for (priority, left) in [(32, 32), (56, 16), (80, 16)] {
        writer.restart_with(&[(reg::LEAST_CAPACITY, 1 << 14)]);
        writer.send_steadily(&[left / 2, left / 2, priority], 4);
        writer.expect_value(reg::TARGET, rate(left).cps());
        writer.expect_ers(WireRate::ZERO, &[f64::from(left / 2); 2]);
        writer.await_bus();
    }
}

/// A VC's CCR is what it sends, and halves with each interval of silence.
pub(in crate::stimulus) fn averaged_ccr(writer: &mut ScriptWriter) {
    writer.restart_with(&[(reg::CCR_HALF_LIFE, 0)]);
    writer.send_steadily(&[256], 12);
    writer.select(FIRST_VC);
    for cells in [256, 128, 64, 32] {
        // A sum keeps eighths of a cell. That is 4 of the 512 codes of the last octave, and 1 more may go in rounding.
        let due = f64::from(code(cells));
        writer.expect(writer.reading(reg::VC_CCR), |it| {
            (it.value, it.within) = (Some(Number(due)), Some(Tolerance::Fraction(5.5 / due)));
        });
        writer.send_steadily(&[], 1);
    }
}

/// A forward RM cell gets the ER that a backward one would.
pub(in crate::stimulus) fn stamp_forward(writer: &mut ScriptWriter) {
    writer.restart_with(&[]);
    writer.send_steadily(&[96, 32], 4);
    // z is 2, and FairShare 32.
    for (vc, cells, er) in [(FIRST_VC, 96, 48), (FIRST_VC + 1, 32, 32)] {
        let ccr = WireRate::encode(rate(cells));
        let cell = writer.rm_cell(
            vc,
            Rm {
                er: WireRate::MAX,
                ccr,
                ..Rm::default()
            },
        );
        writer.expect(sending(Forward, cell), |it| it.er = Some(rate(er)));
    }
}

/// FairShare is 16, but a VC gets at most twice what it uses, or the idle rate of 5.
pub(in crate::stimulus) fn use_it_or_lose_it(writer: &mut ScriptWriter) {
    writer.restart_with(&[(reg::IDLE_RATE, code(5))]);
    writer.send_steadily(&[2, 6, 12, 12], 24);
    writer.expect_ers(WireRate::ZERO, &[5.0, 12.0, 16.0]);
}

/// With a tolerance of 2, three cells of a burst pass. An ER counts only once its delay is over.
pub(in crate::stimulus) fn policing(writer: &mut ScriptWriter) {
    const DELAY: u32 = 4;
    for action in 0..3 {
        let policing = (reg::POLICING, reg::POLICING_ER.mask() | action);
        writer.restart_with(&[
            policing,
            (reg::POLICE_DELAY, DELAY),
            (reg::POLICE_TOLERANCE, 2),
        ]);
        writer.select(FIRST_VC);
        writer.write(reg::VC_PCR, code(4));
        writer.await_bus();
        writer.expect_excess(7);
        writer.write(reg::VC_PCR, reg::VC_PCR_EXEMPT.mask() | code(4));
        writer.await_bus();
        writer.expect_excess(7);

        writer.write(reg::VC_PCR, 0);
        let er = WireRate::encode(rate(4));
        let cell = writer.rm_cell(
            FIRST_VC,
            Rm {
                backward: true,
                er,
                ..Rm::default()
            },
        );
        writer.act(sending(Backward, cell));
        writer.wait(((DELAY - 1) * POLICE_TICK).into());
        writer.expect_excess(7);
        writer.wait((3 * DELAY * POLICE_TICK).into());
        writer.expect_excess(14);
    }
}
