//! End systems. This module has those of TM 4.1; a scheme that needs others brings its own.

mod destination;
#[cfg(test)]
mod rules;
mod source;

use std::sync::Arc;

use erica_model::cell::Rm;
use erica_model::{Cell, CellRate, VcId, WireRate};

use crate::time::Time;
use crate::traffic::{Backlog, Payload};
pub(crate) use destination::BECN_RATE;
use destination::Destination;
use source::Source;

/// One end of a VC. Rates are in cells/s.
pub(crate) trait EndSystem: Send {
    /// When it next wants to send. A time that has passed means at once.
    fn due(&self, has_data: bool) -> Time;

    /// The cell that is due at `now`, if one is.
    fn send(&mut self, now: Time, backlog: &mut dyn Backlog) -> Option<Cell>;

    /// Takes a cell, and may answer at once.
    fn receive(&mut self, now: Time, cell: &Cell) -> Option<Cell>;

    fn allowed_rate(&self) -> f64;

    /// From now on it can take in no more than `rate`.
    fn limit(&mut self, _rate: f64) {}
}

/// The parameters of one direction of a VC, by their names in TM 4.1. Rates are in cells/s.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contract {
    pub pcr: f64,
    pub icr: f64,
    pub mcr: f64,
    pub tcr: f64,
    pub rif: f64,
    pub rdf: f64,
    pub cdf: f64,
    pub nrm: u32,
    pub mrm: u32,
    pub trm: Time,
    pub adtf: Time,
    pub tbe: u32,
    pub crm: Option<u32>,
    pub frtt: Option<Time>,
    pub use_it_or_lose_it: bool,
    /// A source that does not sends at PCR.
    pub obeys: bool,
    /// The rate that it declares in place of its own.
    pub claims: Option<f64>,
}

impl Contract {
    /// The standard's defaults.
    pub fn new(pcr: f64) -> Self {
        Self {
            pcr,
            icr: pcr,
            mcr: 0.0,
            tcr: 10.0,
            rif: 1.0 / 16.0,
            rdf: 1.0 / 16.0,
            cdf: 1.0 / 16.0,
            nrm: 32,
            mrm: 2,
            trm: Time::from_millis(100),
            adtf: Time::from_millis(500),
            tbe: 16_777_215,
            crm: None,
            frtt: None,
            use_it_or_lose_it: false,
            obeys: true,
            claims: None,
        }
    }

    /// The rate that no feedback takes its source below.
    pub fn floor(&self) -> f64 {
        if self.obeys { self.mcr } else { self.pcr }
    }

    /// The same for a source that keeps the rules.
    pub fn honest(self) -> Self {
        Self {
            obeys: true,
            claims: None,
            ..self
        }
    }

    /// As set up on a path with this fixed round trip, where ICR may expose no more than TBE cells.
    pub fn over(self, round_trip: Time) -> Self {
        let most = f64::from(self.tbe) / self.frtt.unwrap_or(round_trip).seconds();
        Self {
            icr: self.icr.min(most).max(self.floor()),
            ..self
        }
    }

    /// That of the other direction, which carries RM cells alone, at a rate that is reserved for it.
    pub fn reverse(self, rate: f64) -> Self {
        Self {
            pcr: rate,
            icr: rate,
            mcr: rate,
            ..self.honest()
        }
    }
}

/// An end system of TM 4.1: the source of one direction, and the destination of the other.
///
/// Each cell goes to another one, so thousands must fit the processor's cache: what VCs have in common is shared,
/// and each takes two lines of that cache.
#[repr(align(128))]
pub(crate) struct Abr {
    source: Source,
    destination: Destination,
    feedback_rule: Option<Box<FeedbackRule>>,
}

const _: () = assert!(size_of::<Abr>() == 128);

/// From ACR and a backward RM cell, the rate that a source wants. ER still limits it.
type FeedbackRule = dyn Fn(f64, &Cell) -> f64 + Send;

impl Abr {
    pub fn new(vc: VcId, contract: Arc<Contract>) -> Self {
        Self {
            source: Source::new(vc, contract),
            destination: Destination::default(),
            feedback_rule: None,
        }
    }

    /// Takes feedback by a scheme's own rule in place of rules 8 and 9.
    pub fn with_feedback_rule(mut self, rule: impl Fn(f64, &Cell) -> f64 + Send + 'static) -> Self {
        self.feedback_rule = Some(Box::new(rule));
        self
    }
}

impl EndSystem for Abr {
    fn due(&self, has_data: bool) -> Time {
        self.source.due(has_data, self.destination.is_holding())
    }

    fn send(&mut self, now: Time, backlog: &mut dyn Backlog) -> Option<Cell> {
        self.source.send(now, backlog, &mut self.destination)
    }

    fn receive(&mut self, now: Time, cell: &Cell) -> Option<Cell> {
        let answer = match cell.rm() {
            None => self.destination.take_data(now, cell.efci()),
            Some(rm) if rm.backward => {
                match &self.feedback_rule {
                    Some(rule) => self.source.adjust(rule(self.source.acr(), cell), rm),
                    None => self.source.take_feedback(rm),
                }
                None
            }
            Some(rm) => self
                .destination
                .turn_around(rm, self.source.can_send_in_rate()),
        };
        answer.map(|rm| out_of_rate(self.source.vc, rm))
    }

    fn allowed_rate(&self) -> f64 {
        self.source.acr()
    }

    fn limit(&mut self, rate: f64) {
        self.destination.limit(rate);
    }
}

/// A cell of user data with EFCI and CLP clear (source rules 4 and 12).
pub(crate) fn data_cell(vc: VcId, (payload, ends_packet): (Payload, bool)) -> Cell {
    Cell::new(vc, ends_packet.into(), &payload)
}

/// An RM cell with CLP 1.
pub(crate) fn out_of_rate(vc: VcId, rm: Rm) -> Cell {
    let mut cell = Cell::from_rm(vc, rm);
    cell.0[3] |= 1;
    cell.renew_hec();
    cell
}

pub(crate) fn on_wire(rate: f64) -> WireRate {
    WireRate::encode(CellRate::from_cps(rate))
}

/// Spaces cells at a rate. A new rate moves the next cell, however far off that was.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    rate: f64,
    gap: Time,
    last: Option<Time>,
}

impl Pace {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            gap: Time::per_cell(rate),
            last: None,
        }
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    pub fn set_rate(&mut self, rate: f64) {
        *self = Self {
            last: self.last,
            ..Self::new(rate)
        };
    }

    /// The first time at which a cell may go.
    pub fn next(&self) -> Time {
        match self.last {
            Some(last) => last + self.gap,
            None if self.rate > 0.0 => Time::ZERO,
            None => Time::NEVER,
        }
    }

    /// Uses the slot at `now`, if there is one.
    pub fn take(&mut self, now: Time) -> bool {
        let free = self.next() <= now;
        if free {
            self.last = Some(now);
        }
        free
    }

    /// A cell of `backlog`, if it has one and one may go.
    pub fn send_data(&mut self, now: Time, vc: VcId, backlog: &mut dyn Backlog) -> Option<Cell> {
        (backlog.has_data() && self.take(now))
            .then(|| backlog.take())?
            .map(|data| data_cell(vc, data))
    }
}
