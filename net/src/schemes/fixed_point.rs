//! The Fixed Point algorithm, as Ait-Hellal and Altman give it in equations 10 and 11.
//!
//! A backward RM cell carries TQ, the fullest queue on the path as a fraction. The source adds a
//! step to its rate, and takes that fraction off.

use std::f64::consts::PI;

use erica_model::units::Cells;
use erica_model::{Cell, CellRate};

use super::parts::*;
use crate::end_system::Abr;

options! { step: CellRate, queue: Cells }

impl Definition for Options {
    const KIND: Kind = Kind::Switches;

    fn build(&self, _: BenchScheme, net: &Topology, check: Checker) -> Checked<Parts> {
        // AIR · Nrm. Queues stay below Q only while it is below every VC's rate.
        let step = check.rate(&self.step, 1.0)?;
        let step = step.unwrap_or_else(|| 0.5 * net.smallest_share());
        let queue = check.cells(&self.queue, 1)?;
        // τ0 = π·N·Q·AIR·Nrm / (2·μ²), for each cell of Q. By default Q puts the link at half of that bound.
        let per_cell = |link: usize| {
            PI * net.vcs_on(link).max(1) as f64 * step / (2.0 * net.links[link].rate.powi(2))
        };
        let full = |link| {
            queue.map_or(
                2.0 * net.control_delay(link).seconds() / per_cell(link),
                f64::from,
            )
        };
        let switches = Parts::on_links(net, |link| Switch { full: full(link) });
        let switches = switches.with_bounds(|link| per_cell(link) * full(link));
        Ok(switches.with_hosts(move |vc, contract| {
            let pcr = contract.pcr;
            Abr::new(vc, contract).with_feedback_rule(move |acr, cell| {
                acr + step * (1.0 - acr / pcr) - f64::from(tq(cell)) * acr
            })
        }))
    }
}

/// TQ goes in the queue length field of an RM cell.
const TQ: usize = 13;

fn tq(cell: &Cell) -> f32 {
    f32::from_be_bytes(std::array::from_fn(|n| cell.0[TQ + n]))
}

struct Switch {
    /// Q, the queue at which TQ is 1.
    full: f64,
}

impl Algorithm for Switch {
    fn backward(&mut self, moment: Moment, cell: &mut Cell) {
        if cell.rm().is_some_and(|rm| rm.backward) {
            let fullest = tq(cell).max((f64::from(moment.queue) / self.full).min(1.0) as f32);
            cell.0[TQ..TQ + 4].copy_from_slice(&fullest.to_be_bytes());
            cell.renew_crc();
        }
    }
}
