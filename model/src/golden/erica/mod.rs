//! ERICA: equations 1 to 12 of the paper, with the decisions of `docs/contract.md`.

mod activity;
mod ccr;
mod interval;
mod period;

use activity::{Activity, Presence};
use ccr::{Rate, Rates};
use interval::{Averages, Outcome};
use period::Period;

use super::algorithm::{Algorithm, Contract, Measurement};
use super::numbers::{Numbers, Real};
use super::{Allocation, Results, Rule, Way};
use crate::cell::Rm;
use crate::rate::{CellRate, WireRate};
use crate::registers::{self as reg, RegisterValues};

#[derive(Clone, Copy, Debug, Default)]
struct Vc {
    presence: Presence,
    rate: Rate,
}

/// The feedback of one direction.
#[derive(Clone, Debug)]
struct Feedback<N> {
    period: Period<N>,
    /// Each VC's last allocation, and the period that fixed it.
    allocations: Vec<Option<(u64, Allocation)>>,
}

#[derive(Clone, Debug)]
pub(super) struct Erica<N: Numbers> {
    numbers: N,
    is_guarded: bool,
    vcs: Vec<Vc>,
    activity: Activity<N>,
    rates: Rates<N>,
    averages: Option<Averages<N>>,
    /// Backward, and with `stamp_forward` forward too.
    feedback: Vec<Feedback<N>>,
    /// The results that wait for their clock.
    pending: Option<Outcome<N>>,
}

impl<N: Numbers> Erica<N> {
    pub fn new(numbers: N, vcs: usize, settings: &RegisterValues) -> Self {
        let feedback = Feedback {
            period: Period::first(Outcome::first(settings), settings.has(reg::BUILD_WEIGHTED)),
            allocations: vec![None; vcs],
        };
        Self {
            numbers,
            is_guarded: settings.has(reg::BUILD_START_GUARD),
            vcs: vec![Vc::default(); vcs],
            activity: Activity::new(),
            rates: Rates::new(settings),
            averages: None,
            feedback: vec![feedback; 1 + usize::from(settings.has(reg::BUILD_STAMP_FORWARD))],
            pending: None,
        }
    }
}

/// Use-it-or-lose-it, for a VC that sends at `ccr`.
fn take_back_unused(allocation: &mut Allocation, ccr: WireRate, settings: &RegisterValues) {
    let twice = WireRate::encode(CellRate::from_cps(2.0 * ccr.decode().cps()));
    let idle_rate = WireRate(settings.idle_rate as u16).canonical();
    let most = twice.max(idle_rate).max(allocation.mcr);
    if allocation.rate > most {
        (allocation.rate, allocation.rule) = (most, Rule::Unused);
    }
}

impl<N: Numbers> Algorithm for Erica<N> {
    fn restart(&mut self, vcs: usize, settings: &RegisterValues) {
        *self = Self::new(self.numbers.clone(), vcs, settings);
    }

    fn open(&mut self, vc: usize) {
        let places = self.vcs.len().max(vc + 1);
        self.vcs.resize(places, Vc::default());
        self.vcs[vc] = Vc::default();
        for feedback in &mut self.feedback {
            feedback.allocations.resize(places, None);
            feedback.allocations[vc] = None;
        }
    }

    fn forward(&mut self, vc: usize, weight: u8, ccr: Option<WireRate>) {
        let Vc { presence, rate } = &mut self.vcs[vc];
        self.activity.mark(presence, weight);
        self.rates.count(rate, ccr);
    }

    fn allocate(
        &mut self,
        way: Way,
        vc: usize,
        contract: Contract,
        _: &Rm,
        settings: &RegisterValues,
    ) -> Allocation {
        let Vc { presence, rate } = &mut self.vcs[vc];
        if settings.option(reg::OPTIONS_BIDIRECTIONAL) {
            self.activity.mark(presence, contract.weight);
        }
        let Feedback {
            period,
            allocations,
        } = &mut self.feedback[usize::from(way == Way::Forward)];
        if let Some((_, fixed)) = allocations[vc].filter(|last| last.0 == period.number) {
            return Allocation {
                reused: true,
                ..fixed
            };
        }
        let (ccr, limit) = (self.rates.ccr(rate), contract.limit.map(Real::from_wire));
        let ccr = limit.map_or(ccr, |limit| ccr.min(limit));
        let crowd = self.activity.crowd(*presence).filter(|_| self.is_guarded);
        let mut allocation = period.allocate(ccr, contract, crowd);
        if settings.has(reg::BUILD_USE_IT_OR_LOSE_IT) {
            take_back_unused(&mut allocation, ccr.to_wire(), settings);
        }
        allocations[vc] = Some((period.number, allocation));
        allocation
    }

    fn reweigh(&mut self, vc: usize, from: u8, to: u8) {
        self.activity.reweigh(self.vcs[vc].presence, from, to);
    }

    fn end_interval(&mut self, sums: Measurement, old: &RegisterValues, new: &RegisterValues) {
        let active_vcs = self.activity.end_interval(old.decay, new.decay);
        let averages = Averages::after(self.averages.as_ref(), sums, new.alpha);
        self.pending = Some(averages.evaluate(&self.numbers, active_vcs, sums, new));
        self.averages = Some(averages);
        self.rates.end_interval(sums.clocks, new);
    }

    fn publish(&mut self) {
        if let Some(outcome) = self.pending.take() {
            for Feedback { period, .. } in &mut self.feedback {
                *period = period.next(outcome.clone(), self.is_guarded);
            }
        }
        self.rates.start_count();
    }

    fn results(&self) -> Results {
        let now = &self.feedback[0].period.outcome;
        Results {
            link: 0,
            load: now.load.get() as f32,
            load_factor: now.load_factor.get() as f32,
            active_vcs: now.active_vcs.get() as f32,
            fair_share: now.fair_share.get() as f32,
            target: now.target.get() as f32,
        }
    }

    fn read(&self, address: u16, vc: usize) -> u32 {
        let backward = &self.feedback[0];
        match address {
            reg::VC_CCR => self.rates.ccr(&self.vcs[vc].rate).to_wire().0.into(),
            reg::VC_ACTIVITY => N::units(self.activity.level(self.vcs[vc].presence)) as u32,
            reg::VC_ALLOCATION => backward.allocations[vc].map_or(0, |(period, allocation)| {
                reg::VC_ALLOCATION_RATE.put(allocation.rate.0.into())
                    | reg::VC_ALLOCATION_CURRENT.put((period == backward.period.number).into())
            }),
            _ => 0,
        }
    }

    fn boxed(&self) -> Box<dyn Algorithm> {
        Box::new(self.clone())
    }
}
