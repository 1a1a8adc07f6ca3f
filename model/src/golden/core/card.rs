//! What only a line-card core has: connections that open and close, and interrupts.

use super::Core;
use super::table::Table;
use super::vcs::{Vc, VcState};
use crate::cell::Cell;
use crate::connection::{Circuit, Refusal};
use crate::golden::{CellKind, Way};
use crate::rate::WireRate;
use crate::registers::{self as reg, Field};
use crate::settings::{Threshold, VcClass};

#[derive(Clone, Debug)]
pub(super) struct Card {
    pub table: Table,
    pub link_select: u32,
    key: u32,
    status: u32,
    irq_enable: u32,
    irq_queue_above: u32,
    pub log: Log,
}

/// What a restart clears.
#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    irq_pending: u32,
    irq_queue_link: u32,
    /// The clock of the last `commit_done`.
    adopted: Option<u64>,
    pub counter_high: u32,
    unknown_header: u32,
    unknown_link: u32,
}

impl Card {
    pub fn new(connections: u32) -> Self {
        Self {
            table: Table::new(connections),
            link_select: 0,
            key: 0,
            status: 0,
            irq_enable: 0,
            irq_queue_above: Threshold::MAX,
            log: Log::default(),
        }
    }

    /// The link and the place of the connection that the registers name, if it is open.
    pub fn selected(&self) -> Option<(usize, usize)> {
        let index = self
            .table
            .get(self.link_select as u8, Circuit::from_key(self.key))?;
        Some((self.link_select as usize, index))
    }

    pub fn read(&self, address: u16) -> Option<u32> {
        Some(match address {
            reg::IRQ_ENABLE => self.irq_enable,
            reg::IRQ_PENDING => self.log.irq_pending,
            reg::IRQ_QUEUE_ABOVE => self.irq_queue_above,
            reg::IRQ_QUEUE_LINK => self.log.irq_queue_link,
            reg::COUNTER_HIGH => self.log.counter_high,
            reg::UNKNOWN_HEADER => self.log.unknown_header,
            reg::UNKNOWN_LINK => self.log.unknown_link,
            reg::LINK_SELECT => self.link_select,
            reg::CONNECTION_KEY => self.key,
            reg::CONNECTION_STATUS => self.status,
            reg::OPEN_CONNECTIONS => self.table.len(),
            _ => return None,
        })
    }

    /// The register at `address`, if it is one of the card's that holds what is written.
    pub fn get_mut(&mut self, address: u16) -> Option<&mut u32> {
        Some(match address {
            reg::IRQ_ENABLE => &mut self.irq_enable,
            reg::IRQ_QUEUE_ABOVE => &mut self.irq_queue_above,
            reg::LINK_SELECT => &mut self.link_select,
            reg::CONNECTION_KEY => &mut self.key,
            _ => return None,
        })
    }

    pub fn raise(&mut self, cause: Field) {
        self.log.irq_pending |= cause.mask();
    }

    pub fn note_commit(&mut self, clock: u64) {
        self.log.adopted = Some(clock);
        self.raise(reg::IRQ_PENDING_COMMIT_DONE);
    }

    /// A cause of this very clock stays. Only a commit can come before a write that is served on it.
    pub fn clear(&mut self, causes: u32, clock: u64) {
        self.log.irq_pending &= !causes;
        if self.log.adopted == Some(clock) {
            self.raise(reg::IRQ_PENDING_COMMIT_DONE);
        }
    }
}

impl Core {
    /// Opens a connection, as `connection_command` does. A max-min core ignores `mcr` and `weight`.
    ///
    /// A core without `connections` has no link for it.
    pub fn open(
        &mut self,
        link: u8,
        circuit: Circuit,
        class: VcClass,
        mcr: WireRate,
        weight: u8,
    ) -> Result<(), Refusal> {
        self.open_as_written(link, circuit, class as u8, mcr, weight)
    }

    /// Closes a connection, as `connection_command` does.
    pub fn close(&mut self, link: u8, circuit: Circuit) -> Result<(), Refusal> {
        let parts = self
            .card
            .as_mut()
            .zip(self.links.get_mut(usize::from(link)));
        let (card, owner) = parts.ok_or(Refusal::NoSuchLink)?;
        owner.close(card.table.remove(link, circuit)?);
        Ok(())
    }

    /// Gives a connection its `vc_pcr`, if it is open and the core polices.
    pub fn set_pcr(&mut self, link: u8, circuit: Circuit, vc_pcr: u16) -> Option<()> {
        let index = self.card.as_ref()?.table.get(link, circuit)?;
        self.links[usize::from(link)].policer.as_mut()?.vcs[index].pcr = vc_pcr.into();
        Some(())
    }

    /// The state of exactly this connection, if it is open.
    pub fn connection(&self, link: u8, circuit: Circuit) -> Option<VcState> {
        let index = self.card.as_ref()?.table.get(link, circuit)?;
        Some(self.links[usize::from(link)].state(index))
    }

    fn open_as_written(
        &mut self,
        link: u8,
        circuit: Circuit,
        class: u8,
        mcr: WireRate,
        weight: u8,
    ) -> Result<(), Refusal> {
        let vc = match self.is_weighted() {
            true => Vc::with_contract(class, mcr, weight),
            false => Vc::new(class),
        };
        let parts = self
            .card
            .as_mut()
            .zip(self.links.get_mut(usize::from(link)));
        let (card, owner) = parts.ok_or(Refusal::NoSuchLink)?;
        card.table.insert(link, circuit, owner.free_place())?;
        owner.open(vc);
        Ok(())
    }

    /// Raises the causes of a cell, and charges a stranger to its link.
    pub(super) fn note_on_card(
        &mut self,
        way: Way,
        row: CellKind,
        link: u8,
        cell: &Cell,
        queue_len: u32,
    ) {
        let Some(card) = &mut self.card else { return };
        match row {
            CellKind::BadHec => card.raise(reg::IRQ_PENDING_HEC_ERROR),
            CellKind::BadCrc => card.raise(reg::IRQ_PENDING_CRC_ERROR),
            CellKind::UnknownVc => {
                let [a, b, c, d, ..] = cell.0;
                card.log.unknown_header = u32::from_be_bytes([a, b, c, d]);
                card.log.unknown_link = reg::UNKNOWN_LINK_LINK.put(link.into())
                    | reg::UNKNOWN_LINK_BACKWARD.put((way == Way::Backward).into());
                card.raise(reg::IRQ_PENDING_UNKNOWN_VC);
            }
            _ => {}
        }
        let (Way::Forward, Some(owner)) = (way, self.links.get_mut(usize::from(link))) else {
            return;
        };
        if row == CellKind::UnknownVc {
            owner.take_priority();
        }
        if queue_len > card.irq_queue_above {
            card.log.irq_queue_link = link.into();
            card.raise(reg::IRQ_PENDING_QUEUE);
        }
    }

    /// Serves a write of `connection_command`.
    pub(super) fn obey(&mut self, command: u32) -> Option<()> {
        let card = self.card.as_ref()?;
        let (link, circuit) = (card.link_select as u8, Circuit::from_key(card.key));
        let outcome = match reg::CONNECTION_COMMAND_ACTION.get(command) {
            reg::ACTION_OPEN => self.open_as_written(
                link,
                circuit,
                reg::CONNECTION_COMMAND_CLASS.get(command) as u8,
                WireRate(reg::CONNECTION_COMMAND_MCR.get(command) as u16),
                reg::CONNECTION_COMMAND_WEIGHT.get(command) as u8,
            ),
            reg::ACTION_CLOSE => self.close(link, circuit),
            reg::ACTION_LOOK if usize::from(link) >= self.links.len() => Err(Refusal::NoSuchLink),
            reg::ACTION_LOOK => card.selected().map(drop).ok_or(Refusal::NotOpen),
            _ => return Some(()),
        };
        self.card.as_mut()?.status = outcome.map_or_else(|refusal| refusal as u32, |()| 0);
        Some(())
    }

    /// Whether a write asks to open a whole path, for which the port must look through its table.
    pub(in crate::golden) fn needs_scan(&self, address: u16, data: u32, strobes: u8) -> bool {
        let is_path = |card: &Card| reg::CONNECTION_KEY_PATH.get(card.key) != 0;
        address & !3 == reg::CONNECTION_COMMAND
            && strobes & 1 != 0
            && reg::CONNECTION_COMMAND_ACTION.get(data) == reg::ACTION_OPEN
            && self.card.as_ref().is_some_and(is_path)
    }

    /// Whether an enabled cause is pending.
    pub(in crate::golden) fn wants_irq(&self) -> bool {
        self.card
            .as_ref()
            .is_some_and(|card| card.irq_enable & card.log.irq_pending != 0)
    }
}
