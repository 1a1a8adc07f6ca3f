//! The cover points of ERICA's options.

use erica_model::golden::{CellKind, Rule, Served, Way};
use erica_model::registers::RegisterValues;
use erica_model::settings::Policing;

use super::algorithm::code;
use super::{Hits, Point};

/// A cell of a VC that was last marked active `age` intervals ago, if ever.
pub(super) fn cell(hits: &mut Hits, served: &Served, age: Option<u64>, settings: &RegisterValues) {
    let (before, after) = (&served.before, &served.after);
    if let Some(action) = served.excess {
        let (is_tagged, had_clp) = (action == Policing::Tag, before.0[3] & 1 == 1);
        hits.each(
            Point::Policed,
            [
                ("counted", action == Policing::Count),
                ("tagged", is_tagged && !had_clp),
                ("already tagged", is_tagged && had_clp),
                (
                    "tagged beside EFCI",
                    is_tagged && !had_clp && before.efci() != after.efci(),
                ),
                ("dropped", served.is_dropped()),
                (
                    "RM cell dropped",
                    served.is_dropped() && served.row == CellKind::ForwardRm,
                ),
                ("`priority` cell", served.row == CellKind::Priority),
            ],
        );
    }
    let Some(working) = served.allocation.filter(|_| !served.is_dropped()) else {
        return;
    };
    let is_lowered = before.rm() != after.rm();
    if served.way == Way::Forward {
        hits.each(
            Point::Stamped,
            [
                ("lowered", is_lowered),
                ("already lower", !is_lowered),
                ("reused", is_lowered && working.reused),
            ],
        );
    }
    if !working.reused && after.rm().map(|rm| rm.er) == Some(working.rate) {
        let is_limited = working.rule == Rule::Unused;
        hits.each(
            Point::Unused,
            [
                (
                    "twice CCR",
                    is_limited && working.rate == code(2.0 * working.ccr),
                ),
                (
                    "the idle rate",
                    is_limited && u32::from(working.rate.0) == settings.idle_rate,
                ),
                ("not limited", !is_limited),
            ],
        );
        hits.each(
            Point::Fading,
            [("of 3 intervals or more", age > Some(3) && working.ccr > 0.0)],
        );
    }
}
