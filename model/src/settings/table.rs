//! Every setting of the port, one row each. [`options`](super::options) has more.
//!
//! The rows are handed to a macro that makes something of them: `keys!` the struct, its defaults and
//! its form in a file; `setting_registers!` the registers and their values; and `erica_hdl` the bank
//! that holds them. A row has these parts, of which those in brackets may be left out:
//!
//! ```text
//! /// What it means, for the manual too.
//! Structural|Writable key [for Scheme]: Type [as TableInAFile] = default [, within(number, least, most)]
//!     [=> build { field }]
//!     [=> registers { register... }];
//!
//! field:    CONSTANT name lowest_bit width "description" = value;
//! register: address CONSTANT name width "description" in "format" = value;
//!       or  address CONSTANT name width "description" { field... }
//! ```
//!
//! Files are written in the order of the rows.

use super::card::LinkSettings;
use super::keys::keys;
use super::phantom::{Phantom, PhantomTable};
use super::queue_table::QueueTable;
use super::values::{CcrSource, Fairness, Interval, Policing, Scheme, Threshold};
use crate::cell::HeaderFormat;
use crate::option_settings;
use crate::queue_control::QueueControl;
use crate::units::{CellRate, Cells, Frequency, Time};

/// Calls the macro `$then` with its own first arguments, and then the rows in braces.
#[doc(hidden)]
#[macro_export]
macro_rules! port_settings {
    ($then:ident $($first:tt)*) => { $then! { $($first)* SETTING_REGISTERS {
        /// The top module, and the start of every other module's name.
        Structural name: String = "erica_port".into();

        /// The low bits of the VPI that index the VC table.
        Structural vpi_bits: u32 = 4, within(vpi_bits, 0, 10) => build {
            BUILD_VPI_BITS vpi_bits 0 5 "The VPI bits that index the VC table." = |port| if port.is_card() { 0 } else { port.vpi_bits };
        };
        /// The low bits of the VCI that index it. The two together are at most 16.
        Structural vci_bits: u32 = 8, within(vci_bits, 6, 16) => build {
            BUILD_VCI_BITS vci_bits 8 5 "The VCI bits that index the VC table." = |port| if port.is_card() { 0 } else { port.vci_bits };
        };
        /// A power of two from 64 to 65,536, in place of those two: a line-card core, with so many
        /// connections of any link, VPI and VCI. Without the key there are none, which shows as 0.
        Structural connections for Erica: u32 = 0;
        /// The links that a line-card core serves.
        Structural links for Erica: u32 = 1, within(links, 1, $crate::timing::MAX_LINKS);
        /// A table for each link from 0, with its own `link`, `interval`, `t0`, `efci_above`, `ni_above` or `ci_above`.
        Writable per_link for Erica: Vec<LinkSettings> = Vec::new();
        /// `"uni"`, or `"nni"`, where the first four bits belong to the VPI.
        Writable header: HeaderFormat = HeaderFormat::Uni;

        /// The frequency of `clk`: at least 7 clocks for each cell of the link, and at most 1.07 GHz.
        Writable clock: Frequency = Frequency::from_hz(158_250_000) => registers {
            0x100 CLOCK_HZ clock_hz 30 "The frequency of `clk`." in "Hz" = |port| port.clock.hz() as u32;
        };
        /// The link's cell rate, rounded down to whole cells a second. The default is `"oc3"`.
        Writable link: CellRate = CellRate::OC3 => registers {
            0x104 LINK_RATE link_rate 28 "The capacity of the link." in "cells/s" = |port| port.link.cps() as u32;
        };
        /// The averaging interval: a time from 512 clocks to 1 s, or a number of forward `abr` cells
        /// such as `"100 cells"`.
        Writable interval for Erica: Interval = Interval::Time(Time::from_micros(5_000)) => registers {
            0x108 INTERVAL_CLOCKS interval_clocks 30 "The length of an interval, or the most for one in cells."
                in "clocks" = |port| port.interval_clocks() as u32;
            0x10C INTERVAL_CELLS interval_cells 28 "The forward `abr` cells that end an interval, or 0 to go by time alone."
                in "cells" = |port| port.interval.cells();
        };
        /// An interval in cells ends after this anyway. It never ends before 512 clocks.
        Writable max_interval for Erica: Time = Time::from_micros(100_000);

        /// Allocations are made equal while z is at most 1 + `delta`.
        Writable delta for Erica: f64 = 0.1, within(delta, 0, 0.5) => registers {
            0x110 DELTA delta 24 "Allocations are made equal while z is at most 1 + delta."
                in "fixed 0.24" = |port| fixed(port.delta, 24);
        };
        /// The weight of a new measurement in the averages of load and capacity, in steps of 2⁻²⁴.
        Writable alpha for Erica: f64 = 0.8, within(alpha, 0.000_000_06, 1) => registers {
            0x114 ALPHA alpha 25 "The weight of a new measurement in the averages."
                in "fixed 1.24" = |port| fixed(port.alpha, 24);
        };
        /// What is left of a VC's activity level after a silent interval.
        Writable decay for Erica: f64 = 0.9, within(decay, 0, 0.95) => registers {
            0x118 DECAY decay 24 "What is left of a VC's activity after a silent interval."
                in "fixed 0.24" = |port| fixed(port.decay, 24);
        };
        /// Backward RM cells mark their VC active too.
        Writable bidirectional for Erica: bool = true;

        /// Cells with a bad HEC are counted and left alone. Without the check, octet 5 may hold anything.
        Writable check_hec: bool = true => registers {
            0x120 OPTIONS options 3 "Switches." {
                OPTIONS_NNI nni 0 1 "Headers are NNI, and not UNI." = |port| port.header == HeaderFormat::Nni;
                OPTIONS_CHECK_HEC check_hec 1 1 "Cells with a bad HEC are counted and left alone." = |port| port.check_hec;
                OPTIONS_BIDIRECTIONAL bidirectional 2 1 "Backward RM cells mark their VC active." = |port| port.bidirectional;
            }
        };
        /// `"rm"` takes a VC's rate from its forward RM cells. `"measured"` counts its cells instead, and
        /// so trusts no source.
        Structural ccr for Erica: CcrSource = CcrSource::Rm => build {
            BUILD_MEASURED_CCR measured_ccr 16 1 "The port measures each VC's rate itself." = |port| port.ccr == CcrSource::Measured;
        };
        /// `"max-min"`, or `"weighted"`: each VC gets an MCR and a weight that software sets.
        Structural fairness for Erica: Fairness = Fairness::MaxMin => build {
            BUILD_WEIGHTED weighted 17 1 "Each VC has an MCR and a weight." = |port| port.fairness == Fairness::Weighted;
        };
        /// VCs that N does not count yet share the target, and are not each offered all of it.
        /// In a file with `connections` it is `true` unless given.
        Structural start_guard for Erica: bool = false => build {
            BUILD_START_GUARD start_guard 18 1 "VCs that start together share the target." = |port| port.start_guard;
        };
        /// The queue above which forward user data gets EFCI.
        Writable efci_above: Threshold = Threshold::Off, within(efci_above.cells(), 0, Threshold::MAX) => registers {
            0x124 EFCI_ABOVE efci_above 24 "The queue above which user data gets EFCI. 0xFFFFFF is off."
                in "cells" = |port| port.efci_above.cells();
        };
        /// The queue above which backward RM cells get NI.
        Writable ni_above: Threshold = Threshold::Off, within(ni_above.cells(), 0, Threshold::MAX) => registers {
            0x128 NI_ABOVE ni_above 24 "The queue above which backward RM cells get NI. 0xFFFFFF is off."
                in "cells" = |port| port.ni_above.cells();
        };
        /// The queue above which backward RM cells get CI.
        Writable ci_above: Threshold = Threshold::Off, within(ci_above.cells(), 0, Threshold::MAX) => registers {
            0x12C CI_ABOVE ci_above 24 "The queue above which backward RM cells get CI. 0xFFFFFF is off."
                in "cells" = |port| port.ci_above.cells();
        };
        /// The algorithm: `"erica"` or `"phantom"`.
        Structural scheme: Scheme = Scheme::Erica => build {
            BUILD_SCHEME scheme 24 4 "The algorithm: 0 is ERICA, and 1 Phantom." = |port| port.scheme as u32;
        };
        /// f(Q), the share of the ABR capacity to aim for.
        Writable queue_control for Erica: QueueControl as QueueTable = QueueControl::default() => registers {
            0x11C T0 t0 32 "Q0 is this times the ABR capacity."
                in "seconds, fixed 2.30" = |port| fixed(port.t0_of(0).seconds(), 30);
            0x130 CURVE_POINTS curve_points 8 "The points of the f(Q) table that are in use, from 1 to 128."
                in "number" = |port| curve_of(port).len() as u32;
        };
        /// What a Phantom core uses in place of the interval, the averages and f(Q).
        Writable phantom for Phantom: Phantom as PhantomTable = Phantom::default();
    } } };
}

port_settings!(option_settings keys
    /// Every setting, not yet checked. [`Settings`](crate::Settings) holds a checked one.
    SettingsDraft,
    /// The keys that one table gives. Make it the `port` field of a file's own struct.
    #[serde(expecting = "a table of port settings")]
    PortTable, "",
);
