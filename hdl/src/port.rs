//! The top level.

use erica_model::Settings;
use erica_model::registers::RegisterValues;
use erica_model::settings::{Fairness, Scheme};

use crate::axi::{AxiLite, StreamIn, StreamOut};
use crate::bus::{Registers, VcSelect};
use crate::card::{Directory, Interrupts, Statistics};
use crate::cells::{EfciMarker, Lane, Stamper};
use crate::control::{Dispatcher, IntervalTimer, Meter, Sequencer};
use crate::erica::erica;
use crate::links::{Links, Tags};
use crate::options::{
    self, CapacityFloor, ForwardStamper, Gate, OptionBank, Options, Policed, Policer,
};
use crate::phantom::Phantom;
use crate::primitives::prelude::*;
use crate::scheme::SchemeBlock;
use crate::signals::{
    DecodedCell, Link, PortSettings, QueueLength, Reply, Results, Selection, TableSize, Ticks,
};

/// It takes one cell in 7 clocks each way. No output depends combinationally on an input.
#[derive(LogicBlock)]
pub struct PortBlock {
    /// The one clock.
    pub clock: Signal<In, Clock>,
    /// Synchronous, and active high.
    pub rst: Signal<In, Bit>,
    /// Cells on their way to the link.
    pub s_axis_fwd: StreamIn,
    /// The same cells, towards the output queue.
    pub m_axis_fwd: StreamOut,
    /// Cells that come back from the link.
    pub s_axis_bwd: StreamIn,
    /// The same cells, towards the sources.
    pub m_axis_bwd: StreamOut,
    /// Cells in the link's ABR queue, and any that wait before `s_axis_fwd`.
    pub queue_len: Signal<In, QueueLength>,
    /// The link that `queue_len` speaks of on this clock.
    pub queue_link: Vec<Signal<In, Link>>,
    /// The link that a forward cell goes to.
    pub s_axis_fwd_tdest: Vec<Signal<In, Link>>,
    /// The same, as the cell goes out.
    pub m_axis_fwd_tdest: Vec<Signal<Out, Link>>,
    /// The link that a backward cell came from.
    pub s_axis_bwd_tid: Vec<Signal<In, Link>>,
    /// The same, as the cell goes out.
    pub m_axis_bwd_tid: Vec<Signal<Out, Link>>,
    /// The register bus.
    pub s_axil: AxiLite,
    /// An enabled cause is pending.
    pub irq: Vec<Signal<Out, Bit>>,

    sequencer: Sequencer,
    registers: Registers,
    forward: Lane,
    backward: Lane,
    dispatcher: Dispatcher,

    meter: Meter,
    scheme: Box<dyn SchemeBlock>,
    marker: EfciMarker,
    stamper: Stamper,

    send_forward: Delay<Bit>,
    send_backward: Delay<Bit>,
    /// The interval results in force.
    results: Reg<Results>,

    // A core either indexes its tables, or is a card.
    vc_select: Vec<VcSelect>,
    directory: Vec<Directory>,
    interrupts: Vec<Interrupts>,
    statistics: Vec<Statistics>,

    // It has either one link, or more.
    timer: Vec<IntervalTimer>,
    lone_queue: Vec<Reg<QueueLength>>,
    links: Vec<Links>,
    forward_tags: Vec<Tags>,
    backward_tags: Vec<Tags>,

    // It has the blocks of its options.
    options: Vec<OptionBank>,
    floor: Vec<CapacityFloor>,
    forward_stamper: Vec<ForwardStamper>,
    policer: Vec<Policer>,
    gate: Vec<Gate>,
    no_options: Constant<Options>,
    not_policed: Constant<Policed>,

    // What those choices decide.
    forward_placed: Signal<Local, DecodedCell>,
    backward_placed: Signal<Local, DecodedCell>,
    selection: Signal<Local, Selection>,
    reply: Signal<Local, Reply>,
    settings: Signal<Local, PortSettings>,
    ticks: Signal<Local, Ticks>,
    /// Cells in the queue of the request's link.
    queue: Signal<Local, QueueLength>,

    /// The load in force, as a binary32. The probes are for a test bench, and drive nothing.
    pub probe_load: Signal<Local, Bits<32>>,
    /// z.
    pub probe_load_factor: Signal<Local, Bits<32>>,
    /// N.
    pub probe_active_vcs: Signal<Local, Bits<32>>,
    /// FairShare.
    pub probe_fair_share: Signal<Local, Bits<32>>,
    /// The target ABR capacity.
    pub probe_target: Signal<Local, Bits<32>>,
}

impl PortBlock {
    /// A port that works on `settings` after a reset.
    pub fn new(settings: &Settings) -> Self {
        let (is_card, many) = (settings.is_card(), settings.links > 1);
        let vpi_bits = if is_card { 0 } else { settings.vpi_bits };
        let size = TableSize {
            vpi_bits,
            vci_bits: settings.vcs().ilog2() - vpi_bits,
            links: settings.links,
        };
        let link_values = || {
            let links = 0..settings.links as u8;
            Vec::from_iter(links.map(|link| RegisterValues::of_link(settings, link)))
        };
        let values = RegisterValues::new(settings);
        let (latencies, trusts_mcr) = (settings.latencies(), settings.fairness == Fairness::MaxMin);
        // `Scheme` may grow, so only this lint can tell that a scheme is missing.
        #[deny(clippy::wildcard_enum_match_arm)]
        let scheme: Box<dyn SchemeBlock> = match settings.scheme {
            Scheme::Erica => erica(size, settings, &values),
            Scheme::Phantom => Box::new(Phantom::new(&values)),
            other => unimplemented!("{other:?} has no RTL"),
        };
        with_defaults!(Self {
            sequencer: Sequencer::new(size, latencies, is_card),
            registers: Registers::new(size, &values, latencies, is_card),
            forward: Lane::new(size, latencies.cells_held),
            backward: Lane::new(size, latencies.cells_held),
            dispatcher: Dispatcher::new(size),
            meter: Meter::new(size),
            scheme: scheme,
            vc_select: optional(!is_card, || VcSelect::new(size)),
            directory: optional(is_card, || Directory::new(size)),
            interrupts: optional(is_card, Interrupts::default),
            statistics: optional(is_card, || Statistics::new(size)),
            irq: optional(is_card, Signal::default),
            timer: optional(!many, IntervalTimer::default),
            lone_queue: optional(!many, Reg::default),
            links: optional(many, || Links::new(size, &link_values())),
            forward_tags: optional(many, Tags::default),
            backward_tags: optional(many, Tags::default),
            queue_link: optional(many, Signal::default),
            s_axis_fwd_tdest: optional(many, Signal::default),
            m_axis_fwd_tdest: optional(many, Signal::default),
            s_axis_bwd_tid: optional(many, Signal::default),
            m_axis_bwd_tid: optional(many, Signal::default),
            stamper: Stamper::new(trusts_mcr),
            options: options::bank(&values),
            floor: optional(settings.least_capacity > 0.0, || CapacityFloor::new(size)),
            forward_stamper: optional(settings.stamp_forward, || ForwardStamper::new(trusts_mcr)),
            policer: optional(settings.polices(), || Policer::new(size)),
            gate: optional(settings.polices(), Gate::default),
            no_options: Constant::new(Options::default()),
            not_policed: Constant::new(Policed::default()),
            send_forward: Lane::send_delay(latencies.forward),
            send_backward: Lane::send_delay(latencies.backward);
            clock, rst, s_axis_fwd, m_axis_fwd, s_axis_bwd, m_axis_bwd, queue_len, s_axil, marker,
            forward_placed, backward_placed, selection, reply, settings, ticks, queue, results, probe_load, probe_load_factor,
            probe_active_vcs, probe_fair_share, probe_target
        })
    }
}

impl Logic for PortBlock {
    #[hdl_gen]
    fn update(&mut self) {
        comment!(
            "port: One port of an ATM switch, with explicit-rate congestion control for ABR traffic."
        );
        dff_setup!(self, clock, results);
        clock!(self, clock, sequencer, registers, forward, backward);
        clock!(self, clock, dispatcher, meter, marker, stamper);
        clock!(self, clock, scheme, send_forward, send_backward);

        self.sequencer.rst.next = self.rst.val();
        self.sequencer.restart.next = self.registers.restart.val();

        StreamIn::link(&mut self.s_axis_fwd, &mut self.forward.s_axis);
        StreamOut::link(&mut self.m_axis_fwd, &mut self.forward.m_axis);
        self.forward.rst.next = self.rst.val();
        self.forward.reset.next = self.sequencer.reset.val();
        self.forward.hold.next = self.sequencer.hold.val();
        self.forward.settings.next = self.registers.settings.val();
        self.send_forward.d.next = self.dispatcher.request.val().forward;
        self.forward.send.next = self.send_forward.q.val();
        self.forward.patched.next = self.marker.patched.val();
        self.forward.patch.next = self.marker.patch.val();

        StreamIn::link(&mut self.s_axis_bwd, &mut self.backward.s_axis);
        StreamOut::link(&mut self.m_axis_bwd, &mut self.backward.m_axis);
        self.backward.rst.next = self.rst.val();
        self.backward.reset.next = self.sequencer.reset.val();
        self.backward.hold.next = self.sequencer.hold.val();
        self.backward.settings.next = self.registers.settings.val();
        self.send_backward.d.next = self.dispatcher.request.val().backward;
        self.backward.send.next = self.send_backward.q.val();
        self.backward.patched.next = self.stamper.patched.val();
        self.backward.patch.next = self.stamper.patch.val();

        self.dispatcher.stopped.next = self.sequencer.stopped.val();
        self.dispatcher.sweep.next = self.sequencer.sweep.val();
        for i in 0..self.vc_select.len() {
            self.vc_select[i].clock.next = self.clock.val();
            self.vc_select[i].reset.next = self.sequencer.reset.val();
            self.vc_select[i].bus.next = self.registers.bus.val();
            self.reply.next = self.vc_select[i].reply.val();
            self.selection.next = self.vc_select[i].selection.val();
            self.forward_placed.next = self.forward.cell.val();
            self.backward_placed.next = self.backward.cell.val();
            self.dispatcher.forward_checked.next = self.forward.checked.val();
            self.dispatcher.backward_checked.next = self.backward.checked.val();
            self.dispatcher.access.next = self.registers.visit.val();
            self.dispatcher.spare.next = true;
        }
        for i in 0..self.directory.len() {
            self.directory[i].clock.next = self.clock.val();
            self.directory[i].rst.next = self.rst.val();
            self.directory[i].reset.next = self.sequencer.reset.val();
            self.directory[i].forward_checked.next = self.forward.checked.val();
            self.directory[i].forward_cell.next = self.forward.cell.val();
            self.directory[i].forward_link.next = 0.into();
            self.directory[i].backward_checked.next = self.backward.checked.val();
            self.directory[i].backward_cell.next = self.backward.cell.val();
            self.directory[i].backward_link.next = 0.into();
            self.directory[i].access.next = self.registers.visit.val();
            self.directory[i].sweep.next = self.sequencer.sweep.val();
            self.directory[i].bus.next = self.registers.bus.val();
            self.reply.next = self.directory[i].reply.val();
            self.selection.next = self.directory[i].selection.val();
            self.forward_placed.next = self.directory[i].forward_placed.val();
            self.backward_placed.next = self.directory[i].backward_placed.val();
            self.dispatcher.forward_checked.next = self.directory[i].forward_ready.val();
            self.dispatcher.backward_checked.next = self.directory[i].backward_ready.val();
            self.dispatcher.access.next = self.directory[i].visit.val();
            comment!("The scrubber has the slots that the bus leaves.");
            self.dispatcher.spare.next = self.directory[i].phase.val().get_bit(3);
        }
        self.dispatcher.forward_cell.next = self.forward_placed.val();
        self.dispatcher.backward_cell.next = self.backward_placed.val();

        for i in 0..self.timer.len() {
            dff_setup!(self, clock, lone_queue[i]);
            self.lone_queue[i].d.next = self.queue_len.val();
            self.timer[i].clock.next = self.clock.val();
            self.timer[i].stopped.next = self.sequencer.stopped.val();
            self.timer[i].settings.next = self.registers.settings.val();
            self.timer[i].request.next = self.dispatcher.request.val();
            self.timer[i].commit_waiting.next = self.registers.commit_waiting.val();
            self.ticks.next = self.timer[i].ticks.val();
            self.queue.next = self.lone_queue[i].q.val();
            self.settings.next = self.registers.settings.val();
            self.meter.supply.next = bit_cast::<42, 28>(self.registers.settings.val().link_rate);
            self.registers.results.next = self.results.q.val();
        }
        for i in 0..self.links.len() {
            self.links[i].clock.next = self.clock.val();
            self.links[i].rst.next = self.rst.val();
            self.links[i].reset.next = self.sequencer.reset.val();
            self.links[i].stopped.next = self.sequencer.stopped.val();
            self.links[i].early.next = self.sequencer.early.val();
            self.links[i].phase.next = self.directory[i].phase.val();
            self.links[i].queue_link.next = self.queue_link[i].val();
            self.links[i].queue_len.next = self.queue_len.val();
            self.links[i].request.next = self.dispatcher.request.val();
            self.links[i].forward_link.next = self.forward_placed.val().link;
            self.links[i].backward_link.next = self.backward_placed.val().link;
            self.links[i].selected_link.next = self.selection.val().link;
            self.links[i].bus.next = self.registers.bus.val();
            self.links[i].commit_waiting.next = self.registers.commit_waiting.val();
            self.links[i].common.next = self.registers.settings.val();
            self.links[i].latest.next = self.scheme.results.val();
            self.reply.next = self.reply.val() | self.links[i].reply.val();
            self.ticks.next = self.links[i].ticks.val();
            self.queue.next = self.links[i].queue.val();
            self.settings.next = self.links[i].settings.val();
            self.meter.supply.next = self.links[i].supply.val();
            self.registers.results.next = self.links[i].results.val();

            self.forward_tags[i].clock.next = self.clock.val();
            self.forward_tags[i].reset.next = self.sequencer.reset.val();
            self.forward_tags[i].s_link.next = self.s_axis_fwd_tdest[i].val();
            self.forward_tags[i].checked.next = self.forward.checked.val();
            self.forward_tags[i].left.next = self.forward.leaves.val();
            self.directory[i].forward_link.next = self.forward_tags[i].link.val();
            self.m_axis_fwd_tdest[i].next = self.forward_tags[i].m_link.val();
            self.backward_tags[i].clock.next = self.clock.val();
            self.backward_tags[i].reset.next = self.sequencer.reset.val();
            self.backward_tags[i].s_link.next = self.s_axis_bwd_tid[i].val();
            self.backward_tags[i].checked.next = self.backward.checked.val();
            self.backward_tags[i].left.next = self.backward.leaves.val();
            self.directory[i].backward_link.next = self.backward_tags[i].link.val();
            self.m_axis_bwd_tid[i].next = self.backward_tags[i].m_link.val();
        }
        self.dispatcher.idle_link.next = self.ticks.val().link;

        for i in 0..self.interrupts.len() {
            self.interrupts[i].clock.next = self.clock.val();
            self.interrupts[i].quiet.next = self.rst.val() || self.sequencer.hold.val();
            self.interrupts[i].reset.next = self.sequencer.reset.val();
            self.interrupts[i].stopped.next = self.sequencer.stopped.val();
            self.interrupts[i].request.next = self.dispatcher.request.val();
            self.interrupts[i].ticks.next = self.ticks.val();
            self.interrupts[i].bad_frame.next = self.registers.bad_frame.val();
            self.interrupts[i].queue.next = self.queue.val();
            self.interrupts[i].bus.next = self.registers.bus.val();
            self.irq[i].next = self.interrupts[i].irq.val();
            self.statistics[i].clock.next = self.clock.val();
            self.statistics[i].stopped.next = self.sequencer.stopped.val();
            self.statistics[i].request.next = self.dispatcher.request.val();
            self.statistics[i].forward_cell.next = self.forward_placed.val();
            self.statistics[i].backward_cell.next = self.backward_placed.val();
            self.statistics[i].counter_high.next = self.registers.counter_high.val();
            self.statistics[i].bus.next = self.registers.bus.val();
            self.reply.next =
                self.reply.val() | self.interrupts[i].reply.val() | self.statistics[i].reply.val();
        }

        self.meter.stopped.next = self.sequencer.stopped.val();
        self.meter.settings.next = self.settings.val();
        self.meter.request.next = self.dispatcher.request.val();
        self.meter.ticks.next = self.ticks.val();
        self.meter.queue.next = self.queue.val();

        self.scheme.reset.next = self.sequencer.reset.val();
        self.scheme.stopped.next = self.sequencer.stopped.val();
        self.scheme.settings.next = self.settings.val();
        self.scheme.request.next = self.dispatcher.request.val();
        self.scheme.ticks.next = self.ticks.val();
        self.scheme.measurement.next = self.meter.measurement.val();
        self.scheme.bus.next = self.registers.bus.val();
        self.registers.scheme_reply.next = self.scheme.reply.val();
        self.stamper.allocation.next = self.scheme.allocation.val();
        if self.ticks.val().publish || self.ticks.val().prime {
            self.results.d.next = self.scheme.results.val();
        }

        self.marker.settings.next = self.settings.val();
        self.marker.queue.next = self.queue.val();
        self.marker.request.next = self.dispatcher.request.val();
        self.marker.cell.next = self.forward_placed.val();

        self.stamper.reset.next = self.sequencer.reset.val();
        self.stamper.settings.next = self.settings.val();
        self.stamper.queue.next = self.queue.val();
        self.stamper.request.next = self.dispatcher.request.val();
        self.stamper.cell.next = self.backward_placed.val();

        self.scheme.options.next = self.no_options.val();
        self.scheme.policed.next = self.not_policed.val();
        for i in 0..self.options.len() {
            self.options[i].clock.next = self.clock.val();
            self.options[i].reset.next = self.sequencer.reset.val();
            self.options[i].bus.next = self.registers.bus.val();
            self.options[i].ticks.next = self.ticks.val();
            self.scheme.options.next = self.options[i].settings.val();
            self.reply.next = self.reply.val() | self.options[i].reply.val();
        }
        for i in 0..self.floor.len() {
            self.floor[i].clock.next = self.clock.val();
            self.floor[i].stopped.next = self.sequencer.stopped.val();
            self.floor[i].fraction.next = self.scheme.options.val().least_capacity;
            self.floor[i].supply.next = self.meter.supply.val();
            self.floor[i].request.next = self.dispatcher.request.val();
            self.floor[i].ticks.next = self.ticks.val();
            self.floor[i].measured.next = self.meter.measurement.val();
            self.scheme.measurement.next = self.floor[i].raised.val();
        }
        for i in 0..self.forward_stamper.len() {
            self.forward_stamper[i].clock.next = self.clock.val();
            self.forward_stamper[i].reset.next = self.sequencer.reset.val();
            self.forward_stamper[i].settings.next = self.settings.val();
            self.forward_stamper[i].request.next = self.dispatcher.request.val();
            self.forward_stamper[i].cell.next = self.forward_placed.val();
            self.forward_stamper[i].allocation.next = self.scheme.forward_allocation.val();
            self.forward_stamper[i].marked.next = self.marker.patched.val();
            self.forward_stamper[i].mark.next = self.marker.patch.val();
            self.forward.patched.next = self.forward_stamper[i].patched.val();
            self.forward.patch.next = self.forward_stamper[i].patch.val();
        }
        for i in 0..self.policer.len() {
            self.policer[i].clock.next = self.clock.val();
            self.policer[i].reset.next = self.sequencer.reset.val();
            self.policer[i].stopped.next = self.sequencer.stopped.val();
            self.policer[i].settings.next = self.settings.val();
            self.policer[i].options.next = self.scheme.options.val();
            self.policer[i].request.next = self.dispatcher.request.val();
            self.policer[i].ticks.next = self.ticks.val();
            self.policer[i].has_told.next = self.stamper.has_told.val();
            self.policer[i].told.next = self.stamper.told.val();
            self.policer[i].bus.next = self.registers.bus.val();
            self.reply.next = self.reply.val() | self.policer[i].reply.val();
            self.scheme.policed.next = self.policer[i].policed.val();

            self.gate[i].clock.next = self.clock.val();
            self.gate[i].reset.next = self.sequencer.reset.val();
            self.gate[i].judged.next = self.policer[i].judged.val();
            self.gate[i].verdict.next = self.policer[i].verdict.val();
            self.gate[i].offered.next = self.forward.m_axis.tvalid.val();
            self.gate[i].data.next = self.forward.m_axis.tdata.val();
            self.gate[i].last.next = self.forward.m_axis.tlast.val();
            self.gate[i].ready.next = self.m_axis_fwd.tready.val();
            self.forward.m_axis.tready.next = self.gate[i].takes.val();
            self.m_axis_fwd.tvalid.next = self.gate[i].shows.val();
            self.m_axis_fwd.tdata.next = self.gate[i].sent.val();
        }

        AxiLite::link(&mut self.s_axil, &mut self.registers.s_axil);
        self.registers.rst.next = self.rst.val();
        self.registers.reset.next = self.sequencer.reset.val();
        self.registers.boot.next = self.sequencer.boot.val();
        self.registers.clearing.next = self.sequencer.clearing.val();
        self.registers.stopped.next = self.sequencer.stopped.val();
        self.registers.request.next = self.dispatcher.request.val();
        self.registers.ticks.next = self.ticks.val();
        self.registers.forward_bad_frame.next = self.forward.bad_frame.val();
        self.registers.backward_bad_frame.next = self.backward.bad_frame.val();
        self.registers.selection.next = self.selection.val();
        self.registers.selector_reply.next = self.reply.val();

        comment!("The results in force, as binary32, for a test bench to watch.");
        self.probe_load.next = bit_cast::<32, 25>(self.results.q.val().load) << 6;
        self.probe_load_factor.next = bit_cast::<32, 25>(self.results.q.val().load_factor) << 6;
        self.probe_active_vcs.next = bit_cast::<32, 25>(self.results.q.val().active_vcs) << 6;
        self.probe_fair_share.next = bit_cast::<32, 25>(self.results.q.val().fair_share) << 6;
        self.probe_target.next = bit_cast::<32, 25>(self.results.q.val().target) << 6;
    }
}
