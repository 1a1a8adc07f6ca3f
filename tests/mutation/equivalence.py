"""Proves with ABC that a mutant changes nothing that is valid at the pins, the probes or the RAMs.

Each register that the fault can change is doubled. If no other can ever take another value than
it has without the fault, then by induction nothing differs. The proof is unbounded, and starts
from registers at 0, as an FPGA does. It lets the inputs, the RAMs and the registers far before
the fault give anything at all, which can only make it harder. The few words that hold each link's
own state count as registers.
"""

import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from mutants import TOP, Mutant, yosys

# The clocks of logic before the fault that each attempt keeps, and the time that it may take.
HISTORIES = (2, 6)
SECONDS = 45
# Each is tried if the one before leaves the question open.
PROVE = "pdr -a -H 1500 -T 10; print_status -s"
ENGINES = ("bmc3 -a -F 24 -C 100", f"&get; &scorr -F 2 -C 200; &put; {PROVE}")
# Outputs that count only while another is high.
QUALIFIERS = {
    r"(m_axis_\w+_t)(data|keep|last|dest|id)": r"\1valid",
    r"(s_axil_[rb])(data|resp)": r"\1valid",
    r"(.*\.(read|write)_)(address|data)": r"\1enable",
}


@dataclass(frozen=True)
class Circuit:
    """An and-inverter graph. As in AIGER, a net is an even number, and its inverse the next."""

    switches: dict[int, int]
    registers: dict[int, int]
    outputs: list[int]
    gates: dict[int, tuple[int, int]]

    def after(self, sources: set[int]) -> set[int]:
        """The nets that follow these within a clock."""
        nets = set(sources)
        for net, (a, b) in self.gates.items():
            if a & ~1 in nets or b & ~1 in nets:
                nets.add(net)
        return nets

    def before(self, sinks: set[int]) -> set[int]:
        nets = set(sinks)
        for net, (a, b) in reversed(self.gates.items()):
            if net in nets:
                nets |= {a & ~1, b & ~1}
        return nets


def read_circuit(work: Path, mutants: list[Mutant]) -> Circuit:
    text = yosys(
        work,
        *(f"mutate -ctrl switch{m.number} 1 1 {m.options}" for m in mutants),
        f"setattr -mod -unset keep_hierarchy; flatten {TOP}/c:*.u_values*",
        f"expose {TOP}/w:probe_*; expose -evert {TOP}/t:*{TOP}_ram*; hierarchy -top {TOP}",
        "memory_map; techmap; dffunmap; setundef -zero -init; aigmap; opt_clean -purge",
        "write_aiger -ascii -symbols circuit.aag",
        result="circuit.aag",
    )
    lines = iter(text.splitlines())
    inputs, registers, outputs, gates = (
        [[int(word) for word in next(lines).split()] for _ in range(int(count))]
        for count in next(lines).split()[2:6]
    )
    switches = re.findall(r"^i(\d+) switch(\d+)$", text, re.MULTILINE)
    named = {
        name: outputs[int(at)][0] for at, name in re.findall(r"^o(\d+) (.*)", text, re.MULTILINE)
    }
    circuit = Circuit(
        {int(number): inputs[int(place)][0] for place, number in switches},
        {row[0]: row[1] for row in registers},
        [],
        {net: (a, b) for net, a, b in gates},
    )
    spare = 2 * int(text.split()[1])
    for name, net in named.items():
        for pattern, qualifier in QUALIFIERS.items():
            if match := re.fullmatch(pattern, name.split("[")[0]):
                spare += 2
                circuit.gates[spare], net = (net, named[match.expand(qualifier)]), spare
        circuit.outputs.append(net)
    assert len(circuit.outputs) == len(outputs), "Yosys names the outputs in another way"
    return circuit


def miter(circuit: Circuit, switch: int, doubled: set[int], history: int) -> tuple[list[int], str]:
    """The nets by which a difference could get further, and as BLIF whether each differs."""
    faulty = circuit.after(doubled | {switch})
    leaving = [d for q, d in circuit.registers.items() if q not in doubled] + circuit.outputs
    watched = sorted({net & ~1 for net in leaving} & faulty)

    kept = set(doubled)
    for _ in range(history + 1):
        nets = circuit.before({*watched, *(circuit.registers[q] & ~1 for q in kept)})
        kept, known = kept | nets & circuit.registers.keys(), kept
    zeros = {0, *circuit.switches.values()}
    free = nets - circuit.gates.keys() - known - zeros

    def gate(side: str, output: str, *inputs: int) -> str:
        names = (f"{side if net & ~1 in faulty else 'n'}{net & ~1}" for net in inputs)
        return f".names {' '.join(names)} {output}\n{''.join('10'[net & 1] for net in inputs)} 1"

    # ABC wants an input, an output and a register, even if none is needed.
    lines = [".model miter", ".inputs spare " + " ".join(f"n{net}" for net in sorted(free))]
    lines += [".outputs " + " ".join(f"x{net}" for net in watched) + " n0", ".latch spare late 0"]
    lines += [*(f".names n{net}" for net in sorted(zeros)), f".names f{switch}\n1"]
    for side, gates, registers in (("n", nets, known), ("f", nets & faulty, doubled)):
        for net in sorted(gates & circuit.gates.keys()):
            lines.append(gate(side, f"{side}{net}", *circuit.gates[net]))
        for q in sorted(registers):
            lines += [gate(side, f"{side}d{q}", circuit.registers[q])]
            lines += [f".latch {side}d{q} {side}{q} 0"]
    lines += [f".names n{net} f{net} x{net}\n01 1\n10 1" for net in watched]
    return watched, "\n".join([*lines, ".end\n"])


def attempt(path: Path, circuit: Circuit, switch: int, history: int) -> bool:
    """Doubles the registers that ABC cannot show to agree, until all do or an output may differ."""
    doubled: set[int] = set()
    end = time.monotonic() + SECONDS

    def abc(script: str) -> str:
        command = ["berkeley-abc", "-c", f"read {path.name}; strash; {script}"]
        left = end - time.monotonic()
        # An engine that gives up with an error has proved nothing.
        run = subprocess.run(
            command, cwd=path.parent, capture_output=True, text=True, timeout=left, check=False
        )
        return run.stdout

    while True:
        watched, blif = miter(circuit, switch, doubled, history)
        path.write_text(blif)
        for said in map(abc, ENGINES):
            if f"Proved = {len(watched) + 1}." in said:
                return True
            if places := re.findall(r"Output +(\d+) was (?:trivially )?asserted", said):
                break
        # It is always sound to double more, so a difference that lies deep need not be found.
        differing = {watched[int(at)] for at in places or re.findall(r"(\d+)=-1", said)}
        if not differing or any(net & ~1 in differing for net in circuit.outputs):
            return False
        doubled |= {q for q, d in circuit.registers.items() if d & ~1 in differing}


def is_equivalent(work: Path, circuit: Circuit, mutant: Mutant) -> bool:
    path, switch = work / f"miter{mutant.number}.blif", circuit.switches[mutant.number]
    try:
        return any(attempt(path, circuit, switch, history) for history in HISTORIES)
    except subprocess.TimeoutExpired:
        return False
