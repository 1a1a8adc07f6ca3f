//! The timing contract of `docs/contract.md`, laid around the [`Core`].

mod bus;
mod lane;
mod signals;

use std::ops::Range;

use bus::{Access, Bus};
use lane::{Agenda, Lane};
use signals::{Irq, Queues};

use super::{Arithmetic, Core, Event, Results, Served, VcState, Way};
use crate::connection::Circuit;
use crate::pins::{Beat, BusOutputs, CardInputs, CardOutputs, Inputs, Outputs};
use crate::registers::{CONTROL_RESTART, RegisterValues};
use crate::settings::Settings;
use crate::timing::{self, Latencies};

/// The outputs of a port that is ready for anything, and offers nothing.
const AT_REST: Outputs = {
    const NO_BEAT: Beat = Beat {
        tdata: 0,
        tkeep: 0,
        tlast: false,
        tvalid: false,
    };
    Outputs {
        m_axis_fwd: NO_BEAT,
        m_axis_bwd: NO_BEAT,
        s_axil: BusOutputs {
            rdata: 0,
            bresp: 0,
            rresp: 0,
            awready: true,
            wready: true,
            bvalid: false,
            arready: true,
            rvalid: false,
        },
        s_axis_fwd_tready: true,
        s_axis_bwd_tready: true,
    }
};

/// The steps of a commit or restart, which follow its write at fixed clocks.
#[derive(Clone, Copy, Debug)]
enum Chore {
    /// An older snapshot may no longer be adopted.
    Withdraw,
    /// The new one starts to wait.
    Commit { restart: bool },
    /// The last cell from before a restart has been served, so the state can go.
    Clear,
}

/// When one kind of request is served, unless another has its clock.
#[derive(Clone, Copy, Debug, Default)]
struct Schedule {
    serve: u32,
    /// On a card, its own clock in each frame.
    phase: Option<u32>,
}

impl Schedule {
    fn new(settings: &Settings, phase: u32) -> Self {
        Self {
            serve: settings.latencies().serve,
            phase: settings.is_card().then_some(phase),
        }
    }

    /// The first clock from `due` on that it may have.
    fn slot(self, due: u64) -> u64 {
        let frame = u64::from(timing::FRAME);
        self.phase.map_or(due, |phase| {
            due + (frame + u64::from(phase) - due % frame) % frame
        })
    }
}

/// Every output pin of the port, on every clock.
#[derive(Clone, Debug)]
pub struct PortModel {
    core: Core,
    latencies: Latencies,
    forward: Lane,
    backward: Lane,
    bus: Bus,
    bus_schedule: Schedule,
    chores: Agenda<Chore>,
    /// The coming clock, counted from the first after reset.
    now: u64,
    /// The clocks of the latest clearing, which may still lie ahead.
    clearing: Range<u64>,
    time_zero: u64,
    /// Before this clock, only an input can change anything, and the outputs are [`AT_REST`].
    rests_until: u64,
    queues: Queues,
    irq: Irq,
    /// The results and events of the last clock.
    results: Option<Results>,
    events: Vec<Event>,
}

impl PortModel {
    /// A bit-exact port, on the first clock after reset.
    pub fn new(settings: &Settings) -> Self {
        Self::with_arithmetic(settings, Arithmetic::Fixed)
    }

    /// A port that computes with `arithmetic`, on the first clock after reset.
    pub fn with_arithmetic(settings: &Settings, arithmetic: Arithmetic) -> Self {
        let mut port = Self {
            core: Core::new(settings, arithmetic),
            latencies: settings.latencies(),
            forward: Lane::default(),
            backward: Lane::default(),
            bus: Bus::default(),
            bus_schedule: Schedule::new(settings, timing::BUS_PHASE),
            chores: Agenda::default(),
            now: 0,
            clearing: 0..0,
            time_zero: 0,
            rests_until: 0,
            queues: Queues::default(),
            irq: Irq::default(),
            results: None,
            events: Vec::new(),
        };
        port.reset();
        port
    }

    /// The outputs of the coming clock. They do not depend on its inputs.
    #[inline]
    pub fn outputs(&self) -> Outputs {
        let open = !self.is_clearing();
        Outputs {
            m_axis_fwd: self.forward.offer(self.now),
            m_axis_bwd: self.backward.offer(self.now),
            s_axil: self.bus.outputs(self.now),
            s_axis_fwd_tready: open && self.forward.has_room(),
            s_axis_bwd_tready: open && self.backward.has_room(),
        }
    }

    /// As [`outputs`](Self::outputs), with the pins that only a card has. Those that the core lacks are 0.
    #[inline]
    pub fn card_outputs(&self) -> CardOutputs {
        CardOutputs {
            port: self.outputs(),
            ..self.outputs_beside()
        }
    }

    /// Runs the coming clock, and gives its outputs. The pins that name a link are 0.
    #[inline]
    pub fn step(&mut self, inputs: &Inputs) -> Outputs {
        self.run(inputs, [0; 3])
    }

    /// As [`step`](Self::step), with the pins that only a card has. It serves for any core.
    #[inline]
    pub fn step_card(&mut self, inputs: &CardInputs) -> CardOutputs {
        let beside = self.outputs_beside();
        let links = [
            inputs.s_axis_fwd_tdest,
            inputs.s_axis_bwd_tid,
            inputs.queue_link,
        ];
        CardOutputs {
            port: self.run(
                &inputs.port,
                links.map(|link| link % timing::MAX_LINKS as u8),
            ),
            ..beside
        }
    }

    #[inline]
    fn outputs_beside(&self) -> CardOutputs {
        if !self.settings().is_card() {
            return CardOutputs::default();
        }
        CardOutputs {
            port: Outputs::default(),
            m_axis_fwd_tdest: self.forward.offered_link(self.now),
            m_axis_bwd_tid: self.backward.offered_link(self.now),
            irq: self.irq.is_high() && !self.is_clearing(),
        }
    }

    /// `links` are those of the forward beat, the backward beat and the queue.
    #[inline]
    fn run(&mut self, inputs: &Inputs, links: [u8; 3]) -> Outputs {
        let bus = &inputs.s_axil;
        let cells = inputs.s_axis_fwd.tvalid | inputs.s_axis_bwd.tvalid;
        if cells | bus.awvalid | bus.wvalid | bus.arvalid | inputs.rst {
            self.rests_until = 0;
            return self.work(inputs, links);
        }
        if self.now < self.rests_until {
            self.events.clear();
            self.queues.clock(links[2], inputs.queue_len);
            self.now += 1;
            return AT_REST;
        }
        let outputs = self.work(inputs, links);
        if outputs == AT_REST
            && self.forward.is_steady()
            && self.backward.is_steady()
            && self.irq.is_steady()
        {
            self.rests_until = self.next_event();
        }
        outputs
    }

    /// Passes up to `limit` clocks with no input valid and this queue, and says how many.
    ///
    /// It stops short of any clock with a valid output or an [`Event`], so [`step`](Self::step)
    /// that one. It passes none while a bus access is under way.
    pub fn skip(&mut self, limit: u64, queue_len: u32) -> u64 {
        self.skip_card(limit, 0, queue_len)
    }

    /// As [`skip`](Self::skip), with the queue of any link. It passes none while `irq` is about to change.
    pub fn skip_card(&mut self, limit: u64, queue_link: u8, queue_len: u32) -> u64 {
        let clocks = limit.min(self.next_event().saturating_sub(self.now));
        if clocks == 0 || !self.bus.is_idle() || !self.irq.is_steady() {
            return 0;
        }
        self.events.clear();
        self.forward.wait(clocks);
        self.backward.wait(clocks);
        self.now += clocks - 1;
        if clocks > 1 {
            self.queues.clock(queue_link, queue_len);
        }
        self.end_clock(queue_link, queue_len);
        clocks
    }

    /// The time of the coming clock, in clocks from time 0, unless the port is clearing.
    pub fn time(&self) -> Option<u64> {
        (!self.is_clearing()).then(|| self.now - self.time_zero)
    }

    /// The clocks since the interval started and until the next one does, as of the coming clock.
    ///
    /// There is none until the first has started. A forward cell can bring the next one nearer.
    /// With several links these are the clocks of a turn.
    pub fn interval(&self) -> Option<(u64, u64)> {
        let clocks = self.core.interval_clocks();
        let elapsed = self.now.checked_sub(clocks.start)?;
        (!self.is_clearing()).then(|| (elapsed, clocks.end.saturating_sub(self.now)))
    }

    /// The settings and the results in force on a link, if there is such a link.
    pub fn link(&self, link: u8) -> Option<(&RegisterValues, Results)> {
        self.core.link(link)
    }

    /// The state of exactly this connection of a card, if it is open.
    pub fn connection(&self, link: u8, circuit: Circuit) -> Option<VcState> {
        self.core.connection(link, circuit)
    }

    /// The settings in force on link 0.
    pub fn in_force(&self) -> &RegisterValues {
        self.core.in_force()
    }

    /// The results that were in force on the last clock. There are none while the port clears.
    pub fn results(&self) -> Option<Results> {
        self.results
    }

    /// What happened on the last clock, in order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The cell that an output offers on the coming clock.
    pub fn leaving(&self, way: Way) -> Option<&Served> {
        match way {
            Way::Forward => self.forward.departures.due(self.now),
            Way::Backward => self.backward.departures.due(self.now),
        }
    }

    /// What a read of `address` would give now, or `None` if it would be refused.
    pub fn peek(&self, address: u16) -> Option<u32> {
        self.core.read(address)
    }

    /// The state of the VC at `index`.
    ///
    /// # Panics
    /// If `index` is beyond the table.
    pub fn vc(&self, index: u16) -> VcState {
        self.core.vc(index)
    }

    /// The settings that the port was generated from.
    pub fn settings(&self) -> &Settings {
        self.core.settings()
    }

    /// Runs a clock on which something may happen.
    fn work(&mut self, inputs: &Inputs, [tdest, tid, queue_link]: [u8; 3]) -> Outputs {
        fn taken(beat: &Beat, link: u8, ready: bool) -> Option<(&Beat, u8)> {
            (beat.tvalid && ready).then_some((beat, link))
        }
        let (now, outputs) = (self.now, self.outputs());

        self.events.clear();
        self.do_chores();
        if self.core.next_event() <= now {
            self.events
                .extend(self.core.take_event(|link| self.queues.of(link)));
        }
        self.serve_request();
        self.count_bad_frames();
        if !self.bus.is_idle() && !self.is_clearing() {
            self.start_access();
        }

        let came = taken(&inputs.s_axis_fwd, tdest, outputs.s_axis_fwd_tready);
        let left = match outputs.m_axis_fwd.tvalid {
            true => inputs.m_axis_fwd_tready,
            false => self.forward.is_dropping(now),
        };
        self.forward.clock(now, came, left, &self.core);
        let came = taken(&inputs.s_axis_bwd, tid, outputs.s_axis_bwd_tready);
        let left = outputs.m_axis_bwd.tvalid && inputs.m_axis_bwd_tready;
        self.backward.clock(now, came, left, &self.core);
        self.bus.clock(&inputs.s_axil, &outputs.s_axil);
        self.end_clock(queue_link, inputs.queue_len);

        if inputs.rst {
            self.reset();
            self.events.push(Event::Reset);
        }
        outputs
    }

    /// The first clock on which something other than a bus access is due.
    fn next_event(&self) -> u64 {
        let lanes = self.forward.next_event().min(self.backward.next_event());
        lanes.min(self.chores.next()).min(self.core.next_event())
    }

    fn is_clearing(&self) -> bool {
        self.clearing.contains(&self.now)
    }

    fn end_clock(&mut self, queue_link: u8, queue_len: u32) {
        self.queues.clock(queue_link, queue_len);
        self.irq.clock(self.core.wants_irq());
        self.results = (!self.is_clearing()).then(|| self.core.results());
        self.now += 1;
    }

    fn reset(&mut self) {
        let settings = self.core.settings();
        let lane = |phase| Lane::new(Schedule::new(settings, phase), self.latencies.cells_held);
        (self.forward, self.backward) = (lane(timing::FORWARD_PHASE), lane(timing::BACKWARD_PHASE));
        self.queues = Queues::new(settings.links);
        (self.bus, self.chores, self.irq) = Default::default();
        self.now = 0;
        self.clear_from(0);
        self.time_zero = self.clearing.end;
        self.core.reset(self.time_zero);
    }

    fn clear_from(&mut self, clock: u64) {
        self.clearing = clock..clock + u64::from(self.latencies.clear);
    }

    fn after(&self, clocks: u32) -> u64 {
        self.now + u64::from(clocks)
    }

    fn do_chores(&mut self) {
        match self.chores.take(self.now) {
            Some(Chore::Withdraw) => self.core.withdraw(),
            Some(Chore::Commit { restart }) => {
                self.core.commit();
                if restart {
                    let longest_wait = if self.settings().is_card() {
                        timing::FRAME - 1
                    } else {
                        1
                    };
                    let served = self.after(self.latencies.serve + longest_wait);
                    self.chores.push(served, Chore::Clear);
                    self.events.push(Event::Restart);
                }
            }
            Some(Chore::Clear) => {
                self.time_zero = self.clearing.end;
                self.core.restart(self.time_zero);
            }
            None => {}
        }
    }

    /// Serves a forward cell, or else a backward cell, or else a bus access.
    fn serve_request(&mut self) {
        let now = self.now;
        let lanes = [
            (Way::Forward, &mut self.forward, self.latencies.forward),
            (Way::Backward, &mut self.backward, self.latencies.backward),
        ];
        for (way, lane, latency) in lanes {
            let due = lane.arrivals.next();
            if let Some(arrival) = lane.arrivals.take(now) {
                let queue_len = self.queues.of(arrival.link);
                let mut served = self.core.serve_arrival(now, way, &arrival, queue_len);
                served.waited = due < now;
                lane.departures.push(now + u64::from(latency), served);
                self.events.push(Event::Cell(served));
                return;
            }
        }
        if let Some(access) = self.bus.take(now) {
            self.serve_access(access);
        }
    }

    fn start_access(&mut self) {
        self.bus.start(self.now, |access| {
            let scan = match access {
                Access::Write {
                    address,
                    data,
                    strobes,
                } if self.core.needs_scan(address, data, strobes) => self.latencies.scan,
                _ => 0,
            };
            self.bus_schedule
                .slot(self.now + u64::from(self.bus_schedule.serve + scan))
        });
    }

    fn serve_access(&mut self, access: Access) {
        let (latency, answer, event) = match access {
            Access::Read { address } => {
                let answer = self.core.serve_read(address);
                let event = Event::Read {
                    address,
                    data: answer.unwrap_or(0),
                    okay: answer.is_some(),
                };
                (self.latencies.read, answer, event)
            }
            Access::Write {
                address,
                data,
                strobes,
            } => {
                let control = self.core.write(self.now, address, data, strobes);
                let latency = match control {
                    None | Some(0) => timing::WRITE,
                    Some(bits) => self.begin_commit(CONTROL_RESTART.get(bits) != 0),
                };
                let event = Event::Write {
                    address,
                    data,
                    strobes,
                    okay: control.is_some(),
                };
                (latency, control, event)
            }
        };
        self.bus.answer(access, self.after(latency), answer);
        self.events.push(event);
    }

    /// Plans a commit whose write is served now, and gives the clocks to its answer.
    fn begin_commit(&mut self, restart: bool) -> u32 {
        let (withdrawn, answered) = (self.after(timing::WRITE + 1), self.after(timing::COMMIT));
        self.chores.push(withdrawn, Chore::Withdraw);
        self.chores.push(answered, Chore::Commit { restart });
        if restart {
            self.clear_from(answered);
        }
        timing::COMMIT
    }

    fn count_bad_frames(&mut self) {
        let lanes = [
            (Way::Forward, &mut self.forward),
            (Way::Backward, &mut self.backward),
        ];
        for (way, lane) in lanes {
            if lane.bad_frames.take(self.now).is_some() {
                self.core.count_bad_frame();
                self.events.push(Event::BadFrame(way));
            }
        }
    }
}
