//! Runs a script on a design, in lockstep with the golden model.

use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use erica_cosim::{Assertion, Census, Design, Lockstep, Mismatch, OutputFile, Slack, Waveform};
use erica_model::golden::{Event, Port};
use erica_model::pins::{CardInputs, Inputs};
use erica_model::units::Time;
use serde::Serialize;

use crate::window::Recording;
use crate::{Bench, Error, Findings, Script, Window, capture};

/// The clocks between two calls of [`Run::progress`].
const PROGRESS_EVERY: u64 = 1 << 12;

type Progress<'a> = Box<dyn FnMut(Time) -> ControlFlow<()> + 'a>;
type Watcher<'a> = Box<dyn FnMut(&CardInputs, &Port) + 'a>;

/// How to run a script.
#[must_use]
pub struct Run<'a> {
    script: &'a Script,
    program: bool,
    two_threads: bool,
    recording: Option<Recording>,
    pcap: Option<PathBuf>,
    coverage: Option<PathBuf>,
    progress: Option<Progress<'a>>,
    watcher: Option<Watcher<'a>>,
}

/// How a run came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The RTL and the model agreed, and every expectation was met.
    Pass,
    /// The RTL and the model differed.
    Mismatch,
    /// They agreed, but an expectation was not met.
    Expectation,
    /// It was stopped early, with nothing wrong so far.
    Interrupted,
    /// They agreed, but a check in the Verilog itself failed.
    Assertion,
}

/// All that a run found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it came out.
    pub verdict: Verdict,
    /// The first difference between the RTL and the model.
    pub mismatch: Option<Mismatch>,
    /// The check in the Verilog itself that failed.
    pub assertion: Option<Assertion>,
    /// What the cells were, and so what a pass covers.
    pub census: Census,
    /// The expectations and the cells, as the model has them.
    pub findings: Findings,
    /// The intervals that ended after time 0.
    pub intervals: u64,
    /// The clocks that were compared.
    pub clocks: u64,
    /// The clock of time 0, if it came.
    pub time_zero: Option<u64>,
    /// The clocks that went into the waveform, if any did.
    pub recorded: Option<Range<u64>>,
    /// Whether the RTL shows its interval results. If not, only the pins were compared.
    pub has_probes: bool,
    /// The time spent stepping.
    pub elapsed: Duration,
    /// The part of that inside Verilator's code.
    pub rtl_time: Duration,
    /// How added latency was allowed, if it was.
    pub slack: Option<Slack>,
}

impl Report {
    /// Whether the RTL stopped before the model did. The findings and the census are then the model's alone.
    pub fn was_cut_short(&self) -> bool {
        self.mismatch.is_some() || self.assertion.as_ref().is_some_and(|it| it.clock.is_some())
    }

    /// What of the design could not be checked.
    #[doc(hidden)]
    pub fn design_warning(&self) -> Option<String> {
        let warning = "no one module of the design has the five `probe_` signals, so only its pins were checked";
        (!self.has_probes).then(|| warning.into())
    }

    /// What was not sent as the script says, and why its cells show little.
    #[doc(hidden)]
    pub fn script_warnings(&self) -> Vec<String> {
        match self.was_cut_short() {
            true => Vec::new(),
            false => [self.findings.warnings.clone(), self.census.caveats()].concat(),
        }
    }

    /// All that limits the worth of the verdict.
    pub fn warnings(&self) -> Vec<String> {
        self.design_warning()
            .into_iter()
            .chain(self.script_warnings())
            .collect()
    }

    /// Panics, and says why, unless the run passed. For use in tests.
    #[track_caller]
    pub fn assert_passed(&self) {
        if let Some(mismatch) = &self.mismatch {
            panic!("{mismatch}");
        }
        if let Some(assertion) = &self.assertion {
            panic!("{assertion}");
        }
        let failures: Vec<_> = self
            .findings
            .failures
            .iter()
            .map(ToString::to_string)
            .collect();
        assert!(
            self.verdict == Verdict::Pass,
            "{:?}\n{}",
            self.verdict,
            failures.join("\n")
        );
    }
}

impl<'a> Run<'a> {
    /// A run that programs the port, and writes no file.
    pub fn new(script: &'a Script) -> Self {
        let (recording, pcap, coverage, progress, watcher) = Default::default();
        Self {
            script,
            program: true,
            two_threads: false,
            recording,
            pcap,
            coverage,
            progress,
            watcher,
        }
    }

    /// Whether to write the settings. If not, the design must have been generated from them.
    pub fn program(mut self, program: bool) -> Self {
        self.program = program;
        self
    }

    /// Whether the RTL runs on a second thread, beside the model. It pays only if a core is free.
    pub fn two_threads(mut self, on: bool) -> Self {
        self.two_threads = on;
        self
    }

    /// Records `window` of the run.
    pub fn waveform(mut self, waveform: Waveform, window: Window) -> Self {
        self.recording = Some(Recording::new(waveform, window, self.script.settings.clock));
        self
    }

    /// Writes the cells that come out, both ways, as pcap.
    pub fn pcap(mut self, path: impl Into<PathBuf>) -> Self {
        self.pcap = Some(path.into());
        self
    }

    /// Writes the counts of a design that was built with one of Verilator's `--coverage` flags.
    pub fn coverage(mut self, path: impl Into<PathBuf>) -> Self {
        self.coverage = Some(path.into());
        self
    }

    /// Tells `progress` the script's time now and then. It may end the run, which leaves all files whole.
    pub fn progress(mut self, progress: impl FnMut(Time) -> ControlFlow<()> + 'a) -> Self {
        self.progress = Some(Box::new(progress));
        self
    }

    /// Shows `watcher` each clock's inputs, and the model after that clock.
    pub fn watch(self, mut watcher: impl FnMut(&Inputs, &Port) + 'a) -> Self {
        self.watch_card(move |inputs, port| watcher(inputs, port))
    }

    /// As [`watch`](Self::watch), with the pins that only a card has.
    pub fn watch_card(mut self, watcher: impl FnMut(&CardInputs, &Port) + 'a) -> Self {
        self.watcher = Some(Box::new(watcher));
        self
    }

    /// Runs the script on `design`, whose structural settings must be the script's.
    pub fn on(mut self, design: &Design) -> Result<Report, Error> {
        let settings = &self.script.settings;
        let mut bench = Bench::new(self.script, self.program)?;
        let mut lockstep = Lockstep::new(design, settings, self.script.run.seed)?;
        if self.two_threads {
            lockstep.use_second_thread();
        }
        let time = |bench: &Bench| Time::from_clocks(bench.time().unwrap_or(0), settings.clock);
        let pcap_path = self.pcap.clone().unwrap_or_default();
        let pcap_error = |cause| erica_cosim::Error::Io {
            path: pcap_path.clone(),
            cause,
        };
        let pcap = self.pcap.as_deref().map(OutputFile::create).transpose()?;
        let mut pcap = pcap
            .map(capture::Writer::new)
            .transpose()
            .map_err(pcap_error)?;

        let started = Instant::now();
        let (mut intervals, mut is_programmed) = (0, true);
        while !bench.is_done() && !lockstep.is_stopped() {
            let inputs = *bench.drive_card()?;
            if is_programmed != bench.is_programmed() {
                is_programmed = !is_programmed;
                lockstep.compare_results(is_programmed);
            }
            if let Some(recording) = &mut self.recording {
                recording.watch(&bench, &mut lockstep)?;
            }
            let outputs = lockstep.step_card(&inputs);
            let events = lockstep.model().events();
            let ended = events
                .iter()
                .any(|event| matches!(event, Event::IntervalEnded(_)));
            intervals += u64::from(ended && is_programmed);
            bench.hear(events);
            if let Some(watcher) = &mut self.watcher {
                watcher(&inputs, lockstep.model());
            }
            let now = pcap.is_some().then(|| time(&bench));
            let left = bench.observe_card(&outputs);
            if let (Some(pcap), Some(now)) = (&mut pcap, now) {
                left.iter()
                    .try_for_each(|cell| pcap.write(now, cell))
                    .map_err(pcap_error)?;
            }
            if lockstep.clock().is_multiple_of(PROGRESS_EVERY)
                && self
                    .progress
                    .as_mut()
                    .is_some_and(|progress| progress(time(&bench)).is_break())
            {
                break;
            }
        }
        if let Some(path) = &self.coverage {
            lockstep.write_coverage(path)?;
        }
        let mut outcome = lockstep.conclude(bench.is_done())?;
        if let Some(mismatch) = &mut outcome.mismatch {
            let (script, program) = (self.script.clone(), self.program);
            mismatch.set_stimulus(Box::new(move || Box::new(stimulus(&script, program))));
        }
        let elapsed = started.elapsed();
        pcap.map(|pcap| pcap.into_inner().keep()).transpose()?;

        let (is_done, time_zero) = (bench.is_done(), bench.time_zero());
        let findings = bench.finish();
        let verdict = match outcome.mismatch {
            Some(_) => Verdict::Mismatch,
            None if outcome.assertion.is_some() => Verdict::Assertion,
            None if !findings.failures.is_empty() => Verdict::Expectation,
            None if !is_done => Verdict::Interrupted,
            None => Verdict::Pass,
        };
        let recorded = self.recording.and_then(|recording| recording.recorded);
        Ok(Report {
            verdict,
            mismatch: outcome.mismatch,
            assertion: outcome.assertion,
            census: outcome.census,
            findings,
            intervals,
            clocks: outcome.clocks,
            time_zero,
            recorded: recorded.map(|clocks| clocks.start..clocks.end.min(outcome.clocks)),
            has_probes: outcome.has_probes,
            elapsed,
            rtl_time: outcome.rtl_time,
            slack: outcome.slack,
        })
    }
}

/// The inputs that `script` gives a port that answers as the model does.
fn stimulus(script: &Script, program: bool) -> impl Iterator<Item = CardInputs> + use<> {
    let (mut bench, mut model) = (
        Bench::new(script, program).ok(),
        Port::new(&script.settings),
    );
    std::iter::from_fn(move || Some(bench.as_mut()?.step(&mut model).ok()?.0))
}
