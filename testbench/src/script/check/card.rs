//! The checks of links and connections. A card's table is tried out, so that what it would refuse is refused here.

use erica_model::connection::{Circuit, Refusal};
use erica_model::golden::{Arithmetic, Core};
use erica_model::input::Problem;
use erica_model::timing::MAX_LINKS;
use erica_model::{Settings, registers as reg};

use super::{Checked, refuse};
use crate::script::{Action, Event, Item, Open, Script};

const BE_A_CARD: &str = "set `connections` in [port], in place of `vpi_bits` and `vci_bits`";

/// A fault, with the place of its table among the script's items.
type Placed = Result<(), (usize, (&'static str, Problem))>;

/// Refuses `key` on a core that is no card.
pub(super) fn need_card(settings: &Settings, key: &'static str, what: &str) -> Checked {
    match settings.is_card() {
        true => Ok(()),
        false => refuse(
            key,
            format!("only a core with `connections` has {what}"),
            BE_A_CARD,
        ),
    }
}

/// Refuses a link that the pins cannot carry.
pub(super) fn check_link(settings: &Settings, link: Option<u8>) -> Checked {
    let carried = if settings.links > 1 { MAX_LINKS } else { 1 };
    match link.filter(|&link| u32::from(link) >= carried) {
        Some(link) => Err(("link", no_link(settings, link))),
        None => Ok(()),
    }
}

fn no_link(settings: &Settings, link: u8) -> Problem {
    let cure = match settings.links {
        1 if settings.is_card() => "raise `links` in [port], or remove `link`".into(),
        1 => "set `connections` and `links` in [port], or remove `link`".into(),
        MAX_LINKS => format!("choose from 0 to {}", MAX_LINKS - 1),
        links => format!("choose from 0 to {}, or raise `links` in [port]", links - 1),
    };
    Problem::new(format!("link {link} does not exist"), cure)
}

/// What a card says to an open or a close that it refuses.
pub(crate) fn refusal_text(verb: &str, link: Option<u8>, vc: Circuit, refusal: Refusal) -> String {
    let link = link
        .map(|link| format!(" on link {link}"))
        .unwrap_or_default();
    format!("cannot {verb} {vc}{link}: {refusal}")
}

struct Trial<'a> {
    settings: &'a Settings,
    core: Core,
}

impl Trial<'_> {
    fn open(&mut self, link: u8, open: &Open) -> Result<(), Refusal> {
        let (class, mcr, weight) = open.contract();
        self.core.open(link, open.vc, class, mcr, weight)
    }

    fn explain(&self, verb: &str, link: u8, vc: Circuit, refusal: Refusal) -> Problem {
        let (settings, size) = (self.settings, self.settings.connections);
        let cure = match refusal {
            Refusal::NoSuchLink => no_link(settings, link).cure,
            Refusal::AlreadyOpen => "open it once; a [[stream]] opens its VCs before time 0, unless it has open = false".into(),
            Refusal::NotOpen => "open it first, and check its `link`; a reset leaves only what was open at time 0".into(),
            Refusal::Overlap => "keep one of them; a [[stream]] opens its VCs unless a [[connection]] covers them or it has open = false".into(),
            _ => format!("raise `connections` in [port], which is {size}, or close another first"),
        };
        let link = (settings.links > 1 || link > 0).then_some(link);
        Problem::new(refusal_text(verb, link, vc, refusal), cure)
    }

    fn follow(&mut self, event: &Event) -> Checked {
        let link = event.link.unwrap_or(0);
        let (verb, vc, outcome) = match (&event.action, event.vc) {
            (Action::Open(open), _) => ("open", open.vc, self.open(link, open)),
            (Action::Close(close), _) => ("close", close.vc, self.core.close(link, close.vc)),
            (action, Some(vc)) => {
                let is_of_vc = |address| (reg::VC_CLASS..=reg::VC_EXCESS).contains(&address);
                let name = action.register().and_then(|name| name.register());
                if name.is_some_and(|it| is_of_vc(it.address))
                    && self.core.connection(link, vc).is_none()
                {
                    return Err(("vc", self.explain("reach", link, vc, Refusal::NotOpen)));
                }
                return Ok(());
            }
            _ => return Ok(()),
        };
        let Some(refusal) = outcome.err().filter(|_| !event.expects_status()) else {
            return Ok(());
        };
        let mut problem = self.explain(verb, link, vc, refusal);
        problem.cure += &format!(
            "; to see it refused, add expect = {{ status = {} }}",
            refusal as u32
        );
        Err((
            if refusal == Refusal::NoSuchLink {
                "link"
            } else {
                verb
            },
            problem,
        ))
    }
}

impl Event {
    fn expects_status(&self) -> bool {
        self.expect.as_ref().is_some_and(|it| it.status.is_some())
    }
}

impl Script {
    /// Opens and closes all that the script does, in order of time.
    pub(super) fn try_connections(&self) -> Placed {
        let settings = &self.settings;
        let core = Core::new(settings, Arithmetic::Fixed);
        let mut trial = Trial { settings, core };
        for opening in self.openings() {
            trial.open(opening.link, &opening.open).map_err(|refusal| {
                let key = match refusal {
                    Refusal::NoSuchLink => "link",
                    Refusal::TableFull => "count",
                    _ => "vc",
                };
                (
                    opening.item,
                    (
                        key,
                        trial.explain("open", opening.link, opening.open.vc, refusal),
                    ),
                )
            })?;
        }
        let at_time_zero = trial.core.clone();
        for (_, item, event) in self.controls() {
            match &event.action {
                Action::Reset => trial.core = at_time_zero.clone(),
                // From here on only the run can tell what is open.
                Action::Write(write)
                    if write.register.address() & !3 == reg::CONNECTION_COMMAND =>
                {
                    break;
                }
                _ => trial.follow(event).map_err(|fault| (item, fault))?,
            }
        }
        Ok(())
    }

    pub(super) fn check_selection(&self, event: &Event) -> Checked {
        let (settings, name) = (&self.settings, event.action.register());
        if matches!(event.action, Action::Hold(_) | Action::Reset | Action::Irq)
            && event.link.is_some_and(|link| link > 0)
        {
            return refuse("link", "this action is of no one link", "remove `link`");
        } else if !event.expects_status() {
            check_link(settings, event.link)?;
        }
        let is_named = name.is_some_and(|name| name.register().is_some());
        if let Some(link) = event
            .link
            .filter(|&link| is_named && u32::from(link) >= settings.links)
        {
            return Err(("link", no_link(settings, link)));
        } else if event.overlap && (event.vc.is_some() || event.link.is_some()) {
            let what = "an access with `link` or `vc` must wait for its selection";
            return refuse("overlap", what, "remove `overlap`");
        }
        match event.vc {
            Some(_) if name.is_none() => refuse(
                "vc",
                "only a `read` or a `write` has a `vc` beside it",
                "put it inside the action, as in close = { vc = \"8/35\" }, or remove it",
            ),
            Some(vc) => self.check_held("vc", vc),
            None => Ok(()),
        }
    }

    /// What the script may mean, but probably does not.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let (mut doubts, links) = (Vec::new(), self.settings.links);
        for item in &self.items {
            let link = match item {
                Item::Stream(stream) => stream.link,
                Item::Capture(capture) => capture.link,
                Item::At(event) if !event.expects_status() => event.link,
                _ => None,
            };
            if let Some(link) = link.filter(|&link| u32::from(link) >= links) {
                doubts.push(format!("link {link} does not exist, since `links` is {links}: its cells are of no connection, and its queue is ignored"));
            }
            if let Item::Stream(stream) = item
                && !stream.opens()
                && stream.class.is_some()
            {
                doubts.push(format!(
                    "the `class` of the stream of {} does nothing, since it has open = false",
                    stream.vc
                ));
            }
        }
        doubts.sort();
        doubts.dedup();
        doubts
    }
}
