//! The 6 destination rules of TM 4.1.

use erica_model::cell::Rm;

use super::{Pace, on_wire};
use crate::time::Time;

/// The most BECN cells a second, from a destination or a switch.
pub(crate) const BECN_RATE: f64 = 10.0;
/// A destination that is this many cells behind is congested.
const BEHIND: f64 = 1000.0;

#[derive(Default)]
pub(super) struct Destination {
    efci: bool,
    /// The backward RM cell that waits for an in-rate slot.
    waiting: Option<Rm>,
    /// Few have one, so it takes no room in the others.
    sink: Option<Box<Sink>>,
}

/// A limit on the rate at which a destination can take cells in.
struct Sink {
    limit: f64,
    /// When it will be done with those that it has.
    busy_until: Time,
    becn: Pace,
}

impl Destination {
    pub fn limit(&mut self, rate: f64) {
        match &mut self.sink {
            Some(sink) => sink.limit = rate,
            None if rate.is_infinite() => {}
            None => {
                self.sink = Some(Box::new(Sink {
                    limit: rate,
                    busy_until: Time::ZERO,
                    becn: Pace::new(BECN_RATE),
                }))
            }
        }
    }

    pub fn is_holding(&self) -> bool {
        self.waiting.is_some()
    }

    /// Rule 1, and rule 5: it gives a BECN cell if it is congested.
    pub fn take_data(&mut self, now: Time, efci: bool) -> Option<Rm> {
        self.efci = efci;
        let sink = self.sink.as_mut().filter(|sink| sink.limit.is_finite())?;
        sink.busy_until = sink.busy_until.max(now) + Time::per_cell(sink.limit);
        if (sink.busy_until - now).seconds() * sink.limit <= BEHIND || !sink.becn.take(now) {
            return None;
        }
        // Only a further excess earns a further notice.
        sink.busy_until = now;
        Some(Rm {
            backward: true,
            bn: true,
            ci: true,
            er: on_wire(sink.limit),
            ..Rm::default()
        })
    }

    /// Rules 2, 3, 4 and 6. It gives the cell if that must go at once, out of rate.
    pub fn turn_around(&mut self, rm: Rm, in_rate: bool) -> Option<Rm> {
        let ci = rm.ci | std::mem::take(&mut self.efci);
        let limit = self.sink.as_ref().map_or(f64::INFINITY, |sink| sink.limit);
        let rm = Rm {
            backward: true,
            bn: false,
            ci,
            er: rm.er.min(on_wire(limit)),
            ..rm
        };
        // An older cell that still waits is out of date. Its CI is not lost with it.
        let rm = Rm {
            ci: rm.ci || self.waiting.take().is_some_and(|older| older.ci),
            ..rm
        };
        self.waiting = in_rate.then_some(rm);
        (!in_rate).then_some(rm)
    }

    /// The cell that waits, for an in-rate slot.
    pub fn release(&mut self) -> Option<Rm> {
        self.waiting.take()
    }
}
