//! The test plan: each thing that the port must do, and the cases of it that a regression must reach.

use erica_model::registers::{self, Access, Register};

use crate::ports::Ports;

/// A cover point.
pub(super) struct Entry {
    pub name: &'static str,
    /// It is for the ports that are all of these.
    pub ports: &'static [Ports],
    /// What the port must do.
    pub feature: &'static str,
    /// The cases. Each counts by itself.
    pub bins: &'static [&'static str],
}

macro_rules! plan {
    ($($point:ident $name:literal $($ports:ident)+ $feature:literal $bins:expr;)*) => {
        /// A place in [`PLAN`].
        #[derive(Clone, Copy)]
        pub(super) enum Point { $($point,)* }

        pub(super) const PLAN: &[Entry] =
            &[$(Entry { name: $name, ports: &[$(Ports::$ports),+], feature: $feature, bins: &$bins },)*];
    };
}

const WAYS: [&str; 2] = ["forward", "backward"];
const BESIDE: [&str; 4] = [
    "last clock",
    "first clock",
    "before results",
    "with results",
];

plan! {
    BadFrame "cells.bad_frame" All "A frame that is not 53 octets is dropped, and the next cell is unharmed."
        ["forward", "backward", "both at once", "short", "long", "cell right after"];
    BadHec "cells.bad_hec" All "A cell with a bad HEC passes unchanged." WAYS;
    Idle "cells.idle" All "VC 0/0 passes unchanged, and is not metered." WAYS;
    UnknownVc "cells.unknown_vc" All "A VC beyond the table aliases no other." WAYS;
    Priority "cells.priority" All "A forward `priority` cell takes capacity away." ["data", "RM"];
    NotAbr "cells.not_abr" All "Any other cell of a VC that is not `abr` passes unchanged." WAYS;
    BadCrc "cells.bad_crc" All "A bad CRC-10 is never laundered." WAYS;
    Forward "cells.forward" All "A forward cell is load, and an RM cell's CCR is stored."
        ["user data", "RM", "RM with DIR 1", "RM of another protocol", "OAM"];
    BackwardRm "cells.backward_rm" Unweighted "ER becomes min(ER, max(MCR, allocation))."
        ["to the allocation", "to MCR", "already lower", "equal", "one code above", "not canonical"];
    Backward "cells.backward" All "Any other backward cell passes unchanged."
        ["user data", "RM with DIR 0", "RM of another protocol", "OAM"];
    Header "cells.header" All "`header` and `check_hec` apply." ["UNI with GFC", "NNI", "HEC ignored", "HEC ignored, then renewed"];
    Efci "marks.efci" All "User data gets EFCI strictly above `efci_above`." ["at", "one above", "already set"];
    Ci "marks.ci" All "CI is set strictly above `ci_above`, and never cleared." ["at", "one above", "already set"];
    Ni "marks.ni" All "NI is set strictly above `ni_above`, and never cleared." ["at", "one above", "already set"];
    Codes "rates.codes" All "Each of the 16,384 rate codes, within one test." ["as CCR", "as ER", "as MCR"];

    Capacity "equation.1" All "The ABR capacity is the link's, less priority traffic." ["all of the link", "some", "none"];
    Curve "equation.2" Erica "The target is the capacity times f(Q)."
        ["before the first point", "on a point", "between points", "past the last", "x saturates", "one point", "128 points"];
    LoadFactor "equation.3" All "z is the load over the target." ["0", "below 1", "above 1", "infinite"];
    FairShare "equation.4" Erica "FairShare is the target over N." ["N is 1", "N has a fraction", "half the table", "below 1 cell/s"];
    Previous "equation.5" Erica "MaxAllocPrevious is the largest allocation of the period before." ["above its FairShare"];
    Current "equation.6" Erica "MaxAllocCurrent starts at FairShare." ["nothing was larger"];
    VcShare "equation.7" Erica "VCShare is CCR over z." ["0", "wins", "saturates"];
    Overload "equation.8" Erica "Above 1 + δ, ER is max(FairShare, VCShare)."
        ["FairShare", "VCShare", "equal", "z one step above 1 + δ"];
    Band "equation.9" Erica "Otherwise it is max(MaxAllocPrevious, VCShare)."
        ["MaxAllocPrevious", "VCShare", "equal", "z exactly 1 + δ"];
    Largest "equation.10" Erica "MaxAllocCurrent follows ER before that is limited." ["held to FairShare", "held to the target"];
    Low "equation.11" Erica "A VC whose CCR is low gets no more than FairShare." ["low", "last code below", "first code not below"];
    Target "equation.12" Erica "No allocation is above the target." ["limited", "target 0"];
    NoLoad "erica.no_load" Erica "No load gives FairShare." ["before the first results", "later"];
    Reuse "erica.one_feedback" Erica "A VC gets one allocation in a feedback period (section 4.3)." ["fixed", "reused"];
    Activity "erica.activity" Erica "Activity decays while a VC is silent (section 4.4.2). A VC returns after so many intervals."
        ["1", "2 to 254", "255", "256", "4096"];
    Bidirectional "erica.bidirectional" Erica "A backward RM cell marks a silent VC active, if asked." ["on", "off"];
    Averages "erica.averages" Erica "Load and capacity are averaged (section 4.4.3)."
        ["first interval", "`alpha` below 1", "`alpha` above 1", "unequal lengths"];
    Claimed "erica.claimed_ccr" Claimed "CCR is that of the last forward RM cell." ["0", "not 0"];
    Measured "erica.measured_ccr" Measured "CCR is measured." ["0", "not 0"];

    WeightedRm "weighted.backward_rm" Weighted "ER becomes min(ER, allocation), whatever MCR the cell claims."
        ["to the allocation", "below its MCR", "already lower", "equal", "one code above", "not canonical"];
    WithinMcr "weighted.within_mcr" Weighted "Cells within MCR take capacity away, and are not load." ["all cells", "some", "more than the link"];
    Excess "weighted.excess" Weighted "The equations run on what CCR has beyond MCR, over the weight."
        ["CCR below MCR", "CCR at MCR", "CCR one code above", "VCShare with an MCR", "with an odd weight", "with weight 255"];
    Slack "weighted.slack" Weighted "The slack of equation 11 widens with MCR." ["held", "spared"];
    Weighed "weighted.allocation" Weighted "The allocation is MCR + min(weight × share, target)." ["above the target", "limited", "MCR alone"];
    Contract "weighted.write" Weighted "An MCR or a weight takes effect as it is written, and N follows."
        ["MCR without `nz`", "weight 0", "an active weight rises", "an active weight falls", "a fading weight rises", "a fading weight falls",
        "forward cell next", "allocation next"];
    WriteAfter "weighted.write_after" Weighted Indexed "It does not reach back to a cell of the clock before." WAYS;
    Arrival "guard.arrival" Guarded "A VC arrives if its level is below 1/2."
        ["forward", "backward", "level just below 1/2", "level 1/2"];
    ArrivalAt "guard.edge" Guarded OneLink "An arrival falls on the right side of an interval's start." ["last clock", "first clock"];
    Newcomer "guard.newcomer" Guarded "A newcomer's share is at most the target over the crowd." ["alone", "below its limit", "crowd of 2^k", "of 2^k + 1"];
    Surge "guard.surge" Guarded "A period whose N has more than doubled hands on no share." ["N exactly doubles", "more than doubles", "a larger share"];

    Least "options.least_capacity" Floored "ABR is left its least capacity." ["priority traffic offers more than the link"];
    Fading "options.averaged_ccr" Averaged "A measured CCR outlasts a silence." ["of 3 intervals or more"];
    Stamped "options.stamp_forward" Stamping "A forward RM cell's ER is lowered too." ["lowered", "already lower", "reused"];
    Unused "options.use_it_or_lose_it" Reclaiming "An allocation is at most twice CCR, or else the idle rate." ["twice CCR", "the idle rate", "not limited"];
    Policed "options.policing" Policed "A cell beyond its connection's limit is counted, and tagged or dropped."
        ["counted", "tagged", "already tagged", "tagged beside EFCI", "dropped", "RM cell dropped", "`priority` cell"];

    Command "card.command" Card "Connections open and close under traffic."
        ["opens a VC", "opens a path", "closes a path", "closes an active one", "closes a fading one", "looks"];
    Refused "card.refusal" Card "A command that cannot be done says why, and changes nothing."
        ["no such link", "already open", "not open", "VC inside a path", "table full", "rows full", "path over a VC"];
    Opened "card.opened" Card "A cell in the frame of an open belongs to the new connection." WAYS;
    Closed "card.closed" Card "A cell in the frame of a close belongs to none." WAYS;
    Path "card.path" Card "A path is one connection, whose RM cells are those of VCI 6."
        ["user data", "its own forward RM", "its own backward RM", "a VC's forward RM", "a VC's backward RM"];
    LineRate "card.line_rate" Card "`tready` stays high for a cell in 7 clocks each way, each on another connection and link, while others open and close."
        ["1,000 cells"];
    Irq "card.irq" Card "Each cause alone raises `irq`." ["`unknown_vc`", "`bad_frame`", "`hec_error`", "`crc_error`", "`queue`", "`commit_done`"];
    Cleared "card.irq_clear" Card "`irq` falls, but no cause is lost." ["none is pending", "none is enabled", "the port clears", "as a cause comes"];
    Turns "links.turns" Links "A link's interval ends at one of its turns."
        ["one round", "several rounds", "by cells", "shorter, to keep the mean", "all links due together", "the first link adopts a commit", "the last"];
    BeforeTurn "links.before_turn" Links "A cell in the frame before a turn belongs to the interval that may end." WAYS;
    AfterTurn "links.after_turn" Links "One in the frame after it belongs to the next." WAYS;
    LinkQueue "links.queue" Links "A cell sees the last length given for its link, up to two clocks before." ["just in time", "one clock late", "kept"];
    NoLink "links.unknown" SpareLinks "A cell of a link beyond `links` is of no connection." WAYS;

    Allocation "phantom.allocation" Phantom "The allocation is k × MACR, and at most twice CCR."
        ["MACR", "twice CCR", "CCR 0", "no doubling limit", "NI while falling"];
    Macr "phantom.macr" Phantom "MACR follows the unused capacity." ["rises", "falls", "level", "0", "overload saturates"];
    QueueSteps "phantom.queue" Phantom "The gains change at each of five queue lengths, and not before."
        ["0", "1", "2", "3", "4", "5", "on a threshold", "ignored"];
    Variance "phantom.variance" Phantom "The gains fall while Δ swings, if asked." ["on", "off"];

    Ends "intervals.end" OneLink "An interval ends by time or by cells, and lasts 512 clocks or more."
        ["by time", "by cells", "cells held to 512", "time held to 512", "time before cells", "over 2¹⁸ clocks"];
    ForwardAt "intervals.forward_cell" OneLink "A forward cell falls on the right side of an interval's start, and of its results." BESIDE;
    BackwardAt "intervals.backward_cell" OneLink "So does a backward RM cell." BESIDE;
    AccessAt "intervals.access" OneLink "So does a bus access." BESIDE;
    OneVc "serving.one_vc" Indexed "One VC is served both ways on neighbouring clocks." ["forward first", "backward first", "due together"];
    Commit "control.commit" OneLink "Settings take effect together, at an interval's end."
        ["adopted", "just in time", "one clock late", "replaces another", "withdrawn just in time", "withdrawn too late"];
    Restart "control.restart" All "A restart clears the state, and loses no cell." ["cell to serve", "cell to send", "frame partly in", "access waits"];
    Reset "control.reset" All "One clock of reset is enough." ["cell to send", "frame partly in", "access under way", "commit waiting", "while clearing"];
    Streams "streams.handshake" All "Stalls lose nothing."
        ["forward full", "backward full", "forward output stalls", "backward output stalls", "pause within a frame"];
    Bus "bus.handshake" All "The five channels are independent."
        ["address first", "data first", "read with write", "`b` stalls", "`r` stalls", "offered while busy"];
    Refusals "bus.refusals" All "An access that has no meaning is refused." ["spare read", "spare write", "VC beyond the table"];
}

/// The cases of each register's cover point, which is named `register.NAME`.
pub(super) fn register_bins(register: &Register) -> &'static [&'static str] {
    match register.access {
        Access::ReadOnly => &["read", "write refused"],
        _ => &["read", "written", "some bytes written"],
    }
}

/// The test plan, as the Markdown tables of `docs/verification.md`.
pub fn test_plan() -> String {
    let mut text =
        String::from("| cover point | what the port must do | cases |\n| --- | --- | --- |\n");
    for entry in PLAN {
        text += &format!(
            "| `{}` | {} | {} |\n",
            entry.name,
            entry.feature,
            entry.bins.join("; ")
        );
    }
    text += "\n| cover points, each after `register.` | cases |\n| --- | --- |\n";
    for is_read_only in [true, false] {
        let group: Vec<_> = registers::all()
            .filter(|register| (register.access == Access::ReadOnly) == is_read_only)
            .collect();
        let names: Vec<_> = group
            .iter()
            .map(|register| format!("`{}`", register.name))
            .collect();
        text += &format!(
            "| {} | {} |\n",
            names.join(" "),
            register_bins(group[0]).join("; ")
        );
    }
    text
}
