/* In place of a VCI: every VC of the path. */
#define @NAME@_WHOLE_PATH 0x10000u

/* A connection. */
struct @name@_key {
    uint32_t link;
    uint32_t vpi;
    uint32_t vci;
};

struct @name@_contract {
    enum @name@_class vc_class;
@if weighted@
    uint32_t mcr;    /* In cells/s, up to the link's rate. The caller must keep a link's sum within it too. */
    uint32_t weight; /* Its shares of the rest, from 1 to 255. */
@end@
};

struct @name@_connection {
    struct @name@_contract contract;
    uint32_t cells;      /* Forward, since it was opened or the port restarted. It wraps at 2^32. */
    uint32_t ccr;        /* In cells/s. */
    uint32_t allocation; /* The last one, in cells/s. */
    float activity;      /* From 0 to 1. */
@if policing@
    uint32_t excess;     /* Those of `cells` that were beyond its limit. */
@end@
};

struct @name@_interrupt {
    uint32_t causes;             /* Of @NAME@_IRQ_PENDING_*_MASK. */
    uint32_t queue_link;         /* For `queue`: the last link whose queue was too long. */
    struct @name@_key unknown;   /* For `unknown_vc`: the last such cell, and its direction. */
    bool unknown_is_backward;
};

/* These four take effect between two cells, and disturb no other connection. One that fails changes nothing. */
enum @name@_status @name@_open(const struct @name@_bus *bus, struct @name@_key key,
    struct @name@_contract contract);
enum @name@_status @name@_change(const struct @name@_bus *bus, struct @name@_key key,
    struct @name@_contract contract);
enum @name@_status @name@_close(const struct @name@_bus *bus, struct @name@_key key);
enum @name@_status @name@_read_connection(const struct @name@_bus *bus, struct @name@_key key,
    struct @name@_connection *connection);

@if policing@
/* In place of a PCR: the connection is held to its ER alone, as after an open, or to nothing. */
#define @NAME@_NO_PCR 0u
#define @NAME@_NOT_POLICED 0xFFFFFFFFu

/* Holds an open connection to `pcr` cells/s, rounded up to a rate code. */
enum @name@_status @name@_police(const struct @name@_bus *bus, struct @name@_key key, uint32_t pcr);

@end@
uint32_t @name@_open_connections(const struct @name@_bus *bus);

/* Writes one link's settings, which take effect as the next interval of any link ends. */
enum @name@_status @name@_set_link(const struct @name@_bus *bus, uint32_t link,
    const struct @name@_link_config *config);

/* A link's results in force. An interval may end between two of them. */
enum @name@_status @name@_read_results(const struct @name@_bus *bus, uint32_t link,
    struct @name@_results *results);

/* Lets `causes`, of @NAME@_IRQ_ENABLE_*_MASK, raise `irq`. One that came earlier does so at once.
 * `queue` comes when a forward cell meets more than `queue_above` cells. */
enum @name@_status @name@_enable_interrupts(const struct @name@_bus *bus, uint32_t causes,
    uint32_t queue_above);

/* Clears the enabled causes that are pending, and says whether there were any.
 * It selects nothing, so a handler may call it in the middle of any other call. */
bool @name@_take_interrupt(const struct @name@_bus *bus, struct @name@_interrupt *interrupt);
