//! The built-in scenarios.

use erica_model::input::Source;

/// A built-in scenario.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The name that commands take in place of a file.
    pub name: &'static str,
    /// Its file.
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal)*) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".toml")) }),*]
    };
}

/// Every built-in scenario.
pub const EXAMPLES: &[Example] = examples![
    "upstream" "parking-lot" "gfc2" "staggered" "bursty" "long-loop" "tcp-vbr" "thousand-vcs" "binary" "outage"
    "phantom" "phantom-24" "osu" "fixed-point" "eraqles" "beat-down" "big-mcr" "start-100" "weights" "crowd"
    "four-sources" "least-capacity" "rogue"
];

impl Example {
    /// The example of this name.
    pub fn named(name: &str) -> Option<Self> {
        EXAMPLES
            .iter()
            .find(|example| example.name == name)
            .copied()
    }

    /// The first line of its opening comment.
    pub fn summary(&self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    }

    /// Its file, ready for [`Scenario::parse`](super::Scenario::parse).
    pub fn source(&self) -> Source {
        Source::new(format!("{}.toml", self.name), self.text)
    }
}
