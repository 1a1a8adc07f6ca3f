//! One end of a control loop: an end system, what it sends, and what becomes of what it receives.

use std::collections::VecDeque;

use erica_model::Cell;

use crate::end_system::{EndSystem, Pace};
use crate::time::Time;
use crate::traffic::{Backlog, Payload, tcp};

pub(super) struct Station {
    pub end_system: Box<dyn EndSystem>,
    /// The first leg of its cells.
    pub leg: u32,
    pub role: Role,
    /// The earliest timer that is set for it.
    pub alarm: Time,
}

pub(super) enum Role {
    Source {
        vc: usize,
        on: bool,
        /// When it next has a cell, if it has data for a limited rate only.
        supply: Option<Box<Pace>>,
        tcp: Option<Box<tcp::Sender>>,
    },
    /// `tcp` comes with the leg that its acknowledgements take.
    Destination {
        vc: usize,
        tcp: Option<(Box<tcp::Receiver>, u32)>,
    },
    /// It hands its data to the next station, which is its virtual source.
    VirtualDestination { round_trip: Time },
    VirtualSource {
        link: usize,
        held: VecDeque<(Payload, bool)>,
    },
}

impl Station {
    pub fn new(end_system: Box<dyn EndSystem>, leg: u32, role: Role) -> Self {
        Self {
            end_system,
            leg,
            role,
            alarm: Time::NEVER,
        }
    }

    /// The cell that is due at `now`, if one is. An RM cell uses up the supply as data does.
    pub fn send(&mut self, now: Time) -> Option<Cell> {
        if now < self.role.next_supply() {
            return self.end_system.send(now, &mut false);
        }
        let cell = self.end_system.send(now, &mut self.role)?;
        if let Role::Source {
            supply: Some(supply),
            ..
        } = &mut self.role
        {
            supply.take(now);
        }
        Some(cell)
    }

    /// When it next has something to do.
    pub fn due(&self) -> Time {
        let mut sending = self.end_system.due(self.role.has_data());
        if sending < self.role.next_supply() {
            sending = self.end_system.due(false).min(self.role.next_supply());
        }
        match &self.role {
            Role::Source {
                tcp: Some(sender),
                on: true,
                ..
            } => sending.min(sender.deadline()),
            _ => sending,
        }
    }
}

impl Role {
    fn next_supply(&self) -> Time {
        match self {
            Self::Source {
                supply: Some(supply),
                ..
            } => supply.next(),
            _ => Time::ZERO,
        }
    }
}

impl Backlog for Role {
    fn has_data(&self) -> bool {
        match self {
            Self::Source {
                tcp: Some(sender), ..
            } => sender.has_data(),
            Self::Source { on, .. } => *on,
            Self::VirtualSource { held, .. } => !held.is_empty(),
            _ => false,
        }
    }

    fn take(&mut self) -> Option<(Payload, bool)> {
        match self {
            Self::Source {
                tcp: Some(sender), ..
            } => sender.take(),
            Self::Source { on, .. } => on.take(),
            Self::VirtualSource { held, .. } => held.pop_front(),
            _ => None,
        }
    }
}
