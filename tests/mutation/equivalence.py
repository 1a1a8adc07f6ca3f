"""Proves with ABC that a mutant changes nothing at the pins, the probes or the RAMs' ports.

The registers within some clocks of the fault are doubled. If no other register can ever take
another value than it has without the fault, then by induction nothing differs. The proof is
unbounded, and starts from registers at 0, as an FPGA does. It lets the inputs, the RAMs and the
registers far before the fault give anything at all, which can only make it harder.
"""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from mutants import TOP, Mutant, yosys

# The clocks for which a difference is followed, at each attempt, and those that are kept before it.
DEPTHS = (0, 1, 2, 3, 5, 8)
HISTORY = 3
# A proof that succeeds takes a second or two.
SECONDS = 20
PROOF = "strash; &get; &scl; &scorr -C 200; &scorr -F 3 -C 200; &put; pdr -F 20 -C 2000"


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
        f"expose {TOP}/w:probe_*; expose -evert {TOP}/t:*{TOP}_ram*; hierarchy -top {TOP}",
        "memory_map; techmap; dffunmap; setundef -zero -undriven -init; aigmap; opt_clean -purge",
        "write_aiger -ascii -symbols circuit.aag",
        result="circuit.aag",
    )
    lines = iter(text.splitlines())
    inputs, registers, outputs, gates = (
        [[int(word) for word in next(lines).split()] for _ in range(int(count))]
        for count in next(lines).split()[2:6]
    )
    switches = re.findall(r"^i(\d+) switch(\d+)$", text, re.MULTILINE)
    return Circuit(
        {int(number): inputs[int(place)][0] for place, number in switches},
        {row[0]: row[1] for row in registers},
        [row[0] for row in outputs],
        {net: (a, b) for net, a, b in gates},
    )


def miter(circuit: Circuit, switch: int, depth: int) -> str:
    """As BLIF, a circuit whose output rises if a difference gets further than `depth` clocks."""
    doubled: set[int] = set()
    for _ in range(depth + 1):
        faulty = circuit.after(doubled | {switch})
        reached = {q for q, d in circuit.registers.items() if d & ~1 in faulty}
        doubled, inside = reached, doubled
    leaving = [circuit.registers[q] for q in reached - inside] + circuit.outputs
    watched = sorted({net & ~1 for net in leaving} & faulty)

    kept = set(inside)
    for _ in range(HISTORY + 1):
        nets = circuit.before({*watched, *(circuit.registers[q] & ~1 for q in kept)})
        kept, known = kept | nets & circuit.registers.keys(), kept
    zeros = {0, *circuit.switches.values()}
    free = nets - circuit.gates.keys() - known - zeros

    def gate(side: str, output: str, *inputs: int) -> str:
        names = (f"{side if net & ~1 in faulty else 'n'}{net & ~1}" for net in inputs)
        return f".names {' '.join(names)} {output}\n{''.join('10'[net & 1] for net in inputs)} 1"

    lines = [
        ".model miter",
        ".inputs spare " + " ".join(f"n{net}" for net in sorted(free)),
        ".outputs differs",
    ]
    lines += [*(f".names n{net}" for net in sorted(zeros)), f".names f{switch}\n1"]
    for side, gates, registers in (("n", nets, known), ("f", nets & faulty, inside)):
        for net in sorted(gates & circuit.gates.keys()):
            lines.append(gate(side, f"{side}{net}", *circuit.gates[net]))
        for q in sorted(registers):
            lines += [
                gate(side, f"{side}d{q}", circuit.registers[q]),
                f".latch {side}d{q} {side}{q} 0",
            ]
    lines += [f".names n{net} f{net} x{net}\n01 1\n10 1" for net in watched]
    lines += [
        f".names n0 {' '.join(f'x{net}' for net in watched)} differs",
        "0" * (len(watched) + 1) + " 0",
    ]
    return "\n".join([*lines, ".end\n"])


def is_equivalent(work: Path, circuit: Circuit, mutant: Mutant) -> bool:
    path = work / f"miter{mutant.number}.blif"
    for depth in DEPTHS:
        path.write_text(miter(circuit, circuit.switches[mutant.number], depth))
        command = ["berkeley-abc", "-c", f"read {path.name}; {PROOF}"]
        try:
            said = subprocess.check_output(command, cwd=work, text=True, timeout=SECONDS)
        except subprocess.TimeoutExpired:
            break
        if "Property proved" in said:
            return True
    return False
