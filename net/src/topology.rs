//! The links of a network and the VCs that cross them. Rates are in cells/s.

use std::ops::Range;

use crate::end_system::Contract;
use crate::time::Time;
use crate::traffic::Activity;
use crate::traffic::background::BackgroundSpec;
use crate::traffic::tcp::TcpParameters;

#[derive(Clone, Debug)]
pub(crate) struct Topology {
    pub links: Vec<LinkSpec>,
    pub vcs: Vec<VcSpec>,
    pub background: Vec<BackgroundSpec>,
}

#[derive(Clone, Debug)]
pub(crate) struct LinkSpec {
    pub name: String,
    pub rate: f64,
    pub delay: Time,
    /// The most ABR cells that it holds.
    pub buffer: u32,
    pub outages: Vec<Range<Time>>,
    /// The chance that a cell is lost, each way.
    pub loss: f64,
    /// The part of it that ABR gets at least.
    pub least_abr: f64,
    /// Its port drops the cells beyond their ER.
    pub enforces_er: bool,
}

impl LinkSpec {
    /// Whether `rate` exceeds its own by more than a rounding.
    pub fn is_below(&self, rate: f64) -> bool {
        rate > self.rate * (1.0 + 1e-9)
    }

    /// What ABR may have, if priority traffic leaves `spare`.
    pub fn for_abr(&self, spare: f64) -> f64 {
        match self.least_abr > 0.0 {
            true => spare.max(self.least_abr * self.rate),
            false => spare,
        }
    }

    pub fn cell_time(&self) -> Time {
        Time::per_cell(self.rate)
    }
}

/// `count` ABR VCs that are alike.
#[derive(Clone, Debug)]
pub(crate) struct VcSpec {
    pub name: String,
    pub count: usize,
    pub path: Vec<usize>,
    pub access: Time,
    pub contract: Contract,
    pub weight: u8,
    /// The rate that it has data for.
    pub demand: f64,
    pub reverse_pcr: f64,
    pub sink_rate: f64,
    pub activity: Activity,
    /// Each starts this long after the one before.
    pub stagger: Time,
    pub tcp: Option<TcpParameters>,
}

impl VcSpec {
    pub fn names(&self) -> impl Iterator<Item = String> {
        (1..=self.count).map(|n| match self.count {
            1 => self.name.clone(),
            _ => format!("{}.{n}", self.name),
        })
    }
}

impl Topology {
    pub fn crossing(&self, link: usize) -> impl Iterator<Item = &VcSpec> {
        self.vcs.iter().filter(move |vc| vc.path.contains(&link))
    }

    /// How many ABR VCs cross `link`.
    pub fn vcs_on(&self, link: usize) -> usize {
        self.crossing(link).map(|vc| vc.count).sum()
    }

    /// What priority traffic at its mean rates leaves of `link`.
    pub fn abr_capacity(&self, link: usize) -> f64 {
        let takes = |vc: &&BackgroundSpec| vc.has_priority && vc.path.contains(&link);
        let taken: f64 = self.background.iter().filter(takes).map(|vc| vc.rate).sum();
        self.links[link].for_abr(self.links[link].rate - taken)
    }

    /// Whether the traffic that no feedback slows is more than `link` carries.
    pub fn is_overbooked(&self, link: usize) -> bool {
        let floor = |vc: &VcSpec| match self.links[vc.path[0]].enforces_er {
            true => vc.contract.mcr,
            false => vc.contract.floor(),
        };
        let least = |vc: &VcSpec| vc.count as f64 * floor(vc).min(vc.demand);
        self.crossing(link).map(least).sum::<f64>() > self.abr_capacity(link) + 1e-3
    }

    /// The least that a link gives each of its ABR VCs by sharing evenly.
    pub fn smallest_share(&self) -> f64 {
        let share = |link: usize| self.links[link].rate / self.vcs_on(link) as f64;
        (0..self.links.len()).map(share).fold(f64::MAX, f64::min)
    }

    /// The longest way from the port of `link` to a source and back, on fibre alone.
    pub fn feedback_delay(&self, link: usize) -> Time {
        let from_source = |vc: &VcSpec| {
            let before = vc.path.iter().take_while(|&&other| other != link);
            vc.access + before.map(|&other| self.links[other].delay).sum()
        };
        let furthest = self.crossing(link).map(from_source).max();
        furthest.unwrap_or_default().times(2)
    }

    /// The longest way from a source across `link` to its destination and back, on fibre alone.
    pub fn round_trip(&self, link: usize) -> Time {
        let one_way =
            |vc: &VcSpec| vc.access.times(2) + vc.path.iter().map(|&n| self.links[n].delay).sum();
        self.crossing(link)
            .map(one_way)
            .max()
            .unwrap_or_default()
            .times(2)
    }

    /// The feedback delay with the wait for an RM cell, when the link's VCs share it evenly.
    pub fn control_delay(&self, link: usize) -> Time {
        let nrm = self.crossing(link).map(|vc| vc.contract.nrm).max();
        let cells = u64::from(nrm.unwrap_or(1)) * self.vcs_on(link).max(1) as u64;
        self.feedback_delay(link) + self.links[link].cell_time().times(cells)
    }
}
