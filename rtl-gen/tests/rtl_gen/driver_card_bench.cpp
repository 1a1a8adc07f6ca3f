// Runs a card's driver against the Verilated core. Cells flow on every clock, those of bus accesses too.

#include <cmath>

#include "bus.h"

constexpr erica_port_key A = {0, 8, 35}, B = {0, 255, 65535}, PATH = {1, 5, ERICA_PORT_WHOLE_PATH};
// Forward cells go to these in turn, one in 10 clocks. At 1 MHz each has 25,000 cells/s.
constexpr erica_port_key FLOWS[] = {A, B, {1, 5, 100}, {1, 9, 77}};

bool is_flowing;
uint64_t beats_sent, cells_left;

void tick() {
    static unsigned slot;
    const erica_port_key key = FLOWS[beats_sent / 7 % 4];
    const unsigned beat = beats_sent % 7;
    core->s_axis_fwd_tvalid = slot++ % 10 < 7 && (is_flowing || beat > 0);
    core->s_axis_fwd_tdest = key.link;
    core->s_axis_fwd_tdata = beat == 0 ? __builtin_bswap32(key.vpi << 20 | key.vci << 4) : 0;
    core->s_axis_fwd_tlast = beat == 6;
    core->s_axis_fwd_tkeep = beat == 6 ? 0x1f : 0xff;
    REQUIRE(core->s_axis_fwd_tready || !core->s_axis_fwd_tvalid);
    beats_sent += core->s_axis_fwd_tvalid;
    cells_left += core->m_axis_fwd_tvalid && core->m_axis_fwd_tlast;
    edge();
}

void wait(int clocks) {
    while (clocks--) tick();
}

// Whether a link comes to this N and this FairShare within three intervals.
bool settles(uint32_t link, float active_vcs, float fair_share) {
    wait(3 * 2044);
    erica_port_results results;
    REQUIRE(erica_port_read_results(&bus, link, &results) == ERICA_PORT_OK);
    if (results.active_vcs == active_vcs && std::fabs(results.fair_share / fair_share - 1) < 0.01) return true;
    std::printf("N is %f, and FairShare %f\n", results.active_vcs, results.fair_share);
    return false;
}

void load() {
    erica_port_config config = erica_port_generated_config;
    REQUIRE(config.links[0].link_rate == 353207 && config.links[1].link_rate == 1412830);
    config.clock_hz = 1000000;
    config.options &= ~ERICA_PORT_OPTIONS_CHECK_HEC_MASK;
    config.alpha = ERICA_PORT_FIXED(1, 24);
    config.curve_points = 1;
    config.curve[0].f = ERICA_PORT_FIXED(1, 20);
    for (auto &link : config.links) link.link_rate = 100000, link.interval_clocks = 2044;
    REQUIRE(erica_port_load(&bus, &config, ERICA_PORT_RESTART) == ERICA_PORT_OK);
    config.links[1].link_rate = 1u << 28;
    REQUIRE(erica_port_load(&bus, &config, ERICA_PORT_RESTART) == ERICA_PORT_OUT_OF_RANGE);
    until(core->s_axis_fwd_tready);
}

void refusals(erica_port_contract plain) {
    erica_port_connection connection;
    REQUIRE(erica_port_open(&bus, A, plain) == ERICA_PORT_ALREADY_OPEN);
    REQUIRE(erica_port_open(&bus, {1, 5, 100}, plain) == ERICA_PORT_OVERLAP);
    REQUIRE(erica_port_open(&bus, {0, 8, ERICA_PORT_WHOLE_PATH}, plain) == ERICA_PORT_OVERLAP);
    REQUIRE(erica_port_open(&bus, {2, 8, 35}, plain) == ERICA_PORT_NO_SUCH_LINK);
    REQUIRE(erica_port_open(&bus, {0, 4096, 35}, plain) == ERICA_PORT_OUT_OF_RANGE);
    REQUIRE(erica_port_open(&bus, {0, 1, 35}, {ERICA_PORT_CLASS_ABR, 0, 0}) == ERICA_PORT_OUT_OF_RANGE);
    REQUIRE(erica_port_change(&bus, A, {ERICA_PORT_CLASS_ABR, 100001, 1}) == ERICA_PORT_OUT_OF_RANGE);
    REQUIRE(erica_port_change(&bus, {1, 8, 35}, plain) == ERICA_PORT_NOT_OPEN);
    REQUIRE(erica_port_close(&bus, {1, 8, 35}) == ERICA_PORT_NOT_OPEN);
    REQUIRE(erica_port_read_connection(&bus, {1, 5, 100}, &connection) == ERICA_PORT_NOT_OPEN);
    for (uint32_t vci = 32; vci < 32 + 61; vci++) REQUIRE(erica_port_open(&bus, {0, 1, vci}, plain) == ERICA_PORT_OK);
    REQUIRE(erica_port_open(&bus, {0, 2, 32}, plain) == ERICA_PORT_TABLE_FULL);
    REQUIRE(erica_port_open_connections(&bus) == ERICA_PORT_CONNECTIONS);
}

int main() {
    power_up();
    core->queue_link = 1;
    REQUIRE(erica_port_probe(&bus) == ERICA_PORT_OK);
    load();
    const erica_port_contract plain = {ERICA_PORT_CLASS_ABR, 0, 1};
    REQUIRE(erica_port_open(&bus, A, plain) == ERICA_PORT_OK);
    is_flowing = true;
    REQUIRE(erica_port_open(&bus, B, {ERICA_PORT_CLASS_ABR, 0, 3}) == ERICA_PORT_OK);
    REQUIRE(erica_port_open(&bus, PATH, plain) == ERICA_PORT_OK);
    refusals(plain);
    // The fourth flow is a stranger, which takes a quarter of link 1.
    REQUIRE(settles(0, 4, 25000) && settles(1, 1, 75000));

    erica_port_connection connection;
    REQUIRE(erica_port_change(&bus, B, {ERICA_PORT_CLASS_ABR, 32768, 4}) == ERICA_PORT_OK);
    REQUIRE(erica_port_read_connection(&bus, B, &connection) == ERICA_PORT_OK);
    REQUIRE(connection.contract.mcr == 32768 && connection.contract.weight == 4 && connection.activity == 1);
    REQUIRE(settles(0, 5, 15000));

    erica_port_interrupt interrupt;
    REQUIRE(!core->irq && !erica_port_take_interrupt(&bus, &interrupt));
    REQUIRE(erica_port_enable_interrupts(&bus, 0x3F, 500) == ERICA_PORT_OK);
    REQUIRE(core->irq && erica_port_take_interrupt(&bus, &interrupt));
    REQUIRE(interrupt.causes == ERICA_PORT_IRQ_PENDING_UNKNOWN_VC_MASK && !interrupt.unknown_is_backward);
    REQUIRE(interrupt.unknown.link == 1 && interrupt.unknown.vpi == 9 && interrupt.unknown.vci == 77);
    REQUIRE(erica_port_close(&bus, {0, 1, 32}) == ERICA_PORT_OK);
    REQUIRE(erica_port_open(&bus, interrupt.unknown, plain) == ERICA_PORT_OK);
    REQUIRE(erica_port_take_interrupt(&bus, &interrupt) && !core->irq);

    erica_port_link_config link = erica_port_generated_config.links[1];
    link.link_rate = 60000, link.interval_clocks = 2044;
    REQUIRE(erica_port_set_link(&bus, 2, &link) == ERICA_PORT_NO_SUCH_LINK);
    REQUIRE(erica_port_set_link(&bus, 1, &link) == ERICA_PORT_OK);
    until(core->irq);
    REQUIRE(erica_port_take_interrupt(&bus, &interrupt) && interrupt.causes == ERICA_PORT_IRQ_PENDING_COMMIT_DONE_MASK);
    REQUIRE(settles(1, 2, 30000) && settles(0, 5, 15000));
    core->queue_len = 501;
    until(core->irq);
    REQUIRE(erica_port_take_interrupt(&bus, &interrupt) && interrupt.queue_link == 1);

    // Of 250 cells, 32 may come early and a fifth are within the PCR.
    REQUIRE(erica_port_police(&bus, {1, 8, 35}, 5000) == ERICA_PORT_NOT_OPEN);
    REQUIRE(erica_port_police(&bus, B, 5001) == ERICA_PORT_OK);
    REQUIRE(erica_port_rate(bus.read(bus.context, ERICA_PORT_REG_VC_PCR)) == 5008);
    wait(250 * 40);
    REQUIRE(erica_port_police(&bus, B, ERICA_PORT_NOT_POLICED) == ERICA_PORT_OK);
    wait(250 * 40);
    REQUIRE(erica_port_read_connection(&bus, B, &connection) == ERICA_PORT_OK);
    REQUIRE(connection.excess > 160 && connection.excess < 185);

    REQUIRE(erica_port_close(&bus, B) == ERICA_PORT_OK);
    REQUIRE(settles(0, 1, 75000));

    is_flowing = false;
    wait(100);
    erica_port_counters counters;
    erica_port_read_counters(&bus, &counters);
    REQUIRE(counters.forward_cells == beats_sent / 7 && cells_left == beats_sent / 7);
    REQUIRE(erica_port_read_connection(&bus, A, &connection) == ERICA_PORT_OK);
    REQUIRE(connection.cells == (cells_left + 3) / 4);
    std::printf("done\n");
}
