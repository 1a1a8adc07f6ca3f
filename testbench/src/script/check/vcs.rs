//! The checks of the tables that name VCs, and of what those say together.

use std::collections::{BTreeMap, BTreeSet};

use erica_model::Settings;
use erica_model::connection::Circuit;
use erica_model::settings::{Fairness, VcClass};

use super::{Checked, refuse};
use crate::script::connection::{Paths, circuits_from};
use crate::script::{Connection, Open, Script};

const MOST_VCS: u64 = 1 << 24;
pub(super) const WIDER: &str = "raise `vpi_bits` or `vci_bits` in [port]";

/// What the tables so far have said of each VC, by its link.
pub(super) struct Vcs<'a> {
    settings: &'a Settings,
    paths: Paths,
    total: u64,
    classes: BTreeMap<(u8, Circuit), VcClass>,
    connected: BTreeSet<Circuit>,
}

impl<'a> Vcs<'a> {
    pub fn new(script: &'a Script) -> Self {
        let (total, classes, connected) = Default::default();
        Self {
            settings: &script.settings,
            paths: Paths::of(script),
            total,
            classes,
            connected,
        }
    }

    /// Takes in `count` VCs from `first` on, and gives them.
    pub fn add(
        &mut self,
        link: Option<u8>,
        first: Circuit,
        count: Option<u32>,
        class: Option<VcClass>,
    ) -> Checked<Vec<Circuit>> {
        let vcs = circuits_from(first, count, self.settings).take(MOST_VCS as usize);
        let (vcs, count, link) = (Vec::from_iter(vcs), count.unwrap_or(1), link.unwrap_or(0));
        let is_card = self.settings.is_card();
        self.total += u64::from(count);
        if count == 0 {
            return refuse(
                "count",
                "a table of no VCs does nothing",
                "give 1 or more, or remove the table",
            );
        } else if is_card && vcs.len() < count.min(MOST_VCS as u32) as usize {
            let what = format!("the header's VPIs end after {} of these {count}", vcs.len());
            return refuse("count", what, "lower `count`, or start at a lower VPI");
        } else if !is_card && vcs.len() < count as usize {
            let what = format!("the VC table ends after {} of these {count} VCs", vcs.len());
            return refuse("count", what, format!("lower `count`, or {WIDER}"));
        } else if self.total > MOST_VCS {
            let what = format!("the tables have over {MOST_VCS} VCs together");
            return refuse("count", what, "split the script");
        }

        let Some(class) = class else {
            return Ok(vcs);
        };
        if !is_card && matches!(first, Circuit::Channel(vc) if self.settings.vc_index(vc).is_none())
        {
            let what = format!("VC {first} is beyond the table, so it has no class");
            return refuse("class", what, format!("remove `class`, or {WIDER}"));
        }
        let mut holders = vcs.iter().map(|&vc| self.paths.holder(link, vc));
        match holders.find(|&vc| *self.classes.entry((link, vc)).or_insert(class) != class) {
            Some(vc) => refuse(
                "class",
                format!("an earlier table gives VC {vc} another class"),
                "give a VC one class, and change it later by writing `vc_class`",
            ),
            None => Ok(vcs),
        }
    }

    pub fn connect(&mut self, connection: &Connection) -> Checked {
        let &Connection {
            vc,
            count,
            link,
            class,
            ..
        } = connection;
        // A card's own table is tried later.
        let vcs = self.add(link, vc, count, class)?;
        if !self.settings.is_card()
            && let Some(vc) = vcs.into_iter().find(|&vc| !self.connected.insert(vc))
        {
            let what = format!("an earlier [[connection]] has VC {vc} too");
            return refuse("vc", what, "give each VC one [[connection]]");
        }
        check_pcr(self.settings, connection)?;
        check_contract(
            self.settings,
            link,
            &connection.opening(vc),
            ["weight", "mcr"],
        )
    }
}

fn check_pcr(settings: &Settings, connection: &Connection) -> Checked {
    match connection.pcr {
        Some(_) if !settings.polices() => refuse(
            "pcr",
            "only a core with `policing` keeps a `pcr` for a connection",
            "set `connections` and policing = \"drop\" in [port], or remove `pcr`",
        ),
        Some(pcr) if !(1.0..4e9).contains(&pcr.cps()) => refuse(
            "pcr",
            format!("a PCR of {pcr} is out of range"),
            "give the most that the connection may send, or remove `pcr`",
        ),
        Some(pcr) if Some(pcr) < connection.mcr => refuse(
            "pcr",
            "the PCR is below the MCR",
            "raise `pcr`, or lower `mcr`",
        ),
        _ => Ok(()),
    }
}

pub(super) fn check_contract(
    settings: &Settings,
    link: Option<u8>,
    open: &Open,
    [weight_key, mcr_key]: [&'static str; 2],
) -> Checked {
    let (&Open { mcr, weight, .. }, link) = (open, settings.link_rate(link.unwrap_or(0)));
    let given = weight
        .map(|_| (weight_key, "weight"))
        .or(mcr.map(|_| (mcr_key, "mcr")));
    if let Some((key, name)) = given.filter(|_| settings.fairness != Fairness::Weighted) {
        let cure = format!("set fairness = \"weighted\" in [port], or remove `{name}`");
        return refuse(
            key,
            format!("a \"max-min\" port keeps no `{name}` for a VC"),
            cure,
        );
    }
    if let Some(weight) = weight.filter(|weight| !(1..=255).contains(weight)) {
        return refuse(
            weight_key,
            format!("a weight of {weight} is out of range"),
            "choose from 1 to 255",
        );
    }
    match mcr.filter(|mcr| !(0.0..link.cps() + 1.0).contains(&mcr.cps())) {
        Some(mcr) => refuse(
            mcr_key,
            format!(
                "an MCR of {:.0} cps is more than the link's {link}",
                mcr.cps()
            ),
            "lower `mcr`, or raise `link` in [port]",
        ),
        None => Ok(()),
    }
}
