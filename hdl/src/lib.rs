//! The ERICA port in RustHDL, one block a file.
//!
//! | module | holds |
//! | --- | --- |
//! | `port` | the top level |
//! | `cells` | the cell path: checks, buffers and patches |
//! | `control` | what keeps time: clearing, turns, intervals and the meter |
//! | `bus` | AXI4-Lite and the registers |
//! | `scheme` | the pins of an algorithm |
//! | `erica`, `phantom` | the algorithms |
//! | `options` | a least capacity, forward marking and policing |
//! | `card` | the connection table, its commands and `irq` |
//! | `links` | the turns, settings and queues of many links |
//! | `math` | dividers, averages and conversions |
//! | [`utopia`] | optional adapters to a PHY, and an example line card |
//! | [`primitives`] | the leaves: register, RAM, multiplier and delay |

/// A struct literal in which the fields named after the `;` take their defaults.
/// Most fields of a block are signals and registers, which have nothing to configure.
macro_rules! with_defaults {
    (Self { $($field:ident: $value:expr),+; $($rest:ident),+ $(,)? }) => {
        Self {
            $($field: $value,)+
            $($rest: Default::default(),)+
        }
    };
}

mod axi;
mod bus;
mod card;
mod cells;
mod control;
mod erica;
mod links;
mod math;
mod options;
mod per_link;
mod phantom;
mod port;
pub mod primitives;
mod scheme;
mod setting_rows;
mod signals;
pub mod utopia;
mod vc_table;

pub use axi::{AxiLite, StreamIn, StreamOut};
pub use port::PortBlock;
#[doc(hidden)]
pub use port::PortBlock as Port;

/// The text of each source file, for the printer to take doc comments from.
#[doc(hidden)]
pub static SOURCES: &[&str] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
