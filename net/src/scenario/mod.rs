//! A network and its traffic, read from a file and checked. Rates here are in cells/s.

mod examples;
mod file;
mod vc_tables;

use std::path::Path;
use std::sync::Arc;

use erica_model::input::{InputError, Source};
use erica_model::registers::VC_PCR_EXEMPT;
use erica_model::settings::{Config, Fairness, Key, SettingsDraft, Stage, VcClass};
use erica_model::units::Frequency;
use erica_model::{Cell, CellRate, Settings, VcId, WireRate};
pub use examples::{EXAMPLES, Example};

use crate::end_system::on_wire;
use crate::fields::Checker;
use crate::port::VcSetup;
use crate::schemes::{BenchScheme, Parts, SchemeTables};
use crate::time::Time;
use crate::topology::Topology;

/// A checked scenario. `docs/network.md` describes the file.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) name: String,
    pub(crate) until: Time,
    pub(crate) measure_from: Time,
    pub(crate) seed: u64,
    pub(crate) speedup: f64,
    scheme: BenchScheme,
    settings: Settings,
    /// Those of each link's port.
    pub(crate) ports: Vec<Settings>,
    pub(crate) topology: Topology,
    scheme_tables: Arc<SchemeTables>,
    /// What it was read from, so that it can be read again with other choices.
    source: Source,
    config: Option<Config>,
}

impl Scenario {
    /// Reads the file at `path`, with the keys of `config` laid over its `[port]`.
    pub fn read(path: impl AsRef<Path>, config: Option<&Config>) -> Result<Self, InputError> {
        Self::parse(Source::read(path)?, config)
    }

    /// As [`read`](Self::read), for text that is in memory.
    pub fn parse(source: Source, config: Option<&Config>) -> Result<Self, InputError> {
        file::read(source, config.cloned(), None)
    }

    /// The same network under another scheme. It fails if the scheme does not apply to it.
    pub fn with_scheme(&self, scheme: BenchScheme) -> Result<Self, InputError> {
        file::read(self.source.clone(), self.config.clone(), Some(scheme))
    }

    /// The same network with the shared settings changed, as a `--config` file would change them.
    pub(crate) fn with_settings(
        &self,
        change: impl FnOnce(&mut SettingsDraft),
    ) -> Result<Self, InputError> {
        let changed = self.settings.with(|port| {
            change(port);
            fit_to_link(port, self.topology.links[0].rate, self.speedup);
        });
        let changed = changed.map_err(|error| InputError::in_file(self.file(), error.problem))?;
        let config = Config::parse(Source::new("the tuned settings", &self.to_config(&changed)))?;
        file::read(self.source.clone(), Some(config), Some(self.scheme))
    }

    /// `settings` as a file to use in place of the scenario's `--config`, without the two that the bench sets.
    pub(crate) fn to_config(&self, settings: &Settings) -> String {
        let text = settings.to_toml();
        let gives = |line: &str, key: &str| line.starts_with(&format!("{key} ="));
        // Some keys go unsaid at their defaults, but one of the old file may have overridden `[port]`.
        let unsaid = structural_keys(settings).filter(|key| {
            let old = self
                .config
                .as_ref()
                .and_then(|it| it.table().span(key.name));
            old.is_some() && !text.lines().any(|line| gives(line, key.name))
        });
        let unsaid = unsaid.map(|key| format!("{} = {}\n", key.name, key.value));
        let kept = text
            .lines()
            .filter(|line| !gives(line, "link") && !gives(line, "clock"));
        unsaid.chain(kept.map(|line| format!("{line}\n"))).collect()
    }

    /// The same network for another length of time, of which the second half is measured.
    pub(crate) fn lasting(&self, until: Time) -> Self {
        let measure_from = Time::from_picos(until.picos() / 2);
        Self {
            until,
            measure_from,
            ..self.clone()
        }
    }

    /// The file, as errors name it.
    pub(crate) fn file(&self) -> &str {
        self.source.name()
    }

    /// The file's name, without its folder and ending.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What controls congestion.
    pub fn scheme(&self) -> BenchScheme {
        self.scheme
    }

    /// The settings that the ports share, with the first link's `link` and `clock`. A link's own `port` is not in them.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.settings.fairness == Fairness::Weighted
    }

    /// The VCs' identifiers, which are the same on every link. Background VCs take the first.
    pub(crate) fn vc_ids(&self) -> impl Iterator<Item = VcId> {
        let settings = &self.settings;
        // A card may have any, so it has the first that are not reserved.
        let (vci_bits, most) = if settings.is_card() {
            (16, u32::MAX)
        } else {
            (settings.vci_bits, settings.vcs())
        };
        let table = (0..most).map(move |index| {
            VcId::new((index >> vci_bits) as u16, (index % (1 << vci_bits)) as u16)
        });
        table
            .filter(|vc| vc.vci >= VcId::FIRST_USER_VCI)
            .take(settings.vcs() as usize)
    }

    /// The VCs that software must set up in the port of `link`.
    pub(crate) fn vc_setup(&self, link: usize) -> Vec<VcSetup> {
        let background = self
            .topology
            .background
            .iter()
            .map(|vc| match vc.has_priority {
                true => Some((VcClass::Priority, WireRate::ZERO, 1, None)),
                false => Some((VcClass::Other, WireRate::ZERO, 1, None)),
            });
        let needs_abr = self.is_weighted() || self.settings.is_card();
        let abr = self.topology.vcs.iter().flat_map(|vc| {
            // A VC is policed where it enters. Further on, queues have bunched its cells.
            let vc_pcr = match vc.path[0] == link {
                true => WireRate::encode_up(CellRate::from_cps(vc.contract.pcr)).0,
                false => VC_PCR_EXEMPT.mask() as u16,
            };
            let vc_pcr = self.settings.polices().then_some(vc_pcr);
            let setup = (VcClass::Abr, on_wire(vc.contract.mcr), vc.weight, vc_pcr);
            std::iter::repeat_n(
                (needs_abr && vc.path.contains(&link)).then_some(setup),
                vc.count,
            )
        });
        let setups = self.vc_ids().zip(background.chain(abr));
        let setups = setups.filter_map(|(vc, setup)| {
            setup.map(|(class, mcr, weight, vc_pcr)| VcSetup {
                vc,
                class,
                mcr,
                weight,
                vc_pcr,
            })
        });
        setups.collect()
    }

    /// What the scheme adds to the network, fresh for a run.
    pub(crate) fn parts(&self) -> Result<Parts, InputError> {
        self.scheme_tables
            .build(self.scheme, &self.topology, Checker(&self.source))
    }
}

fn structural_keys(settings: &Settings) -> impl Iterator<Item = Key> {
    settings
        .keys()
        .into_iter()
        .filter(|key| key.stage == Stage::Structural)
}

/// Sets `link`, and a clock that takes in `speedup` times that and makes an interval long enough.
fn fit_to_link(port: &mut SettingsDraft, rate: f64, speedup: f64) {
    port.link = CellRate::from_cps(rate);
    let for_cells = Cell::BEATS as f64 * speedup * rate;
    let for_interval =
        f64::from(port.least_interval_clocks()) / port.interval_seconds().clamp(1e-6, 1.0);
    port.clock = Frequency::from_hz(for_cells.max(for_interval).ceil() as u64);
}
