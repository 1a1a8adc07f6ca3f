//! Turns a scenario's VCs into stations and routes.

use std::collections::VecDeque;
use std::sync::Arc;

use erica_model::{Cell, VcId};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::agenda::Agenda;
use super::hosts::{BackgroundVc, Hosts, Timer, Vc};
use super::routes::{Routes, Stop, Stretch};
use super::station::{Role, Station};
use crate::end_system::{Contract, Pace};
use crate::measure::{Gauge, Ideal, claims};
use crate::scenario::Scenario;
use crate::schemes::Parts;
use crate::time::Time;
use crate::topology::{LinkSpec, VcSpec};
use crate::traffic::background::Background;
use crate::traffic::tcp;

/// Sources that start together are spread over one cell gap, but over no more than this.
const MOST_SPREAD: Time = Time::from_millis(1);

pub(super) fn wire(scenario: &Scenario, parts: &Parts) -> (Routes, Hosts) {
    let (topology, links) = (&scenario.topology, &scenario.topology.links[..]);
    let (mut routes, mut stations) = (Routes::default(), Vec::new());
    let mut random = Pcg64Mcg::seed_from_u64(scenario.seed);
    let mut ids = scenario.vc_ids();
    let mut next_id = || ids.next().expect("a checked scenario fits the VC table");

    let mut background = Vec::new();
    for (index, spec) in topology.background.iter().enumerate() {
        let stretch = stretches(links, &spec.path, spec.access, &[])[0];
        background.push(BackgroundVc {
            traffic: Background::new(spec, Pcg64Mcg::from_rng(&mut random)),
            cell: Cell::data(next_id(), &[0; _]),
            leg: routes.one_way(index, spec.has_priority, stretch, links),
            reserves: if spec.has_priority {
                spec.path.clone()
            } else {
                Vec::new()
            },
            delivered: 0,
        });
    }

    let mut vcs = Vec::new();
    for spec in &topology.vcs {
        let spread = Time::per_cell(spec.contract.icr).min(MOST_SPREAD).picos();
        let loops = control_loops(links, spec, &parts.cuts);
        for member in 0..spec.count {
            let delay = spec.stagger.times(member as u64)
                + Time::from_picos(random.random_range(0..=spread));
            let first = stations.len();
            add_vc(
                links,
                parts,
                spec,
                &loops,
                (vcs.len(), next_id()),
                &mut routes,
                &mut stations,
            );
            vcs.push(Vc {
                activity: spec.activity.delayed(delay),
                ends: [first, stations.len() - 1],
                allowed_range: [0.0; 2],
            });
        }
    }

    let mut agenda = Agenda::new(routes.lanes(None));
    (0..vcs.len() as u32).for_each(|vc| agenda.set(Time::ZERO, Timer::Application(vc)));
    (0..background.len() as u32).for_each(|index| agenda.set(Time::ZERO, Timer::Background(index)));
    for (spec, link) in links.iter().zip(0..) {
        for outage in &spec.outages {
            for (at, starts) in [(outage.start, true), (outage.end, false)] {
                agenda.set(at, Timer::Outage { link, starts });
            }
        }
    }
    let rates = links.iter().map(|link| link.rate);
    let least = links.iter().map(|link| link.for_abr(f64::NEG_INFINITY));
    let held = parts.cuts.iter().map(|&link| (link, Gauge::default()));
    let hosts = Hosts {
        agenda,
        outbox: Vec::new(),
        stations,
        ideal: Ideal::new(rates.collect(), least.collect(), claims(scenario)),
        delivered: vec![0; vcs.len()],
        vcs,
        background,
        held: held.collect(),
    };
    (routes, hosts)
}

/// One control loop, which all the VCs of a table share.
struct Loop<'a> {
    stretch: Stretch<'a>,
    round_trip: Time,
    /// Of its near end and of its far end.
    contracts: [Arc<Contract>; 2],
}

fn control_loops<'a>(links: &[LinkSpec], spec: &'a VcSpec, cuts: &[usize]) -> Vec<Loop<'a>> {
    let stretches = stretches(links, &spec.path, spec.access, cuts).into_iter();
    let control_loop = |(n, stretch): (usize, Stretch<'a>)| {
        let round_trip = stretch.one_way(links).times(2);
        let near = match n {
            0 => spec.contract.over(round_trip),
            _ => spec.contract.honest().over(round_trip),
        };
        Loop {
            stretch,
            round_trip,
            contracts: [near, near.reverse(spec.reverse_pcr)].map(Arc::new),
        }
    };
    stretches.enumerate().map(control_loop).collect()
}

/// Adds two stations for each control loop of the VC, which has a number and an identifier.
fn add_vc(
    links: &[LinkSpec],
    parts: &Parts,
    spec: &VcSpec,
    loops: &[Loop],
    (vc, id): (usize, VcId),
    routes: &mut Routes,
    stations: &mut Vec<Station>,
) {
    let source = stations.len();
    for (n, this) in loops.iter().enumerate() {
        let (stretch, round_trip) = (this.stretch, this.round_trip);
        let [on, back] = routes.connect(stations.len(), vc, stretch, links);
        let [near, mut far] = this.contracts.clone().map(|it| (parts.end_system)(id, it));
        let role = match n {
            0 => Role::Source {
                vc,
                on: false,
                supply: spec
                    .demand
                    .is_finite()
                    .then(|| Box::new(Pace::new(spec.demand))),
                tcp: spec.tcp.clone().map(tcp::Sender::new).map(Box::new),
            },
            _ => Role::VirtualSource {
                link: stretch.links[0],
                held: VecDeque::new(),
            },
        };
        stations.push(Station::new(near, on, role));
        let role = if n + 1 < loops.len() {
            Role::VirtualDestination { round_trip }
        } else {
            far.limit(spec.sink_rate);
            let whole_way = loops.iter().map(|it| it.stretch.one_way(links)).sum();
            let tcp = spec.tcp.as_ref().map(|_| {
                let acknowledgements = routes.add([(Stop::Acknowledgement(source), whole_way)]);
                (Box::default(), acknowledgements)
            });
            Role::Destination { vc, tcp }
        };
        stations.push(Station::new(far, back, role));
    }
}

/// A path, in one piece for each control loop. The first has no link if the path is cut at its start.
fn stretches<'a>(
    specs: &[LinkSpec],
    path: &'a [usize],
    access: Time,
    cuts: &[usize],
) -> Vec<Stretch<'a>> {
    let before_first = cuts.contains(&path[0]).then_some(&path[..0]);
    let pieces = path.chunk_by(|_, next| !cuts.contains(next));
    let stretch = |links: &'a [usize]| Stretch {
        lead: Time::ZERO,
        links,
        tail: Time::ZERO,
        cell_time: specs[*links.first().unwrap_or(&path[0])].cell_time(),
    };
    let pieces = before_first.into_iter().chain(pieces);
    let mut stretches: Vec<_> = pieces.map(stretch).collect();
    let last = stretches.len() - 1;
    (stretches[0].lead, stretches[last].tail) = (access, access);
    stretches
}
