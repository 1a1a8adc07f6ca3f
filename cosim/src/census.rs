//! What a run covered, so that a pass can say what it is worth.

use std::fmt;

use erica_model::golden::{CellKind, Event};
use erica_model::{Settings, VcId};

/// The whole cells that the port served, both ways, by what it did with them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Census {
    /// Cells of `abr` VCs, which are those that the port controls.
    pub abr: u64,
    /// Those of them that were backward RM cells, and got feedback.
    pub feedback: u64,
    /// Cells of VCs of another class.
    pub not_abr: u64,
    /// Idle and unassigned cells.
    pub idle: u64,
    /// Cells that failed the HEC.
    pub bad_hec: u64,
    /// Cells of VCs beyond the table, or on a card of no open connection.
    pub outside_table: u64,
    /// Of all the above, the cells that policing dropped.
    #[serde(skip_serializing_if = "is_zero")]
    pub dropped: u64,
    /// The link and the VC of the first cell outside the table.
    #[serde(skip)]
    first_outside: Option<(u8, VcId)>,
    /// The links of a card, and otherwise 0.
    #[serde(skip)]
    card_links: u32,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Census {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self {
            card_links: settings.links * u32::from(settings.is_card()),
            ..Self::default()
        }
    }

    /// On a card, which cells belonged to no open connection.
    fn unopened(&self) -> Option<String> {
        let (link, vc) = self.first_outside?;
        match self.card_links {
            0 => None,
            1 => Some(format!("of no open connection, the first of VC {vc}")),
            _ => Some(format!(
                "of no open connection, the first of VC {vc} on link {link}"
            )),
        }
    }

    /// Counts the cells among the model's events of one clock.
    #[inline]
    pub fn count(&mut self, events: &[Event]) {
        for event in events {
            let Event::Cell(served) = event else {
                continue;
            };
            self.feedback += u64::from(served.row == CellKind::BackwardRm);
            self.dropped += u64::from(served.is_dropped());
            *match served.row {
                CellKind::BadHec => &mut self.bad_hec,
                CellKind::Idle => &mut self.idle,
                CellKind::UnknownVc => {
                    self.first_outside.get_or_insert((served.link, served.vc));
                    &mut self.outside_table
                }
                CellKind::Priority | CellKind::NotAbr => &mut self.not_abr,
                _ => &mut self.abr,
            } += 1;
        }
    }

    /// Why a pass says little: no cell moved, or at most a tenth of them were controlled.
    pub fn caveats(&self) -> Vec<String> {
        let cells = self.abr + self.not_abr + self.bad_hec + self.outside_table;
        if cells == 0 {
            let but = if self.idle > 0 { " but idle ones" } else { "" };
            return vec![format!(
                "no cell moved{but}, so this does not show that the port works"
            )];
        }
        let unopened = self.unopened().map(|which| format!("were {which}"));
        let (outside, widen) = match &unopened {
            Some(what) => (what.as_str(), "open their connections, or check `header`"),
            None => (
                "fell outside the table",
                "raise `vpi_bits` or `vci_bits`, or check `header`",
            ),
        };
        let causes = [
            (
                self.bad_hec,
                "failed the HEC",
                "if the PHY fills in the HEC, set `check_hec = false`",
            ),
            (self.outside_table, outside, widen),
            (
                self.not_abr,
                "were of VCs that are not `abr`",
                "use VCIs from 32 up, or set their `class`",
            ),
        ];
        let is_main = |count: u64| 10 * self.abr <= cells && 10 * count >= cells;
        let main = causes.into_iter().filter(|&(count, ..)| is_main(count));
        main.map(|(count, what, cure)| {
            format!("{count} of {cells} cells {what}, and were not controlled: {cure}")
        })
        .collect()
    }
}

impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} abr cells, of which {} got feedback",
            self.abr, self.feedback
        )?;
        let unopened = self.unopened();
        let others = [
            (self.not_abr, "of other classes"),
            (self.idle, "idle"),
            (self.bad_hec, "with a bad HEC"),
            (
                self.outside_table,
                unopened.as_deref().unwrap_or("outside the table"),
            ),
            (self.dropped, "of all these dropped by policing"),
        ];
        let mut seen = others.into_iter().filter(|&(count, _)| count > 0);
        seen.try_for_each(|(count, what)| write!(f, "; {count} {what}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_causes_of_nearly_all_cells_are_named() {
        let caveats = |abr, bad_hec, outside_table| {
            let census = Census {
                abr,
                bad_hec,
                outside_table,
                idle: 1000,
                ..Census::default()
            };
            let text = census.caveats().concat();
            ["no cell", "check_hec", "vpi_bits"].map(|word| text.contains(word))
        };
        assert_eq!(caveats(0, 0, 0), [true, false, false]);
        assert_eq!(caveats(50, 25, 25), [false, false, false]);
        assert_eq!(caveats(5, 94, 1), [false, true, false]);
        assert_eq!(caveats(5, 45, 50), [false, true, true]);
    }
}
