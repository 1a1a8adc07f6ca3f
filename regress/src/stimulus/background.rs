//! What goes on in the background of a scene: cells both ways, register reads, queue changes and stalls.

use erica_model::registers::{self as reg, RegisterValues};
use erica_model::settings::{Scheme, Threshold};
use erica_model::{Cell, timing};
use erica_testbench::script::{Direction, Handshake};

use super::dice::Dice;
use super::traffic::aim;
use super::writer::ScriptWriter;
use crate::ports::{Ports, in_force};

impl ScriptWriter {
    /// Adds this clock's share of the background.
    pub fn send_traffic(&mut self) {
        let traffic = self.traffic;
        let chances = [traffic.forward, traffic.backward];
        for direction in [Direction::Forward, Direction::Backward] {
            let (place, length) = (direction as usize, Cell::BEATS as u32);
            if !self.is_sending(direction)
                && self.is_due(place, chances[place], self.cell_lead(), length)
            {
                self.send_any_frame(direction);
            }
        }
        if !self.is_accessing() {
            let length = self.bus_lead() + self.latencies.read + 1;
            if self.is_due(2, traffic.bus, self.bus_lead(), length) {
                self.look_inside();
            } else if self.dice.chance(traffic.rewrites) {
                self.change_one_setting();
            }
        }

        let left = self.model.interval().map_or(u64::MAX, |(_, left)| left);
        let is_sampled = traffic.aim.is_some()
            && traffic.queue > 0.0
            && left <= 2 + u64::from(self.is(Ports::Links));
        if is_sampled || self.dice.chance(traffic.queue) {
            if self.is(Ports::Links) && self.dice.chance(0.3) {
                self.link = self.dice.corner(5) as u8;
            }
            let cells = self.any_queue(left < 32);
            self.set_queue(cells);
        }
        if traffic.aim.is_some() && left == 100 {
            self.traffic.aim = Some(aim(&mut self.dice));
        }
        if self.dice.chance(traffic.stalls) {
            let (pin, clocks) = (self.dice.pick(&Handshake::ALL), self.dice.magnitude(8));
            self.hold(pin, clocks);
        }
    }

    /// Whether to start a request that takes `length` clocks, and is served `lead` clocks from now.
    fn is_due(&mut self, place: usize, chance: f64, lead: u32, length: u32) -> bool {
        if let (Some(aim), Some((elapsed, left))) = (self.traffic.aim, self.model.interval())
            && chance > 0.0
        {
            let to_results = u64::from(timing::RESULTS).checked_sub(elapsed);
            // An aim at a cell's last beat follows the port's own latency.
            let is_at_beat = aim[place] >= timing::SERVE as i32 - 2;
            let lead = lead - u32::from(is_at_beat) * (self.latencies.serve - timing::SERVE);
            let wait = to_results.unwrap_or(left) as i64 + i64::from(aim[place]) - i64::from(lead);
            if (0..length.into()).contains(&wait) {
                return wait == 0;
            }
        }
        self.dice.chance(chance)
    }

    fn look_inside(&mut self) {
        const STATE: [u16; 8] = [
            reg::LOAD,
            reg::LOAD_FACTOR,
            reg::ACTIVE_VCS,
            reg::FAIR_SHARE,
            reg::TARGET,
            reg::VC_CCR,
            reg::VC_ACTIVITY,
            reg::VC_ALLOCATION,
        ];
        if self.is(Ports::Policed) && self.dice.chance(0.15) {
            return self.tend_policer();
        }
        if self.is(Ports::Card) && self.dice.chance(0.3) {
            return self.tend_card();
        }
        if self.is(Ports::Weighted) && self.dice.chance(self.traffic.odd) {
            return self.change_contract();
        }
        let address = match self.dice.below(16) {
            0 | 1 => {
                let vc = self.any_vc();
                return self.select(vc);
            }
            2 if self.dice.chance(self.traffic.odd) => {
                let class = self.dice.pick(&[0, 0, 0, 0, 1, 1, 2, 3]);
                return self.write(reg::VC_CLASS, class);
            }
            2 => self.dice.pick(&[reg::VC_CLASS, reg::STATUS]),
            3..=6 => reg::FORWARD_CELLS + 4 * self.dice.below(7) as u16,
            _ => self.dice.pick(&STATE),
        };
        self.read(address);
    }

    /// A queue beside a marking threshold, or else, and always if `for_results`, one that the scheme tells apart.
    fn any_queue(&mut self, for_results: bool) -> u32 {
        let (dice, values): (_, &RegisterValues) =
            (&mut self.dice, in_force(&self.model, self.link));
        let cells = match dice.below(8) {
            0 => dice.corner(24),
            1..=5 if !for_results => {
                let marks = [values.efci_above, values.ni_above, values.ci_above];
                let irq = self.model.peek(reg::IRQ_QUEUE_ABOVE);
                let threshold = dice.pick(&marks.into_iter().chain(irq).collect::<Vec<_>>());
                dice.rival(threshold, 24)
            }
            #[deny(clippy::wildcard_enum_match_arm)]
            _ => match self.model.settings().scheme {
                Scheme::Erica => queue_on_curve(dice, values),
                Scheme::Phantom => {
                    let step = values.phantom_threshold << dice.below(5);
                    dice.rival(step, 24)
                }
                other => unimplemented!("{other:?} has no stimulus"),
            },
        };
        cells.min(Threshold::MAX)
    }
}

/// A queue at a point of f(Q), or between two.
fn queue_on_curve(dice: &mut Dice, values: &RegisterValues) -> u32 {
    let points = values.curve_points.clamp(1, values.curve.len() as u32);
    let point = dice.below(points) as usize;
    let x = |point: usize| values.curve.get(point).map(|&(x, _)| f64::from(x));
    let (from, to) = (x(point).unwrap_or(0.0), x(point + 1).unwrap_or(0.0));
    let along = if dice.chance(0.2) {
        0.0
    } else {
        dice.fraction()
    };
    let q0 = f64::from(values.link_rate) * f64::from(values.t0) / f64::from(1 << 30);
    ((from + (to - from).abs() * along) / 65536.0 * q0).ceil() as u32
}
