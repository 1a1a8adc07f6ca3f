//! Each VC's CCR, measured by counting its cells.

use erica_model::Settings;

use super::counts::{self, Counts, Tally};
use super::fading_counts::{self, FadingCounts};
use crate::math::{RealDivider, RealMultiplier, ToCode, ToReal};
use crate::options::Options;
use crate::per_link::PerLink;
use crate::primitives::prelude::*;
use crate::signals::{Code, Link, Measurement, PortSettings, Real, Request, TableSize, Ticks};

/// Clocks from a count to its CCR.
const SCALED: usize = RealMultiplier::LATENCY + 1;

/// Clocks from a request to its VC's CCR.
pub fn latency(settings: &Settings) -> usize {
    match settings.ccr_half_life {
        0 => counts::LATENCY + SCALED,
        _ => fading_counts::LATENCY + SCALED,
    }
}

#[derive(LogicBlock)]
pub struct MeasuredRates {
    pub clock: Signal<In, Clock>,
    /// The port is clearing, and no interval runs.
    pub stopped: Signal<In, Bit>,
    /// The settings in force.
    pub settings: Signal<In, PortSettings>,
    pub options: Signal<In, Options>,
    /// What is served on this clock.
    pub request: Signal<In, Request>,
    /// The interval timer's pulses.
    pub ticks: Signal<In, Ticks>,
    /// The sums of the last interval.
    pub measurement: Signal<In, Measurement>,
    /// The VC's rate in the last period, as a rate code.
    pub ccr: Signal<Out, Code>,
    /// The same before it is rounded, as a real.
    pub exact_ccr: Signal<Out, Real>,

    asks: Signal<Local, Bit>,
    /// One of these two has an element.
    counts: Vec<Counts>,
    fading: Vec<FadingCounts>,
    tally: Signal<Local, Tally>,

    real_clock_hz: ToReal<30>,
    next_scale: RealDivider,
    published: Delay<Bit>,
    link_ahead: Delay<Link>,
    scale: PerLink<Real>,
    rate: RealMultiplier,
    code: ToCode,
    exact: Reg<Real>,
    stamps_forward: Constant<Bit>,
}

impl MeasuredRates {
    pub fn new(size: TableSize, settings: &Settings) -> Self {
        let (fades, counted) = (settings.ccr_half_life > 0, latency(settings) - SCALED);
        with_defaults!(Self {
            counts: optional(!fades, || Counts::new(size)),
            fading: optional(fades, || FadingCounts::new(size)),
            real_clock_hz: ToReal::new(0),
            link_ahead: Delay::new(counted),
            scale: PerLink::new(size),
            published: Delay::new(counted),
            stamps_forward: Constant::new(settings.stamp_forward);
            clock, stopped, settings, options, request, ticks, measurement, ccr, exact_ccr, asks, tally,
            next_scale, rate, code, exact
        })
    }
}

impl Logic for MeasuredRates {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("measured_rates: Turns each VC's count of cells into a rate.");
        dff_setup!(self, clock, exact);
        clock!(self, clock, link_ahead, scale, real_clock_hz);
        clock!(self, clock, next_scale, published, rate, code);

        self.asks.next = self.request.val().feedback
            || self.request.val().inspect
            || (self.stamps_forward.val() && self.request.val().claim);
        for i in 0..self.counts.len() {
            self.counts[i].clock.next = self.clock.val();
            self.counts[i].stopped.next = self.stopped.val();
            self.counts[i].request.next = self.request.val();
            self.counts[i].asks.next = self.asks.val();
            self.counts[i].ticks.next = self.ticks.val();
            self.counts[i].measurement.next = self.measurement.val();
            self.tally.next = self.counts[i].tally.val();
        }
        for i in 0..self.fading.len() {
            self.fading[i].clock.next = self.clock.val();
            self.fading[i].stopped.next = self.stopped.val();
            self.fading[i].half_life.next = self.options.val().ccr_half_life;
            self.fading[i].request.next = self.request.val();
            self.fading[i].asks.next = self.asks.val();
            self.fading[i].ticks.next = self.ticks.val();
            self.fading[i].measurement.next = self.measurement.val();
            self.tally.next = self.fading[i].tally.val();
        }

        comment!("One cell in a count is clock_hz / length cells a second.");
        self.real_clock_hz.start.next = self.measurement.val().done;
        self.real_clock_hz.value.next = self.settings.val().clock_hz;
        self.next_scale.reset.next = self.stopped.val();
        self.next_scale.start.next = self.tally.val().timed;
        self.next_scale.dividend.next = self.real_clock_hz.result.val();
        self.next_scale.divisor.next = self.tally.val().clocks;
        self.published.d.next = self.ticks.val().publish;
        self.link_ahead.d.next = self.request.val().link_ahead;
        self.scale.link.next = self.link_ahead.q.val();
        self.scale.store.next = self.published.q.val() || self.stopped.val();
        self.scale.d.next = self.next_scale.result.val();
        if self.stopped.val() {
            self.scale.d.next = 0.into();
        }

        self.rate.start.next = self.tally.val().counted;
        self.rate.a.next = self.tally.val().cells;
        self.rate.b.next = self.scale.q.val();
        self.code.value.next = self.rate.result.val();
        self.ccr.next = self.code.result.val();
        self.exact.d.next = self.rate.result.val();
        self.exact_ccr.next = self.exact.q.val();
    }
}
