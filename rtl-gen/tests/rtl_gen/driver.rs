//! The C driver programs the Verilated core, which then gives the ER that the settings imply.

use crate::tools::Folder;
use erica_model::cell::Rm;
use erica_model::{Cell, CellRate, VcId, WireRate};

const COMPILE: &str = "cc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror -c";

/// A core, and `obj_dir/bench` built from it, its driver and `bench`.
fn with_bench(config: &str, bench: &str) -> Folder {
    let core = Folder::with_core(config);
    core.write("bus.h", include_str!("driver_bus.h"));
    core.write("bench.cpp", bench);
    core.run(&format!("{COMPILE} driver/erica_port.c"));
    core.verilate("-CFLAGS -I.. -f erica_port.f bench.cpp $PWD/erica_port.o");
    core
}

#[test]
fn it_runs_a_card_while_cells_flow() {
    let config = "connections = 64\nlinks = 2\nfairness = 'weighted'\npolicing = 'count'\nper_link = [{}, { link = 'oc12' }]";
    let card = with_bench(config, include_str!("driver_card_bench.cpp"));
    assert_eq!(card.run("obj_dir/bench"), "done\n");
}

#[test]
fn the_manual_s_first_connection_compiles_and_so_does_a_max_min_card() {
    let page = include_str!("../../../docs/line-card.md");
    let block = |kind| {
        page.split(&format!("```{kind}\n"))
            .nth(1)?
            .split("```")
            .next()
    };
    let card = Folder::with_core(block("toml").unwrap());
    card.write("first.c", block("c").unwrap());
    card.run(&format!("{COMPILE} -Idriver first.c driver/card.c"));
    Folder::with_core("connections = 64").run(&format!("{COMPILE} driver/erica_port.c"));
}

#[test]
fn it_programs_the_core() {
    let core = with_bench(
        "vpi_bits = 1\nvci_bits = 6\nfairness = 'weighted'",
        include_str!("driver_bench.cpp"),
    );
    let data = |vci| Cell::data(VcId::new(1, vci), &[0; 48]);
    let rm = Rm {
        backward: true,
        er: WireRate::encode(CellRate::OC3),
        ..Rm::default()
    };
    let rm = Cell::from_rm(VcId::new(1, 32), rm);
    let cells = [data(32), data(33), data(34), rm]
        .map(|cell| cell.0)
        .concat();
    std::fs::write(core.path().join("cells"), cells).unwrap();
    let said = core.run("obj_dir/bench < cells");
    let lines: Vec<_> = said.lines().collect();

    let near = |found: f64, due: f64| {
        assert!(
            (found / due - 1.0).abs() < 0.005,
            "{found} is not {due}:\n{said}"
        )
    };
    let er = |line: &str| {
        line.parse::<Cell>()
            .unwrap()
            .rm()
            .unwrap()
            .er
            .decode()
            .cps()
    };
    // Priority cells take 20,000 of the link's 100,000 cells/s. Two VCs share 90% of the rest, and then 50%.
    near(er(lines[0]), 36_000.0);
    assert_eq!(lines[1], "waiting 1");
    assert_eq!(lines[2], "waiting 0");
    near(er(lines[3]), 20_000.0);
    assert_eq!(lines[4], "forward 1320 backward 2 hec_errors 0");
    near(lines[5].parse().unwrap(), 20_000.0);
    // An MCR of 16,000 leaves 64,000, and the VC has three of four shares in half of that.
    near(er(lines[6]), 16_000.0 + 24_000.0);
}

#[test]
fn the_drivers_of_two_cores_link_into_one_program() {
    let west = Folder::with_core("name = 'west'");
    let east = Folder::with_core("name = 'east'\nscheme = 'phantom'");
    west.write(
        "main.c",
        "#include \"driver/west.h\"\n#include \"east.h\"
         int main(void) {
             static uint32_t registers[0x800];
             struct west_bus west = west_mapped((uintptr_t)registers);
             struct east_bus east = east_mapped((uintptr_t)registers);
             return west_probe(&west) != WEST_WRONG_CORE
                 || east_load(&east, &east_generated_config, EAST_RESTART) != EAST_OK
                 || registers[EAST_REG_LINK_RATE / 4] != 353207 || registers[EAST_REG_CONTROL / 4] != 2;
         }\n",
    );
    let east = east.path().join("driver").display().to_string();
    west.run(&format!(
        "{COMPILE} -I{east} main.c driver/west.c {east}/east.c && cc *.o && ./a.out"
    ));
}
