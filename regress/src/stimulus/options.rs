//! The scenes of ERICA's options. Most need none, since every scene draws their registers too.

use erica_model::registers as reg;
use erica_testbench::script::Direction::Forward;

use super::contracts::beside_cells;
use super::scenes::{begin, linger};
use super::settings::WEIGHT_ONE;
use super::traffic::Traffic;
use super::writer::ScriptWriter;

impl ScriptWriter {
    /// Writes the selected connection's PCR, or reads what has come of it.
    pub fn tend_policer(&mut self) {
        // What suits as an MCR is near what a connection sends.
        let exempt = reg::VC_PCR_EXEMPT.put(self.dice.chance(0.1).into());
        let (pcr, strobes) = (self.any_mcr() | exempt, self.dice.within(0..=60).min(15));
        match self.dice.below(4) {
            0 => self.read(reg::VC_PCR),
            1 => self.read(reg::VC_EXCESS),
            _ => self.act(self.writing(reg::VC_PCR, pcr, strobes as u8)),
        }
    }
}

/// ERs that come so seldom that each outlives its window, and the next.
pub(super) fn rare_feedback(writer: &mut ScriptWriter) {
    writer.choose_vcs(4);
    begin(writer, |traffic| {
        (traffic.backward, traffic.strangers, traffic.odd) = (0.004, 0.0, 0.02);
    });
    let (action, delay) = (writer.dice.below(4), writer.dice.below(3));
    writer.write(reg::POLICING, reg::POLICING_ER.mask() | action);
    writer.write(reg::POLICE_DELAY, delay);
    writer.commit();
    linger(writer, 30);
}

/// An access to a connection's PCR or count and its cells both ways, served within a few clocks of each other.
pub(super) fn limits_beside_cells(writer: &mut ScriptWriter) {
    beside_cells(writer, ScriptWriter::tend_policer);
}

/// VCs that each fall silent after a burst, until their sums have been halved away.
pub(super) fn fading_rates(writer: &mut ScriptWriter) {
    writer.traffic = Traffic::SILENT;
    writer.choose_vcs(3);
    let half_life = writer.dice.pick(&[0, 0, 0, 1, 2]);
    writer.plain_settings(1 << 23, 1 << 20);
    writer.write(reg::ALPHA, WEIGHT_ONE / 2);
    writer.write(reg::CCR_HALF_LIFE, half_life);
    writer.commit();
    for vc in writer.vcs.clone() {
        (0..writer.dice.magnitude(7)).for_each(|_| writer.send_rm(Forward, vc));
        for _ in 0..5 {
            writer.await_results(1);
            writer
                .vcs
                .clone()
                .into_iter()
                .for_each(|vc| writer.inspect(vc));
        }
    }
}
