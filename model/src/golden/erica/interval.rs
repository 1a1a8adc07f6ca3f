//! From the sums of an interval to its results: equations 1 to 4, and sections 4.3 and 4.4.3.

use crate::golden::algorithm::Measurement;
use crate::golden::numbers::{Numbers, Real, Round, WEIGHT_ONE};
use crate::registers::RegisterValues;

/// The fraction bits of the averages of demand and room, of the average length, and of settings.
const SUM_FRACTION: u32 = 6;
const LENGTH_FRACTION: u32 = 18;
const T0_FRACTION: u32 = 30;
const DELTA_FRACTION: u32 = 24;

/// What an interval's feedback rests on.
#[derive(Clone, Debug)]
pub(super) struct Outcome<N> {
    pub load: Real<N>,
    pub target: Real<N>,
    /// z and 1/z.
    pub load_factor: Real<N>,
    pub per_load_factor: Real<N>,
    pub overload: bool,
    pub active_vcs: Real<N>,
    pub fair_share: Real<N>,
    /// A CCR below this is held to FairShare.
    pub low: Real<N>,
}

impl<N: Numbers> Outcome<N> {
    /// What is in force until the first results.
    pub fn first(settings: &RegisterValues) -> Self {
        let link = Real::new(settings.link_rate);
        Self::new(Real::ZERO, link, Real::ZERO, settings)
    }

    fn new(load: Real<N>, target: Real<N>, active_vcs: Real<N>, settings: &RegisterValues) -> Self {
        let active_vcs = active_vcs.max(Real::ONE);
        let load_factor = load / target;
        let fair_share = target / active_vcs;
        let most_load_factor = Real::from_register(WEIGHT_ONE + settings.delta, DELTA_FRACTION);
        Self {
            load,
            target,
            load_factor,
            per_load_factor: target / load,
            overload: load_factor > most_load_factor,
            active_vcs,
            fair_share,
            low: fair_share * Real::new(255.0 / 256.0),
        }
    }
}

/// The numerators and the denominator of load and capacity, each averaged by itself.
#[derive(Clone, Debug)]
pub(super) struct Averages<N: Numbers> {
    demand: N::Sum,
    room: N::Sum,
    length: N::Sum,
}

impl<N: Numbers> Averages<N> {
    /// The averages once `sums` have joined those `before`.
    pub fn after(before: Option<&Self>, sums: Measurement, alpha: u32) -> Self {
        let new = Self {
            demand: N::sum(sums.demand << SUM_FRACTION),
            room: N::sum(sums.room << SUM_FRACTION),
            length: N::sum(u64::from(sums.clocks) << LENGTH_FRACTION),
        };
        let alpha = alpha.min(WEIGHT_ONE);
        match before {
            None => new,
            Some(old) => Self {
                demand: N::mix(old.demand, new.demand, alpha, Round::Up),
                room: N::mix(old.room, new.room, alpha, Round::Down),
                length: N::mix(old.length, new.length, alpha, Round::Down),
            },
        }
    }

    pub fn evaluate(
        &self,
        numbers: &N,
        active_vcs: Real<N>,
        sums: Measurement,
        settings: &RegisterValues,
    ) -> Outcome<N> {
        let length = Real::<N>::from_sum(self.length, LENGTH_FRACTION);
        let load = Real::from_sum(self.demand, SUM_FRACTION) / length;
        let capacity = Real::from_sum(self.room, SUM_FRACTION) / length;

        let q0 = capacity * Real::from_register(settings.t0, T0_FRACTION);
        let x = Real::new(sums.queue_len) / q0;
        let target = capacity * Real::new(numbers.fraction(settings.points(), x.get()));

        Outcome::new(load, target, active_vcs, settings)
    }
}
