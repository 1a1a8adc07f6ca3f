//! Phantom: figure 12 of its paper, with the decisions of `docs/schemes.md`.

use super::algorithm::{Algorithm, Contract, Measurement};
use super::numbers::{Numbers, Real};
use super::{Allocation, Results, Rule};
use crate::cell::Rm;
use crate::rate::WireRate;
use crate::registers::{self as reg, Field, RegisterValues};

/// The whole link, in the units of a share.
const LINK: f64 = (1 << reg::PHANTOM_SHARE_FRACTION) as f64;
/// The largest share that a measurement gives.
const MOST: f64 = 16.0 * LINK - 1.0;

/// The running averages, as shares of the link. An `f64` holds the hardware's integers exactly.
#[derive(Clone, Copy, Debug)]
struct Averages {
    macr: f64,
    fast_macr: f64,
    /// The mean deviation of Δ below MACR, and above it.
    sigma_neg: f64,
    sigma_pos: f64,
}

impl Averages {
    /// Takes in the unused share `delta`.
    fn update<N: Numbers>(&mut self, delta: f64, queue_len: u32, settings: &RegisterValues) {
        let gain = |field: Field| field.get(settings.phantom_gains);
        let shifted = |value: f64, shift: u32| N::floor(value / f64::from(1 << shift));
        let toward = |from: f64, to: f64, shift| from + shifted(to - from, shift);

        let rising = delta > self.macr;
        let sigma = if rising {
            &mut self.sigma_pos
        } else {
            &mut self.sigma_neg
        };
        *sigma = toward(
            *sigma,
            (delta - self.macr).abs(),
            gain(reg::PHANTOM_GAINS_H),
        );

        let mut shift = gain(reg::PHANTOM_GAINS_ALPHA).max(1);
        if is_on(reg::PHANTOM_OPTIONS_VARIANCE, settings) {
            shift += doublings(self.sigma_neg.min(self.sigma_pos), self.macr, 4);
        }
        if is_on(reg::PHANTOM_OPTIONS_QUEUE_GAINS, settings) {
            // The row of figure 6.
            let row = doublings(queue_len.into(), settings.phantom_threshold.into(), 5);
            shift = if rising { shift + row } else { shift + 4 - row };
        }

        let least = self.macr - shifted(self.macr, gain(reg::PHANTOM_GAINS_DECREASE));
        self.macr = toward(self.macr, delta, shift).max(least);
        self.fast_macr = toward(self.fast_macr, delta, gain(reg::PHANTOM_GAINS_BETA));
    }
}

/// How many of `unit`, 2·`unit`, 4·`unit` … `value` is above, of the first `most`.
fn doublings(value: f64, unit: f64, most: u32) -> u32 {
    (0..most)
        .filter(|power| value > unit * f64::from(1 << power))
        .count() as u32
}

fn is_on(switch: Field, settings: &RegisterValues) -> bool {
    switch.get(settings.phantom_options) != 0
}

/// What an interval's feedback rests on.
#[derive(Clone, Debug)]
struct Outcome<N> {
    load: Real<N>,
    capacity: Real<N>,
    /// The utilization factor times MACR, in cells/s.
    fair_share: Real<N>,
    /// MACR is above twice Fast_MACR.
    falling: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Phantom<N> {
    averages: Averages,
    /// The results in force, and those that wait for their clock.
    outcome: Outcome<N>,
    pending: Option<Outcome<N>>,
}

impl<N: Numbers> Phantom<N> {
    pub fn new(settings: &RegisterValues) -> Self {
        let (link, limit) = (Real::new(settings.link_rate), settings.phantom_limit.into());
        Self {
            averages: Averages {
                macr: limit,
                fast_macr: limit,
                sigma_neg: 0.0,
                sigma_pos: 0.0,
            },
            outcome: Outcome {
                load: Real::ZERO,
                capacity: link,
                fair_share: link,
                falling: false,
            },
            pending: None,
        }
    }

    fn load_factor(&self) -> Real<N> {
        self.outcome.load / self.outcome.capacity
    }
}

impl<N: Numbers> Algorithm for Phantom<N> {
    fn restart(&mut self, _: usize, settings: &RegisterValues) {
        *self = Self::new(settings);
    }

    fn forward(&mut self, _: usize, _: u8, _: Option<WireRate>) {}

    fn allocate(
        &mut self,
        _: super::Way,
        _: usize,
        contract: Contract,
        rm: &Rm,
        settings: &RegisterValues,
    ) -> Allocation {
        let now = &self.outcome;
        let (fair_share, ccr) = (now.fair_share.code(), Real::<N>::from_wire(rm.ccr));
        let doubled = ccr * Real::new(2);
        // Twice nothing would hold a source at rest for ever.
        let limited = is_on(reg::PHANTOM_OPTIONS_DOUBLING_LIMIT, settings) && ccr > Real::ZERO;
        let (rate, rule) = if limited && doubled < fair_share {
            (doubled, Rule::Doubling)
        } else {
            (fair_share, Rule::Macr)
        };
        Allocation {
            rate: rate.to_wire(),
            rule,
            reused: false,
            overload: false,
            no_increase: now.falling && is_on(reg::PHANTOM_OPTIONS_NO_INCREASE, settings),
            surge: false,
            crowd: None,
            mcr: contract.mcr,
            weight: contract.weight,
            ccr: ccr.get(),
            load_factor: self.load_factor().get(),
            fair_share: fair_share.get(),
            vc_share: 0.0,
            max_alloc_previous: 0.0,
            target: now.capacity.get(),
        }
    }

    fn end_interval(&mut self, sums: Measurement, _: &RegisterValues, new: &RegisterValues) {
        let rate = |sum| Real::<N>::from_sum(N::sum(sum), 0) / Real::new(sums.clocks);
        let (load, capacity, link) = (rate(sums.demand), rate(sums.room), Real::new(new.link_rate));
        let share = |rate: Real<N>| N::floor((rate / link).get() * LINK).min(MOST);
        let delta = (share(capacity) - share(load)).min(new.phantom_limit.into());
        self.averages.update::<N>(delta, sums.queue_len, new);

        let Averages {
            macr, fast_macr, ..
        } = self.averages;
        let factor = Real::from_register(new.phantom_factor, reg::PHANTOM_FACTOR_FRACTION);
        self.pending = Some(Outcome {
            load,
            capacity,
            fair_share: Real::new(macr / LINK) * (factor * link),
            falling: macr > 2.0 * fast_macr,
        });
    }

    fn publish(&mut self) {
        if let Some(outcome) = self.pending.take() {
            self.outcome = outcome;
        }
    }

    fn results(&self) -> Results {
        Results {
            link: 0,
            load: self.outcome.load.get() as f32,
            load_factor: self.load_factor().get() as f32,
            active_vcs: 1.0,
            fair_share: self.outcome.fair_share.get() as f32,
            target: self.outcome.capacity.get() as f32,
        }
    }

    fn read(&self, _: u16, _: usize) -> u32 {
        0
    }

    fn boxed(&self) -> Box<dyn Algorithm> {
        Box::new(self.clone())
    }
}
