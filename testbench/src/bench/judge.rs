//! Holds what came out against what the script expects.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;

use erica_model::connection::{Circuit, Refusal};
use erica_model::units::Time;
use erica_model::{Cell, CellRate};
use serde::Serialize;

use crate::script::{Action, Event, Expect, Item, RegisterName, Script, Tolerance, refusal_text};

/// An expectation that was not met, or never checked.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The event's line, if the script comes from a file.
    pub line: Option<usize>,
    /// The event's time.
    pub time: Time,
    /// What was expected, and what came.
    pub message: String,
}

impl Failure {
    fn of(event: &Event, message: String) -> Self {
        Self {
            line: event.line,
            time: event.time,
            message,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}: {}", self.time, self.message)
    }
}

pub(super) struct Judge {
    /// The events whose expectations are still open, and the opens and closes, by their place among the script's items.
    open: BTreeMap<usize, Event>,
    failures: Vec<Failure>,
    met: usize,
}

impl Judge {
    pub fn new(script: &Script) -> Self {
        let open = (0..)
            .zip(&script.items)
            .filter_map(|(index, item)| match item {
                Item::At(event) if event.expect.is_some() || event.action.is_command() => {
                    Some((index, event.clone()))
                }
                _ => None,
            });
        Self {
            open: open.collect(),
            failures: Vec::new(),
            met: 0,
        }
    }

    pub fn cell(&mut self, event: usize, sent: &Cell, came: &Cell) {
        self.close(event, |_, expect| cell_faults(expect, sent, came));
    }

    pub fn dropped(&mut self, event: usize) {
        self.close(event, |_, _| vec!["policing dropped the cell".into()]);
    }

    /// `data` is `None` if the read was refused.
    pub fn read(&mut self, event: usize, data: Option<u32>) {
        self.close(event, |event, expect| {
            let status = |verb, vc| status_fault(expect, verb, event.link, vc, data);
            Vec::from_iter(match &event.action {
                &Action::Read(name) => read_fault(expect, name, data),
                Action::Open(open) => status("open", open.vc),
                Action::Close(close) => status("close", close.vc),
                _ => None,
            })
        });
    }

    pub fn irq(&mut self, event: usize, level: bool) {
        self.close(event, |_, expect| {
            Vec::from_iter(bit_fault("`irq`", expect.irq, level))
        });
    }

    fn close(&mut self, event: usize, faults: impl FnOnce(&Event, &Expect) -> Vec<String>) {
        if let Some(event) = self.open.remove(&event) {
            match faults(&event, &event.expect.clone().unwrap_or_default()).join("; ") {
                message if message.is_empty() => self.met += usize::from(event.expect.is_some()),
                message => self.failures.push(Failure::of(&event, message)),
            }
        }
    }

    /// How many were met, and the others. Those still open fail only if the run `is_whole`.
    pub fn verdicts(mut self, is_whole: bool) -> (usize, Vec<Failure>) {
        let never = "never checked: a reset, or the end of the run, came before the answer";
        for event in self
            .open
            .values()
            .filter(|it| is_whole && it.expect.is_some())
        {
            self.failures.push(Failure::of(event, never.into()));
        }
        self.failures
            .sort_by_key(|failure| (failure.time, failure.line));
        (self.met, self.failures)
    }
}

fn cell_faults(expect: &Expect, sent: &Cell, came: &Cell) -> Vec<String> {
    let rm = came.rm().unwrap_or_default();
    let rate = |rate: CellRate| format!("{:.0} cps ({:.3} Mbit/s)", rate.cps(), rate.mbps());
    let (er, within) = (rm.er.decode(), expect.within.unwrap_or(Tolerance::DEFAULT));

    let missed = expect.er.filter(|it| !within.admits(er.cps(), it.cps()));
    let faults = [
        missed.map(|it| {
            format!(
                "ER is {}, and not within {within} of {}",
                rate(er),
                rate(it)
            )
        }),
        range_fault([expect.er_min, expect.er_max], er)
            .map(|(side, limit)| format!("ER is {}, and {side} {}", rate(er), rate(limit))),
        bit_fault("CI", expect.ci, rm.ci),
        bit_fault("NI", expect.ni, rm.ni),
        match (expect.unchanged, sent == came) {
            (Some(true), false) => Some(format!("the cell was changed to {came}")),
            (Some(false), true) => Some("the cell is unchanged".into()),
            _ => None,
        },
        (expect.cell.filter(|wanted| wanted != came))
            .map(|wanted| format!("the cell is {came}, and not {wanted}")),
    ];
    faults.into_iter().flatten().collect()
}

/// The side of the range on which `found` lies, and the limit there, unless it is inside.
fn range_fault<T: PartialOrd + Copy>(
    [least, most]: [Option<T>; 2],
    found: T,
) -> Option<(&'static str, T)> {
    // What is not a number is in no range.
    let below = least.filter(|it| found.partial_cmp(it).is_none_or(Ordering::is_lt));
    let above = most.filter(|it| found.partial_cmp(it).is_none_or(Ordering::is_gt));
    (below.map(|it| ("below", it))).or(above.map(|it| ("above", it)))
}

fn bit_fault(name: &str, wanted: Option<bool>, found: bool) -> Option<String> {
    (wanted? != found).then(|| format!("{name} is {found}, and not {}", !found))
}

fn status_fault(
    expect: &Expect,
    verb: &str,
    link: Option<u8>,
    vc: Circuit,
    status: Option<u32>,
) -> Option<String> {
    let (found, wanted) = (status?, expect.status.unwrap_or(0));
    let what = match Refusal::from_status(found) {
        Some(refusal) => refusal_text(verb, link, vc, refusal),
        None => format!("the {verb} of {vc} was done"),
    };
    (found != wanted).then(|| format!("{what} (status {found}, and not {wanted})"))
}

fn read_fault(expect: &Expect, name: RegisterName, data: Option<u32>) -> Option<String> {
    let Some(data) = data else {
        return Some(format!("the read of `{name}` was refused"));
    };
    let bits = f64::from(data);
    let (found, within) = match name.holds_real() {
        true => (
            f32::from_bits(data).into(),
            expect.within.or(Some(Tolerance::DEFAULT)),
        ),
        false => (bits, expect.within),
    };
    let range = [expect.value_min, expect.value_max].map(|it| Some(it?.0));
    if let Some((side, limit)) = range_fault(range, found) {
        return Some(format!(
            "`{name}` is {found} ({data:#X}), and {side} {limit}"
        ));
    }
    let wanted = expect.value?.0;
    let is_met = bits == wanted || within.is_some_and(|within| within.admits(found, wanted));
    let near = within
        .map(|within| format!("within {within} of "))
        .unwrap_or_default();
    (!is_met).then(|| format!("`{name}` is {found} ({data:#X}), and not {near}{wanted}"))
}
