//! What reads and writes of the registers do.

use super::link::Link;
use super::{Core, counter};
use crate::rate::WireRate;
use crate::registers::{self as reg, Access};

impl Core {
    /// What a read of `address` gives, or `None` if it is refused.
    pub fn read(&self, address: u16) -> Option<u32> {
        let first = &self.links[0];
        let (register, _) = first.generated.register_at(address)?;
        Some(match register.address {
            _ if register.access == Access::WriteOnly => 0,
            reg::ID => reg::ID_VALUE,
            reg::VERSION => reg::VERSION_VALUE,
            reg::BUILD => first.generated.build,
            reg::CARD => first.generated.card,
            reg::STATUS => reg::STATUS_COMMIT_WAITING.put(first.waiting.is_some().into()),

            count @ reg::FORWARD_CELLS..=reg::INTERVALS => self.counters[counter(count)] as u32,
            result @ reg::LOAD..=reg::TARGET => self.links[self.selected_link()?].results.bits()
                [usize::from(result - reg::LOAD) / 4],
            reg::VC_SELECT => self.vc_select,
            of_vc @ reg::VC_CLASS..=reg::VC_EXCESS => {
                let (link, index) = self.selected_vc()?;
                self.links[link].read(of_vc, index)
            }
            own if reg::OF_LINK.contains(&own) => {
                self.links[self.selected_link()?].written.get(own)?
            }
            other => match self.card.as_ref().and_then(|card| card.read(other)) {
                Some(value) => value,
                None => first.written.get(address)?,
            },
        })
    }

    /// Serves a read, which on a card keeps the top half of a counter.
    pub(in crate::golden) fn serve_read(&mut self, address: u16) -> Option<u32> {
        if let (Some(card), count @ reg::FORWARD_CELLS..=reg::INTERVALS) =
            (&mut self.card, address & !3)
        {
            card.log.counter_high = (self.counters[counter(count)] >> 32) as u32;
        }
        self.read(address)
    }

    /// Serves a write. It gives the bits that were set in `control`, or `None` if it is refused.
    pub(in crate::golden) fn write(
        &mut self,
        clock: u64,
        address: u16,
        data: u32,
        strobes: u8,
    ) -> Option<u32> {
        let (register, _) = self.links[0].generated.register_at(address)?;
        if register.access == Access::ReadOnly {
            return None;
        }
        let bytes = u32::from_le_bytes([0, 1, 2, 3].map(|byte| (strobes >> byte & 1) * 0xFF));
        let value = (data & bytes | self.read(address)? & !bytes) & register.mask();
        match register.address {
            reg::CONTROL => return Some(value),
            reg::IRQ_CLEAR => self.card.as_mut()?.clear(value, clock),
            reg::CONNECTION_COMMAND => self.obey(value)?,
            reg::VC_SELECT => self.vc_select = value,
            of_vc @ reg::VC_CLASS..=reg::VC_EXCESS => {
                let (link, index) = self.selected_vc()?;
                self.links[link].write(of_vc, index, value);
            }
            own if reg::OF_LINK.contains(&own) => {
                let link = self.selected_link()?;
                *self.links[link].written.get_mut(own)? = value;
            }
            other => match self.card.as_mut().and_then(|card| card.get_mut(other)) {
                Some(held) => *held = value,
                None => {
                    for link in &mut self.links {
                        *link.written.get_mut(address)? = value;
                    }
                }
            },
        }
        Some(0)
    }

    /// The link whose settings and results the registers show, unless there is no such link.
    fn selected_link(&self) -> Option<usize> {
        match &self.card {
            Some(card) if self.links.len() > 1 => {
                Some(card.link_select as usize).filter(|&link| link < self.links.len())
            }
            _ => Some(0),
        }
    }

    /// The link and the place of the VC that the registers show, unless there is no such VC.
    fn selected_vc(&self) -> Option<(usize, usize)> {
        match &self.card {
            Some(card) => card.selected(),
            None => Some((0, self.vc_select as usize))
                .filter(|&(_, index)| index < self.links[0].vcs.len()),
        }
    }
}

impl Link {
    fn read(&self, address: u16, index: usize) -> u32 {
        let vc = &self.vcs[index];
        match (address, &self.policer) {
            (reg::VC_CLASS, _) => vc.class.into(),
            (reg::VC_MCR, _) => vc.mcr.0.into(),
            (reg::VC_WEIGHT, _) => vc.weight.into(),
            (reg::VC_CELLS, _) => vc.cells,
            (reg::VC_PCR, Some(policer)) => policer.vcs[index].pcr,
            (reg::VC_EXCESS, Some(policer)) => policer.vcs[index].excess,
            _ => self.scheme.read(address, index),
        }
    }

    fn write(&mut self, address: u16, index: usize, value: u32) {
        match (address, &mut self.policer) {
            (reg::VC_PCR, Some(policer)) => policer.vcs[index].pcr = value,
            (reg::VC_MCR, _) => self.vcs[index].mcr = WireRate(value as u16),
            (reg::VC_WEIGHT, _) => self.set_weight(index, value as u8),
            _ => self.vcs[index].class = value as u8,
        }
    }
}
