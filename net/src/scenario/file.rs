//! The scenario file as a whole: its run, its links, and what must hold between its tables.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use erica_model::input::{InputError, Problem, Source, Spanned};
use erica_model::settings::{Config, Policing, PortTable, SettingsDraft};
use erica_model::units::{self, Cells, Distance};
use erica_model::{CellRate, Settings};
use serde::Deserialize;

use super::vc_tables::{BackgroundTable, VcTable};
use super::{Scenario, fit_to_link, structural_keys};
use crate::fields::{Checked, Checker, Field, given, mbps};
use crate::schemes::{BenchScheme, Kind, SchemeTables};
use crate::time::Time;
use crate::topology::{LinkSpec, Topology};

/// The most cells a second that a port's fastest clock takes in.
const FASTEST_INTAKE: f64 = ((1 << 30) - 8) as f64 / 7.0;

/// The tables of the network. [`SchemeTables`] reads the rest, and refuses those that neither knows.
#[derive(Deserialize)]
struct File {
    #[serde(default)]
    port: PortTable,
    run: RunTable,
    #[serde(default)]
    link: Vec<LinkTable>,
    #[serde(default)]
    vc: Vec<VcTable>,
    #[serde(default)]
    background: Vec<BackgroundTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `until`")]
struct RunTable {
    until: Spanned<units::Time>,
    measure_from: Field<units::Time>,
    #[serde(default)]
    seed: u64,
    speedup: Field<f64>,
    scheme: Field<BenchScheme>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[link]] table")]
struct LinkTable {
    name: Spanned<String>,
    rate: Spanned<CellRate>,
    length: Field<Distance>,
    buffer: Field<Cells>,
    #[serde(default)]
    outages: Vec<OutageTable>,
    loss: Field<f64>,
    port: Option<PortTable>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table such as { start = \"1 s\", stop = \"2 s\" }"
)]
struct OutageTable {
    start: Spanned<units::Time>,
    stop: Field<units::Time>,
}

pub(super) fn read(
    source: Source,
    config: Option<Config>,
    scheme: Option<BenchScheme>,
) -> Checked<Scenario> {
    let scheme_tables: SchemeTables = source.parse()?;
    let file: File = source
        .parse()
        .map_err(|error| point_to_run_scheme(&source, error))?;
    let check = Checker(&source);
    for (count, table) in [(file.link.len(), "link"), (file.vc.len(), "vc")] {
        if count == 0 {
            let problem = Problem::new(
                format!("there is no [[{table}]]"),
                "a scenario needs at least one link and one VC",
            );
            return Err(InputError::in_file(source.name(), problem));
        }
    }

    let (until, measure_from) = file.run.times(check)?;
    let speedup = check.within(&file.run.speedup, 1.0..=64.0)?.unwrap_or(4.0);
    let links = file.link.iter().map(|table| table.check(check, speedup));
    let mut links: Vec<_> = links.collect::<Checked<_>>()?;
    let places = file.link.iter().map(|table| &table.name);
    unique(
        check,
        places.zip(links.iter().map(|link| link.name.clone())),
    )?;

    let scheme = scheme.or(given(&file.run.scheme));
    let (settings, ports) = file.ports(check, config.as_ref(), scheme, &links, speedup)?;
    let scheme = scheme.unwrap_or_else(|| BenchScheme::of_port(settings.scheme));
    let drops = scheme.kind().port().is_some() && settings.policing == Policing::Drop;
    for link in &mut links {
        (link.least_abr, link.enforces_er) = (settings.least_capacity, drops && settings.police_er);
    }
    let vcs = file.vc.iter().map(|table| table.check(check, &links));
    let background = file.background.iter().map(|it| it.check(check, &links));
    let name = Path::new(source.name()).file_stem().unwrap_or_default();
    let scenario = Scenario {
        name: name.to_string_lossy().into(),
        until,
        measure_from,
        seed: file.run.seed,
        speedup,
        scheme,
        settings,
        ports,
        topology: Topology {
            vcs: vcs.collect::<Checked<_>>()?,
            background: background.collect::<Checked<_>>()?,
            links,
        },
        scheme_tables: Arc::new(scheme_tables),
        source: source.clone(),
        config,
    };
    let topology = &scenario.topology;
    for &scheme in BenchScheme::ALL {
        scenario.scheme_tables.build(scheme, topology, check)?;
    }
    file.fit_the_table(check, &scenario)?;
    file.names_differ(check, topology)?;
    file.weights_apply(check, &scenario)?;
    file.guarantees_fit(check, topology)?;
    file.scheme_applies(check, topology, scenario.scheme)?;
    Ok(scenario)
}

/// `[port]` knows only the schemes that have RTL, but it is where people look for the others.
fn point_to_run_scheme(source: &Source, error: InputError) -> InputError {
    #[derive(Deserialize)]
    struct Outer {
        port: Inner,
    }
    #[derive(Deserialize)]
    struct Inner {
        scheme: Spanned<BenchScheme>,
    }

    match source.parse().map(|file: Outer| file.port.scheme) {
        Ok(scheme) if !scheme.get_ref().has_rtl() => {
            let what = format!("`{scheme}` has no RTL, so it is no setting of the port");
            let cure = "move this line under [run], and use the float engine";
            source.error(scheme.span(), Problem::new(what, cure))
        }
        _ => error,
    }
}

/// Refuses a card of several links, at the first of `tables` that has the key.
fn one_link<'a>(
    port: &Settings,
    tables: impl IntoIterator<Item = (&'a Source, &'a PortTable)>,
) -> Checked<()> {
    let key = match port.links {
        1 if port.per_link.is_empty() => return Ok(()),
        1 => "per_link",
        _ => "links",
    };
    let what = "each [[link]] of a scenario has a core of its own";
    let cure = format!("remove `{key}`, and give a [[link]] its own settings in its `port`");
    match tables
        .into_iter()
        .find_map(|(source, table)| Some((source, table.span(key)?)))
    {
        Some((source, span)) => Err(source.error(span, Problem::new(what, cure))),
        None => Ok(()),
    }
}

fn unique<'a>(
    check: Checker,
    names: impl Iterator<Item = (&'a Spanned<String>, String)>,
) -> Checked<()> {
    let mut seen = BTreeMap::new();
    for (place, name) in names {
        if let Some(other) = seen.insert(name.clone(), place) {
            let mut places = [other, place];
            places.sort_by_key(|place| place.span().start);
            let line = check.0.line(places[0].span().start);
            let what = format!("the name `{name}` is already taken on line {line}");
            return check.refuse(places[1], what, "choose another");
        }
    }
    Ok(())
}

impl RunTable {
    fn times(&self, check: Checker) -> Checked<(Time, Time)> {
        let range = units::Time::from_micros(1)..=units::Time::from_seconds(3600.0);
        check.within(&Some(self.until.clone()), range)?;
        let until = Time::from(*self.until.get_ref());
        match &self.measure_from {
            Some(from) if from.get_ref() >= self.until.get_ref() => {
                let what = format!(
                    "the run ends at {}, which leaves nothing to measure",
                    self.until
                );
                check.refuse(from, what, "start measuring before `until`")
            }
            Some(from) => Ok((until, (*from.get_ref()).into())),
            None => Ok((until, Time::from_picos(until.picos() / 2))),
        }
    }
}

impl LinkTable {
    /// The settings that all ports share, with the link's own laid over them.
    fn port(
        &self,
        check: Checker,
        shared: &Settings,
        rate: f64,
        speedup: f64,
    ) -> Checked<Settings> {
        let fit = |port: &mut SettingsDraft| fit_to_link(port, rate, speedup);
        let Some(own) = &self.port else {
            return shared.with(fit).or_else(|error| {
                let (key, problem) = (error.keys[0], error.problem);
                let what = format!("no port fits this link: {key}: {}", problem.what);
                check.refuse(&self.rate, what, problem.cure)
            });
        };
        let structural = Vec::from_iter(structural_keys(shared).map(|key| own.span(key.name)));
        check.absent(
            &structural,
            "this setting is structural, and all links have the same core",
            "move it under [port]",
        )?;
        let port = own.lay_over(check.0, shared, fit)?;
        one_link(&port, [(check.0, own)])?;
        Ok(port)
    }

    fn check(&self, check: Checker, speedup: f64) -> Checked<LinkSpec> {
        let rate = self.rate.get_ref().cps();
        if rate < 1.0 {
            return check.refuse(
                &self.rate,
                "the link carries less than one cell a second",
                "give a rate such as \"oc3\"",
            );
        }
        if rate * speedup > FASTEST_INTAKE {
            let what = format!("no port takes in {speedup} times this rate");
            let cure = format!(
                "keep `rate` times the `speedup` of [run] within {}",
                mbps(FASTEST_INTAKE)
            );
            return check.refuse(&self.rate, what, cure);
        }
        let outage = |OutageTable { start, stop }: &OutageTable| match stop {
            Some(stop) if stop.get_ref() <= start.get_ref() => check.refuse(
                stop,
                "the outage stops before it starts",
                "give a time after `start`",
            ),
            _ => Ok((*start.get_ref()).into()..check.time(stop)?.unwrap_or(Time::NEVER)),
        };
        Ok(LinkSpec {
            name: check.name(&self.name)?,
            rate,
            delay: check.delay(&self.length)?,
            buffer: check.cells(&self.buffer, 1)?.unwrap_or(u32::MAX),
            loss: check.within(&self.loss, 0.0..=1.0)?.unwrap_or(0.0),
            outages: self.outages.iter().map(outage).collect::<Checked<_>>()?,
            least_abr: 0.0,
            enforces_er: false,
        })
    }
}

impl File {
    fn ports(
        &self,
        check: Checker,
        config: Option<&Config>,
        scheme: Option<BenchScheme>,
        links: &[LinkSpec],
        speedup: f64,
    ) -> Checked<(Settings, Vec<Settings>)> {
        let first = self.port.resolve_with(check.0, config, |port| {
            if let Some(scheme) = scheme {
                // With no port to run, `[port]` still sizes the VC table, and is checked as by default.
                port.scheme = scheme.kind().port().unwrap_or(Settings::default().scheme);
            }
            fit_to_link(port, links[0].rate, speedup);
        })?;
        let tables = config
            .map(|it| (it.source(), it.table()))
            .into_iter()
            .chain([(check.0, &self.port)]);
        one_link(&first, tables)?;
        let ports = self.link.iter().zip(links);
        let ports = ports.map(|(table, link)| table.port(check, &first, link.rate, speedup));
        Ok((first.clone(), ports.collect::<Checked<_>>()?))
    }

    fn weights_apply(&self, check: Checker, scenario: &Scenario) -> Checked<()> {
        match self.vc.iter().find_map(|table| table.weight.as_ref()) {
            Some(weight) if !scenario.is_weighted() => check.refuse(
                weight,
                "a \"max-min\" port has no weights",
                "add fairness = \"weighted\" under [port], or remove `weight`",
            ),
            _ => Ok(()),
        }
    }

    fn fit_the_table(&self, check: Checker, scenario: &Scenario) -> Checked<()> {
        let (topology, room) = (&scenario.topology, scenario.vc_ids().count());
        let cure = match scenario.settings.is_card() {
            true => "raise `connections` under [port]",
            false => "raise `vci_bits` or `vpi_bits` under [port]",
        };
        let mut used = topology.background.len();
        for (table, spec) in self.vc.iter().zip(&topology.vcs) {
            used += spec.count;
            if used > room {
                let what =
                    format!("this makes {used} VCs, and the port's table has room for {room}");
                return check.refuse(&table.name, what, cure);
            }
        }
        Ok(())
    }

    fn names_differ(&self, check: Checker, topology: &Topology) -> Checked<()> {
        let abr = self.vc.iter().zip(&topology.vcs).flat_map(|(table, spec)| {
            let group = (spec.count > 1).then(|| spec.name.clone());
            group
                .into_iter()
                .chain(spec.names())
                .map(|name| (&table.name, name))
        });
        let background = self.background.iter().zip(&topology.background);
        unique(
            check,
            abr.chain(background.map(|(table, spec)| (&table.name, spec.name.clone()))),
        )
    }

    /// The MCRs on each link must fit into it, and so must its priority traffic.
    fn guarantees_fit(&self, check: Checker, topology: &Topology) -> Checked<()> {
        let mcrs = self.vc.iter().zip(&topology.vcs).filter_map(|(table, vc)| {
            let total = vc.contract.mcr * vc.count as f64;
            Some((table.mcr.as_ref()?, &vc.path, total))
        });
        fit_the_links(check, &topology.links, "MCRs", mcrs)?;
        let background = self.background.iter().zip(&topology.background);
        let background = background.filter(|(_, vc)| vc.has_priority);
        let rates = background.map(|(table, vc)| (&table.rate, &vc.path, vc.rate));
        fit_the_links(check, &topology.links, "background rates", rates)
    }

    fn scheme_applies(
        &self,
        check: Checker,
        topology: &Topology,
        scheme: BenchScheme,
    ) -> Checked<()> {
        for (table, vc) in self.vc.iter().zip(&topology.vcs) {
            if scheme.kind() == Kind::Routers && vc.tcp.is_none() {
                let name = &vc.name;
                let what = format!("`{scheme}` slows only TCP, which `{name}` does not carry");
                let cure = "add traffic = \"tcp\", or choose another scheme";
                return check.refuse(&table.name, what, cure);
            }
        }
        Ok(())
    }
}

/// Each of `claims` is a place in the file, a path and a rate.
fn fit_the_links<'a>(
    check: Checker,
    links: &[LinkSpec],
    kind: &str,
    claims: impl Iterator<Item = (&'a Spanned<CellRate>, &'a Vec<usize>, f64)>,
) -> Checked<()> {
    let mut claimed = vec![0.0; links.len()];
    for (place, path, rate) in claims {
        for &n in path {
            claimed[n] += rate;
            if links[n].is_below(claimed[n]) {
                let (name, sum, rate) = (&links[n].name, mbps(claimed[n]), mbps(links[n].rate));
                let what = format!(
                    "the {kind} on link `{name}` add up to {sum}, which exceeds its {rate}"
                );
                return check.refuse(place, what, "lower them, or raise the link's `rate`");
            }
        }
    }
    Ok(())
}
