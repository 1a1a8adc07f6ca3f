//! `[[connection]]`, `open` and `close`: what software sets for some VCs, before time 0 or under traffic.

use std::collections::{BTreeMap, BTreeSet};

use erica_model::connection::Circuit;
use erica_model::settings::VcClass;
use erica_model::{CellRate, Settings, VcId, WireRate};
use serde::{Deserialize, Serialize};

use super::{Item, Script};

/// The class, MCR and weight of some VCs. On a card it opens them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Connection {
    /// The first VC, or on a card the first whole path.
    pub vc: Circuit,
    /// So many VCs, in table order, skipping reserved VCIs, or so many paths. Otherwise one.
    pub count: Option<u32>,
    /// Their link. Otherwise 0.
    pub link: Option<u8>,
    /// Their class. Otherwise the one that a stream gives, or else as after reset.
    pub class: Option<VcClass>,
    /// The minimum cell rate of each, on a weighted port. Otherwise 0.
    pub mcr: Option<CellRate>,
    /// The weight of each, from 1 to 255, on a weighted port. Otherwise 1.
    pub weight: Option<u32>,
    /// The peak cell rate of each, on a core with `policing`. Otherwise none.
    pub pcr: Option<CellRate>,
}

impl Connection {
    /// One VC or path, with nothing else given.
    pub fn new(vc: impl Into<Circuit>) -> Self {
        let (count, link, class, mcr, weight, pcr) = Default::default();
        Self {
            vc: vc.into(),
            count,
            link,
            class,
            mcr,
            weight,
            pcr,
        }
    }

    /// Its VCs or paths: fewer than `count` if the table ends first.
    pub fn circuits(&self, settings: &Settings) -> Vec<Circuit> {
        circuits_from(self.vc, self.count, settings).collect()
    }

    pub(super) fn opening(&self, vc: Circuit) -> Open {
        let &Self {
            class, mcr, weight, ..
        } = self;
        Open {
            vc,
            class,
            mcr,
            weight,
        }
    }
}

/// Opens one connection of a card.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { vc = \"8/35\" }")]
#[non_exhaustive]
pub struct Open {
    /// The VC, or the whole path.
    pub vc: Circuit,
    /// Its class. Otherwise `abr`, or `priority` for a reserved VCI.
    pub class: Option<VcClass>,
    /// Its minimum cell rate, on a weighted port. Otherwise 0.
    pub mcr: Option<CellRate>,
    /// Its weight, from 1 to 255, on a weighted port. Otherwise 1.
    pub weight: Option<u32>,
}

impl Open {
    /// With nothing else given.
    pub fn new(vc: impl Into<Circuit>) -> Self {
        let (class, mcr, weight) = Default::default();
        Self {
            vc: vc.into(),
            class,
            mcr,
            weight,
        }
    }

    /// Its class, MCR and weight, as the port gets them.
    pub(crate) fn contract(&self) -> (VcClass, WireRate, u8) {
        let usual = match self.vc {
            Circuit::Channel(vc) => VcClass::after_reset(vc),
            Circuit::Path(_) => VcClass::Abr,
        };
        let mcr = WireRate::encode(self.mcr.unwrap_or_default());
        (
            self.class.unwrap_or(usual),
            mcr,
            self.weight.unwrap_or(1) as u8,
        )
    }
}

/// Closes one connection of a card.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { vc = \"8/35\" }")]
#[non_exhaustive]
pub struct Close {
    /// The VC, or the whole path.
    pub vc: Circuit,
}

impl Close {
    /// Closes `vc`.
    pub fn new(vc: impl Into<Circuit>) -> Self {
        Self { vc: vc.into() }
    }
}

/// A connection that is set up before time 0.
pub(crate) struct Opening {
    /// The place among the script's items of the table that asks for it.
    pub item: usize,
    pub link: u8,
    pub open: Open,
    pub pcr: Option<CellRate>,
}

impl Script {
    /// Those of its `[[connection]]`s, and then its streams' other VCs. Past a full table there is only one more.
    pub(crate) fn openings(&self) -> Vec<Opening> {
        let (settings, mut all) = (&self.settings, Vec::new());
        let (mut places, paths) = (BTreeMap::new(), Paths::of(self));
        let is_over = |all: &[Opening]| all.len() > settings.vcs() as usize;
        for (item, table) in self.items.iter().enumerate() {
            let Item::Connection(connection) = table else {
                continue;
            };
            let link = connection.link.unwrap_or(0);
            for vc in circuits_from(connection.vc, connection.count, settings) {
                places.insert((link, vc), all.len());
                all.push(Opening {
                    item,
                    link,
                    open: connection.opening(vc),
                    pcr: connection.pcr,
                });
                if is_over(&all) {
                    return all;
                }
            }
        }
        for (item, table) in self.items.iter().enumerate() {
            let Item::Stream(stream) = table else {
                continue;
            };
            let link = stream.link.unwrap_or(0);
            let is_held = |&vc: &VcId| {
                vc != VcId::IDLE && settings.is_card() || settings.vc_index(vc).is_some()
            };
            for vc in stream
                .vcs(settings)
                .into_iter()
                .filter(is_held)
                .filter(|_| stream.opens())
            {
                let vc = paths.holder(link, vc.into());
                let place = *places.entry((link, vc)).or_insert_with(|| {
                    all.push(Opening {
                        item,
                        link,
                        open: Open::new(vc),
                        pcr: None,
                    });
                    all.len() - 1
                });
                all[place].open.class = all[place].open.class.or(stream.class);
                if is_over(&all) {
                    return all;
                }
            }
        }
        all
    }
}

/// The whole paths of a script's `[[connection]]`s, each with its link.
pub(super) struct Paths(BTreeSet<(u8, Circuit)>);

impl Paths {
    pub fn of(script: &Script) -> Self {
        let mut paths = BTreeSet::new();
        for item in &script.items {
            if let Item::Connection(
                it @ Connection {
                    vc: Circuit::Path(_),
                    ..
                },
            ) = item
            {
                let circuits = circuits_from(it.vc, it.count, &script.settings);
                paths.extend(circuits.map(|path| (it.link.unwrap_or(0), path)));
            }
        }
        Self(paths)
    }

    /// The path that holds `vc`, or else `vc` itself.
    pub fn holder(&self, link: u8, vc: Circuit) -> Circuit {
        let path = Circuit::Path(vc.vpi());
        if self.0.contains(&(link, path)) {
            path
        } else {
            vc
        }
    }
}

/// `first`, and those after it up to `count` or the end of the table. A card's table ends with the header's bits.
pub(super) fn circuits_from(
    first: Circuit,
    count: Option<u32>,
    settings: &Settings,
) -> impl Iterator<Item = Circuit> + use<> {
    let bits = match settings.is_card() {
        true => [settings.header.vpi_bits(), u16::BITS],
        false => [settings.vpi_bits, settings.vci_bits],
    };
    let [last_vpi, last_vci] = bits.map(|bits| ((1_u32 << bits) - 1) as u16);
    let next = move |circuit: &Circuit| match *circuit {
        Circuit::Path(vpi) => (vpi < last_vpi).then(|| Circuit::Path(vpi + 1)),
        Circuit::Channel(VcId { vpi, vci }) if vpi > last_vpi || vci > last_vci => None,
        Circuit::Channel(VcId { vpi, vci }) if vci < last_vci => {
            Some(VcId::new(vpi, VcId::FIRST_USER_VCI.max(vci + 1)).into())
        }
        Circuit::Channel(VcId { vpi, .. }) => {
            (vpi < last_vpi).then(|| VcId::new(vpi + 1, VcId::FIRST_USER_VCI).into())
        }
    };
    std::iter::successors(Some(first), next).take(count.unwrap_or(1) as usize)
}
