#define FIELD(word, field) (((word) & @NAME@_##field##_MASK) >> @NAME@_##field##_SHIFT)
#define PLACE(value, field) ((uint32_t)(value) << @NAME@_##field##_SHIFT)

enum action { OPEN = 1, CLOSE = 2, LOOK = 3 };

static enum @name@_status select_link(const struct @name@_bus *bus, uint32_t link)
{
    if (link >= @NAME@_LINKS) return @NAME@_NO_SUCH_LINK;
    put(bus, @NAME@_REG_LINK_SELECT, link);
    return @NAME@_OK;
}

static enum @name@_status select_key(const struct @name@_bus *bus, struct @name@_key key)
{
    if (key.vpi > 4095 || key.vci > @NAME@_WHOLE_PATH) return @NAME@_OUT_OF_RANGE;
    put(bus, @NAME@_REG_CONNECTION_KEY, PLACE(key.vpi, CONNECTION_KEY_VPI)
        | (key.vci == @NAME@_WHOLE_PATH ? @NAME@_CONNECTION_KEY_PATH_MASK : key.vci));
    return select_link(bus, key.link);
}

/* Whether the selected link can keep it. */
static bool can_keep(const struct @name@_bus *bus, struct @name@_contract contract)
{
@if weighted@
    if (contract.weight < 1 || contract.weight > 255) return false;
    if (contract.mcr > get(bus, @NAME@_REG_LINK_RATE)) return false;
@else@
    (void)bus;
@end@
    return (uint32_t)contract.vc_class <= @NAME@_CLASS_OTHER;
}

static enum @name@_status command(const struct @name@_bus *bus, uint32_t word)
{
    put(bus, @NAME@_REG_CONNECTION_COMMAND, word);
    int refusal = (int)get(bus, @NAME@_REG_CONNECTION_STATUS);
    return refusal ? (enum @name@_status)(@NAME@_NO_SUCH_LINK + 1 - refusal) : @NAME@_OK;
}

/* The vc_ registers of a connection that is not open would answer with a bus error. */
static enum @name@_status select_open(const struct @name@_bus *bus, struct @name@_key key)
{
    enum @name@_status status = select_key(bus, key);
    return status == @NAME@_OK ? command(bus, LOOK) : status;
}

enum @name@_status @name@_open(const struct @name@_bus *bus, struct @name@_key key,
    struct @name@_contract contract)
{
    enum @name@_status status = select_key(bus, key);
    if (status != @NAME@_OK) return status;
    if (!can_keep(bus, contract)) return @NAME@_OUT_OF_RANGE;
    uint32_t word = OPEN | PLACE(contract.vc_class, CONNECTION_COMMAND_CLASS);
@if weighted@
    word |= PLACE(contract.weight, CONNECTION_COMMAND_WEIGHT);
    word |= PLACE(@name@_rate_code(contract.mcr), CONNECTION_COMMAND_MCR);
@end@
    return command(bus, word);
}

enum @name@_status @name@_change(const struct @name@_bus *bus, struct @name@_key key,
    struct @name@_contract contract)
{
    enum @name@_status status = select_open(bus, key);
    if (status != @NAME@_OK) return status;
    if (!can_keep(bus, contract)) return @NAME@_OUT_OF_RANGE;
@if weighted@
    put(bus, @NAME@_REG_VC_MCR, @name@_rate_code(contract.mcr));
    put(bus, @NAME@_REG_VC_WEIGHT, contract.weight);
@end@
    put(bus, @NAME@_REG_VC_CLASS, (uint32_t)contract.vc_class);
    return @NAME@_OK;
}

enum @name@_status @name@_close(const struct @name@_bus *bus, struct @name@_key key)
{
    enum @name@_status status = select_key(bus, key);
    return status == @NAME@_OK ? command(bus, CLOSE) : status;
}

enum @name@_status @name@_read_connection(const struct @name@_bus *bus, struct @name@_key key,
    struct @name@_connection *connection)
{
    enum @name@_status status = select_open(bus, key);
    if (status != @NAME@_OK) return status;
    uint32_t vc_class = get(bus, @NAME@_REG_VC_CLASS);
    connection->contract.vc_class = vc_class < @NAME@_CLASS_OTHER ? (enum @name@_class)vc_class : @NAME@_CLASS_OTHER;
@if weighted@
    connection->contract.mcr = @name@_rate(get(bus, @NAME@_REG_VC_MCR));
    connection->contract.weight = get(bus, @NAME@_REG_VC_WEIGHT);
@end@
    connection->cells = get(bus, @NAME@_REG_VC_CELLS);
    connection->ccr = @name@_rate(get(bus, @NAME@_REG_VC_CCR));
    connection->allocation = @name@_rate(FIELD(get(bus, @NAME@_REG_VC_ALLOCATION), VC_ALLOCATION_RATE));
    connection->activity = (float)get(bus, @NAME@_REG_VC_ACTIVITY) / (1 << 17);
@if policing@
    connection->excess = get(bus, @NAME@_REG_VC_EXCESS);
@end@
    return @NAME@_OK;
}
@if policing@

enum @name@_status @name@_police(const struct @name@_bus *bus, struct @name@_key key, uint32_t pcr)
{
    uint32_t code = @name@_rate_code(pcr);
    enum @name@_status status = select_open(bus, key);
    if (status != @NAME@_OK) return status;
    if (@name@_rate(code) < pcr && code < 0x7FFFu) code++;
    put(bus, @NAME@_REG_VC_PCR, pcr == @NAME@_NOT_POLICED ? @NAME@_VC_PCR_EXEMPT_MASK : code);
    return @NAME@_OK;
}
@end@

uint32_t @name@_open_connections(const struct @name@_bus *bus)
{
    return get(bus, @NAME@_REG_OPEN_CONNECTIONS);
}

enum @name@_status @name@_set_link(const struct @name@_bus *bus, uint32_t link,
    const struct @name@_link_config *config)
{
    if (link >= @NAME@_LINKS) return @NAME@_NO_SUCH_LINK;
    if (!link_in_range(config)) return @NAME@_OUT_OF_RANGE;
    write_link(bus, link, config);
    put(bus, @NAME@_REG_CONTROL, @NAME@_AT_INTERVAL_END);
    return @NAME@_OK;
}

enum @name@_status @name@_read_results(const struct @name@_bus *bus, uint32_t link,
    struct @name@_results *results)
{
    if (select_link(bus, link) != @NAME@_OK) return @NAME@_NO_SUCH_LINK;
@results@
    return @NAME@_OK;
}

enum @name@_status @name@_enable_interrupts(const struct @name@_bus *bus, uint32_t causes,
    uint32_t queue_above)
{
    if (causes > 0x3Fu || queue_above > 0xFFFFFFu) return @NAME@_OUT_OF_RANGE;
    put(bus, @NAME@_REG_IRQ_QUEUE_ABOVE, queue_above);
    put(bus, @NAME@_REG_IRQ_ENABLE, causes);
    return @NAME@_OK;
}

bool @name@_take_interrupt(const struct @name@_bus *bus, struct @name@_interrupt *interrupt)
{
    uint32_t link, header;
    /* Clear first, so that whatever comes from here on interrupts again. */
    interrupt->causes = get(bus, @NAME@_REG_IRQ_PENDING) & get(bus, @NAME@_REG_IRQ_ENABLE);
    put(bus, @NAME@_REG_IRQ_CLEAR, interrupt->causes);
    interrupt->queue_link = get(bus, @NAME@_REG_IRQ_QUEUE_LINK);

    /* Another stranger may come between the two reads. In a flood of them, settle for the last try. */
    for (int tries = 0; tries < 3; tries++) {
        link = get(bus, @NAME@_REG_UNKNOWN_LINK);
        header = get(bus, @NAME@_REG_UNKNOWN_HEADER);
        if (link == get(bus, @NAME@_REG_UNKNOWN_LINK)) break;
    }
    interrupt->unknown.link = FIELD(link, UNKNOWN_LINK_LINK);
    interrupt->unknown.vpi = header >> 20 & (FIELD(get(bus, @NAME@_REG_OPTIONS), OPTIONS_NNI) ? 0xFFFu : 0xFFu);
    interrupt->unknown.vci = header >> 4 & 0xFFFFu;
    interrupt->unknown_is_backward = FIELD(link, UNKNOWN_LINK_BACKWARD) != 0;
    return interrupt->causes != 0;
}
