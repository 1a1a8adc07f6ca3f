//! The port's settings. `docs/settings.md` describes each key.
//!
//! ```
//! use erica_model::{CellRate, Settings};
//!
//! let settings: Settings = "interval = \"100 cells\"".parse()?;
//! let faster = settings.with(|port| port.link = CellRate::OC48)?;
//! assert_eq!(faster.vcs(), 4096);
//! assert!(faster.with(|port| port.alpha = 2.0).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod card;
mod check;
mod error;
mod file;
mod keys;
mod keywords;
mod options;
pub(crate) mod phantom;
mod queue_table;
mod scheme;
mod table;
mod values;

use serde::{Serialize, Serializer};

pub use card::LinkSettings;
pub use error::SettingsError;
pub use file::Config;
use keys::{Fields, Given};
#[doc(hidden)]
pub use keys::{Key, Stage};
pub use keywords::contains as is_verilog_keyword;
pub use phantom::Phantom;
#[doc(no_inline)]
pub use table::SettingsDraft as Parameters;
pub use table::{PortTable, SettingsDraft};
pub use values::{CcrSource, Fairness, Interval, Policing, Scheme, Threshold, VcClass};

pub use crate::cell::HeaderFormat;
use crate::cell::VcId;
pub use crate::queue_control::QueueControl;

impl SettingsDraft {
    /// Every setting with its value, in the order of a file.
    #[doc(hidden)]
    pub fn keys(&self) -> Vec<Key> {
        PortTable::keys(self)
    }

    /// Takes over the structural settings of `other`.
    #[doc(hidden)]
    pub fn adopt_structure(&mut self, other: &Self) {
        self.adopt(other, |key| key.stage == Stage::Structural);
    }

    /// What a core of the scheme holds. It has ERICA's registers too, at their defaults if it is another.
    pub(crate) fn as_held(&self) -> Self {
        let mut held = self.clone();
        held.adopt(&Self::default(), |key| key.is_foreign_to(self.scheme));
        held
    }

    fn adopt(&mut self, other: &Self, wanted: impl Fn(&Key) -> bool) {
        for key in other.keys().into_iter().filter(wanted) {
            self.copy_field(key.name, other);
        }
    }
}

/// Whether a key asks for more than the plain core.
fn is_feature(key: &Key) -> bool {
    let features = [
        "connections",
        "links",
        "per_link",
        "fairness",
        "start_guard",
    ];
    features.contains(&key.name) || options::KEYS.contains(&key.name)
}

impl Serialize for SettingsDraft {
    /// Leaves out the features and the keys of other schemes, but for those that differ from their default.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let keys = self
            .as_held()
            .keys()
            .into_iter()
            .zip(Self::default().keys());
        let is_optional = |key: &Key| is_feature(key) || !key.applies_to(self.scheme);
        let unused = keys.filter(|(key, default)| is_optional(key) && key.value == default.value);
        let mut names: Vec<_> = unused.map(|(key, _)| key.name).collect();
        if self.is_card() {
            names.retain(|&name| name != "start_guard");
            names.extend(card::INDEX_KEYS);
        }
        self.serialize_without(&names, serializer)
    }
}

/// Settings that the hardware can hold. Read them as fields, and change them [`with`](Self::with) a check.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Settings(SettingsDraft);

impl std::ops::Deref for Settings {
    type Target = SettingsDraft;

    fn deref(&self) -> &SettingsDraft {
        &self.0
    }
}

impl Settings {
    /// Checks `draft`.
    pub fn new(mut draft: SettingsDraft) -> Result<Self, SettingsError> {
        draft.link = draft.link.whole();
        if draft.is_card() {
            draft.adopt(&SettingsDraft::default(), |key| {
                card::INDEX_KEYS.contains(&key.name)
            });
        }
        check::all(&draft)?;
        Ok(Self(draft))
    }

    /// A copy with some settings changed.
    pub fn with(&self, change: impl FnOnce(&mut SettingsDraft)) -> Result<Self, SettingsError> {
        let mut draft = self.0.clone();
        change(&mut draft);
        Self::new(draft)
    }

    /// The structural settings, and defaults for the rest.
    ///
    /// One port that was generated from these can be programmed for all settings that share them.
    pub fn structural(&self) -> Self {
        let defaults = Self::default().with(|port| {
            port.adopt_structure(self);
            if self.vpi_bits > port.header.vpi_bits() {
                port.header = HeaderFormat::Nni;
            }
        });
        defaults.unwrap_or_else(|_| self.clone())
    }

    /// Every setting of the scheme, as a configuration file.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("settings are plain values and tables")
    }

    /// The entries of the VC table, or the connections of a card.
    pub fn vcs(&self) -> u32 {
        match self.connections {
            0 => 1 << (self.vpi_bits + self.vci_bits),
            connections => connections,
        }
    }

    /// The place of `vc` in the VC table, or `None` if it is beyond it. A card has no such places.
    pub fn vc_index(&self, vc: VcId) -> Option<u16> {
        let (vpi, vci) = (u32::from(vc.vpi), u32::from(vc.vci));
        (!self.is_card() && vpi >> self.vpi_bits == 0 && vci >> self.vci_bits == 0)
            .then(|| (vpi << self.vci_bits | vci) as u16)
    }

    /// The VC at a place in the VC table.
    pub fn vc_at(&self, index: u16) -> VcId {
        let index = u32::from(index);
        VcId::new(
            (index >> self.vci_bits) as u16,
            (index % (1 << self.vci_bits)) as u16,
        )
    }
}
