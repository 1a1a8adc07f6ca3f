//! Which tests a regression has, and on which shapes of port they run.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use erica_model::Settings;
use erica_model::input::Problem;
use erica_testbench::Script;
use serde::{Deserialize, Serialize};

use crate::stimulus::{Directed, random_script};

/// The ports that are checked unless one is named: the default, and both ends of each structural setting.
const SHAPES: [(&str, &str); 11] = [
    ("default", ""),
    ("measured", "vpi_bits = 0\nvci_bits = 6\nccr = \"measured\""),
    ("wide", "vpi_bits = 10\nvci_bits = 6\nheader = \"nni\""),
    (
        "phantom",
        "vpi_bits = 1\nvci_bits = 7\nscheme = \"phantom\"",
    ),
    (
        "weighted",
        "vpi_bits = 0\nvci_bits = 7\nfairness = \"weighted\"",
    ),
    (
        "guarded",
        "vpi_bits = 0\nvci_bits = 6\nccr = \"measured\"\nfairness = \"weighted\"\nstart_guard = true",
    ),
    (
        "card",
        "connections = 128\nlinks = 3\nfairness = \"weighted\"",
    ),
    ("one-link", "connections = 64\nccr = \"measured\""),
    (
        "options",
        "connections = 64\nlinks = 2\nccr = \"measured\"\nfairness = \"weighted\"\nleast_capacity = 0.1\n\
         ccr_half_life = 4\nuse_it_or_lose_it = \"1 Mbps\"\npolicing = \"drop\"",
    ),
    (
        "policed",
        "connections = 64\nstamp_forward = true\npolicing = \"tag\"",
    ),
    (
        LARGEST,
        "connections = 65536\nlinks = 32\nccr = \"measured\"\nfairness = \"weighted\"\nleast_capacity = 0.1\n\
         ccr_half_life = 4\nstamp_forward = true\npolicing = \"tag\"\ninterval = \"1 ms\"",
    ),
];
/// It takes so long to clear and to fill that it gets one test alone.
const LARGEST: &str = "largest";
/// The shape of each random run, by its seed.
const SHAPE_OF_SEED: [usize; 16] = [2, 0, 1, 3, 4, 5, 6, 7, 2, 0, 1, 3, 4, 5, 8, 9];

/// The settings that a port is generated from.
#[derive(Clone)]
pub(crate) struct Shape {
    /// Empty if it is the only one.
    pub name: &'static str,
    pub settings: Settings,
}

impl Shape {
    pub fn standard() -> Vec<Self> {
        let shape = |(name, text): (_, &str)| Self {
            name,
            settings: text.parse().expect("the standard shapes are valid"),
        };
        SHAPES.map(shape).into()
    }

    pub fn gets(&self, test: &Directed) -> bool {
        test.suits(&self.settings) && (self.name != LARGEST || test.name == "full-table")
    }

    pub fn of_seed(shapes: &[Self], seed: u64) -> &Self {
        &shapes[SHAPE_OF_SEED[(seed % 16) as usize] % shapes.len()]
    }
}

pub(crate) struct Test {
    pub name: String,
    /// The settings that its port is generated from.
    pub shape: Settings,
    pub stimulus: Stimulus,
}

pub(crate) enum Stimulus {
    Random(u64),
    Directed(&'static Directed),
    Script(Box<Script>),
}

impl Test {
    pub fn script(&self) -> Cow<'_, Script> {
        match &self.stimulus {
            Stimulus::Random(seed) => Cow::Owned(random_script(&self.shape, *seed)),
            Stimulus::Directed(test) => Cow::Owned(test.script(&self.shape)),
            Stimulus::Script(script) => Cow::Borrowed(script),
        }
    }

    /// Whether it is a user's own script.
    pub fn is_users(&self) -> bool {
        self.name.starts_with("script/")
    }

    /// Whether the bench writes the settings.
    pub fn is_programmed(&self) -> bool {
        !matches!(self.stimulus, Stimulus::Directed(test) if !test.program)
    }

    /// Whether `pattern` is some whole parts of its name, so that `random/1` is not `random/17`.
    pub fn matches(&self, pattern: &str) -> bool {
        format!("/{}/", self.name).contains(&format!("/{}/", pattern.trim_matches('/')))
    }
}

/// One of the equal parts that a regression is split into, written `2/8`. The first is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// All of a regression.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Whether the test at `place` belongs to it.
    pub(crate) fn has(self, place: usize) -> bool {
        place % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        let parts = text.split_once('/');
        match parts.map(|(index, count)| (index.trim().parse(), count.trim().parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err(Problem::new(
                format!("`{text}` is not a shard"),
                "write I/N, with I from 1 to N, such as 2/8",
            )),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Problem;

    fn try_from(text: String) -> Result<Self, Problem> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
