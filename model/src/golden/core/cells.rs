//! The cell table of the datasheet.

use super::Core;
use crate::cell::{Cell, HeaderFormat, VcId};
use crate::connection::Circuit;
use crate::golden::{Allocation, CellKind, Served, Way};
use crate::registers::{self as reg, OPTIONS_CHECK_HEC, OPTIONS_NNI};
use crate::settings::{Policing, VcClass};

/// A whole cell, with its link, and its header read under the settings of its last beat.
#[derive(Clone, Copy, Debug)]
pub(in crate::golden) struct Arrival {
    cell: Cell,
    pub link: u8,
    vc: VcId,
    bad_hec: bool,
}

impl Arrival {
    /// The first row that matches, for a cell whose VC has this class, or whose path has.
    #[inline]
    fn row(&self, way: Way, class: Option<VcClass>, is_path: bool) -> CellKind {
        let cell = &self.cell;
        // The RM cells of the VCs inside a path belong to their ends.
        let is_inside_path = is_path && self.vc.vci != Circuit::PATH_RM_VCI;
        let is_rm = cell.pti() == Cell::PTI_RM && !is_inside_path;
        let dir = || cell.rm().map(|rm| rm.backward);
        match (way, class) {
            _ if self.bad_hec => CellKind::BadHec,
            _ if self.vc == VcId::IDLE => CellKind::Idle,
            (_, None) => CellKind::UnknownVc,
            (Way::Forward, Some(VcClass::Priority)) => CellKind::Priority,
            (_, Some(VcClass::Priority | VcClass::Other)) => CellKind::NotAbr,
            _ if is_rm && !cell.crc_ok() => CellKind::BadCrc,
            (Way::Forward, _) if is_rm && dir() == Some(false) => CellKind::ForwardRm,
            (Way::Forward, _) => CellKind::Forward,
            (Way::Backward, _) if is_rm && dir() == Some(true) => CellKind::BackwardRm,
            (Way::Backward, _) => CellKind::Backward,
        }
    }
}

impl Core {
    /// `link` is `tdest` or `tid`, which a core of one link does not have.
    #[inline]
    pub(in crate::golden) fn admit(&self, cell: Cell, link: u8) -> Arrival {
        let settings = self.in_force();
        let format = if settings.option(OPTIONS_NNI) {
            HeaderFormat::Nni
        } else {
            HeaderFormat::Uni
        };
        Arrival {
            cell,
            link: if self.links.len() > 1 { link } else { 0 },
            vc: cell.vc(format),
            bad_hec: settings.option(OPTIONS_CHECK_HEC) && !cell.hec_ok(),
        }
    }

    #[inline(always)]
    pub(in crate::golden) fn serve_arrival(
        &mut self,
        clock: u64,
        way: Way,
        arrival: &Arrival,
        queue_len: u32,
    ) -> Served {
        let Arrival {
            mut cell, link, vc, ..
        } = *arrival;
        let (index, is_path) = match &self.card {
            Some(card) => card.table.find(link, vc),
            None => (self.settings.vc_index(vc).map(usize::from), false),
        };
        let class = index.map(|index| self.links[usize::from(link)].vcs[index].class());
        let row = arrival.row(way, class, is_path);
        let index = index.filter(|_| !matches!(row, CellKind::BadHec | CellKind::Idle));
        self.count(way, row);
        if self.card.is_some() {
            self.note_on_card(way, row, link, &arrival.cell, queue_len);
        }

        let (mut allocation, mut excess) = (None, None);
        if let Some(place) = index.map(|index| (usize::from(link), index)) {
            if way == Way::Forward {
                self.meter(clock, place, row, &mut cell, queue_len);
                excess = self.police(clock, place, row, &mut cell);
            }
            if row == CellKind::BackwardRm
                || row == CellKind::ForwardRm && self.settings.stamp_forward
            {
                allocation = self.give_feedback(clock, way, place, &mut cell, queue_len);
            }
        }
        Served {
            way,
            link,
            vc,
            circuit: index.map(|_| {
                if is_path {
                    Circuit::Path(vc.vpi)
                } else {
                    vc.into()
                }
            }),
            row,
            before: arrival.cell,
            after: cell,
            queue_len,
            waited: false,
            allocation,
            excess,
        }
    }

    #[inline]
    fn meter(
        &mut self,
        clock: u64,
        (link, index): (usize, usize),
        row: CellKind,
        cell: &mut Cell,
        queue_len: u32,
    ) {
        let (is_alone, link) = (self.links.len() == 1, &mut self.links[link]);
        link.vcs[index].cells = link.vcs[index].cells.wrapping_add(1);
        let ccr = match row {
            CellKind::Priority => return link.take_priority(),
            CellKind::NotAbr => return,
            CellKind::ForwardRm => cell.rm().map(|rm| rm.ccr),
            _ => None,
        };
        link.take_abr(index, clock.saturating_sub(self.timer.origin), ccr);
        if link.meter.abr_cells == link.in_force.interval_cells && is_alone {
            self.timer.count_is_complete(clock);
        }
        if queue_len > link.in_force.efci_above && cell.is_user_data() {
            cell.set_efci();
        }
    }

    #[inline]
    fn police(
        &mut self,
        clock: u64,
        (link, index): (usize, usize),
        row: CellKind,
        cell: &mut Cell,
    ) -> Option<Policing> {
        let (link, clock) = (
            &mut self.links[link],
            clock.saturating_sub(self.timer.origin),
        );
        let action = link.policer.as_mut()?.judge(index, clock, &link.in_force)?;
        if action != Policing::Count && !matches!(row, CellKind::Priority | CellKind::NotAbr) {
            link.take_back();
        }
        if action == Policing::Tag {
            cell.tag();
        }
        Some(action)
    }

    fn give_feedback(
        &mut self,
        clock: u64,
        way: Way,
        (link, index): (usize, usize),
        cell: &mut Cell,
        queue_len: u32,
    ) -> Option<Allocation> {
        let (mut rm, clock) = (cell.rm()?, clock.saturating_sub(self.timer.origin));
        let allocation = self.links[link].stamp(way, index, clock, &mut rm, queue_len);
        cell.set_rm(rm);
        Some(allocation)
    }

    #[inline]
    fn count(&mut self, way: Way, row: CellKind) {
        match way {
            Way::Forward => self.add_to(reg::FORWARD_CELLS),
            Way::Backward => self.add_to(reg::BACKWARD_CELLS),
        }
        match row {
            CellKind::BadHec => self.add_to(reg::HEC_ERRORS),
            CellKind::UnknownVc => self.add_to(reg::UNKNOWN_VC),
            CellKind::BadCrc => self.add_to(reg::CRC_ERRORS),
            _ => {}
        }
    }
}
