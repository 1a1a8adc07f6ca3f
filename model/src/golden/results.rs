//! What the algorithm works out: once an interval, and for each backward RM cell.

use std::fmt;

use crate::rate::{CellRate, WireRate};

/// The results of an interval, as their registers show them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// The link that they are of.
    pub link: u8,
    /// The averaged ABR input rate, in cells/s.
    pub load: f32,
    /// z, the load over the target.
    pub load_factor: f32,
    /// N, the sum of the activity levels, each times its weight, and at least 1.
    pub active_vcs: f32,
    /// FairShare, in cells/s.
    pub fair_share: f32,
    /// The target ABR capacity, in cells/s.
    pub target: f32,
}

impl Results {
    /// The registers that hold the results, in the order of [`bits`](Self::bits).
    pub const NAMES: [&'static str; 5] =
        ["load", "load_factor", "active_vcs", "fair_share", "target"];

    /// What those registers read.
    pub fn bits(&self) -> [u32; 5] {
        [
            self.load,
            self.load_factor,
            self.active_vcs,
            self.fair_share,
            self.target,
        ]
        .map(f32::to_bits)
    }
}

/// The term that decided an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// FairShare, because there is no load.
    NoLoad,
    /// FairShare, by equation 8.
    FairShare,
    /// VCShare, by equation 8 or 9.
    VcShare,
    /// MaxAllocPrevious, by equation 9.
    MaxAllocPrevious,
    /// FairShare, because CCR is low (equation 11).
    HeldToFairShare,
    /// The target, by equation 12.
    Target,
    /// Phantom: the utilization factor times MACR.
    Macr,
    /// Phantom: twice the CCR in the cell.
    Doubling,
    /// The start guard: a newcomer's part of the target.
    Newcomer,
    /// Use-it-or-lose-it: twice the rate that the VC uses, or the least that it is left.
    Unused,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NoLoad => "FairShare, since there is no load",
            Self::FairShare => "FairShare, by equation 8",
            Self::VcShare => "VCShare, by equation 7",
            Self::MaxAllocPrevious => "MaxAllocPrevious, by equation 9",
            Self::HeldToFairShare => "FairShare, since CCR is below it (equation 11)",
            Self::Target => "the target, by equation 12",
            Self::Macr => "the utilization factor times MACR",
            Self::Doubling => "twice the cell's CCR",
            Self::Newcomer => "a newcomer's part of the target, by the start guard",
            Self::Unused => "what use-it-or-lose-it leaves",
        })
    }
}

/// A VC's allocation and the working behind it. Rates are in cells/s.
///
/// In a weighted core FairShare, VCShare and MaxAllocPrevious are beyond MCR, and for a weight of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// The rate allocated, before the cell's own MCR and ER have their say.
    pub rate: WireRate,
    /// The term that decided it.
    pub rule: Rule,
    /// An earlier cell of this feedback period fixed it, and the working is that cell's.
    pub reused: bool,
    /// z was above 1 + `delta`.
    pub overload: bool,
    /// Phantom asks for NI.
    pub no_increase: bool,
    /// The start guard keeps this period's allocations out of the next MaxAllocPrevious.
    pub surge: bool,
    /// The weight of all newcomers, if the start guard counts the VC as one.
    pub crowd: Option<u32>,
    /// The MCR that software gave the VC, which is 0 in a max-min core.
    pub mcr: WireRate,
    /// The VC's weight, which is 1 in a max-min core.
    pub weight: u8,
    /// The VC's current cell rate.
    pub ccr: f64,
    /// z.
    pub load_factor: f64,
    /// FairShare.
    pub fair_share: f64,
    /// CCR ÷ z, or 0 if there is no load.
    pub vc_share: f64,
    /// The largest allocation of the period before.
    pub max_alloc_previous: f64,
    /// The target ABR capacity.
    pub target: f64,
}

impl fmt::Display for Allocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mbps = |cps| CellRate::from_cps(cps).mbps();
        write!(f, "the allocation {} is ", self.rate)?;
        if self.mcr != WireRate::ZERO && self.rule != Rule::Unused {
            write!(f, "the MCR {} plus ", self.mcr)?;
        }
        if self.weight != 1 && !matches!(self.rule, Rule::Target | Rule::Unused) {
            write!(f, "the weight {} times ", self.weight)?;
        }
        write!(f, "{}", self.rule)?;
        if self.reused {
            f.write_str(", fixed earlier in this feedback period")?;
        }
        if let Some(crowd) = self.crowd {
            write!(f, "; the VC was a newcomer in a crowd of weight {crowd}")?;
        }
        if self.surge {
            f.write_str("; N had more than doubled")?;
        }
        if self.no_increase {
            f.write_str(", with NI since MACR is above twice Fast_MACR")?;
        }
        if matches!(self.rule, Rule::Macr | Rule::Doubling) {
            let (ccr, fair_share) = (mbps(self.ccr), mbps(self.fair_share));
            return write!(
                f,
                "; in Mbit/s CCR was {ccr:.3} and the fair share {fair_share:.3}"
            );
        }
        write!(
            f,
            "; z was {:.4}, and in Mbit/s CCR was {:.3}, FairShare {:.3}, VCShare {:.3}, \
             MaxAllocPrevious {:.3} and the target {:.3}",
            self.load_factor,
            mbps(self.ccr),
            mbps(self.fair_share),
            mbps(self.vc_share),
            mbps(self.max_alloc_previous),
            mbps(self.target),
        )
    }
}
