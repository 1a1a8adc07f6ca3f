//! The pins that every scheme has.

use std::ops::DerefMut;

use crate::options::{Options, Policed};
use crate::primitives::prelude::*;
use crate::signals::{Allocation, Bus, Measurement, PortSettings, Reply, Request, Results, Ticks};

#[derive(LogicInterface, Default)]
pub struct SchemePins {
    pub clock: Signal<In, Clock>,
    /// The reset, drawn out until the pipelines are empty.
    pub reset: Signal<In, Bit>,
    /// The port is clearing, and no interval runs.
    pub stopped: Signal<In, Bit>,
    /// The settings in force.
    pub settings: Signal<In, PortSettings>,
    /// Those of the options, if the core has any.
    pub options: Signal<In, Options>,
    /// What the policer has found, if the core has one.
    pub policed: Signal<In, Policed>,
    /// What is served on this clock.
    pub request: Signal<In, Request>,
    /// The interval timer's pulses.
    pub ticks: Signal<In, Ticks>,
    /// The sums of the last interval.
    pub measurement: Signal<In, Measurement>,
    /// The register access under way.
    pub bus: Signal<In, Bus>,
    /// This block's answer to it.
    pub reply: Signal<Out, Reply>,
    /// The latest, which come into force on `ticks_publish`.
    pub results: Signal<Out, Results>,
    /// The answer to each backward cell.
    pub allocation: Signal<Out, Allocation>,
    /// With `stamp_forward`, the answer to each forward cell.
    pub forward_allocation: Signal<Out, Allocation>,
}

impl SchemePins {
    /// Shows the pins as their block's own, with no prefix. It takes the place of [`Block::accept`].
    pub fn accept(&self, name: &str, probe: &mut dyn Probe) {
        struct Flat<'a>(&'a mut dyn Probe);
        impl Probe for Flat<'_> {
            fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
                self.0.visit_atom(name, signal);
            }
        }
        Block::accept(self, name, &mut Flat(probe));
    }
}

/// A block with those pins. It hears requests and measurements, and answers each backward cell.
pub trait SchemeBlock: Block + DerefMut<Target = SchemePins> + Send + Sync {}

/// Makes a [`SchemeBlock`] of a block with the field `pins`, whose signals it then reaches as its own.
/// The names of its const parameters follow it.
macro_rules! scheme_block {
    ($block:ty $(, $size:ident)*) => {
        impl<$(const $size: usize),*> $crate::scheme::SchemeBlock for $block {}

        impl<$(const $size: usize),*> std::ops::Deref for $block {
            type Target = SchemePins;

            fn deref(&self) -> &SchemePins {
                &self.pins
            }
        }

        impl<$(const $size: usize),*> std::ops::DerefMut for $block {
            fn deref_mut(&mut self) -> &mut SchemePins {
                &mut self.pins
            }
        }
    };
}
pub(crate) use scheme_block;
