"""Compares lockstep with other ways to run the same Verilog on a saturated link.

python run.py BUILT [PART...]

BUILT is cargo's folder with `erica` and `examples/rusthdl_loop`. The parts are `bare`, `release`,
`others`, `start`, `scale` and `checkers`, and all unless some are named. Most times are by the wall clock, so keep
two cores free. It exits with 1 if a target is missed.
"""

import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent
CURRENT_VERILATOR = PROJECT / "tools/current-verilator.sh"
FIRST_RELEASE = "cf63c16"

CLOCK_HZ = 158_250_000
BEATS = 7
VCS = 64
CLOCKS_PER_CELL = {"oc192": BEATS, "oc3": 64 * BEATS}
CELLS_PER_BACKWARD_CELL = 32
# Reset, and the clearing of 4,096 VCs.
IDLE_CLOCKS = 4417
# What a run of this length takes is taken off as the cost of starting.
SHORT = 5000
LONG = 3_000_000
ROUNDS = 15

PCAP_HEADER = 24
# A record of `erica cosim --pcap`: its header, what names the dissector, and the cell.
PCAP_RECORD = struct.Struct("<IIII20s53s")

Command = list[str | Path]
# The command that runs so many clocks.
Runner = Callable[[int], Command]
Result = tuple[str, float, float, float]


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    kilobytes: int
    output: str


def measure(command: Command, cache: str = "cache") -> Cost:
    """Runs a command, and gives what it and its children used."""
    environment = {**os.environ, "ERICA_CACHE": cache}
    started = time.perf_counter()
    with subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
    if status != 0:
        sys.exit(f"{command} failed:\n{output}")
    seconds = time.perf_counter() - started
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, output)


def stream(link: str = "oc192") -> str:
    rate = CLOCK_HZ / CLOCKS_PER_CELL[link] / VCS
    return f'[[stream]]\nvc = "0/32"\ncount = {VCS}\nrate = "{rate} cps"\n'


def script(clocks: int, rest: str, link: str = "oc192") -> str:
    Path("script.toml").write_text(
        f'port.link = "{link}"\nrun.until = "{clocks / CLOCK_HZ:.12f} s"\n{rest}'
    )
    return "script.toml"


class Bench:
    """One generated core and its traffic, in the working folder."""

    def __init__(self, built: Path) -> None:
        self.built = built
        self.erica = built / "erica"
        Path("core.toml").write_text('link = "oc192"')
        measure([self.erica, "gen", "--config", "core.toml", "--out", "core"])

        # The other simulators get their cells from a run of the same stream.
        returned = "".join(
            f'[[at]]\ntime = "0 s"\nbrm = {{ vc = "0/{32 + vc}" }}\n' for vc in range(VCS)
        )
        path = script(32 * VCS * BEATS, stream() + returned)
        measure([*self.cosim(path), "--pcap", "cells.pcap"])
        self.pcap = Path("cells.pcap").read_bytes()
        self.cells: dict[str, list[bytes]] = {"forward": [], "backward": []}
        for *_, cell in PCAP_RECORD.iter_unpack(self.pcap[PCAP_HEADER:]):
            is_backward = cell[3] & 0xE == 0xC and cell[6] & 0x80
            self.cells["backward" if is_backward else "forward"].append(cell)
        for name, cells in self.cells.items():
            Path(f"{name}.bin").write_bytes(b"".join(cell + bytes(3) for cell in cells))

    def cosim(self, path: str) -> Command:
        return [self.erica, "cosim", path, "--rtl=core/rtl", "--no-program", "--json"]

    def capture(self, direction: str, clocks: int, gap: int) -> str:
        """Writes a capture with a cell every `gap` clocks, and gives its table."""
        _, _, *constant, _ = PCAP_RECORD.unpack_from(self.pcap, PCAP_HEADER)
        cells = self.cells[direction]
        with open(f"{direction}.pcap", "wb") as file:
            file.write(self.pcap[:PCAP_HEADER])
            for number, clock in enumerate(range(0, clocks, gap)):
                when = divmod(clock * 10**9 // CLOCK_HZ, 10**9)
                cell = cells[number % len(cells)]
                file.write(PCAP_RECORD.pack(*when, *constant, cell))
        return f'[[capture]]\nfile = "{direction}.pcap"\ndirection = "{direction}"\n'

    def traffic(self, clocks: int, link: str = "oc192") -> str:
        clocks -= IDLE_CLOCKS
        backward = self.capture("backward", clocks, CELLS_PER_BACKWARD_CELL * CLOCKS_PER_CELL[link])
        return script(clocks, stream(link) + backward, link)

    def lockstep(self, clocks: int) -> Command:
        return self.cosim(self.traffic(clocks))

    def replay(self, clocks: int) -> Command:
        clocks -= IDLE_CLOCKS
        return self.cosim(script(clocks, self.capture("forward", clocks, BEATS)))


def saturated(command: Runner, clocks: int, link: str = "oc192") -> Cost:
    """Runs so many clocks, and makes sure that the link was full."""
    cost = measure(command(clocks))
    found = re.search(r'"forward_cells": (\d+)', cost.output)
    if not found or abs(int(found[1]) - (clocks - IDLE_CLOCKS) / CLOCKS_PER_CELL[link]) > 8:
        sys.exit(f"the link was not full for {clocks} clocks:\n{cost.output}")
    return cost


def speed(command: Runner, clocks: int, link: str = "oc192") -> float:
    """Clocks a second, without the cost of starting."""
    long, short = (saturated(command, count, link) for count in (clocks, SHORT))
    return (clocks - SHORT) / (long.seconds - short.seconds)


def speed_on_one_core(command: Runner, clocks: int, link: str) -> float:
    """The same by processor time, on one core, which is what `erica regress` gives a test."""
    taskset: Command = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    long, short = (saturated(lambda n: taskset + command(n), it, link) for it in (clocks, SHORT))
    return (clocks - SHORT) / (long.processor_seconds - short.processor_seconds)


def show(name: str, clocks_per_second: float) -> float:
    print(f"{name:<36}{clocks_per_second:>12,.0f} clocks/s", flush=True)
    return clocks_per_second


def race(name: str, ours: Runner, theirs: Runner, least: float, link: str) -> Iterator[Result]:
    """A shared machine changes speed within seconds, so only neighbouring runs can be compared."""
    for kind, timed, count, target in (
        ("wall clock", speed, ROUNDS, least),
        ("one core", speed_on_one_core, ROUNDS // 3, 0),
    ):
        rounds = [[timed(it, LONG, link) for it in (ours, theirs)] for _ in range(count)]
        for who, speeds in zip(("lockstep", name), zip(*rounds, strict=True), strict=True):
            show(f"{who}, {link}, {kind}", median(speeds))
        ratios = [first / second for first, second in rounds]
        print(f"their ratio goes from {min(ratios):.2f} to {max(ratios):.2f} over {count} rounds")
        yield f"lockstep / {name}, {link}, {kind}", median(ratios), target, float("inf")


def against_bare(bench: Bench) -> Iterator[Result]:
    # As Verilator's manual advises for speed: no tracing, and no random start.
    flags = "--cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast --noassert"
    flags += " -MAKEFLAGS OPT_FAST=-O2 --top-module erica_port -o bare bare_loop.cc"
    shutil.copy(HERE / "bare_loop.cc", ".")
    verilator = os.environ.get("VERILATOR", "verilator")
    measure([verilator, *flags.split(), *Path("core/rtl").glob("*.v")])
    yield from race("bare loop", bench.lockstep, lambda n: ["obj_dir/bare", str(n)], 0.8, "oc192")


def against_release(bench: Bench) -> Iterator[Result]:
    """Each command runs the core that it generates. The first release is built from git's history."""
    root = PROJECT / ".tools/first-release"
    released = root / "bin/erica"
    if not released.exists():
        print(f"Installing the first release into {root}", flush=True)
        source: Command = ["--git", PROJECT.as_uri(), "--rev", FIRST_RELEASE]
        measure(["cargo", "install", "--locked", "--root", root, *source, "erica"])

    def cosim(erica: Path, link: str, clocks: int) -> Command:
        return [erica, "cosim", bench.traffic(clocks, link), "--no-program", "--json"]

    for link in CLOCKS_PER_CELL:
        ours, theirs = (partial(cosim, erica, link) for erica in (bench.erica, released))
        # Neither is timed while Verilator builds its core.
        for command in (ours, theirs):
            measure(command(SHORT))
        yield from race("first release", ours, theirs, 1.5, link)


def against_others(bench: Bench) -> Iterator[Result]:
    def cocotb(simulator: str, clocks: int) -> float:
        # cocotb needs a newer Verilator than Debian's.
        wrapper: Command = [CURRENT_VERILATOR, "--exec", sys.executable]
        command = [*wrapper, HERE / "cocotb_loop.py", simulator]
        measure(command)
        return speed(lambda n: [*command, str(n)], clocks)

    on_verilator = show("cocotb on Verilator", cocotb("verilator", 100_000))
    on_icarus = show("cocotb on Icarus", cocotb("icarus", 15_000))
    loop = bench.built / "examples/rusthdl_loop"
    rust_hdl = show("RustHDL's simulator", speed(lambda n: [loop, str(n)], 15_000))
    lockstep = show("lockstep", speed(bench.lockstep, LONG))
    yield "lockstep / cocotb on Verilator", lockstep / on_verilator, 30, float("inf")
    yield "lockstep / cocotb on Icarus", lockstep / on_icarus, 0, float("inf")
    yield "lockstep / RustHDL's simulator", lockstep / rust_hdl, 0, float("inf")


def start(bench: Bench) -> Iterator[Result]:
    command: Command = [bench.erica, "cosim", script(1, "")]
    cold, warm = (measure(command, cache="new cache").seconds for _ in range(2))
    print(f"a cold start takes {cold:.1f} s, and a warm one {warm:.2f} s", flush=True)
    yield "warm start / cold start", warm / cold, 0, 1 / 20


def scale(bench: Bench) -> Iterator[Result]:
    for name, command in (("clocks", bench.lockstep), ("capture", bench.replay)):
        pairs = [[saturated(command, n * LONG // 3) for n in (1, 10)] for _ in range(3)]
        one, ten = sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)[1]
        print(f"ten times the {name} takes {ten.kilobytes / 1024:.0f} MiB", flush=True)
        yield f"ten times the {name}: time", ten.seconds / one.seconds, 0, 11
        yield f"ten times the {name}: memory", ten.kilobytes / one.kilobytes, 0, 1.05


def checkers(bench: Bench) -> Iterator[Result]:
    """Each of the manual's two benches, with its checker over the same without that line."""

    def copy(name: str, line: str, folder: str) -> None:
        shutil.copytree(PROJECT / "examples/own-bench", folder)
        os.chdir(folder)
        measure([bench.erica, "gen", "--config", "port.toml", "--checker", "--out", "core"])
        lines = Path(name).read_text().splitlines(keepends=True)
        if folder.endswith("without"):
            Path(name).write_text("".join(it for it in lines if line not in it))

    def ratio(name: str, seconds: Callable[[], float], rounds: int) -> float:
        def timed(kind: str) -> float:
            os.chdir(f"../{name}-{kind}")
            return seconds()

        return median(timed("with") / timed("without") for _ in range(rounds))

    # The checker takes its model from here, and `make` names the debug build.
    os.environ["ERICA"] = str(bench.erica)
    home, build = Path.cwd(), "--binary -j 2 -O3 -Wno-fatal --top-module bench bench.sv"
    lists = "-F core/erica_port.f -F core/checker/erica_port_checker.f"
    for kind in ("with", "without"):
        os.chdir(home)
        copy("bench.sv", "bind erica_port", f"verilator-{kind}")
        measure([os.environ.get("VERILATOR", "verilator"), *f"{build} {lists}".split()])
    run: Command = ["obj_dir/Vbench", f"+clocks={LONG}"]
    yield "checker's cost on Verilator", ratio("verilator", lambda: measure(run).seconds, 5), 0, 1.5

    def cocotb_seconds(simulator: str, rounds: int) -> float:
        settings = ["env", f"SIM={simulator}", f"ROUNDS={rounds}"]
        said = measure([*settings, CURRENT_VERILATOR, "--exec", sys.executable, "cocotb_bench.py"])
        return float(re.findall(r"SKIP=0 +\S+ +(\S+)", said.output)[-1])

    for simulator, rounds in (("icarus", 50), ("verilator", 300)):
        for kind in ("with", "without"):
            os.chdir(home)
            copy("cocotb_bench.py", "cocotb.attach", f"cocotb-{simulator}-{kind}")
        cost = ratio(f"cocotb-{simulator}", partial(cocotb_seconds, simulator, rounds), 3)
        yield f"checker's cost in cocotb on {simulator}", cost, 0, 2
    os.chdir(home)


PARTS = {
    "bare": against_bare,
    "release": against_release,
    "others": against_others,
    "start": start,
    "scale": scale,
    "checkers": checkers,
}


def main(built: str, *parts: str) -> int:
    folder = Path(built).resolve()
    with tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        bench = Bench(folder)
        results = [result for part in parts or PARTS for result in PARTS[part](bench)]
    print()
    for name, ratio, least, most in results:
        target = f"at least {least}" if least else f"at most {most}"
        verdict = "met" if least <= ratio <= most else "MISSED"
        has_target = least or most < float("inf")
        print(f"{name:<46}{ratio:>9.3f}" + (f"  {target}: {verdict}" * bool(has_target)))
    return int(any(not least <= ratio <= most for _, ratio, least, most in results))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
