//! Scripts for a core with connections and links.

use erica_model::{Cell, VcId};
use erica_testbench::script::Stream;
use erica_testbench::{Findings, Script};

use crate::HEAD;

const FLOW: &str = "vc = '8/35', rate = '100000 cps'";

/// A script of 3 ms for 64 connections on 4 links. `tables` start on line 1.
fn text(tables: &str) -> String {
    let card = "connections = 64\nlinks = 4\nfairness = 'weighted'\nper_link = [{}, { link = '65536 cps' }]\n[run]";
    let head = HEAD.replace("[run]", card).replace("1 ms", "0.25 ms");
    format!("{tables}\n{head}")
}

/// Runs the script as it is written back, with no stalls and with many.
fn run(tables: &str) -> Findings {
    let mut script: Script = text(tables).parse().unwrap();
    script = script.to_toml().parse().unwrap();
    let (findings, _) = crate::run(&script);
    script.run.stall = 0.3;
    assert_eq!(crate::run(&script).0.failures, findings.failures);
    findings
}

#[track_caller]
fn meets(count: usize, tables: &str) {
    let findings = run(tables);
    assert_eq!((findings.met, findings.failures), (count, Vec::new()));
}

#[test]
fn what_the_table_would_refuse_is_refused_at_its_place() {
    let at = |action: &str| format!("at = [{{ time = '1 ms', {action} }}]");
    let stream = |more: &str| format!("stream = [{{ {FLOW}{more} }}]");
    let connection = |keys: &str| format!("connection = [{{ {keys} }}]");
    let (open, none) = (at("open.vc = '8/35'"), String::new);
    // The first line, the faulty second one, and some of the message.
    for (first, second, says) in [
        (
            none(),
            stream(", count = 65"),
            "8/99 on link 0: the table is full",
        ),
        (
            connection("vc = '1/32', count = 64"),
            open.clone(),
            "the table is full",
        ),
        (stream(""), open.clone(), "it is already open"),
        (
            none(),
            connection("vc = '8/35' }, { vc = '8/34', count = 2"),
            "it is already open",
        ),
        (
            stream(""),
            at("link = 1, close.vc = '8/35'"),
            "8/35 on link 1: it is not open",
        ),
        (
            connection("vc = '8/*'"),
            at("close.vc = '8/35'"),
            "it is not open",
        ),
        (
            none(),
            at(
                "open.vc = '1/40' }, { time = '1 ms', reset = true }, { time = '2 ms', close.vc = '1/40'",
            ),
            "it is not open",
        ),
        (
            none(),
            at("vc = '8/35', read = 'vc_cells'"),
            "it is not open",
        ),
        (connection("vc = '8/*'"), open, "cannot both be open"),
        (stream(""), at("open.vc = '8/*'"), "cannot both be open"),
        (none(), stream(", link = 4"), "the link does not exist"),
        (
            none(),
            at("link = 4, open.vc = '8/35'"),
            "the link does not exist",
        ),
        (
            none(),
            at("link = 4, read = 'load'"),
            "link 4 does not exist",
        ),
        (none(), at("link = 32, queue = 1"), "link 32 does not exist"),
        (
            none(),
            connection("vc = '255/*', count = 2"),
            "end after 1 of these 2",
        ),
        (
            none(),
            connection("vc = '1/32', link = 1, mcr = '70000 cps'"),
            "the link's 65536 cps",
        ),
        (
            none(),
            at("open = { vc = '8/35', weight = 0 }"),
            "a weight of 0",
        ),
        (none(), at("open.vc = '256/*'"), "does not fit"),
        (none(), at("read = 'vc_select'"), "has no `vc_select`"),
        (none(), at("queue = 1, expect.irq = true"), "by itself"),
        (
            none(),
            at("open.vc = '8/35', expect.status = 7"),
            "no status 7",
        ),
    ] {
        let error = text(&format!("{first}\n{second}"))
            .parse::<Script>()
            .expect_err(&second);
        assert_eq!(error.line(), Some(2), "{error}");
        assert!(error.problem().what.contains(says), "{error}");
    }
}

#[test]
fn another_core_refuses_what_only_a_card_has() {
    for tables in [
        "connection = [{ vc = '5/*' }]",
        "connection = [{ vc = '5/32', link = 1 }]",
        "stream = [{ vc = '5/32', rate = '1 cps', open = false }]",
        "at = [{ time = '0 s', open.vc = '5/32' }]",
        "at = [{ time = '0 s', close.vc = '5/32' }]",
        "at = [{ time = '0 s', read = 'irq_pending' }]",
        "at = [{ time = '0 s', expect.irq = false }]",
    ] {
        let error = format!("{tables}\n{HEAD}")
            .parse::<Script>()
            .expect_err(tables);
        assert!(error.problem().cure.contains("`connections`"), "{error}");
    }
}

#[test]
fn each_refusal_has_its_status_and_changes_nothing() {
    meets(
        7,
        "connection = [{ vc = '5/*' }, { vc = '8/32', count = 63 }]
        at = [
            { time = '0 s', link = 200, open.vc = '9/35', expect.status = 1 },
            { time = '0 s', open.vc = '8/35', expect.status = 2 },
            { time = '0 s', close.vc = '9/35', expect.status = 3 },
            { time = '0 s', open.vc = '5/35', expect.status = 4 },
            { time = '0 s', open.vc = '9/35', expect.status = 5 },
            { time = '0 s', read = 'open_connections', expect.value = 64 },
            { time = '3 ms', close.vc = '5/*', expect.status = 0 },
        ]",
    );
}

#[test]
fn a_refusal_that_only_the_run_can_find_fails_it() {
    let findings = run("at = [
        { time = '0 s', vc = '8/35', write = { register = 'connection_command', value = 1 } },
        { time = '1 ms', open.vc = '8/35' },
        { time = '2 ms', expect.irq = true },
    ]");
    let failures: Vec<_> = findings.failures.iter().map(ToString::to_string).collect();
    assert_eq!(
        failures,
        [
            "at 1 ms: cannot open 8/35: it is already open (status 2, and not 0)",
            "at 2 ms: `irq` is false, and not true",
        ]
    );
}

#[test]
fn cells_that_follow_an_open_or_a_close_wait_for_it() {
    meets(6, &format!("stream = [{{ {FLOW}, link = 2, open = false, start = '1 ms', stop = '1.5 ms' }}]
        at = [
            {{ time = '0 s', write = {{ register = 'irq_enable', value = 1 }} }},
            {{ time = '1 ms', link = 2, open.vc = '8/*' }},
            {{ time = '1 ms', link = 2, brm = {{ vc = '8/6', er = 'oc12' }}, expect.unchanged = false }},
            {{ time = '1.9 ms', link = 2, vc = '8/*', read = 'vc_cells', expect.value = 50 }},
            {{ time = '2 ms', expect.irq = false }},
            {{ time = '2 ms', link = 2, close.vc = '8/*' }},
            {{ time = '2 ms', link = 2, brm = {{ vc = '8/6', er = 'oc12' }}, expect.unchanged = true }},
            {{ time = '2.1 ms', expect.irq = true }},
            {{ time = '2.1 ms', read = 'unknown_link', expect.value = 0x102 }},
        ]"));
}

#[test]
fn an_event_selects_for_itself_alone() {
    meets(
        5,
        "connection = [{ vc = '8/35', link = 3, weight = 9 }]
        at = [
            { time = '0 s', read = 'link_rate', expect.value = 400000 },
            { time = '0 s', link = 1, read = 'link_rate', expect.value = 65536 },
            { time = '0 s', read = 'link_rate', expect.value = 400000 },
            { time = '0 s', write = { register = 'link_select', value = 1 } },
            { time = '0 s', link = 3, vc = '8/35', read = 'vc_weight', expect.value = 9 },
            { time = '0 s', open.vc = '8/35' },
            { time = '0 s', read = 'link_rate', expect.value = 65536 },
        ]",
    );
}

#[test]
fn a_reset_brings_back_the_first_connections_and_every_queue() {
    let brm = |link, ci| {
        format!("{{ time = '2.9 ms', link = {link}, brm.vc = '8/35', expect.ci = {ci} }}")
    };
    let tables = format!(
        "connection = [{{ vc = '8/35' }}, {{ vc = '8/35', link = 1 }}, {{ vc = '8/35', link = 3 }}]
        at = [
            {{ time = '0 s', link = 1, queue = 6 }},
            {{ time = '0 s', link = 3, queue = 6 }},
            {{ time = '0 s', close.vc = '8/35' }},
            {{ time = '100 us', open.vc = '9/35' }},
            {{ time = '100 us', open.vc = '9/36' }},
            {{ time = '101 us', reset = true }},
            {{ time = '2.9 ms', read = 'open_connections', expect.value = 3 }},
            {}, {}, {},
        ]\n",
        brm(0, false),
        brm(1, true),
        brm(3, true)
    );
    let script = text(&tables)
        .replace("[run]", "ci_above = 5\n[run]")
        .replace("'3 ms'", "'9 ms'")
        .replace("2.9 ms", "8 ms");
    let (findings, _) = crate::run(&script.parse().unwrap());
    assert_eq!((findings.met, findings.failures), (4, Vec::new()));
}

#[test]
fn a_count_goes_on_to_the_next_path() {
    let script: Script = text("").parse().unwrap();
    let mut stream = Stream::new(VcId::new(7, 65_534), Default::default());
    stream.count = Some(3);
    let vcs = [(7, 65_534), (7, 65_535), (8, 32)].map(|(vpi, vci)| VcId::new(vpi, vci));
    assert_eq!(stream.vcs(&script.settings), vcs);
}

#[test]
fn cells_of_a_link_that_does_not_exist_are_unknown_and_warned_of() {
    let findings = run(&format!(
        "stream = [{{ {FLOW}, link = 9, open = false, stop = '1 ms' }}]
        at = [{{ time = '2 ms', read = 'unknown_vc', expect.value = 100 }}]"
    ));
    assert_eq!((findings.met, findings.traffic.vcs[0].link), (1, Some(9)));
    assert!(findings.warnings[0].starts_with("link 9 does not exist"));
}

fn policed(action: &str, tables: &str) -> Script {
    let port = format!("policing = '{action}'\npolice_tolerance = 2\n[run]");
    text(tables).replace("[run]", &port).parse().unwrap()
}

#[test]
fn an_expectation_stays_with_its_own_cell_when_others_are_dropped() {
    let cell = |vci| Cell::data(VcId::new(8, vci), &[0; 48]);
    let event = |vci| {
        format!(
            "{{ time = '1 ms', forward = '{}', expect.unchanged = true }},\n",
            cell(vci)
        )
    };
    let burst = event(35).repeat(5) + &event(36);
    let tables =
        format!("connection = [{{ vc = '8/35', count = 2, pcr = '100 cps' }}]\nat = [\n{burst}]");
    for (action, cells, says) in [
        ("drop", 4, "policing dropped the cell"),
        ("tag", 6, "the cell was changed"),
    ] {
        let (findings, left) = crate::run(&policed(action, &tables));
        assert_eq!(
            (findings.met, left.len(), findings.warnings.len()),
            (4, cells, 0)
        );
        let lines = Vec::from_iter(findings.failures.iter().map(|it| it.line.unwrap()));
        assert_eq!(lines, [6, 7]);
        assert!(findings.failures[0].message.starts_with(says));
    }
}

#[test]
fn a_connection_at_its_pcr_loses_nothing_though_no_rate_code_holds_that_rate() {
    let tables = "connection = [{ vc = '8/35', pcr = '263000 cps' }]\nstream = [{ vc = '8/35', rate = '263000 cps' }]";
    let mut script = policed("drop", tables);
    script.run.until = "20 ms".parse().unwrap();
    let (findings, left) = crate::run(&script);
    assert_eq!(left.len() as u64, findings.traffic.forward_cells);
}

#[test]
fn a_pcr_needs_policing_and_room_for_the_mcr() {
    for (port, keys, says) in [
        ("", "pcr = '1 Mbps'", "only a core with `policing`"),
        ("policing = 'tag'", "pcr = '0 cps'", "out of range"),
        (
            "policing = 'tag'",
            "pcr = '1 Mbps', mcr = '2 Mbps'",
            "below the MCR",
        ),
    ] {
        let script = text(&format!("connection = [{{ vc = '8/35', {keys} }}]"));
        let error = script
            .replace("[run]", &format!("{port}\n[run]"))
            .parse::<Script>()
            .expect_err(keys);
        assert!(
            error.line() == Some(1) && error.problem().what.contains(says),
            "{error}"
        );
    }
}
