#!/usr/bin/env bash
# Runs every check, and lists each with its result in target/signoff/report.md.
#
# A check that has passed is not run again until a file of the project changes, so the same
# command goes on after an interruption or a failure. `make signoff` installs what it needs.
set -euo pipefail
cd "$(dirname "$0")/.."

work=${CARGO_TARGET_DIR:-target}/signoff
sources=$(find . \( -name target -o -name '.?*' -o -name __pycache__ \) -prune -o -type f ! -name '*.so' -print0 |
    LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum | cut -c1-16)
if [ "$(cat "$work/sources" 2>/dev/null)" != "$sources" ]; then rm -rf "$work"; fi
mkdir -p "$work"
echo "$sources" >"$work/sources"

cargo_test="cargo test --locked --workspace --tests"
checks=("make test" "make semver")
slow=$($cargo_test --quiet -- --ignored --list | sed -n 's/^\([^ ]*\): test$/\1/p')
for test in $slow; do checks+=("$cargo_test -- --ignored --exact $test"); done
for proof in formal/*.sby; do checks+=("formal/run.sh $(basename "$proof" .sby)"); done
checks+=("python tests/cocotb/run.py" "python tests/mutation/run.py stuck all")
for core in $(python tests/mutation/run.py --list); do checks+=("python tests/mutation/run.py $core"); done

stem() { echo "$work/$(tr -cs 'A-Za-z0-9_\n' - <<<"${1#"$cargo_test -- --ignored --exact "}")"; }

report() {
    echo "Sign-off of the sources $sources, with $(verilator --version) and $(rustc --version)."
    printf '\n| check | result | seconds |\n| --- | --- | --- |\n'
    for check in "${checks[@]}"; do
        echo "| \`$check\` | $(cat "$(stem "$check").result" 2>/dev/null || echo 'not run |') |"
    done
}

# A check's row has its last line too, if that gives a score.
run() {
    local stem result=pass started=$SECONDS
    stem=$(stem "$1")
    grep -qs '^pass' "$stem.result" && return
    rm -f "$stem.result"
    $1 >"$stem.log" 2>&1 </dev/null || result="FAIL: see $stem.log"
    echo "$result$(tail -n 1 "$stem.log" | sed -n 's/^killed by/; &/p') | $((SECONDS - started))" >"$stem.result"
    echo "$1: $(cat "$stem.result") s"
}

trap 'report >"$work/report.md"' EXIT
# The first check builds for all. Most of the others use one core, so several run at once.
run "${checks[0]}"
for check in "${checks[@]:1}"; do
    while [ "$(jobs -pr | wc -l)" -ge "${SIGNOFF_JOBS:-2}" ]; do wait -n; done
    run "$check" &
done
wait
failed=0
for check in "${checks[@]}"; do grep -qs '^pass' "$(stem "$check").result" || failed=$((failed + 1)); done
echo "$failed of ${#checks[@]} checks failed. The report is $work/report.md"
[ "$failed" -eq 0 ]
