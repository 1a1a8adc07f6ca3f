//! The registers that only a line-card core has.

use super::map::registers;
use super::register::{Access, Field, Register};

/// Declares three registers with a bit for each cause of an interrupt, and then the rest.
macro_rules! with_causes {
    ($($name:ident $enable:ident $pending:ident $clear:ident $bit:literal $text:literal;)* => $($rest:tt)*) => {
        registers! {
            CARD_REGISTERS:
            0x020 IRQ_ENABLE irq_enable ReadWrite 6 "" "The causes that raise `irq`." { $($enable $name $bit 1 $text;)* };
            0x024 IRQ_PENDING irq_pending ReadOnly 6 "" "The causes that have come, whether or not they are enabled." { $($pending $name $bit 1 $text;)* };
            0x028 IRQ_CLEAR irq_clear WriteOnly 6 "" "Each 1 clears that cause." { $($clear $name $bit 1 $text;)* };
            $($rest)*
        }
    };
}

with_causes! {
    unknown_vc IRQ_ENABLE_UNKNOWN_VC IRQ_PENDING_UNKNOWN_VC IRQ_CLEAR_UNKNOWN_VC 0 "A cell of no open connection.";
    bad_frame IRQ_ENABLE_BAD_FRAME IRQ_PENDING_BAD_FRAME IRQ_CLEAR_BAD_FRAME 1 "A frame that is not 53 octets.";
    hec_error IRQ_ENABLE_HEC_ERROR IRQ_PENDING_HEC_ERROR IRQ_CLEAR_HEC_ERROR 2 "A cell with a bad HEC.";
    crc_error IRQ_ENABLE_CRC_ERROR IRQ_PENDING_CRC_ERROR IRQ_CLEAR_CRC_ERROR 3 "An RM cell with a bad CRC-10.";
    queue IRQ_ENABLE_QUEUE IRQ_PENDING_QUEUE IRQ_CLEAR_QUEUE 4 "A forward cell met a queue above `irq_queue_above`.";
    commit_done IRQ_ENABLE_COMMIT_DONE IRQ_PENDING_COMMIT_DONE IRQ_CLEAR_COMMIT_DONE 5 "A commit came into force.";
    =>
    0x00C CARD card ReadOnly 14 "" "The size of the card." {
        CARD_CONNECTION_BITS connection_bits 0 5 "`connections` is 2 to this power.";
        CARD_LINKS links 8 6 "The links.";
    };
    0x02C IRQ_QUEUE_ABOVE irq_queue_above ReadWrite 24 "cells" "The threshold of the `queue` cause, for every link. It needs no commit.";
    0x030 IRQ_QUEUE_LINK irq_queue_link ReadOnly 5 "number" "The link of the last `queue` cause.";

    0x21C COUNTER_HIGH counter_high ReadOnly 32 "number" "Bits 63:32 of the counter that was last read, as they stood at that read.";
    0x220 UNKNOWN_HEADER unknown_header ReadOnly 32 "octets" "Octets 1 to 4 of the last cell in `unknown_vc`, octet 1 on top.";
    0x224 UNKNOWN_LINK unknown_link ReadOnly 9 "" "Where that cell came." {
        UNKNOWN_LINK_LINK link 0 5 "Its link.";
        UNKNOWN_LINK_BACKWARD backward 8 1 "It went backward.";
    };

    0x41C VC_CELLS vc_cells ReadOnly 32 "cells" "The connection's forward cells, since it was opened or the port restarted.";

    0x500 LINK_SELECT link_select ReadWrite 8 "number" "The link of `connection_key`. With several links, also that of a link's own settings and results.";
    0x504 CONNECTION_KEY connection_key ReadWrite 29 "" "The connection that the `vc_` registers show, and that a command is for." {
        CONNECTION_KEY_VCI vci 0 16 "Its VCI, which a path ignores.";
        CONNECTION_KEY_VPI vpi 16 12 "Its VPI.";
        CONNECTION_KEY_PATH path 28 1 "It is the whole path.";
    };
    0x508 CONNECTION_COMMAND connection_command WriteOnly 31 "" "Opens, closes or looks for that connection." {
        CONNECTION_COMMAND_ACTION action 0 2 "1 opens, 2 closes, 3 only looks whether it is open, and 0 does nothing.";
        CONNECTION_COMMAND_CLASS class 2 2 "For an open, its `vc_class`.";
        CONNECTION_COMMAND_WEIGHT weight 8 8 "For an open on a weighted core, its `vc_weight`.";
        CONNECTION_COMMAND_MCR mcr 16 15 "For an open on a weighted core, its `vc_mcr`.";
    };
    0x50C CONNECTION_STATUS connection_status ReadOnly 3 "number" "Of the last command: 0 done, 1 no such link, 2 already open, 3 not open, 4 a path and a VC inside it, 5 table full, 6 the key's rows full.";
    0x510 OPEN_CONNECTIONS open_connections ReadOnly 17 "number" "The connections that are open.";
}

registers! {
    POLICING_REGISTERS:
    0x420 VC_PCR vc_pcr ReadWrite 16 "" "The connection's peak cell rate. It needs no commit, a restart keeps it, and an open makes it 0." {
        VC_PCR_RATE rate 0 15 "Its rate code, or 0 for none.";
        VC_PCR_EXEMPT exempt 15 1 "The connection is not policed at all.";
    };
    0x424 VC_EXCESS vc_excess ReadOnly 32 "cells" "Its cells beyond its limit, since it was opened or the port restarted.";
}

/// The `action` of a `connection_command` that opens.
pub const ACTION_OPEN: u32 = 1;
/// The `action` of one that closes.
pub const ACTION_CLOSE: u32 = 2;
/// The `action` of one that changes only `connection_status`, as a close would.
pub const ACTION_LOOK: u32 = 3;
