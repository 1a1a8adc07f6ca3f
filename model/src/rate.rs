//! Cell rates, as people give them and as RM cells carry them.

use std::fmt;

use crate::input::Problem;
use crate::units::{Quantity, text_form};

/// A rate in cells a second. In bit/s, a cell counts as 424 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct CellRate(f64);

impl CellRate {
    /// The bits of a cell, header included.
    pub const BITS_PER_CELL: f64 = 424.0;
    /// The cells of an OC-3c link.
    pub const OC3: Self = Self(353_207.0);
    /// The cells of an OC-12c link.
    pub const OC12: Self = Self(1_412_830.0);
    /// The cells of an OC-48c link.
    pub const OC48: Self = Self(5_651_320.0);
    /// The cells of an OC-192c link.
    pub const OC192: Self = Self(22_605_283.0);

    /// So many cells a second.
    pub const fn from_cps(cps: f64) -> Self {
        Self(cps)
    }

    /// So many Mbit/s.
    pub const fn from_mbps(mbps: f64) -> Self {
        Self(mbps * 1e6 / Self::BITS_PER_CELL)
    }

    /// In cells a second.
    pub const fn cps(self) -> f64 {
        self.0
    }

    /// In Mbit/s.
    pub const fn mbps(self) -> f64 {
        self.0 * Self::BITS_PER_CELL / 1e6
    }

    /// Rounded down to whole cells a second, forgiving the last digits of a unit conversion.
    pub(crate) fn whole(self) -> Self {
        Self((self.0 + 1e-6).floor())
    }
}

const RATE: Quantity = Quantity {
    name: "rate",
    example: "\"150 Mbps\", \"96000 cps\" or \"oc3\"",
    most: 1e12,
    units: &[
        (&["cps", "cells/s", "cell/s", "cells/sec"], 1.0),
        (&["kcps", "kcells/s"], 1e3),
        (&["Mcps", "Mcells/s"], 1e6),
        (
            &["bps", "bit/s", "bits/s", "b/s"],
            1.0 / CellRate::BITS_PER_CELL,
        ),
        (
            &["kbps", "kbit/s", "kbits/s", "kb/s"],
            1e3 / CellRate::BITS_PER_CELL,
        ),
        (
            &["Mbps", "Mbit/s", "Mbits/s", "Mb/s"],
            1e6 / CellRate::BITS_PER_CELL,
        ),
        (
            &["Gbps", "Gbit/s", "Gbits/s", "Gb/s"],
            1e9 / CellRate::BITS_PER_CELL,
        ),
    ],
};

impl std::str::FromStr for CellRate {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        let name = text.trim().to_lowercase().replace(['-', ' ', '_'], "");
        match name.strip_suffix('c').unwrap_or(&name) {
            "oc3" | "stm1" => Ok(Self::OC3),
            "oc12" | "stm4" => Ok(Self::OC12),
            "oc48" | "stm16" => Ok(Self::OC48),
            "oc192" | "stm64" => Ok(Self::OC192),
            other if other.starts_with("oc") => Err(Problem::new(
                format!("`{text}` is not a known link"),
                "write oc3, oc12, oc48, oc192 or a rate",
            )),
            _ if text.contains("Bps") || text.contains("BPS") || text.contains("B/") => {
                Err(Problem::new(
                    format!("`{text}` is ambiguous, since a capital B means bytes"),
                    "write bits a second, as in \"150 Mbps\"",
                ))
            }
            _ => RATE.parse(text).map(Self),
        }
    }
}

impl fmt::Display for CellRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)?;
        f.write_str(" cps")
    }
}

text_form!(CellRate, "a rate such as \"150 Mbps\"");

/// The 16 bits of a rate in an RM cell: nz · 2^e · (1 + m/512) cells/s.
///
/// [Canonical](Self::canonical) values are ordered as their rates are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WireRate(pub u16);

impl WireRate {
    /// No cells.
    pub const ZERO: Self = Self(0);
    /// The largest rate, 4,290,772,992 cells/s.
    pub const MAX: Self = Self(0x7FFF);
    const NZ: u16 = 0x4000;

    /// The smallest wire rate that is not below `rate`, as a limit needs, or else the largest.
    pub fn encode_up(rate: CellRate) -> Self {
        match Self::encode(rate) {
            code if code.decode() >= rate || code == Self::MAX => code,
            Self::ZERO => Self(Self::NZ),
            code => Self(code.0 + 1),
        }
    }

    /// The largest wire rate that is not above `rate`.
    pub fn encode(rate: CellRate) -> Self {
        match rate.0 {
            4_294_967_296.0.. => Self::MAX,
            // A double has the same layout, with a longer mantissa and a biased exponent.
            1.0.. => Self(Self::NZ | ((rate.0.to_bits() - 1f64.to_bits()) >> (52 - 9)) as u16),
            _ => Self::ZERO,
        }
    }

    /// The rate that these bits stand for.
    pub fn decode(self) -> CellRate {
        if self.0 & Self::NZ == 0 {
            return CellRate(0.0);
        }
        CellRate(f64::from_bits(
            1f64.to_bits() + (u64::from(self.0 & 0x3FFF) << (52 - 9)),
        ))
    }

    /// The same rate without the reserved bit, and all zeros if `nz` is clear.
    pub const fn canonical(self) -> Self {
        if self.0 & Self::NZ == 0 {
            Self::ZERO
        } else {
            Self(self.0 & Self::MAX.0)
        }
    }
}

impl fmt::Display for WireRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#06X} ({:.3} Mbit/s)", self.0, self.decode().mbps())
    }
}
