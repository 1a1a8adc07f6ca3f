//! ERICA, as the rest of the port sees it.

use erica_model::Settings;
use erica_model::registers::{self, RegisterValues};
use erica_model::settings::{CcrSource, Fairness};

use super::activity::Activity;
use super::age_table;
use super::ceiling::Ceiling;
use super::claimed_rates::{self, ClaimedRates};
use super::contracts::Contracts;
use super::feedback::{self, Feedback};
use super::measured_rates::{self, MeasuredRates};
use super::reservations::Reservations;
use super::share_calculator::ShareCalculator;
use super::start_guard::{self, StartGuard};
use super::use_limit::UseLimit;
use crate::bus::{SettingTable, decoder};
use crate::options::policer;
use crate::primitives::prelude::*;
use crate::scheme::{SchemeBlock, SchemePins, scheme_block};
use crate::signals::{
    Address, Code, Measurement, Real, Reply, Request, TableSize, Ticks, constant,
};

decoder!(vc_ccr, vc_activity, vc_allocation);

/// Weights take N eight bits more.
pub fn erica(
    size: TableSize,
    settings: &Settings,
    values: &RegisterValues,
) -> Box<dyn SchemeBlock> {
    if settings.fairness == Fairness::Weighted {
        Box::new(Erica::<42, 43>::new(size, settings, values))
    } else {
        Box::new(Erica::<34, 35>::new(size, settings, values))
    }
}

/// Clocks from a request to its VC's CCR, and to all else that feedback needs to know of it.
fn latencies(settings: &Settings) -> (usize, usize) {
    let ccr = match settings.ccr {
        CcrSource::Rm if settings.start_guard => start_guard::LATENCY,
        CcrSource::Rm if settings.polices() => policer::LIMIT + 1,
        CcrSource::Rm => claimed_rates::LATENCY,
        CcrSource::Measured => measured_rates::latency(settings),
    };
    (ccr, ccr + usize::from(settings.polices()))
}

#[derive(LogicBlock)]
struct Erica<const N: usize, const SUM: usize> {
    pins: SchemePins,

    activity: Activity<N, SUM>,
    /// The points of f(Q): x, and then f.
    curve: SettingTable,
    at_curve: Reg<Bit>,
    curve_address: Constant<Address>,
    calculator: ShareCalculator,
    /// One of these two has an element.
    claimed: Vec<ClaimedRates>,
    measured: Vec<MeasuredRates>,
    /// A weighted port has one of each.
    contracts: Vec<Contracts>,
    reservations: Vec<Reservations>,
    guard: Vec<StartGuard>,
    late_request: Delay<Request>,
    late_ticks: Delay<Ticks>,
    feedback: Feedback,
    /// The interval's sums and the VC's rate, before policing has had its say.
    sums: Signal<Local, Measurement>,
    ccr: Signal<Local, Code>,
    exact_ccr: Signal<Local, Real>,
    /// What the options add.
    ceiling: Vec<Ceiling>,
    net_demand: Vec<Reg<Bits<59>>>,
    use_limit: Vec<UseLimit>,
    forward_feedback: Vec<Feedback>,
    /// A request with its forward cell shown as a backward one.
    mirrored: Signal<Local, Request>,

    selected: Reg<Selected>,
    answer: Reg<Reply>,

    address: Constant<Addresses>,
}

scheme_block!(Erica<N, SUM>, N, SUM);

impl<const N: usize, const SUM: usize> Erica<N, SUM> {
    fn new(size: TableSize, settings: &Settings, values: &RegisterValues) -> Self {
        let weighted = settings.fairness == Fairness::Weighted;
        let (ccr_latency, known) = latencies(settings);
        let is_measured = settings.ccr == CcrSource::Measured;
        with_defaults!(Self {
            activity: Activity::new(size, weighted),
            curve: SettingTable::new(values.curve.iter().flat_map(|&(x, f)| [x, f])),
            curve_address: constant(registers::CURVE),
            calculator: ShareCalculator::new(size),
            claimed: optional(!is_measured, || ClaimedRates::new(size, ccr_latency, settings.stamp_forward)),
            measured: optional(is_measured, || MeasuredRates::new(size, settings)),
            contracts: optional(weighted, || Contracts::new(size, known)),
            reservations: optional(weighted, || Reservations::new(size)),
            guard: optional(settings.start_guard, || StartGuard::new(size, known)),
            late_request: Delay::new(known - age_table::LATENCY),
            late_ticks: Delay::new(known - age_table::LATENCY),
            feedback: Feedback::new(size, settings),
            ceiling: optional(settings.polices(), || Ceiling::new(ccr_latency)),
            net_demand: optional(settings.polices(), Reg::default),
            use_limit: optional(settings.loses_unused(), || UseLimit::new(known, feedback::latency(settings) - 1)),
            forward_feedback: optional(settings.stamp_forward, || Feedback::new(size, settings)),
            address: addresses();
            pins, sums, ccr, exact_ccr, mirrored, at_curve, selected, answer
        })
    }
}

impl<const N: usize, const SUM: usize> Logic for Erica<N, SUM> {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "erica: The ERICA algorithm: per-VC state, the interval's shares, and each backward cell's allocation."
        );
        dff_setup!(self, clock, at_curve, selected, answer);
        clock!(self, clock, activity, curve, calculator);
        clock!(self, clock, late_request, late_ticks, feedback);

        self.activity.stopped.next = self.stopped.val();
        self.activity.settings.next = self.settings.val();
        self.activity.request.next = self.request.val();
        self.activity.ticks.next = self.ticks.val();
        self.activity.weighing.next.weight = 1.into();
        self.activity.weighing.next.gains = false;
        self.activity.weighing.next.loses = false;

        self.curve.reset.next = self.reset.val();
        self.curve.adopt.next = self.ticks.val().adopt;
        self.at_curve.d.next = (self.bus.val().address & 0xfc00) == self.curve_address.val();
        self.curve.selected.next = self.at_curve.q.val();
        self.curve.index.next = self.bus.val().address.get_bits::<8>(2);
        self.curve.mask.next = 0xffff_ffff_u64.into();
        if self.bus.val().address.get_bit(2) {
            self.curve.mask.next = 0xff_ffff.into();
        }
        self.curve.bus.next = self.bus.val();
        self.curve.lookup.next = self.calculator.lookup.val();

        self.calculator.stopped.next = self.stopped.val();
        self.calculator.link.next = self.ticks.val().link;
        self.calculator.settings.next = self.settings.val();
        self.sums.next = self.measurement.val();
        self.calculator.census.next = self.activity.census.val();
        self.activity.has_faded.next = self.calculator.has_faded.val();
        self.activity.faded.next = self.calculator.faded.val();
        self.calculator.word.next = self.curve.word.val();
        self.results.next = self.calculator.results.val();

        for i in 0..self.claimed.len() {
            self.claimed[i].clock.next = self.clock.val();
            self.claimed[i].request.next = self.request.val();
            self.ccr.next = self.claimed[i].ccr.val();
            self.exact_ccr.next = 0.into();
        }
        for i in 0..self.measured.len() {
            self.measured[i].clock.next = self.clock.val();
            self.measured[i].stopped.next = self.stopped.val();
            self.measured[i].settings.next = self.settings.val();
            self.measured[i].options.next = self.options.val();
            self.measured[i].request.next = self.request.val();
            self.measured[i].ticks.next = self.ticks.val();
            self.measured[i].measurement.next = self.measurement.val();
            self.ccr.next = self.measured[i].ccr.val();
            self.exact_ccr.next = self.measured[i].exact_ccr.val();
        }
        self.late_request.d.next = self.request.val();
        self.late_ticks.d.next = self.ticks.val();
        self.feedback.stopped.next = self.stopped.val();
        self.feedback.request.next = self.late_request.q.val();
        self.feedback.ticks.next = self.late_ticks.q.val();
        self.feedback.shares.next = self.calculator.shares.val();
        self.feedback.contract.next.mcr = 0.into();
        self.feedback.contract.next.weight = 1.into();
        self.feedback.halvings.next = 0.into();
        self.allocation.next = self.feedback.allocation.val();

        if self.bus.val().busy {
            self.selected.d.next.vc_ccr =
                self.bus.val().vc_exists && self.bus.val().address == self.address.val().vc_ccr;
            self.selected.d.next.vc_activity = self.bus.val().vc_exists
                && self.bus.val().address == self.address.val().vc_activity;
            self.selected.d.next.vc_allocation = self.bus.val().vc_exists
                && self.bus.val().address == self.address.val().vc_allocation;
            self.answer.d.next.mapped = true;
            self.answer.d.next.writable = self.curve.reply.val().writable;
            if self.selected.q.val().vc_ccr {
                self.answer.d.next.data = bit_cast::<32, 15>(self.feedback.inspected.val().ccr);
            } else if self.selected.q.val().vc_activity {
                self.answer.d.next.data = bit_cast::<32, 18>(self.activity.inspected.val());
            } else if self.selected.q.val().vc_allocation {
                self.answer.d.next.data =
                    bit_cast::<32, 15>(self.feedback.inspected.val().allocation)
                        | (bit_cast::<32, 1>(self.feedback.inspected.val().fixed.into()) << 16);
            } else {
                self.answer.d.next = self.curve.reply.val();
            }
        }
        self.reply.next = self.answer.q.val();

        for i in 0..self.contracts.len() {
            self.contracts[i].clock.next = self.clock.val();
            self.contracts[i].request.next = self.request.val();
            self.contracts[i].bus.next = self.bus.val();
            self.activity.weighing.next = self.contracts[i].weighing.val();
            self.feedback.contract.next = self.contracts[i].contract.val();
            self.reply.next = self.answer.q.val() | self.contracts[i].reply.val();
            self.reservations[i].clock.next = self.clock.val();
            self.reservations[i].stopped.next = self.stopped.val();
            self.reservations[i].settings.next = self.settings.val();
            self.reservations[i].request.next = self.request.val();
            self.reservations[i].ticks.next = self.ticks.val();
            self.reservations[i].mcr.next = self.contracts[i].mcr.val();
            self.reservations[i].gross.next = self.measurement.val();
            self.sums.next = self.reservations[i].net.val();
        }
        for i in 0..self.guard.len() {
            self.guard[i].clock.next = self.clock.val();
            self.guard[i].stopped.next = self.stopped.val();
            self.guard[i].request.next = self.request.val();
            self.guard[i].ticks.next = self.ticks.val();
            self.guard[i].sighting.next = self.activity.sighting.val();
            self.guard[i].active_vcs.next = self.calculator.results.val().active_vcs;
            self.feedback.halvings.next = self.guard[i].halvings.val();
            self.feedback.shares.next.surge = self.guard[i].surge.val();
        }

        self.calculator.measurement.next = self.sums.val();
        self.feedback.ccr.next = self.ccr.val();
        self.feedback.exact_ccr.next = self.exact_ccr.val();
        for i in 0..self.ceiling.len() {
            self.ceiling[i].clock.next = self.clock.val();
            self.ceiling[i].limit.next = self.policed.val().limit;
            self.ceiling[i].ccr.next = self.ccr.val();
            self.ceiling[i].exact_ccr.next = self.exact_ccr.val();
            self.feedback.ccr.next = self.ceiling[i].lowered.val();
            self.feedback.exact_ccr.next = self.ceiling[i].exact_lowered.val();

            comment!("The mixer comes to the demand long after the policer has summed the excess.");
            dff_setup!(self, clock, net_demand[i]);
            self.net_demand[i].d.next = bit_cast::<59, 58>(self.sums.val().demand)
                - bit_cast::<59, 58>(self.policed.val().excess);
            self.calculator.measurement.next.demand = self.net_demand[i].q.val().get_bits::<58>(0);
            if self.net_demand[i].q.val().get_bit(58) {
                self.calculator.measurement.next.demand = 0.into();
            }
        }
        for i in 0..self.use_limit.len() {
            self.use_limit[i].clock.next = self.clock.val();
            self.use_limit[i].idle_rate.next = self.options.val().idle_rate;
            self.use_limit[i].ccr.next = self.feedback.ccr.val();
            self.use_limit[i].mcr.next = self.feedback.contract.val().mcr;
            self.feedback.most[i].next = self.use_limit[i].most.val();
        }
        self.forward_allocation.next = self.allocation.val();
        self.mirrored.next = self.late_request.q.val();
        self.mirrored.next.backward = self.late_request.q.val().forward;
        self.mirrored.next.feedback = self.late_request.q.val().claim;
        for i in 0..self.forward_feedback.len() {
            comment!("The forward direction has feedback of its own, from the same results.");
            self.forward_feedback[i].clock.next = self.clock.val();
            self.forward_feedback[i].stopped.next = self.stopped.val();
            self.forward_feedback[i].request.next = self.mirrored.val();
            self.forward_feedback[i].ticks.next = self.late_ticks.q.val();
            self.forward_feedback[i].shares.next = self.feedback.shares.val();
            self.forward_feedback[i].ccr.next = self.feedback.ccr.val();
            self.forward_feedback[i].exact_ccr.next = self.feedback.exact_ccr.val();
            self.forward_feedback[i].contract.next = self.feedback.contract.val();
            self.forward_feedback[i].halvings.next = self.feedback.halvings.val();
            for j in 0..self.use_limit.len() {
                self.forward_feedback[i].most[j].next = self.use_limit[j].most.val();
            }
            self.forward_allocation.next = self.forward_feedback[i].allocation.val();
        }
    }
}
