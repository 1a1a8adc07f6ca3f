#!/usr/bin/env bash
# Runs every check, and lists each with its result in target/signoff/report.md.
#
# A check that has passed is not run again until a file that it may read changes, so the same
# command goes on after an interruption or a failure. `make signoff` installs what it needs.
set -euo pipefail
cd "$(dirname "$0")/.."

export work=${CARGO_TARGET_DIR:-target}/signoff
export cargo_test="cargo test --locked --workspace --tests"
mkdir -p "$work"
find . \( -name target -o -name '.?*' -o -name __pycache__ \) -prune -o -type f ! -name '*.so' -print0 |
    LC_ALL=C sort -z | xargs -0 sha256sum >"$work/sources"

checks=("make test")
for proof in formal/*.sby; do checks+=("formal/run.sh $(basename "$proof" .sby)"); done
checks+=("make semver" "python tests/cocotb/run.py" "python tests/mutation/run.py stuck all")
slow=$($cargo_test --quiet -- --ignored --list | sed -n 's/^\([^ ]*\): test$/\1/p')
for test in $slow; do checks+=("$cargo_test -- --ignored --exact $test"); done
cores=$(python tests/mutation/run.py --list)
for core in $cores; do checks+=("python tests/mutation/run.py $core"); done

# The digest of all files, less those that only other checks read.
sources() {
    local own others="README.md|docs/|benches/|formal/|tests/"
    case $1 in
    "make test") own=$others ;;
    formal/*) own=formal/ ;;
    python*) own=$(dirname "${1#python }")/ ;;
    *) own="tests/erica/|tests/release_" ;;
    esac
    grep -P "^\w+  \./($own|(?!$others))" "$work/sources" | sha256sum | cut -c1-12
}

# Where a check keeps its log and its result, for its sources as they are.
stem() { echo "$work/$(tr -cs 'A-Za-z0-9_\n' - <<<"${1#"$cargo_test -- --ignored --exact "}").$(sources "$1")"; }

has_passed() { grep -qs '^pass' "$(stem "$1").result"; }

report() {
    echo "Sign-off of the sources $(sources "make test"), with $(verilator --version) and $(rustc --version)."
    printf '\n| check | result | seconds |\n| --- | --- | --- |\n'
    for check in "${checks[@]}"; do
        echo "| \`$check\` | $(cat "$(stem "$check").result" 2>/dev/null || echo 'not run |') |"
    done
}

# A check's row has its last line too, if that gives a score.
run() {
    local stem result=pass started=$SECONDS
    has_passed "$1" && return
    stem=$(stem "$1")
    rm -f "${stem%.*}".*
    $1 >"$stem.log" 2>&1 </dev/null || result="FAIL: see $stem.log"
    echo "$result$(tail -n 1 "$stem.log" | sed -n 's/^killed by/; &/p') | $((SECONDS - started))" >"$stem.result"
    echo "$1: $(cat "$stem.result") s"
}

trap 'report >"$work/report.md"' EXIT
# The first check builds for all. Most of the others use one core, so several run at once.
# Unlike jobs in the background, those of xargs end with Ctrl-C.
run "${checks[0]}"
export -f sources stem has_passed run
printf '%s\0' "${checks[@]:1}" | xargs -0 -n 1 -P "${SIGNOFF_JOBS:-2}" bash -c "run \"\$0\""
failed=0
for check in "${checks[@]}"; do has_passed "$check" || failed=$((failed + 1)); done
echo "$failed of ${#checks[@]} checks failed. The report is $work/report.md"
[ "$failed" -eq 0 ]
