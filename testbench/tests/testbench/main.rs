//! Scripts and captures, run on the golden model alone.

mod captures;
mod card;
mod fuzz;
mod refusals;
mod scripts;
mod shapes;

use erica_model::Cell;
use erica_model::golden::Port;
use erica_testbench::{Bench, Findings, Script};

const HEAD: &str =
    "[port]\nclock = '10 MHz'\nlink = '400000 cps'\ninterval = '1 ms'\n[run]\nuntil = '3 ms'\n";

/// A script of 3 ms. `rest` starts on line 7, still within `[run]`.
fn script(rest: &str) -> Script {
    format!("{HEAD}{rest}").parse().unwrap()
}

/// What the bench found, and each cell that left with its time in clocks.
fn run(script: &Script) -> (Findings, Vec<(u64, Cell)>) {
    let mut bench = Bench::new(script, true).unwrap();
    let mut port = Port::new(&script.settings);
    let mut left = Vec::new();
    while !bench.is_done() {
        let outputs = port.step_card(bench.drive_card().unwrap());
        let time = bench.time();
        bench.hear(port.events());
        left.extend(
            bench
                .observe_card(&outputs)
                .iter()
                .map(|cell| (time.unwrap(), *cell)),
        );
    }
    (bench.finish(), left)
}
