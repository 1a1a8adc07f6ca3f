//! Holds each connection of a link to its PCR, and to the ER that it was given.

use std::collections::VecDeque;

use super::bucket::Bucket;
use crate::rate::WireRate;
use crate::registers::{self as reg, RegisterValues};
use crate::settings::Policing;
use crate::timing::{NOTICE, POLICE_TICK};

/// 10 cells/s, at which a source that was told to stop may still send RM cells.
const LEAST_ER: WireRate = WireRate(0x4680);
/// The ticks after which their count wraps.
const TICKS: u32 = 1 << 22;

/// A time and `police_delay`, both in ticks.
#[derive(Clone, Copy, Debug)]
struct Moment {
    tick: u32,
    delay: u32,
}

impl Moment {
    fn new(clock: u64, settings: &RegisterValues) -> Self {
        Self {
            tick: (clock / u64::from(POLICE_TICK)) as u32,
            delay: settings.police_delay,
        }
    }
}

/// The ERs that a source may still be following. A *window* starts at `start`, and lasts `police_delay`.
#[derive(Clone, Copy, Debug)]
struct Given {
    start: u32,
    /// The highest that counts during the window, the highest given within it, and the last.
    rates: [WireRate; 3],
}

impl Default for Given {
    fn default() -> Self {
        Self {
            start: 0,
            rates: [WireRate::MAX; 3],
        }
    }
}

impl Given {
    /// How many delays have passed since the window started, up to 2.
    fn stage(&self, now: Moment) -> usize {
        let elapsed = now.tick.wrapping_sub(self.start) % TICKS;
        usize::from(elapsed > now.delay) + usize::from(elapsed > 2 * now.delay)
    }

    fn note(&mut self, er: WireRate, now: Moment) {
        let stage = self.stage(now);
        let mut within = self.rates[1];
        if stage > 0 {
            (self.start, within) = (now.tick, er);
        }
        self.rates = [self.rates[stage].max(er), within.max(er), er];
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Policed {
    /// `vc_pcr` and `vc_excess`.
    pub pcr: u32,
    pub excess: u32,
    given: Given,
    bucket: Bucket,
}

/// Its clocks count from the start of the first interval.
#[derive(Clone, Debug, Default)]
pub(super) struct Policer {
    pub vcs: Vec<Policed>,
    /// The ERs that do not count yet: from when each does, and for which connection.
    notices: VecDeque<(u64, usize, WireRate, Moment)>,
}

/// What becomes of an excess cell.
pub(super) fn action(settings: &RegisterValues) -> Policing {
    match reg::POLICING_ACTION.get(settings.policing) {
        0 => Policing::Count,
        1 => Policing::Tag,
        _ => Policing::Drop,
    }
}

impl Policer {
    pub fn restart(&mut self) {
        self.notices.clear();
        for vc in &mut self.vcs {
            *vc = Policed {
                pcr: vc.pcr,
                ..Policed::default()
            };
        }
    }

    /// Gives a new connection a clean place, which may be one past the last.
    pub fn open(&mut self, index: usize) {
        self.vcs
            .resize(self.vcs.len().max(index + 1), Policed::default());
        self.vcs[index] = Policed::default();
        self.notices.retain(|notice| notice.1 != index);
    }

    /// Hears of the ER that a backward RM cell takes to its source.
    pub fn note(&mut self, index: usize, er: WireRate, clock: u64, settings: &RegisterValues) {
        let (due, now) = (clock + u64::from(NOTICE), Moment::new(clock, settings));
        self.notices.push_back((due, index, er.max(LEAST_ER), now));
    }

    /// The rate that the connection is held to. The highest code is no limit.
    pub fn limit(&mut self, index: usize, clock: u64, settings: &RegisterValues) -> WireRate {
        while let Some((_, vc, er, then)) = self.notices.pop_front_if(|notice| notice.0 <= clock) {
            self.vcs[vc].given.note(er, then);
        }
        let Policed { pcr, given, .. } = self.vcs[index];
        let er = given.rates[given.stage(Moment::new(clock, settings))];
        let limits = [
            Some(WireRate(pcr as u16).canonical()).filter(|&pcr| pcr != WireRate::ZERO),
            Some(er).filter(|_| reg::POLICING_ER.get(settings.policing) != 0),
        ];
        let least = limits.into_iter().flatten().min();
        least
            .filter(|_| reg::VC_PCR_EXEMPT.get(pcr) == 0)
            .unwrap_or(WireRate::MAX)
    }

    /// What becomes of a forward cell, if it is beyond the limit.
    pub fn judge(
        &mut self,
        index: usize,
        clock: u64,
        settings: &RegisterValues,
    ) -> Option<Policing> {
        let limit = self.limit(index, clock, settings);
        let vc = &mut self.vcs[index];
        let is_within =
            (vc.bucket).admits(clock, limit, settings.clock_hz, settings.police_tolerance);
        if is_within || limit == WireRate::MAX {
            return None;
        }
        vc.excess = vc.excess.wrapping_add(1);
        Some(action(settings))
    }
}
