//! A user's own design: a wrapper around the core, with checks of its own.

use erica_model::pins::{Direction, PINS};
use serde_json::Value;

use super::{CURRENT_VERILATOR, Desk, SHORT, Said};

const SMALL: &str = "vpi_bits = 0\nvci_bits = 6\nclock = '10 MHz'\n";
const DESIGN: &str = "--config small.toml --rtl ip/all.f --top my__ip --pins pins.toml";
const PIN_MAP: &str = "clk = ['S_ACLK', 'M_ACLK']\nrst = '!ARESETN'\n\
    's_axis_fwd_*' = 'S00_AXIS_*'\n[tie]\nS00_AXIS_TUSER = 5\nS00_AXIS_TDEST = 1";
const LIST: &str = "\u{FEFF}// The card\r\n+incdir+\"my $headers\" +define+PERIOD=100\r\n\
    +define+GREETING=\"it's $HOME + more\"\r\n\"src/my $HOME.sv\"\r\nsrc/z.sv -F ${CORE}/erica_port.f\r\n";

/// A desk with the design, and the Verilator to run it on.
struct Card(Desk, Option<&'static str>);

impl Card {
    fn new(verilator: Option<&'static str>) -> Self {
        let desk = Desk::new();
        desk.write("small.toml", SMALL);
        desk.run("erica gen --config small.toml --out core", 0);
        desk.write("pins.toml", PIN_MAP);
        desk.write("ip/all.f", LIST);
        desk.write("ip/my $headers/limits.svh", "`define LIMIT 1000\n");
        let package = "package z_options;\nlocalparam [63:0] FAULT = 64'h100;\nendpackage\n";
        desk.write("ip/src/z.sv", package);
        desk.write("ip/src/my $HOME.sv", wrapper());
        Self(desk, verilator)
    }

    #[track_caller]
    fn run(&self, mode: u8, line: &str, status: i32) -> Said {
        self.0.write("ip/src/mode.hex", format!("{mode}\n"));
        let mut command = self.0.command(&format!("erica {line} {DESIGN}"));
        command.envs(self.1.map(|program| ("VERILATOR", program)));
        Said::by(command.env("CORE", self.0.path("core")), status)
    }
}

fn wrapper() -> String {
    let inside = include_str!("own_design.sv");
    // A card has pins like the last two, but this core is none.
    let mut ports =
        "input S_ACLK, M_ACLK, ARESETN, input [3:0] S00_AXIS_TUSER, S00_AXIS_TDEST, output IRQ"
            .to_owned();
    let (mut wires, mut joints) = (String::new(), ".clk(S_ACLK), .rst(!ARESETN)".to_owned());
    for pin in PINS
        .iter()
        .filter(|pin| !["clk", "rst"].contains(&pin.name))
    {
        let (ours, top) = (pin.name, pin.width - 1);
        let theirs = ours.replace("s_axis_fwd", "s00_axis").to_uppercase();
        let is_input = pin.direction == Direction::Input;
        ports += &format!(
            ", {} [{top}:0] {theirs}",
            if is_input { "input" } else { "output" }
        );
        wires += &format!("wire [{top}:0] {ours}; ");
        let is_changed = inside.contains(&format!("assign {theirs} "));
        joints += &format!(", .{ours}({})", if is_changed { ours } else { &theirs });
    }
    format!("module my__ip ({ports}); {wires}{inside}erica_port core ({joints});\nendmodule\n")
}

fn passes_and_names_what_was_ignored(card: &Card) {
    // The second run finds the build in the cache.
    for _ in 0..2 {
        let said = card.run(0, "cosim short.toml --json", 0);
        let found = said
            .says(&["it's $HOME + more", "to standard output"])
            .json();
        assert_eq!(found["results_compared"], true);
        assert_eq!(found["covered"]["feedback"], 1);
        let warnings = found["warnings"].as_array().unwrap();
        assert_eq!(warnings.len(), 2, "{warnings:?}");
        assert_eq!(warnings[0], "delays were ignored, at ip/src/my $HOME.sv:15");
        let width = warnings[1].as_str().unwrap();
        assert!(width.contains("WIDTH") && width.contains("ip/src/my $HOME.sv:16"));
    }
    // Mode 0 also checks `$time`, but random runs have other clocks.
    card.run(8, "regress --only random --seeds 8 -j 2", 0);
}

fn fails_on_its_own_checks(card: &Card) {
    for (mode, clock, says) in [
        (1, 1000.into(), [".sv:25: ", "immediate"]),
        (2, 1000.into(), [".sv:31: ", "concurrent"]),
        (3, 1000.into(), [".sv:26: ", "fatal"]),
        (4, 1000.into(), [".sv:27: ", "$stop"]),
        (6, Value::Null, [".sv:32: ", "beats were left"]),
    ] {
        let found = card.run(mode, "cosim short.toml --json", 1).json();
        assert_eq!(found["verdict"], "assertion");
        assert_eq!(found["assertion"]["clock"], clock);
        let said = card.run(mode, "cosim short.toml", 1);
        said.says(&["FAIL", "ip/src/my $HOME.sv:"]).says(&says);

        let said = card.run(mode, "regress --only random --seeds 2 -j 2 --json", 1);
        let found = said.says(&says).json();
        assert_eq!(found["failed"], 2);
        assert_eq!(found["tests"][0]["failure"]["kind"], "assertion");
    }
    let said = card.run(5, "cosim short.toml --json", 2);
    let error = said.json()["error"].to_string();
    assert!(error.contains(".sv:28: $finish on clock 1000"), "{error}");
    card.run(5, "regress --only random --seeds 1", 1)
        .says(&["$finish"]);
}

fn shows_a_late_mismatch_though_it_has_a_queue(card: &Card) {
    let late = SHORT.replace("0.7 ms", "8 ms").replace("0.5 ms", "7 ms");
    card.0.write("late.toml", late);
    let said = card.run(7, "cosim late.toml --json", 1);
    assert_eq!(said.err.matches("to standard output").count(), 1);
    let clock = said.json()["mismatch"]["clock"].as_u64().unwrap();
    let waveform = super::waveforms::Vcd::read(&card.0, "late-mismatch.vcd");
    let counted = waveform.at("my__ip.clocks", clock * 100_000);
    assert_eq!(u64::from_str_radix(counted, 2), Ok(clock));
}

#[test]
fn a_wrapper_passes_and_what_was_ignored_is_named() {
    passes_and_names_what_was_ignored(&Card::new(None));
}

#[test]
fn their_own_checks_fail_the_run() {
    fails_on_its_own_checks(&Card::new(None));
}

#[test]
fn a_design_that_cannot_be_saved_still_gets_its_waveform() {
    shows_a_late_mismatch_though_it_has_a_queue(&Card::new(None));
}

#[test]
#[ignore = "slow: make signoff"]
fn the_current_verilator_treats_their_design_the_same() {
    let card = Card::new(Some(CURRENT_VERILATOR));
    passes_and_names_what_was_ignored(&card);
    fails_on_its_own_checks(&card);
    shows_a_late_mismatch_though_it_has_a_queue(&card);
}

#[test]
fn nothing_that_the_design_reads_may_be_an_output_or_be_missing() {
    let card = Card::new(None);
    for input in [
        "pins.toml",
        "ip/all.f",
        "core/erica_port.f",
        "ip/src/z.sv",
        "ip/src/mode.hex",
    ] {
        card.run(0, &format!("cosim short.toml --pcap {input}"), 2)
            .says(&[input]);
        card.run(0, &format!("regress --junit {input}"), 2)
            .says(&[input]);
    }
    let mut command = card.0.command(&format!("erica cosim short.toml {DESIGN}"));
    std::fs::remove_file(card.0.path("ip/src/mode.hex")).unwrap();
    Said::by(command.env("CORE", "../core"), 2).says(&["mode.hex: $readmem file not found"]);
}

#[test]
fn a_pass_that_covers_little_names_the_setting() {
    let desk = Desk::new();
    for (event, says) in [
        ("queue = 1".to_owned(), "no cell moved"),
        (
            format!("forward = '0000020000{}'", "00".repeat(48)),
            "check_hec",
        ),
        (
            format!("forward = '0100020069{}'", "00".repeat(48)),
            "vpi_bits",
        ),
    ] {
        desk.write(
            "few.toml",
            format!("run.until = '10 us'\n[[at]]\ntime = '1 us'\n{event}"),
        );
        let said = desk.run("erica cosim few.toml --json", 0);
        assert!(
            said.says(&[says]).json()["warnings"]
                .to_string()
                .contains(says)
        );
    }
    let said = desk.run("erica cosim short.toml", 0);
    assert!(
        !said
            .says(&["of which 1 got feedback"])
            .err
            .contains("warning")
    );
}

#[test]
#[ignore = "slow: make signoff"]
fn a_core_is_checked_as_fully_under_any_name() {
    let desk = Desk::new();
    for name in ["card__port", "delete", "TOP", &"a___".repeat(16)] {
        desk.write("name.toml", format!("{SMALL}name = '{name}'"));
        let line = "erica cosim short.toml --config name.toml --vcd w.vcd --json";
        assert_eq!(desk.run(line, 0).json()["results_compared"], true, "{name}");
        assert!(desk.read("w.vcd").contains("u_stamper"), "{name}");
    }
}
