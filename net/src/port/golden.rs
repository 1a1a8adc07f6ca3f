//! The `model` and `float` engines: the golden model cell by cell, with no clock spent idle.

use erica_model::golden::{Arithmetic, Core, Way};
use erica_model::settings::Fairness;
use erica_model::{Settings, timing};

use super::{Pins, PortRunner, Stream, VcSetup, to_serving};
use crate::Error;

pub(crate) struct Golden {
    core: Core,
    /// The first clock on which no cell has been served.
    free: u64,
}

impl Golden {
    pub fn new(settings: &Settings, arithmetic: Arithmetic, vcs: &[VcSetup]) -> Self {
        let mut core = Core::new(settings, arithmetic);
        for it in vcs {
            let Some(index) = settings.vc_index(it.vc) else {
                core.open(0, it.vc.into(), it.class, it.mcr, it.weight)
                    .expect("a checked scenario fits the table");
                if let Some(vc_pcr) = it.vc_pcr {
                    core.set_pcr(0, it.vc.into(), vc_pcr).expect("it is open");
                }
                continue;
            };
            core.set_class(index, it.class);
            if settings.fairness == Fairness::Weighted {
                core.set_mcr(index, it.mcr);
                core.set_weight(index, it.weight);
            }
        }
        Self { core, free: 0 }
    }
}

impl PortRunner for Golden {
    fn run(&mut self, pins: &mut Pins, until: u64) -> Result<(), Error> {
        let settings = self.core.settings();
        let (to_serving, is_card) = (to_serving(settings), settings.is_card());
        let due = |stream: &Stream, phase: u32| match stream.input.front() {
            None => u64::MAX,
            Some((first, _)) if is_card => {
                let (phase, frame) = (u64::from(phase), timing::FRAME.into());
                (first + to_serving - phase).next_multiple_of(frame) + phase
            }
            Some((first, _)) => first + to_serving,
        };
        loop {
            let forward = due(&pins.forward, timing::FORWARD_PHASE);
            let backward = due(&pins.backward, timing::BACKWARD_PHASE).max(self.free);
            let event = self.core.next_event();
            let clock = event.min(forward).min(backward);
            if clock >= until {
                pins.queue_on(until.saturating_sub(1));
                return Ok(());
            }
            let queue_len = pins.queue_on(clock - 1);
            let (way, stream) = match clock {
                _ if clock == event => {
                    self.core.advance(clock, queue_len);
                    continue;
                }
                _ if clock == forward => (Way::Forward, &mut pins.forward),
                _ => (Way::Backward, &mut pins.backward),
            };
            let (_, cell) = stream.input.pop_front().expect("a cell is due");
            let served = self.core.serve(clock, way, &cell, queue_len);
            stream
                .output
                .push_back((!served.is_dropped()).then_some(served.after));
            self.free = clock + 1;
        }
    }

    fn load_factor(&self) -> f64 {
        self.core.results().load_factor.into()
    }
}
