//! What the port keeps for each VC, whatever its scheme.

use super::Core;
use super::bucket::Bucket;
use crate::golden::algorithm::Contract;
use crate::rate::WireRate;
use crate::settings::{Fairness, Settings, VcClass};

/// What is known of one VC.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VcState {
    /// Its class.
    pub class: VcClass,
    /// Its MCR, which is 0 in a max-min core.
    pub mcr: WireRate,
    /// Its weight, which is 1 in a max-min core.
    pub weight: u8,
    /// Its forward cells, which only a card lets software read. The count wraps.
    pub cells: u32,
    /// Its CCR, as a backward RM cell would find it.
    pub ccr: WireRate,
    /// Its activity level, from 0 to 1.
    pub activity: f64,
    /// Its last allocation, or 0 if there has been none.
    pub allocation: WireRate,
    /// That allocation was fixed in this feedback period.
    pub current: bool,
}

/// A VC's registers, as they were written, its count and its bucket.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vc {
    pub class: u8,
    pub mcr: WireRate,
    pub weight: u8,
    pub cells: u32,
    pub bucket: Bucket,
}

impl Vc {
    pub fn new(class: u8) -> Self {
        Self::with_contract(class, WireRate::ZERO, 1)
    }

    pub fn with_contract(class: u8, mcr: WireRate, weight: u8) -> Self {
        let (mcr, cells, bucket) = (WireRate(mcr.0 & WireRate::MAX.0), 0, Bucket::default());
        Self {
            class,
            mcr,
            weight,
            cells,
            bucket,
        }
    }

    /// A card starts with none.
    pub fn table_after_reset(settings: &Settings) -> Vec<Self> {
        let vcs = if settings.is_card() {
            0
        } else {
            settings.vcs()
        };
        let vc = |index| Self::new(VcClass::after_reset(settings.vc_at(index as u16)) as u8);
        (0..vcs).map(vc).collect()
    }

    pub fn restart(&mut self) {
        (self.cells, self.bucket) = Default::default();
    }

    pub fn class(&self) -> VcClass {
        match self.class {
            0 => VcClass::Abr,
            1 => VcClass::Priority,
            _ => VcClass::Other,
        }
    }

    pub fn contract(&self) -> Contract {
        Contract {
            mcr: self.mcr.canonical(),
            weight: self.weight.max(1),
            limit: None,
        }
    }
}

// A card has no table of places, and goes by `open`, `close` and `connection` instead.
impl Core {
    /// Gives a class to the VC at `index`.
    ///
    /// # Panics
    /// If `index` is beyond the table.
    pub fn set_class(&mut self, index: u16, class: VcClass) {
        self.links[0].vcs[usize::from(index)].class = class as u8;
    }

    /// Gives an MCR to the VC at `index`, as a write of `vc_mcr` does. A max-min core ignores it.
    ///
    /// # Panics
    /// If `index` is beyond the table.
    pub fn set_mcr(&mut self, index: u16, mcr: WireRate) {
        if self.is_weighted() {
            self.links[0].vcs[usize::from(index)].mcr = WireRate(mcr.0 & WireRate::MAX.0);
        }
    }

    /// Gives a weight to the VC at `index`, as a write of `vc_weight` does. A max-min core ignores it.
    ///
    /// # Panics
    /// If `index` is beyond the table.
    pub fn set_weight(&mut self, index: u16, weight: u8) {
        if self.is_weighted() {
            self.links[0].set_weight(index.into(), weight);
        }
    }

    /// The state of the VC at `index`.
    ///
    /// # Panics
    /// If `index` is beyond the table.
    pub fn vc(&self, index: u16) -> VcState {
        self.links[0].state(index.into())
    }

    pub(super) fn is_weighted(&self) -> bool {
        self.settings.fairness == Fairness::Weighted
    }
}
