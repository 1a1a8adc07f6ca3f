//! The node that holds every end system.

use std::collections::BTreeMap;

use erica_model::Cell;

use super::agenda::{Agenda, Due};
use super::routes::{Parcel, Routes, Stop};
use super::station::{Role, Station};
use crate::measure::{Gauge, Ideal, Tally};
use crate::schemes::upstream_limit;
use crate::time::Time;
use crate::traffic::background::Background;
use crate::traffic::{Activity, tcp};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timer {
    Outage {
        link: u32,
        starts: bool,
    },
    /// A VC's application turns on or off.
    Application(u32),
    Station(u32),
    Background(u32),
}

/// An ABR VC from end to end.
pub(crate) struct Vc {
    pub(super) activity: Activity,
    /// Its first and last stations.
    pub(super) ends: [usize; 2],
    /// The lowest and highest rates that its source was allowed since [`Hosts::start_measuring`].
    pub allowed_range: [f64; 2],
}

/// A CBR, VBR or UBR VC.
pub(crate) struct BackgroundVc {
    pub(super) traffic: Background,
    pub(super) cell: Cell,
    pub(super) leg: u32,
    /// The links on which it takes capacity from ABR.
    pub(super) reserves: Vec<usize>,
    pub delivered: u64,
}

pub(crate) struct Hosts {
    pub(super) agenda: Agenda<Timer>,
    pub(super) outbox: Vec<Parcel>,
    pub(super) stations: Vec<Station>,
    pub(super) ideal: Ideal,
    pub vcs: Vec<Vc>,
    /// The cells that each has delivered: all that most cells touch of it.
    pub(super) delivered: Vec<u64>,
    pub background: Vec<BackgroundVc>,
    /// The cells that the virtual sources hold, for each link that has some before it.
    pub held: BTreeMap<usize, Gauge>,
}

impl Hosts {
    pub fn tally(&mut self, now: Time, vc: usize) -> Tally {
        Tally {
            delivered: self.delivered[vc] as f64,
            owed: self.ideal.owed(now, vc),
        }
    }

    pub fn allowed_rate(&self, vc: usize) -> f64 {
        self.stations[self.vcs[vc].ends[0]]
            .end_system
            .allowed_rate()
    }

    pub fn tcp(&self, vc: usize) -> Option<(&tcp::Sender, &tcp::Receiver)> {
        let [source, destination] = self.vcs[vc].ends.map(|end| &self.stations[end].role);
        match (source, destination) {
            (Role::Source { tcp: sender, .. }, Role::Destination { tcp, .. }) => {
                Some((sender.as_ref()?, &tcp.as_ref()?.0))
            }
            _ => None,
        }
    }

    pub fn start_measuring(&mut self) {
        for vc in 0..self.vcs.len() {
            self.vcs[vc].allowed_range = [self.allowed_rate(vc); 2];
        }
    }

    pub(super) fn advance(&mut self, end: Time, routes: &Routes) {
        while let Some(due) = self.agenda.next_before(end) {
            self.fetch_ahead(&due, routes);
            match due {
                Due::Parcel(Parcel { at, leg, cell }) => match routes.leg(leg).stop {
                    Stop::Station(station) => self.receive(at, station, &cell, routes),
                    Stop::Acknowledgement(station) => self.acknowledge(at, station, &cell),
                    Stop::Background(index) => self.background[index].delivered += 1,
                    _ => unreachable!("the other stops are at links"),
                },
                Due::Timer(now, Timer::Station(station)) => {
                    self.wake(now, station as usize, routes)
                }
                Due::Timer(now, Timer::Application(vc)) => self.switch_application(now, vc),
                Due::Timer(now, Timer::Background(index)) => {
                    self.send_background(now, index, routes)
                }
                Due::Timer(now, Timer::Outage { link, starts }) => {
                    self.ideal.set_failed(now, link as usize, starts);
                }
            }
        }
    }

    /// Brings the station of the next event of the same kind into the processor's cache, while `due` is served.
    fn fetch_ahead(&self, due: &Due<Timer>, routes: &Routes) {
        let next = match due {
            Due::Timer(..) => match self.agenda.first_timer() {
                Some(Timer::Station(index)) => index as usize,
                _ => return,
            },
            Due::Parcel(_) => match self.agenda.first_parcel().map(|it| routes.leg(it.leg).stop) {
                Some(Stop::Station(index)) => index,
                _ => return,
            },
        };
        // No branch hangs on these reads, so the processor need not wait for them.
        let station = &self.stations[next];
        std::hint::black_box((station.alarm, station.end_system.allowed_rate()));
    }

    /// Sets a station's timer, unless it will wake soon enough anyway.
    fn arm(&mut self, now: Time, index: usize) {
        let station = &mut self.stations[index];
        let due = station.due().max(now);
        if due < station.alarm {
            station.alarm = due;
            self.agenda.set(due, Timer::Station(index as u32));
        }
    }

    fn wake(&mut self, now: Time, index: usize, routes: &Routes) {
        let station = &mut self.stations[index];
        if station.alarm != now {
            return;
        }
        station.alarm = Time::NEVER;
        if let Role::Source {
            tcp: Some(sender),
            on: true,
            ..
        } = &mut station.role
            && sender.deadline() <= now
        {
            sender.expire();
            sender.fill_window(now);
        }
        if let Some(cell) = station.send(now) {
            self.outbox.push(routes.parcel(now, station.leg, cell));
            if let Role::VirtualSource { link, .. } = station.role
                && cell.is_user_data()
            {
                let held = self.held.entry(link).or_default();
                held.set(now, held.level() - 1);
            }
        }
        self.arm(now, index);
    }

    fn receive(&mut self, now: Time, index: usize, cell: &Cell, routes: &Routes) {
        if let Role::VirtualDestination { round_trip } = self.stations[index].role {
            self.relay(now, index, cell, round_trip);
        }
        let station = &mut self.stations[index];
        if let Some(answer) = station.end_system.receive(now, cell) {
            self.outbox.push(routes.parcel(now, station.leg, answer));
        }
        match &mut station.role {
            Role::Source { vc, tcp, .. } => {
                if let Some(sender) = tcp.as_mut().filter(|_| cell.is_user_data()) {
                    sender.quench();
                }
                let rate = station.end_system.allowed_rate();
                let [low, high] = &mut self.vcs[*vc].allowed_range;
                (*low, *high) = (low.min(rate), high.max(rate));
            }
            Role::Destination { vc, tcp } => {
                self.delivered[*vc] += 1;
                if let Some((receiver, leg)) = tcp
                    && cell.is_user_data()
                    && let Some(expected) = receiver.receive(cell.payload(), cell.pti() & 1 == 1)
                {
                    self.outbox
                        .push(routes.parcel(now, *leg, tcp::acknowledgement(expected)));
                }
            }
            _ => {}
        }
        if !cell.is_user_data() {
            self.arm(now, index);
        }
    }

    /// Passes data from a virtual destination to its virtual source, and that source's rate back.
    fn relay(&mut self, now: Time, index: usize, cell: &Cell, round_trip: Time) {
        let [destination, source] = &mut self.stations[index..=index + 1] else {
            unreachable!()
        };
        let Role::VirtualSource { link, held } = &mut source.role else {
            unreachable!()
        };
        if cell.is_user_data() {
            held.push_back((*cell.payload(), cell.pti() & 1 == 1));
            let gauge = self.held.entry(*link).or_default();
            gauge.set(now, gauge.level() + 1);
            self.arm(now, index + 1);
        } else {
            let rate = source.end_system.allowed_rate();
            destination
                .end_system
                .limit(upstream_limit(rate, held.len(), round_trip));
        }
    }

    fn acknowledge(&mut self, now: Time, index: usize, cell: &Cell) {
        if let Role::Source {
            tcp: Some(sender),
            on,
            ..
        } = &mut self.stations[index].role
        {
            sender.acknowledge(now, tcp::acknowledged(cell));
            if *on {
                sender.fill_window(now);
            }
        }
        self.arm(now, index);
    }

    fn switch_application(&mut self, now: Time, vc: u32) {
        let (activity, [index, _]) = (self.vcs[vc as usize].activity, self.vcs[vc as usize].ends);
        let (active, change) = activity.at(now);
        self.agenda.set(change, Timer::Application(vc));
        self.ideal.set_active(now, vc as usize, active);
        if let Role::Source { on, tcp, .. } = &mut self.stations[index].role {
            *on = active;
            if let Some(sender) = tcp.as_mut().filter(|_| active) {
                sender.fill_window(now);
            }
        }
        self.arm(now, index);
    }

    fn send_background(&mut self, now: Time, index: u32, routes: &Routes) {
        let vc = &mut self.background[index as usize];
        let before = vc.traffic.rate();
        if vc.traffic.sends(now) {
            self.outbox.push(routes.parcel(now, vc.leg, vc.cell));
        }
        if vc.traffic.rate() != before {
            self.ideal
                .reserve(now, &vc.reserves, vc.traffic.rate() - before);
        }
        self.agenda.set(vc.traffic.due(), Timer::Background(index));
    }
}
