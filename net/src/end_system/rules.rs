//! One test for each rule of TM 4.1.

use super::*;

const VC: VcId = VcId::new(0, 32);

fn ms(millis: u64) -> Time {
    Time::from_millis(millis)
}

/// Rates that an RM cell carries exactly.
fn contract() -> Contract {
    Contract {
        icr: 1000.0,
        mcr: 100.0,
        ..Contract::new(16_000.0)
    }
}

/// An end system, and its clock.
struct Rig {
    abr: Abr,
    now: Time,
}

impl Rig {
    fn new(contract: Contract) -> Self {
        Self {
            abr: Abr::new(VC, contract.into()),
            now: Time::ZERO,
        }
    }

    fn acr(&self) -> f64 {
        self.abr.allowed_rate()
    }

    /// Waits for the next cell, with or without data to send.
    fn next(&mut self, mut has_data: bool) -> Cell {
        self.now = self.now.max(self.abr.due(has_data));
        self.abr
            .send(self.now, &mut has_data)
            .expect("a cell is due")
    }

    /// The next cells as letters: Forward RM, Backward RM or data, in lower case if CLP is set.
    fn spell(&mut self, cells: usize) -> String {
        let letter = |cell: Cell| {
            let letter = cell
                .rm()
                .map_or('D', |rm| if rm.backward { 'B' } else { 'F' });
            if cell.clp() {
                letter.to_ascii_lowercase()
            } else {
                letter
            }
        };
        (0..cells).map(|_| letter(self.next(true))).collect()
    }

    fn receive(&mut self, rm: Rm) -> Option<Cell> {
        self.abr.receive(self.now, &Cell::from_rm(VC, rm))
    }

    fn feedback(&mut self, er: f64, ci: bool, ni: bool) -> f64 {
        self.receive(Rm {
            backward: true,
            er: on_wire(er),
            ci,
            ni,
            ..Rm::default()
        });
        self.acr()
    }

    fn receive_data(&mut self, efci: bool) -> Option<Cell> {
        let mut cell = Cell::data(VC, &[0; 48]);
        if efci {
            cell.set_efci();
        }
        self.abr.receive(self.now, &cell)
    }
}

/// The far end of a VC that carries nothing back but RM cells, at `rate`.
fn destination(rate: f64) -> Rig {
    Rig::new(contract().reverse(rate))
}

fn frm(ccr: f64) -> Rm {
    Rm {
        er: on_wire(8000.0),
        ccr: on_wire(ccr),
        mcr: on_wire(100.0),
        ..Rm::default()
    }
}

fn turned(rig: &mut Rig) -> Rm {
    rig.receive(frm(500.0))
        .and_then(|cell| cell.rm())
        .expect("it is turned around at once")
}

#[test]
fn source_rule_1_keeps_acr_between_mcr_and_pcr_and_cells_within_acr() {
    let mut rig = Rig::new(Contract {
        rif: 1.0,
        ..contract()
    });
    assert_eq!(
        [
            rig.feedback(1e6, false, false),
            rig.feedback(0.0, false, false)
        ],
        [16_000.0, 100.0]
    );
    rig.spell(11);
    assert_eq!(rig.now, ms(100));
    assert_eq!(rig.abr.send(ms(109), &mut true), None);
}

#[test]
fn source_rule_2_starts_at_icr_with_a_forward_rm_cell() {
    let mut rig = Rig::new(contract());
    assert_eq!((rig.spell(3).as_str(), rig.now), ("FDD", ms(2)));
}

#[test]
fn source_rule_3_spaces_forward_rm_cells_by_nrm_trm_and_mrm() {
    let between = |icr| {
        let cells = Rig::new(Contract {
            icr,
            mcr: 0.0,
            tcr: 1.0,
            ..contract()
        })
        .spell(70);
        cells.split('F').nth(2).map(str::len)
    };
    assert_eq!(
        [500.0, 50.0, 5.0].map(between),
        [Some(31), Some(4), Some(2)]
    );
}

#[test]
fn source_rule_3_lets_one_backward_rm_cell_pass_data_between_forward_ones() {
    let mut rig = Rig::new(Contract {
        nrm: 5,
        ..contract()
    });
    rig.receive(frm(500.0));
    assert_eq!(rig.spell(3), "FBD");
    rig.receive(frm(500.0));
    assert_eq!(rig.spell(4), "DDFB");
    rig.receive(frm(500.0));
    assert!(rig.next(false).rm().is_some_and(|rm| rm.backward));
}

#[test]
fn source_rule_4_tags_only_cells_that_are_out_of_rate() {
    let mut rig = Rig::new(Contract {
        icr: 4.0,
        mcr: 0.0,
        ..contract()
    });
    assert_eq!(rig.spell(9), "FfffDffDf");
}

#[test]
fn source_rule_5_falls_back_to_icr_after_adtf() {
    let after_pause = |er, pause| {
        let mut rig = Rig::new(Contract {
            rif: 1.0,
            ..contract()
        });
        rig.spell(3);
        rig.feedback(er, false, false);
        rig.now = ms(pause);
        assert_eq!(rig.spell(1), "F");
        rig.acr()
    };
    let acrs = [
        after_pause(8000.0, 500),
        after_pause(8000.0, 501),
        after_pause(400.0, 501),
    ];
    assert_eq!(acrs, [8000.0, 1000.0, 400.0]);
}

#[test]
fn source_rule_6_cuts_acr_while_crm_cells_go_unanswered() {
    let mut rig = Rig::new(Contract {
        tbe: 5,
        nrm: 2,
        cdf: 0.5,
        ..contract()
    });
    let acrs = |rig: &mut Rig, count| {
        (0..count)
            .map(|_| (rig.spell(2), rig.acr()).1)
            .collect::<Vec<_>>()
    };
    assert_eq!(acrs(&mut rig, 4), [1000.0, 1000.0, 1000.0, 500.0]);
    rig.receive(Rm {
        backward: true,
        bn: true,
        ni: true,
        ..frm(0.0)
    });
    assert_eq!(acrs(&mut rig, 1), [250.0], "a BECN cell is no answer");
    rig.feedback(8000.0, false, true);
    assert_eq!(acrs(&mut rig, 5), [250.0, 250.0, 250.0, 125.0, 100.0]);
}

#[test]
fn source_rule_6_keeps_icr_within_tbe_over_frtt() {
    let icr = |tbe| Contract { tbe, ..contract() }.over(ms(250)).icr;
    assert_eq!([1000, 50, 1].map(icr), [1000.0, 200.0, 100.0]);
}

#[test]
fn source_rule_7_reports_acr_as_ccr() {
    let mut rig = Rig::new(contract());
    rig.feedback(640.0, false, false);
    assert_eq!(
        rig.next(true).rm().map(|rm| rm.ccr.decode().cps()),
        Some(640.0)
    );
}

#[test]
fn source_rule_8_follows_ci_and_ni() {
    let acr = |(ci, ni)| Rig::new(contract()).feedback(16_000.0, ci, ni);
    let bits = [(false, false), (false, true), (true, false), (true, true)];
    assert_eq!(bits.map(acr), [2000.0, 1000.0, 937.5, 937.5]);
}

#[test]
fn source_rule_9_takes_er_down_to_mcr_and_reschedules_the_next_cell() {
    let mut rig = Rig::new(contract());
    rig.spell(1);
    assert_eq!(
        (rig.feedback(50.0, true, false), rig.abr.due(true)),
        (100.0, ms(10))
    );
    assert_eq!(
        (rig.feedback(500.0, false, false), rig.abr.due(true)),
        (500.0, ms(2))
    );
}

#[test]
fn source_rule_10_fills_in_a_forward_rm_cell() {
    let cell = Rig::new(contract()).next(true);
    // ER 16,000, CCR 1,000 and MCR 100 cells/s.
    assert_eq!(cell.0[..4], [0, 0, 0x02, 0x0C]);
    assert_eq!(cell.0[5..13], [1, 0, 0x5B, 0xE8, 0x53, 0xE8, 0x4D, 0x20]);
    assert_eq!(
        (&cell.0[13..21], &cell.0[21..51]),
        (&[0; 8][..], &[0x6A; 30][..])
    );
    assert!(cell.hec_ok() && cell.crc_ok());
}

#[test]
fn source_rule_11_probes_at_tcr_from_a_rate_of_zero() {
    let mut rig = Rig::new(Contract {
        icr: 0.0,
        mcr: 0.0,
        ..contract()
    });
    assert_eq!(rig.abr.due(false), Time::NEVER);
    assert_eq!((rig.spell(4).as_str(), rig.now), ("ffff", ms(300)));
    rig.feedback(500.0, false, false);
    assert_eq!(rig.spell(3), "FDD");
}

#[test]
fn source_rule_12_sends_data_without_efci() {
    let mut rig = Rig::new(contract());
    rig.receive_data(true);
    rig.spell(1);
    let cell = rig.next(true);
    assert!(cell.is_user_data() && !cell.efci());
}

#[test]
fn source_rule_13_takes_back_a_rate_that_is_not_used() {
    let acr = |use_it_or_lose_it, pause| {
        let mut rig = Rig::new(Contract {
            rif: 1.0,
            use_it_or_lose_it,
            ..contract()
        });
        rig.feedback(8000.0, false, false);
        rig.spell(32);
        rig.now = rig.now.max(ms(pause));
        rig.spell(1);
        rig.feedback(8000.0, false, false)
    };
    // 32 cells in 250 ms are 128 a second, and ICR comes on top.
    assert_eq!(
        [acr(true, 250), acr(true, 0), acr(false, 250)],
        [1128.0, 8000.0, 8000.0]
    );
}

#[test]
fn destination_rule_1_keeps_the_efci_of_the_last_data_cell() {
    let ci = |marks: [bool; 2]| {
        let mut rig = destination(0.0);
        assert_eq!(marks.map(|efci| rig.receive_data(efci)), [None; 2]);
        turned(&mut rig).ci
    };
    assert_eq!([[false, true], [true, false]].map(ci), [true, false]);
}

#[test]
fn destination_rule_2_turns_cells_around_and_clears_efci() {
    let mut rig = destination(0.0);
    rig.receive_data(true);
    assert_eq!(
        turned(&mut rig),
        Rm {
            backward: true,
            ci: true,
            ..frm(500.0)
        }
    );
    assert_eq!(
        turned(&mut rig),
        Rm {
            backward: true,
            ..frm(500.0)
        }
    );
    rig.abr.limit(300.0);
    assert_eq!(turned(&mut rig).er.decode().cps(), 300.0);
}

#[test]
fn destination_rule_3_replaces_a_cell_that_still_waits() {
    let mut rig = destination(20.0);
    assert_eq!(
        [
            rig.receive(Rm {
                ci: true,
                ..frm(500.0)
            }),
            rig.receive(frm(600.0))
        ],
        [None; 2]
    );
    rig.next(false);
    let cell = rig.next(false);
    assert_eq!(
        (cell.rm(), cell.clp()),
        (
            Some(Rm {
                backward: true,
                ci: true,
                ..frm(600.0)
            }),
            false
        )
    );
    assert_eq!((rig.now, rig.abr.due(false)), (ms(50), Time::NEVER));
}

#[test]
fn destination_rule_4_never_sends_an_older_cell_after_a_newer_one() {
    let mut rig = Rig::new(Contract {
        mcr: 0.0,
        ..contract()
    });
    rig.receive(frm(400.0));
    rig.feedback(0.0, false, false);
    assert_eq!(turned(&mut rig).ccr.decode().cps(), 500.0);
    rig.feedback(1000.0, false, false);
    assert_eq!(rig.abr.due(false), Time::NEVER);
}

#[test]
fn destination_rule_5_sends_up_to_ten_becn_cells_a_second_when_congested() {
    let notices = |limit| {
        let mut rig = destination(0.0);
        rig.abr.limit(limit);
        let arrive = |cell: u64| {
            rig.now = Time::from_picos(cell * 10_000_000);
            rig.receive_data(false)
        };
        (0..100_000).filter_map(arrive).collect::<Vec<_>>()
    };
    assert_eq!(notices(100_000.0), []);
    let notices = notices(1000.0);
    let due = Rm {
        backward: true,
        bn: true,
        ci: true,
        er: on_wire(1000.0),
        ..Rm::default()
    };
    assert_eq!(
        (notices.len(), notices[0].rm(), notices[0].clp()),
        (10, Some(due), true)
    );
}

#[test]
fn destination_rule_6_turns_an_out_of_rate_cell_around_in_rate_if_it_can() {
    let probe = out_of_rate(VC, frm(0.0));
    let at_once = destination(0.0).abr.receive(Time::ZERO, &probe);
    assert!(at_once.is_some_and(|cell| cell.clp() && cell.hec_ok()));
    let mut rig = destination(20.0);
    assert_eq!(rig.abr.receive(Time::ZERO, &probe), None);
    assert_eq!(rig.spell(2), "FB");
}
