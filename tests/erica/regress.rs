//! `erica regress`, as a user runs it.

use std::path::Path;

use serde_json::Value;

use crate::desk::{CURRENT_VERILATOR, Desk, STUB, Said};

/// With an empty file as its `--config`, so that it checks the default port alone.
const REGRESS: &str = "erica regress --config default.toml";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("default.toml", "");
    desk
}

fn without_times(mut summary: Value) -> Value {
    for test in summary["tests"].as_array_mut().unwrap() {
        test["seconds"] = 0.into();
    }
    summary
}

#[test]
fn every_shape_of_port_passes_random_and_directed_tests() {
    let command = "erica regress --seeds 8 --only random --only damage --only registers --json";
    let worked = "weighted-shares weighted-burst start-guard refusals open-close links line-rate";
    let worked = worked.replace(' ', " --only directed/");
    let summary = desk()
        .run(&format!("{command} --only directed/{worked}"), 0)
        .json();
    assert_eq!([&summary["passed"], &summary["failed"]], [55, 0]);
    let hits = &summary["coverage"]["hits"];
    assert_ne!(hits["card.line_rate"]["1,000 cells"].as_u64().unwrap(), 0);
    let points = &summary["coverage"]["points"];
    assert!(points["hit"].as_f64().unwrap() > 0.9 * points["total"].as_f64().unwrap());
}

#[test]
fn the_options_pass_random_and_directed_tests() {
    let only = "least-capacity averaged-ccr stamp-forward use-it-or-lose-it policing"
        .replace(' ', " --only directed/");
    let command =
        format!("erica regress --seed 14 --seeds 2 --only random --only directed/{only} --json");
    let summary = desk().run(&command, 0).json();
    assert_eq!([&summary["passed"], &summary["failed"]], [8, 0]);
    for (case, hits) in summary["coverage"]["hits"]["options.policing"]
        .as_object()
        .unwrap()
    {
        assert_ne!(hits, 0, "{case}");
    }
}

#[test]
fn scripts_run_from_a_folder_or_a_list_and_a_failure_goes_into_the_junit_file() {
    let desk = desk();
    let script = desk.read("short.toml");
    desk.write("mine/good.toml", &script);
    desk.write("mine/below/a<b.toml", script + "expect = { er = '1 Mbps' }");
    let command = format!("{REGRESS} mine short.toml --only script --junit out/junit.xml");
    desk.run(&command, 1).says(&["2 passed, 1 failed"]);

    let parse = "import sys, xml.etree.ElementTree as tree\n\
        for case in tree.parse('out/junit.xml').iter('testcase'):\n \
        print(case.get('name'), *(failure.get('type') for failure in case))";
    assert_eq!(
        Said::by(desk.command("python3 -c").arg(parse), 0).out,
        "script/mine/below/a<b.toml expectation\nscript/mine/good.toml\nscript/short.toml\n"
    );
}

#[test]
fn a_planted_fault_shrinks_from_thousands_of_cells_to_a_few_and_repeats() {
    let desk = desk();
    desk.plant_fault();
    desk.edit("short.toml", "0.7 ms", "20 ms");
    desk.edit("short.toml", "0.5 ms", "12.1 ms");
    let command = "erica regress --rtl core/rtl short.toml --seeds 1 --only random --only script";
    let summary = desk.run(&format!("{command} --shrink 2 --json"), 1).json();
    assert_eq!(summary["failed"], 2);

    for (test, least) in summary["tests"]
        .as_array()
        .unwrap()
        .iter()
        .zip([1000, 7000])
    {
        let (failure, shrunk) = (&test["failure"], &test["failure"]["shrunk"]);
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        assert!(shrunk["cells_before"].as_u64().unwrap() > least, "{shrunk}");
        assert!(shrunk["cells"].as_u64().unwrap() <= 20, "{shrunk}");
        assert!(
            desk.read(&text(&shrunk["waveform"]))
                .contains("current_mcr")
        );
        let replay = format!("erica cosim --rtl core/rtl {}", text(&shrunk["script"]));
        desk.run(&replay, 1).says(&["Mismatch on clock"]);
        desk.run(&format!("erica cosim {}", text(&shrunk["script"])), 0);

        let repeat = format!("{} --shrink 0 --json", text(&failure["repeat"]));
        let again = desk.run(&repeat, 1).json();
        assert_eq!(again["tests"][0]["failure"]["report"], failure["report"]);
    }
}

#[test]
#[ignore = "slow: make signoff"]
fn a_fault_in_a_card_shrinks_to_a_few_cells_with_their_links_and_connections() {
    let desk = Desk::new();
    desk.write("card.toml", "connections = 64\nlinks = 3");
    desk.run("erica gen --config card.toml --out core", 0);
    // Links 0 and 2 become one to the table.
    let column = "core/rtl/erica_port_column.v";
    desk.edit(
        column,
        "stored_link == sought_link",
        "stored_link[0] == sought_link[0]",
    );
    let command = "erica regress --rtl core/rtl --config card.toml --only random/1 --json";
    let summary = desk.run(command, 1).json();
    let shrunk = &summary["tests"][0]["failure"]["shrunk"];
    assert!(shrunk["cells_before"].as_u64().unwrap() > 100, "{shrunk}");
    assert!(shrunk["cells"].as_u64().unwrap() <= 5, "{shrunk}");
    let script = shrunk["script"].as_str().unwrap();
    desk.run(&format!("erica cosim --rtl core/rtl {script}"), 1)
        .says(&["Mismatch on clock"]);
    desk.run(&format!("erica cosim {script}"), 0);
}

#[test]
fn a_hung_core_times_out_on_its_stalled_pin() {
    let desk = Desk::with_stub();
    let hung =
        "assign {s_axil_awready, s_axil_wready, s_axil_arready, s_axil_bvalid, s_axil_rvalid,
        s_axis_fwd_tready, s_axis_bwd_tready, m_axis_fwd_tvalid, m_axis_bwd_tvalid} = 9'b011000000;
        endmodule";
    desk.edit(STUB, "endmodule", hung);
    let command = "erica regress --rtl stub --fail-fast -j 1 --shrink 0 --json";
    let summary = desk.run(command, 1).json();
    assert_eq!([&summary["passed"], &summary["failed"]], [0, 1]);
    let failure = &summary["tests"][0]["failure"];
    assert_eq!(failure["kind"], "timeout");
    let report = failure["report"].as_str().unwrap();
    assert!(report.contains("Time-out: s_axil_awready is stalled"));
}

#[test]
fn shards_under_gnu_parallel_merge_into_what_one_run_gives() {
    let desk = desk();
    let options = "--config default.toml --seeds 2 --only random --only damage --json";
    let whole = desk.run(&format!("erica regress {options}"), 0).json();
    let mut parallel = desk.command("parallel --halt soon,fail=1");
    parallel.env("ERICA", env!("CARGO_BIN_EXE_erica"));
    parallel.arg(format!(
        "\"$ERICA\" regress {options} --shard {{}}/3 > {{}}.json"
    ));
    Said::by(parallel.args([":::", "1", "2", "3"]), 0);
    let merged = desk.run("erica regress --json --merge 3.json 1.json 2.json", 0);
    assert_eq!(without_times(merged.json()), without_times(whole));

    let other = desk.run(&format!("{REGRESS} --only damage --json"), 0);
    desk.write("other.json", other.out);
    desk.write("broken.json", &desk.read("3.json")[..99]);
    for (shards, says) in [
        ("1.json 2.json", "hold 2 of the 3 tests"),
        ("1.json 2.json 2.json", "is in two of these shards"),
        ("1.json 2.json other.json", "different regressions"),
        ("1.json 2.json broken.json", "broken.json"),
    ] {
        desk.run(&format!("erica regress --merge {shards}"), 2)
            .says(&[says]);
    }
}

#[test]
fn no_test_is_an_error_and_not_a_pass() {
    let desk = desk();
    desk.write("empty/notes.txt", "");
    for (options, says) in [
        ("--only nothing", "no test matches `nothing`"),
        ("--seeds 0 --only random", "no test matches `random`"),
        ("--only random/1 --shard 2/2", "shard 2/2 has no test"),
        ("--shard 0/2", "is not a shard"),
        ("empty", "no .toml file"),
    ] {
        desk.run(&format!("erica regress {options}"), 2)
            .says(&[says]);
    }
}

#[test]
#[ignore = "slow: make signoff"]
fn code_coverage_tells_what_a_test_reached_from_what_it_did_not() {
    let desk = Desk::new();
    desk.write("small.toml", "vpi_bits = 0\nvci_bits = 6");
    let command = "erica regress --config small.toml --only damage --coverage --json";
    let summary = desk.run(command, 0).json();
    let blocks = &summary["coverage"]["code"]["blocks"];
    let missed_lines = |block: &str| {
        let missed = blocks[block]["missed"].as_array().unwrap().iter();
        let missed = missed.map(|name| name.as_str().unwrap());
        missed
            .filter(|name| name.ends_with(')'))
            .collect::<Vec<_>>()
    };
    // It sends no MCR, and never stalls an output.
    assert_eq!(
        missed_lines("stamper"),
        ["if (current_mcr > allocated) begin (if)"]
    );
    assert_eq!(
        missed_lines("buffer"),
        ["asks", "fetches", "shows"].map(|stage| format!("if ({stage}) begin (else)"))
    );
    // Beside those of MCR, only bits that this port leaves constant stay still.
    let checker = &blocks["frame_checker"];
    let still =
        "cell_index[15:6] cell_mcr[13:0] cell_on_link[0] decoded_index[15:6] decoded_mcr[13:0]";
    assert_eq!(checker["missed"], Value::from_iter(still.split(' ')));
    assert_eq!(checker["toggles"]["hit"], 553);
}

#[test]
#[ignore = "slow: make signoff"]
fn the_whole_regression_passes_and_meets_its_coverage_goals() {
    let desk = Desk::new();
    let mut command = desk.command("erica regress --coverage --json");
    let coverage = &Said::by(command.env("VERILATOR", CURRENT_VERILATOR), 0).json()["coverage"];
    for (name, score, goal) in [
        ("cover points", &coverage["points"], 1.0),
        ("lines", &coverage["code"]["lines"], 1.0),
        ("toggles", &coverage["code"]["toggles"], 0.95),
    ] {
        let [hit, waived, total] =
            ["hit", "waived", "total"].map(|key| score[key].as_f64().unwrap());
        println!("{name}: {score}");
        assert!(
            total > 0.0 && hit >= goal * (total - waived),
            "{name}: {score}"
        );
    }
}

#[test]
fn the_manual_has_the_test_plan_as_it_is() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/verification.md");
    let plan = erica::regress::coverage::test_plan();
    let page = std::fs::read_to_string(page).unwrap_or_default();
    assert!(page.ends_with(&plan), "it should end with:\n{plan}");
}
