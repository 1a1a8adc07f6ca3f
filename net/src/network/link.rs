//! A link, with the port and the queues at its head.
//!
//! ```text
//! arrivals ─► algorithm ─► wait ─► port ─► priority, ABR and UBR queues ─► fibre
//! ```
//!
//! When a cell leaves depends on the port's latency, but not on what the port writes into it. So a
//! window takes three steps: work out the times and the queue, run the port over the whole window,
//! and send the cells that came out of it. Only a port that may drop cells is run cell by cell.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use erica_model::Cell;
use erica_model::golden::Way;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::agenda::{Agenda, Due};
use super::routes::{Parcel, Routes, Stop};
use crate::Error;
use crate::measure::Gauge;
use crate::port::Socket;
use crate::schemes::{Algorithm, Moment, Verdict};
use crate::time::Time;
use crate::topology::LinkSpec;

/// The output queues, in order of precedence.
const PRIORITY: usize = 0;
const ABR: usize = 1;
const UBR: usize = 2;

/// A UBR cell is lost if more cells than this wait for the port, so that UBR never holds ABR up for long.
const UBR_PATIENCE: u64 = 32;

const ON_TIME: &str = "the port keeps its published latencies";

/// A cell's place in a queue: when it is out of the port, and the leg on which it came.
type Ticket = (Time, u32);

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Ticket>,
    /// The cells that are out of the port and not yet sent on.
    cells: VecDeque<Cell>,
}

pub(crate) struct Link {
    pub(super) agenda: Agenda<()>,
    pub(super) outbox: Vec<Parcel>,
    algorithm: Option<Box<dyn Algorithm>>,
    pub socket: Socket,
    cell_time: Time,
    buffer: u32,
    outages: Vec<Range<Time>>,
    loss: f64,
    /// One for each direction, so that how windows interleave the two changes no draw.
    dice: [Pcg64Mcg; 2],
    queues: [Queue; 3],
    /// The part of the link that ABR gets at least, and the cell times that it is owed of that.
    least_abr: f64,
    abr_credit: f64,
    /// The forward cells in the port, each with the queue that it is bound for, or `None` if that was full.
    bound_for: VecDeque<(Ticket, Option<usize>)>,
    /// The transmissions of this window, each with its queue.
    started: Vec<(Ticket, usize)>,
    returning: VecDeque<Ticket>,
    idle_from: Time,
    /// ABR cells, from their arrival to the start of their transmission.
    pub queue: Gauge,
    pub carried: u64,
    pub lost: u64,
    pub lost_by_vc: BTreeMap<usize, u64>,
    pub hash: u64,
}

impl Link {
    pub(super) fn new(
        spec: &LinkSpec,
        lanes: usize,
        seed: u64,
        socket: Socket,
        algorithm: Option<Box<dyn Algorithm>>,
    ) -> Self {
        Self {
            agenda: Agenda::new(lanes),
            outbox: Vec::new(),
            algorithm,
            socket,
            cell_time: spec.cell_time(),
            buffer: spec.buffer,
            outages: spec.outages.clone(),
            loss: spec.loss,
            dice: [seed, !seed].map(Pcg64Mcg::seed_from_u64),
            queues: Default::default(),
            least_abr: spec.least_abr,
            abr_credit: 0.0,
            bound_for: VecDeque::new(),
            started: Vec::new(),
            returning: VecDeque::new(),
            idle_from: Time::ZERO,
            queue: Gauge::default(),
            carried: 0,
            lost: 0,
            lost_by_vc: BTreeMap::new(),
            hash: 0,
        }
    }

    /// z, as the scheme last measured it.
    pub fn load_factor(&self) -> f64 {
        let own = self
            .algorithm
            .as_ref()
            .and_then(|algorithm| algorithm.load_factor());
        own.unwrap_or_else(|| self.socket.load_factor())
    }

    /// The cells in all its queues.
    pub(super) fn cells_held(&self) -> u64 {
        self.queues
            .iter()
            .map(|queue| queue.waiting.len() as u64)
            .sum()
    }

    pub(super) fn advance(&mut self, end: Time, routes: &Routes) -> Result<(), Error> {
        while let Some(Due::Parcel(parcel)) = self.agenda.next_before(end) {
            self.work_before(parcel.at, routes)?;
            self.arrive(parcel, routes.leg(parcel.leg).stop);
        }
        self.work_before(end, routes)?;
        self.socket.advance(end)?;
        while !self.socket.may_drop && self.collect(routes) {}
        self.send_on(end, routes);
        Ok(())
    }

    #[inline]
    fn work_before(&mut self, end: Time, routes: &Routes) -> Result<(), Error> {
        while self.socket.may_drop
            && let Some(&((out, _), _)) = self.bound_for.front().filter(|first| first.0.0 < end)
        {
            self.transmit_before(out);
            self.socket.advance(out)?;
            assert!(self.collect(routes), "{ON_TIME}");
        }
        self.transmit_before(end);
        Ok(())
    }

    /// Takes a forward cell from the port, if one is out. One that was dropped gives up its place.
    fn collect(&mut self, routes: &Routes) -> bool {
        let Some(cell) = self.socket.take_forward() else {
            return false;
        };
        match (self.bound_for.pop_front(), cell) {
            (Some((_, Some(queue))), Some(cell)) => self.queues[queue].cells.push_back(cell),
            (Some(((out, leg), Some(queue))), None) => {
                let waiting = &mut self.queues[queue].waiting;
                waiting.remove(waiting.partition_point(|ticket| ticket.0 < out));
                if queue == ABR {
                    self.set_queue(out, self.queue.level() - 1);
                }
                self.lose(routes.leg(leg).stop);
            }
            _ => {}
        }
        true
    }

    fn arrive(&mut self, parcel: Parcel, stop: Stop) {
        let (now, leg, mut cell) = (parcel.at, parcel.leg, parcel.cell);
        let moment = Moment {
            now,
            queue: self.queue.level(),
        };
        match stop {
            Stop::Abr { vc, reply, .. } => {
                let algorithm = self.algorithm.as_mut();
                match algorithm.map_or(Verdict::Pass, |it| it.forward(moment, vc, &mut cell)) {
                    Verdict::Pass => {}
                    Verdict::Notify(notice) => self.go_back(now, reply, notice),
                    Verdict::Discard => return self.lose(stop),
                }
                if moment.queue < self.buffer {
                    self.set_queue(now, moment.queue + 1);
                    return self.enqueue(now, leg, cell, ABR);
                }
                // The port is before the queue, so it meters a cell that finds no room there. But
                // there is no room to wait for the port either.
                if self.socket.is_within(now, 1) {
                    let out = self.socket.forward(now, cell);
                    self.bound_for.push_back(((out, leg), None));
                }
                self.lose(stop);
            }
            Stop::Passing {
                has_priority: false,
                ..
            } => {
                if self.has_room(UBR) && self.socket.is_within(now, UBR_PATIENCE) {
                    self.enqueue(now, leg, cell, UBR);
                } else {
                    self.lose(stop);
                }
            }
            // Only a least capacity for ABR can make priority cells pile up.
            Stop::Passing { .. } if self.least_abr > 0.0 && !self.has_room(PRIORITY) => {
                self.lose(stop)
            }
            Stop::Passing { .. } => {
                if let Some(algorithm) = &mut self.algorithm {
                    algorithm.priority(moment);
                }
                self.enqueue(now, leg, cell, PRIORITY);
            }
            _ if self.is_down(now) || self.damages(Way::Backward) => self.lose(stop),
            _ => {
                if let Some(algorithm) = &mut self.algorithm {
                    algorithm.backward(moment, &mut cell);
                }
                self.go_back(now, leg, cell);
            }
        }
    }

    fn has_room(&self, queue: usize) -> bool {
        self.queues[queue].waiting.len() < self.buffer as usize
    }

    fn enqueue(&mut self, now: Time, leg: u32, cell: Cell, queue: usize) {
        let ticket = (self.socket.forward(now, cell), leg);
        self.queues[queue].waiting.push_back(ticket);
        self.bound_for.push_back((ticket, Some(queue)));
    }

    fn go_back(&mut self, now: Time, leg: u32, cell: Cell) {
        self.returning
            .push_back((self.socket.backward(now, cell), leg));
    }

    fn set_queue(&mut self, now: Time, cells: u32) {
        self.queue.set(now, cells);
        self.socket.show_queue(now, cells);
    }

    fn transmit_before(&mut self, end: Time) {
        loop {
            let ready = |queue: &Queue| queue.waiting.front().map_or(Time::NEVER, |first| first.0);
            let [priority, abr, ubr] = self.queues.each_ref().map(ready);
            let start = self.idle_from.max(priority.min(abr).min(ubr));
            if start >= end {
                return;
            }
            if abr <= start {
                self.abr_credit += self.least_abr;
            }
            let queue = match start {
                _ if priority <= start && self.abr_credit < 1.0 => PRIORITY,
                _ if abr <= start => ABR,
                _ => UBR,
            };
            let (_, leg) = self.queues[queue]
                .waiting
                .pop_front()
                .expect("its first cell is ready");
            self.started.push(((start, leg), queue));
            self.idle_from = start + self.cell_time;
            if queue == ABR {
                self.abr_credit = (self.abr_credit - 1.0).max(0.0);
                self.set_queue(start, self.queue.level() - 1);
            }
        }
    }

    fn send_on(&mut self, end: Time, routes: &Routes) {
        let mut started = std::mem::take(&mut self.started);
        for ((start, leg), queue) in started.drain(..) {
            let cell = self.queues[queue].cells.pop_front().expect(ON_TIME);
            self.carried += u64::from(!self.is_down(start));
            if self.is_down(start) || self.damages(Way::Forward) {
                self.lose(routes.leg(leg).stop);
            } else {
                self.post(routes.parcel(start, leg + 1, cell));
            }
        }
        self.started = started;
        while let Some((out, leg)) = self.returning.pop_front_if(|(out, _)| *out < end) {
            let cell = self.socket.take_backward().expect(ON_TIME);
            self.post(routes.parcel(out, leg + 1, cell));
        }
    }

    /// The hash is a sum, so that it does not depend on how windows interleave the two directions.
    fn post(&mut self, parcel: Parcel) {
        let mix = |hash: u64, word: u64| {
            (hash ^ word)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                .rotate_left(29)
        };
        let (words, _) = parcel.cell.0.as_chunks();
        let words = words
            .iter()
            .chain(parcel.cell.0.last_chunk())
            .map(|&word| u64::from_le_bytes(word));
        self.hash = self
            .hash
            .wrapping_add(words.fold(mix(0, parcel.at.picos()), mix));
        self.outbox.push(parcel);
    }

    fn is_down(&self, now: Time) -> bool {
        self.outages.iter().any(|outage| outage.contains(&now))
    }

    /// Whether `loss` takes the next cell.
    fn damages(&mut self, way: Way) -> bool {
        self.loss > 0.0 && self.dice[usize::from(way == Way::Backward)].random_bool(self.loss)
    }

    fn lose(&mut self, stop: Stop) {
        self.lost += 1;
        if let Stop::Abr { vc, .. } = stop {
            *self.lost_by_vc.entry(vc).or_default() += 1;
        }
    }
}
