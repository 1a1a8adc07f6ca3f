//! The cell path: frames come in, are checked and stored, and leave with a patch.

mod buffer;
mod checker;
mod efci_marker;
mod fifo;
mod lane;
pub mod remainder;
mod stamper;

pub use efci_marker::EfciMarker;
pub use fifo::Fifo;
pub use lane::Lane;
pub use remainder::taps;
pub use stamper::Stamper;
