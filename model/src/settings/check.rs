//! Refuses settings that make no sense, or that the hardware cannot hold.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::error::{Checked, SettingsError, refuse};
use super::keys::Stage;
use super::{Interval, QueueControl, Scheme, SettingsDraft, is_feature, keywords};
use crate::cell::Cell;
use crate::units::{Cells, Frequency, Time};
use crate::{curve, timing};

fn within<T: PartialOrd + Display>(
    key: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Checked {
    if range.contains(&value) {
        return Ok(());
    }
    let cure = format!("choose from {} to {}", range.start(), range.end());
    refuse(&[key], format!("{value} is out of range"), cure)
}

pub(super) fn all(port: &SettingsDraft) -> Checked {
    name(&port.name)?;
    ranges(port, Stage::Structural)?;
    features(port)?;
    port.check_card()?;
    port.check_options()?;
    table(port)?;
    link(port)?;
    port.check_links(|port| link(port).and_then(|()| t0("t0", port.t0_of(0))))?;
    port.phantom.check_gains()?;
    queue_control(&port.queue_control)
}

/// The checks that each link must pass.
fn link(port: &SettingsDraft) -> Checked {
    speed(port)?;
    interval(port)?;
    ranges(port, Stage::Writable)
}

fn ranges(port: &SettingsDraft, stage: Stage) -> Checked {
    let mut keys = port.keys().into_iter().filter(|key| key.stage == stage);
    keys.try_for_each(|key| match key.bounded {
        Some((number, range)) => within(key.name, number, range),
        None => Ok(()),
    })
}

fn name(name: &str) -> Checked {
    const LONGEST: usize = 64;
    let identifier = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !identifier || name.len() > LONGEST {
        let cure =
            format!("use up to {LONGEST} letters, digits and underscores, and no digit first");
        return refuse(
            &["name"],
            format!("`{name}` cannot name a Verilog module"),
            cure,
        );
    }
    if keywords::contains(name) {
        let what = format!("`{name}` is a keyword of Verilog or SystemVerilog");
        return refuse(
            &["name"],
            what,
            format!("choose another, such as `{name}_port`"),
        );
    }
    Ok(())
}

/// A port that was asked to be safe must not quietly be otherwise, whichever file gave the scheme.
fn features(port: &SettingsDraft) -> Checked {
    for (key, default) in port.keys().into_iter().zip(SettingsDraft::default().keys()) {
        let (name, scheme) = (key.name, port.scheme);
        if is_feature(&key) && !key.applies_to(scheme) && key.value != default.value {
            let what = format!("{scheme:?} has no `{name} = {}`", key.value);
            let cure = format!("remove `{name}`, or choose `scheme = \"erica\"`");
            return refuse(&[name, "scheme"], what, cure);
        }
    }
    Ok(())
}

fn table(port: &SettingsDraft) -> Checked {
    if port.vpi_bits + port.vci_bits > 16 {
        let what = format!(
            "{} bits of VPI and {} of VCI are more than the table holds",
            port.vpi_bits, port.vci_bits
        );
        return refuse(
            &["vci_bits", "vpi_bits"],
            what,
            "keep `vpi_bits` + `vci_bits` within 16",
        );
    }
    Ok(())
}

fn speed(port: &SettingsDraft) -> Checked {
    const FASTEST: Frequency = Frequency::from_hz((1 << 30) - 1);
    within(
        "clock",
        port.clock,
        Frequency::from_hz(timing::MIN_INTERVAL.into())..=FASTEST,
    )?;
    let (clock, link) = (port.clock, port.link);
    if link.cps().is_nan() || link.cps() < 1.0 {
        return refuse(
            &["link"],
            "the link carries less than one cell a second",
            "give a rate such as \"oc3\"",
        );
    }
    let needed = Frequency::from_hz((link.cps() * Cell::BEATS as f64) as u64);
    if clock < needed {
        let what = format!(
            "a clock of {clock} is too slow for a link of {link}, since a cell takes 7 clocks"
        );
        let most = clock.hz() / Cell::BEATS as u64;
        let cure = if needed > FASTEST {
            format!("lower `link` to {most} cps")
        } else {
            format!("raise `clock` to {needed}, or lower `link` to {most} cps")
        };
        return refuse(&["clock", "link"], what, cure);
    }
    Ok(())
}

fn interval(port: &SettingsDraft) -> Checked {
    if let (Scheme::Erica, Interval::Cells(cells)) = (port.scheme, port.interval) {
        within("interval", cells, Cells(1)..=Cells((1 << 28) - 1))?;
    }
    let (clocks, least) = (port.interval_clocks(), port.least_interval_clocks().into());
    let (key, time) = match port.interval_limit() {
        (key, Interval::Time(time)) if port.scheme == Scheme::Erica => (key, time),
        (key, _) => (key, Time::from_clocks(clocks, port.clock)),
    };
    if time > Time::from_seconds(1.0) {
        return refuse(
            &[key, "link"],
            format!("an interval of {time} is too long"),
            format!("lower `{key}` to 1 s or less"),
        );
    }
    if clocks < least {
        let each = if port.links > 1 {
            ", 512 for each link"
        } else {
            ""
        };
        let what = format!(
            "an interval of {time} is {clocks} clocks of {}, and the least is {least}{each}",
            port.clock
        );
        let cure = format!(
            "raise `{key}` to {}, or raise `clock`",
            Time::from_clocks(least, port.clock)
        );
        return refuse(
            &[key, "clock", "links"][..2 + usize::from(port.links > 1)],
            what,
            cure,
        );
    }
    Ok(())
}

fn t0(key: &'static str, t0: Time) -> Checked {
    // Below a microsecond, the register's steps of about a nanosecond would show.
    within(key, t0, Time::from_micros(1)..=Time::from_seconds(3.999))
}

fn queue_control(control: &QueueControl) -> Checked {
    t0("queue_control.t0", control.t0())?;
    match *control {
        QueueControl::Hyperbolic { qdlf, a, b, .. } => {
            within("queue_control.qdlf", qdlf, 0.0..=1.0)?;
            within("queue_control.a", a, 1.0..=1000.0)?;
            within("queue_control.b", b, 1.0..=15.0)?;
        }
        QueueControl::Enhanced { qdlf, max_rtt, .. } => {
            within("queue_control.qdlf", qdlf, 0.0..=1.0)?;
            within(
                "queue_control.max_rtt",
                max_rtt,
                Time::from_picos(1000)..=Time::from_seconds(100.0),
            )?;
        }
        QueueControl::Constant { utilization } => {
            within("queue_control.utilization", utilization, 0.001..=1.0)?;
        }
        QueueControl::Table { .. } => {}
    }
    match curve::fit(control) {
        Ok(_) => Ok(()),
        Err(problem) => Err(SettingsError {
            keys: match control {
                QueueControl::Table { .. } => vec!["queue_control.points"],
                _ => vec!["queue_control"],
            },
            problem,
        }),
    }
}
