//! The OSU scheme (Jain, Kalyanaraman and Viswanathan), by its appendix B.
//!
//! Sources send a control cell each interval. Switches raise its load adjustment factor, LAF, on
//! the way out, and the source divides its rate by that.

use erica_model::cell::HeaderFormat;
use erica_model::{Cell, VcId, units};
use toml::Spanned;

use super::meter::Meter;
use super::parts::*;
use crate::end_system::{Contract, EndSystem, Pace};
use crate::traffic::Backlog;

options! { interval: units::Time, intervals: Vec<units::Time>, utilization: f64, band: f64 }

impl Definition for Options {
    const KIND: Kind = Kind::Switches;

    fn build(&self, scheme: BenchScheme, net: &Topology, check: Checker) -> Checked<Parts> {
        // By default every VC has about 100 cells in it, so that rates are known to 1%.
        let fitting = Time::per_cell(net.smallest_share()).times(100);
        let interval = check.period(&self.interval)?;
        let interval = interval.unwrap_or(fitting.max(Time::from_millis(1)));
        let utilization = check.within(&self.utilization, 0.01..=1.0)?.unwrap_or(0.9);
        let band = check.within(&self.band, 0.0..=0.49)?.unwrap_or(0.1);
        let mut intervals = vec![interval; net.links.len()];
        if let Some(given) = &self.intervals {
            if given.get_ref().len() != intervals.len() {
                let what = format!(
                    "there are {} links, and {} intervals",
                    intervals.len(),
                    given.get_ref().len()
                );
                return check.refuse(given, what, "give one for each link, in their order");
            }
            for (interval, &time) in intervals.iter_mut().zip(given.get_ref()) {
                *interval = check
                    .period(&Some(Spanned::new(given.span(), time)))?
                    .unwrap_or(*interval);
            }
        }
        let switches = Parts::on_links(net, |link| Switch {
            scheme,
            utilization,
            band,
            interval: self
                .intervals
                .as_ref()
                .map_or(Time::ZERO, |_| intervals[link]),
            meter: Meter::new(net.links[link].rate, intervals[link]),
        });
        let becn = scheme == BenchScheme::OsuBecn;
        Ok(switches.with_hosts(move |vc, contract| Host::new(vc, *contract, interval, becn)))
    }
}

/// The fields of a control cell. Rates are in cells/s.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Control {
    backward: bool,
    becn: bool,
    /// The transmission cell rate, and the offered cell rate: the peak and the mean.
    tcr: f64,
    ocr: f64,
    laf: f64,
    sent: Time,
    /// The longest averaging interval of the switches that it has passed.
    interval: Time,
}

impl Control {
    /// The same on its way back.
    fn turned(self, becn: bool) -> Self {
        Self {
            backward: true,
            becn,
            ..self
        }
    }

    fn cell(self, vc: VcId) -> Cell {
        let flags = u64::from(self.backward) | u64::from(self.becn) << 1;
        let words = [
            flags | self.interval.picos() << 2,
            self.tcr.to_bits(),
            self.ocr.to_bits(),
            self.laf.to_bits(),
            self.sent.picos(),
            0, // The CRC-10 goes here.
        ];
        let payload = words.map(u64::to_be_bytes);
        let mut cell = Cell::new(
            vc,
            Cell::PTI_RM,
            payload.as_flattened().as_array().expect("six words"),
        );
        cell.renew_crc();
        cell
    }

    fn read(cell: &Cell) -> Option<Self> {
        let word = |n: usize| u64::from_be_bytes(cell.payload().as_chunks().0[n]);
        (cell.pti() == Cell::PTI_RM).then(|| Self {
            backward: word(0) & 1 != 0,
            becn: word(0) & 2 != 0,
            tcr: f64::from_bits(word(1)),
            ocr: f64::from_bits(word(2)),
            laf: f64::from_bits(word(3)),
            sent: Time::from_picos(word(4)),
            interval: Time::from_picos(word(0) >> 2),
        })
    }
}

struct Switch {
    scheme: BenchScheme,
    utilization: f64,
    /// Half the width of the target utilisation band, as a fraction of the target.
    band: f64,
    /// What it asks of the sources: nothing, where all share one interval anyway.
    interval: Time,
    meter: Meter,
}

impl Switch {
    /// At least a cell a second, so that it can be divided by.
    fn target(&self) -> f64 {
        (self.utilization * self.meter.capacity).max(1.0)
    }

    /// The LAF for a source that offers `ocr`.
    fn decide(&self, ocr: f64) -> f64 {
        let (target, active) = (self.target(), self.meter.active);
        let (z, fair_share) = (self.meter.load / target, target / active);
        match self.scheme {
            BenchScheme::OsuPrecise => ocr / precise_fair_share(target, self.meter.declared()),
            _ if (z - 1.0).abs() <= self.band => {
                z / if ocr > fair_share {
                    1.0 - self.band
                } else {
                    1.0 + self.band
                }
            }
            BenchScheme::OsuAggressive => aggressive(z, ocr / fair_share, active),
            _ => z,
        }
    }
}

/// The LAF outside the band, for a source that offers `shares` fair shares of `active`.
fn aggressive(z: f64, shares: f64, active: f64) -> f64 {
    if z < 1.0 {
        match shares {
            _ if shares < z || active == 1.0 => z,
            _ if shares < active * z => z + (1.0 - z) * (shares / z - 1.0) / (active - 1.0),
            _ => 1.0,
        }
    } else {
        match shares {
            _ if shares <= 1.0 && active != 1.0 => 1.0,
            _ if shares < z => shares.max(1.0),
            _ if shares <= active => z,
            _ => z * shares / active,
        }
    }
}

/// What is left for each of the VCs that are not held below it elsewhere.
///
/// The appendix's loop never ends once all the VCs are a little below their share. Here the share
/// only ever rises, and the fastest VC always counts as one that would take more.
fn precise_fair_share(target: f64, offered: impl Iterator<Item = f64>) -> f64 {
    let mut offered: Vec<f64> = offered.collect();
    offered.sort_by(f64::total_cmp);
    let (mut left, mut sharing) = (target, offered.len().max(1) as f64);
    for ocr in offered {
        if sharing == 1.0 || ocr >= left / sharing {
            break;
        }
        (left, sharing) = (left - ocr, sharing - 1.0);
    }
    left / sharing
}

impl Algorithm for Switch {
    fn forward(&mut self, moment: Moment, vc: usize, cell: &mut Cell) -> Verdict {
        self.meter.catch_up(moment.now);
        let Some(control) = Control::read(cell) else {
            self.meter.count(vc);
            return Verdict::Pass;
        };
        self.meter.declare(vc, control.ocr);
        let laf = self.decide(control.ocr);
        let is_bottleneck = laf > control.laf;
        let (laf, interval) = (laf.max(control.laf), self.interval.max(control.interval));
        let (id, control) = (
            cell.vc(HeaderFormat::Nni),
            Control {
                laf,
                interval,
                ..control
            },
        );
        *cell = control.cell(id);
        if self.scheme == BenchScheme::OsuBecn && is_bottleneck && laf > 1.0 {
            return Verdict::Notify(control.turned(true).cell(id));
        }
        Verdict::Pass
    }

    fn priority(&mut self, moment: Moment) {
        self.meter.catch_up(moment.now);
        self.meter.count_priority();
    }

    fn load_factor(&self) -> Option<f64> {
        Some(self.meter.load / self.target())
    }
}

struct Host {
    vc: VcId,
    contract: Contract,
    interval: Time,
    /// What the path last asked for, which the next interval takes up.
    next_interval: Time,
    pace: Pace,
    /// When the interval ends. There is none while the source is idle.
    ends: Time,
    cells: u32,
    /// With BECN, when the last cell that made it slow down was sent.
    acted_on: Option<Time>,
}

impl Host {
    fn new(vc: VcId, contract: Contract, interval: Time, becn: bool) -> Self {
        let pace = Pace::new(contract.icr.max(contract.tcr).min(contract.pcr));
        Self {
            vc,
            contract,
            interval,
            next_interval: interval,
            pace,
            ends: Time::NEVER,
            cells: 0,
            acted_on: becn.then_some(Time::ZERO),
        }
    }
}

impl EndSystem for Host {
    fn due(&self, has_data: bool) -> Time {
        if has_data {
            self.ends.min(self.pace.next())
        } else {
            self.ends
        }
    }

    fn send(&mut self, now: Time, backlog: &mut dyn Backlog) -> Option<Cell> {
        if now >= self.ends {
            let ocr = f64::from(std::mem::take(&mut self.cells)) / self.interval.seconds();
            self.interval = self.next_interval;
            self.ends = if backlog.has_data() || ocr > 0.0 {
                now + self.interval
            } else {
                Time::NEVER
            };
            let tcr = self.pace.rate().max(ocr);
            let ocr = self.contract.claims.unwrap_or(ocr);
            return Some(
                Control {
                    tcr,
                    ocr,
                    sent: now,
                    ..Control::default()
                }
                .cell(self.vc),
            );
        }
        let cell = self.pace.send_data(now, self.vc, backlog)?;
        self.cells += 1;
        self.ends = self.ends.min(now + self.interval);
        Some(cell)
    }

    fn receive(&mut self, _now: Time, cell: &Cell) -> Option<Cell> {
        let control = Control::read(cell)?;
        if !control.backward {
            return Some(control.turned(false).cell(self.vc));
        }
        if !control.becn && control.interval > Time::ZERO {
            self.next_interval = control.interval;
        }
        if self
            .acted_on
            .is_some_and(|acted_on| control.sent <= acted_on)
        {
            return None;
        }
        // A rate that is only ever divided must stay above 0.
        let (Contract { pcr, tcr, .. }, floor) = (self.contract, self.contract.floor());
        let rate = (control.tcr / control.laf).max(floor).max(tcr).min(pcr);
        if control.laf >= 1.0 && rate < self.pace.rate() {
            self.pace.set_rate(rate);
            self.acted_on = self.acted_on.and(Some(control.sent));
        } else if control.laf < 1.0 && rate > self.pace.rate() {
            self.pace.set_rate(rate);
        }
        None
    }

    fn allowed_rate(&self) -> f64 {
        self.pace.rate()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_precise_share_is_what_slower_vcs_leave() {
        let share = |offered: &[f64]| precise_fair_share(90.0, offered.iter().copied());
        assert_eq!(share(&[50.0, 10.0, 70.0]), 40.0);
        assert_eq!(share(&[40.0, 40.0, 40.0]), 30.0);
        assert_eq!(share(&[29.0, 29.0, 29.0]), 32.0);
        assert_eq!(share(&[]), 90.0);
    }

    #[test]
    fn aggressive_fairness_follows_figure_2() {
        let laf = |z, shares: [f64; 4]| shares.map(|shares| aggressive(z, shares, 4.0));
        assert_eq!(laf(0.5, [0.25, 0.5, 1.25, 3.0]), [0.5, 0.5, 0.75, 1.0]);
        assert_eq!(laf(2.0, [0.5, 1.5, 3.0, 6.0]), [1.0, 1.5, 2.0, 3.0]);
    }

    #[test]
    fn the_longest_interval_on_the_path_becomes_the_sources() {
        let (vc, ms) = (VcId::new(0, 32), Time::from_millis);
        let mut host = Host::new(vc, Contract::new(1000.0), ms(1), false);
        host.send(ms(0), &mut true);
        let mut cell = host.send(ms(1), &mut true).unwrap();
        for interval in [2, 7, 3].map(ms) {
            let meter = Meter::new(1000.0, interval);
            let mut switch = Switch {
                scheme: BenchScheme::Osu,
                utilization: 0.9,
                band: 0.1,
                interval,
                meter,
            };
            switch.forward(
                Moment {
                    now: ms(1),
                    queue: 0,
                },
                0,
                &mut cell,
            );
        }
        let answer = host.receive(ms(1), &cell).unwrap();
        host.receive(ms(1), &answer);
        host.send(ms(2), &mut true);
        assert_eq!(host.due(false), ms(9));
    }

    #[test]
    fn an_answer_older_than_a_becn_cell_cannot_undo_it() {
        let vc = VcId::new(0, 32);
        let mut host = Host::new(vc, Contract::new(1000.0), Time::from_millis(1), true);
        let mut hear = |sent, laf| {
            let sent = Time::from_millis(sent);
            host.receive(
                sent,
                &Control {
                    backward: true,
                    tcr: 800.0,
                    laf,
                    sent,
                    ..Control::default()
                }
                .cell(vc),
            );
            host.allowed_rate()
        };
        assert_eq!(
            [hear(2, 2.0), hear(1, 0.9), hear(3, 0.8)],
            [400.0, 400.0, 1000.0]
        );
    }
}
