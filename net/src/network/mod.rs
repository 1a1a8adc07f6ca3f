//! The network: one node for each link, and one for all the hosts.
//!
//! No cell gets from one node to another sooner than the shortest leg. So time moves in windows of
//! that length, in which the nodes are independent and run side by side. Between windows they
//! swap the cells that they sent. Where the windows are cut changes no result.

mod agenda;
mod hosts;
mod link;
mod routes;
mod station;
mod wiring;

pub(crate) use hosts::Hosts;
pub(crate) use link::Link;
use rayon::prelude::*;
use routes::{Parcel, Routes};

use crate::Error;
use crate::port::Socket;
use crate::scenario::Scenario;
use crate::schemes::Parts;
use crate::time::Time;

/// A window holds no more cell times of any link than this, so that its cells stay in the processor's cache.
/// Each is copied through about 300 bytes of queues.
const MOST_CELLS: f64 = 1500.0;

/// The most cells on fibres and in queues, which take about 100 bytes each. `queue_len` can show no more.
pub(crate) const MOST_HELD: u64 = 1 << 24;

pub(crate) struct Network {
    routes: Routes,
    pub hosts: Hosts,
    pub links: Vec<Link>,
    now: Time,
    window: Time,
    /// A shorter window is done sooner than another thread wakes.
    worth_sharing: Time,
}

impl Network {
    /// `sockets` has one for each link. Threads share a window of `least_shared` cell times or more.
    pub fn new(scenario: &Scenario, parts: Parts, sockets: Vec<Socket>, least_shared: f64) -> Self {
        let (routes, hosts) = wiring::wire(scenario, &parts);
        let (specs, mut algorithms) = (&scenario.topology.links, parts.algorithms.into_iter());
        let links = sockets.into_iter().enumerate().map(|(n, socket)| {
            // The sources draw from the seed itself.
            let seed = scenario.seed ^ (n as u64 + 1) << 32;
            Link::new(
                &specs[n],
                routes.lanes(Some(n)),
                seed,
                socket,
                algorithms.next(),
            )
        });
        let capacity: f64 = specs.iter().map(|link| link.rate).sum();
        // Each node works through its own cells in one go.
        let fastest = specs.iter().map(|link| link.rate).fold(0.0, f64::max);
        Self {
            links: links.collect(),
            hosts,
            now: Time::ZERO,
            window: routes
                .shortest_delay()
                .min(Time::from_seconds(MOST_CELLS / fastest)),
            worth_sharing: Time::from_seconds(least_shared / capacity),
            routes,
        }
    }

    pub fn run_until(&mut self, until: Time, longest_queue: u32) -> Result<(), Error> {
        while self.now < until {
            let end = until.min(self.now + self.window);
            let (routes, hosts, links) = (&self.routes, &mut self.hosts, &mut self.links);
            if end - self.now < self.worth_sharing {
                hosts.advance(end, routes);
                links
                    .iter_mut()
                    .try_for_each(|link| link.advance(end, routes))?;
            } else {
                let links = links.par_iter_mut().with_max_len(1);
                // Of two ports that fail in one window, always blame the first.
                let (outcome, ()) = rayon::join(
                    || {
                        links
                            .map(|link| link.advance(end, routes))
                            .reduce(|| Ok(()), Result::and)
                    },
                    || hosts.advance(end, routes),
                );
                outcome?;
            }
            self.exchange();
            self.now = end;
            let is_too_long = |link: &Link| link.queue.level() > longest_queue;
            if self.cells_held() > MOST_HELD || self.links.iter().any(is_too_long) {
                return Err(Error::Flooded {
                    seconds: end.seconds(),
                });
            }
        }
        Ok(())
    }

    fn cells_held(&self) -> u64 {
        let on_link = |link: &Link| link.agenda.parcels + link.cells_held();
        let held = self.hosts.held.values().map(|it| u64::from(it.level()));
        self.hosts.agenda.parcels + held.chain(self.links.iter().map(on_link)).sum::<u64>()
    }

    fn exchange(&mut self) {
        for node in 0..=self.links.len() {
            let mut parcels = std::mem::take(self.outbox(node));
            for parcel in parcels.drain(..) {
                let leg = self.routes.leg(parcel.leg);
                match leg.stop.link() {
                    Some(link) => self.links[link].agenda.post(leg.lane, parcel),
                    None => self.hosts.agenda.post(leg.lane, parcel),
                }
            }
            *self.outbox(node) = parcels;
        }
    }

    /// That of a link, or past the last link that of the hosts.
    fn outbox(&mut self, node: usize) -> &mut Vec<Parcel> {
        self.links
            .get_mut(node)
            .map_or(&mut self.hosts.outbox, |link| &mut link.outbox)
    }
}
