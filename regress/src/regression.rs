//! What a regression is to run.

use std::path::{Path, PathBuf};

use erica_cosim::{Guard, Verilog};
use erica_model::Settings;
use erica_model::input::{InputError, Problem};
use erica_model::settings::Config;
use erica_testbench::Script;

use crate::runner::{Runner, failure_files};
use crate::stimulus::DIRECTED;
use crate::suite::{Shape, Stimulus, Test};
use crate::{Error, Progress, Shard, Summary};

/// Directed tests, random runs and cell scripts, each run in lockstep with the golden model.
///
/// Tests are named `random/SEED`, `directed/NAME`, `example/NAME` and `script/PATH`. Without
/// [`settings`](Self::settings), they run on several shapes of port, and a directed test's name ends with its shape.
#[must_use]
pub struct Regression<'a> {
    seeds: u64,
    first_seed: u64,
    directed: bool,
    settings: Option<Settings>,
    config: Option<Config>,
    reset_values: Option<bool>,
    examples: Vec<(String, Script)>,
    scripts: Vec<PathBuf>,
    only: Vec<String>,
    guard: Guard,
    pub(crate) shard: Shard,
    pub(crate) code_coverage: bool,
    pub(crate) slack: Option<u32>,
    pub(crate) failures: Option<PathBuf>,
    pub(crate) shrink: usize,
    pub(crate) fail_fast: bool,
    pub(crate) jobs: usize,
    pub(crate) progress: Box<dyn Fn(Progress) + Sync + 'a>,
}

impl Default for Regression<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Regression<'a> {
    /// How many random runs there are, unless [`seeds`](Self::seeds) says otherwise.
    pub const SEEDS: u64 = 32;

    /// All directed tests and [`SEEDS`](Self::SEEDS) random runs, on every core. It writes no file.
    pub fn new() -> Self {
        Self {
            seeds: Self::SEEDS,
            first_seed: 1,
            directed: true,
            settings: None,
            config: None,
            reset_values: None,
            examples: Vec::new(),
            scripts: Vec::new(),
            only: Vec::new(),
            guard: Guard::default(),
            shard: Shard::WHOLE,
            code_coverage: false,
            slack: None,
            failures: None,
            shrink: 1,
            fail_fast: false,
            jobs: 0,
            progress: Box::new(|_| ()),
        }
    }

    /// The number of random runs.
    pub fn seeds(mut self, seeds: u64) -> Self {
        self.seeds = seeds;
        self
    }

    /// The seed of the first random run, in place of 1. The others count up from it.
    pub fn first_seed(mut self, seed: u64) -> Self {
        self.first_seed = seed;
        self
    }

    /// Whether to run the directed tests and the examples.
    pub fn directed(mut self, directed: bool) -> Self {
        self.directed = directed;
        self
    }

    /// Checks only the port that is generated from `settings`. Every script gets their structural part.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = Some(settings);
        self
    }

    /// As [`settings`](Self::settings), and its keys also override the `[port]` of each of [`scripts`](Self::scripts).
    pub fn config(mut self, config: Config) -> Result<Self, InputError> {
        self.settings = Some(config.settings()?);
        self.config = Some(config);
        Ok(self)
    }

    /// Whether to check that reset gives the settings. Only generated Verilog is checked, unless this says otherwise.
    pub fn reset_values(mut self, check: bool) -> Self {
        self.reset_values = Some(check);
        self
    }

    /// Adds a cell script, or every `.toml` file in and below a folder.
    pub fn scripts(mut self, path: impl Into<PathBuf>) -> Self {
        self.scripts.push(path.into());
        self
    }

    /// Adds a script that was written for one shape of port. On another, it runs without its
    /// expectations, or not at all if its VCs do not fit.
    pub fn example(mut self, name: impl Into<String>, script: Script) -> Self {
        self.examples.push((name.into(), script));
        self
    }

    /// Runs only the tests that have `pattern` as whole parts of their name, or another such pattern.
    pub fn only(mut self, pattern: impl Into<String>) -> Self {
        self.only.push(pattern.into());
        self
    }

    /// Runs only one part. [`Summary::merge`] puts the parts together.
    pub fn shard(mut self, shard: Shard) -> Self {
        self.shard = shard;
        self
    }

    /// Whether to measure line and toggle coverage too, which takes a slower build.
    pub fn code_coverage(mut self, measure: bool) -> Self {
        self.code_coverage = measure;
        self
    }

    /// Allows the design added latency, as [`Build::slack`](erica_cosim::Build::slack) does.
    pub fn slack(mut self, clocks: impl Into<Option<u32>>) -> Self {
        self.slack = clocks.into();
        self
    }

    /// Where a mismatch leaves its shrunk script and its waveform.
    pub fn failures(mut self, folder: impl Into<PathBuf>) -> Self {
        self.failures = Some(folder.into());
        self
    }

    /// How many mismatches to shrink into [`failures`](Self::failures), in place of 1. The earliest go first.
    pub fn shrink(mut self, most: usize) -> Self {
        self.shrink = most;
        self
    }

    /// Whether to start no more tests once one has failed.
    pub fn fail_fast(mut self, stop: bool) -> Self {
        self.fail_fast = stop;
        self
    }

    /// How many tests run at once. 0 is one for each core.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.jobs = jobs;
        self
    }

    /// The other files of the command, which those of the regression may not clash with.
    #[doc(hidden)]
    pub fn guard(mut self, guard: Guard) -> Self {
        self.guard = guard;
        self
    }

    /// Tells `progress` what is going on, from any thread.
    pub fn progress(mut self, progress: impl Fn(Progress) + Sync + 'a) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Runs on the Verilog that `generate` makes for each shape of port, which is usually `erica::verilog`.
    pub fn on<E>(self, generate: impl Fn(&Settings) -> Result<Verilog, E>) -> Result<Summary, Error>
    where
        E: std::error::Error + Send + Sync + 'static,
    {
        let (tests, guard) = self.guarded_tests(true)?;
        let generate =
            |shape: &Settings| generate(shape).map_err(|why| Error::Generate(why.into()));
        Runner::new(&self, &tests, guard, generate)?.run()
    }

    /// Runs on given Verilog, whose structure is that of [`settings`](Self::settings), or else the default.
    pub fn on_verilog(mut self, verilog: &Verilog) -> Result<Summary, Error> {
        self.settings.get_or_insert_default();
        let (tests, guard) = self.guarded_tests(false)?;
        Runner::new(&self, &tests, guard, |_| Ok(verilog.clone()))?.run()
    }

    /// The names of the tests that [`on`](Self::on) would run.
    pub fn names(&self) -> Result<Vec<String>, Error> {
        let tests = self.tests(true, &mut Guard::default())?;
        let mine = (tests.into_iter().enumerate()).filter(|&(place, _)| self.shard.has(place));
        Ok(mine.map(|(_, test)| test.name).collect())
    }

    /// As [`tests`](Self::tests), unless what a failure leaves would take the place of another file.
    fn guarded_tests(&self, is_generated: bool) -> Result<(Vec<Test>, Guard), Error> {
        let mut guard = self.guard.clone();
        let tests = self.tests(is_generated, &mut guard)?;
        if let Some(folder) = self.failures.as_ref().filter(|_| self.shrink > 0) {
            let mine = (tests.iter().enumerate()).filter(|&(place, _)| self.shard.has(place));
            let mut files: Vec<_> = mine.map(|(_, test)| failure_files(folder, test)).collect();
            // Two scripts may differ only in punctuation, which does no harm if one alone is shrunk.
            if self.shrink == 1 {
                files.sort();
                files.dedup();
            }
            for [script, waveform] in files {
                guard.writes("a failure's shrunk script (--out)", [script])?;
                guard.waveforms("a failure's waveform (--out)", [waveform])?;
            }
        }
        Ok((tests, guard))
    }

    /// The tests of all shards. Random runs come first, since they find most faults soonest.
    pub(crate) fn tests(&self, is_generated: bool, guard: &mut Guard) -> Result<Vec<Test>, Error> {
        const MOST_SEEDS: u64 = 1_000_000;
        let last = self.first_seed.checked_add(self.seeds);
        let Some(last) = last.filter(|_| self.seeds <= MOST_SEEDS) else {
            let cure = format!("run up to {MOST_SEEDS} at a time, with seeds below 2⁶⁴ − 1");
            return Err(Error::refused("these are too many seeds", cure));
        };
        let shapes = match self.settings.clone() {
            Some(settings) => vec![Shape { name: "", settings }],
            None => Shape::standard(),
        };
        let mut tests: Vec<_> = (self.first_seed..last)
            .map(|seed| Test {
                name: format!("random/{seed}"),
                shape: Shape::of_seed(&shapes, seed).settings.clone(),
                stimulus: Stimulus::Random(seed),
            })
            .collect();
        if self.directed {
            tests.extend(directed(&shapes, self.reset_values.unwrap_or(is_generated)));
            tests.extend(
                self.examples
                    .iter()
                    .filter_map(|(name, script)| self.fit_example(name, script)),
            );
        }
        for path in &self.scripts {
            for file in script_files(path)? {
                let test = self.read_script(&file, guard)?;
                if tests.iter().all(|other| other.name != test.name) {
                    tests.push(test);
                }
            }
        }

        let is_idle = |pattern: &&String| !tests.iter().any(|test| test.matches(pattern));
        if let Some(pattern) = self.only.iter().find(is_idle) {
            let cure = "give whole parts of a name, such as `directed` or `random/3`; `erica regress --list` shows the names";
            return Err(Error::refused(format!("no test matches `{pattern}`"), cure));
        }
        tests.retain(|test| {
            self.only.is_empty() || self.only.iter().any(|pattern| test.matches(pattern))
        });
        if !(0..tests.len()).any(|place| self.shard.has(place)) {
            return Err(match tests.len() {
                0 => Error::refused(
                    "no test is selected",
                    "ask for seeds, directed tests or scripts",
                ),
                count => Error::refused(
                    format!(
                        "shard {} has no test, since there are only {count}",
                        self.shard
                    ),
                    "use fewer shards, or more seeds",
                ),
            });
        }
        Ok(tests)
    }

    /// A test of `script` on the port that is being checked.
    fn fit(&self, name: String, mut script: Script) -> Result<Test, String> {
        let shape = self
            .settings
            .clone()
            .unwrap_or_else(|| script.settings.structural());
        let fitted = script.settings.with(|port| port.adopt_structure(&shape));
        script.settings = fitted.map_err(|error| error.to_string())?;
        script.check().map_err(|error| error.to_string())?;
        let stimulus = Stimulus::Script(Box::new(script));
        Ok(Test {
            name,
            shape,
            stimulus,
        })
    }

    fn fit_example(&self, name: &str, script: &Script) -> Option<Test> {
        let mut test = self.fit(format!("example/{name}"), script.clone()).ok()?;
        if let Stimulus::Script(fitted) = &mut test.stimulus
            && fitted.settings != script.settings
        {
            for item in &mut fitted.items {
                if let erica_testbench::script::Item::At(event) = item {
                    event.expect = None;
                }
            }
        }
        Some(test)
    }

    fn read_script(&self, file: &Path, guard: &mut Guard) -> Result<Test, InputError> {
        let script = Script::read(file, self.config.as_ref())?;
        guard.reads("the script", [file])?;
        guard.reads("the capture", script.captures())?;
        let name = file.display().to_string();
        let short = name.trim_start_matches("./").trim_start_matches('/');
        self.fit(format!("script/{short}"), script).map_err(|why| {
            let what = format!("it does not fit the port that is being checked: {why}");
            InputError::in_file(
                &name,
                Problem::new(what, "leave the script out, or check another port"),
            )
        })
    }
}

fn directed(shapes: &[Shape], reset_values: bool) -> impl Iterator<Item = Test> {
    let tests = DIRECTED
        .iter()
        .filter(move |test| test.program || reset_values);
    tests.flat_map(move |test| {
        let suits = |shape: &&Shape| shape.gets(test);
        shapes.iter().filter(suits).map(move |shape| Test {
            name: format!("directed/{}/{}", test.name, shape.name)
                .trim_end_matches('/')
                .into(),
            shape: shape.settings.clone(),
            stimulus: Stimulus::Directed(test),
        })
    })
}

/// `path` itself, or the scripts in and below it, in the order of their names.
fn script_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut folders, mut files) = (vec![path.to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().map_err(Error::io(&folder))? {
            let entry = entry.map_err(Error::io(&folder))?;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if path
                .extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("toml"))
            {
                files.push(path);
            }
        }
    }
    if files.is_empty() {
        let what = format!("{}: there is no .toml file in this folder", path.display());
        return Err(Error::refused(what, "name a folder of cell scripts"));
    }
    files.sort();
    Ok(files)
}
