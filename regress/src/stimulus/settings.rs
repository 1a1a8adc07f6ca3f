//! Settings: as a file can give them, and as only the registers can hold them.

use std::collections::BTreeSet;

use erica_model::registers::{self as reg, Access, Register};
use erica_model::settings::{
    HeaderFormat, Interval, Key, LinkSettings, QueueControl, Scheme, SettingsDraft, Stage,
};
use erica_model::timing::{MIN_INTERVAL, TURN};
use erica_model::units::{Frequency, Time};
use erica_model::{CellRate, Settings, curve};
use toml::Value;

use super::dice::Dice;
use super::frames::code;
use super::writer::ScriptWriter;
use crate::ports::{Ports, in_force};

/// The fixed-point 1 of `alpha`, `delta` and `decay`, and that of f.
pub(super) const WEIGHT_ONE: u32 = 1 << 24;
pub(super) const F_ONE: u32 = 1 << 20;

/// `shape` with the shortest interval, so that a run has many.
pub(super) fn brisk(shape: &Settings) -> Settings {
    let settings = shape.structural().with(|port| {
        *port.interval_mut() = Interval::Time(Time::from_clocks(
            port.least_interval_clocks().into(),
            port.clock,
        ));
    });
    settings.expect("the shortest interval is valid")
}

/// A line of TOML that gives `key` any value, if it is a switch or has a range.
fn any_line(key: &Key, dice: &mut Dice) -> Option<String> {
    let value: Value = match (&key.value, &key.bounded) {
        (Value::Boolean(_), _) => dice.chance(0.6).into(),
        (Value::Float(_), Some((_, range))) => {
            (range.start() + (range.end() - range.start()) * dice.fraction()).into()
        }
        (_, Some((_, range))) => dice
            .magnitude(20)
            .clamp(*range.start() as u32, *range.end() as u32)
            .into(),
        (_, None) => return None,
    };
    Some(format!("{} = {value}\n", key.name))
}

/// What one link has for itself, if anything.
fn any_link(port: &SettingsDraft, dice: &mut Dice) -> LinkSettings {
    let mut own = LinkSettings::default();
    if dice.chance(0.7) {
        let clocks = port.least_interval_clocks() + dice.below(port.least_interval_clocks());
        own.interval = Some(Interval::Time(Time::from_clocks(clocks.into(), port.clock)));
        own.link = Some(CellRate::from_cps(
            port.link.cps() / f64::from(dice.within(1..=4)),
        ));
        own.t0 = Some(Time::from_micros(dice.within(100..=9999).into()));
    }
    own
}

/// Random settings with the structure of `shape`, and a short interval.
pub(super) fn any_settings(shape: &Settings, dice: &mut Dice) -> Settings {
    let mut keys = shape.keys();
    keys.retain(|key| key.stage == Stage::Writable && key.applies_to(shape.scheme));
    let text: String = keys.iter().filter_map(|key| any_line(key, dice)).collect();
    let drawn: Settings = text.parse().expect("each value is within its range");
    // The rest depend on each other, or have no range.
    let settings = drawn.with(|port| {
        port.adopt_structure(shape);
        let hz = dice.magnitude(30).max(100_000);
        port.clock = Frequency::from_hz(hz.into());
        port.link = CellRate::from_cps((hz / dice.within(7..=40)).into());
        port.header = dice.pick(&[shape.structural().header, HeaderFormat::Nni]);
        let clocks = dice.within(MIN_INTERVAL..=700) * port.links;
        *port.interval_mut() = Interval::Time(Time::from_clocks(clocks.into(), port.clock));
        if port.scheme != Scheme::Erica {
            return;
        }
        let own = (0..port.links).filter(|_| port.is_card());
        port.per_link = own.map(|_| any_link(port, dice)).collect();
        let (t0, qdlf) = (Time::from_micros(dice.within(100..=9999).into()), 0.5);
        port.queue_control = match dice.below(4) {
            0 => QueueControl::Constant { utilization: 0.9 },
            1 => QueueControl::Enhanced {
                t0,
                qdlf,
                max_rtt: Time::from_micros(dice.within(1000..=99_999).into()),
            },
            _ => QueueControl::Hyperbolic {
                t0,
                qdlf,
                a: 1.05 + dice.fraction(),
                b: 1.0 + dice.fraction() / 8.0,
            },
        };
    });
    settings.expect("each choice is within its range")
}

impl ScriptWriter {
    /// The registers that a commit puts into force, but for the f(Q) table.
    pub fn setting_registers(&self) -> Vec<&'static Register> {
        let all = self.registers().into_iter();
        all.filter(|register| register.access == Access::ReadWrite)
            .filter(|register| register.address < reg::FORWARD_CELLS)
            .collect()
    }

    /// A value that keeps the algorithm in its working range, where a wrong bit shows in ER.
    fn sound_value(&mut self, register: &Register) -> u32 {
        let links = self.settings().links;
        let (dice, now) = (&mut self.dice, in_force(&self.model, self.link));
        let value = match register.address {
            reg::CLOCK_HZ => dice.around(now.clock_hz.into(), 1.3) as u32,
            reg::LINK_RATE => dice.around(now.link_rate.into(), 1.3) as u32,
            reg::INTERVAL_CLOCKS if links > 1 => {
                let turns = dice.pick(&[1, 1, 1, 2]) * links + dice.below(3) - 1;
                dice.rival(turns * TURN, 30).min(3 * links * TURN)
            }
            reg::INTERVAL_CLOCKS => match dice.below(4) {
                0 => dice.below(MIN_INTERVAL + 3),
                1 => dice.within(MIN_INTERVAL..=1200),
                _ => dice.within(MIN_INTERVAL - 1..=600),
            },
            reg::INTERVAL_CELLS => match dice.below(4) {
                0 => (self.traffic.density() * dice.around(520.0, 1.3)) as u32,
                1 => 1 << dice.below(register.width) | dice.below(64),
                _ => 0,
            },
            reg::ALPHA if dice.chance(0.8) => dice.within(WEIGHT_ONE / 8..=WEIGHT_ONE),
            reg::DECAY | reg::DELTA if dice.chance(0.7) => dice.below(WEIGHT_ONE),
            reg::T0 => {
                let q0 = f64::from(dice.magnitude(16));
                (q0 / f64::from(now.link_rate.max(1)) * f64::from(1 << 30)) as u32
            }
            reg::OPTIONS => dice.word() | reg::OPTIONS_CHECK_HEC.put(dice.below(2)),
            reg::CURVE_POINTS if dice.chance(0.6) => now.curve_points,
            reg::CCR_HALF_LIFE if dice.chance(0.7) => dice.below(4),
            reg::IDLE_RATE if dice.chance(0.8) => {
                code(dice.around(f64::from(now.link_rate) / 16.0, 16.0))
            }
            reg::POLICING => dice.word() | reg::POLICING_ER.put(dice.below(2)),
            reg::POLICE_DELAY if dice.chance(0.8) => dice.below(4),
            reg::POLICE_TOLERANCE if dice.chance(0.8) => dice.magnitude(5) - 1,
            reg::PHANTOM_FACTOR if dice.chance(0.7) => dice.within(0x100..=0x1400),
            reg::PHANTOM_LIMIT if dice.chance(0.7) => dice.within(1 << 22..=1 << 26),
            reg::PHANTOM_GAINS if dice.chance(0.7) => dice.word() & 0x3333,
            reg::PHANTOM_GAINS | reg::PHANTOM_OPTIONS => dice.word(),
            _ => dice.corner(register.width),
        };
        value & register.mask()
    }

    /// Writes one setting, and now and then commits, without waiting for either.
    pub fn change_one_setting(&mut self) {
        let register = self.dice.pick(&self.setting_registers());
        let value = self.sound_value(register);
        self.write(register.address, value);
        if self.dice.chance(0.2) {
            self.write(reg::CONTROL, reg::CONTROL_COMMIT.mask());
        }
    }

    /// Writes new settings, under which the traffic loads the link by about `z`.
    pub fn change_settings(&mut self, z: f64) {
        let clock = match self.dice.below(3) {
            0 => 1 << self.dice.within(8..=29),
            1 => self.dice.magnitude(30).max(300),
            _ => self.dice.within(1 << 20..=(1 << 30) - 1),
        };
        let busy: BTreeSet<_> = self
            .vcs
            .iter()
            .map(|&vc| self.connection(vc).link)
            .collect();
        let link = (f64::from(clock) * self.traffic.density() / z) as u32 / busy.len() as u32;
        let link = link.clamp(1, (1 << 28) - 1);
        for register in self.setting_registers() {
            self.set_each(register.address, |it| match register.address {
                reg::CLOCK_HZ => Some(clock),
                reg::LINK_RATE if it.is(Ports::Links) => Some(link - it.dice.below(link / 4)),
                reg::LINK_RATE => Some(link),
                reg::T0 => Some((f64::from(it.dice.magnitude(16)) / f64::from(link) * 1e9) as u32),
                reg::INTERVAL_CLOCKS => Some(it.sound_value(register)),
                _ => it.dice.chance(0.5).then(|| it.sound_value(register)),
            });
        }
    }

    /// Writes an f(Q) table of `points` points, which is now and then out of order.
    pub fn draw_curve(&mut self, points: u32) {
        let dice = &mut self.dice;
        let bits = dice.pick(&[10, 18, 20, 24, 32]);
        let mut xs: Vec<_> = (0..points).map(|_| dice.corner(bits)).collect();
        if dice.chance(0.9) {
            xs.sort_unstable();
        }
        let is_wild = dice.chance(0.3);
        for (x, point) in xs.into_iter().zip(0..curve::MAX_POINTS as u16) {
            let f = match is_wild {
                true => self.dice.corner(24),
                false => self.dice.within(F_ONE / 2..=2 * F_ONE),
            };
            self.write(reg::CURVE_X + point * reg::CURVE_STRIDE, x);
            self.write(reg::CURVE_F + point * reg::CURVE_STRIDE, f);
        }
        self.write(reg::CURVE_POINTS, points);
    }

    /// Writes settings under which each interval is judged alone, against all of the link.
    pub fn plain_settings(&mut self, clock_hz: u32, link_rate: u32) {
        for (address, value) in [
            (reg::CLOCK_HZ, clock_hz),
            (reg::LINK_RATE, link_rate),
            (reg::INTERVAL_CLOCKS, MIN_INTERVAL),
            (reg::INTERVAL_CELLS, 0),
            (reg::ALPHA, WEIGHT_ONE),
            (reg::OPTIONS, 7),
            (reg::CURVE_POINTS, 1),
            (reg::CURVE_F, F_ONE),
        ] {
            self.set(address, value);
        }
        for (address, value) in [
            (reg::LEAST_CAPACITY, 0),
            (reg::IDLE_RATE, 0x7FFF),
            (reg::POLICING, 0),
        ] {
            if self.model.in_force().register_at(address).is_some() {
                self.write(address, value);
            }
        }
    }

    pub fn set_class(&mut self, vc: u16, class: u32) {
        self.select(vc);
        self.write(reg::VC_CLASS, class);
    }
}
