//! The manual's latencies and examples hold. `rtl-gen`'s tests write its tables.

use erica_model::{Settings, timing};

const SETTINGS: &str = include_str!("../../../docs/settings.md");
const PHANTOM: &str = include_str!("../../../docs/schemes.md");
const OPTIONS: &str = include_str!("../../../docs/options.md");
const TIMING: &str = include_str!("../../../docs/contract.md");

#[test]
fn the_contract_lists_the_latencies() {
    for (name, clocks) in timing::latencies(0) {
        let per_vc = if name == "clear" { "VCs + " } else { "" };
        assert!(
            TIMING.contains(&format!("| `{name}` | {per_vc}{clocks} |")),
            "{name}"
        );
    }
}

#[test]
fn the_examples_are_valid() {
    for page in [SETTINGS, PHANTOM, OPTIONS] {
        let examples: Vec<_> = page.split("```toml\n").skip(1).collect();
        assert!(!examples.is_empty());
        for example in examples {
            let (text, _) = example.split_once("```").unwrap();
            text.parse::<Settings>().unwrap();
        }
    }
}
