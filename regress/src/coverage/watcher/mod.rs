//! Counts the cases of the test plan as a run goes by.
//!
//! It watches the golden model. That speaks for the RTL too, since only tests that passed count.

mod algorithm;
mod card;
mod cells;
mod control;
mod options;
mod phantom;
mod weighted;

use std::collections::BTreeMap;

use erica_model::Settings;
use erica_model::golden::{CellKind, Event, PortModel, Way};
use erica_model::pins::CardInputs;
use erica_model::timing;

use super::Coverage;
use super::plan::{PLAN, Point};

pub(crate) struct Watcher {
    hits: Hits,
    cells: cells::Cells,
    links: Vec<algorithm::Algorithm>,
    card: Option<card::Card>,
    control: control::Control,
    contracts: weighted::Contracts,
}

struct Hits {
    /// In the order of the plan.
    points: Vec<Vec<u64>>,
    /// By register and case.
    registers: BTreeMap<(&'static str, &'static str), u64>,
}

impl Hits {
    fn hit(&mut self, point: Point, bin: &str) {
        let place = PLAN[point as usize]
            .bins
            .iter()
            .position(|&name| name == bin);
        self.points[point as usize][place.expect("the plan has this case")] += 1;
    }

    /// Counts each case whose condition holds.
    #[inline]
    fn each<const N: usize>(&mut self, point: Point, cases: [(&str, bool); N]) {
        for (bin, holds) in cases {
            if holds {
                self.hit(point, bin);
            }
        }
    }
}

fn way_name(way: Way) -> &'static str {
    match way {
        Way::Forward => "forward",
        Way::Backward => "backward",
    }
}

impl Watcher {
    pub fn new(port: &Settings) -> Self {
        Self {
            hits: Hits {
                points: PLAN.iter().map(|entry| vec![0; entry.bins.len()]).collect(),
                registers: BTreeMap::new(),
            },
            cells: cells::Cells::default(),
            links: (0..port.links).map(|_| Default::default()).collect(),
            card: port.is_card().then(Default::default),
            control: control::Control::default(),
            contracts: weighted::Contracts::default(),
        }
    }

    /// Takes a clock's inputs, and the model after that clock.
    pub fn watch(&mut self, inputs: &CardInputs, port: &PortModel) {
        let hits = &mut self.hits;
        self.control.watch(hits, inputs, port);
        if let Some(card) = &mut self.card {
            card.watch(hits, inputs, port, self.control.clock);
        }
        for event in port.events() {
            for (algorithm, link) in self.links.iter_mut().zip(0..) {
                algorithm.watch(hits, link, event, port);
            }
            self.contracts.watch(hits, event, port, self.control.clock);
            let point = match event {
                Event::Cell(served) => {
                    self.cells.watch(hits, served, port, self.control.clock);
                    match served.row {
                        CellKind::Forward | CellKind::ForwardRm => Point::ForwardAt,
                        CellKind::BackwardRm => Point::BackwardAt,
                        _ => continue,
                    }
                }
                Event::Read { .. } | Event::Write { .. } => Point::AccessAt,
                _ => continue,
            };
            // The model has moved on by a clock.
            if let Some((elapsed, left)) = port.interval() {
                let results = u64::from(timing::RESULTS);
                hits.each(
                    point,
                    [
                        ("last clock", left == 0),
                        ("first clock", elapsed == 1),
                        ("before results", elapsed == results),
                        ("with results", elapsed == results + 1),
                    ],
                );
            }
        }
    }

    /// Adds its counts to the points that `coverage` has.
    pub fn add_to(&self, coverage: &mut Coverage) {
        let mut add = |point: &str, bin: &str, hits: u64| {
            if let Some(sum) = coverage
                .hits
                .get_mut(point)
                .and_then(|bins| bins.get_mut(bin))
            {
                *sum += hits;
            }
        };
        for (entry, counts) in PLAN.iter().zip(&self.hits.points) {
            entry
                .bins
                .iter()
                .zip(counts)
                .for_each(|(bin, &hits)| add(entry.name, bin, hits));
        }
        for ((register, bin), &hits) in &self.hits.registers {
            add(&format!("register.{register}"), bin, hits);
        }
    }
}
