//! What keeps time: clearing, the order of requests, intervals, and the counts over them.

pub mod buckets;
mod dispatcher;
mod interval_sum;
mod interval_timer;
mod meter;
mod scrubber;
mod sequencer;

pub use dispatcher::Dispatcher;
pub use interval_sum::IntervalSum;
pub use interval_timer::IntervalTimer;
pub use meter::Meter;
pub use sequencer::Sequencer;
