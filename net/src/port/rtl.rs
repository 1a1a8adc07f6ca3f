//! The `rtl` engine: the Verilated core on every clock, in lockstep with the golden model.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use erica_cosim::{Design, Frame, Framer, Lockstep, Tap, Waveform};
use erica_model::connection::{Circuit, open_command};
use erica_model::golden::Event;
use erica_model::pins::{Beat, BusInputs, Inputs};
use erica_model::registers::{self, RegisterValues};
use erica_model::settings::Fairness;
use erica_model::{Cell, Settings};

use super::{BEATS, Pins, PortRunner, Stream, VcSetup};
use crate::Error;

pub(crate) struct Rtl {
    link: String,
    /// `None` once the run has ended.
    lockstep: Option<Lockstep>,
    /// The coming clock, counted from time 0.
    clock: u64,
    senders: [Sender; 2],
    framers: [Framer; 2],
    /// For each direction, whether each cell that has been served and is not out yet was dropped.
    drops: [VecDeque<bool>; 2],
    waveform: Option<Waveform>,
    recorded: Range<u64>,
}

impl Rtl {
    /// Resets `design`, and writes `settings` over the bus.
    pub fn new(
        link: &str,
        design: &Design,
        settings: &Settings,
        vcs: &[VcSetup],
        seed: u64,
    ) -> Result<Self, Error> {
        let mut lockstep = Lockstep::new(design, settings, seed)?;
        // Its reset values may be any.
        lockstep.compare_results(false);
        lockstep.step(&Inputs {
            rst: true,
            ..Inputs::default()
        });
        let mut writes = RegisterValues::new(settings).writes();
        for &VcSetup {
            vc,
            class,
            mcr,
            weight,
            vc_pcr,
        } in vcs
        {
            let Some(index) = settings.vc_index(vc) else {
                writes.push((registers::CONNECTION_KEY, Circuit::from(vc).key()));
                writes.push((
                    registers::CONNECTION_COMMAND,
                    open_command(class, mcr, weight),
                ));
                writes.extend(vc_pcr.map(|value| (registers::VC_PCR, value.into())));
                continue;
            };
            writes.push((registers::VC_SELECT, index.into()));
            writes.push((registers::VC_CLASS, class as u32));
            if settings.fairness == Fairness::Weighted {
                writes.push((registers::VC_MCR, mcr.0.into()));
                writes.push((registers::VC_WEIGHT, weight.into()));
            }
        }
        writes.push((registers::CONTROL, registers::CONTROL_RESTART.mask()));
        for (address, data) in writes {
            write(&mut lockstep, address, data);
        }
        while lockstep.model().time().is_none() {
            lockstep.step(&Inputs::default());
        }
        lockstep.compare_results(true);
        Ok(Self {
            link: link.into(),
            lockstep: Some(lockstep),
            clock: 0,
            senders: Default::default(),
            framers: Default::default(),
            drops: Default::default(),
            waveform: None,
            recorded: u64::MAX..u64::MAX,
        })
    }

    pub fn record(&mut self, waveform: Waveform, clocks: Range<u64>) {
        (self.waveform, self.recorded) = (Some(waveform), clocks);
    }
}

fn write(lockstep: &mut Lockstep, awaddr: u16, wdata: u32) {
    let waiting = BusInputs {
        bready: true,
        ..BusInputs::default()
    };
    let mut s_axil = BusInputs {
        awaddr,
        wdata,
        wstrb: 0xF,
        awvalid: true,
        wvalid: true,
        ..waiting
    };
    // An idle bus takes the address and the data at once.
    while !lockstep
        .step(&Inputs {
            s_axil,
            ..Inputs::default()
        })
        .s_axil
        .bvalid
    {
        s_axil = waiting;
    }
}

/// Drives the beats of one input stream.
#[derive(Default)]
struct Sender {
    beats: [Beat; Cell::BEATS],
    /// The clock after the last of them.
    ends: u64,
}

impl Sender {
    fn beat(&mut self, clock: u64, stream: &mut Stream) -> Beat {
        if let Some((_, cell)) = stream.input.pop_front_if(|(first, _)| *first == clock) {
            (self.beats, self.ends) = (cell.beats(), clock + BEATS);
        }
        if clock < self.ends {
            self.beats[(clock + BEATS - self.ends) as usize]
        } else {
            Beat::default()
        }
    }
}

impl PortRunner for Rtl {
    fn run(&mut self, pins: &mut Pins, until: u64) -> Result<(), Error> {
        let Some(lockstep) = &mut self.lockstep else {
            return Ok(());
        };
        let mut inputs = Inputs {
            m_axis_fwd_tready: true,
            m_axis_bwd_tready: true,
            ..Inputs::default()
        };
        for clock in self.clock..until {
            if clock == self.recorded.start {
                self.waveform
                    .take()
                    .map(|waveform| lockstep.record(waveform))
                    .transpose()?;
            } else if clock == self.recorded.end {
                lockstep.stop_recording()?;
            }
            inputs.queue_len = pins.queue_on(clock);
            inputs.s_axis_fwd = self.senders[0].beat(clock, &mut pins.forward);
            inputs.s_axis_bwd = self.senders[1].beat(clock, &mut pins.backward);
            let outputs = lockstep.step(&inputs);
            debug_assert!(
                outputs.s_axis_fwd_tready && outputs.s_axis_bwd_tready,
                "the socket paces its cells"
            );
            for event in lockstep.model().events() {
                if let Event::Cell(served) = event {
                    self.drops[served.way as usize].push_back(served.is_dropped());
                }
            }
            let forward = (Tap::ForwardOut, &mut pins.forward);
            let taps = [forward, (Tap::BackwardOut, &mut pins.backward)];
            for ((framer, drops), (tap, stream)) in
                self.framers.iter_mut().zip(&mut self.drops).zip(taps)
            {
                if let Some(Frame::Cell(cell)) = framer.watch(tap, &inputs, &outputs) {
                    drops.pop_front();
                    stream.output.push_back(Some(cell));
                }
                while drops.pop_front_if(|is_dropped| *is_dropped).is_some() {
                    stream.output.push_back(None);
                }
            }
        }
        self.clock = until;
        if lockstep.is_stopped() {
            self.finish()?;
        }
        Ok(())
    }

    fn load_factor(&self) -> f64 {
        let results = self
            .lockstep
            .as_ref()
            .and_then(|lockstep| lockstep.model().results());
        results.map_or(0.0, |results| results.load_factor.into())
    }

    fn finish(&mut self) -> Result<Duration, Error> {
        let Some(lockstep) = self.lockstep.take() else {
            return Ok(Duration::ZERO);
        };
        let (outcome, link) = (lockstep.conclude(true)?, self.link.clone());
        match (
            outcome.mismatch.map(Box::new),
            outcome.assertion.map(|it| it.to_string()),
        ) {
            (Some(mismatch), _) => Err(Error::Mismatch { link, mismatch }),
            (None, Some(message)) => Err(Error::Assertion { link, message }),
            (None, None) => Ok(outcome.rtl_time),
        }
    }
}
