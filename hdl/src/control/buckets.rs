//! Finds the cells that are within a rate, by a leaky bucket for each VC.

use crate::primitives::prelude::*;
use crate::signals::{Code, Request, TableSize, Ticks, VcIndex, constant};

/// Clocks from a request to its VC's `rate`, and to its verdict.
pub const RATE: usize = 4;
pub const LATENCY: usize = 11;

/// A time in steps of 8 clocks. It wraps, which costs an idle VC its tolerance at most.
type Time = Bits<27>;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Event {
    load: Bit,
    clear: Bit,
    index: VcIndex,
}

/// Forward cells are seven clocks apart, so each finds both tables up to date. A debt has `D` bits, and `E` is one more.
#[derive(LogicBlock)]
pub struct Buckets<const D: usize, const E: usize> {
    pub clock: Signal<In, Clock>,
    /// Holds time at the start of the first interval.
    pub stopped: Signal<In, Bit>,
    /// What a cell weighs, in cells/s x clocks.
    pub clock_hz: Signal<In, Bits<30>>,
    /// The debt up to which a cell is within the rate. Both are read ten clocks after `ticks_adopt`.
    pub tolerance: Signal<In, Bits<D>>,
    pub request: Signal<In, Request>,
    pub ticks: Signal<In, Ticks>,
    /// That of the request's VC, four clocks later, as a rate code.
    pub rate: Signal<In, Code>,
    /// The cell of 11 clocks ago was within it.
    pub conforms: Signal<Out, Bit>,
    /// What that cell weighs, in cells/s x clocks.
    pub worth: Signal<Out, Bits<30>>,

    served: Reg<Event>,
    timed: Delay<Event>,
    drained: Delay<Event>,
    judged: Delay<Event>,
    storing: Reg<Event>,
    clocks: Reg<Bits<30>>,
    times: Ram<Time, 16>,
    last_time: Reg<Time>,
    gap: Reg<Time>,
    low: Multiplier,
    high: Multiplier,
    low_part: Reg<Bits<28>>,
    high_part: Reg<Bits<19>>,
    product: Reg<Bits<37>>,
    octave: Delay<Bits<5>>,
    octets: Reg<Bits<2>>,
    shifted: Reg<Bits<44>>,
    leaked: Signal<Local, Bits<62>>,
    /// What has leaked away since the last cell.
    earned: Reg<Bits<D>>,
    plenty: Reg<Bit>,
    has_rate: Delay<Bit>,
    debts: Ram<Bits<D>, 16>,
    old_debt: Reg<Bits<D>>,
    owed: Reg<Bits<E>>,
    paid_off: Reg<Bit>,
    debt: Reg<Bits<D>>,
    adopted: Delay<Bit>,
    weight: Reg<Bits<30>>,
    most: Reg<Bits<D>>,
    within_rate: Reg<Bit>,
    kept_debt: Reg<Bits<D>>,
    raised_debt: Reg<Bits<D>>,
    late_weight: Reg<Bits<30>>,
    debt_bits: Constant<Bits<8>>,
}

impl<const D: usize, const E: usize> Buckets<D, E> {
    pub fn new(size: TableSize) -> Self {
        with_defaults!(Self {
            timed: Delay::new(2),
            drained: Delay::new(3),
            judged: Delay::new(4),
            times: Ram::new(size.index_bits()),
            octave: Delay::new(2),
            has_rate: Delay::new(6),
            debts: Ram::new(size.index_bits()),
            debt_bits: constant(D as u64),
            adopted: Delay::new(LATENCY - 1);
            clock, stopped, clock_hz, tolerance, request, ticks, rate, conforms, worth, served, storing, clocks,
            last_time, gap, low, high, low_part, high_part, product, octets, shifted, leaked, earned,
            plenty, old_debt, owed, paid_off, debt, weight, most, within_rate, kept_debt, raised_debt,
            late_weight
        })
    }
}

impl<const D: usize, const E: usize> Logic for Buckets<D, E> {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("buckets: Tells the cells within each VC's rate from those beyond it.");
        dff_setup!(self, clock, served, storing, clocks, last_time, gap);
        dff_setup!(self, clock, low_part, high_part, product, octets);
        dff_setup!(self, clock, shifted, earned, plenty, old_debt, owed);
        dff_setup!(
            self,
            clock,
            paid_off,
            debt,
            weight,
            most,
            within_rate,
            kept_debt
        );
        dff_setup!(self, clock, raised_debt, late_weight);
        clock!(self, clock, timed, drained, judged, times, octave);
        clock!(self, clock, has_rate, debts, adopted);

        self.served.d.next.load = self.request.val().load;
        self.served.d.next.clear = self.request.val().clear;
        self.served.d.next.index = self.request.val().index;
        self.timed.d.next = self.served.q.val();
        self.drained.d.next = self.timed.q.val();
        self.judged.d.next = self.drained.q.val();
        self.storing.d.next = self.judged.q.val();

        comment!("Clock 3: the gap since the VC's last cell. Time runs three clocks late.");
        self.clocks.d.next = self.clocks.q.val() + 1;
        if self.stopped.val() {
            self.clocks.d.next = 0x3fff_fffd.into();
        }
        self.times.read_enable.next = true;
        self.times.read_address.next = self.served.q.val().index;
        self.last_time.d.next = self.times.read_data.val();
        self.times.write_enable.next = self.timed.q.val().load || self.timed.q.val().clear;
        self.times.write_address.next = self.timed.q.val().index;
        self.times.write_data.next = self.clocks.q.val().get_bits::<27>(3);
        self.gap.d.next = self.clocks.q.val().get_bits::<27>(3) - self.last_time.q.val();

        comment!("Clocks 4 to 7: the rate times the gap, by its mantissa and then its exponent.");
        self.low.a.next = bit_cast::<18, 9>(self.rate.val().get_bits::<9>(0))
            | (bit_cast::<18, 1>(self.rate.val().get_bits::<1>(14)) << 9);
        self.low.b.next = self.gap.q.val().get_bits::<18>(0);
        self.high.a.next = self.low.a.val();
        self.high.b.next = bit_cast::<18, 9>(self.gap.q.val().get_bits::<9>(18));
        self.low_part.d.next = self.low.product.val().get_bits::<28>(0);
        self.high_part.d.next = self.high.product.val().get_bits::<19>(0);
        self.product.d.next = bit_cast::<37, 28>(self.low_part.q.val())
            + (bit_cast::<37, 19>(self.high_part.q.val()) << 18);
        self.octave.d.next = self.rate.val().get_bits::<5>(9);
        self.has_rate.d.next = self.rate.val().get_bit(14);
        self.shifted.d.next =
            bit_cast::<44, 37>(self.product.q.val()) << self.octave.q.val().get_bits::<3>(0);
        self.octets.d.next = self.octave.q.val().get_bits::<2>(3);
        if self.octets.q.val() == 0 {
            self.leaked.next = bit_cast::<62, 38>(self.shifted.q.val().get_bits::<38>(6));
        } else if self.octets.q.val() == 1 {
            self.leaked.next = bit_cast::<62, 44>(self.shifted.q.val()) << 2;
        } else if self.octets.q.val() == 2 {
            self.leaked.next = bit_cast::<62, 44>(self.shifted.q.val()) << 10;
        } else {
            self.leaked.next = bit_cast::<62, 44>(self.shifted.q.val()) << 18;
        }
        self.earned.d.next = self.leaked.val().get_bits::<D>(0);
        self.plenty.d.next = (self.leaked.val() >> self.debt_bits.val()).any();

        comment!("Clocks 8 and 9: the debt leaks, but not below 0.");
        self.debts.read_enable.next = true;
        self.debts.read_address.next = self.drained.q.val().index;
        self.old_debt.d.next = self.debts.read_data.val();
        self.owed.d.next =
            bit_cast::<E, D>(self.old_debt.q.val()) - bit_cast::<E, D>(self.earned.q.val());
        self.paid_off.d.next = self.plenty.q.val();
        self.debt.d.next = self.owed.q.val().get_bits::<D>(0);
        if self.paid_off.q.val() || self.owed.q.val().get_bit(self.debt_bits.val().index()) {
            self.debt.d.next = 0.into();
        }

        comment!("Clock 10: some debt is tolerated, by the settings of the cell's turn.");
        self.adopted.d.next = self.ticks.val().adopt;
        if self.adopted.q.val() {
            self.weight.d.next = self.clock_hz.val();
            self.most.d.next = self.tolerance.val();
        }
        self.within_rate.d.next = self.judged.q.val().load
            && self.has_rate.q.val()
            && self.debt.q.val() <= self.most.q.val();
        self.raised_debt.d.next = self.debt.q.val() + bit_cast::<D, 30>(self.weight.q.val());
        self.kept_debt.d.next = self.debt.q.val();
        if self.judged.q.val().clear {
            self.kept_debt.d.next = 0.into();
        }
        self.late_weight.d.next = self.weight.q.val();

        self.debts.write_enable.next = self.storing.q.val().load || self.storing.q.val().clear;
        self.debts.write_address.next = self.storing.q.val().index;
        self.debts.write_data.next = self.kept_debt.q.val();
        if self.within_rate.q.val() {
            self.debts.write_data.next = self.raised_debt.q.val();
        }
        self.conforms.next = self.within_rate.q.val();
        self.worth.next = self.late_weight.q.val();
    }
}
