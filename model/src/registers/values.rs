//! Settings as the registers hold them.

use super::card::{CARD_CONNECTION_BITS, CARD_LINKS};
use super::map::{CURVE_F, CURVE_STRIDE, CURVE_X, registers};
use super::register::{Access, Field, Register};
use crate::settings::phantom::*;
use crate::settings::{CcrSource, Fairness, HeaderFormat, Settings, SettingsDraft};
use crate::{WireRate, curve, option_settings, phantom_settings, port_settings, timing};

/// Declares the registers in tables of settings, and [`RegisterValues`] with a field for each.
macro_rules! setting_registers {
    ($($table:ident { $(
        $(#[$_meaning:meta])+ $_stage:ident $_key:ident $(for $_scheme:ident)?: $_type:ty $(as $_given:ty)? = $_default:expr $(, $_range:expr)?
        $(=> build { $built:ident $built_name:ident $built_lsb:literal $built_bits:literal $built_text:literal = $built_value:expr; })?
        $(=> registers { $(
            $address:literal $constant:ident $name:ident $width:literal $text:literal $(in $format:literal = $value:expr;)?
            $({ $($field:ident $field_name:ident $lsb:literal $bits:literal $field_text:literal = $field_value:expr;)* })?
        )* })?;
    )* })*) => {
        registers! {
            BUILD_REGISTER: 0x008 BUILD build ReadOnly 28 "" "The structural settings." {
                $($($($built $built_name $built_lsb $built_bits $built_text;)?)*)*
            };
        }
        $(registers! {
            $table: $($($(
                $address $constant $name ReadWrite $width (concat!($($format)?)) $text
                $({ $($field $field_name $lsb $bits $field_text;)* })?;
            )*)?)*
        })*

        /// For each row, its field of `build` if it has one, and its registers, which need that field.
        pub(super) const ROWS: &[(&[Field], &[u16])] = &[$($((&[$($built)?], &[$($($constant),*)?]),)*)*];

        /// The values of the setting registers, which are also their values after reset.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct RegisterValues {
            $($($($(#[doc = $text] pub $name: u32,)*)?)*)*
            /// The points (x, f) of the f(Q) table. The rest of it holds zeros.
            pub curve: Vec<(u32, u32)>,
            /// The value at [`BUILD`], which cannot be written.
            pub build: u32,
            /// The value at [`CARD`](super::CARD), or 0 if the core is no card.
            pub card: u32,
        }

        impl RegisterValues {
            /// Rounds each setting to the nearest value of its register. Of several links, these are link 0's.
            pub fn new(settings: &Settings) -> Self {
                Self::of_link(settings, 0)
            }

            /// As [`new`](Self::new), with what `per_link` gives this link.
            pub fn of_link(settings: &Settings, link: u8) -> Self {
                let port = &settings.as_held().seen_by(link.into());
                Self {
                    $($($($($name: $(word(port, $value))? $(0 $(| $field.put(word(port, $field_value)))*)?,)*)?)*)*
                    curve: curve_of(port),
                    card: card_of(port),
                    build: 0 $($($(| $built.put(word(port, $built_value)))?)*)*,
                }
            }

            /// The value at `address`, if that is a setting or a point in use.
            #[doc(hidden)]
            pub fn get(&self, address: u16) -> Option<u32> {
                match address & !3 {
                    $($($($($constant => Some(self.$name),)*)?)*)*
                    _ => {
                        let (x, f) = *self.curve.get(point_at(address)?)?;
                        Some(if is_x(address) { x } else { f })
                    }
                }
            }

            pub(crate) fn get_mut(&mut self, address: u16) -> Option<&mut u32> {
                match address & !3 {
                    $($($($($constant => Some(&mut self.$name),)*)?)*)*
                    _ => {
                        let (x, f) = self.curve.get_mut(point_at(address)?)?;
                        Some(if is_x(address) { x } else { f })
                    }
                }
            }
        }
    };
}

// Each table adds its rows, and calls the next.
port_settings!(option_settings phantom_settings setting_registers);

fn word<T: Into<u32>>(port: &SettingsDraft, value: impl Fn(&SettingsDraft) -> T) -> u32 {
    value(port).into()
}

fn fixed(value: f64, fraction_bits: u32) -> u32 {
    (value * f64::from(1 << fraction_bits)).round() as u32
}

fn card_of(port: &SettingsDraft) -> u32 {
    let card = |bits| CARD_CONNECTION_BITS.put(bits) | CARD_LINKS.put(port.links);
    port.connections.checked_ilog2().map_or(0, card)
}

fn curve_of(port: &SettingsDraft) -> Vec<(u32, u32)> {
    curve::fit(&port.queue_control).expect("checked settings have a curve")
}

impl RegisterValues {
    /// The same values with the unused part of the f(Q) table spelled out.
    pub(crate) fn with_whole_table(mut self) -> Self {
        self.curve.resize(curve::MAX_POINTS, (0, 0));
        self
    }

    /// The points of the f(Q) table that are in use.
    pub(crate) fn points(&self) -> &[(u32, u32)] {
        &self.curve[..(self.curve_points as usize).clamp(1, curve::MAX_POINTS)]
    }

    /// Whether the core has the feature of this field of `build`.
    pub(crate) fn has(&self, feature: Field) -> bool {
        feature.get(self.build) != 0
    }

    pub(crate) fn option(&self, switch: Field) -> bool {
        switch.get(self.options) != 0
    }
}

fn point_at(address: u16) -> Option<usize> {
    Some((address.checked_sub(CURVE_X)? / CURVE_STRIDE).into())
}

fn is_x(address: u16) -> bool {
    address % CURVE_STRIDE < CURVE_F - CURVE_X
}

impl From<&Settings> for RegisterValues {
    fn from(settings: &Settings) -> Self {
        Self::new(settings)
    }
}
