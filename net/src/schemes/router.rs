//! What the schemes for TCP through routers share. Each brings a [`Policy`].
//!
//! A router keeps or drops a whole packet as its first cell comes. Sources send no RM cells, but one stands
//! for the rate field of each acknowledgement, and a data cell that goes back is a source quench.

use std::collections::BTreeMap;

use erica_model::cell::{HeaderFormat, Rm};
use erica_model::{Cell, VcId, WireRate};

use super::meter::Meter;
use super::parts::*;
use crate::end_system::{Contract, EndSystem, Pace, on_wire};
use crate::traffic::Backlog;
use crate::traffic::tcp::Header;

#[derive(PartialEq)]
pub(super) enum Fate {
    Keep,
    Drop,
    /// It is kept, and its source is told to slow down.
    Quench,
}

/// What a router does with the packets that find room.
pub(super) trait Policy: Send + 'static {
    fn judge(&mut self, moment: Moment, header: &Header) -> Fate;

    /// The rate that acknowledgements take back, if they carry one.
    fn rate(&self) -> f64;

    /// `meter` has the results of the interval.
    fn end_interval(&mut self, moment: Moment, meter: &Meter);
}

/// A router on each link, which measures over `interval`. `policy` is given the link's number.
pub(super) fn parts<P: Policy>(
    net: &Topology,
    interval: Time,
    has_rates: bool,
    policy: impl Fn(usize) -> P,
) -> Parts {
    let routers = Parts::on_links(net, |link| Router {
        buffer: net.links[link].buffer,
        packets: BTreeMap::new(),
        promised: 0,
        meter: Meter::new(net.links[link].rate, interval),
        policy: policy(link),
    });
    routers.with_hosts(move |vc, contract| Host {
        vc,
        has_rates,
        contract: *contract,
        pace: Pace::new(contract.pcr),
    })
}

struct Router<P> {
    buffer: u32,
    /// The packets that are partly in: the cells that each is still owed room for, or `None` if it is being dropped.
    packets: BTreeMap<usize, Option<u32>>,
    promised: u32,
    meter: Meter,
    policy: P,
}

impl<P: Policy> Router<P> {
    fn catch_up(&mut self, moment: Moment) {
        while self.meter.end_interval(moment.now) {
            self.policy.end_interval(moment, &self.meter);
        }
    }
}

impl<P: Policy> Algorithm for Router<P> {
    fn forward(&mut self, moment: Moment, vc: usize, cell: &mut Cell) -> Verdict {
        self.catch_up(moment);
        let mut fate = Fate::Keep;
        let packet = self.packets.entry(vc).or_insert_with(|| {
            let header = Header::read(cell.payload())?;
            let fits = (moment.queue + self.promised).saturating_add(header.cells) <= self.buffer;
            fate = if fits {
                self.policy.judge(moment, &header)
            } else {
                Fate::Drop
            };
            (fate != Fate::Drop).then(|| {
                self.promised += header.cells;
                header.cells
            })
        });
        let kept = packet.is_some();
        if let Some(owed @ 1..) = packet {
            *owed -= 1;
            self.promised -= 1;
        }
        if cell.pti() & 1 == 1 {
            // An outage upstream may have cut the packet short.
            self.promised -= self.packets.remove(&vc).flatten().unwrap_or(0);
        }
        if !kept {
            return Verdict::Discard;
        }
        self.meter.count(vc);
        match fate {
            Fate::Quench => Verdict::Notify(Cell::data(cell.vc(HeaderFormat::Nni), &[0; _])),
            _ => Verdict::Pass,
        }
    }

    fn backward(&mut self, moment: Moment, cell: &mut Cell) {
        if let Some(rm) = cell.rm() {
            self.catch_up(moment);
            cell.set_rm(Rm {
                er: rm.er.min(on_wire(self.policy.rate())),
                ..rm
            });
        }
    }

    fn priority(&mut self, moment: Moment) {
        self.catch_up(moment);
        self.meter.count_priority();
    }

    fn load_factor(&self) -> Option<f64> {
        Some(self.meter.load / self.meter.capacity.max(1.0))
    }
}

/// A host that sends whatever TCP gives it, at PCR or at the rate that comes back.
struct Host {
    vc: VcId,
    has_rates: bool,
    contract: Contract,
    pace: Pace,
}

impl EndSystem for Host {
    fn due(&self, has_data: bool) -> Time {
        if has_data {
            self.pace.next()
        } else {
            Time::NEVER
        }
    }

    fn send(&mut self, now: Time, backlog: &mut dyn Backlog) -> Option<Cell> {
        self.pace.send_data(now, self.vc, backlog)
    }

    fn receive(&mut self, _now: Time, cell: &Cell) -> Option<Cell> {
        if let Some(rm) = cell.rm() {
            let Contract { pcr, tcr, .. } = self.contract;
            self.pace.set_rate(rm.er.decode().cps().max(tcr).min(pcr));
        }
        let answer = Rm {
            backward: true,
            er: WireRate::MAX,
            ..Rm::default()
        };
        (self.has_rates && cell.pti() == 1).then(|| Cell::from_rm(self.vc, answer))
    }

    fn allowed_rate(&self) -> f64 {
        self.pace.rate()
    }
}
