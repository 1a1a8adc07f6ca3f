//! The cover points of the intervals and of ERICA's equations.

use std::collections::BTreeMap;

use erica_model::connection::Circuit;
use erica_model::golden::{
    Allocation, CellKind, Event, IntervalEnd, PortModel, Results, Rule, Served, Way,
};
use erica_model::registers::{self as reg, RegisterValues};
use erica_model::settings::Scheme;
use erica_model::timing::MIN_INTERVAL;
use erica_model::{CellRate, WireRate};

use super::{Hits, Point, options, phantom, weighted};
use crate::ports::{in_force, selected};

pub(super) const WEIGHT_ONE: u32 = 1 << 24;
/// The fraction bits of a real from 1 to 2.
const REAL_FRACTION: u32 = 17;

/// That of one link.
#[derive(Default)]
pub(super) struct Algorithm {
    /// The intervals that have ended since time 0, the last of them, and the results in force.
    intervals: u64,
    ended: Option<IntervalEnd>,
    results: Option<Results>,
    /// `interval_clocks` and `interval_cells` of the interval under way.
    limits: Option<(u32, u32)>,
    /// How far z is above 1 + δ, in steps of a real, and FairShare in the period before.
    steps_above: f64,
    fair_share_before: Option<f64>,
    /// The interval in which each VC was last marked active.
    seen: BTreeMap<Circuit, u64>,
    /// The first interval under the settings in force.
    adopted: u64,
}

impl Algorithm {
    pub fn watch(&mut self, hits: &mut Hits, link: u8, event: &Event, port: &PortModel) {
        match event {
            Event::Reset | Event::Restart => *self = Self::default(),
            Event::IntervalEnded(end) if end.link == link => {
                self.interval(hits, end, in_force(port, link))
            }
            // Another link's commit comes in the middle of this one's interval.
            Event::IntervalEnded(end) if end.adopted => self.adopted = self.intervals + 1,
            Event::Results(results) if results.link == link => self.results(hits, results, port),
            Event::Cell(served) if served.link == link => self.cell(hits, served, port),
            Event::Write {
                address: reg::CONNECTION_COMMAND,
                ..
            } => {
                let is_closed =
                    |&(own, circuit): &_| own == link && port.connection(link, circuit).is_none();
                if let Some((_, circuit)) = selected(port).filter(is_closed) {
                    self.seen.remove(&circuit);
                }
            }
            _ => {}
        }
    }

    fn interval(&mut self, hits: &mut Hits, end: &IntervalEnd, next: &RegisterValues) {
        let limits = self
            .limits
            .replace((next.interval_clocks, next.interval_cells));
        let is_shortest = end.clocks == MIN_INTERVAL;
        hits.each(
            Point::Ends,
            [
                ("by time", !end.by_cells && !is_shortest),
                ("by cells", end.by_cells && !is_shortest),
                ("cells held to 512", end.by_cells && is_shortest),
                (
                    "time held to 512",
                    limits.is_some_and(|(clocks, _)| clocks < MIN_INTERVAL),
                ),
                (
                    "time before cells",
                    limits.is_some_and(|(_, cells)| cells > end.load_cells),
                ),
                ("over 2¹⁸ clocks", end.clocks > 1 << 18),
            ],
        );
        let before = self.ended.replace(*end);
        let is_averaged = before.is_some() && next.alpha < WEIGHT_ONE;
        hits.each(
            Point::Averages,
            [
                ("first interval", before.is_none()),
                ("`alpha` below 1", is_averaged),
                (
                    "`alpha` above 1",
                    before.is_some() && next.alpha > WEIGHT_ONE,
                ),
                (
                    "unequal lengths",
                    is_averaged && before.is_some_and(|before| before.clocks != end.clocks),
                ),
            ],
        );
        self.intervals += 1;
        if end.adopted {
            self.adopted = self.intervals;
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn results(&mut self, hits: &mut Hits, results: &Results, port: &PortModel) {
        let (Some(end), settings) = (self.ended, in_force(port, results.link)) else {
            return;
        };
        let before = self.results.replace(*results);
        let (z, n) = (f64::from(results.load_factor), results.active_vcs);
        let edge = f64::from((WEIGHT_ONE + settings.delta) >> (24 - REAL_FRACTION));
        self.steps_above = z * f64::from(1 << REAL_FRACTION) - edge;
        self.fair_share_before = before.map(|before| code(before.fair_share.into()).decode().cps());

        let taken = u64::from(end.priority_cells) * u64::from(settings.clock_hz);
        let link = u64::from(end.clocks) * u64::from(settings.link_rate);
        hits.each(
            Point::Capacity,
            [
                ("all of the link", taken == 0 && results.target > 0.0),
                ("some", taken > 0 && taken < link && results.target > 0.0),
                ("none", taken > link && link > 0 && results.target == 0.0),
            ],
        );
        let is_spared =
            taken > link && !end.adopted && settings.alpha >= WEIGHT_ONE && results.target > 0.0;
        hits.each(
            Point::Least,
            [("priority traffic offers more than the link", is_spared)],
        );
        hits.each(
            Point::LoadFactor,
            [
                ("0", z == 0.0),
                ("below 1", z > 0.0 && z < 1.0),
                ("above 1", z > 1.0 && z.is_finite()),
                ("infinite", z.is_infinite()),
            ],
        );
        match port.settings().scheme {
            Scheme::Erica => {}
            Scheme::Phantom => {
                return phantom::results(hits, &end, before.as_ref(), results, settings);
            }
            other => unimplemented!("{other:?} has no cover points"),
        }
        hits.each(
            Point::FairShare,
            [
                ("N is 1", n == 1.0),
                ("N has a fraction", n.fract() != 0.0),
                ("half the table", 2.0 * n >= port.settings().vcs() as f32),
                (
                    "below 1 cell/s",
                    results.fair_share > 0.0 && results.fair_share < 1.0,
                ),
            ],
        );
        let twice = 2.0 * before.map_or(1.0, |before| before.active_vcs);
        hits.each(
            Point::Surge,
            [
                ("N exactly doubles", n == twice),
                ("more than doubles", n > twice),
            ],
        );
        // Only then is the capacity known to be the link's.
        if settings.alpha >= WEIGHT_ONE && end.priority_cells == 0 && !end.adopted {
            curve(hits, end.queue_len, settings);
        }
    }

    fn cell(&mut self, hits: &mut Hits, served: &Served, port: &PortModel) {
        let (Some(circuit), settings) = (served.circuit, in_force(port, served.link)) else {
            return;
        };
        let seen = self.seen.get(&circuit).copied();
        let age = seen.map(|seen| self.intervals - seen);
        options::cell(hits, served, age, settings);
        let is_bidirectional = reg::OPTIONS_BIDIRECTIONAL.get(settings.options) != 0;
        let marks = match served.row {
            CellKind::Forward | CellKind::ForwardRm => true,
            CellKind::BadCrc => served.way == Way::Forward,
            CellKind::BackwardRm if age != Some(0) => {
                hits.hit(
                    Point::Bidirectional,
                    if is_bidirectional { "on" } else { "off" },
                );
                is_bidirectional
            }
            _ => false,
        };
        if marks {
            self.seen.insert(circuit, self.intervals);
            if seen.is_none_or(|seen| seen >= self.adopted) {
                weighted::arrival(hits, served, age, port);
            }
            let age = age.unwrap_or(0);
            hits.each(
                Point::Activity,
                [
                    ("1", age == 1),
                    ("2 to 254", (2..=254).contains(&age)),
                    ("255", age == 255),
                    ("256", age == 256),
                    ("4096", age == 4096),
                ],
            );
        }

        let Some(allocation) = &served.allocation else {
            return;
        };
        // A case counts only where the cell's own rates let the allocation show in its ER.
        if served.after.rm().map(|rm| rm.er) != Some(allocation.rate) {
            return;
        }
        #[deny(clippy::wildcard_enum_match_arm)]
        match port.settings().scheme {
            Scheme::Erica if allocation.reused => hits.hit(Point::Reuse, "reused"),
            Scheme::Erica => self.equations(hits, allocation),
            Scheme::Phantom => phantom::allocation(hits, allocation, served.queue_len, settings),
            other => unimplemented!("{other:?} has no cover points"),
        }
    }

    fn equations(&self, hits: &mut Hits, working: &Allocation) {
        hits.hit(Point::Reuse, "fixed");
        weighted::newcomer(hits, working);
        let &Allocation {
            rule,
            overload,
            ccr,
            target,
            ..
        } = working;
        // A weighted port keeps more bits of these than ER can show.
        let [fair_share, vc_share, max_alloc_previous] = [
            working.fair_share,
            working.vc_share,
            working.max_alloc_previous,
        ]
        .map(|rate| code(rate).decode().cps());
        let Some(results) = self.results.filter(|_| rule != Rule::NoLoad) else {
            let when = if self.results.is_some() {
                "later"
            } else {
                "before the first results"
            };
            return hits.hit(Point::NoLoad, when);
        };
        weighted::allocation(hits, working);
        for point in [Point::Claimed, Point::Measured] {
            hits.hit(point, if ccr == 0.0 { "0" } else { "not 0" });
        }
        let before = self
            .fair_share_before
            .filter(|_| rule == Rule::MaxAllocPrevious);
        hits.each(
            Point::Previous,
            [(
                "above its FairShare",
                before.is_some_and(|before| max_alloc_previous > before),
            )],
        );
        hits.each(
            Point::Current,
            [("nothing was larger", before == Some(max_alloc_previous))],
        );
        hits.each(
            Point::VcShare,
            [
                ("0", vc_share == 0.0),
                ("wins", rule == Rule::VcShare),
                ("saturates", code(vc_share) == WireRate::MAX),
            ],
        );
        hits.each(
            Point::Overload,
            [
                ("FairShare", rule == Rule::FairShare),
                ("VCShare", overload && rule == Rule::VcShare),
                ("equal", overload && vc_share == fair_share),
                (
                    "z one step above 1 + δ",
                    self.steps_above == 1.0
                        && rule == Rule::FairShare
                        && max_alloc_previous != fair_share,
                ),
            ],
        );
        hits.each(
            Point::Band,
            [
                ("MaxAllocPrevious", rule == Rule::MaxAllocPrevious),
                ("VCShare", !overload && rule == Rule::VcShare),
                ("equal", !overload && vc_share == max_alloc_previous),
                (
                    "z exactly 1 + δ",
                    self.steps_above == 0.0
                        && rule == Rule::MaxAllocPrevious
                        && max_alloc_previous != fair_share,
                ),
            ],
        );
        hits.each(
            Point::Largest,
            [
                (
                    "held to FairShare",
                    rule == Rule::HeldToFairShare && vc_share > fair_share,
                ),
                (
                    "held to the target",
                    rule == Rule::Target && vc_share > target,
                ),
            ],
        );
        let (mcr, weight) = (working.mcr.decode().cps(), f64::from(working.weight));
        let low = mcr * 511.0 / 512.0 + weight * f64::from(results.fair_share) * 255.0 / 256.0;
        let (is_held, codes_above) = (
            rule == Rule::HeldToFairShare,
            code(ccr).0.wrapping_sub(code(low).0),
        );
        hits.each(
            Point::Low,
            [
                ("low", is_held),
                ("last code below", is_held && codes_above == 0),
                (
                    "first code not below",
                    codes_above == 1 && working.rate > code(mcr + weight * working.fair_share),
                ),
            ],
        );
        hits.each(
            Point::Target,
            [
                ("limited", rule == Rule::Target),
                ("target 0", target == 0.0),
            ],
        );
    }
}

pub(super) fn code(rate: f64) -> WireRate {
    WireRate::encode(CellRate::from_cps(rate))
}

fn curve(hits: &mut Hits, queue_len: u32, settings: &RegisterValues) {
    let points = &settings.curve[..(settings.curve_points as usize).clamp(1, settings.curve.len())];
    let q0 = f64::from(settings.link_rate) * f64::from(settings.t0) / f64::from(1 << 30);
    let x = f64::from(queue_len) / q0 * 65536.0;
    let [first, last] = [0, points.len() - 1].map(|point| f64::from(points[point].0));
    let is_on_point = points.iter().any(|point| f64::from(point.0) == x);
    hits.each(
        Point::Curve,
        [
            ("before the first point", x < first),
            ("on a point", x > 0.0 && is_on_point),
            ("between points", x > first && x < last && !is_on_point),
            ("past the last", x > last),
            ("x saturates", x > 2.0 * f64::from(u32::MAX)),
            ("one point", points.len() == 1),
            ("128 points", points.len() == 128),
        ],
    );
}
