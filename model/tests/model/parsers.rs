//! Units and settings: what is written is read back, and nothing panics.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use erica_model::golden::{Arithmetic, Way};
use erica_model::input::Source;
use erica_model::settings::{Config, Interval, Threshold};
use erica_model::units::{Cells, Distance, Frequency, Octets, Time};
use erica_model::{Cell, CellRate, Settings, VcId};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::bench::*;

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[track_caller]
fn reads_back<T: Display + FromStr<Err: Debug> + PartialEq + Debug>(value: T) {
    assert_eq!(value.to_string().parse::<T>().unwrap(), value);
}

/// Whatever `text` is read as must be read back. A refusal must have its cure.
fn read_or_refused<T>(text: &str)
where
    T: Display + FromStr<Err = erica_model::input::Problem> + PartialEq + Debug,
{
    match text.parse::<T>() {
        Ok(value) => reads_back(value),
        Err(problem) => assert!(!problem.what.is_empty() && !problem.cure.is_empty()),
    }
}

fn words(list: &'static str) -> impl Strategy<Value = &'static str> {
    select(list.split('|').collect::<Vec<_>>())
}

const NUMBERS: &str = "0|1|2|6|16|100|512|0.5|0.0625|0.95|1.15|-1|-0.0|1e-9|1e9|1e400|nan|inf|\
    4294967296|16777215|1_000|1,5|.5|+3|";
const UNITS: &str =
    "| |s| ms|us| µs|ns| MHz|kHz| hz|cps| Mbps| MBps|Gbit/s| cells| km|m|/|/32|é|\0|oc3";
/// Those that no row of a table names.
const OTHER_KEYS: &str = "queue_control.t0|queue_control.qdlf|queue_control.a|queue_control.b|\
    queue_control.max_rtt|queue_control.utilization|queue_control.points|alfa|port";

fn key() -> impl Strategy<Value = &'static str> {
    let rows = Settings::default().keys().into_iter().map(|key| key.name);
    select(rows.chain(OTHER_KEYS.split('|')).collect::<Vec<_>>())
}

fn quantity() -> impl Strategy<Value = String> {
    (words(NUMBERS), words(UNITS)).prop_map(|(number, unit)| format!("{number}{unit}"))
}

fn line() -> impl Strategy<Value = String> {
    let value = prop_oneof![
        4 => words(NUMBERS).prop_map(String::from),
        4 => quantity().prop_map(|text| format!("\"{text}\"")),
        1 => words("true|false|'nni'|'measured'|'phantom'|'off'|'oc192'|[]|{}|[[0, 1]]|[[1, 0], [2, 15]]").prop_map(String::from),
    ];
    (key(), value).prop_map(|(key, value)| format!("{key} = {value}\n"))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn quantities_read_back(whole in 0..1_000_000_000_000_u64, real in 0.0..1e9, vpi in 0..4096_u16, vci: u16) {
        reads_back(Time::from_picos(whole));
        reads_back(Frequency::from_hz(whole));
        reads_back(Distance::from_metres(real));
        reads_back(CellRate::from_cps(real));
        reads_back(Interval::Cells(Cells(whole as u32)));
        reads_back(Threshold::Above(Cells(whole as u32)));
        reads_back(VcId::new(vpi, vci));
        reads_back(Octets(whole.to_le_bytes().into()));
    }

    #[test]
    fn units_agree_with_each_other(n in 0..1_000_000_u32) {
        let time = |text: String| text.parse::<Time>().unwrap();
        prop_assert_eq!(time(format!("{n} us")), Time::from_micros(n.into()));
        prop_assert_eq!(time(format!("{}ms", f64::from(n) / 1e3)), Time::from_micros(n.into()));
        let rate: CellRate = format!("{} kbit/s", u64::from(n) * 424).parse().unwrap();
        prop_assert_eq!(rate.cps().round(), f64::from(n) * 1e3);
        let length: Distance = format!("{n} km").parse().unwrap();
        prop_assert_eq!(length.delay(), Time::from_micros(5 * u64::from(n)));
    }

    #[test]
    fn any_text_is_a_quantity_or_is_refused(text in prop_oneof![4 => quantity(), 1 => any::<String>()]) {
        read_or_refused::<Time>(&text);
        read_or_refused::<Frequency>(&text);
        read_or_refused::<Distance>(&text);
        read_or_refused::<CellRate>(&text);
        read_or_refused::<Interval>(&text);
        read_or_refused::<Threshold>(&text);
        read_or_refused::<VcId>(&text);
        read_or_refused::<Cell>(&text);
    }

    #[test]
    fn any_file_gives_settings_that_run_or_an_error_with_its_line(
        lines in prop::collection::vec(line(), 1..3),
        kind in words("hyperbolic|enhanced|constant|table"),
    ) {
        let mut text = lines.concat();
        if text.contains("queue_control.") {
            text += &format!("queue_control.kind = '{kind}'");
        }
        match text.parse::<Settings>() {
            Ok(settings) => {
                prop_assert_eq!(&settings.to_toml().parse::<Settings>().unwrap(), &settings);
                let mut port = Driver::of(&settings, Arithmetic::Fixed);
                port.interval(&[3]);
                prop_assert!(port.serve(Way::Backward, brm(32)).after.crc_ok());
            }
            Err(error) => prop_assert!(error.line().is_some() && !error.problem().cure.is_empty(), "{error}"),
        }
    }

    #[test]
    fn any_bytes_are_a_file_or_are_refused(bytes in prop::collection::vec(any::<u8>(), 0..12)) {
        let settings = Source::from_bytes("noise", &bytes).and_then(Config::parse);
        match settings.and_then(|config| config.settings()) {
            Ok(settings) => prop_assert_eq!(settings, Settings::default()),
            Err(error) => prop_assert_eq!(error.file(), "noise"),
        }
    }
}

#[test]
fn an_error_names_the_line_the_key_and_the_cure() {
    for (line, key, cure) in [
        ("alfa = 0.5", "alfa", "`alpha`"),
        ("decay = 0.96", "decay", "0 to 0.95"),
        ("interval = 5", "interval", "\"5 ms\""),
        ("interval = '1 us'", "interval", "raise `interval`"),
        ("clock = '2 MHz'", "clock", "2.472449 MHz"),
        ("link = '1,5 Mbps'", "link", "point"),
        ("phantom.alpha = 0.1", "phantom.alpha", "0.125"),
        (
            "phantom.decreasing_factor = 0.9",
            "phantom.decreasing_factor",
            "0.875",
        ),
        (
            "interval = '1 ms'\nscheme = 'phantom'",
            "interval",
            "`phantom.tau`",
        ),
        (
            "phantom.tau = '1 cell'\nscheme = 'phantom'",
            "phantom.tau",
            "raise `phantom.tau`",
        ),
        ("vci_bits = 13", "vci_bits", "within 16"),
        ("name = 'module'", "name", "module_port"),
        (
            "queue_control = { kind = 'constant', a = 2 }",
            "queue_control.a",
            "utilization",
        ),
    ] {
        let error = format!("# A port.\n{line}")
            .parse::<Settings>()
            .unwrap_err();
        assert_eq!((error.line(), error.key()), (Some(2), Some(key)), "{error}");
        assert!(error.problem().cure.contains(cure), "{}", error.problem());
    }
}

#[test]
fn each_range_admits_its_ends_and_nothing_beyond() {
    for key in Settings::default().keys() {
        let Some((_, range)) = key.bounded else {
            continue;
        };
        let (least, most) = range.into_inner();
        let is_out_of_range = |value: f64| {
            let refusal = format!("{} = {value}", key.name).parse::<Settings>().err();
            refusal.is_some_and(|error| {
                error.key() == Some(key.name) && error.problem().what.contains("out of range")
            })
        };
        let refused = [least, most, most + 1.0].map(is_out_of_range);
        assert_eq!(refused, [false, false, true], "{}", key.name);
    }
}

#[test]
fn the_structural_part_keeps_those_keys_alone() {
    let structure = "name = 'card'\nvpi_bits = 1\nvci_bits = 7\nccr = 'measured'\n";
    let settings: Settings = format!("{structure}alpha = 0.5\nni_above = 9")
        .parse()
        .unwrap();
    assert_eq!(settings.structural(), structure.parse().unwrap());
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "[port]\r\ninterval = \"500 µs\"\r\n";
    let utf16 = || "\u{FEFF}".encode_utf16().chain(text.encode_utf16());
    for bytes in [
        format!("\u{FEFF}{text}").into_bytes(),
        utf16().flat_map(u16::to_le_bytes).collect(),
        utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|latin1| latin1 as u8).collect(),
    ] {
        let config = Config::parse(Source::from_bytes("port.toml", &bytes).unwrap()).unwrap();
        let interval = config.settings().unwrap().interval;
        assert_eq!(interval, Interval::Time(Time::from_micros(500)));
    }
}

#[test]
fn a_look_alike_is_named_only_where_it_breaks_the_syntax() {
    for (text, what) in [
        ("alpha\u{A0}= 0.5", "U+00A0"),
        ("delta = 0.1\nlink = “oc3”", "U+201C"),
        ("alfa = '5\u{A0}ms'", "unknown key"),
    ] {
        let error = text.parse::<Settings>().unwrap_err();
        assert!(error.problem().what.contains(what), "{error}");
    }
}

#[test]
fn an_option_that_the_core_cannot_have_is_refused_by_name() {
    for (text, key, cure) in [
        ("policing = 'drop'", "policing", "add `connections`"),
        ("ccr_half_life = 4", "ccr_half_life", "ccr = \"measured\""),
        (
            "use_it_or_lose_it = '1 Mbps'",
            "use_it_or_lose_it",
            "ccr = \"measured\"",
        ),
        ("police_tolerance = 8", "police_tolerance", "add `policing"),
        (
            "police_delay = '1 s'\nconnections = 64\npolicing = 'tag'",
            "police_delay",
            "0.9 s",
        ),
        (
            "least_capacity = 0.1\nscheme = 'phantom'",
            "least_capacity",
            "phantom.tau",
        ),
        (
            "stamp_forward = true\nscheme = 'phantom'",
            "stamp_forward",
            "phantom.tau",
        ),
    ] {
        let error = text.parse::<Settings>().expect_err(text);
        assert!(
            error.to_string().contains(key) && error.problem().cure.contains(cure),
            "{error}"
        );
    }
}
