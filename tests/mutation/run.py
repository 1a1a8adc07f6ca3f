"""Plants faults with Yosys, and runs `erica regress` on each.

    python run.py              a sample of faults in each core of CORES, and then `sliced`
    python run.py CORE [SEED]  in only one, from the seed of the manual or from a new one
    python run.py sliced       a sample behind register slices, with --slack
    python run.py stuck        the quick faults of stuck.toml; `stuck all` for all of them

$ERICA is the command under test. The mutants and their Verilog are left in target/mutation.
It exits with 1 if a score is below its target. For the seed of the manual, it does so too if
a mutant lives that survivors.toml does not explain. Those that it explains still count as alive.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from equivalence import is_equivalent, read_circuit
from mutants import Mutant, plant, sample, stuck_at_0

HERE = Path(__file__).resolve().parent
WORK = HERE.parents[1] / "target" / "mutation"
ERICA = shlex.split(os.environ.get("ERICA", "cargo run --quiet --locked --"))

MUTANTS = 60
SEED = 20261224
CORES = {
    "default": "",
    "measured": 'ccr = "measured"',
    "weighted": 'fairness = "weighted"\nstart_guard = true',
    "card": "connections = 64\nlinks = 3",
    "phantom": 'scheme = "phantom"',
}
# Between them, these are the default regression. The first has no directed test.
QUICK = ["--seeds", "8", "--only", "random"]
REST = ["--seed", "9", "--seeds", "24", "--reset-values"]


def generate(name: str, port: str) -> Path:
    """A fresh folder with these settings, and the Verilog that they give."""
    work = WORK / name
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    (work / "port.toml").write_text(port)
    command = [*ERICA, "gen", "--config", str(work / "port.toml"), "--out", str(work)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return work


def first_failure(rtl: Path, selection: list[str], number: int) -> str | None:
    """The first test that fails with this mutant switched on, and the signal that shows it."""
    options = ["--rtl", str(rtl), "--config", str(rtl.parent / "port.toml"), "--json"]
    options += ["--fail-fast", "--shrink", "0", "--jobs", "1"]
    run = subprocess.run(
        [*ERICA, "regress", *options, *selection],
        env={**os.environ, "MUTANT": str(number)},
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode not in (0, 1):
        sys.exit(f"The regression could not run on mutant {number}:\n{run.stderr}")
    failed = (test for test in json.loads(run.stdout)["tests"] if test["failure"])
    return next((f"{test['name']} on {test['failure']['signal']}" for test in failed), None)


def survivors(work: Path, mutants: list[Mutant], selection: list[str], name: str) -> list[Mutant]:
    if not mutants:
        return []
    rtl, alive = plant(work, mutants, name), []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        numbers = [0, *(mutant.number for mutant in mutants)]
        killers = pool.map(lambda number: first_failure(rtl, selection, number), numbers)
        # A test that fails with no fault switched on would count as a kill of every mutant.
        if failure := next(killers):
            pool.shutdown(cancel_futures=True)
            sys.exit(f"The design fails without any fault: {failure}")
        for mutant, killer in zip(mutants, killers, strict=True):
            outcome = f"killed by {killer}" if killer else f"SURVIVED the {name} part"
            print(f"{mutant.number:3} {outcome}: {mutant}", flush=True)
            if not killer:
                alive.append(mutant)
    return alive


def meets(name: str, alive: list[Mutant], due: set[Mutant], target: int) -> bool:
    killed = len(due.difference(alive))
    score = 100 * killed / max(len(due), 1)
    verdict = "meets" if score >= target else "MISSES"
    print(
        f"killed by {name}: {killed} of {len(due)}, {score:.1f}% ({verdict} the target of {target}%)"
    )
    return score >= target


def finds_stuck_bits(groups: list[str]) -> bool:
    alive = []
    for name, core in tomllib.loads((HERE / "stuck.toml").read_text()).items():
        if bits := [bit for group in groups for bit in core.get(group, [])]:
            work = generate(f"stuck-{name}", core["port"])
            alive += survivors(work, stuck_at_0(work, bits), QUICK, "quick")
    return not alive


def equivalents(work: Path, lasting: list[Mutant], killed: list[Mutant]) -> set[Mutant]:
    """Those of `lasting` that are proved so. Some that were killed show that a proof can fail."""
    tried = lasting + killed[:2]
    circuit = read_circuit(work, tried)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = pool.map(lambda mutant: is_equivalent(work, circuit, mutant), tried)
    proved = {mutant for mutant, verdict in zip(tried, verdicts, strict=True) if verdict}
    if false := proved.intersection(killed):
        sys.exit(f"A mutant that was killed is proved equivalent: {false.pop()}")
    return proved


def scores_on_sample(core: str, seed: int | None) -> bool:
    """Any seed must meet the target. Of the manual's, each survivor must be explained too."""
    work = generate(core, CORES[core])
    mutants = sample(work, MUTANTS, SEED if seed is None else seed)
    reasons = (
        tomllib.loads((HERE / "survivors.toml").read_text()).get(core, {}) if seed is None else {}
    )
    if stale := reasons.keys() - map(str, mutants):
        sys.exit(f"The design has changed, and survivors.toml explains no mutant with: {stale}")
    explained = [mutant for mutant in mutants if str(mutant) in reasons]
    tried = [mutant for mutant in mutants if mutant not in explained]
    lasting = survivors(work, tried, QUICK, "quick")
    proved = equivalents(work, lasting, [m for m in tried if m not in lasting])
    left = survivors(work, [m for m in lasting if m not in proved], REST, "second")
    print(f"\n{core}: {len(mutants)} mutants, of which ABC proves {len(proved)} equivalent")
    for mutant in left + explained:
        print(f"{mutant.number:3} lives: {mutant}. {reasons.get(str(mutant), 'UNEXPLAINED')}")
    print(f"killed by 8 random runs: {len(tried) - len(lasting)}")
    is_met = meets("the whole regression", left + explained, set(mutants) - proved, 95)
    return is_met and (seed is not None or not left)


def scores_behind_slices() -> bool:
    example = HERE.parents[1] / "examples" / "own-bench"
    work = generate("sliced", (example / "port.toml").read_text())
    mutants = sample(work, MUTANTS, SEED)
    bare = survivors(work, mutants, QUICK, "lockstep")
    due = [mutant for mutant in mutants if mutant not in bare]
    slices = ["--rtl", str(example / "sliced.sv"), "--top", "sliced", "--slack", "1"]
    print(f"lockstep kills {len(due)} of {len(mutants)}")
    return meets("--slack", survivors(work, due, QUICK + slices, "slack"), set(due), 90)


def main(arguments: list[str]) -> bool:
    match arguments:
        case ["stuck"]:
            return finds_stuck_bits(["quick"])
        case ["stuck", "all"]:
            return finds_stuck_bits(["quick", "more"])
        case ["--list"]:
            print(*CORES, "sliced")
            return True
        case ["sliced"]:
            return scores_behind_slices()
        case []:
            scores = [scores_on_sample(core, None) for core in CORES]
            return scores_behind_slices() and all(scores)
        case [core] if core in CORES:
            return scores_on_sample(core, None)
        case [core, seed] if core in CORES and seed.isdigit():
            return scores_on_sample(core, int(seed))
        case _:
            sys.exit(f"{__doc__}\nThe cores are {', '.join(CORES)}.")


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
