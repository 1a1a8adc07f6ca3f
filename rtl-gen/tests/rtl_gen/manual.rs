//! The manual's tables of keys, pins and registers are those of the code.
//!
//! `UPDATE_MANUAL=1 cargo test manual` writes them.

use std::ops::Range;
use std::{env, fs};

use erica_model::Settings;
use erica_model::settings::{Key, Scheme, Stage};

use crate::tools::Folder;

const CARD: &str = "connections = 4096\nlinks = 4";
const OPTIONS: &str = "ccr = 'measured'\nleast_capacity = 0.1\nccr_half_life = 4\nuse_it_or_lose_it = '1 Mbps'\npolicing = 'drop'";

/// Where the rows of the first table under `heading` are.
fn rows(page: &str, heading: &str) -> Range<usize> {
    let after =
        |from: usize, text: &str| from + page[from..].find(text).expect(heading) + text.len();
    let start = after(after(0, &format!("# {heading}\n")), "--- |\n");
    let lines = page[start..].split_inclusive('\n');
    start
        ..start
            + lines
                .take_while(|line| line.starts_with('|'))
                .map(str::len)
                .sum::<usize>()
}

fn key_rows(wanted: impl Fn(&Key) -> bool) -> String {
    let row = |key: Key| {
        let name = key.name.rsplit('.').next().unwrap();
        let range = key.bounded.map_or(String::new(), |(_, range)| {
            format!("{} to {}", range.start(), range.end())
        });
        format!(
            "| `{name}` | `{}` | {range} | {} |\n",
            key.value, key.meaning
        )
    };
    let keys = Settings::default().keys().into_iter();
    keys.filter(wanted).map(row).collect()
}

/// From the datasheet that `erica gen` writes.
fn datasheet_rows(config: &str, heading: &str) -> String {
    let page = Folder::with_core(config).read("erica_port.md");
    page[rows(&page, heading)].into()
}

/// The rows of the registers that a core with `config` has beyond one with `plain`, each with those of its fields.
fn own_register_rows(plain: &str, config: &str) -> String {
    let [plain, all] = [plain, config].map(|config| datasheet_rows(config, "Registers"));
    let mut is_own = false;
    let own = all.split_inclusive('\n').filter(|row| {
        if row.starts_with("| 0x") {
            is_own = !plain.contains(&row[.."| 0x0000 |".len()]);
        }
        is_own
    });
    own.collect()
}

#[test]
fn the_manual_has_the_tables_of_the_code() {
    let of_port = |stage| key_rows(|key| key.stage == stage && key.applies_to(Scheme::Erica));
    for (name, heading, due) in [
        ("settings", "Structural keys", of_port(Stage::Structural)),
        ("settings", "Other keys", of_port(Stage::Writable)),
        ("datasheet", "Pins", datasheet_rows("", "Pins")),
        ("datasheet", "Registers", datasheet_rows("", "Registers")),
        (
            "schemes",
            "Phantom's settings",
            key_rows(|key| key.name.starts_with("phantom.")),
        ),
        (
            "schemes",
            "Phantom's registers",
            own_register_rows("", "scheme = 'phantom'"),
        ),
        (
            "datasheet",
            "Weighted registers",
            own_register_rows("", "fairness = 'weighted'"),
        ),
        (
            "line-card",
            "Pins",
            datasheet_rows(CARD, "Pins").replace(&datasheet_rows("", "Pins"), ""),
        ),
        ("line-card", "Registers", own_register_rows("", CARD)),
        (
            "options",
            "Registers",
            own_register_rows(CARD, &format!("{CARD}\n{OPTIONS}")),
        ),
    ] {
        let path = format!("{}/../docs/{name}.md", env!("CARGO_MANIFEST_DIR"));
        let mut page = fs::read_to_string(&path).unwrap();
        let (place, due) = (
            rows(&page, heading),
            due.replace("|  |", "| |").replace("|  |", "| |"),
        );
        assert!(!due.is_empty(), "{name}.md, {heading}");
        if env::var_os("UPDATE_MANUAL").is_some() {
            page.replace_range(place, &due);
            fs::write(path, page).unwrap();
        } else {
            assert_eq!(
                page[place], due,
                "{name}.md, {heading}: set UPDATE_MANUAL=1"
            );
        }
    }
}
