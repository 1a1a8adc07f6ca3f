//! The kinds of port that a test, a scene or a cover point is for, and what they show in different ways.

use erica_model::Settings;
use erica_model::connection::Circuit;
use erica_model::golden::PortModel;
use erica_model::registers::{self as reg, RegisterValues};
use erica_model::settings::{CcrSource, Fairness, Scheme};
use erica_model::timing::MAX_LINKS;

#[derive(Clone, Copy)]
pub(crate) enum Ports {
    All,
    Erica,
    Phantom,
    /// ERICA, with the CCR of RM cells or with its own measurement.
    Claimed,
    Measured,
    Unweighted,
    Weighted,
    Guarded,
    /// With a table of low VPI and VCI bits, or with `connections`.
    Indexed,
    Card,
    OneLink,
    Links,
    /// Several, and yet `tdest` can name one that does not exist.
    SpareLinks,
    /// With each of the options.
    Floored,
    Averaged,
    Stamping,
    Reclaiming,
    Policed,
}

impl Ports {
    pub fn include(self, port: &Settings) -> bool {
        match self {
            Self::All => true,
            Self::Erica => port.scheme == Scheme::Erica,
            Self::Phantom => port.scheme == Scheme::Phantom,
            Self::Claimed => Self::Erica.include(port) && port.ccr == CcrSource::Rm,
            Self::Measured => Self::Erica.include(port) && port.ccr == CcrSource::Measured,
            Self::Unweighted => !Self::Weighted.include(port),
            Self::Weighted => port.fairness == Fairness::Weighted,
            Self::Guarded => port.start_guard,
            Self::Indexed => !port.is_card(),
            Self::Card => port.is_card(),
            Self::OneLink => port.links == 1,
            Self::Links => port.links > 1,
            Self::SpareLinks => (2..MAX_LINKS).contains(&port.links),
            Self::Floored => port.least_capacity > 0.0,
            Self::Averaged => port.ccr_half_life > 0,
            Self::Stamping => port.stamp_forward,
            Self::Reclaiming => port.loses_unused(),
            Self::Policed => port.polices(),
        }
    }

    pub fn all_include(kinds: &[Self], port: &Settings) -> bool {
        kinds.iter().all(|kind| kind.include(port))
    }
}

/// The settings in force on `link`, or on link 0 if there is no such link.
pub(crate) fn in_force(port: &PortModel, link: u8) -> &RegisterValues {
    port.link(link)
        .map_or(port.in_force(), |(values, _)| values)
}

/// The link and the circuit that the `vc_*` registers name, unless that is beyond the table.
pub(crate) fn selected(port: &PortModel) -> Option<(u8, Circuit)> {
    let settings = port.settings();
    if settings.is_card() {
        let (link, key) = (
            port.peek(reg::LINK_SELECT)?,
            port.peek(reg::CONNECTION_KEY)?,
        );
        return Some((link as u8, Circuit::from_key(key)));
    }
    let index = port
        .peek(reg::VC_SELECT)
        .filter(|&index| index < settings.vcs())?;
    Some((0, settings.vc_at(index as u16).into()))
}
