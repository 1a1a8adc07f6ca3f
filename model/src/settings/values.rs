//! The small types that settings are made of.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::cell::VcId;
use crate::input::Problem;
use crate::units::{Cells, Time, text_form};

/// What ends an averaging interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interval {
    /// So much time.
    Time(Time),
    /// So many forward `abr` cells.
    Cells(Cells),
}

impl Interval {
    /// The cells that end it, or 0.
    pub(crate) fn cells(self) -> u32 {
        match self {
            Self::Cells(cells) => cells.0,
            Self::Time(_) => 0,
        }
    }
}

impl FromStr for Interval {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        if text.to_lowercase().contains("cel") {
            return text.parse().map(Self::Cells);
        }
        text.parse()
            .map(Self::Time)
            .map_err(|Problem { what, cure }| {
                Problem::new(what, format!("{cure}, or count cells, as in \"100 cells\""))
            })
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(time) => time.fmt(f),
            Self::Cells(cells) => cells.fmt(f),
        }
    }
}

text_form!(Interval, "an interval such as \"5 ms\" or \"100 cells\"");

/// The queue length above which cells are marked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threshold {
    /// They never are.
    Off,
    /// Strictly above this.
    Above(Cells),
}

impl Threshold {
    /// The longest queue that the pins can show, which nothing is above.
    pub const MAX: u32 = 0xFF_FFFF;

    /// The value of the threshold's register.
    pub const fn cells(self) -> u32 {
        match self {
            Self::Off => Self::MAX,
            Self::Above(Cells(cells)) => cells,
        }
    }
}

impl FromStr for Threshold {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        match text.trim().to_lowercase().as_str() {
            "off" | "false" => Ok(Self::Off),
            _ => text.parse().map(Self::Above),
        }
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => f.pad("off"),
            Self::Above(cells) => cells.fmt(f),
        }
    }
}

text_form!(Threshold, "a number of cells, or \"off\"");

/// Where a VC's current cell rate comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CcrSource {
    /// What its last forward RM cell claimed.
    Rm,
    /// A count of its cells.
    Measured,
}

/// How the capacity is shared out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fairness {
    /// Equally, but no less than the MCR that a VC's RM cells claim.
    #[serde(alias = "max_min", alias = "maxmin")]
    MaxMin,
    /// Each VC gets its MCR, and its weight times a share of the rest. Software sets both.
    Weighted,
}

/// What becomes of a cell beyond its connection's limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Policing {
    /// There is no limit, and the core has no policer.
    Off = 0,
    /// It is counted, and served as any other.
    Count = 1,
    /// It is counted, gets CLP, and is no load.
    Tag = 2,
    /// It is counted and dropped.
    Drop = 3,
}

/// The algorithm that allocates rates. Its number is the `scheme` field of the `build` register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scheme {
    /// Explicit Rate Indication for Congestion Avoidance.
    Erica = 0,
    /// Phantom, which keeps no rate for each VC.
    Phantom = 1,
}

/// How the port treats a VC. Its number is the value of the `vc_class` register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum VcClass {
    /// Measured and given feedback.
    #[default]
    Abr = 0,
    /// CBR and VBR, which take capacity away.
    Priority = 1,
    /// Ignored.
    Other = 2,
}

impl VcClass {
    /// The class that reset gives `vc`.
    pub const fn after_reset(vc: VcId) -> Self {
        if vc.vci < VcId::FIRST_USER_VCI {
            Self::Priority
        } else {
            Self::Abr
        }
    }
}
