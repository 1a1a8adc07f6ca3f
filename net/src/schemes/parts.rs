//! What a scheme may add to a network, and what it says of itself. A scheme's file imports all of this.

use std::sync::Arc;

use erica_model::cell::Rm;
use erica_model::{Cell, VcId, settings};

pub(super) use super::BenchScheme;
pub(super) use super::list::options;
use crate::end_system::{Abr, Contract, EndSystem, on_wire};
pub(super) use crate::fields::{Checked, Checker};
pub(super) use crate::time::Time;
pub(super) use crate::topology::Topology;

/// A scheme, or a few that share their options.
pub(super) trait Definition {
    const KIND: Kind;

    /// Checks the options, fits those that are not given to `net`, and makes the parts of `scheme`.
    fn build(&self, scheme: BenchScheme, net: &Topology, check: Checker) -> Checked<Parts>;
}

/// What a scheme stands on, which decides the engines that run it and the traffic that it slows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A port alone, on any engine. The others need `float`.
    Rtl(settings::Scheme),
    /// Parts of its own around a port, which `[port]` sets.
    AroundPort(settings::Scheme),
    /// Parts of its own, and no port.
    Switches,
    /// The same with no RM cells, so it slows only TCP.
    Routers,
}

impl Kind {
    pub fn port(self) -> Option<settings::Scheme> {
        match self {
            Self::Rtl(port) | Self::AroundPort(port) => Some(port),
            Self::Switches | Self::Routers => None,
        }
    }
}

type MakeEndSystem = dyn Fn(VcId, Arc<Contract>) -> Box<dyn EndSystem>;

/// By default there is nothing but the end systems of TM 4.1.
pub(crate) struct Parts {
    /// One for each link, or none.
    pub algorithms: Vec<Box<dyn Algorithm>>,
    pub end_system: Box<MakeEndSystem>,
    /// The links before which virtual sources and destinations stand.
    pub cuts: Vec<usize>,
    /// For each link, the longest control delay at which its queue rests, in seconds, if the scheme knows that.
    pub bounds: Vec<f64>,
}

impl Default for Parts {
    fn default() -> Self {
        Self {
            algorithms: Vec::new(),
            end_system: Box::new(|vc, contract| Box::new(Abr::new(vc, contract))),
            cuts: Vec::new(),
            bounds: Vec::new(),
        }
    }
}

impl Parts {
    /// `make` is given the number of each link.
    pub(super) fn on_links<A: Algorithm>(net: &Topology, make: impl Fn(usize) -> A) -> Self {
        let algorithms = (0..net.links.len()).map(|link| Box::new(make(link)) as _);
        Self {
            algorithms: algorithms.collect(),
            ..Self::default()
        }
    }

    pub(super) fn with_bounds(mut self, bound: impl Fn(usize) -> f64) -> Self {
        self.bounds = (0..self.algorithms.len()).map(bound).collect();
        self
    }

    pub(super) fn with_hosts<E: EndSystem + 'static>(
        mut self,
        make: impl Fn(VcId, Arc<Contract>) -> E + 'static,
    ) -> Self {
        self.end_system = Box::new(move |vc, contract| Box::new(make(vc, contract)));
        self
    }
}

/// `rm` with its ER lowered to `rate`, but not below its MCR.
pub(super) fn lowered(rm: Rm, rate: f64) -> Rm {
    let er = rm.er.min(on_wire(rate).max(rm.mcr));
    Rm { er, ..rm }
}

/// What a link knows as a cell comes.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub now: Time,
    /// The ABR queue, in cells.
    pub queue: u32,
}

/// What becomes of a forward cell.
pub(crate) enum Verdict {
    Pass,
    /// It passes, and this cell goes back to its source.
    Notify(Cell),
    Discard,
}

/// A switch's part of a scheme. It sees each cell as that reaches the link, before any port does.
pub(crate) trait Algorithm: Send + 'static {
    /// A cell of the ABR VC with the number `vc`.
    fn forward(&mut self, _moment: Moment, _vc: usize, _cell: &mut Cell) -> Verdict {
        Verdict::Pass
    }

    fn backward(&mut self, _moment: Moment, _cell: &mut Cell) {}

    /// A CBR or VBR cell.
    fn priority(&mut self, _moment: Moment) {}

    /// z, if it measures that.
    fn load_factor(&self) -> Option<f64> {
        None
    }
}
