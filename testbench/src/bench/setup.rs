//! The writes that prepare a port for a script.

use erica_model::WireRate;
use erica_model::curve::MAX_POINTS;
use erica_model::registers::{self as reg, RegisterValues};
use erica_model::settings::Scheme;

use super::software::{open_command, selection};
use crate::script::{Open, Opening, Script};

/// The settings if `program`, then the connections, then a restart. None, if there is nothing to write.
pub(super) fn writes(script: &Script, program: bool) -> Vec<(u16, u32)> {
    let settings = &script.settings;
    let mut writes = Vec::new();
    if program {
        // All of the table, since the design may have been generated with a longer curve.
        let mut values = RegisterValues::new(settings);
        if settings.scheme == Scheme::Erica {
            values.curve.resize(MAX_POINTS, (0, 0));
        }
        writes = [values.writes(), RegisterValues::link_writes(settings)].concat();
    }

    let mut openings = script.openings();
    if settings.is_card() {
        let mut selected = 0;
        for Opening {
            link, open, pcr, ..
        } in openings
        {
            let is_new = std::mem::replace(&mut selected, link) != link;
            writes.extend(selection(settings, is_new.then_some(link), Some(open.vc)));
            writes.push((reg::CONNECTION_COMMAND, open_command(&open)));
            writes.extend(pcr.map(|pcr| (reg::VC_PCR, WireRate::encode_up(pcr).0.into())));
        }
        writes.extend(selection(settings, (selected != 0).then_some(0), None));
    } else {
        openings.sort_by_key(|opening| opening.open.vc);
        for Opening { open, .. } in openings {
            let changes = changes(&open);
            writes.extend(selection(
                settings,
                None,
                (!changes.is_empty()).then_some(open.vc),
            ));
            writes.extend(changes);
        }
    }

    if !writes.is_empty() {
        writes.push((reg::CONTROL, reg::CONTROL_RESTART.mask()));
    }
    writes
}

/// The writes for a VC that is there from reset.
fn changes(open: &Open) -> Vec<(u16, u32)> {
    let ((class, mcr, weight), (usual, ..)) = (open.contract(), Open::new(open.vc).contract());
    let writes = [
        (class != usual).then_some((reg::VC_CLASS, class as u32)),
        open.mcr.map(|_| (reg::VC_MCR, mcr.0.into())),
        open.weight.map(|_| (reg::VC_WEIGHT, weight.into())),
    ];
    writes.into_iter().flatten().collect()
}
