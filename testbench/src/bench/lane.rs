//! One direction: sends its frames beat by beat, and matches the cells that come out to those that went in.

use std::collections::VecDeque;

use erica_cosim::{Frame, Framer, Tap};
use erica_model::Cell;
use erica_model::input::InputError;
use erica_model::pins::{Beat, Inputs, Outputs};
use rand_pcg::Pcg64Mcg;

use super::schedule::{Due, Schedule};
use crate::script::whole_cell;

pub(super) struct Lane {
    pub schedule: Schedule,
    taps: [Tap; 2],
    /// The frame that is being sent, and how many of its beats have been taken.
    beats: Vec<Beat>,
    taken: usize,
    /// Once a beat is offered, it stays until it is taken.
    is_offering: bool,
    /// That frame, if it is a whole cell.
    pub sending: Option<Cell>,
    /// The link of that frame, or of the last.
    pub link: u8,
    /// What its beats before the last may say in place of that, since they must not matter.
    decoy: u8,
    /// The whole cells that have not come out, each with the event that sent it, if one did.
    under_way: VecDeque<Option<(usize, Cell)>>,
    /// How many of those the port has served, as far as the lane was told.
    served: usize,
    framer: Framer,
}

/// What ended on a clock.
#[derive(Default)]
pub(super) struct Moved {
    pub went_in: Option<Cell>,
    /// With the event that sent it and how it was then, if one did.
    pub came_out: Option<(Cell, Option<(usize, Cell)>)>,
}

impl Lane {
    pub fn new(schedule: Schedule, taps: [Tap; 2]) -> Self {
        let (beats, taken, is_offering, sending, link, decoy, under_way, framer) =
            Default::default();
        Self {
            schedule,
            taps,
            beats,
            taken,
            is_offering,
            sending,
            link,
            decoy,
            under_way,
            served: 0,
            framer,
        }
    }

    /// The beat to offer at `time`, if any. `noise` fills the octets of a new frame that are not kept.
    ///
    /// A frame that is due does not start while it `must_wait`.
    #[inline]
    pub fn offer(
        &mut self,
        time: u64,
        pause: bool,
        noise: u64,
        random: &mut Pcg64Mcg,
        must_wait: impl FnOnce(&Schedule) -> bool,
    ) -> Result<Option<Beat>, InputError> {
        if self.beats.is_empty()
            && self.schedule.due().is_some_and(|due| due <= time)
            && !must_wait(&self.schedule)
        {
            self.load(random)?;
            self.decoy = self.link ^ (noise >> 32) as u8;
            if let Some(last) = self.beats.last_mut() {
                last.tdata |= noise.unbounded_shl(8 * (8 - last.tkeep.leading_zeros()));
            }
        }
        self.is_offering |= !pause && !self.beats.is_empty();
        Ok(self.is_offering.then(|| self.beats[self.taken]))
    }

    /// The `tdest` or `tid` beside the beat that is offered. Its high bits may be noise.
    pub fn offered_link(&self) -> u8 {
        if self.taken + 1 == self.beats.len() {
            self.link
        } else {
            self.decoy
        }
    }

    fn load(&mut self, random: &mut Pcg64Mcg) -> Result<(), InputError> {
        let Some((frame, link)) = self.schedule.take(random)? else {
            return Ok(());
        };
        self.link = link;
        match frame {
            Due::Cell(cell) => {
                self.beats.extend(cell.beats());
                self.sending = Some(cell);
                self.under_way.push_back(None);
            }
            Due::Event(beats, index) => {
                self.beats.extend(beats);
                self.sending = whole_cell(beats);
                self.under_way
                    .extend(self.sending.map(|cell| Some((index, cell))));
            }
        }
        Ok(())
    }

    /// Takes the pins of a clock, and returns what ended on it, if anything did.
    #[inline]
    pub fn observe(&mut self, inputs: &Inputs, outputs: &Outputs) -> Option<Moved> {
        let [input, output] = self.taps;
        let (beat, ready) = input.read(inputs, outputs);
        let mut moved = None;
        if beat.tvalid && ready {
            self.is_offering = false;
            self.taken += 1;
            if beat.tlast {
                moved.insert(Moved::default()).went_in = self.drop_frame();
            }
        }
        if let Some(Frame::Cell(cell)) = self.framer.watch(output, inputs, outputs) {
            self.served = self.served.saturating_sub(1);
            moved.get_or_insert_default().came_out =
                Some((cell, self.under_way.pop_front().flatten()));
        }
        moved
    }

    /// The port has served the next cell. If it dropped the cell of an event, this gives that event.
    pub fn serve(&mut self, is_dropped: bool) -> Option<usize> {
        if !is_dropped {
            self.served = self.under_way.len().min(self.served + 1);
            return None;
        }
        self.under_way.remove(self.served)?.map(|(event, _)| event)
    }

    /// Forgets the frame that is partly in, and the cells in the port.
    pub fn reset(&mut self) {
        self.drop_frame();
        self.under_way.clear();
        self.served = 0;
    }

    fn drop_frame(&mut self) -> Option<Cell> {
        self.beats.clear();
        (self.taken, self.is_offering) = (0, false);
        self.sending.take()
    }

    /// Whether a frame is being sent, or is still to be.
    pub fn has_frames(&self) -> bool {
        self.schedule.due().is_some() || !self.beats.is_empty()
    }

    /// Whether all has been sent, and has come out.
    pub fn is_done(&self) -> bool {
        !self.has_frames() && self.under_way.is_empty()
    }
}
