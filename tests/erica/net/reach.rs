//! The figures of `docs/safe-control.md` and `docs/options.md`, and of `docs/schemes.md` for the schemes with RTL.
//! Each runs on the `model` engine, and for signoff on `rtl`.

use super::*;

macro_rules! on_both_engines {
    ($($name:ident)*) => {
        mod model {
            $(#[test] fn $name() { super::$name("model") })*
        }
        mod rtl {
            $(#[test] #[ignore = "slow: make signoff"] fn $name() { super::$name("rtl") })*
        }
    };
}

on_both_engines! {
    upstream upstream_at_line_rate gfc2 gfc2_tuned gfc2_quick long_loop tcp_under_vbr thousand_vcs binary
    phantom_four_then_five phantom_utilization_factor phantom_queues
    big_mcr start_100 weights crowd_tuned least_capacity rogue averaged_ccr unused_rate
}

const UPSTREAM: [f64; 4] = [50.0, 50.0, 50.0, 100.0];

fn gfc2_rates() -> Vec<f64> {
    let groups = [
        (3, 10.0),
        (3, 5.0),
        (6, 35.0),
        (1, 10.0),
        (7, 5.0),
        (2, 52.5),
    ];
    groups
        .into_iter()
        .flat_map(|(count, rate)| vec![rate; count])
        .collect()
}

fn upstream(engine: &str) {
    let report = Net::example("upstream").on(engine);
    assert_near(&report.rates(), &UPSTREAM, 0.01);
    assert_near(&report.each("vcs", "max_min_mbps"), &UPSTREAM, 1e-9);
}

fn upstream_at_line_rate(engine: &str) {
    let report = Net::example("upstream")
        .replace("[run]", "[run]\nspeedup = 1")
        .on(engine);
    assert_near(&report.rates(), &UPSTREAM, 0.02);
    assert_within(&report.each("links", "max_queue"), ..15_000.0);
    assert_within(&report.each("links", "queue_range/1"), ..3_000.0);
}

fn gfc2(engine: &str) {
    let report = Net::example("gfc2").on(engine);
    assert_near(&report.each("vcs", "max_min_mbps"), &gfc2_rates(), 1e-9);
    assert_near(&report.rates(), &gfc2_rates(), 0.3);
    assert_within(&[report.at("/jain")], 0.99..);
    assert_within(&report.each("links", "utilization"), 0.95..);
    assert_within(&report.each("links", "max_queue"), ..30_000.0);
}

fn tuned(example: &str, engine: &str) -> Json {
    let net = Net::example(example);
    let tuned = net.output("tune");
    assert!(tuned.status.success());
    net.write("tuned.toml", tuned.stdout);
    net.on(&format!("{engine} --config tuned.toml"))
}

fn gfc2_tuned(engine: &str) {
    let report = tuned("gfc2", engine);
    assert_near(&report.rates(), &gfc2_rates(), 0.015);
    assert_within(&report.each("links", "utilization"), 0.99..);
}

fn gfc2_quick(engine: &str) {
    let net = Net::example("gfc2");
    net.write(
        "quick.toml",
        include_str!("../../../net/configs/gfc2-quick.toml"),
    );
    let report = net.on(&format!("{engine} --config quick.toml"));
    assert_within(&[report.at("/settling_time_s")], ..0.4);
}

fn long_loop(engine: &str) {
    let range = |net: Net| {
        let report = net.on(engine);
        [0, 1].map(|end| report.at(&format!("/links/0/queue_range/{end}")))
    };
    let net = || Net::example("long-loop");
    assert_near(&range(net()), &[0.0, 420.0], 0.05);
    assert_within(&range(net().set("access", "3200 km")), 190.0..=210.0);
    let enhanced = net()
        .replace("a = 1.15, b = 1.05", "max_rtt = \"64 ms\"")
        .replace("\"hyperbolic\"", "\"enhanced\"");
    assert_within(&range(enhanced), 180.0..=205.0);
}

fn tcp_under_vbr(engine: &str) {
    let report = Net::example("tcp-vbr").on(engine);
    assert_eq!(report.at("/links/0/lost_cells"), 0.0);
    assert_eq!(report.each("vcs", "tcp/retransmissions"), [0.0; 100]);
    assert_within(&report.each("links", "utilization"), 0.9..);
}

fn thousand_vcs(engine: &str) {
    assert_near(
        &Net::example("thousand-vcs").on(engine).rates(),
        &[0.6; 1000],
        0.02,
    );
}

fn binary(engine: &str) {
    let marking = |keys| Net::example("binary").replace("efci_above = \"500 cells\"", keys);
    for keys in ["efci_above = 500", "ci_above = 500\nni_above = 250"] {
        let report = marking(keys).on(engine);
        assert_within(&report.each("links", "max_queue"), 500.0..2_000.0);
        assert_within(&[report.at("/jain")], 0.99..);
    }
    let unmarked = marking("").lasting("300 ms", "200 ms").on("model");
    assert_within(&unmarked.each("links", "max_queue"), 100_000.0..);
}

fn phantom_four_then_five(engine: &str) {
    let before = Net::example("phantom").lasting("58 ms", "40 ms").on(engine);
    assert_near(&before.rates(), &[30.0, 30.0, 30.0, 30.0, 0.0], 0.03);
    assert_near(
        &Net::example("phantom").on(engine).rates(),
        &[25.0; 5],
        0.03,
    );
}

fn phantom_utilization_factor(engine: &str) {
    let net = Net::example("phantom-24")
        .replace("count = 24", "count = 4")
        .set("icr", "8.5 Mbps");
    assert_near(
        &net.lasting("200 ms", "100 ms").on(engine).rates(),
        &[35.7; 4],
        0.03,
    );
}

fn phantom_queues(engine: &str) {
    let net = || Net::example("phantom-24");
    let doubling = || net().replace("no_increase = true", "no_increase = false");
    let neither = doubling().replace("doubling_limit = true", "doubling_limit = false");
    for (net, peak) in [(neither, 6000.0), (doubling(), 3000.0), (net(), 500.0)] {
        let report = net.on(engine);
        assert_near(&report.rates(), &[6.2; 24], 0.03);
        assert_near(&report.each("links", "max_queue"), &[peak], 0.2);
    }
}

#[track_caller]
fn assert_safe(report: Json, due: &[f64], tolerance: f64, cells: f64) {
    assert_near(&report.each("vcs", "max_min_mbps"), due, 1e-5);
    assert_near(&report.rates(), due, tolerance);
    assert_within(&report.each("links", "max_queue"), ..cells);
}

fn big_mcr(engine: &str) {
    let mut due = [1.0; 10];
    due[0] = 41.0;
    assert_safe(Net::example("big-mcr").on(engine), &due, 0.02, 5_000.0);
}

fn start_100(engine: &str) {
    assert_safe(
        Net::example("start-100").on(engine),
        &[1.4976; 100],
        0.02,
        5_000.0,
    );
}

fn weights(engine: &str) {
    assert_safe(
        Net::example("weights").on(engine),
        &[5.0, 10.0, 15.0, 70.0],
        0.02,
        5_000.0,
    );
}

fn crowd_tuned(engine: &str) {
    assert_safe(tuned("crowd", engine), &[0.14976; 1000], 0.05, 10_000.0);
}

fn least_capacity(engine: &str) {
    let report = Net::example("least-capacity").on(engine);
    assert_near(&[report.at("/background/0/rate_mbps")], &[135.0], 0.001);
    assert_eq!(report.0["links"][0]["queue_growing"], false);
    assert_safe(report, &[5.0; 3], 0.02, 5_000.0);
}

fn rogue(engine: &str) {
    let report = Net::example("rogue").on(engine);
    assert_near(&report.rates()[..19], &[7.5; 19], 0.05);
    assert_eq!(report.each("vcs", "lost_cells")[..19], [0.0; 19]);
    assert_within(&report.each("links", "max_queue"), ..5_000.0);
    assert_eq!(report.0["links"][0]["queue_growing"], false);

    let unpoliced = Net::example("rogue").set("policing", "count").on("model");
    assert_eq!(unpoliced.0["links"][0]["queue_growing"], true);
}

fn bursty_with(options: &str) -> Net {
    Net::example("bursty").and(&format!("[port]\nccr = \"measured\"\n{options}\n"))
}

fn averaged_ccr(engine: &str) {
    let net = |options| {
        bursty_with(options)
            .set("on", "4 ms")
            .set("off", "16 ms")
            .set("stagger", "10 ms")
    };
    let (plain, averaged) = (net("").on("model"), net("ccr_half_life = 4").on(engine));
    let swing =
        |report: &Json| report.at("/vcs/2/acr_range_mbps/1") - report.at("/vcs/2/acr_range_mbps/0");
    assert_within(&[swing(&averaged) / swing(&plain)], ..0.7);
    assert_within(&averaged.each("links", "utilization"), 0.99..);
}

fn unused_rate(engine: &str) {
    let net = |options| {
        bursty_with(options).replace("on = \"150 ms\"\noff = \"250 ms\"", "demand = \"2 Mbps\"")
    };
    let report = net("use_it_or_lose_it = \"1 Mbps\"\nstamp_forward = true").on(engine);
    assert_near(
        &report.each("vcs", "acr_range_mbps/1")[2..],
        &[4.0; 2],
        0.05,
    );
    assert_safe(report, &[73.0, 73.0, 2.0, 2.0], 0.01, 5_000.0);
    assert_within(
        &net("").on("model").each("vcs", "acr_range_mbps/0")[2..],
        30.0..,
    );
}
