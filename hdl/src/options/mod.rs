//! What ERICA's options add around the scheme. A core without an option has none of its blocks.

mod capacity_floor;
mod forward_stamper;
mod gate;
mod limits;
pub mod policer;

pub use capacity_floor::CapacityFloor;
pub use forward_stamper::ForwardStamper;
pub use gate::Gate;
pub use policer::{Policed, Policer};

use erica_model::option_settings;
use erica_model::registers::{self, Register, RegisterValues};

use crate::bus::{decoder, setting_bank};
use crate::primitives::prelude::*;
use crate::setting_rows::{setting_rows, settings_bundle};
use crate::signals::{Bus, Reply, Ticks};

option_settings!(setting_rows settings_bundle (
    /// The settings of the options, in the formats of their registers.
    Options
));

option_settings!(setting_rows setting_bank (
    OptionBank,
    Options,
    "option_bank: Holds each setting as written, as last committed, and as in force. These are the options'."
));

/// The bank, if the core has any of its registers.
pub fn bank(values: &RegisterValues) -> Vec<OptionBank> {
    let (present, absent): (Vec<&Register>, Vec<_>) = registers::OPTIONAL_REGISTERS
        .iter()
        .partition(|register| values.register_at(register.address).is_some());
    let absent = Vec::from_iter(absent.iter().map(|register| register.name));
    optional(!present.is_empty(), || OptionBank::new(values, &absent))
}
