//! One node's event queue.
//!
//! Most pending events are cells on a fibre. Those that come from one place with one delay arrive
//! in the order in which they left, so they wait in a plain queue, a *lane*, and only the first of
//! each lane is in a heap. The cost of an event then does not grow with the cells in flight.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};

use super::routes::Parcel;
use crate::time::Time;

/// What falls due.
#[derive(Debug, PartialEq)]
pub(super) enum Due<T> {
    Parcel(Parcel),
    Timer(Time, T),
}

/// Parcels and timers of type `T`, in order of time. Ties go by lane, and then by `T`'s order.
pub(super) struct Agenda<T> {
    /// The few lanes have a heap of their own, so that a cell never sifts through the many timers.
    firsts: BinaryHeap<Reverse<(Time, u32)>>,
    timers: BinaryHeap<Reverse<(Time, T)>>,
    lanes: Vec<VecDeque<Parcel>>,
    /// How many are in the lanes.
    pub parcels: u64,
}

impl<T: Copy + Ord> Agenda<T> {
    pub fn new(lanes: usize) -> Self {
        Self {
            firsts: BinaryHeap::new(),
            timers: BinaryHeap::new(),
            lanes: vec![VecDeque::new(); lanes],
            parcels: 0,
        }
    }

    pub fn post(&mut self, lane: u32, parcel: Parcel) {
        let parcels = &mut self.lanes[lane as usize];
        debug_assert!(parcels.back().is_none_or(|last| last.at <= parcel.at));
        if parcels.is_empty() {
            self.firsts.push(Reverse((parcel.at, lane)));
        }
        parcels.push_back(parcel);
        self.parcels += 1;
    }

    pub fn set(&mut self, at: Time, timer: T) {
        if at != Time::NEVER {
            self.timers.push(Reverse((at, timer)));
        }
    }

    pub fn first_timer(&self) -> Option<T> {
        self.timers.peek().map(|timer| timer.0.1)
    }

    pub fn first_parcel(&self) -> Option<&Parcel> {
        self.lanes[self.firsts.peek()?.0.1 as usize].front()
    }

    /// Takes the next event, if it comes before `end`. A timer sees all that arrives at its own instant.
    pub fn next_before(&mut self, end: Time) -> Option<Due<T>> {
        let first = self.firsts.peek_mut().filter(|first| first.0.0 < end);
        let limit = first.as_ref().map_or(end, |first| first.0.0);
        if let Some(timer) = self.timers.peek_mut().filter(|timer| timer.0.0 < limit) {
            let Reverse((at, timer)) = PeekMut::pop(timer);
            return Some(Due::Timer(at, timer));
        }
        let mut first = first?;
        let parcels = &mut self.lanes[first.0.1 as usize];
        let parcel = parcels
            .pop_front()
            .expect("a lane in the heap holds a parcel");
        match parcels.front() {
            Some(next) => first.0.0 = next.at,
            None => drop(PeekMut::pop(first)),
        }
        self.parcels -= 1;
        Some(Due::Parcel(parcel))
    }
}

#[cfg(test)]
mod tests {
    use erica_model::Cell;

    use super::*;

    #[test]
    fn events_come_in_order_of_time_with_parcels_before_timers() {
        let ms = Time::from_millis;
        let parcel = |at, leg| Parcel {
            at: ms(at),
            leg,
            cell: Cell::idle(),
        };
        let mut agenda = Agenda::new(2);
        agenda.set(ms(5), 7);
        agenda.set(ms(9), 8);
        agenda.post(0, parcel(5, 1));
        agenda.post(1, parcel(1, 2));
        agenda.post(0, parcel(5, 3));
        let seen: Vec<_> = std::iter::from_fn(|| agenda.next_before(ms(9))).collect();
        let [a, b, c] = [parcel(1, 2), parcel(5, 1), parcel(5, 3)].map(Due::Parcel);
        assert_eq!(seen, [a, b, c, Due::Timer(ms(5), 7)]);
    }
}
