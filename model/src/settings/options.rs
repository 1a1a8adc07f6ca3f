//! ERICA's options, in rows like those of [`table`](super::table). Each is off by default.
//!
//! All are structural, so that a core without one has none of its logic. A core has a row's registers
//! only if that row's field of `build` is set. The key gives their values after reset.

use super::error::{Checked, refuse};
use super::{CcrSource, Policing, SettingsDraft};
use crate::units::Time;

/// As `port_settings!`, for the options.
#[doc(hidden)]
#[macro_export]
macro_rules! option_settings {
    ($then:ident $($first:tt)*) => { $then! { $($first)* OPTION_REGISTERS {
        /// The part of the link that ABR is offered, however much priority traffic there is.
        Structural least_capacity for Erica: f64 = 0.0, within(least_capacity, 0, 0.99) => build {
            BUILD_LEAST_CAPACITY least_capacity 19 1 "ABR has a least capacity." = |port| port.least_capacity > 0.0;
        } => registers {
            0x180 LEAST_CAPACITY least_capacity 16 "The part of each link that ABR is offered at least."
                in "fixed 0.16" = |port| fixed(port.least_capacity, 16);
        };
        /// With `ccr = "measured"`, averages CCR: what a VC has sent counts half after so many intervals. 0 is off.
        Structural ccr_half_life for Erica: u32 = 0, within(ccr_half_life, 0, 16) => build {
            BUILD_AVERAGED_CCR averaged_ccr 20 1 "Measured CCR is averaged." = |port| port.ccr_half_life > 0;
        } => registers {
            0x184 CCR_HALF_LIFE ccr_half_life 4 "The intervals after which the sums behind CCR are halved, less 1."
                in "number" = |port| port.ccr_half_life.saturating_sub(1);
        };
        /// Forward RM cells have their ER lowered too.
        Structural stamp_forward for Erica: bool = false => build {
            BUILD_STAMP_FORWARD stamp_forward 21 1 "Forward RM cells have their ER lowered too." = |port| port.stamp_forward;
        };
        /// With `ccr = "measured"`, a VC is allocated at most twice what it uses, or this rate if that is more. 0 is off.
        Structural use_it_or_lose_it for Erica: CellRate = CellRate::default() => build {
            BUILD_USE_IT_OR_LOSE_IT use_it_or_lose_it 22 1 "A VC loses the rate that it does not use." = |port| port.loses_unused();
        } => registers {
            0x188 IDLE_RATE idle_rate 15 "What a VC that sends little may still be allocated. 0x7FFF takes nothing away."
                in "rate code" = |port| WireRate::encode(port.use_it_or_lose_it).0;
        };
        /// With `connections`, what becomes of the cells beyond a connection's limit: `"count"`, `"tag"` or `"drop"`.
        Structural policing for Erica: Policing = Policing::Off => build {
            BUILD_POLICING policing 23 1 "Connections are policed." = |port| port.polices();
        } => registers {
            0x190 POLICING policing 3 "How connections are policed." {
                POLICING_ACTION action 0 2 "An excess cell is counted. With 1 it is tagged too, and with 2 or 3 dropped."
                    = |port| (port.policing as u32).saturating_sub(1);
                POLICING_ER police_er 2 1 "A connection is held to its ER, and not only to its PCR." = |port| port.police_er;
            }
            0x194 POLICE_DELAY police_delay 20 "How long a source has to follow a lower ER."
                in "1,024 clocks" = |port| port.police_delay.clocks(port.clock).div_ceil(timing::POLICE_TICK.into()) as u32;
            0x198 POLICE_TOLERANCE police_tolerance 16 "How far a connection may run ahead of its limit."
                in "cells" = |port| port.police_tolerance.0;
        };
        /// The limit is the ER that the connection was given, if that is below its PCR.
        Structural police_er for Erica: bool = true;
        /// How long a source has to follow a lower ER: the round trip from the port to it, or more. At most 0.9 s.
        Structural police_delay for Erica: Time = Time::from_micros(10_000);
        /// How far a connection may run ahead of its limit.
        Structural police_tolerance for Erica: Cells = Cells(32), within(police_tolerance.0, 2, 65_535);
    } } };
}

/// The keys of those rows.
macro_rules! names {
    ($_table:ident { $(
        $(#[$_meaning:meta])+ $_stage:ident $key:ident for $_scheme:ident: $_type:ty = $_default:expr $(, $_range:expr)?
        $(=> $_part:ident $_rest:tt)*;
    )* }) => {
        pub(super) const KEYS: &[&str] = &[$(stringify!($key)),*];
    };
}
option_settings!(names);

impl SettingsDraft {
    /// Whether the core polices its connections.
    pub fn polices(&self) -> bool {
        self.policing != Policing::Off
    }

    /// Whether the core has use-it-or-lose-it.
    pub fn loses_unused(&self) -> bool {
        self.use_it_or_lose_it.cps() > 0.0
    }

    pub(super) fn check_options(&self) -> Checked {
        for (key, is_on) in [
            ("ccr_half_life", self.ccr_half_life > 0),
            ("use_it_or_lose_it", self.loses_unused()),
        ] {
            if is_on && self.ccr != CcrSource::Measured {
                let what = format!(
                    "`{key}` needs the rate that a VC sends, which this core does not measure"
                );
                let cure = format!("add `ccr = \"measured\"`, or remove `{key}`");
                return refuse(&[key, "ccr"], what, cure);
            }
        }
        if self.loses_unused() && !(1.0..4e9).contains(&self.use_it_or_lose_it.cps()) {
            let what = format!("an RM cell cannot carry {}", self.use_it_or_lose_it);
            return refuse(
                &["use_it_or_lose_it"],
                what,
                "give a rate such as the sources' ICR",
            );
        }
        if self.polices() && !self.is_card() {
            let cure = "add `connections`, such as 1024, in place of `vpi_bits` and `vci_bits`";
            return refuse(&["policing"], "`policing` needs a line-card core", cure);
        }
        if self.police_delay > Time::from_seconds(0.9) {
            let what = format!("a `police_delay` of {} is too long", self.police_delay);
            return refuse(&["police_delay"], what, "choose 0.9 s or less");
        }
        let mut keys = self.keys().into_iter().zip(Self::default().keys());
        let unused = keys
            .find(|(key, default)| key.name.starts_with("police_") && key.value != default.value);
        match unused.filter(|_| !self.polices()) {
            Some((key, _)) => refuse(
                &[key.name, "policing"],
                format!("`{}` does nothing without `policing`", key.name),
                "add `policing = \"drop\"`, \"tag\" or \"count\"",
            ),
            None => Ok(()),
        }
    }
}
