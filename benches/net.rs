//! The speed and memory of the network bench, each as a ratio within this run. It fails if one misses its target.
//!
//! Everything runs on one thread, and is timed by the processor, so other load matters little.

use std::process::ExitCode;
use std::time::Instant;

use cpu_time::ProcessTime;
use erica::model::input::Source;
use erica::net::{Bench, Example, Report, Scenario};
use miette::Result;
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

struct Cost {
    seconds: f64,
    bytes: f64,
    /// The part of the time that the Verilated cores took.
    in_cores: f64,
}

fn cost(run: impl FnOnce() -> Result<Report, erica::net::Error>) -> Result<Cost> {
    HEAP.reset_peak_usage();
    let (before, processor, wall) = (HEAP.current_usage(), ProcessTime::now(), Instant::now());
    let report = run()?;
    Ok(Cost {
        seconds: processor.elapsed().as_secs_f64(),
        bytes: (HEAP.peak_usage() - before) as f64,
        in_cores: report.time_in_cores.div_duration_f64(wall.elapsed()),
    })
}

fn model_cost(scenario: &Scenario) -> Result<Cost> {
    cost(|| Bench::new(scenario).run_model())
}

/// The time and the memory of `large` over those of `small`.
///
/// A shared machine changes speed within seconds, so each round sets one large run among small ones.
/// The time is the median of the rounds.
fn ratios(large: &Scenario, small: &Scenario) -> Result<[f64; 2]> {
    let several = || {
        (0..3)
            .map(|_| Ok(model_cost(small)?.seconds))
            .sum::<Result<f64>>()
    };
    let (mut times, mut bytes) = (Vec::new(), 0.0);
    for _ in 0..7 {
        let (before, cost, after) = (several()?, model_cost(large)?, several()?);
        times.push(6.0 * cost.seconds / (before + after));
        bytes = cost.bytes;
    }
    times.sort_by(f64::total_cmp);
    Ok([times[times.len() / 2], bytes / model_cost(small)?.bytes])
}

/// An example, with some of its text replaced.
fn example(name: &str, changes: &[(&str, &str)]) -> Result<Scenario> {
    let text = Example::named(name).expect("it is built in").text;
    let text = changes.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{name} has no `{old}`");
        text.replace(old, new)
    });
    Ok(Scenario::parse(Source::new(name, &text), None)?)
}

fn main() -> Result<ExitCode> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .expect("no pool has started");
    let gfc2 = |until: &str| example("gfc2", &[("\"3 s\"", until), ("\"1.5 s\"", "\"0.2 s\"")]);
    let short = gfc2("\"0.5 s\"")?;
    let design = erica::design(short.settings())?;
    let rtl = cost(|| Bench::new(&short).run_rtl(&design, None))?;
    let (model, longer) = (model_cost(&short)?, ratios(&gfc2("\"5 s\"")?, &short)?);
    let (thousand, fewer) = (
        example("thousand-vcs", &[])?,
        ("count = 1000", "count = 100"),
    );
    let same_link = ratios(&thousand, &example("thousand-vcs", &[fewer])?)?;
    let faster_link = ratios(
        &thousand,
        &example("thousand-vcs", &[fewer, ("600 Mbps", "60 Mbps")])?,
    )?;

    println!(
        "0.5 s of GFC-2 takes {:.2} s on rtl and {:.3} s on model",
        rtl.seconds, model.seconds
    );
    let figures = [
        (
            "model's speed over rtl's",
            rtl.seconds / model.seconds,
            10.0..=f64::INFINITY,
        ),
        ("rtl's time in the Verilated cores", rtl.in_cores, 0.7..=1.0),
        ("time for 10 times the duration", longer[0], 0.0..=12.0),
        ("memory for 10 times the duration", longer[1], 0.0..=1.5),
        (
            "time for 10 times the VCs on one link",
            same_link[0],
            0.0..=12.0,
        ),
        (
            "time for 10 times the VCs and cells",
            faster_link[0],
            0.0..=12.0,
        ),
        (
            "memory for 10 times the VCs and cells",
            faster_link[1],
            0.0..=12.0,
        ),
    ];
    let mut status = ExitCode::SUCCESS;
    for (name, figure, target) in figures {
        let met = target.contains(&figure);
        println!(
            "{name:<40}{figure:>7.2}  {}",
            if met {
                "ok".into()
            } else {
                format!("outside {target:?}")
            }
        );
        status = if met { status } else { ExitCode::FAILURE };
    }
    Ok(status)
}
