//! The 13 source rules of TM 4.1.

use std::sync::Arc;

use erica_model::cell::Rm;
use erica_model::{Cell, VcId};

use super::{Contract, Destination, Pace, data_cell, on_wire, out_of_rate};
use crate::time::Time;
use crate::traffic::Backlog;

pub(super) struct Source {
    pub vc: VcId,
    contract: Arc<Contract>,
    /// At ACR.
    in_rate: Pace,
    /// The last forward RM cell that went out of rate, at TCR.
    last_probe: Option<Time>,
    last_frm: Option<Time>,
    /// What has happened since then.
    cells_since: u32,
    brm_since: bool,
    idled_since: bool,
    /// Forward RM cells since the destination last answered.
    unanswered: u32,
    /// Rule 13 has cut ACR, and feedback may not raise it before the next forward RM cell.
    forfeited: bool,
}

impl Source {
    pub fn new(vc: VcId, contract: Arc<Contract>) -> Self {
        Self {
            vc,
            // Rule 2.
            in_rate: Pace::new(contract.icr),
            last_probe: None,
            contract,
            last_frm: None,
            cells_since: 0,
            brm_since: false,
            idled_since: false,
            unanswered: 0,
            forfeited: false,
        }
    }

    pub fn acr(&self) -> f64 {
        self.in_rate.rate()
    }

    pub fn can_send_in_rate(&self) -> bool {
        self.acr() > 0.0
    }

    pub fn due(&self, has_data: bool, has_brm: bool) -> Time {
        let in_rate = if has_data || has_brm {
            self.in_rate.next()
        } else {
            Time::NEVER
        };
        if self.must_probe(has_data) {
            in_rate.min(self.next_probe())
        } else {
            in_rate
        }
    }

    pub fn send(
        &mut self,
        now: Time,
        backlog: &mut dyn Backlog,
        destination: &mut Destination,
    ) -> Option<Cell> {
        let (has_data, slot) = (backlog.has_data(), self.in_rate.next());
        if !((has_data || destination.is_holding()) && self.in_rate.take(now)) {
            // Rules 4 and 11.
            let probes = self.must_probe(has_data) && self.next_probe() <= now;
            return probes.then(|| {
                self.last_probe = Some(now);
                out_of_rate(self.vc, self.forward_rm())
            });
        }
        let Contract { nrm, mrm, trm, .. } = *self.contract;
        self.idled_since |= now > slot + self.in_rate.gap.times(nrm.into());

        // Rules 2 and 3.
        let overdue = |last| self.cells_since >= mrm && now - last >= trm;
        if self.cells_since + 1 >= nrm || self.last_frm.is_none_or(overdue) {
            self.before_frm(now);
            return Some(Cell::from_rm(self.vc, self.forward_rm()));
        }
        self.cells_since += 1;
        if !(self.brm_since && has_data)
            && let Some(rm) = destination.release()
        {
            self.brm_since = true;
            return Some(Cell::from_rm(self.vc, rm));
        }
        backlog.take().map(|data| data_cell(self.vc, data))
    }

    /// Rules 8 and 9.
    pub fn take_feedback(&mut self, rm: Rm) {
        let Contract { pcr, rif, rdf, .. } = *self.contract;
        let acr = self.acr();
        let wanted = match rm {
            Rm { ci: true, .. } => acr - acr * rdf,
            Rm { ni: true, .. } => acr,
            _ if self.forfeited => acr,
            _ => acr + rif * pcr,
        };
        self.set_acr(wanted.min(rm.er.decode().cps()));
        if !rm.bn {
            self.unanswered = 0;
        }
    }

    /// Takes feedback by another rule, which wants this rate.
    pub fn adjust(&mut self, wanted: f64, rm: Rm) {
        self.set_acr(wanted.min(rm.er.decode().cps()));
        self.unanswered = 0;
    }

    /// A source held below TCR would wait too long for feedback from its in-rate cells.
    fn must_probe(&self, has_data: bool) -> bool {
        has_data && self.acr() < self.contract.tcr
    }

    fn next_probe(&self) -> Time {
        let gap = Time::per_cell(self.contract.tcr);
        self.last_probe.map_or(Time::ZERO, |last| last + gap)
    }

    fn before_frm(&mut self, now: Time) {
        let Contract {
            icr,
            adtf,
            cdf,
            tbe,
            nrm,
            crm,
            use_it_or_lose_it,
            ..
        } = *self.contract;
        let elapsed = now - self.last_frm.unwrap_or(now);
        // Rule 5.
        if elapsed > adtf {
            self.set_acr(self.acr().min(icr));
        }
        // Rule 13: a source that has paused keeps what it used, and ICR to spare.
        let kept = f64::from(self.cells_since + 1) / elapsed.seconds() + icr;
        self.forfeited = use_it_or_lose_it && self.idled_since && kept < self.acr();
        if self.forfeited {
            self.set_acr(kept);
        }
        // Rule 6.
        if self.unanswered >= crm.unwrap_or(tbe.div_ceil(nrm)) {
            self.set_acr(self.acr() * (1.0 - cdf));
        }
        self.unanswered = self.unanswered.saturating_add(1);
        self.last_frm = Some(now);
        (self.cells_since, self.brm_since, self.idled_since) = (0, false, false);
    }

    /// Rules 7 and 10.
    fn forward_rm(&self) -> Rm {
        let Contract { pcr, mcr, .. } = *self.contract;
        Rm {
            er: on_wire(pcr),
            ccr: on_wire(self.contract.claims.unwrap_or(self.acr())),
            mcr: on_wire(mcr),
            ..Rm::default()
        }
    }

    /// Rule 1.
    fn set_acr(&mut self, rate: f64) {
        self.in_rate
            .set_rate(rate.min(self.contract.pcr).max(self.contract.floor()));
    }
}
